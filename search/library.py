"""Using stored answers: at the root of a search, and as ends inside its tree."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, lru_cache
from time import perf_counter
from typing import Any, NamedTuple, Protocol

from gdl.interpreter.abi import Compiled
from gdl.interpreter.machine import CHANCE, NOBODY, Exact, Machine, Move, State
from gdl.search.errors import SearchError
from gdl.search.looping import ENDLESS, ENDLESS_LINE
from gdl.search.options import Options
from gdl.search.run import blaming, value_range
from gdl.search.solution import Progress, Solution, Value
from gdl.search.solver import Solver

_OTHER_QUESTIONS = ("expectimax", "paranoid")
_SECONDS_FOR_MOVES = 1.0  # to estimate the moves that a book made against the clock lacks
_ESTIMATE = "the value is an estimate from the book; solve without the table to prove it"


class Entry(NamedTuple):
    """What is stored of a state that is not terminal."""

    value: Value
    proven: bool
    move: int | None  # a best one, by its place among the legal moves; chance has none
    plies: int | None  # to the end, if the winner hurries and the loser delays


class Library(Protocol):
    """Stored answers for one game."""

    @property
    def closed(self) -> bool:
        """Whether every state that follows a stored one is stored too, and proven."""

    @property
    def lookahead(self) -> int | None:
        """The depth to which the estimates were searched, if that is known."""

    def entry(self, state: State) -> Entry | None:
        """What is stored of a state."""

    def move(self, state: State, entry: Entry) -> Move | None:
        """An entry's move."""

    def packed(self, game: Compiled) -> tuple[Any, Any]:
        """The proven entries, as NumPy arrays: their states' words, and each player's value."""


class LibrarySolver:
    """A `Solver` that searches only for what a library does not hold."""

    def __init__(self, library: Library, machine: Machine, options: Options) -> None:
        if options.algorithm in _OTHER_QUESTIONS:
            raise SearchError(
                f"a table holds the values of best play by all, and {options.algorithm} asks for "
                "others; leave out one of the two"
            )
        self._library, self._game, self._options = library, machine, options
        # An end has no length. And where play can repeat, a search could lead into a book and the
        # book out again for ever, each sure that the other will finish.
        inside = not options.shortest and (library.closed or machine.compiled().facts.bounded)
        self._shortened = Shortened(machine, library) if inside else None
        self._solver = Solver(self._shortened or machine, options)

    def solve(self, state: State, progress: Progress | None = None) -> Solution:
        """See `Solver`."""
        started, entry = perf_counter(), self._library.entry(state)
        if entry is None or not self._will_do(entry, self._options.depth):
            return self._search(self._solver, state, progress)
        answer = Solution(algorithm="table", engine="reference", mover=self._game.turn(state))
        answer.value, answer.proven, answer.plies = entry.value, entry.proven, entry.plies
        answer.note = "" if entry.proven else _ESTIMATE
        self._extend(state, answer)
        if self._options.all_moves:
            self._value_moves(state, answer)
        answer.seconds = perf_counter() - started
        return answer

    def _will_do(self, entry: Entry, depth: int | None) -> bool:
        if entry.proven:
            return not self._options.shortest or entry.plies is not None or self._library.closed
        return (depth or 0) <= (self._library.lookahead or 0)

    def _search(self, solver: Solver, state: State, progress: Progress | None) -> Solution:
        """Search, and carry the line on from where it meets the library."""
        answer = solver.solve(state, progress)
        if self._shortened:
            for move in answer.line:
                state = self._game.result(state, move)
            if answer.line:  # its length would count only the way to the library
                answer.plies, answer.move_plies = None, {}
            if self._shortened.stored(state):
                self._extend(state, answer)
            if self._shortened.has_rounded:
                answer.value = answer.value and tuple(map(float, answer.value))
                for label, value in (moves := answer.moves or {}).items():
                    moves[label] = tuple(map(float, value))
        return answer

    def _value_moves(self, state: State, answer: Solution) -> None:
        """What a book lacks is searched for: to the end, unless the question allows estimates."""
        options, moves = self._options, self._game.moves(state)
        depthless = options.algorithm in ("mcts", "retrograde") or options.simulations is not None
        depth = options.depth
        if not (answer.proven or depthless):
            depth = depth or self._library.lookahead
        depth = depth and depth - (answer.mover != CHANCE)
        has_an_end = answer.proven or depthless or depth is not None
        time = options.time or (None if has_an_end else _SECONDS_FOR_MOVES)
        options = replace(options, all_moves=False, depth=depth, time=time and time / len(moves))
        solver, answer.moves = Solver(self._solver.machine, options), {}
        for move in moves:
            child = self._game.result(state, move)
            found: Entry | Solution | None = self._library.entry(child)
            if not (isinstance(found, Entry) and self._will_do(found, depth)):
                with blaming((move,), child):
                    found = self._search(solver, child, None)
                answer.nodes += found.nodes
                answer.leaves += found.leaves
                answer.note, answer.interrupted = answer.note or found.note, found.interrupted
            answer.proven &= found.proven and not answer.interrupted
            if found.value is None or answer.interrupted:
                return
            answer.moves[move.label] = found.value
            if options.shortest and found.plies is not None:
                answer.move_plies[move.label] = found.plies + 1

    def _extend(self, state: State, answer: Solution) -> None:
        line, seen = list(answer.line), set()
        while (entry := self._library.entry(state)) and (move := self._library.move(state, entry)):
            if answer.proven and not entry.proven:
                break
            endless = self._library.closed and entry.plies is None and not any(entry.value)
            if state in seen or (endless and len(line) >= ENDLESS_LINE):
                answer.note = ENDLESS if endless else answer.note
                break
            seen.add(state)
            line.append(move)
            state = self._game.result(state, move)
        answer.line = tuple(line)


