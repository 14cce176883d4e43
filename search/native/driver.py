"""Run a depth-first kernel in slices, and put its answers in the machine's terms."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Iterable, Iterator
from itertools import islice, pairwise
from time import perf_counter

from gdl.interpreter.abi import FAULT, STATE
from gdl.interpreter.machine import Move, State
from gdl.search.errors import Cycle, Fault, Stopped
from gdl.search.native import loader
from gdl.search.native.layouts import CYCLE, DONE, OVERFLOW, PATH_SLOTS, WORD, Frame, Task
from gdl.search.native.memory import Block, budget
from gdl.search.native.table import StateTable
from gdl.search.run import Run
from gdl.search.shuffling import MOST_STATES
from gdl.search.slicing import SLICE_SECONDS

_FRAME_ROOM = 512  # bytes: more than any kernel's frame, and than its notes on any one move


class Driver:
    """A kernel with its stack and, if it wants one, its table."""

    def __init__(self, run: Run, module: str, task: Task) -> None:
        self.run, self.task, self._module = run, task, module
        self.game = game = run.machine.compiled()
        self.kernel = loader.load(module, "search", run.tick)
        self._address = ctypes.addressof(task)
        self._table: StateTable | None = None
        self._slice = 256  # nodes
        self._grow_at = 0  # a count of nodes, so that the clock has no say in what the table holds
        self.pause_at: int | None = None  # a count of nodes at which a slice is to end
        self._played: list[int] = []  # which move led to each root since `start_at`
        self._state_bytes = WORD * game.words
        stack_bytes, self.table_bytes = budget(run.options)
        task.words, task.record_bytes = game.words, WORD * STATE + self._state_bytes
        seats = len(run.machine.traits.players)
        frame_bytes = (game.most_moves + 1) * (2 * task.record_bytes + _FRAME_ROOM) + WORD * seats
        self.frame_bytes = frame_bytes
        self._stack = Block(stack_bytes + frame_bytes)
        task.stack, task.stack_limit = self._stack.address, self._stack.address + stack_bytes
        self._root = Block(2 * self._state_bytes)  # the state, and room for its key
        task.root = self._root.address
        self._path = Block(WORD * PATH_SLOTS)
        task.path = 0 if game.facts.bounded else self._path.address

    def new_table(
        self, data_bits: int, extra: int, *, symmetric: bool, shared: bool = False
    ) -> StateTable:
        """Give the kernel an empty table, in which `symmetric` states may share an entry."""
        self._split = loader.load(self._module, "split", self.run.tick)
        if symmetric and self.game.facts.symmetric:
            self.task.canonical = self.game.address("canonical")
        table = StateTable(self.game, self.table_bytes, data_bits, extra, shared=shared)
        return self.use_table(table)

    def use_table(self, table: StateTable) -> StateTable:
        """Put another table of the same shape in the place of the last new one."""
        self._table, self.task.table, self._grow_at = table, table.address, 0
        return table

    def start_at(self, state: State) -> None:
        """Make `state` the root."""
        self._start, self._played = state, []
        self._root.bytes[: self._state_bytes] = self.game.pack(state)
        self._seen = {bytes(self._root.bytes[: self._state_bytes])}

    def play_choice(self) -> int:
        """Make the state after the kernel's choice the root. Gives that move's number."""
        task = self.task
        words = ctypes.string_at(task.choice + WORD * STATE, self._state_bytes)
        if task.path:
            if words in self._seen:
                raise Cycle  # each of these moves keeps the value, but together they get nowhere
            self._seen.add(words)
        self._root.bytes[: self._state_bytes] = words
        self._played.append(self.choice())
        return self._played[-1]

    def choice(self) -> int:
        """The number of the root's move that the kernel chose."""
        return self._number(Frame.from_address(self.task.stack), self.task.choice)

    def search(self, between_slices: Callable[[], None] | None = None) -> None:
        """Run the kernel on the root until it is done."""
        task, run = self.task, self.run
        if task.top and task.path:
            self._path.clear()  # of what an abandoned search left there
        task.top = 0
        while True:
            nodes = task.nodes
            if self._table and (nodes >= self._grow_at or self._table.is_common):
                self._table.grow(self._split, run.tick)
                self._grow_at = nodes + self._table.room()
            stops = (self._grow_at, self.pause_at or 0, nodes + self._slice)
            size, started = min(stop for stop in stops if stop > nodes) - nodes, perf_counter()
            task.budget, task.leaves, task.helped = nodes + size, 0, 0
            status = self.kernel(self._address)
            run.solution.nodes += task.nodes - nodes + task.helped
            run.solution.leaves += task.leaves
            if status == DONE:
                return
            self._check(status)
            quick = perf_counter() - started < SLICE_SECONDS
            self._slice = max(self._slice, 2 * size) if quick else (size + 1) // 2
            run.tick()
            if run.watch:
                run.watch.look(run.solution, self._last_states)
            if between_slices:
                between_slices()

    def is_at_pause(self) -> bool:
        """Whether the kernel has got as far as `pause_at`."""
        return self.pause_at is not None and self.task.nodes >= self.pause_at

    def frames(self) -> Iterator[Frame]:
        """The paused kernel's stack, from its deepest frame to the root."""
        address = self.task.top
        while address:
            yield (frame := Frame.from_address(address))
            address = frame.parent

    def _last_states(self) -> list[State]:
        addresses = (frame.state for frame in islice(self.frames(), MOST_STATES))
        return [self.game.unpack(ctypes.string_at(at, self._state_bytes)) for at in addresses]

    def _check(self, status: int) -> None:
        if status == CYCLE:
            raise Cycle
        if status == OVERFLOW:
            raise Stopped("the memory ran out: play goes too deep, or never ends")
        if status == FAULT:
            steps = pairwise(self.frames())
            numbers = [self._number(parent, child.state - WORD * STATE) for child, parent in steps]
            raise Fault(*self._replay([*self._played, *reversed(numbers)]))

    def _number(self, frame: Frame, record: int) -> int:
        return (record - frame.records) // self.task.record_bytes

    def _replay(self, numbers: Iterable[int]) -> tuple[list[Move], State]:
        line = Line(self.run, self._start)
        for number in numbers:
            line.play(number)
        return line.moves, line.state


class Line:
    """Moves that a kernel gives by number, played on the machine."""

    def __init__(self, run: Run, state: State) -> None:
        self._machine, self.state = run.machine, state
        self.moves: list[Move] = []

    def play(self, number: int) -> None:
        """Play one more."""
        try:
            machine, state = self._machine, self.state
            # The first is the best move, whose label must not be another's too.
            move = machine.nth_move(state, number) if self.moves else machine.moves(state)[number]
            self.state = machine.result(state, move)
        except Exception as error:  # kernels do not make labels, so they miss faults in them
            raise Fault(self.moves, self.state) from error
        self.moves.append(move)
