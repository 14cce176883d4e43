"""One split question: which jobs would bring its answer nearer, and what their reports prove.

The score is closed in on by tests, each of which asks whether it reaches a goal. The goals follow
from the bounds alone, so a resumed run goes on with the same one.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TypeAlias

from gdl.interpreter.machine import State
from gdl.search.errors import Cycle, Fault
from gdl.search.solution import Solution
from gdl.search.splitting.jobs import Part, Report, Split, Worker
from gdl.search.splitting.tree import Node, Tree

_FIRST_IS_BEST = 0.85  # if any move left will do, how often the likeliest of them does
_SUREST = 0.93  # no guess at a test's outcome is trusted more
_DEEPEST = 150  # below this, a job is left to run to its end
_PLIES_AT_FIRST = 8

Key: TypeAlias = tuple[Node, int | None]
"""A node and a goal."""
Above: TypeAlias = tuple[Key, ...]


@dataclass(eq=False)
class Offer:
    """A job that may be needed."""

    node: Node
    goal: int | None
    above: Above  # the split jobs that it is part of, highest first
    need: float = 1.0  # the chance that no other job makes it useless

    @property
    def key(self) -> Key:
        """The same for all offers of one job."""
        return self.node, self.goal

    @property
    def neighbour(self) -> Worker | None:
        """The worker whose table knows most of it."""
        places = (self.node, *(node for node, _ in reversed(self.above)))
        return next((node.worker for node in places if node.worker is not None), None)


class Proof:
    """Raises `Cycle` where only the ordinary solver can go on, and `Fault` on a rule error."""

    def __init__(self, tree: Tree, state: State, *, all_moves: bool) -> None:
        self.tree, self._root, self._all_moves = tree, tree.node(state), all_moves
        self._seen: dict[Key, float] = {}

    def begin(self, worker: Worker) -> None:
        """Take over from a worker whose search of the whole was cut short."""
        self.tree.split(self._root, None)
        self._root.worker = worker

    def offers(self) -> list[Offer]:
        """Every job that is open, the likeliest moves first. None once the answer is known."""
        tree, root = self.tree, self._root
        while True:
            self._seen, version = {}, tree.version
            offers = self._to_solve(root, ())
            if self._all_moves:
                tree.expand(root)
                for _, child in root.children.values():
                    offers += [] if self._has_value(child) else self._to_solve(child, ())
            if tree.version == version:  # or else the walk itself has learned something
                return offers

    def job(self, offer: Offer, seconds: float) -> Part:
        """What to ask of a worker."""
        node = offer.node
        score = node.lower if self.tree.prunes and offer.goal is None else None
        deep = len(offer.above) >= _DEEPEST
        return Part(node.state, math.inf if deep else seconds, offer.goal, score)

    def take(self, offer: Offer, worker: Worker, report: Report) -> None:
        """Learn from a report."""
        tree, node, goal = self.tree, offer.node, offer.goal
        if report.stuck:
            raise Cycle
        if report.cut and len(offer.above) < _DEEPEST:
            tree.split(node, goal, report.trail)
        for answer in report.answers:
            if isinstance(answer, Fault):
                raise Fault((*node.path, *answer.path), answer.state) from answer.__cause__
            assert isinstance(answer, Solution)  # a part that meets a cycle is `stuck`
            tree.settle(node, answer)
        tree.tighten(node, *report.bounds)
        if goal is not None and report.choice is not None and len(offer.above) < _DEEPEST:
            tree.expand(node)  # to keep the move, which the line may need
            _, child = list(node.children.values())[report.choice]
            tree.decide(child, tree.later(goal), reached=node.turn == 0)
        for place, _ in (offer.key, *offer.above[-1:]):
            place.worker = worker

    def solution(self) -> Solution:
        """The answer, or as much as is known of it."""
        tree, root = self.tree, self._root
        found = Solution(algorithm=tree.algorithm, engine="reference", mover=root.turn)
        if root.solution and root.solution.value:
            found = tree.solution(root, root.solution.value, root.solution.line)
            found.bounds = root.solution.value[0], root.solution.value[0]
        elif tree.prunes:
            found.bounds = tree.scale.interval(root.lower, root.upper)
            if found.bounds[0] == found.bounds[1] and not tree.shortest:
                found.value, found.proven = (found.bounds[0], 0 - found.bounds[0]), True
        if not found.line and root.turn >= 0 and None in root.splits and root.children:
            moves = (root.children[label] for label in root.splits[None][1])
            found.line = (max(moves, key=lambda way: self._promise(way[1]))[0],)
        if self._all_moves:
            found.moves = {}
            for label, (_, child) in root.children.items():
                if child.solution and child.solution.value:
                    found.moves[label] = child.solution.value
                    if child.solution.plies is not None:
                        found.move_plies[label] = child.solution.plies + 1
                elif self._has_value(child):
                    value = tree.scale.utility(child.lower)
                    found.moves[label] = value, 0 - value
            found.proven &= len(found.moves) == len(root.children)
        return found

    def _promise(self, child: Node) -> tuple[int, int]:
        return (-child.upper, -child.lower) if self._root.turn else (child.lower, child.upper)

    def _has_value(self, node: Node) -> bool:
        """Whether the score tells all that is wanted. Otherwise it takes the line."""
        tree = self.tree
        score_tells = tree.prunes and tree.scale.denominator and not tree.shortest
        return bool(score_tells) and node.lower == node.upper

    def _to_solve(self, node: Node, above: Above) -> list[Offer]:
        """The jobs for a node's value and line."""
        tree, below = self.tree, (*above, (node, None))
        if node.splits:
            tree.expand(node)
        if node.solution or (node, None) in self._seen:
            return []
        self._seen[node, None] = 1
        if node.lower < node.upper:
            return self._to_test(node, self._next_goal(node), 0.5, below)[1]
        if tree.prunes:
            return self._to_follow(node, above)
        if None not in node.splits:
            return [Offer(node, None, above)]
        return [offer for _, child in tree.rivals(node) for offer in self._to_solve(child, below)]

    def _to_follow(self, node: Node, above: Above) -> list[Offer]:
        """The jobs for the line from a node whose score is known."""
        tree, goal = self.tree, node.lower + node.turn
        edge, score = tree.later(goal), node.lower and tree.later(node.lower)
        best = (
            (move, child)
            for move, child in node.children.values()
            if (child.upper < edge if node.turn else child.lower >= edge)
        )
        move, child = next(best, (None, node))
        if None in node.splits and move is None:
            return self._to_test_moves(node, goal, node.splits[None], 1, above)[1]
        if move is None or (None not in node.splits and not child.splits):
            return [Offer(node, None, above)]
        tree.tighten(child, score, score)  # no move can do better than this one
        offers = self._to_solve(child, (*above, (node, None)))
        if child.solution and child.solution.value:
            line = (move, *child.solution.line)
            tree.settle(node, tree.solution(node, child.solution.value, line))
        return offers

    def _next_goal(self, node: Node) -> int:
        """Halve the mover's levels, and then the plies, which are doubled until they are enough."""
        scale, (lower, upper) = self.tree.scale, self.tree.range
        while True:
            least, most = scale.level(lower), scale.level(upper)
            goal = (lower + upper) // 2 + 1
            if least < most:
                goal = scale.least_score((least + most - node.turn) // 2 + 1)
            elif least > 0:
                goal = max(goal, upper - scale.plies(upper) - _PLIES_AT_FIRST)
            else:
                goal = min(goal, lower + scale.plies(lower) + _PLIES_AT_FIRST)
            if not node.decides(goal):
                return goal
            lower, upper = (goal, upper) if node.lower >= goal else (lower, goal - 1)

    def _to_test(
        self, node: Node, goal: int, hope: float, above: Above
    ) -> tuple[float, list[Offer]]:
        """The chance that the mover passes a test, given a first guess at it, and the jobs."""
        node = next((each for each in node.images if goal in each.splits), node.images[0])
        if goal in node.splits and not node.decides(goal):
            self.tree.expand(node)
        if node.decides(goal):
            return (node.lower >= goal) == (node.turn == 0), []
        if (node, goal) in self._seen:
            return self._seen[node, goal], []
        offers = [Offer(node, goal, above)]
        if goal in node.splits:
            hope, offers = self._to_test_moves(node, goal, node.splits[goal], hope, above)
        self._seen[node, goal] = hope
        return hope, offers

    def _to_test_moves(
        self,
        node: Node,
        goal: int,
        split: Split,
        hope: float,
        above: Above,
    ) -> tuple[float, list[Offer]]:
        """A move is needed only if all before it fail, and each failure makes the next likelier."""
        failed, labels = split
        hope, all_fail, offers = min(max(hope, 1 - _SUREST), _SUREST), 1.0, list[Offer]()
        below = (*above, (node, goal))
        for place in range(-failed, len(labels)):
            chance = hope * _FIRST_IS_BEST
            hope = (hope - chance) / (1 - chance)
            if place < 0:
                continue
            child = node.children[labels[place]][1]
            same_side = (child.turn == 0) == (node.turn == 0)
            guess = chance if same_side else 1 - chance
            passes, jobs = self._to_test(child, self.tree.later(goal), guess, below)
            for offer in jobs:
                offer.need *= all_fail
            offers += jobs
            all_fail *= 1 - passes if same_side else passes
        return 1 - all_fail, offers
