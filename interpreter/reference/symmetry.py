"""The image of a value under a symmetry of the board."""

from __future__ import annotations

from gdl.lang.board import Grid
from gdl.lang.types import (
    Direction,
    MapOf,
    Maybe,
    SetOf,
    Type,
    Value,
    index_of,
    members,
    value_at,
)


class Symmetry:
    def __init__(self, grid: Grid, name: str) -> None:
        permutation = grid.permutation(name)
        if permutation is None:
            raise ValueError(f"{name} does not map this board onto itself")
        self._grid, self._name, self._permutation = grid, name, permutation

    def image(self, type_: Type, value: Value) -> Value:
        """The value with every cell in it moved: as a value, as a key, and in a region."""
        match type_:
            case Maybe(inner):
                return None if value is None else self.image(inner, value)
            case SetOf(element):
                return sum(1 << self._index(element, member) for member in members(type_, value))
            case MapOf(key, entry_type):
                entries = list(value)
                for index, entry in enumerate(value):
                    entries[self._index(key, value_at(key, index))] = self.image(entry_type, entry)
                return tuple(entries)
            case Direction():
                return self._grid.turned(self._name, value)
        return self._permutation[value] if type_ == self._grid.cell else value

    def _index(self, scalar: Type, value: Value) -> int:
        return index_of(scalar, self.image(scalar, value))
