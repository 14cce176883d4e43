"""From the syntax of statements to typed blocks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from gdl.lang import habits, kinds
from gdl.lang.build import WRITTEN_NONE, checked, element_of, literal, mismatch, most, read
from gdl.lang.diagnostics import AlreadyReported, Problem, Report
from gdl.lang.expressions import Expressions
from gdl.lang.inference import Inference
from gdl.lang.kinds import NONE
from gdl.lang.loops import clauses_of, looping
from gdl.lang.names import Declared, Definition, Local, NeverRuns, Scope
from gdl.lang.nodes import (
    FALSE,
    Assign,
    Block,
    Branch,
    Break,
    Clause,
    Const,
    Expr,
    Fill,
    For,
    If,
    Let,
    Op,
    Read,
    Span,
    Statement,
    Variable,
)
from gdl.lang.operators import keys_of
from gdl.lang.syntax import Syntax, arguments_of
from gdl.lang.types import ListOf, MapOf, Number, SetOf, Type, size, split_map


def _root(target: Syntax) -> Syntax:
    while target.kind == "index":
        target = target.parts[0]
    return target


def _assigned(lines: list[Syntax]) -> set[str]:
    parts = (part for line in lines for part in line.walk())
    return {_root(part.parts[0]).word for part in parts if part.kind in ("assign", "update")}


def warn_of_unused_lets(lines: list[Syntax], report: Report) -> None:
    parts = [part for line in lines for part in line.walk()]
    mentions = Counter(part.word for part in parts if part.kind == "name")
    for name in (part.parts[0] for part in parts if part.kind == "let"):
        if mentions[name.word] == 1 and not name.word.startswith("_"):
            report.warn(name, "unused", f"`{name.word}` is never used", "Use it, or remove it.")


class Statements:
    """Types one `do` or `setup`, with the procedures that it calls."""

    line: Syntax  # the statement being read

    def __init__(self, x: Expressions) -> None:
        self.x = x
        self.inference = Inference()
        self.out: list[Statement] = []
        self.mutable: set[str] = set()  # the names assigned in the body being read

    def block(self, lines: list[Syntax], scope: Scope) -> Block:
        report, asked = self.x.report, self.x.asked
        errors, questions = len(report.errors), len(asked)
        self.mutable = _assigned(lines)
        warn_of_unused_lets(lines, report)
        while True:
            block = self._nested(lines, scope)
            if self.inference.settle():
                return block
            del report.errors[errors:], asked[questions:]  # wider types may mend them

    def _collect(self, emit: Callable[[], object]) -> Block:
        outer, self.out = self.out, []
        try:
            emit()
            return tuple(self.out)
        finally:
            self.out = outer

    def _nested(self, lines: list[Syntax], scope: Scope) -> Block:
        return self._collect(lambda: self._lines(lines, scope))

    def _lines(self, lines: list[Syntax], scope: Scope) -> None:
        groups: list[list[Syntax]] = []
        for line in lines:
            after_if = groups and groups[-1][-1].word in ("if", "elif")
            if after_if and line.word in ("elif", "else"):
                groups[-1].append(line)
            else:
                groups.append([line])
        for group in groups:
            line = group[0]
            self.x.spend(line)
            self.line = line
            if line.kind == "let":
                name, made = line.parts[0].word, None
                with self.x.report.recovering():
                    made = self._bind(name, self.x.value(line.parts[1], scope), line, scope)
                scope = scope.binding(name, made)
                continue
            with self.x.report.recovering():
                self._statement(group, scope)

    def _statement(self, group: list[Syntax], scope: Scope) -> None:
        line = group[0]
        if line.kind in ("assign", "update"):
            self._assignment(line, scope)
        elif line.kind == "run":
            self._run(line.parts[0], scope)
        elif line.kind == "stop":
            if not scope.in_loop:
                raise Problem(line, "context", "`break` is outside a loop", "Put it under a `for`.")
            self.out.append(Break())
        elif line.word == "for":
            try:
                clauses, inner = clauses_of(self.x, line.parts[0], scope)
            except NeverRuns:
                return
            body = self._nested(line.parts[1].parts, replace(inner, in_loop=True))
            self.out.append(For(clauses, body))
        elif line.word == "if":
            self._branches(group, scope)
        else:
            mend = "Line it up under its `if`."
            raise Problem(line, "indentation", f"this `{line.word}` follows no `if`", mend)

    def _branches(self, headers: list[Syntax], scope: Scope) -> None:
        if not headers:
            return
        header, scope = headers[0], scope.deeper(headers[0])
        if header.word == "else":
            self._lines(header.parts[0].parts, scope)
            return
        condition: Expr = FALSE
        with self.x.report.recovering():
            condition = self.x.truth(header.parts[0], scope)
        then = self._nested(header.parts[1].parts, scope)
        otherwise = self._collect(lambda: self._branches(headers[1:], scope))
        if isinstance(condition, Const):
            self.out += then if condition.value else otherwise
        else:
            self.out.append(Branch(condition, then, otherwise))

    # Local names

    def _kept(self, value: Expr, name: str = "it") -> Expr:
        """The value as it is now, whatever later statements do. A map stays the same map."""
        match value:
            case Const():
                return Const(None, NONE) if value is WRITTEN_NONE else value
            case Read(variable, keys, MapOf()):
                return Read(variable, tuple(map(self._kept, keys)), value.type)
            case If(condition, then, otherwise, MapOf()):
                self.x.spend(self.line)
                return self._kept_choice(self._kept(condition), then, otherwise, value.type)
            case Let(variable, bound, body, MapOf()):
                self.out.append(Assign(variable, (), bound))
                return self._kept(body)
            case Op(_, operands, MapOf()):
                return replace(value, operands=tuple(map(self._kept, operands)))
        variable = Variable(name, value.type)
        self.out.append(Assign(variable, (), value))
        return read(variable)

    def _kept_choice(self, condition: Expr, then: Expr, otherwise: Expr, type_: Type) -> Expr:
        kept: list[Expr] = []
        first = self._collect(lambda: kept.append(self._kept(then)))
        second = self._collect(lambda: kept.append(self._kept(otherwise)))
        if first or second:
            self.out.append(Branch(condition, first, second))
        return If(condition, kept[0], kept[1], type_)

    def _bind(self, name: str, value: Expr, at: Syntax, scope: Scope) -> Expr | Local:
        changing_map = isinstance(value.type, MapOf) and not isinstance(value, Const | Op)
        if name not in self.mutable and not changing_map:
            return self._kept(value, name)
        path = (*scope.path, at)
        variable = Variable(name, checked(self.inference.declare(path, value.type), at))
        self._store(Read(variable, (), variable.type), value, at.parts[-1] if at.parts else at)
        return Local(variable, path, scope.rounds)

    def _run(self, at: Syntax, scope: Scope) -> None:
        head, given = (at.parts[0], arguments_of(at)) if at.kind == "call" else (at, [])
        definition = self.x.functions.get(head.word) if head.kind == "name" else None
        if at.kind == "name" and at.word == "pass" and not definition:
            return
        if definition is None or not definition.procedure:
            self.x.value(at, scope)
            mend = habits.VALUES.get(at.word, "Assign it to something, or remove the line.")
            raise Problem(at, "type", f"{at.quoted} is a value, and does nothing on its own", mend)
        arguments = self.x.values_of(given, scope)
        inner = replace(scope.deeper(at), bound={}, in_loop=False, path=(*scope.path, at))
        with definition.expanding(at, len(arguments)):
            assert isinstance(definition.body, list)
            outer, self.mutable = self.mutable, _assigned(definition.body)
            try:
                for name, value, place in zip(definition.parameters, arguments, given, strict=True):
                    if isinstance(value.type, MapOf):
                        inner = inner.binding(name, self._kept(value))
                    else:
                        inner = inner.binding(name, self._bind(name, value, place, inner))
                self._lines(definition.body, inner)
            finally:
                self.mutable = outer

    # Assignment

    def _place(self, name: Syntax, scope: Scope) -> tuple[Read, Local | None]:
        """The variable, or the part of a map, that a name lets a statement write to."""
        bound = scope.bound.get(name.word)
        if isinstance(bound, Local):
            return Read(bound.variable, (), bound.variable.type), bound
        declared = None if bound else self.x.values.get(name.word)
        if isinstance(declared, Definition):
            declared.used = True
        if name.kind == "name" and not (bound or declared or name.word in ("next", "mover")):
            try:
                self.x.value(name, scope)
            except Problem as problem:
                if "Did you" not in problem.mend:
                    problem.mend = f"Write `let {name.word} = ...`, or declare it under `state`."
                raise
        value = self.x.value(name, scope)
        if isinstance(value, Read) and value.variable is not self.x.mover:
            state = isinstance(declared, Declared) or value.variable is self.x.next
            if state or isinstance(value.type, MapOf):
                return value, None
        mend = "Only state variables, `let` variables and `next` can be assigned."
        if name.word == "mover":
            mend = "To choose who moves after this, write `next = ...`."
        elif bound:
            mend = f"Copy it first: `let other = {name.word}`."
        raise Problem(name, "assignment", f"{name.quoted} cannot be assigned", mend)

    def _assignment(self, line: Syntax, scope: Scope) -> None:
        x, (target, source) = self.x, line.parts
        places: list[Syntax] = []
        while target.kind == "index":
            places, target = arguments_of(target) + places, target.parts[0]
        found = None
        with x.report.recovering():
            found = self._place(target, scope)
        *keys, value = x.values_of([*places, source], scope)
        if found is None:
            raise AlreadyReported
        place, local = found
        sign = line.word[:-1]
        if local and not keys and (step := self._step(line, value, scope)):
            self.inference.add(local.path, step, scope.rounds // local.rounds)
            local = None
        several = [isinstance(key.type, SetOf | ListOf) for key in keys]
        if any(several[:-1]) or (sign and keys):
            keys = [self._kept(key) if not _plain(key) or any(several) else key for key in keys]
            value = self._kept(value) if any(several) else value

        def write(entry: Read, index: int) -> None:
            if index == len(keys):
                result = x.binary(sign, _current(entry), value, line) if sign else value
                self._note(local, len(keys), result.type)
                self._store(entry, result, source, line)
                return
            if not isinstance(entry.type, MapOf):
                mend = "Remove the `[...]`; add a member to a set with `s |= {x}`."
                raise mismatch(target, entry.type, "a map", mend)
            key, at = keys[index], places[index]
            if not several[index]:
                write(_entry(entry, x.key(entry, key, at)), index + 1)
                return
            subject = f"a key of `{entry.variable.name}`"
            region = x.coerce(key, checked(SetOf(entry.type.key), at), at, subject)
            if index + 1 == len(keys) and not sign and not isinstance(entry.type.value, MapOf):
                self._note(local, len(keys), value.type)
                fitted = x.coerce(value, entry.type.value, source, f"`{entry.variable.name}`")
                self.out.append(Fill(entry.variable, entry.keys, region, fitted))
            else:
                looping(x, region, at, scope)
                self._loop(region, lambda each: write(_entry(entry, each), index + 1))

        if any(several) and len(keys) < len(split_map(place.type)[0]):
            value = self._kept(value)
        write(place, 0)

    def _step(self, line: Syntax, value: Expr, scope: Scope) -> Number | None:
        """How much `n += e`, `n -= e` or `n = n + e` changes a number."""
        target, source = line.parts
        sign = line.word[:-1]
        if not sign and source.kind == "binary" and source.parts[0].kind == "name":
            if source.parts[0].word != target.word or source.word not in ("+", "-"):
                return None
            sign, value = source.word, self.x.value(source.parts[1], scope)
        amount = kinds.bare(value.type)
        if sign not in ("+", "-") or not isinstance(amount, Number):
            return None
        return amount if sign == "+" else Number(-amount.hi, -amount.lo, amount.denominator)

    def _note(self, local: Local | None, levels: int, stored: Type) -> None:
        if local:
            keys = split_map(local.variable.type)[0]
            for key in reversed(keys[: levels if isinstance(stored, MapOf) else None]):
                stored = MapOf(key, stored)
            self.inference.store(local.path, stored)

    def _loop(self, source: Expr | Span, body: Callable[[Expr], None]) -> None:
        variable = Variable("key", element_of(source))
        block = self._collect(lambda: body(read(variable)))
        self.out.append(For((Clause(variable, source),), block))

    def _store(self, entry: Read, value: Expr, at: Syntax, line: Syntax | None = None) -> None:
        x, type_ = self.x, entry.type
        if not isinstance(type_, MapOf):
            fitted = x.coerce(value, type_, at, f"`{entry.variable.name}`")
            if line and isinstance(fitted, Op) and fitted is not value:
                fitted = replace(fitted, place=line.place)
            self.out.append(Assign(entry.variable, entry.keys, fitted))
            return
        entry = Read(entry.variable, tuple(map(self._kept, entry.keys)), type_)
        value = self._kept(value)
        in_order = isinstance(value.type, ListOf) and not isinstance(split_map(type_)[1], SetOf)
        if in_order:
            if most(value) != size(type_.key):
                mend = f"Give one value for each of its {size(type_.key)} keys."
                raise mismatch(at, value.type, kinds.describe(type_), mend)
            for index, key in enumerate(kinds.values_of(type_.key), 1):
                x.spend(at)
                item = x.entry(value, literal(index), at)
                self._store(_entry(entry, x.coerce(Const(key, type_.key), type_.key, at)), item, at)
            return
        copying = len(split_map(value.type)[0]) == len(split_map(type_)[0])
        self._loop(
            keys_of(type_.key, at),
            lambda key: self._store(
                _entry(entry, key), x.entry(value, key, at) if copying else value, at, line
            ),
        )


def _current(entry: Read) -> Expr:
    return entry if entry.keys else read(entry.variable)


def _entry(table: Read, key: Expr) -> Read:
    assert isinstance(table.type, MapOf)
    return Read(table.variable, (*table.keys, key), table.type.value)


def _plain(key: Expr) -> bool:
    """Whether reading it twice costs nothing."""
    return isinstance(key, Const) or (isinstance(key, Read) and not key.keys)
