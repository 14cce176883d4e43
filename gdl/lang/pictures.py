"""Pictures of a grid: top row first, one word or character for each cell."""

from __future__ import annotations

import re
from collections.abc import Sequence

from gdl.lang.board import Grid
from gdl.lang.diagnostics import Problem
from gdl.lang.outline import Items, Node, Text, text_of


def cells_of(picture: Text, grid: Grid) -> list[Text]:
    """What the picture shows at each cell, in the order of the cells."""
    lines = list(re.finditer(r"\S(?:.*\S)?", picture.text))
    if len(lines) != grid.rows:
        message = f"the board has {grid.rows} rows, but this picture has {len(lines)}"
        raise Problem(picture, "picture", message, "After `|`, write one line for each row.")
    rows = []
    for line in reversed(lines):
        words = list(re.finditer(r"\S+", line[0]))
        if len(words) == 1 and grid.cols > 1:
            words = list(re.finditer(r"\S", line[0]))
        start = picture.place_of(line.start(), line.end())
        if len(words) != grid.cols:
            message = f"the board has {grid.cols} columns, but this row has {len(words)}"
            mend = "Write one value for each column, apart by spaces, with `.` for none."
            raise Problem(start, "picture", message, mend)
        at = start.line - 1, start.column - 1
        rows.append([Text(w[0], at[0], at[1] + w.start(), "", picture.source) for w in words])
    return [row[col] for col in range(grid.cols) for row in rows]


def cells_of_rows(rows: Items, grid: Grid) -> list[Node] | None:
    """The same for a list of rows, as JSON has it; `None` if the list is not one."""
    if len(rows.items) != grid.rows or grid.cols == 1:
        return None
    single = Grid(grid.cols, 1)
    found: list[Sequence[Node]] = [
        row.items if isinstance(row, Items) else cells_of(text_of(row, "a row"), single)
        for row in reversed(rows.items)
    ]
    if any(len(row) != grid.cols for row in found):
        return None
    return [row[col] for col in range(grid.cols) for row in found]


def draw(words: Sequence[str], grid: Grid) -> str:
    width = max(map(len, words))
    rows = (words[row :: grid.rows] for row in reversed(range(grid.rows)))
    return "".join(" ".join(word.ljust(width) for word in row).rstrip() + "\n" for row in rows)
