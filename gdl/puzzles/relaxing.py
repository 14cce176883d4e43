"""Heuristics that come from the rules themselves: the least costs of easier puzzles."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from gdl.game import Game
from gdl.search.errors import SearchError
from gdl.search.options import Options
from gdl.search.puzzles.quest import Heuristic
from gdl.search.puzzles.solver import PuzzleSolver

if TYPE_CHECKING:
    from gdl.lang.relaxation import Relaxation
    from gdl.search.textbook.problem import PuzzleObserver

BEST = "relaxed"
"""The name of the greatest of all the derived heuristics."""


def puzzle_solver(
    game: Game, options: Options, observer: PuzzleObserver | None = None
) -> PuzzleSolver:
    """A solver that knows the derived heuristics' names as well as the file's."""
    name, own = options.heuristic, game.machine.traits.heuristics
    if name is None or name in own:
        return PuzzleSolver(game.machine, options, observer)
    from gdl.lang.relaxation import relaxations

    every = list(relaxations(game.description.rules))
    chosen = [each for each in every if name in (each.name, BEST)]
    if not chosen:
        names = [*own, *(each.name for each in every), *[BEST] * bool(every)]
        choices = f"choose from {', '.join(names)}" if names else "this puzzle has none"
        raise SearchError(f"there is no heuristic {name!r}; {choices}")
    tables = [table for each in derive(chosen, options) for table in each.tables]
    return PuzzleSolver(game.machine, options, observer, Heuristic(name, tables=tables))


def derive(relaxed: Sequence[Relaxation], options: Options) -> list[Heuristic]:
    """A heuristic for each relaxation. Their tables, filled on first use, share half the memory."""
    from gdl.interpreter.reference.tolerant import TolerantMachine
    from gdl.search.native.costs import CostTable
    from gdl.search.native.memory import budget

    heuristics = []
    for each in relaxed:
        machine = TolerantMachine(each.rules)
        table = CostTable(machine, budget(options)[1] // (2 * len(relaxed)), steps=machine.steps)
        heuristics.append(Heuristic(each.name, tables=[table]))
    return heuristics
