"""Running a whole process, and what it cost."""

from __future__ import annotations

import json
import os
import subprocess
import sys
from time import perf_counter
from typing import Any, NamedTuple


class Cost(NamedTuple):
    seconds: float  # on the clock
    megabytes: float  # the most that was resident
    output: str

    @property
    def json(self) -> Any:
        return json.loads(self.output)


def python(*arguments: str) -> Cost:
    """Run Python as a user would, with its bytecode kept."""
    settings = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    started = perf_counter()
    command = [sys.executable, *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=settings) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(command)} failed")
    unit = 1 << (20 if sys.platform == "darwin" else 10)
    return Cost(perf_counter() - started, usage.ru_maxrss / unit, output)


def gdl(arguments: str) -> Cost:
    return python("-m", "gdl", *arguments.split(), "--json")
