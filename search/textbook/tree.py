"""The game tree as the algorithms see it, and the bookkeeping that they leave out.

Counting, tracing, the clock, repetitions, hints, quiescence and the table are all here. Calls
from Python to Python use no C stack, so an algorithm may recurse as deep as memory allows, provided
that no built-in, generator or `*args` call stands between it and itself.
"""

from __future__ import annotations

import pickle
import sys
from collections.abc import Callable, Hashable, Iterator, Sequence
from fractions import Fraction
from functools import wraps
from typing import TypeAlias

from gdl.interpreter.machine import CHANCE, NOBODY, Exact, Move, State
from gdl.search.errors import Cycle, Fault, Stopped
from gdl.search.run import NOT_FAULTS, Question, Run, value_range, wins_are_alike
from gdl.search.shuffling import MOST_STATES
from gdl.search.solution import Solution
from gdl.search.stakes import Stakes, is_averaged, noisy_plies
from gdl.search.textbook.result import INFINITY, Result, Score

MAX = 0
"""The first player, for whom scores are reckoned."""

_LEAST_PLIES = 120_000  # allowed however little memory there is
_FRAMES_PER_PLY = 4


class Node:
    """A state, and how the search came to it.

    At the depth limit and past it, a player may stand on the estimate or make a noisy move.
    Standing is the first child: a leaf with the same state, and no `move`.
    """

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
        self._moves: Sequence[Move] = ()
        self._noisy: Sequence[Move] | None = None
        tree.at = self
        self.turn = tree.machine.turn(state)

    @property
    def is_leaf(self) -> bool:
        """Whether the game is over, or a player is to move and the search follows no move."""
        return self.turn == NOBODY or (self.is_past_limit and not self._noisy_moves())

    @property
    def is_past_limit(self) -> bool:
        """Whether a player is to move, with no depth left."""
        return self.depth is not None and self.depth <= 0 and self.turn >= 0

    @property
    def maximises(self) -> bool:
        """Whether the player for whom scores are reckoned is to move."""
        return self.turn == self.tree.hero

    def rank(self, result: Result, player: int) -> Exact:
        """What a result is worth to a player, for whom a real win outranks any estimate."""
        value = result.values[player]
        if result.ended and self.depth is not None:
            return self.tree.all_stakes[player].rank(value)
        return value

    def is_won_by(self, result: Result) -> bool:
        """Whether no other move can do better for the mover, and the search may rely on it."""
        tree = self.tree
        if tree.textbook or tree.shortest:
            return False
        if self.depth is None:
            return result.values[self.turn] == value_range(tree.machine.traits, self.turn)[1]
        return self.rank(result, self.turn) == tree.all_stakes[self.turn].most

    def leaf(self) -> Result:
        """The utilities, or the estimate that stands in for them."""
        tree = self.tree
        tree.at = self
        if self.turn != NOBODY:
            result = Result.of(tree.machine.estimate(self.state), guessed=True, hero=tree.hero)
            tree.estimated = True
        elif self.depth is None or tree.averaged:
            values = tree.machine.utilities(self.state)
            result = Result.at_end(values, values[tree.hero], self.ply if tree.shortest else 0)
        else:
            values, left = tree.machine.utilities(self.state), self.depth + tree.noisy_plies + 1
            result = Result.at_end(values, tree.stakes.rank(values[tree.hero]), -left)
        tree.run.solution.leaves += 1
        if tree.observer:
            tree.observer.leaf(self, result)
        return result

    def children(self, *, hinted: bool = False) -> Iterator[Node]:
        """The node after each move: in the order written, or if `hinted` the likeliest first."""
        tree, state, machine = self.tree, self.state, self.tree.machine
        moves = self._noisy_moves() if self.is_past_limit else machine.moves(state)
        if hinted and tree.uses_hints:
            moves = sorted(moves, key=lambda move: -machine.order(state, move))
        self._moves, self._tried = moves, 0
        if self.is_past_limit:
            yield Node(tree, state, -tree.noisy_plies, self)
        depth = None if self.depth is None else self.depth - 1
        for move in moves:
            self._tried += 1
            yield self.child(move, depth)

    def outcomes(self) -> Iterator[tuple[Fraction, Node]]:
        """The probability of each chance outcome, or of each random move, and the node after it."""
        self.tree.at = self
        if self.turn == CHANCE:
            for move, probability in self.tree.machine.outcomes(self.state):
                yield probability, self.child(move, self.depth)
        else:
            for child in self.children():
                yield Fraction(1, len(self._moves)), child

    def average_of(self, value: Exact, results: Sequence[Result]) -> Result:
        """A chance node's result, where the first player's value tells the other's."""
        values = (value, -value)[: len(results[0].values)]
        return Result.of(values, guessed=any(result.guessed for result in results))

    def cut(
        self, alpha: Score, beta: Score, outcomes: Sequence[tuple[Fraction, Node]] | None = None
    ) -> None:
        """Tell the observer that the remaining children, or these outcomes, go unsearched."""
        if self.tree.observer:
            if outcomes is None:
                skipped = self._moves[self._tried :]
            else:
                skipped = [child.move for _, child in outcomes if child.move]
            if skipped:
                self.tree.observer.cut(self, skipped, alpha, beta)

    def last_states(self) -> list[State]:
        """This state, and the latest of those that led to it."""
        states, node = [self.state], self.parent
        while node and len(states) < MOST_STATES:
            states.append(node.state)
            node = node.parent
        return states

    def path(self) -> list[Move]:
        """The moves from the root to here."""
        moves, node = list[Move](), self
        while node.parent:
            moves += [node.move] if node.move else []
            node = node.parent
        return moves[::-1]

    def child(self, move: Move, depth: int | None) -> Node:
        """The node after a move."""
        self.tree.at = self
        return Node(self.tree, self.tree.machine.result(self.state, move), depth, self, move)

    def _noisy_moves(self) -> Sequence[Move]:
        tree, machine = self.tree, self.tree.machine
        if self.depth == -tree.noisy_plies:
            return ()
        if self._noisy is None:
            tree.at = self
            self._noisy = [m for m in machine.moves(self.state) if machine.noisy(self.state, m)]
        return self._noisy


