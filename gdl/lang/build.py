"""Making typed nodes: constants folded, ranges worked out, conversions put in where needed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from gdl.lang import kinds, limits
from gdl.lang.board import Board
from gdl.lang.constants import Evaluator, NotConstant
from gdl.lang.diagnostics import Fatal, Problem
from gdl.lang.kinds import NONE, NOTHING, Misfit, bare, describe, fits, is_cell, recast
from gdl.lang.nodes import FALSE, TRUE, Clause, Const, Expr, Fold, FoldKind, If, Let, Op, Read, Span
from gdl.lang.nodes import Variable as Var
from gdl.lang.operations import Undefined
from gdl.lang.syntax import Syntax
from gdl.lang.types import (
    BOOL,
    DIRECTION,
    LARGEST,
    Bool,
    Enum,
    Exact,
    ListOf,
    MapOf,
    Maybe,
    Number,
    SetOf,
    Type,
    is_scalar,
    size,
)

WRITTEN_NONE = Const(None, NONE)
"""`none` as the author wrote it, which is a mistake wherever a value is needed."""
EMPTY = Const(0, SetOf(NOTHING))
DIRECTIONS = ListOf(DIRECTION, limits.TABLE_ENTRIES)


def literal(value: Exact) -> Const:
    return Const(kinds.exact(value), kinds.type_of_numbers([value]))


def read(variable: Var) -> Expr:
    """A variable's value. One that only ever holds `none`, `{}` or `[]` is that constant."""
    blank = {NONE: None, EMPTY.type: 0, ListOf(NOTHING, 0): ()}
    if variable.type in blank:
        return Const(blank[variable.type], variable.type)
    return Read(variable, (), variable.type)


def everything(scalar: Type) -> Const:
    return Const((1 << size(scalar)) - 1, SetOf(scalar))


def mismatch(at: Syntax, found: Type, wanted: str, mend: str = "") -> Problem:
    if not mend and isinstance(found, MapOf):
        mend = "Pick one entry with `[key]`, or the keys that hold a value with `.where(value)`."
    elif not mend and "number" in wanted and isinstance(found, SetOf | ListOf):
        mend = "For its size, write `count(...)`."
    elif not mend and "number" in wanted and found == BOOL:
        mend = "Write `1 if condition else 0`."
    elif not mend and isinstance(found, SetOf) and "set" not in wanted:
        mend = "Pick one of it with `first(...)`, or loop over it."
    elif not mend and "number" in wanted and isinstance(found, Number):
        mend = "Divide with `//`, which rounds down."
    message = f"{at.quoted} is {describe(found)}, but {wanted} is wanted here"
    return Problem(at, "type", message, mend or f"Write {wanted} in its place.")


def checked(type_: Type, at: Syntax) -> Type:
    """The type, if it is within the limits."""
    if isinstance(type_, SetOf) and size(type_.element) > limits.VALUES:
        message = f"this set could hold more than {limits.VALUES} different values"
        raise Problem(at, "limit", message, "Narrow the range of its members, as with `min`.")
    if isinstance(type_, ListOf | MapOf):
        if kinds.depth(type_) > limits.TABLE_DEPTH or kinds.entries(type_) > limits.TABLE_ENTRIES:
            message = "this map or table is too large, counting every row as long as the longest"
            mend = f"Keep to {limits.TABLE_ENTRIES:,} entries and {limits.TABLE_DEPTH} levels."
            raise Problem(at, "limit", message, mend)
        checked(type_.element if isinstance(type_, ListOf) else type_.value, at)
    return type_


def most(source: Expr | Span) -> int:
    """An upper bound on the number of values in a set, list or span."""
    match source:
        case Span(lo, hi):
            assert isinstance(lo.type, Number) and isinstance(hi.type, Number)
            return max(0, int(hi.type.hi - lo.type.lo) + 1)
        case Const(value, type_):
            return int(value.bit_count()) if isinstance(type_, SetOf) else len(value)
        case If(_, then, otherwise):
            return max(most(then), most(otherwise))
        case Op("singleton"):
            return 1
        case Op("intersection", operands):
            return min(map(most, operands))
        case Op("shift", (region, directions), SetOf(element)):
            return min(size(element), most(region) * most(directions))
        case Op("difference" | "convert", operands):
            return most(operands[0])
        case Op("union", operands, SetOf(element)):
            return min(size(element), sum(map(most, operands)))
    if isinstance(source.type, ListOf):
        return source.type.longest
    assert isinstance(source.type, SetOf)
    return size(source.type.element)


