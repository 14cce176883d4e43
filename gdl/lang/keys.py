"""The keys of a game file. The checker and the JSON Schema are both made from these tables."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from gdl.lang.board import SYMMETRIES
from gdl.lang.diagnostics import Problem, Report, listed, suggest
from gdl.lang.outline import Entries, Node, is_blank, pairs_of

FORMAT = 1


@dataclass(frozen=True)
class Each:
    """A mapping from the author's names, or a list, with values of one shape."""

    shape: Shape
    as_list: bool = False


Record: TypeAlias = Mapping[str, "tuple[Shape, str]"]
Shape: TypeAlias = "str | Each | Record | tuple[Shape, ...] | list[str]"
"""`text`, `expression`, `tree` or `anything`; a collection; or a choice of shapes or of names."""

_NAMES = Each("text", as_list=True)
_MOVE: Record = {
    "when": ("expression", "A condition on the state."),
    "for": ("text", "`x in A, y in B if C`: one move for each binding."),
    "do": (("text", _NAMES), "The statements that make the move."),
    "label": ("text", "The move's name, with `{expressions}` in it."),
}
ACTION: Record = {
    **_MOVE,
    "ensure": ("expression", "A condition on the state after `do`; a move that fails is illegal."),
    "cost": ("expression", "In a puzzle, what the move costs; 1 by default."),
    "order": ("expression", "A hint: higher is searched first."),
    "noisy": ("expression", "Whether quiescence search follows this move."),
}
EVENT: Record = {**_MOVE, "weight": ("expression", "How likely the outcome is; 1 by default.")}
PROCEDURE: Record = {"do": _MOVE["do"]}
GRAPH: Record = {
    "edges": (Each("anything"), "Each node's neighbours, as a list or with lengths."),
    "directed": ("text", "Whether edges go one way only."),
}
UTILITY: Record = {
    "winner": ("expression", "A player, or none for a draw."),
    "margin": ("expression", "What the first of two players wins from the second."),
    "each": ("expression", "What the player `me` gets."),
}
OUTCOME: Record = {"p": ("text", "Its probability."), "then": ("tree", "The node it leads to.")}
TREE_NODE: Record = {
    "moves": ((Each("tree"), Each("tree", as_list=True)), "The node that each label leads to."),
    "player": ("text", "Who chooses here."),
    "chance": (Each(OUTCOME, as_list=True), "The outcomes of a chance node."),
    "utility": (_NAMES, "A leaf: one number for each player."),
}
EXAMPLE: Record = {
    "moves": (("text", _NAMES), "The moves that lead to the state."),
    "position": (Each("anything"), "The state, or the one that `moves` starts from."),
    "set": (Each("text"), "Values for params."),
    "legal": (("text", _NAMES), "The labels of the legal moves."),
    "perft": (("text", _NAMES), "The number of lines of each length, from 1."),
    "terminal": ("text", "Whether the game is over."),
    "value": ("text", "The first player's value."),
    "cost": ("text", "The cost of the cheapest solution."),
}
BOARD_STYLES = ("squares", "chequered", "lines", "blank")
SHAPES = ("disc", "square", "triangle", "ring", "cross", "line")
_PLACE: Shape = ("text", _NAMES)
MARK: Record = {
    "when": _MOVE["when"],
    "for": ("text", "`x in A, y in B if C`: one mark for each binding."),
    "at": (_PLACE, "A cell, or [x, y]."),
    "to": (_PLACE, "The other end of a line."),
    "shape": (list(SHAPES), "What is drawn; without it, only the text."),
    "size": (_PLACE, "A number or [width, height], in cells."),
    "colour": ("text", "A player, a colour, or `{expression}` for a value under `colours`."),
    "text": ("text", "What is written on it, with `{expressions}` in it."),
    "letter": ("text", "What stands for it in a terminal."),
    "click": ("text", "The move, the part of a label or the cell that a click on it means."),
}
DISPLAY: Record = {
    "board": (list(BOARD_STYLES), "How a grid is drawn."),
    "places": (Each(_NAMES), "[x, y] for each node of a graph."),
    "marks": (Each(MARK, as_list=True), "What is drawn, from the bottom up."),
    "facts": ((_NAMES, Each("expression")), "What is written under the picture."),
    "glyphs": (Each("text"), "What marks write for a value, in place of its name."),
    "colours": (Each("text"), "The colour of a value or a player."),
}
GAME: Record = {
    "name": ("text", "The title."),
    "about": ("text", "The rules in prose."),
    "format": ("text", f"The version of the language: {FORMAT}."),
    "params": (Each("text"), "Whole numbers and booleans that `--set` overrides."),
    "players": (("text", _NAMES), "A list of names, or a count."),
    "board": (("text", GRAPH), "`grid(cols, rows)`, `hexgrid(cols, rows)` or a graph."),
    "types": (Each(("text", _NAMES)), "Named enums and ranges."),
    "data": (Each("anything"), "Constant tables."),
    "state": (Each(("text", _NAMES)), "Variables: `type` or `type = value`."),
    "legend": (Each(Each("text")), "A character for each combination of cell values."),
    "start": (Each("anything"), "The initial position."),
    "setup": (_MOVE["do"][0], "Statements that finish the initial state."),
    "define": (Each(("expression", PROCEDURE)), "Named expressions and procedures."),
    "actions": (Each(ACTION), "The players' moves."),
    "chance": (Each(EVENT), "Chance events."),
    "terminal": ("expression", "When the game ends."),
    "utility": (UTILITY, "What an ended game is worth."),
    "goal": ("expression", "When a puzzle is solved."),
    "heuristics": (Each("expression"), "Estimates of a puzzle's cost to go."),
    "evaluation": (Each("expression"), "Features of a state, for the player `me`."),
    "weights": (Each("text"), "The weight of each feature; 1 by default."),
    "symmetry": ((list(SYMMETRIES), Each(list(SYMMETRIES), True)), "Symmetries of the rules."),
    "tree": ("tree", "The game as a tree, in place of rules."),
    "examples": (Each(EXAMPLE, as_list=True), "Tests that `gdl check` runs."),
    "invariants": (Each("expression"), "Conditions that hold in every state."),
    "display": (DISPLAY, "Hints for drawing a state."),
}
BESIDE_A_TREE = ("name", "about", "format", "params", "players", "tree", "examples", "display")


