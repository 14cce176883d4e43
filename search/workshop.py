"""A solver's searchers, made when first needed, and the engine that it has come to use."""

from __future__ import annotations

import threading
from concurrent.futures import Future, wait

from gdl.search import registry
from gdl.search.run import Run, Searcher
from gdl.search.solution import Solution

THREAD_NAME = "gdl compiler"
_WAIT_SECONDS = 0.01


class Workshop:
    """Compiling cannot be interrupted, so under a time limit it goes on in other threads."""

    def __init__(self, run: Run) -> None:
        self._run, options = run, run.options
        self.engine = "reference" if options.textbook or run.observer else options.engine
        self.searchers: dict[str, Searcher] = {}
        self._orders: dict[str, Future[Searcher]] = {}
        self._made_for: Solution | None = None
        self._made_at = 0.0

    def compiling_seconds(self) -> float:
        """How much of the question in hand had gone by when the last form was ready."""
        if not self.is_idle():
            return self._run.elapsed()
        return self._made_at if self._made_for is self._run.solution else 0.0

    def is_idle(self) -> bool:
        """Whether nothing is being compiled."""
        return all(order.done() for order in self._orders.values())

    def is_ready(self, form: str) -> bool:
        """Whether `get` would not wait. If it would, the work on that form is now under way."""
        if form in self.searchers or not (self._run.options.time and form.startswith("native.")):
            return True
        if form not in self._orders:
            self._orders[form] = order = Future[Searcher]()
            # No daemon: what it compiles is kept for the next run, and LLVM must not be cut off.
            maker = threading.Thread(target=self._make, args=(form, order), name=THREAD_NAME)
            maker.daemon = False
            maker.start()
        return self._orders[form].done()

    def wait_for(self, form: str) -> None:
        """Wait a moment for a form that is not ready."""
        wait([self._orders[form]], _WAIT_SECONDS)
        self._run.tick()

    def get(self, form: str) -> Searcher:
        """One of an algorithm's forms."""
        while not self.is_ready(form):
            self.wait_for(form)
        if form not in self.searchers:
            order = self._orders.pop(form, None)
            self.searchers[form] = order.result() if order else registry.build(form, self._run)
        return self.searchers[form]

    def _make(self, form: str, order: Future[Searcher]) -> None:
        try:
            searcher = registry.build(form, self._run)
            self._made_for, self._made_at = self._run.solution, self._run.elapsed()
            order.set_result(searcher)
        except Exception as error:
            order.set_exception(error)
