"""What alpha-beta knows of a score without searching. `native.scores` says what a score is."""

from __future__ import annotations

from gdl.interpreter.abi import VALUE
from gdl.search.native.kernels.intrinsics import bits_of, doubles_at, inline, words_at
from gdl.search.native.kernels.table import MISSING, lookup, save, table_at
from gdl.search.native.layouts import PLY_SLOTS, WORD, AlphaBetaFrame, AlphaBetaTask, Candidate

# Cheapness is how far a state's nodes fall short of `_DEAR_NODES`, summed over the latest states.
_DEAR_NODES = 1 << 10
_CHEAP_NODES = 24
_MEMORY_BITS = 10
_DEAR = (_DEAR_NODES - 64) << _MEMORY_BITS
_CHEAP = (_DEAR_NODES - _CHEAP_NODES) << _MEMORY_BITS


@inline
def final_score(task: AlphaBetaTask, record: int) -> int:
    """The first player's score when a move ends the game."""
    utility = doubles_at(record)[VALUE]
    level: int = int(abs(utility) * task.scale + 0.5) if task.scale else bits_of(abs(utility))
    return level * task.span if utility > 0 else -level * task.span


@inline
def earlier(task: AlphaBetaTask, score: int) -> int:
    """A score as seen one ply before: a win or a loss is that much further off."""
    return score - task.step * ((score > 0) - (score < 0))


@inline
def seen_from(task: AlphaBetaTask, frame: AlphaBetaFrame, turn: int, score: int) -> int:
    """A child's score, for its mover `turn`, as a score for the frame."""
    return earlier(task, score if turn == frame.turn else -score)


@inline
def goal_for(task: AlphaBetaTask, frame: AlphaBetaFrame, turn: int) -> int:
    """The child's goal. The frame reaches its own if the child does, or if its opponent fails."""
    needed = frame.goal + (task.step if frame.goal > 0 else -task.step)
    return needed if turn == frame.turn else 1 - needed


@inline
def limits(task: AlphaBetaTask, turn: int, left: int) -> tuple[int, int]:
    """Bounds that hold of any state without `WINS_NEXT` that has at most `left` plies to go."""
    lower, upper = words_at(task.limits)[2 * turn], words_at(task.limits)[2 * turn + 1]
    return 0 if left < task.plies_to_lose else lower, 0 if left < task.plies_to_win else upper


@inline
def table_for(task: AlphaBetaTask, left: int) -> int:
    """The table for states with `left` plies to go: the near one if they have lately been cheap."""
    return task.near if task.near and _cheapness(task, left)[0] > _CHEAP else task.table


@inline
def is_dear(task: AlphaBetaTask, left: int) -> bool:
    """Whether states with `left` plies to go have lately taken many nodes each."""
    return _cheapness(task, left)[0] < _DEAR


@inline
def recall(
    task: AlphaBetaTask, table: int, state: Candidate | AlphaBetaFrame, lower: int, upper: int
) -> tuple[int, int]:
    """The given bounds, tightened by a table's."""
    data = lookup(table_at(table), state.key, state.hash, task.scratch)
    if data == MISSING:
        return lower, upper
    if task.score_bits == 0:
        least, most = words_at(task.scratch)[0], words_at(task.scratch)[1]
    else:
        least = (data & ((1 << task.score_bits) - 1)) - task.extreme
        most = (data >> task.score_bits) - task.extreme
    return max(lower, least + state.offset), min(upper, most + state.offset)


@inline
def remember(task: AlphaBetaTask, frame: AlphaBetaFrame) -> None:
    """Store the bound that a finished frame has proven, with the other that it began with."""
    lower, upper, data = frame.lower, frame.upper, 0
    if frame.best >= frame.goal:
        lower = max(lower, frame.best)
    else:
        upper = min(upper, frame.best)
    lower, upper = max(lower - frame.offset, -task.extreme), min(upper - frame.offset, task.extreme)
    if task.score_bits == 0:
        words_at(task.scratch)[0], words_at(task.scratch)[1] = lower, upper
    else:
        data = (lower + task.extreme) | (upper + task.extreme) << task.score_bits
    nodes = task.nodes - frame.nodes_before
    save(table_at(frame.table), frame.key, frame.hash, nodes, data, task.scratch)
    average = _cheapness(task, frame.left)
    average[0] += max(_DEAR_NODES - nodes, 0) - (average[0] >> _MEMORY_BITS)


@inline
def _cheapness(task: AlphaBetaTask, left: int) -> list[int]:
    return words_at(task.cheapness + WORD * (left & (PLY_SLOTS - 1)))
