"""Running a textbook algorithm under an observer."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from gdl.explaining.games import GameRecorder
from gdl.explaining.puzzles import PuzzleRecorder
from gdl.explaining.trace import Look, Step, Trace
from gdl.explaining.wording import short
from gdl.faults import explaining_faults
from gdl.game import Game, State, starting_state
from gdl.interpreter.machine import NOBODY
from gdl.moves import Moves, abridged
from gdl.puzzles.relaxing import puzzle_solver
from gdl.puzzles.results import PuzzleResult
from gdl.results import Interrupted, Result
from gdl.search import Options, SearchError, Solution, Solver, registry
from gdl.search.errors import NoValue, Stopped
from gdl.search.textbook.observer import Observer
from gdl.wording import counted

if TYPE_CHECKING:
    from gdl.search.textbook import result, tree

_SHOWN_WHOLE, _SHOWN_FOLDED = 64, 36  # nodes, which fit on a slide
_SECONDS = 30.0  # for a search that is given neither a depth nor a time

# Without a depth: a game this small is searched to its end, any other as deep as this allows.
_WHOLE_NODES, _WHOLE_PLIES = 20_000, 12
_PART_NODES, _PART_PLIES = 2_000, 40


def explain(
    game: Game | State,
    moves: Moves = (),
    *,
    algorithm: str = "auto",
    depth: int | None = None,
    textbook: bool = True,
    max_nodes: int | None = None,
    time: float | None = None,
    memory: int | None = None,
    heuristic: str | None = None,
    weight: float | None = None,
    tree_search: bool = False,
    progress: Callable[[int], None] | None = None,
) -> Trace:
    """Trace a textbook algorithm from the state after `moves`.

    Without a `depth`, a small game is searched to its end and a big one a few moves deep. The tree
    is folded to about `max_nodes`. `progress` is told the nodes so far, a few times a second.
    """
    state = starting_state(game, moves)
    if max_nodes is not None and (not isinstance(max_nodes, int) or max_nodes < 1):
        raise SearchError(f"max_nodes must be a whole number, 1 or more, not {max_nodes!r}")
    options = Options(
        algorithm=algorithm,
        textbook=textbook,
        depth=depth,
        time=_SECONDS if time is None and depth is None else time,
        memory=memory,
        heuristic=heuristic,
        weight=weight,
        tree_search=tree_search,
    )
    trace = _trace_puzzle if state.game.machine.traits.puzzle else _trace_game
    found, interrupted = trace(state, options, max_nodes, progress)
    if interrupted:
        raise Interrupted(found)
    return found


def search_plainly(
    state: State,
    options: Options,
    observer: Observer | None = None,
    progress: Callable[[int], None] | None = None,
) -> Solution:
    """Run a game's algorithm once. When the time ends it stops, and no other takes over."""

    def watch(so_far: Solution) -> None:
        if so_far.seconds > (options.time or math.inf):
            raise Stopped("the time ran out")
        if progress:
            progress(so_far.nodes)

    solver = Solver(state.game.machine, replace(options, time=None), observer)
    with explaining_faults(state):
        solution = solver.solve(state.values, watch)
    return solution


def fitting_depth(state: State, options: Options) -> int | None:
    """The depth for a search that is given none: `None` if it can go to the end of the game."""

    def attempt(depth: int | None, nodes: int, plies: float) -> _Budget:
        budget = _Budget(nodes, plies)
        try:
            solution = search_plainly(state, replace(options, depth=depth), budget)
        except NoValue:
            budget.is_kept = False
            return budget
        if solution.interrupted:
            raise KeyboardInterrupt
        budget.is_kept &= budget.has_ended or state.terminal
        return budget

    whole = attempt(None, _WHOLE_NODES, _WHOLE_PLIES)
    if whole.is_kept:
        return None
    for depth in range(1 if state.chance else 2, _PART_PLIES + 1):
        part = attempt(depth, _PART_NODES, math.inf)
        if not part.is_kept:
            return depth - 1
        if not part.has_estimated:
            return depth
    return _PART_PLIES


