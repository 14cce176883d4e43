"""Run a kernel that can stop at a depth."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Iterator
from types import SimpleNamespace
from typing import cast

from gdl.interpreter.abi import Compiled
from gdl.interpreter.machine import NOBODY
from gdl.search.native import loader
from gdl.search.native.depth_layouts import DepthTask, SeatStakes
from gdl.search.native.driver import Driver, Line
from gdl.search.native.layouts import WORD
from gdl.search.native.memory import Block
from gdl.search.native.table import StateTable
from gdl.search.run import SIDELINE, Question, Run
from gdl.search.solution import Solution, Value
from gdl.search.stakes import Stakes, noisy_plies

_DEEPEST = 1 << 60


class DepthDriver(Driver):
    """Fills in a `DepthTask`. Unless it is `limited`, the search goes to the end of the game."""

    task: DepthTask

    def __init__(self, run: Run, module: str, task: DepthTask, *, limited: bool) -> None:
        loader.order(module)
        traits, game = run.machine.traits, run.machine.compiled()
        task.players, task.step, task.hero = len(traits.players), limited, NOBODY
        task.turn = game.address("turn")
        if limited:
            task.estimate = game.address("estimate")
            task.floor = -noisy_plies(traits, run.options)
        task.moves = game.address("survey" if task.floor or module == "pvs" else "expand")
        super().__init__(run, module, task)
        self.outcome, self._home = Block(WORD * (task.players + 2)), Block(task.record_bytes)
        task.outcome, task.home = self.outcome.address, self._home.address
        self.stakes = (SeatStakes * task.players)()
        task.stakes = ctypes.addressof(self.stakes)
        for player, seat in enumerate(self.stakes):
            stakes = Stakes.of(traits, run.options, player)
            seat.win, seat.loss = stakes.win or math.inf, stakes.loss or -math.inf
            seat.least, seat.most = stakes.least, stakes.most
        self._split = loader.load(module, "split", run.tick)

    def new_table_by_depth(self, data_bits: int, extra: int) -> None:
        """Give the kernel an empty table whose keys are a depth and a state."""
        self.task.words = self.game.words + 1
        keys = SimpleNamespace(words=self.task.words, bits=self.game.bits + 64)
        beside_a_proof = self.task.step and self.run.options.depth is None
        size = self.table_bytes // (SIDELINE if beside_a_proof else 1)
        self._table = StateTable(cast(Compiled, keys), size, data_bits, extra)
        self.task.table = self._table.address

    def begin(self, question: Question, answer: Solution) -> None:
        """Make the question's state the root."""
        self.start_at(question.state)
        self.task.root_turn = answer.mover
        self.task.depth = 1 if question.depth is None else min(question.depth, _DEEPEST)

    def follow(self, question: Question, answer: Solution) -> Iterator[None]:
        """Play the best line, yielding whenever the new root must be searched.

        If the line reaches a leaf, that gives the exact value.
        """
        task, machine, line = self.task, self.run.machine, Line(self.run, question.state)
        try:
            while self._chooses() and task.choice:
                if task.step:
                    self._seen.clear()  # with less depth left, it is not the same question
                line.play(self.play_choice())
                self.run.tick()
                task.root_turn, task.depth = machine.turn(line.state), task.depth - task.step
                if self._chooses():
                    yield
        finally:
            over = task.root_turn == NOBODY
            answer.line = tuple(line.moves if over else line.moves[: question.depth])
        if over:
            answer.value = machine.utilities(line.state)
        elif self._chooses():
            answer.value = machine.estimate(line.state)
        if self.run.options.shortest and answer.proven:
            answer.plies = len(answer.line)

    def values(self) -> Value:
        """The kernel's `outcome`."""
        return tuple(value + 0.0 for value in self.outcome.doubles[: self.task.players])

    def _chooses(self) -> bool:
        if self.run.options.algorithm == "expectimax":
            return self.task.root_turn == self.task.hero
        return self.task.root_turn >= 0
