"""Dask: starting or joining a cluster, and running functions on its workers."""

from __future__ import annotations

import logging
import pickle
import queue
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pkgutil import resolve_name
from time import monotonic
from types import ModuleType
from typing import Any, NamedTuple, TypeVar
from uuid import uuid4

import dask.config
import dask.system
import distributed

from gdl import __version__
from gdl.search.errors import SearchError
from gdl.spreading import warn, worker

T = TypeVar("T")

_CONNECT_SECONDS = 4
_ROLL_CALL_SECONDS = 0.5
_PATIENCE_SECONDS = 5  # without a worker, before saying so
_WAIT_SECONDS = 0.03
_LOOPBACK = "127.0.0.1"


class ClusterError(OSError):
    """The cluster cannot do the work."""


class Slot(NamedTuple):
    """One thread of one worker."""

    address: str
    number: int

    @property
    def host(self) -> str:
        return self.address.rpartition(":")[0]


class Cluster:
    """Runs one call at a time in each slot. Dask moves the call if its worker dies."""

    def __init__(self, client: Any) -> None:
        self.client, self.missed_interrupt = client, False
        self._versions: dict[str, object] = {}
        self._slots: list[Slot] = []
        self._called_at = self._staffed_at = monotonic()
        self._running: dict[Slot, Any] = {}
        self._done: queue.SimpleQueue[tuple[Slot, Any]] = queue.SimpleQueue()
        self._call_the_roll()

    def slots(self) -> list[Slot]:
        """Those of the workers that are there now, and run this version of gdl."""
        if monotonic() - self._called_at > _ROLL_CALL_SECONDS:
            self._call_the_roll()
        return self._slots

    def start(self, slot: Slot, function: Callable[..., Any], *arguments: Any) -> None:
        with self._talking():
            self._running[slot] = future = self.client.submit(
                worker.call,
                __version__,
                pickle.dumps((function, arguments)),
                key=f"{function.__name__}-{uuid4().hex}",
                workers=[slot.address],
                allow_other_workers=True,
            )
        future.add_done_callback(lambda done: self._done.put((slot, done)))

    def recall(self, slot: Slot) -> None:
        if not self._running[slot].done():
            self.tell(worker.recall, self._running[slot].key, workers=[slot.address])

    def tell(self, function: Callable[[str], None], word: str, **whom: Any) -> None:
        """Have workers call a function. It does no harm if the message is lost."""
        with suppress(Exception):
            self.client.run(function, word, on_error="ignore", callback_timeout=2, **whom)

    def results(self) -> Iterator[tuple[Slot, Any]]:
        """Wait a moment for a call to end. Its result is `None` if it must be made again."""
        if self.missed_interrupt:
            self.missed_interrupt = False
            raise KeyboardInterrupt
        with suppress(queue.Empty):
            slot, future = self._done.get(timeout=_WAIT_SECONDS)
            if self._running.get(slot) is future:
                yield slot, self._result(self._running.pop(slot))

    def cancel(self) -> None:
        """Drop the calls that are under way."""
        running, self._running = list(self._running.values()), {}
        for future in running:
            with suppress(Exception):
                future.release()

    def map(self, function: Callable[..., T], calls: Iterable[tuple[Any, ...]]) -> Iterator[T]:
        """The result of each call in turn. `calls` is read only as slots fall idle."""
        fresh, again = enumerate(calls), list[tuple[int, tuple[Any, ...]]]()
        given: dict[Slot, tuple[int, tuple[Any, ...]]] = {}
        ready: dict[int, T] = {}
        turn, more = 0, True
        try:
            while more or given or again:
                for slot in (slot for slot in self.slots() if slot not in given):
                    if (call := again.pop() if again else next(fresh, None)) is None:
                        more = False
                        break
                    given[slot] = call
                    self.start(slot, function, *call[1])
                for slot, result in self.results() if given or more else ():
                    if result is None:
                        again.append(given.pop(slot))
                    else:
                        ready[given.pop(slot)[0]] = result
                while turn in ready:
                    yield ready.pop(turn)
                    turn += 1
        finally:
            self.cancel()

    def _result(self, future: Any) -> Any:
        if future.status != "finished":
            self._call_the_roll()
            error = future.exception() if future.status == "error" else None
            if isinstance(error, distributed.KilledWorker):
                raise ClusterError(
                    "one job has ended several workers in turn, perhaps for want of memory; "
                    "try a smaller --memory"
                )
            if error is None or (isinstance(error, ImportError) and self._has_strangers()):
                return None
            raise error
        with self._talking():
            try:
                outcome = future.result(timeout=_CONNECT_SECONDS)
            except (TimeoutError, distributed.CancelledError):
                return None  # its worker has died with it
        if outcome and outcome[1]:
            raise outcome[1]
        return outcome and outcome[0]

    def _has_strangers(self) -> bool:
        return any(version != __version__ for version in self._versions.values())

    def _call_the_roll(self) -> None:
        with self._talking():
            threads = self.client.nthreads()
            new = [address for address in threads if address not in self._versions]
            found: dict[str, object] = {}
            with suppress(KeyError):  # one has left already
                ask = {"workers": new, "on_error": "return"}
                found = self.client.run(resolve_name, "gdl:__version__", **ask) if new else {}
        found = {address: v for address, v in found.items() if not isinstance(v, OSError)}
        self._versions |= found
        fit = [address for address in threads if self._versions.get(address) == __version__]
        self._slots = [Slot(address, n) for address in fit for n in range(threads[address])]
        for address, version in found.items():
            if version != __version__:
                has = f"gdl {version}" if isinstance(version, str) else "no gdl"
                refusal = (
                    f"the worker at {address} is refused: it has {has}, and this is version "
                    f"{__version__}; install the same version on every machine"
                )
                if not fit:
                    raise ClusterError(refusal)
                warn(refusal)
        for slot, future in self._running.items():
            if found and slot.address not in threads:  # Dask does not move it to a later worker
                future.cancel()
        self._called_at = monotonic()
        if fit:
            self._staffed_at = self._called_at
        elif self._called_at - self._staffed_at > _PATIENCE_SECONDS:
            self._staffed_at = float("inf")
            warn(
                "the cluster has no workers; waiting for one (start it with `dask worker ADDRESS`)"
            )

    @contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            if self.client.status != "running":
                raise OSError
            yield
        except Exception as error:
            if not isinstance(error, OSError) and self.client.status == "running":
                raise
            raise ClusterError(
                "the Dask scheduler has gone; start it again, and run the same command"
            ) from None


