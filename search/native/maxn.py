"""The searches that find every player's value, on the native engine."""

from __future__ import annotations

import math
from functools import partial

from gdl.search.native.depth_driver import DepthDriver
from gdl.search.native.depth_layouts import HOSTILE, RANDOM, SELFISH, MaxNTask
from gdl.search.run import Question, Run, has_one_value, value_range, wins_are_alike
from gdl.search.solution import Solution
from gdl.search.stakes import is_averaged

_ROUNDING = 1e-12  # sums that are equal as fractions may differ by this much as doubles
_OTHERS = {"paranoid": HOSTILE, "expectimax": RANDOM}


class MaxN:
    """A `Searcher` for max-n, expectiminimax, expectimax and paranoid."""

    def __init__(self, run: Run, *, limited: bool = False) -> None:
        self._run, traits, options = run, run.machine.traits, run.options
        self._task = task = MaxNTask(others=_OTHERS.get(options.algorithm, SELFISH))
        self._driver = driver = DepthDriver(run, "maxn", task, limited=limited)
        averaged = is_averaged(traits, options)
        task.tolerance = _ROUNDING if averaged or limited else 0.0
        task.lengths = options.shortest or (limited and not averaged)
        task.cuts, task.wins_are_alike = not options.shortest, wins_are_alike(traits)
        for player, seat in enumerate(() if limited else driver.stakes):
            seat.win, seat.loss = math.inf, -math.inf
            seat.least, seat.most = value_range(traits, player, may_loop=bool(task.path))
        self._new_table()

    def search(self, question: Question, answer: Solution) -> None:
        """See `Searcher`. The value is exact if the best line meets no chance."""
        task, driver = self._task, self._driver
        if task.hero != self._run.hero:
            self._new_table()
        driver.begin(question, answer)
        driver.search()
        answer.value, answer.proven = driver.values(), not task.guessed
        for _ in driver.follow(question, answer):
            driver.search()

    def _new_table(self) -> None:
        task, driver = self._task, self._driver
        task.hero = self._run.hero
        if task.step:
            driver.new_table_by_depth(1, task.players + 1)
        else:  # with more values, a tie, which goes by the order of moves, tells images apart
            driver.new_table(0, task.players + 1, symmetric=has_one_value(self._run.machine.traits))


TO_DEPTH = partial(MaxN, limited=True)
