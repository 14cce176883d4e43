"""Players that are programs, and how they are named: `random`, `alphabeta:depth=4`."""

from __future__ import annotations

import random
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from typing import Any, NamedTuple

from gdl.game import Game, State
from gdl.results import Result
from gdl.search import SearchError, algorithm_names
from gdl.search.run import has_one_value
from gdl.solving import Progress, Solver
from gdl.wording import Number

SECONDS = 1.0  # for each move of an agent that is given no limit
PUZZLE_SECONDS = 30.0  # for a whole plan
_MOST_DOUBLINGS = 10
_LIMITS = ("depth", "time", "simulations")
_SETTINGS: dict[str, type] = {
    **dict.fromkeys(("depth", "simulations", "dynamic", "threads"), int),
    **dict.fromkeys(("time", "weight"), float),
    **dict.fromkeys(("quiescence", "textbook", "shortest", "tree_search"), bool),
    **dict.fromkeys(("heuristic", "table", "engine"), str),
}
_KINDS = {int: "a whole number", float: "a number", bool: "true or false", str: "a name"}


def parse_agent(text: str) -> tuple[str, dict[str, Any]]:
    """The algorithm and the settings in text such as `mcts:time=0.1,threads=1`."""
    name, _, rest = (part.strip() for part in text.partition(":"))
    name, names = name.lower(), ["random", *algorithm_names()]
    if name not in names:
        near = get_close_matches(name, names, 1)
        mend = f"did you mean {near[0]}?" if near else f"choose from {', '.join(names)}"
        raise SearchError(f"there is no agent {name!r}; {mend}")
    settings: dict[str, Any] = {}
    for setting in filter(None, rest.split(",")):
        key, _, value = (part.strip() for part in setting.partition("="))
        key = key.replace("-", "_")
        if name == "random" or key not in _SETTINGS:
            known = "it has none" if name == "random" else f"choose from {', '.join(_SETTINGS)}"
            raise SearchError(f"{name} has no setting {key!r}; {known}")
        kind = _SETTINGS[key]
        try:
            settings[key] = {"true": True, "false": False}[value] if kind is bool else kind(value)
        except (KeyError, ValueError):
            raise SearchError(f"in {text!r}, {key} must be {_KINDS[kind]}") from None
    if settings.get("depth") == 0:
        raise SearchError(f"in {text!r}, depth must be 1 or more, to see any move")
    return name, settings


class Choice(NamedTuple):
    """`move` is `None` only in a puzzle to which no solution was found."""

    move: str | None
    result: Result | None = None  # the search behind it, if there was one


@dataclass(frozen=True)
class _Promise:
    """A win that has been proven, and is to be carried through."""

    before: State
    after: State
    value: Number
    plies: int | None

    def leads_to(self, state: State) -> bool:
        played, history = self.after.history, state.history
        if history[: len(played)] != played:
            return False
        reached = self.after
        for label in history[len(played) :]:
            if label not in reached.legal:
                return False
            reached = reached.play([label])
        return reached == state


