"""The ways in which a search ends without an answer."""

from __future__ import annotations

from collections.abc import Iterable

from gdl.interpreter.machine import Move, State


class SearchError(Exception):
    """The question cannot be answered as asked. The message says what to ask instead."""


class NoValue(SearchError):
    """The game has no exact value, so only an estimate can be given."""


class Fault(Exception):
    """The rules went wrong in `state`, or at most two moves beyond it.

    `path` leads there from the state searched. On the reference engine `__cause__` is what the
    machine raised. Native code knows no more than where it was, so the caller must replay.
    """

    def __init__(self, path: Iterable[Move], state: State) -> None:
        self.path = tuple(path)
        self.state = state
        super().__init__(self.path, state)

    def __str__(self) -> str:
        return f"the rules went wrong after [{' '.join(move.label for move in self.path)}]"


class Cycle(Exception):
    """The value depends on a state that can repeat, which depth-first search cannot settle."""


class Stopped(Exception):
    """The search ran out of time or memory, or was interrupted. The message says which."""


class TooBig(Stopped):
    """A game that loops has more states than the memory holds."""
