"""Alpha-beta for one part of a split search: a single test, which can be left half done."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from gdl.interpreter.machine import Machine, State
from gdl.search.native import loader, scouting
from gdl.search.native.common_table import CommonTable
from gdl.search.native.layouts import WORD, AlphaBetaFrame, Candidate, game_function
from gdl.search.native.memory import Block
from gdl.search.native.scores import Scale
from gdl.search.native.table import StateTable
from gdl.search.run import Paused, Question, Run, Searcher
from gdl.search.solution import Solution
from gdl.search.splitting.jobs import Part, Report, Step, scale_for

_LONGEST_TRAIL = 24
_LEAST_SHARE = 0.4  # of a job's nodes: a state that has taken fewer is not yet worth splitting


@dataclass(frozen=True, kw_only=True)
class Probe(Question):
    """A `Part` as a question. Any searcher can answer it in full; a `Prober` does only the part."""

    part: Part
    report: Report


def searcher(run: Run) -> Searcher:
    """As `scouting.searcher`."""
    return scouting.searcher(run, Prober)


class Prober(scouting.Scouted):
    """Takes ordinary questions too, so that they share its table."""

    _has_asked = False  # for the table that the run's workers have in common
    _keeps_apart = False

    def _start_at(self, state: State) -> None:
        if self._run.commons and not self._has_asked:
            self._scale = Scale(None, span=0)
            super()._start_at(self._run.machine.initial)  # so that all choose the same scale
            self._has_asked = True
        super()._start_at(state)

    def _free_table(self) -> None:
        self._keeps_apart = True  # its memory is wanted for another search
        super()._free_table()

    def _new_table(self, *, shared: bool) -> StateTable:
        if self._run.commons and not self._keeps_apart:
            (run, rules), task = self._run.commons, self._task
            scores = task.scale, task.span, task.step, task.extreme, bool(task.scoreless)
            meaning = rules, loader.cache_name("alphabeta"), scores
            own = super()._new_table(shared=True)
            if table := CommonTable.like(own, run, meaning, self._run.tick):
                return self._driver.use_table(table)
        return super()._new_table(shared=shared)

    def _close_in(self, question: Question, answer: Solution) -> int | None:
        if not isinstance(question, Probe):
            return super()._close_in(question, answer)
        part, report = question.part, question.report
        theirs, sign = scale_for(self._traits, self._run.options), 1 - 2 * answer.mover
        if part.score is not None:
            return sign * _rescaled(part.score, theirs, self._scale)
        if part.goal is None:
            return super()._close_in(question, answer)
        goal = sign * _rescaled(part.goal, theirs, self._scale) + answer.mover
        try:
            bound = self._test(goal)
        except Paused:
            report.trail = self._trail()
            raise
        passed, score = bound >= goal, _rescaled(sign * bound, self._scale, theirs)
        report.choice = self._driver.choice() if passed else None
        if passed == (answer.mover == 0):
            report.bounds = max(score, part.goal), math.inf
        else:
            report.bounds = -math.inf, min(score, part.goal - 1)
        return None

    def _trail(self) -> list[Step]:
        """Read the paused stack. Every frame but the top one is busy with a move."""
        task, busy = self._task, (frame.parent for frame in self._driver.frames())
        frames = [AlphaBetaFrame.from_address(address) for address in busy if address]
        steps, spent = list[Step](), [task.nodes - frame.nodes_before for frame in frames]
        while frames and spent[len(frames) - 1] >= _LEAST_SHARE * spent[-1]:
            frame = frames.pop()
            *waiting, current = (Candidate * (frame.waiting + 1)).from_address(frame.candidates)
            waiting.sort(key=lambda move: (-move.hint, -move.merit))
            left = [(m.record - frame.records) // task.record_bytes for m in (current, *waiting)]
            steps.append(Step(frame.listed - len(left), left))
            if len(steps) == _LONGEST_TRAIL:
                break
        return steps


def image_finder(machine: Machine) -> Callable[[State], bytes] | None:
    """A key that a state shares with its images, if the game has symmetries."""
    game = machine.compiled()
    if not game.facts.symmetric:
        return None
    canonical, size = game_function(game.address("canonical")), WORD * game.words
    given, image = Block(size), Block(size)

    def image_of(state: State) -> bytes:
        given.bytes[:] = game.pack(state)
        canonical(given.address, image.address)
        return bytes(image.bytes)

    return image_of


def _rescaled(score: int, old: Scale, new: Scale) -> int:
    """The score with the same level and plies. No game is as long as either span."""
    level, plies = old.level(score), old.plies(score)
    if level > 0:
        return level * new.span - min(plies, new.span - 1)
    return level * new.span + min(plies, new.span)
