"""Max-n, for any number of players, and expectiminimax, which adds chance to it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from gdl.interpreter.machine import CHANCE
from gdl.search.textbook.result import Result
from gdl.search.textbook.tree import Node, Tree, visits


@visits
def maxn(node: Node) -> Result:
    """Each player takes the move that is best for that player."""
    if node.is_leaf:
        return node.leaf()
    return choice(node.turn, [maxn(child) for child in node.children()])


@visits
def expectiminimax(node: Node) -> Result:
    """As max-n, and a chance node is worth the average of its outcomes."""
    if node.is_leaf:
        return node.leaf()
    if node.turn != CHANCE:
        return choice(node.turn, [expectiminimax(child) for child in node.children()])
    outcomes = [(chance, expectiminimax(child).values) for chance, child in node.outcomes()]
    players = range(len(node.tree.machine.traits.players))
    return Result.of(tuple(sum(p * values[i] for p, values in outcomes) for i in players))


def choice(player: int, results: Sequence[Result]) -> Result:
    """The first of the results that are best for `player`.

    Where lengths count, they decide only between moves that are worth the same to everyone: a
    player who is behind delays the end, and one who is ahead, or alone, hurries it.
    """
    best = max(results, key=lambda result: result.values[player])
    values = best.values
    equals = (result for result in results if result.values == values)
    if values[player] < max(values):
        return max(equals, key=lambda result: result.end)
    if values[player] > min(values) or len(values) == 1:
        return min(equals, key=lambda result: result.end)
    return best


MAXN = partial(Tree, maxn)
EXPECTIMINIMAX = partial(Tree, expectiminimax)
