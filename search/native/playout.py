"""Playouts on the native engine. The loop is part of the compiled game, so there is no kernel."""

from __future__ import annotations

from typing import TYPE_CHECKING

from gdl.interpreter import abi
from gdl.interpreter.machine import Machine, Move, State
from gdl.search.errors import Fault
from gdl.search.native.layouts import WORD, game_function
from gdl.search.native.memory import Block

if TYPE_CHECKING:
    from gdl.search.sampling import Playouts


class NativePlayer:
    """Plays random games from one state."""

    def __init__(self, machine: Machine, state: State, seed: int, move_limit: int) -> None:
        self._machine, self._state, self._game = machine, state, machine.compiled()
        self._playout = game_function(self._game.address("playout"))
        self._start = Block(WORD * self._game.words)
        self._start.bytes[:] = self._game.pack(state)
        self._totals_end = abi.TOTALS + 2 * len(machine.traits.players)
        self._block = Block(WORD * (self._totals_end + self._game.words))
        words = self._block.words
        words[abi.SEED], words[abi.MOVE_LIMIT] = seed, move_limit
        words[abi.SHORTEST] = move_limit

    def play(self, games: int, totals: Playouts) -> None:
        """Play more games, and bring `totals` up to date."""
        words, end = self._block.words, self._totals_end
        if self._run(games) == abi.FAULT:
            raise self._fault()
        totals.playouts += games
        totals.moves, totals.unfinished = words[abi.MOVES], words[abi.UNFINISHED]
        totals.shortest, totals.longest = words[abi.SHORTEST], words[abi.LONGEST]
        totals.draws, totals.wins = words[abi.DRAWS], tuple(words[abi.TOTALS + 1 : end : 2])
        totals.utility = tuple(self._block.doubles[abi.TOTALS : end : 2])

    def replay(self, path: list[Move]) -> Fault:
        """The fault in the first game, which is known to have one, after the moves of `path`."""
        self._run(1)
        fault = self._fault()
        return Fault([*path, *fault.path], fault.state)

    def _run(self, games: int) -> int:
        self._block.words[abi.GAMES] = games
        return self._playout(self._start.address, self._block.address)

    def _fault(self) -> Fault:
        """Find the faulty game's moves by playing it again, one move further each time."""
        machine, words, state = self._machine, self._block.words, self._state
        seed, path = words[abi.SEED], list[Move]()
        for length in range(1, words[abi.MOVES] + 1):
            words[abi.SEED], words[abi.MOVE_LIMIT] = seed, length
            self._run(1)
            reached = self._game.unpack(bytes(self._block.bytes[WORD * self._totals_end :]))
            move = _move_between(machine, state, reached)
            if move is None:
                break
            path.append(move)
            state = reached
        return Fault(path, state)


def _move_between(machine: Machine, state: State, reached: State) -> Move | None:
    """`None` if there is none, or if the rules go wrong first, in which case the fault is here."""
    try:
        return next(move for move in machine.moves(state) if machine.result(state, move) == reached)
    except Exception:
        return None
