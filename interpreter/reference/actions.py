"""An action or a chance event, compiled."""

from __future__ import annotations

from collections.abc import Iterator

from gdl.interpreter.reference.expressions import Expressions, Frame, Getter
from gdl.interpreter.reference.statements import compile_block
from gdl.lang.nodes import Expr
from gdl.lang.rules import Action, Rules
from gdl.lang.spelling import spell
from gdl.lang.types import Value


class CompiledAction:
    def __init__(self, rules: Rules, index: int, expressions: Expressions) -> None:
        action: Action = (rules.actions + rules.events)[index]
        self.index = index
        self.name = action.name
        self.place = action.place
        self.when = expressions.getter(action.when)
        self.amount = expressions.getter(action.amount)
        self.order = expressions.optional(action.order)
        self.noisy = expressions.optional(action.noisy)
        self.slots = [expressions.slot(clause.variable) for clause in action.clauses]
        self._loop = expressions.loop(action.clauses)
        self._do = compile_block(action.do, expressions)
        self._ensure = expressions.optional(action.ensure)
        self._label = [_text(part, expressions) for part in action.label]
        self._next = expressions.slot(rules.next)
        self._players = len(rules.players)
        self._turn_step = 1 if index < len(rules.actions) else 0

    def legal(self, frame: Frame) -> Iterator[tuple[Value, ...]]:
        """The bindings of each legal move. They stand in the frame until the next is asked for."""
        if not self.when(frame):
            return
        for _ in self._loop(frame):
            if self._ensure is not None:
                scratch = frame.copy()
                self.run(scratch)
                if not self._ensure(scratch):
                    continue
            yield tuple([frame[slot] for slot in self.slots])

    def run(self, frame: Frame) -> int:
        """Run `do`, leaving the mover as it is, and return who moves next."""
        frame[self._next] = (frame[0] + self._turn_step) % self._players
        self._do(frame)
        next_mover: int = frame[self._next]
        return next_mover

    def label(self, frame: Frame) -> str:
        return "".join([part(frame) for part in self._label])


def _text(part: str | Expr, expressions: Expressions) -> Getter:
    if isinstance(part, str):
        return lambda frame: part
    get, type_ = expressions.getter(part), part.type
    return lambda frame: spell(type_, get(frame))
