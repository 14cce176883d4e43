"""Recording the search of a game, through the textbook algorithms' observer."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count
from typing import Any

from gdl.explaining.folding import fold
from gdl.explaining.trace import Kind, Look, Node, Step
from gdl.explaining.wording import short, vector
from gdl.interpreter.errors import RuleError
from gdl.interpreter.machine import CHANCE, NOBODY, Exact, Machine, Move, State
from gdl.search.run import has_one_value
from gdl.search.textbook import tree
from gdl.search.textbook.minimax import side
from gdl.search.textbook.observer import Observer
from gdl.search.textbook.result import Result, Score
from gdl.wording import Number, json_number

_SLACK = 20  # a subtree is folded on the way once it has this many times the nodes to be shown


@dataclass(slots=True)
class _Visit:
    """A node that the search has entered and not yet left."""

    node: Node
    entered: tuple[Score, Score] | None  # the window then
    window: tuple[Score, Score] | None  # and now
    nodes_before: int
    cuts_before: int
    kept: int = 1  # nodes of its subtree that are still on record
    best: Any = None  # by what its best child so far ranks
    value: str = ""
    odds: dict[str, Fraction] = field(default_factory=dict)


class GameRecorder(Observer):
    """Builds the tree as the search goes. It folds on the way, so its memory stays small."""

    def __init__(self, machine: Machine, algorithm: str, whole: int, folded: int) -> None:
        """A tree of more than `whole` nodes is folded to `folded`."""
        self._machine, self._algorithm = machine, algorithm
        self._max_nodes, self._folded = whole, folded
        self.has_vectors = algorithm == "maxn" or (
            algorithm == "expectiminimax" and not has_one_value(machine.traits)
        )
        self.hero = self.nodes = self.cuts = self.cut_moves = 0
        self._root: Node | None = None
        self._path: list[_Visit] = []
        self._clock = count()
        self._steps: dict[Node, list[tuple[int, Step]]] = {}  # by the last node that they need
        self._names: dict[Number, str] = {}

    def enter(self, node: tree.Node, alpha: Score | None, beta: Score | None) -> None:
        if not self._path:
            self._begin(node.tree)
        label = node.move.label if node.move else "(stand)" if node.parent else ""
        shown = self._node(node.state, node.turn, label, node.is_leaf)
        window = (alpha, beta) if alpha and beta else None
        visit = _Visit(shown, window, window, self.nodes, self.cuts)
        self.nodes += 1
        if shown.kind == "chance":
            visit.odds = self._odds(node.state, node.turn)
        if self._path:
            shown.probability = self._path[-1].odds.get(label)
            self._path[-1].node.children.append(shown)
        self._root = self._root or shown
        self._path.append(visit)
        if window:
            shown.facts |= {"alpha": _finite(window[0]), "beta": _finite(window[1])}
        if not node.is_leaf:
            who = "chance decides" if node.turn == CHANCE else f"{shown.mover} to move"
            within = f", with {self._window_text(visit)}" if window else ""
            start = f"Try move {label}" if label else "Start"
            self._step(shown, f"{start}: {who}{within}.", (shown, self._look(visit)))

    def cut(self, node: tree.Node, skipped: Sequence[Move], alpha: Score, beta: Score) -> None:
        visit, players = self._path[-1], self._machine.traits.players
        low, high = self._number(alpha.utility), self._number(beta.utility)
        reason = f"α={low} ≥ β={high}"
        if visit.window is None:
            reason = f"{visit.node.mover} has the most it can get"
            why = "no other move can do better"
        elif node.turn == CHANCE:
            reason = "the average is out of the window"
            why = "whatever the other outcomes are worth, it will not matter"
        elif node.maximises:
            why = (
                f"{players[self.hero]} gets at least {low} here, and can be held to {high} earlier"
            )
        else:
            why = f"{players[self.hero]} gets at most {high} here, and is sure of {low} elsewhere"
        self.cuts += 1
        self.cut_moves += len(skipped)
        ghosts = [Node("state", None, move.label, reason=reason) for move in skipped]
        for ghost, move in zip(ghosts, skipped, strict=True):
            ghost.look, ghost.probability = Look("cut"), visit.odds.get(move.label)
            ghost.facts["pending"] = node.state, move, node.depth, node.turn
        visit.node.children += ghosts
        visit.kept += len(ghosts)
        labels = ", ".join(move.label for move in skipped[:8]) + ", …" * (len(skipped) > 8)
        moves = "move" if len(skipped) == 1 else "moves"
        text = f"Cut the {moves} {labels}, because {reason}: {why}."
        step = Step(visit.node, text, tuple((ghost, ghost.look) for ghost in ghosts))
        self._steps.setdefault(visit.node, []).append((next(self._clock), step))

    def leave(self, node: tree.Node, result: Result) -> None:
        visit = self._path.pop()
        shown, bound = visit.node, self._bound(visit, node, result)
        value = self._value(result)
        visit.value = {"upper": "≤", "lower": "≥", "": ""}[bound] + value
        shown.look = self._look(visit)._replace(status="done")
        shown.facts["value"] = self._json(result.values, result.score.utility)
        shown.folded = self.nodes - visit.nodes_before - 1  # `fold` takes off those that it shows
        if bound:
            shown.facts["bound"] = bound
        after = f"Move {shown.label}" if node.move else "This state"
        if shown.kind == "leaf":
            text = f"{after} ends the game, worth {value}."
        elif shown.kind == "estimate":
            text = f"{after} is at the depth limit, with the estimate {value}."
        elif not shown.children:
            text = f"The table already has this state: {visit.value}."
            shown.look = shown.look._replace(note="from the table")
        else:
            how = "The average is" if shown.kind == "chance" else "Back up"
            text = f"{how} {visit.value}" + (f" for move {shown.label}." if shown.label else ".")
        if result.line:
            chosen = (c for c in reversed(shown.children) if c.label == result.line[0].label)
            if best := next(chosen, None):
                best.best = True
        changes = [(shown, shown.look)]
        if visit.kept > _SLACK * self._max_nodes and self._path:
            visit.kept = self._fold(shown)
        if self._path and node.parent:
            above = self._path[-1]
            above.kept += visit.kept
            text += self._back_up(above, node.parent, node, result)
            changes.append((above.node, self._look(above)))
        self._step(shown, text, *changes)

    def finish(self, state: State) -> tuple[Node, list[Step]]:
        """The tree, folded to size, and the steps that concern what is left of it."""
        for visit in self._path:  # the search was stopped
            visit.node.look = self._look(visit)
            visit.node.folded = self.nodes - visit.nodes_before - 1
        root = self._root or self._unsearched(state)
        root.best = not self._path
        if self.nodes + self.cut_moves > self._max_nodes:
            self._max_nodes = self._folded
        room = self._max_nodes - self._fold(root)
        for node, parent, _ in list(root.walk()):
            if parent:  # every outcome of chance is part of best play
                by_chance = parent.kind == "chance" and not node.is_cut
                node.best = parent.best and (node.best or by_chance)
            room -= self._reveal(node, room)
        shown = {node for node, _, _ in root.walk()}
        steps = []
        for _, step in sorted(s for node in shown for s in self._steps.get(node, ())):
            changes = [change for change in step.changes if change[0] in shown]
            if step.changes[0][1].status == "cut":
                ghosts = (child for child in step.node.children if child.is_cut)
                changes = [(n, n.look) for ghost in ghosts for n, _, _ in ghost.walk()]
            elif step.changes[0][1].status == "done":
                changes += [(c, c.look) for c in step.node.children if c.kind == "more"]
            steps.append(step._replace(changes=tuple(changes)))
        for node, _, _ in root.walk():
            node.folded -= sum(
                c.folded + (c.kind != "more" and not c.is_cut) for c in node.children
            )
        return root, steps

    def _begin(self, searched: tree.Tree) -> None:
        self.hero, stakes = searched.hero, searched.stakes
        is_ranked = searched.at and searched.at.depth is not None and not searched.averaged
        for end, name in ((stakes.win, "win"), (stakes.loss, "loss")):
            if is_ranked and end is not None and stakes.rank(end) != end:
                self._names[stakes.rank(end)] = name  # it outranks estimates that are larger

    def _unsearched(self, state: State) -> Node:
        root = self._node(state, self._machine.turn(state), "", False)
        root.look = Look("done")
        if root.kind == "leaf":
            self._read(root, state)
        self._step(root, "There is nothing to search.", (root, root.look))
        return root

    def _node(self, state: State, turn: int, label: str, is_leaf: bool) -> Node:
        kind: Kind = "max" if turn == self.hero or self._algorithm == "negamax" else "min"
        if turn == NOBODY or is_leaf:
            kind = "leaf" if turn == NOBODY else "estimate"
        elif turn == CHANCE or (kind == "min" and self._algorithm == "expectimax"):
            kind = "chance"
        elif self.has_vectors:
            kind = "player"
        players = self._machine.traits.players
        mover = players[turn] if turn >= 0 else "chance" if turn == CHANCE else ""
        return Node(kind, state, label, mover)

    def _odds(self, state: State, turn: int) -> dict[str, Fraction]:
        if turn == CHANCE:
            return {move.label: p for move, p in self._machine.outcomes(state)}
        moves = self._machine.moves(state)
        return {move.label: Fraction(1, len(moves)) for move in moves}

    def _back_up(self, above: _Visit, parent: tree.Node, child: tree.Node, result: Result) -> str:
        """Bring the parent's value and window up to date. Gives the words for what changed."""
        if above.node.kind == "chance":
            return ""
        if self._algorithm == "negamax" and side(child) != side(parent):
            result = -result
        rank: Any = result.score if above.node.kind == "max" else -result.score
        if self.has_vectors or self._algorithm == "expectimax":
            rank = parent.rank(result, parent.turn)
        if above.best is not None and rank <= above.best:
            return f" That is no better for {above.node.mover}."
        above.best, value = rank, self._value(result)
        above.value = {"max": "≥", "min": "≤"}.get(above.node.kind, "") + value
        text = f" The best so far for {above.node.mover} is {value}"
        if above.window:
            alpha, beta = above.window
            if parent.maximises and result.score > alpha:
                above.window, text = (result.score, beta), f"{text}, so α rises to it"
            elif not parent.maximises and result.score < beta:
                above.window, text = (alpha, result.score), f"{text}, so β falls to it"
            alpha, beta = above.window
            if alpha < beta and alpha.utility == beta.utility:
                text += "; α and β still differ in how soon the game ends"
        return text + "."

    def _bound(self, visit: _Visit, node: tree.Node, result: Result) -> str:
        """Outside its window a value is only a bound, unless nothing below was left unread."""
        children = visit.node.children
        if not visit.entered or node.is_leaf:
            return ""
        may_be_probe = len(children) == 1 and visit.node.probability and node.turn >= 0
        if may_be_probe and not node.is_past_limit and len(self._machine.moves(node.state)) > 1:
            self.cuts += 1
            return "lower" if node.maximises else "upper"
        if children and self.cuts == visit.cuts_before:
            return ""
        alpha, beta = visit.entered
        bound = "upper" if result.score <= alpha else "lower" if result.score >= beta else ""
        self.cuts += bool(bound and not children)  # a bound from the table
        return bound

    def _reveal(self, ghost: Node, room: int) -> int:
        """Look at what was cut, and show all that lies below it if that fits. Gives the count."""
        if "pending" not in ghost.facts:
            return 0
        todo: list[Any] = [(ghost, *ghost.facts.pop("pending"))]
        added = 0
        with suppress(RuleError):  # the search never met it
            while todo and added <= room:
                node, before, move, depth, mover = todo.pop()
                state = self._machine.result(before, move)
                turn = self._machine.turn(state)
                depth = depth if depth is None or mover == CHANCE else depth - 1
                at_limit = depth is not None and depth <= 0 and turn >= 0
                seen = self._node(state, turn, node.label, at_limit)
                node.kind, node.state, node.mover = seen.kind, state, seen.mover
                if turn == NOBODY:
                    self._read(node, state)
                elif not at_limit and room:
                    odds = self._odds(state, turn) if turn == CHANCE else {}
                    for move in self._machine.moves(state):
                        p = odds.get(move.label)
                        child = Node("state", None, move.label, probability=p, look=Look("cut"))
                        node.children.append(child)
                        todo.append((child, state, move, depth, turn))
                        added += 1
            if not todo and added <= room:
                return added
        ghost.children = []
        return 0

    def _read(self, leaf: Node, state: State) -> None:
        values = self._machine.utilities(state)
        text = vector(values) if self.has_vectors else short(values[self.hero])
        leaf.look = leaf.look._replace(value=text)
        leaf.facts["value"] = self._json(values, values[self.hero])

    def _fold(self, top: Node) -> int:
        for node in fold(top, self._max_nodes):
            self._steps.pop(node, None)
        return sum(1 for _ in top.walk())

    def _step(self, node: Node, text: str, *changes: tuple[Node, Look]) -> None:
        self._steps.setdefault(node, []).append((next(self._clock), Step(node, text, changes)))

    def _look(self, visit: _Visit) -> Look:
        note = visit.node.mover if visit.node.kind == "player" else ""
        if visit.window and visit.node.kind not in ("leaf", "estimate"):
            note = self._window_text(visit)
        return Look("open", visit.value, note)

    def _window_text(self, visit: _Visit) -> str:
        alpha, beta = (self._number(score.utility) for score in visit.window or ())
        return f"α={alpha} β={beta}"

    def _number(self, number: Number) -> str:
        return self._names.get(number) or short(number)

    def _value(self, result: Result) -> str:
        if self.has_vectors:
            return vector(result.values)
        by_score = self._algorithm == "negamax" or self._names
        return self._number(result.score.utility if by_score else result.values[self.hero])

    def _json(self, values: Sequence[Exact], score: Number) -> object:
        if self.has_vectors:
            return [json_number(value) for value in values]
        return json_number(score if self._algorithm == "negamax" else values[self.hero])


def _finite(score: Score) -> Number | None:
    return None if abs(score.utility) == math.inf else json_number(score.utility)
