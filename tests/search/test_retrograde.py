"""Games that loop, held to a plain fixed-point computation and to published figures."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

import gdl
from gdl.interpreter.machine import CHANCE, NOBODY
from gdl.search import Fault, Options, SearchError, Solution, Solver, looping
from gdl.search.errors import TooBig
from gdl.search.shuffling import Shuffling, Watch
from tests.search.graphs import Graph, Vertex, random_graph

ENGINES = ["reference", "native"]
LEGALS_TRAP = "e2e4 e7e5 g1f3 d7d6 f1c4 c8g4 b1c3 g7g6 f3e5 g4d1"


def tangle(seed, *, players, chance, size=None):
    """A small game in which any move may lead anywhere."""
    dice = random.Random(seed)
    inner, ends = size or dice.randint(2, 14), dice.randint(1, 4)
    vertices = []
    for _ in range(inner):
        reach = inner if dice.random() < 0.5 else inner + ends
        children = [dice.randrange(reach) for _ in range(dice.randint(1, 3))]
        weights = [dice.randint(1, 3) for _ in children]
        vertex = Vertex(dice.randrange(players), children)
        if chance and (not vertices or dice.random() < 0.3):
            vertex.turn, vertex.chances = CHANCE, [Fraction(w, sum(weights)) for w in weights]
        vertices.append(vertex)
    for _ in range(ends):
        value = Fraction(dice.randint(-4, 4), dice.choice([1, 3]))
        vertices.append(Vertex(NOBODY, [], (value, -value)[:players]))
    return Graph(vertices)


def best_of(vertex, options):
    return (min if vertex.turn else max)(options)


def fixed_point(graph):
    """Values and plies without chance: back up the game cut off ever later, a cut being worth 0."""
    vertices, alone = graph.vertices, len(graph.traits.players) == 1
    known = [(v.values[0] if v.turn == NOBODY else 0, 0) for v in vertices]
    for _ in range(len(vertices) + 1):
        before = list(known)
        for number, vertex in enumerate(vertices):
            if vertex.children:
                value = best_of(vertex, [before[child][0] for child in vertex.children])
                plies = [before[c][1] + 1 for c in vertex.children if before[c][0] == value]
                losing = not alone and (value > 0) == (vertex.turn == 1)
                known[number] = value, max(plies) if losing else min(plies)
    return known


def worth_of(graph, choices):
    """Each state's value when every choice is fixed, from a high power of the matrix of moves."""
    size = len(graph.vertices)
    step, ends = np.zeros((size, size)), np.zeros(size)
    for number, vertex in enumerate(graph.vertices):
        if vertex.turn == NOBODY:
            step[number, number], ends[number] = 1, vertex.values[0]
        elif vertex.turn == CHANCE:
            np.add.at(step[number], vertex.children, np.array(vertex.chances, float))
        else:
            step[number, choices[number]] = 1
    return np.linalg.matrix_power(step, 1 << 16) @ ends


def strategies(graph, player):
    own = {n: set(v.children) for n, v in enumerate(graph.vertices) if v.turn == player}
    return [dict(zip(own, picks, strict=True)) for picks in itertools.product(*own.values())]


def solver_for(graph, engine, **options):
    return Solver(graph, Options(algorithm="retrograde", engine=engine, memory=1 << 22, **options))


def check_without_chance(graph, solver):
    truth = fixed_point(graph)
    for number, vertex in enumerate(graph.vertices):
        solution, (value, plies) = solver.solve((number,)), truth[number]
        assert solution.proven
        assert solution.exact
        assert solution.value == (value, -value)[: len(graph.traits.players)]
        assert [v[0] for v in solution.moves.values()] == [truth[c][0] for c in vertex.children]
        state = (number,)
        for move in solution.line:
            state = graph.result(state, move)
            assert truth[state[0]][0] == value
        assert solution.line or vertex.turn == NOBODY
        if value:
            assert solution.plies == len(solution.line) == plies
            assert graph.is_terminal(state)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("players", [1, 2])
def test_values_distances_and_lines_match_the_fixed_point(engine, players):
    for seed in range(100):
        graph = tangle(seed, players=players, chance=False)
        check_without_chance(graph, solver_for(graph, engine, all_moves=True, shortest=True))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("players", [1, 2])
