"""A trace as an SVG picture. Each node is a group, which the stepping page can change."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from itertools import accumulate

from gdl.drawing.canvas import INK, LETTER_WIDTH, PAPER, Canvas
from gdl.drawing.text import text_width
from gdl.explaining.layout import arrange
from gdl.explaining.trace import Look, Node, Trace
from gdl.explaining.wording import clipped, edge_text, place_name, small_board
from gdl.wording import counted

FILLS = {"max": "#cfe3fb", "min": "#fbd9d3", "chance": "#e4dcf7", "state": "#cfe3fb"}
PLAIN, GREY, FAINT, RED, GOLD = "#f6eedb", "#8b919c", "#596070", "#b3261e", "#f5b81f"
_PLAYER_FILLS = ("#cfe3fb", "#fbd9d3", "#d3efd5", "#fdeab8", "#e4dcf7", "#cdeeee")
_CUT_FILL = "#f1f2f4"
_VALUE, _SMALL, _LINE = 15, 12, 16  # font sizes, and the height of a line of small text
_CELL, _SHAPE, _BOX = 15, 40, 28


def fill_of(trace: Trace, node: Node) -> str:
    if node.is_cut:
        return _CUT_FILL
    if node.kind == "player":
        return _PLAYER_FILLS[trace.state.game.players.index(node.mover) % len(_PLAYER_FILLS)]
    if node.kind in ("estimate", "more") or (node.kind == "state" and not node.look.badge):
        return PAPER
    return _PLAYER_FILLS[2] if node.look.badge == "goal" else FILLS.get(node.kind, PLAIN)


def trace_svg(trace: Trace, captions: bool = True) -> str:
    return _Painter(trace).paint(captions)


def key_of(trace: Trace) -> str:
    """What the shapes mean."""
    nodes = [node for node, _, _ in trace._root.walk()]
    parts = []
    for kind, sign in (("max", "△"), ("min", "▽"), ("chance", "○")):
        if movers := dict.fromkeys(node.mover for node in nodes if node.kind == kind):
            who = ", ".join(map(clipped, movers))
            parts.append(f"{sign} {kind}" + ("" if who == kind else f" ({who})"))
    if any(node.kind == "estimate" for node in nodes):
        parts.append("dotted box: estimate")
    if trace._expansions:
        parts.append("numbers: order of expansion")
    if any(node.look.status == "unseen" for node in nodes):
        parts.append("empty: still waiting")
    if any(node.is_cut for node in nodes):
        parts.append("grey: dropped" if trace._expansions else "grey: cut")
    if any(node.folded for node in nodes):
        parts.append("+n: nodes not shown")
    return " · ".join([*parts, "gold: best line"])


class _Sheet(Canvas):
    @contextmanager
    def group(self, **attributes: str) -> Iterator[None]:
        written = (f' {name.replace("_", "-")}="{escape(v)}"' for name, v in attributes.items())
        self._elements.append(f"<g{''.join(written)}>")
        yield
        self._elements.append("</g>")


class _Painter:
    """From the top, a node is: its move, its board, its shape and value, and lines of notes."""

    def __init__(self, trace: Trace) -> None:
        self._trace, self._sheet = trace, _Sheet()
        self._order = list(trace._root.walk())
        game = trace.state.game
        self._looks: dict[Node, set[Look]] = {node: {node.look} for node, _, _ in self._order}
        for step in trace._steps:
            for node, look in step.changes:
                self._looks[node].add(look)
        self._boards = {node: small_board(game, node) for node in self._looks}
        self._labels = {node: clipped(edge_text(node)) for node in self._looks}
        self._labels[trace._root] = clipped(place_name(game, trace._root))
        letters = (text for board in self._boards.values() for row in board for text in row)
        self._cell = max(_CELL, 4 + 7 * max(map(text_width, letters), default=1))
        self._board_height = max(len(board) for board in self._boards.values()) * self._cell
        self._x = arrange(trace._root, self._width)
        heights = [0.0] * (1 + max(level for _, _, level in self._order))
        for node, _, level in self._order:
            xs = [self._x[child] for child in node.children] or [0]
            drop = min(90, 26 + (xs[-1] - xs[0]) / 14)  # so that long edges are not too flat
            heights[level] = max(heights[level], self._height(node) + drop)
        tops = [0.0, *accumulate(heights)]
        self._y = {node: tops[level] for node, _, level in self._order}

    def paint(self, captions: bool) -> str:
        sheet, trace = self._sheet, self._trace
        with sheet.group(data_part="best"):
            for node, parent, _ in self._order:
                if node.best and parent:
                    pen = {"stroke_linecap": "round", "stroke_opacity": "0.75"}
                    sheet.line(*self._edge(parent, node), stroke=GOLD, stroke_width=8, **pen)
        for number, (node, parent, _) in enumerate(self._order):
            status = node.look.status
            with sheet.group(data_node=str(number), data_kind=node.kind, data_status=status):
                if parent:
                    self._draw_edge(parent, node)
                self._draw_node(node)
        if captions:
            self._draw_captions()
        return sheet.document(trace.title)

    def _draw_captions(self) -> None:
        sheet, trace = self._sheet, self._trace
        middle, span = (sheet.left + sheet.right) / 2, max(sheet.right - sheet.left, 460)
        size = min(max(13, span / 75), 26)  # a wide picture is shown smaller
        title = textwrap.shorten(trace.title, 90, placeholder="…")
        sheet.text(title, (middle, sheet.top - 1.8 * size), 1.35 * size, font_weight="bold")
        sheet.bottom += size
        for colour, text in [*((INK, note) for note in trace.notes), (FAINT, key_of(trace))]:
            for line in textwrap.wrap(text, int(span / size / 0.55)):
                sheet.text(line, (middle, sheet.bottom + size), size, colour)

    def _under(self, node: Node) -> list[tuple[str, str, str]]:
        """The lines under a node: their part, text and colour."""
        lines = []
        if any(look.note for look in self._looks[node]):
            lines.append(("note", clipped(node.look.note), GREY if node.is_cut else FAINT))
        if node.reason and node.reason != node.look.value:
            lines += [("reason", line, RED) for line in textwrap.wrap(node.reason, 14)]
        if node.folded:
            lines.append(("folded", f"+{node.folded:,}", GREY))
        return lines

    def _shape_size(self, node: Node) -> tuple[float, float]:
        text = max(_span(look.value, _VALUE) for look in self._looks[node])
        if node.kind in ("max", "min"):
            return max(50, 1.35 * text + 16), _SHAPE
        return (max(_SHAPE, text + 12), _SHAPE) if node.kind == "chance" else (text + 18, _BOX)

    def _width(self, node: Node) -> float:
        texts = [text for _, text, _ in self._under(node)] + [self._labels[node]]
        texts += [clipped(look.note) for look in self._looks[node]]
        board = len(self._boards[node][0]) * self._cell if self._boards[node] else 0
        badge = 2 * max(
            _span(look.badge, _SMALL) + 6 * bool(look.badge) for look in self._looks[node]
        )
        shape = max(32, self._shape_size(node)[0]) + badge
        return max(shape, board, *(_span(text, _SMALL) for text in texts))

    def _shape_top(self) -> float:
        return _LINE + 3 + (self._board_height + 4 if self._board_height else 0)

    def _height(self, node: Node) -> float:
        return self._shape_top() + self._shape_size(node)[1] + _LINE * len(self._under(node)) + 7

    def _edge(self, parent: Node, node: Node) -> tuple[tuple[float, float], tuple[float, float]]:
        start = self._x[parent], self._y[parent] + self._height(parent)
        return start, (self._x[node], self._y[node] - 3)

    def _draw_edge(self, parent: Node, node: Node) -> None:
        (x1, y1), (x2, y2) = ends = self._edge(parent, node)
        pen = {"stroke": GREY, "stroke_dasharray": "5 4"} if node.is_cut else {"stroke": INK}
        self._sheet.line(*ends, stroke_width=1.3, data_part="edge", **pen)
        if node.reason and not self._trace._expansions:
            length = ((x2 - x1) ** 2 + (y2 - y1) ** 2) ** 0.5
            dx, dy = 7 * (y2 - y1) / length, -7 * (x2 - x1) / length
            x, y = x1 + 0.65 * (x2 - x1), y1 + 0.65 * (y2 - y1)
            bar = (x - dx, y - dy), (x + dx, y + dy)
            self._sheet.line(*bar, stroke=RED, stroke_width=2.5, data_part="reason")

    def _draw_node(self, node: Node) -> None:
        sheet, x, y = self._sheet, self._x[node], self._y[node]
        ink = GREY if node.is_cut else INK
        if node.folded:
            sheet.add("title", f"{counted(node.folded, 'node')} searched from here, not shown")
        sheet.text(self._labels[node], (x, y + _LINE / 2), _SMALL, ink, data_part="move")
        self._draw_board(node, ink)
        (width, height), top = self._shape_size(node), y + self._shape_top()
        width = max(32, width)
        middle, bottom, half = top + height / 2, top + height, width / 2
        style = {"fill": fill_of(self._trace, node), "stroke": ink, "data_part": "shape"}
        style["stroke_width"] = "1.3"
        if node.is_cut or node.kind in ("estimate", "more"):
            style["stroke_dasharray"] = "4 3" if node.is_cut else "1.5 2.5"
        sheet.cover(x, middle, self._width(node) / 2, height / 2)
        if node.kind in ("max", "min"):
            tip, base = (top, bottom) if node.kind == "max" else (bottom, top)
            sheet.polygon([(x - half, base), (x + half, base), (x, tip)], **style)
            middle = base + (tip - base) * 0.27
        elif node.kind == "chance":
            sheet.add("ellipse", "", cx=x, cy=middle, rx=half, ry=height / 2, **style)
        else:
            corner = 2 if node.kind in ("leaf", "estimate") else 9
            sheet.add("rect", "", x=x - half, y=top, width=width, height=height, rx=corner, **style)
        weight = "normal" if node.is_cut else "bold"
        sheet.text(
            node.look.value, (x, middle), _VALUE - 1, ink, font_weight=weight, data_part="value"
        )
        if any(look.badge for look in self._looks[node]):
            flag = {"font_weight": "bold", "text_anchor": "start", "data_part": "badge"}
            sheet.text(node.look.badge, (x + half + 4, middle), _SMALL, "#1a56b0", **flag)
        for row, (part, text, colour) in enumerate(self._under(node)):
            sheet.text(text, (x, bottom + (row + 0.6) * _LINE), _SMALL, colour, data_part=part)

    def _draw_board(self, node: Node, ink: str) -> None:
        sheet, cell = self._sheet, self._cell
        for row, letters in enumerate(self._boards[node]):
            left, y = (
                self._x[node] - len(letters) * cell / 2,
                self._y[node] + _LINE + 2 + row * cell,
            )
            for col, letter in enumerate(letters):
                x = left + col * cell
                sheet.add(
                    "rect", "", x=x, y=y, width=cell, height=cell, fill=PAPER, stroke="#c5c9d1"
                )
                if letter:
                    sheet.text(letter, (x + cell / 2, y + cell / 2 - 0.5), _SMALL, ink)


def _span(text: str, size: float) -> float:
    return text_width(text) * size * LETTER_WIDTH
