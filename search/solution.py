"""What a search found."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

from gdl.interpreter.machine import Exact, Move

Value: TypeAlias = tuple[Exact | float, ...]
"""A number for each player. A float is a rounded one; the others are exact."""

Interval: TypeAlias = tuple[Exact | float, Exact | float]


@dataclass(kw_only=True)
class Solution:
    """An answer, or as much of one as is known so far."""

    algorithm: str
    engine: str
    mover: int  # a player, `CHANCE` or `NOBODY`
    value: Value | None = None  # `None` if the search stopped before it had one
    proven: bool = False
    line: tuple[Move, ...] = ()  # best play, up to the end, the depth limit or a chance event
    plies: int | None = None  # with `shortest`: the moves left in the game
    moves: dict[str, Value] | None = None  # with `all_moves`: by label, those that were finished
    move_plies: dict[str, int] = field(default_factory=dict)  # with both: `plies`, by label
    bounds: Interval | None = None  # proven of the first player's value
    depth: int | None = None  # of the deepest depth-limited search that was finished
    simulations: int | None = None  # of a Monte Carlo search
    nodes: int = 0
    leaves: int = 0
    seconds: float = 0.0
    note: str = ""  # why it is not proven, and what is known
    interrupted: bool = False  # by Ctrl-C

    @property
    def best_move(self) -> Move | None:
        """The first move of `line`."""
        return self.line[0] if self.line else None

    @property
    def exact(self) -> bool:
        """Whether `value` holds exact fractions."""
        return self.value is not None and not any(isinstance(part, float) for part in self.value)


Progress: TypeAlias = Callable[[Solution], None]
"""Called a few times a second, on the caller's thread, with what is known so far."""
