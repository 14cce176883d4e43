"""`gdl new`."""

import json
from enum import StrEnum
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from gdl.cli.output import say
from gdl.lang.diagnostics import GameError, printable
from gdl.wording import shell_text


class Kind(StrEnum):
    board = "board"
    dice = "dice"
    puzzle = "puzzle"
    tree = "tree"


def command(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The file to write: NAME.yaml.")],
    kind: Annotated[
        Kind, typer.Option("--kind", help="A board game, a dice game, a puzzle or a game tree.")
    ] = Kind.board,
) -> None:
    """Write a small commented game to start from. It never overwrites a file."""
    path = Path(name if name.lower().endswith((".yaml", ".yml")) else f"{name}.yaml")
    if path.name.lower() in (".yaml", ".yml"):
        raise typer.BadParameter("give the game a name, as in `gdl new my_game`", param_hint="NAME")
    title = printable(path.stem.replace("_", " "))
    text = files("gdl.starters").joinpath(f"{kind}.yaml").read_text(encoding="utf-8")
    quoted = json.dumps(title[0].upper() + title[1:], ensure_ascii=False)
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text.replace("name: Starter", f"name: {quoted}", 1))
    except FileExistsError:
        raise GameError(
            f"`{path}` exists already, and is left as it is. Choose another name."
        ) from None
    except OSError as error:
        raise GameError(f"cannot write `{path}`: {error.strerror}.") from None
    say(f"Wrote {path}. Edit it, then try:")
    for verb in ("check", "show", "solve"):
        say(f"  gdl {verb} {shell_text(str(path))}")
