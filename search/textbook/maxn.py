"""Max-n, for any number of players, and the searches that add chance or a model of the others."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from gdl.interpreter.machine import CHANCE
from gdl.search.run import is_duel
from gdl.search.textbook.alphabeta import from_root
from gdl.search.textbook.result import Result, Score, average, by_score
from gdl.search.textbook.tree import Node, Tree, visits


@visits
def maxn(node: Node) -> Result:
    """Each player takes the move that is best for that player, and looks no further than a win.

    A chance node is worth the average of its outcomes, which makes this expectiminimax too.
    """
    if node.is_leaf:
        return node.leaf()
    if node.turn == CHANCE:
        return average([(p, maxn(child)) for p, child in node.outcomes()])
    results = []
    for child in node.children():
        results.append(maxn(child))
        if node.is_won_by(results[-1]):
            win = Score(results[-1].values[node.turn])
            node.cut(win, win)
            break
    return choice(node, results)


@visits
def expectimax(node: Node) -> Result:
    """One player takes the best move, and the others move at random."""
    if node.is_leaf:
        return node.leaf()
    if node.maximises:
        return choice(node, [expectimax(child) for child in node.children()])
    return average([(p, expectimax(child)) for p, child in node.outcomes()])


@visits
def paranoid(node: Node) -> Result:
    """One player takes the best move, and the others the one that is worst for that player."""
    if node.is_leaf:
        return node.leaf()
    if node.turn == CHANCE:
        return average([(p, paranoid(child)) for p, child in node.outcomes()], node.tree.hero)
    results = [paranoid(child) for child in node.children()]
    return max(results, key=by_score) if node.maximises else min(results, key=by_score)


def choice(node: Node, results: Sequence[Result]) -> Result:
    """The first of the results that are best for the player to move.

    Where lengths count, they decide only between moves that are worth the same to everyone: a
    player who is behind delays the end, and one who is ahead, or alone, hurries it.
    """
    player = node.turn
    best = max(results, key=lambda result: node.rank(result, player))
    values, rank = best.values, node.rank(best, player)
    equals = (r for r in results if r.values == values and node.rank(r, player) == rank)
    if values[player] < max(values):
        best = max(equals, key=lambda result: result.end)
    elif values[player] > min(values) or len(values) == 1:
        best = min(equals, key=lambda result: result.end)
    if node.tree.wins_are_alike and node.is_won_by(best):
        return best
    return best._replace(guessed=any(result.guessed for result in results))


def _expectiminimax(root: Node) -> Result:
    """Pruned, unless the table does better: without a limit it holds every value exactly."""
    tree = root.tree
    one_score = is_duel(tree.machine.traits) or len(tree.machine.traits.players) == 1
    if one_score and not tree.textbook and (root.depth is not None or tree.observer):
        return from_root(root)
    return maxn(root)


def _paranoid(root: Node) -> Result:
    """Pruned, unless there is chance: Star1 cannot tell what the other players get on average."""
    return paranoid(root) if root.tree.machine.traits.has_chance else from_root(root)


MAXN = partial(Tree, maxn)
EXPECTIMINIMAX = partial(Tree, _expectiminimax)
EXPECTIMAX = partial(Tree, expectimax)
PARANOID = partial(Tree, _paranoid)
