"""The algorithms: which games each one fits, where its forms are, and what `auto` chooses."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name

from gdl.interpreter.machine import Traits
from gdl.search.errors import SearchError
from gdl.search.options import Options
from gdl.search.run import Run, Searcher, is_duel


@dataclass(frozen=True)
class Need:
    """Something that an algorithm asks of a game."""

    wording: str
    holds: Callable[[Traits], bool]


GAME = Need("a game with utilities, not a puzzle", lambda traits: not traits.puzzle)
NO_CHANCE = Need("a game without chance", lambda traits: not traits.has_chance)
DUEL = Need("two players whose utilities sum to zero", is_duel)


@dataclass(frozen=True)
class Algorithm:
    """Each form is the `module:name` of a callable from a `Run` to a `Searcher`.

    They are named rather than imported, so that a question loads only the code that it uses.
    """

    name: str
    needs: tuple[Need, ...]
    reference: str
    native: str | None = None  # searches to the end of the game
    native_to_depth: str | None = None

    def native_form(self, options: Options) -> str | None:
        """The native form that answers these options, if there is one."""
        return self.native if options.depth is None else self.native_to_depth


_PLAIN_DUEL = (GAME, NO_CHANCE, DUEL)
_ALPHABETA = "native.alphabeta:searcher"
_MAXN = "native.maxn:MaxN"  # minimax is its special case, and expectiminimax adds only averages

ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in (
        Algorithm("minimax", _PLAIN_DUEL, "textbook.minimax:MINIMAX", _MAXN),
        Algorithm("negamax", _PLAIN_DUEL, "textbook.minimax:NEGAMAX", _MAXN),
        Algorithm("alphabeta", _PLAIN_DUEL, "textbook.alphabeta:ALPHABETA", _ALPHABETA),
        Algorithm("maxn", (GAME, NO_CHANCE), "textbook.maxn:MAXN", _MAXN),
        Algorithm("expectiminimax", (GAME,), "textbook.maxn:EXPECTIMINIMAX", _MAXN),
    )
}


def algorithm_names() -> list[str]:
    """Every name that `Options.algorithm` takes."""
    return ["auto", *ALGORITHMS]


def choose(traits: Traits, options: Options) -> Algorithm:
    """The algorithm that the options ask for. One that does not fit the game is refused."""
    if options.algorithm == "auto":
        return _best_for(traits)
    if options.algorithm not in ALGORITHMS:
        names = ", ".join(algorithm_names())
        raise SearchError(f"there is no algorithm {options.algorithm!r}; choose from {names}")
    algorithm = ALGORITHMS[options.algorithm]
    for need in algorithm.needs:
        if not need.holds(traits):
            fitting = _best_for(traits).name
            raise SearchError(f"{algorithm.name} needs {need.wording}; use {fitting} for this one")
    return algorithm


def choose_for_cycles(traits: Traits, options: Options) -> Algorithm | None:
    """The algorithm that takes over when a search meets a repeated state, if any does."""
    if options.depth is None and len(traits.players) > 1 and not is_duel(traits):
        raise SearchError(
            "play can repeat a state, and then a game has a value only if it has one player, or "
            "two whose utilities sum to zero; give a depth to get an estimate"
        )
    return ALGORITHMS.get("retrograde") if options.algorithm == "auto" else None


def build(form: str, run: Run) -> Searcher:
    """Load one of an algorithm's forms."""
    searcher: Searcher = resolve_name(f"{__package__}.{form}")(run)
    return searcher


def _best_for(traits: Traits) -> Algorithm:
    if traits.puzzle:
        raise SearchError("this is a puzzle, and the algorithms here need a game with utilities")
    if traits.has_chance:
        return ALGORITHMS["expectiminimax"]
    return ALGORITHMS["alphabeta" if is_duel(traits) else "maxn"]
