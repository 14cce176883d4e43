"""Solving a game: search, with names for players and moves, and rule errors explained."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias, TypedDict, Unpack

from gdl import search
from gdl.faults import explaining_faults
from gdl.game import Game, State, starting_state
from gdl.moves import Moves
from gdl.results import Interrupted, Result

if TYPE_CHECKING:
    import os

    from gdl.search.library import LibrarySolver
    from gdl.search.puzzles.solver import PuzzleSolver
    from gdl.tables.table import Table

AnyTable: TypeAlias = "Table | str | os.PathLike[str] | None"
Progress = Callable[[Result], None]


class SolveOptions(TypedDict, total=False):
    """The keywords of `solve`: the fields of `gdl.search.Options`."""

    algorithm: str
    engine: str
    textbook: bool
    depth: int | None
    time: float | None
    quiescence: bool
    simulations: int | None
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

    def __init__(
        self, game: Game, *, table: AnyTable = None, **options: Unpack[SolveOptions]
    ) -> None:
        self._solver: search.Solver | PuzzleSolver | LibrarySolver
        self._result = Result.of
        if table is not None:
            from gdl.search.library import LibrarySolver
            from gdl.tables.table import library_for

            library = library_for(table, game)
            self._solver = LibrarySolver(library, game.machine, search.Options(**options))
            return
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
    table: AnyTable = None,
    progress: Progress | None = None,
    **options: Unpack[SolveOptions],
) -> Result:
    """The value and best play after `moves`, from a game's start or from a state.

    The options are those of `gdl solve`: `algorithm`, `engine`, `textbook`, `depth`, `time`
    (seconds), `quiescence`, `simulations`, `shortest`, `all_moves`, `threads`, `memory` (bytes)
    and `seed`. `progress` is called a few times a second with what is known so far. `table` is a
    `Table`, or its path.

    A puzzle also takes `heuristic`, `weight`, `dynamic` and `tree_search`, and has a `cost`.
    """
    state = starting_state(game, moves)
    return Solver(state.game, table=table, **options).solve(state, progress)
