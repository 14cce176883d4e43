"""Expressions as Python closures over a frame.

A frame is a list: the state's values, then a slot for each local variable. Every call of the
machine makes its own, so closures keep nothing and any number of threads may run them.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial, reduce
from typing import TypeAlias

from gdl.interpreter.errors import RuleError
from gdl.lang import nodes
from gdl.lang.nodes import Clause, Expr, Span, Variable
from gdl.lang.operations import Function, Undefined, meaning
from gdl.lang.rules import Rules
from gdl.lang.types import Enum, Number, SetOf, Type, Value, bits_of, index_of, members, split_map

Frame: TypeAlias = list[Value]
Getter: TypeAlias = Callable[[Frame], Value]
Loop: TypeAlias = Callable[[Frame], Iterator[Value]]
"""Yields once for each binding, which it has then stored in the frame."""

_COMBINE: dict[str, Callable[[Iterable[Value]], Value]] = {
    "any": any,
    "all": all,
    "sum": sum,
    "min": partial(min, default=None),
    "max": partial(max, default=None),
    "first": lambda values: next(iter(values), None),
    "union": lambda values: reduce(operator.or_, values, 0),
}


_positions = lru_cache(maxsize=1024)(bits_of)


@lru_cache(maxsize=512)
def _keys_by_value(entries: tuple[Value, ...]) -> dict[Value, int]:
    """A map turned inside out. Rules ask `where` of the same map many times in each state."""
    keys: dict[Value, int] = {}
    for index, value in enumerate(entries):
        keys[value] = keys.get(value, 0) | 1 << index
    return keys


class Expressions:
    """Compiles the expressions of one game. `can` says whether some action has a legal move."""

    def __init__(self, rules: Rules, can: Callable[[tuple[int, ...], Frame], bool]) -> None:
        self._board = rules.board
        self._can = can
        self.steps = 0  # see `Machine.effort`
        self.slots = {variable: slot for slot, variable in enumerate(rules.variables)}
        # Definitions are expanded in place, so one node may be met very many times.
        self._compiled: dict[int, tuple[Expr, Getter]] = {}
        self._remembered: dict[str, Function] = {}

    def slot(self, variable: Variable) -> int:
        return self.slots.setdefault(variable, len(self.slots))

    def getter(self, node: Expr) -> Getter:
        if id(node) not in self._compiled:
            self._compiled[id(node)] = node, self._compile(node)
        return self._compiled[id(node)][1]

    def optional(self, node: Expr | None) -> Getter | None:
        return None if node is None else self.getter(node)

    def indexes(self, variable: Variable, keys: tuple[Expr, ...]) -> list[Getter]:
        """For each key, its position in its level of a map."""
        key_types, _ = split_map(variable.type)
        return [self._index(type_, key) for type_, key in zip(key_types, keys, strict=False)]

    def loop(self, clauses: tuple[Clause, ...]) -> Loop:
        if not clauses:
            return lambda frame: iter((None,))
        outer = self._clause(clauses[0])
        if len(clauses) == 1:
            return outer
        inner = self.loop(clauses[1:])
        return lambda frame: (value for _ in outer(frame) for value in inner(frame))

    def _compile(self, node: Expr) -> Getter:
        match node:
            case nodes.Const(constant):
                return lambda frame: constant
            case nodes.Read(variable, keys):
                return self._read(variable, keys)
            case nodes.Where(variable, keys, value):
                entries, wanted = self._read(variable, keys), self.getter(value)
                return lambda frame: _keys_by_value(entries(frame)).get(wanted(frame), 0)
            case nodes.Op():
                return self._operation(node)
            case nodes.If():
                test, then, other = map(self.getter, (node.condition, node.then, node.otherwise))
                return lambda frame: then(frame) if test(frame) else other(frame)
            case nodes.Let():
                return self._let(node)
            case nodes.Fold():
                return self._fold(node)
            case nodes.Can(actions):
                return partial(self._can, actions)

    def _index(self, key_type: Type, key: Expr) -> Getter:
        get = self.getter(key)
        if isinstance(key_type, Enum):
            return get
        if isinstance(key_type, Number):
            lo = int(key_type.lo)
            return lambda frame: get(frame) - lo
        return lambda frame: index_of(key_type, get(frame))

    def _read(self, variable: Variable, keys: tuple[Expr, ...]) -> Getter:
        def entry(entries: Getter, index: Getter) -> Getter:
            return lambda frame: entries(frame)[index(frame)]

        whole: Getter = operator.itemgetter(self.slot(variable))
        return reduce(entry, self.indexes(variable, keys), whole)

    def _operation(self, node: nodes.Op) -> Getter:
        function = meaning(node, self._board)
        if _whole_from_fractions(node):
            function = _as_int(function)
        if steps := _GEOMETRY_STEPS.get(node.name, 0):
            function = self._remembered.setdefault(node.name, lru_cache(4096)(function))
        apply = self._application(function, node.operands)
        if node.name in _TOTAL:
            return apply

        def checked(frame: Frame) -> Value:
            self.steps += steps
            try:
                return apply(frame)
            except Undefined as undefined:
                raise RuleError("rule-error", str(undefined), node.place) from None

        return checked

    def _application(self, function: Function, operands: tuple[Expr, ...]) -> Getter:
        getters = [self.getter(operand) for operand in operands]
        match getters, operands:
            case [a], _:
                return lambda frame: function(a(frame))
            case [a, _], [_, nodes.Const(constant)]:
                return lambda frame: function(a(frame), constant)
            case [a, b], _:
                return lambda frame: function(a(frame), b(frame))
        return lambda frame: function(*[operand(frame) for operand in getters])

    def _let(self, node: nodes.Let) -> Getter:
        slot, value, body = self.slot(node.variable), *map(self.getter, (node.value, node.body))

        def let(frame: Frame) -> Value:
            frame[slot] = value(frame)
            return body(frame)

        return let

    def _fold(self, node: nodes.Fold) -> Getter:
        loop, body, combine = self.loop(node.clauses), self.getter(node.body), _COMBINE[node.kind]
        needs_a_value = node.kind in ("min", "max")

        def fold(frame: Frame) -> Value:
            result = combine(body(frame) for _ in loop(frame))
            if needs_a_value and result is None:
                message = f"`{node.kind}` has no values to choose from"
                raise RuleError("rule-error", message, node.place)
            return result

        return fold

    def _clause(self, clause: Clause) -> Loop:
        slot, source = self.slot(clause.variable), self._source(clause.source)
        condition = self.optional(clause.condition)

        def bind(frame: Frame) -> Iterator[Value]:
            for value in source(frame):
                self.steps += 1
                frame[slot] = value
                if condition is None or condition(frame):
                    yield value

        return bind

    def _source(self, source: Expr | Span) -> Getter:
        if isinstance(source, Span):
            lo, hi = self.getter(source.lo), self.getter(source.hi)
            return lambda frame: range(lo(frame), hi(frame) + 1)
        get, type_ = self.getter(source), source.type
        if not isinstance(type_, SetOf):
            return get
        if isinstance(type_.element, Enum):
            return lambda frame: _positions(get(frame))
        return lambda frame: members(type_, get(frame))


# The commonest operations that cannot fail. Leaving one out costs only a little speed.
_TOTAL = frozenset(
    {"not", "eq", "lt", "le", "add", "sub", "mul", "rotate", "count"}
    | {"singleton", "member", "union", "intersection", "difference", "col", "row", "list"}
)
# Geometry takes Python about as long as so many rounds of a loop. Its results are remembered,
# since a search meets the same regions again and again.
_GEOMETRY_STEPS = {"shift": 2, "ray": 2, "neighbors": 2, "flood": 10, "line": 8, "completing": 30}


def _whole_from_fractions(node: nodes.Op) -> bool:
    """Whether Python may give a `Fraction` where the type promises an `int`."""
    if not (isinstance(node.type, Number) and node.type.whole):
        return False
    types = [operand.type for operand in node.operands]
    return node.name == "div" or any(isinstance(t, Number) and not t.whole for t in types)


def _as_int(function: Function) -> Function:
    return lambda *values: int(function(*values))
