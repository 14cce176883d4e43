"""All that can be wrong with one state, as the reference back end sees it."""

from __future__ import annotations

from gdl.checking.findings import Finding, finding, rule_error
from gdl.faults import errors_near
from gdl.game import Game
from gdl.interpreter.errors import RuleError
from gdl.interpreter.machine import CHANCE, NOBODY, Exact, Move, State
from gdl.interpreter.reference import ReferenceMachine


def examine(game: Game, state: State, *, symmetries: bool = True) -> list[Finding]:
    """The findings of a state. Their `moves` start from it, and hold at most the one that fails."""
    found = [rule_error(game, *near) for near in errors_near(game.reference, state, 0)]
    compares = symmetries and not found
    try:
        if broken := game.reference.broken_invariant(state):
            message = f"the invariant `{broken.name}` does not hold"
            found.append(finding(game, "invariant", message, broken.place))
    except RuleError as error:
        found.append(rule_error(game, error))
    for name in game.description.rules.symmetries if compares else ():
        if reason := _asymmetry(game.reference, state, name):
            found.append(finding(game, "symmetry", f"`{name}` does not hold: {reason}", "symmetry"))
    return found


def _asymmetry(machine: ReferenceMachine, state: State, name: str) -> str | None:
    """How a state differs from its image, if it does."""
    image, turn = machine.image(state, name), machine.turn(state)
    try:
        if machine.turn(image) != turn:
            what = "the game is over" if NOBODY in (turn, machine.turn(image)) else "chance is due"
            return f"{what} in only one of this state and its image"
        if turn == NOBODY:
            same = machine.utilities(state) == machine.utilities(image)
            return None if same else "this state and its image have different utilities"
        own = [(m, machine.image(child, name), n) for m, child, n in _successors(machine, state)]
        others = _successors(machine, image)
    except RuleError as error:
        return f"in the image of this state, {error.message}"
    own_ends, other_ends = (_ends(side, turn == CHANCE) for side in (own, others))
    for side, ends, rivals, here, there in (
        (own, own_ends, other_ends, "this state", "its image"),
        (others, other_ends, own_ends, "the image of this state", "the state itself"),
    ):
        for move, child, _ in side:
            if child not in rivals:
                return f"the move `{move.label}` in {here} has no counterpart in {there}"
            if ends[child] != rivals[child]:
                what = "probability" if turn == CHANCE else "cost"
                return f"`{move.label}` in {here} has another {what} in {there}"
    return None


def _successors(machine: ReferenceMachine, state: State) -> list[tuple[Move, State, Exact]]:
    if machine.turn(state) == CHANCE:
        return [(move, machine.result(state, move), p) for move, p in machine.outcomes(state)]
    moves, puzzle = machine.moves(state), machine.traits.puzzle
    return [(m, machine.result(state, m), machine.cost(state, m) if puzzle else 0) for m in moves]


def _ends(successors: list[tuple[Move, State, Exact]], chance: bool) -> dict[State, set[Exact]]:
    """For each successor, its whole probability, or the costs at which it can be had."""
    ends: dict[State, set[Exact]] = {}
    for _, child, amount in successors:
        known = ends.get(child, set())
        ends[child] = {sum(known) + amount} if chance else known | {amount}
    return ends
