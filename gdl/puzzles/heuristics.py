"""How good a puzzle's heuristics are: what `gdl heuristics` answers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from gdl.faults import explaining_faults
from gdl.game import State
from gdl.lang.nodes import Place
from gdl.lang.relaxation import Relaxation, relaxations
from gdl.puzzles.relaxing import BEST, derive
from gdl.search import registry
from gdl.search.errors import SearchError
from gdl.search.options import Options
from gdl.search.puzzles.audit import Audit, Auditor, Counterexample, Verdict
from gdl.search.puzzles.quest import Cost, Heuristic, Plan
from gdl.wording import counted, json_number, number_text, shell_text, table_lines

_MOST_RANKED = 4  # derived heuristics whose every pair is worth a line


def assess(
    start: State, options: Options, *, most_states: int, relax: bool, say: Callable[[str], None]
) -> Assessment:
    """Test the file's heuristics, and with `relax` derived ones, on the states after `start`."""
    machine = start.game.machine
    if not machine.traits.puzzle:
        raise SearchError("only a puzzle, which has a `goal`, has heuristics; this is a game")
    registry.choose(machine.traits, options)  # refuses chance
    own = machine.traits.heuristics
    every = relaxations(start.game.description.rules) if relax else ()
    relaxed = [each for each in every if each.name not in own]
    derived = derive(relaxed, options)
    if len(derived) > 1 and BEST not in own:
        derived.append(Heuristic(BEST, tables=[each.tables[0] for each in derived]))
    heuristics = [*(Heuristic(name, index) for index, name in enumerate(own)), *derived]
    if not heuristics:
        if relax:
            raise SearchError("this puzzle has no heuristics, and no condition that can be dropped")
        raise SearchError("this puzzle has no heuristics; add some, or derive them with --relax")
    with explaining_faults(start):
        audit = Auditor(machine, options, most_states, say).audit(start.values, heuristics)
    return Assessment(start, audit, {each.name: each for each in relaxed})