class Tree:
    """Runs a textbook algorithm as a `Searcher`."""

    def __init__(self, algorithm: Callable[[Node], Result], run: Run) -> None:
        self._algorithm = algorithm
        self.run, self.machine, self.observer = run, run.machine, run.observer
        self.textbook, self.shortest = run.options.textbook, run.options.shortest
        self.uses_hints = self.machine.traits.has_order and not self.textbook
        traits = self.machine.traits
        self.noisy_plies = noisy_plies(traits, run.options)
        self.averaged = is_averaged(traits, run.options)
        self.all_stakes = [Stakes.of(traits, run.options, i) for i in range(len(traits.players))]
        self.wins_are_alike = wins_are_alike(traits)
        self.hero, self.stakes = MAX, self.all_stakes[MAX]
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
        line = tuple(result.moves())
        answer.value, answer.line = result.values, line if result.ended else line[: question.depth]
        # No estimate is as good as a win, so one that is forced owes nothing to them.
        alone = self.run.options.algorithm == "paranoid"
        seats = [self.hero] if alone else range(len(result.values))
        forced = any(self.all_stakes[seat].decides(result.values[seat]) for seat in seats)
        answer.proven = not self.estimated or (forced and not result.guessed)
        answer.plies = len(answer.line) if self.shortest and answer.proven else None

    def _search(self, question: Question) -> Result:
        if self.estimated or self.hero != self.run.hero:
            self._table.clear()  # its entries do not say for whom they are, or on what they rest
        self.hero, self.stakes = self.run.hero, self.all_stakes[self.run.hero]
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
        if solution.nodes % 4 == 0:
            self.run.tick()
            if self.run.watch:
                self.run.watch.look(solution, node.last_states)
        if self.observer:
            self.observer.enter(node, alpha, beta)
        self.at = node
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
        if not node.is_leaf:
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


def glances(algorithm: Windowed) -> Windowed:
    """Add the bookkeeping to a look at part of a node, which leaves nothing worth remembering."""

    @wraps(algorithm)
    def visit(node: Node, alpha: Score, beta: Score) -> Result:
        known = node.tree.enter(node, alpha, beta)
        return node.tree.leave(node, known or algorithm(node, alpha, beta))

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
