"""The clauses of loops, `x in A if C`, and the limit on their work."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from gdl.lang import limits, powers
from gdl.lang.build import chain, element_of, literal, mismatch, most, read
from gdl.lang.diagnostics import Problem
from gdl.lang.kinds import NOTHING, is_cell
from gdl.lang.names import NeverRuns, Scope, wrong_arguments
from gdl.lang.nodes import Clause, Const, Expr, Span, Variable
from gdl.lang.syntax import Syntax, arguments_of
from gdl.lang.types import ListOf, MapOf, Number, SetOf

if TYPE_CHECKING:
    from gdl.lang.expressions import Expressions


def _source(x: Expressions, at: Syntax, scope: Scope) -> Expr | Span:
    """What a loop runs over."""
    found = x.collection(at, scope)
    if isinstance(found, Span):
        return found
    if isinstance(found.type, MapOf):
        return x.keys(found, at)
    if isinstance(found.type, SetOf | ListOf):
        return found
    if is_cell(found.type):
        return x.singleton(found, at)
    mend = f"Write a range: `1..{at.quoted[1:-1]}`." if isinstance(found.type, Number) else ""
    raise mismatch(at, found.type, "a set, a list or a range", mend)


def looping(x: Expressions, source: Expr | Span, at: Syntax, scope: Scope) -> Scope:
    """The scope inside a loop, whose rounds count towards the limit."""
    rounds = max(1, most(source))
    sparse = not isinstance(source, Span | Const) and isinstance(source.type, SetOf)
    work = scope.work * (min(rounds, limits.SPARSE_SET) if sparse else rounds)
    if work > limits.LOOP_ROUNDS:
        raise too_much_work(at)
    x.heaviest = max(x.heaviest, work)
    return replace(scope.deeper(at), rounds=scope.rounds * rounds, work=work)


def clauses_of(x: Expressions, at: Syntax, scope: Scope) -> tuple[tuple[Clause, ...], Scope]:
    """The clauses, and the scope inside them."""
    clauses = []
    for clause in at.parts:
        name, filtered = clause.parts
        place, conditions = _split(filtered)
        for made in _bindings(x, name.word, place, scope):
            scope = looping(x, made.source, place, scope)
            clauses.append(made)
        scope = scope.binding(name.word, read(made.variable))
        if tests := x.values_of(conditions, scope, truths=True):
            clauses[-1] = replace(made, condition=chain(x.both, tests))
    return tuple(clauses), scope


def _bindings(x: Expressions, name: str, at: Syntax, scope: Scope) -> list[Clause]:
    """The clauses for one `name in ...`; the last binds the name."""
    if at.kind == "call" and at.parts[0].word == "subsets" and not x.function("subsets"):
        if len(given := arguments_of(at)) != 1:
            raise wrong_arguments(at, "subsets", "s in subsets(set) if count(s) == k")
        whole = x.as_set(x.collection(given[0], scope), given[0])
        return powers.subsets(x, name, whole, at)
    source = _source(x, at, scope)
    if element_of(source) == NOTHING:
        raise NeverRuns
    return [Clause(Variable(name, element_of(source)), source)]


def list_comprehension(x: Expressions, at: Syntax, scope: Scope) -> Expr:
    """Written out item by item, so its clauses must be constant."""
    scopes = [scope]
    for clause in at.parts[1].parts:
        place, conditions = _split(clause.parts[1])
        outer, scopes = scopes, []
        for around in outer:
            for value in _constants_in(x, place, around):
                inner = around.binding(clause.parts[0].word, value)
                x.spend(at)
                if all(x.constant(c, x.truth(c, inner)).value for c in conditions):
                    scopes.append(inner)
    items = [x.value(at.parts[0], inner) for inner in scopes]
    return x.listing(items, [at.parts[0]] * len(items), at)


def _constants_in(x: Expressions, at: Syntax, scope: Scope) -> list[Const]:
    source = _source(x, at, scope)
    if most(source) > x.budget:
        raise too_much_work(at)
    ends = (source.lo, source.hi) if isinstance(source, Span) else (source,)
    if not all(isinstance(end, Const) for end in ends):
        message = "a list can only be built over a constant range, set or list"
        raise Problem(at, "constant", message, "Build a set instead: `{... for x in ...}`.")
    element = element_of(source)
    values = x.evaluator.members(source)
    return [literal(v) if isinstance(element, Number) else Const(v, element) for v in values]


def too_much_work(at: Syntax) -> Problem:
    message = f"the loops here could run more than {limits.LOOP_ROUNDS:,} rounds"
    return Problem(at, "limit", message, "Shorten a range, or bound it, as in `1..min(n, 100)`.")


def _split(filtered: Syntax) -> tuple[Syntax, list[Syntax]]:
    """What follows `in`: the collection, and the conditions after it."""
    if filtered.kind == "filtered":
        return filtered.parts[0], filtered.parts[1:]
    otherwise, conditions = _split(filtered.parts[2])
    parts = [*filtered.parts[:2], otherwise]
    return replace(filtered, kind="conditional", parts=parts, end=otherwise.end), conditions
