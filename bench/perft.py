"""Counting chess moves: ours beside python-chess, in the same run.

Both count the last ply without playing it, and neither uses a table. python-chess stops at depth 4,
since rates are compared. Times are CPU seconds on one thread, without compiling; the median of 3.
"""

from __future__ import annotations

import statistics
from collections.abc import Callable
from time import process_time

import chess

import gdl

LEAVES = {4: 197_281, 6: 119_060_324}


def their_count(board: chess.Board, depth: int) -> int:
    if depth == 1:
        return board.legal_moves.count()
    total = 0
    for move in board.legal_moves:
        board.push(move)
        total += their_count(board, depth - 1)
        board.pop()
    return total


def rate(count: Callable[[int], int], depth: int) -> float:
    started = process_time()
    if count(depth) != LEAVES[depth]:
        raise SystemExit(f"a wrong count at depth {depth}")
    return LEAVES[depth] / (process_time() - started)


def main() -> None:
    game = gdl.load("chess")

    def our_count(depth: int) -> int:
        return gdl.perft(game, depth, engine="native")[-1]

    our_count(3)
    rounds = [
        (rate(our_count, 6), rate(lambda d: their_count(chess.Board(), d), 4)) for _ in range(3)
    ]
    ours, theirs = map(statistics.median, zip(*rounds, strict=True))
    print(f"chess perft 6: gdl {ours:,.0f}, python-chess {theirs:,.0f} leaves/s")
    print(f"{ours / theirs:.0f}x (target 100x)")


if __name__ == "__main__":
    main()
