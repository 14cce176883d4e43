"""Recording the search of a puzzle, through the textbook algorithms' observer."""

from __future__ import annotations

import math

from gdl.explaining.trace import Expansion, Look, Node, Status, Step
from gdl.explaining.wording import place_name, short
from gdl.game import State
from gdl.search.puzzles.quest import Cost
from gdl.search.textbook import problem
from gdl.search.textbook.problem import PuzzleObserver
from gdl.wording import counted, json_number

_REPEAT = "repeat"
_STEPS_PER_NODE = 10  # rounds of deepening go over the same nodes again


class PuzzleRecorder(PuzzleObserver):
    """Keeps the first expansions, as many as fit, and the goal. Rounds share one tree."""

    def __init__(self, start: State, max_nodes: int) -> None:
        self._start, self._max_nodes = start, max_nodes
        self.root = Node("state", start.values)
        self.steps: list[Step] = []
        self.expansions: list[Expansion] = []
        self.is_full = False
        self._nodes: dict[tuple[str, ...], Node] = {(): self.root}
        self._expanded = 0
        self._bound: float | None = None
        self._last_f: dict[problem.Node, Cost] = {}  # of each goal that waits in the frontier

    def deepen(self, bound: Cost) -> None:
        if bound == math.inf:
            return
        self._bound = json_number(bound)
        if self._has_room(0):
            for node in self._nodes.values():
                node.look, node.reason = Look(), ""
            changes = tuple((node, node.look) for node in self._nodes.values())
            text = f"Start from the top, with the bound f ≤ {short(bound)}."
            self.steps.append(Step(self.root, text, changes))

    def expand(self, node: problem.Node, f: Cost) -> None:
        self._expanded += 1
        if self.is_full:
            return
        line, moves = _labels(node), self._start.game.machine.moves(node.state)
        new = sum((*line, move.label) not in self._nodes for move in moves)
        if self._has_room(new):
            shown = self._show(node, f, "done", "Expand {}", str(self._expanded))
            shown.facts["order"] = self._expanded
            self._record(self._expanded, shown, node, f)
            for move in moves:  # in the order written, whatever the order of the search
                if (*line, move.label) not in self._nodes:
                    state = self._start.game.machine.result(node.state, move)
                    shown.children.append(Node("state", state, move.label))
                    self._nodes[*line, move.label] = shown.children[-1]

    def admit(self, node: problem.Node, f: Cost) -> None:
        if node.is_goal:
            self._last_f[node] = f
        if not self.is_full:
            self._show(node, f, "open", "Keep {}")

    def skip(self, node: problem.Node) -> None:
        if not self.is_full:
            text = "Drop {}, as this state has been reached in a way that is no worse"
            self._show(node, None, "cut", text).reason = _REPEAT

    def cut(self, node: problem.Node, f: Cost) -> None:
        if not self.is_full:
            shown = self._show(node, f, "cut", "Drop {}, which is beyond the bound")
            shown.reason = f"f > {short(self._bound or 0)}"

    def finish(self, node: problem.Node) -> None:
        line, f = _labels(node), self._last_f.get(node, node.g)
        last, known = self.root, 0
        last.best = True
        while known < len(line) and (child := self._nodes.get(line[: known + 1])):
            last, known, child.best = child, known + 1, True
        if left := len(line) - known:
            label = line[-1] if left == 1 else f"… {counted(left, 'more move')}"
            self._nodes[line] = Node("state", node.state, label, best=True)
            last.children.append(self._nodes[line])
        later = "Later, accept" if self.is_full else "Accept"
        self._record(None, self._show(node, f, "done", later + " the goal, {}", "goal"), node, f)

    def _has_room(self, nodes: int) -> bool:
        crowded = len(self._nodes) + nodes > self._max_nodes and bool(self.expansions)
        self.is_full |= crowded or len(self.steps) > _STEPS_PER_NODE * self._max_nodes
        return not self.is_full

    def _show(
        self, node: problem.Node, f: Cost | None, status: Status, text: str, badge: str = ""
    ) -> Node:
        shown = self._nodes[_labels(node)]
        note = f"g={short(node.g)} h={short(node.h)}"
        shown.look = Look(status, _REPEAT if f is None else f"f={short(f)}", note, badge)
        shown.facts |= {"g": json_number(node.g), "h": json_number(node.h)}
        if f is not None:
            shown.facts["f"] = json_number(f)
        line = _labels(node)
        after = f"the state after {'… ' * (len(line) > 4)}{' '.join(line[-4:])}"
        name = place_name(self._start.game, shown) or (after if line else "the start")
        sentence = f"{text.format(name)}: {note}{'' if f is None else f' f={short(f)}'}."
        self.steps.append(Step(shown, sentence, ((shown, shown.look),)))
        return shown

    def _record(self, number: int | None, shown: Node, node: problem.Node, f: Cost) -> None:
        g, h, rounded = map(json_number, (node.g, node.h, f))
        self.expansions.append(Expansion(number, shown, _labels(node), g, h, rounded, self._bound))


def _labels(node: problem.Node) -> tuple[str, ...]:
    return tuple(move.label for move in node.line())
