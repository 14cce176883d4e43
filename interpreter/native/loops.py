"""Going over the bindings of clauses: one by one and in order, or in batches of a whole set."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from gdl.interpreter.native import lanes
from gdl.interpreter.native.flow import Code, Held
from gdl.interpreter.native.module import Reg
from gdl.interpreter.native.values import entry_of, length_of, value_in
from gdl.lang.nodes import Clause, Span, Variable
from gdl.lang.types import Direction, Enum, ListOf, Number, SetOf, bits_of

if TYPE_CHECKING:
    from gdl.interpreter.native.emitter import Emitter

_UNROLLED = 400  # instructions
_UNROLLED_DIRECTIONS = 2500  # a direction that is not constant is far slower
_MOST_ROUNDS = 64


class Batch(NamedTuple):
    """One binding for each bit of `mask`.

    The variables in `offsets` are the bit's position plus their offset; the rest are in scope.
    """

    mask: Reg
    offsets: dict[Variable, int]


def source_of(emitter: Emitter, clause: Clause) -> Held:
    if isinstance(clause.source, Span):
        return emitter.value(clause.source.lo), emitter.value(clause.source.hi)
    return emitter.value(clause.source)


def each_binding(
    emitter: Emitter,
    clauses: Sequence[Clause],
    body: Code,
    changed: Sequence[Variable] | None = None,
    source: Held = None,
) -> None:
    """Write `body` for each binding in order. `changed` is given by a loop that assigns."""
    if not clauses:
        body()
        return
    code, clause = emitter.code, clauses[0]
    source = source_of(emitter, clause) if source is None else source
    condition = clause.condition
    if changed is None and (condition is not None or len(clauses) > 1):
        fruitful = lanes.fruitful(emitter, clauses, source)
        if fruitful is not None:
            source, condition = fruitful, None

    def visit(value: Held) -> None:
        outside = set(code.scope)
        with emitter.binding(clause.variable, value):
            passes = code.true if condition is None else emitter.value(condition)
            code.when(passes, lambda: each_binding(emitter, clauses[1:], body, changed))
        code.scope = {key: held for key, held in code.scope.items() if key in outside}

    _each_value(emitter, clause, source, visit, changed or ())


def _each_value(
    emitter: Emitter,
    clause: Clause,
    source: Held,
    visit: Callable[[Held], None],
    changed: Sequence[Variable],
) -> None:
    code = emitter.code
    type_ = None if isinstance(clause.source, Span) else clause.source.type
    if isinstance(type_, SetOf):
        known = None if source.const is None else bits_of(source.const)
        element = type_.element

        def value_at(position: Reg) -> Held:
            return value_in(code, element, position)

        positions = code.each_bit(source, changed)
    else:
        lo, hi = source if type_ is None else (code.const(0), code.sub(length_of(code, source), 1))
        known = None
        if lo.signed is not None and hi.signed is not None:
            known = list(range(lo.signed, hi.signed + 1)[: _MOST_ROUNDS + 1])

        def value_at(position: Reg) -> Held:
            return position if type_ is None else entry_of(code, source, position)

        positions = code.counting(lo, hi, changed)

    def unrolled() -> None:
        for position in known or ():
            if code.reachable:
                visit(value_at(code.const(position)))

    if known is not None and len(known) <= 1:
        unrolled()
        return
    directions = isinstance(type_, ListOf) and isinstance(type_.element, Direction)
    short = known is not None and len(known) <= _MOST_ROUNDS and code.optimisations.unroll
    if not (short and code.attempt(unrolled, _UNROLLED_DIRECTIONS if directions else _UNROLLED)):
        with positions as position:
            visit(value_at(position))


def each_batch(
    emitter: Emitter, clauses: Sequence[Clause], visit: Callable[[Batch], None], eager: bool = True
) -> None:
    """Cover the bindings with as few batches as can be, in no particular order.

    Unless `eager`, a condition that could go wrong is evaluated no sooner than in order.
    """
    code = emitter.code
    if not clauses:
        visit(Batch(code.const(1), {}))
        return
    clause = clauses[0]
    source = source_of(emitter, clause)
    lifted = lanes.batches(emitter, clauses, source)
    if lifted is not None:
        for mask, offsets, bound in lifted:
            code.scope.update(bound)
            visit(Batch(mask, offsets))
            code.scope = {key: held for key, held in code.scope.items() if key not in bound}
        return
    first = _first_value(clause)
    whole = code.optimisations.whole_regions and (eager or clause.condition is None)
    if len(clauses) == 1 and first is not None and whole:
        visit(Batch(_mask_of(emitter, clause, source, first), {clause.variable: first}))
    else:
        rest = clauses[1:]
        each_binding(
            emitter, [clause], lambda: each_batch(emitter, rest, visit, eager), None, source
        )


def _first_value(clause: Clause) -> int | None:
    """What bit 0 stands for, if the clause's values can be the bits of a mask."""
    if isinstance(clause.source, Span):
        lo, hi = clause.source.lo.type, clause.source.hi.type
        assert isinstance(lo, Number)
        assert isinstance(hi, Number)
        return int(lo.lo) if hi.hi - lo.lo < 64 else None
    match clause.source.type:
        case SetOf(Enum()):
            return 0
        case SetOf(Number(first)):
            return int(first)
    return None


def _mask_of(emitter: Emitter, clause: Clause, source: Held, first: int) -> Reg:
    code = emitter.code
    if clause.condition is None:
        if isinstance(source, Reg):
            return source
        lo, hi = (code.sub(end, first) for end in source)
        span = code.sub(code.shl(code.const(2), hi), code.shl(code.const(1), lo))
        return code.select(code.compare("sle", *source), span, 0)
    width = source.bits if isinstance(source, Reg) else 64
    mask = code.tally(code.const(0, width))

    def mark() -> None:
        bit = code.shl(code.const(1, width), code.sub(code.scope[clause.variable], first))
        mask.value = code.or_(mask.value, bit)

    each_binding(emitter, [clause], mark, None, source)
    result: Reg = mask.take()
    return result
