"""The functions that list moves as records: `expand`, `survey`, `audit` and `bindings`."""

from __future__ import annotations

import math

from gdl.interpreter import abi
from gdl.interpreter.errors import MOST_MOVES
from gdl.interpreter.machine import NOBODY
from gdl.interpreter.native import moves
from gdl.interpreter.native.emitter import Emitter
from gdl.interpreter.native.flow import Scope, registers
from gdl.interpreter.native.folds import approximate
from gdl.interpreter.native.labels import label_hash
from gdl.interpreter.native.look_ahead import wins_at_once
from gdl.interpreter.native.loops import each_binding
from gdl.interpreter.native.module import Reg
from gdl.interpreter.native.values import fit, index_in, words_for
from gdl.lang.nodes import Clause, Const, Span
from gdl.lang.rules import Action, Rules
from gdl.lang.types import LARGEST, ListOf, Number, SetOf, is_scalar, size


def _most_values(clause: Clause) -> int:
    match clause.source:
        case Span(lo, hi):
            assert isinstance(lo.type, Number)
            assert isinstance(hi.type, Number)
            return max(0, int(hi.type.hi - lo.type.lo) + 1)
        case Const(int(mask), SetOf()):
            return mask.bit_count()
    type_ = clause.source.type
    assert isinstance(type_, ListOf | SetOf)
    return type_.longest if isinstance(type_, ListOf) else size(type_.element)


def possible_moves(rules: Rules) -> int:
    """No state has more moves than this, going by the types alone."""

    def most(action: Action) -> int:
        return math.prod(map(_most_values, action.clauses))

    return max(1, sum(map(most, rules.actions)), *map(most, rules.events))


def binding_words(rules: Rules) -> int:
    """The length of a record of `bindings`: the action's number, then its variables."""
    lengths = (
        sum(words_for(c.variable.type) for c in a.clauses) for a in rules.actions + rules.events
    )
    return 1 + max(lengths, default=0)


class Expand:
    def __init__(self, emitter: Emitter) -> None:
        self.emitter, self.code, self.rules = emitter, emitter.code, emitter.rules
        self.count = self.code.tally(self.code.const(0))
        self.stride = abi.STATE + emitter.layout.words
        self.may_overrun = possible_moves(self.rules) > MOST_MOVES

    def write(self) -> None:
        emitter = self.emitter
        emitter.for_each_mover(lambda: moves.by_turn(emitter, self._outcomes, self._moves))
        self.code.return_(self.count.take())

    def _record(self, number: Reg) -> Reg:
        return self.code.at(self.code.second, self.code.mul(number, self.stride))

    def _moves(self) -> None:
        code, emitter = self.code, self.emitter
        for index, action in enumerate(self.rules.actions):

            def each(index: int = index, action: Action = action) -> None:
                each_binding(emitter, action.clauses, lambda: self._try(index, None))

            code.when(emitter.value(action.when), each)
        if self.rules.utility is not None:
            code.fault_if(code.equal(self.count.value, 0))

    def _outcomes(self, index: int) -> None:
        code, event = self.code, self.rules.events[index - len(self.rules.actions)]
        total = code.tally(code.double(0))

        def outcome() -> None:
            weight, possible = moves.amount_of(self.emitter, event)
            total.value = code.binary("fadd", total.value, weight)
            code.when(possible, lambda: self._try(index, weight))

        each_binding(self.emitter, event.clauses, outcome)
        code.fault_if(code.equal(self.count.value, 0))
        self._normalise(total.take())

    def _normalise(self, total: Reg) -> None:
        code = self.code
        with code.counting(code.const(0), code.sub(self.count.value, 1)) as number:
            record = self._record(number)
            weight = code.load(record, abi.AMOUNT, "double")
            code.store(record, abi.AMOUNT, code.binary("fdiv", weight, total))

    def _try(self, index: int, weight: Reg | None) -> None:
        code, before = self.code, dict(self.code.scope)
        action = (self.rules.actions + self.rules.events)[index]

        def keep() -> None:
            if self.may_overrun:
                code.fault_if(code.equal(self.count.value, MOST_MOVES))
            moves.pass_turn(self.emitter)
            self._describe(self._record(self.count.value), index, action, weight, before)
            self.count.value = code.add(self.count.value, 1)

        with code.borrowing():
            code.when(self._make(action), keep)

    def _make(self, action: Action) -> Reg:
        return moves.run_action(self.emitter, action)

    def _describe(
        self, record: Reg, index: int, action: Action, weight: Reg | None, before: Scope
    ) -> None:
        code = self.code
        self.emitter.layout.store(code, code.at(record, abi.STATE))
        with code.borrowing(before):
            code.store(record, abi.CODE, self._code(index, action))
            if weight is None and self.rules.utility is None:
                weight = moves.amount_of(self.emitter, action)[0]
        if weight is not None:
            code.store(record, abi.AMOUNT, weight)

    def _code(self, index: int, action: Action) -> Reg:
        """The bindings as the digits of a number; those that are not scalars are hashed."""
        code = self.code
        number = code.const(0)
        for clause in action.clauses:
            type_, value = clause.variable.type, code.scope[clause.variable]
            if is_scalar(type_):
                number = code.add(code.mul(number, size(type_)), index_in(code, type_, value))
            else:
                for word in _as_words(self.emitter, clause):
                    number = code.add(code.mul(number, 1_000_003), word)
        kinds = len(self.rules.actions) + len(self.rules.events)
        return code.and_(code.add(code.mul(number, kinds), index), LARGEST)


