"""A game given as its tree, lowered to rules over constant tables.

The state is the number of a node. Nodes are numbered breadth first, so the children of each are
consecutive.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from gdl.lang import kinds, limits
from gdl.lang.build import literal
from gdl.lang.diagnostics import AlreadyReported, Fatal, Problem, listed, suggest
from gdl.lang.expressions import Expressions
from gdl.lang.keys import OUTCOME, TREE_NODE, Fields
from gdl.lang.names import check_word
from gdl.lang.nodes import Assign, Clause, Const, Expr, Op, Place, Read, Span, Variable
from gdl.lang.outline import Entries, Items, Node, Text, is_blank, items_of, pairs_of, text_of
from gdl.lang.rules import Action, Rules, Utility
from gdl.lang.types import BOOL, Enum, Exact, ListOf, Number, Type, Value

_FORMS = "A node is a number, a list, or has one of `moves`, `chance` and `utility`."


def players_of(root: Node) -> int:
    """How many play a tree that does not say: as many as its first `utility` lists, or two."""
    pending = [root]
    while pending:
        node = pending.pop()
        if isinstance(node, Items):
            pending += node.items
        elif isinstance(node, Entries):
            leaf = node.get("utility")
            if isinstance(leaf, Items) and all(isinstance(item, Text) for item in leaf.items):
                return max(1, min(len(leaf.items), limits.PLAYERS))
            pending += [value for _, value in node.pairs.values()]
    return 2


@dataclass
class Tables:
    """One entry for each node. A label and a weight belong to the way into it."""

    before_children: list[int] = field(default_factory=list)
    children: list[int] = field(default_factory=list)
    by_chance: list[bool] = field(default_factory=list)
    worth: list[Sequence[Exact] | None] = field(default_factory=list)
    mover: list[int] = field(default_factory=lambda: [0])
    label: list[str] = field(default_factory=lambda: ["1"])
    weight: list[Exact] = field(default_factory=lambda: [1])


class _Reader:
    def __init__(self, x: Expressions, root: Node) -> None:
        self.x, self.players = x, x.player.values
        self.nodes, self.tables = [root], Tables()

    def read(self) -> Tables:
        tables = self.tables
        for index, node in enumerate(self.nodes):
            before = len(self.nodes)
            tables.by_chance.append(False)
            tables.worth.append(None)
            try:  # as `recovering` does, at less cost for each of many nodes
                self._node(index, node)
            except Problem as problem:
                self.x.report.add(problem)
            except AlreadyReported:
                pass
            tables.before_children.append(before)
            tables.children.append(len(self.nodes) - before)
            if len(self.nodes) > limits.TABLE_ENTRIES:
                raise too_many_nodes(node)
        return tables

    def _child(self, node: Node, mover: int, label: str, weight: Exact = 1) -> None:
        self.nodes.append(node)
        self.tables.mover.append(mover)
        self.tables.label.append(label)
        self.tables.weight.append(weight)

    def _node(self, index: int, node: Node) -> None:
        if isinstance(node, Text):
            if len(self.players) > 2 or is_blank(node):
                message = f"this leaf needs a number for each of {len(self.players)} players"
                raise Problem(node, "tree", message, "Write `{utility: [...]}`.")
            value = self.x.constant_number(node, "a leaf")
            self.tables.worth[index] = (value, -value)[: len(self.players)]
            return
        if isinstance(node, Items):
            self._choice(index, node)
            return
        fields = Fields(node, TREE_NODE, "a node of a tree", self.x.report)
        if len(fields.keys() - {"player"}) != 1:
            if fields.sound:
                raise Problem(node, "tree", "this node is of no single kind", _FORMS)
            return
        if "player" in fields:
            name = text_of(fields["player"], "the player")
            if name.text not in self.players:
                mend = suggest(name.text, self.players, f"The players are {listed(self.players)}.")
                raise Problem(name, "unknown-name", f"`{name.text}` is not a player", mend)
            self.tables.mover[index] = self.players.index(name.text)
        if "moves" in fields:
            self._choice(index, fields["moves"])
        elif "chance" in fields:
            self._chance(index, fields["chance"])
        else:
            worth = [
                self.x.constant_number(n, "a utility")
                for n in items_of(fields["utility"], "`utility`")
            ]
            if len(worth) != len(self.players):
                message = f"here are {len(worth)} numbers for {len(self.players)} players"
                raise Problem(fields["utility"], "tree", message, "Give one for each player.")
            self.tables.worth[index] = worth

    def _choice(self, index: int, moves: Node) -> None:
        following, before = (self.tables.mover[index] + 1) % len(self.players), len(self.nodes)
        if isinstance(moves, Items):
            for number, child in enumerate(moves.items, 1):
                self._child(child, following, str(number))
        else:
            for key, child in pairs_of(moves, "`moves`"):
                self._child(child, following, check_word(key, key.text or " ", "a label"))
        if len(self.nodes) == before:
            raise Problem(moves, "tree", "this choice has no moves", "Add one, or make it a leaf.")

    def _chance(self, index: int, outcomes: Node) -> None:
        self.tables.by_chance[index] = True
        total: Exact = 0
        for number, outcome in enumerate(items_of(outcomes, "`chance`"), 1):
            fields = Fields(outcome, OUTCOME, "an outcome", self.x.report)
            if len(fields) < len(OUTCOME):
                mend = "Write `{p: 1/2, then: ...}`."
                raise Problem(outcome, "missing-key", "an outcome needs `p` and `then`", mend)
            probability = self.x.constant_number(fields["p"], "a probability")
            if probability < 0:
                raise Problem(fields["p"], "tree", "this is negative", "Give one from 0 to 1.")
            total += probability
            self._child(fields["then"], self.tables.mover[index], str(number), probability)
        if total != 1:
            shown = total if total.denominator < 10**30 else f"about {float(total)}"
            message = f"these probabilities sum to {shown}"
            raise Problem(outcomes, "tree", message, "Make them sum to 1; a third is `1/3`.")


def tree_rules(x: Expressions, root: Node) -> Rules:
    tables = _Reader(x, root).read()
    x.report.finish()
    return lowered(x, tables, root.place)


def too_many_nodes(at: Node | Place) -> Fatal:
    message = f"this tree has more than {limits.TABLE_ENTRIES:,} nodes"
    return Fatal(at, "limit", message, "Give so large a game as rules.")


def lowered(x: Expressions, tables: Tables, place: Place) -> Rules:
    """The rules of a tree, whatever format it was read from."""
    numbers = Number(1, len(tables.children))
    node, branch = (
        Variable("node", numbers),
        Variable("branch", Number(1, max(1, *tables.children))),
    )
    here = Read(node, (), numbers)

    def entry(values: Sequence[Value], key: Expr, type_: Type | None = None) -> Expr:
        type_ = type_ or kinds.type_of_numbers(values)
        table = Const(tuple(values), ListOf(type_, len(values)))
        return Op("item", (table, key), type_, place, "the tree")

    first = entry(tables.before_children, here)
    assert isinstance(first.type, Number) and isinstance(branch.type, Number)
    reach = kinds.arithmetic("add", first.type, branch.type)
    child = Op("add", (first, Read(branch, (), branch.type)), reach)
    children = entry(tables.children, here)
    clauses = (Clause(branch, Span(literal(1), children)),)
    do = (
        Assign(node, (), Op("convert", (child,), numbers, place, "the node")),
        Assign(x.next, (), entry(tables.mover, here, x.player)),
    )
    names = {name: index for index, name in enumerate(dict.fromkeys(tables.label))}
    label = (entry([names[name] for name in tables.label], child, Enum("label", tuple(names))),)
    by_chance = entry(tables.by_chance, here, BOOL)
    choice = Op("not", (by_chance,), BOOL)
    action = Action("move", choice, clauses, do, label, literal(1), place=place)
    weight = entry(tables.weight, child)
    event = Action("chance", by_chance, clauses, do, label, weight, place=place)

    leaves = [worth for worth in tables.worth if worth]
    zero_sum = all(len(worth) == 2 and sum(worth) == 0 for worth in leaves)
    values = tuple(
        # An inner node repeats a leaf's value, so that it does not widen the bounds.
        entry([(worth or leaves[0])[seat] for worth in tables.worth], here)
        for seat in range(1 if zero_sum else len(x.player.values))
    )
    return Rules(
        x.player,
        None,
        (x.mover, node),
        x.next,
        (tables.mover[0], 1),
        (),
        (action,),
        (event,) if any(tables.by_chance) else (),
        Op("eq", (children, literal(0)), BOOL),
        Utility("margin" if zero_sum else "each", values),
    )
