"""Solve Pascal Pons's Connect Four test sets with gdl and with BitBully, and compare the times.

    python bench/solving.py FOLDER [--sets Test_L2_R2 ...] [--limit N] [--repeat N]

FOLDER holds the sets, which are published at blog.gamesolver.org. Without it, positions come from
seeded random play, and BitBully's scores are taken as the truth. Every score is checked.

Times are CPU seconds on one thread, without an opening book, and leave out compiling and setting
up the positions. Each solver keeps its table through a set. Ours include finding the best line.
"""

from __future__ import annotations

import argparse
import random
import statistics
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from time import process_time

from bitbully import bitbully_core

import gdl
from gdl.interpreter.machine import Machine, State
from gdl.search import Options, Solution, Solver

CELLS = 42
Timed = tuple[float, list[int]]


def play(machine: Machine, columns: str) -> State:
    state = machine.initial
    for column in columns:
        move = next(move for move in machine.moves(state) if move.label == column)
        state = machine.result(state, move)
    return state


def random_positions(machine: Machine, count: int, discs: int = 16) -> list[str]:
    """Positions from random play that never allows a win in one move."""
    dice, positions = random.Random(0), list[str]()
    while len(positions) < count:
        state, columns = machine.initial, ""
        while len(columns) < discs:
            after = {move.label: machine.result(state, move) for move in machine.moves(state)}
            quiet = [
                column
                for column, child in after.items()
                if not any(
                    machine.is_terminal(machine.result(child, reply))
                    for reply in machine.moves(child)
                )
            ]
            if not quiet:
                break
            columns += dice.choice(quiet)
            state = after[columns[-1]]
        else:
            positions.append(columns)
    return positions


def score(solution: Solution, discs: int) -> int:
    """Pons's score: 22 less the winner's discs at the end. Only its sign, without `plies`."""
    assert solution.proven and solution.value, solution.note
    sign = int(solution.value[solution.mover])
    if solution.plies is None:
        return sign
    return sign * (CELLS // 2 + 1 - (discs + solution.plies + 1) // 2)


def ours(machine: Machine, positions: list[str], *, shortest: bool) -> Timed:
    solver = Solver(machine, Options(engine="native", shortest=shortest, threads=1))
    solver.solve(play(machine, "121212"))  # compiles
    states = [play(machine, columns) for columns in positions]
    started = process_time()
    solutions = [solver.solve(state) for state in states]
    seconds = process_time() - started
    return seconds, [score(s, len(c)) for s, c in zip(solutions, positions, strict=True)]


def bitbully(positions: list[str]) -> Timed:
    solver = bitbully_core.BitBullyCore()
    boards = [bitbully_core.BoardCore() for _ in positions]
    for board, columns in zip(boards, positions, strict=True):
        board.setBoard([int(column) - 1 for column in columns])
    started = process_time()
    scores = [solver.mtdf(board, 0) for board in boards]
    return process_time() - started, scores


def compare(
    machine: Machine, name: str, positions: list[str], truth: list[int] | None, repeat: int
) -> int:
    """Print one set's times. Gives the number of wrong scores."""
    solvers: dict[str, Callable[[], Timed]] = {
        "BitBully, exact": partial(bitbully, positions),
        "gdl, win/draw/loss": partial(ours, machine, positions, shortest=False),
        "gdl, shortest": partial(ours, machine, positions, shortest=True),
    }
    rounds = [[solver() for solver in solvers.values()] for _ in range(repeat)]
    exact = truth or rounds[0][0][1]
    signs = [(each > 0) - (each < 0) for each in exact]
    peer, mistakes = statistics.median(timed[0][0] for timed in rounds), 0
    print(f"{name}: {len(positions)} positions")
    for label, runs, expected in zip(
        solvers, zip(*rounds, strict=True), (exact, signs, exact), strict=True
    ):
        seconds = statistics.median(seconds for seconds, _ in runs)
        wrong = sum(a != b for _, found in runs for a, b in zip(found, expected, strict=True))
        print(f"  {label:20}{seconds:9.3f} s{seconds / peer:8.2f} x{wrong:6} wrong", flush=True)
        mistakes += wrong
    return mistakes


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", nargs="?", type=Path, help="where Pons's test sets are")
    parser.add_argument("--sets", nargs="+", default=["Test_L3_R1", "Test_L2_R1", "Test_L2_R2"])
    parser.add_argument("--limit", type=int, help="positions from each set")
    parser.add_argument("--repeat", type=int, default=1, help="runs, of which the median is shown")
    given = parser.parse_args()
    machine = gdl.load("connect_four").machine
    if given.folder is None:
        positions = random_positions(machine, given.limit or 200)
        return bool(compare(machine, "random play", positions, None, given.repeat))
    mistakes = 0
    for name in given.sets:
        try:
            words = (given.folder / name).read_text().split()
        except OSError as error:
            parser.error(str(error))
        positions, truth = words[::2][: given.limit], [int(w) for w in words[1::2][: given.limit]]
        mistakes += compare(machine, name, positions, truth, given.repeat)
    return bool(mistakes)


if __name__ == "__main__":
    sys.exit(main())
