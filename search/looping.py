"""Solving a game in which play can repeat, by way of the graph of its states.

There is one player, or two whose utilities sum to zero, so a value is the first player's alone.
A graph that is not finished is solved twice: as if every state on its frontier were the worst end
for that player, and as if it were the best. The truth lies between, and where the two agree it is
proven. So a short forced win is found even in a game that is far too big to list.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

from gdl.interpreter.machine import CHANCE, NOBODY, Exact, Move, State, Traits
from gdl.search.errors import Fault, Stopped, TooBig
from gdl.search.run import Question, Run, blaming, value_range
from gdl.search.solution import Interval, Solution

_ERROR = 1e-9
_FIRST_SIZE = 4096  # states; the graph is solved at this size, and at each multiple by the next
_GROWTH = 8
ENDLESS_LINE = 40  # moves shown of play that never ends
ENDLESS = "best play never ends, which is worth 0"
_TOO_BIG = (
    "the memory ran out after listing {:,} states; "
    "give a depth or a time (--depth, --time) to get an estimate, or more memory (--memory)"
)


def error_of(traits: Traits) -> float:
    """The most by which a rounded value may be wrong. It grows with utilities greater than 1."""
    least, most = traits.bounds[0]
    return _ERROR * float(max(1, -least, most))


class Valuation(Protocol):
    """A solved graph."""

    def bounds(self, number: int) -> Interval:
        """The least and the most that a state's value can be. They differ only by rounding."""

    def distance(self, number: int) -> int | None:
        """Moves to the end, if the winner hurries and the loser delays; `None` if there is none."""

    def successor(self, number: int) -> int | None:
        """Where a best move leads. It brings the end nearer, if there is one."""


class Space(Protocol):
    """Numbered states, found breadth first."""

    @property
    def complete(self) -> bool:
        """Whether the frontier is empty."""

    def __len__(self) -> int: ...

    def add(self, state: State) -> int | None:
        """The number of a state, which joins the frontier if it is new and there is room."""

    def number(self, state: State) -> int | None:
        """The number of a state that has been found."""

    def grow(self, size: float) -> bool:
        """Find states until there are `size` or no more. False if the memory is full first."""

    def solve(self, frontier: Exact) -> Valuation:
        """Solve the graph as if each state of the frontier were an end of this value."""


class Retrograde:
    """A `Searcher` that keeps its solved graph for later questions."""

    def __init__(self, new_space: Callable[[Run], Space], run: Run) -> None:
        self._new_space, self._run, self._machine = new_space, run, run.machine
        self._has_chance = run.machine.traits.has_chance
        least, most = value_range(run.machine.traits, 0)
        self._range = least, most if most > least else 1  # the frontier must never look settled
        self._error = error_of(run.machine.traits)
        self._space: Space | None = None
        self._root: State | None = None
        self._full = False
        self._solved: tuple[Valuation, ...] = ()  # what each player fears of the frontier

    def knows(self, state: State) -> bool:
        """Whether a state is in a finished graph, or has been settled in an unfinished one."""
        if self._space is None or (number := self._space.number(state)) is None:
            return False
        return self._space.complete or self._is_settled(number, with_distance=True)

    def search(self, question: Question, answer: Solution) -> None:
        """See `Searcher`."""
        try:
            number = self._settle(question.state, answer)
        except (Fault, MemoryError):
            self._space, self._solved = None, ()
            raise
        least, most = self._bounds(number)
        if not self._is_settled(number, with_distance=self._run.options.shortest):
            answer.bounds = least, most
            if not self._full:
                raise Stopped("rounding hides the value; the reference engine is exact")
            size, self._space, self._solved = len(self._space or ()), None, ()
            chosen = self._run.options.algorithm == "retrograde"  # perhaps for a game with no loop
            why = "" if chosen else "play can repeat a position, and "
            raise TooBig(why + _TOO_BIG.format(size))
        value = _simplest_between(least, most)
        answer.value, answer.proven = (value, 0 - value)[: len(self._machine.traits.players)], True
        if question.wants_line or (isinstance(value, float) and not self._has_chance):
            self._follow(question.state, number, answer)

    def _settle(self, state: State, answer: Solution) -> int:
        """Grow and solve until the state is settled or the memory is full. Gives its number."""
        space = self._space
        if space is None or not (space.complete or state == self._root or self.knows(state)):
            space = self._start_afresh(state)
        if (number := space.number(state)) is None:
            self._solved = ()
            if (number := space.add(state)) is None:
                self._space = None
                return self._settle(state, answer)
        while not (self._solved and (self._full or space.complete)):
            if self._is_settled(number, with_distance=True):
                break
            self._solved = ()
            size = float("inf") if self._has_chance else max(_FIRST_SIZE, _GROWTH * len(space))
            self._full = not space.grow(size)
            if self._full and state != self._root:  # the states of earlier questions are in the way
                self._space = None
                return self._settle(state, answer)
            frontiers = self._range[:1] if space.complete else self._range
            self._solved = tuple(map(space.solve, frontiers))
            answer.bounds = self._bounds(number)
        return number

    def _start_afresh(self, root: State) -> Space:
        self._space, self._solved, self._full = None, (), False  # frees the memory first
        self._space, self._root = self._new_space(self._run), root
        return self._space

    def _bounds(self, number: int) -> Interval:
        return self._solved[0].bounds(number)[0], self._solved[-1].bounds(number)[1]

    def _is_settled(self, number: int, *, with_distance: bool) -> bool:
        if not self._solved:
            return False
        least, most = self._bounds(number)
        if self._has_chance:
            return most - least <= self._error
        if least != most or not least or not with_distance:
            return least == most
        return self._solved[0].distance(number) == self._solved[-1].distance(number)

    def _follow(self, state: State, number: int, answer: Solution) -> None:
        """Find the line. Each player picks the move that is best whatever the frontier holds."""
        machine, line, seen = self._machine, list[Move](), {state}
        timed = not self._has_chance and self._is_settled(number, with_distance=True)
        turn = answer.mover
        try:
            while turn not in (NOBODY, CHANCE):
                solved = self._solved[-turn]
                if (successor := solved.successor(number)) is None:
                    return
                endless = solved.distance(number) is None
                with blaming(line, state):
                    move, state = self._move_to(state, successor)
                    number, turn = successor, machine.turn(state)
                line.append(move)
                if state in seen or (endless and len(line) >= ENDLESS_LINE):
                    answer.note = "" if self._has_chance else ENDLESS
                    return
                seen.add(state)
                self._run.tick()
        finally:
            answer.line = tuple(line)
        if turn == NOBODY:
            answer.value = machine.utilities(state)
            answer.plies = len(line) if timed else None

    def _move_to(self, state: State, number: int) -> tuple[Move, State]:
        assert self._space is not None
        steps = ((move, self._machine.result(state, move)) for move in self._machine.moves(state))
        return next(step for step in steps if self._space.number(step[1]) == number)


def _simplest_between(least: Exact | float, most: Exact | float) -> Exact | float:
    """The number with the fewest decimals between two bounds."""
    if least == most:
        return least or 0
    middle = float(least + most) / 2
    roundings = (round(middle, digits) + 0.0 for digits in range(17))
    return next((number for number in roundings if least <= number <= most), middle)
