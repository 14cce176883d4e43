"""What `gdl.explain` answers: a search tree, and the steps by which it came about."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from html import escape
from typing import Any, Literal, NamedTuple, TypeAlias

from gdl.game import State
from gdl.interpreter import machine as machines
from gdl.results import Result

Kind: TypeAlias = Literal["max", "min", "chance", "player", "leaf", "estimate", "state", "more"]
Status: TypeAlias = Literal["unseen", "open", "done", "cut"]


class Look(NamedTuple):
    """How a node appears at one moment."""

    status: Status = "unseen"
    value: str = ""
    note: str = ""  # α and β, or g and h
    badge: str = ""  # its place in the order of expansion


@dataclass(eq=False, slots=True)
class Node:
    """A state in the tree, or with the kind `more` several that are left out."""

    kind: Kind
    state: machines.State | None = None
    label: str = ""  # of the move that leads here
    mover: str = ""
    probability: Fraction | None = None
    look: Look = field(default_factory=Look)  # at the end
    reason: str = ""  # why it was cut
    best: bool = False  # it is on the best line
    folded: int = 0  # how many nodes were searched from here and are not shown
    children: list[Node] = field(default_factory=list, repr=False)
    facts: dict[str, Any] = field(default_factory=dict)  # the numbers behind `look`, for JSON

    @property
    def is_cut(self) -> bool:
        return self.look.status == "cut"

    def walk(self) -> Iterator[tuple[Node, Node | None, int]]:
        """Each node from here down with its parent and its level, parents first."""
        stack: list[tuple[Node, Node | None, int]] = [(self, None, 0)]
        while stack:
            node, _, level = entry = stack.pop()
            yield entry
            stack += ((child, node, level + 1) for child in reversed(node.children))


class Step(NamedTuple):
    """One thing that the search did, and how the picture changed."""

    node: Node
    text: str
    changes: tuple[tuple[Node, Look], ...]


class Expansion(NamedTuple):
    """A line in the record of a puzzle's search."""

    number: int | None  # `None` for the goal, which is not expanded
    node: Node
    line: tuple[str, ...]
    g: float
    h: float
    f: float
    bound: float | None  # of this round of a deepening search


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Trace:
    """A search, as `gdl explain` shows it. It prints as text, and draws itself in Jupyter."""

    result: Result
    depth: int | None  # `None` if the search went to the end of the game
    title: str
    notes: list[str]  # the outcome, and what was left out
    _root: Node
    _steps: list[Step]
    _expansions: list[Expansion]

    @property
    def state(self) -> State:
        return self.result.state

    def text(self, steps: bool = False) -> str:
        """The tree for a terminal, and with `steps` each thing that the search did."""
        from gdl.explaining.text import trace_text

        return trace_text(self, steps)

    def svg(self) -> str:
        from gdl.explaining.svg import trace_svg

        return trace_svg(self)

    def dot(self) -> str:
        from gdl.explaining.dot import trace_dot

        return trace_dot(self)

    def html(self) -> str:
        """One self-contained page that steps through the search."""
        from gdl.explaining.page import trace_page

        return trace_page(self)

    def to_dict(self) -> dict[str, Any]:
        """What `gdl explain --json` prints."""
        ids = self._ids()
        tree = [
            {
                "id": ids[node],
                "parent": None if parent is None else ids[parent],
                "move": node.label or None,
                "kind": node.kind,
                "mover": node.mover or None,
                "cut": node.is_cut,
                "best": node.best,
                "folded": node.folded,
                **({"probability": float(node.probability)} if node.probability else {}),
                **({"reason": node.reason} if node.reason else {}),
                **node.facts,
            }
            for node, parent, _ in self._root.walk()
        ]
        data = self.result.to_dict() | {"depth": self.depth, "notes": self.notes, "tree": tree}
        data["steps"] = [{"node": ids[step.node], "text": step.text} for step in self._steps]
        if self.state.game.machine.traits.puzzle:
            data["expansions"] = [
                {"node": ids[each.node], "g": each.g, "h": each.h, "f": each.f, "bound": each.bound}
                for each in self._expansions
                if each.number
            ]
        return data

    def _ids(self) -> dict[Node, int]:
        return {node: number for number, (node, _, _) in enumerate(self._root.walk())}

    def __repr__(self) -> str:
        return self.text()

    def _repr_svg_(self) -> str:
        return self.svg()

    def _repr_html_(self) -> str:
        """In a frame of its own, so that its script and styles never meet the notebook's."""
        return (
            f'<iframe sandbox="allow-scripts" title="{escape(self.title)}" width="100%" '
            f'height="640" style="border:0" srcdoc="{escape(self.html())}"></iframe>'
        )
