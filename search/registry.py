"""The algorithms: which games each one fits, where its forms are, and what `auto` chooses."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name

from gdl.interpreter.machine import Traits
from gdl.search.errors import NoValue, SearchError
from gdl.search.options import Options
from gdl.search.run import Run, Searcher, has_one_value, is_duel


@dataclass(frozen=True)
class Need:
    """Something that an algorithm asks of a game."""

    wording: str
    holds: Callable[[Traits], bool]


GAME = Need("a game with utilities, not a puzzle", lambda traits: not traits.puzzle)
PUZZLE = Need("a puzzle, which has a `goal`", lambda traits: traits.puzzle)
NO_CHANCE = Need("a game without chance", lambda traits: not traits.has_chance)
DUEL = Need("two players whose utilities sum to zero, as with `winner` and `margin`", is_duel)
ONE_VALUE = Need("one player, or two whose utilities sum to zero", has_one_value)


@dataclass(frozen=True)
class Algorithm:
    """Each form is the `module:name` of a callable from a `Run` to a `Searcher`.

    They are named rather than imported, so that a question loads only the code that it uses.
    """

    name: str
    needs: tuple[Need, ...]
    reference: str
    native: str | None = None  # searches to the end of the game
    native_to_depth: str | None = None  # estimates: to a depth, or by simulations

    def native_form(self, options: Options) -> str | None:
        """The native form that answers these options, if there is one."""
        return self.native if options.depth is None else self.native_to_depth


_PLAIN_DUEL = (GAME, NO_CHANCE, DUEL)
_ALPHABETA = "native.scouting:searcher"
_MAXN = "native.maxn:MaxN"  # minimax is its special case, and expectiminimax adds only averages
_MAXN_FORMS = (_MAXN, "native.maxn:TO_DEPTH")
_PVS = "native.pvs:TO_DEPTH"
_PUZZLE_FAMILIES = {  # their forms are functions, which `puzzles.solver` calls
    "best_first": ("astar", "greedy", "ucs", "bfs"),
    "depth_first": ("dfs", "ids", "idastar"),
}

RETROGRADE = Algorithm(
    "retrograde",
    (GAME, ONE_VALUE),
    "textbook.retrograde:RETROGRADE",
    "native.retrograde:searcher",
)
MCTS = Algorithm("mcts", (GAME,), "textbook.mcts:MonteCarlo", *["native.mcts:MonteCarlo"] * 2)

ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in (
        Algorithm("minimax", _PLAIN_DUEL, "textbook.minimax:MINIMAX", *_MAXN_FORMS),
        Algorithm("negamax", _PLAIN_DUEL, "textbook.minimax:NEGAMAX", *_MAXN_FORMS),
        Algorithm("alphabeta", _PLAIN_DUEL, "textbook.alphabeta:ALPHABETA", _ALPHABETA, _PVS),
        Algorithm("maxn", (GAME, NO_CHANCE), "textbook.maxn:MAXN", *_MAXN_FORMS),
        Algorithm("paranoid", (GAME,), "textbook.maxn:PARANOID", "native.pvs:searcher", _PVS),
        RETROGRADE,
        Algorithm("expectiminimax", (GAME,), "textbook.maxn:EXPECTIMINIMAX", _MAXN, _PVS),
        Algorithm("expectimax", (GAME,), "textbook.maxn:EXPECTIMAX", *_MAXN_FORMS),
        MCTS,
        *(
            Algorithm(name, (PUZZLE,), f"textbook.{family}:{name}", f"native.puzzle:{name}")
            for family, names in _PUZZLE_FAMILIES.items()
            for name in names
        ),
    )
}

TRACEABLE = [name for name, each in ALGORITHMS.items() if each not in (MCTS, RETROGRADE)]
"""Those that walk one tree, which an observer can follow."""

INFORMED = ("astar", "greedy", "idastar")
"""Those that use a heuristic."""


def algorithm_names() -> list[str]:
    """Every name that `Options.algorithm` takes."""
    return ["auto", *ALGORITHMS]


def choose(traits: Traits, options: Options) -> Algorithm:
    """The algorithm that the options ask for. One that does not fit the game is refused."""
    _check_kind(traits, options)
    _check_simulations(traits, options)
    if options.algorithm == "auto":
        return MCTS if options.simulations else _best_for(traits)
    if options.algorithm not in ALGORITHMS:
        names = ", ".join(algorithm_names())
        raise SearchError(f"there is no algorithm {options.algorithm!r}; choose from {names}")
    algorithm = ALGORITHMS[options.algorithm]
    if algorithm is RETROGRADE and options.depth is not None:
        raise SearchError("retrograde solves a game to its end; leave out the depth, or use auto")
    for need in algorithm.needs:
        if not need.holds(traits):
            fitting = _best_for(traits).name
            raise SearchError(f"{algorithm.name} needs {need.wording}; use {fitting} for this one")
    return algorithm


def _check_kind(traits: Traits, options: Options) -> None:
    if traits.puzzle and traits.has_chance:
        raise SearchError(
            "a puzzle with chance has no one line to its goal; write it as a game of one player, "
            "with `terminal` and `utility` in place of `goal`, and use expectiminimax"
        )
    for name in () if traits.puzzle else ("heuristic", "weight", "tree_search"):
        if getattr(options, name) is not getattr(Options, name):
            raise SearchError(f"{name} is for puzzles, and this is a game; leave it out")


def _check_simulations(traits: Traits, options: Options) -> None:
    if options.simulations and (options.algorithm not in ("auto", "mcts") or traits.puzzle):
        raise SearchError("simulations are for mcts, on a game; leave them out")
    if options.simulations or options.algorithm == "mcts":
        if options.depth is not None:
            raise SearchError("mcts has no depth; give it a time or a number of simulations")
        if options.shortest:
            raise SearchError("mcts need not find the shortest win; leave out shortest")
    if options.shortest and options.algorithm == "expectimax":
        raise SearchError("random moves give a game no fixed length; leave out shortest")


def choose_to_estimate(traits: Traits, options: Options, algorithm: Algorithm) -> Algorithm | None:
    """The algorithm that finds a good move where `algorithm` has no time for a proof."""
    by_depth = traits.features or options.shortest or options.depth is not None
    if options.algorithm == "auto" and not by_depth:
        return MCTS
    return algorithm if algorithm.native_to_depth else None


def choose_for_cycles(traits: Traits, options: Options) -> Algorithm | None:
    """The algorithm that takes over when a search meets a repeated state, if any does."""
    if options.depth is None and not has_one_value(traits):
        raise NoValue(
            "play can repeat a state, and then a game has a value only if it has one player, or "
            "two whose utilities sum to zero, as with `winner` and `margin`; "
            "give a depth (--depth) to get an estimate"
        )
    return RETROGRADE if options.algorithm == "auto" and options.depth is None else None


def build(form: str, run: Run) -> Searcher:
    """Load one of an algorithm's forms."""
    searcher: Searcher = resolve_name(f"{__package__}.{form}")(run)
    return searcher


def _best_for(traits: Traits) -> Algorithm:
    if traits.puzzle:
        return ALGORITHMS["astar" if traits.heuristics else "bfs" if traits.even_costs else "ucs"]
    if traits.has_chance:
        return ALGORITHMS["expectiminimax"]
    return ALGORITHMS["alphabeta" if is_duel(traits) else "maxn"]
