"""What can be proven of every state by reading the rules. When in doubt, nothing is claimed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator

from gdl.interpreter.native.images import mentions
from gdl.interpreter.native.walk import Node, assigned, play_nodes, stores
from gdl.lang.board import Grid
from gdl.lang.nodes import (
    Assign,
    Clause,
    Const,
    Expr,
    Fill,
    Fold,
    For,
    If,
    Let,
    Op,
    Read,
    Span,
    Variable,
    Where,
)
from gdl.lang.rules import Action, Rules
from gdl.lang.types import (
    DIRECTION,
    LARGEST,
    Bool,
    ListOf,
    MapOf,
    Maybe,
    Number,
    SetOf,
    Type,
    Value,
    bits_of,
    is_scalar,
    size,
)


def alternates(rules: Rules) -> bool:
    return not rules.events and all(rules.next not in assigned(a.do) for a in rules.actions)


def ender_never_loses(rules: Rules) -> bool:
    def never_the_mover(node: Expr) -> bool:
        match node:
            case If(_, then, otherwise):
                return never_the_mover(then) and never_the_mover(otherwise)
            case Let(_, _, inner) | Op("convert", (inner,)):
                return never_the_mover(inner)
            case Op("rotate", (Read(variable, ()), Const(places))):
                return variable is rules.mover and places % 2 == 1
        return isinstance(node, Const) and node.value is None

    utility = rules.utility
    if len(rules.players) != 2 or utility is None or utility.kind != "winner":
        return False
    return never_the_mover(utility.values[0])


def horizon(rules: Rules) -> Expr | None:
    """A number that is never negative and that every move lowers, if one is plain to see."""
    actions = rules.actions + rules.events
    for variable in rules.variables[1:]:
        for measure, lowers in _measures(variable):
            if all(map(lowers, actions)):
                return measure
    return None


def _measures(variable: Variable) -> Iterator[tuple[Expr, Callable[[Action], bool]]]:
    type_, count = variable.type, Number(0, LARGEST)
    if isinstance(type_, Number) and size(type_) <= LARGEST:
        now = Read(variable, (), type_)
        top, bottom = (Const(end, Number(end, end)) for end in (type_.hi, type_.lo))
        yield Op("sub", (top, now), count), lambda action: _steps(action, variable, "add")
        yield Op("sub", (now, bottom), count), lambda action: _steps(action, variable, "sub")
    if isinstance(type_, MapOf) and isinstance(type_.value, Maybe | Bool):
        blank = Const(None if isinstance(type_.value, Maybe) else False, type_.value)
        empty = Where(variable, (), blank, SetOf(type_.key))
        if size(type_.key) <= 4096:
            yield Op("count", (empty,), count), lambda action: _fills(action, variable, blank.value)


def unconverted(node: Expr) -> Expr:
    return (
        unconverted(node.operands[0]) if isinstance(node, Op) and node.name == "convert" else node
    )


def _steps(action: Action, counter: Variable, op: str) -> bool:
    """Whether the action always moves a counter one way, and never the other."""

    def is_step(store: Assign | Fill) -> bool:
        match unconverted(store.value):
            case Op(name, (Read(variable, ()), by)) if name == op and variable is counter:
                return isinstance(by.type, Number) and by.type.lo >= 1
        return False

    own = [store for store in stores(action.do) if store.variable is counter]
    return all(map(is_step, own)) and any(store is s for store in own for s in action.do)


def _fills(action: Action, board: Variable, blank: Value) -> bool:
    """Whether the action always fills a blank entry of a map, and never blanks one."""

    def is_blanks(node: Expr | Span) -> bool:
        match node:
            case Where(variable, (), Const(value)):
                return variable is board and value is blank
            case Op("intersection", (a, b)):
                return is_blanks(a) or is_blanks(b)
            case Op("union", (a, b)) | If(_, a, b):
                return is_blanks(a) and is_blanks(b)
            case Op("difference", (inner, _)) | Let(_, _, inner):
                return is_blanks(inner)
        return False

    def says_blank(node: Expr | None, key: Variable) -> bool:
        match node:
            case Op("eq", (Read(variable, (Read(inner, ()),)), Const(value))):
                return variable is board and inner is key and value is blank
            case If(first, second, Const(False)):
                return says_blank(first, key) or says_blank(second, key)
        return False

    def never_blank(node: Expr) -> bool:
        node = unconverted(node)
        if isinstance(node, Const):
            return node.value is not blank
        return blank is None and not isinstance(node.type, Maybe)

    def is_blank_key(clause: Clause) -> bool:
        return is_blanks(clause.source) or says_blank(clause.condition, clause.variable)

    keys = {clause.variable for clause in action.clauses if is_blank_key(clause)}
    keys -= set(assigned(action.do))
    fills = any(
        isinstance(s, Assign)
        and s.variable is board
        and isinstance(s.keys[0], Read)
        and s.keys[0].variable in keys
        for s in action.do
    )
    return fills and all(never_blank(s.value) for s in stores(action.do) if s.variable is board)


_BLIND_TO = {
    "col": {"mirror_rows"},
    "in_col": {"mirror_rows"},
    "columns": {"mirror_rows"},
    "row": {"mirror_cols"},
    "in_row": {"mirror_cols"},
    "rows": {"mirror_cols"},
    "cell_at": set(),
    "direction": set(),
}


def is_symmetric(rules: Rules, symmetry: str) -> bool:
    """Whether no rule can tell a state from its image, so that both have the same value.

    That is so when every constant is its own image and nothing depends on the order of cells or
    of directions. A symmetry may well hold without passing this test; then it is not used.
    """
    grid = rules.board
    if not isinstance(grid, Grid) or (permutation := grid.permutation(symmetry)) is None:
        return False
    if any(
        {grid.turned(symmetry, s) for s in steps} != set(steps)
        for steps in (grid.around, grid.adjacent)
    ):
        return False

    def oriented(type_: Type) -> bool:
        return mentions(type_, grid.cell) or mentions(type_, DIRECTION)

    def unmoved(type_: Type, value: Value) -> bool:
        if value is None or not oriented(type_):
            return True
        match type_:
            case Maybe(inner):
                return unmoved(inner, value)
            case SetOf(element):
                return element == grid.cell and value == sum(
                    1 << permutation[c] for c in bits_of(value)
                )
            case ListOf(element) if element == DIRECTION:
                return Counter(grid.turned(symmetry, step) for step in value) == Counter(value)
            case ListOf() | MapOf():
                return False
        return bool(
            value == (permutation[value] if is_scalar(type_) else grid.turned(symmetry, value))
        )

    def in_order(clauses: tuple[Clause, ...]) -> bool:
        return any(oriented(clause.variable.type) for clause in clauses)

    def is_blind(node: Node) -> bool:
        match node:
            case Const(value, type_):
                return unmoved(type_, value)
            case Op(name) if name in _BLIND_TO:
                return symmetry in _BLIND_TO[name]
            case Op("lt" | "le" | "min" | "max" | "rotate" | "item", (first, *_)):
                return not oriented(first.type)
            case Fold("first", clauses) | For(clauses):
                return not in_order(clauses)
            case Fold("min" | "max"):
                return not oriented(node.type)
        return True

    return all(map(is_blind, play_nodes(rules)))
