"""Retrograde analysis and value iteration on the native engine."""

from __future__ import annotations

import ctypes
import math
from fractions import Fraction
from functools import cached_property
from time import thread_time

from gdl.interpreter.machine import CHANCE, Exact, State
from gdl.search.looping import Retrograde
from gdl.search.native import loader
from gdl.search.native.graph import StateGraph, Store
from gdl.search.native.graph_layouts import HALF, NEVER
from gdl.search.native.layouts import DONE, PAUSED, WORD
from gdl.search.native.memory import Block, budget
from gdl.search.native.retrograde_layouts import SLOW, RetrogradeTask
from gdl.search.run import Run
from gdl.search.slicing import slices
from gdl.search.solution import Interval
from gdl.search.textbook.graphs import Values, Vertex
from gdl.search.textbook.strategies import strategy_iteration

# Bytes for each state: kept with a solution, and needed only while it is worked out.
_KEPT = {"hopes": 2 * WORD, "distances": HALF, "choices": HALF}
_SCRATCH = {"parts": HALF, "order": HALF, "waiting": HALF, "heap": 2 * HALF, "keys": 2 * WORD}
_HUGE = 1 << 23
_EDGE_SECONDS = 4e-9  # about what a sweep takes
_LEAST_SECONDS, _STALLED_SECONDS = 0.1, 20.0  # for one try at solving a component exactly
_MOST_EXACT = 200_000  # edges


class _TooLong(Exception):
    """The exact solution of a component has had its share of the time."""


class Solved:
    """A `Valuation`. It holds until the graph grows."""

    def __init__(self, run: Run, graph: StateGraph, frontier: Exact, store: Store | None) -> None:
        self._run, self._graph, traits = run, graph, run.machine.traits
        self._task = task = RetrogradeTask(alone=len(traits.players) == 1, frontier=float(frontier))
        task.graph = ctypes.addressof(graph.task)
        self._kept = self._reserve(_KEPT)
        self.hopes = self._kept["hopes"].doubles
        graph.reverse()
        scratch = self._reserve(_SCRATCH)
        self._call("begin")
        if traits.has_chance:
            self._call("split")
            self._iterate(scratch["order"].bytes.cast("i"), store)
        else:
            self._call("work_back")
        self.ends = task.ends

    def bounds(self, number: int) -> Interval:
        return 0.0 - self.hopes[2 * number + 1], self.hopes[2 * number] + 0.0

    def distance(self, number: int) -> int | None:
        distance = self.policy[0][number]
        return None if distance == NEVER else distance

    def successor(self, number: int) -> int | None:
        choice = self.policy[1][number]
        return None if choice == NEVER else self._graph.successors(number)[choice]

    @cached_property
    def policy(self) -> tuple[memoryview, memoryview]:
        """Each state's distance, and the number of its best move. Either may be `NEVER`."""
        scratch = self._reserve(_SCRATCH)
        self._call("choose")
        del scratch
        return self._kept["distances"].bytes.cast("i"), self._kept["choices"].bytes.cast("i")

    def _iterate(self, order: memoryview, store: Store | None) -> None:
        """Where sweeps are slow to close the gap, exact arithmetic gets equal time."""
        task = self._task
        first, end = (getattr(RetrogradeTask, field).offset for field in ("at", "budget"))
        place = memoryview(task).cast("B")[first:end]
        progress = {"hopes": self._kept["hopes"].bytes, "place": place}
        if store and "hopes" in store.lengths:
            store.read(progress)
        for size in slices():
            if store and store.is_due():
                store.write(self._graph.arrays(), grown=True)
                store.write(progress, grown=False)
            task.budget = 64 * size
            if (status := self._call("iterate")) == DONE:
                return
            if status == PAUSED:
                continue
            spent = _LEAST_SECONDS + _EDGE_SECONDS * task.sweeps * task.edges
            task.patience *= 2
            solved = task.edges <= _MOST_EXACT and self._solve_exactly(
                order[task.at : task.end].tolist(), spent if status == SLOW else _STALLED_SECONDS
            )
            if solved or status != SLOW:
                task.at = task.end

    def _solve_exactly(self, states: list[int], seconds: float) -> bool:
        """Solve a component in fractions, from the middle of the bounds of the ways out of it."""
        deadline = thread_time() + seconds

        def tick() -> None:
            self._run.tick()
            if thread_time() > deadline:
                raise _TooLong

        graph, component = self._graph, {}
        try:
            for state in states:
                tick()
                turn = graph.turns[state]
                outcomes = graph.machine.outcomes(graph.state(state)) if turn == CHANCE else ()
                component[state] = Vertex(turn, graph.successors(state), [p for _, p in outcomes])
            exits = {c for vertex in component.values() for c in vertex.children} - component.keys()
            values: Values = {end: Fraction(sum(self.bounds(end)) / 2) for end in exits}
            misses = (Fraction(bound) - values[end] for end in exits for bound in self.bounds(end))
            error = max((max(miss, -miss) for miss in misses), default=Fraction())
            strategy_iteration(component, values, tick)
        except _TooLong:
            return False
        for state in states:
            for player, value in enumerate((values[state], -values[state])):
                self.hopes[2 * state + player] = _rounded_up(value + error)
        return True

    def _reserve(self, sizes: dict[str, int]) -> dict[str, Block]:
        count = len(self._graph)
        blocks = {name: Block(n * count, huge_pages=n * count > _HUGE) for name, n in sizes.items()}
        for name, block in blocks.items():
            setattr(self._task, name, block.address)
        return blocks

    def _call(self, kernel: str) -> int:
        self._run.tick()
        return loader.load("retrograde", kernel, self._run.tick)(ctypes.addressof(self._task))


