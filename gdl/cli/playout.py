"""`gdl playout`."""

from typing import Annotated

import typer

from gdl.cli import options
from gdl.cli.question import Form, Update, answer, open_state
from gdl.counting import Playouts, playout
from gdl.game import State
from gdl.spreading import joined


def command(
    game: options.GameArgument,
    settings: options.SetOption = None,
    moves: options.MovesOption = "",
    position: options.PositionOption = None,
    batch: options.BatchOption = None,
    count: Annotated[int, typer.Option(metavar="N", min=1, help="How many games.")] = 1000,
    time: options.TimeOption = None,
    engine: options.EngineOption = options.Engine.auto,
    threads: options.ThreadsOption = None,
    memory: options.MemoryOption = None,
    seed: options.SeedOption = None,
    cluster: options.ClusterOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Play random games, and report their lengths and their results by seat."""

    def play(state: State, update: Update) -> Playouts:
        def progress(so_far: Playouts) -> None:
            update(f"{so_far.playouts:,} of {count:,}")

        return playout(
            state,
            count,
            engine=engine.value,
            seed=seed,
            time=time,
            cluster=workers,
            progress=progress,
        )

    start = open_state(game, settings, position, moves)
    form = Form(Playouts.to_dict, str)
    with joined(cluster) as workers:
        answer(play, start, form, doing="playing", batch=batch, as_json=as_json)
