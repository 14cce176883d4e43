"""Principal-variation search to a depth, with quiescence, and Star1 and Star2 at chance nodes.

A frame's `best` is its score if that lies strictly inside its window. One up to `alpha` is at least
the true score, and one from `beta` on is at most the true score. An entry of the table holds for
one state at one depth, so the table changes no score.
"""

from __future__ import annotations

import ctypes
import math

from gdl.interpreter.abi import FAULT, STATE, TURN
from gdl.interpreter.machine import CHANCE, NOBODY
from gdl.search.native.depth_layouts import HASTE_BITS, MOVE_BITS, PvsFrame, PvsTask
from gdl.search.native.kernels.horizon import housed_root, key_with_depth, rank_of, stakes_of
from gdl.search.native.kernels.intrinsics import (
    address_of,
    call,
    doubles_at,
    inline,
    viewer,
    words_at,
)
from gdl.search.native.kernels.priorities import credit, prioritise, take_best
from gdl.search.native.kernels.stack import begin, join_path, leave_path
from gdl.search.native.kernels.star import begin_outcomes, next_outcome, take_outcome
from gdl.search.native.kernels.table import MISSING, hash_of, lookup, save, split, table_at
from gdl.search.native.layouts import CYCLE, DONE, OVERFLOW, PAUSED, WORD

task_at, frame_at = viewer(PvsTask), viewer(PvsFrame)
FRAME_BYTES = ctypes.sizeof(PvsFrame)

_SETTLED = -1  # as a count of moves: the score was known without them
_MOST_HASTE = (1 << HASTE_BITS) - 1
_MOST_MOVE = (1 << MOVE_BITS) - 1
# The data of an entry: these flags, and then 1 + the number of the best move.
_GUESSED, _AT_LEAST, _AT_MOST, _FLAG_BITS = 1, 2, 4, 3


def search(address: int) -> int:
    """Find the root's `score`, and its `choice` if a player is to move and does not stand."""
    task = task_at(address)
    if task.top == 0:
        root = _push(task, task.stack, 0, housed_root(task), task.root_turn, task.depth)
        root.alpha, root.beta = task.alpha, task.beta
    while True:
        frame = frame_at(task.top)
        if frame.count == 0:
            status = _open(task, frame)
            if status != DONE:
                return status
        if frame.count != _SETTLED:
            if next_outcome(task, frame) if frame.turn == CHANCE else _next_move(task, frame):
                _descend(task, frame)
                continue
            _close(task, frame)
        task.top = frame.parent
        if task.top == 0:
            task.score, task.choice, task.guessed = frame.best, frame.choice, frame.guessed
            return DONE
        parent = frame_at(task.top)
        score = frame.best * frame.side * parent.side
        if parent.turn == CHANCE:
            take_outcome(parent, frame, score)
        else:
            _take_move(task, parent, score, frame.guessed)


@inline
def _push(task: PvsTask, at: int, parent: int, state: int, turn: int, depth: int) -> PvsFrame:
    frame = frame_at(at)
    begin(task, frame, parent, state, FRAME_BYTES)
    frame.turn, frame.depth, frame.side = turn, depth, 1.0 - 2.0 * (0 <= turn != task.hero)
    frame.tried = frame.choice = frame.guessed = frame.probe = frame.again = frame.key = 0
    return frame


@inline
def _descend(task: PvsTask, frame: PvsFrame) -> None:
    depth = frame.depth - task.step * (frame.turn != CHANCE)
    state, turn = frame.record + WORD * STATE, words_at(frame.record)[TURN]
    child = _push(task, frame.end, address_of(frame), state, turn, depth)
    child.probe = frame.scouting if frame.turn == CHANCE else 0
    if child.side == frame.side:
        child.alpha, child.beta = frame.child_alpha, frame.child_beta
    else:
        child.alpha, child.beta = -frame.child_beta, -frame.child_alpha


