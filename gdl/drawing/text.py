"""A state as plain text."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

from gdl.drawing.scene import Scene, scene_of
from gdl.lang.board import Graph, Grid, column_name
from gdl.lang.diagnostics import printable
from gdl.lang.types import bits_of

if TYPE_CHECKING:
    from gdl.game import State

_MOST_STRETCH = 12
_MOST_COLUMNS = 400


def draw_text(state: State) -> str:
    scene = scene_of(state)
    lines: list[str] = []
    if isinstance(scene.board, Grid):
        lines += _grid(scene, scene.board)
    elif isinstance(scene.board, Graph):
        lines += _graph(scene, scene.board)
    else:
        lines += _table(scene)
    return "\n".join(printable(line.rstrip()) for line in lines + scene.captions(with_key=True))


def text_width(text: str) -> int:
    """How many columns of a terminal the text takes."""
    spacing = (character for character in text if not unicodedata.combining(character))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in spacing)


def _grid(scene: Scene, grid: Grid) -> Iterator[str]:
    texts = [letter or "." for letter in scene.letters]
    columns = [column_name(col) for col in range(1, grid.cols + 1)]
    width = max(map(text_width, texts + columns))
    if grid.hexagonal:
        width |= 1  # with the space between cells, an even pitch: each row moves by half of it
    margin = len(str(grid.rows))

    def line(label: str, cells: list[str]) -> str:
        padded = (" " * (width - text_width(text)) + text for text in cells)
        return f"{label:>{margin}}  {' '.join(padded)}"

    for row in range(grid.rows, 0, -1):
        slant = (row - 1) * (width + 1) // 2 if grid.hexagonal else 0
        yield " " * slant + line(str(row), texts[row - 1 :: grid.rows])
    yield line("", columns)[(width + 1) // 2 if grid.hexagonal else 0 :]


def _graph(scene: Scene, graph: Graph) -> Iterator[str]:
    measured = any(length != 1 for length in graph.lengths.values())
    name_width = max(map(text_width, graph.nodes))
    mark_width = max(1, *map(text_width, scene.letters))
    for node, (name, letter) in enumerate(zip(graph.nodes, scene.letters, strict=True)):
        edges = ", ".join(
            graph.nodes[to] + (f" {graph.lengths[node, to]}" if measured else "")
            for to in bits_of(graph.adjacency[node])
        )
        head = f"{_padded(letter or '.', mark_width)} {_padded(name, name_width)}"
        yield f"{head} {'->' if graph.directed else '--'} {edges}" if edges else head


def _table(scene: Scene) -> Iterator[str]:
    """Marks without a board: a line for each y, with x stretched until no two symbols touch."""
    rows: dict[float, dict[float, str]] = {}
    for mark in scene.marks:
        if mark.symbol:
            rows.setdefault(mark.at[1], {})[mark.at[0]] = mark.symbol
    lines = [sorted((x, s) for x, s in row.items() if s.strip()) for _, row in sorted(rows.items())]
    needed = (
        (text_width(a) - text_width(a) // 2 + text_width(b) // 2 + 1) / (x2 - x1)
        for line in lines
        for (x1, a), (x2, b) in pairwise(line)
    )
    stretch = min(math.ceil(max(needed, default=2)), _MOST_STRETCH)
    starts = [[(math.floor(x * stretch) - text_width(s) // 2, s) for x, s in row] for row in lines]
    left = min((start for line in starts for start, _ in line), default=0)
    for line in starts:
        text = ""
        for start, symbol in line:
            text = _padded(text + " " * bool(text), min(start - left, _MOST_COLUMNS)) + symbol
        yield text


def _padded(text: str, width: int) -> str:
    return text + " " * (width - text_width(text))
