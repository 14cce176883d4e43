"""The command line. A command is a module here with a function `command`, named in `COMMANDS`."""

from __future__ import annotations

import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

COMMANDS = (
    "solve",
    "explain",
    "play",
    "match",
    "check",
    "fuzz",
    "new",
    "heuristics",
    "table",
    "show",
    "serve",
    "perft",
    "playout",
    "tune",
    "export",
    "list",
    "schema",
)

DONE, AT_FAULT, WRONG_USAGE, INTERRUPTED = 0, 1, 2, 130


def main() -> NoReturn:
    """The `gdl` program."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    gc.set_threshold(50_000)  # importing makes many objects and next to no garbage
    try:
        status = run(sys.argv[1:])
    except KeyboardInterrupt:
        status = INTERRUPTED
    try:
        print(end="", flush=True)
    except OSError:  # already reported; Python would try again on the way out
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    gc.freeze()  # no last collection: the process is ending anyway
    sys.exit(status)


def run(arguments: Sequence[str]) -> int:
    """Do what the arguments ask, and return the exit status."""
    from gdl.cli import completion
    from gdl.cli.app import application
    from gdl.cli.errors import report
    from gdl.cli.output import plain_warnings

    # Only the command that is named is imported, so that each new one costs the others nothing.
    words = arguments or completion.typed_words()
    names = words[:1] if words and words[0] in COMMANDS else COMMANDS
    if {"--install-completion", "--show-completion"} & set(arguments):
        completion.mend_zsh_script()
    app = application({name: import_module(f"gdl.cli.{name}").command for name in names})
    try:
        with plain_warnings():
            app(arguments, prog_name="gdl")
    except SystemExit as stop:
        return int(stop.code or DONE)
    except Exception as error:
        return report(error)
    return DONE
