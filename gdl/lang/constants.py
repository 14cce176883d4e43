"""Working out, while loading, the expressions that do not depend on the state."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction

from gdl.lang import limits
from gdl.lang.board import Board
from gdl.lang.nodes import Clause, Const, Expr, Fold, If, Let, Op, Read, Span, Variable
from gdl.lang.operations import Function, Undefined, meaning
from gdl.lang.types import LARGEST, SetOf, Value, members


class NotConstant(Exception):
    """The value depends on the state, or takes too long to work out."""


def representable(value: Value) -> Value:
    if isinstance(value, int | Fraction) and max(abs(value.numerator), value.denominator) > LARGEST:
        raise Undefined("this number is too large")
    return value


class Evaluator:
    """Evaluates expressions within a budget of steps that the whole file shares."""

    def __init__(self, board: Board | None) -> None:
        self.board = board
        self.steps = limits.CONSTANT_STEPS
        self._bound: dict[Variable, Value] = {}
        self._meanings: dict[int, Function] = {}

    def constant(self, node: Expr) -> Value:
        """The value; raises `Undefined` where play would meet a rule error."""
        self._bound, self._meanings = {}, {}
        return self._value(node)

    def _value(self, node: Expr) -> Value:
        match node:
            case Const(value):
                return value
            case Read(variable, ()) if variable in self._bound:
                return self._bound[variable]
            case Op():
                operands = [self._value(operand) for operand in node.operands]
                if id(node) not in self._meanings:
                    self._meanings[id(node)] = meaning(node, self.board)
                result = self._meanings[id(node)](*operands)
                self.steps -= bool(self._bound)
                return result if isinstance(node.type, SetOf) else representable(result)
            case If(condition, then, otherwise):
                return self._value(then if self._value(condition) else otherwise)
            case Let(variable, value, body):
                self._bound[variable] = self._value(value)
                return self._value(body)
            case Fold():
                return self._fold(node)
        raise NotConstant

    def members(self, source: Expr | Span) -> Iterable[Value]:
        if isinstance(source, Span):
            return range(self._value(source.lo), self._value(source.hi) + 1)
        values = self._value(source)
        return members(source.type, values) if isinstance(source.type, SetOf) else values

    def _bindings(self, clauses: tuple[Clause, ...]) -> Iterator[None]:
        if not clauses:
            yield
            return
        variable, source, condition = clauses[0].variable, clauses[0].source, clauses[0].condition
        for value in self.members(source):
            self._bound[variable] = value
            self.steps -= 1
            if self.steps < 0:
                raise NotConstant
            if condition is None or self._value(condition):
                yield from self._bindings(clauses[1:])

    def _fold(self, node: Fold) -> Value:
        values = (self._value(node.body) for _ in self._bindings(node.clauses))
        match node.kind:
            case "any":
                return any(values)
            case "all":
                return all(values)
            case "first":
                return next(values, None)
            case "min" | "max":
                best = (min if node.kind == "min" else max)(values, default=None)
                if best is None:
                    raise Undefined(f"there is nothing to take the {node.kind} of")
                return best
        total = 0
        for value in values:
            total = total | value if node.kind == "union" else representable(total + value)
        return total
