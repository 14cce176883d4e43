"""Moving the entries of a table that has doubled, while other processes go on searching in it.

It reads and writes as a search does, so whoever is overtaken or killed loses entries at worst.
"""

from __future__ import annotations

from gdl.search.native.kernels.intrinsics import claim, inline, load_first, load_last, words_at
from gdl.search.native.kernels.table import (
    MOST_WORK,
    bucket_of,
    copy_words,
    hash_of,
    save,
    table_at,
)
from gdl.search.native.layouts import DONE, WORD, Table

_SLICE = 1 << 18  # buckets


def rehash(address: int) -> int:
    """As `table.split`. At `address` is that of the table, and then room for a key and its data."""
    table = table_at(words_at(address)[0])
    for _ in range(min(table.unsplit, _SLICE)):
        table.unsplit -= 1
        bucket = table.base + table.unsplit * table.bucket_bytes
        for slot in range(table.slots):
            _move(table, bucket, bucket + slot * table.entry_bytes, address + WORD)
    return DONE


@inline
def _move(table: Table, bucket: int, entry: int, key: int) -> None:
    head, extra = load_first(entry), key + WORD * table.words
    work = (head >> table.work_shift) & MOST_WORK
    if work == 0:
        return
    words_at(key)[table.words - 1] = head & table.rest_mask  # unless the body has that word too
    copy_words(key, entry + WORD, table.body)
    copy_words(extra, entry + WORD * (1 + table.body), table.extra)
    hashed = hash_of(table, key)
    if load_last(entry) == head and bucket_of(table, hashed) != bucket:
        data = (head >> table.data_shift) & table.data_mask
        save(table, key, hashed, 1 << (work - 1), data, extra)
        claim(entry, head, head & -table.version_unit)  # empty, but it keeps its version


ENTRIES = (rehash,)
