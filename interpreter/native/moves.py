"""Finding and making moves."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from gdl.interpreter.native.arithmetic import as_double, compare
from gdl.interpreter.native.flow import Code
from gdl.interpreter.native.folds import exists
from gdl.interpreter.native.loops import each_batch, each_binding
from gdl.interpreter.native.module import Reg
from gdl.interpreter.native.walk import assigned
from gdl.lang.nodes import Expr
from gdl.lang.rules import Action

if TYPE_CHECKING:
    from gdl.interpreter.native.emitter import Emitter

Test = Callable[[Expr], Reg]


def run_action(
    emitter: Emitter, action: Action, in_place: bool = False, test: Test | None = None
) -> Reg:
    """Run `do` on the state in scope, and tell whether the move is legal. The mover stays."""
    code, rules = emitter.code, emitter.rules
    for variable in assigned(action.do):
        kept = emitter.layout.storage.get(variable)
        if kept is not None and kept.in_memory and not in_place:
            original, code.scope[variable] = code.scope[variable], code.allocate(kept.words)
            code.copy(code.scope[variable], original, kept.words)
    mover = code.scope[rules.mover]
    if any(action is event for event in rules.events):
        code.scope[rules.next] = mover
    else:
        wraps = code.equal(mover, len(rules.players) - 1)
        code.scope[rules.next] = code.select(wraps, code.const(0), code.add(mover, 1))
    emitter.run(action.do)
    return code.true if action.ensure is None else (test or emitter.ensured)(action.ensure)


def pass_turn(emitter: Emitter) -> None:
    emitter.code.scope[emitter.rules.mover] = emitter.code.scope[emitter.rules.next]


def is_legal(emitter: Emitter, action: Action, test: Test | None = None) -> Reg:
    """Whether the move that is bound passes `ensure`."""
    with emitter.code.borrowing():
        return run_action(emitter, action, test=test)


def can(emitter: Emitter, actions: Sequence[int]) -> Reg:
    """1 if any of these actions has a legal move, else 0."""
    code = emitter.code

    def has_move(action: Action) -> Reg:
        test = None if action.ensure is None else lambda: is_legal(emitter, action)
        return exists(emitter, action.clauses, test)

    found = code.tally(code.false)

    def ask(action: Action) -> None:
        allowed = emitter.value(action.when)
        found.value = code.choose(allowed, lambda: has_move(action), lambda: code.false)

    with code.borrowing():
        for index in actions:
            code.when(code.not_(found.value), partial(ask, emitter.rules.actions[index]))
    return code.resize(found.take(), 64)


def amount_of(emitter: Emitter, action: Action) -> tuple[Reg, Reg]:
    """A weight or a cost as a double, and whether it is above 0. Below 0 is a fault."""
    code, amount = emitter.code, emitter.value(action.amount)
    code.fault_if(compare(code, "slt", amount, code.const(0)))
    return as_double(code, amount), compare(code, "slt", code.const(0), amount)


def by_turn(emitter: Emitter, chance: Callable[[int], object], players: Code) -> None:
    """Write `chance` for each event, numbered as in a `Move`, and `players` for none due."""
    code, rules = emitter.code, emitter.rules

    def from_event(at: int) -> None:
        if at == len(rules.events):
            players()
        else:
            due = emitter.value(rules.events[at].when)
            code.when(due, lambda: chance(len(rules.actions) + at), lambda: from_event(at + 1))

    from_event(0)


def count(emitter: Emitter, unused: Reg) -> Reg:
    code, rules = emitter.code, emitter.rules
    total = code.tally(code.const(0))

    def add(number: Reg) -> None:
        total.value = code.add(total.value, code.resize(number, 64))

    def add_action(action: Action, test: Callable[[], Reg] | None) -> None:
        if test is None:
            each_batch(emitter, action.clauses, lambda batch: add(code.popcount(batch.mask)))
        else:
            each_binding(emitter, action.clauses, lambda: add(test()))

    def chance(index: int) -> None:
        event = rules.events[index - len(rules.actions)]
        add_action(event, lambda: amount_of(emitter, event)[1])
        code.fault_if(code.equal(total.value, 0))

    def players() -> None:
        for action in rules.actions:
            # Here `ensure` is nearly all the work, so it is never left to a call.
            test = partial(is_legal, emitter, action, emitter.value) if action.ensure else None
            code.when(emitter.value(action.when), partial(add_action, action, test))
        if rules.utility is not None:
            code.fault_if(code.equal(total.value, 0))

    in_play = code.not_(emitter.value(rules.terminal))
    code.when(in_play, lambda: by_turn(emitter, chance, players))
    result: Reg = total.take()
    return result
