"""How types relate: the type that holds two others, and the range of an arithmetic result."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction

from gdl.lang.nodes import MISSING
from gdl.lang.types import (
    LARGEST,
    Bool,
    Direction,
    Enum,
    Exact,
    ListOf,
    MapOf,
    Maybe,
    Number,
    SetOf,
    Type,
    Value,
    holds,
    index_of,
    is_scalar,
    members,
    size,
    value_at,
)

NOTHING = Enum("nothing", ())
"""The type without values: what `none` may be besides none, and what `{}` and `[]` hold."""
NONE = Maybe(NOTHING)
_FINEST = 2**31  # a denominator above this is treated as unknown


def exact(value: Exact) -> Exact:
    return value.numerator if value.denominator == 1 else value


def number(lo: Exact, hi: Exact, denominator: int | None = 1) -> Number:
    if denominator is not None and denominator > _FINEST:
        denominator = None
    if denominator != 1:  # no fraction's numerator passes LARGEST, so neither does its value
        lo, hi = (max(-LARGEST, min(LARGEST, end)) for end in (lo, hi))
        lo = math.floor(lo) if lo.denominator > _FINEST else lo
        hi = math.ceil(hi) if hi.denominator > _FINEST else hi
    return Number(exact(lo), exact(hi), denominator)


def type_of_numbers(values: Iterable[Exact]) -> Number:
    distinct = set(values) or {0}
    denominator: int | None = 1
    for part in {value.denominator for value in distinct}:
        denominator = _common(denominator, part)
    return number(min(distinct), max(distinct), denominator)


def _common(a: int | None, b: int | None) -> int | None:
    return math.lcm(a, b) if a and b and max(a, b) <= _FINEST else None


def bare(type_: Type) -> Type:
    return type_.inner if isinstance(type_, Maybe) else type_


def optional(type_: Type) -> Maybe | None:
    inner = bare(type_)
    return Maybe(inner) if isinstance(inner, Bool | Number | Enum) and is_scalar(inner) else None


def is_cell(type_: Type) -> bool:
    inner = bare(type_)
    return isinstance(inner, Enum) and inner.name == "cell"


def join(a: Type, b: Type) -> Type | None:
    """The narrowest type to which values of both can be brought without fail."""
    if a == b or b == NOTHING:
        return a
    if a == NOTHING:
        return b
    return _join_in_order(a, b) or _join_in_order(b, a)


def _join_in_order(a: Type, b: Type) -> Type | None:
    match a, b:
        case Number(), Number():
            return number(min(a.lo, b.lo), max(a.hi, b.hi), _common(a.denominator, b.denominator))
        case (SetOf(x), SetOf(y)) | (SetOf(x), ListOf(y)):
            element = join(x, bare(y) if isinstance(b, ListOf) and is_cell(y) else y)
            return SetOf(element) if element and is_scalar(element) else None
        case SetOf(x), _ if is_cell(b) or (b == NONE and is_cell(x)):
            element = join(x, bare(b))
            return element and SetOf(element)
        case ListOf(x), ListOf(y):
            element = join(x, y)
            return element and ListOf(element, max(a.longest, b.longest))
        case ListOf(x), Direction() if x in (b, NOTHING):
            return ListOf(b, max(1, a.longest))
        case ListOf(x), _ if is_cell(b) and (is_cell(x) or x == NOTHING):
            return SetOf(bare(b))
        case MapOf(), MapOf():
            key, value = join(a.key, b.key), join(a.value, b.value)
            return key and value and MapOf(key, value)
        case Maybe(x), _ if is_scalar(b):
            inner = join(x, bare(b))
            return inner and optional(inner)
    return None


def fits(a: Type, b: Type) -> bool:
    """Whether every value of `a` is, as it stands, a value of `b`."""
    match a, b:
        case Number(), Number():
            finer = not b.denominator or (a.denominator and b.denominator % a.denominator == 0)
            return b.lo <= a.lo and a.hi <= b.hi and bool(finer)
        case _, Maybe(inner):
            return fits(bare(a), inner)
        case ListOf(), ListOf():
            return a.longest <= b.longest and fits(a.element, b.element)
        case MapOf(), MapOf():
            return a.key == b.key and fits(a.value, b.value)
    return a == b


def entries(type_: Type) -> int:
    """How many entries a table has once it is padded to a rectangle."""
    if isinstance(type_, ListOf):
        return max(1, type_.longest) * entries(type_.element)
    if isinstance(type_, MapOf):
        return size(type_.key) * entries(type_.value)
    return 1


def depth(type_: Type) -> int:
    if isinstance(type_, ListOf | MapOf):
        return 1 + depth(type_.element if isinstance(type_, ListOf) else type_.value)
    return 0


def bits(type_: Type) -> int:
    """How many bits a value of a state variable's type takes."""
    if isinstance(type_, MapOf):
        return size(type_.key) * bits(type_.value)
    return size(type_.element) if isinstance(type_, SetOf) else (size(type_) - 1).bit_length() or 1


