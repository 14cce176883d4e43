"""`gdl fuzz`: Hypothesis draws parameters and moves, and shrinks what fails.

Its shrinking finds a line that no small change shortens. A breadth-first search to that depth then
finds the shortest line of all, if that is within reach.
"""

from __future__ import annotations

import math
import random
import warnings
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from itertools import islice
from time import perf_counter
from zlib import crc32

import hypothesis
from hypothesis import strategies as st
from hypothesis.errors import HypothesisException, HypothesisWarning

from gdl.checking.agreement import Agreement
from gdl.checking.allowances import PYTHON_SLOWER, Allowance, seconds_per_state, share_of
from gdl.checking.checker import Subject, has_examples, name_of, opened, silent, to_report
from gdl.checking.examples import run_examples, with_params
from gdl.checking.exploration import Exploration, Limits
from gdl.checking.findings import Finding, Findings, refusal
from gdl.checking.reports import FuzzReport
from gdl.checking.shrinking import shorten
from gdl.checking.solvers import Solvers
from gdl.checking.states import examine
from gdl.game import Game, State
from gdl.lang.description import Params
from gdl.lang.diagnostics import GameError, listed, suggest
from gdl.results import Interrupted
from gdl.search import Options, SearchError
from gdl.testing import walk

DEFAULT_EXAMPLES = 100
_MOST_MOVES = 500
_SHRINKING_GAMES = 300
_THOROUGH_BITS = 2000  # in a state's successors together
_SMALL_GAME = 10_000  # states; what concerns a whole game is checked if it has no more
# These seconds are estimated, not measured: see `allowances`.
DEFAULT_SECONDS = 10.0
_SHRINKING_SECONDS = 2.0
_COMPILING_SECONDS = 0.4
_COMPARING_SECONDS = 3e-3  # for a new state, with its share of the solvers' work


class _Failed(Exception):
    """Tells Hypothesis that an example is one to shrink."""


class _Enough(BaseException):
    """Ends a run of Hypothesis, which would shrink any ordinary exception."""


