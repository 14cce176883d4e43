"""The table loses no entry as it grows, and never gives a wrong one, even under two threads."""

import ctypes
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numba
import pytest

from gdl.search.native import loader
from gdl.search.native.kernels.intrinsics import words_at
from gdl.search.native.kernels.table import MISSING, hash_of, lookup, save, table_at
from gdl.search.native.layouts import Table
from gdl.search.native.memory import Block
from gdl.search.native.table import StateTable

GAME = SimpleNamespace(words=3, bits=130)  # keys that differ only outside the head


@numba.njit(nogil=True)
def exercise(address, key, first, keys, rounds, writes):
    """Look keys up, and perhaps store them. Gives how many hits were right and how many wrong."""
    table, extra, right, wrong = table_at(address), key + 24, 0, 0
    for turn in range(rounds):
        number = first + turn % keys
        words_at(key)[0], words_at(key)[1] = number % 2, number // 2
        hashed = hash_of(table, key)
        if lookup(table, key, hashed, extra) != MISSING:
            true = words_at(extra)[0] == number and words_at(extra)[1] == -number
            right, wrong = right + true, wrong + (not true)
        if writes:
            words_at(extra)[0], words_at(extra)[1] = number, -number
            save(table, key, hashed, turn % 7, 0, extra)
    return right, wrong


def run(address, *arguments):
    room = Block(64)
    return exercise(address, room.address, *arguments)


@pytest.mark.parametrize("size", [3 << 20, 5 << 20])
def test_growing_keeps_every_entry(size):
    table = StateTable(GAME, size, 0, 2)
    run(table.address, 0, 40_000, 40_000, True)
    held, buckets = run(table.address, 0, 40_000, 40_000, False), table.view.buckets
    table.grow(loader.load("maxn", "split", lambda: None), lambda: None)
    assert table.view.buckets == 2 * buckets
    assert run(table.address, 0, 40_000, 40_000, False) == held
    assert held[0] > 20_000
    assert held[1] == 0


def test_threads_that_fight_over_a_few_buckets_never_read_a_torn_entry():
    table = StateTable(GAME, 400, 0, 2, shared=True)
    views = [Table.from_buffer_copy(table.view) for _ in range(2)]
    with ThreadPoolExecutor(2) as pool:
        jobs = [
            pool.submit(run, ctypes.addressof(view), first, 11, 5_000_000, True)
            for first, view in enumerate(views)
        ]
    for right, wrong in (job.result() for job in jobs):
        assert right > 0
        assert wrong == 0
