"""`gdl match`."""

from typing import Annotated

import typer

from gdl.cli import completion, options
from gdl.cli.question import Form, Update, answer, open_state
from gdl.game import State
from gdl.playing.matches import MAX_MOVES, match
from gdl.playing.standings import Match
from gdl.spreading import joined
from gdl.wording import counted


def command(
    game: options.GameArgument,
    agents: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="AGENT...",
            autocompletion=completion.agents,
            help="Such as random, alphabeta:depth=4 or mcts:time=0.1. Default: auto random.",
        ),
    ] = None,
    games: Annotated[
        int | None,
        typer.Option("--games", "--count", metavar="N", min=1, help="Default: about 100."),
    ] = None,
    opening: Annotated[
        int, typer.Option(metavar="N", min=0, help="Begin each rotation with N random moves.")
    ] = 0,
    max_moves: Annotated[
        int, typer.Option(metavar="N", min=1, help="A game this long is worth 0 to all.")
    ] = MAX_MOVES,
    time: options.MoveTimeOption = None,
    settings: options.SetOption = None,
    moves: options.MovesOption = "",
    position: options.PositionOption = None,
    batch: options.BatchOption = None,
    engine: options.EngineOption = options.Engine.auto,
    threads: options.ThreadsOption = None,
    memory: options.MemoryOption = None,
    seed: options.SeedOption = None,
    cluster: options.ClusterOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Play agents against each other with seats rotated, and say how sure the result is."""

    def play(state: State, update: Update) -> Match:
        return match(
            state,
            agents or ["auto", "random"],
            games,
            seed=seed,
            opening=opening,
            max_moves=max_moves,
            time=time,
            engine=engine.value,
            threads=threads,
            memory=memory,
            cluster=workers,
            progress=lambda so_far: update(f"{counted(so_far.games, 'game')} done"),
        )

    start = open_state(game, settings, position, moves)
    form = Form(Match.to_dict, str)
    with joined(cluster) as workers:
        answer(play, start, form, doing="playing", batch=batch, as_json=as_json)
