"""How threads share one alpha-beta search: all start at the root, and keep out of each other's way.

This is Weill's ABDADA. A state's first move usually settles it, so all go there together. If it
does not, the others probably all need searching, and each thread puts off those that another has
marked as its own. Results pass through the shared table. A lost or stale mark costs only time.
"""

from __future__ import annotations

import math

from gdl.search.native.kernels.bounds import is_dear, recall
from gdl.search.native.kernels.intrinsics import address_of, inline, viewer, words_at
from gdl.search.native.kernels.ordering import candidate
from gdl.search.native.kernels.stack import leave_path
from gdl.search.native.layouts import MARK_SLOTS, WORD, AlphaBetaFrame, AlphaBetaTask

frame_at = viewer(AlphaBetaFrame)

LOOK_UP_EVERY = 512  # nodes
_MOST_ANCESTORS = 256


@inline
def _slot(task: AlphaBetaTask, hashed: int) -> list[int]:
    return words_at(task.marks + WORD * (hashed >> 1 & (MARK_SLOTS - 1)))


@inline
def is_shared(task: AlphaBetaTask, frame: AlphaBetaFrame) -> bool:
    """Whether the frame's moves take long enough to be worth dividing."""
    return task.marks != 0 and is_dear(task, frame.left - 1)


@inline
def heed_marks(task: AlphaBetaTask, frame: AlphaBetaFrame) -> None:
    """Follow a thread that is on its first move here, and otherwise leave its move until last."""
    for index in range(frame.waiting):
        move = candidate(frame, index)
        found = _slot(task, move.hash)[0]
        if found | 1 == move.hash | 1:
            together = found & 1 and frame.waiting == frame.listed
            move.hint = math.inf if together else -math.inf


@inline
def mark(task: AlphaBetaTask, frame: AlphaBetaFrame, child: AlphaBetaFrame) -> None:
    """A mark is the child's hash, with the lowest bit set for the first move that is tried."""
    slot = _slot(task, child.hash)
    if slot[0] | 1 != child.hash | 1:
        slot[0] = child.hash & -2 | (frame.waiting + 1 == frame.listed)
    child.marked = 1


@inline
def unmark(task: AlphaBetaTask, frame: AlphaBetaFrame) -> None:
    if frame.marked and task.marks and _slot(task, frame.hash)[0] | 1 == frame.hash | 1:
        _slot(task, frame.hash)[0] = 0


@inline
def drop_what_is_settled(task: AlphaBetaTask) -> None:
    """Go back up to the highest state on the stack that another thread has settled, if any."""
    settled, bound, address = 0, 0, frame_at(task.top).parent
    for _ in range(_MOST_ANCESTORS):
        if address == 0:
            break
        frame = frame_at(address)
        if frame.marked:
            lower, upper = recall(task, frame.table, frame, frame.lower, frame.upper)
            if not lower < frame.goal <= upper:
                settled, bound = address, lower if lower >= frame.goal else upper
        address = frame.parent
    if settled:
        frame = frame_at(task.top)
        while address_of(frame) != settled:
            if frame.count:
                leave_path(task, frame)
            unmark(task, frame)
            frame = frame_at(frame.parent)
        task.top, frame.best, frame.waiting, frame.listed = settled, bound, 0, 0
