"""Typed rules: a whole game, checked, with its parameters filled in."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from gdl.lang.board import Board
from gdl.lang.nodes import Block, Clause, Expr, Place, Variable
from gdl.lang.types import Enum, Exact, Value

Position: TypeAlias = Mapping[str, Value]
"""Values for some state variables, by name; `mover` is one of them."""


@dataclass(frozen=True)
class Action:
    """A kind of move, or a chance event."""

    name: str
    when: Expr
    clauses: tuple[Clause, ...]
    do: Block
    label: tuple[str | Expr, ...]
    amount: Expr  # the weight of a chance outcome, or the cost of a move
    ensure: Expr | None = None
    order: Expr | None = None
    noisy: Expr | None = None
    place: Place | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Utility:
    """`values` holds the winner, the margin, or one number for each player."""

    kind: Literal["winner", "margin", "each"]
    values: tuple[Expr, ...]


@dataclass(frozen=True)
class Feature:
    """One term of the estimate. `values` holds its expression once for each player as `me`."""

    name: str
    weight: Exact
    values: tuple[Expr, ...]


@dataclass(frozen=True)
class Named:
    """A heuristic or an invariant."""

    name: str
    value: Expr
    place: Place | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Rules:
    """Everything that decides how a game plays.

    A state is a tuple with a value for each of `variables`, of which the first is the mover.
    `next` is a local variable that every `do` may read and assign. It starts as the player after
    the mover in an action, and as the mover in a chance event and in `setup`; once `do` and
    `ensure` are through, it becomes the mover.
    """

    player: Enum
    board: Board | None
    variables: tuple[Variable, ...]
    next: Variable
    start: tuple[Value, ...]  # the state that `setup` begins from
    setup: Block
    actions: tuple[Action, ...]
    events: tuple[Action, ...]
    terminal: Expr  # in a puzzle, the goal
    utility: Utility | None  # a puzzle has none
    features: tuple[Feature, ...] = ()
    heuristics: tuple[Named, ...] = ()
    invariants: tuple[Named, ...] = ()
    symmetries: tuple[str, ...] = ()

    @property
    def mover(self) -> Variable:
        return self.variables[0]

    @property
    def players(self) -> tuple[str, ...]:
        return self.player.values
