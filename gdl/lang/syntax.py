"""Parsing the expressions, statements and types inside YAML values."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gdl.lang import limits
from gdl.lang.diagnostics import JOINERS, AlreadyReported, Problem, Report
from gdl.lang.habits import explain_syntax, odd_character
from gdl.lang.nodes import Place
from gdl.lang.outline import Items, Node, Text, rejoined, text_of

if TYPE_CHECKING:
    from lark import Lark

KEYWORDS = frozenset(("if", "elif", "else", "for", "in", "not", "and", "or", "let", "break"))
_STARTS = ["expression", "line", "clauses", "declaration"]
_UNFINISHED = re.compile(r"(?:[\s)\]](?:and|or|[-+*/%|&^])|[,\\])$")
_BEYOND_ASCII = re.compile(r"#.*|([^\x00-\x7f\w\s])")  # outside comments, and no letter
_LEAVES = ("name", "number")


@dataclass(slots=True, eq=False)
class Syntax:
    """A rule of the grammar. `word` is its name, its digits, or its keywords and operators."""

    kind: str
    word: str
    parts: list[Syntax]
    origin: Text
    start: int
    end: int

    @property
    def place(self) -> Place:
        return self.origin.place_of(self.start, self.end)

    @property
    def quoted(self) -> str:
        """How messages refer to it."""
        text = " ".join(self.origin.text[self.start : self.end].split())
        return f"`{text}`" if len(text) <= 50 else f"`{text[:47]}...`"

    def walk(self) -> Iterator[Syntax]:
        pending = [self]
        while pending:
            yield pending[-1]
            pending += pending.pop().parts


def arguments_of(call: Syntax, position: int = 1) -> list[Syntax]:
    """The items between a pair of brackets; a generator counts as one."""
    inside = call.parts[position:]
    return inside[0].parts if inside and inside[0].kind == "items" else inside


def _is_private(folder: Path) -> bool:
    status = folder.stat()
    return os.name != "posix" or (status.st_uid == os.getuid() and not status.st_mode & 0o002)


def _cache_file() -> str | bool:
    """A place for the built parser that only its owner can write to, as it is a pickle."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for folder in (Path(__file__).parent / "__pycache__", Path(home, "gdl")):
        try:
            if folder.is_absolute():
                folder.mkdir(0o755, parents=True, exist_ok=True)
                if os.access(folder, os.W_OK) and _is_private(folder):
                    return str(folder / "grammar.cache")
        except OSError:
            continue
    return False


@cache
def _parser() -> Lark:
    from lark import Lark

    grammar = (Path(__file__).parent / "grammar.lark").read_text(encoding="utf-8")
    options = {"start": _STARTS, "keep_all_tokens": True, "maybe_placeholders": False}
    return Lark(grammar, parser="lalr", cache=_cache_file(), **options)


def too_deep(at: Syntax | Text) -> Problem:
    message = f"this is nested more than {limits.NESTING} levels deep"
    return Problem(at, "limit", message, "Use a loop or a table in place of a long chain.")


def _convert(tree: Any, origin: Text, offset: int, depth: int) -> Syntax:
    if depth > limits.NESTING:
        raise too_deep(origin)
    parts, words, edges = [], [], []
    for child in tree.children:
        token: Any = child
        if isinstance(child, str):
            edges += [token.start_pos + offset, token.end_pos + offset]
            if tree.data in _LEAVES or child not in ("(", ")", ",", ":"):
                words.append(str(child))
        else:
            parts.append(_convert(child, origin, offset, depth + 1))
            edges += [parts[-1].start, parts[-1].end]
    if tree.data == "grouped":
        parts[0].start, parts[0].end = edges[0], edges[-1]
        return parts[0]
    return Syntax(str(tree.data), " ".join(words), parts, origin, edges[0], edges[-1])


def parse(origin: Text, rule: str, start: int = 0, end: int | None = None) -> Syntax:
    """Parse a value, or a stretch of one, as one of the grammar's starting rules."""
    text = origin.text[start:end]
    if rule == "expression" and text.isascii() and text not in KEYWORDS:
        kind = "number" if text.isdigit() else "name" if text.isidentifier() else ""
        if kind:
            return Syntax(kind, text, [], origin, start, start + len(text))
    _check_length(origin)
    for found in _BEYOND_ASCII.finditer(text):
        if found[1] and not (found[1] in JOINERS or f"a{found[1]}".isidentifier()):
            raise odd_character(origin, start + found.start())
    from lark import UnexpectedInput

    try:
        tree = _parser().parse(text, start=rule)
    except UnexpectedInput as error:
        token = getattr(error, "token", None)
        ended = token is not None and token.type == "$END"
        at = len(text.rstrip()) if ended else error.pos_in_stream or 0
        raise explain_syntax(origin, rule, start, text, at) from None
    return _convert(tree, origin, start, 0)


