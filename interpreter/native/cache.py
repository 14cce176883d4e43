"""Machine code kept on disk. It is only ever a shortcut: any trouble means compiling again.

An entry is named by a hash of everything that decides its code, and starts with a hash of its name
and content, so a damaged or misplaced one is never run.
"""

from __future__ import annotations

import contextlib
import hashlib
import os
import tempfile
from pathlib import Path

_FORMAT = "code-1"
_MOST_ENTRIES = 2000


def _folder() -> Path | None:
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    return home / "gdl" / _FORMAT if home.is_absolute() else None


def key_for(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()


def _seal(key: str, code: bytes) -> bytes:
    return hashlib.sha256(key.encode() + code).digest()


def fetch(key: str) -> bytes | None:
    folder = _folder()
    if folder is None:
        return None
    try:
        with open(folder / key, "rb") as file:
            if hasattr(os, "getuid") and os.fstat(file.fileno()).st_uid != os.getuid():
                return None  # never run what another user wrote
            seal, code = file.read(32), file.read()
    except OSError:
        return None
    return code if seal == _seal(key, code) else None


def keep(key: str, code: bytes) -> None:
    folder = _folder()
    if folder is None:
        return
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        handle, draft = tempfile.mkstemp(dir=folder)
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(_seal(key, code) + code)
            os.replace(draft, folder / key)
        finally:
            Path(draft).unlink(missing_ok=True)
        entries = list(os.scandir(folder))
        if len(entries) > _MOST_ENTRIES:
            entries.sort(key=lambda entry: entry.stat().st_atime)
            for entry in entries[: _MOST_ENTRIES // 4]:
                os.unlink(entry)
