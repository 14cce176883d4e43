"""Alpha-beta: minimax without the moves, and the chance outcomes, that cannot matter.

With more players it is the paranoid search: one player maximises, and all the others minimise.
"""

from __future__ import annotations

from functools import partial

from gdl.interpreter.machine import CHANCE, Exact
from gdl.search.run import value_range
from gdl.search.textbook.result import INFINITY, Result, Score, by_score
from gdl.search.textbook.tree import Node, Tree, glances, visits_within


@visits_within
def alphabeta(node: Node, alpha: Score, beta: Score) -> Result:
    """The minimax score, if it lies strictly between `alpha` and `beta`.

    Otherwise a bound: a result up to `alpha` is at least the true score, and one from `beta` on is
    at most the true score.
    """
    if node.is_leaf:
        return node.leaf()
    if node.turn == CHANCE:
        return star(node, alpha.utility, beta.utility)
    best = None
    for child in node.children(hinted=True):
        result = alphabeta(child, alpha, beta)
        if node.maximises:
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


def star(node: Node, alpha: Exact | float, beta: Exact | float) -> Result:
    """A chance node, by Ballard's Star1 and Star2.

    The average lies between `least` and `most`, which close in as outcomes become known, so the
    search stops once they leave the window (Star1). First it probes one move after each outcome,
    since the player who moves there gets at least as much as that move gives (Star2).
    """
    least, most = node.tree.stakes.least, node.tree.stakes.most
    outcomes = list(node.outcomes())
    low, high = [least] * len(outcomes), [most] * len(outcomes)
    results = []
    for search in (probe, alphabeta):
        for i, (p, child) in enumerate(outcomes):
            if search is probe and not _worth_probing(child, alpha > least, beta < most):
                continue
            floor, ceiling = high[i] + (alpha - most) / p, low[i] + (beta - least) / p
            results.append(search(child, Score(floor), Score(ceiling)))
            value = results[-1].values[0]
            if value > max(floor, low[i]) and (search is alphabeta or child.maximises):
                least, low[i] = least + p * (value - low[i]), value
            if value < min(ceiling, high[i]) and (search is alphabeta or not child.maximises):
                most, high[i] = most + p * (value - high[i]), value
            if most <= alpha or least >= beta:
                unsearched = outcomes if search is probe else outcomes[i + 1 :]
                node.cut(Score(max(alpha, least)), Score(min(beta, most)), unsearched)
                return node.average_of(most if most <= alpha else least, results)
    return node.average_of(least, results)


@glances
def probe(node: Node, alpha: Score, beta: Score) -> Result:
    """Search only the likeliest move."""
    return alphabeta(next(node.children(hinted=True)), alpha, beta)


def _worth_probing(child: Node, may_fall_short: bool, may_exceed: bool) -> bool:
    if child.turn < 0 or child.is_past_limit:
        return False
    return may_exceed if child.maximises else may_fall_short


def from_root(root: Node) -> Result:
    """Alpha-beta with the widest window that can matter."""
    tree = root.tree
    least, most = value_range(tree.machine.traits, tree.hero)
    if tree.textbook or tree.shortest or root.depth is not None or least == most:
        return alphabeta(root, -INFINITY, INFINITY)
    return alphabeta(root, Score(least), Score(most))  # nothing beats a win, so stop at the first


ALPHABETA = partial(Tree, from_root)