class Agent:
    """Chooses moves for any seats of one game. Keep it for a whole game: it remembers its proofs.

    Once it has proven a win it plays only moves that are proven to win, and to bring the end
    nearer where the game can loop, even if it must think past its limit to find one. `defaults`
    are options of `gdl.solve` for whatever `spec` leaves open.
    """

    def __init__(
        self, game: Game, spec: str = "auto", seed: int | None = None, **defaults: Any
    ) -> None:
        self.game, self.spec = game, spec
        self._traits = game.machine.traits
        self._name, settings = parse_agent(spec)
        self._random = random.Random(seed)
        defaults = {key: value for key, value in defaults.items() if value is not None}
        if any(limit in settings for limit in _LIMITS):
            defaults = {key: value for key, value in defaults.items() if key not in _LIMITS}
        self._options: dict[str, Any] = defaults | settings | {"algorithm": self._name}
        if not any(limit in self._options for limit in _LIMITS):
            self._options["time"] = PUZZLE_SECONDS if self._traits.puzzle else SECONDS
        if settings.get("textbook") and "engine" not in settings:
            self._options["engine"] = "reference"
        self._options["seed"] = self._random.getrandbits(31)
        self._promises: dict[str, list[_Promise]] = {}
        self._plan: dict[State, str] = {}
        self._finisher = lru_cache(maxsize=1)(self._widened)
        self._prover: Solver | None = None  # whichever proved the last win, and has its table
        self._solver = None if self._name == "random" else Solver(game, **self._options)

    @property
    def is_timed(self) -> bool:
        return self._solver is not None and "time" in self._options

    def choose(self, state: State, progress: Progress | None = None) -> Choice:
        """A move for the player whose turn it is. `progress` is as in `gdl.solve`."""
        if state.terminal or state.chance:
            raise SearchError("no player is to move")
        if not state.legal:
            return Choice(None)
        if self._solver is None:
            return Choice(self._random.choice(state.legal))
        if self._traits.puzzle:
            return self._follow_plan(self._solver, state, progress)
        result = self._think(self._solver, state, progress)
        return Choice(result.best_move or state.legal[0], result)

    def _follow_plan(self, solver: Solver, state: State, progress: Progress | None) -> Choice:
        """Plans are kept, since a search that is not optimal may undo its last move each time."""
        if state in self._plan:
            return Choice(self._plan[state])
        result = solver.solve(state, progress)
        self._plan = {}
        for move in result.line:
            self._plan[state] = move
            state = state.play([move])
        return Choice(result.best_move, result)

    def _think(self, solver: Solver, state: State, progress: Progress | None) -> Result:
        mover = str(state.mover)
        promises = self._promises.setdefault(mover, [])
        while promises and not promises[-1].leads_to(state):  # moves were taken back
            promises.pop()
        if promises:
            result = self._carry_through(state, promises, progress)
        else:
            self._prover, result = solver, solver.solve(state, progress)
        if self._is_decided(result) and result.plies is None and self._measures():
            finisher = self._finisher(0, True)  # to win soon, or to lose late
            timed = finisher.solve(state, progress)
            if timed.proven and timed.plies and timed.best_move:
                self._prover, result = finisher, timed
        if result.best_move and result.value and self._is_won(result):
            after = state.play([result.best_move])
            promises.append(_Promise(state, after, result.value[mover], result.plies))
        return result

    def _carry_through(
        self, state: State, promises: list[_Promise], progress: Progress | None
    ) -> Result:
        """Search ever longer, until a move is found that keeps the last promise."""
        last, mover = promises[-1], str(state.mover)
        looped = not self._traits.has_chance and any(p.before == state for p in promises)
        needs_length = looped or last.plies is not None

        def is_kept(result: Result) -> bool:
            if not (result.proven and result.value and result.best_move):
                return False
            if not needs_length or result.value[mover] != last.value:
                return True
            return result.plies is not None and (last.plies is None or result.plies < last.plies)

        assert self._prover is not None
        best = self._prover.solve(state, progress)
        for doublings in range(_MOST_DOUBLINGS + 1):
            if is_kept(best):
                break
            finisher = self._finisher(doublings, needs_length)
            result = finisher.solve(state, progress)
            if result.proven or not best.proven:
                self._prover, best = finisher, result
        return best

    def _widened(self, doublings: int, shortest: bool) -> Solver:
        """A solver like its own, with a wider limit."""
        options: dict[str, Any] = self._options | {"shortest": shortest}
        if shortest and not self._measures():
            options = {"time": SECONDS} | options | {"algorithm": "auto", "simulations": None}
        for limit in ("time", "simulations"):
            if options.get(limit):
                options[limit] *= 2**doublings
        if options.get("depth"):
            options["depth"] += doublings
        return Solver(self.game, **options)

    def _measures(self) -> bool:
        """Whether its own algorithm can tell the length of a win."""
        sampled = self._name == "mcts" or "simulations" in self._options
        return not (sampled or self._traits.has_chance)

    def _is_decided(self, result: Result) -> bool:
        """Whether best play is proven to end the game, rather than to be worth 0 like a loop."""
        sound = has_one_value(self._traits) and self._name != "expectimax"
        return sound and result.proven and any((result.value or {}).values())

    def _is_won(self, result: Result) -> bool:
        if not self._is_decided(result) or not result.value:
            return False
        mover = str(result.mover)
        value, most = result.value[mover], self._traits.bounds[self.game.players.index(mover)][1]
        return value > 0 and (value == most or not self._traits.has_chance)


def roll(state: State, seed: int) -> str:
    """An outcome of chance. The seed and the move's number decide, so undo changes no die."""
    odds = state.probabilities or {}
    dice = random.Random(f"{seed} {len(state.history)}")
    return dice.choices(list(odds), [float(p) for p in odds.values()])[0]
