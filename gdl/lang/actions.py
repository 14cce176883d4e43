"""Actions and chance events."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

from gdl.lang import limits
from gdl.lang.build import chain, literal, mismatch, read
from gdl.lang.diagnostics import Problem
from gdl.lang.expressions import Expressions
from gdl.lang.keys import ACTION, EVENT, Fields
from gdl.lang.loops import clauses_of, too_much_work
from gdl.lang.names import NeverRuns, Scope, check_word
from gdl.lang.nodes import FALSE, TRUE, Block, Clause, Const, Expr, If
from gdl.lang.outline import Node, Text, pairs_of, text_of
from gdl.lang.powers import UNNAMED
from gdl.lang.rules import Action
from gdl.lang.spelling import spell
from gdl.lang.statements import Statements
from gdl.lang.syntax import Syntax, parse, parse_block, parse_expression
from gdl.lang.types import Enum, ListOf, MapOf, SetOf

_FILLER = Enum("filler", ("", "none"))


def condition_of(x: Expressions, node: Node, what: str, scope: Scope) -> Expr:
    with x.report.recovering():
        return x.truth(parse_expression(node, what), scope)
    return TRUE


def number_of(x: Expressions, node: Node, what: str, scope: Scope) -> Expr:
    with x.report.recovering():
        at = parse_expression(node, what)
        return x.number(x.value(at, scope), at)[0]
    return literal(0)


def block_of(x: Expressions, node: Node | None, what: str, scope: Scope) -> Block:
    with x.report.recovering():
        if node is not None:
            lines = parse_block(node, what, x.report)
            return Statements(x).block(lines, replace(scope, in_move=True))
    return ()


def template_of(x: Expressions, text: Text, scope: Scope) -> list[str | Expr]:
    """Text with `{expressions}` in it."""
    parts: list[str | Expr] = []
    template, start, depth = text.text.rstrip("\n"), 0, 0
    for brace in re.finditer(r"[{}]|\Z", template):
        if depth == 0 and (words := template[start : brace.start()]):
            parts.append(words)
        if depth == 0:
            start = brace.end()
        depth += {"{": 1, "}": -1, "": 0}[brace[0]]
        if depth < 0 or (depth and not brace[0]):
            place = text.place_of(start - 1, start)
            raise Problem(place, "label", "this brace has no partner", "Write `{expression}`.")
        if depth == 0 and brace[0]:
            at = parse(text, "expression", start, brace.start())
            value = x.value(at, scope)
            if isinstance(value.type, MapOf):
                raise mismatch(at, value.type, "a single value")
            parts.append(value)
            start = brace.end()
    return parts


def _names_bound(clauses: Node | None) -> set[str]:
    with suppress(Problem):  # it is reported when the clauses are read
        if isinstance(clauses, Text):
            return {clause.parts[0].word for clause in parse(clauses, "clauses").parts}
    return set()


@dataclass
class _Legality:
    """What it takes to tell whether an action has a legal move."""

    work: int = 1
    asked: list[tuple[int, int, Syntax]] = field(default_factory=list)


class Actions:
    def __init__(self, x: Expressions, game: Fields) -> None:
        self.x = x
        self._actions = self._read(game.get("actions"), "action")
        self._events = self._read(game.get("chance"), "chance event")
        self._legality: list[_Legality] = []
        self._asking_events = False
        for _, fields in self._actions if "utility" in game else ():
            if "cost" in fields:
                mend = "Remove it, or keep a score in the state."
                x.report.warn(fields.written["cost"], "unused", "only puzzles use `cost`", mend)
        x.actions = [key.text for key, _ in self._actions]
        x.events_due = self._events_due

    def _read(self, node: Node | None, what: str) -> list[tuple[Text, Fields]]:
        found, report = [], self.x.report
        record = ACTION if what == "action" else EVENT
        with report.recovering():
            for key, body in pairs_of(node, f"the list of {what}s"):
                if isinstance(body, Text) and body.text and key.text in record:
                    mend = f"Put a line with the {what}'s name above it, and indent it under that."
                    self.x.incomplete = True
                    raise Problem(key, "shape", f"this `{key.text}` belongs to no {what}", mend)
                fields = Fields(None, record, what, report)
                with report.recovering():
                    check_word(key, key.text or " ", f"the name of the {what}")
                    fields = Fields(body, record, f"the {what} `{key.text}`", report)
                found.append((key, fields))
        return found

    def _events_due(self, at: Syntax, scope: Scope) -> Expr:
        if self._asking_events:
            message = "`stuck` depends on whether a chance event is due, so it cannot decide that"
            raise Problem(at, "recursion", message, "Write `not can(action)` in its place.")
        self._asking_events = True
        try:
            conditions = [
                condition_of(self.x, fields["when"], "`when`", Scope(depth=scope.depth))
                if "when" in fields
                else TRUE
                for _, fields in self._events
            ]
        finally:
            self._asking_events = False
        result: Expr = FALSE
        for condition in reversed(conditions):
            result = self.x.either(condition, result)
        return result

    def actions(self) -> tuple[Action, ...]:
        return tuple(self._action(key, fields, "cost") for key, fields in self._actions)

    def events(self) -> tuple[Action, ...]:
        return tuple(self._action(key, fields, "weight") for key, fields in self._events)

    def _action(self, key: Text, fields: Fields, amount: str) -> Action:
        x, scope, legality = self.x, Scope(), _Legality()
        if amount == "cost":
            self._legality.append(legality)

        def part(name: str, kind: Callable[..., Expr], within: Scope) -> Expr | None:
            return kind(x, fields[name], f"`{name}`", within) if name in fields else None

        def decides_legality() -> None:
            legality.work, legality.asked = x.heaviest, x.asked[start:]

        start, x.heaviest = len(x.asked), 1
        self._asking_events = amount == "weight"
        when = self._when(fields) if "when" in fields else TRUE
        self._asking_events = False
        clauses: tuple[Clause, ...] | None = None if "for" in fields else ()
        try:
            with x.report.recovering():
                if "for" in fields:
                    written = parse(text_of(fields["for"], "`for`"), "clauses")
                    clauses, scope = clauses_of(x, written, scope)
        except NeverRuns:
            pass
        decides_legality()
        if clauses is None:
            return Action(key.text, FALSE, (), (), (key.text,), literal(1), place=key.place)
        # Without `ensure`, `do` runs for one move at a time, not for each binding.
        doing = scope if "ensure" in fields else replace(scope, work=1)
        do = block_of(x, fields.get("do"), "`do`", doing)
        ensure = part("ensure", condition_of, replace(scope, in_move=True))
        if ensure is not None:
            decides_legality()
        label: list[str | Expr] = [key.text]
        for clause in clauses:
            if clause.variable.name != UNNAMED:
                label += ["-", read(clause.variable)]
        with x.report.recovering():
            if "label" in fields:
                label = self._label(text_of(fields["label"], "the label"), scope)
            elif any(isinstance(clause.variable.type, MapOf) for clause in clauses):
                message = "a map cannot be part of a move's name"
                raise Problem(fields["for"], "label", message, "Give the action a `label`.")
        return Action(
            key.text,
            when,
            clauses,
            do,
            tuple(spell(p.type, p.value) if isinstance(p, Const) else p for p in label),
            part(amount, number_of, scope) or literal(1),
            ensure,
            part("order", number_of, scope),
            part("noisy", condition_of, scope),
            key.place,
        )

    def _when(self, fields: Fields) -> Expr:
        with self.x.report.recovering():
            at = parse_expression(fields["when"], "`when`")
            self.x.bound_later = _names_bound(fields.get("for"))
            try:
                return self.x.truth(at, Scope())
            finally:
                self.x.bound_later = set()
        return TRUE

    def _label(self, text: Text, scope: Scope) -> list[str | Expr]:
        if not text.text.strip():
            raise Problem(text, "label", "this label is empty", "Write one, or remove the key.")
        if not text.style and re.fullmatch(r"f(['\"]).*\1", text.text):
            raise Problem(text, "habit", "a label needs no `f`", f"Write `{text.text[1:]}`.")
        parts = template_of(self.x, text, scope)
        for words in parts:
            if isinstance(words, str):
                check_word(text, words, "a label")
        sets = [p for p in parts if not isinstance(p, str) and isinstance(p.type, SetOf | ListOf)]
        if len(sets) == len(parts):  # a move needs a name even when they are all empty
            x, at = self.x, Syntax("label", "", [], text, 0, len(text.text))
            filled = chain(x.either, [x.condition(part, at) for part in sets])
            parts.append(If(filled, Const(0, _FILLER), Const(1, _FILLER), _FILLER))
        return parts

    def check_questions(self) -> None:
        """`can` and `stuck` must not lead back to themselves, nor multiply into too much work."""
        work: dict[int, int | None] = {}

        def cost(action: int, at: Syntax, depth: int) -> int:
            if action not in work:
                if depth > limits.NESTING // 4:
                    raise too_much_work(at)
                work[action] = None
                legality = self._legality[action]
                asked = (n * cost(other, place, depth + 1) for other, n, place in legality.asked)
                work[action] = legality.work + sum(asked)
            if (found := work[action]) is None:
                message = f"whether `{self.x.actions[action]}` is legal depends on itself"
                mend = "Ask about other actions only, as in `not can(other)`."
                raise Problem(at, "recursion", message, mend)
            return found

        for action, times, at in self.x.asked:
            if times * cost(action, at, 0) > limits.LOOP_ROUNDS * 10:
                raise too_much_work(at)
