"""Utilities as the whole numbers that the alpha-beta kernel compares.

A utility's *level* is its multiple of one over the game's denominator. Where that is unknown or
too fine, it is the bits of its double, which sort the same way. A *score* is the level times
`span`. When the shortest win is wanted, each ply to the end brings it 1 nearer to 0, and `span` is
longer than any game, so that the plies never outweigh a level.
"""

from __future__ import annotations

import math
import struct
from dataclasses import dataclass
from fractions import Fraction

from gdl.interpreter.machine import Exact, Traits
from gdl.search.solution import Interval

LONGEST_SPAN = 1 << 26  # more plies than a stack holds
_MOST_LEVEL = 1 << 35  # leaves room in a word for the longest span


def denominator_of(traits: Traits) -> int | None:
    """The game's denominator, if levels can be counted in it."""
    denominator, (least, most) = traits.denominator, traits.bounds[0]
    if denominator and max(1, -least, most) * denominator < _MOST_LEVEL:
        return denominator
    return None


@dataclass(frozen=True)
class Scale:
    """Converts between utilities and scores."""

    denominator: int | None
    span: int = 1

    def score(self, utility: Exact | float) -> int:
        """The score of a game that has ended with this utility."""
        if self.denominator:
            return round(utility * self.denominator) * self.span
        level: int = struct.unpack("q", struct.pack("d", abs(utility)))[0]
        return level if utility > 0 else -level

    def level(self, score: int) -> int:
        """A score without its plies."""
        return -(-score // self.span) if score > 0 else score // self.span

    def least_score(self, level: int) -> int:
        """The lowest score of this level: the slowest win, or the quickest loss."""
        return (level - 1) * self.span + 1 if level > 0 else level * self.span

    def plies(self, score: int) -> int:
        """How far off a win or a loss is."""
        return abs(self.level(score) * self.span - score)

    def quick_goal(self, lower: int, upper: int, horizon: int) -> int:
        """A goal between two scores of a game with one level of win, at most `horizon` plies off.

        It asks after quick wins and losses first, as Pascal Pons's solver does: those searches are
        shallow, and where there is one they spare the deep search for who wins.
        """
        gap = self.span - horizon - 1  # no win is as low as this
        low, high = (max(s - gap, 0) if s > 0 else min(s + gap, 0) for s in (lower, upper))
        middle = (low + high) // 2
        goal = 1 + (min(middle, -(-low // 2)) if middle <= 0 else max(middle, high // 2))
        goal += gap if goal > 0 else -gap if goal < 0 else 0
        return min(max(goal, lower + 1), upper)

    def utility(self, score: int) -> Exact | float:
        """What a score is worth."""
        if self.denominator:
            utility = Fraction(self.level(score), self.denominator)
            return utility.numerator if utility.denominator == 1 else utility
        size: float = struct.unpack("d", struct.pack("q", abs(score)))[0]
        return size if score >= 0 else -size

    def interval(self, lower: int, upper: int) -> Interval:
        """Bounds on a score as bounds on the utility. Doubles are rounded outwards."""
        least, most = self.utility(lower), self.utility(upper)
        if self.denominator:
            return least, most
        return least and math.nextafter(least, -math.inf), most and math.nextafter(most, math.inf)
