"""What a textbook algorithm backs up the tree."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from gdl.interpreter.machine import Exact, Move

Line: TypeAlias = "tuple[Move, Line] | None"  # linked, so that a move is put in front at no cost


class Score(NamedTuple):
    """A utility that can be compared. `haste` breaks ties for quick wins and slow losses."""

    utility: Exact | float
    haste: int = 0

    def __neg__(self) -> Score:
        return Score(-self.utility, -self.haste)


INFINITY = Score(math.inf)


class Result(NamedTuple):
    """The value of a node, and the play that leads to it."""

    values: tuple[Exact, ...]  # for each player
    score: Score  # for the first player; in negamax, for the player to move
    end: int = 0  # less for a line that ends the game sooner, where lengths count
    line: Line = None
    ended: bool = False  # the line reaches the end of the game
    guessed: bool = False  # the value rests on an estimate

    @classmethod
    def of(cls, values: tuple[Exact, ...], *, guessed: bool = False, hero: int = 0) -> Result:
        """An estimate or an average, scored for the player `hero`."""
        return cls(values, Score(values[hero]), guessed=guessed)

    @classmethod
    def at_end(cls, values: tuple[Exact, ...], rank: Exact, end: int) -> Result:
        """The end of a game, scored as `rank`."""
        return cls(
            values, Score(rank, -end if rank > 0 else end if rank < 0 else 0), end, None, True
        )

    def __neg__(self) -> Result:
        return self._replace(score=-self.score)

    def after(self, move: Move) -> Result:
        """The same result, seen from before `move`."""
        return Result(
            self.values, self.score, self.end, (move, self.line), self.ended, self.guessed
        )

    def moves(self) -> Iterator[Move]:
        """The line, first move first."""
        line = self.line
        while line:
            move, line = line
            yield move


def average(outcomes: Sequence[tuple[Fraction, Result]], hero: int = 0) -> Result:
    """The mean of results, each with its probability."""
    players = range(len(outcomes[0][1].values))
    values = tuple(sum(p * result.values[i] for p, result in outcomes) for i in players)
    return Result.of(values, guessed=any(result.guessed for _, result in outcomes), hero=hero)


def by_score(result: Result) -> Score:
    """The key by which results are compared."""
    return result.score
