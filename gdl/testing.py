"""Hypothesis strategies, for testing properties of a game.

A failure shrinks towards fewer moves, and towards the moves that come first in the rules.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

from hypothesis import strategies as st

from gdl.game import Game, State, starting_state

__all__ = ["move_lists", "states"]

MOST_MOVES = 200
_Draw: TypeAlias = Callable[[st.SearchStrategy[Any]], Any]


def states(start: Game | State, *, max_moves: int = MOST_MOVES) -> st.SearchStrategy[State]:
    """States that legal moves reach from a game's start or from a state, terminal ones included.

    A state's `history` holds its moves. A rule error on the way raises `gdl.RuleError`.
    """
    first = starting_state(start)

    @st.composite
    def reached(draw: st.DrawFn) -> State:
        # A choice to stop before each move lets Hypothesis drop any move; a drawn length would not.
        goes_on = st.integers(0, draw(st.sampled_from((8, 32, 127)))).map(bool)
        for played, state in enumerate(walk(draw, first)):
            if played >= max_moves or state.terminal or not draw(goes_on):
                break
        return state

    return reached()


def move_lists(start: Game | State, *, max_moves: int = MOST_MOVES) -> st.SearchStrategy[list[str]]:
    """Lists of labels that `start.play` accepts."""
    played = len(start.history) if isinstance(start, State) else 0
    return states(start, max_moves=max_moves).map(lambda state: list(state.history[played:]))


def walk(draw: _Draw, state: State) -> Iterator[State]:
    """Each state of one drawn line of play, which may never end."""
    yield state
    while legal := state.legal:
        state = state.play([legal[draw(st.integers(0, len(legal) - 1))]])
        yield state
