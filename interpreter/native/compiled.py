"""A game as machine code, compiled a function at a time as each is asked for."""

from __future__ import annotations

import ctypes
import sys
import threading
from functools import cached_property
from typing import Any

from gdl.interpreter.abi import Facts
from gdl.interpreter.errors import MOST_MOVES
from gdl.interpreter.machine import State
from gdl.interpreter.native import jit, proofs
from gdl.interpreter.native.emitter import Unit
from gdl.interpreter.native.functions import proven_symmetries, write_function
from gdl.interpreter.native.layout import Layout
from gdl.interpreter.native.module import Module
from gdl.interpreter.native.optimisations import Optimisations
from gdl.interpreter.native.records import possible_moves
from gdl.lang.rules import Rules

_SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_void_p)
_FRAMES = 20_000  # the emitter takes a dozen Python frames for each level of the rules


class CompiledGame:
    """Implements `gdl.interpreter.abi.Compiled`."""

    def __init__(self, rules: Rules, optimisations: Optimisations | None = None) -> None:
        self.rules, self.optimisations = rules, optimisations or Optimisations()
        self._layout = Layout(rules.variables)
        self.words, self.bits = self._layout.words, self._layout.bits
        self.most_moves = min(possible_moves(rules), MOST_MOVES)
        self._units: dict[str, Unit] = {}
        self._loaded: dict[str, jit.Loaded] = {}
        self._lock = threading.RLock()

    @cached_property
    def facts(self) -> Facts:
        rules = self.rules
        by_winner = rules.utility is not None and rules.utility.kind == "winner"
        return Facts(
            alternates=proofs.alternates(rules),
            bounded=proofs.horizon(rules) is not None,
            looks_ahead=by_winner and self._unit("survey").look_ahead_is_exact,
            ender_never_loses=proofs.ender_never_loses(rules),
            symmetric=bool(proven_symmetries(rules, self.words)),
        )

    def _unit(self, function: str) -> Unit:
        with self._lock:
            if function not in self._units:
                sys.setrecursionlimit(max(sys.getrecursionlimit(), _FRAMES))
                deposit = jit.has_bit_deposit(self.optimisations.host_instructions)
                unit = Unit(self.rules, self._layout, Module(self.optimisations, deposit))
                unit.function(f"@{jit.ENTRY}", lambda e: write_function(e, function), exported=True)
                self._units[function] = unit
            return self._units[function]

    def assembly(self, function: str) -> str:
        """The LLVM IR of a function, before LLVM has optimised it."""
        return str(self._unit(function).module)

    def address(self, function: str) -> int:
        with self._lock:
            if function not in self._loaded:
                host = self.optimisations.host_instructions
                self._loaded[function] = jit.Loaded(self.assembly(function), host)
            return self._loaded[function].address

    def call(self, function: str, state: State, second: Any = None) -> int:
        """Call a function from Python. `second` is a ctypes buffer."""
        result: int = _SIGNATURE(self.address(function))(self.pack(state), second)
        return result

    def pack(self, state: State) -> bytes:
        return self._layout.pack(state)

    def unpack(self, words: bytes) -> State:
        return self._layout.unpack(words)
