"""A hash of all that decides how a game plays, and of nothing else.

Stored files hold it, so it may never change for a game that loads today. That is why it is made
from the words of the source, with its own tokens and lists of keys, and not from the typed rules.
A new key that decides play must be added here, in a way that leaves files without it as they are.
"""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Iterator

from gdl.lang.description import Description
from gdl.lang.diagnostics import Report
from gdl.lang.efg_tokens import efg_fingerprint
from gdl.lang.encoding import Encoding
from gdl.lang.outline import Entries, Items, Node, Text, is_blank, pairs_of, read_outline
from gdl.lang.syntax import Syntax, parse_block

_DECLARING_KEYS = ("players", "board", "types", "state")
_PLAYING_KEYS = ("setup", "actions", "chance", "terminal", "utility", "goal", "tree")
_MOVE_KEYS = ("when", "for", "do", "ensure", "label", "cost", "weight")
_COMMENT = re.compile(r"#[^\n]*|\\ *\n")
_TOKEN = re.compile(r"([0-9]*\.[0-9]+|[0-9]+)|\.\.|[\w\x80-\U0010ffff]+|\S")
_TRAILING_COMMA = re.compile(r",\s*([)\]}])")


def fingerprint(description: Description) -> str:
    """The same for files that differ only in comments, layout, prose, hints and estimates."""
    if found := efg_fingerprint(description.source.text):
        return found
    report = Report(description.source)
    root = read_outline(report)
    assert isinstance(root, Entries)
    words = _Words(report)
    parts = {key: words.section(key, root.get(key)) for key in _DECLARING_KEYS + _PLAYING_KEYS}
    parts |= _used_names(root, words, [word for part in parts.values() for word in part])
    parts["params"] = [f"{name}={value}" for name, value in sorted(description.params.items())]
    if "tree" not in root.pairs:  # what `start` and `legend` come to, however it is drawn
        parts["start"] = [Encoding(description.rules).encode(description.rules.start).hex()]
    text = json.dumps({key: part for key, part in parts.items() if part}, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


def _used_names(root: Entries, words: _Words, mentioned: list[str]) -> dict[str, list[str]]:
    """The definitions and data that play depends on."""
    named: dict[str, list[tuple[str, Node]]] = {}
    for section in ("define", "data"):
        for key, node in pairs_of(root.get(section), section):
            name, *parameters = _tokens(key.text)
            named.setdefault(name, []).append((" ".join([section, name, *parameters]), node))
    used = {}
    for word in mentioned:
        for title, node in named.pop(word, ()):
            body = node.get("do") if isinstance(node, Entries) and title[:6] == "define" else None
            used[title] = words.block(body) if body else _flat(node)
            mentioned += used[title]
    return used


class _Words:
    def __init__(self, report: Report) -> None:
        self._report = report

    def section(self, key: str, node: Node | None) -> list[str]:
        if node is None or is_blank(node):
            return []
        if key == "setup":
            return self.block(node)
        if key in ("actions", "chance"):
            return [word for name, move in pairs_of(node, key) for word in self._move(name, move)]
        if key in ("types", "state", "board") and isinstance(node, Entries):
            pairs = sorted(node.pairs.items(), key=lambda pair: pair[0])
            return [word for name, (_, value) in pairs for word in (f"<{name}>", *_flat(value))]
        return _flat(node, tree=key == "tree")

    def block(self, node: Node) -> list[str]:
        return list(_statements(parse_block(node, "statements", self._report)))

    def _move(self, name: Text, move: Node) -> Iterator[str]:
        yield f"<move {name.text}>"
        fields = {key.text: node for key, node in pairs_of(move, "a move") if not is_blank(node)}
        for key, node in ((key, fields[key]) for key in _MOVE_KEYS if key in fields):
            yield f"<{key}>"
            if key == "label" and isinstance(node, Text):
                yield from _label(node.text)
            else:
                yield from self.block(node) if key == "do" else _flat(node)


def _label(text: str) -> Iterator[str]:
    depth = 0
    for piece in re.split(r"([{}])", text.strip()):
        yield from _tokens(piece) if depth else [piece]
        depth += (piece == "{") - (piece == "}")


def _statements(statements: list[Syntax]) -> Iterator[str]:
    for statement in statements:
        if statement.kind == "header":
            *heading, body = statement.parts
            yield statement.word
            yield from (word for part in heading for word in _written(part))
            yield from ("<begin>", *_statements(body.parts))
        else:
            yield from _written(statement)
        yield "<end>"


def _written(syntax: Syntax) -> list[str]:
    return _tokens(syntax.origin.text[syntax.start : syntax.end])


def _tokens(text: str, *, comments: bool = True) -> list[str]:
    text = _COMMENT.sub(" ", text) if comments else text
    found = _TOKEN.finditer(_TRAILING_COMMA.sub(r"\1", text))
    return [_plain_number(token[1]) if token[1] else token[0] for token in found]


def _plain_number(digits: str) -> str:
    whole, _, decimals = digits.partition(".")
    return f"{whole.lstrip('0') or 0}.{decimals.rstrip('0')}".rstrip(".")


def _flat(root: Node, *, tree: bool = False) -> list[str]:
    """YAML's own lists and mappings give the same words as they would inside quotes."""
    words: list[str] = []
    pending: list[Node | str] = [root]
    labelled: set[Node] = set()  # a tree's mappings from labels, whose order is that of the moves
    while pending:
        node = pending.pop()
        if isinstance(node, str):
            words.append(node)
        elif isinstance(node, Text):
            words += ["null"] if is_blank(node) else _tokens(node.text, comments=not tree)
        else:
            rows: list[list[Node | str]]
            if isinstance(node, Items):
                rows = [[item] for item in node.items]
            else:
                pairs = list(node.pairs.values())
                if tree and node not in labelled:
                    pairs.sort(key=lambda pair: pair[0].text)
                    labelled.update(value for key, value in pairs if key.text == "moves")
                rows = [[key] if is_blank(value) else [key, ":", value] for key, value in pairs]
                rows = [[key.text, ":", value] for key, value in pairs] if tree else rows
            opening, closing = "[]" if isinstance(node, Items) else "{}"
            inside = [part for row in rows for part in (",", *row)][1:]
            pending += reversed([opening, *inside, closing])
    return words
