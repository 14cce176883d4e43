"""Choosing which part of a big tree to show."""

from __future__ import annotations

from gdl.explaining.trace import Look, Node

_LEAST_WIDTH = 3


def fold(root: Node, most: int) -> list[Node]:
    """Cut a tree down to about `most` nodes, and give those that were dropped.

    Whole levels are opened while they fit, then the best line, then whatever else fits, from the
    top. A node shows all its children or none, unless they are very many.
    """
    every = [node for node, _, _ in root.walk()]
    if len(every) <= most:
        return []
    width = max(_LEAST_WIDTH, most // 3)
    opened: set[Node] = set()
    room = most - 1

    def open_up(nodes: list[Node]) -> bool:
        nonlocal room
        closed = [node for node in nodes if node not in opened]
        cost = sum(min(len(node.children), width) for node in closed)
        if cost > room and opened:
            return False
        room -= cost
        opened.update(closed)
        for node in closed:
            _narrow(node, width)
        return True

    level = [root]
    while level and open_up(level):
        level = [child for node in level for child in node.children]
    line: Node | None = root
    while line and open_up([line]):
        line = next((child for child in line.children if child.best), None)
    while level:
        level = [child for node in level if open_up([node]) for child in node.children]
    for node in every:
        if node not in opened:
            node.children = []
    shown = {node for node, _, _ in root.walk()}
    return [node for node in every if node not in shown]


def _narrow(node: Node, width: int) -> None:
    """Keep the first children and the best, and let one node stand for the others."""
    if len(node.children) <= width:
        return
    ranked = sorted(node.children, key=lambda child: not child.best)
    rest = ranked[width - 1 :]
    searched = [child for child in rest if not child.is_cut]
    more = Node("more", look=Look("done" if searched else "cut", f"{len(rest):,} more"))
    more.folded = sum(child.folded + 1 for child in searched)
    more.reason = "" if searched else rest[0].reason
    node.children = [child for child in node.children if child in ranked[: width - 1]] + [more]
