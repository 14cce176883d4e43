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
from gdl.puzzles.relaxing import puzzle_solver
from gdl.puzzles.results import PuzzleResult
from gdl.results import Interrupted, Result
from gdl.search import Options, SearchError, Solution, registry
from gdl.search.errors import NoValue
from gdl.search.run import has_one_value
from gdl.search.textbook.observer import Observer
from gdl.search.textbook.result import Score
from gdl.search.textbook.tree import Node
from gdl.wording import table_lines

SECONDS = 10.0  # for each algorithm, unless a time is given
_SIMULATIONS = 1000
_UNPRUNED = ("minimax", "negamax", "maxn", "expectiminimax", "expectimax")
_MOST_WALKED = 20_000  # nodes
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
    whole = None if traits.puzzle else _whole_tree(state, options)
    for asked in _contenders(traits, options, usual.algorithm):
        progress(asked.algorithm)
        if traits.puzzle:
            with explaining_faults(state):
                plan = puzzle_solver(state.game, asked).solve(state.values)
            result: Result = PuzzleResult.of(state, plan)
            interrupted = plan.interrupted
        else:
            try:
                solution = _search(state, asked, whole)
            except NoValue:
                continue
            result, interrupted = Result.of(state, solution), solution.interrupted
        comparison.rows.append((asked, result))
        if interrupted:
            raise Interrupted(comparison)
    return comparison


def _search(state: State, asked: Options, whole: tuple[int, int] | None) -> Solution:
    """An algorithm that cuts nothing visits the whole tree, so a big one need not be walked."""
    has_chance = state.game.machine.traits.has_chance
    cuts = asked.algorithm not in _UNPRUNED and not (asked.algorithm == "paranoid" and has_chance)
    if cuts or not asked.textbook or whole is None or whole[0] <= _MOST_WALKED:
        return search_plainly(state, asked)
    solution = search_plainly(state, replace(asked, textbook=False, quiescence=False))
    solution.nodes, solution.leaves = whole
    return solution


def _whole_tree(state: State, options: Options) -> tuple[int, int] | None:
    """The nodes and leaves of the tree, from a search that has a table and cuts nothing."""
    census = _Census()
    try:
        solution = search_plainly(state, replace(options, algorithm="expectimax"), census)
    except NoValue:
        return None
    if solution.interrupted:
        raise KeyboardInterrupt
    return census.sizes.get((state.values, options.depth))


class _Census(Observer):
    """Counts a subtree that the table answers as if it had been searched again."""

    def __init__(self) -> None:
        self.sizes: dict[tuple[object, int | None], tuple[int, int]] = {}
        self._path = [[0, 0]]

    def enter(self, node: Node, alpha: Score | None, beta: Score | None) -> None:
        self._path.append([1, int(node.is_leaf)])

    def leave(self, node: Node, result: object) -> None:
        nodes, leaves = self._path.pop()
        if not node.is_leaf:
            nodes, leaves = self.sizes.setdefault((node.state, node.depth), (nodes, leaves))
        self._path[-1][0] += nodes
        self._path[-1][1] += leaves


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
        if name not in registry.INFORMED:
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
