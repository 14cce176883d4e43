"""A number for each label, and a bound on the length of a game."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

from gdl.exporting.unfolding import Branching, Endless, TooLarge, unfold
from gdl.game import Game
from gdl.interpreter.errors import RuleError
from gdl.interpreter.machine import CHANCE
from gdl.lang import limits
from gdl.lang.diagnostics import GameError
from gdl.openspiel.labels import MOST_LABELS, TooMany, possible_labels

# How far to go in the hope of seeing a whole game. Changing these renumbers actions.
_MOST_MOVES = 20_000
_MOST_CELLS = 50_000  # in all the states together
_FEWEST_CELLS = 9  # that a state counts as


class Numbering:
    def __init__(self, labels: list[str]) -> None:
        self.labels = labels
        self.numbers = {label: number for number, label in enumerate(labels)}


@dataclass(frozen=True)
class Survey:
    moves: Numbering
    outcomes: Numbering
    longest: int | None  # if the game was small enough to tell


@lru_cache(maxsize=16)
def survey(game: Game) -> Survey:
    """Of a small game, only the labels that occur are numbered."""
    rules = game.description.rules
    try:
        if "tree" in game.description.places:
            raise TooMany
        possible = [possible_labels(rules, each) for each in (rules.actions, rules.events)]
    except TooMany:
        possible = []
    cells = max(_FEWEST_CELLS, len(rules.board.cell.values) if rules.board else 0)
    if possible:
        root = _unfolded(game, _MOST_CELLS // cells, _MOST_MOVES)
    else:
        root = _unfolded(game, limits.TABLE_ENTRIES, limits.TABLE_ENTRIES)
    if root is None and not possible:
        raise GameError(
            f"this game's moves may have more than {MOST_LABELS:,} labels, which is too many to "
            "number. Split a move that chooses many things at once into several moves."
        )
    if root is None:
        return Survey(Numbering(possible[0]), Numbering(possible[1]), None)
    seen = _labels_below(root)
    moves, outcomes = (
        Numbering([label for label in order if label in occurring])
        for order, occurring in zip(possible or seen, seen, strict=True)
    )
    return Survey(moves, outcomes, root.height)


def _unfolded(game: Game, most_states: int, most_moves: int) -> Branching | None:
    def tick(states: int, moves: int) -> None:
        if states > most_states or moves > most_moves:
            raise TooLarge

    try:
        return unfold(game.initial, float("inf"), tick)
    except (TooLarge, Endless, RuleError):
        return None


def _labels_below(root: Branching) -> list[dict[str, None]]:
    """Those of the players and those of chance, in the order met."""
    labels: list[dict[str, None]] = [{}, {}]
    states, seen = [root], {root}
    for state in states:
        labels[state.turn == CHANCE] |= dict.fromkeys(state.labels)
        fresh = [child for child in dict.fromkeys(state.children) if child not in seen]
        seen.update(fresh)
        states += fresh
    return labels
