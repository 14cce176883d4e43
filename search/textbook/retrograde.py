"""Retrograde analysis: list the states, then work back from the ends."""

from __future__ import annotations

import pickle
from functools import cached_property, partial

from gdl.interpreter.machine import CHANCE, NOBODY, Exact, Move, State
from gdl.search.errors import Fault
from gdl.search.looping import Retrograde
from gdl.search.run import NOT_FAULTS, Run
from gdl.search.solution import Interval
from gdl.search.textbook.graphs import (
    SIGNS,
    Graph,
    Tick,
    Values,
    Vertex,
    components_of,
    distances_in,
    keeping_value,
    parents_in,
)
from gdl.search.textbook.strategies import strategy_iteration

_STATE_BYTES, _MOVE_BYTES = 900, 40  # what Python spends on each, at most, besides the state


def retrograde(graph: Graph, values: Values, tick: Tick) -> None:
    """Add the value of each state to `values`, which holds those of the ends. There is no chance.

    The ends are taken from the greatest win down. A state is won as soon as one of the winner's
    moves is, or all of the loser's are. Where neither player can force a win, the value is 0.
    """
    parents, ends = (
        parents_in(graph),
        sorted(values, key=lambda end: min(values[end], -values[end])),
    )
    unrefuted = {state: len(vertex.children) for state, vertex in graph.items()}
    for end in (end for end in ends if values[end]):
        winner, won = 0 if values[end] > 0 else 1, [end]
        for child in won:
            tick()
            for state in parents[child]:
                unrefuted[state] -= graph[state].turn != winner
                if state not in values and (graph[state].turn == winner or not unrefuted[state]):
                    values[state] = values[end]
                    won.append(state)
    values.update({state: 0 for state in graph if state not in values})


def retrograde_with_chance(graph: Graph, values: Values, tick: Tick) -> None:
    """The same, a strongly connected component at a time."""
    for component in components_of(graph):
        strategy_iteration({state: graph[state] for state in component}, values, tick)


class Solved:
    """A `Valuation`."""

    def __init__(self, graph: Graph, values: Values, *, alone: bool) -> None:
        self._graph, self._values, self._alone = graph, values, alone

    def bounds(self, number: int) -> Interval:
        return self._values[number], self._values[number]

    def distance(self, number: int) -> int | None:
        return self._distances.get(number) if number in self._graph else 0

    def successor(self, number: int) -> int | None:
        if number not in self._graph:
            return None
        children, distance = self._best[number].children, self.distance(number)
        wanted = distance and distance - 1
        return next(child for child in children if self.distance(child) == wanted)

    @cached_property
    def _best(self) -> Graph:
        return keeping_value(self._graph, self._values)

    @cached_property
    def _distances(self) -> dict[int, int]:
        def is_losing(state: int) -> bool:
            turn = self._graph[state].turn
            return not self._alone and turn != CHANCE and SIGNS[turn] * self._values[state] < 0

        return distances_in(self._best, delays=is_losing)


class Listing:
    """A `Space` in Python."""

    def __init__(self, run: Run) -> None:
        self._run, self._machine = run, run.machine
        self.states: list[State] = []
        self._numbers: dict[State, int] = {}
        self._finders: dict[int, int] = {}
        self._graph: dict[int, Vertex] = {}
        self._ends: Values = {}
        self._state_bytes = _STATE_BYTES + 4 * len(pickle.dumps(run.machine.initial))
        self._room = run.options.memory_limit

    def __len__(self) -> int:
        return len(self.states)

    @property
    def complete(self) -> bool:
        return self._expanded == len(self.states)

    @property
    def _expanded(self) -> int:
        return len(self._graph) + len(self._ends)

    def add(self, state: State) -> int:
        number = self._numbers.setdefault(state, len(self.states))
        if number == len(self.states):
            self.states.append(state)
            self._room -= self._state_bytes
        return number

    def number(self, state: State) -> int | None:
        return self._numbers.get(state)

    def grow(self, size: float) -> bool:
        while not self.complete and len(self.states) < size:
            if self._room < 0:
                return False
            self._run.tick()
            number = self._expanded
            try:
                self._expand(number)
            except NOT_FAULTS:
                raise
            except Exception as error:
                raise Fault(self._path_to(number), self.states[number]) from error
        return True

    def solve(self, frontier: Exact) -> Solved:
        traits = self._machine.traits
        values = self._ends | dict.fromkeys(range(self._expanded, len(self.states)), frontier)
        algorithm = retrograde_with_chance if traits.has_chance else retrograde
        algorithm(self._graph, values, self._run.tick)
        return Solved(self._graph, values, alone=len(traits.players) == 1)

    def _expand(self, number: int) -> None:
        machine, state, size = self._machine, self.states[number], len(self.states)
        self._run.solution.nodes += 1
        if (turn := machine.turn(state)) == NOBODY:
            self._ends[number] = machine.utilities(state)[0]
            self._run.solution.leaves += 1
            return
        children = [self.add(machine.result(state, move)) for move in machine.moves(state)]
        chances = [chance for _, chance in machine.outcomes(state)] if turn == CHANCE else []
        self._finders |= dict.fromkeys(range(size, len(self.states)), number)
        self._graph[number] = Vertex(turn, children, chances)
        self._room -= _MOVE_BYTES * (len(children) + 2 * len(chances))

    def _path_to(self, number: int) -> list[Move]:
        path = []
        while (finder := self._finders.get(number)) is not None:
            choice = self._graph[finder].children.index(number)
            path.append(self._machine.moves(self.states[finder])[choice])
            number = finder
        return path[::-1]


RETROGRADE = partial(Retrograde, Listing)
