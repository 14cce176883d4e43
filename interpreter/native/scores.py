"""Variables that only keep score.

Play adds to them and never looks at them, and the margin counts them linearly. States that differ
only in these have the same best moves, and values a known amount apart, so search can treat them
as one.
"""

from __future__ import annotations

from typing import NamedTuple

from gdl.interpreter.native.proofs import unconverted
from gdl.interpreter.native.walk import Node, everything, play_of
from gdl.lang.nodes import Assign, Const, Expr, Fill, Op, Read, Variable, Where
from gdl.lang.rules import Rules
from gdl.lang.types import Number, split_map

Term = tuple[int, Read]


class Scores(NamedTuple):
    variables: list[Variable]
    terms: list[Term]  # the part of the margin that they make


def scores_of(rules: Rules) -> Scores:
    found = Scores([], [])
    if rules.utility is None or rules.utility.kind != "margin":
        return found
    roots = [node for action in rules.actions + rules.events for node in play_of(action)]
    play = list(everything([*roots, rules.terminal]))
    for variable in rules.variables:
        if isinstance(split_map(variable.type)[1], Number) and _is_only_added_to(variable, play):
            terms = _terms(rules.utility.values[0], variable, 1)
            if terms is not None:
                found.variables.append(variable)
                found.terms.extend(terms)
    return found


def _uses(nodes: list[Node], variable: Variable) -> int:
    return sum(isinstance(node, Read | Where) and node.variable is variable for node in nodes)


def _is_only_added_to(variable: Variable, play: list[Node]) -> bool:
    def adds(store: Assign | Fill) -> bool:
        match unconverted(store.value):
            case Op("add" | "sub", (Read(read, keys), _)):
                return isinstance(store, Assign) and read is variable and keys == store.keys
        return False

    stores = [n for n in play if isinstance(n, Assign | Fill) and n.variable is variable]
    return all(map(adds, stores)) and _uses(play, variable) == len(stores)


def _terms(node: Expr, variable: Variable, factor: int) -> list[Term] | None:
    """The entries of the variable in a sum, each with its factor. `None` if it is not a sum."""
    if not _uses(list(everything([node])), variable):
        return []
    match node:
        case Read(read, keys) if read is variable and all(isinstance(k, Const) for k in keys):
            return [(factor, node)]
        case Op("mul", (Const(int(times)), inner) | (inner, Const(int(times)))):
            return _terms(inner, variable, factor * times)
        case Op("add" | "sub" as name, (a, b)):
            left = _terms(a, variable, factor)
            right = _terms(b, variable, factor if name == "add" else -factor)
            return None if left is None or right is None else left + right
    return None
