"""What `gdl.solve` answers."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from gdl.game import State
from gdl.lang.diagnostics import printable
from gdl.moves import abridged
from gdl.wording import (
    Number,
    Values,
    counted,
    fraction_text,
    json_number,
    json_values,
    outcome_text,
    values_text,
)

if TYPE_CHECKING:
    from gdl.search.solution import Solution, Value


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A state's value and best play. A number is exact unless it is a `float`."""

    state: State
    algorithm: str
    engine: str
    value: dict[str, Number] | None  # `None` if the search stopped before it had one
    proven: bool
    line: list[str]  # best play, up to the end, the depth limit or a chance event
    plies: int | None  # with `shortest`: the moves left in the game
    moves: dict[str, dict[str, Number]] | None  # with `all_moves`: each move's value
    move_plies: dict[str, int]  # with both: the moves left in the game, that move included
    bounds: tuple[Number, Number] | None  # proven of the first player's value, while it is open
    depth: int | None  # of the deepest depth-limited search that was finished
    simulations: int | None  # of a Monte Carlo search
    nodes: int
    leaves: int
    seconds: float
    note: str  # why it is not proven
    cost: Number | None = None  # of `line` in a puzzle; `None` without a solution
    expanded: int = 0  # nodes, in a puzzle
    jobs: tuple[int, int] | None = None  # done and open, in the progress of a long solve

    @classmethod
    def of(cls, state: State, solution: Solution) -> Result:
        def by_player(value: Value) -> dict[str, Number]:
            whole = (json_number(part) if part % 1 == 0 else part for part in value)
            parts = whole if solution.exact else value
            return dict(zip(state.game.players, parts, strict=True))

        moves = solution.moves
        return cls(
            state=state,
            algorithm=solution.algorithm,
            engine=solution.engine,
            value=None if solution.value is None else by_player(solution.value),
            proven=solution.proven,
            line=[move.label for move in solution.line],
            plies=solution.plies,
            moves=None if moves is None else {label: by_player(v) for label, v in moves.items()},
            move_plies=dict(solution.move_plies),
            bounds=None if solution.proven else solution.bounds,
            depth=solution.depth,
            simulations=solution.simulations,
            nodes=solution.nodes,
            leaves=solution.leaves,
            seconds=solution.seconds,
            note=solution.note,
        )

    @property
    def mover(self) -> str | None:
        return self.state.mover

    @property
    def best_move(self) -> str | None:
        return self.line[0] if self.line else None

    @property
    def fraction(self) -> dict[str, str] | None:
        """`value` as text such as `"21/10"`, if it was computed exactly."""
        if self.value is None or any(isinstance(part, float) for part in self.value.values()):
            return None
        return {player: fraction_text(part) for player, part in self.value.items()}

    def to_dict(self) -> dict[str, Any]:
        """What `gdl solve --json` prints."""
        moves = self.moves
        always = {
            "algorithm": self.algorithm,
            "engine": self.engine,
            "mover": self.mover,
            "value": json_values(self.value),
            "proven": self.proven,
            "best_move": self.best_move,
            "line": self.line,
            "nodes": self.nodes,
            "leaves": self.leaves,
            "seconds": round(self.seconds, 6),
        }
        sometimes: dict[str, Any] = {
            "fraction": self.fraction,
            "plies": self.plies,
            "depth": self.depth,
            "simulations": self.simulations,
            "moves": None if moves is None else {m: json_values(v) for m, v in moves.items()},
            "move_plies": self.move_plies or None,
            "bounds": self.bounds and [json_number(bound) for bound in self.bounds],
            "note": self.note or None,
        }
        return always | {key: value for key, value in sometimes.items() if value is not None}

    def __repr__(self) -> str:
        return "\n".join(map(printable, self._lines()))

    def _lines(self) -> Iterator[str]:
        verdict = "no value yet" if self.value is None else self._outcome(self.value, self.plies)
        yield f"Result: {verdict} ({'proven' if self.proven else 'not proven'})"
        if self.note:
            yield f"Note: {self.note}"
        if self.line:
            yield f"Best move: {self.best_move}"
            yield f"Line: {abridged(self.line)}"
        if self.moves:
            width = max(map(len, self.moves))
            yield "Moves:"
            for label, value in self.moves.items():
                yield f"  {label:<{width}}  {self._outcome(value, self.move_plies.get(label))}"
        work = f"{counted(self.nodes, 'node')}, {counted(self.leaves, 'leaf', 'leaves')}"
        if self.simulations:
            work = f"{counted(self.simulations, 'simulation')}, {counted(self.nodes, 'node')}"
        elif self.depth is not None:
            work = f"depth {self.depth}, {work}"
        yield f"Search: {self.algorithm}, {self.engine} engine, {work}, {self.seconds:.2f} s"

    def _outcome(self, value: Values, plies: int | None) -> str:
        traits = self.state.game.machine.traits
        if not self.proven:  # more figures of an estimate would say nothing
            value = {name: round(float(v), 4) if v % 1 else v for name, v in value.items()}
        if not self.state.terminal and (traits.has_chance or self.algorithm == "expectimax"):
            return f"{values_text(value)} on average"
        length = f" in {counted(plies, 'ply', 'plies')}" if plies else ""
        return outcome_text(value, traits.win_or_lose and self.proven) + length


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a long call. `result` is what was known by then."""

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result
