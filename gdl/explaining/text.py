"""A trace for the terminal."""

from __future__ import annotations

from collections.abc import Iterator

from gdl.explaining.trace import Node, Trace
from gdl.explaining.wording import edge_text, place_name, short, small_board
from gdl.lang.diagnostics import printable
from gdl.moves import abridged
from gdl.wording import counted, table_lines

_SIGNS = {"max": "△", "min": "▽", "chance": "○", "player": "◇"}


def trace_text(trace: Trace, steps: bool) -> str:
    is_puzzle = trace.state.game.machine.traits.puzzle
    lines = [trace.title, "", *(_expansions(trace) if is_puzzle else _tree(trace._root)), ""]
    if steps:
        lines += [*(f"{n:>3}. {step.text}" for n, step in enumerate(trace._steps, 1)), ""]
    return "\n".join(map(printable, lines + trace.notes))


def _tree(root: Node) -> Iterator[str]:
    indents = {root: ""}
    for node, parent, _ in root.walk():
        branch = ""
        if parent:
            is_last = node is parent.children[-1]
            branch = indents[parent] + ("└─" if is_last else "├─") + ("* " if node.best else "─ ")
            indents[node] = indents[parent] + ("    " if is_last else "│   ")
        yield branch + _describe(node)


def _describe(node: Node) -> str:
    look = node.look
    parts = [f"{edge_text(node)}:" if node.label else "", look.value]
    if node.kind in _SIGNS:
        parts.insert(1, f"{_SIGNS[node.kind]} {node.mover}" + (" =" if _is_exact(node) else ""))
    remarks = [
        "estimate" if node.kind == "estimate" and not node.is_cut else "",
        "" if node.kind == "player" else look.note,
        f"cut: {node.reason}" if node.reason else "cut" if node.is_cut else "",
        f"+{counted(node.folded, 'node')}" if node.folded else "",
    ]
    return "  ".join(
        filter(None, [" ".join(filter(None, parts)), *(r and f"[{r}]" for r in remarks)])
    )


def _is_exact(node: Node) -> bool:
    return bool(node.look.value) and node.look.value[0] not in "≤≥"


def _expansions(trace: Trace) -> list[str]:
    game, deepens = trace.state.game, any(each.bound is not None for each in trace._expansions)
    rows = [["#", *["bound"] * deepens, "g", "h", "f", "state", "moves"]]
    for each in trace._expansions:
        board = " / ".join(" ".join(x or "." for x in row) for row in small_board(game, each.node))
        numbers = [*[each.bound or 0] * deepens, each.g, each.h, each.f]
        state = place_name(game, each.node) or board
        rows.append([str(each.number or "goal"), *map(short, numbers), state, abridged(each.line)])
    if not any(row[-2] for row in rows[1:]):
        rows = [row[:-2] + row[-1:] for row in rows]
    return table_lines(rows, right=range(4 + deepens))
