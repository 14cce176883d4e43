"""What is asked of a search."""

from __future__ import annotations

import math
from dataclasses import dataclass

from gdl.search.errors import SearchError

ENGINES = ("auto", "reference", "native")
DEFAULT_MEMORY = 1 << 30


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to search. The engine, threads and memory change the time, never a proven value."""

    algorithm: str = "auto"
    engine: str = "auto"
    textbook: bool = False  # no table, no reordering, and an infinite first window
    depth: int | None = None  # in players' moves; chance is not counted
    time: float | None = None  # seconds for each state solved
    quiescence: bool = True  # follow noisy moves past the depth limit
    simulations: int | None = None  # for mcts
    shortest: bool = False  # the quickest win and the longest defence
    all_moves: bool = False  # the value of every move, not only of the best
    threads: int | None = None
    memory: int | None = None  # bytes for tables and stacks; `DEFAULT_MEMORY` if not given
    seed: int | None = None
    heuristic: str | None = None  # for a puzzle, as are the next three; by default its first
    weight: float | None = None  # A* orders by (1 - weight) * g + weight * h
    dynamic: int | None = None  # the weight fades to a half over this many moves
    tree_search: bool = False  # remember no states

    def __post_init__(self) -> None:
        check_engine(self.engine)
        if self.textbook and self.engine == "native":
            raise SearchError("textbook searches run on the reference engine, not the native one")
        for name in ("depth", "threads", "memory", "dynamic", "simulations"):
            given, least = getattr(self, name), int(name != "depth")
            if given is not None and (not isinstance(given, int) or given < least):
                raise SearchError(f"{name} must be a whole number, {least} or more, not {given!r}")
        if self.time is not None and not 0 < self.time < math.inf:
            raise SearchError(f"time must be a number of seconds above 0, not {self.time!r}")
        if self.weight is not None and not 0 <= self.weight <= 1:
            raise SearchError(
                f"weight must be from 0 to 1, not {self.weight}: A* orders by "
                "(1 - weight) * g + weight * h, so for g + k * h give k / (k + 1)"
            )
        if self.dynamic is not None and not 0.5 <= (self.weight or 0) < 1:
            raise SearchError("dynamic needs a weight to start from, at least 0.5 and below 1")

    @property
    def memory_limit(self) -> int:
        """The bytes that a search may use."""
        return self.memory or DEFAULT_MEMORY


def check_engine(engine: str) -> None:
    """Refuse a name that is no engine's."""
    if engine not in ENGINES:
        raise SearchError(f"there is no engine {engine!r}; choose from {', '.join(ENGINES)}")
