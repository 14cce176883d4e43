"""Runs of `gdl` in other processes, and questions that take long enough to be split."""

import shlex
import subprocess
import sys
import time
from pathlib import Path

from tests.spreading import hurried

DRAWN = "connect_four --set cols=6 --set rows=5 --engine native --threads 1"  # by Tromp's table


def start(log, arguments, **how):
    command = [sys.executable, hurried.__file__, str(log), *shlex.split(arguments)]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **how
    )


def jobs(log):
    return Path(log).read_text().splitlines() if Path(log).exists() else []


def wait_for_jobs(process, log, count):
    """Until so many are recorded. The run must last that long."""
    deadline = time.monotonic() + 120
    while len(jobs(log)) < count:
        assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.002)


def kill(process):
    process.kill()
    process.communicate()
