"""Alpha-beta: minimax without the moves that cannot matter."""

from __future__ import annotations

from functools import partial

from gdl.search.run import value_range
from gdl.search.textbook.result import INFINITY, Result, Score, by_score
from gdl.search.textbook.tree import MAX, Node, Tree, visits_within


@visits_within
def alphabeta(node: Node, alpha: Score, beta: Score) -> Result:
    """The minimax score, if it lies strictly between `alpha` and `beta`.

    Otherwise a bound: a result up to `alpha` is at least the true score, and one from `beta` on is
    at most the true score.
    """
    if node.is_leaf:
        return node.leaf()
    best = None
    for child in node.children(hinted=True):
        result = alphabeta(child, alpha, beta)
        if node.turn == MAX:
            best = max(best or result, result, key=by_score)
            alpha = max(alpha, best.score)
        else:
            best = min(best or result, result, key=by_score)
            beta = min(beta, best.score)
        if alpha >= beta:
            node.cut(alpha, beta)
            break
    assert best is not None
    return best


def _from_root(root: Node) -> Result:
    tree = root.tree
    least, most = value_range(tree.machine.traits, MAX)
    if tree.textbook or tree.shortest or root.depth is not None or least == most:
        return alphabeta(root, -INFINITY, INFINITY)
    return alphabeta(root, Score(least), Score(most))  # nothing beats a win, so stop at the first


ALPHABETA = partial(Tree, _from_root)
