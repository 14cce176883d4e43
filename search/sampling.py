"""Playouts: games of uniformly random moves, and how they ended."""

from __future__ import annotations

import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter

from gdl.interpreter.machine import CHANCE, NOBODY, Machine, Move, State
from gdl.search.errors import Fault, SearchError
from gdl.search.options import Options
from gdl.search.run import REPORT_SECONDS, Outgrown
from gdl.search.slicing import slices

# `auto` goes by counts and never by the clock, so that a seed always gives the same games.
_FEW_GAMES = 20
_FEW_MOVES = 1000


@dataclass(kw_only=True)
class Playouts:
    """Totals over random games."""

    engine: str
    utility: tuple[float, ...]  # summed, by seat
    wins: tuple[int, ...]  # games in which the seat alone had the highest utility
    playouts: int = 0
    moves: int = 0  # chance outcomes included
    shortest: int = 0
    longest: int = 0
    draws: int = 0
    unfinished: int = 0  # cut off at the move limit, or in a puzzle's dead end; worth 0 to all
    seconds: float = 0.0  # without compiling
    interrupted: bool = False

    @property
    def mean_length(self) -> float:
        """Moves in a game."""
        return self.moves / max(self.playouts, 1)

    @property
    def mean_utility(self) -> tuple[float, ...]:
        """What a game was worth to each seat."""
        return tuple(total / max(self.playouts, 1) for total in self.utility)


def engine_for(count: int, engine: str) -> str:
    """The engine that plays so many games."""
    return engine if engine != "auto" else "reference" if count <= _FEW_GAMES else "native"


def playouts(
    machine: Machine,
    state: State,
    count: int,
    engine: str = "auto",
    seed: int | None = None,
    time: float | None = None,
    move_limit: int = 100_000,
    progress: Callable[[Playouts], None] | None = None,
) -> Playouts:
    """Play `count` games from `state`, or as many as there is `time` for, or until Ctrl-C."""
    Options(engine=engine, time=time)  # refuses what makes no sense
    if count < 0 or move_limit < 1:
        raise SearchError("the count must be 0 or more, and the move limit 1 or more")
    allowance = _FEW_MOVES if engine == "auto" else math.inf
    engine = engine_for(count, engine)
    seats = len(machine.traits.players)
    totals = Playouts(engine=engine, utility=(0.0,) * seats, wins=(0,) * seats)
    player: Callable[[int, Playouts], None]
    if engine == "native":
        from gdl.search.native.playout import NativePlayer

        player = NativePlayer(machine, state, random.Random(seed).getrandbits(63), move_limit).play
    else:
        player = _Player(machine, state, random.Random(seed), move_limit, allowance).play
    started, sizes, report_at = perf_counter(), slices(1), REPORT_SECONDS
    try:
        while totals.playouts < count and totals.seconds < (time or math.inf):
            player(min(next(sizes), count - totals.playouts), totals)
            totals.seconds = perf_counter() - started
            if progress and totals.seconds >= report_at:
                report_at = totals.seconds + REPORT_SECONDS
                progress(totals)
    except Outgrown:
        return playouts(machine, state, count, "native", seed, time, move_limit, progress)
    except KeyboardInterrupt:
        totals.interrupted = True
    return totals


@dataclass
class _Player:
    machine: Machine
    start: State
    dice: random.Random
    move_limit: int
    allowance: float  # the moves left before native code takes over

    def play(self, games: int, totals: Playouts) -> None:
        for _ in range(games):
            length, values = self._game()
            totals.shortest = min(totals.shortest, length) if totals.playouts else length
            totals.longest = max(totals.longest, length)
            totals.playouts += 1
            totals.moves += length
            if values is None:
                totals.unfinished += 1
                continue
            totals.utility = tuple(a + b for a, b in zip(totals.utility, values, strict=True))
            if values.count(max(values)) > 1:
                totals.draws += 1
            else:
                winner = values.index(max(values))
                totals.wins = tuple(won + (seat == winner) for seat, won in enumerate(totals.wins))

    def _game(self) -> tuple[int, list[float] | None]:
        machine, state = self.machine, self.start
        path: list[Move] = []
        try:
            while (turn := machine.turn(state)) != NOBODY:
                if len(path) == self.move_limit or not (moves := machine.moves(state)):
                    return len(path), None
                if turn == CHANCE:
                    moves, chances = zip(*machine.outcomes(state), strict=True)
                    move = self.dice.choices(moves, chances)[0]
                else:
                    move = self.dice.choice(moves)
                state = machine.result(state, move)
                path.append(move)
                self.allowance -= 1
                if self.allowance < 0:
                    raise Outgrown
            return len(path), [float(value) for value in machine.utilities(state)]
        except Outgrown:
            raise
        except Exception as error:
            raise Fault(path, state) from error
