"""Max-n with chance: every state's exact value for each player, remembered in the table.

An outcome is a double for each player and then the plies left. See `textbook.maxn` for the ties.
"""

from __future__ import annotations

import ctypes

from gdl.interpreter.abi import AMOUNT, FAULT, STATE
from gdl.interpreter.machine import CHANCE, NOBODY
from gdl.search.native.kernels.intrinsics import (
    address_of,
    call,
    doubles_at,
    inline,
    viewer,
    words_at,
)
from gdl.search.native.kernels.stack import begin, join_path, key_of, leave_path
from gdl.search.native.kernels.table import (
    MISSING,
    copy_words,
    hash_of,
    lookup,
    save,
    split,
    table_at,
)
from gdl.search.native.layouts import CYCLE, DONE, OVERFLOW, PAUSED, WORD, MaxNFrame, MaxNTask

task_at, frame_at = viewer(MaxNTask), viewer(MaxNFrame)
FRAME_BYTES = ctypes.sizeof(MaxNFrame)


def search(address: int) -> int:
    """Find the root's `outcome`, and its `choice` if a player is to move."""
    task = task_at(address)
    table = table_at(task.table)
    if task.top == 0:
        key = key_of(task, task.root, task.root + WORD * task.words)
        _push(task, task.stack, 0, task.root, key, hash_of(table, key), task.root_turn)
    while True:
        frame = frame_at(task.top)
        if frame.count == 0:
            status = _open(task, frame)
            if status != DONE:
                return status
        if frame.tried < frame.count:
            if not _try_next(task, frame):
                return FAULT
            continue
        leave_path(task, frame)
        save(table, frame.key, frame.hash, task.nodes - frame.nodes_before, 0, frame.best)
        copy_words(task.outcome, frame.best, task.players + 1)
        task.top, task.choice = frame.parent, frame.choice
        if task.top == 0:
            return DONE
        _back_up(task, frame_at(task.top))


@inline
def _push(
    task: MaxNTask, at: int, parent: int, state: int, key: int, hashed: int, turn: int
) -> None:
    frame = frame_at(at)
    begin(task, frame, parent, state, FRAME_BYTES)
    frame.key, frame.hash, frame.turn, frame.tried = key, hashed, turn, 0


@inline
def _open(task: MaxNTask, frame: MaxNFrame) -> int:
    """Generate the moves. After them come the best outcome and room for a child's key."""
    if task.nodes >= task.budget:
        return PAUSED
    if task.top > task.stack_limit:
        return OVERFLOW
    if not join_path(task, frame):
        return CYCLE
    frame.count = call(task.expand, frame.state, frame.records)
    if frame.count <= 0:
        return FAULT
    frame.best = frame.records + frame.count * task.record_bytes
    frame.end = frame.best + WORD * (task.players + 1 + task.words)
    for index in range(task.players + 1):
        words_at(frame.best)[index] = 0
    return DONE


@inline
def _try_next(task: MaxNTask, frame: MaxNFrame) -> bool:
    """Back up the next child's outcome if it is known, or else descend. False on a fault."""
    task.nodes += 1
    state = frame.records + frame.tried * task.record_bytes + WORD * STATE
    turn = call(task.turn, state, task.outcome)
    if turn == FAULT:
        return False
    if turn == NOBODY:
        task.leaves += 1
        words_at(task.outcome)[task.players] = 0
    else:
        table = table_at(task.table)
        key = key_of(task, state, frame.end - WORD * task.words)
        hashed = hash_of(table, key)
        if lookup(table, key, hashed, task.outcome) == MISSING:
            _push(task, frame.end, address_of(frame), state, key, hashed, turn)
            return True
    _back_up(task, frame)
    return True


@inline
def _back_up(task: MaxNTask, frame: MaxNFrame) -> None:
    """Take `task.outcome` as that of the frame's next child."""
    record = frame.records + frame.tried * task.record_bytes
    best, values = doubles_at(frame.best), doubles_at(task.outcome)
    frame.tried += 1
    words_at(task.outcome)[task.players] += 1
    if frame.turn == CHANCE:
        for player in range(task.players):
            best[player] += doubles_at(record)[AMOUNT] * values[player]
    elif frame.tried == 1 or _improves(task, frame):
        copy_words(frame.best, task.outcome, task.players + 1)
        frame.choice = record
        if best[frame.turn] >= doubles_at(task.ceilings)[frame.turn]:
            frame.tried = frame.count


@inline
def _improves(task: MaxNTask, frame: MaxNFrame) -> bool:
    best, values = doubles_at(frame.best), doubles_at(task.outcome)
    own = best[frame.turn]
    if values[frame.turn] > own + task.tolerance * (1.0 + abs(own)):
        return True
    if not task.shortest:
        return False
    behind, ahead = False, task.players == 1
    for player in range(task.players):
        if values[player] != best[player]:
            return False
        behind |= own < best[player]
        ahead |= own > best[player]
    longer_by = words_at(task.outcome)[task.players] - words_at(frame.best)[task.players]
    return longer_by > 0 if behind else ahead and longer_by < 0


ENTRIES = (search, split)
