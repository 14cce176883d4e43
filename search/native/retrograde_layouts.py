"""The C structure of the kernels that solve a graph of states."""

from __future__ import annotations

import ctypes

from gdl.search.native.layouts import layout

# What value iteration returns, besides `DONE` and `PAUSED`, of the component that it is at.
SLOW = 7  # it has had `patience` sweeps
STALLED = 8  # rounding keeps its bounds apart

END = -1  # the part of a state that is terminal or on the frontier


@layout
class RetrogradeTask(ctypes.Structure):
    """A graph being solved. The *hope* of a player is an upper bound on that player's value."""

    graph: int  # a `GraphTask` with its edges both ways
    alone: int  # whether there is one player
    frontier: float  # the first player's value of a state that is not expanded
    ends: int  # how many states are terminal
    hopes: int  # doubles: two for each state
    distances: int  # halves, as are all the arrays below
    choices: int  # the number of a best move
    parts: int  # for each state, where its component starts in `order`
    order: int  # the states that are not ends, each component after those that it leads to
    count: int  # of those
    # The component being solved. A checkpoint keeps these, up to `budget`.
    at: int
    end: int  # equal to `at` until it is begun
    edges: int
    inherited: float  # the widest gap between the bounds of a state that it leads to
    scale: float  # the greatest size of such a bound
    gap: float  # the widest among its own states
    sweeps: int
    patience: int
    narrow_at: int  # the next sweep after which to narrow, if the gap is hardly closing
    narrow_wait: int
    budget: int  # of edges; pause when it is spent
    # Room to work in.
    waiting: int
    heap: int  # of states; twice as long as the others
    keys: int  # doubles, beside `heap`
    heap_size: int
