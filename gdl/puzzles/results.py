"""What `gdl.solve` answers for a puzzle."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from gdl.game import State
from gdl.moves import abridged
from gdl.results import Result
from gdl.search.puzzles.quest import Plan
from gdl.search.solution import Solution
from gdl.wording import Number, counted, fraction_text, json_number, number_text


@dataclass(frozen=True, kw_only=True, repr=False)
class PuzzleResult(Result):
    """A way to a goal. With `proven`, its `cost` is the least, or `None` as there is no way."""

    heuristic: str | None
    assumes_admissible: bool  # `proven` and `at_least` hold if the heuristic never overestimates
    at_least: Number | None  # from a search that was cut short: no solution is cheaper
    reopened: int

    @classmethod
    def of(cls, state: State, solution: Solution) -> PuzzleResult:
        assert isinstance(solution, Plan)
        common = replace(Result.of(state, solution), cost=solution.cost, expanded=solution.expanded)
        return cls(
            **vars(common),
            heuristic=solution.heuristic,
            assumes_admissible=solution.assumes_admissible,
            at_least=json_number(solution.at_least) or None,
            reopened=solution.reopened,
        )

    def to_dict(self) -> dict[str, Any]:
        """What `gdl solve --json` prints."""
        cost = self.cost
        always = {
            "algorithm": self.algorithm,
            "engine": self.engine,
            "heuristic": self.heuristic,
            "cost": None if cost is None else json_number(cost),
            "proven": self.proven,
            "assumes_admissible": self.assumes_admissible,
            "best_move": self.best_move,
            "line": self.line,
            "expanded": self.expanded,
            "reopened": self.reopened,
            "nodes": self.nodes,
            "seconds": round(self.seconds, 6),
        }
        sometimes = {
            "fraction": None if cost is None else fraction_text(cost),
            "at_least": self.at_least,
            "note": self.note or None,
        }
        return always | {key: value for key, value in sometimes.items() if value is not None}

    def _lines(self) -> Iterator[str]:
        if self.cost is None:
            verdict = "no solution (proven)" if self.proven else "no solution yet (not proven)"
        else:
            least = "proven least" if self.proven else "not proven least"
            verdict = (
                f"cost {number_text(self.cost)} in {counted(len(self.line), 'move')} ({least})"
            )
        yield f"Result: {verdict}"
        if self.note:
            yield f"Note: {self.note}"
        if self.line:
            yield f"Line: {abridged(self.line)}"
        guided = f" with {self.heuristic}" if self.heuristic else ""
        again = f" ({self.reopened:,} again)" if self.reopened else ""
        work = f"{counted(self.expanded, 'node')} expanded{again}, {self.nodes:,} generated"
        how = f"{self.algorithm}{guided}, {self.engine} engine"
        yield f"Search: {how}, {work}, {self.seconds:.2f} s"
