"""Alpha-beta with a scout, which takes turns with it to look for a quick win.

Depth-first search finishes one move before it tries the next. On a large board it would never come
back from a poor first move, though another wins in three. So a second search asks whether anybody
wins within one ply, then two, and so on. Turns are counted in nodes, not in seconds.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from gdl.search.native.alphabeta import AlphaBeta
from gdl.search.native.maxn import MaxN
from gdl.search.native.scores import denominator_of
from gdl.search.run import SIDELINE, Question, Run, Searcher
from gdl.search.solution import Solution

FIRST_TURN = 20_000  # nodes of the main search; each later turn comes at twice as many
_USUAL_SHARE = 1 / 32
_HOPELESS_PLIES = 24  # a search that is still busy with so many of its first moves will not end
_MOST_TABLE_BYTES = 32 << 20  # part of the fixed overhead


class _TurnIsOver(Exception):
    """The scout has spent its share."""


class _Found(Exception):
    """The scout knows the root's score."""


def searcher(run: Run, kind: type[Scouted] | None = None) -> Searcher:
    """Alpha-beta, unless a score has no room for the plies; then the same answer, unpruned."""
    if run.options.shortest and not denominator_of(run.machine.traits):
        return MaxN(run)
    return (kind or Scouted)(run)


class _Scout(AlphaBeta):
    """Closes in on the score from the outside: the quickest wins and losses first."""

    def __init__(self, run: Run) -> None:
        super().__init__(run, shortest=True)
        self._driver.table_bytes = min(self._driver.table_bytes // SIDELINE, _MOST_TABLE_BYTES)
        self._task.path = 0  # a search for a win within so many plies ends, cycles or not

    def settles(self, question: Question, mover: int, nodes: int) -> bool:
        """Whether so many more nodes find a win or a loss. Its table keeps the earlier turns."""
        self._start_at(question.state)
        self._task.root_turn = mover
        self._driver.pause_at = self._task.nodes + nodes
        with suppress(_TurnIsOver):
            score = self._close_in(question, Solution(algorithm="", engine="", mover=mover))
            self._driver.pause_at = None
            return score != 0  # a drawn line has no known end, so it could run into a cycle
        return False

    def _next_goal(self, lower: int, upper: int, question: Question, mover: int) -> int:
        self._run.tick()
        self._between_slices()  # a narrow game takes very many tests, each shorter than a slice
        return upper if upper >= -lower else lower + 1

    def _between_slices(self) -> None:
        if self._driver.is_at_pause():
            raise _TurnIsOver


class Scouted(AlphaBeta):
    """Only a game that is won, lost or drawn has a scout: the best margin is seldom a quick one."""

    def __init__(self, run: Run) -> None:
        super().__init__(run, shortest=run.options.shortest)
        (least, most), units = self._traits.bounds[0], denominator_of(self._traits)
        self._has_scout = units is not None and max(-least, most) * units <= 1

    def search(self, question: Question, answer: Solution) -> None:
        """See `Searcher`."""
        self._asked = replace(question, window=None), answer
        self._nodes_before = self._task.nodes
        self._driver.pause_at = self._task.nodes + FIRST_TURN if self._has_scout else None
        try:
            super().search(question, answer)
        except _Found:
            try:
                self._scout.search(*self._asked)
            finally:
                answer.plies = answer.plies if self._task.step else None

    @cached_property
    def _scout(self) -> _Scout:
        return _Scout(self._run)

    def _between_slices(self) -> None:
        super()._between_slices()
        if not self._driver.is_at_pause():
            return
        (question, answer), task = self._asked, self._task
        spent = task.nodes - self._nodes_before
        self._driver.pause_at = task.nodes + spent
        begun = sum(frame.nodes_before < task.nodes - spent // 2 for frame in self._driver.frames())
        share = 1 if begun > _HOPELESS_PLIES else _USUAL_SHARE
        if self._scout.settles(question, answer.mover, int(share * spent / 2) + 1):
            raise _Found
