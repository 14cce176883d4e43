"""Hold heuristics to the true costs of a puzzle's states, and to each other."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, permutations
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from gdl.interpreter.machine import NOBODY, Exact, Machine, Move, State
from gdl.search.errors import Fault
from gdl.search.native import loader
from gdl.search.native.costs import CostTable
from gdl.search.native.memory import Block, budget
from gdl.search.options import Options
from gdl.search.puzzles.quest import Cost, Heuristic, Plan
from gdl.search.puzzles.solver import PuzzleSolver

Doubles: TypeAlias = NDArray[np.float64]
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Counterexample:
    """After `moves`, an `estimate` is on the wrong side of `limit`."""

    moves: tuple[Move, ...]
    estimate: Cost
    limit: Cost  # the true cost, a rival's estimate, or `step_cost` plus the estimate after `step`
    step: Move | None = None
    step_cost: Exact = 0


@dataclass(frozen=True)
class Verdict:
    """One heuristic. Each property holds in the states tested unless it has a counterexample."""

    heuristic: Heuristic
    at_start: Cost
    inadmissible: Counterexample | None
    inconsistent: Counterexample | None
    plan: Plan  # of A*


@dataclass(frozen=True)
class Audit:
    states: int
    exhaustive: bool
    priced: int  # states from which a way to a goal is known
    cost: Cost  # from the start; unless `exhaustive`, of the best way known
    verdicts: list[Verdict]
    blind: Plan  # of uniform-cost search, for comparison
    below: dict[tuple[str, str], Counterexample | None]  # where the first is less than the second


class Auditor:
    """Tests at most `most_states` states. `options` limit each search; `say` is told the stage."""

    def __init__(
        self, machine: Machine, options: Options, most_states: int, say: Callable[[str], None]
    ) -> None:
        self._machine, self._options, self._say = machine, options, say
        self._table = CostTable(machine, budget(options)[1] // 3, most_states=most_states)
        # For each root of the graph: a line that it lies on, and after how many moves.
        self._prefixes: dict[int, tuple[tuple[Move, ...], int]] = {}

    def audit(self, start: State, heuristics: Sequence[Heuristic]) -> Audit:
        """The states tested are the nearest to `start`, and to any solutions that A* finds."""
        plans = [self._search(start, heuristic) for heuristic in heuristics]
        blind = self._search(start, None)
        self._say("finding the true costs")
        self._cover(start, [plan.line for plan in (*plans, blind)])
        true = self._doubles(self._table.costs)
        values = {h.name: self._tabulate(h) for h in heuristics}
        verdicts = [
            Verdict(
                heuristic,
                heuristic.of(self._machine, start),
                self._first(_exceeds(values[heuristic.name], true), values[heuristic.name], true),
                self._inconsistency(heuristic, values[heuristic.name]),
                plan,
            )
            for heuristic, plan in zip(heuristics, plans, strict=True)
        ]
        below = {
            (a, b): self._first(_exceeds(values[b], values[a]), values[a], values[b])
            for a, b in permutations(values, 2)
        }
        priced, cost = int(np.isfinite(true).sum()), self._table.cost_of(start)
        return Audit(len(true), self._table.graph.complete, priced, cost, verdicts, blind, below)

    def _search(self, start: State, heuristic: Heuristic | None) -> Plan:
        self._say(f"searching with {heuristic.name if heuristic else 'no heuristic'}")
        # Compiling and tables come first, so that the search has its time to itself.
        loader.load("best_first", "search", _idle)
        for table in heuristic.tables if heuristic else ():
            table.cover([start], _idle)
        options = replace(
            self._options,
            algorithm="astar" if heuristic else "ucs",
            engine="native",
            memory=budget(self._options)[1] // 2 + 1,
        )
        plan = PuzzleSolver(self._machine, options, derived=heuristic).solve(start)
        if plan.interrupted:
            raise KeyboardInterrupt
        return plan

    def _cover(self, start: State, lines: Sequence[tuple[Move, ...]]) -> None:
        graph = self._table.graph
        for line in lines:
            for played, state in enumerate(accumulate(line, self._machine.result, initial=start)):
                if (number := graph.add(state)) is not None:
                    self._prefixes.setdefault(number, (line, played))
        try:
            self._table.cover([], _idle)
        except Fault as fault:
            raise Fault(self._moves_to(graph.task.expanded), fault.state) from fault.__cause__

    def _tabulate(self, heuristic: Heuristic) -> Doubles:
        self._say(f"testing {heuristic.name}")
        try:
            return self._doubles(self._table.tabulate(heuristic, _idle))
        except Fault as fault:
            number = self._table.graph.number(fault.state)
            raise Fault(self._moves_to(number or 0), fault.state) from fault.__cause__

    def _doubles(self, block: Block) -> Doubles:
        return np.frombuffer(block.bytes, np.float64, len(self._table.graph))

    def _moves_to(self, number: int) -> tuple[Move, ...]:
        graph = self._table.graph
        line, played = self._prefixes[graph.ancestry(number)[0]]
        return (*line[:played], *graph.line_to(number)[0])

    def _first(
        self, wrong: NDArray[np.bool_], estimates: Doubles, limits: Doubles
    ) -> Counterexample | None:
        if not wrong.any():
            return None
        number, exact = int(wrong.argmax()), self._table.exact
        estimate, limit = exact(estimates[number]), exact(limits[number])
        return Counterexample(self._moves_to(number), estimate, limit)

    def _inconsistency(self, heuristic: Heuristic, values: Doubles) -> Counterexample | None:
        """A move that lowers the estimate by more than it costs, or a goal with one above 0."""
        graph, machine, task = self._table.graph, self._machine, self._table.graph.task
        starts, targets, amounts = graph.edge_arrays()
        first = np.frombuffer(starts, np.int64, task.expanded + 1)
        limits = np.frombuffer(amounts, np.float64, task.edges) * self._table.task.scale
        limits += values[np.frombuffer(targets, np.int32, task.edges)]
        wrong = _exceeds(np.repeat(values[: task.expanded], np.diff(first)), limits)
        if not wrong.any():
            goals = np.frombuffer(graph.turns, np.int32, len(graph)) == NOBODY
            return self._first(goals & (values > _ROUNDING), values, np.zeros(len(graph)))
        edge = int(wrong.argmax())
        number = int(np.searchsorted(first, edge, side="right")) - 1
        state = graph.state(number)
        move = machine.moves(state)[edge - first[number]]
        cost, after = machine.cost(state, move), heuristic.of(machine, machine.result(state, move))
        before = heuristic.of(machine, state)
        return Counterexample(self._moves_to(number), before, cost + after, move, cost)


def _exceeds(these: Doubles, those: Doubles) -> NDArray[np.bool_]:
    """Where the first is the greater by more than rounding can explain."""
    wrong: NDArray[np.bool_] = these > those + _ROUNDING * (1 + np.abs(those))
    return wrong


def _idle() -> None:
    """There is no clock to watch; between slices is where Ctrl-C is seen."""
