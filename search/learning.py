"""Learning the features' weights by regression, and measuring them in a match."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Sequence

import numpy as np

from gdl.interpreter.machine import Traits
from gdl.search.native.sparring import Ring, Weights
from gdl.search.run import is_duel

_ROUNDS = 4
_MOST_STATES = 40  # kept from each game, so that long games neither fill memory nor outvote others
_STEPS = 30
_RIDGE = 1e-3  # keeps the weights finite where the features tell every result apart
_DIGITS = 3


class Lessons:
    """States' features, each with the value that its estimate should have come near."""

    def __init__(self, traits: Traits) -> None:
        self._traits = traits
        self._rows: list[list[float]] = []
        self._targets: list[float] = []

    def __len__(self) -> int:
        return len(self._rows)

    def add(self, mover: int, features: list[float], values: Sequence[float]) -> None:
        """Note one state. A constant for having the move, or not, is fitted and then dropped."""
        width = len(self._traits.features)
        for seat in range(1 if is_duel(self._traits) else len(values)):
            constants = [float(seat == mover), float(seat != mover)]
            self._rows.append(features[seat * width : (seat + 1) * width] + constants)
            self._targets.append(values[seat])

    def fit(self) -> list[float]:
        """The weights with the least squared error of the estimate, by Gauss-Newton steps."""
        rows, targets = np.array(self._rows), np.array(self._targets)
        spreads = rows.std(axis=0)
        varies = spreads > 1e-9 * np.abs(rows).max(axis=0)
        varies[-2:], spreads[-2:] = True, 1.0
        scales = np.divide(1.0, spreads, out=np.zeros_like(spreads), where=varies)
        rows = rows * scales
        weights, ridge = np.zeros(len(scales)), _RIDGE * len(rows)
        for _ in range(_STEPS if self._traits.win_or_lose else 1):
            totals = rows @ weights
            shrink = 1 / (1 + np.abs(totals) * self._traits.win_or_lose)
            slopes = rows * (shrink**2)[:, None]
            gradient = slopes.T @ (targets - totals * shrink) - ridge * weights
            step = np.linalg.solve(slopes.T @ slopes + ridge * np.eye(len(weights)), gradient)
            weights += step / 2 if self._traits.win_or_lose else step
        return [float(f"{weight:.{_DIGITS}g}") + 0.0 for weight in (weights * scales)[:-2]]


def learn_by_self_play(
    ring: Ring,
    traits: Traits,
    weights: Weights,
    games: int,
    dice: random.Random,
    tick: Callable[[], None],
) -> Weights:
    """In each round, fit the results of all games so far, and play on with the new weights."""
    lessons, seen = Lessons(traits), list[tuple[int, list[float]]]()
    for game in range(games):
        seats = [weights] * len(traits.players)
        values = ring.play(seats, dice.getrandbits(63), lambda *state: seen.append(state))
        for mover, features in dice.sample(seen, min(len(seen), _MOST_STATES)):
            lessons.add(mover, features, values)
        seen.clear()
        if lessons and (game + 1) * _ROUNDS // games > game * _ROUNDS // games:
            weights = lessons.fit()
        tick()
    return weights


def contest(
    ring: Ring,
    traits: Traits,
    new: Weights,
    old: Weights,
    games: int,
    dice: random.Random,
    tick: Callable[[], None],
) -> list[float]:
    """For each random opening, what a game gains by the new weights against the old.

    An opening is played with the new weights in every seat, so luck cancels.
    """
    seats, gains = range(len(traits.players)), []
    for _ in range(max(2, math.ceil(games / len(seats)))):
        seed = dice.getrandbits(63)
        total = 0.0 if traits.zero_sum else -sum(ring.play([old for _ in seats], seed))
        for seat in seats:
            total += ring.play([new if other == seat else old for other in seats], seed)[seat]
            tick()
        gains.append(total / len(seats))
    return gains
