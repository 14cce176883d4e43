"""What workers are asked and what they answer, and what a pool and a journal must offer."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol, TypeAlias

from gdl.interpreter.machine import Exact, State, Traits
from gdl.search.errors import Fault, NoValue
from gdl.search.native.scores import LONGEST_SPAN, Scale, denominator_of
from gdl.search.options import Options
from gdl.search.solution import Solution

Answer: TypeAlias = Solution | Fault | NoValue
Worker: TypeAlias = Hashable
Recalled: TypeAlias = Callable[[], bool]
"""Whether a job should hand in what it has. Asked many times a second; it may raise `Stopped`."""


def scale_for(traits: Traits, options: Options) -> Scale:
    """The scale of the scores in jobs. They are always the first player's."""
    return Scale(denominator_of(traits), LONGEST_SPAN if options.shortest else 1)


@dataclass(frozen=True)
class Whole:
    """Answer these states in turn, as the ordinary solver does."""

    states: Sequence[State]
    seconds: float = math.inf  # the search of any one is cut short after so long
    report_after: float = math.inf  # and no other is begun after so long


@dataclass(frozen=True)
class Part:
    """Say whether a state's score reaches `goal`. Without one, find its value and its line."""

    state: State
    seconds: float
    goal: int | None = None
    score: int | None = None  # if that is known, and only the line is wanted


Job: TypeAlias = Whole | Part


@dataclass(frozen=True)
class Step:
    """A state on the line that a search was in. Moves, by number, that are not here have failed."""

    failed: int  # how many of those took a search
    left: Sequence[int]  # the likeliest first; the line goes on with that one


@dataclass
class Report:
    """What a job found."""

    answers: list[Answer] = field(default_factory=list)
    bounds: tuple[float, float] = (-math.inf, math.inf)  # on the score, from a test of a goal
    choice: int | None = None  # the move with which the mover passed that test
    cut: bool = False  # the search after the last answer was cut short
    trail: Sequence[Step] = ()  # where it was then, from the job's state down
    stuck: bool = False  # only the ordinary solver can go on: play loops, or goes too deep
    engine: str = "reference"
    nodes: int = 0
    leaves: int = 0
    seconds: float = 0.0


class Pool(Protocol):
    """Workers. Each does one job at a time, and keeps its table from one to the next."""

    def workers(self) -> Sequence[Worker]:
        """Those that are there now."""

    def start(self, worker: Worker, job: Job) -> None:
        """Give a job to an idle worker."""

    def recall(self, worker: Worker) -> None:
        """Ask for the report on that worker's job at once."""

    def reports(self, waiting: Callable[[], None]) -> Iterable[tuple[Worker, Report | None]]:
        """Wait a moment for jobs to end; `None` stands for a lost one. Calls `waiting` if long."""


Mark: TypeAlias = tuple[Exact, int]
"""A score apart from any scale: a utility, and the plies to it where the shortest win is wanted."""
Split: TypeAlias = tuple[int, Sequence[str]]
"""A `Step`, with labels for numbers."""


@dataclass(frozen=True)
class Facts:
    """What is known of one sub-position. Moves are given by label."""

    bounds: tuple[Mark, Mark] | None
    splits: Mapping[Mark | None, Split]  # by goal
    solution: Solution | None


class Journal(Protocol):
    """Where results outlive the run."""

    def facts(self, state: State) -> Facts | None:
        """What has been recorded of a sub-position."""

    def answer(self, state: State) -> Solution | None:
        """The whole answer to a question, if it has been recorded."""

    def record(self, facts: Mapping[State, Facts], answers: Mapping[State, Solution]) -> None:
        """Store all of these, or none."""
