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
    from gdl.spreading import AnyCluster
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


def solver_for(
    game: Game, options: search.Options, table: AnyTable = None
) -> search.Solver | PuzzleSolver | LibrarySolver:
    """The search that suits a game or a puzzle."""
    if table is not None:
        from gdl.search.library import LibrarySolver
        from gdl.tables.table import library_for

        return LibrarySolver(library_for(table, game), game.machine, options)
    if game.machine.traits.puzzle:
        from gdl.puzzles.relaxing import puzzle_solver

        return puzzle_solver(game, options)
    return search.Solver(game.machine, options)


def result_of(state: State, solution: search.Solution) -> Result:
    """A solution in the game's own words."""
    if state.game.machine.traits.puzzle:
        from gdl.puzzles.results import PuzzleResult

        return PuzzleResult.of(state, solution)
    return Result.of(state, solution)


class Solver:
    """Solves any number of one game's states, keeping its compiled code and its table."""

    def __init__(
        self, game: Game, *, table: AnyTable = None, **options: Unpack[SolveOptions]
    ) -> None:
        self._solver = solver_for(game, search.Options(**options), table)

    def solve(self, state: State, progress: Progress | None = None) -> Result:
        def report(so_far: search.Solution) -> None:
            if progress is not None:
                progress(result_of(state, so_far))

        with explaining_faults(state):
            solution = self._solver.solve(state.values, progress=report if progress else None)
        result = result_of(state, solution)
        if solution.interrupted:
            raise Interrupted(result)
        return result


def solve(
    game: Game | State,
    moves: Moves = (),
    *,
    table: AnyTable = None,
    checkpoint: str | os.PathLike[str] | None = None,
    cluster: AnyCluster = None,
    progress: Progress | None = None,
    **options: Unpack[SolveOptions],
) -> Result:
    """The value and best play after `moves`, from a game's start or from a state.

    The options are those of `gdl solve`: `algorithm`, `engine`, `textbook`, `depth`, `time`
    (seconds), `quiescence`, `simulations`, `shortest`, `all_moves`, `threads`, `memory` (bytes)
    and `seed`. `progress` is called a few times a second with what is known so far. `table` is a
    `Table`, or its path.

    `checkpoint` is a file from which the same call goes on after a crash. `cluster` is `"local:4"`,
    a Dask scheduler's address, or a `distributed.Client`.

    A puzzle also takes `heuristic`, `weight`, `dynamic` and `tree_search`, and has a `cost`.
    """
    state = starting_state(game, moves)
    if checkpoint is None and cluster is None:
        return Solver(state.game, table=table, **options).solve(state, progress)
    from gdl.spreading.solving import LongSolver

    with LongSolver(state, search.Options(**options), table, checkpoint, cluster) as solver:
        return solver.solve(state, progress)
