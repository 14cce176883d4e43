"""A whole state as words: the chunks of every variable end to end, with no bit to spare."""

from __future__ import annotations

import sys
from collections.abc import Sequence

from gdl.interpreter.machine import State
from gdl.interpreter.native.flow import Flow
from gdl.interpreter.native.module import Reg
from gdl.interpreter.native.storage import from_number, storage_of, to_number
from gdl.lang.nodes import Variable


class Layout:
    def __init__(self, variables: Sequence[Variable]) -> None:
        self.storage = {variable: storage_of(variable.type) for variable in variables}
        # For each chunk of each variable: its first bit, and how many it has.
        self.spans: dict[Variable, list[tuple[int, int]]] = {}
        self.bits = 0
        # Whole words go first, so that they stay aligned.
        for variable, kept in sorted(
            self.storage.items(),
            key=lambda item: (not item[1].in_memory, item[1].used_bits(0) % 64),
        ):
            self.spans[variable] = []
            for chunk in range(kept.chunks):
                count = kept.width if kept.in_memory else kept.used_bits(chunk)
                self.spans[variable].append((self.bits, count))
                self.bits += count
        self.words = max(1, -(-self.bits // 64))
        self._words_in_memory = sum(kept.words for kept in self.storage.values() if kept.in_memory)

    def pack(self, state: State) -> bytes:
        packed = 0
        for (variable, kept), value in zip(self.storage.items(), state, strict=True):
            for (first, _), chunk in zip(self.spans[variable], kept.encode(value), strict=True):
                packed |= chunk << first
        return packed.to_bytes(8 * self.words, sys.byteorder)

    def unpack(self, words: bytes) -> State:
        packed = int.from_bytes(words, sys.byteorder)
        return tuple(
            kept.decode([packed >> first & (1 << n) - 1 for first, n in self.spans[variable]])
            for variable, kept in self.storage.items()
        )

    def load(self, code: Flow, state: Reg) -> None:
        """Bring a state into scope. Variables kept in memory are read where they lie."""
        words = {at: code.load(state, at) for at in range(self._words_in_memory, self.words)}
        for variable, kept in self.storage.items():
            if kept.in_memory:
                code.scope[variable] = code.at(state, self.spans[variable][0][0] // 64)
                continue
            chunks = []
            for first, count in self.spans[variable]:
                pieces = (
                    code.shl(
                        code.resize(code.shr(words[at], max(0, first - 64 * at)), kept.width),
                        max(0, 64 * at - first),
                    )
                    for at in _words_of(first, count)
                )
                chunks.append(code.and_(code.union(pieces, kept.width), (1 << count) - 1))
            scalar = not kept.keys
            code.scope[variable] = (
                from_number(code, kept.leaf, chunks[0]) if scalar else tuple(chunks)
            )

    def store(self, code: Flow, state: Reg) -> None:
        words = {at: code.const(0) for at in range(self._words_in_memory, self.words)}
        for variable, kept in self.storage.items():
            held = code.scope[variable]
            if kept.in_memory:
                code.copy(code.at(state, self.spans[variable][0][0] // 64), held, kept.words)
                continue
            chunks = held if kept.keys else (to_number(code, kept.leaf, held),)
            for (first, count), chunk in zip(self.spans[variable], chunks, strict=True):
                for at in _words_of(first, count):
                    piece = code.resize(code.shr(chunk, max(0, 64 * at - first)), 64)
                    words[at] = code.or_(words[at], code.shl(piece, max(0, first - 64 * at)))
        for at, word in words.items():
            code.store(state, at, word)


def _words_of(first: int, count: int) -> range:
    return range(first // 64, (first + count - 1) // 64 + 1)
