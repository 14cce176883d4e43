"""Going over the nodes of typed rules."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from gdl.lang.nodes import (
    Assign,
    Branch,
    Clause,
    Expr,
    Fill,
    Fold,
    For,
    If,
    Let,
    Op,
    Read,
    Span,
    Statement,
    Variable,
    Where,
)
from gdl.lang.rules import Action, Rules

Node = Expr | Statement | Clause | Span


def parts(node: Node) -> Iterable[Node]:
    match node:
        case Op():
            return node.operands
        case Read():
            return node.keys
        case If():
            return node.condition, node.then, node.otherwise
        case Let():
            return node.value, node.body
        case Where() | Assign():
            return *node.keys, node.value
        case Fill():
            return *node.keys, node.region, node.value
        case Fold():
            return *node.clauses, node.body
        case Clause():
            return (node.source,) if node.condition is None else (node.source, node.condition)
        case Span():
            return node.lo, node.hi
        case Branch():
            return node.condition, *node.then, *node.otherwise
        case For():
            return *node.clauses, *node.body
    return ()


def everything(roots: Iterable[Node]) -> Iterator[Node]:
    pending = list(roots)
    while pending:
        node = pending.pop()
        yield node
        pending += parts(node)


def stores(block: Iterable[Statement]) -> Iterator[Assign | Fill]:
    for statement in block:
        if isinstance(statement, Assign | Fill):
            yield statement
        elif isinstance(statement, Branch):
            yield from stores(statement.then + statement.otherwise)
        elif isinstance(statement, For):
            yield from stores(statement.body)


def assigned(block: Iterable[Statement]) -> list[Variable]:
    return list(dict.fromkeys(store.variable for store in stores(block)))


def play_of(action: Action) -> list[Node]:
    """The nodes that decide what an action does: not its label, nor its hints."""
    ensure = [] if action.ensure is None else [action.ensure]
    return [action.when, *action.clauses, *action.do, action.amount, *ensure]


def play_nodes(rules: Rules) -> Iterator[Node]:
    """Every node that bears on a state's value."""
    roots = [node for action in rules.actions + rules.events for node in play_of(action)]
    return everything([*roots, rules.terminal, *(rules.utility.values if rules.utility else ())])
