"""What a table holds: a header, and a column for each part of its entries."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from gdl.interpreter.abi import Compiled
from gdl.interpreter.machine import Exact
from gdl.lang.encoding import Encoding
from gdl.search.library import Entry

Array: TypeAlias = np.ndarray[Any, Any]

PROVEN, EXACT = 1, 2  # flags
MISSING = -1  # as a move or as plies
_BITS_AT_ONCE = 1 << 22


@dataclass(frozen=True, kw_only=True)
class Header:
    """All that is said once."""

    fingerprint: str
    name: str
    rules: str  # the text of the game's file, so that a table can be read without it
    params: dict[str, int | bool]
    depth: int | None  # of a book; an endgame table has none
    lookahead: int | None  # of a book's estimates
    fractions: list[str] = field(default_factory=list)  # exact values that no double holds


class Columns(NamedTuple):
    """A row for each entry."""

    states: Array  # bytes, as `Encoding` gives them
    values: Array  # for each player; of two whose utilities sum to zero, only for the first
    moves: Array
    plies: Array
    flags: Array

    @property
    def keys(self) -> Array:
        """The states in a form that sorts as bytes do."""
        return self.states.view(f"S{self.states.shape[1]}")[:, 0]

    def in_order(self) -> Columns:
        order = np.argsort(self.keys)
        return Columns(*(column[order] for column in self))


TYPES = ("u1", "<f8", "<i4", "<i4", "u1")


def columns_of(
    entries: Mapping[bytes, Entry], size: int, width: int, fractions: dict[float, Exact]
) -> Columns:
    """Columns for states of `size` bytes and `width` values. Notes what each double stands for."""

    def is_kept(number: Exact | float) -> bool:
        return (
            not isinstance(number, float) and fractions.setdefault(float(number), number) == number
        )

    rows = entries.values()
    return Columns(
        np.frombuffer(b"".join(entries), "u1").reshape(len(rows), size),
        np.array([row.value[:width] for row in rows], "<f8").reshape(len(rows), width),
        np.array([MISSING if row.move is None else row.move for row in rows], "<i4"),
        np.array([MISSING if row.plies is None else row.plies for row in rows], "<i4"),
        np.array(
            [PROVEN * r.proven | EXACT * all(map(is_kept, r.value[:width])) for r in rows], "u1"
        ),
    )


def fraction_texts(fractions: Mapping[float, Exact]) -> list[str]:
    """For the header, in hexadecimal, since Python limits the length of a decimal number."""
    inexact = sorted(Fraction(exact) for double, exact in fractions.items() if double != exact)
    return [f"{exact.numerator:x}/{exact.denominator:x}" for exact in inexact]


def read_fractions(texts: list[str]) -> dict[float, Exact]:
    """The inverse of `fraction_texts`."""
    parts = (text.split("/") for text in texts)
    numbers = (Fraction(int(top, 16), int(bottom, 16)) for top, bottom in parts)
    return {float(number): number for number in numbers}


class Translator:
    """Turns many states at once from their stored bytes into a compiled game's words, or back.

    The two hold the same bits in different orders. Where each goes is found by trying it.
    """

    def __init__(self, encoding: Encoding, game: Compiled) -> None:
        self._stored_size, self._packed_size = encoding.size, 8 * game.words
        codes = ((1 << bit).to_bytes(encoding.size, "little") for bit in range(encoding.bits))
        images = [int.from_bytes(game.pack(encoding.decode(code)), "little") for code in codes]
        assert all(image.bit_count() == 1 for image in images)
        self._packed_bits = np.array([image.bit_length() - 1 for image in images], int)
        self._stored_bits = np.arange(encoding.bits)

    def packed(self, states: Array) -> Array:
        return _shuffled(states, self._stored_bits, self._packed_bits, self._packed_size)

    def stored(self, words: Array) -> Array:
        return _shuffled(words, self._packed_bits, self._stored_bits, self._stored_size)


def _shuffled(rows: Array, sources: Array, targets: Array, size: int) -> Array:
    result, step = np.empty((len(rows), size), "u1"), max(1, _BITS_AT_ONCE // (8 * size))
    picks, used = np.zeros(8 * size, int), np.zeros(8 * size, "u1")
    picks[targets], used[targets] = sources, 1
    for start in range(0, len(rows), step):
        bits = np.unpackbits(rows[start : start + step], axis=1, bitorder="little")
        result[start : start + step] = np.packbits(bits.take(picks, 1) & used, 1, "little")
    return result
