"""Chance nodes of the depth-limited search, as in `textbook.alphabeta.star`.

An outcome has no use for `VALUE` and `ORDER`, so they hold the bounds on its score. `tried` goes
through the outcomes twice: once to probe them, and once to search them.
"""

from __future__ import annotations

from gdl.interpreter.abi import AMOUNT, ORDER, TURN, VALUE
from gdl.search.native.depth_layouts import PvsFrame, PvsTask
from gdl.search.native.kernels.intrinsics import doubles_at, inline, words_at

_LOW, _HIGH = VALUE, ORDER


@inline
def begin_outcomes(task: PvsTask, frame: PvsFrame, least: float, most: float) -> None:
    """So far, every outcome may have any score."""
    frame.best, frame.least, frame.most = 0.0, least, most
    frame.tried = frame.count if frame.depth <= 0 else 0
    frame.again = 1  # all outcomes so far have the same score, which rounding must not disturb
    for index in range(frame.count):
        bounds = doubles_at(frame.records + index * task.record_bytes)
        bounds[_LOW], bounds[_HIGH] = least, most


@inline
def next_outcome(task: PvsTask, frame: PvsFrame) -> bool:
    """Take an outcome in hand, with the window outside which it would settle the average."""
    while frame.tried < 2 * frame.count:
        frame.scouting = frame.tried < frame.count
        frame.record = frame.records + frame.tried % frame.count * task.record_bytes
        frame.tried += 1
        turn, outcome = words_at(frame.record)[TURN], doubles_at(frame.record)
        may_cut = frame.beta < frame.most if turn == task.hero else frame.alpha > frame.least
        if not frame.scouting or (turn >= 0 and may_cut):
            frame.child_alpha = outcome[_HIGH] + (frame.alpha - frame.most) / outcome[AMOUNT]
            frame.child_beta = outcome[_LOW] + (frame.beta - frame.least) / outcome[AMOUNT]
            return True
    return False


@inline
def take_outcome(frame: PvsFrame, child: PvsFrame, score: float) -> None:
    """Tighten the bounds. A probe bounds a score only on the side of the player who moves."""
    outcome = doubles_at(frame.record)
    from_below = not frame.scouting or child.side > 0
    from_above = not frame.scouting or child.side < 0
    frame.guessed |= child.guessed
    if from_below and score > max(frame.child_alpha, outcome[_LOW]):
        frame.least += outcome[AMOUNT] * (score - outcome[_LOW])
        outcome[_LOW] = score
    if from_above and score < min(frame.child_beta, outcome[_HIGH]):
        frame.most += outcome[AMOUNT] * (score - outcome[_HIGH])
        outcome[_HIGH] = score
    # Rounding must not let a bound pass for an exact score, so it stays outside the window.
    if from_above and score <= frame.child_alpha:
        frame.best, frame.tried = min(frame.most, frame.alpha), 2 * frame.count
    elif from_below and score >= frame.child_beta:
        frame.best, frame.tried = max(frame.least, frame.beta), 2 * frame.count
    elif not frame.scouting:
        frame.best += outcome[AMOUNT] * score
        first = doubles_at(frame.records)
        outcome[_LOW] = score
        frame.again &= score == first[_LOW]
        if frame.again and frame.tried == 2 * frame.count:
            frame.best = score
