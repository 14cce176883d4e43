"""Results to standard output; progress and complaints to standard error. All as plain text."""

from __future__ import annotations

import json
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from gdl.lang.diagnostics import printable

_QUIET_SECONDS = 0.5  # quick work shows no progress, and never pays for importing Rich


def say(text: str) -> None:
    print(_plain(text), flush=True)


def say_json(data: Mapping[str, Any] | Sequence[Any]) -> None:
    print(json.dumps(data), flush=True)


def complain(text: str) -> None:
    print(_plain(text), file=sys.stderr, flush=True)


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Print warnings without the line of Python that gave them."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: complain(f"warning: {message}")
        yield


def _plain(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


@contextmanager
def progress_line(doing: str) -> Iterator[Callable[[str], None]]:
    """On a terminal, show a spinner, the time taken and the latest text given, while work lasts."""
    latest = [doing]

    def update(text: str) -> None:
        latest[0] = f"{doing}: {text}"

    if not sys.stderr.isatty():
        yield update
        return
    done = threading.Event()
    spinner = threading.Thread(target=_spin, args=(lambda: latest[0], done), daemon=True)
    spinner.start()
    try:
        yield update
    finally:
        done.set()
        spinner.join()


def _spin(text: Callable[[], str], done: threading.Event) -> None:
    if done.wait(_QUIET_SECONDS):
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as display:
        task = display.add_task(printable(text()), total=None)
        while not done.wait(0.1):
            display.update(task, description=printable(text()))
