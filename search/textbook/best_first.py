"""Searches that keep a frontier: A*, greedy, uniform-cost and breadth-first."""

from __future__ import annotations

import math
from collections import deque
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count

from gdl.interpreter.machine import State
from gdl.search.puzzles.quest import Weights
from gdl.search.textbook.problem import Node, Problem


def astar(problem: Problem) -> Node | None:
    """Lowest g + h first, or the weighted sum that the options ask for."""
    return best_first(problem, problem.weights, newest_first=not problem.tree_search)


def greedy(problem: Problem) -> Node | None:
    """Lowest h first."""
    return best_first(problem, Weights(g=0, h=1))


def ucs(problem: Problem) -> Node | None:
    """Lowest g first: Dijkstra's algorithm."""
    return best_first(problem, Weights(g=1, h=0))


def best_first(problem: Problem, weights: Weights, newest_first: bool = False) -> Node | None:
    """Expand the node of lowest f, and of those the one of lowest h, until that is a goal.

    Where g counts, a cheaper way to an expanded state opens it again, so A* needs an admissible
    heuristic but not a consistent one.
    """
    frontier: list[tuple[object, object, int, Node]] = []
    reached: dict[State, Node] = {}
    expanded: set[State] = set()
    arrivals, is_optimal = count(step=-1 if newest_first else 1), weights.stretch == 1

    def admit(node: Node) -> None:
        own_h = node.h  # for ties, because pathmax levels the differences
        if weights.g:  # pathmax: a move brings the goal no nearer than it costs
            node.h = max(node.h, node.parent.g + node.parent.h - node.g if node.parent else 0, 0)
        f = weights.f(node.g, node.h, node.depth)
        problem.observer.admit(node, f)
        arrival = next(arrivals)
        problem.hold(abs(arrival))
        heappush(frontier, (f, own_h, arrival, node))
        if not problem.tree_search:
            reached[node.state] = node

    if (root := problem.root()).h < math.inf:
        admit(root)
    while frontier:
        node = heappop(frontier)[-1]
        if reached.get(node.state, node) is not node:
            continue  # a cheaper way here was found while this one waited
        if node.is_goal:
            return node
        f = weights.f(node.g, node.h, node.depth)
        if is_optimal:
            problem.rule_out(f if weights.g == 1 else Fraction(f) / weights.g)
        if not problem.tree_search:
            problem.plan.reopened += node.state in expanded
            expanded.add(node.state)
        for child in problem.expand(node, f):
            rival = reached.get(child.state)
            if rival is None or (child.g < rival.g and (weights.g or child.state not in expanded)):
                admit(child)
            else:
                problem.observer.skip(child)
    return None


def bfs(problem: Problem) -> Node | None:
    """Shallowest first. A goal is accepted as soon as it is made, since none can be nearer."""
    root = problem.root()
    problem.observer.admit(root, 0)
    frontier, reached, held = deque([root]), {root.state}, count(1)
    while frontier:
        node = frontier.popleft()
        for child in problem.expand(node, node.depth):
            if child.state in reached and not problem.tree_search:
                problem.observer.skip(child)
                continue
            problem.observer.admit(child, child.depth)
            if child.is_goal:
                return child
            problem.hold(next(held))
            reached.add(child.state)
            frontier.append(child)
    return None
