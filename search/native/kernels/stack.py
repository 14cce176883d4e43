"""The frames of a depth-first search, and whether one of them repeats another."""

from __future__ import annotations

from gdl.search.native.kernels.intrinsics import address_of, call, inline, viewer, words_at
from gdl.search.native.kernels.table import same_words
from gdl.search.native.layouts import PATH_SLOTS, Frame, Task

frame_at = viewer(Frame)


@inline
def begin(task: Task, frame: Frame, parent: int, state: int, frame_bytes: int) -> None:
    """Make `frame` the top of the stack. Its moves are still to be generated."""
    task.top = address_of(frame)
    frame.parent, frame.state, frame.count = parent, state, 0
    frame.records = task.top + frame_bytes
    frame.nodes_before = task.nodes


@inline
def key_of(task: Task, state: int, room: int) -> int:
    """The address of a state's key: the state itself, or its least image, written in `room`."""
    if task.canonical == 0:
        return state
    call(task.canonical, state, room)
    return room


@inline
def join_path(task: Task, frame: Frame) -> bool:
    """Put a frame's key on the path. False if it is there already."""
    if task.path:
        chains, slot = words_at(task.path), frame.hash & (PATH_SLOTS - 1)
        other = frame.same_hash = chains[slot]
        while other:
            if same_words(frame_at(other).key, frame.key, task.words):
                return False
            other = frame_at(other).same_hash
        chains[slot] = address_of(frame)
    return True


@inline
def leave_path(task: Task, frame: Frame) -> None:
    """Take the top frame's key off the path."""
    if task.path:
        words_at(task.path)[frame.hash & (PATH_SLOTS - 1)] = frame.same_hash
