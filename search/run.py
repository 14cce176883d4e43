"""What every algorithm is given, and what it must offer."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from time import perf_counter, thread_time
from typing import TYPE_CHECKING, Protocol

from gdl.interpreter.machine import NOBODY, Exact, Machine, Move, State, Traits
from gdl.search.errors import Cycle, Fault, SearchError, Stopped
from gdl.search.options import Options
from gdl.search.shuffling import Shuffling, Watch
from gdl.search.solution import Interval, Progress, Solution

if TYPE_CHECKING:
    from gdl.search.textbook.observer import Observer

REPORT_SECONDS = 0.2
SIDELINE = 8  # an estimate made beside a proof takes so many times less memory
# What the `auto` engine spends in Python before it turns to native code. It is counted in steps,
# not seconds, because the engines may pick different best moves and only Python gives fractions:
# one question must get one answer, however fast or busy the machine is.
TRIAL_STEPS = 160_000
_STEPS_PER_NODE = 20
_TRIAL_SHARE = 0.2  # of a time limit
_TRIAL_SECONDS = 5.0  # of the processor's time: for vast rules with no loop, whose steps are long


class Outgrown(Exception):
    """The question has proved too big for its trial on the reference engine."""


class Paused(Exception):
    """A search has had its share, and another is to go on."""


class Run:
    """The game, the options, the clock and the counters that a solver's searches share."""

    def __init__(self, machine: Machine, options: Options, observer: Observer | None = None):
        self.machine = machine
        self.options = options
        self.observer = observer
        self.on_trial = False
        self.watch: Watch | None = None  # if set, a depth-first search shows it its line
        self.hero = 0  # the player whose score is reckoned
        self.commons: tuple[str, str] | None = None  # see `Prover.share_table`
        self._pauses: list[Callable[[], bool]] = []
        self.start(Solution(algorithm=options.algorithm, engine=options.engine, mover=NOBODY))
        self._trial_steps = TRIAL_STEPS  # one allowance for a whole batch
        self._trial_seconds = _TRIAL_SECONDS

    def start(self, solution: Solution, progress: Progress | None = None) -> None:
        """Start the clock on a new question. Searches count their nodes in `solution`."""
        self.solution = solution
        self._progress = progress
        self._started, self._cpu_started = perf_counter(), thread_time()
        self._effort_before = self.machine.effort()
        self._report_at = REPORT_SECONDS
        self._thread = threading.get_ident()

    def elapsed(self) -> float:
        """The seconds since the question was asked."""
        return perf_counter() - self._started

    @contextmanager
    def pausing(self, when: Callable[[], bool]) -> Iterator[None]:
        """Leave the block quietly at the first tick at which `when()` holds."""
        self._pauses.append(when)
        try:
            yield
        except Paused as pause:
            if pause.args[0] is not when:
                raise
        finally:
            self._pauses.pop()

    def tick(self) -> None:
        """Report progress, or raise `Stopped`. A search calls this many times a second."""
        if threading.get_ident() != self._thread:  # one that compiles, and has no clock to keep
            if not threading.main_thread().is_alive():
                raise Stopped("the program has ended")
            return
        solution = self.solution
        solution.seconds = seconds = self.elapsed()
        if seconds >= (self.options.time or math.inf):
            raise Stopped("the time ran out")
        if self.on_trial and (
            self._steps() > self._trial_steps
            or thread_time() - self._cpu_started > self._trial_seconds
            or seconds > _TRIAL_SHARE * (self.options.time or math.inf)
        ):
            raise Outgrown
        for when in self._pauses:
            if when():
                raise Paused(when)
        if self._progress and seconds >= self._report_at:
            self._report_at = seconds + REPORT_SECONDS
            self._progress(solution)

    def finish(self) -> None:
        """Stop the clock."""
        self.solution.seconds = perf_counter() - self._started
        self._trial_steps -= self._steps()
        self._trial_seconds -= thread_time() - self._cpu_started

    def _steps(self) -> int:
        return self.machine.effort() - self._effort_before + _STEPS_PER_NODE * self.solution.nodes


@dataclass(frozen=True)
class Question:
    """One state to be valued. It is not terminal."""

    state: State
    depth: int | None = None
    wants_line: bool = True
    window: Interval | None = None  # on the first player's value; outside it a bound will do

    def is_open(self, least: Exact | float, most: Exact | float) -> bool:
        """Whether a value between these bounds may lie strictly inside the window."""
        return self.window is None or (most > self.window[0] and least < self.window[1])


class Searcher(Protocol):
    """One algorithm on one engine. It lives as long as its solver, and so does its table."""

    def search(self, question: Question, answer: Solution) -> None:
        """Fill in `value`, `proven`, `line`, `plies` and `bounds`, each as soon as it is known."""


@contextmanager
def blaming(path: Sequence[Move], state: State) -> Iterator[None]:
    """Turn what the machine raises into a `Fault`, and lead any other `Fault` through `path`."""
    try:
        yield
    except Fault as fault:
        raise Fault((*path, *fault.path), fault.state) from fault.__cause__
    except NOT_FAULTS:
        raise
    except Exception as error:
        raise Fault(path, state) from error


NOT_FAULTS = (Cycle, Outgrown, Paused, SearchError, Shuffling, Stopped, MemoryError)


def value_range(traits: Traits, player: int, *, may_loop: bool = True) -> tuple[Exact, Exact]:
    """The least and greatest value that a state can have. Endless play is worth 0."""
    least, most = traits.bounds[player]
    return (min(least, 0), max(most, 0)) if may_loop else (least, most)


def is_duel(traits: Traits) -> bool:
    """Whether there are two players, and one's gain is the other's loss."""
    return len(traits.players) == 2 and traits.zero_sum


def wins_are_alike(traits: Traits) -> bool:
    """Whether a player's greatest utility tells everybody's, so that any win is as good."""
    return traits.win_or_lose or has_one_value(traits)


def has_one_value(traits: Traits) -> bool:
    """Whether the first player's value tells everybody's."""
    return len(traits.players) == 1 or is_duel(traits)
