"""Learning the features' weights by regression or by trial, and measuring them in a match."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from statistics import fmean, stdev

import numpy as np

from gdl.interpreter.machine import Traits
from gdl.search.native.sparring import Ring, Weights
from gdl.search.run import is_duel

_ROUNDS = 4
_MOST_STATES = 40  # kept from each game, so that long games neither fill memory nor outvote others
_STEPS = 30
_RIDGE = 1e-3  # keeps the weights finite where the features tell every result apart
_DIGITS = 3
_FACTORS = (3, 1 / 3)  # by which a weight is changed on trial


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
        return [_rounded(weight) for weight in (weights * scales)[:-2]]


@dataclass(frozen=True)
class Trainer:
    """Plays the games from which weights are learned. `tick` is called after each."""

    ring: Ring
    traits: Traits
    dice: random.Random
    tick: Callable[[], None]

    def learn(self, old: Weights, games: int) -> Weights:
        """Weights fitted to self-play if they play well, or else the old ones changed by trial."""
        fitted = self._fit_to_self_play(old, games)
        if _sure_gain(self.contest(fitted, old, games // _ROUNDS), errors=1) >= 0:
            return fitted
        trials, weights = list(product(range(len(old)), _FACTORS)), list(old)
        for index, factor in trials:
            rival = [*weights[:index], _rounded(weights[index] * factor), *weights[index + 1 :]]
            gains = self.contest(rival, weights, games // len(trials))
            if _sure_gain(gains, errors=2) > 0:  # among so many trials, some win by luck
                weights = rival
        return weights

    def contest(self, new: Weights, old: Weights, games: int) -> list[float]:
        """For each random opening, what a game gains by the new weights against the old.

        An opening is played with the new weights in every seat, so luck cancels.
        """
        play, seats, gains = self.ring.play, range(len(self.traits.players)), []
        for _ in range(max(2, math.ceil(games / len(seats)))):
            seed = self.dice.getrandbits(63)
            total = 0.0 if self.traits.zero_sum else -sum(play([old for _ in seats], seed))
            for seat in seats:
                total += play([new if other == seat else old for other in seats], seed)[seat]
                self.tick()
            gains.append(total / len(seats))
        return gains

    def _fit_to_self_play(self, weights: Weights, games: int) -> Weights:
        """In each round, fit the results of all games so far, and play on with the new weights."""
        lessons, seen, dice = Lessons(self.traits), list[tuple[int, list[float]]](), self.dice
        for game in range(games):
            seats = [weights] * len(self.traits.players)
            values = self.ring.play(seats, dice.getrandbits(63), lambda *state: seen.append(state))
            for mover, features in dice.sample(seen, min(len(seen), _MOST_STATES)):
                lessons.add(mover, features, values)
            seen.clear()
            if lessons and (game + 1) * _ROUNDS // games > game * _ROUNDS // games:
                weights = lessons.fit()
            self.tick()
        return weights


def _sure_gain(gains: Sequence[float], errors: int) -> float:
    """The mean, less so many standard errors."""
    return fmean(gains) - errors * stdev(gains) / math.sqrt(len(gains))


def _rounded(weight: float) -> float:
    return float(f"{weight:.{_DIGITS}g}") + 0.0
