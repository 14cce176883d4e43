"""How the command line ends when something goes wrong."""

from __future__ import annotations

import os
from typing import Any

from gdl.cli import AT_FAULT, WRONG_USAGE
from gdl.cli.output import complain
from gdl.interpreter.errors import RuleError
from gdl.lang.diagnostics import GameError
from gdl.search.errors import SearchError


def report(error: Exception) -> int:
    """Say what went wrong, and return the exit status. `GDL_TRACEBACK=1` lets it through."""
    if os.environ.get("GDL_TRACEBACK"):
        raise error
    if isinstance(error, GameError):
        unplaced = all(diagnostic.code == "error" for diagnostic in error.diagnostics)
        complain(f"error: {error}" if unplaced else str(error))
    elif isinstance(error, SearchError):
        complain(f"error: {error}")
        return WRONG_USAGE
    elif isinstance(error, MemoryError):
        complain("error: out of memory. Try a smaller --memory or a smaller game.")
    elif isinstance(error, OSError):
        complain(f"error: {error}")
    else:
        complain(f"error: a fault in gdl itself ({type(error).__name__}: {error})")
        complain("  Please report it. Setting GDL_TRACEBACK=1 shows where it is.")
    return AT_FAULT


def error_data(error: Exception) -> dict[str, Any]:
    """An error as a line of a batch's output."""
    data: dict[str, Any] = {"error": str(error)}
    if isinstance(error, RuleError):
        data |= {"code": error.code, "moves": error.moves}
    return data
