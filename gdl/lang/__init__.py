"""From the text of a game file to typed rules."""

from gdl.lang.description import Description, Example
from gdl.lang.diagnostics import Diagnostic, GameError
from gdl.lang.game import parse_game

__all__ = ["Description", "Diagnostic", "Example", "GameError", "parse_game"]
