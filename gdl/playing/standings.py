"""What `gdl.match` answers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, TypeAlias

from gdl.game import State
from gdl.lang.diagnostics import printable
from gdl.playing.bouts import Record
from gdl.playing.intervals import student, wilson
from gdl.search.run import value_range
from gdl.wording import counted, json_number, table_lines

Seating: TypeAlias = tuple[int, ...]
"""For each seat, an entrant's place in the list of agents."""


@dataclass(frozen=True, repr=False, eq=False)
class Match:
    """The games played, and how each agent did in them."""

    state: State
    _entrants: tuple[str, ...]
    seed: int
    _rotation: int  # games, after which each agent has had each seat
    _played: list[tuple[Seating, Record]] = field(default_factory=list)

    @property
    def games(self) -> int:
        return len(self._played)

    @property
    def agents(self) -> list[dict[str, Any]]:
        """Each agent's results, in the order given."""
        return [
            {"agent": name}
            | self._results([(s.index(entrant), r) for s, r in self._played if entrant in s])
            for entrant, name in enumerate(self._names())
        ]

    @property
    def seats(self) -> list[dict[str, Any]]:
        """Each seat's results, whoever had it."""
        return [
            {"seat": player} | self._results([(seat, record) for _, record in self._played])
            for seat, player in enumerate(self.state.game.players)
        ]

    @property
    def records(self) -> list[dict[str, Any]]:
        """Each game: who sat where, its moves, and what it was worth."""
        players, names = self.state.game.players, self._names()
        return [
            {
                "seats": dict(zip(players, (names[entrant] for entrant in seating), strict=True)),
                "moves": list(record.moves),
                "finished": record.finished,
                "utility": dict(zip(players, map(json_number, record.utilities), strict=True)),
            }
            for seating, record in self._played
        ]

    @property
    def distinct(self) -> int:
        return len({(seating, record.moves) for seating, record in self._played})

    @property
    def unfinished(self) -> int:
        return sum(not record.finished for _, record in self._played)

    def to_dict(self) -> dict[str, Any]:
        """What `gdl match --json` prints."""
        keys = ("games", "seed", "distinct", "unfinished", "agents", "seats", "records")
        return {key: getattr(self, key) for key in keys}

    def _names(self) -> list[str]:
        names = self._entrants
        return [
            f"{name} #{names[: place + 1].count(name)}" if names.count(name) > 1 else name
            for place, name in enumerate(names)
        ]

    def _results(self, games: list[tuple[int, Record]]) -> dict[str, Any]:
        shares = [_share(seat, record) for seat, record in games]
        utilities = [float(record.utilities[seat]) for seat, record in games]
        ends = Counter("wins" if s == 1 else "draws" if s else "losses" for s in shares)
        traits = self.state.game.machine.traits
        bounds = [
            float(x) for seat in range(len(traits.players)) for x in value_range(traits, seat)
        ]
        turns = sum(record.turns[seat] for seat, record in games)
        seconds = sum(record.seconds[seat] for seat, record in games)
        return {
            "games": len(games),
            **{end: ends[end] for end in ("wins", "draws", "losses")},
            "score": fmean(shares) if games else None,
            "score_interval": list(wilson(shares)) if games else None,
            "mean_utility": fmean(utilities) if games else None,
            "utility_interval": list(student(utilities, min(bounds), max(bounds)))
            if games
            else None,
            "seconds_per_move": round(seconds / max(turns, 1), 6),
        }

    def __repr__(self) -> str:
        lines = [f"{self.state.game.name}: {counted(self.games, 'game')}, seed {self.seed}"]
        if self._played:
            lines += ["", *self._table(), "", "Intervals are at 95% confidence.", *self._warnings()]
        return "\n".join(map(printable, lines))

    def _table(self) -> list[str]:
        traits = self.state.game.machine.traits
        is_alone = len(traits.players) == 1
        scored, valued = traits.win_or_lose or not is_alone, is_alone or not traits.win_or_lose
        head = ["games", *["wins", "draws", "losses", "score", "interval"] * scored]
        head += ["mean utility", "interval"] * valued

        def cells(found: dict[str, Any]) -> list[str]:
            if not found["games"]:
                return ["0", *["-"] * (len(head) - 1)]
            row = [f"{found['games']:,}"]
            if scored:
                row += [f"{found[end]:,}" for end in ("wins", "draws", "losses")]
                row += [
                    f"{found['score']:.1%}",
                    "{:.1%} to {:.1%}".format(*found["score_interval"]),
                ]
            if valued:
                row += [f"{found['mean_utility']:,.2f}"]
                row += ["{:,.2f} to {:,.2f}".format(*found["utility_interval"])]
            return row

        rows = [["agent", *head, "ms a move"]]
        rows += [
            [a["agent"], *cells(a), f"{1000 * a['seconds_per_move']:,.1f}"] for a in self.agents
        ]
        if not is_alone:
            rows += [[""] * len(rows[0]), ["seat", *[""] * (len(rows[0]) - 1)]]
            rows += [[seat["seat"], *cells(seat), ""] for seat in self.seats]
        return table_lines(rows, range(1, len(rows[0])))

    def _warnings(self) -> Iterator[str]:
        if self.unfinished:
            yield f"Stopped at --max-moves, and worth 0 to all: {counted(self.unfinished, 'game')}."
        if self.games % self._rotation:
            yield f"To share the seats evenly, play a multiple of {self._rotation} games."
        if self.distinct <= self.games / 2:
            yield (
                f"Only {self.distinct:,} of the games differ, so the intervals say little of other "
                "positions; --opening N varies the first moves."
            )


def _share(seat: int, record: Record) -> float:
    """1 for the highest utility, split among those who have it. Alone, 1 for a gain."""
    utilities = record.utilities
    if len(utilities) == 1:
        return float(utilities[0] > 0)
    return 1 / utilities.count(utilities[seat]) if utilities[seat] == max(utilities) else 0.0
