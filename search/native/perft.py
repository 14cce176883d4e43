"""Perft on the native engine."""

from __future__ import annotations

from gdl.interpreter.machine import State
from gdl.search.native.driver import Driver
from gdl.search.native.layouts import WORD, PerftTask
from gdl.search.native.memory import Block
from gdl.search.run import Run


class Counter:
    """Counts lines of play."""

    def __init__(self, run: Run) -> None:
        self._task = task = PerftTask()
        self._driver = Driver(run, "perft", task)
        task.turn, task.expand, task.count = map(
            self._driver.game.address, ("turn", "expand", "count")
        )
        self._utilities = Block(WORD * len(run.machine.traits.players))
        task.utilities = self._utilities.address

    def count(self, state: State, depth: int) -> list[int]:
        """How many there are from `state`, of each length from 1 to `depth`."""
        counts = Block(WORD * depth)
        self._task.depth, self._task.counts = depth, counts.address
        self._driver.start_at(state)
        self._driver.search()
        return list(counts.words)
