"""Where the cells of a board go on a page, in units of a cell's width; y runs down."""

from __future__ import annotations

import math
from functools import lru_cache

from gdl.lang.board import Board, Graph, Grid

Point = tuple[float, float]

_EDGE = 2  # nodes need more room than cells, for their names
_MOST_NODES_TO_SPREAD = 300
_ROUNDS = 200


def grid_point(grid: Grid, col: float, row: float) -> Point:
    """The centre of a cell, or of a place just off the board."""
    if grid.hexagonal:
        return col + (row - 1) / 2, (grid.rows - row) * math.sqrt(3) / 2
    return col, grid.rows - row


def page_point(board: Board | None, x: float, y: float) -> Point:
    """Where the coordinates of a game file lie; there, y runs up."""
    return grid_point(board, x, y) if isinstance(board, Grid) else (x, -y)


def cell_points(board: Board | None, places: tuple[Point, ...]) -> list[Point]:
    if isinstance(board, Grid):
        cells = range(board.cols * board.rows)
        return [grid_point(board, board.col(cell), board.row(cell)) for cell in cells]
    if isinstance(board, Graph) and not places:
        return [(x * _EDGE, y * _EDGE) for x, y in graph_points(board)]
    return [page_point(board, *place) for place in places]


@lru_cache(maxsize=8)
def graph_points(graph: Graph) -> list[Point]:
    """Points whose distances on the page are close to those along edges (stress majorization)."""
    count = len(graph.nodes)
    if not 2 < count <= _MOST_NODES_TO_SPREAD:
        radius, turn = max(0.5, count / math.tau), math.tau / count
        return [(radius * math.cos(i * turn), radius * math.sin(i * turn)) for i in range(count)]

    import numpy as np

    hops = np.full((count, count), np.inf)
    for a, b in graph.lengths:
        hops[a, b] = hops[b, a] = 1
    np.fill_diagonal(hops, 0)
    for via in range(count):
        hops = np.minimum(hops, hops[:, via, None] + hops[None, via, :])
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1

    # Start from classical scaling, nudged so that nodes with the same neighbours can part.
    centring = np.eye(count) - 1 / count
    sizes, axes = np.linalg.eigh(-centring @ hops**2 @ centring / 2)
    points = axes[:, :-3:-1] * np.sqrt(np.abs(sizes[:-3:-1]))
    points += np.random.default_rng(0).normal(scale=0.05, size=points.shape)
    weights = (1 - np.eye(count)) / np.maximum(hops, 1) ** 2
    for _ in range(_ROUNDS):
        apart = points[:, None] - points[None, :]
        stretch = hops / np.maximum(np.linalg.norm(apart, axis=2), 1e-9)
        wanted = points[None, :] + apart * stretch[:, :, None]
        points = (points + (weights[:, :, None] * wanted).sum(1) / weights.sum(1)[:, None]) / 2
    return [(float(x), float(y)) for x, y in points]
