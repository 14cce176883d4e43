"""A quick win is found beside a depth-first search that would never end."""

import pytest

import gdl
from gdl.search import Options, Solver
from gdl.search.native import scouting
from tests.search.definition import check, definition, endless_value
from tests.search.graphs import random_graph

# Two gaps in the first player's chain, each of which can be filled in two ways.
BRIDGES = "f1 a1 f2 a2 e4 a3 e5 a4 e6 a5 d8 a6 d9 a7 d10 a8 d11"


@pytest.mark.parametrize("shortest", [False, True])
@pytest.mark.parametrize(
    ("name", "moves", "value", "plies"),
    [
        ("hex", BRIDGES, 1, 4),
        ("hex", f"{BRIDGES} a9", 1, 3),
        ("mnk", "h8 a1 i8 a3 j8 a5", 1, 3),  # an open three
    ],
)
def test_a_quick_end_on_a_large_board(name, moves, value, plies, shortest):
    state = gdl.load(name).play(moves)
    found = gdl.solve(state, engine="native", shortest=shortest, threads=1)
    first = state.game.players[0]
    assert (found.proven, found.value[first], len(found.line)) == (True, value, plies)
    assert state.play(found.line).utility == found.value
    assert found.plies == (plies if shortest else None)


@pytest.fixture
def answered(monkeypatch):
    """The scout goes early and far. This lists the questions that it has answered."""
    monkeypatch.setattr(scouting, "FIRST_TURN", 1)
    monkeypatch.setattr(scouting, "_USUAL_SHARE", 20)
    answered, search = [], scouting._Scout.search
    monkeypatch.setattr(scouting._Scout, "search", lambda *asked: answered.append(search(*asked)))
    return answered


@pytest.mark.parametrize("shortest", [False, True])
def test_the_scout_gives_the_defined_answer(answered, shortest):
    for seed in range(40):
        graph = random_graph(seed, kind="winner")
        memory = [1, 5000, None][seed % 3]
        options = Options(engine="native", shortest=shortest, all_moves=seed < 20, memory=memory)
        solver, truth = Solver(graph, options), definition(graph)
        for number in range(len(graph.vertices) // 3):
            solution = solver.solve((number,))
            check(graph, (number,), options, solution, truth)
            assert shortest or (solution.plies, solution.move_plies) == (None, {})
    assert len(answered) > 25


def test_the_scout_is_not_misled_by_cycles(answered):
    for seed in range(80):
        graph = random_graph(seed, kind="winner", loops=True)
        solution = Solver(graph, Options(engine="native")).solve(graph.initial)
        assert (solution.proven, solution.value[0]) == (True, endless_value(graph))
    assert len(answered) > 5
