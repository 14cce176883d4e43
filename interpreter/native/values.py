"""How the values of each type are held in registers.

A condition is an `i1`, any other scalar an `i64`, a set an integer of whole words, and a direction
a pair. Fractions, lists and constant tables have the classes below.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from gdl.interpreter.native.builder import width_for
from gdl.interpreter.native.flow import Flow, Held, combine
from gdl.interpreter.native.module import Reg
from gdl.lang.nodes import MISSING
from gdl.lang.types import (
    Bool,
    Direction,
    Enum,
    ListOf,
    MapOf,
    Maybe,
    Number,
    SetOf,
    Type,
    Value,
    size,
)


class Ratio(NamedTuple):
    """A fraction, not always in lowest terms. The denominator is positive."""

    numerator: Reg
    denominator: Reg


class Items(NamedTuple):
    """A list; entries past `length` are padding."""

    length: Reg
    entries: tuple[Held, ...]


@dataclass(frozen=True, eq=False)
class Table:
    """One of several constant lists or maps, of which `index` says which."""

    choices: Sequence[Value]
    index: Reg
    type: ListOf | MapOf


def none_of(type_: Maybe) -> int:
    return -(2**63) if isinstance(type_.inner, Number) else -1


def set_width(type_: Type) -> int:
    assert isinstance(type_, SetOf)
    return width_for(size(type_.element))


def is_fraction(type_: Type) -> bool:
    return isinstance(type_, Number) and not type_.whole


def constant(code: Flow, type_: Type, value: Value) -> Held:
    return pick(code, type_, (value,), code.const(0))


def pick(code: Flow, type_: Type, choices: Sequence[Value], index: Reg) -> Held:
    """One of some constants. `MISSING` among them is padding."""
    if index.const is not None:
        choices, index = (choices[min(index.const, len(choices) - 1)],), code.const(0)
    if isinstance(type_, ListOf | MapOf):
        return Table(choices, index, type_)

    def column(entries: Sequence[int], bits: int = 64) -> Reg:
        return code.lookup(entries, index, bits)

    if isinstance(type_, Direction):
        return tuple(column([0 if c is MISSING else c[axis] for c in choices]) for axis in (0, 1))
    padding = type_.lo if isinstance(type_, Number) else 0
    none = none_of(type_) if isinstance(type_, Maybe) else 0
    plain = [padding if c is MISSING else none if c is None else c for c in choices]
    if is_fraction(type_):
        if any(max(abs(c.numerator), c.denominator) >= 2**63 for c in plain):
            code.fault_if(code.true)
            plain = [0]
        return Ratio(column([c.numerator for c in plain]), column([c.denominator for c in plain]))
    found = column([int(c) for c in plain], set_width(type_) if isinstance(type_, SetOf) else 64)
    return code.resize(found, 1) if isinstance(type_, Bool) else found


def length_of(code: Flow, items: Items | Table) -> Reg:
    if isinstance(items, Items):
        return items.length
    return code.lookup([0 if c is MISSING else len(c) for c in items.choices], items.index)


def entry_of(code: Flow, items: Items | Table, position: Reg, checked: bool = False) -> Held:
    """The entry at a position from 0; if `checked`, a rule error where a table has none."""
    if isinstance(items, Items):
        found = items.entries[-1]
        for at, entry in enumerate(items.entries[:-1]):
            here = code.equal(position, at)
            found = combine(lambda a, b, here=here: code.select(here, a, b), entry, found)
        return found
    type_ = items.type
    inner, most = (
        (type_.element, max(1, type_.longest))
        if isinstance(type_, ListOf)
        else (type_.value, size(type_.key))
    )
    rows = [() if row is MISSING else row for row in items.choices]
    if position.const is not None:
        at, index = position.const, items.index
        choices = [row[at] if at < len(row) else MISSING for row in rows]
    else:
        index = code.add(code.mul(items.index, most), position)
        choices = [entry for row in rows for entry in (*row, *[MISSING] * (most - len(row)))]
    if checked:
        code.fault_if(code.nonzero(code.lookup([int(c is MISSING) for c in choices], index)))
    return pick(code, inner, choices, index)


def widen(code: Flow, value: Held, type_: Type) -> Held:
    """A value in the form of a type that includes its own. Lists stay as they are."""
    if isinstance(value, Reg):
        if is_fraction(type_):
            return Ratio(value, code.const(1))
        if isinstance(type_, Maybe):
            return code.resize(value, 64)
    return value


def fit(code: Flow, value: Held, type_: Type) -> Held:
    """As `widen`, in the one shape that every value of the type has, so that they can be merged."""
    if not isinstance(type_, ListOf):
        return widen(code, value, type_)
    known = len(value.entries) if isinstance(value, Items) else value.type.longest
    entries = [
        entry_of(code, value, code.const(at))
        if at < known
        else constant(code, type_.element, MISSING)
        for at in range(max(1, type_.longest))
    ]
    return Items(length_of(code, value), tuple(fit(code, e, type_.element) for e in entries))


def zero(code: Flow, type_: Type) -> Held:
    """Some value of a type, in its one shape."""
    return fit(code, constant(code, type_, MISSING), type_)


def blank(code: Flow, type_: Type) -> Held:
    """The shape of a type, holding nothing yet."""
    return combine(lambda register: code.undefined(register.type), zero(code, type_))


def index_in(code: Flow, scalar: Type, value: Reg) -> Reg:
    """The position of a value in a scalar type; as unsigned, past the end if it has none there."""
    value = code.resize(value, 64)
    match scalar:
        case Number(lo):
            return code.sub(value, int(lo))
        case Maybe(Number(lo)):
            above = code.select(
                code.compare("slt", value, int(lo)), code.const(-1), code.sub(value, int(lo) - 1)
            )
            return code.select(code.equal(value, none_of(scalar)), code.const(0), above)
        case Maybe():
            return code.add(value, 1)
    return value


def value_in(code: Flow, scalar: Type, index: Reg) -> Reg:
    """The inverse of `index_in`."""
    match scalar:
        case Bool():
            return code.resize(index, 1)
        case Number(lo):
            return code.add(index, int(lo))
        case Maybe(Number(lo)):
            return code.select(code.nonzero(index), code.add(index, int(lo) - 1), none_of(scalar))
        case Maybe():
            return code.sub(index, 1)
    return index


def includes(outer: Type, inner: Type) -> bool:
    """Whether every value of one scalar type is a value of another of its kind."""
    if isinstance(outer, Maybe):
        return includes(outer.inner, inner.inner if isinstance(inner, Maybe) else inner)
    if isinstance(outer, Number) and isinstance(inner, Number):
        return inner.whole and outer.lo <= inner.lo and inner.hi <= outer.hi
    return not isinstance(inner, Maybe)


def locate(code: Flow, scalar: Type, value: Held, own_type: Type) -> tuple[Reg, Reg]:
    """The position of a value in a scalar type, and whether it has one."""
    whole = code.true
    if isinstance(value, Ratio):
        whole = code.equal(code.binary("srem", *value), 0)
        value = code.binary("sdiv", *value)
    index = index_in(code, scalar, value)
    if includes(scalar, own_type):
        return index, code.true
    return index, code.and_(whole, code.compare("ule", index, size(scalar) - 1))


def singleton(code: Flow, type_: SetOf, value: Held, own_type: Type) -> Reg:
    width = set_width(type_)
    index, within = locate(code, type_.element, value, own_type)
    if within.const and index.bit is not None and index.bit.bits == width:
        return index.bit
    bit = code.shl(code.resize(within, width), index)
    if bit.const is None and bit.cell is None and isinstance(type_.element, Enum):
        bit.cell = index
    return bit


def has_bit(code: Flow, mask: Reg, index: Reg) -> Reg:
    if index.bit is not None and index.bit.bits == mask.bits:
        return code.nonzero(code.and_(mask, index.bit))
    return code.resize(code.shr(mask, index), 1)


def decode(type_: Type, words: Iterator[int]) -> Value:
    """The Python value of one that was stored, in its `fit` shape, as signed words."""
    match type_:
        case SetOf():
            return sum(next(words) % 2**64 << at for at in range(0, set_width(type_), 64))
        case Direction():
            return next(words), next(words)
        case ListOf(element, longest):
            length = next(words)
            return tuple(decode(element, words) for _ in range(max(1, longest)))[:length]
        case Number(whole=False):
            return Fraction(next(words), next(words))
        case Maybe(inner):
            word = next(words)
            return None if word == none_of(type_) else decode(inner, iter((word,)))
        case Bool():
            return bool(next(words))
    return next(words)


def words_for(type_: Type) -> int:
    """How many words `decode` reads."""
    if isinstance(type_, ListOf):
        return 1 + max(1, type_.longest) * words_for(type_.element)
    if isinstance(type_, SetOf):
        return set_width(type_) // 64
    return 2 if isinstance(type_, Direction) or is_fraction(type_) else 1
