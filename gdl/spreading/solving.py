"""Solving with a checkpoint, on a cluster, or both."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import fields, replace
from typing import Any

from gdl.faults import explaining_faults
from gdl.game import State
from gdl.lang.encoding import Encoding
from gdl.results import Interrupted, Result
from gdl.search import Options, Solution
from gdl.search.errors import Stopped
from gdl.search.puzzles.quest import Plan
from gdl.search.splitting.foreman import Foreman, Pace, obstacle
from gdl.search.splitting.jobs import Answer, Pool
from gdl.search.splitting.prover import Prover
from gdl.solving import AnyTable, Progress, result_of, solver_for
from gdl.spreading import AnyCluster, check_cluster, joined, warn
from gdl.spreading.checkpoint import Checkpoint
from gdl.spreading.pools import Here, Remote
from gdl.wording import number_text

PACE = Pace()
NOT_SPREAD = "cannot be spread over a cluster, so it runs in one process"

_NOT_ASKED = ("engine", "threads", "memory")  # these change only the time


class LongSolver(ExitStack):
    """Solves `start`, or the states of a batch in the order given to `expect`."""

    def __init__(
        self,
        start: State,
        options: Options,
        table: AnyTable,
        checkpoint: str | os.PathLike[str] | None,
        cluster: AnyCluster,
    ) -> None:
        super().__init__()
        check_cluster(cluster)
        self._start, self._options = start, options
        self._checkpoint, self._cluster, self._has_table = checkpoint, cluster, table is not None
        self._solver = solver_for(start.game, options, table)  # refuses what does not fit
        self._obstacle = obstacle(start.game.machine, options)
        if self._has_table:
            self._obstacle = "a search with a table"
        self._answers: Iterator[Answer] | None = None
        self._progress: Progress | None = None
        self._state, self._alone = start, False

    def expect(self, states: Sequence[State], kind: str = "batch", together: bool = False) -> None:
        """Begin on many states at once. If they are solved `together`, that is one search."""
        self._alone = together
        encode = Encoding(self._start.game.description.rules).encode
        digest = hashlib.sha256(b"".join(encode(state.values) for state in states))
        self._begin(states, {kind: digest.hexdigest()[:16]})

    def solution(self, state: State) -> Solution:
        """The answer for the next state, or what is known of it when time ends or on Ctrl-C."""
        self._state = state
        if self._answers is None:
            self._alone = True
            self._begin([state], {})
        assert self._answers
        try:
            answer = next(self._answers)
        except KeyboardInterrupt as interrupt:
            unsplit = interrupt.args and self._alone and self._obstacle
            answer = interrupt.args[0] if unsplit else self._so_far("interrupted")
            return replace(answer, interrupted=True)
        except Stopped as stop:
            return self._so_far(str(stop))
        if isinstance(answer, Exception):
            with explaining_faults(state):
                raise answer
        if answer.algorithm == "retrograde" and answer.nodes:
            self._notice_loops()
        return answer

    def solve(self, state: State, progress: Progress | None = None) -> Result:
        """As `gdl.solving.Solver.solve`."""
        self._progress = progress
        solution = self.solution(state)
        if solution.interrupted:
            raise Interrupted(result_of(state, solution))
        return result_of(state, solution)

    def _begin(self, states: Sequence[State], question: dict[str, Any]) -> None:
        game, options, cluster = self._start.game, self._options, self._cluster
        splits = not self._obstacle and (self._alone or options.time is None)
        time, options = (options.time, replace(options, time=None)) if splits else (None, options)
        journal = None
        if self._checkpoint is not None:
            question |= self._asked(options, proves=splits)
            journal = Checkpoint(self._checkpoint, self._start, question)
            self.enter_context(closing(journal))
        if self._obstacle and (self._alone or (self._has_table and cluster is not None)):
            self._warn(self._obstacle)
            cluster = None
        is_over = journal and all(journal.answer(state.values) for state in states)
        pool: Pool
        if workers := self.enter_context(joined(None if is_over else cluster)):
            one_search = self._alone or len(states) == 1
            remote = Remote(workers, game, options, splits=splits, one_search=one_search)
            pool = self.enter_context(closing(remote))
        else:
            pool = Here(Prover(game.machine, options) if splits else self._solver)
        self.foreman = Foreman(
            game.machine, options, pool, journal, may_split=splits, progress=self._report, pace=PACE
        )
        self._answers = self.foreman.answers([state.values for state in states], time)

    def _notice_loops(self) -> None:
        if self._alone and not self._obstacle:
            self._obstacle = "play can repeat a state, and retrograde analysis"
            self._warn(self._obstacle)

    def _warn(self, search: str) -> None:
        if self._cluster is not None:
            warn(f"{search} {NOT_SPREAD}")
        if self._checkpoint is not None and self._alone:
            warn(f"{search} cannot be resumed part-way, so it starts again if it is stopped")

    def _asked(self, options: Options, *, proves: bool) -> dict[str, Any]:
        """All that the answers depend on. Defaults are left out, so that options can be added."""
        game, traits = self._start.game, self._start.game.machine.traits
        asked = {
            option.name: getattr(options, option.name)
            for option in fields(options)
            if option.name not in _NOT_ASKED and getattr(options, option.name) != option.default
        }
        if options.engine == "reference" and (traits.has_chance or not traits.denominator):
            asked["exact"] = True
        if self._has_table:
            asked["table"] = True
        if not proves:  # estimates and heuristics are no part of the fingerprint
            asked["text"] = hashlib.sha256(game.description.source.text.encode()).hexdigest()[:16]
        return asked

    def _report(self) -> None:
        if self.foreman.tally.unsplit:
            self._notice_loops()
        if self._progress:
            tally, so_far = self.foreman.tally, result_of(self._state, self._so_far("under way"))
            self._progress(replace(so_far, jobs=(tally.done, tally.open)))

    def _so_far(self, reason: str) -> Solution:
        traits, found = self._start.game.machine.traits, self.foreman.so_far()
        if found.bounds and not found.proven:
            least, most = map(number_text, found.bounds)
            known = least if least == most else f"between {least} and {most}"
            reason += f"; the value for {traits.players[0]} is {known}"
        elif found.proven:
            reason += "; the value is proven, but the line is cut short"
        found.note = reason + "; the same command goes on from here" * bool(self._checkpoint)
        return Plan(**vars(found)) if traits.puzzle else found