def test_auto_wins_a_won_game_though_each_move_is_a_new_question(engine, players):
    for seed in range(40):
        graph = tangle(seed, players=players, chance=False)
        truth, options = fixed_point(graph), Options(engine=engine, memory=1 << 22)
        played = {}
        for number, vertex in enumerate(graph.vertices):
            solution = Solver(graph, options).solve((number,))
            assert (solution.proven, solution.value[0]) == (True, truth[number][0])
            if vertex.children and truth[number][0] * (1, -1)[vertex.turn] > 0:
                played[number] = graph.result((number,), solution.best_move)[0]
        for number, child in played.items():
            graph.vertices[number].children = [child]
        assert [value for value, _ in fixed_point(graph)] == [value for value, _ in truth], seed


@pytest.mark.parametrize("engine", ENGINES)
def test_symmetries_and_wide_states_change_nothing(engine):
    for seed in range(20):
        graph = random_graph(seed, kind=("winner", "margin")[seed % 2], loops=True)
        check_without_chance(graph, solver_for(graph, engine, all_moves=True, shortest=True))


def test_what_an_unfinished_graph_proves_is_true(monkeypatch):
    monkeypatch.setattr(looping, "_FIRST_SIZE", 2)
    monkeypatch.setattr(looping, "_GROWTH", 1.3)
    for seed in range(40):
        graph = tangle(seed, players=1 + seed % 2, chance=False, size=20)
        check_without_chance(graph, solver_for(graph, "reference", all_moves=True, shortest=True))


@pytest.mark.parametrize("players", [1, 2])
def test_with_chance_the_best_moves_get_the_value_against_every_strategy(players):
    """If each player's best moves guarantee the value, then it is the value."""
    for seed, engine in itertools.product(range(120), ENGINES):
        graph = tangle(seed, players=players, chance=True, size=3 + seed % 9)
        solver = solver_for(graph, engine)
        solutions = [solver.solve((number,)) for number in range(len(graph.vertices))]
        assert all(s.proven and (s.exact or engine == "native") for s in solutions)
        values = np.array([float(solution.value[0]) for solution in solutions])
        best = {n: graph.result((n,), s.best_move)[0] for n, s in enumerate(solutions) if s.line}
        for player, sign in enumerate((1, -1)):
            for strategy in strategies(graph, player):
                assert max(sign * (worth_of(graph, best | strategy) - values)) < 1e-9, seed


@pytest.mark.parametrize("players", [1, 2])
def test_value_iteration_matches_exact_fractions_on_larger_games(players):
    for seed in range(25):
        graph = tangle(seed, players=players, chance=True, size=60)
        exact, rounded = (solver_for(graph, engine) for engine in ENGINES)
        for number in range(0, 60, 6):
            wanted = exact.solve((number,)).value
            assert rounded.solve((number,)).value == pytest.approx(wanted, abs=1e-11)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("rarity", [10**3, 10**8, 10**18])
def test_a_rare_way_out_is_not_mistaken_for_convergence(engine, rarity):
    p = Fraction(1, rarity)
    wait = Vertex(CHANCE, [0, 2, 3], chances=[1 - 3 * p, 2 * p, p])
    ends = [Vertex(NOBODY, [], (value, -value)) for value in (1, -1, Fraction(1, 4))]
    solution = solver_for(Graph([Vertex(0, [0, 4, 1]), wait, *ends]), engine).solve((0,))
    assert solution.proven
    assert solution.value[0] == pytest.approx(1 / 3, abs=1e-12)
    assert solution.best_move.label == "3"


def test_a_long_random_walk():
    half, size = [Fraction(1, 2)] * 2, 1500
    steps = [Vertex(CHANCE, [n - 1, n + 1], chances=half) for n in range(1, size)]
    graph = Graph([Vertex(NOBODY, [], (0,)), *steps, Vertex(NOBODY, [], (1,))])
    assert solver_for(graph, "native").solve((500,)).value[0] == pytest.approx(1 / 3, abs=1e-9)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_player_loops_rather_than_lose(engine):
    solution = solver_for(Graph([Vertex(0, [1, 0]), Vertex(NOBODY, [], (-1,))]), engine).solve((0,))
    assert (solution.value, solution.plies, solution.best_move.label) == ((0,), None, "2")
    assert "never ends" in solution.note


@pytest.mark.parametrize("engine", ENGINES)
def test_a_fault_comes_with_its_moves_in_a_later_question(engine):
    end = Vertex(NOBODY, [], (1,))
    graph = Graph([Vertex(0, [0, 1]), end, Vertex(0, [0, 3]), Vertex(0, [1], broken=True)])
    solver = solver_for(graph, engine)
    assert solver.solve((0,)).value == (1,)
    with pytest.raises(Fault, match=r"\[2\]"):
        solver.solve((2,))
    assert solver.solve((0,)).value == (1,)


