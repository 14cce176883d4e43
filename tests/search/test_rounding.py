"""What the native engine's doubles cannot tell apart is never reported as proven."""

import pytest

import gdl

LOST = """
players: 2
state: {turns: 0..9, edge: 0..1}
actions: {go: {do: "turns, edge = turns + 1, 1"}}
terminal: turns == 9
utility: {winner: p2}
evaluation: {edge: edge}
"""
TOSS = "chance: {toss: {when: edge == 0, for: n in 1..2, do: edge = 1}}\n"


@pytest.mark.parametrize("engine", ["reference", "native"])
@pytest.mark.parametrize("chance", ["", TOSS])
@pytest.mark.parametrize("weight", [10**13, 10**18, -(10**13), -(10**18)])
def test_an_estimate_next_to_a_win_is_not_a_win(engine, chance, weight):
    game = gdl.loads(f"{LOST}{chance}weights: {{edge: {weight}}}")
    assert not gdl.solve(game, depth=2, engine=engine).proven
    whole = gdl.solve(game, depth=9, engine=engine)
    assert (whole.proven, whole.value["p1"]) == (True, -1)


@pytest.mark.parametrize(
    ("options", "exact", "too_large"),
    [
        ({}, 2**52, 2**53),
        ({"algorithm": "maxn"}, 2**52, 2**53),
        ({"algorithm": "retrograde"}, 2**52, 2**53),
        ({"algorithm": "paranoid"}, 2**36, 2**41),
        ({"depth": 3}, 2**36, 2**41),
    ],
)
def test_neighbouring_utilities_are_told_apart_or_not_proven(options, exact, too_large):
    def solve(size, engine):
        game = gdl.loads(f"tree: {[size, size + 1, [2 * size, -size]]}")
        result = gdl.solve(game, engine=engine, **options)
        return result.value["p1"] - size if result.proven else result.note

    assert solve(exact, "native") == solve(too_large, "reference") == 1
    assert "use the reference engine" in solve(too_large, "native")


def test_a_table_holds_no_rounded_value_as_exact():
    game = gdl.loads(f"tree: {[2**53, 2**53 + 1]}")
    with pytest.raises(gdl.SearchError, match="reference engine"):
        gdl.build_table(game)
    table = gdl.build_table(game, engine="reference")
    assert gdl.solve(game, table=table).value["p1"] == 2**53 + 1


def test_a_checkpoint_proves_nothing_that_rests_on_rounding(tmp_path):
    game = gdl.loads(f"tree: {[2**53, 2**53 + 1]}")
    with pytest.warns(UserWarning, match="too large"):
        result = gdl.solve(game, engine="native", checkpoint=tmp_path / "checkpoint")
    assert not result.proven
