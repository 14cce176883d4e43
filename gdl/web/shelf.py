"""The games on offer. The page names one by its key, and never gives a path."""

from __future__ import annotations

import os
from importlib.resources import files

from gdl.loading import bundled_games, locate, simplest_game

GIVEN = ":file"  # the key of the user's own file


class Shelf:
    def __init__(self, given: str | None = None) -> None:
        self.paths = {name: str(files("gdl.games") / f"{name}.yaml") for name in bundled_games()}
        if given is None:
            self.first = simplest_game()
        else:
            path = locate(given)
            self.first = next((key for key, at in self.paths.items() if at == path), GIVEN)
            self.paths[self.first] = path

    def stamp(self, key: str) -> str:
        """Text that changes whenever the game's file does, even if an editor replaces it."""
        try:
            status = os.stat(self.paths[key])
        except OSError:
            return "missing"
        return f"{status.st_mtime_ns}-{status.st_size}-{status.st_ino}"
