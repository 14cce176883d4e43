"""Finding and loading games."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

import yaml

import gdl.games
from gdl.game import Game
from gdl.lang.description import Params
from gdl.lang.diagnostics import GameError, printable, suggest
from gdl.lang.files import read_text

_OUTLINE = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
SUFFIXES = (".yaml", ".yml", ".efg")


def bundled_games() -> list[str]:
    """The names of the games that come with gdl."""
    return sorted(_bundled_paths())


def simplest_game() -> str:
    """The bundled board game with the shortest rules, for when none is named."""
    texts = {name: read_text(str(path)) for name, path in _bundled_paths().items()}
    on_boards = [
        name for name, text in texts.items() if "\nboard:" in text and "\nutility:" in text
    ]
    return min(on_boards, key=lambda name: len(texts[name]))


def load(name_or_path: str | os.PathLike[str], /, **params: int | bool) -> Game:
    """Read a game from a file, or by the name of a bundled one. `params` override the file's."""
    return load_with(name_or_path, params)


def loads(text: str, /, **params: int | bool) -> Game:
    """Read a game from its text. `params` override the text's."""
    return Game(text, "<text>", params)


def load_bundled(name: str) -> Game:
    return load(_bundled_paths()[name])


def summary(name: str) -> dict[str, Any]:
    """What a bundled game is. It comes from the file's outline, as loading them all is slow."""
    keys = yaml.load(read_text(str(_bundled_paths()[name])), _OUTLINE)
    params = {param: json.loads(value) for param, value in keys.get("params", {}).items()}
    players = keys.get("players", "1")
    if isinstance(players, str):
        players = [f"p{seat + 1}" for seat in range(int(params.get(players, players)))]
    chance = load_bundled(name).machine.traits.has_chance if "tree" in keys else "chance" in keys
    return {
        "name": name,
        "title": keys["name"],
        "about": keys["about"].strip(),
        "players": players,
        "puzzle": "goal" in keys,
        "chance": chance,
        "params": params,
    }


def load_with(name_or_path: str | os.PathLike[str], params: Params, native: bool = False) -> Game:
    path = locate(name_or_path)
    return Game(read_text(path), path, params, native)


def locate(name_or_path: str | os.PathLike[str]) -> str:
    """The path of a game's file. A file of the user's hides a bundled game of the same name."""
    name = os.fspath(name_or_path)
    if os.path.exists(name) and not os.path.isdir(name):
        return name
    bundled = _bundled_paths()
    if name in bundled:
        return str(bundled[name])
    for suffix in SUFFIXES:
        if os.path.isfile(name + suffix):
            return name + suffix
    if os.path.isdir(name):
        raise GameError(printable(f"`{name}` is a folder. Give the game's file."))
    path = Path(name)
    nearby = [str(path.parent / other) for other in _game_files(path.parent)]
    advice = suggest(name, nearby) or suggest(path.stem, bundled, "`gdl list` shows the games.")
    raise GameError(printable(f"there is no file or bundled game `{name}`. {advice}"))


def _game_files(folder: str | Path) -> list[str]:
    try:
        return [name for name in os.listdir(folder) if name.endswith(SUFFIXES)]
    except (OSError, ValueError):
        return []


def _bundled_paths() -> dict[str, Path]:
    folders = gdl.games.__path__
    return {Path(name).stem: Path(at, name) for at in folders for name in _game_files(at)}
