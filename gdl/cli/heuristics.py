"""`gdl heuristics`."""

from typing import Annotated

import typer

from gdl.cli import options
from gdl.cli.question import Form, Update, answer, open_state
from gdl.game import State
from gdl.search.options import Options


def command(
    game: options.GameArgument,
    settings: options.SetOption = None,
    moves: options.MovesOption = "",
    position: options.PositionOption = None,
    relax: Annotated[
        bool, typer.Option("--relax", help="Derive more, by dropping one condition at a time.")
    ] = False,
    max_states: Annotated[
        int, typer.Option(metavar="N", min=1, help="Test at most this many states.")
    ] = 1_000_000,
    time: Annotated[
        float, typer.Option(metavar="SECONDS", help="For each search that counts nodes.")
    ] = 3.0,
    memory: options.MemoryOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Test a puzzle's heuristics against its true costs."""
    from gdl.puzzles.heuristics import (  # NumPy is not for `gdl --help` to wait for
        Assessment,
        assess,
    )

    limits = Options(time=time, memory=memory)

    def ask(state: State, update: Update) -> Assessment:
        return assess(state, limits, most_states=max_states, relax=relax, say=update)

    start, form = open_state(game, settings, position, moves), Form(Assessment.to_dict, str)
    answer(ask, start, form, doing="heuristics", batch=None, as_json=as_json)
