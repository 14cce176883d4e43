"""Positions: states, or parts of them, as text."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from gdl.lang import kinds
from gdl.lang.board import Board, Grid
from gdl.lang.description import Description, Legend
from gdl.lang.diagnostics import Problem, Report, listed, suggest
from gdl.lang.literals import TRUTHS, number_in
from gdl.lang.nodes import Variable
from gdl.lang.outline import (
    Entries,
    Items,
    Node,
    Text,
    is_blank,
    pairs_of,
    read_outline,
    source_of,
    text_of,
    wrong_shape,
)
from gdl.lang.pictures import cells_of, cells_of_rows, draw
from gdl.lang.rules import Position, Rules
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
    holds,
    index_of,
    members,
    size,
)

_NONES = (".", "none", "null", "~", "")
_BARE_WORD = re.compile(r"-?\w+")


def _per_cell(type_: Type) -> Type | None:
    """What a variable holds at each cell; a region or a cell holds whether it is there."""
    if isinstance(type_, MapOf):
        flat = kinds.is_cell(type_.key) and not isinstance(type_.value, MapOf)
        return type_.value if flat and isinstance(type_.key, Enum) else None
    element = type_.element if isinstance(type_, SetOf) else kinds.bare(type_)
    return Bool() if isinstance(element, Enum) and kinds.is_cell(element) else None


class PositionReader:
    """`compute`, where there is one, reads what is no plain value as a constant expression."""

    def __init__(
        self,
        variables: Sequence[Variable],
        state: Sequence[Value],
        board: Board | None,
        report: Report,
        compute: Callable[[Text, Type], Value] | None = None,
    ) -> None:
        self.types = {variable.name: variable.type for variable in variables}
        self.initial = dict(zip(self.types, state, strict=True))
        self.board, self.report, self.compute = board, report, compute
        self._numbers: dict[Enum, dict[str, int]] = {}

    def position(self, node: Node | None, legend: Legend) -> Position:
        found: dict[str, Value] = {}
        pairs = pairs_of(node, "a position")
        for key, value in sorted(pairs, key=lambda pair: pair[0].text != "board"):
            with self.report.recovering():
                if key.text == "board" and self._is_drawn(value, legend):
                    found |= self._board(text_of(value, "the board"), legend)
                else:
                    type_ = self._type_of(key)
                    found[key.text] = self.value(value, type_, (self.initial | found)[key.text])
        return found

    def _is_drawn(self, node: Node, legend: Legend) -> bool:
        """Whether `board` is a picture in the legend's characters, and not a variable."""
        if not legend or "board" not in self.types:
            return bool(legend)
        return isinstance(node, Text) and all(c in legend or c.isspace() for c in node.text)

    def _type_of(self, key: Text) -> Type:
        if key.text in self.types:
            return self.types[key.text]
        mend = suggest(key.text, self.types, f"The variables are {listed(self.types)}.")
        raise Problem(key, "unknown-name", f"`{key.text}` is not a state variable", mend)

    def legend(self, node: Node | None) -> Legend:
        entries: dict[str, dict[str, Value]] = {}
        for key, values in pairs_of(node, "the legend"):
            if not isinstance(self.board, Grid):
                raise Problem(key, "board", "a legend needs a grid", "Add `board: grid(...)`.")
            if len(key.text) != 1 or key.text.isspace() or not key.text.isprintable():
                message = "each key of a legend is one visible character"
                raise Problem(key, "legend", message, 'Put a sign in quotes, as in `"#":`.')
            entries[key.text] = {}
            for name, value in pairs_of(values, f"the legend's `{key.text}`"):
                with self.report.recovering():
                    if (type_ := _per_cell(self._type_of(name))) is None:
                        mend = "A legend sets maps over cells, regions and cells."
                        message = f"`{name.text}` does not hold a value for each cell"
                        raise Problem(name, "legend", message, mend)
                    entries[key.text][name.text] = self.value(
                        value, type_, kinds.first_value(type_)
                    )
        used = [name for name in self.types if any(name in entry for entry in entries.values())]
        blank = {
            name: self.initial[name][0] if isinstance(self.types[name], MapOf) else False
            for name in used
        }
        if entries and all(blank | entry != blank for entry in entries.values()):
            entries.setdefault(".", {})
        return {character: blank | entry for character, entry in entries.items()}

    def _board(self, picture: Text, legend: Legend) -> Position:
        assert isinstance(self.board, Grid)
        shown = []
        for word in cells_of(picture, self.board):
            if word.text == "." and "." not in legend:
                shown.append(_blank_entry(legend, self.types))
            elif word.text in legend:
                shown.append(legend[word.text])
            else:
                mend = f"The legend has {listed(legend, 40)}."
                raise Problem(word, "picture", f"`{word.text}` is not in the legend", mend)
        found: dict[str, Value] = {}
        for name in shown[0]:
            type_, values = self.types[name], tuple(entry[name] for entry in shown)
            cells = [cell for cell, there in enumerate(values) if there]
            if isinstance(type_, MapOf):
                found[name] = values
            elif isinstance(type_, SetOf):
                found[name] = sum(1 << cell for cell in cells)
            elif len(cells) == 1 or (not cells and isinstance(type_, Maybe)):
                found[name] = cells[0] if cells else None
            else:
                message = f"`{name}` is one cell, but the picture shows it {len(cells)} times"
                raise Problem(picture, "picture", message, "Show it once.")
        return found

    def value(self, node: Node, type_: Type, initial: Value) -> Value:
        if isinstance(type_, MapOf):
            return self._map(node, type_, initial)
        if isinstance(type_, SetOf):
            return self._set(node, type_)
        if not isinstance(node, Text):
            raise wrong_shape(node, "this", kinds.describe(type_), "Write one value.")
        return self._scalar(node, type_)

    def _scalar(self, node: Text, type_: Type) -> Value:
        word, inner = node.text.strip(), kinds.bare(type_)
        if isinstance(inner, Enum):
            if inner not in self._numbers:
                self._numbers[inner] = {name: index for index, name in enumerate(inner.values)}
            if word in self._numbers[inner]:
                return self._numbers[inner][word]
            alike = [i for i, name in enumerate(inner.values) if name.casefold() == word.casefold()]
            if len(alike) == 1:
                return alike[0]
            mend = suggest(word, inner.values, f"The values are {listed(inner.values)}.")
        elif isinstance(inner, Number):
            if (number := number_in(word)) is not None and holds(inner, number):
                return number
            mend = f"Write a whole number from {inner.lo} to {inner.hi}."
        else:
            truth = (TRUTHS | {"1": True, "0": False}).get(word.lower())
            if truth is not None or (word == "." and inner is type_):
                return bool(truth)
            mend = "Write `true` or `false`."
        if word.lower() in _NONES and isinstance(type_, Maybe):
            return None
        written_out = word in _NONES or number_in(word) is not None
        if self.compute and not (written_out or (isinstance(inner, Enum) and _is_plain(node))):
            return self.compute(node, type_)
        raise Problem(node, "value", f"`{word}` is not a value of `{type_}`", mend)

    def _is_picture(self, node: Text, key: Type) -> bool:
        if not isinstance(self.board, Grid) or key != self.board.cell:
            return False
        return "\n" in node.text or node.style == "|"

    def _map(self, node: Node, type_: MapOf, initial: Value) -> Value:
        if isinstance(node, Entries):
            return self._entries(node, type_, initial)
        nodes: Sequence[Node]
        if isinstance(node, Items):
            nodes = node.items
            if isinstance(self.board, Grid) and type_.key == self.board.cell:
                nodes = cells_of_rows(node, self.board) or nodes
        elif isinstance(self.board, Grid) and self._is_picture(node, type_.key):
            nodes = cells_of(node, self.board)
        elif len(words := _words(node)) > 1 and all(_is_plain(word) for word in words):
            nodes = words
            if isinstance(self.board, Grid) and type_.key == self.board.cell:
                nodes = cells_of(node, self.board)
        else:
            return (self.value(node, type_.value, initial[0]),) * size(type_.key)
        if len(nodes) != size(type_.key):
            message = f"this map has {size(type_.key)} keys, but here are {len(nodes)} values"
            raise Problem(node, "value", message, "Give one for each key, or write `key: value`.")
        return tuple(self.value(n, type_.value, old) for n, old in zip(nodes, initial, strict=True))

    def _entries(self, node: Entries, type_: MapOf, initial: Value) -> Value:
        """`else` stands for the keys that are not written, unless a key has that name."""
        key_type = kinds.bare(type_.key)
        is_a_key = isinstance(key_type, Enum) and "else" in key_type.values
        row, unwritten, rest = list(initial), set(range(len(initial))), None
        for key, value in node.pairs.values():
            if key.text == "else" and not is_a_key:
                rest = value
                continue
            with self.report.recovering():
                index = index_of(type_.key, self._scalar(key, type_.key))
                unwritten.discard(index)
                row[index] = self.value(value, type_.value, row[index])
        if rest is not None:
            for index in unwritten:
                row[index] = self.value(rest, type_.value, row[index])
        return tuple(row)

    def _set(self, node: Node, type_: SetOf) -> Value:
        element, words = type_.element, node.items if isinstance(node, Items) else []
        if isinstance(node, Entries):
            if not all(is_blank(value) for _, value in node.pairs.values()):
                raise wrong_shape(node, "a set", "a list", "Write its members: [a, b].")
            words = [key for key, _ in node.pairs.values()]
        elif isinstance(node, Text):
            if isinstance(self.board, Grid) and self._is_picture(node, element):
                marks = cells_of(node, self.board)
                return sum(1 << i for i, m in enumerate(marks) if m.text not in (".", "0", "false"))
            words = [*_words(node)] if node.text.strip() != "." else []
            if self.compute and (node.text == "cells" or not all(map(_is_plain, _words(node)))):
                return self.compute(node, type_)
        return sum({1 << index_of(element, self.value(word, element, None)) for word in words})


