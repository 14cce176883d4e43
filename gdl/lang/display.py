"""The `display` key: hints for drawing, checked like the rules but never part of them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from gdl.lang.actions import condition_of, number_of, template_of
from gdl.lang.board import Graph, Grid
from gdl.lang.build import mismatch
from gdl.lang.diagnostics import Problem, listed, suggest
from gdl.lang.expressions import Expressions
from gdl.lang.keys import BOARD_STYLES, DISPLAY, MARK, SHAPES, Fields
from gdl.lang.literals import read_number
from gdl.lang.loops import clauses_of
from gdl.lang.names import NeverRuns, Scope
from gdl.lang.nodes import TRUE, Clause, Expr, Place
from gdl.lang.outline import Entries, Items, Node, items_of, pairs_of, rejoined, text_of
from gdl.lang.syntax import parse, parse_expression
from gdl.lang.types import Maybe

PALETTE = {
    "blue": "#2563b8",
    "orange": "#ea8a1f",
    "green": "#23804f",
    "purple": "#7e4bb0",
    "red": "#d03434",
    "yellow": "#f4c72e",
    "black": "#22252b",
    "white": "#ffffff",
    "grey": "#8b909a",
    "brown": "#8a5a33",
    "sand": "#ecdcb8",
}
_HEX_COLOUR = re.compile(r"#[0-9a-fA-F]{6}")

Template: TypeAlias = tuple[str | Expr, ...]


@dataclass(frozen=True)
class MarkRule:
    """One entry of `marks`. A place is one expression, a cell, or two, its coordinates."""

    place: Place
    when: Expr
    clauses: tuple[Clause, ...]
    shape: str
    at: tuple[Expr, ...]
    to: tuple[Expr, ...]
    size: tuple[Expr, ...]
    colour: Template
    text: Template
    letter: Template
    click: Template


@dataclass(frozen=True)
class Display:
    """Where `marks` or `facts` is `None`, the drawing goes by the types of the variables."""

    board: str = BOARD_STYLES[0]
    places: tuple[tuple[float, float], ...] = ()
    marks: tuple[MarkRule, ...] | None = None
    facts: Mapping[str, Expr] | None = None
    glyphs: Mapping[str, str] = field(default_factory=dict)
    colours: Mapping[str, str] = field(default_factory=dict)


def colour_code(name: str) -> str | None:
    """`#rrggbb` for a colour of the palette, or for one already so written."""
    return name.lower() if _HEX_COLOUR.fullmatch(name) else PALETTE.get(name)


def read_display(x: Expressions, node: Node | None) -> Display:
    reader = _Reader(x)
    with x.report.recovering():
        fields = Fields(node, DISPLAY, "`display`", x.report)
        colours = reader.colours(fields.get("colours"))
        glyphs = pairs_of(fields.get("glyphs"), "`glyphs`")
        return Display(
            reader.style(fields["board"]) if "board" in fields else BOARD_STYLES[0],
            reader.places(fields["places"]) if "places" in fields else (),
            reader.marks(fields["marks"], colours) if "marks" in fields else None,
            reader.facts(fields["facts"]) if "facts" in fields else None,
            {key.text: text_of(glyph, "a glyph").text for key, glyph in glyphs},
            colours,
        )
    return Display()


def _choice(node: Node, what: str, choices: tuple[str, ...]) -> str:
    if (word := text_of(node, what).text) not in choices:
        mend = suggest(word, choices, f"Write one of {listed(choices)}.")
        raise Problem(node, "value", f"`{word}` is not {what}", mend)
    return word


def _no_colour(node: Node, name: str, known: list[str]) -> Problem:
    mend = suggest(name, known, f'Write "#rrggbb", in quotes, or one of {listed(known, 30)}.')
    return Problem(
        node, "value", f"`{name}` is not a colour" if name else "no colour is here", mend
    )


def _pair(node: Node, what: str) -> list[Node]:
    if not isinstance(node, Items) or len(pair := rejoined(node.items)) != 2:
        raise Problem(node, "shape", f"{what} must be two numbers", "Write them as [x, y].")
    return pair


class _Reader:
    def __init__(self, x: Expressions) -> None:
        self.x, self.report = x, x.report

    def style(self, node: Node) -> str:
        if not isinstance(self.x.board, Grid) and not self.x.incomplete:
            raise Problem(node, "board", "only a grid has a style", "Remove this key.")
        return _choice(node, "a style of board", BOARD_STYLES)

    def colours(self, node: Node | None) -> dict[str, str]:
        colours = {}
        for key, value in pairs_of(node, "`colours`"):
            name = text_of(value, "a colour").text
            if not (code := colour_code(name)):
                self.report.add(_no_colour(value, name, list(PALETTE)))
            colours[key.text] = code or ""
        return colours

    def places(self, node: Node) -> tuple[tuple[float, float], ...]:
        if not isinstance(graph := self.x.board, Graph):
            raise Problem(node, "board", "only a graph has `places`", "Remove this key.")
        places = {}
        for key, value in pairs_of(node, "`places`"):
            x, y = (float(read_number(n, "a coordinate")) for n in _pair(value, "a place"))
            places[_choice(key, "a node of the board", graph.nodes)] = x, y
        if missing := [name for name in graph.nodes if name not in places]:
            message = f"`places` leaves out {listed(missing)}"
            raise Problem(node, "missing-key", message, "Give every node its [x, y].")
        return tuple(places[name] for name in graph.nodes)

    def facts(self, node: Node) -> dict[str, Expr]:
        if isinstance(node, Entries):
            written = [(key.text, value) for key, value in pairs_of(node, "`facts`")]
        else:
            items = rejoined(items_of(node, "`facts`"))
            written = [(text_of(item, "a fact").text, item) for item in items]
        facts = {}
        for name, value in written:
            with self.report.recovering():
                facts[name] = self.x.value(parse_expression(value, "a fact"), Scope())
        return facts

    def marks(self, node: Node, colours: Mapping[str, str]) -> tuple[MarkRule, ...]:
        rules = []
        for item in items_of(node, "`marks`"):
            try:
                with self.report.recovering():
                    rules.append(self._mark(item, [*colours, *self.x.player.values, *PALETTE]))
            except NeverRuns:
                pass
        return tuple(rules)

    def _mark(self, node: Node, colours: list[str]) -> MarkRule:
        x, scope = self.x, Scope()
        fields = Fields(node, MARK, "a mark", self.report)
        shape = _choice(fields["shape"], "a shape", SHAPES) if "shape" in fields else ""
        for key in ("at", "to") if shape == "line" else ("at",):
            if key not in fields:
                mend = f"Add `{key}:` with a cell or [x, y]."
                raise Problem(node, "missing-key", f"this mark has no `{key}`", mend)
        if "to" in fields and shape != "line":
            raise Problem(fields["to"], "conflict", "only a line has `to`", "Add `shape: line`.")
        if fields.sound and not fields.keys() & {"shape", "text", "letter", "click"}:
            mend = "Add `shape`, `text` or `letter`."
            raise Problem(node, "missing-key", "this mark draws nothing", mend)
        when = condition_of(x, fields["when"], "`when`", scope) if "when" in fields else TRUE
        clauses: tuple[Clause, ...] = ()
        if "for" in fields:
            written = parse(text_of(fields["for"], "`for`"), "clauses")
            clauses, scope = clauses_of(x, written, scope)
        colour, text, letter, click = (
            tuple(template_of(x, text_of(fields[key], f"`{key}`"), scope)) if key in fields else ()
            for key in ("colour", "text", "letter", "click")
        )
        if "colour" in fields and all(isinstance(part, str) for part in colour):
            name = "".join(map(str, colour))
            if name not in colours and not colour_code(name):
                raise _no_colour(fields["colour"], name, colours)
        at, to = (self._place(fields.get(key), f"`{key}`", scope) for key in ("at", "to"))
        size = self._numbers(fields["size"], "`size`", scope) if "size" in fields else ()
        return MarkRule(node.place, when, clauses, shape, at, to, size, colour, text, letter, click)

    def _numbers(self, node: Node, what: str, scope: Scope) -> tuple[Expr, ...]:
        parts = _pair(node, what) if isinstance(node, Items) else [node]
        return tuple(number_of(self.x, part, what, scope) for part in parts)

    def _place(self, node: Node | None, what: str, scope: Scope) -> tuple[Expr, ...]:
        if node is None:
            return ()
        if isinstance(node, Items):
            return self._numbers(node, what, scope)
        at = parse_expression(node, what)
        value, board = self.x.value(at, scope), self.x.board
        if board is None or value.type not in (board.cell, Maybe(board.cell)):
            raise mismatch(at, value.type, "a cell", "Write a cell, or coordinates as [x, y].")
        return (value,)
