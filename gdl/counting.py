"""Counting moves, and playing at random."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from typing import Any

from gdl import search
from gdl.faults import explaining_faults
from gdl.game import Game, State, starting_state
from gdl.lang.diagnostics import printable
from gdl.moves import Moves
from gdl.results import Interrupted
from gdl.spreading import AnyCluster, joined
from gdl.wording import counted


def perft(
    game: Game | State,
    depth: int,
    moves: Moves = (),
    *,
    engine: str = "auto",
    cluster: AnyCluster = None,
) -> list[int]:
    """How many lines of play there are of each length from 1 to `depth`."""
    return list(perft_in_detail(starting_state(game, moves), depth, engine, cluster).counts)


def perft_in_detail(
    state: State, depth: int, engine: str, cluster: AnyCluster = None
) -> search.Perft:
    with joined(cluster) as workers, explaining_faults(state):
        if workers:
            from gdl.spreading import counting

            return counting.perft(workers, state, depth, engine)
        return search.perft(state.game.machine, state.values, depth, engine=engine)


@dataclass(frozen=True, kw_only=True, repr=False)
class Playouts:
    """The lengths and results of games played with uniformly random moves."""

    playouts: int
    seconds: float  # without compiling
    engine: str
    mean_length: float
    shortest: int
    longest: int
    mean_utility: dict[str, float]
    wins: dict[str, int]  # games in which that player alone had the highest utility
    draws: int
    unfinished: int  # cut off, or ended in a puzzle's dead end
    _is_puzzle: bool

    @classmethod
    def of(cls, game: Game, found: search.Playouts) -> Playouts:
        return cls(
            playouts=found.playouts,
            seconds=found.seconds,
            engine=found.engine,
            mean_length=found.mean_length,
            shortest=found.shortest,
            longest=found.longest,
            mean_utility=dict(zip(game.players, map(float, found.mean_utility), strict=True)),
            wins=dict(zip(game.players, found.wins, strict=True)),
            draws=found.draws,
            unfinished=found.unfinished,
            _is_puzzle=game.machine.traits.puzzle,
        )

    def to_dict(self) -> dict[str, Any]:
        """What `gdl playout --json` prints."""
        return {key: part for key, part in asdict(self).items() if not key.startswith("_")}

    def __repr__(self) -> str:
        return "\n".join(map(printable, self._lines()))

    def _lines(self) -> Iterator[str]:
        quick = self.playouts > self.seconds > 0
        rate = f", {self.playouts / self.seconds:,.0f} a second" if quick else ""
        played = counted(self.playouts, "playout")
        yield f"{played}, {self.engine} engine, {self.seconds:.2f} s{rate}"
        if not self.playouts:
            return
        yield f"Length: mean {self.mean_length:.2f}, from {self.shortest} to {self.longest}"
        if self._is_puzzle:
            yield f"Reached a goal: {1 - self.unfinished / self.playouts:.1%}"
            return
        for player, wins in self.wins.items():
            utility = self.mean_utility[player]
            yield f"{player}: wins {wins / self.playouts:.1%}, mean utility {utility:.4f}"
        yield f"Draws: {self.draws / self.playouts:.1%}"
        if self.unfinished:
            yield f"Unfinished: {self.unfinished / self.playouts:.1%}"


def playout(
    game: Game | State,
    count: int = 1000,
    moves: Moves = (),
    *,
    engine: str = "auto",
    seed: int | None = None,
    time: float | None = None,
    cluster: AnyCluster = None,
    progress: Callable[[Playouts], None] | None = None,
) -> Playouts:
    """Play `count` random games after `moves`, or as many as fit in `time` seconds."""
    state = starting_state(game, moves)

    def report(so_far: search.Playouts) -> None:
        if progress is not None:
            progress(Playouts.of(state.game, so_far))

    with joined(cluster) as workers, explaining_faults(state):
        if workers:
            from gdl.spreading import counting

            found = counting.playouts(workers, state, count, engine, seed, time, report)
        else:
            machine = state.game.machine
            found = search.playouts(
                machine, state.values, count, engine, seed, time, progress=report
            )
    if found.interrupted:
        raise Interrupted(Playouts.of(state.game, found))
    return Playouts.of(state.game, found)
