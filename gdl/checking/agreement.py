"""What must hold of gdl itself in any game: positions round-trip, and the back ends agree."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from gdl.checking.findings import Finding, finding, rule_error
from gdl.game import Game, State
from gdl.interpreter import machine as machines
from gdl.interpreter.errors import RuleError
from gdl.interpreter.machine import CHANCE, NOBODY
from gdl.interpreter.native import NativeMachine
from gdl.interpreter.reference import ReferenceMachine
from gdl.lang.diagnostics import GameError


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
                if not alike(one, other):
                    message = f"the back ends disagree on {what}: {one} or, natively, {other}"
                    yield finding(game, "back-ends-disagree", message[:300])
                    return
        except RuleError as error:
            yield rule_error(game, error)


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


def alike(one: Any, other: Any) -> bool:
    """Lists hold numbers that have passed through doubles. All else must be equal."""
    if not isinstance(one, list):
        return bool(one == other)
    pairs = zip(one, other, strict=True)
    return all(math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-7) for a, b in pairs)