def _rounded_up(number: Exact) -> float:
    rounded = float(number)
    return rounded if rounded >= number else math.nextafter(rounded, math.inf)


class Listing:
    """A `Space` in machine code. Unless told not to, it lists only one of each set of images."""

    def __init__(self, run: Run, *, symmetric: bool = True) -> None:
        self._run, self._ends = run, 0
        self._store: Store | None = None
        self.graph = StateGraph(
            run.machine,
            memory=budget(run.options)[1],
            edges=True,
            amounts=run.machine.traits.has_chance,
            symmetric=symmetric,
            spare=2 * sum(_KEPT.values()) + sum(_SCRATCH.values()),
            waiting=run.tick,
        )

    def __len__(self) -> int:
        return len(self.graph)

    @property
    def complete(self) -> bool:
        return self.graph.complete

    def add(self, state: State) -> int | None:
        return self.graph.add(state)

    def number(self, state: State) -> int | None:
        return self.graph.number(state)

    def resume(self, store: Store) -> bool:
        """Go on from the store, and keep it up to date. False if what it holds does not fit.

        Only for a graph that is listed to the end before it is solved.
        """
        self._store = store
        return self.graph.resume(store)

    def grow(self, size: float) -> bool:
        task, counted = self.graph.task, self.graph.task.expanded
        for _ in self.graph.growing():
            self._run.solution.nodes += task.expanded - counted
            counted = task.expanded
            if self._store and self._store.is_due():
                self._store.write(self.graph.arrays(), grown=True)
            self._run.tick()
            if len(self) >= size:
                return True
        return self.complete

    def solve(self, frontier: Exact) -> Solved:
        solved = Solved(self._run, self.graph, frontier, self._store)
        self._run.solution.leaves += solved.ends - self._ends
        self._ends = solved.ends
        return solved


def searcher(run: Run) -> Retrograde:
    """Compiles the game's functions now, since a search under a time limit must not."""
    loader.order("graph")
    loader.order("retrograde")  # on a first run, the two are built side by side
    game = run.machine.compiled()
    for function in ("turn", "expand", *(("canonical",) if game.facts.symmetric else ())):
        game.address(function)
    return Retrograde(Listing, run)
