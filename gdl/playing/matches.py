"""Agents against each other, with their seats rotated."""

from __future__ import annotations

import random
import threading
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, combinations, cycle, islice, permutations
from typing import TYPE_CHECKING, Any

from gdl.game import Game, State, starting_state
from gdl.moves import Moves
from gdl.playing.agents import Agent, roll
from gdl.playing.bouts import Bout, Record, play_bout
from gdl.playing.standings import Match, Seating
from gdl.results import Interrupted
from gdl.search import SearchError
from gdl.spreading import AnyCluster, joined

if TYPE_CHECKING:
    from gdl.spreading.cluster import Cluster

GAMES = 100
MAX_MOVES = 5000
SECONDS = 0.1  # for each move of an agent that is given no limit
_MEMORY = 256 << 20  # for each agent
_COMPILING_SECONDS = 300
_JOBS_PER_SLOT, _MOST_IN_A_JOB = 16, 50  # on a cluster
_MOST_ORDERS = 4  # at a larger table, only the seats are rotated and the neighbours stay


def match(
    game: Game | State,
    agents: Sequence[str],
    games: int | None = None,
    *,
    moves: Moves = (),
    seed: int | None = None,
    opening: int = 0,
    max_moves: int = MAX_MOVES,
    time: float | None = None,
    engine: str = "auto",
    threads: int | None = None,
    memory: int | None = None,
    cluster: AnyCluster = None,
    progress: Callable[[Match], None] | None = None,
) -> Match:
    """Play `agents`, such as `["alphabeta:depth=4", "random"]`, from the state after `moves`.

    The last agent fills any seats that are left, and with more agents than seats all meet all.
    `time` is for a move of an agent without a limit of its own. `progress` follows each game.
    """
    start = starting_state(game, moves)
    names = [agents] if isinstance(agents, str) else list(agents)
    for name, count, least in (
        ("games", 1 if games is None else games, 1),
        ("opening", opening, 0),
        ("max_moves", max_moves, 1),
    ):
        if not isinstance(count, int) or count < least:
            raise SearchError(f"{name} must be a whole number, {least} or more, not {count!r}")
    if start.game.machine.traits.puzzle:
        raise SearchError("a puzzle has no opponents; `gdl explain --compare` compares its solvers")
    if start.terminal:
        raise SearchError("the game is over before the match begins; give fewer moves")
    if not names:
        raise SearchError("a match needs agents, such as alphabeta:depth=4 and random")
    options = {
        "time": SECONDS if time is None else time,
        "engine": "native" if engine == "auto" else engine,  # `auto` would start each game slowly
        "threads": threads or 1,
        "memory": memory or _MEMORY,
    }
    _warm_up([Agent(start.game, name, 0, **options) for name in dict.fromkeys(names)], start)
    seats = len(start.game.players)
    names += names[-1:] * (seats - len(names))
    rotation = list(_seatings(len(names), seats))
    seed = random.getrandbits(31) if seed is None else seed
    so_far = Match(start, tuple(names), seed, len(rotation))
    count = games or GAMES + -GAMES % len(rotation)
    bouts = (
        Bout(
            start=start,
            agents=tuple(names[entrant] for entrant in rotation[number % len(rotation)]),
            options=options,
            seed=_derived(seed, "game", number),
            opening=opening,
            opening_seed=_derived(seed, "opening", number // len(rotation)),
            max_moves=max_moves,
        )
        for number in range(count)
    )
    try:
        with joined(cluster) as workers:
            records = _spread(workers, bouts, count) if workers else map(play_bout, bouts)
            for seating, record in zip(cycle(rotation), records):
                so_far._played.append((seating, record))
                if progress:
                    progress(so_far)
    except KeyboardInterrupt:
        raise Interrupted(so_far) from None
    return so_far


def _warm_up(agents: list[Agent], state: State) -> None:
    """Have each agent's code compiled before the first game, so that none plays it in Python."""
    while state.chance and len(state.history) < MAX_MOVES:
        state = state.play([roll(state, 0)])
    earlier = set(threading.enumerate())
    for agent in agents if not (state.terminal or state.chance) else ():
        if agent.is_timed:
            agent.choose(state)
    for compiler in set(threading.enumerate()) - earlier:
        if not compiler.daemon:
            compiler.join(_COMPILING_SECONDS)


def _spread(cluster: Cluster, bouts: Iterator[Bout], count: int) -> Iterator[Record]:
    """The records in order. Bouts travel in bundles, since one may take less than a message."""
    size = min(_MOST_IN_A_JOB, 1 + count // (_JOBS_PER_SLOT * max(len(cluster.slots()), 1)))
    bundles = iter(lambda: list(islice(bouts, size)), [])
    return chain.from_iterable(cluster.map(_play_bundle, zip(bundles)))


def _play_bundle(bouts: list[Bout]) -> list[Record]:
    for name in {name for bout in bouts for name in bout.agents}:
        _warm_up_once(bouts[0].start, name, **bouts[0].options)
    return list(map(play_bout, bouts))


@lru_cache(maxsize=64)
def _warm_up_once(state: State, name: str, **options: Any) -> None:
    """On a worker, which may not have compiled the game yet."""
    _warm_up([Agent(state.game, name, 0, **options)], state)


def _seatings(entrants: int, seats: int) -> Iterator[Seating]:
    """Who sits where, so that each entrant has every seat equally often."""
    for first, *others in combinations(range(entrants), seats):
        for order in permutations(others) if seats <= _MOST_ORDERS else [tuple(others)]:
            table = (first, *order)
            yield from (table[turn:] + table[:turn] for turn in range(seats))


def _derived(seed: int, purpose: str, number: int) -> int:
    return random.Random(f"{seed} {purpose} {number}").getrandbits(63)
