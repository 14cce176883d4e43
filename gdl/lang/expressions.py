"""From the syntax of an expression to typed nodes."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from gdl.lang import builtins, habits, limits, loops, powers
from gdl.lang.board import Graph, Grid
from gdl.lang.build import EMPTY, chain, literal, most, read
from gdl.lang.constants import NotConstant
from gdl.lang.diagnostics import AlreadyReported, Fatal, Problem, Report, suggest
from gdl.lang.literals import number_in
from gdl.lang.names import Declared, Definition, Local, Scope, wrong_arguments
from gdl.lang.nodes import Const, Expr, Span, Variable
from gdl.lang.operations import Undefined
from gdl.lang.operators import Operators, keys_of
from gdl.lang.outline import Node, text_of
from gdl.lang.syntax import Syntax, arguments_of, parse
from gdl.lang.types import LARGEST, Enum, Exact, ListOf, MapOf, Number, SetOf, Type


class Expressions(Operators):
    """Knows the names of one file, and types its expressions."""

    player: Enum
    mover: Variable
    next: Variable

    def __init__(self, report: Report) -> None:
        super().__init__(limits.EXPANSION + min(len(report.source.text), limits.EXPANSION * 4))
        self.report = report
        self.values: dict[str, Declared | Definition] = {}
        self.functions: dict[str, Definition] = {}
        self.types: dict[str, Declared] = {}
        self.seat(Enum("player", ("p1",)))
        self.incomplete = False  # some declaration failed, so an unknown name may be its fault
        self.actions: list[str] = []
        self.events_due: Callable[[Syntax, Scope], Expr] | None = None
        self.asked: list[tuple[int, int, Syntax]] = []  # by `can` and `stuck`: action, work, place
        self.bound_later: set[str] = set()  # while `when` is read: the names in `for`
        self.heaviest = 1
        self._expansions: dict[tuple[Definition, Expr | None], Expr] = {}

    def seat(self, player: Enum) -> None:
        self.player = player
        self.mover, self.next = Variable("mover", player), Variable("next", player)

    @cached_property
    def _cell_numbers(self) -> dict[str, int]:
        assert self.board is not None
        return {name: index for index, name in enumerate(self.board.cell.values)}

    def value(self, at: Syntax, scope: Scope) -> Expr:
        if scope.depth:  # an entry of a table that is one word cannot grow
            self.spend(at)
        if at.kind == "name":
            return self._name(at, scope)
        if at.kind == "generator":
            mend = "Put it in `any`, `all`, `count`, `sum`, `min`, `max`, `first` or `union`."
            raise Problem(at, "type", "a generator cannot stand here", mend)
        handler: Callable[[Syntax, Scope], Expr] = getattr(self, f"_{at.kind}")
        return handler(at, scope.deeper(at))

    def values_of(self, parts: Sequence[Syntax], scope: Scope, truths: bool = False) -> list[Expr]:
        """Several expressions, with the mistakes of each reported."""
        found = []
        for part in parts:
            with self.report.recovering():
                found.append(self.truth(part, scope) if truths else self.value(part, scope))
        if len(found) < len(parts):
            raise AlreadyReported
        return found

    def truth(self, at: Syntax, scope: Scope) -> Expr:
        return self.condition(self.value(at, scope), at)

    def constant(self, at: Syntax, value: Expr | None = None) -> Const:
        value = value or self.value(at, Scope())
        try:
            result = self.evaluator.constant(value)
        except Undefined as error:
            raise Problem(at, "constant", str(error), "Correct the value.") from None
        except NotConstant:
            if self.evaluator.steps < 0:
                message = "the constants of this file take too long to work out"
                raise Fatal(at, "limit", message, "Write this one out in `data`.") from None
            message = f"{at.quoted} depends on the state, but a constant is wanted here"
            mend = "Use numbers, params and data; `setup` and `define` may read the state."
            raise Problem(at, "constant", message, mend) from None
        return literal(result) if isinstance(value.type, Number) else Const(result, value.type)

    def constant_number(self, node: Node, what: str) -> Exact:
        text = text_of(node, what)
        if (value := number_in(text.text)) is None:
            at = parse(text, "expression")
            value = self.constant(at, self.number(self.constant(at), at)[0]).value
        return value

    # Names

    def named_type(self, name: str) -> Type | None:
        if name not in self.types:
            return None
        self.types[name].used = True
        found = self.types[name].resolve()
        assert isinstance(found, Type)
        return found

    def _name(self, at: Syntax, scope: Scope) -> Expr:
        name = at.word
        if name in scope.bound:
            if (bound := scope.bound[name]) is None:
                raise AlreadyReported
            return read(bound.variable) if isinstance(bound, Local) else bound
        if declared := self.values.get(name):
            if isinstance(declared, Definition):
                return self._expand(declared, [], at, scope.deeper(at))
            declared.used = True
            found = declared.resolve()
            assert isinstance(found, Expr)
            if isinstance(found.type, Enum) and found.type.name in self.types:
                self.types[found.type.name].used = True
            return found
        if name in self.types:
            return self.as_set(self.collection(at, scope), at)
        if self.board and name in self._cell_numbers:
            return Const(self._cell_numbers[name], self.board.cell)
        if name in builtins.VALUES:
            return builtins.VALUES[name](self, at, scope)
        if name in self.functions or name in builtins.FUNCTIONS:
            signature = (self.functions.get(name) or builtins.FUNCTIONS[name]).signature
            raise Problem(at, "arguments", f"`{name}` needs arguments", f"Write `{signature}`.")
        raise self.unknown(at, scope)

    def unknown(self, at: Syntax, scope: Scope) -> Exception:
        if self.incomplete:
            return AlreadyReported()
        name, message = at.word, f"`{at.word}` is not defined"
        if name in habits.VALUES:
            return Problem(at, "habit", message, habits.VALUES[name])
        known = [*scope.bound, *self.values, *self.types, *builtins.VALUES]
        known += self.board.nodes if isinstance(self.board, Graph) else ()
        mend = suggest(
            name, known, "Declare it under `state`, `define` or `params`, or with `let`."
        )
        if name in self.bound_later:
            mend = f"`when` is read before `for`. Test it there: `for: {name} in ... if ...`."
        elif name in self.actions:
            mend = f"To ask whether the action is possible, write `can({name})`."
        elif isinstance(self.board, Grid) and re.fullmatch("(?i)[a-z]{1,2}[0-9]+", name):
            cells = self.board.cell.values
            mend = suggest(name, cells[:400], f"The cells are {cells[0]} to {cells[-1]}.")
        elif name in ("player", "cell"):
            mend = f"All of them are `{name}s`; the player to move is `mover`."
        return Problem(at, "unknown-name", message, mend)

    def _expand(
        self, definition: Definition, given: list[Syntax], at: Syntax, scope: Scope
    ) -> Expr:
        if definition.procedure:
            definition.used = True
            message = f"`{definition.name}` is a procedure, and has no value"
            raise Problem(at, "type", message, "Call it on a line of its own, in a `do`.")
        arguments = self.values_of(given, scope)

        def bind(inner: Scope, index: int) -> Expr:
            if index == len(arguments):
                assert isinstance(definition.body, Syntax)
                return self.value(definition.body, inner)
            name = definition.parameters[index]
            return self.sharing(
                arguments[index], lambda shared: bind(inner.binding(name, shared), index + 1), name
            )

        with definition.expanding(at, len(arguments)):
            body = bind(replace(scope, bound={}).deeper(at, len(arguments)), 0)
        # Equal expansions are one node, so that a back end can tell that they are equal.
        return body if arguments else self._expansions.setdefault((definition, scope.me), body)

    def function(self, name: str) -> Definition | None:
        """A definition that may be called; one without parameters may be, with `()`."""
        plain = self.values.get(name)
        if isinstance(plain, Definition) and name not in builtins.FUNCTIONS:
            return self.functions.get(name, plain)
        return self.functions.get(name)

    def _call(self, at: Syntax, scope: Scope) -> Expr:
        head, given = at.parts[0], arguments_of(at)
        name = head.word
        if definition := self.function(name):
            return self._expand(definition, given, at, scope)
        if name in builtins.FUNCTIONS:
            return builtins.FUNCTIONS[name].apply(self, at, given, scope)
        if self.incomplete:
            raise AlreadyReported
        message = f"there is no function `{name}`"
        if name in habits.FUNCTIONS:
            raise Problem(head, "habit", message, habits.FUNCTIONS[name])
        mend = suggest(name, [*self.functions, *builtins.FUNCTIONS], "Define it under `define`.")
        if name in self.values or name in scope.bound or name in builtins.VALUES:
            mend = f"`{name}` is a value: leave out the `(...)`, or pick an entry with `[...]`."
        raise Problem(head, "unknown-name", message, mend)

    def collection(self, at: Syntax, scope: Scope) -> Expr | Span:
        """What may follow `in`. A range stays a span, so it can be of any length."""
        if at.kind == "span":
            ends = zip(self.values_of(at.parts, scope), at.parts, strict=True)
            span = Span(*(self.number(end, place, whole=True)[0] for end, place in ends))
            if not most(span) and self._is_written_backwards(at, scope):
                mend = "To count down, loop over `i in 1..n` and use `n + 1 - i`."
                self.report.warn(at, "empty", f"{at.quoted} is empty: ranges only count up", mend)
            return span
        if at.kind == "name" and at.word not in scope.bound:
            declared = self.values.get(at.word)
            if isinstance(declared, Definition) and isinstance(declared.body, Syntax):
                if declared.body.kind == "span":
                    with declared.expanding(at, 0):
                        return self.collection(declared.body, replace(scope, bound={}).deeper(at))
            elif at.word in self.types:
                own = self.value(at, scope) if declared else None
                if own is None or not isinstance(own.type, SetOf | ListOf):
                    type_ = self.named_type(at.word)
                    if isinstance(type_, SetOf | MapOf) or type_ is None:
                        mend = "Only an enum or a range is a collection of its values."
                        raise Problem(at, "type", f"the type {at.quoted} is no collection", mend)
                    return keys_of(type_, at)
            elif not declared and at.word in builtins.TYPES:
                return keys_of(builtins.TYPES[at.word](self, at), at)
        return self.value(at, scope)

    def _is_written_backwards(self, span: Syntax, scope: Scope) -> bool:
        """Whether an empty range is like `4..1` or `size..1`, and not `1..size` at size 0."""
        lo, hi = span.parts
        declared = None if lo.word in scope.bound else self.values.get(lo.word)
        fixed = lo.kind == "number" or (declared is not None and declared.what == "param")
        return fixed and hi.kind == "number"

    # The kinds of syntax

    def _number(self, at: Syntax, scope: Scope) -> Expr:
        value = Fraction(at.word) if len(at.word) < 100 else Fraction(LARGEST + 1)
        if max(value.numerator, value.denominator) > LARGEST:
            raise Problem(at, "limit", "this number has too many digits", "Keep it below 2^63.")
        return literal(value)

    def _conditional(self, at: Syntax, scope: Scope) -> Expr:
        then, condition, otherwise = self.values_of(at.parts, scope)
        return self.choice(self.condition(condition, at.parts[1]), then, otherwise, at)

    def _disjunction(self, at: Syntax, scope: Scope) -> Expr:
        return chain(self.either, self.values_of(at.parts, scope, truths=True))

    def _conjunction(self, at: Syntax, scope: Scope) -> Expr:
        return chain(self.both, self.values_of(at.parts, scope, truths=True))

    def _unary(self, at: Syntax, scope: Scope) -> Expr:
        if at.word == "not":
            return self.negation(self.truth(at.parts[0], scope), at)
        value = self.value(at.parts[0], scope)
        return self.negative(value, at) if at.word == "-" else self.number(value, at.parts[0])[0]

    def _binary(self, at: Syntax, scope: Scope) -> Expr:
        a, b = self.values_of(at.parts, scope)
        return powers.power(self, a, b, at) if at.word == "**" else self.binary(at.word, a, b, at)

    def _comparison(self, at: Syntax, scope: Scope) -> Expr:
        scope = scope.deeper(at, len(at.parts) // 2)

        def links(a: Expr, index: int) -> Expr:
            left, sign, right = at.parts[index : index + 3]

            def link(b: Expr | Span) -> Expr:
                if isinstance(b, Span) or sign.word.endswith("in"):
                    found = self.contains(a, b, left, right)
                    return found if sign.word == "in" else self.negation(found, right)
                return self.compare(sign.word, a, b, left, right)

            if index + 3 < len(at.parts):
                middle = self.value(right, scope)
                return self.sharing(middle, lambda b: self.both(link(b), links(b, index + 2)))
            if not sign.word.endswith("in"):
                return link(self.value(right, scope))
            if right.kind == "set" and right.parts and right.parts[0].kind == "items":
                return link(self._list(right, scope))  # a list may hold more than a set can
            return link(self.collection(right, scope))

        return links(self.value(at.parts[0], scope), 0)

    def _span(self, at: Syntax, scope: Scope) -> Expr:
        return self.as_set(self.collection(at, scope), at)

    def _direction(self, at: Syntax, scope: Scope) -> Expr:
        columns, rows = self.values_of(at.parts, scope)
        return self.direction(columns, rows, at)

    def _index(self, at: Syntax, scope: Scope) -> Expr:
        keys = arguments_of(at)
        table, *values = self.values_of([at.parts[0], *keys], scope)
        for key, place in zip(values, keys, strict=True):
            table = self.entry(table, key, at.parts[0], place)
        return table

    def _method(self, at: Syntax, scope: Scope) -> Expr:
        name, given = at.parts[1], arguments_of(at, 2)
        if name.word != "where":
            mend = suggest(name.word, ["where"], "Only maps have one: `m.where(value)`.")
            raise Problem(name, "unknown-name", f"there is no method `{name.word}`", mend)
        if len(given) != 1:
            raise wrong_arguments(at, "where", "map.where(value)")
        table, value = self.values_of([at.parts[0], *given], scope)
        return self.where(table, value, at.parts[0], given[0])

    def _list(self, at: Syntax, scope: Scope) -> Expr:
        items = arguments_of(at, 0)
        if items and items[0].kind == "generator":
            return loops.list_comprehension(self, items[0], scope)
        return self.listing(self.values_of(items, scope), items, at)

    def _set(self, at: Syntax, scope: Scope) -> Expr:
        items = arguments_of(at, 0)
        if items and items[0].kind == "generator":
            return builtins.fold(self, "union", items[0], scope, self.singleton)
        if not items:
            return EMPTY
        members = self.values_of(items, scope)
        sets = [self.singleton(member, place) for member, place in zip(members, items, strict=True)]
        sets, type_ = self.unify(sets, items, at)
        return chain(lambda a, b: self.op("union", [a, b], type_, at), sets)
