"""What a puzzle's search is given, and what it finds."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from gdl.interpreter.machine import Exact, Machine, State, Traits
from gdl.search.options import Options
from gdl.search.run import Run
from gdl.search.solution import Solution

if TYPE_CHECKING:
    from gdl.search.native.costs import CostTable

Cost: TypeAlias = Exact | float
"""Exact, unless it is `math.inf`."""

EXACT_UNITS = 1 << 46  # doubles count this many of a cost's units without error, with bits to spare


@dataclass(kw_only=True)
class Plan(Solution):
    """A puzzle's answer: `line` leads to a goal if there is a `cost`. `nodes` are generated."""

    cost: Exact | None = None
    finished: bool = False  # the algorithm ran to its end
    expanded: int = 0
    reopened: int = 0  # states expanded again, because a cheaper way to them turned up
    heuristic: str | None = None
    at_least: Exact = 0  # no solution is cheaper, if the heuristic is admissible
    overestimates: bool = False  # the search has seen that the heuristic is not admissible
    assumes_admissible: bool = False  # `proven` and `at_least` rest on that


@dataclass(frozen=True)
class Heuristic:
    """One of the machine's own by its `index`, or the greatest cost in some relaxed puzzles."""

    name: str
    index: int | None = None
    tables: Sequence[CostTable] = ()

    def of(self, machine: Machine, state: State) -> Cost:
        """Its value in a state. Infinite where no goal can be reached."""
        if self.index is not None:
            return machine.heuristic(state, self.index)
        return max(table.cost_of(state) for table in self.tables)


class Weights(NamedTuple):
    """f = `g`·g + `h`·h, and `extra`·h on top, which fades away over `horizon` moves."""

    g: Exact = 1
    h: Exact = 1
    extra: Exact = 0
    horizon: int = 1

    @classmethod
    def of(cls, options: Options) -> Weights:
        """Those of A* under these options."""
        if options.weight is None:
            return cls()
        weight = Fraction(str(options.weight))
        if options.dynamic is None:
            return cls(1 - weight, weight)
        return cls(1 - weight, 1 - weight, 2 * weight - 1, min(options.dynamic, EXACT_UNITS))

    @property
    def stretch(self) -> Cost:
        """With an admissible heuristic, a solution costs at most this many times the least."""
        return Fraction(max(self.g, self.h + self.extra), self.g) if self.g else math.inf

    def f(self, g: Exact, h: Cost, depth: int) -> Cost:
        """The priority of a node that is `depth` moves from the start."""
        fading = self.extra and self.extra * Fraction(max(self.horizon - depth, 0), self.horizon)
        return self.g * g + (self.h + fading) * h


@dataclass(frozen=True)
class Quest:
    """One search, from a state that is not a goal. It keeps `plan` up to date as it goes."""

    run: Run
    start: State
    plan: Plan
    heuristic: Heuristic | None
    memory: int


def cost_scale(traits: Traits) -> int | None:
    """The number by which native code multiplies costs to make them whole, if there is one."""
    scale = traits.cost_denominator
    return scale if scale and scale < EXACT_UNITS else None
