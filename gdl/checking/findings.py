"""What is wrong with a game, and how to see it again."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from gdl.game import Game
from gdl.interpreter.errors import MENDS, RuleError
from gdl.lang.description import Params
from gdl.lang.diagnostics import Diagnostic, GameError, Severity, printable
from gdl.lang.nodes import Place
from gdl.wording import settings_of, shell_text

Labels: TypeAlias = tuple[str, ...]

_TOLD_APART_BY_MESSAGE = "example", "example-unchecked", "never-legal", "never-wins"
_REPORT_IT = "This is a fault in gdl itself. Please report it with this file."
_MENDS = MENDS | {
    "invariant": "Mend the move that breaks it, or the invariant if that asks too much.",
    "symmetry": "Make the rules treat both sides of the board alike, or take it out of `symmetry`.",
    "example": "Mend the rules, or the example if it is the one that is wrong.",
    "example-unchecked": "Choose a position nearer the end.",
    "no-end": "Mend `terminal`, or the moves that should lead to it.",
    "cannot-end": "Add a rule that ends such games; a counter in the state can limit their length.",
    "unreachable-goal": "Check `goal`, the start, and the moves that should lead there.",
    "never-legal": "Check its `when`, `for` and `ensure`, or remove it.",
    "never-wins": "Check `utility`. After the last move, `mover` is the player who would be next.",
    "round-trip": _REPORT_IT,
    "back-ends-disagree": _REPORT_IT,
    "solvers-disagree": _REPORT_IT,
}


@dataclass(frozen=True)
class Finding(Diagnostic):
    """A diagnostic, with the `moves` that led to it if play did, in the game with `params` set."""

    moves: Labels | None = None
    params: Params = field(default_factory=dict)

    @property
    def cause(self) -> Hashable:
        """Equal for findings that are one mistake met in different states."""
        if self.code == "symmetry":  # all stand at one key, and each message starts with the name
            return self.code, self.message.partition(":")[0]
        return self.code, self.place, self.message if self.code in _TOLD_APART_BY_MESSAGE else ""

    def after(self, moves: Iterable[str]) -> Finding:
        """The finding of a state, as seen from `moves` earlier."""
        return replace(self, moves=(*moves, *(self.moves or ())))

    def replay(self, game: str, position: str | None = None) -> str | None:
        """The command that shows it, given the names of the game and of any position's file."""
        if self.moves is None and not self.params:
            return None
        words = ["gdl", "show", game]
        for setting in settings_of(self.params):
            words += ["--set", setting]
        words += ["--position", position] if position else []
        words += ["--moves", " ".join(self.moves)] if self.moves else []
        return printable(shell_text(*words))

    def to_dict(self, game: str, position: str | None = None) -> dict[str, Any]:
        """An entry of `findings` in JSON."""
        keys = "severity", "code", "message", "mend", "line", "column"
        data = {key: getattr(self, key) for key in keys}
        if self.moves is not None:
            data["moves"] = list(self.moves)
        if self.params:
            data["set"] = dict(self.params)
        return data | ({"replay": replay} if (replay := self.replay(game, position)) else {})


def finding(
    game: Game,
    code: str,
    message: str,
    at: Place | str | None = None,
    moves: Labels | None = (),
    severity: Severity = "error",
) -> Finding:
    """`at` is a place, or a key at the top of the file."""
    place = game.description.places.get(at) if isinstance(at, str) else at
    made = game.description.source.diagnostic(place, code, message, _MENDS[code], severity)
    return Finding(**vars(made), moves=moves)


def rule_error(game: Game, error: RuleError, moves: Labels = ()) -> Finding:
    """A rule error as a finding. One without a place is put at `terminal`."""
    return finding(game, error.code, error.message, error.place or "terminal", error.moves or moves)


def refusal(error: GameError) -> tuple[Finding, ...]:
    """The reasons why a game does not load."""
    moves = error.moves if isinstance(error, RuleError) else None
    return tuple(Finding(**vars(diagnostic), moves=moves) for diagnostic in error.diagnostics)


class Findings:
    """The simplest case met of each mistake: the fewest moves, then the smallest parameters."""

    def __init__(self) -> None:
        self._by_cause: dict[Hashable, Finding] = {}

    def add(self, findings: Iterable[Finding], params: Params) -> None:
        """Note findings of the game with `params` set."""
        for found in findings:
            found = replace(found, params=params or found.params)
            known = self._by_cause.setdefault(found.cause, found)
            self._by_cause[found.cause] = min(known, found, key=_size)

    def __iter__(self) -> Iterator[Finding]:
        """Errors first, each kind in the order of the file."""
        found = self._by_cause.values()
        return iter(sorted(found, key=lambda f: (f.severity, f.line or 0, f.column or 0)))


def _size(found: Finding) -> tuple[int, int]:
    return len(found.moves or ()), sum(map(abs, found.params.values()))