def test_pig_to_100():
    result = gdl.solve(gdl.load("pig"))
    assert (result.algorithm, result.proven, result.best_move) == ("retrograde", True, "roll")
    assert result.value["p1"] == pytest.approx(0.0611854505, abs=1e-10)


def test_pig_to_10_is_an_exact_fraction_on_the_reference_engine():
    result = gdl.solve(gdl.load("pig", target=10), engine="reference")
    assert isinstance(result.value["p1"], Fraction)
    assert result.value["p1"] == pytest.approx(0.4188486452, abs=1e-10)


def test_king_and_rook_mate_in_16_whatever_black_does():
    game, dice = gdl.load("king_rook_king"), random.Random(1)
    solver, state = gdl.solving.Solver(game), game.initial
    result = solver.solve(state)
    assert (result.value["white"], result.plies, len(result.line)) == (1, 31, 31)
    while not state.terminal:
        result = solver.solve(state)
        assert result.nodes == 0  # the graph is kept
        state = state.play(result.best_move if state.mover == "white" else dice.choice(state.legal))
    assert state.utility["white"] == 1
    assert len(state.history) <= 31


def test_a_short_mate_is_proven_though_chess_cannot_be_listed():
    result = gdl.solve(gdl.load("chess"), LEGALS_TRAP, algorithm="retrograde", engine="native")
    assert (result.proven, result.plies, result.line) == (True, 3, ["c4f7", "e8e7", "c3d5"])


@pytest.mark.parametrize("engine", ENGINES)
def test_a_game_too_big_stops_with_what_is_known(engine):
    game = gdl.load("king_rook_king")
    result = gdl.solve(game, algorithm="retrograde", engine=engine, memory=1 << 19)
    assert (result.proven, result.value, result.bounds) == (False, None, (-1, 1))
    assert result.note.startswith("the memory ran out")
    assert "--depth" in result.note


def test_where_no_value_is_defined_a_depth_is_offered():
    with pytest.raises(SearchError, match="--depth"):
        gdl.solve(gdl.load("pig", seats=3, target=5))
    with pytest.raises(SearchError, match="one player, or two"):
        gdl.solve(gdl.load("pig", seats=3), algorithm="retrograde")
    with pytest.raises(SearchError, match="leave out the depth"):
        gdl.solve(gdl.load("pig"), algorithm="retrograde", depth=2)


def test_a_move_counter_does_not_hide_a_short_mate():
    result = gdl.solve(gdl.load("chess"), LEGALS_TRAP)
    assert (result.proven, result.value["white"], result.best_move) == (True, 1, "c4f7")


def test_a_move_counter_does_not_keep_a_hopeless_search_going(monkeypatch):
    for name in ("_FIRST_NODES", "_LAST_NODES"):
        monkeypatch.setattr(f"gdl.search.solver.{name}", 1000)
    monkeypatch.setattr("gdl.search.solver._TURN_WORK", (1000, 1000))
    result = gdl.solve(gdl.load("chess"), memory=1 << 22)
    assert not result.proven
    assert "--time" in result.note


def test_a_move_counter_does_not_cost_a_proof_that_is_near(monkeypatch):
    def look(self, so_far, line):
        raise Shuffling

    def too_big(self, question, answer):
        raise TooBig("too many states")

    monkeypatch.setattr(Watch, "look", look)
    monkeypatch.setattr("gdl.search.looping.Retrograde.search", too_big)
    monkeypatch.setattr("gdl.search.solver.Solver._look_for_a_win", lambda *_: None)
    result = gdl.solve(gdl.load("tic_tac_toe"), "b2", engine="reference")
    assert (result.algorithm, result.proven, result.value["x"]) == ("alphabeta", True, 0)


def test_only_a_position_that_comes_back_is_shuffling():
    def look(state_at):
        so_far = Solution(algorithm="alphabeta", engine="native", mover=0, nodes=10**6)
        Watch().look(so_far, lambda: [state_at(ply) for ply in range(80)])

    look(lambda ply: (ply % 2, 500 - ply))  # a heap that shrinks
    look(lambda ply: (ply % 2, ply // 7, 2**ply))  # a board that fills
    with pytest.raises(Shuffling):
        look(lambda ply: (ply % 2, ply % 4, ply))
