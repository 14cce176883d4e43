"""Raw memory for kernels. It reads as zeros, and costs nothing until it is touched."""

from __future__ import annotations

import ctypes
import mmap
import os
import sys
from contextlib import suppress

from gdl.search.native.layouts import WORD
from gdl.search.options import Options

HUGE_PAGE = 1 << 21
_LEAST_STACK = 64 << 20  # part of the fixed overhead, so that a deep game fits any budget


class Block:
    """Memory at a fixed address, seen as `words` or as `doubles`."""

    def __init__(self, size: int, *, huge_pages: bool = False) -> None:
        size = -(-size // WORD) * WORD
        alignment = HUGE_PAGE if huge_pages else WORD
        try:
            if sys.platform == "win32":
                self._map = mmap.mmap(-1, size + 2 * alignment)
            else:
                self._map = mmap.mmap(-1, size + 2 * alignment, mmap.MAP_PRIVATE)
        except (OSError, OverflowError) as error:
            raise MemoryError from error
        if huge_pages and sys.platform == "linux":
            with suppress(OSError):
                self._map.madvise(mmap.MADV_HUGEPAGE)
        start = ctypes.addressof(ctypes.c_char.from_buffer(self._map))
        offset = -start % alignment
        self.address = start + offset
        self.bytes = memoryview(self._map)[offset : offset + size]
        self.words, self.doubles = self.bytes.cast("q"), self.bytes.cast("d")

    def clear(self) -> None:
        """Fill it with zeros."""
        ctypes.memset(self.address, 0, len(self.bytes))


def budget(options: Options) -> tuple[int, int]:
    """The bytes for a search's stack, and for its table."""
    limit = options.memory_limit
    with suppress(AttributeError, OSError, ValueError):
        limit = min(limit, os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") * 3 // 4)
    return _LEAST_STACK + limit // 16, limit - limit // 16
