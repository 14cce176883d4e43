"""Whole numbers and exact fractions. A fraction that outgrows 64 bits is a fault."""

from __future__ import annotations

import math

from gdl.interpreter.native.flow import Flow, Held, combine
from gdl.interpreter.native.module import Reg
from gdl.interpreter.native.values import Ratio, is_fraction
from gdl.lang.types import LARGEST, Number, Type


def fits_a_word(type_: Type) -> bool:
    """Whether a type is whole numbers that need no check for overflow."""
    return isinstance(type_, Number) and type_.whole and max(-type_.lo, type_.hi) <= LARGEST


def checked(code: Flow, op: str, a: Reg, b: Reg) -> Reg:
    """`add`, `sub` or `mul`, with a fault on overflow."""
    if op == "mul" and 1 in (a.const, b.const):
        return code.mul(a, b)
    wide = code.binary(op, code.resize(a, 128, signed=True), code.resize(b, 128, signed=True))
    code.fault_if(code.compare("ult", code.const(2 * LARGEST, 128), code.add(wide, LARGEST)))
    return code.resize(wide, 64)


def as_ratio(code: Flow, value: Held) -> Ratio:
    return value if isinstance(value, Ratio) else Ratio(value, code.const(1))


def as_type(code: Flow, value: Ratio, type_: Type) -> Held:
    return value if is_fraction(type_) else code.binary("sdiv", *value)


def as_double(code: Flow, value: Held) -> Reg:
    if isinstance(value, Ratio):
        return code.binary("fdiv", *(as_double(code, part) for part in value))
    if value.signed is not None:
        return code.double(float(value.signed))
    return code.pure("double", f"sitofp {value} to double")


def absolute(code: Flow, value: Held) -> Held:
    if isinstance(value, Ratio):
        return Ratio(absolute(code, value.numerator), value.denominator)
    return code.select(code.compare("slt", value, 0), code.neg(value), value)


def _gcd(code: Flow, a: Reg, b: Reg) -> Reg:
    if a.signed is not None and b.signed is not None:
        return code.const(math.gcd(a.signed, b.signed))
    pair = code.tally((absolute(code, a), b))
    with code.loop() as done:
        a, b = pair.value
        code.jump_if(code.equal(b, 0), done)
        pair.value = (b, code.binary("urem", a, b))
    divisor: Reg = pair.take()[0]
    return divisor


def lowest_terms(code: Flow, value: Ratio) -> Ratio:
    divisor = _gcd(code, *value)
    return Ratio(*(_quotient(code, part, divisor) for part in value))


def _quotient(code: Flow, a: Reg, b: Reg) -> Reg:
    """`a / b` where `b` is known to divide `a`."""
    if a.signed is not None and b.signed:
        return code.const(a.signed // b.signed)
    return code.binary("sdiv", a, b)


def _tidy(code: Flow, value: Ratio) -> Ratio:
    """A small constant denominator is kept, since reducing costs more than it could save."""
    known = value.denominator.const
    return value if known is not None and known < 2**20 else lowest_terms(code, value)


def _over_common(code: Flow, a: Ratio, b: Ratio) -> tuple[Reg, Reg, Reg]:
    """Both numerators over the least common denominator, and that denominator."""
    shared = _gcd(code, a.denominator, b.denominator)
    for_a, for_b = _quotient(code, b.denominator, shared), _quotient(code, a.denominator, shared)
    return (
        checked(code, "mul", a.numerator, for_a),
        checked(code, "mul", b.numerator, for_b),
        checked(code, "mul", a.denominator, for_a),
    )


def basic(code: Flow, op: str, a: Held, b: Held, type_: Type) -> Held:
    """`add`, `sub` or `mul`."""
    assert isinstance(type_, Number)
    if isinstance(a, Reg) and isinstance(b, Reg) and type_.whole:
        if not fits_a_word(type_):
            return checked(code, op, a, b)
        return code.sub(a, b) if op == "sub" else code.binary(op, a, b)
    a, b = as_ratio(code, a), as_ratio(code, b)
    if op == "mul":
        result = Ratio(*(checked(code, "mul", x, y) for x, y in zip(a, b, strict=True)))
    else:
        x, y, denominator = _over_common(code, a, b)
        result = Ratio(checked(code, op, x, y), denominator)
    return as_type(code, _tidy(code, result), type_)


def divide(code: Flow, a: Held, b: Held, type_: Type) -> Held:
    top, bottom = as_ratio(code, b)
    code.fault_if(code.equal(top, 0))
    sign_moved = code.select(code.compare("slt", top, 0), code.neg(bottom), bottom)
    inverse = Ratio(sign_moved, code.const(1) if top.const == 0 else absolute(code, top))
    return basic(code, "mul", a, inverse, type_)


def floor_divide(code: Flow, a: Held, b: Held, types: tuple[Type, Type]) -> tuple[Reg, Reg | Ratio]:
    """Quotient and remainder, rounded as in Python."""
    dividend, divisor = types
    assert isinstance(dividend, Number)
    assert isinstance(divisor, Number)
    if isinstance(a, Ratio) or isinstance(b, Ratio):
        x, y, denominator = _over_common(code, as_ratio(code, a), as_ratio(code, b))
        anything = Number(-LARGEST, LARGEST)
        quotient, remainder = floor_divide(code, x, y, (anything, anything))
        assert isinstance(remainder, Reg)
        return quotient, Ratio(remainder, denominator)
    if divisor.lo <= 0 <= divisor.hi:
        code.fault_if(code.equal(b, 0))
    b = code.select(code.equal(b, 0), code.const(1), b)  # speculated code must not trap
    if a.signed is not None and b.signed is not None:
        return code.const(a.signed // b.signed), code.const(a.signed % b.signed)
    if dividend.lo >= 0 and divisor.lo >= 0:
        return code.binary("udiv", a, b), code.binary("urem", a, b)
    quotient, remainder = code.binary("sdiv", a, b), code.binary("srem", a, b)
    overshot = code.and_(code.nonzero(remainder), code.compare("slt", code.xor(remainder, b), 0))
    return (
        code.sub(quotient, code.resize(overshot, 64)),
        code.select(overshot, code.add(remainder, b), remainder),
    )


def compare(code: Flow, test: str, a: Held, b: Held) -> Reg:
    if isinstance(a, Ratio) or isinstance(b, Ratio):
        wide_a, wide_b = (
            [code.resize(part, 128, signed=True) for part in as_ratio(code, x)] for x in (a, b)
        )
        a, b = code.mul(wide_a[0], wide_b[1]), code.mul(wide_b[0], wide_a[1])
    bits = max(a.bits, b.bits, 64)
    return code.compare(test, code.resize(a, bits), code.resize(b, bits))


def extreme(code: Flow, op: str, a: Held, b: Held, type_: Type) -> Held:
    """`min` or `max`."""
    first = compare(code, "sle", a, b) if op == "min" else compare(code, "sle", b, a)
    if isinstance(a, Reg) and isinstance(b, Reg):
        return code.select(first, a, b)
    pair = as_ratio(code, a), as_ratio(code, b)
    return as_type(code, combine(lambda x, y: code.select(first, x, y), *pair), type_)
