"""A compiled game that ends at each state of a library. Every kernel can search it as it is."""

from __future__ import annotations

import ctypes
from typing import Any

from gdl.interpreter import objects
from gdl.interpreter.abi import Compiled, Facts
from gdl.interpreter.machine import State
from gdl.search.native import loader
from gdl.search.native.graph_layouts import GraphTask
from gdl.search.native.layouts import WORD
from gdl.search.native.memory import Block

# A game's function takes two words and a kernel one, so this puts a `Lookup` on the stack.
_ADAPTER = """
define i64 @adapter(i64 %state, i64 %output) {{
  %lookup = alloca [6 x i64]
  %known = insertvalue [6 x i64] [i64 {}, i64 {}, i64 {}, i64 {}, i64 0, i64 0], i64 %state, 4
  %whole = insertvalue [6 x i64] %known, i64 %output, 5
  store [6 x i64] %whole, ptr %lookup
  %kernel = inttoptr i64 {} to ptr
  %result = call i64 %kernel(ptr %lookup)
  ret i64 %result
}}
"""


class ShortenedCode:
    """Implements `Compiled`. `states` and `values` are arrays with a row for each stored state."""

    def __init__(self, game: Compiled, states: Any, values: Any) -> None:
        self._game, self._states, self._values = game, states, values
        self.words, self.bits, self.most_moves = game.words, game.bits, game.most_moves
        slots = 4 << len(states).bit_length() >> 1
        self._index = Block(WORD * slots)
        self._graph = GraphTask(words=game.words, size=len(states), slots=slots)
        self._graph.states, self._graph.index = states.ctypes.data, self._index.address
        _kernel("index_all")(ctypes.addressof(self._graph))
        self._adapters: dict[str, objects.Loaded] = {}

    @property
    def facts(self) -> Facts:
        """Those that new ends leave true. A library need not hold the images of its states."""
        return Facts(alternates=self._game.facts.alternates, bounded=self._game.facts.bounded)

    def address(self, function: str) -> int:
        own = self._game.address(function)
        if function not in ("turn", "survey"):
            return own
        if function not in self._adapters:
            kernel = ctypes.cast(_kernel(function), ctypes.c_void_p).value
            graph, values = ctypes.addressof(self._graph), self._values
            text = _ADAPTER.format(graph, values.ctypes.data, values.shape[1], own, kernel)
            self._adapters[function] = objects.Loaded(objects.assemble(text, True, True))
        return self._adapters[function].address("adapter")

    def pack(self, state: State) -> bytes:
        return self._game.pack(state)

    def unpack(self, words: bytes) -> State:
        return self._game.unpack(words)


def _kernel(name: str) -> Any:
    return loader.load("library", name, lambda: None)
