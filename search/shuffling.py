"""Noticing a game that would loop but for a move counter, such as chess with its fifty moves.

No state repeats there, yet depth-first search is as lost as in a cycle: it follows pieces to and
fro until the counter runs out, and never comes back to see a mate in two.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from gdl.interpreter.machine import State
from gdl.search.solution import Solution

LONG_LINE = 60
"""A shorter line is no sign of trouble."""

MOST_STATES = 400
"""How many of the last states of a line are worth looking at."""

_FIRST_NODES = 50_000


class Shuffling(Exception):
    """The search is deep in a line that comes back to a position, all but a counter."""


class Watch:
    """Looks at the line being searched, more rarely as the search goes on."""

    def __init__(self) -> None:
        self._next = _FIRST_NODES

    def look(self, so_far: Solution, line: Callable[[], Sequence[State]]) -> None:
        """Raise `Shuffling` if it is time to look, and the line shows it. It may run backwards."""
        if so_far.nodes >= self._next and not so_far.proven:
            self._next = so_far.nodes + so_far.nodes // 4
            states = line()
            if len(states) >= LONG_LINE and any(
                _comes_back(states, counter) for counter in range(1, len(states[0]))
            ):
                raise Shuffling


def _comes_back(states: Sequence[State], counter: int) -> bool:
    """Whether the other variables change and change back, while this one counts the moves."""
    if any(type(state[counter]) is not int for state in states):
        return False
    rests = [(*state[:counter], *state[counter + 1 :]) for state in states]
    last_seen: dict[State, int] = {}
    for now, rest in enumerate(rests):
        then, last_seen[rest] = last_seen.get(rest, now), now
        counted = abs(states[now][counter] - states[then][counter])
        if 0 < counted <= now - then and any(other[1:] != rest[1:] for other in rests[then:now]):
            return True
    return False
