"""The game tree as the algorithms see it, and the bookkeeping that they leave out.

Counting, tracing, the clock, repetitions, hints and the table are all here. Calls from Python to
Python use no C stack, so an algorithm may recurse as deep as memory allows, provided that no
built-in, generator or `*args` call stands between it and itself.
"""

from __future__ import annotations

import pickle
import sys
from collections.abc import Callable, Hashable, Iterator, Sequence
from fractions import Fraction
from functools import wraps
from typing import TypeAlias

from gdl.interpreter.machine import CHANCE, NOBODY, Move, State
from gdl.search.errors import Cycle, Fault, Stopped
from gdl.search.run import NOT_FAULTS, Question, Run, is_duel
from gdl.search.solution import Solution
from gdl.search.textbook.result import INFINITY, Result, Score

MAX = 0
"""The first player, for whom scores are reckoned."""

_LEAST_PLIES = 120_000  # allowed however little memory there is
_FRAMES_PER_PLY = 4


class Node:
    """A state, and how the search came to it."""

    __slots__ = ("_moves", "_tried", "depth", "move", "parent", "ply", "state", "tree", "turn")

    def __init__(
        self,
        tree: Tree,
        state: State,
        depth: int | None,
        parent: Node | None = None,
        move: Move | None = None,
    ) -> None:
        self.tree, self.state, self.depth, self.parent, self.move = tree, state, depth, parent, move
        self.ply: int = parent.ply + 1 if parent else 0
        tree.at = self
        self.turn = tree.machine.turn(state)

    @property
    def is_leaf(self) -> bool:
        """Whether the game is over, or a player is to move at the depth limit."""
        return self.turn == NOBODY or (self.depth == 0 and self.turn != CHANCE)

    def leaf(self) -> Result:
        """The utilities, or the estimate that stands in for them."""
        tree = self.tree
        if self.turn == NOBODY:
            values = tree.machine.utilities(self.state)
        else:
            values, tree.estimated = tree.machine.estimate(self.state), True
        result = Result.of(values, self.ply if tree.shortest else 0)
        tree.run.solution.leaves += 1
        if tree.observer:
            tree.observer.leaf(self, result)
        return result

    def children(self, *, hinted: bool = False) -> Iterator[Node]:
        """The node after each move: in the order written, or if `hinted` the likeliest first."""
        tree, state, machine = self.tree, self.state, self.tree.machine
        moves: Sequence[Move] = machine.moves(state)
        if hinted and tree.uses_hints:
            moves = sorted(moves, key=lambda move: -machine.order(state, move))
        self._moves, self._tried = moves, 0
        depth = None if self.depth is None else self.depth - 1
        for move in moves:
            self._tried += 1
            yield self._child(move, depth)

    def outcomes(self) -> Iterator[tuple[Fraction, Node]]:
        """The probability of each chance outcome, and the node after it."""
        for move, probability in self.tree.machine.outcomes(self.state):
            yield probability, self._child(move, self.depth)

    def cut(self, alpha: Score, beta: Score) -> None:
        """Tell the observer that the remaining children will not be searched."""
        if self.tree.observer and self._tried < len(self._moves):
            self.tree.observer.cut(self, self._moves[self._tried :], alpha, beta)

    def path(self) -> list[Move]:
        """The moves from the root to here."""
        moves, node = [], self
        while node.parent and node.move:
            moves.append(node.move)
            node = node.parent
        return moves[::-1]

    def _child(self, move: Move, depth: int | None) -> Node:
        self.tree.at = self
        return Node(self.tree, self.tree.machine.result(self.state, move), depth, self, move)