class Fields(dict[str, Node]):
    """The values of a mapping with fixed keys. A misspelt key is reported, and read as meant."""

    def __init__(self, node: Node | None, record: Record, what: str, report: Report) -> None:
        pairs = pairs_of(node, what)
        self.written = {key.text: key for key, _ in pairs}
        super().__init__({key.text: value for key, value in pairs if key.text in record})
        self.sound = len(self) == len(pairs)
        self.dropped = False  # whether a key was too far from any known one to be read
        for key, value in pairs if not self.sound else ():
            if key.text in record:
                continue
            free = [name for name in record if name not in self]
            mend = suggest(key.text, free, f"The keys here are {listed(record, 30)}.")
            if meant := next((name for name in free if mend == f"Did you mean `{name}`?"), None):
                self[meant], self.written[meant] = value, key
            self.dropped |= not meant
            if not meant and key.text in GAME:
                mend = "It is a key of the game: do not indent it."
            elif not meant and record is GAME and key.text in (*ACTION, *UTILITY):
                owner = "an action" if key.text in ACTION else "`utility`"
                mend = f"It is a key of {owner}: indent it under that."
            elif not meant and isinstance(node, Entries) and node.flow and is_blank(value):
                mend = "Inside braces a comma ends a value. Put the value before it in quotes."
            report.add(Problem(key, "unknown-key", f"`{key.text}` is not a key of {what}", mend))
