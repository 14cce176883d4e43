"""`gdl check`."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Annotated

import typer

from gdl.checking.checker import check
from gdl.checking.reports import Report
from gdl.cli import AT_FAULT, completion, options
from gdl.cli.output import progress_line, say, say_json
from gdl.cli.question import state_in
from gdl.game import State
from gdl.lang.description import Params
from gdl.lang.diagnostics import GameError
from gdl.loading import load_with
from gdl.results import Interrupted


def command(
    games: Annotated[
        list[str],
        typer.Argument(
            metavar="GAME...", help="Game files, or bundled games.", autocompletion=completion.games
        ),
    ],
    settings: options.SetOption = None,
    moves: options.MovesOption = "",
    position: options.PositionOption = None,
    max_states: Annotated[
        int | None,
        typer.Option(
            "--max-states",
            metavar="N",
            min=1,
            help="Look at this many states breadth first. By default, a few seconds' worth.",
        ),
    ] = None,
    time: options.TimeOption = None,
    engine: options.EngineOption = options.Engine.auto,
    threads: options.ThreadsOption = None,
    memory: options.MemoryOption = None,
    seed: options.SeedOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Find what is wrong with a game, and tell what kind of game it is."""
    if engine == options.Engine.reference:
        message = "check explores in machine code; the reference engine confirms each finding"
        raise typer.BadParameter(message, param_hint="--engine")
    params = options.parse_settings(settings)
    run = partial(check, max_states=max_states, time=time, memory=memory, seed=seed or 0)
    verdicts = [
        show_report(run, "checking", game, params, position, moves, as_json) for game in games
    ]
    if not all(verdicts):
        raise typer.Exit(AT_FAULT)


def show_report(
    make: Callable[..., Report],
    doing: str,
    name: str,
    params: Params,
    position: str | None,
    moves: str,
    as_json: bool,
) -> bool:
    """Print a report or, after Ctrl-C, as much of it as there is. Tells whether all is well."""

    def show(report: Report) -> None:
        report = replace(report, game=name, position=position)
        if as_json:
            say_json(report.to_dict())
        else:
            say(str(report))

    start = _start(name, params, position, moves) if position or moves else None
    try:
        with progress_line(f"{doing} {name}") as update:
            report = make(start or name, params=None if start else params, progress=update)
    except Interrupted as interrupted:
        show(interrupted.result)
        raise
    show(report)
    return report.ok


def _start(name: str, params: Params, position: str | None, moves: str) -> State | None:
    try:
        game = load_with(name, params)
    except GameError:  # the report will say why
        return None
    return state_in(game, position, moves)
