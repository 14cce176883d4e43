"""`gdl tune`."""

from collections.abc import Iterator
from typing import Annotated

import typer

from gdl.cli import AT_FAULT, options
from gdl.cli.output import complain
from gdl.cli.question import Form, Update, answer, batch_lines, open_state, read_input
from gdl.game import State
from gdl.moves import MoveError
from gdl.tuning import GAMES, TEST_GAMES, Tuning, tune


def command(
    game: options.GameArgument,
    settings: options.SetOption = None,
    moves: options.MovesOption = "",
    position: options.PositionOption = None,
    games: Annotated[
        int, typer.Option(metavar="N", min=1, help="Learn from this many games of self-play.")
    ] = GAMES,
    solved: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Or solve these positions, a move list a line."),
    ] = None,
    test_games: Annotated[
        int, typer.Option(metavar="N", min=1, help="Test against the old weights in this many.")
    ] = TEST_GAMES,
    depth: Annotated[
        int, typer.Option(metavar="N", min=1, help="Players look this many moves ahead.")
    ] = 1,
    seed: options.SeedOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Learn the evaluation's weights, and test them against the old ones."""
    start = open_state(game, settings, position, moves)
    positions = None if solved is None else list(_states(start, solved))

    def learn(state: State, update: Update) -> Tuning:
        return tune(
            state,
            games=games,
            positions=positions,
            test_games=test_games,
            depth=depth,
            seed=seed,
            progress=lambda done: update(f"{done:,} {'games' if positions is None else 'done'}"),
        )

    answer(learn, start, Form(Tuning.to_dict, str), doing="tuning", batch=None, as_json=as_json)


def _states(start: State, path: str) -> Iterator[State]:
    for number, moves in batch_lines(read_input(path)):
        try:
            yield start.play(moves)
        except MoveError as error:
            complain(f"{path}:{number}: error: {error}")
            raise typer.Exit(AT_FAULT) from None
