"""A state, and what is wrong with a game, as the page wants them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from gdl.drawing.marks import player_colours
from gdl.drawing.scene import scene_of
from gdl.drawing.spots import Spot, clicks_of, spots_of
from gdl.drawing.svg import draw_scene
from gdl.game import Game, State
from gdl.interpreter.errors import RuleError
from gdl.lang.diagnostics import Diagnostic, GameError
from gdl.search.registry import ALGORITHMS, TRACEABLE
from gdl.wording import fraction_text

_SHOWN_WIDTH = 80  # of a source line, on each side of the mistake


def view_of(game: Game, moves: Sequence[str]) -> dict[str, Any]:
    """The state after as many of the moves as the rules allow. They may have been edited."""
    states, trouble = [game.initial], {}
    try:
        for label in moves:
            if label not in states[-1].legal:
                trouble = {"notice": f"`{label}` is not legal here, so the moves stop before it."}
                break
            states.append(states[-1].play([label]))
    except RuleError as error:
        trouble = problems_of(error)
    while True:
        try:
            return _game_data(game) | _state_data(states) | trouble
        except RuleError as error:
            if len(states) == 1:
                raise
            trouble = problems_of(error)
            states.pop()


def problems_of(error: GameError) -> dict[str, Any]:
    data: dict[str, Any] = {"diagnostics": [_diagnostic_data(d) for d in error.diagnostics]}
    if isinstance(error, RuleError) and error.moves:
        data["notice"] = f"This happens after the moves: {' '.join(error.moves)}"
    return data


def _diagnostic_data(diagnostic: Diagnostic) -> dict[str, Any]:
    keys = ("severity", "code", "message", "mend", "file", "line", "column")
    data = {key: getattr(diagnostic, key) for key in keys}
    if (place := diagnostic.place) and (line := diagnostic.source_line):
        start, end = place.column - 1, place.column - 1 + min(place.length, _SHOWN_WIDTH)
        data["source"] = line[:start][-_SHOWN_WIDTH:], line[start:end], line[end:][:_SHOWN_WIDTH]
    return data


def _game_data(game: Game) -> dict[str, Any]:
    seats = zip(game.players, player_colours(game), strict=True)
    return {
        "name": game.name,
        "about": game.about,
        "puzzle": game.machine.traits.puzzle,
        "hasChance": game.machine.traits.has_chance,
        "isTree": "tree" in game.description.places,
        "players": [{"name": name, "colour": colour} for name, colour in seats],
        "algorithms": ["auto", *_traceable(game)],
        "params": dict(game.params),
        "diagnostics": [_diagnostic_data(warning) for warning in game.description.warnings],
    }


def _traceable(game: Game) -> list[str]:
    """The algorithms that fit the game and search a tree."""
    traits = game.machine.traits
    return [name for name in TRACEABLE if all(n.holds(traits) for n in ALGORITHMS[name].needs)]


def _state_data(states: list[State]) -> dict[str, Any]:
    state = states[-1]
    scene = scene_of(state)
    clicks, odds = clicks_of(state, scene), state.probabilities or {}
    own_marks = state.game.description.display.marks is not None
    drawn = scene.board is not None or scene.marks
    return {
        "picture": draw_scene(scene, state.game.name) if drawn else None,
        "spots": list(map(asdict, spots_of(scene))),
        "last": list(map(asdict, _last_spots(states))),
        "facts": [*scene.facts, *(() if own_marks else scene.key.items())],
        "status": scene.status,
        "terminal": state.terminal,
        **_turn_data(state),
        "moves": [
            {"label": label, "clicks": clicks[label]}
            | ({"odds": fraction_text(odds[label]), "p": float(odds[label])} if odds else {})
            for label in state.legal
        ],
        "history": [
            {"label": label, **_turn_data(before)}
            for label, before in zip(state.history, states, strict=False)
        ],
    }


def _turn_data(state: State) -> dict[str, Any]:
    return {"seat": state.values[0], "chance": state.chance}


def _last_spots(states: list[State]) -> list[Spot]:
    if len(states) < 2:
        return []
    scene = scene_of(states[-2])
    spots = {spot.name: spot for spot in reversed(spots_of(scene))}
    clicked = clicks_of(states[-2], scene)[states[-1].history[-1]]
    return [spots[name] for name in clicked if spots[name].fixed]
