"""States as bytes, for files. Stored files depend on this, so it may never change.

A state is a row of fields: the mover, then the other variables in the order of their names. A map
is its entries in the order of its keys. A scalar is its position in its type, in as few bits as
hold the last position, and a set is a bit for each possible member. The first field takes the
lowest bits of the first byte.
"""

from __future__ import annotations

from collections.abc import Sequence

from gdl.lang.rules import Rules
from gdl.lang.types import MapOf, SetOf, Type, Value, index_of, size, value_at


class Encoding:
    """The encoding of one game's states, in `bits` bits and `size` bytes."""

    def __init__(self, rules: Rules) -> None:
        variables = rules.variables
        others = sorted(range(1, len(variables)), key=lambda index: variables[index].name)
        self._fields = [(i, variables[i].type, _width(variables[i].type)) for i in (0, *others)]
        self.bits = sum(width for _, _, width in self._fields)
        self.size = max(1, -(-self.bits // 8))

    def encode(self, state: Sequence[Value]) -> bytes:
        number = 0
        for index, type_, width in reversed(self._fields):
            number = number << width | _number(type_, state[index])
        return number.to_bytes(self.size, "little")

    def decode(self, code: bytes) -> tuple[Value, ...]:
        number, state = int.from_bytes(code, "little"), [None] * len(self._fields)
        for index, type_, width in self._fields:
            state[index] = _value(type_, number & (1 << width) - 1)
            number >>= width
        return tuple(state)


def _width(type_: Type) -> int:
    if isinstance(type_, MapOf):
        return size(type_.key) * _width(type_.value)
    return size(type_.element) if isinstance(type_, SetOf) else (size(type_) - 1).bit_length()


def _number(type_: Type, value: Value) -> int:
    if isinstance(type_, MapOf):
        width = _width(type_.value)
        return sum(_number(type_.value, entry) << width * key for key, entry in enumerate(value))
    return int(value) if isinstance(type_, SetOf) else index_of(type_, value)


def _value(type_: Type, number: int) -> Value:
    if isinstance(type_, MapOf):
        width = _width(type_.value)
        parts = (number >> width * key & (1 << width) - 1 for key in range(size(type_.key)))
        return tuple(_value(type_.value, part) for part in parts)
    return number if isinstance(type_, SetOf) else value_at(type_, number)
