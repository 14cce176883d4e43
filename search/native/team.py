"""The threads that join a long alpha-beta search. `kernels.teamwork` says how they divide it."""

from __future__ import annotations

import ctypes
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from gdl.search.native.layouts import (
    DONE,
    HISTORY_SLOTS,
    KILLER_SLOTS,
    MARK_SLOTS,
    PATH_SLOTS,
    PAUSED,
    PLY_SLOTS,
    WORD,
    AlphaBetaTask,
    S,
    Table,
)
from gdl.search.native.memory import Block
from gdl.search.native.table import StateTable

ALONE_NODES = 50_000  # a search that ends sooner is not worth waking a thread for
_MOST_BY_DEFAULT = 16
_STACK_BYTES = 4 << 20  # a helper that needs more gives up
_UNLIMITED = 1 << 62


def thread_count(asked: int | None) -> int:
    """As many as were asked for; by default, one for each processor that may be used."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(asked, 256) if asked else min(usable or 1, _MOST_BY_DEFAULT)


class _Helper:
    """A copy of the leader's task, with its own of everything that a search writes to."""

    def __init__(self, table: StateTable, frame_bytes: int, words: int) -> None:
        self.task, self.view = _apart(AlphaBetaTask), _apart(Table)
        self.near, near_view = table.near(), _apart(Table)
        _copy(near_view, self.near.view)
        self.near.view = near_view
        self.working = False
        self._blocks = {
            "stack": Block(_STACK_BYTES + frame_bytes),
            "root": Block(2 * WORD * words),
            "path": Block(WORD * PATH_SLOTS),
            "scratch": Block(2 * WORD),
            "history": Block(WORD * (HISTORY_SLOTS + KILLER_SLOTS)),
            "cheapness": Block(WORD * PLY_SLOTS),
        }

    def join(self, leader: AlphaBetaTask) -> None:
        task = self.task
        _copy(task, leader)
        for name, block in self._blocks.items():
            if getattr(leader, name) and name != "stack":
                ctypes.memmove(block.address, getattr(leader, name), len(block.bytes))
            setattr(task, name, block.address if getattr(leader, name) else 0)
        self._blocks["path"].clear()
        task.stack_limit, task.top = task.stack + _STACK_BYTES, 0
        task.table, task.near = ctypes.addressof(self.view), leader.near and self.near.address
        self.working = True


def _apart(structure: type[S]) -> S:
    """A structure on a page of its own, so that no other thread's writes share its cache lines."""
    return structure.from_buffer(Block(ctypes.sizeof(structure)).bytes)


def _copy(target: ctypes.Structure, source: ctypes.Structure) -> None:
    ctypes.memmove(ctypes.addressof(target), ctypes.addressof(source), ctypes.sizeof(source))


class Team:
    """Stands in for the kernel: a call runs one slice of the leader's search, on every thread.

    Between slices no thread is running, so the table can grow and the search can be dropped.
    """

    def __init__(
        self,
        kernel: Callable[[int], int],
        leader: AlphaBetaTask,
        table: StateTable,
        threads: int,
        frame_bytes: int,
    ) -> None:
        self._kernel, self._leader, self._table = kernel, leader, table
        self._threads, self._frame_bytes = threads, frame_bytes
        self._version_unit = table.view.version_unit
        table.view.version_unit = self._unit_alone = self._version_unit if table.is_common else 0
        self._helpers: list[_Helper] = []
        self._marks = Block(WORD * MARK_SLOTS)
        self._started = 0

    def __call__(self, address: int) -> int:
        leader = self._leader
        if leader.top == 0:
            self._started, leader.marks = leader.nodes, 0
        if leader.top == 0 or leader.nodes - self._started < ALONE_NODES:
            return self._kernel(address)
        if not leader.marks:
            self._gather()
        return self._together(address, [helper for helper in self._helpers if helper.working])

    def _gather(self) -> None:
        if not self._helpers:
            shape = self._table, self._frame_bytes, self._leader.words
            self._helpers = [_Helper(*shape) for _ in range(self._threads - 1)]
        self._marks.clear()
        self._leader.marks = self._marks.address
        for helper in self._helpers:
            helper.join(self._leader)

    def _together(self, address: int, helpers: list[_Helper]) -> int:
        leader, view = self._leader, self._table.view
        view.version_unit = self._version_unit
        for helper in helpers:
            _copy(helper.view, view)
            helper.view.filled = helper.view.rewritten = helper.task.leaves = 0
            helper.task.budget = _UNLIMITED
            # Threads that like the same moves meet the same states, and so share more.
            ctypes.memmove(helper.task.history, leader.history, WORD * HISTORY_SLOTS)
        nodes_before = sum(helper.task.nodes for helper in helpers)
        with ThreadPoolExecutor(self._threads) as pool:
            try:
                running = [pool.submit(self._help, helper) for helper in helpers]
                status = self._kernel(address)
            finally:
                for helper in helpers:
                    helper.task.budget = 0
        view.version_unit = self._unit_alone
        leader.helped += sum(helper.task.nodes for helper in helpers) - nodes_before
        for helper, result in zip(helpers, running, strict=True):
            view.filled += helper.view.filled
            leader.leaves += helper.task.leaves
            # A fault or a cycle may lie where one thread would never go: a helper just gives up.
            helper.working = result.result() == PAUSED
            if result.result() == DONE and status == PAUSED:
                leader.bound, status = helper.task.bound, DONE
                leader.choice = leader.stack + helper.task.choice - helper.task.stack
        return status

    def _help(self, helper: _Helper) -> int:
        status = self._kernel(ctypes.addressof(helper.task))
        if status == DONE:
            self._leader.budget = 0
        return status
