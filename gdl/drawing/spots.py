"""Where a picture can be clicked, and which clicks make each move."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from gdl.drawing.layout import Point
from gdl.drawing.scene import Scene
from gdl.drawing.svg import CELL, NODE_RADIUS
from gdl.interpreter.errors import RuleError
from gdl.lang.board import Grid
from gdl.lang.nodes import Read
from gdl.lang.rules import Action
from gdl.lang.spelling import spell
from gdl.lang.types import Maybe, Type, Value

if TYPE_CHECKING:
    from gdl.game import State

_Typed = list[tuple[Type, Value]]


@dataclass(frozen=True)
class Spot:
    """A cell or a mark with `click`, in the pixels of the SVG picture. Names may repeat."""

    name: str
    x: float
    y: float
    width: float
    height: float
    round: bool
    fixed: bool  # a place, which is still there after a move; not a thing that may go
    occupied: bool  # something is drawn on it that a hint must not hide
    holds: str


def spots_of(scene: Scene) -> list[Spot]:
    """The cells, and then the marks."""

    written = {mark.at: mark.text for mark in scene.marks if mark.text}
    pieces = {mark.at for mark in scene.marks if mark.text or mark.shape not in ("", "square")}

    def spot(name: str, at: Point, size: Point, round_: bool, fixed: bool, holds: str) -> Spot:
        x, y, width, height = (round(CELL * n, 1) for n in (*at, *map(abs, size)))
        holds = (holds or written.get(at, "")).strip(" .")
        occupied = not fixed or (bool(holds) and at in pieces)
        return Spot(name, x, y, width, height, round_, fixed, occupied, holds)

    spots = []
    if (board := scene.board) is not None:
        side = 1 if isinstance(board, Grid) else 2 * NODE_RADIUS / CELL
        square = isinstance(board, Grid) and not board.hexagonal and scene.style != "lines"
        for name, at, letter in zip(board.cell.values, scene.points, scene.letters, strict=True):
            spots.append(spot(name, at, (side, side), not square, True, letter))
    discs = {mark.at for mark in scene.marks if mark.shape in ("disc", "ring")}
    for mark in scene.marks:
        if mark.click:
            unseen = not (mark.shape or mark.text)
            round_ = mark.at in discs and not (unseen and mark.size)
            spots.append(spot(mark.click, mark.at, mark.extent, round_, unseen, mark.text))
    return spots


def clicks_of(state: State, scene: Scene) -> dict[str, list[str]]:
    """For each legal move, the names of the spots to click in turn. There may be none.

    They are the mark that stands for the whole label; or else the cells and marks that the
    label's parts name; or else the cells among the move's bindings.
    """
    rules = state.game.description.rules
    # A die's 3 is not the square called 3. In a tree, the marks are the outcomes themselves.
    by_marks = not state.chance or "tree" in state.game.description.places
    words = {mark.click for mark in scene.marks if mark.click and by_marks}
    cell_types = () if rules.board is None else (rules.board.cell, Maybe(rules.board.cell))

    def names(values: _Typed, words: Collection[str]) -> list[str]:
        spelled = ((type_, spell(type_, value)) for type_, value in values if value is not None)
        return [name for type_, name in spelled if type_ in cell_types or name in words]

    actions = rules.actions + rules.events
    moves = state.game.machine.moves(state.values)
    parts = {
        index: dict(_label_parts(state, actions[index])) for index in {m.action for m in moves}
    }
    clicks = {}
    for label, index, bindings in moves:
        types = (clause.variable.type for clause in actions[index].clauses)
        bound = list(zip(types, bindings, strict=True))
        named = names(parts[index].get(bindings, []), words) or names(bound, ())
        clicks[label] = [label] if label in words else named
    return clicks


def _label_parts(state: State, action: Action) -> Iterator[tuple[tuple[Value, ...], _Typed]]:
    """For each binding of an action, the values in its label."""
    bound = [Read(clause.variable, (), clause.variable.type) for clause in action.clauses]
    parts = [part for part in action.label if not isinstance(part, str)]
    with suppress(RuleError):  # a binding that fails `ensure` need not have a label
        for values in state.game.reference.evaluate(state.values, [*bound, *parts], action.clauses):
            typed = zip((part.type for part in parts), values[len(bound) :], strict=True)
            yield tuple(values[: len(bound)]), list(typed)
