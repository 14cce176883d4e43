"""A table on disk. docs/tables.md defines the format."""

from __future__ import annotations

import hashlib
import json
import os
import re
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from gdl.lang.diagnostics import Diagnostic, GameError
from gdl.saving import write_whole
from gdl.tables.contents import TYPES, Columns, Header, read_fractions

FORMAT = 1
MAGIC = b"gdl table "
REBUILD = "Copy it again, or build it again with `gdl table build`."
_SEAL_BYTES = 32
_FIELDS: dict[str, Any] = {
    "fingerprint": str,
    "name": str,
    "rules": str,
    "params": dict,
    "depth": int | None,
    "lookahead": int | None,
    "fractions": list,
    "entries": int,
    "state_bytes": int,
    "values": int,
}


def refusal(filename: str, code: str, message: str, mend: str) -> GameError:
    return GameError(Diagnostic("error", code, message, mend, file=filename))


def damaged(filename: str, how: str) -> GameError:
    return refusal(filename, "table-damaged", f"this table is damaged: {how}", REBUILD)


def write(path: str | os.PathLike[str], header: Header, columns: Columns) -> None:
    write_whole(path, _sealed(_pieces(header, columns)), MAGIC, "a table")


def _pieces(header: Header, columns: Columns) -> Iterator[bytes]:
    (count, size), width = columns.states.shape, columns.values.shape[1]
    fields = asdict(header) | {"entries": count, "state_bytes": size, "values": width}
    yield b"%s%d\n%s\n" % (MAGIC, FORMAT, json.dumps(fields).encode())
    packer = zlib.compressobj(level=1)
    for column, kind in zip(columns, TYPES, strict=True):
        yield packer.compress(np.ascontiguousarray(column, kind).reshape(-1).data)
    yield packer.flush()


def _sealed(pieces: Iterable[bytes]) -> Iterator[bytes]:
    seal = hashlib.sha256()
    for piece in pieces:
        seal.update(piece)
        yield piece
    yield seal.digest()


def read(path: str | os.PathLike[str]) -> tuple[Header, Columns]:
    filename = os.fspath(path)
    try:
        with open(path, "rb") as file:
            first = file.readline(64)
            _check_format(first, filename)
            second, rest = file.readline(), memoryview(file.read())
    except (OSError, ValueError) as error:
        message = f"cannot read this table: {getattr(error, 'strerror', None) or error}"
        raise refusal(filename, "unreadable", message, "Check the path.") from None
    seal = hashlib.sha256(first + second)
    seal.update(body := rest[:-_SEAL_BYTES])
    if seal.digest() != rest[-_SEAL_BYTES:]:
        raise damaged(filename, "it is cut short or has been changed")
    try:
        return _parse(json.loads(second), body)
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, zlib.error):
        raise damaged(filename, "its contents do not follow the format") from None


def _check_format(line: bytes, filename: str) -> None:
    if not line.startswith(MAGIC):
        message = "this is not a table" if line else "this file is empty"
        raise refusal(filename, "table-format", message, "`gdl table build` makes one.")
    if not (version := re.fullmatch(MAGIC + rb"([1-9][0-9]*)\n", line)):
        raise damaged(filename, "its first line gives no version")
    if int(version[1]) > FORMAT:
        message = f"this table is in format {int(version[1])}, and this release reads {FORMAT}"
        raise refusal(filename, "table-format", message, "Install a newer release of gdl.")


def _parse(given: dict[str, Any], body: memoryview) -> tuple[Header, Columns]:
    fields = {name: given[name] for name in _FIELDS}
    _require(all(isinstance(fields[name], kind) for name, kind in _FIELDS.items()))
    _require(all(isinstance(value, int) for value in fields["params"].values()))
    read_fractions(fields["fractions"])
    count, size, width = (fields.pop(name) for name in ("entries", "state_bytes", "values"))
    _require(count >= 0 and size > 0 and width > 0)
    shapes = [(size,), (width,), (), (), ()]
    kinds = [np.dtype((kind, shape)) for kind, shape in zip(TYPES, shapes, strict=True)]
    length = count * sum(kind.itemsize for kind in kinds)
    data, offset, parts = zlib.decompressobj().decompress(body, length + 1), 0, []
    _require(len(data) == length)
    for kind in kinds:
        parts.append(np.frombuffer(data, kind, count, offset))
        offset += count * kind.itemsize
    columns = Columns(*parts)
    _require(
        bool(np.all(columns.keys[:-1] < columns.keys[1:]) and np.isfinite(columns.values).all())
    )
    return Header(**fields), columns


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError
