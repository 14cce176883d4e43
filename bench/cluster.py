"""Time two one-thread Dask workers against one, on a batch and on one hard position.

    python bench/cluster.py [--batch FILE] [--repeat N]

The batch is of Connect Four, from a file or from seeded random play. The hard positions are Connect
Four after 4444, Kalah with three seeds to a pit, and Othello after 40 seeded random moves.
Times are wall clock, on a cluster that is already up and has compiled the game, with empty tables.
A lone worker is never interrupted to share, so it searches as `gdl solve --threads 1` does. Answers
are compared.

The times for 16 and 256 workers are a PROJECTION from recorded job sizes, not a measurement.
"""

from __future__ import annotations

import argparse
import heapq
import random
import statistics
import sys
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter

import gdl
from gdl.search import Options, Solution
from gdl.search.splitting.foreman import Pace
from gdl.search.splitting.jobs import Report, Worker
from gdl.search.splitting.proof import Key, Offer, Proof
from gdl.spreading import joined, solving
from gdl.spreading.cluster import Cluster

CROWDS = (16, 256)
FINE = Pace(least=0.02, first=0.1, share=0, most=0.1)  # as a crowd of idle workers would force
LATENCY = 0.02  # seconds for a job to go out and its report to come back


@dataclass
class Timing:
    seconds: float
    answers: list[Solution]

    @property
    def nodes(self) -> int:
        return sum(answer.nodes for answer in self.answers)


def random_states(game: gdl.Game, count: int, moves: int, seed: int = 0) -> list[gdl.State]:
    dice, states = random.Random(seed), list[gdl.State]()
    while len(states) < count:
        state = game.initial
        while len(state.history) < moves and not state.terminal:
            state = state.play(dice.choice(state.legal))
        states += [] if state.terminal else [state]
    return states


def timed(cluster: Cluster, states: Sequence[gdl.State]) -> Timing:
    started = perf_counter()
    with solving.LongSolver(states[0], Options(engine="native"), None, None, cluster) as solver:
        solver.expect(states)
        answers = [solver.solution(state) for state in states]
        return Timing(perf_counter() - started, answers)


def recorded(cluster: Cluster, state: gdl.State) -> list[tuple[Offer, float]]:
    """The jobs of a finely split solve, and the seconds that each took."""
    jobs, take, pace = list[tuple[Offer, float]](), Proof.take, solving.PACE

    def noting(proof: Proof, offer: Offer, worker: Worker, report: Report) -> None:
        jobs.append((offer, report.seconds))
        take(proof, offer, worker, report)

    Proof.take, solving.PACE = noting, FINE
    try:
        timed(cluster, [state])
    finally:
        Proof.take, solving.PACE = take, pace
    return jobs


def longest_chain(jobs: list[tuple[Offer, float]]) -> float:
    """The seconds of the jobs that must wait for one another, however many workers there are.

    The moves of a state go side by side if all of them failed, and otherwise one after another.
    """
    own, parts = defaultdict[Key, float](float), defaultdict[Key | None, dict[Key, None]](dict)
    for offer, seconds in jobs:
        own[offer.key] += seconds + LATENCY
        for whole, part in zip((None, *offer.above), (*offer.above, offer.key), strict=True):
            parts[whole][part] = None

    def chain(key: Key) -> float:
        node, goal = key
        chains = [chain(part) for part in parts[key] if part != key]
        all_failed = goal is not None and (node.lower >= goal) != (node.turn == 0)
        return own[key] + (max(chains, default=0) if all_failed else sum(chains))

    return sum(map(chain, parts[None]))


def in_turn(sizes: list[float], workers: int) -> float:
    """When the last of some lines ends, if each goes to the first worker that is idle."""
    ends = [0.0] * workers
    for size in sizes:
        heapq.heapreplace(ends, ends[0] + size)
    return max(ends) + LATENCY


def compare(name: str, one: list[Timing], two: list[Timing]) -> bool:
    first, second = (statistics.median(run.seconds for run in runs) for runs in (one, two))
    extra = statistics.median(run.nodes for run in two) / one[0].nodes
    same = len({tuple(answer.value for answer in run.answers) for run in one + two}) == 1
    print(
        f"{name}: one worker {first:.1f} s, two {second:.1f} s: {first / second:.2f} x, "
        f"with {extra:.2f} x the nodes{'' if same else '; THE ANSWERS DIFFER'}",
        flush=True,
    )
    return same


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--batch", type=Path, help="the first word of each line is a move list")
    parser.add_argument("--repeat", type=int, default=1, help="runs, of which the median is shown")
    given = parser.parse_args()
    game, othello, kalah = gdl.load("connect_four"), gdl.load("othello"), gdl.load("kalah", seeds=3)
    if given.batch:
        batch = [game.play(line.split()[0]) for line in given.batch.read_text().splitlines()]
    else:
        batch = random_states(game, 500, moves=12)
    hard = "Othello, 40 moves on"
    tasks = {
        f"batch of {len(batch)}": batch,
        "Connect Four, 4444": [game.play("4444")],
        "Kalah, 3 seeds": [kalah.initial],
        hard: random_states(othello, 1, moves=40, seed=1),
    }
    with joined("local:1") as one, joined("local:2") as two:
        assert one and two
        for cluster in (one, two):
            timed(cluster, random_states(game, 8, moves=20))  # compiles
            timed(cluster, random_states(othello, 8, moves=48))
            timed(cluster, random_states(kalah, 8, moves=24))
        same, sizes = True, list[float]()
        for name, states in tasks.items():
            runs = [(timed(one, states), timed(two, states)) for _ in range(given.repeat)]
            same &= compare(name, *map(list, zip(*runs, strict=True)))
            sizes = sizes or [answer.seconds for answer in runs[0][0].answers]
        jobs = recorded(two, tasks[hard][0])
    work, chain = sum(seconds + LATENCY for _, seconds in jobs), longest_chain(jobs)
    print("PROJECTION from recorded job sizes; it leaves out the further loss of table hits")
    print(f"  {hard}: {len(jobs)} jobs, {work:.1f} s, longest chain {chain:.1f} s")
    for workers in CROWDS:
        print(
            f"  {workers:3} workers: batch {in_turn(sizes, workers):.1f} s (no line split), "
            f"position {chain + (work - chain) / workers:.1f} s"
        )
    return not same


if __name__ == "__main__":
    sys.exit(main())
