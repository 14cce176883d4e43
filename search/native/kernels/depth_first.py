"""Depth-first search, iterative deepening and IDA*, step for step as in `textbook.depth_first`."""

from __future__ import annotations

import ctypes
import math

from gdl.interpreter.abi import AMOUNT, FAULT, STATE
from gdl.interpreter.machine import NOBODY
from gdl.search.native.graph_layouts import CROWDED, FULL, NO_STATE
from gdl.search.native.kernels.estimates import FAULTY, estimate, in_units, sight_goal
from gdl.search.native.kernels.graph import number_in, reindex, slot_for, tag_of
from gdl.search.native.kernels.intrinsics import (
    call,
    doubles_at,
    inline,
    prefetch,
    scale_down,
    viewer,
    words_at,
)
from gdl.search.native.kernels.stack import join_path, leave_path
from gdl.search.native.kernels.table import copy_words, same_words
from gdl.search.native.layouts import DONE, PAUSED, WORD
from gdl.search.native.puzzle_layouts import FOUND, DepthFirstFrame, DepthFirstTask, Meeting

task_at, frame_at, meeting_at = viewer(DepthFirstTask), viewer(DepthFirstFrame), viewer(Meeting)
_FRAME_BYTES, _MEETING_BYTES = ctypes.sizeof(DepthFirstFrame), ctypes.sizeof(Meeting)


def search(address: int) -> int:
    """Go on until a goal is accepted, a round cuts nothing off, or the driver is needed.

    After `FOUND` and `FAULT`, the moves last tried in the frames lead to the state concerned.
    """
    task = task_at(address)
    while True:
        if task.expanded >= task.until:
            return PAUSED
        if task.size < task.capacity and 2 * (task.size + 1) > task.slots:
            return CROWDED
        if task.top == 0:
            if task.next_bound == math.inf and task.round:
                return DONE
            task.bound, task.next_bound = task.next_bound, math.inf
            task.round += 1
            state, g = task.root, 0.0
        else:
            frame = frame_at(task.top)
            if frame.tried == frame.count:
                if frame.key:
                    leave_path(task, frame)  # type: ignore[arg-type]
                task.top = frame.parent
                continue
            record = frame.records + WORD * (STATE + task.words) * frame.tried
            state = record + WORD * STATE
            frame.tried += 1
            if not task.tree_search and _undoes(task, frame, state):
                continue
            step = in_units(doubles_at(record)[AMOUNT], task.scale) if task.step < 0 else task.step
            g = frame.g + step
        status = _try(task, state, g)
        if status != DONE:
            return status


@inline
def _undoes(task: DepthFirstTask, frame: DepthFirstFrame, state: int) -> bool:
    """The commonest repetition, which is worth finding before the heuristic is asked."""
    return frame.parent != 0 and same_words(frame_at(frame.parent).state, state, task.words)


@inline
def _try(task: DepthFirstTask, state: int, g: float) -> int:
    h, turn = estimate(task, state), call(task.turn, state, task.utilities)
    if h == FAULTY or turn == FAULT:
        return FAULT
    if turn == NOBODY:
        sight_goal(task, frame_at(task.top).g + frame_at(task.top).h, g, h)
    f = g + max(h, 0.0) + (task.step > 0 and turn != NOBODY)
    if task.round == 1 and task.top == 0 and f < math.inf:
        task.bound = max(task.bound, f)
    beyond = f > task.bound * (1 + task.slack)
    if beyond and f >= task.next_bound:
        return DONE
    frame = frame_at(frame_at(task.top).end if task.top else task.stack)
    frame.key, frame.state, frame.g, frame.h = 0, state, g, h
    if not task.tree_search:
        if not _is_news(task, frame, not beyond):
            return DONE
        if frame.key and task.step == 0:
            return FULL  # dfs without its memory would take for ever
    if beyond:
        task.next_bound = f
        return DONE
    return FOUND if turn == NOBODY else _open(task, frame)


@inline
def _is_news(task: DepthFirstTask, frame: DepthFirstFrame, entering: bool) -> bool:
    """Whether this is the best way yet to a state, and new in this round. Notes it if entering."""
    frame.hash = tag = tag_of(frame.state, task.words)
    slot = slot_for(task, frame.state, tag)
    number = number_in(task, slot)
    if number != NO_STATE:
        met = meeting_at(task.meetings + _MEETING_BYTES * number)
        if frame.g > met.g * (1 + task.slack):
            return False
        if met.round == task.round and frame.g >= met.g * (1 - task.slack):
            return False
    elif task.size == task.capacity:
        frame.key, frame.hash = frame.state, tag >> 32
        if not join_path(task, frame):  # type: ignore[arg-type]
            return False
        if not entering:
            leave_path(task, frame)  # type: ignore[arg-type]
        return True
    elif entering:
        number = task.size
        task.size += 1
        copy_words(task.states + WORD * task.words * number, frame.state, task.words)
        words_at(task.index)[slot] = tag | task.size
    if entering:
        met = meeting_at(task.meetings + _MEETING_BYTES * number)
        met.g, met.round = frame.g, task.round
    return True


@inline
def _open(task: DepthFirstTask, frame: DepthFirstFrame) -> int:
    at = frame_at(task.top).end if task.top else task.stack
    if at > task.stack_limit:
        return FULL
    frame.parent, frame.records, frame.tried = task.top, at + _FRAME_BYTES, 0
    frame.count = call(task.expand, frame.state, frame.records)
    if frame.count == FAULT:
        return FAULT
    frame.end = frame.records + WORD * (STATE + task.words) * frame.count
    for move in range(0 if task.tree_search else frame.count):
        tag = tag_of(frame.records + WORD * (STATE + (STATE + task.words) * move), task.words)
        prefetch(task.index + WORD * scale_down(tag, task.slots))
    task.top = at
    task.expanded += 1
    task.generated += frame.count
    return DONE


ENTRIES = (search, reindex)
