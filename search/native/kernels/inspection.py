"""Put states to every function of a game, and stop at those where something looks wrong.

A stop is only a suspicion: labels and successors are compared by their hashes.
"""

from __future__ import annotations

from gdl.interpreter.abi import AMOUNT, FAULT, LABEL, STATE
from gdl.interpreter.machine import CHANCE, NOBODY
from gdl.search.native.graph_layouts import (
    BAD_GUESS,
    BAD_INVARIANT,
    BAD_LABELS,
    BAD_PLAY,
    SUSPECT,
    InspectionTask,
)
from gdl.search.native.kernels.graph import goes_on, hash_words
from gdl.search.native.kernels.intrinsics import (
    bit_length,
    bits_of,
    call,
    doubles_at,
    inline,
    mix,
    scale_down,
    viewer,
    words_at,
)
from gdl.search.native.kernels.table import copy_words
from gdl.search.native.layouts import DONE, WORD

task_at = viewer(InspectionTask)
_SOUND = -1
_TOLERANCE = 1e-12
_LOW_BITS = (1 << 40) - 1


def inspect(address: int) -> int:
    """Inspect the stored states from `at` on or, without any, those of random games.

    After `SUSPECT`, the state is the one before `at`, or the one at the end of `trail`.
    """
    task = task_at(address)
    while (task.at if task.states else task.visits) < task.until:
        if task.states:
            state = task.states + WORD * task.words * task.at
            task.at += 1
        else:
            _play_on(task)
            state = task.state
        task.reason = _SOUND
        _inspect(task, state)
        if task.reason != _SOUND:
            return SUSPECT
    return DONE


@inline
def _play_on(task: InspectionTask) -> None:
    """Make a random move from the state inspected last, or start another game."""
    if task.count > 0 and task.length < task.most_length:
        task.seed += 1
        move = words_at(task.trail)[task.length] = scale_down(mix(mix(task.seed)), task.count)
        task.length += 1
        copy_words(task.state, _record(task, task.records, move) + WORD * STATE, task.words)
    else:
        task.length = 0
        task.games += 1
        copy_words(task.state, task.start, task.words)


@inline
def _record(task: InspectionTask, records: int, move: int) -> int:
    return records + WORD * (STATE + task.words) * move


@inline
def _suspect(task: InspectionTask, reason: int) -> None:
    if task.reason == _SOUND and words_at(task.patience)[reason] > 0:
        task.reason = reason


@inline
def _inspect(task: InspectionTask, state: int) -> None:
    task.visits += 1
    task.count = 0
    broken = call(task.invariants, state, 0) if task.invariants else 0
    if broken:
        _suspect(task, BAD_GUESS if broken == FAULT else BAD_INVARIANT + broken - 1)
    turn = call(task.turn, state, task.utilities)
    count = call(task.audit, state, task.records) if goes_on(turn) else 0
    if turn == FAULT or count == FAULT:
        _suspect(task, BAD_PLAY)
        return
    task.count = count
    _tally(task, state, turn)
    if _repeats_a_label(task):
        _suspect(task, BAD_LABELS)
    if turn != NOBODY or task.puzzle:
        for number in range(task.guess_count):
            if call(words_at(task.guesses)[number], state, task.doubles) == FAULT:
                _suspect(task, BAD_GUESS)
    for number in range(task.symmetry_count):
        symmetry, reason = words_at(task.symmetries)[number], task.first_symmetry + number
        if words_at(task.patience)[reason] > 0 and not _commutes(task, symmetry, state, turn):
            _suspect(task, reason)


@inline
def _tally(task: InspectionTask, state: int, turn: int) -> None:
    if turn == NOBODY:
        if task.ends == 0:
            task.first_end = task.at - 1
        task.ends += 1
        if not task.states:
            task.shortest = min(task.shortest, task.length)
            task.longest = max(task.longest, task.length)
        total = scale = 0.0
        for player in range(task.players):
            utility = doubles_at(task.utilities)[player]
            doubles_at(task.best)[player] = max(doubles_at(task.best)[player], utility)
            total, scale = total + utility, scale + abs(utility)
        task.unbalanced |= abs(total) > _TOLERANCE * scale
        return
    if turn == CHANCE:
        task.chances += 1
    else:
        task.choices += 1
        task.moves += task.count
        task.widest = max(task.widest, task.count)
        task.dead_ends += task.count == 0
    if task.unseen:
        for move in range(call(task.bindings, state, task.mirrored)):
            action = words_at(task.mirrored)[task.binding_words * move]
            task.unseen -= 1 - words_at(task.seen)[action]
            words_at(task.seen)[action] = 1


@inline
def _repeats_a_label(task: InspectionTask) -> bool:
    labels, slots = words_at(task.labels), 4 << bit_length(task.count)
    for move in range(task.count):
        label = words_at(_record(task, task.records, move))[LABEL]
        slot = scale_down(mix(label), slots)
        while labels[2 * slot] == task.visits:
            if labels[2 * slot + 1] == label:
                return True
            slot = (slot + 1) & (slots - 1)
        labels[2 * slot], labels[2 * slot + 1] = task.visits, label
    return False


@inline
def _commutes(task: InspectionTask, symmetry: int, state: int, turn: int) -> bool:
    """Whether a state's image has its turn, its utilities, and the images of its successors."""
    call(symmetry, state, task.image)
    if call(task.turn, task.image, task.doubles) != turn:
        return False
    if turn == NOBODY:
        for player in range(task.players):
            own, other = doubles_at(task.utilities)[player], doubles_at(task.doubles)[player]
            if abs(own - other) > _TOLERANCE * abs(own):
                return False
        return True
    count = call(task.expand, task.image, task.mirrored)
    if count == FAULT:
        return False
    own_sum, own_mean = _digest(task, task.records, task.count, symmetry, turn)
    other_sum, other_mean = _digest(task, task.mirrored, count, 0, turn)
    if abs(own_mean - other_mean) > _TOLERANCE * own_mean:
        return False
    return own_sum == other_sum or (
        _within(task, task.records, task.count, task.mirrored, count)
        and _within(task, task.mirrored, count, task.records, task.count)
    )


@inline
def _digest(
    task: InspectionTask, records: int, count: int, symmetry: int, turn: int
) -> tuple[int, float]:
    """Put each successor's hash in its `LABEL`. Gives their sum, and their mean by probability."""
    total, mean = 0, 0.0
    for move in range(count):
        record = _record(task, records, move)
        child, amount = record + WORD * STATE, doubles_at(record)[AMOUNT]
        if symmetry:
            call(symmetry, child, task.image)
            child = task.image
        hashed = hash_words(child, task.words)
        if turn == CHANCE:
            mean += amount * (hashed & _LOW_BITS)
        elif task.puzzle:
            hashed = mix(hashed ^ bits_of(amount))
        words_at(record)[LABEL] = hashed
        total += hashed & _LOW_BITS
    return total, mean


@inline
def _within(task: InspectionTask, some: int, count: int, others: int, other_count: int) -> bool:
    for move in range(count):
        hashed, other = words_at(_record(task, some, move))[LABEL], 0
        while other < other_count and words_at(_record(task, others, other))[LABEL] != hashed:
            other += 1
        if other == other_count:
            return False
    return True


ENTRIES = (inspect,)
