"""What the depth-limited kernels share: keys, the root, and which moves are followed."""

from __future__ import annotations

import ctypes

from gdl.interpreter.abi import FLAGS, NOISY, STATE
from gdl.search.native.depth_layouts import DepthFrame, DepthTask, SeatStakes
from gdl.search.native.kernels.intrinsics import inline, viewer, words_at
from gdl.search.native.kernels.table import copy_words
from gdl.search.native.layouts import WORD

_stakes_at = viewer(SeatStakes)
_STAKES_BYTES = ctypes.sizeof(SeatStakes)


@inline
def stakes_of(task: DepthTask, player: int) -> SeatStakes:
    """What a player has to win and to lose."""
    return _stakes_at(task.stakes + player * _STAKES_BYTES)


@inline
def rank_of(task: DepthTask, player: int, utility: float) -> float:
    """See `Stakes.rank`."""
    stakes = stakes_of(task, player)
    if utility >= stakes.win:
        return stakes.most
    return stakes.least if utility <= stakes.loss else utility


@inline
def housed_root(task: DepthTask) -> int:
    """A copy of the root, with room for a depth before it."""
    state = task.home + WORD * STATE
    copy_words(state, task.root, task.record_bytes // WORD - STATE)
    return state


@inline
def key_with_depth(state: int, depth: int) -> int:
    """Write the depth over the record's flags, which come just before its state."""
    words_at(state - WORD)[0] = depth
    return state - WORD


@inline
def is_followed(frame: DepthFrame, record: int) -> bool:
    """Whether the search looks at this move or outcome: past the limit, only a noisy move."""
    return frame.depth > 0 or frame.turn < 0 or words_at(record)[FLAGS] & NOISY != 0
