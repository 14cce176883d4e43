"""What authors write on a first try: it works in both back ends, or the message says what does."""

import pytest

from gdl.lang import parse_game
from tests.interpreter.lockstep import machines, play_in_step
from tests.lang.helpers import GAME, action, errors_of, machine_of

PICKING = """
players: 2
board: grid(9, 9)
state:
  held: set of cell = {a1, e5, i8, i9}
  lit: cell -> bool
  mark: 1..2 -> [x, o]? = [x, none]
  n: 0..99
actions:
  pick:
    for: s in subsets(held) if count(s) < 3
    do: |
      held, lit[s] = held - s | shift(s, southwest), true
      mark[1], mark[2] = mark[2], mark[1]
      n = (2 ** count(s) + n ** 2 + ceil(count(lit) / 3) + (1 if mark == [x, none] else 0)) % 100
    label: "{s}"
  skip:
    for: s in subsets({})
terminal: not held
utility: {winner: opponent}
"""


def labels(text):
    machine = machine_of(text)
    return [move.label for move in machine.moves(machine.initial)]


def test_subsets_come_in_binary_order_and_the_empty_one_has_a_label():
    assert labels(PICKING)[:6] == ["none", "a1", "e5", "a1+e5", "i8", "a1+i8"]
    assert labels(action("for", "s in subsets(held)")) == ["go-", "go-1", "go-3", "go-1+3"]


def test_the_back_ends_agree():
    assert play_in_step(*machines(PICKING), games=2, longest=20) > 20


def test_a_definition_hides_subsets():
    text = action("for", "s in subsets(2)").replace("define:", "define:\n  subsets(n): 1..n")
    assert labels(text) == ["go-1", "go-2"]


@pytest.mark.parametrize(
    ("key", "body", "words"),
    [
        ("for", "i in pit, j = i + 1", "`x in [value]`"),
        ("for", "i in pit\nj in pit", "comma"),
        ("for", "i, j in pit", "its own clause"),
        ("for", "s in subsets(held, 2)", "count(s) == k"),
        ("when", "count(subsets(held)) > 1", "only after `in`"),
        ("when", "a in (1, 2)", "`{a, b}`"),
        ("when", "a in (1, 2, 3)", "`[a, b, c]`"),
        ("when", "a ** b > 1", "constant base"),
        ("when", "a >> 1 == 0", "2 ** n"),
        ("when", "sum(i > 1 for i in pit) > 1", "`count`"),
        ("when", "house[red] == [1, 2]", "its 3 keys"),
        ("when", "a in house[red]", "`1..3`"),
        ("when", "at + 1 in zone", "`c + east`"),
        ("do", "held -= a", "`{a}`"),
        ("do", "a = b = 0", "`a, b = x, y`"),
        ("do", "a, b = 0", "one value for each"),
        ("do", "house[red] = [0] * a", "constant number"),
        ("do", "house = {red: 1}", "order of the keys"),
    ],
)
def test_the_message_says_what_to_write(key, body, words):
    [error] = errors_of(action(key, body))
    assert words in f"{error.message} {error.mend}"


def test_when_cannot_use_a_binding():
    [error] = errors_of(f"{GAME}    for: i in pit\n    when: i > 1\n")
    assert "read before `for`" in error.mend


def test_a_pair_is_no_type():
    [error] = errors_of(GAME.replace("gone: cell?", "gone: (pit, pit) -> bool"))
    assert "`A -> B -> V`" in error.mend


@pytest.mark.parametrize(
    ("span", "warnings"), [("4..2", 1), ("k..1", 1), ("4..k", 0), ("k..5", 0), ("b..1", 0)]
)
def test_a_range_that_counts_down_gets_a_warning(span, warnings):
    found = parse_game(action("do", f"let n = 0\nfor i in {span}: n += i\nb = n"), "game.yaml", {})
    assert sum(warning.code == "empty" for warning in found.warnings) == warnings
