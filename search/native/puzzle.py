"""The puzzle algorithms on the native engine: two kernels, each with a few settings."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Generic, TypeVar

from gdl.interpreter.abi import FAULT, STATE
from gdl.interpreter.machine import Exact, Machine, Move
from gdl.search.errors import Fault, Stopped
from gdl.search.native import loader
from gdl.search.native.driver import Line
from gdl.search.native.graph import MOST_STATES
from gdl.search.native.graph_layouts import CROWDED, FULL, HALF, NO_STATE
from gdl.search.native.layouts import DONE, PATH_SLOTS, PAUSED, WORD
from gdl.search.native.memory import Block
from gdl.search.native.puzzle_layouts import (
    BestFirstTask,
    DepthFirstFrame,
    DepthFirstTask,
    Meeting,
    PuzzleTask,
    Visit,
    Waiting,
)
from gdl.search.puzzles.quest import Heuristic, Quest, Weights, cost_scale
from gdl.search.slicing import slices

T = TypeVar("T", bound=PuzzleTask)
Route = Sequence[Move] | None

_SLACK = 1e-12  # for costs that doubles cannot hold exactly
_INDEX_BYTES = 6 * WORD  # for each state, at the worst moment of the index's doubling
_HUGE = 1 << 22  # bytes; a smaller search should not pay for clearing huge pages
_AMPLE = 1 << 27  # bytes of memory, beside which a few half-used huge pages are nothing
_LEAST_STACK = 1 << 20


def astar(quest: Quest) -> Route:
    options = quest.run.options
    return _BestFirst(quest, Weights.of(options), newest_first=not options.tree_search).solve()


def greedy(quest: Quest) -> Route:
    return _BestFirst(quest, Weights(g=0, h=1)).solve()


def ucs(quest: Quest) -> Route:
    return _BestFirst(quest, Weights(g=1, h=0)).solve()


def bfs(quest: Quest) -> Route:
    return _BestFirst(quest, Weights(g=0, h=0)).solve()


def dfs(quest: Quest) -> Route:
    return _DepthFirst(quest, step=0, first_bound=math.inf).solve()


def ids(quest: Quest) -> Route:
    return _DepthFirst(quest, step=1, first_bound=1).solve()


def idastar(quest: Quest) -> Route:
    return _DepthFirst(quest, step=-1, first_bound=quest.plan.at_least).solve()


def guide(task: PuzzleTask, machine: Machine, heuristic: Heuristic | None) -> Block:
    """Ready a task for `kernels.estimates`. It needs the block for as long as it runs."""
    game, scale = machine.compiled(), cost_scale(machine.traits)
    task.words, task.scale, task.slack = game.words, scale or 1, 0 if scale else _SLACK
    tables = heuristic.tables if heuristic else ()
    block = Block(WORD * (1 + len(tables)))
    task.utilities, task.tables, task.table_count = block.address, block.address + WORD, len(tables)
    for place, table in enumerate(tables, 1):
        block.words[place] = ctypes.addressof(table.task)
    if heuristic and heuristic.index is not None:
        task.heuristic = game.address(f"heuristic:{heuristic.index}")
    return block


class _Search(Generic[T]):
    """A kernel, its memory and the index of the states that it remembers."""

    def __init__(self, quest: Quest, module: str, task: T) -> None:
        self.quest, self.task, self._module = quest, task, module
        machine = quest.run.machine
        self._game = game = machine.compiled()
        self._width = WORD * game.words
        self._record_bytes = game.most_moves * (WORD * STATE + self._width)
        self._blocks = {"guide": guide(task, machine, quest.heuristic)}
        task.turn, task.expand = game.address("turn"), game.address("expand")
        task.tree_search, task.slots = quest.run.options.tree_search, 1024
        task.expanded, task.generated = quest.plan.expanded, quest.plan.nodes
        self._reserve("index", WORD * task.slots)
        self._reserve("root", self._width).bytes[:] = game.pack(quest.start)
        self._bound_unit = 0.0  # what a cost of 1 adds to `bound`, if that bounds the cost

    def _reserve(self, field: str, size: int, *, huge_pages: bool = False) -> Block:
        block = self._blocks[field] = Block(size, huge_pages=huge_pages)
        setattr(self.task, field, block.address)
        return block

    def solve(self) -> Route:
        """The moves to the goal that the kernel accepts. `None` if there is no solution."""
        try:
            status = self._run_kernel()
            if status == FULL:
                raise MemoryError
        except (Stopped, MemoryError, KeyboardInterrupt):
            if numbers := self._fallback():
                self.quest.plan.line = tuple(self._replay(numbers).moves)
            self._blocks.clear()  # now, for another algorithm may want the memory
            raise
        if status == DONE:
            return None
        line = self._replay(self._moves())
        if status == FAULT:
            raise Fault(line.moves, line.state)
        return line.moves

    def _run_kernel(self) -> int:
        task, run = self.task, self.quest.run
        search = loader.load(self._module, "search", run.tick)
        sizes = slices()
        while True:
            task.until = task.expanded + next(sizes)
            while (status := search(ctypes.addressof(task))) == CROWDED:
                self._double_index()
            self._report()
            if status != PAUSED:
                return status
            run.tick()

    def _double_index(self) -> None:
        task, old = self.task, self._blocks["index"]
        task.old_index, task.old_slots, task.slots = old.address, task.slots, 2 * task.slots
        self._reserve("index", WORD * task.slots, huge_pages=WORD * task.slots >= _HUGE)
        loader.load(self._module, "reindex", lambda: None)(ctypes.addressof(task))

    def _report(self) -> None:
        task, plan = self.task, self.quest.plan
        plan.expanded, plan.nodes, plan.reopened = task.expanded, task.generated, task.reopened
        plan.overestimates |= bool(task.overestimates)
        if self._bound_unit and task.bound < math.inf:
            least = Fraction(task.bound) / Fraction(self._bound_unit)
            plan.at_least = max(plan.at_least, least * (1 - Fraction(task.slack)))

    def _replay(self, numbers: Iterable[int]) -> Line:
        line = Line(self.quest.run, self.quest.start)
        for number in numbers:
            line.play(number)
        return line

    def _moves(self) -> list[int]:
        """The number of each move to where the kernel stopped."""
        raise NotImplementedError

    def _fallback(self) -> list[int]:
        """Those of the best solution seen by a search that was cut short, if there is one."""
        return []


class _BestFirst(_Search[BestFirstTask]):
    def __init__(self, quest: Quest, weights: Weights, newest_first: bool = False) -> None:
        super().__init__(quest, "best_first", BestFirstTask(current=NO_STATE, cheapest=NO_STATE))
        task, fading = self.task, Fraction(weights.extra, weights.horizon)
        # Whole weights keep ties exact.
        unit = min(math.lcm(*(w.denominator for w in (weights.g, weights.h, fading))), 1 << 30)
        task.g_weight, task.h_weight = float(weights.g * unit), float(weights.h * unit)
        task.extra_weight, task.horizon = float(fading * unit), weights.horizon
        task.direction = -1 if newest_first else 1
        task.breadth_first = not weights.g and not weights.h
        if weights.stretch == 1:
            self._bound_unit = task.g_weight * task.scale
        sizes = {
            "states": self._width,
            "parents": HALF,
            "visits": ctypes.sizeof(Visit),
            "heap": ctypes.sizeof(Waiting),
        }
        node_bytes = sum(sizes.values()) + (0 if task.tree_search else _INDEX_BYTES)
        task.capacity = max(1, min(quest.memory // node_bytes, MOST_STATES))
        for field, size in sizes.items():
            self._reserve(field, size * task.capacity, huge_pages=quest.memory >= _AMPLE)
        self._reserve("records", self._record_bytes)

    def _moves(self) -> list[int]:
        return self._moves_to(self.task.current)

    def _fallback(self) -> list[int]:
        return self._moves_to(self.task.cheapest)

    def _moves_to(self, node: int) -> list[int]:
        numbers, parents = [], self._blocks["parents"].bytes.cast("i")
        while node > 0:
            numbers.append(Visit.from_address(self.task.visits + ctypes.sizeof(Visit) * node).mark)
            node = parents[node]
        return [mark >> 3 for mark in reversed(numbers)]


class _DepthFirst(_Search[DepthFirstTask]):
    def __init__(self, quest: Quest, step: int, first_bound: Exact | float) -> None:
        super().__init__(quest, "depth_first", DepthFirstTask(step=step))
        task = self.task
        if step < 0:
            self._bound_unit, first_bound = task.scale, first_bound * Fraction(task.scale)
        task.next_bound = float(first_bound)
        stack_bytes = quest.memory // (1 if task.tree_search else 4 if step else 2)
        state_bytes = self._width + ctypes.sizeof(Meeting) + _INDEX_BYTES
        task.capacity = max(0, min((quest.memory - stack_bytes) // state_bytes, MOST_STATES))
        for field, size in (("states", self._width), ("meetings", ctypes.sizeof(Meeting))):
            self._reserve(field, size * task.capacity, huge_pages=quest.memory >= _AMPLE)
        self._reserve("path", WORD * PATH_SLOTS)
        stack_bytes = max(stack_bytes, _LEAST_STACK)
        self._reserve(
            "stack", stack_bytes + 2 * ctypes.sizeof(DepthFirstFrame) + self._record_bytes
        )
        task.stack_limit = task.stack + stack_bytes

    def _moves(self) -> list[int]:
        numbers, address = [], self.task.top
        while address:
            frame = DepthFirstFrame.from_address(address)
            numbers.append(frame.tried - 1)
            address = frame.parent
        return numbers[::-1]