class Tree:
    """Runs a textbook algorithm as a `Searcher`."""

    def __init__(self, algorithm: Callable[[Node], Result], run: Run) -> None:
        self._algorithm = algorithm
        self.run, self.machine, self.observer = run, run.machine, run.observer
        self.textbook, self.shortest = run.options.textbook, run.options.shortest
        self.uses_hints = self.machine.traits.has_order and not self.textbook
        self.at: Node | None = None  # where the machine is being asked, should it raise
        self.estimated = False
        self._path: set[Hashable] = set()
        self._table: dict[Hashable, tuple[Score, Score, Result]] = {}
        state_bytes = 4 * len(pickle.dumps(self.machine.initial))
        half = run.options.memory_limit // 2
        self._most_entries = half // (800 + state_bytes)
        self._most_plies = max(_LEAST_PLIES, half // (2000 + state_bytes))

    def search(self, question: Question, answer: Solution) -> None:
        """See `Searcher`."""
        result = self._search(question)
        answer.value, answer.line = result.values, tuple(result.moves())
        traits = self.machine.traits
        # No estimate is as good as a win, so one that is forced owes nothing to them.
        forced = traits.win_or_lose and is_duel(traits) and abs(result.values[0]) == 1
        answer.proven = forced or not self.estimated
        answer.plies = len(answer.line) if self.shortest and answer.proven else None

    def _search(self, question: Question) -> Result:
        if self.estimated:
            self._table.clear()  # its entries do not say which of them rest on estimates
        self.estimated = False
        self._path.clear()
        limit = sys.getrecursionlimit()
        sys.setrecursionlimit(min(limit + _FRAMES_PER_PLY * self._most_plies, 2**31 - 1))
        try:
            return self._algorithm(Node(self, question.state, question.depth))
        except NOT_FAULTS as stop:
            raise stop.with_traceback(None) from None
        except Exception as error:
            assert self.at is not None
            raise Fault(self.at.path(), self.at.state) from error
        finally:
            sys.setrecursionlimit(limit)

    def enter(self, node: Node, alpha: Score | None, beta: Score | None) -> Result | None:
        """Begin a visit. Gives the result if the table has one that will do for the window."""
        solution = self.run.solution
        solution.nodes += 1
        if solution.nodes % 16 == 0:
            self.run.tick()
        if self.observer:
            self.observer.enter(node, alpha, beta)
        if node.is_leaf:
            return None
        place = (node.state, node.depth)
        if place in self._path:
            raise Cycle
        if node.ply > self._most_plies:
            raise Stopped(f"the memory ran out, {node.ply:,} moves deep")
        self._path.add(place)
        if entry := self._table.get(self._key(node)):
            least, most, result = entry
            if least == most or (alpha and beta and (least >= beta or most <= alpha)):
                return result
        return None

    def remember(self, node: Node, least: Score, most: Score, result: Result) -> None:
        """Note that the score of `node` lies between `least` and `most`."""
        if not self.textbook and not node.is_leaf:
            if len(self._table) >= self._most_entries:
                self._table.clear()
            self._table[self._key(node)] = (least, most, result)

    def leave(self, node: Node, result: Result) -> Result:
        """End a visit. Gives the result as the parent sees it."""
        self._path.discard((node.state, node.depth))
        if self.observer:
            self.observer.leave(node, result)
        return result.after(node.move) if node.move else result

    def _key(self, node: Node) -> Hashable:
        # Lengths are counted from the root, so they hold only at the same ply.
        return node.state, node.depth, node.ply if self.shortest else 0


Plain: TypeAlias = Callable[[Node], Result]
Windowed: TypeAlias = Callable[[Node, Score, Score], Result]


def visits(algorithm: Plain) -> Plain:
    """Add the bookkeeping to an algorithm that gives exact values."""

    @wraps(algorithm)
    def visit(node: Node) -> Result:
        result = node.tree.enter(node, None, None)
        if result is None:
            result = algorithm(node)
            node.tree.remember(node, result.score, result.score, result)
        return node.tree.leave(node, result)

    return visit


def visits_within(algorithm: Windowed) -> Windowed:
    """Add the bookkeeping to an algorithm whose values outside the window are only bounds."""

    @wraps(algorithm)
    def visit(node: Node, alpha: Score, beta: Score) -> Result:
        result = node.tree.enter(node, alpha, beta)
        if result is None:
            result = algorithm(node, alpha, beta)
            least = result.score if result.score > alpha else -INFINITY
            most = result.score if result.score < beta else INFINITY
            node.tree.remember(node, least, most, result)
        return node.tree.leave(node, result)

    return visit
