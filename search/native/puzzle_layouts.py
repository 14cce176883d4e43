"""The C structures of the kernels that search puzzles. Costs are in units of 1/`scale`."""

from __future__ import annotations

import ctypes

from gdl.search.native.graph_layouts import GraphTask
from gdl.search.native.layouts import Frame, layout

FOUND = 6  # returned, besides `DONE` (there is no solution) and what a graph's kernels return

# What has become of a node.
OPEN, GOAL, CLOSED, REOPENED, REPLACED = range(5)


@layout
class PuzzleTask(GraphTask):
    """A search. `states` holds what it remembers, and `expanded` counts its work."""

    heuristic: int  # the game's function, or 0
    tables: int  # words: the address of a `CostTask` for each relaxed puzzle
    table_count: int
    scale: float
    slack: float  # costs closer than this, in proportion, are equal
    tree_search: int
    root: int
    generated: int
    reopened: int
    overestimates: int
    bound: float  # the f of the latest expansion, or of this round


@layout
class BestFirstTask(PuzzleTask):
    """Each way to a state that was worth keeping is a node, with a number. See `Weights`."""

    g_weight: float
    h_weight: float
    extra_weight: float
    horizon: int
    direction: int  # of equal nodes, 1 takes the oldest and -1 the newest
    breadth_first: int
    visits: int  # a `Visit` for each node
    heap: int
    heap_size: int
    current: int  # the node that was accepted, or in which the rules went wrong
    cheapest: int  # of the goals made so far


@layout
class Visit(ctypes.Structure):
    g: float
    h: float  # after pathmax; the heap has the heuristic's own
    depth: int
    mark: int  # the number of the move from the parent, times 8, plus what has become of the node


@layout
class Waiting(ctypes.Structure):
    """An entry of a heap. The lowest comes out first."""

    f: float
    h: float
    order: int


@layout
class DepthFirstTask(PuzzleTask):
    step: float  # what a move counts for: 0 in dfs, 1 in ids, and below 0 its cost
    next_bound: float  # the least f that was cut off in this round
    round: int
    meetings: int  # a `Meeting` for each state remembered
    top: int
    stack: int
    stack_limit: int
    path: int  # as in `Task`, for the states that there was no room to remember


@layout
class Meeting(ctypes.Structure):
    g: float  # the least with which a state was expanded
    round: int  # the latest in which it was


@layout
class DepthFirstFrame(Frame):
    """`key` is 0 unless the frame is on `path`."""

    g: float
    h: float
    tried: int


@layout
class CostTask(ctypes.Structure):
    """Dijkstra's algorithm, backwards from the goals of a graph."""

    graph: int
    scale: float
    unknown: float  # the cost that stands for a state whose moves are not known, or which is absent
    costs: int  # doubles
    back_starts: int
    sources: int
    amounts: int
    heap: int
    heap_size: int
    budget: int
