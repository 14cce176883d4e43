"""Count the lines of play. Those of the last ply are counted without being made."""

from __future__ import annotations

import ctypes

from gdl.interpreter.abi import FAULT, STATE
from gdl.interpreter.machine import NOBODY
from gdl.search.native.kernels.intrinsics import address_of, call, inline, viewer, words_at
from gdl.search.native.kernels.stack import begin
from gdl.search.native.layouts import DONE, OVERFLOW, PAUSED, WORD, PerftFrame, PerftTask

task_at, frame_at = viewer(PerftTask), viewer(PerftFrame)
FRAME_BYTES = ctypes.sizeof(PerftFrame)


def search(address: int) -> int:
    """Add the number of moves at each ply below the root to `counts`."""
    task = task_at(address)
    if task.top == 0:
        _push(task, task.stack, 0, task.root, 0)
    while task.top:
        frame = frame_at(task.top)
        if frame.count == 0:
            if task.nodes >= task.budget:
                return PAUSED
            if task.top > task.stack_limit:
                return OVERFLOW
            if not _open(task, frame):
                return FAULT
        if frame.tried < frame.count:
            state = frame.records + frame.tried * task.record_bytes + WORD * STATE
            frame.tried += 1
            _push(task, frame.end, address_of(frame), state, frame.ply + 1)
        else:
            task.top = frame.parent
    return DONE


@inline
def _push(task: PerftTask, at: int, parent: int, state: int, ply: int) -> None:
    frame = frame_at(at)
    begin(task, frame, parent, state, FRAME_BYTES)
    frame.ply, frame.tried = ply, 0


@inline
def _open(task: PerftTask, frame: PerftFrame) -> bool:
    task.nodes += 1
    if frame.ply + 1 == task.depth:
        count = call(task.count, frame.state, 0)
    else:
        turn = call(task.turn, frame.state, task.utilities)
        if turn == FAULT:
            return False
        count = frame.count = 0 if turn == NOBODY else call(task.expand, frame.state, frame.records)
        frame.end = frame.records + count * task.record_bytes
    words_at(task.counts)[frame.ply] += count
    return bool(count != FAULT)


ENTRIES = (search,)
