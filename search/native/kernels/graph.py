"""Number the reachable states breadth first, and measure distances back from the ends.

The index only finds candidates; the whole state is compared.
"""

from __future__ import annotations

from gdl.interpreter.abi import AMOUNT, CODE, FAULT, STATE
from gdl.interpreter.machine import CHANCE
from gdl.search.native.graph_layouts import CROWDED, FULL, NEVER, NO_STATE, GraphTask
from gdl.search.native.kernels.intrinsics import (
    call,
    doubles_at,
    halves_at,
    inline,
    mix,
    prefetch,
    scale_down,
    viewer,
    words_at,
)
from gdl.search.native.kernels.table import copy_words, same_words
from gdl.search.native.layouts import DONE, PAUSED, WORD

task_at = viewer(GraphTask)
_NUMBER = (1 << 32) - 1
_SEED = 0x243F6A8885A308D3


def grow(address: int) -> int:
    """Expand states in the order of their numbers, and number those that they lead to."""
    task = task_at(address)
    while task.expanded < task.size:
        if task.expanded >= task.until:
            return PAUSED
        state = task.states + WORD * task.words * task.expanded
        turn = call(task.turn, state, task.utilities)
        count = call(task.expand, state, task.records) if goes_on(turn) else 0
        if turn == FAULT or count == FAULT:
            if not task.tolerant:
                return FAULT
            turn, count = FAULT, 0
            task.faults += 1
        if 2 * (task.size + count) > task.slots:
            return CROWDED
        if not _link(task, count):
            return FULL
        halves_at(task.turns)[task.expanded] = turn
        task.expanded += 1
    return DONE


@inline
def goes_on(turn: int) -> bool:
    """Whether a state with this turn is neither terminal nor faulty."""
    return turn >= 0 or turn == CHANCE


@inline
def _link(task: GraphTask, count: int) -> bool:
    if task.starts and task.edges + count > task.edge_capacity:
        return False
    for move in range(count):
        record = task.records + WORD * (STATE + task.words) * move
        words_at(record)[CODE] = tag = _key(task, record + WORD * STATE)
        prefetch(task.index + WORD * scale_down(tag, task.slots))
    for move in range(count):
        record = task.records + WORD * (STATE + task.words) * move
        number = _add(task, record + WORD * STATE, words_at(record)[CODE], task.expanded)
        if number == NO_STATE:
            return False
        if task.starts:
            halves_at(task.targets)[task.edges + move] = number
        if task.amounts:
            doubles_at(task.amounts)[task.edges + move] = doubles_at(record)[AMOUNT]
    task.edges += count
    if task.starts:
        words_at(task.starts)[task.expanded + 1] = task.edges
    return True


@inline
def hash_words(start: int, count: int) -> int:
    """The hash of a run of words."""
    hashed = _SEED
    for index in range(count):
        hashed = mix(hashed ^ words_at(start)[index])
    return int(mix(hashed))


@inline
def _key(task: GraphTask, state: int) -> int:
    """Turn a state into its key, in place. Gives the top half of its hash."""
    if task.canonical:
        call(task.canonical, state, task.utilities)
        copy_words(state, task.utilities, task.words)
    return tag_of(state, task.words)


@inline
def tag_of(key: int, words: int) -> int:
    """The top half of a key's hash, which the index keeps."""
    return hash_words(key, words) & ~_NUMBER


@inline
def number_in(task: GraphTask, slot: int) -> int:
    """The number of the state in a slot of the index, or `NO_STATE`."""
    return (words_at(task.index)[slot] & _NUMBER) - 1


@inline
def slot_for(task: GraphTask, key: int, tag: int) -> int:
    """The slot that holds a key, or the empty one where it belongs."""
    index = words_at(task.index)
    slot: int = scale_down(tag, task.slots)
    while index[slot]:
        stored = task.states + WORD * task.words * ((index[slot] & _NUMBER) - 1)
        if index[slot] & ~_NUMBER == tag and same_words(stored, key, task.words):
            break
        slot = (slot + 1) & (task.slots - 1)
    return slot


