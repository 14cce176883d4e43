"""The C structures of the kernels that look states up in a library."""

from __future__ import annotations

import ctypes

from gdl.search.native.layouts import layout


@layout
class Lookup(ctypes.Structure):
    """One call of a game's function, on its way through a library."""

    graph: int  # a `GraphTask` that holds only states and their index
    values: int  # doubles: `players` of them for each state
    players: int
    function: int  # the game's own
    state: int
    output: int
