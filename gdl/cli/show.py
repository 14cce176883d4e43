"""`gdl show`."""

from enum import StrEnum
from typing import Annotated, Any

import typer

from gdl.cli import options
from gdl.cli.question import Form, Update, answer, open_state
from gdl.game import State
from gdl.wording import json_values


class Picture(StrEnum):
    board = "board"
    position = "position"
    svg = "svg"


def command(
    game: options.GameArgument,
    settings: options.SetOption = None,
    moves: options.MovesOption = "",
    position: options.PositionOption = None,
    batch: options.BatchOption = None,
    picture: Annotated[
        Picture, typer.Option("--as", help="A drawing, text for --position, or an SVG picture.")
    ] = Picture.board,
    engine: options.EngineOption = options.Engine.auto,
    threads: options.ThreadsOption = None,
    memory: options.MemoryOption = None,
    seed: options.SeedOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Draw a state and list its legal moves."""
    start = open_state(game, settings, position, moves, native=engine == options.Engine.native)

    def unchanged(state: State, update: Update) -> State:
        return state

    def data(state: State) -> dict[str, Any]:
        asked = {} if picture == Picture.board else {picture.value: _draw(state, picture)}
        return _data(state) | asked

    form = Form(data, lambda state: _draw(state, picture))
    answer(unchanged, start, form, doing="showing", batch=batch, as_json=as_json)


def _draw(state: State, picture: Picture) -> str:
    if picture == Picture.position:
        return state.position.rstrip("\n")
    if picture == Picture.svg:
        return state._repr_svg_()
    if state.terminal:
        return str(state)
    if probabilities := state.probabilities:
        return f"{state}\nOutcomes: {', '.join(f'{o} ({p})' for o, p in probabilities.items())}"
    return f"{state}\nLegal: {' '.join(state.legal) or 'none'}"


def _data(state: State) -> dict[str, Any]:
    data = {
        "mover": state.mover,
        "terminal": state.terminal,
        "legal": state.legal,
        "state": state.variables,
    }
    if probabilities := state.probabilities:
        data["probabilities"] = json_values(probabilities)
    if state.terminal:
        data["utility"] = json_values(state.utility)
    return data
