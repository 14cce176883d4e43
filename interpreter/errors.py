"""Mistakes in the rules that show only in play."""

from __future__ import annotations

from collections.abc import Iterable

from gdl.lang.diagnostics import Diagnostic, GameError, Source, printable
from gdl.lang.nodes import Place

MOST_MOVES = 131_072
"""No state may have more moves than this."""

MENDS = {
    "rule-error": "Guard against this case with `when` or `if`, or widen the type.",
    "stuck": "Add `or stuck` to `terminal`, or add an action that passes.",
    "no-outcome": "Give one outcome a weight above 0, or narrow the event's `when`.",
    "negative-weight": "A weight must be 0 or more.",
    "negative-cost": "A cost must be 0 or more.",
    "duplicate-label": "Put every binding in the `label`, and make the actions' labels differ.",
    "too-many-moves": "Split the move into steps, with `next = mover` between them.",
    "native-limit": "Use `--engine reference`, which has no such limit.",
}


class RuleError(GameError):
    """The rules went wrong in play.

    A machine knows only the `place`; `located` adds the file and the `moves` that led there.
    """

    def __init__(
        self,
        code: str,
        message: str,
        place: Place | None = None,
        source: Source | None = None,
        moves: Iterable[str] | None = None,
    ) -> None:
        self.code, self.message, self.place = code, message, place
        self.moves = None if moves is None else tuple(moves)
        mend = MENDS.get(code, "")
        if source is None:
            super().__init__(Diagnostic("error", code, message, mend, place))
        else:
            super().__init__(source.diagnostic(place, code, message, mend))

    def located(self, source: Source, moves: Iterable[str]) -> RuleError:
        return RuleError(self.code, self.message, self.place, source, moves)

    def __str__(self) -> str:
        if self.moves is None:
            return super().__str__()
        when = f"after the moves: {' '.join(self.moves)}" if self.moves else "before any move."
        return f"{super().__str__()}\n  This happens {printable(when)}"
