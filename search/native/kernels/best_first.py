"""A*, greedy, uniform-cost and breadth-first search, step for step as in `textbook.best_first`."""

from __future__ import annotations

import ctypes
import math

from gdl.interpreter.abi import AMOUNT, CODE, FAULT, STATE
from gdl.interpreter.machine import NOBODY
from gdl.search.native.graph_layouts import CROWDED, FULL, NO_STATE
from gdl.search.native.kernels.estimates import FAULTY, estimate, in_units, sight_goal
from gdl.search.native.kernels.graph import number_in, reindex, slot_for, tag_of
from gdl.search.native.kernels.heap import pop, push, waiting_at
from gdl.search.native.kernels.intrinsics import (
    call,
    doubles_at,
    halves_at,
    inline,
    prefetch,
    scale_down,
    viewer,
    words_at,
)
from gdl.search.native.kernels.table import copy_words
from gdl.search.native.layouts import DONE, PAUSED, WORD
from gdl.search.native.puzzle_layouts import (
    CLOSED,
    FOUND,
    GOAL,
    OPEN,
    REOPENED,
    REPLACED,
    BestFirstTask,
    Visit,
)

task_at, visit_at = viewer(BestFirstTask), viewer(Visit)
_VISIT_BYTES = ctypes.sizeof(Visit)
_FATE = 7  # the bits of a mark


def search(address: int) -> int:
    """Go on until a goal is accepted, the frontier is empty, or the driver is needed."""
    task = task_at(address)
    if task.size == 0:
        h = estimate(task, task.root)
        if h == FAULTY:
            return FAULT
        if h < math.inf:
            tag = tag_of(task.root, task.words)
            words_at(task.index)[slot_for(task, task.root, tag)] = tag | 1
            _admit(task, task.root, 0.0, h, 0.0, 0, OPEN)
    while task.heap_size:
        if task.expanded >= task.until:
            return PAUSED
        first = waiting_at(task.heap)
        task.current = first.order * task.direction
        fate = _visit(task, task.current).mark & _FATE
        if fate == GOAL:
            return FOUND
        if fate == REPLACED:
            pop(task)
            continue
        task.bound = max(task.bound, first.f)
        status = _expand(task)
        if status != DONE:
            return status
    return DONE


@inline
def _visit(task: BestFirstTask, node: int) -> Visit:
    return visit_at(task.visits + _VISIT_BYTES * node)


@inline
def _expand(task: BestFirstTask) -> int:
    visit, stride = _visit(task, task.current), WORD * (STATE + task.words)
    count = call(task.expand, task.states + WORD * task.words * task.current, task.records)
    if count == FAULT:
        return FAULT
    if task.size + count > task.capacity:
        return FULL
    if not task.tree_search:
        if 2 * (task.size + count) > task.slots:
            return CROWDED
        for move in range(count):
            record = task.records + stride * move
            words_at(record)[CODE] = tag = tag_of(record + WORD * STATE, task.words)
            prefetch(task.index + WORD * scale_down(tag, task.slots))
    pop(task)
    task.expanded += 1
    task.generated += count
    task.reopened += visit.mark & _FATE == REOPENED
    visit.mark = visit.mark & ~_FATE | CLOSED
    for move in range(count):
        status = _reach(task, task.records + stride * move, move, visit)
        if status != DONE:
            return status
    return DONE


@inline
def _reach(task: BestFirstTask, record: int, move: int, parent: Visit) -> int:
    """Make a node for a move, unless its state has been reached in a way that is no worse."""
    state, tag = record + WORD * STATE, words_at(record)[CODE]
    cost = in_units(doubles_at(record)[AMOUNT], task.scale)
    g, fate, slot = parent.g + cost, OPEN, 0
    if not task.tree_search:
        slot = slot_for(task, state, tag)
        if number_in(task, slot) != NO_STATE:
            rival = _visit(task, number_in(task, slot))
            if task.breadth_first or g >= rival.g * (1 - task.slack):
                return DONE
            if rival.mark & _FATE >= CLOSED:
                if not task.g_weight:
                    return DONE
                fate = REOPENED
            rival.mark = rival.mark & ~_FATE | REPLACED
    h, turn = estimate(task, state), call(task.turn, state, task.utilities)
    if h == FAULTY or turn == FAULT:
        return FAULT
    if h == math.inf:
        return DONE
    if turn == NOBODY:
        fate = GOAL
        sight_goal(task, parent.g + parent.h, g, h)
        if task.cheapest == NO_STATE or g < _visit(task, task.cheapest).g:
            task.cheapest = task.size
    if not task.tree_search:
        words_at(task.index)[slot] = tag | (task.size + 1)
    _admit(task, state, g, h, parent.h - cost, parent.depth + 1, move * (_FATE + 1) + fate)
    if fate == GOAL and task.breadth_first:
        task.current = task.size - 1
        return FOUND
    return DONE


@inline
def _admit(
    task: BestFirstTask, state: int, g: float, h: float, inherited: float, depth: int, mark: int
) -> None:
    node = task.size
    task.size += 1
    copy_words(task.states + WORD * task.words * node, state, task.words)
    halves_at(task.parents)[node] = task.current
    visit = _visit(task, node)
    visit.g, visit.depth, visit.mark = g, depth, mark
    visit.h = max(h, inherited, 0.0) if task.g_weight else h  # pathmax
    h_weight = task.h_weight + task.extra_weight * max(task.horizon - depth, 0)
    push(task, task.g_weight * g + h_weight * visit.h, h, node * task.direction)


ENTRIES = (search, reindex)
