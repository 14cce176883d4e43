"""A table that the workers of one machine share. None of them ever waits for another."""

from __future__ import annotations

from collections.abc import Callable

from gdl.search.native import loader
from gdl.search.native.commons import CommonBlock, common_block
from gdl.search.native.layouts import WORD, WORK_BITS, Table
from gdl.search.native.memory import Block
from gdl.search.native.table import StateTable

_SAMPLE = 64  # buckets


class CommonTable(StateTable):
    """The block's note says how many buckets are in use.

    A worker that has not yet read it looks in the wrong bucket, which is only a miss.
    """

    is_common = True
    _block: CommonBlock

    def __init__(self, own: StateTable, block: CommonBlock, rehash: Callable[[int], int]) -> None:
        self.view = view = Table.from_buffer_copy(own.view)
        self._block, self._most_buckets, self._rehash = block, own._most_buckets, rehash
        view.base = block.address
        self._room = Block(WORD * (1 + view.words + view.extra))
        self._room.words[0] = self.address

    @classmethod
    def like(
        cls, own: StateTable, run: str, meaning: object, tick: Callable[[], None]
    ) -> CommonTable | None:
        """The run's table, if it can be had with the shape of this unused `shared` one."""
        rehash, shape = loader.load("rehash", "rehash", tick), Table.from_buffer_copy(own.view)
        shape.base = 0
        block = common_block(run, (meaning, bytes(shape)), own._most_buckets * shape.bucket_bytes)
        if block and block.take(shape.buckets * shape.bucket_bytes):
            return cls(own, block, rehash)
        return None

    def grow(self, split: Callable[[int], int], tick: Callable[[], None]) -> None:
        """Follow the others, or double the table for them all. `split` is not safe here."""
        view, note = self.view, self._block.note
        view.buckets = buckets = max(view.buckets, note.value)
        wanted = buckets < self._most_buckets and not view.unsplit and self._is_crowded()
        if wanted and self._block.take(2 * buckets * view.bucket_bytes):
            view.unsplit = buckets if note.value <= buckets else 0  # or another has been quicker
            note.value = view.buckets = max(2 * buckets, note.value)
        while view.unsplit:
            self._rehash(self._room.address)
            tick()

    def _is_crowded(self) -> bool:
        """Nobody knows how many entries the others have made, so look at the last few buckets."""
        view, buckets = self.view, range(self.view.buckets)[-_SAMPLE:]
        words, work = self._block.words, ((1 << WORK_BITS) - 1) << view.work_shift
        heads = [
            words[(bucket * view.bucket_bytes + slot * view.entry_bytes) // WORD]
            for bucket in buckets
            for slot in range(view.slots)
        ]
        return 2 * sum(head & work != 0 for head in heads) > len(heads)
