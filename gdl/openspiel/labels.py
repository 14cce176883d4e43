"""Every label that a game's moves may have, worked out from the rules without playing.

The mover and the bindings are given each of their values in turn. The rest of the state is unknown,
so the answer may hold labels that never occur, but it lacks none.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import product
from typing import TypeAlias

from gdl.lang.nodes import Clause, Const, Expr, Fold, If, Let, Op, Read, Span, Variable
from gdl.lang.operations import OPERATIONS, Function, Undefined
from gdl.lang.rules import Action, Rules
from gdl.lang.spelling import spell
from gdl.lang.types import Number, SetOf, Type, Value, is_scalar, members, size, value_at

MOST_LABELS = 1_000_000
_MOST_STEPS = 400_000
_MOST_TRIED = 128  # combinations of operands
# The operands of which a larger set gives a larger result.
_GROWING = {
    "union": (0, 1),
    "intersection": (0, 1),
    "difference": (0,),
    "shift": (0,),
    "ray": (0, 2),
    "neighbors": (0,),
    "flood": (0, 1),
}

Values: TypeAlias = Collection[Value] | None
"""All that an expression may be; `None` is anything of its type."""
Known: TypeAlias = Mapping[Variable, tuple[Values, int]]
"""For each variable, its values and, if it is a set, the members it may have."""


class TooMany(Exception):
    """The labels cannot be listed."""


def possible_labels(rules: Rules, actions: Sequence[Action]) -> list[str]:
    """In the order written. The same rules always give the same list."""
    labels: dict[str, None] = {}
    for action in actions:
        try:
            labels |= _Bounds(rules).labels(action, action.clauses)
        except TooMany:
            labels |= _Bounds(rules).labels(action, ())
        if len(labels) > MOST_LABELS:
            raise TooMany
    return list(labels)


def _all_values(type_: Type, most: int) -> Values:
    if is_scalar(type_) and size(type_) <= most:
        return [value_at(type_, index) for index in range(size(type_))]
    if isinstance(type_, SetOf) and size(type_.element) < most.bit_length():
        return range(1 << size(type_.element))
    return None


def _all_members(type_: Type) -> int:
    return (1 << size(type_.element)) - 1 if isinstance(type_, SetOf) else 0


def _just(variable: Variable, value: Value) -> dict[Variable, tuple[Values, int]]:
    return {variable: ((value,), value if isinstance(variable.type, SetOf) else 0)}


class _Bounds:
    def __init__(self, rules: Rules) -> None:
        self._rules, self._steps = rules, 0
        self._functions: dict[int, Function] = {}

    def labels(self, action: Action, clauses: Sequence[Clause]) -> dict[str, None]:
        found: dict[str, None] = {}
        done = set()
        for mover in range(len(self._rules.players)):
            start = _just(self._rules.mover, mover)
            for known in self._bindings(clauses, start) if self._may(action.when, start) else ():
                texts = tuple(self._texts(part, known) for part in action.label)
                if texts not in done:
                    done.add(texts)
                    if len(found) + math.prod(map(len, texts)) > MOST_LABELS:
                        raise TooMany
                    found |= dict.fromkeys(map("".join, product(*texts)))
        return found

    def _texts(self, part: str | Expr, known: Known) -> tuple[str, ...]:
        if isinstance(part, str):
            return (part,)
        values = self._values(part, known)
        if values is None and (values := _all_values(part.type, MOST_LABELS)) is None:
            raise TooMany
        self._steps += len(values) // 16
        return tuple(spell(part.type, value) for value in values)

    def _may(self, condition: Expr | None, known: Known) -> bool:
        values = None if condition is None else self._values(condition, known)
        return values is None or any(values)

    def _bindings(self, clauses: Sequence[Clause], known: Known) -> Iterator[Known]:
        if not clauses:
            yield known
            return
        clause, items = clauses[0], self._items(clauses[0], known)
        for binding in [{}] if items is None else (_just(clause.variable, v) for v in items):
            self._step()
            if self._may(clause.condition, bound := {**known, **binding}):
                yield from self._bindings(clauses[1:], bound)

    def _items(self, clause: Clause, known: Known) -> Values:
        source, type_ = clause.source, clause.variable.type
        if isinstance(source, Span):
            assert isinstance(type_, Number)
            low = min(self._values(source.lo, known) or [type_.lo])
            high = max(self._values(source.hi, known) or [type_.hi])
            return range(int(low), int(high) + 1)
        if isinstance(source.type, SetOf):
            return members(source.type, self._members(source, known))
        if (lists := self._values(source, known)) is not None:
            return dict.fromkeys(item for items in lists for item in items)
        return _all_values(type_, MOST_LABELS)

    def _step(self) -> None:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise TooMany

    def _values(self, node: Expr, known: Known) -> Values:
        self._step()
        match node:
            case Const():
                return (node.value,)
            case Read(variable, ()) if variable in known:
                return known[variable][0]
            case Let():
                return self._values(node.body, self._let(node, known))
            case If():
                branches = [self._values(branch, known) for branch in self._branches(node, known)]
                if None not in branches:
                    return dict.fromkeys(value for values in branches for value in values or ())
            case Op():
                return self._results(node, [self._tried(each, known) for each in node.operands])
        return None

    def _tried(self, node: Expr, known: Known) -> Values:
        values = self._values(node, known)
        return _all_values(node.type, _MOST_TRIED) if values is None else values

    def _results(self, node: Op, operands: list[Values]) -> Values:
        given = [values for values in operands if values is not None]
        if len(given) < len(operands) or math.prod(map(len, given)) > _MOST_TRIED:
            return None
        if id(node) not in self._functions:
            self._functions[id(node)] = OPERATIONS[node.name](node, self._rules.board)
        results: dict[Value, None] = {}
        for arguments in product(*given):
            with suppress(Undefined):
                results[self._functions[id(node)](*arguments)] = None
        return results

    def _branches(self, node: If, known: Known) -> list[Expr]:
        truths = self._values(node.condition, known)
        return [node.then if truth else node.otherwise for truth in truths or (True, False)]

    def _let(self, node: Let, known: Known) -> Known:
        is_set = isinstance(node.value.type, SetOf)
        most = self._members(node.value, known) if is_set else 0
        return {**known, node.variable: (self._values(node.value, known), most)}

    def _members(self, node: Expr, known: Known) -> int:
        """The largest that a set may be."""
        self._step()
        masks: Values
        match node:
            case Read(variable, ()) if variable in known:
                return known[variable][1]
            case Let():
                return self._members(node.body, self._let(node, known))
            case If():
                masks = [self._members(branch, known) for branch in self._branches(node, known)]
            case Fold(kind="union"):
                masks = [self._members(node.body, k) for k in self._bindings(node.clauses, known)]
            case Op(name, operands) if name in _GROWING:
                masks = self._results(
                    node,
                    [
                        (self._members(operand, known),)
                        if index in _GROWING[name]
                        else self._fixed(operand, known)
                        for index, operand in enumerate(operands)
                    ],
                )
            case _:
                masks = self._values(node, known)
        most = _all_members(node.type) if masks is None else 0
        for mask in masks or ():
            most |= mask
        return most

    def _fixed(self, operand: Expr, known: Known) -> Values:
        """An unknown set that is taken away may be empty."""
        values = self._values(operand, known)
        return (0,) if values is None and isinstance(operand.type, SetOf) else values
