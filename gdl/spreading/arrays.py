"""The arrays of an endgame table that is being built, kept in a checkpoint."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from time import perf_counter

from gdl.game import State
from gdl.interpreter.native.digest import compiler_digest, digest_of
from gdl.search.native.loader import cache_name
from gdl.search.splitting.foreman import Pace
from gdl.spreading import AnyCluster, check_cluster, solving, warn
from gdl.spreading.checkpoint import Checkpoint

_PIECE = 1 << 18  # bytes
_CONTENTS = "contents"
_WORK_PER_REWRITE = 10  # in time


@contextmanager
def endgame_store(
    start: State, checkpoint: str | os.PathLike[str] | None, cluster: AnyCluster
) -> Iterator[StoredArrays | None]:
    """Where to keep the work on all that can follow `start`, if anywhere."""
    check_cluster(cluster)
    if cluster is not None:
        warn(f"retrograde search {solving.NOT_SPREAD}")
    if checkpoint is None:
        yield None
        return
    code = compiler_digest(), digest_of(start.game.description.rules)
    layout = " ".join((*code, cache_name("graph"), cache_name("retrograde")))
    with closing(Checkpoint(checkpoint, start, {"endgame": True})) as file:
        yield StoredArrays(file, layout, solving.PACE)


class StoredArrays:
    """Implements `search.native.graph.Store`. Arrays mean something only under one `layout`."""

    def __init__(self, checkpoint: Checkpoint, layout: str, pace: Pace) -> None:
        self._checkpoint, self._layout, self._pace = checkpoint, layout, pace
        self._started = perf_counter()
        self._due_at = self._started + pace.first
        contents = json.loads(checkpoint.piece(_CONTENTS) or "{}")
        self.lengths: dict[str, int] = {}
        if contents.get("layout") == layout:
            self.lengths = contents["lengths"]
        elif contents:
            warn("gdl, the processor or the hints have changed, so the table is begun again")

    def read(self, arrays: Mapping[str, memoryview]) -> None:
        for name, array in arrays.items():
            for key, part in _pieces(name, array, 0):
                part[:] = self._checkpoint.piece(key, len(part))

    def is_due(self) -> bool:
        return perf_counter() >= self._due_at

    def write(self, arrays: Mapping[str, memoryview], *, grown: bool) -> None:
        began = perf_counter()
        lengths = self.lengths | {name: len(array) for name, array in arrays.items()}
        contents = json.dumps({"layout": self._layout, "lengths": lengths})
        pieces = {_CONTENTS: memoryview(contents.encode())}
        for name, array in arrays.items():
            pieces.update(_pieces(name, array, self.lengths.get(name, 0) if grown else 0))
        self._checkpoint.record_pieces(pieces)
        self.lengths, now = lengths, perf_counter()
        rest = 0 if grown else _WORK_PER_REWRITE * (now - began)
        self._due_at = now + max(rest, self._pace.after(now - self._started))


def _pieces(name: str, array: memoryview, start: int) -> Iterator[tuple[str, memoryview]]:
    """Each piece with its key, from the one that holds byte `start`."""
    for at in range(start - start % _PIECE, len(array), _PIECE):
        yield f"{name} {at}", array[at : at + _PIECE]
