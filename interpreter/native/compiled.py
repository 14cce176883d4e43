"""A game as machine code, compiled a function at a time as each is asked for."""

from __future__ import annotations

import ctypes
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, NamedTuple

from gdl.interpreter import objects
from gdl.interpreter.abi import Facts
from gdl.interpreter.errors import MOST_MOVES
from gdl.interpreter.machine import State
from gdl.interpreter.native import proofs
from gdl.interpreter.native.digest import compiler_digest, digest_of
from gdl.interpreter.native.emitter import Unit
from gdl.interpreter.native.functions import proven_symmetries, write_function
from gdl.interpreter.native.layout import Layout
from gdl.interpreter.native.module import Module
from gdl.interpreter.native.optimisations import Optimisations
from gdl.interpreter.native.records import possible_moves
from gdl.interpreter.native.scores import scores_of
from gdl.lang.rules import Rules

_SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_void_p)
_FRAMES = 20_000  # the emitter takes a dozen Python frames for each level of the rules
_RECURSION_LIMIT = threading.Lock()
_ENTRY = "gdl_entry"
_SLOW_AT_DEPOSIT = ("znver1", "znver2")  # these have pdep and pext, but in microcode
# Past so many characters LLVM's full pipeline takes seconds. It gains most where a function is all
# the work, with no kernel around it.
_LONG_TEXT, _LONG_HOT_TEXT = 150_000, 450_000


@contextmanager
def _deep_stack() -> Iterator[None]:
    with _RECURSION_LIMIT:
        before = sys.getrecursionlimit()
        sys.setrecursionlimit(before + _FRAMES)
        try:
            yield
        finally:
            sys.setrecursionlimit(before)


class _Function(NamedTuple):
    loaded: objects.Loaded
    address: int
    looks_ahead: bool


class CompiledGame:
    """Implements `gdl.interpreter.abi.Compiled`."""

    def __init__(self, rules: Rules, optimisations: Optimisations | None = None) -> None:
        self.rules, self.optimisations = rules, optimisations or Optimisations()
        self._layout = Layout(rules.variables)
        self.words, self.bits = self._layout.words, self._layout.bits
        self.most_moves = min(possible_moves(rules), MOST_MOVES)
        self._functions: dict[str, _Function] = {}
        self._lock = threading.Lock()

    @cached_property
    def facts(self) -> Facts:
        rules = self.rules
        by_winner = rules.utility is not None and rules.utility.kind == "winner"
        return Facts(
            alternates=proofs.alternates(rules),
            bounded=proofs.horizon(rules) is not None,
            looks_ahead=by_winner and self._function("survey").looks_ahead,
            ender_never_loses=proofs.ender_never_loses(rules),
            symmetric=bool(proven_symmetries(rules, self.words)),
            keeps_score=bool(scores_of(rules).variables),
        )

    def address(self, function: str) -> int:
        return self._function(function).address

    def unit(self, function: str) -> Unit:
        """A function as LLVM IR. `str(unit.module)` is its text."""
        name, features = objects.processor(self.optimisations.host_instructions)
        deposit = "+bmi2" in features.split(",") and name not in _SLOW_AT_DEPOSIT
        unit = Unit(self.rules, self._layout, Module(self.optimisations, deposit))
        with _deep_stack():
            unit.function(f"@{_ENTRY}", lambda e: write_function(e, function), exported=True)
        return unit

    @cached_property
    def _digest(self) -> tuple[object, ...]:
        return compiler_digest(), digest_of(self.rules), self.optimisations

    def _function(self, function: str) -> _Function:
        with self._lock:
            if function not in self._functions:
                name = objects.entry_name("game", self._digest, function)
                entry = objects.fetch(name)
                if entry is None:
                    entry = self._compile(function)
                    objects.keep(name, entry)
                loaded = objects.Loaded(entry[1:])
                self._functions[function] = _Function(loaded, loaded.address(_ENTRY), entry[0] == 1)
            return self._functions[function]

    def _compile(self, function: str) -> bytes:
        """A byte that says whether the look-ahead is exact, then the object code."""
        unit = self.unit(function)
        text = str(unit.module)
        longest = _LONG_HOT_TEXT if function in ("count", "playout") else _LONG_TEXT
        code = objects.assemble(text, self.optimisations.host_instructions, len(text) > longest)
        return bytes([unit.look_ahead_is_exact]) + code

    def call(self, function: str, state: State, second: Any = None) -> int:
        """Call a function from Python. `second` is a ctypes buffer."""
        result: int = _SIGNATURE(self.address(function))(self.pack(state), second)
        return result

    def pack(self, state: State) -> bytes:
        return self._layout.pack(state)

    def unpack(self, words: bytes) -> State:
        return self._layout.unpack(words)
