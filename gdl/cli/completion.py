"""What the shell offers for an argument. Offering nothing leaves it to complete a file's name."""

import os
from contextlib import suppress


def games(incomplete: str) -> list[str]:
    """Bundled games, beside the game files and folders here. Paths are the shell's to complete."""
    from gdl.library import SUFFIXES, bundled_games

    names = [name for name in bundled_games() if name.startswith(incomplete)]
    with suppress(OSError):
        for entry in os.scandir() if names else ():
            if not entry.name.startswith(".") and entry.name.isprintable():
                if entry.is_dir():
                    names.append(f"{entry.name}/")
                elif entry.name.lower().endswith(SUFFIXES):
                    names.append(entry.name)
    return sorted(names)


def algorithms() -> list[str]:
    from gdl.search import algorithm_names

    return algorithm_names()


def agents() -> list[str]:
    return ["random", *algorithms()]


def seats() -> list[str]:
    return ["human", *agents()]
