"""The worker's side: doing jobs."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from time import perf_counter
from typing import Protocol

from gdl.interpreter.machine import Machine, State
from gdl.search.errors import Cycle, Fault, NoValue, Stopped
from gdl.search.native.probing import Probe
from gdl.search.options import Options
from gdl.search.run import Question, Searcher
from gdl.search.shuffling import Shuffling, Watch
from gdl.search.solution import Progress, Solution
from gdl.search.solver import Solver
from gdl.search.splitting.jobs import Job, Part, Recalled, Report, Whole

_PATIENCE = 0.2  # seconds


class AnySolver(Protocol):
    """A solver of games or of puzzles."""

    def solve(self, state: State, progress: Progress | None = None) -> Solution:
        """See `Solver.solve`."""


def do(job: Job, solver: AnySolver, recalled: Recalled) -> Report:
    """Do a job. Only a `Prover` takes a `Part`, or cuts a search short."""
    report, started = Report(), perf_counter()
    if isinstance(job, Part):
        assert isinstance(solver, Prover)
        solver.do_part(job, report, recalled)
    else:
        for state in job.states:
            try:
                answer = _answer(solver, state, job.seconds, report, _patient(job, recalled))
            except (Fault, NoValue) as error:
                report.answers.append(error)
                continue
            if answer is None:
                break
            if answer.interrupted:
                raise KeyboardInterrupt(answer)
            report.answers.append(answer)
            if perf_counter() - started > job.report_after or recalled():
                break
    report.seconds = perf_counter() - started
    return report


def _patient(job: Whole, recalled: Recalled) -> Recalled:
    """One state of many is split for a recall only if it proves slow. The rest can be shared."""
    until = perf_counter() + _PATIENCE * (len(job.states) > 1)
    return lambda: recalled() and perf_counter() > until


def _answer(
    solver: AnySolver, state: State, seconds: float, report: Report, recalled: Recalled
) -> Solution | None:
    def listen(so_far: Solution) -> None:
        recalled()  # which may stop the search for good

    if seconds == math.inf:
        return solver.solve(state, listen)
    assert isinstance(solver, Prover)
    with solver.cutting(seconds, report, recalled):
        return solver.solve(state)
    return None


class Prover(Solver):
    """A solver whose searches can be cut short. What they found stays in its table."""

    def __init__(self, machine: Machine, options: Options) -> None:
        super().__init__(machine, options)
        if self._algorithm.name == "alphabeta":
            self._algorithm = replace(self._algorithm, native="native.probing:searcher")

    def share_table(self, run: str, rules: str) -> None:
        """From now on, use one table with this machine's other provers for that run, if it can be.

        `rules` must be the same only where states are packed alike and have the same values.
        """
        self._run.commons = run, rules

    @contextmanager
    def cutting(self, seconds: float, report: Report, recalled: Recalled) -> Iterator[None]:
        """Leave the block when the time is up or the job is recalled, and say so in the report."""
        run, until, seen = self._run, perf_counter() + seconds, 0

        def is_over() -> bool:
            nonlocal seen
            solution, wanted = run.solution, recalled() or perf_counter() > until
            searching, seen = solution.nodes > seen, solution.nodes  # and not compiling
            as_asked = solution.algorithm == self._algorithm.name and solution.depth is None
            report.cut = wanted and searching and as_asked and not run.on_trial
            return report.cut

        with run.pausing(is_over):
            yield
        if report.cut:
            self._count(report)

    def do_part(self, part: Part, report: Report, recalled: Recalled) -> None:
        """Fill in the report on a part."""
        run, mover = self._run, self.machine.turn(part.state)
        solution = Solution(algorithm=self._algorithm.name, engine="reference", mover=mover)
        run.start(solution)
        if (self.options.algorithm, solution.algorithm) == ("auto", "alphabeta"):
            run.watch = Watch()
        try:
            with self.cutting(part.seconds, report, recalled):
                probe = Probe(part.state, part=part, report=report)
                self._solve_with(self._algorithm, probe, solution)
                report.answers += [solution] if solution.proven else []
        except Fault as fault:
            report.answers.append(fault)
        except (Cycle, Shuffling, Stopped, MemoryError):
            report.stuck = True
        finally:
            run.watch = None
        if not report.cut:
            self._count(report)

    def _count(self, report: Report) -> None:
        self._run.finish()
        spent = self._run.solution
        report.engine, report.nodes, report.leaves = spent.engine, spent.nodes, spent.leaves

    def _value_moves(self, searcher: Searcher, question: Question, solution: Solution) -> None:
        if not isinstance(question, Probe):
            super()._value_moves(searcher, question, solution)