def _blank_entry(legend: Legend, types: Mapping[str, Type]) -> Position:
    names = next(iter(legend.values()))
    return {
        n: kinds.first_value(types[n])[0] if isinstance(types[n], MapOf) else False for n in names
    }


def _words(node: Text) -> list[Text]:
    words = []
    for found in re.finditer(r"[^\s,+]+" if " + " not in node.text else r"\S+", node.text):
        place = node.place_of(found.start(), found.end())
        words.append(Text(found[0], place.line - 1, place.column - 1, "", node.source))
    return words


def _is_plain(word: Text) -> bool:
    return word.text == "." or bool(_BARE_WORD.fullmatch(word.text))


def position_from(
    description: Description, node: Node | None, initial: Sequence[Value] | None = None
) -> Position:
    """A position from its outline. A map that is given in part is completed from `initial`."""
    return _read(description, node, Report(node.source if node else description.source), initial)


def read_position(
    description: Description,
    text: str,
    filename: str = "<position>",
    initial: Sequence[Value] | None = None,
) -> Position:
    report = Report(source_of(text, filename))
    return _read(description, read_outline(report), report, initial)


def _read(
    description: Description, node: Node | None, report: Report, initial: Sequence[Value] | None
) -> Position:
    rules, position = description.rules, {}
    reader = PositionReader(rules.variables, initial or rules.start, rules.board, report)
    with report.recovering():
        position = dict(reader.position(node, description.legend))
    report.finish()
    return position


