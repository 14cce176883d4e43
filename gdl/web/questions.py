"""What the page may ask, and the limits on it."""

from __future__ import annotations

import json
from dataclasses import dataclass, field, fields

from gdl.lang.types import LARGEST

MOST_BYTES = 1 << 20
MOST_MOVES = 20_000
MOST_SECONDS = 30
MOST_DEPTH = 12
SEARCH_MEMORY = 256 << 20


class BadQuestion(Exception):
    """No page of ours would have sent this."""


@dataclass(frozen=True)
class Question:
    """A state, given by its game, parameters and moves, and how hard to look at it."""

    game: str
    params: dict[str, int | bool] = field(default_factory=dict)
    moves: list[str] = field(default_factory=list)
    seconds: float = 1
    depth: int | None = None
    algorithm: str = "auto"


def read_question(text: str | bytes) -> Question:
    try:
        question = Question(**json.loads(text))
    except (ValueError, TypeError, RecursionError):
        keys = ", ".join(key.name for key in fields(Question))
        raise BadQuestion(f"expected a JSON object with `game`, and no keys but {keys}") from None
    params, moves, seconds, depth = (
        question.params,
        question.moves,
        question.seconds,
        question.depth,
    )
    demands = {
        "`game` and `algorithm` must be text": (
            isinstance(question.game, str) and isinstance(question.algorithm, str)
        ),
        "each parameter must be true, false or a whole number of at most 18 digits": (
            isinstance(params, dict)
            and all(isinstance(n, int) and abs(n) <= LARGEST for n in params.values())
        ),
        f"`moves` must be a list of at most {MOST_MOVES:,} labels": (
            isinstance(moves, list)
            and len(moves) <= MOST_MOVES
            and all(isinstance(move, str) for move in moves)
        ),
        f"`seconds` must be above 0 and at most {MOST_SECONDS}": (
            isinstance(seconds, int | float) and 0 < seconds <= MOST_SECONDS
        ),
        f"`depth` must be from 1 to {MOST_DEPTH}": (
            depth is None or (isinstance(depth, int) and 1 <= depth <= MOST_DEPTH)
        ),
    }
    for demand, met in demands.items():
        if not met:
            raise BadQuestion(demand)
    return question
