"""`gdl perft`."""

from collections.abc import Iterable
from typing import Annotated, Any

import typer

from gdl.cli import options
from gdl.cli.question import Form, Update, answer, open_state
from gdl.counting import perft_in_detail
from gdl.game import State
from gdl.search import Perft
from gdl.spreading import joined
from gdl.wording import table_lines


def command(
    game: options.GameArgument,
    depth: Annotated[int, typer.Argument(metavar="DEPTH", min=0, help="How many moves ahead.")],
    settings: options.SetOption = None,
    moves: options.MovesOption = "",
    position: options.PositionOption = None,
    batch: options.BatchOption = None,
    divide: Annotated[
        bool, typer.Option("--divide", help="Also split the last count by first move.")
    ] = False,
    engine: options.EngineOption = options.Engine.auto,
    threads: options.ThreadsOption = None,
    memory: options.MemoryOption = None,
    seed: options.SeedOption = None,
    cluster: options.ClusterOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Count the lines of play of each length, to compare rules with another program's."""

    def count(state: State, update: Update) -> Perft:
        return perft_in_detail(state, depth, engine.value, workers)

    def data(found: Perft) -> dict[str, Any]:
        counts = {"counts": found.counts, "engine": found.engine, "seconds": found.seconds}
        return counts | ({"divide": found.divide} if divide else {})

    def text(found: Perft) -> str:
        tables = [_table("depth", enumerate(found.counts, start=1))]
        return "\n\n".join(tables + ([_table("move", found.divide.items())] if divide else []))

    start = open_state(game, settings, position, moves)
    with joined(cluster) as workers:
        answer(count, start, Form(data, text), doing="counting", batch=batch, as_json=as_json)


def _table(heading: str, counts: Iterable[tuple[object, int]]) -> str:
    rows = [(heading, "count"), *((str(key), str(count)) for key, count in counts)]
    return "\n".join(table_lines(rows, right={1}))
