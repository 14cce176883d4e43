"""The pruned searches of one player's score, on the native engine."""

from __future__ import annotations

import math
from functools import partial

from gdl.search.native.depth_driver import DepthDriver
from gdl.search.native.depth_layouts import KILLER_PLIES, MOVE_BITS, TALLY_SLOTS, PvsTask
from gdl.search.native.layouts import WORD
from gdl.search.native.maxn import MaxN
from gdl.search.native.memory import Block
from gdl.search.run import Question, Run, Searcher, has_one_value
from gdl.search.solution import Solution

_FLAG_BITS = 3
_DUST = 1e-15  # what rounding leaves of an average that is 0


def searcher(run: Run, *, limited: bool = False) -> Searcher:
    """Pruned if the other players' values follow from the score, or from the best line."""
    traits, options = run.machine.traits, run.options
    by_line = options.algorithm == "paranoid" and not traits.has_chance
    if (by_line or has_one_value(traits)) if limited else (by_line and not options.shortest):
        return Pvs(run, limited=limited)
    return MaxN(run, limited=limited)


class Pvs:
    """A `Searcher` for alpha-beta, paranoid, and expectiminimax with Star1 and Star2."""

    def __init__(self, run: Run, *, limited: bool) -> None:
        self._run, traits = run, run.machine.traits
        self._task = task = PvsTask(averaged=traits.has_chance)
        self._driver = DepthDriver(run, "pvs", task, limited=limited)
        task.sorts_by_estimate = limited and bool(traits.features) and not traits.has_order
        self._history = Block(WORD * (TALLY_SLOTS + 2 * KILLER_PLIES))
        task.history = self._history.address

    def search(self, question: Question, answer: Solution) -> None:
        """See `Searcher`. The value is exact if the best line meets no chance."""
        run, task, driver = self._run, self._task, self._driver
        if task.hero != run.hero:
            task.hero = run.hero
            driver.new_table_by_depth(_FLAG_BITS + MOVE_BITS, 1)
        driver.begin(question, answer)
        task.alpha, task.beta = -math.inf, math.inf
        driver.search()
        score, stakes = self._side() * task.score + 0.0, driver.stakes[task.hero]
        forced = (score >= stakes.most and stakes.win < math.inf) or (
            score <= stakes.least and stakes.loss > -math.inf
        )
        proven = forced or not task.guessed
        if task.averaged:
            own = score if abs(score) > _DUST else 0.0
            mirrored = (own, 0.0 - own) if task.hero == 0 else (0.0 - own, own)
            answer.value, answer.proven = mirrored[: task.players], proven
        for _ in driver.follow(question, answer):
            if not task.averaged:  # any move that reaches the score is best
                task.beta = self._side() * score
                task.alpha = math.nextafter(task.beta, -math.inf)
            driver.search()
        answer.proven = proven
        answer.plies = len(answer.line) if run.options.shortest and proven else None

    def _side(self) -> int:
        return -1 if 0 <= self._task.root_turn != self._task.hero else 1


TO_DEPTH = partial(searcher, limited=True)
