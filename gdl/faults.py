"""Explaining a search's fault, by going over the ground again with the reference back end."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from gdl.game import State
from gdl.interpreter import machine as machines
from gdl.interpreter.errors import RuleError
from gdl.interpreter.machine import Machine
from gdl.search.errors import Fault

_REACH = 2  # a fault lies at most this many moves beyond the state that is reported

Labels = tuple[str, ...]


@contextmanager
def explaining_faults(start: State) -> Iterator[None]:
    """Turn what goes wrong in a search from `start` into a `RuleError` with its place and moves."""
    source = start.game.description.source
    try:
        yield
    except Fault as fault:
        error, beyond = reproduce(start.game.reference, fault)
        path = tuple(move.label for move in fault.path)
        raise error.located(source, start.history + path + beyond) from None
    except RuleError as error:
        if error.moves is None:
            raise error.located(source, start.history) from None
        raise


def reproduce(machine: Machine, fault: Fault) -> tuple[RuleError, Labels]:
    """The error behind a fault, and the moves from the fault's state to it."""
    cause = fault.__cause__
    if cause is not None and not isinstance(cause, RuleError):
        raise cause
    for error, labels in errors_near(machine, fault.state, _REACH):
        if cause is None or (error.place, error.message) == (cause.place, cause.message):
            return error, labels
    message = "a fraction here, or up to two moves on, is too large for the native engine's 64 bits"
    return cause or RuleError("native-limit", message), ()


def errors_near(
    machine: Machine, start: machines.State, reach: int
) -> Iterator[tuple[RuleError, Labels]]:
    """Every rule error within `reach` moves, nearest first, each with the moves that lead to it."""
    level: dict[machines.State, Labels] = {start: ()}
    for _ in range(reach + 1):
        following: dict[machines.State, Labels] = {}
        for state, labels in level.items():
            try:
                over = machine.is_terminal(state)
                moves = machine.moves(state)
            except RuleError as error:
                yield error, labels
                continue
            for move in moves:
                try:
                    following.setdefault(machine.result(state, move), (*labels, move.label))
                except RuleError as error:
                    yield error, (*labels, move.label)
            questions: list[Callable[[machines.State], object]] = [
                machine.utilities if over else machine.estimate,
                *(partial(ask, move=m) for m in moves for ask in (machine.order, machine.noisy)),
                *(
                    partial(machine.heuristic, index=i)
                    for i in range(len(machine.traits.heuristics))
                ),
            ]
            for question in questions:
                try:
                    question(state)
                except RuleError as error:
                    yield error, labels
        level = following
