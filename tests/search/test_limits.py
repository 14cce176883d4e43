"""Refusals, faults, very deep games, and stopping early."""

import pytest

from gdl.interpreter.machine import CHANCE, NOBODY
from gdl.search import Fault, Options, SearchError, Solver, perft, playouts
from tests.search.graphs import Broken, Graph, Vertex, ladder, random_graph, tree

ENGINES = ["reference", "native"]


def chain(length):
    vertices = [Vertex(ply % 2, [ply + 1]) for ply in range(length)]
    vertices[0].children.append(length + 1)
    return Graph([*vertices, Vertex(NOBODY, [], (1, -1)), Vertex(NOBODY, [], (-1, 1))])


@pytest.mark.parametrize(
    "options",
    [
        {"algorithm": "alphabeta", "textbook": True},
        {"algorithm": "negamax", "engine": "reference"},
        {"algorithm": "alphabeta", "engine": "native"},
        {"algorithm": "maxn", "engine": "native"},
    ],
    ids=str,
)
def test_a_game_100_000_moves_deep(options):
    solution = Solver(chain(100_000), Options(**options)).solve((0,))
    assert (solution.value, len(solution.line), solution.proven) == ((1, -1), 100_000, True)


def test_auto_turns_to_native_code_only_for_big_questions():
    assert Solver(chain(10)).solve((0,)).engine == "reference"
    solution = Solver(chain(10_000)).solve((0,))
    assert (solution.engine, solution.value, len(solution.line)) == ("native", (1, -1), 10_000)


@pytest.mark.parametrize(
    ("game", "chosen", "misfit"),
    [
        ({}, "alphabeta", None),
        ({"kind": "each", "players": 1}, "maxn", "minimax"),
        ({"kind": "each"}, "maxn", "alphabeta"),
        ({"kind": "each", "players": 3}, "maxn", "negamax"),
        ({"chance": True}, "expectiminimax", "alphabeta"),
        ({"kind": "each", "players": 3, "chance": True}, "expectiminimax", "maxn"),
    ],
)
def test_auto_chooses_and_a_misfit_is_refused_with_that_choice(game, chosen, misfit):
    graph = random_graph(0, **game)
    assert Solver(graph).solve(graph.initial).algorithm == chosen
    if misfit:
        with pytest.raises(SearchError, match=f"use {chosen}"):
            Solver(graph, Options(algorithm=misfit))


@pytest.mark.parametrize(
    "options",
    [
        {"algorithm": "best"},
        {"engine": "jet"},
        {"depth": -1},
        {"time": 0},
        {"time": float("nan")},
        {"memory": 0},
        {"threads": 0},
        {"textbook": True, "engine": "native"},
    ],
    ids=str,
)
def test_senseless_options_are_refused(options):
    with pytest.raises(SearchError):
        Solver(tree([1, 2]), Options(**options))


@pytest.mark.parametrize("engine", ENGINES)
def test_a_cycle_among_three_players_has_no_value(engine):
    ring = [Vertex(seat, [(seat + 1) % 3, 3]) for seat in range(3)]
    with pytest.raises(SearchError, match="give a depth"):
        Solver(Graph([*ring, Vertex(NOBODY, [], (1, 2, 3))]), Options(engine=engine)).solve((0,))


def test_a_cycle_of_chance_alone_is_noticed_despite_a_depth_limit():
    graph = Graph([Vertex(CHANCE, [0, 1], chances=[0.5, 0.5]), Vertex(NOBODY, [], (1, -1))])
    solution = Solver(graph, Options(depth=2)).solve((0,))
    assert not solution.proven
    assert "repeat" in solution.note


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("use", ["alphabeta", "maxn", "all_moves", "perft"])
def test_a_fault_comes_with_the_moves_that_lead_to_it(use, engine):
    graph = tree([5, [9, [1, 2]]] if use != "all_moves" else [9, [[1, 2], 1]])
    faulty = max(number for number, vertex in enumerate(graph.vertices) if vertex.children)
    graph.vertices[faulty].broken = True
    with pytest.raises(Fault) as caught:
        if use == "perft":
            perft(graph, graph.initial, 5, engine)
        else:
            asked = {"all_moves": True} if use == "all_moves" else {"algorithm": use}
            Solver(graph, Options(engine=engine, **asked)).solve(graph.initial)
    labels = [move.label for move in caught.value.path]
    assert labels == (["2", "1"] if use == "all_moves" else ["2", "2"])
    assert caught.value.state == (faulty,)
    assert isinstance(caught.value.__cause__, Broken) == (engine == "reference")


ENDLESS = [{"textbook": True}, {"engine": "native", "memory": 1}]


@pytest.mark.parametrize("options", ENDLESS, ids=str)
def test_the_time_limit_stops_a_search(options):
    solution = Solver(ladder(60), Options(algorithm="minimax", time=0.05, **options)).solve((0,))
    assert (solution.proven, solution.interrupted, solution.value) == (False, False, (0, 0))
    assert solution.best_move
    assert "time" in solution.note


def test_an_interrupted_solver_says_so_and_can_be_used_again():
    def interrupt(so_far):
        if so_far.nodes:
            raise KeyboardInterrupt

    solver = Solver(ladder(60), Options(algorithm="minimax", textbook=True))
    solution = solver.solve((0,), interrupt)
    assert (solution.proven, solution.interrupted) == (False, True)
    assert solution.best_move
    assert solver.solve((8 * 58,)).proven


def test_reference_playouts_follow_the_probabilities_and_the_seed():
    ends = [Vertex(NOBODY, [], values) for values in [(1, -1), (0, 0), (-1, 1)]]
    graph = Graph([Vertex(CHANCE, [2, 1], chances=[0.8, 0.2]), Vertex(1, [3, 4]), *ends])
    games = playouts(graph, graph.initial, 4000, "reference", seed=1)
    assert games.mean_utility == pytest.approx((0.7, -0.7), abs=0.04)
    assert games.mean_length == pytest.approx(1.2, abs=0.03)
    assert (games.shortest, games.longest, sum(games.wins) + games.draws) == (1, 2, 4000)
    assert playouts(graph, graph.initial, 4000, "reference", seed=1).wins == games.wins
