"""What the reference back end does beyond the move counts."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest

import gdl

ENDING = "terminal: n == 3\nutility: {winner: none}\n"


def counter(rest, players=2):
    return gdl.loads(f"name: T\nplayers: {players}\nstate:\n  n: 0..3\n{rest}")


def one_action(text):
    return f"actions:\n  go: {text}\n"


def one_event(text):
    return one_action("{do: n = 3}") + f"chance:\n  die: {text}\n"


@pytest.mark.parametrize(
    ("rules", "code"),
    [
        (one_action("{when: n > 0, do: n = 3}") + ENDING, "stuck"),
        (one_action("{for: i in 1..2, do: n = i, label: same}") + ENDING, "duplicate-label"),
        (one_action("{for: i in 0..131072, do: n = 3}") + ENDING, "too-many-moves"),
        (one_action("{when: 1 // n > 0, do: n = 3}") + ENDING, "rule-error"),
        (one_action("{when: min(i for i in 1..n) > 0, do: n = 3}") + ENDING, "rule-error"),
        (one_action("{do: n = 3, cost: n - 1}") + "goal: n == 3", "negative-cost"),
        (one_event("{when: n == 0, do: n = 1, weight: n}") + ENDING, "no-outcome"),
        (one_event("{when: n == 0, do: n = 1, weight: n - 1}") + ENDING, "negative-weight"),
    ],
)
def test_each_kind_of_rule_error_has_its_code_and_place(rules, code):
    with pytest.raises(gdl.RuleError) as caught:
        counter(rules, players=1).initial.legal  # noqa: B018
    assert (caught.value.code, caught.value.moves) == (code, ())
    assert caught.value.place.line >= 6


def test_rules_nested_nearly_to_the_limit():
    total = " + ".join(["n"] * 195)
    game = counter(one_action(f"{{when: {total} < 200, do: n += 1}}") + "goal: n == 3", players=1)
    assert (game.play("go").legal, game.play("go go").legal) == (["go"], [])


def test_a_dead_end_is_no_error_in_a_puzzle():
    state = counter(one_action("{when: n > 0, do: n = 3}") + "goal: n == 3", players=1).initial
    assert (state.terminal, state.legal) == (False, [])


def test_an_outcome_of_weight_zero_does_not_happen():
    rules = one_event("{when: n == 0, for: i in 0..2, do: n = i, weight: i}") + ENDING
    state = counter(rules).initial
    assert state.probabilities == {"die-1": Fraction(1, 3), "die-2": Fraction(2, 3)}
    assert state.play("die-1").mover == "p1"


def test_can_leaves_the_state_and_next_alone():
    game = counter(
        """\
actions:
  go:
    do: |
      next = mover
      if can(jump):
        n += 1
  jump:
    for: i in 0..3
    do: n = i
    ensure: n == 2 and mover == p1
"""
        + ENDING
    )
    assert game.initial.legal == ["go", "jump-2"]
    assert (game.play("go")["n"], game.play("go").mover) == (1, "p1")
    assert game.play("jump-2").legal == ["go"]


def test_each_loser_pays_a_share_of_the_win():
    game = counter(one_action("{do: n = 3}") + "terminal: n == 3\nutility: {winner: p2}", 3)
    assert tuple(game.play("go").utility.values()) == (Fraction(-1, 2), 1, Fraction(-1, 2))
    traits = game.machine.traits
    assert (traits.bounds[0], traits.denominator, traits.zero_sum) == (
        (Fraction(-1, 2), 1),
        2,
        True,
    )


@pytest.mark.parametrize(
    ("utility", "estimate", "bounds"),
    [
        ("winner: none", (Fraction(-4, 5), Fraction(4, 5)), (Fraction(-6, 7), 0)),
        ("margin: n", (-4, 4), (-6, 0)),
        ("each: n", (-4, -4), (-6, 0)),
    ],
)
def test_estimates(utility, estimate, bounds):
    ending = f"terminal: n == 3\nutility:\n  {utility}\nevaluation: {{f: n}}\nweights: {{f: -2}}"
    game = counter(one_action("{do: n += 1}") + ending)
    state = game.play("go go").values
    assert game.reference.estimate(state) == estimate
    assert game.reference.features(state) == ((2,), (2,))
    assert game.reference.traits.estimate_bounds[0] == bounds


def test_the_first_broken_invariant_is_named():
    game = counter(one_action("{do: n += 1}") + ENDING + "invariants: {a: n < 3, b: n < 2}")
    broken = [game.reference.broken_invariant(game.play("go " * i).values) for i in (1, 2, 3)]
    assert [named and named.name for named in broken] == [None, "b", "a"]


@pytest.mark.parametrize(
    ("symmetry", "moves"),
    [("mirror_cols", "c1 c2 b1"), ("transpose", "a1 b1 a2"), ("half_turn", "c3 c2 b3")],
)
def test_an_image_moves_cells_keys_and_regions(symmetry, moves):
    game = gdl.loads("""\
name: T
players: 2
board: grid(3, 3)
state:
  last: cell?
  before_it: cell -> cell?
  own: player -> set of cell
actions:
  go:
    for: c in cells
    do: |
      before_it[c] = last
      last = c
      own[mover] |= {c}
    label: "{c}"
terminal: false
utility: {winner: none}
""")
    assert game.reference.image(game.play("a1 a2 b1").values, symmetry) == game.play(moves).values


def test_the_eight_puzzles_heuristics():
    machine = gdl.load("eight_puzzle").reference
    assert [machine.heuristic(machine.initial, index) for index in (0, 1)] == [18, 8]


def test_threads_can_share_a_machine():
    game = gdl.load("kalah")
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda _: gdl.perft(game, 5, engine="reference"), range(4)))
    assert found == [[6, 35, 185, 942, 4690]] * 4
