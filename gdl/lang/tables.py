"""The constant tables under `data`."""

from __future__ import annotations

from gdl.lang import kinds
from gdl.lang.board import Grid
from gdl.lang.build import checked, literal, mismatch
from gdl.lang.diagnostics import Problem
from gdl.lang.expressions import Expressions
from gdl.lang.literals import check_depth, number_in
from gdl.lang.nodes import MISSING, Const
from gdl.lang.outline import Entries, Items, Node, Text, is_blank, rejoined
from gdl.lang.pictures import cells_of
from gdl.lang.syntax import Syntax, parse, parse_expression
from gdl.lang.types import ListOf, MapOf, Type, Value, index_of, is_scalar, size


def _spot(node: Node) -> Syntax:
    """Syntax that stands for a node in messages."""
    text = node if isinstance(node, Text) else Text("...", node.line, node.column, "", node.source)
    return Syntax("value", "", [], text, 0, len(text.text))


def _unified(x: Expressions, nodes: list[Node], depth: int) -> tuple[list[Value], Type]:
    numbers = [number_in(node.text) if isinstance(node, Text) else None for node in nodes]
    if nodes and None not in numbers:
        return numbers, kinds.type_of_numbers(n for n in numbers if n is not None)
    spots = [_spot(node) for node in nodes]
    values = [read_table(x, node, depth + 1) for node in nodes]
    unified, type_ = x.unify(values, spots, spots[0]) if nodes else ([], kinds.NOTHING)
    return [
        x.constant(spot, value).value for spot, value in zip(spots, unified, strict=True)
    ], type_


def read_table(x: Expressions, node: Node, depth: int = 0) -> Const:
    check_depth(node, depth)
    if isinstance(node, Items):
        items, element = _unified(x, rejoined(node.items), depth)
        return Const(tuple(items), checked(ListOf(element, len(items)), _spot(node)))
    if isinstance(node, Entries):
        if node.flow and all(is_blank(value) for _, value in node.pairs.values()):
            return x.constant(parse_expression(node, "a set"))
        return _mapping(x, node, depth)
    if (number := number_in(node.text)) is not None:
        return literal(number)
    try:
        syntax = parse(node, "expression")
    except Problem:
        if node.style != "|" or not isinstance(x.board, Grid):
            raise
        words: list[Node] = [*cells_of(node, x.board)]
        for word in words:
            if isinstance(word, Text) and word.text == ".":
                word.text = "none"
        entries, entry = _unified(x, words, depth)
        return Const(tuple(entries), MapOf(x.board.cell, entry))
    return x.constant(syntax)


def _mapping(x: Expressions, node: Entries, depth: int) -> Const:
    written = [key for key, _ in node.pairs.values()]
    keys, key_type = _unified(x, [*written], depth)
    if not is_scalar(key_type):
        mend = "The keys of a table are whole numbers, names, cells or truths."
        raise mismatch(_spot(written[0]), key_type, "a key", mend)
    values, value_type = _unified(x, [value for _, value in node.pairs.values()], depth)
    type_ = checked(MapOf(key_type, value_type), _spot(node))
    row: list[Value] = [MISSING] * size(key_type)
    for text, key, value in zip(written, keys, values, strict=True):
        if row[index_of(key_type, key)] is not MISSING:
            raise Problem(text, "repeated-key", f"`{text.text}` is given twice", "Remove one.")
        row[index_of(key_type, key)] = value
    return Const(tuple(row), type_)
