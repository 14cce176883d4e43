"""The YAML outline of a file: text, lists and mappings, each knowing where it stands."""

from __future__ import annotations

import re
from bisect import bisect_right
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import yaml

from gdl.lang import files, limits
from gdl.lang.diagnostics import Fatal, Problem, Report, Source
from gdl.lang.nodes import Place
from gdl.lang.traps import explain_yaml, nested_too_deeply

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_ESCAPE_LENGTHS = {"x": 4, "u": 6, "U": 10}
_SURROGATES = re.compile(r"(?ai)\\u(d[89ab][\da-f]{2})\\u(d[c-f][\da-f]{2})")
_PROPERTIES = re.compile(r"(?:[&!]\S*\s*)*")
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@dataclass(slots=True, eq=False)
class Text:
    """A scalar. `line` and `column` count from 0; `style` is its quote or block sign, if any."""

    text: str
    line: int
    column: int
    style: str
    source: Source
    _spots: list[tuple[int, int, int]] | None = None

    @property
    def place(self) -> Place:
        return self.place_of(0, len(self.text))

    def place_of(self, start: int, end: int) -> Place:
        """Where a stretch of the text stands in the file."""
        if self._spots is None:
            self._spots = self._align()
        found = bisect_right(self._spots, start, key=lambda spot: spot[0])
        offset, line, column = self._spots[max(0, found - 1)]
        length = len(self.text[start:end].partition("\n")[0])
        return Place(line + 1, column + max(0, start - offset) + 1, max(1, length))

    def _align(self) -> list[tuple[int, int, int]]:
        """Match the text with the file, past quotes, escapes, folds and indentation."""
        lines, line, column = self.source.lines, self.line, self.column
        if line >= len(lines) or not self.text.strip():
            return [(0, min(line, len(lines) - 1), column)]
        if properties := _PROPERTIES.match(lines[line], column):
            column = properties.end()
        if self.style in ("|", ">"):
            line, column = line + 1, 0
        elif self.style:
            column += 1
        spots: list[tuple[int, int, int]] = []
        for offset, character in enumerate(self.text):
            while not character.isspace() and line < len(lines):
                raw = lines[line][column : column + 2]
                if not raw:
                    line, column = line + 1, 0
                    continue
                escaped = self.style == '"' and raw[0] == "\\"
                if raw[0].isspace() or (escaped and raw[1:] in "nrt "):
                    column += 1 + escaped
                    continue
                if not spots or spots[-1][1:] != (line, column - offset + spots[-1][0]):
                    spots.append((offset, line, column))
                doubled = self.style == "'" and raw == "''"
                column += _ESCAPE_LENGTHS.get(raw[1:], 2) if escaped else 1 + doubled
                break
        return spots or [(0, self.line, self.column)]


@dataclass(slots=True, eq=False)
class _Collection:
    line: int
    column: int
    source: Source
    flow: bool
    end: tuple[int, int] = (0, 0)

    @property
    def place(self) -> Place:
        return Place(self.line + 1, self.column + 1)

    def as_written(self) -> Text:
        """The brackets and all between them, for what YAML took apart but is an expression."""
        lines = self.source.lines[self.line : self.end[0] + 1]
        lines[-1] = lines[-1][: self.end[1]]
        properties = _PROPERTIES.match(lines[0], self.column)
        lines[0] = lines[0][properties.end() if properties else self.column :]
        return Text("\n".join(lines), self.line, self.column, "", self.source)


@dataclass(slots=True, eq=False)
class Items(_Collection):
    items: list[Node] = field(default_factory=list)


@dataclass(slots=True, eq=False)
class Entries(_Collection):
    pairs: dict[str, tuple[Text, Node]] = field(default_factory=dict)

    def get(self, key: str) -> Node | None:
        pair = self.pairs.get(key)
        return pair[1] if pair else None


Node: TypeAlias = Text | Items | Entries


def is_blank(node: Node | None) -> bool:
    if isinstance(node, Text):
        return not node.text.strip() or (not node.style and node.text in ("null", "~"))
    return node is None


def _kind(node: Node) -> str:
    if isinstance(node, Text):
        return "nothing" if is_blank(node) else "a single value"
    return "a list" if isinstance(node, Items) else "a mapping"


def wrong_shape(node: Node, what: str, wanted: str, mend: str) -> Problem:
    return Problem(node, "shape", f"{what} must be {wanted}, but here is {_kind(node)}", mend)


