"""Which move a depth-limited search tries next.

First the table's move, then by the rules' hint, then killers, then history. A player's move has no
`AMOUNT`, so that word holds its merit.
"""

from __future__ import annotations

import math

from gdl.interpreter.abi import AMOUNT, CODE, FAULT, FLAGS, NOISY, ORDER, STATE, TURN, WINS_NEXT
from gdl.interpreter.machine import NOBODY
from gdl.search.native.depth_layouts import KILLER_PLIES, TALLY_SLOTS, PvsFrame, PvsTask
from gdl.search.native.kernels.horizon import is_followed
from gdl.search.native.kernels.intrinsics import (
    call,
    doubles_at,
    inline,
    mix,
    scale_down,
    words_at,
)
from gdl.search.native.layouts import WORD

_TAKEN = -1
_MOST_TALLY = 1 << 20
_KILLER, _NOISY = 2 * _MOST_TALLY, 8 * _MOST_TALLY
_SURE = 1e300
_ESTIMATE_DEPTH = 3  # nearer the leaves, estimates cost more than a good order saves


@inline
def prioritise(task: PvsTask, frame: PvsFrame, likeliest: int) -> None:
    """Give each move its hint and its merit."""
    killers = _killers(task, frame)
    estimates = task.sorts_by_estimate != 0 and frame.depth >= _ESTIMATE_DEPTH
    for index in range(frame.count):
        record = frame.records + index * task.record_bytes
        words, doubles = words_at(record), doubles_at(record)
        if not is_followed(frame, record):
            words[AMOUNT] = _TAKEN
            continue
        merit = _tally(task, frame, record)[0] + _NOISY * (words[FLAGS] & NOISY)
        merit += _KILLER * (2 * (words[CODE] == killers[0]) + (words[CODE] == killers[1]))
        words[AMOUNT] = merit
        if index == likeliest:
            doubles[ORDER] = math.inf
        elif words[TURN] == NOBODY:
            doubles[ORDER] = _SURE
        elif words[FLAGS] & WINS_NEXT:
            doubles[ORDER] = _SURE if words[TURN] == frame.turn else -_SURE
        elif estimates and call(task.estimate, record + WORD * STATE, task.outcome) != FAULT:
            doubles[ORDER] = frame.side * doubles_at(task.outcome)[task.hero]


@inline
def take_best(task: PvsTask, frame: PvsFrame) -> bool:
    """Make the likeliest move that is left the frame's `record`. False if there is none."""
    best, hint, merit = 0, -math.inf, _TAKEN
    for index in range(frame.count):
        record = frame.records + index * task.record_bytes
        own_hint, own_merit = doubles_at(record)[ORDER], words_at(record)[AMOUNT]
        if own_merit != _TAKEN and (own_hint > hint or (own_hint == hint and own_merit > merit)):
            best, hint, merit = record, own_hint, own_merit
    if best:
        frame.record, words_at(best)[AMOUNT] = best, _TAKEN
    return best != 0


@inline
def credit(task: PvsTask, frame: PvsFrame) -> None:
    """Remember that the frame's choice ended its search."""
    if frame.depth <= 0:
        return
    killers, code = _killers(task, frame), words_at(frame.choice)[CODE]
    if killers[0] != code:
        killers[0], killers[1] = code, killers[0]
    tally, weight = _tally(task, frame, frame.choice), min(frame.depth, 32)
    tally[0] += (_MOST_TALLY - tally[0]) * weight * weight >> 14


@inline
def _tally(task: PvsTask, frame: PvsFrame, record: int) -> list[int]:
    slot = scale_down(mix(mix(words_at(record)[CODE]) ^ frame.turn), TALLY_SLOTS)
    return words_at(task.history + WORD * slot)


@inline
def _killers(task: PvsTask, frame: PvsFrame) -> list[int]:
    ply = (task.depth - frame.depth) & (KILLER_PLIES - 1)
    return words_at(task.history + WORD * (TALLY_SLOTS + 2 * ply))