def _as_data(type_: Type, value: Value) -> Any:
    if isinstance(type_, MapOf):
        entries = zip(kinds.values_of(type_.key), value, strict=True)
        return {_word(type_.key, key): _as_data(type_.value, entry) for key, entry in entries}
    if isinstance(type_, SetOf):
        return [_as_data(type_.element, member) for member in members(type_, value)]
    if value is None:
        return "." if _has_name(type_, "null") or _has_name(type_, "none") else None
    return spell(type_, value) if isinstance(kinds.bare(type_), Enum) else value


def _has_name(scalar: Type, name: str) -> bool:
    inner = kinds.bare(scalar)
    return isinstance(inner, Enum) and name in inner.values


def _word(scalar: Type, value: Value) -> str:
    return "." if value is None and _has_name(scalar, "none") else spell(scalar, value)


def state_as_data(rules: Rules, state: Sequence[Value]) -> dict[str, Any]:
    """A state as plain data for JSON; written out, it is a position."""
    return {
        v.name: _as_data(v.type, value) for v, value in zip(rules.variables, state, strict=True)
    }


def legend_characters(description: Description, state: Sequence[Value]) -> list[str] | None:
    """The legend's character for each cell; `None` if some cell has none."""
    rules, legend = description.rules, description.legend
    if not legend or rules.board is None:
        return None
    characters = {tuple(entry.values()): sign for sign, entry in reversed(list(legend.items()))}
    cells, layers = range(size(rules.board.cell)), []
    for variable, value in zip(rules.variables, state, strict=True):
        if variable.name not in next(iter(legend.values())):
            continue
        if isinstance(variable.type, MapOf):
            layers.append(value)
        elif isinstance(variable.type, SetOf):
            layers.append([value >> cell & 1 == 1 for cell in cells])
        else:
            layers.append([value == cell for cell in cells])
    found = [characters.get(values, "") for values in zip(*layers, strict=True)]
    return found if found and all(found) else None


def _flow(data: Any) -> str:
    if isinstance(data, dict):
        return "{" + ", ".join(f"{_flow(k)}: {_flow(v)}" for k, v in data.items()) + "}"
    if isinstance(data, list):
        return "[" + ", ".join(map(_flow, data)) + "]"
    if isinstance(data, str) and _BARE_WORD.fullmatch(data):
        return data
    return "none" if data is None else json.dumps(data, ensure_ascii=False)


def write_position(description: Description, state: Sequence[Value]) -> str:
    """A whole state as a position that `read_position` reads back."""
    rules, grid = description.rules, description.rules.board
    lines, drawn = [], set()

    def picture(name: str, words: Sequence[str]) -> None:
        assert isinstance(grid, Grid)
        lines.extend([f"{name}: |", *(f"  {row}" for row in draw(words, grid).splitlines())])

    if characters := legend_characters(description, state):
        drawn = set(next(iter(description.legend.values())))
        if "board" in drawn or all(variable.name != "board" for variable in rules.variables):
            picture("board", characters)
        else:
            drawn = set()
    for variable, value in zip(rules.variables, state, strict=True):
        name, type_ = variable.name, variable.type
        if name in drawn:
            continue
        entry = _per_cell(type_) if isinstance(type_, MapOf) and isinstance(grid, Grid) else None
        if entry and not isinstance(entry, SetOf) and not (name == "board" and description.legend):
            picture(name, ["." if item is None else spell(entry, item) for item in value])
        else:
            lines.append(f"{name}: {_flow(_as_data(type_, value))}")
    return "".join(f"{line}\n" for line in lines)