@inline
def _open(task: PvsTask, frame: PvsFrame) -> int:
    """Settle the frame by the rules, the estimate or the table. Failing that, list its moves."""
    if task.nodes >= task.budget:
        return PAUSED
    if task.top > task.stack_limit:
        return OVERFLOW
    task.nodes += 1
    frame.count, frame.best, likeliest = _SETTLED, -math.inf, 0
    if frame.turn == NOBODY or (frame.depth <= 0 and frame.turn != CHANCE):
        task.leaves += 1
        frame.guessed = frame.turn != NOBODY
        if call(task.estimate if frame.guessed else task.turn, frame.state, task.outcome) == FAULT:
            return FAULT
        value = doubles_at(task.outcome)[task.hero]
        if frame.guessed:
            frame.best = frame.side * _score(task, value, 0)
        else:
            rank = rank_of(task, task.hero, value)
            frame.best = _score(task, rank, frame.depth - task.floor + 1)
        if frame.turn == NOBODY or frame.depth == task.floor or frame.best >= frame.beta:
            return DONE
    else:
        likeliest = _recall(task, frame)
        if likeliest == _SETTLED:
            return DONE
        if _may_repeat(task, frame) and not join_path(task, frame):
            return CYCLE
    frame.count = call(task.moves, frame.state, frame.records)
    if frame.count <= 0:
        return FAULT
    frame.end = frame.records + frame.count * task.record_bytes
    stakes = stakes_of(task, task.hero)
    if frame.turn == CHANCE:
        begin_outcomes(task, frame, stakes.least, stakes.most)
    else:
        most = stakes.most if frame.side > 0 else -stakes.least
        frame.most = _score(task, most, frame.depth - task.step - task.floor + 1)
        prioritise(task, frame, likeliest - 1)
    return DONE


@inline
def _may_repeat(task: PvsTask, frame: PvsFrame) -> bool:
    return task.step == 0 or frame.turn == CHANCE


@inline
def _score(task: PvsTask, value: float, haste: int) -> float:
    """A value with `haste` in its lowest bits, so that a sooner end is further from 0."""
    if task.averaged or value == 0:
        return value
    scratch = task.outcome + WORD * task.players
    doubles_at(scratch)[0] = value
    rounded = (words_at(scratch)[0] + _MOST_HASTE // 2) & ~_MOST_HASTE
    words_at(scratch)[0] = rounded | min(haste, _MOST_HASTE)
    return doubles_at(scratch)[0]


@inline
def _just_above(task: PvsTask, score: float) -> float:
    doubles_at(task.outcome)[0] = score
    words_at(task.outcome)[0] += 1 if score > 0 else -1
    return doubles_at(task.outcome)[0] if score else 1e-300


@inline
def _recall(task: PvsTask, frame: PvsFrame) -> int:
    """`_SETTLED`, or 1 + the move that was best here, at this depth or the one before; or 0."""
    table, data, depth = table_at(task.table), MISSING, frame.depth
    while data == MISSING and depth >= max(frame.depth - 1, min(frame.depth, 1)):
        frame.key = key_with_depth(frame.state, depth)
        hashed = hash_of(table, frame.key)
        data = lookup(table, frame.key, hashed, task.outcome)
        if depth == frame.depth:
            frame.hash, score = hashed, doubles_at(task.outcome)[0]
            needed = _AT_LEAST * (score > frame.alpha) | _AT_MOST * (score < frame.beta)
            if data != MISSING and data & needed == needed and frame.parent:
                frame.best, frame.guessed = score, data & _GUESSED
                return _SETTLED
        depth -= 1
    key_with_depth(frame.state, frame.depth)
    return 0 if data == MISSING else data >> _FLAG_BITS


@inline
def _next_move(task: PvsTask, frame: PvsFrame) -> bool:
    """After the first move, a null window asks only whether each other one is better."""
    if frame.best >= min(frame.beta, frame.most) or (frame.probe and frame.tried):
        return False
    if not frame.again and not take_best(task, frame):
        return False
    frame.child_alpha, frame.child_beta = max(frame.alpha, frame.best), frame.beta
    frame.scouting = frame.tried > 0 and frame.depth > 1 and not (frame.again or task.averaged)
    if frame.scouting:
        frame.child_beta = _just_above(task, frame.child_alpha)
    frame.tried += 1 - frame.again
    return True


@inline
def _take_move(task: PvsTask, frame: PvsFrame, score: float, guessed: int) -> None:
    frame.again = frame.scouting != 0 and frame.child_alpha < score < frame.beta
    if frame.again:
        return
    frame.guessed |= guessed
    if score > frame.best:
        frame.best, frame.choice = score, frame.record
        if score >= min(frame.beta, frame.most):
            frame.guessed = guessed  # the other moves have no part in this bound
            credit(task, frame)


@inline
def _close(task: PvsTask, frame: PvsFrame) -> None:
    if frame.key == 0:
        return
    if _may_repeat(task, frame):
        leave_path(task, frame)
    if not frame.probe:
        number = (frame.choice - frame.records) // task.record_bytes + 1 if frame.choice else 0
        data = frame.guessed | min(number, _MOST_MOVE) << _FLAG_BITS
        data |= _AT_LEAST * (frame.best > frame.alpha) | _AT_MOST * (frame.best < frame.beta)
        doubles_at(task.outcome)[0] = frame.best
        nodes = task.nodes - frame.nodes_before
        save(table_at(task.table), frame.key, frame.hash, nodes, data, task.outcome)


ENTRIES = (search, split)
