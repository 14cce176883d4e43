"""What `gdl check` and `gdl fuzz` answer."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from gdl.checking.findings import Finding
from gdl.checking.profile import Profile
from gdl.lang.diagnostics import printable
from gdl.wording import counted


@dataclass(frozen=True, kw_only=True, repr=False)
class Report:
    """The findings for the game of this name. It is true when none is an error."""

    game: str
    findings: tuple[Finding, ...]
    seconds: float
    position: str | None = None  # the file that play started from

    @property
    def ok(self) -> bool:
        return not any(found.severity == "error" for found in self.findings)

    def __bool__(self) -> bool:
        return self.ok

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        findings = [found.to_dict(self.game, self.position) for found in self.findings]
        data = {"game": self.game, "ok": self.ok, "findings": findings}
        return data | self._data() | {"seconds": round(self.seconds, 3)}

    def __repr__(self) -> str:
        lines = []
        for found in self.findings:
            lines += str(found).split("\n")
            if replay := found.replay(self.game, self.position):
                when = (
                    f"After {counted(len(found.moves), 'move')}" if found.moves else "At the start"
                )
                lines.append(f"  {'To see it' if found.moves is None else when}: {replay}")
            lines.append("")
        severities = [found.severity for found in self.findings]
        counts = [counted(severities.count(kind), kind) for kind in dict.fromkeys(severities)]
        verdict = ", ".join(["ok"] * self.ok + counts)
        lines += [f"{self.game}: {verdict} ({self.seconds:.1f} s)"]
        return "\n".join(map(printable, [*lines, *(f"  {line}" for line in self._lines())]))

    def _data(self) -> dict[str, Any]:
        return {}

    def _lines(self) -> Iterator[str]:
        return iter(())


@dataclass(frozen=True, kw_only=True, repr=False)
class CheckReport(Report):
    """`profile` is `None` if the game does not load."""

    profile: Profile | None = None
    examples: int = 0

    @property
    def states(self) -> int:
        return self.profile.states if self.profile else 0

    @property
    def exhaustive(self) -> bool:
        return self.profile is not None and self.profile.exhaustive

    def _data(self) -> dict[str, Any]:
        extent = {"states": self.states, "exhaustive": self.exhaustive, "examples": self.examples}
        return extent | {"profile": asdict(self.profile) if self.profile else None}

    def _lines(self) -> Iterator[str]:
        if self.profile:
            yield from self.profile.lines()
        if self.examples:
            yield f"Examples: {self.examples:,}"


@dataclass(frozen=True, kw_only=True, repr=False)
class FuzzReport(Report):
    """How much was tried, shrinking included."""

    seed: int
    examples: int = 0  # games played
    states: int = 0  # distinct ones
    solved: int = 0  # states on which the solvers were compared
    variants: int = 0  # settings of the parameters

    def _data(self) -> dict[str, Any]:
        keys = "seed", "examples", "states", "solved", "variants"
        return {key: getattr(self, key) for key in keys}

    def _lines(self) -> Iterator[str]:
        if self.examples:
            varied = f", {self.variants:,} settings of the parameters" if self.variants > 1 else ""
            games, states = counted(self.examples, "game"), counted(self.states, "state")
            yield f"Played: {games}, {states}{varied}"
            yield f"Solvers compared: in {counted(self.solved, 'state')}"
            yield f"To repeat this run: --seed {self.seed}"
