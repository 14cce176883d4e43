"""The C structures of the kernels that enumerate and inspect states."""

from __future__ import annotations

import ctypes

from gdl.search.native.layouts import layout

HALF = 4  # bytes in a state's number

# What the graph's kernels return, besides `DONE`, `PAUSED` and `FAULT`.
FULL = 4  # of states or of edges
CROWDED = 5  # the index has to grow

NO_STATE = -1
NEVER = -1  # a distance that does not exist


@layout
class GraphTask(ctypes.Structure):
    """Numbered states. Those below `expanded` have their turn and their edges."""

    turn: int
    expand: int
    canonical: int  # the game's function, or 0 to keep each state as it is
    tolerant: int  # whether a state in which the rules go wrong is only marked
    words: int
    size: int
    capacity: int
    expanded: int
    until: int  # pause when `expanded` reaches this
    faults: int
    states: int
    parents: int  # halves
    turns: int  # halves
    index: int  # words: the top half of a state's hash, then its number + 1
    slots: int
    old_index: int
    old_slots: int
    edges: int
    edge_capacity: int
    starts: int  # words: where each state's edges begin; 0 if edges are not kept
    targets: int  # halves
    amounts: int  # doubles; 0 if they are not kept
    records: int
    utilities: int
    back_starts: int  # as `starts` and `targets`, for the edges turned round
    sources: int
    queue: int  # halves, as are the next two
    waiting: int
    distances: int


# Why an inspection stops at a state. Invariants come after these, and then symmetries.
BAD_PLAY, BAD_LABELS, BAD_GUESS, BAD_INVARIANT = range(4)
SUSPECT = 6  # returned, with the reason in `InspectionTask.reason`


@layout
class InspectionTask(ctypes.Structure):
    """States put to every function of a game, and what has been seen of them."""

    turn: int
    audit: int
    expand: int
    bindings: int
    binding_words: int
    invariants: int  # the game's function, or 0
    guesses: int  # words: the addresses of its estimate and heuristics
    guess_count: int
    symmetries: int  # likewise
    symmetry_count: int
    first_symmetry: int  # as a reason
    patience: int  # words: for each reason, whether to stop for it
    reason: int
    words: int
    players: int
    puzzle: int
    # Room to work in.
    records: int
    mirrored: int  # the records of a state's image
    image: int
    doubles: int
    utilities: int
    labels: int  # a hash set of label hashes, each after the number of the visit that wrote it
    # What has been seen.
    visits: int
    unseen: int  # how many actions
    seen: int  # words: for each action, whether it has been legal
    best: int  # doubles: each player's highest utility
    unbalanced: int  # whether some utilities did not sum to zero
    ends: int
    first_end: int  # the number of the first terminal state in a sweep
    dead_ends: int
    chances: int
    choices: int  # states in which a player moves
    moves: int  # in those together
    widest: int
    count: int  # the moves of the latest state
    # A sweep over stored states.
    states: int
    at: int
    until: int  # for `at` in a sweep, and for `visits` in random play
    # Random play.
    start: int
    state: int
    seed: int
    trail: int  # words: the number of each move of this game
    length: int
    most_length: int
    games: int
    shortest: int  # of the games that ended
    longest: int
