"""The top of the game tree, with what is proven of each sub-position.

Where alpha-beta applies, a node has bounds on the first player's score (see `native.scores`).
Elsewhere it has a solution or nothing. Transpositions share a node, and mirror images their
bounds. No node is its own ancestor, so nothing here depends on the path.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from gdl.interpreter.machine import CHANCE, NOBODY, Machine, Move, State
from gdl.search import registry
from gdl.search.errors import Cycle
from gdl.search.native.probing import image_finder
from gdl.search.options import Options
from gdl.search.run import blaming, value_range
from gdl.search.solution import Solution, Value
from gdl.search.splitting.jobs import Facts, Journal, Mark, Split, Step, Worker, scale_for

_ROUNDING = 1e-12  # sums that are equal as fractions may differ by this much as doubles


@dataclass(eq=False)
class Node:
    """A sub-position. Its goals are scores, or `None` for its value and line."""

    state: State
    turn: int
    path: tuple[Move, ...]  # one way to it from the root
    lower: int
    upper: int
    solution: Solution | None = None
    splits: dict[int | None, Split] = field(default_factory=dict)
    worker: Worker | None = None  # who last searched it or a child
    children: dict[str, tuple[Move, Node]] = field(default_factory=dict)  # in the order written
    parents: list[Node] = field(default_factory=list)
    images: list[Node] = field(default_factory=list)  # under symmetry, itself included

    def decides(self, goal: int) -> bool:
        """Whether it is known if the score reaches the goal."""
        return not self.lower < goal <= self.upper


class Tree:
    """Nodes come from the journal when first reached, and `changes` gives what to put back."""

    def __init__(self, machine: Machine, options: Options, journal: Journal | None) -> None:
        self.machine, self._journal, traits = machine, journal, machine.traits
        self.algorithm, self.shortest = registry.choose(traits, options).name, options.shortest
        self.scale = scale = scale_for(traits, options)
        engine = options.engine
        doubles_will_do = not options.shortest and engine != "reference"
        self.prunes = self.algorithm == "alphabeta" and bool(scale.denominator or doubles_will_do)
        self.range = 0, 0
        if self.prunes:
            least, most = (scale.level(scale.score(edge)) for edge in value_range(traits, 0))
            self.range = scale.least_score(least), -scale.least_score(-most)
        self.version = 0  # grows with every change
        self._nodes: dict[State, Node] = {}
        self._images: dict[object, list[Node]] = {}
        self._image_of = image_finder(machine) if self.prunes and engine != "reference" else None
        self._changed: set[Node] = set()

    def node(self, state: State, path: tuple[Move, ...] = ()) -> Node:
        """The one node of a state."""
        if state in self._nodes:
            return self._nodes[state]
        with blaming(path, state):
            node = Node(state, self.machine.turn(state), path, *self.range)
            end = self.machine.utilities(state) if node.turn == NOBODY else None
        self._nodes[state] = node
        if end is not None:
            self._take(node, self.solution(node, end, ()))
        elif facts := self._journal and self._journal.facts(state):
            if facts.bounds and self.prunes:
                node.lower, node.upper = map(self._score, facts.bounds)
            node.splits = {goal and self._score(goal): way for goal, way in facts.splits.items()}
            if facts.solution:
                self._take(node, facts.solution)
        key = self._image_of(state) if self._image_of and end is None else state
        node.images = images = self._images.setdefault(key, [])
        images.append(node)
        self.tighten(node, max(each.lower for each in images), min(each.upper for each in images))
        return node

    def expand(self, node: Node) -> None:
        """Give a node its children, if it has none yet. Raises `Cycle` if one is an ancestor."""
        if node.children:
            return
        machine, children = self.machine, {}
        with blaming(node.path, node.state):
            after = [(move, machine.result(node.state, move)) for move in machine.moves(node.state)]
        for move, state in after:
            children[move.label] = move, self.node(state, (*node.path, move))
        if not set(_ancestors(node)).isdisjoint(child for _, child in children.values()):
            raise Cycle
        node.children = children
        for _, child in children.values():
            child.parents.append(node)
        self._review([node])

    def split(self, node: Node, goal: int | None, trail: Sequence[Step] = ()) -> Node:
        """Replace a node's job by its children's, and so on down a trail. Gives the last one."""
        self.expand(node)
        self._note(node)
        if goal is None or not trail:
            with blaming(node.path, node.state):
                hints = {
                    label: self.machine.order(node.state, move) if self.prunes else 0
                    for label, (move, _) in node.children.items()
                }
            node.splits[goal] = 0, sorted(hints, key=lambda label: -hints[label])
            return node
        labels, goal_below = list(node.children), self.later(goal)
        left = [labels[number] for number in trail[0].left]
        node.splits[goal] = trail[0].failed, left
        for label in set(labels).difference(left):
            self.decide(node.children[label][1], goal_below, reached=node.turn != 0)
        return self.split(node.children[left[0]][1], goal_below, trail[1:]) if trail[1:] else node

    def decide(self, node: Node, goal: int, *, reached: bool) -> None:
        """Note that a node's score reaches a goal, or that it does not."""
        self.tighten(node, goal if reached else node.lower, node.upper if reached else goal - 1)

    def tighten(self, node: Node, lower: float, upper: float) -> None:
        """Note bounds on a node's score."""
        self._review(self._narrow(node, lower, upper))

    def settle(self, node: Node, solution: Solution) -> None:
        """Note a node's value and line."""
        self._take(node, solution)
        self._note(node)
        self._review([*node.parents, *self._narrow(node, node.lower, node.upper)])

    def solution(self, node: Node, value: Value, line: tuple[Move, ...]) -> Solution:
        """A proven answer for a node."""
        return Solution(
            algorithm=self.algorithm,
            engine="native" if any(isinstance(part, float) for part in value) else "reference",
            mover=node.turn,
            value=value,
            proven=True,
            line=line,
            plies=len(line) if self.shortest else None,
        )

    def earlier(self, score: int) -> int:
        """A score as seen one ply before."""
        return score - self.shortest * ((score > 0) - (score < 0))

    def later(self, goal: int) -> int:
        """What a child's score must reach, for its `earlier` to reach a goal."""
        return goal + self.shortest * (1 if goal > 0 else -1)

    def changes(self) -> dict[State, Facts]:
        """All that is known of the nodes that have changed since this was last asked."""
        changed, self._changed = self._changed, set()
        return {
            node.state: Facts(
                (self._mark(node.lower), self._mark(node.upper)) if self.prunes else None,
                {None if g is None else self._mark(g): way for g, way in node.splits.items()},
                node.solution,
            )
            for node in (changed if self._journal else ())
        }

    def _note(self, node: Node) -> None:
        self._changed.add(node)
        self.version += 1

    def _mark(self, score: int) -> Mark:
        return Fraction(self.scale.utility(score)), self.scale.plies(score)

    def _score(self, mark: Mark) -> int:
        utility, plies = mark
        return self.scale.score(utility) + (-plies if utility > 0 else plies)

    def _take(self, node: Node, solution: Solution) -> None:
        node.solution = solution
        if self.prunes and solution.value:
            value = solution.value[0]
            plies = (solution.plies or 0) if value else 0
            node.lower = node.upper = self._score((Fraction(value), plies))

    def _narrow(self, node: Node, lower: float, upper: float) -> list[Node]:
        """Gives the nodes that this is news to."""
        changed = [each for each in node.images if lower > each.lower or upper < each.upper]
        for each in changed:
            each.lower, each.upper = int(max(each.lower, lower)), int(min(each.upper, upper))
            assert each.lower <= each.upper, "two proofs contradict each other"
            self._note(each)
        return [parent for each in changed for parent in each.parents]

    def _review(self, nodes: Sequence[Node]) -> None:
        """Work out what follows from these nodes' children, and pass it up."""
        waiting = dict.fromkeys(nodes)
        while waiting:
            node, _ = waiting.popitem()
            children = [child for _, child in node.children.values()]
            if self.prunes:
                best = min if node.turn else max
                lower, upper = best(c.lower for c in children), best(c.upper for c in children)
                waiting |= dict.fromkeys(self._narrow(node, *map(self.earlier, (lower, upper))))
            elif node.solution is None and (found := self._combine(node)):
                node.solution = found
                self._note(node)
                waiting |= dict.fromkeys(node.parents)

    def rivals(self, node: Node) -> Iterator[tuple[Move, Node]]:
        """The moves that matter without bounds: all up to the first that is known to be a win."""
        may_cut = node.turn != CHANCE and not self.shortest
        most = value_range(self.machine.traits, node.turn)[1] if may_cut else None
        for move, child in node.children.values():
            yield move, child
            value = child.solution and child.solution.value
            if may_cut and value and value[node.turn] == most:
                return

    def _combine(self, node: Node) -> Solution | None:
        """As in `textbook.maxn`."""
        options: list[tuple[Value, tuple[Move, ...]]] = []
        for move, child in self.rivals(node):
            if child.solution is None or child.solution.value is None:
                return None
            options.append((child.solution.value, (move, *child.solution.line)))
        if node.turn == CHANCE:
            chances = [chance for _, chance in self.machine.outcomes(node.state)]
            columns = zip(*(value for value, _ in options), strict=True)
            return self.solution(node, tuple(_average(chances, parts) for parts in columns), ())
        value, line = options[0]
        for other, way in options[1:]:
            mine, gain = value[node.turn], other[node.turn] - value[node.turn]
            if gain > (_ROUNDING * (1 + abs(float(mine))) if isinstance(gain, float) else 0):
                value, line = other, way
            elif self.shortest and other == value:
                behind, ahead = mine < max(value), mine > min(value) or len(value) == 1
                if len(way) > len(line) if behind else ahead and len(way) < len(line):
                    line = way
        return self.solution(node, value, line)


def _average(chances: Sequence[Fraction], parts: Value) -> Fraction | float:
    """Summed exactly, so that outcomes which are all alike give just that value."""
    total = sum((p * Fraction(part) for p, part in zip(chances, parts, strict=True)), Fraction())
    return float(total) if any(isinstance(part, float) for part in parts) else total


def _ancestors(node: Node) -> Iterator[Node]:
    """The node itself too, and the images of each."""
    waiting, seen = [node], {node}
    while waiting:
        yield (node := waiting.pop())
        waiting += (new := {*node.parents, *node.images} - seen)
        seen |= new
