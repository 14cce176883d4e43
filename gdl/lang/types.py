"""The types of the game language, and the Python value that stands for each.

| type        | value                                                          |
| ----------- | -------------------------------------------------------------- |
| `Bool`      | `bool`                                                         |
| `Number`    | `int` when whole, else `int` or `Fraction`                     |
| `Enum`      | the position of the name, from 0; players and cells are enums  |
| `Maybe`     | `None`, or a value of the inner type                           |
| `SetOf`     | an `int` whose bit `i` says that `value_at(element, i)` is in  |
| `Direction` | `(columns, rows)`                                              |
| `ListOf`    | a tuple                                                        |
| `MapOf`     | a tuple with one entry for each key, in the order of the keys  |

Booleans, whole numbers, enums and a `Maybe` of them are *scalars*: their values can be numbered.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

Value: TypeAlias = Any
Exact: TypeAlias = int | Fraction

LARGEST = 2**63 - 1
"""No whole number that a game works with lies outside `-LARGEST..LARGEST`."""


@dataclass(frozen=True)
class Bool:
    def __str__(self) -> str:
        return "bool"


@dataclass(frozen=True)
class Number:
    """Numbers from `lo` to `hi`; each is a multiple of `1/denominator`, if that is known."""

    lo: Exact
    hi: Exact
    denominator: int | None = 1

    @property
    def whole(self) -> bool:
        return self.denominator == 1

    def __str__(self) -> str:
        return f"{self.lo}..{self.hi}" if self.whole else "fraction"


@dataclass(frozen=True)
class Enum:
    name: str
    values: tuple[str, ...]

    def __hash__(self) -> int:
        return hash((self.name, len(self.values)))

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Maybe:
    inner: Bool | Number | Enum

    def __str__(self) -> str:
        return f"{self.inner}?"


@dataclass(frozen=True)
class SetOf:
    element: Type  # a scalar

    def __str__(self) -> str:
        return f"set of {self.element}"


@dataclass(frozen=True)
class Direction:
    def __str__(self) -> str:
        return "direction"


@dataclass(frozen=True)
class ListOf:
    element: Type
    longest: int

    def __str__(self) -> str:
        return f"list of {self.element}"


@dataclass(frozen=True)
class MapOf:
    key: Type  # a scalar
    value: Type

    def __str__(self) -> str:
        return f"{self.key} -> {self.value}"


Type: TypeAlias = Bool | Number | Enum | Maybe | SetOf | Direction | ListOf | MapOf

BOOL = Bool()
DIRECTION = Direction()


def is_scalar(type_: Type) -> bool:
    return isinstance(type_, Bool | Enum | Maybe) or (isinstance(type_, Number) and type_.whole)


def size(scalar: Type) -> int:
    """How many values a scalar type has."""
    match scalar:
        case Bool():
            return 2
        case Number(lo, hi, 1):
            return int(hi - lo) + 1
        case Enum(_, values):
            return len(values)
        case Maybe(inner):
            return size(inner) + 1
    raise TypeError(f"{scalar} is not a scalar type")


def index_of(scalar: Type, value: Value) -> int:
    """The position of a value in its type, from 0. `none` comes first."""
    if isinstance(scalar, Maybe):
        return 0 if value is None else index_of(scalar.inner, value) + 1
    return int(value - scalar.lo) if isinstance(scalar, Number) else int(value)


def value_at(scalar: Type, index: int) -> Value:
    """The inverse of `index_of`."""
    if isinstance(scalar, Maybe):
        return None if index == 0 else value_at(scalar.inner, index - 1)
    if isinstance(scalar, Number):
        return int(scalar.lo) + index
    return bool(index) if isinstance(scalar, Bool) else index


def holds(scalar: Type, value: Value) -> bool:
    """Whether a value of the right kind lies within a scalar or number type."""
    if isinstance(scalar, Maybe):
        return value is None or holds(scalar.inner, value)
    if value is None:
        return False
    if isinstance(scalar, Number):
        return bool(scalar.lo <= value <= scalar.hi and (not scalar.whole or value % 1 == 0))
    return True


def bits_of(mask: int) -> list[int]:
    """The positions of the set bits, ascending."""
    positions = []
    while mask:
        lowest = mask & -mask
        positions.append(lowest.bit_length() - 1)
        mask ^= lowest
    return positions


def members(set_type: SetOf, mask: int) -> list[Value]:
    """The values in a set, ascending."""
    if isinstance(set_type.element, Enum):
        return bits_of(mask)
    return [value_at(set_type.element, index) for index in bits_of(mask)]


def split_map(type_: Type) -> tuple[tuple[Type, ...], Type]:
    """The key types of a nested map, outermost first, and the type of its entries."""
    keys = []
    while isinstance(type_, MapOf):
        keys.append(type_.key)
        type_ = type_.value
    return tuple(keys), type_