class _Budget(Observer):
    """Stops a search that grows too large or too deep."""

    def __init__(self, nodes: int, plies: float) -> None:
        self._nodes, self._plies = nodes, plies
        self.is_kept, self.has_ended, self.has_estimated = True, False, False

    def enter(self, node: tree.Node, alpha: result.Score | None, beta: result.Score | None) -> None:
        self._nodes -= 1
        if self._nodes < 0 or node.ply > self._plies:
            self.is_kept = False
            raise Stopped("too big")

    def leave(self, node: tree.Node, result: result.Result) -> None:
        self.has_ended = node.parent is None
        self.has_estimated |= node.is_leaf and node.turn != NOBODY


def _trace_game(
    state: State, options: Options, max_nodes: int | None, progress: Callable[[int], None] | None
) -> tuple[Trace, bool]:
    machine = state.game.machine
    chosen = registry.choose(machine.traits, options)
    if chosen in (registry.MCTS, registry.RETROGRADE):
        fitting = registry.choose(machine.traits, Options()).name
        raise SearchError(f"{chosen.name} walks no one tree that could be shown; use {fitting}")
    options = replace(options, algorithm=chosen.name)
    depth = fitting_depth(state, options) if options.depth is None else options.depth
    recorder = GameRecorder(
        machine, chosen.name, max_nodes or _SHOWN_WHOLE, max_nodes or _SHOWN_FOLDED
    )
    solution = search_plainly(state, replace(options, depth=depth), recorder, progress)
    found = Result.of(state, solution)
    with explaining_faults(state):
        root, steps = recorder.finish(state.values)

    work = f"{counted(found.nodes, 'node')}, {counted(found.leaves, 'leaf', 'leaves')} read"
    whose = f" for {state.game.players[recorder.hero]}"
    if recorder.has_vectors:
        whose = f" for ({', '.join(state.game.players)})"
    elif chosen.name == "negamax":
        whose = " for the player to move"
    notes = [f"Value {root.look.value}{whose}" if root.best else "No value yet"]
    notes[0] += f". Best line: {abridged(found.line)}" if found.line and root.best else "."
    notes.append(
        f"Searched: {work}"
        + f", {counted(recorder.cut_moves, 'move')} cut" * bool(recorder.cut_moves)
        + "."
    )
    if found.note:
        notes.append(f"{'Note' if found.proven else 'Not proven'}: {found.note}.")
    if options.depth is None and depth is not None and root.best and not found.proven:
        notes.append("The game is too big to trace to its end; --depth looks further.")
    if folded := sum(node.folded for node, _, _ in root.walk()):
        notes.append(f"Folded: {counted(folded, 'node')} left out; --max-nodes shows more.")
    extent = "" if depth is None else f" to depth {depth}"
    trace = Trace(
        result=found,
        depth=depth,
        title=f"{state.game.name}: {chosen.name}{extent}",
        notes=notes,
        _root=root,
        _steps=steps,
        _expansions=[],
    )
    return trace, solution.interrupted


def _trace_puzzle(
    state: State, options: Options, max_nodes: int | None, progress: Callable[[int], None] | None
) -> tuple[Trace, bool]:
    recorder = PuzzleRecorder(state, max_nodes or _SHOWN_FOLDED)
    solver = puzzle_solver(state.game, options, recorder)
    with explaining_faults(state):
        plan = solver.solve(state.values, progress and (lambda so_far: progress(so_far.nodes)))
    found, root, steps = PuzzleResult.of(state, plan), recorder.root, recorder.steps
    if not steps:
        root.look = Look("done", badge="goal" if state.terminal else "")
        steps.append(Step(root, "There is nothing to search.", ((root, root.look),)))

    verdict = "No solution" if found.proven else "No solution yet"
    if found.cost is not None:
        verdict = f"Cost {short(found.cost)} in {counted(len(found.line), 'move')}"
        verdict += f": {abridged(found.line)}" if 0 < len(found.line) <= 30 else ""
    notes = [
        verdict,
        f"Searched: {counted(found.expanded, 'node')} expanded, {found.nodes:,} generated.",
    ]
    if found.note:
        notes.append(f"Note: {found.note}.")
    if recorder.is_full:
        left_out = found.expanded - sum(bool(each.number) for each in recorder.expansions)
        notes.append(
            f"Folded: the last {counted(left_out, 'expansion')} left out; --max-nodes shows more."
        )
    guide = f" with {found.heuristic}" if found.heuristic else ""
    trace = Trace(
        result=found,
        depth=None,
        title=f"{state.game.name}: {found.algorithm}{guide}",
        notes=notes,
        _root=root,
        _steps=steps,
        _expansions=recorder.expansions,
    )
    return trace, plan.interrupted
