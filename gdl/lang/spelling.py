"""How a value is written in a move's label: without spaces or commas."""

from __future__ import annotations

from gdl.lang.board import COMPASS
from gdl.lang.types import Bool, Direction, Enum, ListOf, Maybe, SetOf, Type, Value, members

_COMPASS_NAMES = {step: name for name, step in COMPASS.items()}


def spell(type_: Type, value: Value) -> str:
    if value is None:
        return "none"
    match type_:
        case Enum(_, names):
            return str(names[value])
        case Maybe(inner):
            return spell(inner, value)
        case Bool():
            return "true" if value else "false"
        case Direction():
            return _COMPASS_NAMES.get(value) or f"{value[0]}:{value[1]}"
        case SetOf(element):
            return "+".join(spell(element, member) for member in members(type_, value))
        case ListOf(element):
            return "+".join(spell(element, item) for item in value)
    return str(value)
