"""Where jobs are done: in this process, or on a cluster."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any
from uuid import uuid4

from gdl.game import Game
from gdl.search import Options
from gdl.search.splitting.jobs import Job, Report, Worker
from gdl.search.splitting.prover import AnySolver, do
from gdl.spreading import worker as remote

if TYPE_CHECKING:
    from gdl.spreading.cluster import Cluster


class Here:
    """A `Pool` of one, which does its job while it is waited for."""

    def __init__(self, solver: AnySolver) -> None:
        self._solver = solver
        self._jobs: list[Job] = []

    def workers(self) -> Sequence[Worker]:
        return ("here",)

    def start(self, worker: Worker, job: Job) -> None:
        self._jobs.append(job)

    def recall(self, worker: Worker) -> None:
        """No job is under way when this can be called."""

    def reports(self, waiting: Callable[[], None]) -> Iterator[tuple[Worker, Report]]:
        def recalled() -> bool:
            waiting()
            return False

        while self._jobs:
            yield "here", do(self._jobs.pop(), self._solver, recalled)


class Remote:
    """A `Pool` of a cluster's slots. In `one_search`, those of each machine share a table."""

    def __init__(
        self, cluster: Cluster, game: Game, options: Options, *, splits: bool, one_search: bool
    ) -> None:
        self._one_search = one_search
        self._cluster, source = cluster, game.description.source
        options = replace(options, threads=options.threads or 1)
        self._brief = remote.Brief(
            uuid4().hex, source.text, source.filename, dict(game.params), options, splits
        )

    def workers(self) -> Sequence[Worker]:
        return self._cluster.slots()

    def start(self, worker: Any, job: Job) -> None:
        neighbours = (s for s in self._cluster.slots() if s != worker and s.host == worker.host)
        shares = self._one_search and any(neighbours)
        self._cluster.start(worker, remote.do_job, self._brief, worker.number, job, shares)

    def recall(self, worker: Any) -> None:
        self._cluster.recall(worker)

    def reports(self, waiting: Callable[[], None]) -> Iterator[tuple[Worker, Report | None]]:
        return self._cluster.results()

    def close(self) -> None:
        """Stop the jobs that are left, and free the workers' tables."""
        self._cluster.cancel()
        self._cluster.tell(remote.forget, self._brief.run)
