"""Any game as an OpenSpiel game. Importing this registers them under the name `gdl`.

>>> from gdl.openspiel import wrap
>>> wrap("tic_tac_toe").num_distinct_actions()
9
"""

from __future__ import annotations

import os

try:
    import pyspiel
except ModuleNotFoundError:
    raise ModuleNotFoundError(
        "gdl.openspiel needs OpenSpiel: pip install open_spiel", name="pyspiel"
    ) from None

from gdl.game import Game
from gdl.lang import limits
from gdl.loading import load
from gdl.openspiel.game import SpielGame, game_type, packed

__all__ = ["wrap"]


def wrap(game: Game | str | os.PathLike[str], *, max_length: int | None = None) -> SpielGame:
    """A `pyspiel.Game` for a game, a file or the name of a bundled game.

    Play is cut off after `max_length` moves, those of chance included: by default never in a game
    small enough to measure, and otherwise after 1,000.
    """
    if max_length is not None and max_length < 1:
        raise ValueError("max_length must be at least 1")
    rules = packed(game if isinstance(game, Game) else load(game))
    return SpielGame({"rules": rules, "max_length": max_length or 0})


pyspiel.register_game(game_type("gdl", range(1, limits.PLAYERS + 1), True, False), SpielGame)