def text_of(node: Node, what: str) -> Text:
    if isinstance(node, Text):
        return node
    if node.flow:
        message = f"YAML reads {what} as {_kind(node)}, because it starts with a bracket"
        raise Problem(node, "yaml-trap", message, f'Put it in quotes: "{node.as_written().text}"')
    mend = "Write it after the colon; for several lines, put `|` there and indent them below."
    raise wrong_shape(node, what, "text", mend)


def items_of(node: Node | None, what: str) -> list[Node]:
    if isinstance(node, Items):
        return node.items
    if node is None or is_blank(node):
        return []
    raise wrong_shape(node, what, "a list", "Write it in square brackets: [a, b].")


def pairs_of(node: Node | None, what: str) -> list[tuple[Text, Node]]:
    if isinstance(node, Entries):
        return list(node.pairs.values())
    if node is None or is_blank(node):
        return []
    mend = "Write `name: value` lines, indented, with a space after each colon."
    raise wrong_shape(node, what, "a mapping", mend)


def _is_cut(node: Node) -> bool:
    """Whether YAML ended this at a comma between round brackets."""
    if not isinstance(node, Text) or node.style or len(node.text) > 200:
        return False
    return node.text.count("(") > node.text.count(")")


def _glued(head: Node, tail: Text) -> Text:
    assert isinstance(head, Text)
    return Text(f"{head.text}, {tail.text}", head.line, head.column, "", head.source)


def rejoined(nodes: list[Node]) -> list[Node]:
    """The items of a list, with `(1, 2)` whole again."""
    whole: list[Node] = []
    for node in nodes:
        if whole and isinstance(node, Text) and _is_cut(whole[-1]):
            whole[-1] = _glued(whole[-1], node)
        else:
            whole.append(node)
    return whole


def _rejoined_pairs(pairs: list[tuple[Node, Node]]) -> list[tuple[Node, Node]]:
    """The same for a mapping in braces, where the cut may be in a key or in a value."""
    whole = pairs[:1]
    for key, value in pairs[1:]:
        last_key, last_value = whole[-1]
        if isinstance(key, Text) and _is_cut(last_value) and is_blank(value):
            whole[-1] = last_key, _glued(last_value, key)
        elif isinstance(key, Text) and _is_cut(last_key) and is_blank(last_value):
            whole[-1] = _glued(last_key, key), value
        else:
            whole.append((key, value))
    return whole


def source_of(text: str, filename: str) -> Source:
    files.check_size(len(text), filename)
    return Source(files.normalize(text), filename)


def _json_as_yaml(text: str) -> str:
    """Without the two things that JSON has and YAML has not: tabs, and escapes in pairs."""

    def joined(pair: re.Match[str]) -> str:
        high, low = (int(half, 16) % 1024 for half in pair.groups())
        return f"\\U{0x10000 + (high << 10) + low:08x}"

    return _SURROGATES.sub(joined, text.replace("\t", " "))


def _values_by_signs(text: str) -> int:
    """About how many values there are, by the signs that start one. Parsing them takes seconds."""
    pairs = max(text.count(":"), text.count("{") + text.count("? "))
    return 2 * pairs + sum(map(text.count, (",", "[", "- ", "-\n")))


def _too_many_values(place: Place) -> Fatal:
    message = f"the file holds more than {limits.YAML_VALUES:,} values"
    return Fatal(place, "limit", message, "Give so large a game as rules.")


def read_outline(report: Report) -> Node | None:
    """The one document in the report's file; `None` if it is empty."""
    text = report.source.text
    with report.recovering():
        if odd := _UNPRINTABLE.search(text):
            at = odd.start()
            place = Place(text.count("\n", 0, at) + 1, at - text.rfind("\n", 0, at))
            message = f"the file holds the control character U+{ord(odd[0]):04X}"
            raise Fatal(place, "character", message, "Delete it, and save the file as UTF-8 text.")
        for sign, name, most in ((",", "commas", limits.COMMAS), ("\n", "lines", limits.LINES)):
            if text.count(sign) > most:
                message = f"the file has more than {most:,} {name}"
                raise Fatal(Place(1, 1), "limit", message, "Give so large a game as rules.")
        if _values_by_signs(text) > limits.YAML_VALUES:
            raise _too_many_values(Place(1, 1))
        if text.lstrip().startswith("{"):
            text = _json_as_yaml(text)
        try:
            return _Composer(report).compose(_LOADER(text))
        except yaml.MarkedYAMLError as error:
            raise explain_yaml(error, report.source) from None
    return None


