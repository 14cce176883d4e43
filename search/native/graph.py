"""The reachable states of a game, numbered breadth first, with the moves between them."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Protocol

from gdl.interpreter.abi import FAULT, STATE
from gdl.interpreter.machine import Machine, Move, State
from gdl.search.errors import Fault
from gdl.search.native import loader
from gdl.search.native.graph_layouts import CROWDED, FULL, HALF, NO_STATE, GraphTask
from gdl.search.native.layouts import PAUSED, WORD, game_function
from gdl.search.native.memory import Block
from gdl.search.options import DEFAULT_MEMORY
from gdl.search.slicing import slices

MOST_STATES = (1 << 30) - 1
_HUGE = 1 << 23  # bytes; a smaller graph should not pay for clearing huge pages
# For each state, besides its words: up to six index slots while the index doubles, and its parent
# and turn. With edges: where they start, both ways, and three numbers to measure distances with.
_STATE_BYTES = 6 * WORD + 2 * HALF
_LINKED_STATE_BYTES = 2 * WORD + 3 * HALF


@dataclass(frozen=True)
class Distances:
    """A number of moves for each state. `missing` of them are `NEVER`."""

    of: memoryview
    missing: int


class Store(Protocol):
    """Where arrays of bytes outlive the run."""

    lengths: dict[str, int]  # of those that it holds

    def read(self, arrays: Mapping[str, memoryview]) -> None:
        """Fill in these arrays."""

    def is_due(self) -> bool:
        """Whether enough work has been done since the last `write`."""

    def write(self, arrays: Mapping[str, memoryview], *, grown: bool) -> None:
        """Store all of these, or none. If they have only `grown`, what it holds is still right."""


class StateGraph:
    """States numbered in the order found, so that none is nearer a root than an earlier one.

    Memory is taken as it is needed, up to `memory` bytes. `edges` keeps where each move leads, in
    the order of `Machine.moves`, and `amounts` its probability or cost too. With `symmetric`,
    states that are proven images of each other share a number. With `tolerant`, a state in which
    the rules go wrong gets the turn `FAULT` and no moves, where otherwise `Fault` is raised.
    `waiting` is called while the kernels compile, and may raise. Other kernels read the arrays
    through `task`, and `spare` bytes of the memory are left to them for each state.
    """

    def __init__(
        self,
        machine: Machine,
        *,
        most_states: int = MOST_STATES,
        memory: int = DEFAULT_MEMORY,
        edges: bool = False,
        amounts: bool = False,
        symmetric: bool = False,
        tolerant: bool = False,
        spare: int = 0,
        waiting: Callable[[], None] = lambda: None,
    ) -> None:
        self.machine, self._waiting = machine, waiting
        self._game = game = machine.compiled()
        self.task = task = GraphTask(words=game.words, tolerant=tolerant)
        task.turn, task.expand = game.address("turn"), game.address("expand")
        if symmetric and game.facts.symmetric:
            task.canonical = game.address("canonical")
        self._memory, self._width = memory, WORD * game.words
        linked = edges or amounts
        self._state_bytes = self._width + _STATE_BYTES + linked * _LINKED_STATE_BYTES + spare
        self._edge_bytes = linked * 2 * HALF + amounts * WORD
        self._most_states = room = max(
            1, min(most_states, MOST_STATES, memory // self._state_bytes)
        )
        self._blocks: dict[str, Block] = {}
        self._roots: dict[int, State] = {}
        self._kernels: dict[str, Callable[[int], int]] = {}
        self._reserve("states", self._width * room)
        self._reserve("records", (WORD * STATE + self._width) * game.most_moves)
        self._reserve("utilities", WORD * len(machine.traits.players) + self._width)
        self.parents = self._reserve("parents", HALF * room).bytes.cast("i")
        self.turns = self._reserve("turns", HALF * room).bytes.cast("i")
        if linked:
            self._most_edges = min(memory // self._edge_bytes, room * game.most_moves) + 1
            self._reserve("starts", WORD * (room + 1))
            self._reserve("targets", HALF * self._most_edges)
        if amounts:
            self._reserve("amounts", WORD * self._most_edges)
        task.slots, task.capacity = 16, room
        self._reserve("index", WORD * task.slots)
        self._reversed_at = (-1, -1)

    def __len__(self) -> int:
        return self.task.size

    @property
    def complete(self) -> bool:
        """Whether every state that the roots lead to is here."""
        return self.task.expanded == self.task.size

    def add(self, state: State) -> int | None:
        """The number of a state, which becomes a root if it is new. `None` if there is no room."""
        if 2 * (self.task.size + 1) > self.task.slots:
            self._double_index()
        size, number = self.task.size, self._ask("add", state)
        if number == size:
            self._roots[size] = state
        return number

    def number(self, state: State) -> int | None:
        """The number of a state, if it has been found."""
        return self._ask("find", state)

    def state(self, number: int) -> State:
        """The state of this number; with `symmetric`, the least of its images."""
        return self._game.unpack(self._words(number))

    def packed(self) -> memoryview:
        """The words of all the states, as bytes."""
        return self._blocks["states"].bytes[: self._width * len(self)]

    def successors(self, number: int) -> list[int]:
        """Where each move of an expanded state leads."""
        first, end = self._blocks["starts"].words[number : number + 2]
        return list(self._blocks["targets"].bytes.cast("i")[first:end])

    def amounts(self, number: int) -> list[float]:
        """The probability of each outcome of a chance state, or the costs in a puzzle."""
        first, end = self._blocks["starts"].words[number : number + 2]
        return list(self._blocks["amounts"].doubles[first:end])

    def edge_arrays(self) -> tuple[memoryview, memoryview, memoryview]:
        """The bytes of the task's `starts`, `targets` and `amounts`."""
        blocks = self._blocks
        return blocks["starts"].bytes, blocks["targets"].bytes, blocks["amounts"].bytes

    def explore(self, tick: Callable[[], None] = lambda: None) -> bool:
        """Find all the states that fit, and tell whether that is all of them.

        `tick` is called many times a second. If it raises, a later call goes on from there.
        """
        for _ in self.growing():
            tick()
        return self.complete

    def growing(self) -> Iterator[None]:
        """`explore`, a short slice at each step."""
        task = self.task
        for size in slices():
            task.until = task.expanded + size
            self._share_memory()
            limits = task.capacity, task.edge_capacity
            while (status := self._call("grow")) == CROWDED:
                self._double_index()
            if status == FAULT:
                raise Fault(*self.line_to(task.expanded))
            yield
            self._share_memory()
            has_more_room = task.capacity > limits[0] or task.edge_capacity > limits[1]
            if status != PAUSED and not (status == FULL and has_more_room):
                return

    def arrays(self) -> dict[str, memoryview]:
        """All that has been found, in a graph with edges. These only ever grow."""
        task = self.task
        lengths = {
            "states": self._width * task.size,
            "parents": HALF * task.size,
            "turns": HALF * task.expanded,
            "starts": WORD * (task.expanded + 1),
            "targets": HALF * task.edges,
        } | ({"amounts": WORD * task.edges} if task.amounts else {})
        return {name: self._blocks[name].bytes[:length] for name, length in lengths.items()}

    def resume(self, store: Store) -> bool:
        """Take up the stored `arrays` of a graph with the same roots. False if they do not fit."""
        if not store.lengths:
            return True
        size, expanded, edges = (store.lengths[n] // HALF for n in ("parents", "turns", "targets"))
        if size * self._state_bytes + edges * self._edge_bytes > self._memory:
            return False
        task = self.task
        task.size, task.expanded, task.edges = size, expanded, edges
        store.read(self.arrays())
        task.slots = max(task.slots, 2 << size.bit_length())
        self._reserve("index", WORD * task.slots, filled=True)
        self._call("index_all")
        return True

    def faulty(self) -> Iterator[int]:
        """With `tolerant`, the states in which the rules go wrong."""
        found = (number for number, turn in enumerate(self.turns) if turn == FAULT)
        return islice(found, self.task.faults)

    def ancestry(self, number: int) -> list[int]:
        """The states of a shortest line from a root to this one."""
        line = [number]
        while self.parents[line[-1]] != NO_STATE:
            line.append(self.parents[line[-1]])
        return line[::-1]

    def line_to(self, number: int) -> tuple[list[Move], State]:
        """The fewest moves from a root to this state, and the state as they reach it."""
        root, *others = self.ancestry(number)
        moves, state = list[Move](), self._roots[root]
        expand, records = game_function(self.task.expand), self._blocks["records"]
        here, stride = Block(self._width), WORD * STATE + self._width
        for wanted in others:
            here.bytes[:] = self._game.pack(state)
            count = expand(here.address, records.address)
            made = bytes(records.bytes[: stride * count])
            children = [
                made[end - self._width : end] for end in range(stride, len(made) + 1, stride)
            ]
            choice = next(n for n, child in enumerate(children) if self._find(child) == wanted)
            try:
                moves.append(self.machine.moves(state)[choice])
            except Exception as error:  # kernels do not make labels, so they miss faults in them
                raise Fault(moves, state) from error
            state = self._game.unpack(children[choice])
        return moves, state

    def reverse(self) -> None:
        """Fill in the task's `back_starts` and `sources`: the moves into each state."""
        task = self.task
        if not task.starts:
            raise ValueError("this graph does not keep its edges")
        if self._reversed_at != (task.size, task.expanded):
            self._reserve("back_starts", WORD * (task.size + 1), filled=True)
            self._reserve("sources", HALF * (task.edges + 1), filled=True)
            self._call("reverse")
            self._reversed_at = task.size, task.expanded

    def nearest_ends(self) -> Distances:
        """The fewest moves to a terminal state, or to one whose moves are not known."""
        return self._measure("nearest_ends")

    def longest_lines(self) -> Distances:
        """The most moves that can follow. `NEVER` where play can reach a cycle."""
        return self._measure("longest_lines")

    def _measure(self, kernel: str) -> Distances:
        self.reverse()
        for name in ("queue", "waiting", "distances"):
            self._reserve(name, HALF * (len(self) + 1), filled=True)
        missing = self._call(kernel)
        del self._blocks["queue"], self._blocks["waiting"]
        return Distances(self._blocks.pop("distances").bytes.cast("i")[: len(self)], missing)

    def _share_memory(self) -> None:
        """Let states and edges each take half of the memory that is left."""
        task = self.task
        if self._edge_bytes:
            used = task.size * self._state_bytes + task.edges * self._edge_bytes
            half = max(0, self._memory - used) // 2
            task.capacity = min(self._most_states, task.size + half // self._state_bytes)
            task.edge_capacity = min(self._most_edges, task.edges + half // self._edge_bytes)

    def _double_index(self) -> None:
        task, old = self.task, self._blocks["index"]
        new = Block(2 * WORD * task.slots, huge_pages=WORD * task.slots >= _HUGE)
        task.old_index, task.old_slots = old.address, task.slots
        task.index, task.slots, self._blocks["index"] = new.address, 2 * task.slots, new
        self._call("reindex")

    def _reserve(self, field: str, size: int, *, filled: bool = False) -> Block:
        block = self._blocks[field] = Block(size, huge_pages=filled and size >= _HUGE)
        setattr(self.task, field, block.address)
        return block

    def _words(self, number: int) -> bytes:
        return bytes(self._blocks["states"].bytes[self._width * number :][: self._width])

    def _find(self, words: bytes) -> int:
        self._blocks["records"].bytes[: self._width] = words
        return self._call("find")

    def _ask(self, kernel: str, state: State) -> int | None:
        self._blocks["records"].bytes[: self._width] = self._game.pack(state)
        number = self._call(kernel)
        return None if number == NO_STATE else number

    def _call(self, kernel: str) -> int:
        if kernel not in self._kernels:
            self._kernels[kernel] = loader.load("graph", kernel, self._waiting)
        return self._kernels[kernel](ctypes.addressof(self.task))