class Shortened(Machine):
    """A game that ends as soon as it reaches a state whose value a library has proven."""

    def __init__(self, game: Machine, library: Library) -> None:
        self._game, self._library, self.initial = game, library, game.initial
        traits = game.traits
        self.traits = replace(
            traits,
            bounds=tuple(value_range(traits, seat) for seat in range(len(traits.players))),
            denominator=None if traits.has_chance else traits.denominator,
        )
        self.has_rounded = False  # whether a value that was used is not exact
        self.stored = lru_cache(maxsize=1 << 12)(self._stored)

    def _stored(self, state: State) -> Value | None:
        entry = self._library.entry(state)
        return entry.value if entry and entry.proven else None

    def effort(self) -> int:
        return self._game.effort()

    def turn(self, state: State) -> int:
        return NOBODY if self.stored(state) else self._game.turn(state)

    def utilities(self, state: State) -> tuple[Exact, ...]:
        if (value := self.stored(state)) is None:
            return self._game.utilities(state)
        self.has_rounded |= isinstance(value[0], float)
        return tuple(Fraction(part) if isinstance(part, float) else part for part in value)

    def compiled(self) -> Compiled:
        return self._compiled

    @cached_property
    def _compiled(self) -> Compiled:
        from gdl.search.native.library import ShortenedCode

        game = self._game.compiled()
        return ShortenedCode(game, *self._library.packed(game))

    def moves(self, state: State) -> Sequence[Move]:
        return self._game.moves(state)

    def outcomes(self, state: State) -> Sequence[tuple[Move, Fraction]]:
        return self._game.outcomes(state)

    def result(self, state: State, move: Move) -> State:
        return self._game.result(state, move)

    def estimate(self, state: State) -> tuple[Exact, ...]:
        return self._game.estimate(state)

    def cost(self, state: State, move: Move) -> Exact:
        return self._game.cost(state, move)

    def heuristic(self, state: State, index: int) -> Exact:
        return self._game.heuristic(state, index)

    def order(self, state: State, move: Move) -> Exact:
        return self._game.order(state, move)

    def noisy(self, state: State, move: Move) -> bool:
        return self._game.noisy(state, move)