def _check_length(origin: Text) -> None:
    if len(origin.text) > limits.EXPRESSION_LENGTH:
        message = f"this value is longer than {limits.EXPRESSION_LENGTH:,} characters"
        raise Problem(origin, "limit", message, "Move constants into `data`.")


def is_name(origin: Text) -> bool:
    if origin.text.isascii():
        return origin.text.isidentifier() and origin.text not in KEYWORDS
    try:
        return parse(origin, "expression").word == origin.text
    except Problem:
        return False


def parse_expression(node: Node, what: str) -> Syntax:
    """An expression; brackets that YAML read as its own are read again as ours."""
    if isinstance(node, Items):
        return _list_of(node, what, 0)
    if not isinstance(node, Text) and node.flow:
        blank = all(isinstance(v, Text) and not v.text for _, v in node.pairs.values())
        node = node.as_written() if blank else node
    return parse(text_of(node, what), "expression")


def _list_of(node: Items, what: str, depth: int) -> Syntax:
    origin = node.as_written()
    if depth > limits.TABLE_DEPTH:
        raise Problem(node, "limit", "these lists are nested too deeply", "Use fewer levels.")
    parts = [
        _list_of(item, what, depth + 1) if isinstance(item, Items) else parse_expression(item, what)
        for item in rejoined(node.items)
    ]
    items = Syntax("items", "", parts, origin, 0, len(origin.text))
    return Syntax("list", "", [items], origin, 0, len(origin.text))


def _logical_lines(text: str) -> Iterator[tuple[int, int, int]]:
    """The indentation, start and end of each statement; an open bracket or operator joins lines."""
    start, indent, unclosed = -1, 0, 0
    for line in re.finditer(r"(?m)^([ \t]*)([^#\n]*)", text):
        if not line[2].strip():
            continue
        if start < 0:
            start, indent = line.start(2), len(line[1].expandtabs(4))
        unclosed += sum(map(line[2].count, "([{")) - sum(map(line[2].count, ")]}"))
        if unclosed <= 0 and not _UNFINISHED.search(line[2].rstrip()[-5:]):
            yield indent, start, line.end()
            start, unclosed = -1, 0
    if start >= 0:
        yield indent, start, len(text)


def _one_at_a_time(line: Syntax) -> list[Syntax]:
    """`a, b = x, y` keeps all its values, under names that no file can write, then stores them."""
    if line.kind != "several":
        return [line]
    targets, values = (part.parts for part in line.parts)
    if len(targets) != len(values):
        mend = "Give one value for each, as in `a, b = b, a`."
        raise Problem(line, "syntax", "the two sides of `=` differ in length", mend)
    kept = [replace(v, kind="name", word=f"_ {i}", parts=[]) for i, v in enumerate(values)]
    store = "let" if line.parts[0].kind == "names" else "assign"
    return [
        replace(line, kind=kind, parts=[target, value])
        for kind, left, right in (("let", kept, values), (store, targets, kept))
        for target, value in zip(left, right, strict=True)
    ]


def parse_block(node: Node, what: str, report: Report) -> list[Syntax]:
    """Statements. A `header` ends in a `block`, which holds those under it."""
    if isinstance(node, Items):
        texts = [text_of(item, what) for item in rejoined(node.items)]
        return [statement for text in texts for statement in parse_block(text, what, report)]
    origin = text_of(node, what)
    _check_length(origin)
    top: list[Syntax] = []
    levels: list[tuple[int, list[Syntax]]] = []
    awaited: Syntax | None = None  # the header whose block comes next
    lines: list[tuple[int, Syntax]] = []
    sound = True
    for indent, start, end in _logical_lines(origin.text):
        count = len(lines)
        with report.recovering():
            lines.append((indent, parse(origin, "line", start, end)))
        sound &= len(lines) > count
    if not sound:
        raise AlreadyReported
    for indent, line in lines:
        if awaited:
            if indent <= levels[-1][0]:
                break
            levels.append((indent, awaited.parts[-1].parts))
            if len(levels) > limits.NESTING:
                raise too_deep(line)
        levels = levels or [(indent, top)]
        while len(levels) > 1 and indent < levels[-1][0]:
            levels.pop()
        if indent != levels[-1][0]:
            mend = "Line it up with the statements of its block."
            raise Problem(line, "indentation", "this line does not line up with any above", mend)
        levels[-1][1].extend(_one_at_a_time(line))
        awaited = None
        if line.kind == "header":
            has_statement = len(line.parts) > (line.word != "else")
            inline = _one_at_a_time(line.parts.pop()) if has_statement else []
            line.parts.append(Syntax("block", "", inline, origin, line.start, line.end))
            awaited = None if inline else line
    if awaited:
        message = f"nothing stands under this `{awaited.word}`"
        raise Problem(awaited, "indentation", message, "Indent the statements that belong to it.")
    return top
