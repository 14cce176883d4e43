"""What a textbook algorithm backs up the tree."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from gdl.interpreter.machine import Exact, Move

Line: TypeAlias = "tuple[Move, Line] | None"  # linked, so that a move is put in front at no cost


class Score(NamedTuple):
    """A utility that can be compared. `haste` breaks ties when the shortest win is wanted."""

    utility: Exact | float
    haste: int = 0

    def __neg__(self) -> Score:
        return Score(-self.utility, -self.haste)


INFINITY = Score(math.inf)


class Result(NamedTuple):
    """The value of a node, and the play that leads to it."""

    values: tuple[Exact, ...]  # for each player
    score: Score  # for the first player; in negamax, for the player to move
    end: int = 0  # the ply at which the line ends, when the shortest win is wanted
    line: Line = None

    @classmethod
    def of(cls, values: tuple[Exact, ...], end: int = 0) -> Result:
        """The result of a line that ends with these values."""
        first = values[0]
        return cls(values, Score(first, -end if first > 0 else end if first < 0 else 0), end)

    def __neg__(self) -> Result:
        return self._replace(score=-self.score)

    def after(self, move: Move) -> Result:
        """The same result, seen from before `move`."""
        return Result(self.values, self.score, self.end, (move, self.line))

    def moves(self) -> Iterator[Move]:
        """The line, first move first."""
        line = self.line
        while line:
            move, line = line
            yield move


def by_score(result: Result) -> Score:
    """The key by which results are compared."""
    return result.score