class _Composer:
    """Builds nodes from PyYAML's events. Its own composer recurses, and deep files crash it."""

    def __init__(self, report: Report) -> None:
        self.report = report
        self.anchors: dict[str, tuple[Node, int]] = {}
        self.count = self.aliased = 0

    def compose(self, loader: Any) -> Node | None:
        source = self.report.source
        documents: list[Node] = []
        children = documents
        unfinished: list[tuple[Items | Entries, list[Node], str | None, int]] = []
        while (event := loader.get_event()) is not None:
            kind, mark = type(event), event.start_mark
            node: Node
            if kind is yaml.ScalarEvent:
                node = Text(event.value, mark.line, mark.column, event.style or "", source)
                children.append(node)
                if event.anchor:
                    self.anchors[event.anchor] = node, 1 + len(event.value) // 16
            elif kind is yaml.SequenceStartEvent or kind is yaml.MappingStartEvent:
                shape = Items if kind is yaml.SequenceStartEvent else Entries
                node = shape(mark.line, mark.column, source, bool(event.flow_style))
                children.append(node)
                unfinished.append((node, children, event.anchor, self.count))
                children = node.items if isinstance(node, Items) else []
                if len(unfinished) > limits.YAML_DEPTH:
                    raise nested_too_deeply(node.place)
            elif kind is yaml.SequenceEndEvent or kind is yaml.MappingEndEvent:
                node, outer, anchor, count = unfinished.pop()
                node.end = event.end_mark.line, event.end_mark.column
                if isinstance(node, Entries):
                    self._pair_up(node, children)
                if anchor:
                    self.anchors[anchor] = node, self.count - count
                children = outer
                continue
            else:
                if kind is yaml.AliasEvent:
                    children.append(
                        self._alias(event.anchor, Place(mark.line + 1, mark.column + 1))
                    )
                continue
            self.count += 1
            if event.tag and not event.tag.startswith("tag:yaml.org,2002:str"):
                message = "YAML reads a value that starts with `!` as a tag, and games use none"
                place = Place(mark.line + 1, mark.column + 1)
                raise Fatal(place, "yaml-trap", message, "For negation, write `not`.")
            if self.count > limits.YAML_VALUES:
                raise _too_many_values(node.place)
        documents = [document for document in documents if not is_blank(document)]
        if len(documents) > 1:
            message = "a second YAML document starts here"
            raise Fatal(documents[1], "yaml", message, "Remove the `---` above, or split the file.")
        return documents[0] if documents else None

    def _alias(self, anchor: str, place: Place) -> Node:
        if anchor not in self.anchors:
            message = f"YAML reads `*{anchor}` as an alias, but no `&{anchor}` ends before it"
            raise Fatal(place, "yaml", message, "Define the anchor first, or put this in quotes.")
        node, size = self.anchors[anchor]
        self.count += size
        self.aliased += size
        if self.aliased > limits.ALIASED_VALUES:
            message = f"aliases add more than {limits.ALIASED_VALUES:,} values to the file"
            raise Fatal(place, "limit", message, "Use fewer aliases inside aliases.")
        return node

    def _pair_up(self, node: Entries, children: list[Node]) -> None:
        merged: list[Node] = []
        pairs = list(zip(children[::2], children[1::2], strict=True))
        for key, value in _rejoined_pairs(pairs) if node.flow else pairs:
            if not isinstance(key, Text):
                message = "YAML reads these brackets as a key"
                self.report.add(
                    Problem(key, "yaml-trap", message, "Put the whole value in quotes.")
                )
            elif key.text == "<<" and not key.style:
                merged += value.items if isinstance(value, Items) else [value]
            elif key.text in node.pairs and not (node.flow and is_blank(value)):
                first = node.pairs[key.text][0].line + 1
                message = f"`{key.text}` is given twice; the first is on line {first}"
                mend = "Join the two, or rename one."
                self.report.add(Problem(key, "repeated-key", message, mend))
            else:
                node.pairs[key.text] = key, value
        if merged:
            inherited: dict[str, tuple[Text, Node]] = {}
            for other in merged:
                for pair in pairs_of(other, "what `<<` merges"):
                    inherited.setdefault(pair[0].text, pair)
            node.pairs = inherited | node.pairs