def first_value(type_: Type) -> Value:
    if isinstance(type_, MapOf):
        return (first_value(type_.value),) * size(type_.key)
    return 0 if isinstance(type_, SetOf) else value_at(type_, 0)


def values_of(scalar: Type) -> list[Value]:
    return [value_at(scalar, index) for index in range(size(scalar))]


class Misfit(Exception):
    """A constant is no value of the type that is wanted."""


def recast(value: Value, source: Type, target: Type) -> Value:
    """A constant as a value of another type. A name shared by two enums passes between them."""
    if source == target or value is MISSING:
        return value
    kind = bare(source)
    match target:
        case SetOf(element):
            if isinstance(source, SetOf | ListOf):
                items = members(source, value) if isinstance(source, SetOf) else value
                kind = source.element
            elif is_cell(element):
                items = [value]
            else:
                raise Misfit
            region = is_cell(element) and not isinstance(element, Maybe)
            kept = [item for item in items if item is not None or not region]
            return sum({1 << index_of(element, recast(item, kind, element)) for item in kept})
        case ListOf(element) if isinstance(source, ListOf):
            return tuple(recast(item, source.element, element) for item in value)
        case ListOf(Direction()) if isinstance(source, Direction):
            return (value,)
        case MapOf(key, entry) if isinstance(source, MapOf):
            row = [MISSING] * size(key)
            for at, item in zip(values_of(source.key), value, strict=True):
                if item is not MISSING:
                    index = index_of(key, recast(at, source.key, key))
                    row[index] = recast(item, source.value, entry)
            return tuple(row)
        case MapOf(key, entry) if isinstance(source, ListOf) and len(value) == size(key):
            return tuple(recast(item, source.element, entry) for item in value)
        case Maybe(inner):
            return None if value is None else recast(value, kind, inner)
        case Enum(_, names) if value is not None and isinstance(kind, Enum | Number):
            name = kind.values[value] if isinstance(kind, Enum) else str(value)
            if kind == target or name in names:
                return value if kind == target else names.index(name)
        case Number() if isinstance(kind, Number) and holds(target, value):
            return exact(value)
        case Bool() if isinstance(kind, Bool) and value is not None:
            return value
    raise Misfit


def describe(type_: Type) -> str:
    """A type as messages name it."""
    match type_:
        case Number():
            return "a number" if type_.whole else "a fraction"
        case Bool():
            return "true or false"
        case Maybe(inner):
            return "none" if inner == NOTHING else f"{describe(inner)} or none"
        case SetOf(element) | ListOf(element) if element == NOTHING:
            return "an empty set" if isinstance(type_, SetOf) else "an empty list"
        case ListOf(element) if element == NONE:
            return "a list of none"
        case SetOf(element) if is_cell(element):
            return "a region"
        case MapOf():
            return f"a map ({type_})"
    return f"{'an' if str(type_)[0] in 'aeiou' else 'a'} {type_}"


def _quotients(a: Number, b: Number) -> list[Fraction]:
    """The extremes of `a / b`, which lie at the ends of `b` or as near zero as it can come."""
    least = Fraction(1, b.denominator or LARGEST)
    divisors = [max(b.lo, least), b.hi] if b.hi > 0 else []
    divisors += [b.lo, min(b.hi, -least)] if b.lo < 0 else []
    return [Fraction(x, y) for x in (a.lo, a.hi) for y in divisors] or [Fraction(0)]


def arithmetic(name: str, a: Number, b: Number) -> Number:
    """A type that holds every result of an operation on numbers of these types."""
    common = _common(a.denominator, b.denominator)
    match name:
        case "add":
            return number(a.lo + b.lo, a.hi + b.hi, common)
        case "sub":
            return number(a.lo - b.hi, a.hi - b.lo, common)
        case "mul":
            ends = [x * y for x in (a.lo, a.hi) for y in (b.lo, b.hi)]
            both = a.denominator and b.denominator and a.denominator * b.denominator
            return number(min(ends), max(ends), both)
        case "div":
            known = a.denominator * abs(b.lo.numerator) if a.denominator and b.lo == b.hi else 0
            quotients = _quotients(a, b)
            # The result is a `Fraction` even when it divides evenly, so its type is never whole.
            return number(min(quotients), max(quotients), max(2, known) if known else None)
        case "floordiv":
            quotients = _quotients(a, b)
            return number(math.floor(min(quotients)), math.floor(max(quotients)))
        case "mod":
            unit = Fraction(1, common) if common else 0
            lo, hi = min(0, b.lo + unit), max(0, b.hi - unit)
            return number(lo, min(hi, a.hi) if a.lo >= 0 and b.lo >= 0 else hi, common)
        case "min":
            return number(min(a.lo, b.lo), min(a.hi, b.hi), common)
    assert name == "max"
    return number(max(a.lo, b.lo), max(a.hi, b.hi), common)


def clamped(type_: Number) -> Number:
    lo, hi = (max(-LARGEST, min(LARGEST, end)) for end in (type_.lo, type_.hi))
    return Number(lo, hi, type_.denominator)
