"""Learning the weights of a game's `evaluation`."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from itertools import count
from statistics import fmean
from typing import TYPE_CHECKING, Any

from gdl.faults import explaining_faults
from gdl.game import Game, State, starting_state
from gdl.playing.intervals import student
from gdl.search.errors import SearchError
from gdl.search.run import value_range
from gdl.solving import Solver
from gdl.wording import counted

if TYPE_CHECKING:
    from gdl.search.native.sparring import Ring

GAMES = 1000
TEST_GAMES = 400
_DEEPEST = 20


@dataclass(frozen=True, kw_only=True, repr=False)
class Tuning:
    """New weights, and how they did against the old. It prints as YAML for the game's file."""

    weights: dict[str, float]
    old_weights: dict[str, float]
    test_games: int
    gain: float  # in utility a game, over what the old weights get in the same seats
    interval: tuple[float, float]  # of `gain`, at 95%

    @property
    def better(self) -> bool:
        """Whether the whole interval is above 0."""
        return self.interval[0] > 0

    def to_dict(self) -> dict[str, Any]:
        """What `gdl tune --json` prints."""
        return vars(self) | {"interval": list(self.interval), "better": self.better}

    def __repr__(self) -> str:
        low, high = self.interval
        verdict = (
            "better" if self.better else "worse; keep the old" if high < 0 else "no clear gain"
        )
        if self.weights == self.old_weights:
            verdict = "these are the old ones, as none did better"
        return "\n".join(
            [
                "weights:",
                *(f"  {name}: {Decimal(f'{w:g}'):f}" for name, w in self.weights.items()),
                f"# Against the old weights in {counted(self.test_games, 'game')}: {verdict}.",
                f"# Utility a game: {self.gain:+.3f}, with a 95% interval from {low:+.3f} to "
                f"{high:+.3f}.",
            ]
        )


def tune(
    game: Game | State,
    *,
    games: int = GAMES,
    positions: Iterable[State] | None = None,
    test_games: int = TEST_GAMES,
    depth: int = 1,
    seed: int | None = None,
    progress: Callable[[int], None] | None = None,
) -> Tuning:
    """Learn weights from `games` of self-play, or from the exact values of `positions`.

    Then test them against the file's in `test_games`. Players look `depth` moves ahead, from the
    game's start or from a state. `progress` is told how many games and positions are done.
    """
    start = starting_state(game)
    machine, traits = start.game.machine, start.game.machine.traits
    _check(start, games=games, test_games=test_games, depth=depth)
    from gdl.search.learning import Trainer
    from gdl.search.native.sparring import Ring

    done = count(1)

    def tick() -> None:
        if progress:
            progress(next(done))

    old = [float(feature.weight) for feature in start.game.description.rules.features]
    with explaining_faults(start):
        ring = Ring(machine, start.values, depth)
        trainer = Trainer(ring, traits, random.Random(seed), tick)
        if positions is None:
            new = trainer.learn(old, games)
        else:
            new = _learn_from(positions, start.game, ring, tick)
        gains = trainer.contest(new, old, test_games)
    ends = [end for seat in range(len(traits.players)) for end in value_range(traits, seat)]
    widest = float(max(ends) - min(ends))
    return Tuning(
        weights=dict(zip(traits.features, new, strict=True)),
        old_weights=dict(zip(traits.features, old, strict=True)),
        test_games=len(gains) * len(traits.players),
        gain=fmean(gains),
        interval=student(gains, -widest, widest),
    )


def _check(start: State, **counts: int) -> None:
    traits = start.game.machine.traits
    if traits.puzzle:
        raise SearchError("a puzzle has no weights to tune; see `gdl heuristics`")
    if not traits.features:
        raise SearchError("this game has no features to weigh; add some under `evaluation`")
    if start.terminal:
        raise SearchError("the game is over there; start from an earlier state")
    for name, given in counts.items():
        if not isinstance(given, int) or given < 1:
            raise SearchError(f"{name} must be a whole number, 1 or more, not {given!r}")
    if counts["depth"] > _DEEPEST:
        raise SearchError(f"tuning looks at most {_DEEPEST} moves ahead; 1 or 2 is usual")


def _learn_from(
    positions: Iterable[State], game: Game, ring: Ring, tick: Callable[[], None]
) -> list[float]:
    from gdl.search.learning import Lessons

    lessons, solver = Lessons(game.machine.traits), Solver(game)
    for state in positions:
        if not isinstance(state, State) or state.game != game:
            raise SearchError(f"positions must be states of {game.name}, with the same parameters")
        if state.mover in game.players:
            result = solver.solve(state)
            if not (result.proven and result.value):
                raise SearchError(f"[{' '.join(state.history)}] was not solved: {result.note}")
            with explaining_faults(state):
                features = ring.features(state.values)
            values = [float(value) for value in result.value.values()]
            lessons.add(game.players.index(state.mover), features, values)
        tick()
    if not lessons:
        raise SearchError("there is no position to learn from; give some with a player to move")
    return lessons.fit()
