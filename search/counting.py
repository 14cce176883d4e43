"""Perft: how many lines of play there are of each length."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from gdl.interpreter.machine import Machine, Move, State
from gdl.search.errors import Fault, SearchError
from gdl.search.options import Options
from gdl.search.run import NOT_FAULTS, Outgrown, Run, blaming

MOST_DEPTH = 1_000_000


@dataclass(frozen=True)
class Perft:
    """Move counts. Chance outcomes count as moves, and a line that has ended counts no further."""

    counts: list[int]  # from depth 1
    divide: dict[str, int]  # the last count, by first move
    engine: str
    seconds: float


def perft(machine: Machine, state: State, depth: int, engine: str = "auto") -> Perft:
    """Count the lines of play from `state`, up to `depth` moves long."""
    run = Run(machine, Options(engine=engine, depth=depth))
    if depth > MOST_DEPTH:
        raise SearchError(f"depth must be at most {MOST_DEPTH:,}")
    if engine != "native":
        run.on_trial = engine == "auto"
        with suppress(Outgrown):
            return _divide(run, state, depth, "reference", partial(_count, run))
        run.on_trial = False
    from gdl.search.native.perft import Counter

    counter = Counter(run)
    run.start(run.solution)  # compiling is not counted
    return _divide(run, state, depth, "native", counter.count)


def _divide(
    run: Run, state: State, depth: int, engine: str, count: Callable[[State, int], list[int]]
) -> Perft:
    machine, counts, divide = run.machine, [0] * depth, {}
    with blaming((), state):
        for move in machine.moves(state) if depth and not machine.is_terminal(state) else ():
            below = [1]
            if depth > 1:
                child = machine.result(state, move)
                with blaming((move,), child):
                    below += count(child, depth - 1)
            counts = [total + part for total, part in zip(counts, below, strict=True)]
            divide[move.label] = below[-1]
    run.finish()
    return Perft(counts, divide, engine, run.solution.seconds)


def _count(run: Run, root: State, depth: int) -> list[int]:
    machine, counts = run.machine, [0] * depth
    path: list[Move] = []
    waiting: list[tuple[int, State, Move]] = []
    state = root
    try:
        while True:
            run.solution.nodes += 1
            run.tick()
            moves = () if machine.is_terminal(state) else machine.moves(state)
            counts[len(path)] += len(moves)
            if len(path) + 1 < depth:
                waiting += [(len(path), state, move) for move in reversed(moves)]
            if not waiting:
                return counts
            ply, state, move = waiting.pop()
            del path[ply:]
            state = machine.result(state, move)
            path.append(move)
    except NOT_FAULTS:
        raise
    except Exception as error:
        raise Fault(path, state) from error
