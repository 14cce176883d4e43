import itertools
import random
from fractions import Fraction

import pytest

from gdl.lang import GameError
from gdl.lang.types import holds
from tests.lang.helpers import machine_of, spelled

VALUES = """
-b // a => -4 ; -b % 3 => 2 ; b / a => 7/2 ; 0.1 + 0.2 == 0.3 => true ; b / 1 => 7
1 < a <= 2 != b => true ; a > b => false ; a >= 2 => true ; not a in 3..b => true
abs(a - b) => 5 ; min(a, b, 1) => 1 ; max(a, 0.5) => 2 ; max(pawn, kind[a1]) => rook
a in 1..a + 1 => true ; count(b..a) => 0 ; a / 4 in 0..1 => false ; a..4 => 2+3+4
held | {a} => 1+2+3 ; held - {1} => 3 ; held ^ {3, 4} => 1+4 ; held & {} == {} => true
{1} < held => true ; held < held => false ; held >= {3} => true ; a in held => false
{i * i for i in held} => 1+9 ; [i * a for i in 1..3 if i != 2] => 2+6 ; [1] + [2, 3] => 1+2+3
sum(i * j for i in pit, j in 1..i if j > 1) => 19 ; sum(i for i in pit for j in held) => 12
count(c for c in cells if kind[c]) => 2 ; count(i > 1 for i in pit) => 2 ; max(held) => 3
first(i for i in held if i > 5) => none ; first(zone) => a1 ; first([3, a]) => 3
union(neighbors(c) for c in kind.where(rook)) => a2+b1 ; all(i for i in {}) => true
any(zone) => true ; sum(house[blue]) => 15 ; sum(odds) => 23/6 ; count(ragged[a]) => 2
first(p for p in (players if a > 0 else {})) => red ; sum(i for i in held if fast else pit) => 6
gone == none => true ; gone in zone => false ; count(neighbors(gone)) => 0 ; col(at) => 2
kind[b2] in [none, pawn] => true ; kind[a1] in {rook, king} => true ; none in {kind[b2]} => true
1 if at and not gone else 2 => 1 ; 1 if (a if k > 1 else none) else 2 => 1 ; at in [a1, at] => true
worth[kind[a1]] => 5 ; king in worth => false ; worth.where(5) => rook ; sum(worth) => 6
ragged[a][2] => 3 ; shift(a1, jumps) => b3+c2 ; shift(at, way[opponent]) => b1 ; field[a3] => 1
zone & corners => a1+c1 ; count(cells - rows[a]) => 7 ; shift(at, moves[pawn]) => b3
sum(links[first(zone - a1)][c] for c in links[first(zone - a1)]) => 9 ; shift(at, slant) => a3+c3
-way[mover] => south ; 2 * way[mover] + east => 1:2 ; row(way[mover]) => 1 ; at + north => b3
first(c for c in zone) - north => none ; ray(a1, east, zone) => b1+c1 ; (a, 0) == 2 * east => true
shift(at, north if a > b else slant) => a3+c3 ; north in slant => false ; steps(a1, at) => 2
twice(twice(a)) => 8 ; twice(0.5) => 1 ; total(house[opponent]) => 15 ; side(after(mover))[a] => 5
(house[red] if a > b else house[blue])[1] => 4 ; house[red] == house[blue] => false
house[mover].where(a) => 2 ; count(house[mover].where(b * b)) => 0 ; house[blue, 3] => 6
[a, b] == [2, 7] => true ; ragged[a] == [2] => false ; before(mover) => blue ; phase => early
after(king) => pawn ; 1 // 0 if fast else 4 => 4 ; cell_at(a, b) => none ; piece => pawn+rook+king
count(c for c in cell, t in bool if t) => 9 ; .5 * a => 1
gone in [none, a1] => true ; b in {7, 100000} => true ; way[mover] in {north, east} => true
zone - [a1, none] => b1+c1 ; sum(links[first(zone - a1)]) => 9 ; [a, b, a].where(2) => 1+3
(house[red] if a > b else side(opponent)).where(a + 3) => 2 ; total(side(first(players))) => 6
2 ** k => 8 ; -a ** 2 => -4 ; (-a) ** 5 => -32 ; 2 ** 3 ** 2 => 512 ; 3 * 2 ** b => 384
b ** 0 => 1 ; 0 ** b => 0
0.5 ** a => 1/4 ; (b / 2) ** 2 => 49/4 ; (-1) ** (b * 99) => -1 ; (-1) ** (a * 99) => 1
floor(-b / 2) => -4 ; ceil(-b / 2) => -3 ; ceil(b / 2) => 4 ; ceil(a) => 2 ; 0 ** (a - 2) => 1
[1] * k + 2 * [0, 5] => 1+1+1+0+5+0+5 ; [red] * 2 + [none] * 1 + [blue] * 0 => red+red+none
house[red] == [1, a, 3] => true ; [1, 2, b] == house[red] => false ; worth[rook] ** 2 => 25
house == [[1, 2, 3], [4, 5, 6]] => true ; house != [[1, 2, 3], [4, 5, 7]] => true
count(s for s in subsets(zone)) => 8 ; sum(sum(s) for s in subsets(held)) => 8
count(s for s in subsets(1..5) if count(s) == a) => 10 ; count(s for s in subsets({})) => 1
count(t for s in subsets(pit), t in subsets(s)) => 27
count(s for s in subsets(kind.where(pawn))) => 1
"""
CASES = [case.split(" => ") for line in VALUES.strip().split("\n") for case in line.split(" ; ")]


