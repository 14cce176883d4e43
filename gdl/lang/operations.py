"""The primitive operations of typed rules, and what each means.

Constant folding and the reference back end both run these; the native back end must match them.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from fractions import Fraction
from typing import TypeAlias

from gdl.lang.board import Board, Graph
from gdl.lang.nodes import MISSING, Op
from gdl.lang.spelling import spell
from gdl.lang.types import (
    Exact,
    MapOf,
    Number,
    SetOf,
    Type,
    Value,
    holds,
    index_of,
    members,
    size,
)

Function: TypeAlias = Callable[..., Value]
Meaning: TypeAlias = Callable[[Op, Board | None], Function]


class Undefined(Exception):
    """An operation has no value for these operands. The back end makes a rule error of it."""


def meaning(node: Op, board: Board | None) -> Function:
    """The Python function from the values of a node's operands to its own."""
    return OPERATIONS[node.name](node, board)


def _plain(function: Function) -> Meaning:
    return lambda node, board: function


def _of_board(node: Op, board: Board | None) -> Function:
    method: Function = getattr(board, node.name)
    return method


def _element(set_type: Type) -> Type:
    assert isinstance(set_type, SetOf)
    return set_type.element


def _division(function: Function) -> Meaning:
    def divide(a: Exact, b: Exact) -> Value:
        if b == 0:
            raise Undefined(f"{a} is divided by zero")
        return function(a, b)

    return _plain(divide)


def _convert(node: Op, board: Board | None) -> Function:
    source, target = node.operands[0].type, node.type
    subject = node.subject or "this value"

    def fit(type_: Type, value: Value) -> Value:
        if holds(type_, value):
            return int(value) if isinstance(value, Fraction) and value % 1 == 0 else value
        if value is None:
            raise Undefined(f"{subject} cannot be none")
        whole = "a whole number in " if value % 1 else "in "
        raise Undefined(f"{subject} cannot be {value}: it must be {whole}{type_}")

    if isinstance(source, SetOf):
        element = _element(target)
        return lambda mask: sum(
            1 << index_of(element, fit(element, value)) for value in members(source, mask)
        )
    if isinstance(target, Number) and not target.whole:
        return lambda value: fit(target, value) if value is None else value
    return lambda value: fit(target, value)


def _singleton(node: Op, board: Board | None) -> Function:
    element = _element(node.type)
    return lambda value: 1 << index_of(element, value) if holds(element, value) else 0


def _member(node: Op, board: Board | None) -> Function:
    element = _element(node.operands[1].type)
    return lambda value, mask: holds(element, value) and mask >> index_of(element, value) & 1 == 1


def _item(node: Op, board: Board | None) -> Function:
    container, key_type = node.operands[0].type, node.operands[1].type
    subject = node.subject or "this table"

    def item(entries: tuple[Value, ...], key: Value) -> Value:
        if isinstance(container, MapOf):
            index = index_of(container.key, key) if holds(container.key, key) else -1
        else:
            index = key - 1
        if not 0 <= index < len(entries) or entries[index] is MISSING:
            raise Undefined(f"{subject} has no entry for {spell(key_type, key)}")
        return entries[index]

    return item


def _between_cells(missing: str) -> Meaning:
    def bind(node: Op, board: Board | None) -> Function:
        assert board is not None

        def measure(a: int, b: int) -> Value:
            if node.name == "length":
                assert isinstance(board, Graph)
                found = board.lengths.get((a, b))
            else:
                found = board.steps(a, b)
            if found is None:
                names = board.cell.values
                raise Undefined(f"there is no {missing} from {names[a]} to {names[b]}")
            return found

        return measure

    return bind


def _rotate(node: Op, board: Board | None) -> Function:
    count = size(node.type)
    return lambda value, places: (value + places) % count


OPERATIONS: dict[str, Meaning] = {
    # Conditions. `eq` takes two values of one kind; lists and maps are compared by the checker.
    "not": _plain(operator.not_),
    "eq": _plain(operator.eq),
    "lt": _plain(operator.lt),  # numbers, or two values of one enum
    "le": _plain(operator.le),
    # Numbers, whole or not. `min` and `max` take two values of one enum as well.
    "add": _plain(operator.add),
    "sub": _plain(operator.sub),
    "mul": _plain(operator.mul),
    "div": _division(Fraction),
    "floordiv": _division(operator.floordiv),
    "mod": _division(operator.mod),
    "abs": _plain(abs),
    "min": _plain(min),
    "max": _plain(max),
    # The same value as one of the node's type (a scalar, number or set), or a rule error.
    "convert": _convert,
    # The value of an enum that lies so many places on, going round: `after`, `before`.
    "rotate": _rotate,
    # Sets. A value outside the element type, `none` included, is in no set and makes an empty one.
    "singleton": _singleton,
    "member": _member,
    "union": _plain(operator.or_),
    "intersection": _plain(operator.and_),
    "difference": _plain(lambda a, b: a & ~b),
    "symmetric_difference": _plain(operator.xor),
    "count": _plain(int.bit_count),
    # Directions, lists and constant maps. `item` checks its key; lists count from 1.
    "direction": _plain(lambda columns, rows: (columns, rows)),
    "columns": _plain(operator.itemgetter(0)),
    "rows": _plain(operator.itemgetter(1)),
    "list": _plain(lambda *items: items),
    "item": _item,
    "size": _plain(len),
    # Geometry: operands as in the methods of `Grid`. Directions always come as a list.
    "col": _of_board,
    "row": _of_board,
    "cell_at": _of_board,
    "in_col": _of_board,
    "in_row": _of_board,
    "shift": _of_board,
    "ray": _of_board,
    "neighbors": _of_board,
    "flood": _of_board,
    "line": _of_board,
    "completing": _of_board,
    "steps": _between_cells("way"),
    "length": _between_cells("edge"),
}
