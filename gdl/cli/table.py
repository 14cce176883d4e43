"""`gdl table build` and `gdl table export`."""

from pathlib import Path
from typing import Annotated

import typer

from gdl.cli import options
from gdl.cli.output import progress_line, say, say_json
from gdl.cli.question import open_state
from gdl.saving import check_writable
from gdl.wording import counted

command = typer.Typer(no_args_is_help=True, help="Store an opening book or an endgame table.")


@command.command()
def build(
    game: options.GameArgument,
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="FILE", help="By default GAME.table, here."),
    ] = None,
    settings: options.SetOption = None,
    moves: options.MovesOption = "",
    position: options.PositionOption = None,
    depth: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, help="An opening book: the states within N moves."),
    ] = None,
    lookahead: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Estimate each from N moves ahead.")
    ] = None,
    time: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Estimate each in this time.")
    ] = None,
    shortest: Annotated[
        bool, typer.Option("--shortest", help="Give a book the quickest wins, and their lengths.")
    ] = False,
    engine: options.EngineOption = options.Engine.auto,
    threads: options.ThreadsOption = None,
    memory: options.MemoryOption = None,
    checkpoint: options.CheckpointOption = None,
    cluster: options.ClusterOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Solve and store all that can follow a position, or with --depth an opening book."""
    from gdl.tables import building, file

    start = open_state(game, settings, position, moves)
    path = f"{Path(game).stem}.table" if output is None else output
    check_writable(path, file.MAGIC, "a table")  # before the work, not after it
    if checkpoint is not None and Path(checkpoint).resolve() == Path(path).resolve():
        raise typer.BadParameter(
            "the table goes there; give another path", param_hint="--checkpoint"
        )
    with progress_line("building") as update:
        table = building.build_table(
            start,
            depth=depth,
            lookahead=lookahead,
            time=time,
            shortest=shortest,
            engine=engine.value,
            threads=threads,
            memory=memory,
            checkpoint=checkpoint,
            cluster=cluster,
            progress=lambda count: update(counted(count, "state")),
        )
        table.save(path)
    if as_json:
        say_json({"file": path} | table.to_dict())
    else:
        say(f"{table}\nWritten to {path}")


@command.command()
def export(
    table: Annotated[str, typer.Argument(metavar="FILE", help="A file from `gdl table build`.")],
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="FILE", help="By default standard output."),
    ] = None,
) -> None:
    """Write a table's policy as JSON Lines: a state and its best move on each."""
    from gdl.tables.table import load_table

    loaded = load_table(table)
    if output is None or output == "-":
        for row in loaded.policy():
            say_json(row)
    else:
        with progress_line("exporting"):
            loaded.export(output)
