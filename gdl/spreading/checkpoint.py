"""A `Journal` in an SQLite file. docs/long-solves.md defines the format."""

from __future__ import annotations

import json
import os
import sqlite3
import struct
import threading
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from gdl.game import State
from gdl.interpreter import machine
from gdl.lang.diagnostics import Diagnostic, GameError
from gdl.lang.encoding import Encoding
from gdl.lang.fingerprint import fingerprint
from gdl.saving import check_writable
from gdl.search.solution import Solution
from gdl.search.splitting.jobs import Facts
from gdl.spreading import CheckpointError, stored

FORMAT = 1
APPLICATION = int.from_bytes(b"gdlc")

_SQLITE = b"SQLite format 3\0"
_HEADER = struct.Struct(">16s44xI4xI")  # SQLite's own mark, `user_version` and `application_id`
_ANOTHER = "Run the command that made it, or give another path."
_DIFFERENCES = {
    "fingerprint": "other rules or parameters",
    "root": "another position",
    "question": "another question",
}

# Closing any handle on a file drops this process's locks on it, so these must not be opened again.
_in_use: set[str] = set()
_lock = threading.Lock()

Row = tuple[bytes, str | memoryview, int]


def _seal(key: bytes, data: bytes | memoryview) -> int:
    return zlib.crc32(data, zlib.crc32(key))


def _row(key: bytes, data: str | memoryview) -> Row:
    return key, data, _seal(key, data.encode() if isinstance(data, str) else data)


