"""Where the cells of a board go on a page, with neighbours about one unit apart; y runs down."""

from __future__ import annotations

import math

from gdl.lang.board import Graph, Grid

Point = tuple[float, float]

_MOST_NODES_TO_SPREAD = 300
_ROUNDS = 200


def grid_point(grid: Grid, col: int, row: int) -> Point:
    """The centre of a cell, or of a place just off the board."""
    if grid.hexagonal:
        return col + (row - 1) / 2, (grid.rows - row) * math.sqrt(3) / 2
    return col, grid.rows - row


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
