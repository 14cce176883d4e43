"""Monte Carlo tree search: UCT, with the proofs of Winands, Björnsson and Saito's MCTS-Solver."""

from __future__ import annotations

import math
import pickle
import random
from collections.abc import Iterator
from fractions import Fraction

from gdl.interpreter.machine import CHANCE, NOBODY, Exact, State
from gdl.search.errors import Fault
from gdl.search.run import NOT_FAULTS, Run
from gdl.search.simulating import EXPLORATION, PLAYOUT_MOVES, Simulator, Summary
from gdl.search.solution import Value
from gdl.search.textbook.result import Result
from gdl.search.textbook.tree import Node, Tree


class Stats:
    """A node of the tree that the search grows, with what the simulations through it gave."""

    def __init__(self, node: Node, probability: Fraction) -> None:
        self.node, self.probability = node, probability
        self.children: list[Stats] = []
        self.visits, self.totals = 0, [0.0] * len(node.tree.machine.traits.players)
        self.proof: tuple[Exact, ...] | None = None  # the exact value, once it is known
        self.plies = 0  # to the end of that proof
        if node.turn == NOBODY:
            self.proof = node.tree.machine.utilities(node.state)

    @property
    def value(self) -> Value:
        """The exact value, or else the mean result."""
        return self.proof or tuple(total / max(self.visits, 1) for total in self.totals)


class MonteCarlo(Simulator):
    """A `Searcher` for any game."""

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._tree = Tree(Node.leaf, run)
        self._node_bytes = 800 + 4 * len(pickle.dumps(run.machine.initial))

    def plant(self, state: State, seed: int) -> None:
        """See `Simulator`."""
        self._dice, self._room = random.Random(seed), self.memory // self._node_bytes
        self._least, self._most = math.inf, -math.inf
        self._root = Stats(Node(self._tree, state, None), Fraction(1))

    def grow(self, simulations: int) -> int:
        """See `Simulator`."""
        try:
            self._simulate()
        except NOT_FAULTS:
            raise
        except Exception as error:
            assert self._tree.at is not None
            raise Fault(self._tree.at.path(), self._tree.at.state) from error
        return 1

    def summary(self, path: list[int]) -> tuple[Summary, list[Summary]]:
        """See `Simulator`."""
        stats = self._root
        for number in path:
            stats = stats.children[number]
        own, *children = (
            Summary(s.node.turn, s.visits, s.value, s.proof is not None, s.plies)
            for s in (stats, *stats.children)
        )
        return own, children

    def _simulate(self) -> None:
        """Select a leaf, expand it, play on at random, and back the result up."""
        path = [self._root]
        while path[-1].children and not path[-1].proof:
            path.append(self._select(path[-1]))
        leaf = path[-1]
        if not leaf.proof and (leaf is self._root or (leaf.visits and self._room > 0)):
            leaf.children = list(self._children(leaf.node))
            self._room -= len(leaf.children)
            self._prove(leaf)
        values = leaf.proof or self._playout(leaf.node)
        self._report(path, values)
        self._least = min(self._least, float(min(values)))
        self._most = max(self._most, float(max(values)))
        tried = leaf
        for stats in reversed(path):
            self._prove(stats)
            sure, player = self._surest(stats), stats.node.turn
            if sure and sure.proof and sure.value[player] > tried.value[player]:
                values = sure.proof  # nobody would choose a move that is likely to do worse
            tried = stats
            stats.visits += 1
            stats.totals = [total + v for total, v in zip(stats.totals, values, strict=True)]

    def _children(self, node: Node) -> Iterator[Stats]:
        for probability, child in node.outcomes():
            self.run.tick()  # on a wide board they take long
            yield Stats(child, probability)

    def _select(self, stats: Stats) -> Stats:
        """Chance by its probabilities. A player by UCB1, among the moves that are not proven."""
        if stats.node.turn == CHANCE:
            return self._dice.choices(stats.children, [c.probability for c in stats.children])[0]
        spread = self._most - self._least if self._most > self._least else 1
        reach = EXPLORATION * spread * math.sqrt(math.log(stats.visits or 1))

        def upper_bound(child: Stats) -> float:
            if not child.visits:
                return math.inf
            return child.value[stats.node.turn] + reach / math.sqrt(child.visits)

        unproven = [child for child in stats.children if not child.proof]
        self._dice.shuffle(unproven)
        return max(unproven, key=upper_bound)

    def _playout(self, node: Node) -> tuple[Exact, ...]:
        machine = self.run.machine
        for _ in range(PLAYOUT_MOVES):
            if node.turn == NOBODY:
                return machine.utilities(node.state)
            self.run.solution.nodes += 1
            self.run.tick()
            if node.turn == CHANCE:
                moves, weights = zip(*machine.outcomes(node.state), strict=True)
                node = node.child(self._dice.choices(moves, weights)[0], None)
            else:
                node = node.child(self._dice.choice(machine.moves(node.state)), None)
        return (0,) * len(machine.traits.players)

    def _surest(self, stats: Stats) -> Stats | None:
        """The best of a player's proven moves: the quickest win, or the longest resistance."""
        player, proven = stats.node.turn, [child for child in stats.children if child.proof]
        if player < 0 or not proven:
            return None
        return max(proven, key=lambda child: self.preference(child.value, child.plies, player))

    def _prove(self, stats: Stats) -> None:
        """A node is proven when all its children are, or when its player has a proven win."""
        if stats.proof or not stats.children:
            return
        sure, player = self._surest(stats), stats.node.turn
        if sure and self.wins_are_alike and sure.value[player] == self.wins[player]:
            stats.proof, stats.plies = sure.proof, sure.plies + 1
        elif all(child.proof for child in stats.children):
            shares = [[c.probability * v for v in c.proof or ()] for c in stats.children]
            stats.proof = sure.proof if sure else tuple(map(sum, zip(*shares, strict=True)))
            stats.plies = 1 + (sure.plies if sure else max(c.plies for c in stats.children))

    def _report(self, path: list[Stats], values: tuple[Exact, ...]) -> None:
        self.run.solution.nodes += len(path)
        self.run.solution.leaves += 1
        if observer := self.run.observer:
            result = Result.of(values)
            for stats in path:
                observer.enter(stats.node, None, None)
            observer.leaf(path[-1].node, result)
            for stats in reversed(path):
                observer.leave(stats.node, result)
