"""A puzzle as the textbook algorithms see it: nodes, their expansion, and a way to watch."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass

from gdl.interpreter.machine import Exact, Move, State
from gdl.search.errors import Fault
from gdl.search.puzzles.quest import Cost, Quest, Weights
from gdl.search.run import NOT_FAULTS

_NODE_BYTES = 500  # a node, its move, and its places in a queue and a dictionary


@dataclass(slots=True, eq=False)
class Node:
    """A state, and one way to reach it."""

    state: State
    parent: Node | None
    move: Move | None
    depth: int
    g: Exact  # the cost so far
    h: Cost  # the estimate of the cost left; 0 in an uninformed search
    is_goal: bool

    def line(self) -> list[Move]:
        """The moves from the start."""
        node, moves = self, []
        while node.parent and node.move:
            moves.append(node.move)
            node = node.parent
        return moves[::-1]


class PuzzleObserver:
    """Hears each step of a search, and ignores it. Override the steps that matter.

    `f` is what the algorithm orders or bounds its nodes by: the depth in bfs and dfs, and in ids
    the fewest moves that a solution through the node can have.
    """

    def deepen(self, bound: Cost) -> None:
        """A depth-first search starts from the top, and will not pass this `f`."""

    def expand(self, node: Node, f: Cost) -> None:
        """The search makes the children of `node`."""

    def admit(self, node: Node, f: Cost) -> None:
        """It keeps `node`, to be looked at in its turn."""

    def skip(self, node: Node) -> None:
        """It drops `node`, having reached the same state in a way that is no worse."""

    def cut(self, node: Node, f: Cost) -> None:
        """It drops `node`, which lies beyond the bound."""

    def finish(self, node: Node) -> None:
        """It accepts the goal `node`."""


class Problem:
    """Makes nodes, counts them, and keeps the clock."""

    def __init__(self, quest: Quest, observer: PuzzleObserver | None = None) -> None:
        self._quest, self._machine, self.plan = quest, quest.run.machine, quest.plan
        self.observer = observer or PuzzleObserver()
        self.tree_search = quest.run.options.tree_search
        self.weights = Weights.of(quest.run.options)
        self.room = quest.memory // (_NODE_BYTES + _bytes_in(quest.start))  # for so many nodes
        self._current: Node | None = None
        self._cheapest: Cost = math.inf

    def solve(self, algorithm: Callable[[Problem], Node | None]) -> list[Move] | None:
        """The moves to the goal that the algorithm accepts. `None` if there is no solution."""
        try:
            goal = algorithm(self)
        except NOT_FAULTS:
            raise
        except Exception as error:
            at = self._current
            raise Fault(at.line() if at else (), at.state if at else self._quest.start) from error
        if goal is None:
            return None
        self.observer.finish(goal)
        return goal.line()

    def root(self) -> Node:
        """The node of the start."""
        start = self._quest.start
        return Node(start, None, None, 0, 0, self._estimate(start), False)

    def expand(self, node: Node, f: Cost) -> list[Node]:
        """The children of a node, but for those that are known to be hopeless."""
        machine, self._current = self._machine, node
        self._quest.run.tick()
        self.observer.expand(node, f)
        children = []
        for move in machine.moves(node.state):
            state = machine.result(node.state, move)
            g, h = node.g + machine.cost(node.state, move), self._estimate(state)
            child = Node(state, node, move, node.depth + 1, g, h, machine.is_terminal(state))
            if child.is_goal:
                self._sight(node, child)
            children.append(child)
        self.plan.expanded += 1
        self.plan.nodes += len(children)
        return [child for child in children if child.h < math.inf]

    def hold(self, nodes: int) -> None:
        """Stop the search if this many nodes do not fit in its memory."""
        if nodes > self.room:
            raise MemoryError

    def rule_out(self, below: Cost) -> None:
        """Note that no solution is cheaper than this, in case the search is stopped."""
        if not isinstance(below, float):
            self.plan.at_least = max(self.plan.at_least, below)

    def _estimate(self, state: State) -> Cost:
        heuristic = self._quest.heuristic
        return heuristic.of(self._machine, state) if heuristic else 0

    def _sight(self, parent: Node, goal: Node) -> None:
        if self._quest.heuristic and self._quest.heuristic.index is not None:
            self.plan.overestimates |= goal.h > 0 or parent.g + parent.h > goal.g
        if goal.g < self._cheapest:
            self._cheapest, self.plan.line = goal.g, tuple(goal.line())


def _bytes_in(value: object) -> int:
    parts = sum(map(_bytes_in, value)) if isinstance(value, tuple) else 0
    is_shared = value is None or (isinstance(value, int) and 0 <= value < 256)
    return 0 if is_shared else sys.getsizeof(value) + parts
