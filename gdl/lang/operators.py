"""What the operators mean on each kind of value: numbers, sets, directions and maps."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import reduce

from gdl.lang import kinds, limits
from gdl.lang.board import Grid
from gdl.lang.build import (
    DIRECTIONS,
    Builder,
    chain,
    checked,
    element_of,
    everything,
    literal,
    mismatch,
    most,
)
from gdl.lang.diagnostics import Problem
from gdl.lang.kinds import NONE, NOTHING, bare, describe, is_cell
from gdl.lang.nodes import FALSE, MISSING, Const, Expr, If, Let, Op, Read, Span, Where
from gdl.lang.syntax import Syntax
from gdl.lang.types import (
    BOOL,
    DIRECTION,
    Enum,
    ListOf,
    MapOf,
    Maybe,
    Number,
    SetOf,
    Type,
    Value,
    is_scalar,
    size,
)

_ARITHMETIC = {"+": "add", "-": "sub", "*": "mul", "/": "div", "//": "floordiv", "%": "mod"}
_ON_SETS = {"|": "union", "&": "intersection", "-": "difference", "^": "symmetric_difference"}
_FEW = 8  # items of a list that are compared one by one, without a loop
_STEP = Number(-limits.STEP, limits.STEP)


def keys_of(key: Type, at: Syntax) -> Expr | Span:
    """Every value of a scalar type, as something to loop over."""
    if isinstance(key, Number):
        return Span(literal(key.lo), literal(key.hi))
    checked(SetOf(key), at)
    return everything(key)


class Operators(Builder):
    """The first and last parts of `at` are the operands."""

    def binary(self, sign: str, a: Expr, b: Expr, at: Syntax) -> Expr:
        left, right = at.parts[0], at.parts[-1]
        if DIRECTION in (a.type, b.type) and sign in "+-*":
            return self._move(sign, a, b, at)
        collections = isinstance(a.type, SetOf | ListOf) or is_cell(a.type)
        if sign in _ARITHMETIC and not (sign == "-" and collections):
            lists = [c for c in (a, b) if isinstance(c, Const) and isinstance(c.type, ListOf)]
            if sign == "+" and len(lists) == 2:
                (a, b), type_ = self.unify(lists, at.parts, at)
                assert isinstance(a, Const) and isinstance(b, Const) and isinstance(type_, ListOf)
                joined = ListOf(type_.element, len(a.value + b.value))
                return Const(a.value + b.value, checked(joined, at))
            if sign == "*" and len(lists) == 1:
                items = lists[0]
                return self._repeated(items, *((b, right) if items is a else (a, left)))
            if sign == "+" and isinstance(a.type, SetOf):
                raise mismatch(left, a.type, "a number", "Join sets with `|`.")
            if sign == "+" and is_cell(a.type):
                mend = "Add a direction, as in `c + east`, or use `col(c)` and `row(c)`."
                raise mismatch(left, a.type, "a number", mend)
            return self.arithmetic(_ARITHMETIC[sign], a, b, at)
        (a, b), type_ = self.unify([self.as_set(a, left), self.as_set(b, right)], at.parts, at)
        return self.op(_ON_SETS[sign], [a, b], type_, at)

    def _repeated(self, items: Const, times: Expr, at: Syntax) -> Expr:
        times = self.number(times, at, whole=True)[0]
        if not isinstance(times, Const):
            message = f"a list can only be repeated a constant number of times, not {at.quoted}"
            raise Problem(at, "constant", message, "Use numbers, params and data.")
        longest = len(items.value) * max(0, times.value)
        type_ = checked(ListOf(element_of(items), longest), at)
        return Const(items.value * times.value, type_)

    def negative(self, value: Expr, at: Syntax) -> Expr:
        if value.type == DIRECTION:
            return self._move("*", value, literal(-1), at)
        return self.arithmetic("sub", literal(0), value, at)

    # Directions

    def direction(self, columns: Expr, rows: Expr, at: Syntax) -> Expr:
        parts = [
            self.coerce(part, _STEP, place, "a part of a direction")
            for part, place in ((columns, at.parts[0]), (rows, at.parts[-1]))
        ]
        return self.op("direction", parts, DIRECTION, at)

    def component(self, direction: Expr, axis: int, at: Syntax) -> Expr:
        return self.op(("columns", "rows")[axis], [direction], _STEP, at)

    def _move(self, sign: str, a: Expr, b: Expr, at: Syntax) -> Expr:
        if is_cell(a.type) and sign != "*" and isinstance(self.board, Grid):
            step = self.coerce(b if sign == "+" else self.negative(b, at), DIRECTIONS, at)
            region = self.singleton(a, at)
            moved = self.op("shift", [region, step], region.type, at)
            return self.over("first", moved, lambda cell: cell, at)
        if (a.type == b.type) == (sign == "*"):
            mend = "Add directions to each other or to a cell, or multiply one by a number."
            message = f"`{sign}` cannot join {describe(a.type)} and {describe(b.type)}"
            raise Problem(at, "type", message, mend)

        def combine(x: Expr, y: Expr) -> Expr:
            def along(axis: int) -> Expr:
                p, q = (self.component(v, axis, at) if v.type == DIRECTION else v for v in (x, y))
                return self.arithmetic(_ARITHMETIC[sign], p, q, at)

            return self.direction(along(0), along(1), at)

        return self.sharing(a, lambda x: self.sharing(b, lambda y: combine(x, y)))

    # Comparisons

    def compare(self, sign: str, a: Expr, b: Expr, left: Syntax, right: Syntax) -> Expr:
        if sign in ("==", "!="):
            same = self.equal(a, b, left, right)
            return same if sign == "==" else self.negation(same, right)
        if isinstance(a.type, SetOf) and isinstance(b.type, SetOf):
            return self.sharing(
                a, lambda x: self.sharing(b, lambda y: self._subset(sign, x, y, left, right))
            )
        if isinstance(bare(a.type), Enum) and isinstance(bare(b.type), Enum):
            (a, b), _ = self.unify([a, b], [left, right], right)
            a, b = self.present(a, left), self.present(b, right)
        else:
            a, b = self.number(a, left)[0], self.number(b, right)[0]
        # `a > b` is `not a <= b`, which keeps the operands in the order written.
        holds = self.op("lt" if sign in ("<", ">=") else "le", [a, b], BOOL, right)
        return holds if sign[0] == "<" else self.negation(holds, right)

    def _subset(self, sign: str, a: Expr, b: Expr, left: Syntax, right: Syntax) -> Expr:
        (a, b), type_ = self.unify([a, b], [left, right], right)
        outside = self.op("difference", [a, b] if sign[0] == "<" else [b, a], type_, right)
        within = self.negation(self.condition(outside, right), right)
        return within if "=" in sign else self.both(within, self.compare("!=", a, b, left, right))

    def equal(self, a: Expr, b: Expr, left: Syntax, right: Syntax) -> Expr:
        if isinstance(a.type, MapOf) and isinstance(b.type, MapOf):
            if a.type.key != b.type.key:
                raise mismatch(right, b.type, describe(a.type), "Compare maps with the same keys.")
            keys = keys_of(a.type.key, left)
            return self.sharing(
                a, lambda x: self.sharing(b, lambda y: self._equal_at(keys, x, y, left, right))
            )
        if isinstance(a.type, ListOf) and isinstance(b.type, ListOf):
            return self.sharing(
                a, lambda x: self.sharing(b, lambda y: self._equal_lists(x, y, left, right))
            )
        if isinstance(a.type, MapOf) and isinstance(b.type, ListOf):
            return self.sharing(
                a, lambda x: self.sharing(b, lambda y: self._equal_in_order(x, y, left, right))
            )
        if isinstance(a.type, ListOf) and isinstance(b.type, MapOf):
            return self.equal(b, a, right, left)
        if any(isinstance(x.type, Number) and not x.type.whole for x in (a, b)):
            a, b = self.number(a, left)[0], self.number(b, right)[0]
        if isinstance(a.type, SetOf) != isinstance(b.type, SetOf) and NONE in (a.type, b.type):
            raise Problem(right, "type", "a set is never none", "The empty set is `{}`.")
        (a, b), type_ = self.unify([a, b], [left, right], right)
        if isinstance(type_, ListOf):
            return self.equal(a, b, left, right)
        return self.op("eq", [a, b], BOOL, right)

    def _equal_lists(self, a: Expr, b: Expr, left: Syntax, right: Syntax) -> Expr:
        length = self.count(a, left)
        same = self.equal(length, self.count(b, right), left, right)
        if NOTHING in (element_of(a), element_of(b)):
            return same
        return self.both(same, self._equal_at(Span(literal(1), length), a, b, left, right))

    def _equal_in_order(self, table: Expr, items: Expr, left: Syntax, right: Syntax) -> Expr:
        """Whether a list holds a map's entries, in the order of its keys."""
        assert isinstance(table.type, MapOf)
        key = table.type.key
        if most(items) != size(key):
            mend = f"Give one value for each of its {size(key)} keys."
            raise mismatch(right, items.type, describe(table.type), mend)
        tests = [self.equal(self.count(items, right), literal(size(key)), right, right)]
        for index, value in enumerate(kinds.values_of(key), 1):
            self.spend(right)
            entry = self.entry(table, self.coerce(Const(value, key), key, left), left)
            tests.append(self.equal(entry, self.entry(items, literal(index), right), left, right))
        return chain(self.both, tests)

    def _equal_at(self, keys: Expr | Span, a: Expr, b: Expr, left: Syntax, right: Syntax) -> Expr:
        def same(key: Expr) -> Expr:
            return self.equal(self.entry(a, key, left), self.entry(b, key, right), left, right)

        return self.over("all", keys, same, right)

    def contains(self, value: Expr, among: Expr | Span, left: Syntax, right: Syntax) -> Expr:
        if isinstance(among, Span):
            span = among
            return self.sharing(value, lambda x: self._within(x, span, left, right))
        if isinstance(among.type, MapOf):
            if not isinstance(among, Const | Op):
                mend = "It has every key. Test an entry, `m[key]`, or write `in m.where(value)`."
                if isinstance(among.type.key, Number):
                    mend += f" Its keys are `{among.type.key}`."
                raise mismatch(right, among.type, "a set", mend)
            return self.contains(value, self.keys(among, right), left, right)
        return self._member(value, among, left, right)

    def _member(self, value: Expr, among: Expr, left: Syntax, right: Syntax) -> Expr:
        if isinstance(among.type, ListOf):
            element = among.type.element
            small = is_scalar(element) and size(element) <= limits.VALUES
            if not (isinstance(among, Const) and small and is_scalar(value.type)):
                return self.sharing(value, lambda x: self._among(x, among, left, right))
            among = self.coerce(among, SetOf(element), right)
        among = self.as_set(among, right)
        element = element_of(among)
        if element == NOTHING:
            return FALSE
        if isinstance(value.type, Number) and not value.type.whole:
            return self.sharing(value, lambda x: self._among(x, among, left, right))
        if not is_scalar(value.type):
            mend = "To test that one set lies within another, write `a <= b`."
            raise mismatch(left, value.type, describe(element), mend)
        if value.type == NONE or kinds.join(value.type, element) is None:
            if isinstance(among, Const) and not isinstance(value, Const):
                among = self.coerce(among, checked(SetOf(value.type), right), right)
            else:
                value = self.coerce(value, kinds.optional(element) or element, left)
        return self.op("member", [value, among], BOOL, right)

    def _among(self, value: Expr, among: Expr, left: Syntax, right: Syntax) -> Expr:
        if isinstance(among, Op) and among.name == "list" and len(among.operands) <= _FEW:
            tests = [self.equal(item, value, right, left) for item in among.operands]
            return reduce(self.either, tests)
        return self.over("any", among, lambda item: self.equal(item, value, right, left), right)

    def _within(self, value: Expr, span: Span, left: Syntax, right: Syntax) -> Expr:
        inside = self.both(
            self.compare("<=", span.lo, value, right, left),
            self.compare("<=", value, span.hi, left, right),
        )
        if isinstance(value.type, Maybe):
            return self.both(self.condition(value, left), inside)
        if isinstance(value.type, Number) and not value.type.whole:
            part = self.op("mod", [value, literal(1)], Number(0, 1, None), left)
            return self.both(self.equal(part, literal(0), left, left), inside)
        return inside

    # Maps and lists. A map that depends on the state is never a value: only its entries are read.

    def _through(self, table: If | Let, use: Callable[[Expr], Expr], at: Syntax) -> Expr:
        self.spend(at)
        if isinstance(table, Let):
            body = use(table.body)
            return Let(table.variable, table.value, body, body.type)
        branches, type_ = self.unify([use(table.then), use(table.otherwise)], [at, at], at)
        return If(table.condition, branches[0], branches[1], type_)

    def key(self, table: Read, key: Expr, at: Syntax) -> Expr:
        assert isinstance(table.type, MapOf)
        return self.coerce(key, table.type.key, at, f"a key of `{table.variable.name}`")

    def entry(self, table: Expr, key: Expr, at: Syntax, key_at: Syntax | None = None) -> Expr:
        type_, key_at = table.type, key_at or at
        if type_ == DIRECTION and isinstance(key, Const) and key.value in (1, 2):
            return self.component(table, key.value - 1, at)
        if isinstance(type_, ListOf):
            index = self.number(key, key_at, whole=True)[0]
            if type_.element == NOTHING:
                table = Const((), type_ := ListOf(Number(0, 0), 0))
            return self.op("item", [table, index], type_.element, key_at, at.quoted)
        if not isinstance(type_, MapOf):
            raise mismatch(at, type_, "a map or a list", "Remove the `[...]` after it.")
        if isinstance(table, Read):
            return Read(table.variable, (*table.keys, self.key(table, key, key_at)), type_.value)
        if isinstance(table, If | Let):
            either = table
            return self.sharing(
                key, lambda k: self._through(either, lambda m: self.entry(m, k, at, key_at), at)
            )
        named = bare(key.type)
        if (
            isinstance(table, Const)
            and isinstance(named, Enum)
            and not kinds.join(type_.key, named)
        ):
            # The table's keys may be names that two enums share, or names that are numbers.
            with suppress(kinds.Misfit):
                rekeyed = MapOf(named, type_.value)
                table, type_ = Const(kinds.recast(table.value, type_, rekeyed), rekeyed), rekeyed
        if isinstance(type_.key, Number):  # `item` itself refuses a key outside the range
            key = self.number(key, key_at, whole=True)[0]
        else:
            key = self.coerce(key, type_.key, key_at, f"a key of {at.quoted}")
        return self.op("item", [table, key], type_.value, key_at, at.quoted)

    def keys(self, table: Expr, at: Syntax) -> Expr | Span:
        """The keys that a map or list has entries for."""
        if isinstance(table.type, ListOf):
            return Span(literal(1), self.count(table, at))
        if not isinstance(table.type, MapOf):
            raise mismatch(at, table.type, "a map")
        key = table.type.key
        if isinstance(table, Const) and MISSING in table.value:
            given = zip(kinds.values_of(key), table.value, strict=True)
            present = tuple(k for k, entry in given if entry is not MISSING)
            return Const(present, ListOf(key, len(present)))
        rows = table.operands[0] if isinstance(table, Op) else None
        if isinstance(table, Op) and isinstance(rows, Const):
            return self.entry(self._keys_by_row(rows), table.operands[1], at)
        return keys_of(key, at)

    @staticmethod
    def _keys_by_row(rows: Const) -> Const:
        outer = rows.type
        assert isinstance(outer, ListOf | MapOf)
        inner = outer.element if isinstance(outer, ListOf) else outer.value
        assert isinstance(inner, MapOf)
        keys = kinds.values_of(inner.key)

        def given(row: tuple[Value, ...]) -> tuple[Value, ...]:
            return tuple(key for key, entry in zip(keys, row, strict=True) if entry is not MISSING)

        present = tuple(row if row is MISSING else given(row) for row in rows.value)
        listed = ListOf(inner.key, len(keys))
        if isinstance(outer, ListOf):
            return Const(present, ListOf(listed, outer.longest))
        return Const(present, MapOf(outer.key, listed))

    def where(self, table: Expr, value: Expr, at: Syntax, value_at: Syntax) -> Expr:
        if isinstance(table, Read):
            return self._where(table, value, at, value_at)
        return self.sharing(
            table, lambda m: self.sharing(value, lambda v: self._where(m, v, at, value_at))
        )

    def _where(self, table: Expr, value: Expr, at: Syntax, value_at: Syntax) -> Expr:
        type_ = table.type
        if isinstance(table, If | Let) and isinstance(type_, MapOf):
            return self._through(table, lambda part: self._where(part, value, at, value_at), at)
        if isinstance(table, Read) and isinstance(type_, MapOf):
            entry, keys = type_.value, checked(SetOf(type_.key), at)
            if isinstance(entry, MapOf) and not isinstance(value.type, MapOf):
                mend = "Pick the outer keys first: `m[key].where(value)`."
                raise mismatch(at, type_, "a map of one level", mend)
            if is_scalar(entry) and is_scalar(value.type):
                if value.type == NONE or kinds.join(entry, value.type) is None:
                    value = self.coerce(value, entry, value_at, at.quoted)
                return Where(table.variable, table.keys, value, keys)
            if entry == value.type and isinstance(entry, SetOf):
                return Where(table.variable, table.keys, value, keys)

        def matching(wanted: Expr) -> Expr:
            def one(key: Expr) -> Expr:
                found = self.singleton(key, at)
                same = self.equal(self.entry(table, key, at), wanted, at, value_at)
                return If(same, found, Const(0, found.type), found.type)

            return self.over("union", self.keys(table, at), one, at)

        return self.sharing(value, matching)
