"""What runs on a cluster's workers."""

from __future__ import annotations

import pickle
import threading
from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic
from typing import Any

import gdl
from gdl.game import Game
from gdl.interpreter.native.digest import compiler_digest
from gdl.lang.diagnostics import GameError
from gdl.search import Options
from gdl.search.errors import SearchError, Stopped
from gdl.search.splitting.jobs import Job, Report
from gdl.search.splitting.prover import AnySolver, Prover, do
from gdl.solving import solver_for

_STALE_SECONDS = 120  # a solver that is idle so long is taken to have lost its client

_solvers: dict[tuple[str, int], tuple[AnySolver, float]] = {}  # the idle ones, and since when
_recalled: set[str] = set()
_lock = threading.Lock()


@dataclass(frozen=True)
class Brief:
    """What a worker needs to make its solver. `run` tells one client's from another's."""

    run: str
    text: str
    filename: str
    params: dict[str, int | bool]
    options: Options
    splits: bool


def call(version: str, pickled: bytes) -> tuple[Any, Exception | None] | None:
    """Call a function with its arguments, which Dask has carried without looking into them.

    Gives its result or the error that is meant for the user; `None` on another version of gdl.
    """
    if version != gdl.__version__:
        return None
    function, arguments = pickle.loads(pickled)
    try:
        return function(*arguments), None
    except (GameError, SearchError, MemoryError) as error:
        return None, error


def do_job(brief: Brief, slot: int, job: Job, shares: bool) -> Report:
    """Do a job with the solver that this slot of this worker had last."""
    with _lock:
        solver, _ = _solvers.pop((brief.run, slot), (None, 0))
        for other, (_, since) in list(_solvers.items()):
            if other[0] != brief.run and monotonic() - since > _STALE_SECONDS:
                del _solvers[other]
    if solver is None:
        game = Game(brief.text, brief.filename, brief.params)  # its own, for its own thread
        options = brief.options
        solver = Prover(game.machine, options) if brief.splits else solver_for(game, options)
    if shares and isinstance(solver, Prover):
        solver.share_table(brief.run, repr((compiler_digest(), brief.text, brief.params)))
    key, is_wanted = _task()

    def recalled() -> bool:
        if not is_wanted():
            raise Stopped("the job was cancelled")
        return key in _recalled

    try:
        report = do(job, solver, recalled)
    except Stopped:
        report = Report()
    _recalled.discard(key)
    if is_wanted():
        _solvers[brief.run, slot] = solver, monotonic()
    return report


def _task() -> tuple[str, Callable[[], bool]]:
    """The key of the task that this thread runs, and whether any client still waits for it."""
    from distributed import get_worker

    worker: Any = get_worker()
    key = worker.get_current_task()
    task = worker.state.tasks[key]
    return key, lambda: task.state != "cancelled" and worker.status.name in ("running", "paused")


def recall(key: str) -> None:
    """Have a job report at once."""
    _recalled.add(key)


def forget(run: str) -> None:
    """Free the tables of a run that is over."""
    with _lock:
        for key in [key for key in _solvers if key[0] == run]:
            del _solvers[key]
