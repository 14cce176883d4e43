"""Results as JSON. Checkpoints depend on this, so it may gain keys but never change one."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from gdl.interpreter.machine import Exact, Move
from gdl.interpreter.traits import simplest
from gdl.search.puzzles.quest import Plan
from gdl.search.solution import Solution
from gdl.search.splitting.jobs import Facts, Mark

Json = dict[str, Any]

_PLAIN = (
    *("algorithm", "engine", "mover", "proven", "plies", "move_plies", "depth", "simulations"),
    *("note", "finished", "heuristic", "overestimates", "assumes_admissible"),
)
_NUMBERS = ("value", "moves", "bounds", "cost", "at_least")


def _text(number: Exact | float) -> str | float:
    """An exact number is in hexadecimal, since Python limits the length of a decimal one."""
    return number if isinstance(number, float) else f"{number.numerator:x}/{number.denominator:x}"


def _exact(text: str) -> Exact:
    top, bottom = text.split("/")
    return simplest(Fraction(int(top, 16), int(bottom, 16)))


def _number(given: str | float) -> Exact | float:
    return _exact(given) if isinstance(given, str) else given


def _each(convert: Callable[[Any], Any], numbers: Any) -> Any:
    if isinstance(numbers, dict):
        return {key: _each(convert, part) for key, part in numbers.items()}
    return tuple(map(convert, numbers)) if isinstance(numbers, tuple | list) else convert(numbers)


def solution_data(solution: Solution) -> Json:
    """The answer without the work that it took, since a resumed run counts only its own."""
    given = {key: part for key, part in vars(solution).items() if part not in (None, "", {})}
    return {
        **{key: given[key] for key in _PLAIN if key in given},
        **{key: _each(_text, given[key]) for key in _NUMBERS if key in given},
        **({"moves": {}} if solution.moves == {} else {}),
        "line": [move.label for move in solution.line],
    }


def solution_from(data: Json) -> Solution:
    """Its moves have only their labels."""
    return (Plan if "finished" in data else Solution)(
        **{key: data[key] for key in _PLAIN if key in data},
        **{key: _each(_number, data[key]) for key in _NUMBERS if key in data},
        line=tuple(Move(label, -1, ()) for label in data["line"]),
    )


def _mark_data(mark: Mark) -> list[Any]:
    return [_text(mark[0]), mark[1]]


def _mark(data: list[Any]) -> Mark:
    return _exact(data[0]), data[1]


def facts_data(facts: Facts) -> Json:
    parts = {
        "bounds": facts.bounds and list(map(_mark_data, facts.bounds)),
        "splits": [
            {"goal": goal and _mark_data(goal), "failed": failed, "left": left}
            for goal, (failed, left) in facts.splits.items()
        ],
        "solution": facts.solution and solution_data(facts.solution),
    }
    return {key: part for key, part in parts.items() if part}


def facts_from(data: Json) -> Facts:
    bounds, solution = data.get("bounds"), data.get("solution")
    return Facts(
        (_mark(bounds[0]), _mark(bounds[1])) if bounds else None,
        {
            _mark(split["goal"]) if split["goal"] else None: (split["failed"], split["left"])
            for split in data.get("splits", ())
        },
        solution_from(solution) if solution else None,
    )
