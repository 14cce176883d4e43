"""Writing a file so that it appears whole or not at all, and replaces only its own kind."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from gdl.lang.diagnostics import Diagnostic, GameError


def check_writable(path: str | os.PathLike[str], start: bytes, kind: str) -> None:
    """Refuse a path that cannot be written, or whose file does not begin as its `kind` does."""
    target = Path(os.path.realpath(path))
    try:
        if target.exists() and not target.is_file():
            raise _refusal(path, "this is not an ordinary file")
        if not target.parent.is_dir():
            raise _refusal(path, "its folder does not exist")
        if not os.access(target.parent, os.W_OK):
            raise _refusal(path, "its folder may not be written to")
        with suppress(FileNotFoundError), open(target, "rb") as old:
            if not start.startswith(old.read(len(start))):
                raise _refusal(path, f"it exists and is not {kind}, so it is left as it is")
    except OSError as error:
        raise _refusal(path, error.strerror or str(error)) from None


def write_whole(
    path: str | os.PathLike[str], pieces: Iterable[bytes], start: bytes, kind: str
) -> None:
    """Write beside the path, then rename. The last two arguments are `check_writable`'s."""
    check_writable(path, start, kind)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".gdl-{os.urandom(6).hex()}.part")
    try:
        with open(draft, "xb") as file:
            file.writelines(pieces)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise _refusal(path, error.strerror or str(error)) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _refusal(path: str | os.PathLike[str], reason: str) -> GameError:
    message, mend = f"cannot write this file: {reason}", "Give another path."
    return GameError(Diagnostic("error", "unwritable", message, mend, file=os.fspath(path)))
