"""Solving a game: search, with names for players and moves, and rule errors explained."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypedDict, Unpack

from gdl import search
from gdl.faults import explaining_faults
from gdl.game import Game, State, starting_state
from gdl.moves import Moves
from gdl.results import Interrupted, Result

if TYPE_CHECKING:
    from gdl.search.puzzles.solver import PuzzleSolver

Progress = Callable[[Result], None]


class SolveOptions(TypedDict, total=False):
    """The keywords of `solve`: the fields of `gdl.search.Options`."""

    algorithm: str
    engine: str
    textbook: bool
    depth: int | None
    time: float | None
    shortest: bool
    all_moves: bool
    threads: int | None
    memory: int | None
    seed: int | None
    heuristic: str | None
    weight: float | None
    dynamic: int | None
    tree_search: bool


class Solver:
    """Solves any number of one game's states, keeping its compiled code and its table."""

    def __init__(self, game: Game, **options: Unpack[SolveOptions]) -> None:
        self._solver: search.Solver | PuzzleSolver
        self._result = Result.of
        if game.machine.traits.puzzle:
            from gdl.plans import PuzzleResult
            from gdl.relaxing import puzzle_solver

            self._solver = puzzle_solver(game, search.Options(**options))
            self._result = PuzzleResult.of
            return
        self._solver = search.Solver(game.machine, search.Options(**options))

    def solve(self, state: State, progress: Progress | None = None) -> Result:
        def report(so_far: search.Solution) -> None:
            if progress is not None:
                progress(self._result(state, so_far))

        with explaining_faults(state):
            solution = self._solver.solve(state.values, progress=report if progress else None)
        result = self._result(state, solution)
        if solution.interrupted:
            raise Interrupted(result)
        return result


def solve(
    game: Game | State,
    moves: Moves = (),
    *,
    progress: Progress | None = None,
    **options: Unpack[SolveOptions],
) -> Result:
    """The value and best play after `moves`, from a game's start or from a state.

    The options are those of `gdl solve`: `algorithm`, `engine`, `textbook`, `depth`, `time`
    (seconds), `shortest`, `all_moves`, `threads`, `memory` (bytes) and `seed`. `progress` is
    called a few times a second with what is known so far.

    A puzzle also takes `heuristic`, `weight`, `dynamic` and `tree_search`, and has a `cost`.
    """
    state = starting_state(game, moves)
    return Solver(state.game, **options).solve(state, progress)
