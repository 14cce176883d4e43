"""The C structures that kernels and their drivers share. Every field is one word."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from typing import Any, TypeVar

WORD = 8

# What a kernel returns, besides the compiled game's `FAULT`.
DONE = 0
PAUSED = 1  # its budget of nodes is spent; call it again to go on
CYCLE = 2
OVERFLOW = 3  # of the stack

PATH_SLOTS = 1 << 16
HISTORY_SLOTS = 1 << 13
KILLER_SLOTS = 1 << 8
PLY_SLOTS = 1 << 8
MARK_SLOTS = 1 << 14
WORK_BITS = 5

S = TypeVar("S", bound=ctypes.Structure)


def layout(structure: type[S]) -> type[S]:
    """Make a structure's annotations its fields. They follow those of its base."""
    kinds: dict[str, Any] = {"int": ctypes.c_int64, "float": ctypes.c_double}
    structure._fields_ = [(name, kinds[kind]) for name, kind in structure.__annotations__.items()]
    return structure


def game_function(address: int) -> Callable[[int, int], int]:
    """One of the compiled game's functions, to be called from Python."""
    return ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_int64)(address)


@layout
class Table(ctypes.Structure):
    """One thread's view of a table of states. `kernels.table` describes the entries."""

    base: int
    buckets: int
    bucket_bytes: int
    entry_bytes: int
    slots: int  # entries in a bucket
    words: int  # in a key
    body: int  # words of the key that are stored whole
    extra: int  # words of data after them
    rest_mask: int
    work_shift: int
    data_shift: int
    data_mask: int
    version_unit: int  # the lowest bit of the version; 0 unless threads share the table
    filled: int  # empty slots taken
    rewritten: int  # entries stored over their own earlier selves
    unsplit: int  # while the table grows: how many old buckets are still to be split


@layout
class Task(ctypes.Structure):
    """A depth-first search in progress."""

    root: int  # the state to search
    top: int  # the deepest frame; 0 starts a new search
    stack: int
    stack_limit: int  # no frame may start beyond this
    budget: int  # pause when `nodes` reaches this
    nodes: int
    helped: int  # nodes that other threads searched in the same slice
    leaves: int
    words: int
    record_bytes: int
    path: int  # `PATH_SLOTS` chains of the frames on the stack, by hash; 0 if no state can repeat
    table: int
    canonical: int  # the game's function, or 0 to use each state as its own key
    choice: int  # out: the record of the root's best move


@layout
class Frame(ctypes.Structure):
    """A state on the stack. Its moves' records follow the frame."""

    parent: int
    state: int  # inside one of the parent's records
    records: int
    count: int  # of moves; 0 until they are generated
    end: int  # where a child's frame starts
    key: int
    hash: int
    same_hash: int  # the next frame in its chain
    nodes_before: int


@layout
class PerftTask(Task):
    turn: int
    expand: int
    count: int
    depth: int
    counts: int
    utilities: int  # room for `turn` to write in


@layout
class PerftFrame(Frame):
    ply: int
    tried: int


@layout
class AlphaBetaTask(Task):
    survey: int
    estimate: int  # the game's function, if it stands in for the hints; otherwise 0
    count: int  # the game's function, if moves that leave few replies go first; otherwise 0
    scale: float  # levels in one unit of utility; 0 if a level is a double's place in order
    span: int  # scores in one level
    step: int  # what a ply takes off a win: 1 for the shortest one, otherwise 0
    win: int  # the score of having won a `winner` game
    extreme: int  # no score is further from 0
    score_bits: int  # 0 if scores are too wide for an entry's head
    limits: int  # for each mover, the least and greatest score of a state without `WINS_NEXT`
    plies_to_win: int  # such a state's mover cannot win in fewer
    plies_to_lose: int
    history: int  # `HISTORY_SLOTS` tallies, then `KILLER_SLOTS` codes
    near: int  # a small table, for states that cost less to search than a cache miss or two; or 0
    cheapness: int  # `PLY_SLOTS` running averages, by plies left, that say which those are
    scoreless: int  # the game's function, if states that differ only in scores share an entry
    marks: int  # `MARK_SLOTS` hashes of the states that threads are in; 0 while there is one thread
    scratch: int
    root_turn: int
    horizon: int
    goal: int
    bound: int  # out: a lower bound if it reaches `goal`, otherwise an upper bound


@layout
class AlphaBetaFrame(Frame):
    turn: int
    left: int  # at most this many plies
    table: int  # where its own entry belongs
    child_table: int
    offset: int  # how far its score is above that of its key
    marked: int  # whether other threads are told that this one is here
    goal: int
    lower: int  # known before this visit
    upper: int
    best: int
    choice: int
    candidates: int
    waiting: int  # the first so many candidates; those already tried come after them
    listed: int


@layout
class Candidate(ctypes.Structure):
    """A move that has to be searched."""

    record: int
    key: int
    hash: int
    offset: int
    hint: float
    merit: int
