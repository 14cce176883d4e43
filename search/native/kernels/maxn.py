"""Max-n with chance: every state's value for each player, remembered in the table.

An outcome is a double for each player and then the plies left. See `textbook.maxn` for the ties.
The same search is expectimax, or paranoid, when the hero's opponents are `RANDOM` or `HOSTILE`.
"""

from __future__ import annotations

import ctypes

from gdl.interpreter.abi import AMOUNT, FAULT, STATE
from gdl.interpreter.machine import CHANCE, NOBODY
from gdl.search.native.depth_layouts import GUESSED_PLIES, HOSTILE, RANDOM, MaxNFrame, MaxNTask
from gdl.search.native.kernels.horizon import (
    housed_root,
    is_followed,
    key_with_depth,
    rank_of,
    stakes_of,
)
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
from gdl.search.native.layouts import CYCLE, DONE, OVERFLOW, PAUSED, WORD

task_at, frame_at = viewer(MaxNTask), viewer(MaxNFrame)
FRAME_BYTES = ctypes.sizeof(MaxNFrame)


def search(address: int) -> int:
    """Find the root's `outcome`, and its `choice` if a player is to move and does not stand."""
    task = task_at(address)
    table = table_at(task.table)
    if task.top == 0:
        state = housed_root(task)
        key = _key(task, state, task.depth, task.root + WORD * task.words)
        root = _push(task, task.stack, 0, state, key, hash_of(table, key))
        root.turn, root.depth = task.root_turn, task.depth
    while True:
        frame = frame_at(task.top)
        if frame.count == 0:
            status = _open(task, frame)
            if status != DONE:
                return status
        if frame.tried < frame.count:
            status = _try_next(task, frame)
            if status == FAULT:
                return status
            if status == PAUSED:
                continue
        else:
            leave_path(task, frame)
            nodes = task.nodes - frame.nodes_before
            save(table, frame.key, frame.hash, nodes, frame.guessed, frame.best)
            copy_words(task.outcome, frame.best, task.players + 1)
            task.top, task.choice, task.guessed = frame.parent, frame.choice, frame.guessed
            if task.top == 0:
                return DONE
        _back_up(task, frame_at(task.top))


@inline
def _key(task: MaxNTask, state: int, depth: int, room: int) -> int:
    return key_with_depth(state, depth) if task.step else key_of(task, state, room)


@inline
def _push(task: MaxNTask, at: int, parent: int, state: int, key: int, hashed: int) -> MaxNFrame:
    frame = frame_at(at)
    begin(task, frame, parent, state, FRAME_BYTES)
    frame.key, frame.hash = key, hashed
    frame.tried, frame.choice, frame.guessed, frame.empty = 0, 0, 0, 1
    return frame


@inline
def _open(task: MaxNTask, frame: MaxNFrame) -> int:
    """Generate the moves. After them come the best outcome and room for a child's key."""
    if task.nodes >= task.budget:
        return PAUSED
    if task.top > task.stack_limit:
        return OVERFLOW
    if not join_path(task, frame):
        return CYCLE
    frame.count = call(task.moves, frame.state, frame.records)
    if frame.count <= 0:
        return FAULT
    frame.best = frame.records + frame.count * task.record_bytes
    frame.end = frame.best + WORD * (task.players + 1 + task.words)
    for index in range(task.players + 1):
        words_at(frame.best)[index] = 0
    if frame.depth <= 0 and frame.turn != CHANCE:
        frame.guessed, frame.empty = 1, 0
        if frame.depth == task.floor:
            frame.tried = frame.count
        return _estimate(task, frame.state, frame.best)
    return DONE


@inline
def _estimate(task: MaxNTask, state: int, outcome: int) -> int:
    task.leaves += 1
    words_at(outcome)[task.players] = GUESSED_PLIES
    return FAULT if call(task.estimate, state, outcome) == FAULT else DONE


@inline
def _try_next(task: MaxNTask, frame: MaxNFrame) -> int:
    """`DONE` if the next child's outcome is known. `PAUSED` if it is skipped, or is pushed."""
    record = frame.records + frame.tried * task.record_bytes
    if not is_followed(frame, record):
        frame.tried += 1
        return PAUSED
    task.nodes += 1
    state, depth = record + WORD * STATE, frame.depth - task.step * (frame.turn != CHANCE)
    turn = call(task.turn, state, task.outcome)
    if turn == FAULT:
        return FAULT
    if turn == NOBODY:
        task.leaves += 1
        words_at(task.outcome)[task.players] = task.guessed = 0
        return DONE
    if depth == task.floor and turn != CHANCE:
        task.guessed = 1
        return _estimate(task, state, task.outcome)
    table = table_at(task.table)
    key = _key(task, state, depth, frame.end - WORD * task.words)
    hashed = hash_of(table, key)
    task.guessed = lookup(table, key, hashed, task.outcome)
    if task.guessed != MISSING:
        return DONE
    child = _push(task, frame.end, address_of(frame), state, key, hashed)
    child.turn, child.depth = turn, depth
    return PAUSED


@inline
def _back_up(task: MaxNTask, frame: MaxNFrame) -> None:
    """Take `task.outcome` as that of the frame's next child."""
    record = frame.records + frame.tried * task.record_bytes
    best, values = doubles_at(frame.best), doubles_at(task.outcome)
    frame.tried += 1
    frame.guessed |= task.guessed
    words_at(task.outcome)[task.players] += 1
    if frame.turn == CHANCE or (task.others == RANDOM and frame.turn != task.hero):
        share = doubles_at(record)[AMOUNT] if frame.turn == CHANCE else 1.0 / frame.count
        for player in range(task.players):
            best[player] += share * values[player]
    elif frame.empty or _improves(task, frame):
        copy_words(frame.best, task.outcome, task.players + 1)
        frame.choice, frame.empty = record, 0
        if task.cuts and _standing(task, frame, frame.best) >= _most(task, frame):
            frame.tried = frame.count
            if task.wins_are_alike:
                frame.guessed = task.guessed


@inline
def _standing(task: MaxNTask, frame: MaxNFrame, outcome: int) -> float:
    """How the frame's mover ranks an outcome."""
    player = task.hero if task.others == HOSTILE else frame.turn
    value = doubles_at(outcome)[player]
    if words_at(outcome)[task.players] < GUESSED_PLIES:
        value = rank_of(task, player, value)
    return value if player == frame.turn else -value


@inline
def _most(task: MaxNTask, frame: MaxNFrame) -> float:
    if task.others == HOSTILE and frame.turn != task.hero:
        return -stakes_of(task, task.hero).least
    return stakes_of(task, frame.turn).most


@inline
def _improves(task: MaxNTask, frame: MaxNFrame) -> bool:
    old, new = _standing(task, frame, frame.best), _standing(task, frame, task.outcome)
    margin = task.tolerance * (1.0 + abs(old))
    if new > old + margin:
        return True
    if not task.lengths or new < old - margin:
        return False
    before = min(words_at(frame.best)[task.players], GUESSED_PLIES)
    longer_by = min(words_at(task.outcome)[task.players], GUESSED_PLIES) - before
    if task.others == HOSTILE:
        return old * longer_by < 0
    best, values = doubles_at(frame.best), doubles_at(task.outcome)
    behind, ahead = False, task.players == 1
    for player in range(task.players):
        if values[player] != best[player]:
            return False
        behind |= best[frame.turn] < best[player]
        ahead |= best[frame.turn] > best[player]
    return longer_by > 0 if behind else ahead and longer_by < 0


ENTRIES = (search, split)
