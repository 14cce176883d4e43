"""A trace in Graphviz's DOT language."""

from __future__ import annotations

from gdl.drawing.canvas import INK
from gdl.explaining.svg import GOLD, GREY, fill_of
from gdl.explaining.trace import Trace
from gdl.explaining.wording import edge_text, place_name, small_board
from gdl.lang.diagnostics import printable
from gdl.wording import counted

_SHAPES = {"max": "triangle", "min": "invtriangle", "chance": "circle"}
_LONGEST = 2000  # Graphviz refuses very long strings


def trace_dot(trace: Trace) -> str:
    ids, game = trace._ids(), trace.state.game
    lines = [
        "digraph search {",
        f"  graph [label={_quoted(trace.title, *trace.notes)}, labelloc=t, ordering=out,"
        ' fontname="Helvetica", nodesep=0.45];',
        '  node [fontname="Helvetica", margin=0.04, width=0.5, height=0.4];',
        '  edge [fontname="Helvetica", fontsize=11, arrowhead=none];',
    ]
    for node, parent, _ in trace._root.walk():
        look, colour = node.look, GREY if node.is_cut else INK
        inside = [look.value]
        beside = [look.note, f"+{counted(node.folded, 'node')}" if node.folded else ""]
        if node.kind not in _SHAPES:
            board = [" ".join(text or "." for text in row) for row in small_board(game, node)]
            badge = f"#{look.badge}" if look.badge.isdigit() else look.badge
            inside, beside = [badge, place_name(game, node), *board, *inside, *beside], []
        line = "dashed" if node.is_cut else "dotted" if node.kind == "estimate" else "solid"
        lines.append(
            f"  n{ids[node]} [shape={_SHAPES.get(node.kind, 'box')}, label={_quoted(*inside)}, "
            + (f"xlabel={_quoted(*beside)}, " if any(beside) else "")
            + f'style="filled,{line}", fillcolor="{fill_of(trace, node)}", '
            f'color="{colour}", fontcolor="{colour}"{", class=cut" * node.is_cut}];'
        )
        if parent:
            pen = f'color="{GREY}", fontcolor="{GREY}", style=dashed' if node.is_cut else ""
            pen = f'color="{GOLD}", penwidth=4' if node.best else pen or f'color="{INK}"'
            label = _quoted(edge_text(node), node.reason and f"cut: {node.reason}")
            lines.append(f"  n{ids[parent]} -> n{ids[node]} [label={label}, {pen}];")
    return "\n".join([*lines, "}"])


def _quoted(*lines: str) -> str:
    """One string of several lines. Graphviz reads entities and backslashes even within quotes."""
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return '"' + "\\n".join(printable(x[:_LONGEST]).translate(escapes) for x in lines if x) + '"'
