"""Making a line of play shorter while it still leads to the same mistake."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from time import perf_counter
from typing import TypeAlias

from gdl.checking.allowances import PYTHON_SLOWER, Allowance, seconds_per_state
from gdl.checking.findings import Finding, Labels
from gdl.game import State
from gdl.interpreter.errors import RuleError

_REPLAY_SLOWER = PYTHON_SLOWER / 3  # replaying makes one successor of a state, not all

Examiner: TypeAlias = Callable[[State], list[Finding]]
"""Gives the findings of a state, with `moves` that start from it."""


def shorten(
    start: State, found: Finding, examiner: Examiner, seconds: float, deadline: float
) -> Finding:
    """Leave out runs of moves, long ones first, while that helps, for about so many `seconds`."""
    allowance, cost = Allowance(seconds), _REPLAY_SLOWER * seconds_per_state(start)
    improved = True
    while improved:
        improved = False
        for moves in _with_gaps(found.moves or ()):
            if not allowance or perf_counter() > deadline:
                return found
            allowance.spend(cost * (len(moves) + 1))
            if shorter := _met_again(start, moves, found, examiner):
                found, improved = shorter, True
                break
    return found


def _with_gaps(moves: Labels) -> Iterator[Labels]:
    halved = {len(moves) >> shift for shift in range(len(moves).bit_length())}
    turns = {1, 2, 3, 4} | {gap - gap % 2 for gap in halved}  # an even gap keeps two players' turns
    for gap in sorted((halved | turns) - {0}, reverse=True):
        for start in range(0, len(moves) - gap + 1, max(1, gap // 4)):
            yield moves[:start] + moves[start + gap :]


def _met_again(state: State, moves: Labels, found: Finding, examiner: Examiner) -> Finding | None:
    """Moves that are no longer legal are passed over."""
    try:
        for label in moves:
            if label in state.legal:
                state = state.play([label])
    except RuleError:
        pass  # the state before the error is the one to examine
    for again in (other.after(state.history) for other in examiner(state)):
        if again.cause == found.cause and len(again.moves or ()) < len(found.moves or ()):
            return again
    return None
