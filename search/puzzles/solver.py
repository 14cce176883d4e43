"""From a puzzle's state to a plan: picks the algorithm and the engine, and says what is proven."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from gdl.interpreter.machine import NOBODY, Exact, Machine, Move, State
from gdl.search import registry
from gdl.search.errors import Fault, SearchError, Stopped
from gdl.search.native.memory import budget
from gdl.search.options import Options
from gdl.search.puzzles.quest import EXACT_UNITS, Heuristic, Plan, Quest, Weights, cost_scale
from gdl.search.registry import INFORMED
from gdl.search.run import NOT_FAULTS, Outgrown, Run, blaming
from gdl.search.solution import Progress
from gdl.search.textbook.problem import Problem, PuzzleObserver

if TYPE_CHECKING:
    from gdl.search.native.costs import CostTable

_SURELY = 1 - Fraction(1, 10**9)  # below this much of a bound is not a matter of rounding
_FOR_PUZZLES = {
    *("algorithm", "engine", "textbook", "time", "threads", "memory", "seed"),
    *("heuristic", "weight", "dynamic", "tree_search"),
}
_MENDS = {
    "depth": "give a time to limit the search",
    "shortest": "astar finds the least cost, and bfs the fewest moves",
    "all_moves": "solve the state after each move, in a batch",
}


class PuzzleSolver:
    """Solves states of one puzzle.

    An `observer` is told each step, and keeps the search on the reference engine. `derived` is the
    heuristic that the options name, where that is not one of the machine's own.
    """

    def __init__(
        self,
        machine: Machine,
        options: Options | None = None,
        observer: PuzzleObserver | None = None,
        derived: Heuristic | None = None,
    ) -> None:
        self.machine, self._observer = machine, observer
        self.options = options = options or Options()
        self._algorithm = name = registry.choose(machine.traits, options).name
        if options.algorithm == "auto" and (options.heuristic or options.weight is not None):
            self._algorithm = name = "astar"
        _check(options, name)
        self._heuristic = (derived or self._own_heuristic()) if name in INFORMED else None
        self._weights = Weights.of(options)
        self._run = Run(machine, options)
        self._engine = "reference" if options.textbook or observer else options.engine

    def solve(self, state: State, progress: Progress | None = None) -> Plan:
        """A way to a goal, or what is known when time or memory ends or on Ctrl-C."""
        with blaming((), state):
            mover = self.machine.turn(state)
        engine = "native" if self._engine == "native" else "reference"
        plan = Plan(algorithm=self._algorithm, engine=engine, mover=mover)
        plan.heuristic = self._heuristic.name if self._heuristic else None
        self._run.start(plan, progress)
        stopped = ""
        try:
            line = [] if mover == NOBODY else self._search(state, plan)
            plan.line = tuple(line or ())
            if line is not None:
                self._price(state, plan)
        except KeyboardInterrupt:
            plan.interrupted, stopped = True, "interrupted"
        except MemoryError:
            stopped = "the memory ran out"
        except Stopped as stop:
            stopped = str(stop)
        if stopped and plan.line:
            self._price(state, plan)
        plan.finished = not stopped
        plan.note = self._give_up(plan, stopped) if stopped else self._judge(plan)
        if plan.expanded and not all(table.graph.complete for table in self._tables):
            weak = "the relaxed puzzle is too large to solve in full, which weakens the heuristic"
            plan.note = "; ".join(filter(None, (plan.note, weak)))
        self._run.finish()
        return plan

    def _own_heuristic(self) -> Heuristic | None:
        names, wanted = self.machine.traits.heuristics, self.options.heuristic
        if wanted is not None and wanted not in names:
            choices = f"choose from {', '.join(names)}" if names else "this puzzle has none"
            raise SearchError(f"there is no heuristic {wanted!r}; {choices}")
        if not names and self._algorithm == "greedy":
            raise SearchError("greedy needs a heuristic, and this puzzle has none; use ucs")
        name = wanted or next(iter(names), None)
        return None if name is None else Heuristic(name, names.index(name))

    def _search(self, state: State, plan: Plan) -> Sequence[Move] | None:
        memory = budget(self.options)[1]
        for table in self._tables:
            table.cover([state], self._run.tick)
            memory -= table.bytes
        quest = Quest(self._run, state, plan, self._heuristic, memory)
        try:
            return self._on_an_engine(quest)
        except MemoryError:
            if self.options.algorithm != "auto" or not self._heuristic or self._weights.stretch > 1:
                raise
        plan.algorithm = "idastar"
        return self._on_an_engine(quest)

    @property
    def _tables(self) -> Sequence[CostTable]:
        return self._heuristic.tables if self._heuristic else ()

    def _on_an_engine(self, quest: Quest) -> Sequence[Move] | None:
        plan, algorithm = quest.plan, registry.ALGORITHMS[quest.plan.algorithm]
        if self._engine != "native":
            self._run.on_trial = on_trial = self._engine == "auto"
            with suppress(Outgrown, *[MemoryError] * on_trial):
                return Problem(quest, self._observer).solve(_form(algorithm.reference))
            self._engine = "native"
            plan.nodes = plan.expanded = plan.reopened = plan.at_least = 0
        assert algorithm.native is not None
        self._run.on_trial, plan.engine = False, "native"
        line: Sequence[Move] | None = _form(algorithm.native)(quest)
        return line

    def _price(self, state: State, plan: Plan) -> None:
        """Add up the line's cost exactly, and hold the heuristic to what is left at each step."""
        machine, heuristic = self.machine, self._heuristic
        index = heuristic.index if heuristic and plan.line else None
        spent: Exact = 0
        promised: Exact = 0
        played = 0
        try:
            for played in range(len(plan.line) + 1):
                if index is not None:
                    promised = max(promised, spent + machine.heuristic(state, index))
                if played < len(plan.line):
                    spent += machine.cost(state, plan.line[played])
                    state = machine.result(state, plan.line[played])
        except NOT_FAULTS:
            raise
        except Exception as error:
            raise Fault(plan.line[:played], state) from error
        plan.cost = int(spent) if spent % 1 == 0 else spent
        plan.overestimates |= promised > spent

    def _judge(self, plan: Plan) -> str:
        """Decide whether a finished search has proven its answer. Gives the reason to note."""
        traits, name = self.machine.traits, plan.algorithm
        scale = cost_scale(traits)
        expected, plan.at_least = plan.at_least, 0
        if not plan.cost:  # none, or one that nothing can undercut
            plan.proven = True
            return ""
        if name in ("bfs", "ids"):
            plan.proven = plan.cost == len(plan.line) * traits.least_cost
            return "" if plan.proven else f"{name} finds the fewest moves, not the least cost"
        stretch = self._weights.stretch
        if name in ("dfs", "greedy") or stretch == math.inf:
            return f"{name if name != 'astar' else 'a weight of 1'} takes the first solution found"
        if plan.overestimates or (self._assumes_admissible and plan.cost < expected * _SURELY):
            return (
                f"the heuristic {plan.heuristic} is not admissible: it overestimates on the way "
                "to a goal, so there may be a cheaper solution; ucs finds the least cost"
            )
        if stretch > 1:
            bound = f"the cost is at most {float(stretch):.6g} times the least"
            return bound + self._proviso(", ")
        rounded = plan.engine == "native" or bool(self._tables)
        if rounded and plan.cost * (scale or 0) >= EXACT_UNITS:
            return "these costs are too large to compare natively; use the reference engine"
        plan.proven = True
        plan.assumes_admissible = self._assumes_admissible
        margin = ", to one part in a billion" if rounded and not scale else ""
        proviso = self._proviso(", " if margin else " ")
        return f"the cost is the least{margin}{proviso}" if margin or proviso else ""

    def _give_up(self, plan: Plan, reason: str) -> str:
        if plan.overestimates:
            plan.at_least = 0
            return f"{reason}; the heuristic {plan.heuristic} is not admissible"
        if plan.at_least:
            plan.assumes_admissible = self._assumes_admissible
            least = f"{float(plan.at_least):.12g}"
            reason += f"; no solution costs less than {least}{self._proviso(' ')}"
        if reason.startswith("the memory") and plan.algorithm not in ("ids", "idastar"):
            frugal = "ids" if plan.algorithm in ("bfs", "dfs") else "idastar"
            reason += f"; allow more memory, or use {frugal}"
        return reason

    @property
    def _assumes_admissible(self) -> bool:
        return self._heuristic is not None and not self._tables and self._weights.h > 0

    def _proviso(self, gap: str) -> str:
        if self._heuristic is None or not self._assumes_admissible:
            return ""
        return f"{gap}if the heuristic {self._heuristic.name} is admissible"


def _check(options: Options, algorithm: str) -> None:
    for name, given in vars(options).items():
        if name not in _FOR_PUZZLES and given != getattr(Options(), name):
            mend = _MENDS.get(name, "leave it out")
            raise SearchError(f"{name} is for games, and this is a puzzle; {mend}")
    if options.heuristic is not None and algorithm not in INFORMED:
        raise SearchError(f"{algorithm} uses no heuristic; use one of {', '.join(INFORMED)}")
    if options.weight is not None and algorithm != "astar":
        raise SearchError(f"{algorithm} takes no weight; use astar")


def _form(name: str) -> Callable[..., Any]:
    form: Callable[..., Any] = resolve_name(f"gdl.search.{name}")
    return form
