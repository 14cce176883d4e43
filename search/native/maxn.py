"""Max-n and expectiminimax on the native engine."""

from __future__ import annotations

import math

from gdl.interpreter.machine import NOBODY
from gdl.search.native.driver import Driver, Line
from gdl.search.native.layouts import WORD, MaxNTask
from gdl.search.native.memory import Block
from gdl.search.run import Question, Run, is_duel, value_range
from gdl.search.solution import Solution

_ROUNDING = 1e-12  # averages that are equal as fractions may differ by this much as doubles


class MaxN:
    """A `Searcher` that finds every player's value."""

    def __init__(self, run: Run) -> None:
        self._run, traits = run, run.machine.traits
        self._task = task = MaxNTask(players=len(traits.players), shortest=run.options.shortest)
        self._driver = driver = Driver(run, "maxn", task)
        task.turn, task.expand = driver.game.address("turn"), driver.game.address("expand")
        task.tolerance = _ROUNDING if traits.has_chance else 0.0
        self._outcome, self._ceilings = Block(WORD * (task.players + 1)), Block(WORD * task.players)
        task.outcome, task.ceilings = self._outcome.address, self._ceilings.address
        for player in range(task.players):
            most = value_range(traits, player, may_loop=not driver.game.facts.bounded)[1]
            self._ceilings.doubles[player] = math.inf if task.shortest else float(most)
        # Elsewhere a tie, which goes by the order of the moves, can tell mirror images apart.
        driver.new_table(0, task.players + 1, symmetric=task.players == 1 or is_duel(traits))

    def search(self, question: Question, answer: Solution) -> None:
        """See `Searcher`. The value is exact if the best line meets no chance."""
        task, driver, machine = self._task, self._driver, self._run.machine
        driver.start_at(question.state)
        task.root_turn = answer.mover
        driver.search()
        answer.value = tuple(value + 0.0 for value in self._outcome.doubles[: task.players])
        answer.proven = True
        line = Line(self._run, question.state)
        try:
            while task.root_turn >= 0:
                line.play(driver.play_choice())
                self._run.tick()
                task.root_turn = machine.turn(line.state)
                if task.root_turn >= 0:
                    driver.search()
        finally:
            answer.line = tuple(line.moves)
        if task.root_turn == NOBODY:
            answer.value = machine.utilities(line.state)
        answer.plies = len(answer.line) if task.shortest else None
