"""Rationing work by an estimate of its cost, so that the machine's speed changes no report."""

from __future__ import annotations

import random
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from time import perf_counter

from gdl.game import State
from gdl.interpreter.errors import RuleError
from gdl.interpreter.reference import ReferenceMachine

PYTHON_SLOWER = 750  # than native code, in looking over a state

# Fitted to the bundled games, most of which they get right within a factor of two.
_STEP_SECONDS = 3e-9
_MOVE_SECONDS = 4e-8
_SAMPLE_STATES = 30
_SAMPLE_STEPS = 50_000


@lru_cache(maxsize=32)  # playing, exploring and the shrinking of each finding all ask
def seconds_per_state(start: State) -> float:
    """About how long native code takes to look over a state, going by a short line of play."""
    machine = ReferenceMachine(start.game.description.rules)  # a new one has nothing cached
    before, choose = machine.effort(), random.Random(0).choice
    state, states, moves = start.values, 0, 0
    with suppress(RuleError):  # it is for others to report
        while states < _SAMPLE_STATES and machine.effort() - before < _SAMPLE_STEPS:
            states += 1
            legal = machine.moves(state)
            moves += len(legal)
            children = [machine.result(state, move) for move in legal]
            state = choose(children or [start.values])
    steps = machine.effort() - before
    once = (_STEP_SECONDS * steps + _MOVE_SECONDS * (moves + states)) / states
    return once * (1 + len(machine.rules.symmetries))  # each image is looked over too


def share_of(part: float, deadline: float) -> float:
    """When this part of the time up to a deadline will be over, on `perf_counter`'s clock."""
    return part * deadline + (1 - part) * perf_counter()


@dataclass
class Allowance:
    """Estimated seconds of work that are left. It is true until they are spent."""

    seconds: float

    def spend(self, seconds: float) -> None:
        self.seconds -= seconds

    def __bool__(self) -> bool:
        return self.seconds > 0
