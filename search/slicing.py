"""Native code cannot be interrupted, so it is given its work a short slice at a time."""

from collections.abc import Iterator
from time import perf_counter

SLICE_SECONDS = 0.02
_LARGEST = 1 << 20


def slices(size: int = 16) -> Iterator[int]:
    """How much work to ask for next, so that each step of a loop takes about the same time."""
    while True:
        started = perf_counter()
        yield size
        quick = perf_counter() - started < SLICE_SECONDS
        size = min(size * 2, _LARGEST) if quick else (size + 1) // 2
