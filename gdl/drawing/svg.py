"""A state as a self-contained SVG picture. Each cell is an element with its name in `data-cell`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from gdl.drawing.canvas import INK, LETTER_WIDTH, PAPER, Canvas
from gdl.drawing.layout import Point, grid_point
from gdl.drawing.marks import Mark
from gdl.drawing.scene import Scene, scene_of
from gdl.drawing.text import text_width
from gdl.lang.board import Graph, Grid, column_name

if TYPE_CHECKING:
    from gdl.game import State

CELL = 48  # pixels
NODE_RADIUS = 18
_CAPTION_SIZE = 14

_FAINT, _LINES = "#6b7280", "#a8997c"
_LIGHT, _DARK, _WOOD = "#f6eedb", "#c9a574", "#e2b96f"
_HALO = {"stroke": PAPER, "stroke_width": "4", "paint_order": "stroke", "class": "halo"}
_UNCLICKABLE = {"pointer_events": "none"}  # a click goes through to the cell


def draw_svg(state: State) -> str:
    scene = scene_of(state)
    captions = scene.captions(with_key=state.game.description.display.marks is None)
    return draw_scene(scene, state.game.name, captions)


def draw_scene(scene: Scene, title: str, captions: Sequence[str] = ()) -> str:
    canvas = Canvas()
    if isinstance(scene.board, Grid):
        _grid(canvas, scene, scene.board)
    elif isinstance(scene.board, Graph):
        _graph(canvas, scene, scene.board)
    for mark in scene.marks:
        _mark(canvas, mark)
    if isinstance(scene.board, Grid):
        _coordinates(canvas, scene, scene.board)
    if canvas.left > canvas.right:
        canvas.cover(0, 0, 0, 0)
    left, canvas.bottom = canvas.left, canvas.bottom + 4 * bool(captions)
    for caption in captions:
        at = left, canvas.bottom + _CAPTION_SIZE
        canvas.text(caption, at, _CAPTION_SIZE, text_anchor="start")
    return canvas.document(title)


def _pixels(point: Point) -> Point:
    return point[0] * CELL, point[1] * CELL


def _grid(canvas: Canvas, scene: Scene, grid: Grid) -> None:
    sides = 6 if grid.hexagonal else 4
    radius = CELL / 2 / math.cos(math.pi / sides)
    angles = [(corner + 0.5) * math.tau / sides for corner in range(sides)]
    for cell, (x, y) in enumerate(map(_pixels, scene.points)):
        corners = [(x + radius * math.cos(a), y + radius * math.sin(a)) for a in angles]
        shade = _LIGHT if (grid.col(cell) + grid.row(cell)) % 2 else _DARK
        fill = {"squares": _LIGHT, "chequered": shade, "lines": _WOOD, "blank": PAPER}[scene.style]
        stroke = _LINES if scene.style == "squares" else fill
        kind = {"class": "paper"} if scene.style == "blank" else {}
        canvas.polygon(corners, fill=fill, stroke=stroke, data_cell=grid.cell.values[cell], **kind)
    for cell, point in enumerate(scene.points if scene.style == "lines" else ()):
        for step in grid.adjacent:
            other = grid.cell_at(grid.col(cell) + step[0], grid.row(cell) + step[1])
            if other is not None and other > cell:
                start, end = _pixels(point), _pixels(scene.points[other])
                canvas.line(start, end, stroke=INK, stroke_linecap="square", **_UNCLICKABLE)


def _coordinates(canvas: Canvas, scene: Scene, grid: Grid) -> None:
    """Letters and numbers, clear of any marks that lie outside the board."""
    lowest = max([scene.points[0][1] + 0.75, *(mark.at[1] + 0.35 for mark in scene.marks)])
    pitch = grid_point(grid, 1, 0)[1] - grid_point(grid, 1, 1)[1]
    gap = (lowest - scene.points[0][1]) / pitch
    for col in range(1, grid.cols + 1):
        canvas.text(column_name(col), _pixels(grid_point(grid, col, 1 - gap)), 12, _FAINT)
    gap += 0.15 * grid.hexagonal  # a slanted edge comes closer to the numbers
    for row in range(1, grid.rows + 1):
        canvas.text(str(row), _pixels(grid_point(grid, 1 - gap, row)), 12, _FAINT)


def _graph(canvas: Canvas, scene: Scene, graph: Graph) -> None:
    points = list(map(_pixels, scene.points))
    measured = any(length != 1 for length in graph.lengths.values())
    for (a, b), length in graph.lengths.items():
        if a == b or (a > b and not graph.directed):
            continue
        (x1, y1), (x2, y2) = points[a], points[b]
        canvas.line(points[a], points[b], stroke=_LINES, stroke_width=2)
        if graph.directed:
            _arrowhead(canvas, points[a], points[b])
        if measured:
            along = 0.6 if graph.directed else 0.5
            if abs(y2 - y1) > 2 * abs(x2 - x1):  # the upper node's name is in the way
                along += 8 / (y2 - y1)
            at = x1 + (x2 - x1) * along, y1 + (y2 - y1) * along
            canvas.text(str(length), at, 12, _FAINT, **_HALO)
    for name, (x, y) in zip(graph.nodes, points, strict=True):
        canvas.circle((x, y), NODE_RADIUS, fill=_LIGHT, stroke=_LINES, data_cell=name)
        canvas.text(name, (x, y + NODE_RADIUS + 9), 13, INK, **_HALO)


def _arrowhead(canvas: Canvas, start: Point, end: Point) -> None:
    back = math.atan2(start[1] - end[1], start[0] - end[0])
    spokes = [(NODE_RADIUS, 0), (NODE_RADIUS + 11, 0.17), (NODE_RADIUS + 11, -0.17)]
    corners = [
        (end[0] + r * math.cos(back + a), end[1] + r * math.sin(back + a)) for r, a in spokes
    ]
    canvas.polygon(corners, fill=_LINES)


def _is_light(colour: str) -> bool:
    red, green, blue = bytes.fromhex(colour[1:])
    return 0.3 * red + 0.59 * green + 0.11 * blue > 150


def _mark(canvas: Canvas, mark: Mark) -> None:
    at, colour = _pixels(mark.at), mark.colour or INK
    width, height = _pixels(mark.extent)
    if mark.shape:
        _shape(canvas, mark, width / 2, height / 2, colour)
    if not mark.text:
        return
    width, height, letters = abs(width), abs(height), max(1, text_width(mark.text))
    if mark.shape in ("disc", "square", "triangle"):
        size = min(max(0.5 * min(width, height), 12), 0.75 * width / letters / LETTER_WIDTH)
        canvas.text(mark.text, at, size, INK if _is_light(colour) else PAPER, **_UNCLICKABLE)
    elif mark.colour and letters == 1:  # a piece
        outline = {"stroke": INK, "stroke_width": "2.4", "paint_order": "stroke"}
        style = outline if _is_light(colour) else {}
        # The selector asks for the plain form of a character that is also an emoji.
        piece = mark.text if mark.text.isalnum() else mark.text + "\ufe0e"
        canvas.text(piece, at, 1.15 * height, colour, **style, **_UNCLICKABLE)
    else:
        canvas.text(mark.text, at, 0.5 * height, colour, **_UNCLICKABLE)


def _shape(canvas: Canvas, mark: Mark, dx: float, dy: float, colour: str) -> None:
    """`dx` and `dy` are half its width and height. A triangle of negative height points down."""
    x, y = at = _pixels(mark.at)
    rx, ry = abs(dx), abs(dy)
    solid = {"fill": colour, "stroke": INK, "stroke_opacity": "0.5", **_UNCLICKABLE}
    pen = {"fill": "none", "stroke": colour, "stroke_linecap": "round", **_UNCLICKABLE}
    if mark.to:
        canvas.line(at, _pixels(mark.to), stroke_width=2 * rx, **pen)
        return
    canvas.cover(x, y, rx, ry)
    if mark.shape == "disc":
        canvas.add("ellipse", "", cx=x, cy=y, rx=rx, ry=ry, **solid)
    elif mark.shape == "ring":
        canvas.add("ellipse", "", cx=x, cy=y, rx=rx, ry=ry, stroke_width=rx / 2.7, **pen)
    elif mark.shape == "cross":
        for side in (rx, -rx):
            canvas.line((x - side, y - ry), (x + side, y + ry), stroke_width=rx / 2.4, **pen)
    elif mark.shape == "triangle":
        canvas.polygon([(x - dx, y + dy), (x + dx, y + dy), (x, y - dy)], **solid)
    else:
        box = {"x": x - rx, "y": y - ry, "width": 2 * rx, "height": 2 * ry}
        canvas.add("rect", "", **box, rx=min(4, rx, ry), **solid)
