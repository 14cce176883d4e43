"""The structures of the kernels that estimate: depth-limited searches, and Monte Carlo search."""

from __future__ import annotations

import ctypes

from gdl.search.native.layouts import Frame, Task, layout

HASTE_BITS = 14  # the lowest bits of a score's double, which tell quick ends from slow ones
TALLY_SLOTS = 1 << 14
KILLER_PLIES = 1 << 7
GUESSED_PLIES = 1 << 40  # as the length of a line: it ends in an estimate
MOVE_BITS = 16

# How the players other than the hero move.
SELFISH, HOSTILE, RANDOM = 0, 1, 2


@layout
class DepthTask(Task):
    """With a depth limit, a key is the depth left and then the state."""

    turn: int
    moves: int  # `survey`, or `expand` where its notes are not needed
    estimate: int
    players: int
    hero: int
    root_turn: int
    depth: int
    step: int  # what a move takes off the depth: 1, or 0 if there is no limit
    floor: int  # the depth at which even noisy moves are not followed
    stakes: int  # a `SeatStakes` for each player
    home: int  # room for a record that holds the root
    outcome: int  # in passing, and out: a double for each player, and two words more
    guessed: int  # in passing, and out: whether the outcome rests on an estimate


@layout
class SeatStakes(ctypes.Structure):
    """See `search.stakes.Stakes`. A win or a loss that does not exist is infinite."""

    win: float
    loss: float
    least: float
    most: float


@layout
class DepthFrame(Frame):
    turn: int
    depth: int
    tried: int
    choice: int
    guessed: int


@layout
class MaxNTask(DepthTask):
    others: int
    lengths: int  # whether they break ties
    cuts: int  # whether a win ends the search of a player's moves
    wins_are_alike: int
    tolerance: float  # values closer than this, in proportion, are a tie


@layout
class MaxNFrame(DepthFrame):
    best: int  # the best outcome so far, or the weighted sum of those of a chance event
    empty: int


@layout
class PvsTask(DepthTask):
    averaged: int  # there is chance, so a score is a plain number
    sorts_by_estimate: int
    history: int  # `TALLY_SLOTS` tallies, then two codes for each of `KILLER_PLIES` depths
    alpha: float  # the root's window, for its mover
    beta: float
    score: float  # out


@layout
class PvsFrame(DepthFrame):
    side: float  # scores are the hero's times this: -1 where another player moves, otherwise 1
    alpha: float
    beta: float
    best: float  # at a chance node: the weighted sum so far
    least: float  # at a chance node: bounds on the average
    most: float
    child_alpha: float  # the window of the child in hand, seen from here
    child_beta: float
    record: int  # of that child
    probe: int  # search one move only
    scouting: int  # the child in hand has a null window, or is being probed
    again: int  # it proved better, so it needs the whole window


@layout
class MctsTask(ctypes.Structure):
    turn: int
    expand: int
    playout: int
    players: int
    words: int
    record_bytes: int
    node_bytes: int
    root: int
    free: int  # the next node goes here
    limit: int  # only the root may have children beyond this
    records: int
    block: int  # for `playout`
    values: int  # in passing: a double for each player
    wins: int  # doubles: for each player, a value that settles a node
    wins_are_alike: int
    seed: int
    exploration: float
    least: float  # of the results so far
    most: float
    wanted: int  # simulations; counted down
    budget: int  # moves; counted down
    at: int  # out, after a fault: the node
    in_playout: int  # and whether it was in a game played on from there
    playout_seed: int


@layout
class MctsNode(ctypes.Structure):
    """After it come a double for each player (totals, or the proven value) and the state."""

    parent: int
    children: int
    count: int
    turn: int
    visits: int
    plies: int  # to the end of its proof; -1 if there is none
    unproven: int  # children
    sure: int  # the best proven child, or 0
    probability: float