@contextmanager
def connected(given: Any) -> Iterator[Cluster]:
    """See `spreading.joined`."""
    if isinstance(given, Cluster):
        yield given
        return
    with ExitStack() as stack:
        if isinstance(given, str):
            stack.enter_context(_quietly())
            local = given.partition(":")[0] == "local"
            given = stack.enter_context(_client(_start_here(given, stack) if local else given))
        if not isinstance(given, distributed.Client):
            raise SearchError(f"a cluster is a text or a distributed.Client, not {given!r}")
        yield stack.enter_context(_hearing_ctrl_c(Cluster(given)))


@contextmanager
def _hearing_ctrl_c(cluster: Cluster) -> Iterator[Cluster]:
    """Python drops a Ctrl-C that falls in a destructor, and Dask runs one after every job."""
    before = sys.unraisablehook

    def hear(dropped: Any) -> None:
        if dropped.exc_type is KeyboardInterrupt:
            cluster.missed_interrupt = True
        else:
            before(dropped)

    sys.unraisablehook = hear
    try:
        yield cluster
    finally:
        sys.unraisablehook = before


def _client(address: Any) -> Any:
    settings = {"timeout": _CONNECT_SECONDS, "set_as_default": False, "name": "gdl"}
    try:
        return distributed.Client(address, **settings)
    except Exception as error:
        reason = str(error.__cause__ or error).rpartition(": ")[2] or "no answer"
        raise ClusterError(
            f"cannot reach a Dask scheduler at {address} ({reason}); "
            "start one with `dask scheduler`, or check the address"
        ) from None


def _start_here(spec: str, stack: ExitStack) -> Any:
    settings = {
        "distributed.worker.profile.enabled": False,  # it samples stacks 100 times a second
        "distributed.admin.tick.interval": "500ms",
    }
    stack.enter_context(dask.config.set(settings))
    with _spawning():
        cluster = distributed.LocalCluster(
            n_workers=int(spec.partition(":")[2] or dask.system.CPU_COUNT),
            threads_per_worker=1,
            host=_LOOPBACK,
            dashboard_address=f"{_LOOPBACK}:8787",  # or a free port, if that is taken
            worker_dashboard_address=f"{_LOOPBACK}:0",
            memory_limit=0,  # `memory` limits the tables
            silence_logs=logging.CRITICAL + 1,
        )
        return stack.enter_context(cluster)


@contextmanager
def _spawning() -> Iterator[None]:
    """Processes that start now do not run the user's script again, and leave Ctrl-C to us."""
    with ExitStack() as stack:
        stack.callback(sys.modules.__setitem__, "__main__", sys.modules["__main__"])
        sys.modules["__main__"] = ModuleType("__main__")
        if sys.platform != "win32" and threading.current_thread() is threading.main_thread():
            from multiprocessing import resource_tracker

            resource_tracker.ensure_running()  # which would unblock the signal
            before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield


@contextmanager
def _quietly() -> Iterator[None]:
    """Dask logs tracebacks for troubles that it mends, or that we report in our own words."""
    with ExitStack() as stack:
        names = "distributed", "distributed.client", "tornado.application", "asyncio"
        for logger in map(logging.getLogger, names):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", module="distributed")
        yield
