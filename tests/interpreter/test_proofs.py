"""The compiler claims a fact only where it holds."""

import ctypes

import pytest

import gdl
from tests.interpreter.lockstep import machines, play_in_step

GAME = """
name: Three in a row
players: [x, o]
board: grid(4, 4)
state: {mark: "cell -> player?"}
define:
  won: line(mark.where(opponent), 3)
actions:
  place:
    for: c in mark.where(none)
    do: |
      mark[c] = mover
terminal: won or stuck
utility:
  winner: opponent if won else none
symmetry: [mirror_cols, quarter_turn]
"""


def facts_with(old="", new=""):
    assert old in GAME
    _, native = machines(GAME.replace(old, new, 1))
    return native.compiled().facts


def test_a_plain_game_has_every_fact():
    assert [name for name, holds in vars(facts_with()).items() if not holds] == ["keeps_score"]


@pytest.mark.parametrize(
    ("fact", "old", "new"),
    [
        ("alternates", "= mover\n", "= mover\n      if c == b2: next = mover\n"),
        ("bounded", "= mover\n", "= mover\n      mark[shift(c, around)] = none\n"),
        ("bounded", "mark[c] = mover", "if row(c) > 1: mark[c] = mover"),
        ("bounded", "mark[c] = mover", "mark[c] = mark[a1]"),
        ("bounded", "c in mark.where(none)", "c in mark.where(none) | mark.where(opponent)"),
        ("ender_never_loses", "winner: opponent", "winner: mover"),
        ("looks_ahead", "winner: opponent if won else none", "winner: opponent"),
        ("symmetric", "won or stuck", "won or mark[a1] == x or stuck"),
        ("symmetric", "where(none)\n", "where(none) if col(c) < 4\n"),
        ("symmetric", "where(none)\n", "where(none) - shift(mark.where(x), east)\n"),
        ("symmetric", "mark[c] = mover", "mark[first(mark.where(none))] = mover"),
        (
            "symmetric",
            "= mover\n",
            "= mover\n      for d in around:\n        if shift(c, d) & mark.where(x):\n"
            "          mark[c + d] = o\n          break\n",
        ),
    ],
)
def test_a_fact_is_not_claimed_where_it_fails(fact, old, new):
    assert not getattr(facts_with(old, new), fact)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("winner: opponent", "winner: mover"),
        ("mark[c] = mover", "mark[c] = opponent"),
        ("= mover\n", "= mover\n      if row(c) == 2: next = mover\n"),
        ("= mover\n", "= mover\n      mark[shift(c, north)] = none\n"),
        ("won or stuck", "count(mark.where(none)) < 9 and won or stuck"),
    ],
)
def test_the_look_ahead_never_sees_a_win_that_is_not_there(old, new):
    assert play_in_step(*machines(GAME.replace(old, new, 1)), games=8, longest=16) > 16


def test_all_images_of_a_state_have_one_canonical_form():
    machine = gdl.loads(GAME).machine
    code, state = machine.compiled(), machine.initial
    for choice in (0, 3, 7):
        state = machine.result(state, machine.moves(state)[choice])
    images = [state, machine.image(state, "mirror_cols")]
    for image in images:
        if (turned := machine.image(image, "quarter_turn")) not in images:
            images.append(turned)
    forms = set()
    for image in images:
        words = (ctypes.c_int64 * code.words)()
        code.call("canonical", image, words)
        forms.add(code.unpack(bytes(words)))
    assert len(images) == 8
    assert len(forms) == 1
    assert forms <= set(images)
