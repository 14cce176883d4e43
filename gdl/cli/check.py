"""`gdl check`."""

from collections.abc import Callable
from functools import partial
from typing import Annotated

import typer

from gdl.checking.checker import check
from gdl.checking.reports import Report
from gdl.cli import AT_FAULT, completion, options
from gdl.cli.output import progress_line, say, say_json
from gdl.results import Interrupted


def command(
    games: Annotated[
        list[str],
        typer.Argument(
            metavar="GAME...", help="Game files, or bundled games.", autocompletion=completion.games
        ),
    ],
    settings: options.SetOption = None,
    max_states: Annotated[
        int | None,
        typer.Option(
            "--max-states",
            metavar="N",
            min=1,
            help="Look at this many states breadth first. By default, for a few seconds.",
        ),
    ] = None,
    time: options.TimeOption = None,
    threads: options.ThreadsOption = None,
    memory: options.MemoryOption = None,
    seed: options.SeedOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Find what is wrong with a game, and tell what kind of game it is."""
    params = options.parse_settings(settings)
    run = partial(check, params=params, max_states=max_states, time=time, memory=memory)
    verdicts = [
        show_report(partial(run, game, seed=seed or 0), f"checking {game}", as_json)
        for game in games
    ]
    if not all(verdicts):
        raise typer.Exit(AT_FAULT)


def show_report(make: Callable[..., Report], doing: str, as_json: bool) -> bool:
    """Print a report or, after Ctrl-C, as much of it as there is. Tells whether all is well."""

    def show(report: Report) -> None:
        if as_json:
            say_json(report.to_dict())
        else:
            say(str(report))

    try:
        with progress_line(doing) as update:
            report = make(progress=update)
    except Interrupted as interrupted:
        show(interrupted.result)
        raise
    show(report)
    return report.ok