@dataclass(frozen=True)
class Assessment:
    start: State
    audit: Audit
    relaxed: Mapping[str, Relaxation]

    def to_dict(self) -> dict[str, Any]:
        """What `gdl heuristics --json` prints. A property is `None` where it is not settled."""
        audit = self.audit
        return {
            "states": audit.states,
            "exhaustive": audit.exhaustive,
            "cost": _json(audit.cost),
            "heuristics": [self._verdict_data(verdict) for verdict in audit.verdicts],
            "ucs": _search_data(audit.blind),
        }

    def _verdict_data(self, verdict: Verdict) -> dict[str, Any]:
        name, below = verdict.heuristic.name, self.audit.below
        others = [other for first, other in below if first == name]
        return {
            "name": name,
            "derived": self._origin(verdict.heuristic),
            "at_start": _json(verdict.at_start),
            "admissible": self._holds(verdict, verdict.inadmissible),
            "consistent": self._holds(verdict, verdict.inconsistent),
            "dominates": [other for other in others if below[name, other] is None],
            **_search_data(verdict.plan),
            "counterexamples": {
                "admissible": self._example_data(verdict.inadmissible),
                "consistent": self._example_data(verdict.inconsistent),
                "dominates": {
                    other: self._example_data(below[name, other])
                    for other in others
                    if below[name, other]
                },
            },
        }

    def _holds(self, verdict: Verdict, example: Counterexample | None) -> bool | None:
        if example:
            return False
        return True if self.audit.exhaustive or verdict.heuristic.tables else None

    def _example_data(self, example: Counterexample | None) -> dict[str, Any] | None:
        if example is None:
            return None
        return {
            "moves": self._labels(example),
            "estimate": _json(example.estimate),
            "limit": _json(example.limit),
        } | ({"step": example.step.label} if example.step else {})

    def _labels(self, example: Counterexample) -> list[str]:
        return [*self.start.history, *(move.label for move in example.moves)]

    def _origin(self, heuristic: Heuristic) -> str | None:
        if not heuristic.tables:
            return None
        origin = "the greatest of the derived ones"
        if relaxed := self.relaxed.get(heuristic.name):
            origin = relaxed.change + self._citation(relaxed.place)
        if not all(table.graph.complete for table in heuristic.tables):
            origin += "; too large to solve in full, which weakens it"
        return origin

    def _citation(self, place: Place | None) -> str:
        if place is None:
            return ""
        line = self.start.game.description.source.lines[place.line - 1]
        return f" (line {place.line}, near `{line[place.column - 1 :][: place.length]}`)"

    def __str__(self) -> str:
        parts = (self._coverage(), self._table(), self._origins(), self._faults(), self._ranking())
        return "\n\n".join(filter(None, map("\n".join, parts)))

    def _coverage(self) -> Iterator[str]:
        audit, states = self.audit, counted(self.audit.states, "state")
        if not audit.exhaustive:
            yield f"The puzzle is too large to cover in --max-states and --memory. Tested {states}."
            yield (
                f"A way to a goal is known from {audit.priced:,} of them, and only those test "
                'admissibility. "So far" means that no counterexample was found.'
            )
        elif audit.cost < math.inf:
            yield f"Tested the {states} within reach. The least cost is {_text(audit.cost)}."
        else:
            yield f"Tested the {states} within reach. With no solution, any estimate is admissible."

    def _table(self) -> Iterator[str]:
        words = {True: "yes", False: "no", None: "so far"}
        rows = [["heuristic", "at start", "admissible", "consistent", "A* expands", "finds cost"]]
        for each in self.audit.verdicts:
            holds = (words[self._holds(each, e)] for e in (each.inadmissible, each.inconsistent))
            rows.append([each.heuristic.name, _text(each.at_start), *holds, *_work(each.plan)])
        rows.append(["(none: ucs)", "0", "yes", "yes", *_work(self.audit.blind)])
        yield from table_lines(rows, right=range(1, len(rows[0])))

    def _origins(self) -> Iterator[str]:
        for verdict in self.audit.verdicts:
            if origin := self._origin(verdict.heuristic):
                yield f"{verdict.heuristic.name}: {origin}."

    def _faults(self) -> Iterator[str]:
        for verdict in self.audit.verdicts:
            name = verdict.heuristic.name
            if example := verdict.inadmissible:
                truth = "the least cost is" if self.audit.exhaustive else "a solution costs"
                but = f"{truth} {_text(example.limit)}"
                yield f"{name} is not admissible: {self._is(example)}, but {but}."
            if example := verdict.inconsistent:
                but = "that is a goal"
                if example.step:
                    after, cost = _text(example.limit - example.step_cost), _text(example.step_cost)
                    but = f"it is {after} after `{example.step.label}`, which costs only {cost}"
                yield f"{name} is not consistent: {self._is(example)}, but {but}."

    def _ranking(self) -> Iterator[str]:
        below, so_far = self.audit.below, "" if self.audit.exhaustive else " so far"
        heuristics = [each.heuristic for each in self.audit.verdicts]
        derived = {each.name for each in heuristics if each.tables}
        if crowded := len(derived) > _MOST_RANKED:
            yield "The derived heuristics are compared with each other in --json."
        for a, b in combinations((each.name for each in heuristics), 2):
            if crowded and {a, b} <= derived:
                continue
            a_less, b_less = below[a, b], below[b, a]
            if a_less and b_less:
                yield f"Neither of {a} and {b} dominates:"
                yield f"  {self._contrast(a, b, a_less)}; {self._contrast(b, a, b_less)}."
            elif less := a_less or b_less:
                weak, strong = (a, b) if a_less else (b, a)
                yield f"{strong} dominates {weak}{so_far}: {self._contrast(weak, strong, less)}."
            else:
                yield f"{a} and {b} are equal{so_far}."

    def _contrast(self, weak: str, strong: str, example: Counterexample) -> str:
        values = f"{strong} is {_text(example.limit)} and {weak} {_text(example.estimate)}"
        return f"{_where(self._labels(example))} {values}"

    def _is(self, example: Counterexample) -> str:
        return f"{_where(self._labels(example))} it is {_text(example.estimate)}"


def _where(labels: Sequence[str]) -> str:
    return f"after --moves {shell_text(' '.join(labels))}" if labels else "at the start"


def _text(cost: Cost) -> str:
    return "infinite" if cost == math.inf else number_text(cost)


def _json(cost: Cost | None) -> int | float | None:
    return None if cost is None or cost == math.inf else json_number(cost)


def _work(plan: Plan) -> tuple[str, str]:
    if not plan.finished:
        return f"over {plan.expanded:,}", "stopped"
    return f"{plan.expanded:,}", "none" if plan.cost is None else _text(plan.cost)


def _search_data(plan: Plan) -> dict[str, Any]:
    return {"expanded": plan.expanded, "cost": _json(plan.cost), "finished": plan.finished}
