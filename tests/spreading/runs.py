"""Runs of `gdl` in other processes, and questions that take long enough to be split."""

import os
import shlex
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

from tests.spreading import hurried

DRAWN = "connect_four --set cols=6 --set rows=5 --engine native --threads 1"  # by Tromp's table


def start(log, arguments, pause_at=(), **how):
    command = [sys.executable, hurried.__file__, str(log), *shlex.split(arguments)]
    settings = {**os.environ, "PAUSE_AT": " ".join(map(str, pause_at))}
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, env=settings, **how
    )


def hurry(monkeypatch, pace=hurried.PACE):
    hurried.hurry(partial(monkeypatch.setattr, raising=False), pace)


def jobs(log):
    return Path(log).read_text().splitlines() if Path(log).exists() else []


def wait_for_pause(process):
    """The run must last until its next `pause_at`."""
    assert os.WIFSTOPPED(os.waitpid(process.pid, os.WUNTRACED)[1]), process.communicate()


def resume(process):
    process.send_signal(signal.SIGCONT)


def kill(process):
    process.kill()
    process.communicate()
