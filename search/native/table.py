"""The memory and the shape of a table of states. `kernels.table` reads and writes it."""

from __future__ import annotations

import copy
import ctypes
from collections.abc import Callable

from gdl.interpreter.abi import Compiled
from gdl.search.native.layouts import WORD, WORK_BITS, Table
from gdl.search.native.memory import Block

_VERSION_BITS = 16
_LINE_WORDS = 8
_FIRST_BYTES = 1 << 21
_NEAR_BYTES = 1 << 20
_LEAST_ROOM = 4096  # nodes

MOST_DATA_BITS = 64 - WORK_BITS - _VERSION_BITS


class StateTable:
    """Starts small enough for the processor's cache, and doubles as it fills, up to `size` bytes.

    Each entry has `data_bits` bits of data in its head, and `extra` words more. If it is `shared`,
    each thread needs its own copy of `view`, and all must pause while it grows.
    """

    is_common = False  # whether other processes may be writing to it at any time

    def __init__(
        self, game: Compiled, size: int, data_bits: int, extra: int, *, shared: bool = False
    ) -> None:
        rest = max(game.bits - 64 * (game.words - 1), 0)
        body = game.words - 1
        if rest + WORK_BITS + data_bits + _VERSION_BITS * shared > 64:
            rest, body = 0, game.words
        entry_words = 1 + body + extra
        slots = _LINE_WORDS // entry_words if 2 * entry_words <= _LINE_WORDS else 4
        bucket_bytes = WORD * max(slots * entry_words, _LINE_WORDS)
        buckets, doublings = max(size // bucket_bytes, 1), 0
        while buckets > 1 and buckets * bucket_bytes > _FIRST_BYTES:
            buckets, doublings = buckets // 2, doublings + 1
        self._most_buckets = buckets << doublings
        self._block = Block(self._most_buckets * bucket_bytes, huge_pages=True)
        self.view = Table(
            base=self._block.address,
            buckets=buckets,
            bucket_bytes=bucket_bytes,
            entry_bytes=WORD * entry_words,
            slots=slots,
            words=game.words,
            body=body,
            extra=extra,
            rest_mask=(1 << rest) - 1,
            work_shift=rest,
            data_shift=min(rest + WORK_BITS, 63),
            data_mask=(1 << data_bits) - 1,
            version_unit=1 << (rest + WORK_BITS + data_bits) if shared else 0,
        )

    @property
    def address(self) -> int:
        """Where `view` is."""
        return ctypes.addressof(self.view)

    def near(self) -> StateTable:
        """An empty table of the same shape, for one thread, that stays in the processor's cache."""
        near = copy.copy(self)
        near._most_buckets = max(min(self.view.buckets, _NEAR_BYTES // self.view.bucket_bytes), 1)
        near._block = Block(near._most_buckets * self.view.bucket_bytes, huge_pages=True)
        near.view = view = Table.from_buffer_copy(self.view)
        view.base, view.buckets, view.version_unit = near._block.address, near._most_buckets, 0
        return near

    def room(self) -> int:
        """How many more nodes may be searched before the table could need to grow."""
        entries = self.view.buckets * self.view.slots
        if self.view.buckets == self._most_buckets:
            return 1 << 62
        return max(entries // 2 - self.view.filled, entries // 16, _LEAST_ROOM)

    def grow(self, split: Callable[[int], int], tick: Callable[[], None]) -> None:
        """Double the table if it is half full. No search may be running."""
        view = self.view
        crowded = 2 * view.filled > view.buckets * view.slots
        if crowded and not view.unsplit and view.buckets < self._most_buckets:
            view.unsplit, view.buckets = view.buckets, 2 * view.buckets
        while view.unsplit:
            split(self.address)
            tick()
