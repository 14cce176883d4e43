"""A sum whose terms each depend on one entry of a map, as one table lookup for each entry."""

from __future__ import annotations

from functools import reduce
from typing import TYPE_CHECKING

from gdl.interpreter.native.builder import Abandon
from gdl.interpreter.native.flow import Flow
from gdl.interpreter.native.module import Reg
from gdl.interpreter.native.storage import storage_of
from gdl.interpreter.native.walk import everything
from gdl.lang.nodes import Const, Fold, If, Read, Variable, Where
from gdl.lang.types import Enum, MapOf, Number, SetOf, bits_of, is_scalar, size

if TYPE_CHECKING:
    from gdl.interpreter.native.emitter import Emitter

_MOST_ENTRIES = 1024
_FOLDING = 200  # instructions' worth of work on one term


def tabled_sum(emitter: Emitter, node: Fold) -> Reg | None:
    """The sum, if it is over constant keys `k` and reads nothing of the state but `map[k]`."""
    code, clause = emitter.code, node.clauses[0]
    variable = _only_map(emitter, node)
    if variable is None or not isinstance(clause.source, Const):
        return None
    kept, keys = storage_of(variable.type), bits_of(clause.source.value)
    if kept.in_memory or len(keys) * size(kept.leaf) > _MOST_ENTRIES:
        return None
    try:
        tables = [
            [_term(emitter, node, variable, k, n) for n in range(size(kept.leaf))] for k in keys
        ]
    except Abandon:
        return None
    entries = (kept.read(code, code.scope[variable], code.const(0), code.const(k)) for k in keys)
    return reduce(code.add, map(code.lookup, tables, entries), code.const(0))


def _only_map(emitter: Emitter, node: Fold) -> Variable | None:
    clause, read = node.clauses[0], emitter.unit.reads(node)
    if len(node.clauses) != 1 or len(read) != 1:
        return None
    (variable,) = read
    type_, key = variable.type, Read(clause.variable, (), clause.variable.type)
    if not (isinstance(type_, MapOf) and is_scalar(type_.value)):
        return None
    uses = (n for n in everything([node]) if isinstance(n, Read | Where) and n.variable is variable)
    over_keys = isinstance(clause.source, Const) and clause.source.type == SetOf(type_.key)
    by_key = all(isinstance(use, Read) and use.keys == (key,) for use in uses)
    return variable if over_keys and by_key and isinstance(type_.key, Enum) else None


def _term(emitter: Emitter, node: Fold, variable: Variable, key: int, number: int) -> int:
    """The term for a key whose entry has this number, by folding in a spare function."""
    spare, clause = type(emitter)(emitter.unit, Flow(emitter.unit.module)), node.clauses[0]
    code, kept, found = spare.code, storage_of(variable.type), []
    row, column = code.const(0), code.const(key)
    code.scope[variable] = kept.write(code, kept.empty(code), row, column, code.const(number))
    code.scope[clause.variable] = column
    term = node.body
    if clause.condition is not None:
        term = If(clause.condition, term, Const(0, Number(0, 0)), node.type)
    code.attempt(lambda: found.append(spare.value(term).signed), _FOLDING, straight=True)
    if not found or found[0] is None:
        raise Abandon
    value: int = found[0]
    return value
