"""The things that stand on a picture, and how a file's `marks` make them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING

from gdl.drawing.layout import Point, page_point
from gdl.drawing.painter import initials
from gdl.interpreter.errors import RuleError
from gdl.lang.display import PALETTE, MarkRule, Template, colour_code
from gdl.lang.spelling import spell
from gdl.lang.types import Value

if TYPE_CHECKING:
    from gdl.game import Game, State

_MOST_MARKS = 50_000
_SIZES = {"square": 0.92, "ring": 0.56, "cross": 0.5, "line": 0.06}
_SPARE_COLOURS = ("blue", "orange", "green", "purple", "red", "yellow", "black", "white")


@dataclass(frozen=True)
class Mark:
    """Places and sizes are in cells' widths. What is left empty is the drawer's to choose."""

    at: Point
    shape: str = ""
    colour: str = ""  # as `#rrggbb`
    text: str = ""
    size: Point | None = None
    to: Point | None = None  # the other end of a line
    letter: str = ""
    initial: str = ""  # of the player whose colour it has
    cell: int | None = None
    click: str = ""  # the word that a click on it means

    @property
    def extent(self) -> Point:
        """Its size, given or usual."""
        usual = _SIZES.get(self.shape, 0.8)
        return self.size or (usual, usual)

    @property
    def symbol(self) -> str:
        """What stands for it in a terminal."""
        return self.letter or self.text or self.initial


def player_colours(game: Game) -> list[str]:
    """A player has the colour that the file gives, or that it is named after, or a spare one."""
    given = game.description.display.colours
    chosen = [given.get(name) or PALETTE.get(name) for name in game.players]
    colours = [PALETTE[name] for name in _SPARE_COLOURS]
    spare = [colour for colour in colours if colour not in chosen] or colours
    return [colour or spare[seat % len(spare)] for seat, colour in enumerate(chosen)]


def hinted_marks(state: State, points: list[Point]) -> list[Mark]:
    marks: list[Mark] = []
    for rule in state.game.description.display.marks or ():
        marks += islice(_marks(state, rule, points), _MOST_MARKS + 1)
        if len(marks) > _MOST_MARKS:
            message = f"this picture has more than {_MOST_MARKS:,} marks"
            raise RuleError("rule-error", message, rule.place)
    return marks


def _marks(state: State, rule: MarkRule, points: list[Point]) -> Iterator[Mark]:
    game, display = state.game, state.game.description.display
    colours = {**dict(zip(game.players, player_colours(game), strict=True)), **display.colours}
    short = dict(zip(game.players, initials(game.players), strict=True))
    templates = rule.colour + rule.text + rule.letter + rule.click
    wanted = [*rule.at, *rule.to, *rule.size, *(p for p in templates if not isinstance(p, str))]

    def point(place: list[Value]) -> Point | None:
        if len(place) == 2:
            return page_point(game.description.rules.board, float(place[0]), float(place[1]))
        return None if not place or place[0] is None else points[place[0]]

    def filled(template: Template, values: Iterator[Value], glyphs: bool = True) -> str:
        def word(name: str) -> str:
            return display.glyphs.get(name, name) if glyphs else name

        return "".join(
            part if isinstance(part, str) else word(spell(part.type, next(values)))
            for part in template
        )

    if not next(game.reference.evaluate(state.values, [rule.when]))[0]:
        return
    for values in map(iter, game.reference.evaluate(state.values, wanted, rule.clauses)):
        at, to, size = (list(islice(values, len(part))) for part in (rule.at, rule.to, rule.size))
        colour = filled(rule.colour, values, glyphs=False)
        text, letter = filled(rule.text, values), filled(rule.letter, values)
        click = filled(rule.click, values, glyphs=False)
        start, end = point(at), point(to)
        if start and (end or not rule.to):
            yield Mark(
                start,
                rule.shape,
                colour and (colours.get(colour) or colour_code(colour) or PALETTE["grey"]),
                text,
                (float(size[0]), float(size[-1])) if size else None,
                end,
                letter,
                "" if end else short.get(colour, ""),
                at[0] if len(at) == 1 else None,
                click,
            )
