"""An answer that is always at hand and gets better: by iterative deepening, or by simulations."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import TypeAlias

from gdl.interpreter.machine import CHANCE, NOBODY, Exact, State
from gdl.search.errors import Cycle
from gdl.search.registry import MCTS, Algorithm
from gdl.search.run import Outgrown, Question, Run, blaming, has_one_value
from gdl.search.solution import Solution
from gdl.search.workshop import Workshop

Answerer: TypeAlias = Callable[[str, Question, Solution], None]

_LOADING_SECONDS = 0.3  # code that takes longer is being compiled, not read from the cache
_NARROW_DEPTH = 64  # only a narrow game gets deeper, and there one more move costs next to nothing
_SHOWN = (
    *("algorithm", "engine", "value", "proven", "line", "plies"),
    *("moves", "move_plies", "depth", "simulations"),
)


class Estimate:
    """One question's best answer so far. `improve` may be paused, and called again."""

    def __init__(
        self, run: Run, workshop: Workshop, answer: Answerer, algorithm: Algorithm, state: State
    ) -> None:
        self._run, self._workshop, self._answer = run, workshop, answer
        self._algorithm, self._state = algorithm, state
        self.best, self.finished = self._blank("reference"), False
        self._patience = 0.0  # until this time, wait for native code rather than slow its loading

    def glance(self) -> None:
        """Take the move that looks best at once, so that there is one however soon time ends."""
        machine, best, state = self._run.machine, self.best, self._state
        with blaming((), state):
            moves = machine.moves(state) if best.mover >= 0 else ()
            best.line = tuple(moves[:1])
            for move in moves:
                value = self._face_value(machine.result(state, move))
                if best.value is None or value[best.mover] > best.value[best.mover]:
                    best.value, best.line = value, (move,)
                if self._run.elapsed() > (self._run.options.time or 0) / 4 + 0.02:
                    break
            best.value, best.depth = best.value or self._face_value(state), 0

    def improve(self, *, in_python: bool = False) -> None:
        """Search on until there is nothing left to do, or until the run's clock stops it."""
        run, workshop, native = self._run, self._workshop, self._algorithm.native_to_depth
        assert native is not None
        try:
            while not self.finished:
                run.on_trial = workshop.engine == "auto" and not in_python
                if workshop.engine != "native" or in_python:
                    try:
                        self._step("reference")
                    except Outgrown:
                        workshop.engine = "native"
                elif workshop.is_ready(native):
                    self._step("native")
                else:
                    self._step_meanwhile(native)
        except Cycle:  # of chance alone, which has no depth at which to stop
            if run.options.algorithm != "auto" or not run.options.time:
                raise
            self._algorithm = MCTS
            self.improve(in_python=in_python)
        finally:
            run.on_trial = False
            self.show()

    def show(self) -> None:
        """Make the best answer so far that of the run."""
        for name in _SHOWN:
            setattr(self._run.solution, name, getattr(self.best, name))
        if self.best.proven:
            self._run.solution.bounds = self.best.bounds

    def _step_meanwhile(self, native: str) -> None:
        run, workshop = self._run, self._workshop
        if not self._patience:
            self._patience = run.elapsed() + min(_LOADING_SECONDS, (run.options.time or 0) / 3)
        if run.elapsed() < self._patience:
            workshop.wait_for(native)
            return
        with run.pausing(lambda: workshop.is_ready(native)):
            self._step("reference")

    def _step(self, engine: str) -> None:
        algorithm = self._algorithm
        form = algorithm.reference if engine == "reference" else algorithm.native_to_depth
        assert form is not None
        if algorithm is MCTS:
            self._simulate(form, engine)
        else:
            self._deepen(form, engine)
            self.show()

    def _simulate(self, form: str, engine: str) -> None:
        solution = self._run.solution
        solution.algorithm, solution.engine, solution.depth = MCTS.name, engine, None
        try:
            self._answer(form, Question(self._state), solution)
        finally:
            if solution.value is not None:
                self.best = copy(solution)
        self.finished = True

    def _deepen(self, form: str, engine: str) -> None:
        run, last, limit = self._run, self.best, self._run.options.depth
        depth = (last.depth or 0) + 1
        depth += max(0, depth - _NARROW_DEPTH) // 3
        watched = run.options.textbook or run.observer is not None
        if limit is not None and (depth > limit or (watched and not run.options.time)):
            depth = limit
        answer = replace(self._blank(engine), depth=depth)
        self._answer(form, Question(self._state, depth), answer)
        if last.depth and answer.best_move != last.best_move and self._gives_up_early(answer):
            answer.line = last.line[:1]  # it was not lost at the last depth, so it lasts longest
        self.best = answer
        # Quiescence may have found a win that is not the quickest.
        self.finished = depth == limit or (answer.proven and len(answer.line) <= depth)

    def _gives_up_early(self, answer: Solution) -> bool:
        """Whether the mover is lost, in a search that may not know which loss is the slowest."""
        traits, mover = self._run.machine.traits, answer.mover
        if not (answer.proven and answer.value and mover >= 0) or answer.plies:
            return False
        measured = self._algorithm.name in ("alphabeta", "paranoid") and not traits.has_chance
        lost = answer.value[mover] <= traits.bounds[mover][0] < 0
        return lost and has_one_value(traits) and not measured

    def _face_value(self, state: State) -> tuple[Exact, ...]:
        machine = self._run.machine
        turn = machine.turn(state)
        if turn == NOBODY:
            return machine.utilities(state)
        # No search estimates a state in which chance is due, so the rules need not allow it.
        with suppress(*((Exception,) if turn == CHANCE else ())):
            return machine.estimate(state)
        return (0,) * len(machine.traits.players)

    def _blank(self, engine: str) -> Solution:
        mover = self._run.solution.mover
        return Solution(algorithm=self._algorithm.name, engine=engine, mover=mover)
