"""A table of states that never mistakes one for another, and that threads can share.

An entry is a head word, the key's `body` words, and `extra` words of data. From its lowest bit,
the head holds the rest of the key, the work that the entry saves (0 in an empty slot), a few bits
of data, and a version. The hash only picks the bucket; the whole key is compared.

Nobody waits for anybody. A writer swaps the head for a mark that matches no key, or gives up, and
writes the head last, with the next version. A reader trusts an entry only if the head was the
same before and after. A slot whose versions have run out is never written again, so a head cannot
come back, and a torn entry cannot pass for a true one.
"""

from __future__ import annotations

from gdl.search.native.kernels.intrinsics import (
    bit_length,
    claim,
    inline,
    load_first,
    load_last,
    mix,
    scale_down,
    store_last,
    viewer,
    words_at,
)
from gdl.search.native.layouts import DONE, WORD, WORK_BITS, Table

MISSING = -1
MOST_WORK = (1 << WORK_BITS) - 1
_SEED = 0x243F6A8885A308D3
_SPLIT_SLICE = 1 << 18

table_at = viewer(Table)


@inline
def same_words(first: int, second: int, count: int) -> bool:
    """Whether two runs of words are equal."""
    index = 0
    while index < count and words_at(first)[index] == words_at(second)[index]:
        index += 1
    return index == count


@inline
def copy_words(target: int, source: int, count: int) -> None:
    """Copy a run of words."""
    for index in range(count):
        words_at(target)[index] = words_at(source)[index]


@inline
def hash_of(table: Table, key: int) -> int:
    """The hash of a key."""
    return _hash(table, key, _rest(table, key))


@inline
def bucket_of(table: Table, hashed: int) -> int:
    """Where the entries with this hash are."""
    index: int = scale_down(hashed, table.buckets)
    return table.base + index * table.bucket_bytes


@inline
def lookup(table: Table, key: int, hashed: int, extra: int) -> int:
    """The data in the head of a key's entry, or `MISSING`. Copies its other data to `extra`."""
    entry, rest = bucket_of(table, hashed), _rest(table, key)
    for _ in range(table.slots):
        head: int = load_first(entry)
        if _holds(table, entry, head, key, rest):
            copy_words(extra, entry + WORD * (1 + table.body), table.extra)
            if load_last(entry) != head:
                break
            return (head >> table.data_shift) & table.data_mask
        entry += table.entry_bytes
    return MISSING


@inline
def save(table: Table, key: int, hashed: int, nodes: int, data: int, extra: int) -> None:
    """Store what `nodes` nodes found, over the key's entry or else the cheapest in its bucket."""
    entry, rest = bucket_of(table, hashed), _rest(table, key)
    work = min(max(bit_length(nodes), 1), MOST_WORK)
    victim, old, least = entry, 0, MOST_WORK + 1
    for _ in range(table.slots):
        head = load_first(entry)
        saved = _work(table, head)
        if _holds(table, entry, head, key, rest):
            victim, old, work = entry, head, max(work, saved)
            table.rewritten += 1
            break
        if saved < least:
            victim, old, least = entry, head, saved
        entry += table.entry_bytes
    head = rest | work << table.work_shift | data << table.data_shift
    if table.version_unit:
        busy = -table.version_unit  # the last version, and no work
        if old & busy == busy or not claim(victim, old, busy):
            return
        head |= _next_version(old & busy, table.version_unit)
    table.filled += old == 0
    copy_words(victim + WORD, key, table.body)
    copy_words(victim + WORD * (1 + table.body), extra, table.extra)
    store_last(victim, head)


def split(address: int) -> int:
    """Move some entries to their places in a table that has doubled. No search may be running.

    Bucket i goes to 2i and 2i + 1, which are empty by then because the highest goes first.
    """
    table = table_at(address)
    for _ in range(min(table.unsplit, _SPLIT_SLICE)):
        table.unsplit -= 1
        bucket = table.base + table.unsplit * table.bucket_bytes
        for slot in range(table.slots):
            entry = bucket + slot * table.entry_bytes
            head = words_at(entry)[0]
            target = bucket_of(table, _hash(table, entry + WORD, head & table.rest_mask))
            if head != 0 and target != bucket:
                while words_at(target)[0] != 0:
                    target += table.entry_bytes
                copy_words(target, entry, table.entry_bytes // WORD)
                words_at(entry)[0] = 0
    return DONE


@inline
def _rest(table: Table, key: int) -> int:
    return words_at(key)[table.words - 1] & table.rest_mask


@inline
def _hash(table: Table, body: int, rest: int) -> int:
    hashed: int = mix(rest ^ _SEED)
    for index in range(table.body):
        hashed = mix(hashed ^ words_at(body)[index])
    return hashed


@inline
def _work(table: Table, head: int) -> int:
    return (head >> table.work_shift) & MOST_WORK


@inline
def _holds(table: Table, entry: int, head: int, key: int, rest: int) -> bool:
    return (
        head & table.rest_mask == rest
        and _work(table, head) != 0
        and same_words(entry + WORD, key, table.body)
    )


@inline
def _next_version(version: int, unit: int) -> int:
    # Versions fill the top of a signed word, whose sums must not overflow.
    lowest = -1 << 63
    return lowest if version == ~lowest & -unit else version + unit
