"""What both forms of Monte Carlo tree search share: when to stop, and how to read the tree."""

from __future__ import annotations

import random
from abc import ABC, abstractmethod
from typing import NamedTuple

from gdl.interpreter.machine import Exact, State
from gdl.search.run import SIDELINE, Question, Run, value_range, wins_are_alike
from gdl.search.solution import Solution, Value

EXPLORATION = 0.7  # UCB1's constant, for results that span 1
PLAYOUT_MOVES = 2000  # a longer random game counts as endless, which is worth 0
DEFAULT_SIMULATIONS = 10_000
_REPORT_GROWTH = 1.25


class Summary(NamedTuple):
    """One node of the tree."""

    turn: int
    visits: int
    value: Value
    proven: bool
    plies: int


class Simulator(ABC):
    """A `Searcher`. Asked again within one solve, it goes on with the same tree."""

    def __init__(self, run: Run) -> None:
        self.run, traits = run, run.machine.traits
        beside_a_proof = run.options.algorithm == "auto" and not run.options.simulations
        self.memory = run.options.memory_limit // (SIDELINE if beside_a_proof else 1)
        self.wins = [value_range(traits, seat)[1] for seat in range(len(traits.players))]
        self.wins_are_alike = wins_are_alike(traits)
        self._serving: Solution | None = None
        self._done = 0

    @abstractmethod
    def plant(self, state: State, seed: int) -> None:
        """Start a new tree."""

    @abstractmethod
    def grow(self, simulations: int) -> int:
        """Run at least one simulation and at most so many, for a moment only. Gives how many."""

    @abstractmethod
    def summary(self, path: list[int]) -> tuple[Summary, list[Summary]]:
        """The node after the moves with these numbers, and its children."""

    def preference(self, value: Value, plies: int, player: int) -> tuple[Exact | float, int]:
        """How a proven move ranks. Lengths break a tie only where that changes nobody's value."""
        own = value[player]
        alike = self.wins_are_alike and (own > 0 or len(value) <= 2)  # a loss may be to anyone
        return own, (-plies if own > 0 else plies) if alike and own else 0

    def search(self, question: Question, answer: Solution) -> None:
        """See `Searcher`."""
        run, options = self.run, self.run.options
        if self._serving is not run.solution:
            self.plant(question.state, random.Random(options.seed).getrandbits(63))
            self._serving, self._done = run.solution, 0
        wanted = options.simulations or (1 << 62 if options.time else DEFAULT_SIMULATIONS)
        report_at = 0.0
        try:
            while self._done < wanted and not self.summary([])[0].proven:
                self._done += self.grow(wanted - self._done)
                if self._done >= report_at:
                    self._read(question.state, answer)
                    report_at = self._done * _REPORT_GROWTH
                run.tick()
        finally:
            if self._done:
                self._read(question.state, answer)

    def _read(self, state: State, answer: Solution) -> None:
        machine = self.run.machine
        root, children = self.summary([])
        best = children[self._best(root, children)] if root.turn >= 0 else root
        answer.value = root.value if root.proven or not (best.visits or best.proven) else best.value
        answer.proven, answer.simulations = root.proven, self._done
        if self.run.options.all_moves:
            pairs = zip(machine.moves(state), children, strict=True)
            answer.moves = {m.label: c.value for m, c in pairs if c.visits or c.proven}
            answer.proven = all(child.proven for child in children)
        path, line, node = list[int](), [], root
        while node.turn >= 0 and children:
            path.append(self._best(node, children))
            line.append(machine.moves(state)[path[-1]])
            state = machine.result(state, line[-1])
            node, children = self.summary(path)
        answer.line = tuple(line)

    def _best(self, node: Summary, children: list[Summary]) -> int:
        """The most visited move, unless a proven one is worth more."""
        player, numbers = node.turn, range(len(children))
        sure = max(
            (n for n in numbers if children[n].proven),
            key=lambda n: self.preference(children[n].value, children[n].plies, player),
            default=None,
        )
        likely = max(
            (n for n in numbers if not children[n].proven),
            key=lambda n: (children[n].visits, children[n].value[player]),
            default=None,
        )
        if sure is None or likely is None:
            return sure or likely or 0
        better = children[sure].value[player] > children[likely].value[player]
        return sure if node.proven or better else likely
