"""Straight-line instructions, with constants folded and repeats shared as they are written."""

from __future__ import annotations

import operator
import struct
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import reduce

from gdl.interpreter.native.module import Block, Module, Reg


class Abandon(Exception):
    """The code being tried has broken its `Limits`."""


@dataclass(frozen=True)
class Limits:
    size: float = float("inf")  # of the function, in instructions
    work: float = float("inf")  # of the compiler, counting what it folded or took back
    straight: bool = False  # no branches and no stores
    safe: bool = False  # no rule errors


_FOLD: dict[str, Callable[[int, int], int]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "and": operator.and_,
    "or": operator.or_,
    "xor": operator.xor,
    "shl": operator.lshift,
    "lshr": operator.rshift,
    "udiv": operator.floordiv,
    "urem": operator.mod,
}
_COMMUTATIVE = {"add", "mul", "and", "or", "xor"}
_COMPARE = {"eq": operator.eq, "ne": operator.ne, "lt": operator.lt, "le": operator.le}


def width_for(bits: int) -> int:
    """The width of the register that holds so many bits: whole words."""
    return max(1, -(-bits // 64)) * 64


class Builder:
    def __init__(self, module: Module) -> None:
        self.module = module
        self.optimisations = module.optimisations
        self.entry = Block("entry")
        self.blocks = [self.entry]
        self.block = self.entry
        self.dominators = [self.entry]
        self.limits = Limits()
        self.size = self.work = self._names = 0
        self._constants: dict[tuple[str, str], Reg] = {}
        self._integers: dict[tuple[int, int], Reg] = {}
        self._shared: dict[str, list[tuple[Reg, Block, int, str]]] = {}
        self.true, self.false = self.const(1, 1), self.const(0, 1)

    def name(self, prefix: str) -> str:
        self._names += 1
        return f"{prefix}{self._names}"

    def tick(self) -> None:
        self.work += 1
        if self.work > self.limits.work or self.size > self.limits.size:
            raise Abandon

    def literal(self, type_: str, text: str, const: int | None = None) -> Reg:
        if (type_, text) not in self._constants:
            self._constants[type_, text] = Reg(type_, text, const)
        return self._constants[type_, text]

    def const(self, value: int, bits: int = 64) -> Reg:
        known = self._integers.get((value, bits))
        if known is None:
            unsigned = value & (1 << bits) - 1
            known = self._integers[value, bits] = self.literal(f"i{bits}", str(unsigned), unsigned)
        return known

    def double(self, value: float) -> Reg:
        return self.literal("double", "0x" + struct.pack(">d", value).hex())

    def undefined(self, type_: str) -> Reg:
        return self.literal(type_, "undef")

    def emit(self, type_: str, text: str) -> Reg:
        """An instruction whose result may differ each time, such as a load."""
        self.size += 1
        self.tick()
        result = Reg(type_, self.name("%r"))
        self.block.lines.append(f"{result.text} = {text}")
        return result

    def pure(self, type_: str, text: str) -> Reg:
        """An instruction, or an equal one that is sure to have run already."""
        earlier = self._shared.setdefault(text, [])
        for result, block, at, line in reversed(earlier[-4:]):
            dominates = self.dominators[block.depth : block.depth + 1] == [block]
            if dominates and at < len(block.lines) and block.lines[at] is line:
                return result
        result = self.emit(type_, text)
        if self.optimisations.share:
            lines = self.block.lines
            earlier.append((result, self.block, len(lines) - 1, lines[-1]))
        return result

    def effect(self, text: str) -> None:
        if self.limits.straight:
            raise Abandon
        self.size += 1
        self.block.lines.append(text)

    def intrinsic(self, name: str, result: str, *operands: Reg) -> Reg:
        self.module.declare(f"@llvm.{name}", result, [operand.type for operand in operands])
        return self.pure(result, f"call {result} @llvm.{name}({', '.join(map(str, operands))})")

    def like(self, model: Reg, value: Reg | int) -> Reg:
        return self.const(value, model.bits) if isinstance(value, int) else value

    def binary(self, op: str, a: Reg, other: Reg | int) -> Reg:
        b = self.like(a, other)
        if a.const is not None and b.const is not None and op in _FOLD:
            return self.const(_FOLD[op](a.const, b.const), a.bits)
        if op in _COMMUTATIVE and (a.const is not None or (b.const is None and a.text > b.text)):
            a, b = b, a
        if (simpler := self._simplify(op, a, b)) is not None:
            return simpler
        result = self.pure(a.type, f"{op} {a}, {b.text}")
        result.op, result.args = op, (a, b)
        return result

    def _simplify(self, op: str, a: Reg, b: Reg) -> Reg | None:
        if not a.bits:
            return None
        ones = (1 << a.bits) - 1
        if b.const is not None:
            neutral = {"and": ones, "mul": 1, "udiv": 1, "sdiv": 1}.get(op, 0)
            if b.const == neutral and op not in ("urem", "srem"):
                return a
            if (op, b.const) in (("and", 0), ("mul", 0), ("or", ones)):
                return b
            if op in _COMMUTATIVE and a.op == op and a.args[1].const is not None:
                return self.binary(op, a.args[0], self.binary(op, a.args[1], b))
        if a.const == 0 and op in ("shl", "lshr"):
            return a
        if op in ("and", "or"):
            if a is b:
                return a
            for kept, other in ((a, b), (b, a)):
                removed = _negated(other)
                if removed is kept:
                    return self.const(0 if op == "and" else ones, a.bits)
                if op == "and" and removed and removed.inside and _apart(removed.inside, kept):
                    return kept
        return None

    def add(self, a: Reg, b: Reg | int) -> Reg:
        return self.binary("add", a, b)

    def sub(self, a: Reg, b: Reg | int) -> Reg:
        b = self.like(a, b)
        return self.binary("sub", a, b) if b.const is None else self.add(a, -b.const)

    def mul(self, a: Reg, b: Reg | int) -> Reg:
        return self.binary("mul", a, b)

    def neg(self, a: Reg) -> Reg:
        return self.binary("sub", self.const(0, a.bits), a)

    def and_(self, a: Reg, b: Reg | int) -> Reg:
        return self.binary("and", a, b)

    def or_(self, a: Reg, b: Reg | int) -> Reg:
        return self.binary("or", a, b)

    def xor(self, a: Reg, b: Reg | int) -> Reg:
        return self.binary("xor", a, b)

    def not_(self, a: Reg) -> Reg:
        return self.xor(a, -1)

    def without(self, a: Reg, b: Reg) -> Reg:
        return self.and_(a, self.not_(b))

    def union(self, parts: Iterable[Reg], bits: int) -> Reg:
        return reduce(self.or_, parts, self.const(0, bits))

    def shl(self, a: Reg, places: Reg | int) -> Reg:
        return self._shift("shl", a, places)

    def shr(self, a: Reg, places: Reg | int) -> Reg:
        return self._shift("lshr", a, places)

    def slide(self, a: Reg, places: int) -> Reg:
        """Shift towards the high bits, or the low ones if `places` is negative."""
        return self.shl(a, places) if places >= 0 else self.shr(a, -places)

    def _shift(self, op: str, a: Reg, places: Reg | int) -> Reg:
        if isinstance(places, Reg) and places.const is not None:
            places = places.const
        if isinstance(places, int):
            return self.binary(op, a, places) if places < a.bits else self.const(0, a.bits)
        # LLVM leaves an overlong shift undefined, and speculated code may ask for one.
        places = self.and_(places, 63) if a.bits == 64 else self.least(places, a.bits - 1)
        return self.binary(op, a, self.resize(places, a.bits))

    def compare(self, test: str, a: Reg, other: Reg | int) -> Reg:
        """`test` is one of LLVM's: `eq`, `ne`, `slt`, `sle`, `ult`, `ule`."""
        b = self.like(a, other)
        x, y = (a.signed, b.signed) if test[0] == "s" else (a.const, b.const)
        if a is b:
            x = y = 0
        if x is not None and y is not None:
            return self.const(_COMPARE[test[-2:]](x, y), 1)
        if test == "ne":
            return self.not_(self.compare("eq", a, b))
        return self.pure("i1", f"icmp {test} {a}, {b.text}")

    def equal(self, a: Reg, b: Reg | int) -> Reg:
        return self.compare("eq", a, b)

    def nonzero(self, a: Reg) -> Reg:
        return self.compare("ne", a, 0)

    def select(self, condition: Reg, a: Reg, other: Reg | int) -> Reg:
        b = self.like(a, other)
        if condition.const is not None:
            return a if condition.const else b
        if a is b or b.text == "undef":
            return a
        if a.text == "undef":
            return b
        if a.bits == 1 and (a.const is not None or b.const is not None):
            return self.or_(self.and_(condition, a), self.without(b, condition))
        return self.pure(a.type, f"select {condition}, {a}, {b}")

    def least(self, a: Reg, b: Reg | int) -> Reg:
        """The unsigned minimum."""
        return self.select(self.compare("ult", a, b), a, b)

    def resize(self, a: Reg, bits: int, signed: bool = False) -> Reg:
        if a.bits == bits:
            return a
        if a.const is not None:
            negative = signed and a.const >> a.bits - 1
            return self.const(a.const - (1 << a.bits) if negative else a.const, bits)
        op = "trunc" if bits < a.bits else "sext" if signed else "zext"
        return self.pure(f"i{bits}", f"{op} {a} to i{bits}")

    def spread(self, condition: Reg, bits: int) -> Reg:
        """All ones if the condition holds, else zero."""
        return self.resize(condition, bits, signed=True)

    def words(self, a: Reg) -> list[Reg]:
        return [self.resize(self.shr(a, at), 64) for at in range(0, a.bits, 64)]

    def popcount(self, a: Reg) -> Reg:
        if a.const is not None:
            return self.const(a.const.bit_count())
        return reduce(self.add, (self.intrinsic("ctpop.i64", "i64", w) for w in self.words(a)))

    def lowest(self, a: Reg) -> Reg:
        """The position of the lowest set bit, or the width if there is none."""
        if a.const is not None:
            return self.const((a.const & -a.const).bit_length() - 1 if a.const else a.bits)
        return self.resize(self.intrinsic(f"cttz.{a.type}", a.type, a, self.false), 64)

    def highest(self, a: Reg) -> Reg:
        """The position of the highest set bit, or -1 if there is none."""
        zeros = self.resize(self.intrinsic(f"ctlz.{a.type}", a.type, a, self.false), 64)
        return self.sub(self.const(a.bits - 1), zeros)

    def lookup(self, entries: Sequence[int], index: Reg, bits: int = 64) -> Reg:
        """An entry of a constant table. An index past the end gives the last."""
        if index.const is not None or min(entries) == max(entries):
            return self.const(entries[min(index.const or 0, len(entries) - 1)], bits)
        reach = max(max(entries), -min(entries) - 1).bit_length()
        stored = next((size for size in (8, 16, 32) if reach < size and bits == 64), bits)
        table = Reg("ptr", self.module.table(stored, entries))
        offset = self.mul(self.least(index, len(entries) - 1), stored // 8)
        at = self.pure("ptr", f"getelementptr i8, {table}, {offset}")
        entry = self.pure(f"i{stored}", f"load i{stored}, {at}, align {min(stored // 8, 8)}")
        return self.resize(entry, bits, signed=True)

    def allocate(self, words: int) -> Reg:
        space = Reg("ptr", self.name("%space"))
        self.entry.lines.append(f"{space.text} = alloca [{words} x i64], align 8")
        return space

    def at(self, base: Reg, word: Reg | int) -> Reg:
        offset = self.const(word) if isinstance(word, int) else word
        return (
            base if offset.const == 0 else self.pure("ptr", f"getelementptr i64, {base}, {offset}")
        )

    def load(self, base: Reg, word: Reg | int = 0, type_: str = "i64") -> Reg:
        return self.emit(type_, f"load {type_}, {self.at(base, word)}, align 8")

    def store(self, base: Reg, word: Reg | int, value: Reg) -> None:
        self.effect(f"store {value}, {self.at(base, word)}, align 8")

    def copy(self, target: Reg, source: Reg, words: int) -> None:
        self.module.declare("@llvm.memmove.p0.p0.i64", "void", ["ptr", "ptr", "i64", "i1"])
        self.effect(f"call void @llvm.memmove.p0.p0.i64({target}, {source}, i64 {8 * words}, i1 0)")


def _negated(a: Reg) -> Reg | None:
    return a.args[0] if a.op == "xor" and a.args[1].const == (1 << a.bits) - 1 else None


def _apart(a: Reg, b: Reg, effort: int = 5) -> bool:
    """Whether the way `a` was computed shows that it has no bit in common with `b`."""
    if (removed := _negated(a)) is not None:
        return removed is b or (removed.op == "or" and b in removed.args)
    return effort > 0 and a.op == "and" and any(_apart(part, b, effort - 1) for part in a.args)
