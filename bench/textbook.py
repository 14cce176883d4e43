"""Solving tic-tac-toe and late Connect Four positions: ours beside easyAI, in the same run.

easyAI is textbook Python: negamax with alpha-beta and a table, on its own games. Every value is
compared. Times are CPU seconds on one thread, without compiling.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from time import process_time
from typing import Any

from easyAI import Negamax, TranspositionTable
from easyAI.games import ConnectFour, TicTacToe
from solving import random_positions

import gdl


class KeyedConnectFour(ConnectFour):
    def ttentry(self) -> bytes:
        return bytes(self.board.tobytes())


class KeyedTicTacToe(TicTacToe):
    def ttentry(self) -> tuple[int, ...]:
        return tuple(self.board)


def their_value(game: Any, columns: str, plies: int) -> int:
    for column in columns:
        game.make_move(int(column) - 1)
        game.switch_player()
    search = Negamax(plies, tt=TranspositionTable())
    search(game)
    return int(math.copysign(1, search.alpha)) if search.alpha else 0


def compare(name: str, theirs: type, positions: Sequence[str], cells: int) -> None:
    started = process_time()
    expected = [their_value(theirs([None, None]), moves, cells - len(moves)) for moves in positions]
    peer, game = process_time() - started, gdl.load(name)
    print(f"{name}, {len(positions)} positions\n  {'easyAI':16}{peer:9.3f} s")
    for engine in ("reference", "native"):
        states = [game.initial.play(moves) for moves in positions]
        gdl.solve(states[0], engine=engine, threads=1)  # compiles
        started = process_time()
        results = [gdl.solve(state, engine=engine, threads=1) for state in states]
        seconds = process_time() - started
        if [result.value[result.mover] for result in results] != expected:
            raise SystemExit(f"the {engine} engine and easyAI disagree")
        print(f"  {'gdl, ' + engine:16}{seconds:9.3f} s{peer / seconds:9.1f}x as fast")


def main() -> None:
    compare("tic_tac_toe", KeyedTicTacToe, [""], 9)
    late = random_positions(gdl.load("connect_four").machine, 5, discs=28)
    compare("connect_four", KeyedConnectFour, late, 42)


if __name__ == "__main__":
    main()