def element_of(source: Expr | Span) -> Type:
    if isinstance(source, Span):
        assert isinstance(source.lo.type, Number) and isinstance(source.hi.type, Number)
        return Number(source.lo.type.lo, max(source.lo.type.lo, source.hi.type.hi))
    assert isinstance(source.type, SetOf | ListOf)
    return source.type.element


def chain(link: Callable[[Expr, Expr], Expr], values: Sequence[Expr]) -> Expr:
    """Join values in order, as a balanced tree so that a long chain stays shallow."""
    if len(values) == 1:
        return values[0]
    half = len(values) // 2
    return link(chain(link, values[:half]), chain(link, values[half:]))


class Builder:
    """`at`, throughout, is the syntax that a mistake or a rule error points to."""

    def __init__(self, budget: int) -> None:
        self.board: Board | None = None
        self.evaluator = Evaluator(None)
        self.budget = budget

    def spend(self, at: Syntax) -> None:
        self.budget -= 1
        if self.budget < 0:
            message = "the rules grow too large once definitions are written out in place"
            mend = "Have each definition use the one before it fewer times, or use `let`."
            raise Fatal(at, "limit", message, mend)

    def folded(self, node: Expr) -> Expr:
        """A constant in place of the node, unless it needs the state or is a rule error."""
        try:
            value = self.evaluator.constant(node)
        except (NotConstant, Undefined):
            return node
        return literal(value) if isinstance(node.type, Number) else Const(value, node.type)

    def op(
        self, name: str, operands: Sequence[Expr], type_: Type, at: Syntax, subject: str = ""
    ) -> Expr:
        node = Op(name, tuple(operands), type_, at.place, subject)
        constant = all(isinstance(operand, Const) for operand in operands)
        return self._bounded(self.folded(node) if constant else node, at)

    def _bounded(self, node: Expr, at: Syntax) -> Expr:
        if isinstance(node.type, Number) and max(-node.type.lo, node.type.hi) > LARGEST:
            return Op("convert", (node,), kinds.clamped(node.type), at.place, at.quoted)
        return node

    def negation(self, condition: Expr, at: Syntax) -> Expr:
        if isinstance(condition, Op) and condition.name == "not":
            return condition.operands[0]
        return self.op("not", [condition], BOOL, at)

    def both(self, a: Expr, b: Expr) -> Expr:
        if isinstance(a, Const) or b == TRUE:
            return FALSE if a == FALSE else a if b == TRUE else b
        return If(a, b, FALSE, BOOL)

    def either(self, a: Expr, b: Expr) -> Expr:
        if isinstance(a, Const) or b == FALSE:
            return TRUE if a == TRUE else a if b == FALSE else b
        return If(a, TRUE, b, BOOL)

    def choice(self, condition: Expr, then: Expr, otherwise: Expr, at: Syntax) -> Expr:
        (then, otherwise), type_ = self.unify([then, otherwise], [at.parts[0], at.parts[-1]], at)
        if not isinstance(condition, Const):
            return If(condition, then, otherwise, type_)
        taken = then if condition.value else otherwise
        if isinstance(type_, Maybe) and not isinstance(taken.type, Maybe):
            return self.op("convert", [taken], type_, at)  # so that it still serves as a condition
        return taken

    def sharing(self, value: Expr, use: Callable[[Expr], Expr], name: str = "it") -> Expr:
        """`use` of a value that is worked out once, however often it is read."""
        if isinstance(value, Const) or (isinstance(value, Read) and not value.keys):
            return use(Const(None, NONE) if value is WRITTEN_NONE else value)
        if isinstance(value.type, MapOf):
            return self._sharing_keys(value, use)
        variable = Var(name, value.type)
        body = use(read(variable))
        return Let(variable, value, body, body.type)

    def _sharing_all(
        self, values: tuple[Expr, ...], use: Callable[[tuple[Expr, ...]], Expr]
    ) -> Expr:
        if not values:
            return use(())
        return self.sharing(
            values[0], lambda one: self._sharing_all(values[1:], lambda rest: use((one, *rest)))
        )

    def _sharing_keys(self, table: Expr, use: Callable[[Expr], Expr]) -> Expr:
        """A map is no value that a variable could keep, so what picks it is kept instead."""
        if isinstance(table, Let):
            inner = self.sharing(table.body, use)
            return Let(table.variable, table.value, inner, inner.type)
        if isinstance(table, Read):
            return self._sharing_all(table.keys, lambda keys: use(replace(table, keys=keys)))
        if isinstance(table, Op):
            return self._sharing_all(table.operands, lambda o: use(replace(table, operands=o)))
        return use(table)

    def fold(self, kind: FoldKind, clauses: Sequence[Clause], body: Expr, at: Syntax) -> Expr:
        type_ = body.type
        if kind == "first":
            type_ = kinds.optional(type_) or NONE
        elif kind == "sum":
            assert isinstance(type_, Number)
            rounds, certain = 1, True
            for clause in clauses:
                source = clause.source
                ends = (source.lo, source.hi) if isinstance(source, Span) else (source,)
                certain &= clause.condition is None and all(isinstance(e, Const) for e in ends)
                rounds *= most(source)
            totals = [type_.lo * rounds, type_.hi * rounds, *([] if certain else [0])]
            type_ = kinds.number(min(totals), max(totals), type_.denominator)
        return self._bounded(self.folded(Fold(kind, tuple(clauses), body, type_, at.place)), at)

    def over(
        self, kind: FoldKind, source: Expr | Span, body: Callable[[Expr], Expr], at: Syntax
    ) -> Expr:
        """A fold with one clause, over a collection that is already typed."""
        variable = Var("each", element_of(source))
        return self.fold(kind, [Clause(variable, source)], body(read(variable)), at)

    def condition(self, value: Expr, at: Syntax) -> Expr:
        type_ = value.type
        if type_ == BOOL:
            return value
        if isinstance(type_, ListOf):
            return self.op("lt", [literal(0), self.count(value, at)], BOOL, at)
        if isinstance(type_, Maybe | SetOf):
            blank = Const(0 if isinstance(type_, SetOf) else None, type_)
            return self.negation(self.op("eq", [value, blank], BOOL, at), at)
        if is_cell(type_):
            return self.condition(self.singleton(value, at), at)
        example = "> 0" if isinstance(type_, Number) else "== ..."
        mend = "" if isinstance(type_, MapOf) else f"Compare it: `{at.quoted[1:-1]} {example}`."
        raise mismatch(at, type_, "a condition", mend)

    def count(self, collection: Expr, at: Syntax) -> Expr:
        name = "count" if isinstance(collection.type, SetOf) else "size"
        return self.op(name, [collection], Number(0, most(collection)), at)

    def present(self, value: Expr, at: Syntax, instead: Type = NOTHING) -> Expr:
        """A `T?` as a `T`; a rule error if it is none."""
        if not isinstance(value.type, Maybe):
            return value
        if value is WRITTEN_NONE:
            raise Problem(at, "type", "`none` cannot be used as a value", "Write a value here.")
        inner = instead if value.type == NONE else value.type.inner
        return self.op("convert", [value], inner, at, at.quoted)

    def number(self, value: Expr, at: Syntax, whole: bool = False) -> tuple[Expr, Number]:
        value = self.present(value, at, Number(0, 0))
        if not isinstance(value.type, Number):
            raise mismatch(at, value.type, "a number")
        if whole and not value.type.whole:
            rounded = Number(value.type.lo // 1, -(-value.type.hi // 1))
            return self.number(self.coerce(value, rounded, at, at.quoted), at)
        return value, value.type

    def arithmetic(self, name: str, a: Expr, b: Expr, at: Syntax) -> Expr:
        (a, left), (b, right) = self.number(a, at.parts[0]), self.number(b, at.parts[-1])
        return self.op(name, [a, b], kinds.arithmetic(name, left, right), at)

    def singleton(self, value: Expr, at: Syntax) -> Expr:
        if not is_scalar(value.type):
            mend = "A set holds whole numbers, names, cells or truths; use a list for the rest."
            raise mismatch(at, value.type, "a member of a set", mend)
        element = bare(value.type) if is_cell(value.type) else value.type
        return self.op("singleton", [value], checked(SetOf(element), at), at)

    def listing(self, items: Sequence[Expr], places: Sequence[Syntax], at: Syntax) -> Expr:
        items, element = self.unify(items, places, at)
        if isinstance(element, MapOf) and not all(isinstance(item, Const) for item in items):
            raise mismatch(places[0], element, "an item of a list")
        return self.op("list", items, checked(ListOf(element, len(items)), at), at)

    def as_set(self, value: Expr | Span, at: Syntax) -> Expr:
        """A set, or what stands for one: a span, a list or a cell."""
        if isinstance(value, Span) or isinstance(value.type, ListOf):
            if not isinstance(value, Span) and element_of(value) == NOTHING:
                return EMPTY
            if isinstance(value, Const) and is_scalar(element := element_of(value)):
                element = bare(element) if is_cell(element) else element
                return self.coerce(value, checked(SetOf(element), at), at)
            return self.over("union", value, lambda item: self.singleton(item, at), at)
        if is_cell(value.type):
            return self.singleton(value, at)
        if value.type == NONE:
            return EMPTY
        if not isinstance(value.type, SetOf):
            mend = f"For the set of it alone, write `{{{at.quoted[1:-1]}}}`."
            if value.type == BOOL:
                mend = "Join conditions with `and` and `or`."
            elif value.type == DIRECTION and at.kind == "direction":
                mend = "Write a set as `{a, b}`, or a list as `[a, b]`."
            elif not is_scalar(value.type):
                mend = ""
            raise mismatch(at, value.type, "a set", mend)
        return value

    def unify(
        self, values: Sequence[Expr], places: Sequence[Syntax], at: Syntax
    ) -> tuple[list[Expr], Type]:
        """The values, brought to one type."""
        type_: Type = NOTHING
        for index, value in enumerate(values):
            joined = kinds.join(type_, value.type)
            if joined is None and _can_recast(value, type_):
                continue
            if joined is None and all(_can_recast(v, value.type) for v in values[:index]):
                joined = value.type
            if joined is None:
                raise mismatch(places[index], value.type, describe(bare(type_)))
            type_ = joined
        checked(type_, at)
        if isinstance(type_, MapOf) and not all(isinstance(value, Const) for value in values):
            return list(values), type_  # never stored: each entry is read on its own
        return [self.coerce(v, type_, p) for v, p in zip(values, places, strict=True)], type_

    def coerce(self, value: Expr, target: Type, at: Syntax, subject: str = "") -> Expr:
        """The value as one of the target type, checked in play if that cannot be proven."""
        source = value.type
        if isinstance(value, Const):
            try:
                result = recast(value.value, source, target)
            except Misfit:
                if value is WRITTEN_NONE:
                    mend = f"To allow none, declare the type as `{target}?`." if subject else ""
                    raise mismatch(at, source, describe(target), mend) from None
            else:
                if isinstance(bare(target), Number) and result is not None:
                    return literal(result)
                if isinstance(target, ListOf):
                    return Const(result, replace(target, longest=len(result)))
                return Const(result, target if result is None else bare(target))
        if fits(source, target):
            return value
        if isinstance(target, SetOf) and not isinstance(source, SetOf):
            if isinstance(source, ListOf) or (is_cell(source) and is_cell(target.element)):
                return self.coerce(self.as_set(value, at), target, at, subject)
        elif isinstance(target, ListOf):
            return self._coerce_list(value, target, at)
        elif _same_kind(source, target):
            return self.op("convert", [value], target, at, subject or at.quoted)
        raise mismatch(at, source, describe(bare(target)))

    def _coerce_list(self, value: Expr, target: ListOf, at: Syntax) -> Expr:
        match value:
            case _ if value.type == DIRECTION == target.element:
                return self.op("list", [value], ListOf(DIRECTION, 1), at)
            case Op("list", items):
                fitted = [self.coerce(item, target.element, at) for item in items]
                return self.op("list", fitted, replace(target, longest=len(items)), at)
            case If(condition, then, otherwise):
                then, otherwise = (self.coerce(part, target, at) for part in (then, otherwise))
                longest = max(most(then), most(otherwise))
                return If(condition, then, otherwise, replace(target, longest=longest))
        wanted = (
            "a direction or a list of them" if target.element == DIRECTION else describe(target)
        )
        raise mismatch(at, value.type, wanted)


def _can_recast(value: Expr, target: Type) -> bool:
    """Whether this is a constant whose names the target's enum has too."""
    element = target.element if isinstance(target, SetOf | ListOf) else target
    if not isinstance(value, Const) or not isinstance(bare(element), Enum):
        return False
    try:
        recast(value.value, value.type, target)
    except Misfit:
        return False
    return True


def _same_kind(source: Type, target: Type) -> bool:
    if isinstance(source, SetOf) and isinstance(target, SetOf):
        return _same_kind(source.element, target.element)
    source, target = bare(source), bare(target)
    if isinstance(source, Number) and isinstance(target, Number):
        return True
    return isinstance(target, Bool | Number | Enum) and source in (target, NOTHING)
