"""Perft and playouts on a cluster."""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from time import perf_counter
from typing import TYPE_CHECKING

from gdl import search
from gdl.counting import perft_in_detail
from gdl.faults import explaining_faults
from gdl.game import State
from gdl.search.counting import MOST_DEPTH
from gdl.search.sampling import engine_for

if TYPE_CHECKING:
    from gdl.spreading.cluster import Cluster

_JOBS_PER_SLOT = 16  # so that the last job is a small part of the whole
_LEAST_DEPTH = 2  # that is worth sending
_PARTS = 1024  # of the playouts, whatever the workers, so that a seed always gives the same games
_SMALLEST_PART = 16
_JOB_SECONDS = 0.3


def perft(cluster: Cluster, root: State, depth: int, engine: str) -> search.Perft:
    """Count the first moves here, and have each state that they lead to counted once."""
    started, wanted = perf_counter(), _JOBS_PER_SLOT * max(len(cluster.slots()), 1)
    if not _LEAST_DEPTH < depth <= MOST_DEPTH or root.terminal:
        return perft_in_detail(root, depth, engine)
    ways: dict[State, Counter[str]] = {}  # to each state, by first move
    for label in root.legal:
        ways.setdefault(root.play([label]), Counter())[label] += 1
    counts = [len(root.legal)]
    while 0 < len(ways) < wanted and len(counts) < depth - _LEAST_DEPTH:
        further: dict[State, Counter[str]] = {}
        for state, firsts in ways.items():
            for label in state.legal:
                further.setdefault(state.play([label]), Counter()).update(firsts)
        ways = further
        counts.append(sum(firsts.total() for firsts in ways.values()))
    left, divide = depth - len(counts), dict.fromkeys(root.legal, 0)
    below, engines, states = [0] * left, {"reference"}, list(ways)
    size = -(-len(states) // wanted) or 1
    calls = ((states[at : at + size], left, engine) for at in range(0, len(states), size))
    parts = (part for some in cluster.map(_count, calls) for part in some)
    for firsts, part in zip(ways.values(), parts, strict=True):
        below = [sum_ + n * firsts.total() for sum_, n in zip(below, part.counts, strict=True)]
        for label, times in firsts.items():
            divide[label] += times * part.counts[-1]
        engines.add(part.engine)
    return search.Perft(counts + below, divide, min(engines), perf_counter() - started)


def _count(states: list[State], depth: int, engine: str) -> list[search.Perft]:
    found = []
    for state in states:
        found.append(perft_in_detail(state, depth, engine))
        engine = "native" if found[-1].engine == "native" else engine
    return found


def playouts(
    cluster: Cluster,
    state: State,
    count: int,
    engine: str,
    seed: int | None,
    time: float | None,
    progress: Callable[[search.Playouts], None],
) -> search.Playouts:
    """As `search.playouts`, in parts that each have a seed of their own."""
    machine, engine = state.game.machine, engine_for(count, engine)
    total = search.playouts(machine, state.values, min(count, 0), "reference", time=time)
    total.engine, seeds, started = engine, random.Random(seed), perf_counter()
    size = max(_SMALLEST_PART, -(-count // _PARTS))
    parts = [(min(size, count - at), seeds.getrandbits(63)) for at in range(0, count, size)]
    seconds = 0.0  # that the workers have taken

    def calls() -> Iterator[tuple[object, ...]]:
        while parts and (left := (time or math.inf) - (perf_counter() - started)) > 0:
            games = _JOB_SECONDS * total.playouts / seconds if seconds else 0
            many = max(1, min(int(games / size), len(parts) // len(cluster.slots() or [0])))
            some, parts[:] = parts[:many], parts[many:]
            yield state, some, engine, left

    try:
        for found in cluster.map(_play, calls()):
            for part in found:
                seconds += part.seconds
                total = _sum(total, part)
            total.seconds = perf_counter() - started
            progress(total)
    except KeyboardInterrupt:
        total.interrupted = True
    return total


def _play(
    state: State, parts: list[tuple[int, int]], engine: str, time: float
) -> list[search.Playouts]:
    machine, found = state.game.machine, []
    with explaining_faults(state):
        for count, seed in parts:
            limit = time if time < math.inf else None
            found.append(search.playouts(machine, state.values, count, engine, seed, limit))
            if (time := time - found[-1].seconds) <= 0:
                break
    return found


def _sum(a: search.Playouts, b: search.Playouts) -> search.Playouts:
    return replace(
        a,
        utility=tuple(map(sum, zip(a.utility, b.utility, strict=True))),
        wins=tuple(map(sum, zip(a.wins, b.wins, strict=True))),
        playouts=a.playouts + b.playouts,
        moves=a.moves + b.moves,
        shortest=min(a.shortest, b.shortest) if a.playouts else b.shortest,
        longest=max(a.longest, b.longest),
        draws=a.draws + b.draws,
        unfinished=a.unfinished + b.unfinished,
    )
