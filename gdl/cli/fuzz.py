"""`gdl fuzz`."""

import re
from functools import partial
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from gdl.cli import AT_FAULT, options
from gdl.cli.check import show_report

_END = r"\s*([-+]?\d{1,18}|true|false)\s*"
_TRUTHS = {"false": 0, "true": 1}


def command(
    game: options.GameArgument,
    settings: options.SetOption = None,
    moves: options.MovesOption = "",
    position: options.PositionOption = None,
    vary: Annotated[
        list[str] | None,
        typer.Option("--vary", metavar="NAME=LO..HI", help="Draw a parameter too. Repeatable."),
    ] = None,
    examples: Annotated[
        int | None,
        typer.Option(
            "--examples",
            metavar="N",
            min=1,
            help="Play this many games. By default 100, or about 10 seconds' worth.",
        ),
    ] = None,
    time: options.TimeOption = None,
    threads: options.ThreadsOption = None,
    memory: options.MemoryOption = None,
    seed: options.SeedOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Have Hypothesis play a game, and shrink what goes wrong to the fewest moves."""
    params, ranges = options.parse_settings(settings), dict(map(_parse_range, vary or ()))
    if ranges and (moves or position):
        message = "a position or a line of play belongs to one setting; choose that with --set"
        raise typer.BadParameter(message, param_hint="--vary")

    from hypothesis.configuration import set_hypothesis_home_dir

    from gdl.checking.fuzzer import fuzz

    run = partial(fuzz, vary=ranges, examples=examples, time=time, memory=memory, seed=seed)
    with TemporaryDirectory() as scratch:  # or Hypothesis leaves a folder among the user's files
        set_hypothesis_home_dir(scratch)
        try:
            ok = show_report(run, "fuzzing", game, params, position, moves, as_json)
        finally:
            set_hypothesis_home_dir(None)
    if not ok:
        raise typer.Exit(AT_FAULT)


def _parse_range(text: str) -> tuple[str, range]:
    match = re.fullmatch(rf"([^=]+)={_END}\.\.{_END}", text, re.IGNORECASE)
    if match is None:
        raise typer.BadParameter(
            f"{text!r} is not NAME=LO..HI, like rows=1..6", param_hint="--vary"
        )
    low, high = (int(_TRUTHS.get(end.lower(), end)) for end in match.groups()[1:])
    return match[1].strip(), range(low, high + 1)
