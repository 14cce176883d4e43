"""A game that is given as a tree is drawn as what is left of that tree."""

from __future__ import annotations

from typing import TYPE_CHECKING

from gdl.drawing.layout import Point
from gdl.drawing.marks import Mark, player_colours
from gdl.lang.display import PALETTE

if TYPE_CHECKING:
    from gdl.game import State

_MOST_LEAVES = 32
_MOST_LEVELS = 8
_LEVEL = 1.6


def tree_marks(root: State) -> list[Mark]:
    colours, players = player_colours(root.game), root.game.players
    nodes: list[Mark] = []
    edges: list[Mark] = []
    labels: list[Mark] = []
    width, deepest = 0.0, _levels_that_fit(root)

    def place(state: State, depth: int) -> Point:
        nonlocal width
        y, click = depth * _LEVEL, state.history[-1] if depth == 1 else ""
        if state.terminal or depth == deepest:
            worth = list((state.utility or {}).values())
            zero_sum = len(worth) == 2 and sum(worth) == 0
            text = ",".join(map(str, worth[:1] if zero_sum else worth))
            size = max(0.8, len(text) / 4)
            at, width = (width + size / 2, y), width + size + 0.2
            nodes.append(Mark(at, "square", PALETTE["sand"], text or "…", (size, 0.7), click=click))
            return at
        ends = {move: place(state.play([move]), depth + 1) for move in state.legal}
        width += 0.4  # between families
        xs = [x for x, _ in ends.values()]
        at = (xs[0] + xs[-1]) / 2, y
        odds = state.probabilities or {}
        for move, end in ends.items():
            edges.append(Mark(at, "line", PALETTE["grey"], size=(0.03, 0.03), to=end))
            if odds or not move.isdigit():
                text, between = str(odds.get(move, move)), (0.4 * at[0] + 0.6 * end[0], y + 0.9)
                size = 0.2 + len(text) / 6
                labels.append(Mark(between, "square", "#f6eedb", text, (size, 0.36)))
        mover = str(state.mover)
        if odds:
            grey = PALETTE["grey"]
            nodes.append(Mark(at, "disc", grey, size=(0.5, 0.5), letter=mover, click=click))
        else:
            nodes.append(Mark(at, "disc", colours[players.index(mover)], mover, click=click))
        return at

    place(root, 0)
    return edges + labels + nodes


def _levels_that_fit(root: State) -> int:
    level, leaves = [root], 1
    for depth in range(_MOST_LEVELS):
        leaves += sum(len(state.legal) - 1 for state in level if not state.terminal)
        if leaves > _MOST_LEAVES:
            return depth
        level = [state.play([move]) for state in level for move in state.legal]
    return _MOST_LEVELS