@pytest.mark.parametrize(("expression", "value"), CASES)
def test_value(expression, value):
    assert spelled(expression) == value


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ("col(gone)", "none"),
        ("b // (a - 2)", "zero"),
        ("1 // 0", "zero"),
        ("2 ** -a", "exponent .* cannot be -2"),
        ("2 ** (9 * b)", "exponent .* cannot be 63"),
        ("(b * 100) ** 7", "cannot be"),
        ("count(s for s in subsets(1..15 + a))", "`subsets` cannot be 17"),
        ("worth[king]", "no entry for king"),
        ("ragged[1][a]", "no entry for 2"),
        ("house[red][b]", "cannot be 7"),
        ("min(i for i in held if i > b)", "min"),
        ("b * 4000000000 * 4000000000", "cannot be"),
        ("4000000000 * 4000000000", "cannot be"),
    ],
)
def test_rule_error(expression, words):
    with pytest.raises(GameError, match=words):
        spelled(expression)


def random_arithmetic(rng, depth):
    if depth == 0:
        return rng.choice(["x", "y", "x", "y", "F(2)", "F(-3)", "F(1)", "F(0.25)"])
    a, b, c = (random_arithmetic(rng, rng.randrange(depth)) for _ in range(3))
    forms = [f"({a} {sign} {b})" for sign in ("+", "-", "*", "/", "%")]
    forms += [f"F({a} // {b})", f"abs({a})", f"(-{a})", f"min({a}, {b})", f"max({a}, {b})"]
    forms += [f"({a} if {b} < {c} else {c})", f"F(sum({a} * i for i in [1, 2] if i > {b}))"]
    return rng.choice(forms)


@pytest.mark.parametrize("seed", range(150))
def test_arithmetic_is_pythons_and_stays_in_its_range(seed):
    rng = random.Random(seed)
    expression, lo = random_arithmetic(rng, 4), rng.randint(-4, 2)
    machine = machine_of(
        f"state: {{x: {lo}..{lo + 3}, y: -2..3}}\nactions: {{go: }}\nterminal: 'true'\n"
        f"utility:\n  each: {expression.replace('F(', '(')}"
    )
    type_ = machine.rules.utility.values[0].type
    for x, y in itertools.product(range(lo, lo + 4), range(-2, 4)):
        try:
            expected = eval(expression, {"F": Fraction, "x": Fraction(x), "y": Fraction(y)})
        except ZeroDivisionError:
            with pytest.raises(GameError, match="zero"):
                machine.utilities((0, x, y))
            continue
        assert machine.utilities((0, x, y)) == (expected,)
        assert holds(type_, expected)
        assert type_.denominator is None or expected * type_.denominator % 1 == 0
