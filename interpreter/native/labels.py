"""A hash of a label's text, computed without the text: the native twin of `gdl.lang.spelling`.

The hash is a polynomial in the text's bytes, so it does not depend on where the parts meet.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager

from gdl.interpreter.native.arithmetic import absolute, lowest_terms
from gdl.interpreter.native.emitter import Emitter
from gdl.interpreter.native.flow import Flow, Held
from gdl.interpreter.native.module import Reg
from gdl.interpreter.native.values import (
    Ratio,
    entry_of,
    index_in,
    length_of,
    none_of,
    value_in,
)
from gdl.lang.nodes import Expr
from gdl.lang.spelling import spell
from gdl.lang.types import (
    DIRECTION,
    Direction,
    ListOf,
    Maybe,
    Number,
    SetOf,
    Type,
    is_scalar,
    size,
    value_at,
)

_BASE = 0x9E3779B97F4A7C15
_TABLED_NUMBERS = 256


def text_hash(text: str) -> int:
    result = 0
    for byte in text.encode():
        result = (result * _BASE + byte) % 2**64
    return result


def label_hash(emitter: Emitter, label: Sequence[str | Expr]) -> Reg:
    text = _Text(emitter.code)
    for part in label:
        if isinstance(part, str):
            text.write(part)
        else:
            text.spell(part.type, emitter.value(part))
    result: Reg = text.hash.take()
    return result


class _Text:
    def __init__(self, code: Flow) -> None:
        self.code = code
        self.hash = code.tally(code.const(0))

    def _append(self, hash_: Reg, scale: Reg) -> None:
        self.hash.value = self.code.add(self.code.mul(self.hash.value, scale), hash_)

    def write(self, text: str) -> None:
        self._write_one([text], self.code.const(0))

    def _write_one(self, texts: Sequence[str], index: Reg) -> None:
        scales = [pow(_BASE, len(text.encode()), 2**64) for text in texts]
        hashes = list(map(text_hash, texts))
        self._append(self.code.lookup(hashes, index), self.code.lookup(scales, index))

    def spell(self, type_: Type, value: Held) -> None:
        code = self.code
        inner = type_.inner if isinstance(type_, Maybe) else type_
        if is_scalar(type_) and (not isinstance(inner, Number) or size(type_) <= _TABLED_NUMBERS):
            names = [spell(type_, value_at(type_, at)) for at in range(size(type_))]
            self._write_one(names, index_in(code, type_, value))
        elif isinstance(type_, Maybe):
            absent = code.equal(value, none_of(type_))
            code.when(absent, lambda: self.write("none"), lambda: self._number(value))
        elif isinstance(type_, Direction):
            self._direction(*value)
        elif isinstance(type_, SetOf):
            self._joined(type_, value, code.each_bit(value))
        elif isinstance(type_, ListOf):
            last = code.sub(length_of(code, value), 1)
            self._joined(type_, value, code.counting(code.const(0), last))
        elif isinstance(value, Ratio):
            top, bottom = lowest_terms(code, value)
            self._number(top)
            code.when(code.compare("ne", bottom, 1), lambda: self._after("/", bottom))
        else:
            self._number(value)

    def _joined(
        self, type_: SetOf | ListOf, value: Held, positions: AbstractContextManager[Reg]
    ) -> None:
        code = self.code
        begun = code.tally(code.const(0))
        with positions as at:
            self._write_one(["", "+"], begun.value)
            begun.value = code.const(1)
            listed = isinstance(type_, ListOf)
            member = entry_of(code, value, at) if listed else value_in(code, type_.element, at)
            self.spell(type_.element, member)
        begun.take()

    def _direction(self, dx: Reg, dy: Reg) -> None:
        code = self.code
        x, y = code.add(dx, 1), code.add(dy, 1)
        near = code.and_(code.compare("ult", x, 3), code.compare("ult", y, 3))
        steps = [(a, b) for a in (-1, 0, 1) for b in (-1, 0, 1)]

        def far() -> None:
            self._number(dx)
            self._after(":", dy)

        names = [spell(DIRECTION, step) for step in steps]
        code.when(near, lambda: self._write_one(names, code.add(code.mul(x, 3), y)), far)

    def _after(self, mark: str, number: Reg) -> None:
        self.write(mark)
        self._number(number)

    def _number(self, number: Reg) -> None:
        code = self.code
        self._write_one(["", "-"], code.resize(code.compare("slt", number, 0), 64))
        digits = code.tally((absolute(code, number), code.const(0), code.const(1)))
        with code.loop() as done:  # from the last digit to the first
            rest, hash_, scale = digits.value
            digit = code.add(code.binary("urem", rest, 10), ord("0"))
            rest = code.binary("udiv", rest, 10)
            digits.value = (rest, code.add(hash_, code.mul(digit, scale)), code.mul(scale, _BASE))
            code.jump_if(code.equal(rest, 0), done)
        self._append(*digits.take()[1:])
