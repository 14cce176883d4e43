"""Quick games between players who weigh the features differently, with no recompiling."""

from __future__ import annotations

import ctypes
import random
from collections.abc import Callable, Sequence
from operator import mul
from typing import TypeAlias

from gdl.interpreter.abi import AMOUNT, FAULT, STATE
from gdl.interpreter.machine import CHANCE, NOBODY, Machine, State
from gdl.search.errors import Fault
from gdl.search.native.layouts import WORD, game_function
from gdl.search.native.memory import Block
from gdl.search.run import is_duel

Weights: TypeAlias = Sequence[float]
Watcher: TypeAlias = Callable[[int, list[float]], None]
"""Is given the mover, and each player's features in turn, before every move."""

_OPENING_MOVES = 4  # these are random, so that games differ
_SLIPS = 0.05  # and so is this share of the others
_LOOPING_MOVES = 600  # a longer game counts as endless, which is worth 0, if a state has repeated
_MOST_MOVES = 20_000  # or else if it is longer than this
_LAYERS = 3  # of chance in a row: the search averages over them, and estimates what follows


class _Broken(Exception):
    """A rule error. `args[0]` lists the moves that led to it by number, the last one first."""


class Ring:
    """Plays games from one state. Each player looks `depth` moves ahead by plain max-n."""

    def __init__(self, machine: Machine, start: State, depth: int) -> None:
        self._machine, self._start, self._depth = machine, start, depth
        self._game = game = machine.compiled()
        self._turn, self._expand, self._features = (
            game_function(game.address(name)) for name in ("turn", "expand", "features")
        )
        traits = machine.traits
        self._players, self._width = len(traits.players), len(traits.features)
        self._mirrored, self._squashed = is_duel(traits), traits.win_or_lose
        self._stride = WORD * (STATE + game.words)
        self._levels: list[Block] = []  # the records at each ply of a search
        self._state = Block(WORD * game.words)
        self._out = Block(WORD * self._players * self._width)

    def features(self, state: State) -> list[float]:
        """Each player's features in turn."""
        self._state.bytes[:] = self._game.pack(state)
        try:
            return self._read_features(self._state.address)
        except _Broken:
            raise Fault((), state) from None

    def play(
        self, seats: Sequence[Weights], seed: int, watch: Watcher | None = None
    ) -> list[float]:
        """The utilities at the end of one game."""
        dice, played, state = random.Random(seed), list[int](), self._state.address
        self._state.bytes[:] = self._game.pack(self._start)
        opening, seen = _OPENING_MOVES, set[bytes]()
        try:
            while (turn := self._turn_at(state)) != NOBODY:
                seen.add(bytes(self._state.bytes))
                if len(played) >= (_MOST_MOVES if len(seen) > len(played) else _LOOPING_MOVES):
                    return [0.0] * self._players
                children, chances = self._children(state, 0)
                luck = dice.random()
                if turn == CHANCE:
                    number = dice.choices(range(len(children)), chances)[0]
                else:
                    if watch:
                        watch(turn, self._read_features(state))
                    opening -= 1
                    random_move = opening >= 0 or luck < _SLIPS
                    best = (
                        range(len(children)) if random_move else self._best(children, turn, seats)
                    )
                    number = best[int(dice.random() * len(best))]
                played.append(number)
                ctypes.memmove(state, children[number], len(self._state.bytes))
        except _Broken as broken:
            raise self._fault([*played, *reversed(broken.args[0])]) from None
        return list(self._out.doubles[: self._players])

    def _best(self, children: range, turn: int, seats: Sequence[Weights]) -> Sequence[int]:
        worth = [v[turn] for v in self._values(children, seats[turn], self._depth - 1, 1, _LAYERS)]
        most = max(worth)
        return [number for number, value in enumerate(worth) if value == most]

    def _values(
        self, states: range, weights: Weights, depth: int, ply: int, layers: int
    ) -> list[list[float]]:
        found: list[list[float]] = []
        try:
            for state in states:
                turn = self._turn_at(state)
                if turn == NOBODY:
                    found.append(list(self._out.doubles[: self._players]))
                elif (layers if turn == CHANCE else depth) == 0:
                    found.append(self._estimate(state, weights))
                elif turn == CHANCE:
                    children, chances = self._children(state, ply)
                    below = self._values(children, weights, depth, ply + 1, layers - 1)
                    found.append([sum(map(mul, chances, c)) for c in zip(*below, strict=True)])
                else:
                    children, _ = self._children(state, ply)
                    below = self._values(children, weights, depth - 1, ply + 1, _LAYERS)
                    found.append(max(below, key=lambda values: values[turn]))
        except _Broken as broken:
            broken.args[0].append(len(found))
            raise
        return found

    def _estimate(self, state: int, weights: Weights) -> list[float]:
        features, seats = self._read_features(state), 1 if self._mirrored else self._players
        totals = [sum(map(mul, weights, features[seat * self._width :])) for seat in range(seats)]
        if self._squashed:
            totals = [total / (1 + abs(total)) for total in totals]
        return [totals[0], -totals[0]] if self._mirrored else totals

    def _turn_at(self, state: int) -> int:
        return _checked(self._turn(state, self._out.address))

    def _read_features(self, state: int) -> list[float]:
        _checked(self._features(state, self._out.address))
        return list(self._out.doubles)

    def _children(self, state: int, ply: int) -> tuple[range, list[float]]:
        """The addresses of the states that follow, and at a chance event their probabilities."""
        if ply == len(self._levels):
            self._levels.append(Block(self._stride * self._game.most_moves))
        block = self._levels[ply]
        size = self._stride * _checked(self._expand(state, block.address))
        first = block.address + WORD * STATE
        chances = list(block.doubles[AMOUNT : size // WORD : self._stride // WORD])
        return range(first, first + size, self._stride), chances

    def _fault(self, numbers: list[int]) -> Fault:
        path, state = [], self._start
        for number in numbers:
            path.append(self._machine.moves(state)[number])
            state = self._machine.result(state, path[-1])
        return Fault(path, state)


def _checked(result: int) -> int:
    if result == FAULT:
        raise _Broken([])
    return result
