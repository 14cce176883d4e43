"""A puzzle in which a move that meets a rule error is simply not there."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from gdl.interpreter.errors import RuleError
from gdl.interpreter.machine import Exact, State
from gdl.interpreter.reference.expressions import Expressions, Frame, Getter, Loop
from gdl.interpreter.reference.machine import ReferenceMachine
from gdl.lang.nodes import Clause
from gdl.lang.rules import Rules


class TolerantMachine(ReferenceMachine):
    """For relaxed rules, whose dropped conditions may have guarded against errors."""

    def __init__(self, rules: Rules) -> None:
        super().__init__(rules)
        # The same slots, so that these loops bind the variables that the actions read.
        expressions = Expressions(rules, self._can)
        expressions.slots = self._slots
        self._levels = [
            [
                (
                    expressions.loop((Clause(c.variable, c.source),)),
                    expressions.optional(c.condition),
                )
                for c in action.clauses
            ]
            for action in rules.actions
        ]

    def steps(self, state: State) -> list[tuple[State, Exact]] | None:
        """Where each sound move leads, and its cost. `None` at a goal."""
        with suppress(RuleError):
            if self.is_terminal(state):
                return None
        frame, found = self._frame(state), []
        for action, levels in zip(self._actions, self._levels, strict=True):
            for _ in _bindings(levels, frame) if _holds(action.when, frame) else ():
                with suppress(RuleError):
                    if (cost := action.amount(frame)) >= 0 and action.is_ensured(frame):
                        after = frame.copy()
                        after[0] = action.run(after)
                        found.append((tuple(after[: self._width]), cost))
        return found


def _holds(condition: Getter | None, frame: Frame) -> bool:
    with suppress(RuleError):
        return condition is None or bool(condition(frame))
    return False


def _bindings(levels: list[tuple[Loop, Getter | None]], frame: Frame) -> Iterator[None]:
    if not levels:
        yield None
        return
    loop, condition = levels[0]
    with suppress(RuleError):
        for _ in loop(frame):
            if _holds(condition, frame):
                yield from _bindings(levels[1:], frame)
