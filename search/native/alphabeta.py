"""Alpha-beta on the native engine: null-window searches close in on the value."""

from __future__ import annotations

import ctypes
import operator

from gdl.interpreter.abi import TURN
from gdl.interpreter.machine import NOBODY, Exact, State
from gdl.search.native.driver import Driver, Line
from gdl.search.native.layouts import (
    HISTORY_SLOTS,
    KILLER_SLOTS,
    PLY_SLOTS,
    WORD,
    AlphaBetaTask,
    game_function,
)
from gdl.search.native.maxn import MaxN
from gdl.search.native.memory import Block
from gdl.search.native.scores import LONGEST_SPAN, Scale, denominator_of
from gdl.search.native.table import MOST_DATA_BITS, StateTable
from gdl.search.native.team import Team, thread_count
from gdl.search.run import Question, Run, value_range
from gdl.search.solution import Solution

_NO_HORIZON = 1 << 62
_PATIENCE = 1 << 20  # nodes
_MOST_VISITS = 32  # to each state, on average


class _Thrashing(Exception):
    """The same few states are being searched again and again, each time a ply deeper."""


class AlphaBeta:
    """A `Searcher` for two players, zero-sum and without chance. Scores are the mover's."""

    def __init__(self, run: Run, *, shortest: bool) -> None:
        self._run, self._traits = run, run.machine.traits
        self._task = task = AlphaBetaTask(step=shortest)
        self._driver = Driver(run, "alphabeta", task)
        game, self._kernel = self._driver.game, self._driver.kernel
        task.survey = game.address("survey")
        self._horizon = game_function(game.address("horizon")) if game.facts.bounded else None
        self._limits, self._scratch = Block(4 * WORD), Block(2 * WORD)
        task.limits, task.scratch = self._limits.address, self._scratch.address
        self._history = Block(WORD * (HISTORY_SLOTS + KILLER_SLOTS))
        task.history = self._history.address
        if self._traits.features and not self._traits.has_order:
            task.estimate = game.address("estimate")
        else:
            task.count = game.address("count")
        if game.facts.keeps_score and denominator_of(self._traits) and not task.step:
            task.scoreless = game.address("scoreless")
        if game.facts.symmetric:
            game.address("canonical")  # now, since a search under a time limit must not compile
        self._cheapness = Block(WORD * PLY_SLOTS)
        task.cheapness = self._cheapness.address
        self._scale = Scale(None, span=0)  # the first root decides the span

    def search(self, question: Question, answer: Solution) -> None:
        """See `Searcher`."""
        task = self._task
        self._start_at(question.state)
        task.root_turn = answer.mover
        self._counts_before = self._counts()
        try:
            score = self._close_in(question, answer)
        except _Thrashing:  # so there are few enough to give each its exact value, once
            self._free_table()
            MaxN(self._run).search(question, answer)
            return
        if score is None:
            return
        value = self._scale.utility(score if answer.mover == 0 else -score)
        answer.value, answer.proven = (value, 0 - value), True
        if question.wants_line or isinstance(value, float):  # the line ends in the exact value
            self._follow(question, score, answer)

    def _start_at(self, state: State) -> None:
        """Make `state` the root, with a scale that has room for its plies."""
        task = self._task
        self._driver.start_at(state)
        task.horizon = self._horizon(task.root, 0) if self._horizon else _NO_HORIZON
        span = min(task.horizon + 1, LONGEST_SPAN) if task.step else 1
        if span > self._scale.span:
            self._rescale(min(max(64, 1 << span.bit_length()), LONGEST_SPAN) if task.step else 1)

    def _free_table(self) -> None:
        self._rescale(self._scale.span)

    def _new_table(self, *, shared: bool) -> StateTable:
        bits = self._task.score_bits
        return self._driver.new_table(2 * bits, 0 if bits else 2, symmetric=True, shared=shared)

    def _close_in(self, question: Question, answer: Solution) -> int | None:
        """The root's score, or `None` once it is known to be outside the question's window."""
        scale = self._scale
        lower, upper = self._range(answer.mover)
        while lower < upper:
            least, most = (lower, upper) if answer.mover == 0 else (-upper, -lower)
            answer.bounds = scale.interval(least, most)
            if question.window and not question.is_open(*answer.bounds):
                return None
            goal = self._next_goal(lower, upper, question, answer.mover)
            bound = self._test(goal)
            if bound < goal:
                upper = bound
            else:  # should the search be stopped, this is the move that is known to get the most
                lower = bound
                answer.line = (self._run.machine.moves(question.state)[self._driver.choice()],)
        return lower

    def _next_goal(self, lower: int, upper: int, question: Question, mover: int) -> int:
        """Halve the levels that are left, and then the plies."""
        scale, task = self._scale, self._task
        if task.step and task.horizon < scale.span == task.extreme and not question.window:
            return scale.quick_goal(lower, upper, task.horizon)
        least, most = scale.level(lower), scale.level(upper)
        if least == most:
            return (lower + upper) // 2 + 1
        level = (least + most) // 2 + 1
        if question.window:
            floor, ceiling = scale.utility(-task.extreme), scale.utility(task.extreme)
            edges = (min(max(edge, floor), ceiling) for edge in question.window)
            alpha, beta = sorted(scale.score(-edge if mover else edge) for edge in edges)
            level = min(max(level, scale.level(alpha) + 1), scale.level(beta))
        return scale.least_score(min(max(level, least + 1), most))

    def _test(self, goal: int) -> int:
        self._task.goal = goal
        self._driver.search(self._between_slices)
        return self._task.bound

    def _counts(self) -> tuple[int, int]:
        return self._task.nodes, self._far.view.rewritten + self._near.view.rewritten

    def _between_slices(self) -> None:
        nodes, again = map(operator.sub, self._counts(), self._counts_before)
        if self._task.step and nodes > _PATIENCE and nodes > _MOST_VISITS * (nodes - again):
            raise _Thrashing

    def _follow(self, question: Question, score: int, answer: Solution) -> None:
        """Find the line. Each state on it has a known score, so any move that reaches it is best.

        The proof of the root has left most of those moves in the table.
        """
        task, line = self._task, Line(self._run, question.state)
        if task.step and score:
            answer.plies = self._scale.plies(score)
        try:
            while task.root_turn != NOBODY:
                task.goal = score
                self._driver.search()
                line.play(self._driver.play_choice())
                self._run.tick()
                turn = ctypes.c_int64.from_address(task.choice + WORD * TURN).value
                score += task.step * ((score > 0) - (score < 0))
                score = score if turn == task.root_turn else -score
                task.root_turn, task.horizon = turn, task.horizon - 1
        finally:
            answer.line = tuple(line.moves) or answer.line
        answer.value = self._run.machine.utilities(line.state)
        answer.plies = len(answer.line) if task.step else None

    def _rescale(self, span: int) -> None:
        """Choose what scores mean. The table starts afresh, since its own would be misread."""
        task, facts = self._task, self._driver.game.facts
        scale = Scale(denominator_of(self._traits), span)
        task.scale, task.span, task.win = scale.denominator or 0, span, scale.score(1)
        task.extreme = max(abs(scale.score(edge)) for edge in self._utilities(0))
        # The range of utilities says nothing of a state with other scores, which shares the entry.
        # So start from bounds that stay true when moved by any offset, which is at most the range.
        slack = 4 * task.extreme if task.scoreless else 0
        task.extreme += 2 * slack
        bits = (2 * task.extreme).bit_length() or 1
        task.score_bits = bits if 2 * bits <= MOST_DATA_BITS else 0
        threads = thread_count(self._run.options.threads)
        self._far = self._new_table(shared=threads > 1)
        self._driver.kernel = self._kernel
        if threads > 1:
            room = self._driver.frame_bytes
            self._driver.kernel = Team(self._kernel, task, self._far, threads, room)
        self._near = self._far.near()
        # Without a horizon one state may be met at many depths, and would be missed in two tables.
        task.near = self._near.address if self._horizon else 0
        self._scale = scale
        to_win = to_lose = 1
        if self._traits.win_or_lose:
            only_own_moves_win = facts.alternates and facts.ender_never_loses
            to_lose = task.plies_to_lose = 2 if only_own_moves_win else 1
            if facts.looks_ahead:
                to_win = 3 if only_own_moves_win else 2
            task.plies_to_win = to_win
        for player in (0, 1):
            lower, upper = self._range(player)
            self._limits.words[2 * player] = lower + task.step * to_lose * (lower < 0) - slack
            self._limits.words[2 * player + 1] = upper - task.step * to_win * (upper > 0) + slack

    def _range(self, player: int) -> tuple[int, int]:
        """The least and greatest score that a player can have."""
        scale = self._scale
        least, most = (scale.level(scale.score(edge)) for edge in self._utilities(player))
        return scale.least_score(least), -scale.least_score(-most)

    def _utilities(self, player: int) -> tuple[Exact, Exact]:
        least, most = value_range(self._traits, 0, may_loop=self._horizon is None)
        return (least, most) if player == 0 else (-most, -least)
