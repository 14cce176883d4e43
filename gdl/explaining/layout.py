"""Where the nodes of a tree stand: parents over the middle of their children, packed closely."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

from gdl.explaining.trace import Node

_Outline: TypeAlias = list[tuple[float, float]]
"""The left and right edge of a subtree at each of its levels, from its root."""

_GAP, _FAMILY_GAP = 12, 24


def arrange(root: Node, width_of: Callable[[Node], float]) -> dict[Node, float]:
    """The x of each node's centre."""
    order = list(root.walk())
    outlines: dict[Node, _Outline] = {}
    offsets: dict[Node, float] = {}
    for node, _, _ in reversed(order):
        below: _Outline = []
        for child in node.children:
            outline = outlines.pop(child)
            needs = (
                right - left + (_FAMILY_GAP if level else _GAP)
                for level, ((_, right), (left, _)) in enumerate(zip(below, outline, strict=False))
            )
            offsets[child] = shift = max(needs, default=0)
            moved = [(left + shift, right + shift) for left, right in outline]
            both = [(old[0], new[1]) for old, new in zip(below, moved, strict=False)]
            below = both + max(below, moved, key=len)[len(both) :]
        middle = offsets[node.children[-1]] / 2 if node.children else 0
        for child in node.children:
            offsets[child] -= middle
        half = width_of(node) / 2
        outlines[node] = [
            (-half, half),
            *((left - middle, right - middle) for left, right in below),
        ]
    places = {root: 0.0}
    for node, parent, _ in order:
        if parent:
            places[node] = places[parent] + offsets[node]
    return places
