"""A state as a self-contained SVG picture."""

from __future__ import annotations

import math
from html import escape
from typing import TYPE_CHECKING

from gdl.drawing.layout import Point, graph_points, grid_point
from gdl.drawing.scene import Mark, Scene, scene_of
from gdl.drawing.text import text_width
from gdl.lang.board import Graph, Grid, column_name
from gdl.lang.diagnostics import printable

if TYPE_CHECKING:
    from gdl.game import State

_CELL = 48  # pixels between the centres of neighbouring cells
_EDGE = 96  # and of neighbouring nodes
_NODE_RADIUS = 18
_MARGIN = 12
_CAPTION_SIZE = 14
_LETTER_WIDTH = 0.6  # of the font's size, roughly

_INK, _FAINT, _PAPER, _LINES = "#1f2430", "#6b7280", "#ffffff", "#a8997c"
_HALO = {"stroke": _PAPER, "stroke_width": "4", "paint_order": "stroke"}  # for text over lines
_SQUARES = ("#e6d7b8", "#f6eedb")
# Each colour with one that reads well on it. A player who is named after a colour gets it.
_COLOURS = {
    "blue": ("#2563b8", _PAPER),
    "orange": ("#ea8a1f", _INK),
    "green": ("#23804f", _PAPER),
    "purple": ("#7e4bb0", _PAPER),
    "red": ("#d03434", _PAPER),
    "yellow": ("#f4c72e", _INK),
    "black": ("#22252b", _PAPER),
    "white": (_PAPER, _INK),
}


class Canvas:
    """Gathers SVG elements and the box around them. All text passes through it and is escaped."""

    def __init__(self) -> None:
        self._elements: list[str] = []
        self.left = self.top = math.inf
        self.right = self.bottom = -math.inf

    def cover(self, x: float, y: float, half_width: float, half_height: float) -> None:
        self.left, self.right = min(self.left, x - half_width), max(self.right, x + half_width)
        self.top, self.bottom = min(self.top, y - half_height), max(self.bottom, y + half_height)

    def add(self, tag: str, content: str = "", **attributes: str | float) -> None:
        written = "".join(
            f' {name.replace("_", "-")}="{_attribute(value)}"' for name, value in attributes.items()
        )
        self._elements.append(f"<{tag}{written}>{escape(printable(content))}</{tag}>")

    def text(
        self, text: str, at: Point, size: float, fill: str = _INK, **attributes: str | float
    ) -> None:
        """Centred on `at`, unless `text_anchor` is `start`."""
        (x, y), half = at, text_width(text) * size * _LETTER_WIDTH / 2
        anchor = attributes.setdefault("text_anchor", "middle")
        self.cover(x if anchor == "middle" else x + half, y, half, size / 2)
        self.add("text", text, x=x, y=y + size * 0.35, font_size=size, fill=fill, **attributes)

    def polygon(self, points: list[Point], **attributes: str | float) -> None:
        for x, y in points:
            self.cover(x, y, 0, 0)
        self.add(
            "polygon", "", points=" ".join(f"{x:.1f},{y:.1f}" for x, y in points), **attributes
        )

    def circle(self, at: Point, radius: float, **attributes: str | float) -> None:
        self.cover(*at, radius, radius)
        self.add("circle", "", cx=at[0], cy=at[1], r=radius, **attributes)

    def document(self, title: str) -> str:
        x, y = math.floor(self.left) - _MARGIN, math.floor(self.top) - _MARGIN
        width, height = math.ceil(self.right) + _MARGIN - x, math.ceil(self.bottom) + _MARGIN - y
        return "\n".join(
            [
                f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{x} {y} {width} {height}" '
                f'width="{width}" height="{height}" role="img" font-family="sans-serif">',
                f"<title>{escape(printable(title))}</title>",
                f'<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="{_PAPER}"/>',
                *self._elements,
                "</svg>",
            ]
        )


def draw_svg(state: State) -> str:
    scene, canvas = scene_of(state), Canvas()
    colours = player_colours(state.game.players)
    if isinstance(scene.board, Grid):
        _grid(canvas, scene, scene.board, colours)
    elif isinstance(scene.board, Graph):
        _graph(canvas, scene, scene.board, colours)
    else:
        canvas.cover(0, 0, 0, 0)
    left = canvas.left
    for caption in scene.captions:
        canvas.text(
            caption, (left, canvas.bottom + _CAPTION_SIZE), _CAPTION_SIZE, text_anchor="start"
        )
    return canvas.document(state.game.name)