@inline
def _add(task: GraphTask, key: int, tag: int, parent: int) -> int:
    index, slot = words_at(task.index), slot_for(task, key, tag)
    if index[slot] == 0 and task.size < task.capacity:
        copy_words(task.states + WORD * task.words * task.size, key, task.words)
        halves_at(task.parents)[task.size] = parent
        task.size += 1
        index[slot] = tag | task.size
    return number_in(task, slot)


def add(address: int) -> int:
    """The number of the state in `records`, which becomes a root if it is new and fits."""
    task = task_at(address)
    return _add(task, task.records, _key(task, task.records), NO_STATE)


def find(address: int) -> int:
    """The number of the state in `records`, or `NO_STATE`."""
    task = task_at(address)
    return number_in(task, slot_for(task, task.records, _key(task, task.records)))


def reindex(address: int) -> int:
    """Fill a new index from the old. Both are in the order of the hashes, so this is quick."""
    task = task_at(address)
    index = words_at(task.index)
    for old in range(task.old_slots):
        entry = words_at(task.old_index)[old]
        if entry:
            slot = scale_down(entry & ~_NUMBER, task.slots)
            while index[slot]:
                slot = (slot + 1) & (task.slots - 1)
            index[slot] = entry
    return DONE


def index_all(address: int) -> int:
    """Fill an empty index from the states, which all differ."""
    task = task_at(address)
    for number in range(task.size):
        key = task.states + WORD * task.words * number
        tag = tag_of(key, task.words)
        words_at(task.index)[slot_for(task, key, tag)] = tag | (number + 1)
    return DONE


@inline
def turn_edges(task: GraphTask, back_starts: int, sources: int, amounts: int) -> None:
    """List the edges by target. `back_starts` is all 0 beforehand; `amounts` may be 0, for none."""
    starts, targets = words_at(task.starts), halves_at(task.targets)
    back = words_at(back_starts)
    for edge in range(task.edges):
        back[targets[edge]] += 1
    for number in range(task.size):
        back[number + 1] += back[number]
    for number in range(task.expanded):
        for edge in range(starts[number], starts[number + 1]):
            back[targets[edge]] -= 1
            halves_at(sources)[back[targets[edge]]] = number
            if amounts:
                doubles_at(amounts)[back[targets[edge]]] = doubles_at(task.amounts)[edge]


def reverse(address: int) -> int:
    """Turn the edges round, into `back_starts` (all 0 beforehand) and `sources`."""
    task = task_at(address)
    turn_edges(task, task.back_starts, task.sources, 0)
    return DONE


def nearest_ends(address: int) -> int:
    """The fewest moves from each state to the end, or to a state whose moves are not known."""
    task = task_at(address)
    for number in range(task.size):
        ends = number >= task.expanded or not goes_on(halves_at(task.turns)[number])
        halves_at(task.waiting)[number] = 0 if ends else 1
    return _spread(task)


def longest_lines(address: int) -> int:
    """The most moves that can follow each state."""
    task = task_at(address)
    starts = words_at(task.starts)
    for number in range(task.expanded):
        halves_at(task.waiting)[number] = starts[number + 1] - starts[number]
    return _spread(task)


@inline
def _spread(task: GraphTask) -> int:
    """Give each state its distance once `waiting` of its moves have theirs. Counts the rest."""
    queue, waiting = halves_at(task.queue), halves_at(task.waiting)
    distances, back = halves_at(task.distances), words_at(task.back_starts)
    head = tail = 0
    for number in range(task.size):
        distances[number] = NEVER
        if waiting[number] == 0:
            distances[number], queue[tail] = 0, number
            tail += 1
    while head < tail:
        number = queue[head]
        head += 1
        for edge in range(back[number], back[number + 1]):
            source = halves_at(task.sources)[edge]
            waiting[source] -= 1
            if waiting[source] == 0:
                distances[source], queue[tail] = distances[number] + 1, source
                tail += 1
    return task.size - tail


ENTRIES = (grow, add, find, reindex, index_all, reverse, nearest_ends, longest_lines)
