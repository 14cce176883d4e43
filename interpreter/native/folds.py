"""`any`, `sum`, `first` and the other folds."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from gdl.interpreter.native import arithmetic, lanes
from gdl.interpreter.native.flow import Held
from gdl.interpreter.native.loops import Batch, each_batch, each_binding, source_of
from gdl.interpreter.native.module import Reg
from gdl.interpreter.native.tabling import tabled_sum
from gdl.interpreter.native.values import constant, widen
from gdl.lang.nodes import FALSE, Clause, Const, Expr, Fold, If, Let, Op, Read
from gdl.lang.types import BOOL, Maybe, Number

if TYPE_CHECKING:
    from gdl.interpreter.native.emitter import Emitter

_BRANCHLESS = 200  # instructions


def fold(emitter: Emitter, node: Fold) -> Held:
    code = emitter.code
    if node.kind == "any":
        return exists(emitter, narrowed(node.clauses, node.body))
    if node.kind == "all":
        return code.not_(exists(emitter, narrowed(node.clauses, Op("not", (node.body,), BOOL))))
    if node.kind == "first":
        return _first(emitter, node)
    if node.kind in ("min", "max"):
        return _extreme(emitter, node)
    source, at_once = source_of(emitter, node.clauses[0]), None
    if (
        code.optimisations.term_tables
        and arithmetic.fits_a_word(node.type)
        and not isinstance(node.body, Const)
    ):
        at_once = tabled_sum(emitter, node)
    at_once = at_once or lanes.total(emitter, node, source)
    return _total(emitter, node, source) if at_once is None else at_once


def narrowed(clauses: Sequence[Clause], test: Expr) -> tuple[Clause, ...]:
    *outer, last = clauses
    both = test if last.condition is None else If(last.condition, test, FALSE, BOOL)
    return *outer, replace(last, condition=both)


def exists(
    emitter: Emitter, clauses: Sequence[Clause], test: Callable[[], Reg] | None = None
) -> Reg:
    """Whether the clauses have a binding, and one that passes `test` if that is given."""
    code = emitter.code
    found, done = code.tally(code.false), code.join()

    def note(batch: Batch) -> None:
        found.value = code.or_(found.value, code.nonzero(batch.mask))

    def stop_if(hit: Reg) -> None:
        found.value = code.true
        code.jump_if(hit, done)
        found.value = code.false

    if test is not None:
        each_binding(emitter, clauses, lambda: stop_if(test()))
    elif not (
        code.optimisations.speculate
        and code.attempt(lambda: each_batch(emitter, clauses, note), _BRANCHLESS, straight=True)
    ):
        each_batch(emitter, clauses, lambda batch: stop_if(code.nonzero(batch.mask)), eager=False)
    if done.edges:
        found.value = code.false
        code.land(done)
    result: Reg = found.take()
    return result


def _first(emitter: Emitter, node: Fold) -> Reg:
    code, clause = emitter.code, node.clauses[0]
    source = source_of(emitter, clause)
    itself = isinstance(node.body, Read) and node.body.variable is clause.variable
    if itself and len(node.clauses) == 1 and lanes.anchor_type(clause):
        mask = source if clause.condition is None else lanes.fruitful(emitter, [clause], source)
        if mask is not None:
            if mask.cell is not None:
                return mask.cell
            return code.select(code.nonzero(mask), code.lowest(mask), -1)
    maybe = isinstance(node.type, Maybe)
    found = code.tally(constant(code, node.type, None) if maybe else code.undefined("i64"))
    nothing, done = found.value, code.join()

    def stop() -> None:
        found.value = code.resize(emitter.fitted(node.body, node.type), 64)
        code.jump_if(code.true, done)
        found.value = nothing

    each_binding(emitter, node.clauses, stop, None, source)
    found.value = nothing
    code.land(done)
    return code.resize(found.take(), 1 if node.type == BOOL else 64)


def _extreme(emitter: Emitter, node: Fold) -> Held:
    code = emitter.code
    best = code.tally((code.false, widen(code, code.const(0), node.type)))

    def consider() -> None:
        value = emitter.fitted(node.body, node.type)
        seen, so_far = best.value
        better = code.choose(
            seen,
            lambda: arithmetic.extreme(code, node.kind, so_far, value, node.type),
            lambda: value,
        )
        best.value = (code.true, better)

    each_binding(emitter, node.clauses, consider)
    seen, result = best.take()
    code.fault_if(code.not_(seen))
    return result


def _total(emitter: Emitter, node: Fold, source: Held) -> Held:
    """`sum` or `union`."""
    code = emitter.code
    total = code.tally(constant(code, node.type, 0))

    def add(value: Held) -> None:
        if node.kind == "union":
            total.value = code.or_(total.value, value)
        else:
            total.value = arithmetic.basic(code, "add", total.value, value, node.type)

    if isinstance(node.body, Const) and node.body.value == 1 and arithmetic.fits_a_word(node.type):
        each_batch(emitter, node.clauses, lambda batch: add(code.popcount(batch.mask)))
    else:
        each_binding(emitter, node.clauses, lambda: add(emitter.value(node.body)), None, source)
    return total.take()


_DOUBLE = {"add": "fadd", "sub": "fsub", "mul": "fmul", "div": "fdiv"}


def approximate(emitter: Emitter, node: Expr) -> Reg:
    """A number as a double. Sums of fractions are not kept exact, so they cannot overflow."""
    code = emitter.code
    if isinstance(node.type, Number) and not node.type.whole:
        match node:
            case Op(name, (a, b)) if name in _DOUBLE:
                x, y = approximate(emitter, a), approximate(emitter, b)
                if name == "div":
                    code.fault_if(arithmetic.compare(code, "eq", emitter.value(b), code.const(0)))
                return code.binary(_DOUBLE[name], x, y)
            case If(condition, then, otherwise):
                sides = (lambda s=side: approximate(emitter, s) for side in (then, otherwise))
                chosen: Reg = code.choose(emitter.value(condition), *sides)
                return chosen
            case Let(variable, value, body):
                with emitter.binding(variable, emitter.value(value)):
                    return approximate(emitter, body)
            case Fold("sum", clauses, body):
                total = code.tally(code.double(0))

                def add() -> None:
                    term = approximate(emitter, body)
                    total.value = code.binary("fadd", total.value, term)

                each_binding(emitter, clauses, add)
                result: Reg = total.take()
                return result
    return arithmetic.as_double(code, emitter.value(node))
