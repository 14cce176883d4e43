"""Minimax, and the same search written once for both players."""

from __future__ import annotations

from functools import partial

from gdl.search.textbook.result import Result, by_score
from gdl.search.textbook.tree import MAX, Node, Tree, visits


@visits
def minimax(node: Node) -> Result:
    """The first player takes the highest score, and the second the lowest."""
    if node.is_leaf:
        return node.leaf()
    results = [minimax(child) for child in node.children()]
    return max(results, key=by_score) if node.turn == MAX else min(results, key=by_score)


@visits
def negamax(node: Node) -> Result:
    """Each player takes the highest score, which changes sign whenever the turn passes."""
    if node.is_leaf:
        return node.leaf() if side(node) == MAX else -node.leaf()
    results = [
        negamax(child) if side(child) == side(node) else -negamax(child)
        for child in node.children()
    ]
    return max(results, key=by_score)


def side(node: Node) -> int:
    """For whom negamax scores a node: the mover, or at the end the one who did not move last."""
    return 1 - node.parent.turn if node.turn < 0 and node.parent else node.turn


MINIMAX = partial(Tree, minimax)
NEGAMAX = partial(Tree, negamax)