def player_colours(players: tuple[str, ...]) -> list[tuple[str, str]]:
    """For each player, the colour of a piece and of the text on it."""
    spare = [c for name, c in _COLOURS.items() if name not in players] or list(_COLOURS.values())
    return [_COLOURS.get(name, spare[seat % len(spare)]) for seat, name in enumerate(players)]


def _attribute(value: str | float) -> str:
    return escape(printable(value)) if isinstance(value, str) else f"{round(value, 1):g}"


def _grid(canvas: Canvas, scene: Scene, grid: Grid, colours: list[tuple[str, str]]) -> None:
    def centre(col: int, row: int) -> Point:
        x, y = grid_point(grid, col, row)
        return x * _CELL, y * _CELL

    sides = 6 if grid.hexagonal else 4
    radius = _CELL / 2 / math.cos(math.pi / sides)
    angles = [(corner + 0.5) * math.tau / sides for corner in range(sides)]
    for cell, mark in enumerate(scene.marks):
        col, row = grid.col(cell), grid.row(cell)
        x, y = centre(col, row)
        corners = [(x + radius * math.cos(a), y + radius * math.sin(a)) for a in angles]
        fill = _SQUARES[1 if grid.hexagonal else (col + row) % 2]
        canvas.polygon(corners, fill=fill, stroke=_LINES, data_cell=grid.cell.values[cell])
        _mark(canvas, mark, (x, y), _CELL * 0.38, colours)
    for col in range(1, grid.cols + 1):
        x, y = centre(col, 0)
        canvas.text(column_name(col), (x, y - (0 if grid.hexagonal else 12)), 12, _FAINT)
    for row in range(1, grid.rows + 1):
        x, y = centre(0, row)
        canvas.text(str(row), (x + 12, y), 12, _FAINT)


def _graph(canvas: Canvas, scene: Scene, graph: Graph, colours: list[tuple[str, str]]) -> None:
    points = [(x * _EDGE, y * _EDGE) for x, y in graph_points(graph)]
    measured = any(length != 1 for length in graph.lengths.values())
    for (a, b), length in graph.lengths.items():
        if a == b or (a > b and not graph.directed):
            continue
        (x1, y1), (x2, y2) = points[a], points[b]
        canvas.add("line", x1=x1, y1=y1, x2=x2, y2=y2, stroke=_LINES, stroke_width=2)
        if graph.directed:
            _arrowhead(canvas, points[a], points[b])
        if measured:
            along = 0.6 if graph.directed else 0.5
            canvas.text(
                str(length), (x1 + (x2 - x1) * along, y1 + (y2 - y1) * along), 11, _FAINT, **_HALO
            )
    for name, mark, (x, y) in zip(graph.nodes, scene.marks, points, strict=True):
        canvas.circle((x, y), _NODE_RADIUS, fill=_SQUARES[1], stroke=_LINES, data_cell=name)
        _mark(canvas, mark, (x, y), _NODE_RADIUS - 3, colours)
        canvas.text(name, (x, y + _NODE_RADIUS + 9), 12, _INK, **_HALO)


def _arrowhead(canvas: Canvas, start: Point, end: Point) -> None:
    back = math.atan2(start[1] - end[1], start[0] - end[0])
    spokes = [(_NODE_RADIUS, 0), (_NODE_RADIUS + 11, 0.17), (_NODE_RADIUS + 11, -0.17)]
    corners = [
        (end[0] + r * math.cos(back + a), end[1] + r * math.sin(back + a)) for r, a in spokes
    ]
    canvas.polygon(corners, fill=_LINES)


def _mark(
    canvas: Canvas, mark: Mark, at: Point, radius: float, colours: list[tuple[str, str]]
) -> None:
    if not mark.text:
        return
    ink = _INK
    if mark.player is not None:
        fill, ink = colours[mark.player]
        canvas.circle(at, radius, fill=fill, stroke=_INK)
    fitting = 1.7 * radius / (max(1, text_width(mark.text)) * _LETTER_WIDTH)
    canvas.text(mark.text, at, min(radius * 1.1, fitting), ink)
