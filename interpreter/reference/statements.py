"""Statements as Python closures that change a frame. Maps are tuples, so a store copies one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias

from gdl.interpreter.reference.expressions import Expressions, Frame
from gdl.lang import nodes
from gdl.lang.types import Value, bits_of

Runner: TypeAlias = Callable[[Frame], bool]
"""Runs statements, and says whether they met a `break`."""


def compile_block(block: nodes.Block, expressions: Expressions) -> Runner:
    steps = [_statement(statement, expressions) for statement in block]
    if len(steps) == 1:
        return steps[0]

    def run(frame: Frame) -> bool:
        for step in steps:  # noqa: SIM110 (`any` and a generator take twice as long)
            if step(frame):
                return True
        return False

    return run


def _statement(statement: nodes.Statement, expressions: Expressions) -> Runner:
    match statement:
        case nodes.Assign():
            return _assign(statement, expressions)
        case nodes.Fill():
            return _fill(statement, expressions)
        case nodes.Branch():
            test = expressions.getter(statement.condition)
            then = compile_block(statement.then, expressions)
            otherwise = compile_block(statement.otherwise, expressions)
            return lambda frame: then(frame) if test(frame) else otherwise(frame)
        case nodes.For():
            return _for(statement, expressions)
        case nodes.Break():
            return lambda frame: True


def _assign(statement: nodes.Assign, expressions: Expressions) -> Runner:
    slot = expressions.slot(statement.variable)
    indexes = expressions.indexes(statement.variable, statement.keys)
    value = expressions.getter(statement.value)

    def assign_variable(frame: Frame) -> bool:
        frame[slot] = value(frame)
        return False

    def assign_entry(frame: Frame) -> bool:
        *path, last = [index(frame) for index in indexes]
        frame[slot] = _stored(frame[slot], path, (last,), value(frame))
        return False

    return assign_entry if indexes else assign_variable


def _fill(statement: nodes.Fill, expressions: Expressions) -> Runner:
    slot = expressions.slot(statement.variable)
    indexes = expressions.indexes(statement.variable, statement.keys)
    region, value = expressions.getter(statement.region), expressions.getter(statement.value)

    def fill(frame: Frame) -> bool:
        path = [index(frame) for index in indexes]
        frame[slot] = _stored(frame[slot], path, bits_of(region(frame)), value(frame))
        return False

    return fill


def _for(statement: nodes.For, expressions: Expressions) -> Runner:
    loop, body = expressions.loop(statement.clauses), compile_block(statement.body, expressions)

    def run(frame: Frame) -> bool:
        for _ in loop(frame):
            if body(frame):
                break
        return False

    return run


def _stored(
    entries: tuple[Value, ...], path: list[int], targets: Sequence[int], value: Value
) -> tuple[Value, ...]:
    """A nested map with `value` at each of `targets` in the level that `path` leads to."""
    copy = list(entries)
    if path:
        copy[path[0]] = _stored(entries[path[0]], path[1:], targets, value)
    else:
        for target in targets:
            copy[target] = value
    return tuple(copy)
