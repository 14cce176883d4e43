"""The native form of each of `gdl.lang.operations.OPERATIONS`."""

from __future__ import annotations

from collections.abc import Sequence

from gdl.interpreter.native import arithmetic
from gdl.interpreter.native.flow import Flow, Held
from gdl.interpreter.native.geometry import Geometry
from gdl.interpreter.native.module import Reg
from gdl.interpreter.native.values import (
    Items,
    Ratio,
    entry_of,
    fit,
    has_bit,
    includes,
    index_in,
    is_fraction,
    length_of,
    locate,
    none_of,
    set_width,
    singleton,
    value_in,
    widen,
)
from gdl.lang.nodes import Op
from gdl.lang.types import Bool, ListOf, MapOf, Maybe, Number, SetOf, Type, size

SET_OPERATIONS = {
    "union": Flow.or_,
    "intersection": Flow.and_,
    "difference": Flow.without,
    "symmetric_difference": Flow.xor,
}


def apply(code: Flow, geometry: Geometry | None, node: Op, operands: Sequence[Held]) -> Held:
    name, type_ = node.name, node.type
    types = [operand.type for operand in node.operands]
    if name in SET_OPERATIONS:
        return SET_OPERATIONS[name](code, *operands)
    match name, operands, type_:
        case "not", [a], _:
            return code.not_(a)
        case "eq", [a, b], _:
            return _equal(code, a, b, *types)
        case "lt" | "le", [a, b], _:
            return arithmetic.compare(code, f"s{name}", a, b)
        case "add" | "sub" | "mul", [a, b], _:
            return arithmetic.basic(code, name, a, b, type_)
        case "div", [a, b], _:
            return arithmetic.divide(code, a, b, type_)
        case "floordiv" | "mod", [a, b], _:
            both = arithmetic.floor_divide(code, a, b, (types[0], types[1]))
            return _as_number(code, both[name == "mod"], type_)
        case "abs", [a], _:
            return _as_number(code, arithmetic.absolute(code, a), type_)
        case "min" | "max", [a, b], _:
            return _as_number(code, arithmetic.extreme(code, name, a, b, type_), type_)
        case "convert", [a], _:
            return convert(code, a, types[0], type_)
        case "rotate", [a, places], _:
            return _rotate(code, a, places, types[1], size(type_))
        case "singleton", [a], SetOf() as set_type:
            return singleton(code, set_type, a, types[0])
        case "member", [a, mask], _:
            assert isinstance(types[1], SetOf)
            index, within = locate(code, types[1].element, a, types[0])
            return code.and_(within, has_bit(code, mask, index))
        case "count", [mask], _:
            return code.popcount(mask)
        case "direction", _, _:
            return tuple(operands)
        case "columns" | "rows", [direction], _:
            return direction[name == "rows"]
        case "list", _, ListOf(element):
            return Items(code.const(len(operands)), tuple(fit(code, a, element) for a in operands))
        case "size", [items], _:
            return length_of(code, items)
        case "item", [items, key], _:
            return _item(code, items, key, *types)
        case "length", _, _:
            operands = [*operands, type_]
    return getattr(geometry, name)(*operands)


def _as_number(code: Flow, value: Held, type_: Type) -> Held:
    if isinstance(value, Ratio):
        return arithmetic.as_type(code, value, type_)
    return widen(code, value, type_)


def _equal(code: Flow, a: Held, b: Held, type_a: Type, type_b: Type) -> Reg:
    if type(a) is tuple:
        return code.and_(*map(code.equal, a, b))
    if (
        isinstance(type_a, Maybe)
        and isinstance(type_b, Maybe)
        and none_of(type_a) != none_of(type_b)
    ):
        return code.and_(code.equal(a, none_of(type_a)), code.equal(b, none_of(type_b)))
    return arithmetic.compare(code, "eq", a, b)


def _rotate(code: Flow, value: Reg, places: Reg, places_type: Type, count: int) -> Reg:
    _, forward = arithmetic.floor_divide(
        code, places, code.const(count), (places_type, Number(count, count))
    )
    assert isinstance(forward, Reg)
    if count == 2:
        return code.xor(value, forward)
    total = code.add(value, forward)
    return code.select(code.compare("ult", total, count), total, code.sub(total, count))


def _item(code: Flow, items: Held, key: Held, container: Type, key_type: Type) -> Held:
    if isinstance(container, MapOf):
        position, within = locate(code, container.key, key, key_type)
    else:
        position, length = code.sub(key, 1), length_of(code, items)
        certain = length.const is not None and includes(Number(1, length.const), key_type)
        within = code.true if certain else code.compare("ult", position, length)
    code.fault_if(code.not_(within))
    return entry_of(code, items, position, checked=isinstance(container, MapOf))


def convert(code: Flow, value: Held, source: Type, target: Type) -> Held:
    if isinstance(source, SetOf):
        assert isinstance(target, SetOf)
        return _convert_set(code, value, source.element, target)
    if is_fraction(target):
        if isinstance(source, Maybe):
            code.fault_if(code.equal(value, none_of(source)))
        return widen(code, value, target)
    if isinstance(source, Maybe) and isinstance(target, Maybe):
        value = code.select(code.equal(value, none_of(source)), code.const(none_of(target)), value)
    _, within = locate(code, target, value, source)
    code.fault_if(code.not_(within))
    if isinstance(value, Ratio):
        return code.binary("sdiv", *value)
    return code.resize(value, 1 if isinstance(target, Bool) else 64)


def _convert_set(code: Flow, mask: Reg, element: Type, target: SetOf) -> Reg:
    width, wanted = set_width(target), target.element
    if isinstance(element, Number) and isinstance(wanted, Number):
        places = int(element.lo - wanted.lo)
        fitting = sum(1 << at for at in range(size(element)) if 0 <= at + places < size(wanted))
        if not includes(wanted, element):
            code.fault_if(code.nonzero(code.and_(mask, ~fitting)))
        return code.resize(code.slide(code.resize(mask, max(width, mask.bits)), places), width)
    if mask.const == 0:
        return code.const(0, width)
    converted = code.tally(code.const(0, width))
    with code.each_bit(mask) as position:
        member = convert(code, value_in(code, element, position), element, wanted)
        bit = code.shl(code.const(1, width), index_in(code, wanted, member))
        converted.value = code.or_(converted.value, bit)
    result: Reg = converted.take()
    return result
