"""What kind of game this is."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from gdl.wording import counted

LONGEST_GAME = 5_000


@dataclass(frozen=True, kw_only=True)
class Profile:
    """`None` stands for what is not known. Lengths count chance outcomes as moves."""

    players: tuple[str, ...]
    puzzle: bool
    chance: bool
    zero_sum: bool | None
    cycles: bool | None
    states: int  # distinct ones, looked at breadth first
    exhaustive: bool
    stopped_by: str | None  # `states`, `memory`, `time`, `errors`, `depth` or `interrupt`
    depth: int  # the furthest of `states` is this many moves from the start
    terminal_states: int
    dead_ends: int
    random_games: int
    random_states: int
    random_dead_ends: int  # random games that came to one
    random_unfinished: int  # random games given up after `LONGEST_GAME` moves
    mean_branching: float | None
    most_branching: int
    shortest: int | None  # of the games that end; unless `exhaustive`, of those that were seen
    longest: int | None
    unseen_actions: tuple[str, ...]  # never legal in the states looked at
    symmetries: dict[str, bool]  # for each that is declared, whether search can use it

    def lines(self) -> Iterator[str]:
        """The profile, for people."""
        yield f"Kind: {', '.join(self._kind())}"
        states = counted(self.states, "state")
        if self.exhaustive:
            ends = [counted(self.terminal_states, "goal")] if self.puzzle else []
            ends = ends or [f"{self.terminal_states:,} terminal"]
            ends += [counted(self.dead_ends, "dead end")] if self.dead_ends else []
            yield f"Explored: all {states} ({', '.join(ends)})"
        else:
            yield f"Explored: {states} breadth first, to depth {self.depth}{self._random_play()}"
            yield f"Not exhaustive: {_REASONS[self.stopped_by or 'depth']}"
        if self.mean_branching is not None:
            yield f"Branching: mean {self.mean_branching:.1f}, at most {self.most_branching:,}"
        yield f"Length: {self._length()}"
        if self.random_dead_ends:
            yield f"Dead ends: in {counted(self.random_dead_ends, 'random game')}"
        if self.random_unfinished:
            games = counted(self.random_unfinished, "random game")
            yield f"Unfinished: {games}, still going after {LONGEST_GAME:,} moves"
        for usable, remark in _SYMMETRY_REMARKS.items():
            if names := [name for name, proven in self.symmetries.items() if proven == usable]:
                yield f"Symmetry: {', '.join(names)} ({remark})"
        if self.unseen_actions and not self.exhaustive:
            yield f"Not seen: {', '.join(self.unseen_actions)}"

    def _kind(self) -> Iterator[str]:
        yield "puzzle" if self.puzzle else counted(len(self.players), "player")
        yield "chance" if self.chance else "no chance"
        if len(self.players) > 1 and not self.puzzle:
            yield {True: "zero-sum", False: "not zero-sum", None: "zero-sum so far"}[self.zero_sum]
        yield {True: "cycles", False: "no cycles", None: "may have cycles"}[self.cycles]

    def _random_play(self) -> str:
        games, states = counted(self.random_games, "random game"), self.random_states
        return f", then {games} ({counted(states, 'state')})" if self.random_games else ""

    def _length(self) -> str:
        if self.shortest is None:
            if self.puzzle:
                return "there is no solution" if self.exhaustive else "no solution was seen"
            return "play never ends" if self.exhaustive else "no end was seen"
        if self.longest is None or self.longest == self.shortest:
            more = " or more" if self.longest is None else ""
            moves = counted(self.shortest, "move") + more
        else:
            moves = f"{self.shortest:,} to {self.longest:,} moves"
        return moves if self.exhaustive else f"{moves}, in the games seen"


_SYMMETRY_REMARKS = {
    True: "proven from the rules, so search can use it",
    False: "search cannot use it: a rule names a side of the board, or rests on the order of cells",
}
_REASONS = {
    "states": "there are more states; raise --max-states to see them",
    "memory": "the memory is full; raise --memory to see more states",
    "time": "the time ran out; a longer --time sees more states",
    "errors": "play cannot go on past the errors",
    "depth": "only short lines were asked for",
    "interrupt": "interrupted",
}
