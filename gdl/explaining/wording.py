"""Numbers and states, short enough to stand in a picture of a tree."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Context, Decimal
from fractions import Fraction

from gdl.drawing.scene import scene_of
from gdl.explaining.trace import Node
from gdl.game import Game, State
from gdl.interpreter.errors import RuleError
from gdl.lang.board import Graph, Grid
from gdl.wording import Number

_MOST_CELLS = 25
_LONGEST_LABEL = 24


def short(number: Number) -> str:
    """`2.1` and `2/3` as they are; anything longer to three figures."""
    if number in (math.inf, -math.inf):
        return "+∞" if number > 0 else "-∞"
    exact = Fraction(number)
    if exact.denominator == 1:
        return str(exact)
    if 100 % exact.denominator == 0:
        return str(Decimal(exact.numerator) / exact.denominator)
    if exact.denominator < 100 and abs(exact.numerator) < 100:
        return str(exact)
    figures = Context(prec=max(3, len(str(abs(int(exact)))) + 1))
    return str(figures.divide(exact.numerator, exact.denominator))


def vector(numbers: Sequence[Number]) -> str:
    return f"({', '.join(map(short, numbers))})"


def clipped(text: str) -> str:
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"


def edge_text(node: Node) -> str:
    """The move that leads to a node, with its probability if it has one."""
    return node.label + (f" (p={short(node.probability)})" if node.probability else "")


def small_board(game: Game, node: Node) -> list[list[str]]:
    """The letters of a small square grid, top row first. Empty for any other board."""
    board = game.description.rules.board
    if not isinstance(board, Grid) or board.hexagonal or board.cols * board.rows > _MOST_CELLS:
        return []
    letters = _letters(game, node)
    return [letters[row :: board.rows] for row in reversed(range(board.rows))] if letters else []


def place_name(game: Game, node: Node) -> str:
    """On a graph that has one piece, the node where it stands."""
    board = game.description.rules.board
    if not isinstance(board, Graph):
        return ""
    held = [name for name, letter in zip(board.nodes, _letters(game, node), strict=False) if letter]
    return held[0] if len(held) == 1 else ""


def _letters(game: Game, node: Node) -> list[str]:
    try:
        return [] if node.state is None else list(scene_of(State(game, node.state)).letters)
    except RuleError:  # in a branch that was cut, which the search never had to look at
        return []