def _as_words(emitter: Emitter, clause: Clause) -> list[Reg]:
    code = emitter.code
    value = fit(code, code.scope[clause.variable], clause.variable.type)
    return [word for part in registers(value) for word in code.words(part)]


class Survey(Expand):
    def __init__(self, emitter: Emitter) -> None:
        super().__init__(emitter)
        self.utilities = self.code.allocate(len(self.rules.players))
        utility = self.rules.utility
        self.looks_ahead = self.code.optimisations.look_ahead and bool(
            utility and utility.kind == "winner"
        )
        emitter.unit.look_ahead_is_exact &= self.looks_ahead

    def _describe(
        self, record: Reg, index: int, action: Action, weight: Reg | None, before: Scope
    ) -> None:
        super()._describe(record, index, action, weight, before)
        code, emitter, zero = self.code, self.emitter, self.code.double(0)
        code.store(self.utilities, 0, zero)
        turn = emitter.inline_or_call("@turn", Emitter.turn, self.utilities)
        code.store(record, abi.TURN, turn)
        code.store(record, abi.VALUE, code.load(self.utilities, 0, "double"))
        wins = code.false
        if self.looks_ahead:
            wins = code.choose(
                code.compare("sle", code.const(0), turn),
                lambda: wins_at_once(emitter),
                lambda: code.false,
            )
        with code.borrowing(before):
            order, flags = zero, code.mul(code.resize(wins, 64), abi.WINS_NEXT)
            if (hint := action.order) is not None:
                settled = code.or_(wins, code.equal(turn, NOBODY))
                order = code.choose(settled, lambda: zero, lambda: approximate(emitter, hint))
            if action.noisy is not None:
                flags = code.or_(
                    flags, code.select(emitter.value(action.noisy), code.const(abi.NOISY), 0)
                )
            code.store(record, abi.ORDER, order)
            code.store(record, abi.FLAGS, flags)


class Audit(Expand):
    def _describe(
        self, record: Reg, index: int, action: Action, weight: Reg | None, before: Scope
    ) -> None:
        super()._describe(record, index, action, weight, before)
        code, emitter = self.code, self.emitter
        with code.borrowing(before):
            code.store(record, abi.LABEL, label_hash(emitter, action.label))
            order = code.double(0) if action.order is None else approximate(emitter, action.order)
            noisy = code.false if action.noisy is None else emitter.value(action.noisy)
            code.store(record, abi.VALUE, order)
            code.store(record, abi.FLAGS, code.select(noisy, code.const(abi.NOISY), 0))


class Bindings(Expand):
    """What Python needs to name the moves. As in the reference, `do` runs only for `ensure`."""

    def __init__(self, emitter: Emitter) -> None:
        super().__init__(emitter)
        self.stride = binding_words(self.rules)

    def _make(self, action: Action) -> Reg:
        self.code.scope[self.rules.next] = self.code.scope[self.rules.mover]
        return self.code.true if action.ensure is None else super()._make(action)

    def _normalise(self, total: Reg) -> None:
        pass

    def _describe(
        self, record: Reg, index: int, action: Action, weight: Reg | None, before: Scope
    ) -> None:
        with self.code.borrowing(before):
            if weight is None and self.rules.utility is None:
                self.code.store(record, 0, moves.amount_of(self.emitter, action)[0])
            words = [word for clause in action.clauses for word in _as_words(self.emitter, clause)]
        for at, word in enumerate([self.code.const(index), *words]):
            self.code.store(record, at, word)
