"""What must hold of gdl itself in any game: positions round-trip, back ends and solvers agree."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any

from gdl.checking.findings import Finding, finding, rule_error
from gdl.game import Game, State
from gdl.interpreter import machine as machines
from gdl.interpreter.errors import RuleError
from gdl.interpreter.machine import CHANCE, NOBODY
from gdl.interpreter.native import NativeMachine
from gdl.interpreter.reference import ReferenceMachine
from gdl.lang.diagnostics import GameError
from gdl.search import SearchError, algorithm_names
from gdl.solving import Solver
from gdl.wording import values_text

_SMALL_TREE = 100  # nodes
_TABLE_BYTES = 1 << 22
# Those that give the value of perfect play; the others model an opponent, or sample.
_EXACT = "auto", "minimax", "negamax", "alphabeta", "maxn", "expectiminimax", "retrograde"


class Agreement:
    """Compares the ways that gdl has of answering one question about one game."""

    def __init__(self, game: Game) -> None:
        self._game = game
        self._native = NativeMachine(game.description.rules)

    def of_state(self, state: State) -> Iterator[Finding]:
        """For a state that the reference back end finds nothing wrong with."""
        game = self._game
        try:
            if game.position(state.position) != state:
                yield finding(game, "round-trip", "this state's position reads as another state")
        except GameError as error:
            reason = error.diagnostics[0].message
            yield finding(game, "round-trip", f"this state's position cannot be read: {reason}")
        try:
            for (what, one), (_, other) in zip(
                _answers(game.reference, state.values),
                _answers(self._native, state.values),
                strict=True,
            ):
                if not _alike(one, other):
                    message = f"the back ends disagree on {what}: {one} or, natively, {other}"
                    yield finding(game, "back-ends-disagree", message[:300])
                    return
        except RuleError as error:
            yield rule_error(game, error)

    def near_the_end(self, line: list[State]) -> State | None:
        """The earliest state of a finished game whose whole tree is small."""
        chosen = None
        if line[-1].terminal and not self._game.reference.traits.puzzle:
            for state in reversed(line[:-1]):
                if not _has_small_tree(self._game.reference, state.values):
                    break
                chosen = state
        return chosen

    def of_solvers(self, state: State) -> Iterator[Finding]:
        """For a state near the end."""
        values = {}
        for name, solver in self._solvers.items():
            try:
                result = solver.solve(state)
            except RuleError as error:
                moves = (error.moves or ())[len(state.history) :]
                yield rule_error(self._game, error.located(self._game.description.source, moves))
                return
            if result.proven and result.value:
                values[name] = result.value
        for name, value in values.items():
            first, expected = next(iter(values.items()))
            if not _alike(list(expected.values()), list(value.values())):
                message = f"{first} gives {values_text(expected)}, but {name} {values_text(value)}"
                yield finding(self._game, "solvers-disagree", message)
                return

    @cached_property
    def _solvers(self) -> dict[str, Solver]:
        solvers = {"the textbook search": Solver(self._game, textbook=True)}
        for algorithm in (name for name in _EXACT if name in algorithm_names()):
            for engine in ("reference", "native"):
                with suppress(SearchError):  # it does not fit this game, or this engine
                    solvers[f"{algorithm} on the {engine} engine"] = Solver(
                        self._game, algorithm=algorithm, engine=engine, memory=_TABLE_BYTES
                    )
        return solvers


def _answers(
    machine: ReferenceMachine | NativeMachine, state: machines.State
) -> Iterator[tuple[str, Any]]:
    turn, traits = machine.turn(state), machine.traits
    yield "whose turn it is", turn
    yield "the invariants", machine.broken_invariant(state)
    for name in machine.rules.symmetries:
        yield f"the image under `{name}`", machine.image(state, name)
    for index, name in enumerate(traits.heuristics):
        yield f"the heuristic `{name}`", [machine.heuristic(state, index)]
    if turn == NOBODY:
        yield "the utilities", list(machine.utilities(state))
        return
    yield "the estimate", list(machine.estimate(state))
    moves = machine.moves(state)
    yield "the moves", tuple(move.label for move in moves)
    for move in moves:
        yield f"the state after `{move.label}`", machine.result(state, move)
    if turn == CHANCE:
        yield "the probabilities", [p for _, p in machine.outcomes(state)]
    elif traits.puzzle:
        yield "the costs", [machine.cost(state, move) for move in moves]
    if traits.has_order or traits.has_noisy:
        hints = machine.order, machine.noisy
        yield "the hints", [hint(state, move) for move in moves for hint in hints]


def _alike(one: Any, other: Any) -> bool:
    """Lists hold numbers that have passed through doubles. All else must be equal."""
    if not isinstance(one, list):
        return bool(one == other)
    pairs = zip(one, other, strict=True)
    return all(math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-7) for a, b in pairs)


def _has_small_tree(machine: ReferenceMachine, state: machines.State) -> bool:
    nodes = [state]
    with suppress(RuleError):  # a solver is to meet it
        for node in nodes:
            nodes += [machine.result(node, move) for move in machine.moves(node)]
            if len(nodes) > _SMALL_TREE:
                return False
    return True
