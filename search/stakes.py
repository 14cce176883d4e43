"""How the end of a game ranks among estimates, and how far a search goes past its depth limit."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

from gdl.interpreter.machine import Exact, Traits
from gdl.search.options import Options
from gdl.search.run import is_duel

NOISY_PLIES = 6  # noisy moves can repeat, so quiescence search needs a limit of its own
_CLEAR = 1 - Fraction(1, 2**30)  # an estimate this far from an end cannot be rounded to it


@dataclass(frozen=True)
class Stakes:
    """What one player has to win and to lose.

    A *win* is the greatest utility, if that is above 0. Against one opponent, or all as one, a
    *loss* is the least, if that is below 0. Without chance they outrank every estimate, even where
    estimates can leave the range of the utilities. With chance, values are averaged as they are.
    """

    win: Exact | None
    loss: Exact | None
    least: Exact  # every rank lies between these two; that of a loss or a win is one of them
    most: Exact

    @classmethod
    def of(cls, traits: Traits, options: Options, player: int) -> Stakes:
        """The stakes in a search with these options."""
        (low, high), (low_guess, high_guess) = traits.bounds[player], traits.estimate_bounds[player]
        averaged = is_averaged(traits, options)
        opposed = is_duel(traits) or options.algorithm == "paranoid"
        clear_of_win, clear_of_loss = high_guess < _CLEAR * high, low_guess > _CLEAR * low
        wins = high > 0 and (clear_of_win or not averaged)
        loses = opposed and low < 0 and (clear_of_loss or not averaged)
        return cls(
            win=high if wins else None,
            loss=low if loses else None,
            least=-_beyond(-low_guess) if loses and not clear_of_loss else min(low, low_guess, 0),
            most=_beyond(high_guess) if wins and not clear_of_win else max(high, high_guess, 0),
        )

    def rank(self, utility: Exact) -> Exact:
        """Where a game that has ended with this utility stands among estimates."""
        return self.most if utility == self.win else self.least if utility == self.loss else utility

    def decides(self, utility: Exact | float) -> bool:
        """Whether this utility is a win or a loss, so that forcing it proves the value."""
        return utility in (self.win, self.loss)


def _beyond(size: Exact) -> int:
    """A number well above this one, that a double holds exactly."""
    return 2 << math.ceil(size).bit_length()


def is_averaged(traits: Traits, options: Options) -> bool:
    """Whether some values are averages, of chance or of random moves."""
    return traits.has_chance or options.algorithm == "expectimax"


def noisy_plies(traits: Traits, options: Options) -> int:
    """How many noisy moves a search may follow past its depth limit."""
    wanted = options.quiescence and not options.textbook and options.algorithm != "expectimax"
    return NOISY_PLIES if wanted and traits.has_noisy else 0
