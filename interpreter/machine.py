"""The state machine: all that search knows of a game."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

if TYPE_CHECKING:
    from gdl.interpreter.abi import Compiled

Exact: TypeAlias = int | Fraction

State: TypeAlias = tuple[Any, ...]
"""One value for each state variable, the mover first. Both back ends use the same tuples."""

NOBODY = -1
"""Whose turn it is when the game is over."""
CHANCE = -2
"""Whose turn it is when a chance event is due."""


class Move(NamedTuple):
    """A player's move or a chance outcome."""

    label: str
    action: int  # among the actions followed by the chance events
    bindings: tuple[Any, ...]


@dataclass(frozen=True)
class Traits:
    """What is known of a game without playing it. A flag that is false promises nothing."""

    players: tuple[str, ...]
    puzzle: bool
    has_chance: bool
    zero_sum: bool
    bounds: tuple[tuple[Exact, Exact], ...]  # each player's least and greatest utility
    denominator: int | None  # every utility is a multiple of one over this, if it is known
    estimate_bounds: tuple[tuple[Exact, Exact], ...]
    win_or_lose: bool  # the utility is a `winner`
    features: tuple[str, ...]
    heuristics: tuple[str, ...]
    has_order: bool
    has_noisy: bool
    least_cost: Exact = 0  # of a puzzle's move
    even_costs: bool = False  # every move costs just that
    cost_denominator: int | None = None  # as `denominator`, for costs


class Machine(ABC):
    """A game as states and moves. Any method raises `RuleError` when the rules go wrong."""

    traits: Traits
    initial: State

    def effort(self) -> int:
        """The work that Python has done on the rules so far, in steps such as rounds of a loop."""
        return 0

    @abstractmethod
    def turn(self, state: State) -> int:
        """The player to move, counted from 0, or `CHANCE`, or `NOBODY`."""

    def is_terminal(self, state: State) -> bool:
        """Whether the game is over; in a puzzle, whether the goal is reached."""
        return self.turn(state) == NOBODY

    @abstractmethod
    def moves(self, state: State) -> Sequence[Move]:
        """The legal moves or the possible chance outcomes, in the order written.

        Empty only at the end, and at a puzzle's dead end.
        """

    def nth_move(self, state: State, number: int) -> Move:
        """`moves(state)[number]`, which is known to exist. The other moves may go unchecked."""
        return self.moves(state)[number]

    @abstractmethod
    def outcomes(self, state: State) -> Sequence[tuple[Move, Fraction]]:
        """The moves of a chance state, each with its probability."""

    @abstractmethod
    def result(self, state: State, move: Move) -> State:
        """The state after one of `moves(state)`."""

    @abstractmethod
    def utilities(self, state: State) -> tuple[Exact, ...]:
        """What a terminal state is worth to each player."""

    @abstractmethod
    def estimate(self, state: State) -> tuple[Exact, ...]:
        """A guess at `utilities` for a state that is not terminal."""

    @abstractmethod
    def cost(self, state: State, move: Move) -> Exact:
        """What a puzzle's move costs."""

    @abstractmethod
    def heuristic(self, state: State, index: int) -> Exact:
        """The estimate of the cost left that is named `traits.heuristics[index]`."""

    @abstractmethod
    def order(self, state: State, move: Move) -> Exact:
        """A hint: higher is worth searching first. 0 without one."""

    @abstractmethod
    def noisy(self, state: State, move: Move) -> bool:
        """Whether quiescence search follows this move."""

    @abstractmethod
    def compiled(self) -> Compiled:
        """The same game as machine code, for the native kernels. Made on first use."""
