"""The work that each algorithm does on one question."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from gdl.explaining.tracing import fitting_depth, search_plainly
from gdl.explaining.wording import short, vector
from gdl.faults import explaining_faults
from gdl.game import State
from gdl.interpreter.machine import Traits
from gdl.lang.diagnostics import printable
from gdl.plans import PuzzleResult
from gdl.relaxing import puzzle_solver
from gdl.results import Interrupted, Result
from gdl.search import Options, SearchError, registry
from gdl.search.errors import NoValue
from gdl.search.run import has_one_value
from gdl.wording import table_lines

SECONDS = 10.0  # for each algorithm, unless a time is given
_SIMULATIONS = 1000
_ASSUMPTIONS = {
    "paranoid": "as if all others played against the mover",
    "expectimax": "as if all others moved at random",
    "mcts": f"{_SIMULATIONS:,} random games",
}


@dataclass(frozen=True, repr=False)
class Comparison:
    state: State
    depth: int | None
    rows: list[tuple[Options, Result]]

    def to_dict(self) -> dict[str, Any]:
        """What `gdl explain --compare --json` prints."""
        rows = [result.to_dict() | {"textbook": asked.textbook} for asked, result in self.rows]
        return {"depth": self.depth, "algorithms": rows}

    def __repr__(self) -> str:
        if self.state.game.machine.traits.puzzle:
            head = ["algorithm", "heuristic", "expanded", "generated", "cost", "moves", ""]
            table = table_lines([head, *(_puzzle_row(r) for _, r in self.rows)], range(2, 6))
        else:
            head = ["algorithm", "nodes", "leaves", "value", "best move", ""]
            table = table_lines([head, *(_game_row(*row) for row in self.rows)], range(1, 4))
        extent = "" if self.depth is None else f", to depth {self.depth}"
        return "\n".join(map(printable, [f"{self.state.game.name}{extent}", "", *table]))


def compare(
    state: State, options: Options, progress: Callable[[str], None] = lambda name: None
) -> Comparison:
    """Run every algorithm that fits, in Python, each for at most `options.time`."""
    traits = state.game.machine.traits
    options = replace(options, engine="reference", time=options.time or SECONDS)
    usual = replace(options, algorithm=registry.choose(traits, options).name)
    if not traits.puzzle and options.depth is None:
        options = replace(options, depth=fitting_depth(state, replace(usual, textbook=True)))
    comparison = Comparison(state, options.depth, [])
    for asked in _contenders(traits, options, usual.algorithm):
        progress(asked.algorithm)
        if traits.puzzle:
            with explaining_faults(state):
                plan = puzzle_solver(state.game, asked).solve(state.values)
            result: Result = PuzzleResult.of(state, plan)
            interrupted = plan.interrupted
        else:
            try:
                solution = search_plainly(state, asked)
            except NoValue:
                continue
            result, interrupted = Result.of(state, solution), solution.interrupted
        comparison.rows.append((asked, result))
        if interrupted:
            raise Interrupted(comparison)
    return comparison


def _contenders(traits: Traits, options: Options, usual: str) -> Iterator[Options]:
    for name, algorithm in registry.ALGORITHMS.items():
        asked = replace(options, algorithm=name, textbook=True)
        if algorithm is registry.MCTS:
            asked = replace(asked, depth=None, simulations=_SIMULATIONS, seed=options.seed or 0)
        try:
            registry.choose(traits, asked)
        except SearchError:
            continue
        if not traits.puzzle:
            yield asked
            if name == usual:
                yield replace(asked, textbook=False, quiescence=False)
            continue
        asked = replace(asked, weight=options.weight if name == "astar" else None)
        if name not in ("astar", "greedy", "idastar"):
            yield replace(asked, heuristic=None)
        else:
            names = [options.heuristic] if options.heuristic else traits.heuristics
            yield from (replace(asked, heuristic=heuristic) for heuristic in names)


def _game_row(asked: Options, result: Result) -> list[str]:
    values = list((result.value or {}).values())
    is_single = has_one_value(result.state.game.machine.traits)
    value = "-" if not values else short(values[0]) if is_single else vector(values)
    remark = _ASSUMPTIONS.get(asked.algorithm, "") if values else result.note.partition(";")[0]
    name = asked.algorithm + ("" if asked.textbook else " + table")
    return [name, f"{result.nodes:,}", f"{result.leaves:,}", value, result.best_move or "-", remark]


def _puzzle_row(result: Result) -> list[str]:
    assert isinstance(result, PuzzleResult)
    found = ["-", "-"] if result.cost is None else [short(result.cost), f"{len(result.line):,}"]
    remark = "" if result.proven else result.note.partition(";")[0].partition(":")[0]
    counts = [f"{result.expanded:,}", f"{result.nodes:,}"]
    return [result.algorithm, result.heuristic or "-", *counts, *found, remark]
