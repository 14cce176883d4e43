"""Whether the mover can win at once, found for all moves together and without making any.

The move's `do` is run on lanes, then `terminal` and `winner`. What cannot be worked out so is
unknown; a win is reported only where it holds whatever the unknown parts are.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from gdl.interpreter.native.builder import Abandon, Limits
from gdl.interpreter.native.flow import Held
from gdl.interpreter.native.lanes import SIZE, Lanes, anchor_type
from gdl.interpreter.native.loops import source_of
from gdl.interpreter.native.module import Reg
from gdl.interpreter.native.patches import UNKNOWN, Cases, Near, Patch
from gdl.interpreter.native.storage import storage_of
from gdl.interpreter.native.walk import assigned
from gdl.lang.nodes import Assign, Block, Branch, Const, Expr, If, Let, Op, Read, Variable
from gdl.lang.rules import Action
from gdl.lang.types import BOOL, Enum, Number, Type, is_scalar

if TYPE_CHECKING:
    from gdl.interpreter.native.emitter import Emitter


def wins_at_once(emitter: Emitter) -> Reg:
    """True only if the mover has a winning move. The unit learns whether it may miss one."""
    code = emitter.code
    wins = code.tally(code.false)

    def through(action: Action) -> None:
        found, exact = _wins_by(emitter, action)
        if found.const == 0 and not exact:
            raise Abandon  # all that was written is of no use
        wins.value = code.or_(wins.value, found)
        emitter.unit.look_ahead_is_exact &= exact

    def for_this_mover() -> None:
        for action in emitter.rules.actions:
            if not code.attempt(partial(through, action), SIZE, safe=True):
                emitter.unit.look_ahead_is_exact = False

    # How much room is left around this code must not decide what it finds.
    outer, code.limits = code.limits, Limits()
    emitter.for_each_mover(for_this_mover)
    code.limits = outer
    result: Reg = wins.take()
    return result


def _wins_by(emitter: Emitter, action: Action) -> tuple[Reg, bool]:
    code, rules = emitter.code, emitter.rules
    region = anchor_type(action.clauses[0]) if action.clauses else None
    if region is None or action.ensure is not None or rules.utility is None:
        raise Abandon
    mover, exact = code.scope[rules.mover], True
    with code.borrowing():
        allowed, source = emitter.value(action.when), source_of(emitter, action.clauses[0])
        moves = Lanes(emitter, region)
        winning = moves.algebra.none
        for mask in moves.anchored(action.clauses, source):
            with code.borrowing():
                won = _After(moves, action).has_won(mover)
            winning = code.or_(winning, code.and_(mask, moves.algebra.surely(won)))
            exact &= won.exact
    return code.and_(allowed, code.nonzero(winning)), exact


class _After(Lanes):
    """The state after a move. A map that was written to is bound to the list of those writes."""

    def __init__(self, before: Lanes, action: Action) -> None:
        super().__init__(before.emitter, before.region)
        rules = self.emitter.rules
        self.bound = dict(before.bound)
        mover, one = Read(rules.mover, (), rules.player), Const(1, Number(1, 1))
        self.assign(rules.next, self.value(Op("rotate", (mover, one), rules.player)))
        self._run(action.do)
        self.assign(rules.mover, self.value(Read(rules.next, (), rules.player)))

    def has_won(self, player: Reg) -> Cases:
        rules, me = self.emitter.rules, Variable("me", self.emitter.rules.player)
        assert rules.utility is not None
        self.assign(me, player)
        is_winner = _is(rules.utility.values[0], Read(me, (), me.type))
        return self.algebra.cases(
            self.value(If(rules.terminal, is_winner, Const(False, BOOL), BOOL))
        )

    def value(self, node: Expr) -> Any:
        bound, result = dict(self.bound), []
        if self.code.attempt(lambda: result.append(Lanes.value(self, node)), SIZE):
            return result[0]
        self.bound = bound
        return UNKNOWN

    def _run(self, block: Block) -> None:
        for statement in block:
            match statement:
                case Assign(variable, (), value) if _same_form(value.type, variable.type):
                    self.assign(variable, self.value(value))
                    continue
                case Assign(variable, (key,), value) if is_scalar(storage_of(variable.type).leaf):
                    cell, earlier = self.value(key), self.bound.get(variable, ())
                    fitting = storage_of(variable.type).keys[0] == self.region.element
                    if isinstance(cell, Near) and fitting and earlier is not UNKNOWN:
                        self.bound[variable] = (*earlier, (cell.step, self.value(value), value))
                        continue
                case Branch(condition, then, otherwise):
                    holds = self.value(condition)
                    if isinstance(holds, Reg) and holds.const is not None:
                        self._run(then if holds.const else otherwise)
                        continue
            self.bound.update(dict.fromkeys(assigned([statement]), UNKNOWN))

    def where(self, variable: Variable, keys: Sequence[Reg], value: Held, type_: Type) -> Any:
        algebra, writes = self.algebra, self.bound.get(variable, ())
        if writes is UNKNOWN:
            raise Abandon
        base, terms = super().where(variable, keys, value, type_), {}
        for step, written, node in writes:
            test = Op("eq", (node, Const(None, type_)), BOOL)
            same = algebra.cases(self._operation(test, [written, value]))
            if not same.exact:
                raise Abandon
            terms[step] = self.code.and_(algebra.surely(same), algebra.on_board(step))
        return Patch(base, terms) if terms else base


def _same_form(own: Type, wanted: Type) -> bool:
    return own == wanted or (isinstance(own, Number | Enum) and is_scalar(wanted))


def _is(winner: Expr, player: Expr) -> Expr:
    """`winner == player`, with the test moved inside each `if`, where more of it is constant."""
    if isinstance(winner, If):
        return If(winner.condition, _is(winner.then, player), _is(winner.otherwise, player), BOOL)
    if isinstance(winner, Let):
        return Let(winner.variable, winner.value, _is(winner.body, player), BOOL)
    return Op("eq", (winner, player), BOOL)
