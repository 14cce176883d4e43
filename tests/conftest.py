import json
import shlex
import signal
import threading
from dataclasses import dataclass
from pathlib import Path

import pytest

from gdl.cli import run
from gdl.search import workshop

ROOT = Path(__file__).parent.parent

# A shell ignores Ctrl-C in a background job, and the processes that tests start would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    @property
    def json_lines(self):
        return [json.loads(line) for line in self.out.splitlines()]


def wait_for_the_compiler():
    for thread in threading.enumerate():
        if thread.name == workshop.THREAD_NAME:
            thread.join()


@pytest.fixture(autouse=True)
def no_compiling_is_left_over(monkeypatch):
    """A search with a time limit compiles on after it has answered. That stays in its own test."""
    yield
    wait_for_the_compiler()  # before the patches are undone


@pytest.fixture(autouse=True)
def default_time_limits_are_out_of_reach(monkeypatch):
    """So that a busy machine, or one that is still building kernels, cuts no answer short."""
    for limit in (
        "checking.examples.SECONDS",
        "explaining.comparing.SECONDS",
        "explaining.tracing._SECONDS",
    ):
        monkeypatch.setattr(f"gdl.{limit}", 600.0)


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs `gdl` in this process, in an empty folder: `cli("solve tic_tac_toe --json").json`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("GDL_TRACEBACK", raising=False)

    def call(arguments):
        status = run(shlex.split(arguments) if isinstance(arguments, str) else arguments)
        ran = Ran(status, *capsys.readouterr())
        assert "a fault in gdl itself" not in ran.err, ran.err
        return ran

    return call
