"""The state machine, played by the compiled code. It is how the two back ends are compared."""

from __future__ import annotations

import ctypes
import struct
import threading
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

from gdl.interpreter import abi
from gdl.interpreter.errors import RuleError
from gdl.interpreter.machine import NOBODY, Exact, Machine, Move, State
from gdl.interpreter.native.compiled import CompiledGame
from gdl.interpreter.native.optimisations import Optimisations
from gdl.interpreter.native.records import binding_words
from gdl.interpreter.native.values import decode
from gdl.interpreter.reference import ReferenceMachine
from gdl.interpreter.traits import simplest
from gdl.lang.rules import Named, Rules


def _exact(value: float, denominator: int | None = None) -> Exact:
    """The simple fraction that a double stands for."""
    return simplest(Fraction(value).limit_denominator(denominator or 10**7))


class NativeMachine(Machine):
    """The reference back end supplies the initial state and labels, and explains faults.

    Numbers pass through doubles, so those that are not simple fractions are only close.
    """

    def __init__(self, rules: Rules, optimisations: Optimisations | None = None) -> None:
        self.rules = rules
        self._reference = ReferenceMachine(rules)
        self._code = CompiledGame(rules, optimisations)
        self.traits, self.initial = self._reference.traits, self._reference.initial
        self._buffers = threading.local()
        self._moves = lru_cache(maxsize=64)(self._list_moves)
        self._records = lru_cache(maxsize=64)(self._list_records)

    def __reduce__(self) -> tuple[type[NativeMachine], tuple[Rules, Optimisations]]:
        return type(self), (self.rules, self._code.optimisations)

    def compiled(self) -> CompiledGame:
        return self._code

    def _call(
        self, function: str, state: State, words: int, replay: Callable[[], object]
    ) -> tuple[int, Any]:
        buffer = getattr(self._buffers, "words", ())
        if len(buffer) <= words:
            buffer = self._buffers.words = (ctypes.c_int64 * (words + 1))()
        result = self._code.call(function, state, buffer)
        if result == abi.FAULT:
            replay()
            raise RuleError("native-limit", "a fraction here needs more than 64 bits")
        return result, buffer

    def _doubles(
        self, function: str, state: State, count: int, replay: Callable[[], object]
    ) -> tuple[float, ...]:
        return struct.unpack_from(f"{count}d", self._call(function, state, count, replay)[1])

    def _replay_turn(self, state: State) -> None:
        if self._reference.is_terminal(state):
            self._reference.utilities(state)

    def turn(self, state: State) -> int:
        return self._call("turn", state, len(self.rules.players), lambda: self._replay_turn(state))[
            0
        ]

    def utilities(self, state: State) -> tuple[Exact, ...]:
        found = self._doubles(
            "turn", state, len(self.rules.players), lambda: self._replay_turn(state)
        )
        return tuple(_exact(value, self.traits.denominator) for value in found)

    def _list_moves(self, state: State) -> dict[Move, int]:
        if self.turn(state) == NOBODY:
            return {}
        stride, actions = binding_words(self.rules), self.rules.actions + self.rules.events
        room = stride * self._code.most_moves
        count, buffer = self._call("bindings", state, room, lambda: self._reference.moves(state))
        moves = {}
        for number in range(count):
            words = iter(buffer[number * stride : (number + 1) * stride])
            action = next(words)
            bindings = tuple(decode(c.variable.type, words) for c in actions[action].clauses)
            moves[Move(self._reference.label(state, action, bindings), action, bindings)] = number
        if len({move.label for move in moves}) < count:
            self._reference.moves(state)
        return moves

    def moves(self, state: State) -> Sequence[Move]:
        return list(self._moves(state))

    def _list_records(self, function: str, state: State) -> list[bytes]:
        def replay() -> None:
            for move in self._reference.moves(state):
                self._reference.result(state, move)
                if function == "audit":
                    self._reference.order(state, move)
                    self._reference.noisy(state, move)

        stride = abi.STATE + self._code.words
        count, buffer = self._call(function, state, stride * self._code.most_moves, replay)
        return [bytes(memoryview(buffer)[n * stride : (n + 1) * stride]) for n in range(count)]

    def _field(self, function: str, state: State, move: Move, word: int, kind: str = "d") -> Any:
        record = self._records(function, state)[self._moves(state)[move]]
        return struct.unpack_from(kind, record, 8 * word)[0]

    def result(self, state: State, move: Move) -> State:
        """Native code makes all of a state's moves together, so any of them may raise."""
        words = self._field("expand", state, move, abi.STATE, f"{8 * self._code.words}s")
        return self._code.unpack(words)

    def outcomes(self, state: State) -> Sequence[tuple[Move, Fraction]]:
        return [(move, Fraction(self.cost(state, move))) for move in self.moves(state)]

    def cost(self, state: State, move: Move) -> Exact:
        if not self.traits.puzzle and move.action < len(self.rules.actions):
            return self._reference.cost(state, move)
        return _exact(self._field("expand", state, move, abi.AMOUNT))

    def order(self, state: State, move: Move) -> Exact:
        return _exact(self._field("audit", state, move, abi.VALUE))

    def noisy(self, state: State, move: Move) -> bool:
        return bool(self._field("audit", state, move, abi.FLAGS, "q") & abi.NOISY)

    def estimate(self, state: State) -> tuple[Exact, ...]:
        count = len(self.rules.players)
        found = self._doubles("estimate", state, count, lambda: self._reference.estimate(state))
        return tuple(map(_exact, found))

    def heuristic(self, state: State, index: int) -> Exact:
        function = f"heuristic:{index}"
        return _exact(
            self._doubles(function, state, 1, lambda: self._reference.heuristic(state, index))[0]
        )

    def broken_invariant(self, state: State) -> Named | None:
        number, _ = self._call(
            "invariants", state, 0, lambda: self._reference.broken_invariant(state)
        )
        return self.rules.invariants[number - 1] if number else None

    def image(self, state: State, symmetry_name: str) -> State:
        function, words = f"symmetry:{self.rules.symmetries.index(symmetry_name)}", self._code.words
        _, buffer = self._call(function, state, words, lambda: None)
        return self._code.unpack(bytes(memoryview(buffer)[:words]))
