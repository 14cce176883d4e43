import random
import re

import pytest

from gdl.lang import GameError
from tests.lang.helpers import after, machine_of


def row(*seeds):
    return dict(zip("123", seeds, strict=True))


@pytest.mark.parametrize(
    ("block", "variable", "value"),
    [
        ("let n = 0\nfor c in cells: n += 2\nfor i in 1..n: b += 1", "b", 25),
        ("let n = 1\nfor _ in 1..8: n = n * 2\nb = n", "b", 256),
        ("let n = 0\nfor i in pit: n += 1 / i\nb = n * 6", "b", 11),
        ("let n = 1\nfor i in pit: n = n / 2\nb = n * 16", "b", 2),
        ("let m = none\nfor i in pit:\n  if m == none or i > m: m = i\nb = m", "b", 3),
        ("let m = none\nfor i in pit: m = m * 2 if m else i\nb = m", "b", 4),
        ("let m = none\nfor c in zone: m = max(m, c) if m else c\nat = m", "at", "c1"),
        (
            "let s = {}\nfor c in zone: s |= shift(c, north) - s\nzone = s - a2",
            "zone",
            ["b2", "c2"],
        ),
        ("let s = {}\nfor i in held:\n  for j in s: b += j\n  s |= {i}", "b", 8),
        ("let s = at\ns |= a1\nzone = s", "zone", ["a1", "b2"]),
        ("let d = north\nif a > 0: d = -d\nat = first(shift(at, d))", "at", "b1"),
        ("let l = [1]\nif a > 0: l = [2, b]\nb = sum(l)", "b", 9),
        ("a, b = b, a\nb = 10 * a + b", "b", 72),
        ("let p, q = 0, 1\nfor _ in 1..10: p, q = q, p + q\nb = p", "b", 55),
        ("a, house[red][a] = 3, 9\nb = house[red][3]", "b", 9),
        ("house[red], house[blue] = house[blue], house[red]\nb = house[blue][1]", "b", 1),
        ("for s in subsets(held):\n  held = {}\n  b += sum(s)", "b", 15),
        ("let old = a\na = 5\nb = old", "b", 2),
        ("for i in pit, j in pit:\n  b += 1\n  if j == 2: break", "b", 9),
        ("if a > 5:\n  b = 1\nelif a > 1:\n  b = 2\nelse:\n  b = 3", "b", 2),
        ("b = (1 +\n  2)  # a comment\n\nb = b *\n  2", "b", 6),
        ("held -= {a + 1}\nheld |= {a}", "held", [1, 2]),
        ("zone = [a1, at]", "zone", ["a1", "b2"]),
        ("zone = gone", "zone", []),
        ("next = mover", "mover", "red"),
        ("kind[zone] = pawn\nb = count(kind.where(pawn))", "b", 3),
        ("kind = none\nb = count(kind.where(none))", "b", 9),
        ("swap(a1, at)\nzone = kind.where(rook)", "zone", ["b2"]),
        ("house[red] = house[blue]", "house", {"red": row(4, 5, 6), "blue": row(4, 5, 6)}),
        ("house[red][held] += house[red][1]", "house", {"red": row(2, 2, 4), "blue": row(4, 5, 6)}),
        ("house[players][1..2] = 0", "house", {"red": row(0, 0, 3), "blue": row(0, 0, 6)}),
        (
            "house[red] = [b, a, house[red][1]]",
            "house",
            {"red": row(7, 2, 1), "blue": row(4, 5, 6)},
        ),
        ("house = house[red][2]", "house", {"red": row(2, 2, 2), "blue": row(2, 2, 2)}),
        ("bump(side(opponent), a)", "house", {"red": row(1, 2, 3), "blue": row(6, 5, 6)}),
        ("let old = house\nhouse = 0\nb = old[blue][3]", "b", 6),
        ("let old = house[red]\nold[1] = 50\nb = sum(old) + house[red][1]", "b", 56),
        ("let old = kind\nswap(a1, b1)\nb = 1 if old == kind else 0", "b", 0),
    ],
)
def test_effect(block, variable, value):
    assert after(block)[variable] == value


@pytest.mark.parametrize(
    "block", ["a += 8", "b = a / 4", "held |= {b}", "kind[gone] = pawn", "house[red] = 10"]
)
def test_a_value_that_does_not_fit_is_a_rule_error(block):
    with pytest.raises(GameError, match="cannot be"):
        after(block)


def random_block(rng, depth):
    lines = []
    for _ in range(rng.randint(1, 3)):
        x, y, z = (rng.choice("pqr") for _ in range(3))
        if depth and rng.random() < 0.5:
            lines.append(rng.choice(["for i in [1, 2, 3]:", f"if {x} < {y}:"]))
            lines += [f"  {line}" for line in random_block(rng, depth - 1)]
        else:
            forms = [f"+= {y}", "-= 2", f"= {x} + 1", f"= {y} - {z}", f"= {y} % 5", f"= -{y} // 2"]
            lines.append(f"{x} {rng.choice(forms)}")
    return lines


@pytest.mark.parametrize("seed", range(80))
def test_local_variables_hold_whatever_python_computes(seed):
    lines = ["let p = 0", "let q = a", "let r = 5", *random_block(random.Random(seed), 2)]
    block, names = "\n".join([*lines, "b = (p + 3 * q + 7 * r) % 997"]), {"a": 2}
    exec(re.sub("let ", "", block), names)
    assert after(block)["b"] == names["b"]


TURNS = """
players: [max, north]
state: {n: 0..9, rolling: bool}
setup: next = north
actions:
  take: {for: "i in 1..2, p in [north, max] if p != mover", do: n += i, ensure: n != 2}
  pass: {when: not can(take)}
chance:
  die: {when: rolling, for: f in 1..max(1, 2), weight: f}
terminal: stuck
utility: {each: "n if me == max else 0.5"}
"""


def test_turns_labels_and_names_that_hide_built_ins():
    machine = machine_of(TURNS)
    assert machine.initial == (1, 0, False)
    assert [move.label for move in machine.moves(machine.initial)] == ["take-1-max"]
    assert [(move.label, 3 * p) for move, p in machine.outcomes((0, 0, True))] == [
        ("die-1", 1),
        ("die-2", 2),
    ]
    assert machine.traits.bounds == ((0, 9), (0.5, 0.5))


def test_names_that_are_numbers_or_belong_to_two_enums():
    machine = machine_of("""
board: {edges: {1: [2], 2: [3], 3: null}}
types: {light: [red, green], suit: [black, red]}
data: {left: {1: 20, 2: 10, 3: 0}, bonus: {red: 5}}
state: {at: cells = 2, trump: suit = red}
actions: {wait: null}
goal: at == 3 and trump == red
heuristics:
  guess: left[at] + bonus[trump]
""")
    assert machine.heuristic(machine.initial, 0) == 15
    assert [machine.is_terminal((0, 2, trump)) for trump in (0, 1)] == [False, True]
