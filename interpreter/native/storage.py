"""How a variable is kept: as a few *chunks* of bits, in registers or, if there are many, in memory.

A map of few values over cells is kept as bit planes, one for each bit of the value's number, so
that `where` takes a few instructions. Any other map has its entries side by side in words.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache, reduce
from itertools import combinations

from gdl.interpreter.native.builder import width_for
from gdl.interpreter.native.flow import Flow, Held
from gdl.interpreter.native.module import Reg
from gdl.interpreter.native.values import has_bit, index_in, value_in
from gdl.lang import limits
from gdl.lang.types import (
    Bool,
    Enum,
    Maybe,
    Number,
    SetOf,
    Type,
    Value,
    index_of,
    size,
    split_map,
    value_at,
)

_MOST_IN_REGISTERS = 16


def bits_for(leaf: Type) -> int:
    return size(leaf.element) if isinstance(leaf, SetOf) else (size(leaf) - 1).bit_length()


def to_number(code: Flow, leaf: Type, value: Reg) -> Reg:
    return value if isinstance(leaf, SetOf) else index_in(code, leaf, value)


def from_number(code: Flow, leaf: Type, number: Reg) -> Reg:
    return number if isinstance(leaf, SetOf) else value_in(code, leaf, number)


@cache
def storage_of(type_: Type) -> Storage:
    keys, leaf = split_map(type_)
    inner = leaf.inner if isinstance(leaf, Maybe) else leaf
    if keys and not isinstance(leaf, SetOf):
        few_values = not isinstance(inner, Number) or bits_for(leaf) <= 2
        over_cells = isinstance(keys[-1], Enum) and keys[-1].name == "cell"
        flags = isinstance(leaf, Bool) and size(keys[-1]) <= limits.VALUES  # as wide as any set
        if flags or (over_cells and few_values and bits_for(leaf) <= 5):
            return Planes(keys, leaf)
    return Packed(keys, leaf)


class Storage:
    """Chunks come in `groups` of `per_group`. A *row* is a choice of every key but the last."""

    groups: int
    per_group: int
    width: int  # of the register that holds a chunk

    def __init__(self, keys: tuple[Type, ...], leaf: Type) -> None:
        self.keys, self.leaf = keys, leaf
        self.bits = max(1, bits_for(leaf))
        self.columns = size(keys[-1]) if keys else 1
        self.rows = math.prod(map(size, keys[:-1]))

    @property
    def chunks(self) -> int:
        return self.groups * self.per_group

    @property
    def words(self) -> int:
        return self.chunks * self.width // 64

    @property
    def in_memory(self) -> bool:
        return bool(self.keys) and self.chunks > _MOST_IN_REGISTERS

    def used_bits(self, chunk: int) -> int:
        raise NotImplementedError

    def positions(self, row: int, column: int) -> list[tuple[int, int, int]]:
        """Where an entry's number lies, lowest bits first: chunk, first bit, how many."""
        raise NotImplementedError

    def read(self, code: Flow, held: Held, row: Reg, column: Reg) -> Reg:
        """The number of an entry."""
        raise NotImplementedError

    def write(self, code: Flow, held: Held, row: Reg, column: Reg, number: Reg) -> Held:
        raise NotImplementedError

    def where(self, code: Flow, held: Held, row: Reg, number: Reg) -> Reg:
        width = width_for(self.columns)
        found = code.tally(code.const(0, width))
        with code.counting(code.const(0), code.const(self.columns - 1)) as column:
            hit = code.equal(self.read(code, held, row, column), number)
            found.value = code.or_(found.value, code.shl(code.resize(hit, width), column))
        result: Reg = found.take()
        return result

    def fill(self, code: Flow, held: Held, row: Reg, region: Reg, number: Reg) -> Held:
        changing = code.tally(held)
        with code.each_bit(region) as column:
            changing.value = self.write(code, changing.value, row, column, number)
        return changing.take()

    def empty(self, code: Flow) -> Held:
        """Room for a local map."""
        zero = code.const(0, self.width)
        if not self.in_memory:
            return (zero,) * self.chunks
        space = code.allocate(self.words)
        with code.counting(code.const(0), code.const(self.words - 1)) as word:
            code.store(space, word, code.const(0))
        return space

    def row_of(self, code: Flow, keys: Sequence[Reg]) -> Reg:
        row = code.const(0)
        for type_, key in zip(self.keys[:-1], keys, strict=False):
            row = code.add(code.mul(row, size(type_)), index_in(code, type_, key))
        return row

    def chunk(self, code: Flow, held: Held, group: Reg, within: Reg) -> Reg:
        if self.in_memory:
            return code.load(held, self._word(code, group, within), f"i{self.width}")
        found = code.undefined(f"i{self.width}")
        for here, chunk in zip(self._tests(code, group, within), held, strict=True):
            found = code.select(here, chunk, found)
        return found

    def change(
        self, code: Flow, held: Held, group: Reg, within: Reg, how: Callable[[Reg], Reg]
    ) -> Held:
        new = how(self.chunk(code, held, group, within))
        if self.in_memory:
            code.store(held, self._word(code, group, within), new)
            return held
        tests = self._tests(code, group, within)
        return tuple(code.select(here, new, old) for here, old in zip(tests, held, strict=True))

    def _tests(self, code: Flow, group: Reg, within: Reg) -> list[Reg]:
        def matches(index: Reg, count: int) -> list[Reg]:
            return [code.equal(index, i) for i in range(count)] if count > 1 else [code.true]

        inner = matches(within, self.per_group)
        return [code.and_(a, b) for a in matches(group, self.groups) for b in inner]

    def _word(self, code: Flow, group: Reg, within: Reg) -> Reg:
        index = code.least(code.add(code.mul(group, self.per_group), within), self.chunks - 1)
        return code.mul(index, self.width // 64)

    def encode(self, value: Value) -> list[int]:
        """The chunks of a Python value."""
        entries = [value]
        for _ in self.keys:
            entries = [entry for inner in entries for entry in inner]
        chunks = [0] * self.chunks
        for at, entry in enumerate(entries):
            number = entry if isinstance(self.leaf, SetOf) else index_of(self.leaf, entry)
            if number:
                for chunk, first, count in self.positions(*divmod(at, self.columns)):
                    chunks[chunk] |= (number & (1 << count) - 1) << first
                    number >>= count
        return chunks

    def decode(self, chunks: Sequence[int]) -> Value:
        entries: list[Value] = []
        for at in range(self.rows * self.columns):
            number = 0
            for chunk, first, count in reversed(self.positions(*divmod(at, self.columns))):
                number = number << count | chunks[chunk] >> first & (1 << count) - 1
            entries.append(number if isinstance(self.leaf, SetOf) else value_at(self.leaf, number))
        for count in map(size, reversed(self.keys)):
            entries = [tuple(entries[at : at + count]) for at in range(0, len(entries), count)]
        return entries[0]


class Planes(Storage):
    def __init__(self, keys: tuple[Type, ...], leaf: Type) -> None:
        super().__init__(keys, leaf)
        self.groups, self.per_group, self.width = self.rows, self.bits, width_for(self.columns)

    def used_bits(self, chunk: int) -> int:
        return self.columns

    def positions(self, row: int, column: int) -> list[tuple[int, int, int]]:
        return [(row * self.bits + plane, column, 1) for plane in range(self.bits)]

    def _planes(self, code: Flow, held: Held, row: Reg) -> list[Reg]:
        return [self.chunk(code, held, row, code.const(plane)) for plane in range(self.bits)]

    def read(self, code: Flow, held: Held, row: Reg, column: Reg) -> Reg:
        digits = (has_bit(code, plane, column) for plane in self._planes(code, held, row))
        return code.union((code.shl(code.resize(d, 64), at) for at, d in enumerate(digits)), 64)

    def write(self, code: Flow, held: Held, row: Reg, column: Reg, number: Reg) -> Held:
        bit = column.bit
        if bit is None or bit.bits != self.width:
            bit = code.shl(code.const(1, self.width), column)
        return self.fill(code, held, row, bit, number)

    def fill(self, code: Flow, held: Held, row: Reg, region: Reg, number: Reg) -> Held:
        for plane in range(self.bits):

            def paint(old: Reg, plane: int = plane) -> Reg:
                digit = code.resize(code.shr(number, plane), 1)
                if digit.const:
                    return code.or_(old, region)
                painted = code.and_(region, code.spread(digit, self.width))
                return code.or_(code.without(old, region), painted)

            held = self.change(code, held, row, code.const(plane), paint)
        return held

    def where(self, code: Flow, held: Held, row: Reg, number: Reg) -> Reg:
        planes = self._planes(code, held, row)
        everywhere = code.const((1 << self.columns) - 1, self.width)
        if number.const is None:
            digits = (code.resize(code.shr(number, at), 1) for at in range(self.bits))
            differing = map(code.xor, planes, (code.spread(d, self.width) for d in digits))
            return code.without(everywhere, code.union(differing, self.width))
        telling = self._telling_planes(number.const)
        ones = [planes[at] for at in telling if number.const >> at & 1]
        zeros = [planes[at] for at in telling if not number.const >> at & 1]
        return code.without(reduce(code.and_, ones or [everywhere]), code.union(zeros, self.width))

    def _telling_planes(self, number: int) -> tuple[int, ...]:
        """The fewest planes that tell a number from every other that an entry can have."""
        others = [other ^ number for other in range(size(self.leaf)) if other != number]
        for count in range(self.bits):
            for planes in combinations(range(self.bits), count):
                if all(any(differing >> at & 1 for at in planes) for differing in others):
                    return planes
        return tuple(range(self.bits))


class Packed(Storage):
    """Short rows share a word, long ones take several, and no entry straddles two."""

    def __init__(self, keys: tuple[Type, ...], leaf: Type) -> None:
        super().__init__(keys, leaf)
        self.width = width_for(self.bits)
        self.per_chunk = min(self.columns, self.width // self.bits)  # entries of one row
        self.per_group = -(-self.columns // self.per_chunk)
        self.rows_together = max(1, self.width // self.bits // self.columns)
        self.groups = -(-self.rows // self.rows_together)

    def used_bits(self, chunk: int) -> int:
        if not self.keys:
            return bits_for(self.leaf)  # which is none at all for a puzzle's mover
        group, within = divmod(chunk, self.per_group)
        rows = min(self.rows_together, self.rows - group * self.rows_together)
        return rows * min(self.per_chunk, self.columns - within * self.per_chunk) * self.bits

    def positions(self, row: int, column: int) -> list[tuple[int, int, int]]:
        group, shared = divmod(row, self.rows_together)
        within, slot = divmod(column, self.per_chunk)
        first = (shared * self.columns + slot) * self.bits
        return [(group * self.per_group + within, first, self.bits)]

    def _find(self, code: Flow, row: Reg, column: Reg) -> tuple[Reg, Reg, Reg]:
        """As `positions`: the group, the chunk within it, and the first bit."""

        def split(index: Reg, each: int, parts: int) -> tuple[Reg, Reg]:
            if parts == 1:
                return code.const(0), index
            if each == 1:
                return index, code.const(0)
            return code.binary("udiv", index, each), code.binary("urem", index, each)

        group, shared = split(row, self.rows_together, self.groups)
        within, slot = split(column, self.per_chunk, self.per_group)
        return group, within, code.mul(code.add(code.mul(shared, self.columns), slot), self.bits)

    def read(self, code: Flow, held: Held, row: Reg, column: Reg) -> Reg:
        group, within, first = self._find(code, row, column)
        return code.and_(code.shr(self.chunk(code, held, group, within), first), 2**self.bits - 1)

    def write(self, code: Flow, held: Held, row: Reg, column: Reg, number: Reg) -> Held:
        group, within, first = self._find(code, row, column)
        old = self.read(code, held, row, column)
        difference = code.shl(code.sub(number, old), first)  # so that `+= 1` is one addition
        return self.change(code, held, group, within, lambda chunk: code.add(chunk, difference))

    def where(self, code: Flow, held: Held, row: Reg, number: Reg) -> Reg:
        """Compare a whole word of entries at once, and gather one bit from each."""
        if self.width > 64 or self.per_group > 8:
            return super().where(code, held, row, number)
        width, found = width_for(self.columns), []
        for start in range(0, self.columns, self.per_chunk):
            count = min(self.per_chunk, self.columns - start)
            group, within, first = self._find(code, row, code.const(start))
            ones = sum(1 << at * self.bits for at in range(count))
            tops = ones << self.bits - 1
            entries = code.shr(self.chunk(code, held, group, within), first)
            differing = code.xor(entries, code.mul(number, ones))
            carried = code.add(code.and_(differing, tops - ones), tops - ones)
            equal = code.not_(code.or_(carried, differing))
            if code.module.has_bit_deposit:
                hits = code.intrinsic("x86.bmi.pext.64", "i64", equal, code.const(tops))
            else:
                spaced = (code.shr(equal, (at + 1) * self.bits - 1 - at) for at in range(count))
                hits = code.union((code.and_(bits, 1 << at) for at, bits in enumerate(spaced)), 64)
            found.append(code.shl(code.resize(hits, width), start))
        return code.union(found, width)
