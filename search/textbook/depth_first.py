"""Searches that follow one line at a time: depth-first, iterative deepening and IDA*."""

from __future__ import annotations

import math
from collections.abc import Callable

from gdl.interpreter.machine import Exact, State
from gdl.search.puzzles.quest import Cost
from gdl.search.textbook.problem import Node, Problem


def dfs(problem: Problem) -> Node | None:
    """Deepest first, and no state twice."""
    visited: set[State] = set()
    frontier = [problem.root()]
    problem.observer.deepen(math.inf)
    while frontier:
        node = frontier.pop()
        if node.state in visited and not problem.tree_search:
            problem.observer.skip(node)
            continue
        problem.observer.admit(node, node.depth)
        if node.is_goal:
            return node
        visited.add(node.state)
        frontier += reversed(problem.expand(node, node.depth))
        held = node.depth if problem.tree_search else len(visited)
        problem.hold(held + len(frontier))
    return None


def ids(problem: Problem) -> Node | None:
    """Depth-first to one move, then to two, and so on."""
    return _deepening(problem, lambda node: node.depth, 1, _least_moves)


def idastar(problem: Problem) -> Node | None:
    """Depth-first within a bound on g + h, which rises each time to the least that passed it."""
    return _deepening(problem, lambda node: node.g, problem.plan.at_least, _least_cost)


def _least_moves(node: Node) -> Cost:
    return node.depth + (not node.is_goal)  # so that a node at the limit is not expanded


def _least_cost(node: Node) -> Cost:
    return node.g + max(node.h, 0)


def _deepening(
    problem: Problem, spent: Callable[[Node], Exact], bound: Cost, f: Callable[[Node], Cost]
) -> Node | None:
    root, memory = problem.root(), _Memory(problem, spent)
    bound = max(bound, f(root))
    while bound < math.inf:
        problem.observer.deepen(bound)
        if f is _least_cost:
            problem.rule_out(bound)
        frontier = [root]
        next_bound: Cost = math.inf
        while frontier:
            node = frontier.pop()
            if memory.has_met(node, bound):
                problem.observer.skip(node)
            elif f(node) > bound:
                problem.observer.cut(node, f(node))
                next_bound = min(next_bound, f(node))
            else:
                problem.observer.admit(node, f(node))
                if node.is_goal:
                    return node
                memory.note(node, bound)
                frontier += reversed(problem.expand(node, f(node)))
                problem.hold(node.depth + len(frontier))
        bound = next_bound
    return None


class _Memory:
    """In graph search: the best way yet to each state, for as many states as there is room.

    This is what ends the search of a puzzle with no solution. Past that, only loops are avoided.
    """

    def __init__(self, problem: Problem, spent: Callable[[Node], Exact]) -> None:
        self._room, self._spent = problem.room // 2, spent
        self._forgetful = problem.tree_search
        self._best: dict[State, tuple[Exact, Cost]] = {}

    def has_met(self, node: Node, bound: Cost) -> bool:
        """Whether a better way to this state is known, or one as good was taken in this round."""
        if node.state in self._best:
            spent, then = self._best[node.state]
            return self._spent(node) > spent or (self._spent(node) == spent and then == bound)
        ancestor = node.parent if len(self._best) >= self._room and not self._forgetful else None
        while ancestor and ancestor.state != node.state:
            ancestor = ancestor.parent
        return ancestor is not None

    def note(self, node: Node, bound: Cost) -> None:
        """Remember the way to a node that is being expanded."""
        if not self._forgetful and (node.state in self._best or len(self._best) < self._room):
            self._best[node.state] = self._spent(node), bound
