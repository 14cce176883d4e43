"""A loaded game file: its rules, and all that stands beside them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

from gdl.lang.diagnostics import Diagnostic, Source
from gdl.lang.nodes import Place
from gdl.lang.outline import Node
from gdl.lang.rules import Rules
from gdl.lang.types import Exact, Value

if TYPE_CHECKING:
    from gdl.lang.display import Display

Params: TypeAlias = Mapping[str, int | bool]
Legend: TypeAlias = Mapping[str, Mapping[str, Value]]
"""For each character, what every variable of the legend holds at a cell that shows it."""


@dataclass(frozen=True)
class Example:
    """One of the author's tests. What it does not mention is `None`.

    `position` is read with `positions.position_from`, in the game loaded with `params`.
    """

    place: Place
    moves: str = ""
    position: Node | None = None
    params: Params = field(default_factory=dict)
    legal: tuple[str, ...] | None = None
    perft: tuple[int, ...] | None = None
    terminal: bool | None = None
    value: Exact | None = None
    cost: Exact | None = None


@dataclass(frozen=True, eq=False)
class Description:
    """`places` has where each key at the top of the file stands."""

    rules: Rules
    name: str
    about: str
    params: Params
    legend: Legend
    examples: tuple[Example, ...]
    display: Display
    warnings: tuple[Diagnostic, ...]
    source: Source
    places: Mapping[str, Place]
