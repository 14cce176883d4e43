"""What stands on each cell, going by the types of the variables alone."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from gdl.lang.spelling import spell
from gdl.lang.types import (
    Bool,
    Enum,
    MapOf,
    Maybe,
    SetOf,
    Type,
    Value,
    bits_of,
    is_scalar,
    value_at,
)

_FLAG = "#"


@dataclass(frozen=True)
class Held:
    """A variable, with its value."""

    name: str
    type: Type
    value: Value


class Painter:
    """Gathers the symbols that stand on each cell."""

    def __init__(self, cell: Enum, player: Enum) -> None:
        self._cell, self._player = cell, player
        self._symbols: list[list[str]] = [[] for _ in cell.values]
        self.owners: dict[int, int] = {}
        self.key: dict[str, str] = {}

    def letters(self) -> list[str]:
        return ["/".join(symbols) for symbols in self._symbols]

    def is_layer(self, type_: Type) -> bool:
        return isinstance(type_, MapOf) and type_.key == self._cell and is_scalar(type_.value)

    def paint_legend(self, layers: list[Held], characters: list[str]) -> None:
        self._symbols = [[] if character == "." else [character] for character in characters]
        for layer in layers:
            self._note_owners(layer)

    def paint(self, layers: list[Held], others: list[Held]) -> None:
        for layer in layers:
            self._paint_layer(layer, _FLAG if len(layers) == 1 else layer.name[0].upper())
        pieces = [piece for v in others for piece in self._pieces(v.name, v.type, v.value, None)]
        symbols = initials([name.rstrip("]").rpartition("[")[2] for name, _, _ in pieces])
        for (name, cells, owner), symbol in zip(pieces, symbols, strict=True):
            for cell in cells:
                self._put(cell, symbol.upper(), name)
                if owner is not None:
                    self.owners.setdefault(cell, owner)

    def _paint_layer(self, layer: Held, flag: str) -> None:
        entry = _entry_type(layer)
        short = initials(entry.values) if isinstance(entry, Enum) and entry != self._cell else []
        # In the order of the values, so that the key reads the same all through a game.
        for value, cell in sorted((v, c) for c, v in enumerate(layer.value) if v is not None):
            if not isinstance(entry, Bool):
                name = spell(entry, value)
                self._put(cell, short[value] if short else name, name)
            elif value:
                self._put(cell, flag, layer.name)
        self._note_owners(layer)

    def _note_owners(self, layer: Held) -> None:
        if _entry_type(layer) == self._player:
            for cell, owner in enumerate(layer.value):
                if owner is not None:
                    self.owners.setdefault(cell, owner)

    def _pieces(
        self, name: str, type_: Type, value: Value, owner: int | None
    ) -> Iterator[tuple[str, list[int], int | None]]:
        """The cells and regions that a variable holds, each with its name and its player."""
        if type_ == SetOf(self._cell):
            yield name, bits_of(value), owner
        elif type_ in (self._cell, Maybe(self._cell)):
            yield name, [] if value is None else [value], owner
        elif isinstance(type_, MapOf) and type_.key != self._cell:
            for index, entry in enumerate(value):
                inner = f"{name}[{spell(type_.key, value_at(type_.key, index))}]"
                whose = index if type_.key == self._player else owner
                yield from self._pieces(inner, type_.value, entry, whose)

    def _put(self, cell: int, symbol: str, meaning: str) -> None:
        self._symbols[cell].append(symbol)
        meanings = self.key[symbol].split(" or ") if symbol in self.key else []
        if symbol != meaning and meaning not in meanings:
            self.key[symbol] = " or ".join([*meanings, meaning])


def _entry_type(layer: Held) -> Type:
    entry = layer.type.value if isinstance(layer.type, MapOf) else Bool()
    return entry.inner if isinstance(entry, Maybe) else entry


def initials(names: Sequence[str]) -> list[str]:
    """The shortest beginning of each name that no other name has."""
    starts = {name: [name[: end + 1] for end in range(len(name))] for name in names}
    shared = Counter(start for of_name in starts.values() for start in of_name)
    return [next((start for start in starts[name] if shared[start] == 1), name) for name in names]
