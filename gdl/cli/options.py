"""The arguments and options that commands share."""

import re
from enum import StrEnum
from typing import Annotated

import typer

from gdl.cli import completion

_UNITS = {"": 1, "k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40}


class Engine(StrEnum):
    auto = "auto"
    reference = "reference"
    native = "native"


def parse_size(text: str) -> int:
    """Bytes, from text such as `512M`, `2GB` or `1.5 GiB`."""
    match = re.fullmatch(r"(\d{1,18}(?:\.\d*)?|\.\d+)\s*([kmgt]?)(?:i?b)?", text.strip().lower())
    if match is None or (size := int(float(match[1]) * _UNITS[match[2]])) < 1:
        raise typer.BadParameter(f"{text!r} is not a size; write it like 512M or 2G")
    return size


def parse_settings(settings: list[str] | None) -> dict[str, int | bool]:
    """Parameters, from each `NAME=VALUE` given to `--set`."""
    from gdl.lang.files import normalize  # late, since completion needs no parser

    params: dict[str, int | bool] = {}
    for setting in settings or ():
        name, _, value = (part.strip() for part in normalize(setting).partition("="))
        if name and value.lower() in ("true", "false"):
            params[name] = value.lower() == "true"
        elif name and re.fullmatch(r"[-+]?\d{1,100}", value):
            params[name] = int(value)
        else:
            message = f"{setting!r} is not NAME=VALUE with a whole number, true or false"
            raise typer.BadParameter(message, param_hint="--set")
    return params


GameArgument = Annotated[
    str,
    typer.Argument(
        metavar="GAME",
        help="A YAML or efg file, or the name of a bundled game.",
        autocompletion=completion.games,
    ),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Override a parameter. Repeatable."),
]
MovesOption = Annotated[
    str,
    typer.Option("--moves", metavar="MOVES", help='Play these first: "b2 a1", b2,a1 or 4453.'),
]
PositionOption = Annotated[
    str | None,
    typer.Option("--position", metavar="FILE", help="Start from this position (- for stdin)."),
]
BatchOption = Annotated[
    str | None,
    typer.Option(
        "--batch", metavar="FILE", help="A move list a line (- for stdin); a JSON result a line."
    ),
]
EngineOption = Annotated[
    Engine, typer.Option("--engine", help="Python (reference) or machine code (native).")
]
ThreadsOption = Annotated[
    int | None, typer.Option("--threads", metavar="N", min=1, help="Use at most this many threads.")
]
MemoryOption = Annotated[
    int | None,
    typer.Option("--memory", metavar="SIZE", parser=parse_size, help="For tables: 512M, 2G, ..."),
]
SeedOption = Annotated[
    int | None, typer.Option("--seed", metavar="N", help="Make random choices repeatable.")
]
TimeOption = Annotated[
    float | None,
    typer.Option("--time", metavar="SECONDS", help="Stop then, and print what is known."),
]
CheckpointOption = Annotated[
    str | None,
    typer.Option("--checkpoint", metavar="FILE", help="Record the work here, and go on from it."),
]
ClusterOption = Annotated[
    str | None,
    typer.Option("--cluster", metavar="WHERE", help="Dask workers: local, local:4 or tcp://..."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]
MoveTimeOption = Annotated[
    float | None,
    typer.Option(
        "--time", metavar="SECONDS", help="A move, for agents without a limit of their own."
    ),
]
DepthOption = Annotated[
    int | None,
    typer.Option("--depth", metavar="N", min=0, help="Look this many players' moves ahead."),
]
TableOption = Annotated[
    str | None, typer.Option("--table", metavar="FILE", help="Use this book or endgame table.")
]
HeuristicOption = Annotated[
    str | None,
    typer.Option("--heuristic", metavar="NAME", help="A puzzle's estimate. Default: its first."),
]
WeightOption = Annotated[
    float | None,
    typer.Option("--weight", metavar="W", help="A* orders by (1-W)*g + W*h; 0.5 is plain."),
]
TreeSearchOption = Annotated[
    bool, typer.Option("--tree-search", help="In a puzzle, remember no states.")
]
