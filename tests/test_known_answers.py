"""Move counts from OpenSpiel 2.0.2, Connect Four values from John Tromp, and textbook trees."""

from fractions import Fraction

import pytest

import gdl

both_engines = pytest.mark.parametrize("engine", ["reference", "native"])

COUNTS = {
    "tic_tac_toe": [9, 72, 504, 3024, 15120, 54720, 148176, 200448, 127872],
    "connect_four": [7, 49, 343, 2401, 16807, 117649, 823536, 5673234],
    "breakthrough": [22, 484, 11132, 256036, 6182818],
    "kalah": [6, 35, 185, 942, 4690, 23233, 114430, 563055],
}
MOST_FOR_PYTHON = 25_000


@both_engines
@pytest.mark.parametrize("name", COUNTS)
def test_move_counts(name, engine):
    counts = [count for count in COUNTS[name] if engine == "native" or count < MOST_FOR_PYTHON]
    assert gdl.perft(gdl.load(name), len(counts), engine=engine) == counts


def test_tic_tac_toe_has_5478_states():
    seen = frontier = {gdl.load("tic_tac_toe").initial}
    while frontier:
        frontier = {state.play(move) for state in frontier for move in state.legal} - seen
        seen = seen | frontier
    assert len(seen) == 5478


@both_engines
@pytest.mark.parametrize(
    ("name", "params", "value", "best_move"),
    [
        ("tic_tac_toe", {}, (0, 0), None),
        ("connect_four", {"cols": 4, "rows": 4}, (0, 0), None),
        ("kalah", {"pits": 2, "seeds": 2}, (-2, 2), None),
        ("kalah", {"pits": 3, "seeds": 2}, (4, -4), None),
        ("kalah", {"pits": 3, "seeds": 3}, (2, -2), None),
        ("kalah", {"pits": 4, "seeds": 1}, (2, -2), None),
        ("coin_row", {}, (18, 15, 12), "right"),
        ("coin_row", {"seats": 2}, (24, 21), None),
        ("two_ply_tree", {}, (3, -3), "1"),
        ("chance_tree", {}, (Fraction(21, 10), Fraction(-21, 10)), "safe"),
    ],
)
def test_values(name, params, value, best_move, engine):
    result = gdl.solve(gdl.load(name, **params), engine=engine)
    assert (result.proven, result.engine) == (True, engine)
    expected = value if engine == "reference" else pytest.approx(value, abs=1e-9)
    assert tuple(result.value.values()) == expected
    assert best_move in (None, result.best_move)


@pytest.mark.parametrize(("cols", "rows"), [(5, 4), (5, 5), (6, 5), (7, 4)])
def test_connect_four_boards_that_are_drawn(cols, rows):
    result = gdl.solve(gdl.load("connect_four", cols=cols, rows=rows), engine="native")
    assert (result.value["red"], result.proven) == (0, True)


def test_connect_four_six_by_four_is_lost_on_the_last_move():
    result = gdl.solve(gdl.load("connect_four", cols=6, rows=4), shortest=True)
    assert (result.value["red"], result.plies, result.proven) == (-1, 24, True)


@pytest.mark.parametrize(
    ("tree", "value", "leaves"),
    [
        ("[[3, 12, 8], [2, 4, 6], [14, 5, 2]]", 3, 7),
        ("[[[3, 4], [1, 2]], [[7, 8], [5, 6]]]", 6, 8),
        ("[[[6, 5], [8, 7]], [[2, 1], [4, 3]]]", 6, 5),
        ("[3, [4, [[1, 2], 5]]]", 4, 4),
        ("[[-8, -5], [-10, 8]]", -8, 3),
    ],
)
def test_leaves_that_textbook_alpha_beta_reads(tree, value, leaves):
    game = gdl.loads(f"name: Tree\nplayers: [max, min]\ntree: {tree}")
    result = gdl.solve(game, algorithm="alphabeta", textbook=True)
    assert (result.value["max"], result.leaves) == (value, leaves)
    assert gdl.solve(game, engine="native").value["max"] == value
