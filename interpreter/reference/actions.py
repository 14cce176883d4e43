"""An action or a chance event, compiled."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from gdl.interpreter.machine import Move
from gdl.interpreter.reference.expressions import Expressions, Frame
from gdl.interpreter.reference.statements import compile_block
from gdl.lang.nodes import Expr
from gdl.lang.rules import Action, Rules
from gdl.lang.spelling import spell
from gdl.lang.types import Enum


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
        self.label = _label(action.label, expressions)
        self._next = expressions.slot(rules.next)
        self._players = len(rules.players)
        self._turn_step = 1 if index < len(rules.actions) else 0

    def legal(self, frame: Frame) -> Iterable[object]:
        """An item for each legal move, whose bindings stand in the frame until the next one."""
        if not self.when(frame):
            return ()
        if self._ensure is None:
            return self._loop(frame)
        return (item for item in self._loop(frame) if self.is_ensured(frame))

    def move(self, frame: Frame) -> Move:
        """The move whose bindings stand in the frame."""
        return Move(self.label(frame), self.index, tuple(map(frame.__getitem__, self.slots)))

    def run(self, frame: Frame) -> int:
        """Run `do`, leaving the mover as it is, and return who moves next."""
        frame[self._next] = (frame[0] + self._turn_step) % self._players
        self._do(frame)
        next_mover: int = frame[self._next]
        return next_mover

    def is_ensured(self, frame: Frame) -> bool:
        """Whether the move whose bindings stand in the frame passes `ensure`."""
        if self._ensure is None:
            return True
        scratch = frame.copy()
        self.run(scratch)
        return bool(self._ensure(scratch))


def _label(parts: tuple[str | Expr, ...], expressions: Expressions) -> Callable[[Frame], str]:
    texts = [_text(part, expressions) for part in parts]
    if len(texts) == 1:
        return texts[0]
    return lambda frame: "".join([text(frame) for text in texts])


def _text(part: str | Expr, expressions: Expressions) -> Callable[[Frame], str]:
    if isinstance(part, str):
        return lambda frame: part
    get, type_ = expressions.getter(part), part.type
    if isinstance(type_, Enum):
        return lambda frame: type_.values[get(frame)]
    return lambda frame: spell(type_, get(frame))
