"""What a picture of a state shows, whatever it is drawn with."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from gdl.lang.board import Board
from gdl.lang.positions import legend_characters
from gdl.lang.spelling import spell
from gdl.lang.types import (
    Bool,
    Enum,
    MapOf,
    Maybe,
    Number,
    SetOf,
    Type,
    Value,
    bits_of,
    is_scalar,
    members,
    value_at,
)
from gdl.wording import outcome_text

if TYPE_CHECKING:
    from gdl.game import State

_FLAG = "#"


@dataclass(frozen=True)
class Mark:
    """What stands on a cell: nothing, if `text` is empty."""

    text: str = ""
    player: int | None = None  # whose it is


@dataclass(frozen=True)
class Scene:
    board: Board | None
    marks: tuple[Mark, ...]  # one for each cell
    key: dict[str, str]  # what the marks on show stand for, where that is not plain
    facts: list[tuple[str, str]]  # the variables that the board does not show
    status: str

    @property
    def captions(self) -> list[str]:
        """The lines that go under the board."""
        key = ", ".join(f"{symbol} = {meaning}" for symbol, meaning in self.key.items())
        facts = [f"{name}: {text}" for name, text in self.facts]
        return [*([key] if key else []), *facts, self.status]


@dataclass(frozen=True)
class _Variable:
    name: str
    type: Type
    value: Value


def scene_of(state: State) -> Scene:
    rules, legend = state.game.description.rules, state.game.description.legend
    variables = [
        _Variable(variable.name, variable.type, value)
        for variable, value in zip(rules.variables[1:], state.values[1:], strict=True)
    ]
    marks: tuple[Mark, ...] = ()
    key: dict[str, str] = {}
    if rules.board is not None:
        painter = _Painter(rules.board.cell, rules.player)
        if characters := legend_characters(state.game.description, state.values):
            layers = [variable for variable in variables if variable.name in legend[characters[0]]]
            painter.paint_legend(layers, characters)
        else:
            layers = [variable for variable in variables if painter.is_layer(variable.type)]
            painter.paint(layers, [v for v in variables if v not in layers])
        marks, key = painter.marks(), painter.key
        variables = [variable for variable in variables if variable not in layers]
    facts = [fact for v in variables for fact in _facts(v.name, v.type, v.value)]
    return Scene(rules.board, marks, key, facts, _status(state))


class _Painter:
    """Gathers the symbols that stand on each cell."""

    def __init__(self, cell: Enum, player: Enum) -> None:
        self._cell, self._player = cell, player
        self._symbols: list[list[str]] = [[] for _ in cell.values]
        self._owners: dict[int, int] = {}
        self.key: dict[str, str] = {}

    def marks(self) -> tuple[Mark, ...]:
        return tuple(Mark("/".join(s), self._owners.get(c)) for c, s in enumerate(self._symbols))

    def is_layer(self, type_: Type) -> bool:
        return isinstance(type_, MapOf) and type_.key == self._cell and is_scalar(type_.value)

    def paint_legend(self, layers: list[_Variable], characters: list[str]) -> None:
        self._symbols = [[] if character == "." else [character] for character in characters]
        for layer in layers:
            self._note_owners(layer)

    def paint(self, layers: list[_Variable], others: list[_Variable]) -> None:
        for layer in layers:
            self._paint_layer(layer, _FLAG if len(layers) == 1 else layer.name[0].upper())
        pieces = [piece for v in others for piece in self._pieces(v.name, v.type, v.value, None)]
        symbols = _initials([name.rstrip("]").rpartition("[")[2] for name, _, _ in pieces])
        for (name, cells, owner), symbol in zip(pieces, symbols, strict=True):
            for cell in cells:
                self._put(cell, symbol.upper(), name)
                if owner is not None:
                    self._owners.setdefault(cell, owner)

    def _paint_layer(self, layer: _Variable, flag: str) -> None:
        entry = _entry_type(layer)
        short = _initials(entry.values) if isinstance(entry, Enum) and entry != self._cell else []
        # In the order of the values, so that the key reads the same all through a game.
        for value, cell in sorted((v, c) for c, v in enumerate(layer.value) if v is not None):
            if not isinstance(entry, Bool):
                name = spell(entry, value)
                self._put(cell, short[value] if short else name, name)
            elif value:
                self._put(cell, flag, layer.name)
        self._note_owners(layer)

    def _note_owners(self, layer: _Variable) -> None:
        if _entry_type(layer) == self._player:
            for cell, owner in enumerate(layer.value):
                if owner is not None:
                    self._owners.setdefault(cell, owner)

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


def _entry_type(layer: _Variable) -> Type:
    entry = layer.type.value if isinstance(layer.type, MapOf) else Bool()
    return entry.inner if isinstance(entry, Maybe) else entry


def _initials(names: Sequence[str]) -> list[str]:
    """The shortest beginning of each name that no other name has."""
    starts = {name: [name[: end + 1] for end in range(len(name))] for name in names}
    shared = Counter(start for of_name in starts.values() for start in of_name)
    return [next((start for start in starts[name] if shared[start] == 1), name) for name in names]


def _facts(name: str, type_: Type, value: Value) -> Iterator[tuple[str, str]]:
    if not isinstance(type_, MapOf):
        yield name, _value_text(type_, value)
        return
    entries = {spell(type_.key, value_at(type_.key, i)): entry for i, entry in enumerate(value)}
    if isinstance(type_.value, MapOf):
        for key, entry in entries.items():
            yield from _facts(f"{name}[{key}]", type_.value, entry)
    elif isinstance(type_.key, Number):
        yield name, " ".join(_value_text(type_.value, entry) for entry in value)
    else:
        texts = (f"{k} {_value_text(type_.value, v)}" for k, v in entries.items() if v is not None)
        yield name, ", ".join(texts) or "none"


def _value_text(type_: Type, value: Value) -> str:
    if isinstance(type_, SetOf):
        return "{" + ", ".join(spell(type_.element, v) for v in members(type_, value)) + "}"
    return spell(type_, value)


def _status(state: State) -> str:
    traits, utility = state.game.machine.traits, state.utility
    if traits.puzzle:
        return "goal reached" if state.terminal else "goal not reached"
    if utility is not None:
        return f"game over: {outcome_text(utility, traits.win_or_lose)}"
    return f"{state.mover} to move"
