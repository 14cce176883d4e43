"""What a picture of a state shows, whatever it is drawn with."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from gdl.drawing.layout import Point, cell_points
from gdl.drawing.marks import Mark, hinted_marks, player_colours
from gdl.drawing.painter import Held, Painter, initials
from gdl.drawing.tree import tree_marks
from gdl.interpreter.errors import RuleError
from gdl.lang.board import Board
from gdl.lang.nodes import MISSING
from gdl.lang.positions import legend_characters
from gdl.lang.spelling import spell
from gdl.lang.types import MapOf, Number, SetOf, Type, Value, members, value_at
from gdl.wording import outcome_text

if TYPE_CHECKING:
    from gdl.game import State


@dataclass(frozen=True)
class Scene:
    board: Board | None
    style: str  # of a grid
    points: list[Point]  # the centre of each cell
    marks: list[Mark]  # from the bottom up
    letters: list[str]  # for each cell, what a terminal shows; it may be nothing
    key: dict[str, str]  # what the letters on show stand for, where that is not plain
    facts: list[tuple[str, str]]  # what the board does not show
    status: str

    def captions(self, with_key: bool) -> list[str]:
        """The lines that go under the board."""
        key = ", ".join(f"{symbol} = {meaning}" for symbol, meaning in self.key.items())
        facts = [f"{name}: {text}" for name, text in self.facts]
        return [*([key] if key and with_key else []), *facts, self.status]


def scene_of(state: State) -> Scene:
    try:
        return _scene(state)
    except RuleError as error:
        raise error.located(state.game.description.source, state.history) from None


def _scene(state: State) -> Scene:
    description = state.game.description
    rules, display = description.rules, description.display
    points = cell_points(rules.board, display.places)
    variables = [
        Held(variable.name, variable.type, value)
        for variable, value in zip(rules.variables[1:], state.values[1:], strict=True)
    ]
    characters = legend_characters(description, state.values)
    marks: list[Mark] = []
    letters: list[str] = []
    key: dict[str, str] = {}
    if rules.board is not None:
        painter = Painter(rules.board.cell, rules.player)
        if characters:
            layers = [v for v in variables if v.name in description.legend[characters[0]]]
            painter.paint_legend(layers, characters)
        else:
            layers = [variable for variable in variables if painter.is_layer(variable.type)]
            painter.paint(layers, [v for v in variables if v not in layers])
        variables = [variable for variable in variables if variable not in layers]
        letters, key = painter.letters(), painter.key
        marks = list(_painted_marks(state, painter, points))
    if display.marks is not None:
        marks = hinted_marks(state, points)
        letters, key = _letters(state, marks, letters if characters else None, len(points))
    elif "tree" in description.places:
        marks, variables = tree_marks(state), []
    if display.facts is not None:
        values = next(state.game.reference.evaluate(state.values, list(display.facts.values())))
        named = zip(display.facts.items(), values, strict=True)
        variables = [Held(name, fact.type, value) for (name, fact), value in named]
    facts = [fact for v in variables for fact in _facts(v.name, v.type, v.value)]
    return Scene(rules.board, display.board, points, marks, letters, key, facts, _status(state))


def _painted_marks(state: State, painter: Painter, points: list[Point]) -> Iterator[Mark]:
    colours = player_colours(state.game)
    for cell, letter in enumerate(painter.letters()):
        if letter:
            colour = colours[painter.owners.get(cell, 0)]
            owned = cell in painter.owners or len(colours) == 1
            yield Mark(points[cell], "disc" if owned else "", colour if owned else "", letter)


def _letters(
    state: State, marks: list[Mark], legend: list[str] | None, cells: int
) -> tuple[list[str], dict[str, str]]:
    """For each cell: its top mark's letter, or else the legend's, or else the mark's symbol."""
    letters = legend or [""] * cells
    for mark in marks:
        if mark.cell is not None:
            letters[mark.cell] = (mark.letter if legend else mark.symbol) or letters[mark.cell]
    players = state.game.players
    shown = {mark.initial for mark in marks if not (legend or mark.letter or mark.text)}
    named = zip(initials(players), players, strict=True)
    return letters, {short: name for short, name in named if short in shown and short != name}


def _facts(name: str, type_: Type, value: Value) -> Iterator[tuple[str, str]]:
    if not isinstance(type_, MapOf):
        yield name, _value_text(type_, value)
        return
    given = ((index, entry) for index, entry in enumerate(value) if entry is not MISSING)
    entries = {spell(type_.key, value_at(type_.key, index)): entry for index, entry in given}
    if isinstance(type_.value, MapOf):
        for key, entry in entries.items():
            yield from _facts(f"{name}[{key}]", type_.value, entry)
    elif isinstance(type_.key, Number):
        yield name, " ".join(_value_text(type_.value, entry) for entry in entries.values())
    else:
        texts = (f"{k} {_value_text(type_.value, v)}" for k, v in entries.items() if v is not None)
        yield name, ", ".join(texts) or "none"


def _value_text(type_: Type, value: Value) -> str:
    if isinstance(type_, SetOf):
        return "{" + ", ".join(spell(type_.element, v) for v in members(type_, value)) + "}"
    return spell(type_, value)


def _status(state: State) -> str:
    traits, utility = state.game.machine.traits, state.utility
    if traits.puzzle:
        return "goal reached" if state.terminal else "goal not reached"
    if utility is not None:
        return f"game over: {outcome_text(utility, traits.win_or_lose)}"
    return f"{state.mover} to move"