class Checkpoint:
    """Holds the file from opening to `close`. A file that is refused is not written to."""

    def __init__(self, path: str | os.PathLike[str], root: State, question: stored.Json) -> None:
        self._name, self._path = os.fspath(path), Path(os.path.realpath(path))
        description = root.game.description
        self._encoding = Encoding(description.rules)
        self._about = {
            "fingerprint": fingerprint(description),
            "root": self._encoding.encode(root.values).hex(),
            "question": json.dumps(question, sort_keys=True),
            "name": description.name,
        }
        with ExitStack() as stack, self._explaining():
            stack.enter_context(self._claim())
            self._check_header()
            self._check_without_touching()
            self._db = stack.enter_context(closing(self._connect("mode=rwc")))
            self._begin()
            # Only now, so that `about` is in the file itself. A log spares a wait for the disk.
            self._db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL")
            self.close = stack.pop_all().close

    def facts(self, state: machine.State) -> Facts | None:
        data = self._read("positions", state)
        return None if data is None else stored.facts_from(data)

    def answer(self, state: machine.State) -> Solution | None:
        data = self._read("answers", state)
        return None if data is None else stored.solution_from(data)

    def record(
        self, facts: Mapping[machine.State, Facts], answers: Mapping[machine.State, Solution]
    ) -> None:
        positions = (self._json_row(at, stored.facts_data(known)) for at, known in facts.items())
        solved = (self._json_row(at, stored.solution_data(found)) for at, found in answers.items())
        self._insert({"positions": positions, "answers": solved})

    def piece(self, key: str, size: int | None = None) -> bytes:
        """Part of an array; empty if there is none. With a `size`, it must be there."""
        data = self._sealed("pieces", key.encode()) or b""
        if size not in (None, len(data)):
            raise self._damaged("a row is missing")
        return data

    def record_pieces(self, pieces: Mapping[str, memoryview]) -> None:
        """Store all of these, or none."""
        self._insert({"pieces": (_row(key.encode(), data) for key, data in pieces.items())})

    def _insert(self, rows: Mapping[str, Iterable[Row]]) -> None:
        with self._explaining(), self._db:
            self._db.execute("BEGIN")
            for table, some in rows.items():
                self._db.executemany(f"INSERT OR REPLACE INTO {table} VALUES (?, ?, ?)", some)

    def _json_row(self, state: machine.State, data: stored.Json) -> Row:
        return _row(self._encoding.encode(state), json.dumps(data, separators=(",", ":")))

    def _read(self, table: str, state: machine.State) -> Any:
        data = self._sealed(table, self._encoding.encode(state))
        return None if data is None else json.loads(data)

    def _sealed(self, table: str, key: bytes) -> bytes | None:
        query = f"SELECT CAST(data AS BLOB), seal FROM {table} WHERE state = ?"
        with self._explaining():
            row = self._db.execute(query, (key,)).fetchone()
        if row and _seal(key, row[0] or b"") != row[1]:
            raise self._damaged("a row has been changed")
        return row[0] if row else None

    @contextmanager
    def _claim(self) -> Iterator[None]:
        with _lock:
            if str(self._path) in _in_use:
                raise self._busy()
            _in_use.add(str(self._path))
        try:
            yield
        finally:
            _in_use.discard(str(self._path))

    def _check_header(self) -> None:
        """An empty file counts as a new one, since a run may be killed as it creates its own."""
        header = b""
        if self._path.is_file():
            with open(self._path, "rb") as file:
                header = file.read(_HEADER.size)
        mark, version, application = _HEADER.unpack(header.ljust(_HEADER.size, b"\0"))
        if header and (mark, application) != (_SQLITE, APPLICATION):
            message = "this is not a checkpoint, so it is left as it is"
            raise self._refusal("checkpoint-format", message, "Give another path.")
        if version > FORMAT:
            message = f"this checkpoint is in format {version}, and this release reads {FORMAT}"
            raise self._refusal("checkpoint-format", message, "Install a newer release of gdl.")
        check_writable(self._name, _SQLITE, "a checkpoint")

    def _check_without_touching(self) -> None:
        """Opening a file in earnest tidies up after a killed run, so see first whose it is."""
        with suppress(sqlite3.Error), closing(self._connect("mode=ro&immutable=1")) as db:
            db.execute("PRAGMA writable_schema = ON")  # read on, though the header is ahead
            self._check_about(db)

    def _connect(self, how: str) -> sqlite3.Connection:
        uri = f"{self._path.as_uri()}?{how}"
        return sqlite3.connect(uri, uri=True, timeout=0, isolation_level=None)

    def _begin(self) -> None:
        db = self._db
        db.execute("PRAGMA locking_mode = EXCLUSIVE")  # so the lock outlasts the transaction
        with db:
            db.execute("BEGIN EXCLUSIVE")
            if db.execute("PRAGMA application_id").fetchone()[0]:
                return self._check_about(db)
            db.execute(f"PRAGMA application_id = {APPLICATION}")
            db.execute(f"PRAGMA user_version = {FORMAT}")
            db.execute("CREATE TABLE about (key TEXT PRIMARY KEY, value TEXT) WITHOUT ROWID")
            db.executemany("INSERT INTO about VALUES (?, ?)", self._about.items())
            for table in ("positions", "answers"):
                columns = "state BLOB PRIMARY KEY, data TEXT, seal INTEGER"
                db.execute(f"CREATE TABLE {table} ({columns}) WITHOUT ROWID")
            db.execute("CREATE TABLE pieces (state BLOB PRIMARY KEY, data BLOB, seal INTEGER)")
        return None

    def _check_about(self, db: sqlite3.Connection) -> None:
        theirs = dict(db.execute("SELECT key, value FROM about"))
        for key, difference in _DIFFERENCES.items():
            if not theirs.get(key):
                raise self._damaged("it does not say what it is for")
            if theirs[key] != self._about[key]:
                whose = theirs.get("question" if key == "question" else "name")
                message = f"this checkpoint is for {difference} ({whose}), so it is left as it is"
                raise self._refusal("checkpoint-mismatch", message, _ANOTHER)

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            code = getattr(error, "sqlite_errorname", "") or ""
            if code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
                raise self._busy() from None
            if code.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR")):
                raise self._damaged(str(error)) from None
            message = f"cannot use this checkpoint: {getattr(error, 'strerror', None) or error}"
            mend = "What it holds is safe. Make room or allow writing, and run the same command."
            raise self._refusal("unwritable", message, mend) from None

    def _busy(self) -> GameError:
        mend = "Wait for that run or stop it, or give another path."
        return self._refusal("checkpoint-busy", "this checkpoint is in use by another run", mend)

    def _damaged(self, how: str) -> GameError:
        mend = "Copy it again, or give another path to start afresh."
        return self._refusal("checkpoint-damaged", f"this checkpoint is damaged: {how}", mend)

    def _refusal(self, code: str, message: str, mend: str) -> GameError:
        return CheckpointError(Diagnostic("error", code, message, mend, file=self._name))
