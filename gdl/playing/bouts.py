"""One game of a match: all that it needs can be pickled, and it shares nothing with the others."""

from __future__ import annotations

import random
from collections.abc import Mapping
from dataclasses import dataclass
from time import perf_counter
from typing import Any

from gdl.game import State
from gdl.playing.agents import Agent, roll
from gdl.wording import Number


@dataclass(frozen=True, kw_only=True)
class Bout:
    start: State
    agents: tuple[str, ...]  # by seat
    options: Mapping[str, Any]  # of `gdl.solve`, for whatever an agent's name leaves open
    seed: int
    opening: int  # the players' first moves are random
    opening_seed: int  # the same for a whole rotation of the seats
    max_moves: int


@dataclass(frozen=True)
class Record:
    """How a bout went. Each tuple but `moves` is by seat."""

    moves: tuple[str, ...]
    finished: bool
    utilities: tuple[Number, ...]  # play that does not end is worth 0 to all
    turns: tuple[int, ...]
    seconds: tuple[float, ...]


def play_bout(bout: Bout) -> Record:
    """The moves depend on the argument alone, unless an agent plays against the clock."""
    state, players = bout.start, bout.start.game.players
    seeds, opener = random.Random(bout.seed), random.Random(bout.opening_seed)
    agents = [
        Agent(state.game, name, seeds.getrandbits(63), **bout.options) for name in bout.agents
    ]
    turns, seconds = [0] * len(players), [0.0] * len(players)
    moves: list[str] = []
    opening = bout.opening
    while not state.terminal and len(moves) < bout.max_moves:
        if state.chance:
            move = roll(state, bout.opening_seed if opening else bout.seed)
        elif opening:
            move, opening = opener.choice(state.legal), opening - 1
        else:
            seat, started = players.index(str(state.mover)), perf_counter()
            move = str(agents[seat].choose(state).move)
            turns[seat] += 1
            seconds[seat] += perf_counter() - started
        moves.append(move)
        state = state.play([move])
    utilities = tuple((state.utility or dict.fromkeys(players, 0)).values())
    return Record(tuple(moves), state.terminal, utilities, tuple(turns), tuple(seconds))
