"""The cost of search on sliding puzzles, beside Russell and Norvig's table and plain Python.

    python bench/puzzles.py [--count N] [--fifteens N]

The table's positions are drawn evenly from all those at each distance from the goal. Times are CPU
seconds and leave out compiling. Every cost is checked. The exit status is 1 if A* expands more
nodes than the book says.
"""

from __future__ import annotations

import argparse
import math
import random
import sys
from collections.abc import Iterator
from statistics import fmean
from time import process_time

import gdl
from gdl.solving import SolveOptions, Solver

Tiles = tuple[int, ...]

COLUMNS: dict[str, SolveOptions] = {
    "ids, tree search": {"algorithm": "ids", "tree_search": True},
    "A*, misplaced": {"algorithm": "astar", "heuristic": "misplaced"},
    "A*, manhattan": {"algorithm": "astar", "heuristic": "manhattan"},
}
# Mean nodes, from Artificial Intelligence: A Modern Approach. It gives none for ids at depth 24.
BOOK = {12: (3_644_035, 227, 73), 24: (None, 39_135, 1_641)}


def slides(tiles: Tiles) -> Iterator[Tiles]:
    gap, size = tiles.index(0), math.isqrt(len(tiles))
    for place in beside(gap, size):
        moved = list(tiles)
        moved[gap], moved[place] = moved[place], 0
        yield tuple(moved)


def beside(place: int, size: int) -> list[int]:
    return [other for other in range(size * size) if distance(place, other, size) == 1]


def distance(a: int, b: int, size: int) -> int:
    return abs(a // size - b // size) + abs(a % size - b % size)


def position(game: gdl.Game, tiles: Tiles) -> gdl.State:
    size = math.isqrt(len(tiles))
    rows = (" ".join(map(str, tiles[at : at + size])) for at in range(0, len(tiles), size))
    return game.position("tile: |\n  " + "\n  ".join(rows))


def levels() -> Iterator[set[Tiles]]:
    """The eight puzzle's positions, by their distance from the goal."""
    before, level = set[Tiles](), {tuple(range(9))}
    while level:
        yield level
        before, level = level, {after for tiles in level for after in slides(tiles)} - before


def search_costs(count: int) -> bool:
    game, dice, within = gdl.load("eight_puzzle"), random.Random(0), True
    solvers = {name: Solver(game, engine="native", **options) for name, options in COLUMNS.items()}
    print(f"Eight puzzle: mean nodes over {count} positions")
    print(f"{'depth':>5}  {'search':<16} {'expanded':>10} {'generated':>10} {'the book':>10}")
    for depth, level in enumerate(levels()):
        for (name, solver), figure in zip(solvers.items(), BOOK.get(depth, ()), strict=False):
            if figure is None:
                continue
            chosen = dice.sample(sorted(level), min(count, len(level)))
            results = [solver.solve(position(game, tiles)) for tiles in chosen]
            assert all(result.cost == depth for result in results)
            expanded, made = fmean(r.expanded for r in results), fmean(r.nodes for r in results)
            print(f"{depth:>5}  {name:<16} {expanded:>10,.0f} {made:>10,.0f} {figure:>10,}")
            within &= expanded <= figure
    return within


def plain_idastar(start: Tiles) -> int:
    """The peer: IDA* written for this one puzzle, with Manhattan distance kept up move by move."""
    tiles, near = list(start), [beside(place, 4) for place in range(16)]
    away = [[distance(tile, place, 4) for place in range(16)] for tile in range(16)]

    def reaches(gap: int, last: int, h: int, left: int) -> bool:
        for place in near[gap]:
            tile = tiles[place]
            after = h + away[tile][gap] - away[tile][place]
            if place != last and after < left:
                tiles[gap] = tile
                if after == 0 or reaches(place, gap, after, left - 1):
                    return True
                tiles[place] = tile
        return False

    bound = h = sum(away[tile][place] for place, tile in enumerate(start) if tile)
    while not reaches(start.index(0), -1, h, bound):
        bound += 2
    return bound


def scrambles(count: int) -> Iterator[tuple[Tiles, float, int]]:
    """Fifteen puzzles of 44 to 46 moves from seeded walks, with the peer's time and length."""
    dice = random.Random(0)
    while count:
        walk = [tuple(range(16))]
        for _ in range(56):
            walk.append(dice.choice([t for t in slides(walk[-1]) if t not in walk[-2:]]))
        started = process_time()
        length = plain_idastar(walk[-1])
        if 44 <= length <= 46:
            count -= 1
            yield walk[-1], process_time() - started, length


def fifteen(count: int) -> None:
    game = gdl.load("sliding_puzzle", size=4)
    solvers = [Solver(game, algorithm=name, engine="native") for name in ("idastar", "astar")]
    for solver in solvers:
        solver.solve(game.initial)
    print("\nFifteen puzzle: seconds")
    print(f"{'moves':>5} {'IDA* expands':>13} {'IDA*':>7} {'A*':>7} {'Python':>7} {'ratio':>6}")
    for tiles, peer, length in scrambles(count):
        seconds, results = [], []
        for solver in solvers:
            started = process_time()
            results.append(solver.solve(position(game, tiles)))
            seconds.append(process_time() - started)
        assert all(result.cost == length for result in results)
        times = " ".join(f"{each:>7.2f}" for each in (*seconds, peer))
        print(f"{length:>5} {results[0].expanded:>13,} {times} {peer / seconds[0]:>5.1f}x")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--count", type=int, default=100, help="eight puzzles at each depth")
    parser.add_argument("--fifteens", type=int, default=5, help="fifteen puzzles")
    arguments = parser.parse_args()
    within = search_costs(arguments.count)
    fifteen(arguments.fifteens)
    return 0 if within else 1


if __name__ == "__main__":
    sys.exit(main())
