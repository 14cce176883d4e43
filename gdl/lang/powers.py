"""`a ** b` and `subsets(s)`, both written in terms of the nodes that back ends already know."""

from __future__ import annotations

from dataclasses import replace
from itertools import count, takewhile

from gdl.lang import kinds, limits
from gdl.lang.build import element_of, literal, most, read
from gdl.lang.diagnostics import Problem
from gdl.lang.nodes import Clause, Const, Expr, Span, Variable
from gdl.lang.operators import Operators
from gdl.lang.syntax import Syntax
from gdl.lang.types import LARGEST, Exact, MapOf, Number, size

UNNAMED = ""
"""The name of a binding that only serves a later one, and is no part of a move's label."""
_HIGHEST = 62  # exponent; 2 ** 63 is too large


def power(x: Operators, base: Expr, exponent: Expr, at: Syntax) -> Expr:
    left, right = at.parts
    base = x.number(base, left)[0]
    exponent = x.number(exponent, right, whole=True)[0]
    if isinstance(exponent, Const) and 0 <= exponent.value <= _HIGHEST:
        times = exponent.value
        return x.sharing(base, lambda factor: _product(x, factor, times, at))
    if isinstance(base, Const):
        if base.value in (-1, 0, 1):
            exponent = x.sharing(exponent, lambda n: _same_parity(x, n, at))
        return _looked_up(x, base.value, exponent, at)
    message = f"{at.quoted} needs a constant base, or a constant exponent in 0..{_HIGHEST}"
    raise Problem(at, "constant", message, "Multiply in a loop, or divide for a negative exponent.")


def _same_parity(x: Operators, n: Expr, at: Syntax) -> Expr:
    """1 or 2 in place of a greater number."""
    odd = x.arithmetic("mod", n, literal(2), at)
    return x.arithmetic("min", n, x.arithmetic("sub", literal(2), odd, at), at)


def _product(x: Operators, factor: Expr, times: int, at: Syntax) -> Expr:
    if times < 2:
        return factor if times else literal(1)
    root = _product(x, factor, times // 2, at)
    square = x.sharing(root, lambda half: x.arithmetic("mul", half, half, at))
    return x.arithmetic("mul", square, factor, at) if times % 2 else square


def _looked_up(x: Operators, base: Exact, exponent: Expr, at: Syntax) -> Expr:
    def fits(n: int) -> bool:
        return n <= reach and max(abs(base.numerator), base.denominator) ** n <= LARGEST

    reach = max(0, x.number(exponent, at)[1].hi)
    powers = tuple(kinds.exact(base**n) for n in takewhile(fits, count()))
    exponents = Number(0, len(powers) - 1)
    table = Const(powers, MapOf(exponents, kinds.type_of_numbers(powers)))
    return x.entry(table, x.coerce(exponent, exponents, at, f"the exponent of {at.quoted}"), at)


def subsets(x: Operators, name: str, whole: Expr, at: Syntax) -> list[Clause]:
    """Clauses that bind each subset: they count in binary, a digit for each member of the set."""

    def binding(called: str, value: Expr) -> Clause:
        return Clause(Variable(called, value.type), x.listing([value], [at], at))

    element, largest = element_of(whole), min(most(whole), limits.SUBSET_MEMBERS)
    if not largest:
        return [binding(name, whole)]
    at = replace(at, parts=[at])
    kept = binding(UNNAMED, whole)
    held = read(kept.variable)
    members = x.coerce(x.count(held, at), Number(0, largest), at, "the size of a set in `subsets`")
    last = x.arithmetic("sub", _looked_up(x, 2, members, at), literal(1), at)
    number = Variable(UNNAMED, Number(0, 2**largest - 1))

    below = Const(tuple((1 << i) - 1 for i in range(size(element))), MapOf(element, held.type))
    member = Variable("member", element)
    earlier = x.op("intersection", [held, x.entry(below, read(member), at)], held.type, at)
    worth = _looked_up(x, 2, x.count(earlier, at), at)
    digit = x.arithmetic("mod", x.arithmetic("floordiv", read(number), worth, at), literal(2), at)
    chosen = Clause(member, held, x.equal(digit, literal(1), at, at))
    subset = x.fold("union", [chosen], x.op("singleton", [read(member)], held.type, at), at)
    return [kept, Clause(number, Span(literal(0), last)), binding(name, subset)]
