"""Easier versions of a puzzle, each with one condition of one action dropped.

The loosened action is added beside the others, which stay as they are. So every move of the puzzle
is a move of the easier one, even where rules ask `can` or `stuck`, and no cost can rise.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

from gdl.lang.nodes import FALSE, TRUE, Clause, Const, Expr, Fold, If, Let, Op, Place, Span
from gdl.lang.rules import Action, Rules
from gdl.lang.types import Number, SetOf, is_scalar, size

_WIDEST = 4096  # values that a binding may be widened to


@dataclass(frozen=True)
class Relaxation:
    name: str  # the action, the key, and which of its conditions: `move.when2`
    change: str  # in words
    place: Place | None
    rules: Rules


def relaxations(rules: Rules) -> Iterator[Relaxation]:
    """Every way to drop one condition."""
    for action in rules.actions:
        numbers = {key: count(1) for key in ("when", "for", "if", "ensure")}
        for key, change, place, loosened in _loosenings(action):
            number = next(numbers[key])
            yield Relaxation(
                f"{action.name}.{key}{number}",
                change or f"without condition {number} of `{key}`",
                place or action.place,
                replace(rules, actions=(*rules.actions, loosened)),
            )


def _loosenings(action: Action) -> Iterator[tuple[str, str, Place | None, Action]]:
    if action.when == FALSE:  # ruled out by the parameters, and so not part of this puzzle
        return
    for place, rest in _without_one(action.when):
        yield "when", "", place, replace(action, when=rest)
    for at, clause in enumerate(action.clauses):

        def having(clause: Clause, at: int = at) -> Action:
            clauses = action.clauses
            return replace(action, clauses=(*clauses[:at], clause, *clauses[at + 1 :]))

        for change, source in _wider(clause):
            yield "for", change, _place_of(clause.source), having(replace(clause, source=source))
        for place, rest in _without_one(clause.condition):
            yield "if", "", place, having(replace(clause, condition=_needed(rest)))
    for place, rest in _without_one(action.ensure):
        yield "ensure", "", place, replace(action, ensure=_needed(rest))


def _needed(condition: Expr) -> Expr | None:
    return None if condition == TRUE else condition


def _without_one(condition: Expr | None) -> Iterator[tuple[Place | None, Expr]]:
    """For each conjunct in turn, where it is and the others."""
    match condition:
        case None | Const(True):
            return
        case If(first, second, Const(False)):
            for place, rest in _without_one(first):
                yield place, second if rest == TRUE else replace(condition, condition=rest)
            for place, rest in _without_one(second):
                yield place, first if rest == TRUE else replace(condition, then=rest)
        case Let(body=body):
            for place, rest in _without_one(body):
                yield place, rest if rest == TRUE else replace(condition, body=rest)
        case _:
            yield _place_of(condition), TRUE


def _wider(clause: Clause) -> Iterator[tuple[str, Expr | Span]]:
    """Sources with more in them: the binding's whole type, and a set with one limit removed."""
    name, type_ = clause.variable.name, clause.variable.type
    if not is_scalar(type_) or size(type_) > _WIDEST:
        return
    whole: Expr | Span = Const((1 << size(type_)) - 1, SetOf(type_))
    alike = [whole]
    if isinstance(type_, Number):
        whole = Span(*(Const(end, Number(end, end)) for end in (type_.lo, type_.hi)))
    if clause.source not in (whole, *alike):
        yield f"`{name}` may be any {'of ' if isinstance(type_, Number) else ''}{type_}", whole
    for number, source in enumerate(_without_a_limit(clause.source), 1):
        if source not in alike:
            yield f"without limit {number} on `{name}`", source


def _without_a_limit(source: Expr | Span) -> Iterator[Expr]:
    """`a - b` gives `a`, and `a & b` gives `b` and `a`."""
    if isinstance(source, Op) and source.name in ("difference", "intersection"):
        first, second = source.operands
        if inner := list(_without_a_limit(first)):
            yield from (replace(source, operands=(wider, second)) for wider in inner)
        elif source.name == "intersection":
            yield second
        yield first


def _place_of(node: Expr | Span) -> Place | None:
    """Not every kind of node knows its place; one that does not is known by its first part."""
    match node:
        case Op() | Fold():
            return node.place
        case If(condition=part) | Let(body=part):
            return _place_of(part)
    return None
