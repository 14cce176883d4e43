"""Write a game's rules in YAML; check, play and solve them at native speed.

>>> import gdl
>>> gdl.solve(gdl.load("tic_tac_toe"), moves="b2 b3").value
{'x': 1, 'o': -1}
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

__all__ = [
    "CheckReport",
    "Finding",
    "Game",
    "GameError",
    "Interrupted",
    "Match",
    "MoveError",
    "Playouts",
    "Result",
    "RuleError",
    "SearchError",
    "State",
    "Table",
    "Trace",
    "Tuning",
    "build_table",
    "bundled_games",
    "check",
    "explain",
    "load",
    "load_table",
    "loads",
    "match",
    "perft",
    "playout",
    "solve",
    "tune",
]

# Each name is imported when first used, so that `import gdl` costs nothing.
if TYPE_CHECKING:
    from gdl.checking.checker import check
    from gdl.checking.findings import Finding
    from gdl.checking.reports import CheckReport
    from gdl.counting import Playouts, perft, playout
    from gdl.explaining.trace import Trace
    from gdl.explaining.tracing import explain
    from gdl.game import Game, State
    from gdl.interpreter.errors import RuleError
    from gdl.lang.diagnostics import GameError
    from gdl.loading import bundled_games, load, loads
    from gdl.moves import MoveError
    from gdl.playing.matches import match
    from gdl.playing.standings import Match
    from gdl.results import Interrupted, Result
    from gdl.search.errors import SearchError
    from gdl.solving import solve
    from gdl.tables.building import build_table
    from gdl.tables.table import Table, load_table
    from gdl.tuning import Tuning, tune
else:
    _HOMES = {
        "checking.checker": ("check",),
        "checking.findings": ("Finding",),
        "checking.reports": ("CheckReport",),
        "counting": ("Playouts", "perft", "playout"),
        "explaining.trace": ("Trace",),
        "explaining.tracing": ("explain",),
        "game": ("Game", "State"),
        "interpreter.errors": ("RuleError",),
        "lang.diagnostics": ("GameError",),
        "loading": ("bundled_games", "load", "loads"),
        "moves": ("MoveError",),
        "playing.matches": ("match",),
        "playing.standings": ("Match",),
        "results": ("Interrupted", "Result"),
        "search.errors": ("SearchError",),
        "solving": ("solve",),
        "tuning": ("Tuning", "tune"),
        "tables.building": ("build_table",),
        "tables.table": ("Table", "load_table"),
    }

    def __getattr__(name):
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"gdl.{module}"), name)
        raise AttributeError(f"module 'gdl' has no attribute {name!r}")

    def __dir__():
        return [*__all__, "__version__"]