class _Variant:
    """The game with one setting of its parameters, and what has been found in its states."""

    def __init__(self, start: State, params: Params, tick: Callable[[], None]) -> None:
        self.game = game = start.game
        self.start, self.params = State(game, start.values), params
        self.agreement, self.solvers = Agreement(game), Solvers(game, tick)
        self.examined: dict[State, list[Finding]] = {}
        self.seconds_per_state = _COMPARING_SECONDS + PYTHON_SLOWER * seconds_per_state(start)

    def examine(self, state: State) -> list[Finding]:
        if state not in self.examined:
            found = examine(self.game, state.values)
            self.examined[state] = found or list(self.agreement.of_state(state))
        return self.examined[state]

    def sample(self, state: State) -> list[Finding]:
        """As `examine`, but of large states with many moves only some get the slow comparisons."""
        if state not in self.examined:
            found = examine(self.game, state.values, symmetries=False)
            bits = 0 if found else len(state.legal) * self.game.reference.compiled().bits
            if found or crc32(repr(state.values).encode()) % (1 + bits // _THOROUGH_BITS):
                self.examined[state] = found
        return self.examine(state)


def fuzz(
    game: Subject,
    *,
    params: Params | None = None,
    vary: Mapping[str, range] | None = None,
    examples: int | None = None,
    time: float | None = None,
    memory: int | None = None,
    seed: int | None = None,
    progress: Callable[[str], None] = silent,
) -> FuzzReport:
    """Play until `examples` games are through, or for as long as lets all be done within `time`."""
    Options(time=time, memory=memory)  # refuses what makes no sense
    started, name = perf_counter(), name_of(game)
    seed = random.randrange(10**6) if seed is None else seed
    end = started + (time or math.inf)
    try:
        start, params = opened(game, params or {})
    except GameError as error:
        seconds = perf_counter() - started
        return FuzzReport(game=name, findings=refusal(error), seed=seed, seconds=seconds)
    fuzzer, interrupted = Fuzzer(start, params, vary or {}, progress, end), False
    try:
        if has_examples(start):
            fuzzer.findings.add(run_examples(start.game, progress, share_of(0.4, end)), {})
        if examples is None and time is None:
            fuzzer.play(DEFAULT_EXAMPLES, DEFAULT_SECONDS, seed)
        else:
            fuzzer.play(examples or 10**9, math.inf, seed)
        fuzzer.search(seed, memory)
    except KeyboardInterrupt:
        interrupted = True
    variants = [variant for variant in fuzzer.variants.values() if variant]
    report = FuzzReport(
        game=name,
        findings=to_report(fuzzer.findings, start),
        seed=seed,
        examples=fuzzer.games,
        states=sum(len(variant.examined) for variant in variants),
        solved=sum(variant.solvers.compared for variant in variants),
        variants=len(fuzzer.variants),
        seconds=perf_counter() - started,
    )
    if interrupted:
        raise Interrupted(report)
    return report


class Fuzzer:
    """One run over one game, to be over by `end` on `perf_counter`'s clock."""

    def __init__(
        self,
        start: State,
        params: Params,
        vary: Mapping[str, range],
        progress: Callable[[str], None],
        end: float = math.inf,
    ) -> None:
        self._start, self._params, self._progress = start, params, progress
        self._settings = st.fixed_dictionaries(
            {name: _values(start.game, name, values) for name, values in vary.items()}
        )
        self._varies = bool(vary)
        self.findings = Findings()
        self.variants: dict[frozenset[object], _Variant | None] = {}
        self.games = 0
        self._shrunk: set[Hashable] = set()
        self._shrinking: Hashable | None = None  # the cause
        self._last_game = self._games_left = 0
        self._allowance = Allowance(math.inf)
        self._end_of_play = self._end = end

    def play(self, examples: int, seconds: float, seed: int) -> None:
        """Have Hypothesis play, for about so many `seconds` at most.

        Once it has shrunk one mistake, it looks for others.
        """
        self._games_left, self._allowance = examples, Allowance(seconds)
        self._end_of_play = share_of(0.75, self._end)
        while True:
            self._shrinking = None
            self._run_hypothesis(seed + len(self._shrunk))
            if self._shrinking is None:
                return
            self._shrunk.add(self._shrinking)

    def _run_hypothesis(self, seed: int) -> None:
        @hypothesis.seed(seed)
        @hypothesis.settings(
            max_examples=max(1, self._games_left),
            database=None,
            deadline=None,
            derandomize=False,
            phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
            suppress_health_check=list(hypothesis.HealthCheck),
            verbosity=hypothesis.Verbosity.quiet,
            report_multiple_bugs=False,
        )
        @hypothesis.given(st.data())
        def run(data: st.DataObject) -> None:
            self._play_one(data)

        with warnings.catch_warnings(), suppress(_Failed, _Enough):
            warnings.simplefilter("ignore", HypothesisWarning)  # compiling raises Python's limits
            try:
                run()
            except HypothesisException as complaint:  # it takes a game cut short for a flaky one
                if isinstance(complaint.__context__, _Enough | KeyboardInterrupt):
                    raise complaint.__context__ from None
                raise

    def search(self, seed: int, memory: int | None) -> None:
        """Look natively for what Hypothesis has missed, and then for shorter lines."""
        variants = [variant for variant in self.variants.values() if variant]
        until = share_of(0.5, self._end)  # what is found must still be shortened
        small = Limits(states=_SMALL_GAME, memory=memory, seed=seed % 2**62)
        for variant in variants:
            self._explore(variant, small, until)
            if not self._allowance:
                break
        failing = [found for found in self.findings if found.moves and found.severity == "error"]
        for variant in variants:
            depth = 0
            for found in (found for found in failing if found.params == variant.params):
                seconds = _SHRINKING_SECONDS / len(failing)
                shorter = shorten(variant.start, found, variant.examine, seconds, self._end)
                self.findings.add([shorter], variant.params)
                depth = max(depth, len(shorter.moves or ()))
            if depth:
                self._explore(variant, Limits(depth=depth, memory=memory, seed=None), self._end)

    def _explore(self, variant: _Variant, limits: Limits, until: float) -> None:
        def progress(text: str) -> None:
            self._progress(text)
            if perf_counter() > until:
                raise _Enough

        exploration = None
        with suppress(_Enough):
            progress("exploring")
            exploration = Exploration(variant.start, limits, progress)
            exploration.run()
        if exploration is None:
            return
        # A board too small to win on is no mistake, so other settings get no warnings.
        found = [f for f in exploration.findings if f.severity == "error" or not self._varies]
        self.findings.add(found, variant.params)

    def _play_one(self, data: st.DataObject) -> None:
        if self._shrinking is None:
            self._games_left -= 1
        if self._games_left < 0 or (self._shrinking and self.games >= self._last_game):
            raise _Enough
        self._mind_the_time()
        self.games += 1
        self._progress(f"{self.games:,} games")
        params = {**self._params, **data.draw(self._settings)}
        found = self._findings_of(self._variant(params), data)
        self.findings.add(found, params)
        causes = [each.cause for each in found if each.cause not in self._shrunk]
        if causes and self._shrinking is None:
            self._shrinking, self._last_game = causes[0], self.games + _SHRINKING_GAMES
        if self._shrinking in causes:
            raise _Failed

    def _mind_the_time(self) -> None:
        if self.games and (not self._allowance or perf_counter() > self._end_of_play):
            raise _Enough

    def _variant(self, params: Params) -> _Variant | None:
        key = frozenset(params.items())
        if key not in self.variants:
            try:
                start = self._start
                if self._varies:
                    start = with_params(start.game, params).initial
                    self._allowance.spend(_COMPILING_SECONDS)
                self.variants[key] = _Variant(start, params, self._mind_the_time)
            except GameError as error:
                self.variants[key] = None
                self.findings.add(refusal(error), params)
        return self.variants[key]

    def _findings_of(self, variant: _Variant | None, data: st.DataObject) -> list[Finding]:
        if variant is None:
            return []
        line = []
        for state in islice(walk(data.draw, variant.start), _MOST_MOVES):
            known = state in variant.examined
            self._allowance.spend(variant.seconds_per_state / (4 if known else 1))
            if found := variant.sample(state):
                return [each.after(state.history) for each in found]
            line.append(state)
            self._mind_the_time()
        # These need a whole line, so Hypothesis would try for long to shrink them, and in vain.
        self.findings.add(variant.solvers.near_the_end(line), variant.params)
        return []


def _values(game: Game, name: str, values: range) -> st.SearchStrategy[int | bool]:
    if name not in game.params:
        advice = suggest(name, game.params, f"Its params are {listed(game.params) or 'none'}.")
        raise GameError(f"this game has no param `{name}` to vary. {advice}")
    if not values:
        raise SearchError(
            f"there are no values for {name} from {values.start} to {values.stop - 1}"
        )
    numbers = st.integers(values[0], values[-1])
    if not isinstance(game.params[name], bool):
        return numbers
    if values[0] < 0 or values[-1] > 1:
        raise SearchError(f"{name} is true or false; vary it as {name}=false..true")
    return numbers.map(bool)
