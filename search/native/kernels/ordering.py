"""Which move alpha-beta tries next: by the rules' hint, the replies, and what worked elsewhere."""

from __future__ import annotations

import ctypes
import math

from gdl.interpreter.abi import CODE, FAULT, ORDER, STATE, TURN
from gdl.search.native.kernels.bounds import is_dear
from gdl.search.native.kernels.intrinsics import (
    bit_length,
    call,
    doubles_at,
    inline,
    mix,
    scale_down,
    viewer,
    words_at,
)
from gdl.search.native.layouts import (
    HISTORY_SLOTS,
    KILLER_SLOTS,
    WORD,
    AlphaBetaFrame,
    AlphaBetaTask,
    Candidate,
)

CANDIDATE_BYTES = ctypes.sizeof(Candidate)
_candidate_at = viewer(Candidate)

_MOST_TALLY = 1 << 14
_KILLER = _MOST_TALLY // 8
_ANOTHER_TURN = _ONE_REPLY = 4 * _MOST_TALLY


@inline
def candidate(frame: AlphaBetaFrame, index: int) -> Candidate:
    """One of the frame's candidates."""
    return _candidate_at(frame.candidates + index * CANDIDATE_BYTES)


@inline
def assign(target: Candidate, source: Candidate, hint: float, merit: int) -> None:
    """Make one candidate the same move as another."""
    target.record, target.key, target.hash = source.record, source.key, source.hash
    target.offset, target.hint, target.merit = source.offset, hint, merit


@inline
def hint_of(task: AlphaBetaTask, frame: AlphaBetaFrame, record: int) -> float:
    """The rules' hint. Failing that, keeping the turn, and then the estimate after the move."""
    if task.estimate == 0:
        return doubles_at(record)[ORDER]
    if words_at(record)[TURN] == frame.turn:
        return math.inf
    if call(task.estimate, record + WORD * STATE, task.scratch) == FAULT:
        return 0.0  # the value does not rest on it
    return doubles_at(task.scratch)[frame.turn]


@inline
def merit_of(task: AlphaBetaTask, frame: AlphaBetaFrame, record: int) -> int:
    """Keeping the turn counts for most, then leaving few replies, then having done well elsewhere.

    A move with few replies is quick to prove. They are counted only where proofs are long.
    """
    merit = _tally(task, frame, record)[0]
    if _killer(task, frame)[0] == words_at(record)[CODE]:
        merit += _KILLER
    if words_at(record)[TURN] == frame.turn:
        return merit + _ANOTHER_TURN
    if task.count and is_dear(task, frame.left - 1):
        merit -= _ONE_REPLY * call(task.count, record + WORD * STATE, 0)
    return merit


@inline
def take_likeliest(frame: AlphaBetaFrame) -> Candidate:
    """Move the likeliest waiting candidate to the front of those tried. Most are never sorted."""
    best = candidate(frame, 0)
    for index in range(1, frame.waiting):
        other = candidate(frame, index)
        if other.hint > best.hint or (other.hint == best.hint and other.merit > best.merit):
            best = other
    frame.waiting -= 1
    last = candidate(frame, frame.waiting)
    record, key, hashed, offset = best.record, best.key, best.hash, best.offset
    assign(best, last, last.hint, last.merit)
    last.record, last.key, last.hash, last.offset = record, key, hashed, offset
    return last


@inline
def learn(task: AlphaBetaTask, frame: AlphaBetaFrame) -> None:
    """Credit the move that reached the goal, and debit those that were tried before it."""
    if frame.waiting == frame.listed:
        return
    work = bit_length(task.nodes - frame.nodes_before)
    _killer(task, frame)[0] = words_at(frame.choice)[CODE]
    for index in range(frame.waiting, frame.listed):
        record = candidate(frame, index).record
        tally = _tally(task, frame, record)
        target = _MOST_TALLY if record == frame.choice else -_MOST_TALLY
        tally[0] += (target - tally[0]) * work * work >> 12


@inline
def _tally(task: AlphaBetaTask, frame: AlphaBetaFrame, record: int) -> list[int]:
    slot = scale_down(mix(words_at(record)[CODE]), HISTORY_SLOTS) ^ frame.turn
    return words_at(task.history + WORD * slot)


@inline
def _killer(task: AlphaBetaTask, frame: AlphaBetaFrame) -> list[int]:
    slot = (2 * frame.left + frame.turn) & (KILLER_SLOTS - 1)
    return words_at(task.history + WORD * (HISTORY_SLOTS + slot))
