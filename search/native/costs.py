"""The least cost to a goal from every state of a puzzle, or from as many as there is room for."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

from gdl.interpreter.abi import FAULT
from gdl.interpreter.machine import NOBODY, Exact, Machine, State
from gdl.search.errors import Fault
from gdl.search.native import loader
from gdl.search.native.graph import MOST_STATES, StateGraph
from gdl.search.native.graph_layouts import FULL, HALF
from gdl.search.native.layouts import DONE, WORD
from gdl.search.native.memory import Block
from gdl.search.native.puzzle import guide
from gdl.search.native.puzzle_layouts import CostTask, PuzzleTask, Waiting
from gdl.search.puzzles.quest import Cost, Heuristic, cost_scale
from gdl.search.slicing import slices

Steps: TypeAlias = Callable[[State], Sequence[tuple[State, Exact]] | None]
"""Where the sound moves of a state lead, and their costs; `None` at a goal."""

Tick: TypeAlias = Callable[[], None]


class CostTable:
    """Filled by `cover`. `costs` holds a double for each state of `graph`, in units of 1/`scale`.

    Where the graph is not complete, a cost is one that can be had, and so an upper bound. Given
    `steps` the table is a heuristic, and holds lower bounds: what is not known costs nothing.
    `steps` is asked about the states in which native code meets a rule error.
    """

    def __init__(
        self,
        machine: Machine,
        memory: int,
        *,
        most_states: int = MOST_STATES,
        steps: Steps | None = None,
    ) -> None:
        self._machine, self._memory, self._most_states = machine, memory, most_states
        self._steps, self._scale = steps, cost_scale(machine.traits)
        self.task = CostTask(scale=self._scale or 1, unknown=0 if steps else math.inf)
        self._tick: Tick = lambda: None
        self._measured = 0  # states

    @cached_property
    def graph(self) -> StateGraph:
        """It takes two thirds of the memory, and leaves the rest for measuring."""
        graph = _MendedGraph(
            self._machine,
            most_states=self._most_states,
            memory=self._memory * 2 // 3,
            amounts=True,
            waiting=lambda: self._tick(),
        )
        graph.steps, self.task.graph = self._steps, ctypes.addressof(graph.task)
        return graph

    @property
    def bytes(self) -> int:
        """About how much memory it keeps."""
        task = self.graph.task
        return WORD * (task.size * (task.words + 3) + task.slots + 2 * task.edges)

    def cover(self, states: Iterable[State], tick: Tick) -> None:
        """Take in these states and all that they lead to."""
        self._tick, graph = tick, self.graph
        for state in states:
            graph.add(state)
        if self._measured < len(graph) or not self.task.costs:
            graph.explore(tick)
            self._measure(tick)
            self._measured = len(graph)

    def cost_of(self, state: State) -> Cost:
        """The cost from a state."""
        number = self.graph.number(state)
        return self.exact(self.task.unknown if number is None else self.costs.doubles[number])

    def exact(self, units: float) -> Cost:
        """The number that a double of `costs` stands for."""
        if units == math.inf:
            return units
        cost = Fraction(units).limit_denominator(10**12) / (self._scale or 1)
        return int(cost) if cost.denominator == 1 else cost

    def tabulate(self, heuristic: Heuristic, tick: Tick) -> Block:
        """A heuristic's value in each state, in the same form as `costs`."""
        values, size = Block(WORD * (len(self.graph) + 1)), len(self.graph)
        task = PuzzleTask(states=self.graph.task.states, amounts=values.address)
        _in_use = guide(task, self._machine, heuristic)
        kernel, sizes = loader.load("costs", "tabulate", tick), slices()
        while task.expanded < size:
            task.until = min(size, task.expanded + next(sizes))
            if kernel(ctypes.addressof(task)) == FAULT:
                raise Fault(*self.graph.line_to(task.expanded))
            tick()
        return values

    def _measure(self, tick: Tick) -> None:
        task, states, edges = self.task, len(self.graph) + 1, self.graph.task.edges + 1
        self.costs = Block(WORD * states)
        scratch = {
            "back_starts": Block(WORD * states),
            "sources": Block(HALF * edges),
            "amounts": Block(WORD * edges),
            "heap": Block(ctypes.sizeof(Waiting) * (states + edges)),
        }
        for field, block in scratch.items():
            setattr(task, field, block.address)
        task.costs, task.heap_size = self.costs.address, 0
        loader.load("costs", "begin", tick)(ctypes.addressof(task))
        settle = loader.load("costs", "settle", tick)
        for task.budget in slices():
            if settle(ctypes.addressof(task)) == DONE:
                return
            tick()


class _MendedGraph(StateGraph):
    """Native code makes a state's moves all or none. Where it is none, `steps` makes the rest."""

    steps: Steps | None = None

    def _call(self, kernel: str) -> int:
        while (status := super()._call(kernel)) == FAULT and self.steps:
            if not self._mend(self.steps(self.state(self.task.expanded))):
                return FULL
        return status

    def _mend(self, steps: Sequence[tuple[State, Exact]] | None) -> bool:
        task, blocks, count = self.task, self._blocks, len(steps or ())
        if task.edges + count > task.edge_capacity or task.size + count > task.capacity:
            return False
        targets = blocks["targets"].bytes.cast("i")
        for edge, (state, cost) in enumerate(steps or (), task.edges):
            number = self.add(state)
            assert number is not None
            self._roots.pop(number, None)  # no line is ever asked for, so it need not be kept
            targets[edge], blocks["amounts"].doubles[edge] = number, float(cost)
        task.edges += count
        blocks["starts"].words[task.expanded + 1] = task.edges
        self.turns[task.expanded] = NOBODY if steps is None else 0
        task.expanded += 1
        return True
