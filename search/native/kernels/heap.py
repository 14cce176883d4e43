"""A priority queue of `Waiting` entries, for a task that has `heap` and `heap_size`."""

from __future__ import annotations

import ctypes

from gdl.search.native.kernels.intrinsics import inline, viewer
from gdl.search.native.puzzle_layouts import BestFirstTask, CostTask, Waiting

waiting_at = viewer(Waiting)
_BYTES = ctypes.sizeof(Waiting)
_FAN = 4  # children to an entry: half the levels of a binary heap, and so fewer cache misses


@inline
def _precedes(entry: Waiting, f: float, h: float, order: int) -> bool:
    if entry.f != f:
        return entry.f < f
    return entry.h < h or (entry.h == h and entry.order < order)


@inline
def _put(heap: int, place: int, f: float, h: float, order: int) -> None:
    entry = waiting_at(heap + _BYTES * place)
    entry.f, entry.h, entry.order = f, h, order


@inline
def push(task: BestFirstTask | CostTask, f: float, h: float, order: int) -> None:
    """Add an entry."""
    place = task.heap_size
    task.heap_size += 1
    while place:
        parent = waiting_at(task.heap + _BYTES * ((place - 1) // _FAN))
        if _precedes(parent, f, h, order):
            break
        _put(task.heap, place, parent.f, parent.h, parent.order)
        place = (place - 1) // _FAN
    _put(task.heap, place, f, h, order)


@inline
def pop(task: BestFirstTask | CostTask) -> None:
    """Remove the lowest entry, which is `waiting_at(task.heap)`."""
    task.heap_size -= 1
    heap, size, place = task.heap, task.heap_size, 0
    last = waiting_at(heap + _BYTES * size)
    while _FAN * place + 1 < size:
        best = _FAN * place + 1
        lowest = waiting_at(heap + _BYTES * best)
        for other in range(best + 1, min(best + _FAN, size)):
            if _precedes(waiting_at(heap + _BYTES * other), lowest.f, lowest.h, lowest.order):
                best, lowest = other, waiting_at(heap + _BYTES * other)
        if not _precedes(lowest, last.f, last.h, last.order):
            break
        _put(heap, place, lowest.f, lowest.h, lowest.order)
        place = best
    _put(heap, place, last.f, last.h, last.order)
