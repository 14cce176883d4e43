"""Evaluating rules for every cell of a region at once, rather than one cell at a time.

`for a in mine, b in shift(a, ahead) - mine` becomes one mask of the cells `a` for each step to `b`.
Whatever cannot be done so raises `Abandon`, and the caller writes a plain loop.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any, TypeVar

from gdl.interpreter.native.arithmetic import fits_a_word
from gdl.interpreter.native.builder import Abandon
from gdl.interpreter.native.flow import Held, Scope
from gdl.interpreter.native.geometry import known_steps
from gdl.interpreter.native.module import Reg
from gdl.interpreter.native.patches import HERE, Algebra, Cases, Near, Patch
from gdl.interpreter.native.primitives import SET_OPERATIONS
from gdl.interpreter.native.storage import storage_of
from gdl.interpreter.native.values import (
    constant,
    entry_of,
    length_of,
    none_of,
    singleton,
    value_in,
    widen,
)
from gdl.lang.nodes import Clause, Const, Expr, Fold, If, Let, Op, Read, Span, Variable, Where
from gdl.lang.types import (
    Enum,
    ListOf,
    Maybe,
    Number,
    SetOf,
    Type,
    bits_of,
    is_scalar,
    size,
    value_at,
)

if TYPE_CHECKING:
    from gdl.interpreter.native.emitter import Emitter

T = TypeVar("T")
SIZE = 1500  # instructions
_MOST_CASES = 64


def batches(
    emitter: Emitter, clauses: Sequence[Clause], source: Held, most: int = _MOST_CASES
) -> list[tuple[Reg, dict[Variable, int], Scope]] | None:
    """Masks of the first clause's cells, each with the other variables: near it, or in scope."""

    def collect(lanes: Lanes) -> Iterator[tuple[Reg, dict[Variable, int], Scope]]:
        grid, variables = lanes.algebra.grid, [clause.variable for clause in clauses]
        for number, mask in enumerate(lanes.anchored(clauses, source)):
            if number == most:
                raise Abandon
            near = {v: lanes.bound[v].step for v in variables if v in lanes.bound}
            offsets = {v: grid.grid.offset(step) if grid else 0 for v, step in near.items()}
            yield mask, offsets, {v: emitter.code.scope[v] for v in variables if v not in near}

    return _try(emitter, clauses[0], lambda lanes: list(collect(lanes)))


def fruitful(emitter: Emitter, clauses: Sequence[Clause], source: Held) -> Reg | None:
    """The first clause's source, less what fails its condition or leads to no binding."""
    found = batches(emitter, clauses, source, most=4)  # with more ways to go, few cells have none
    if found is None and len(clauses) > 1:
        found = batches(emitter, clauses[:1], source)
    return None if found is None else emitter.code.union((b[0] for b in found), source.bits)


def total(emitter: Emitter, node: Fold, source: Held) -> Reg | None:
    """A `union` of regions near the anchor, or a `sum` of numbers that take few values."""
    code, type_ = emitter.code, node.type

    def terms(lanes: Lanes) -> Iterator[Reg]:
        algebra = lanes.algebra
        for mask in lanes.anchored(node.clauses, source):
            value = lanes.value(node.body)
            if node.kind == "sum":
                for number, holding in algebra.cases(value).masks.items():
                    yield code.mul(code.popcount(code.and_(mask, holding)), number)
            else:
                for step, holding in algebra.members(algebra.patch(value)).items():
                    yield algebra.move(code.and_(mask, holding), step)

    def combined(lanes: Lanes) -> Reg:
        if type_ == lanes.region:
            return lanes.algebra.union(terms(lanes))
        if not fits_a_word(type_):
            raise Abandon
        result = code.const(0)
        for term in terms(lanes):
            result = code.add(result, term)
        return result

    return _try(emitter, node.clauses[0], combined)


def anchor_type(clause: Clause) -> SetOf | None:
    type_ = None if isinstance(clause.source, Span) else clause.source.type
    return type_ if isinstance(type_, SetOf) and isinstance(type_.element, Enum) else None


def _try(emitter: Emitter, clause: Clause, compute: Callable[[Lanes], T]) -> T | None:
    code, region, result = emitter.code, anchor_type(clause), []
    if region is None or not code.optimisations.whole_regions:
        return None
    done = code.attempt(lambda: result.append(compute(Lanes(emitter, region))), SIZE, safe=True)
    return result[0] if done else None


class Lanes:
    """`bound` has the variables that depend on the anchor; the rest are in scope as usual."""

    def __init__(self, emitter: Emitter, region: SetOf) -> None:
        self.emitter, self.code, self.region = emitter, emitter.code, region
        on_board = emitter.rules.board is not None and region.element == emitter.rules.board.cell
        width = constant(self.code, region, 0).bits
        self.algebra = Algebra(self.code, emitter.geometry if on_board else None, width)
        self.bound: dict[Variable, Any] = {}

    def anchored(self, clauses: Sequence[Clause], source: Reg) -> Iterator[Reg]:
        """As `bindings`, where the first clause's variable is the anchor."""
        return self._bind(clauses, Near(HERE), source)

    def bindings(self, clauses: Sequence[Clause], mask: Reg) -> Iterator[Reg]:
        """Bind the variables in each way in turn, and give the anchors for which it is valid."""
        if not clauses:
            yield mask
            return
        for value, holding in self._choices(clauses[0]):
            yield from self._bind(clauses, value, self.code.and_(mask, holding))

    def _bind(self, clauses: Sequence[Clause], value: Any, mask: Reg) -> Iterator[Reg]:
        clause = clauses[0]
        if mask.const == 0:
            return
        self.assign(clause.variable, value)
        if clause.condition is not None:
            mask = self.code.and_(mask, self.holding(clause.condition))
        if mask.const != 0:
            yield from self.bindings(clauses[1:], mask)
        self.forget(clause.variable)

    def assign(self, variable: Variable, value: Any) -> None:
        if isinstance(value, Near | Cases | Patch):
            self.bound[variable] = value
        else:
            self.bound.pop(variable, None)
            self.code.scope[variable] = widen(self.code, value, variable.type)

    def forget(self, variable: Variable) -> None:
        self.bound.pop(variable, None)
        self.code.scope.pop(variable, None)

    def holding(self, condition: Expr) -> Reg:
        cases = self.algebra.cases(self.value(condition))
        if not cases.exact:
            raise Abandon
        return self.algebra.surely(cases)

    def _choices(self, clause: Clause) -> list[tuple[Any, Reg]]:
        code, algebra, source = self.code, self.algebra, clause.source
        if isinstance(source, Span):
            lo, hi = (self._plain(end).signed for end in (source.lo, source.hi))
            if lo is None or hi is None or hi - lo >= _MOST_CASES:
                raise Abandon
            return [(code.const(number), algebra.all) for number in range(lo, hi + 1)]
        value = self.value(source)
        if isinstance(value, Patch):
            return [(Near(step), mask) for step, mask in algebra.members(value).items()]
        if isinstance(value, Cases):
            raise Abandon
        listed = isinstance(source.type, ListOf)
        known = length_of(code, value).const if listed else value.const
        if known is None or (known if listed else known.bit_count()) > _MOST_CASES // 4:
            raise Abandon
        if isinstance(source.type, SetOf):
            element = source.type.element
            return [(value_in(code, element, code.const(at)), algebra.all) for at in bits_of(known)]
        return [(entry_of(code, value, code.const(at)), algebra.all) for at in range(known)]

    def _plain(self, node: Expr) -> Held:
        value = self.value(node)
        if isinstance(value, Near | Cases | Patch):
            raise Abandon
        return value

    def value(self, node: Expr) -> Any:
        self.code.tick()
        if self.emitter.unit.reads(node).isdisjoint(self.bound):
            return self.emitter.value(node)
        match node:
            case Read(variable, ()):
                return self.bound[variable]
            case Read(variable, (*outer, last)):
                return self._entry(variable, [self._plain(key) for key in outer], self.value(last))
            case Where(variable, keys, value):
                outer_keys = [self._plain(key) for key in keys]
                return self.where(variable, outer_keys, self._plain(value), value.type)
            case Let(variable, value, body):
                self.assign(variable, self.value(value))
                result = self.value(body)
                self.forget(variable)
                return result
            case If():
                return self._if(node)
            case Op():
                return self._operation(node, [self.value(operand) for operand in node.operands])
            case Fold():
                return self._fold(node)
        raise Abandon

    def where(self, variable: Variable, keys: Sequence[Reg], value: Held, type_: Type) -> Any:
        return self.emitter.where(variable, keys, value, type_)

    def _entry(self, variable: Variable, outer: Sequence[Reg], last: Any) -> Cases:
        kept, algebra = storage_of(variable.type), self.algebra
        few = is_scalar(kept.leaf) and size(kept.leaf) <= _MOST_CASES // 4
        if not (few and isinstance(last, Near) and kept.keys[-1] == self.region.element):
            raise Abandon
        found = []
        for index in range(size(kept.leaf)):
            value = constant(self.code, kept.leaf, value_at(kept.leaf, index))
            holding = algebra.patch(self.where(variable, outer, value, kept.leaf))
            found.append((value, algebra.term(holding, last.step)))
        return algebra.gather(found, True)

    def _if(self, node: If) -> Any:
        code, algebra = self.code, self.algebra
        condition = algebra.cases(self.value(node.condition))
        yes = algebra.surely(condition)
        if condition.exact and (yes is algebra.all or yes is algebra.none):
            return self._as_type(node.then if yes.const else node.otherwise, node)
        a, b = self._as_type(node.then, node), self._as_type(node.otherwise, node)
        if is_scalar(node.type):
            return algebra.choose(condition, algebra.cases(a), algebra.cases(b))
        a, b = algebra.patch(a), algebra.patch(b)
        if node.type != self.region or not condition.exact or a.base is not b.base:
            raise Abandon
        return algebra.combine(
            lambda x, y: code.or_(code.and_(yes, x), code.without(y, yes)), a, b, a.base
        )

    def _as_type(self, side: Expr, node: If) -> Any:
        if side.type != node.type and self.emitter.unit.reads(side).isdisjoint(self.bound):
            return self.emitter.fitted(side, node.type)
        value = self.value(side)
        if not isinstance(side.type, Number | Enum) and side.type != node.type:
            raise Abandon
        if isinstance(node.type, Number) and not node.type.whole:
            raise Abandon
        return value

    def _fold(self, node: Fold) -> Any:
        code, algebra = self.code, self.algebra
        if node.kind in ("any", "all"):
            hits = algebra.none
            for mask in self.bindings(node.clauses, algebra.all):
                holding = self.holding(node.body)
                sought = holding if node.kind == "any" else code.not_(holding)
                hits = code.or_(hits, code.and_(mask, sought))
            return algebra.truth(hits if node.kind == "any" else code.not_(hits))
        if node.kind == "sum" and isinstance(node.body, Const) and node.body.value == 1:
            return algebra.tally(self.bindings(node.clauses, algebra.all))
        if node.kind == "first":
            return self._only_cell(node)
        if node.kind != "union" or node.type != self.region:
            raise Abandon
        result = Patch(algebra.none, {})
        for mask in self.bindings(node.clauses, algebra.all):
            part = algebra.patch(self.value(node.body))
            if mask is not algebra.all:
                terms = {step: code.and_(m, mask) for step, m in algebra.members(part).items()}
                part = Patch(algebra.none, terms)
            result = algebra.merge(code.or_, result, part)
        return result

    def _only_cell(self, node: Fold) -> Near | Reg:
        """A `first` that has at most one cell to choose from, as `c + north` has."""
        masks = self.bindings(node.clauses, self.algebra.all)
        match [(mask, self.value(node.body)) for mask in masks]:
            case [(mask, Near(step, None))]:
                return Near(step, mask)
            case [] if isinstance(node.type, Maybe):
                return self.code.const(none_of(node.type))
        raise Abandon

    def _operation(self, node: Op, operands: list[Any]) -> Any:
        code, algebra, grid = self.code, self.algebra, self.algebra.grid
        if not any(isinstance(operand, Near | Cases | Patch) for operand in operands):
            return self.emitter.apply(node, operands)
        match node.name, operands:
            case "singleton", [Near() as cell] if node.type == self.region:
                return algebra.alone(cell)
            case "convert", [Near(_, None) as cell]:
                return cell
            case "member", [Near(step, present), region] if node.operands[1].type == self.region:
                inside = algebra.term(algebra.patch(region), step)
                return algebra.truth(code.and_(inside, present or algebra.all))
            case "count", [Patch() as region]:
                return algebra.tally(algebra.members(region).values())
            case "eq", [Near(a, None), Near(b, None)]:
                return code.const(a == b, 1)
            case "eq", [Near() as near, Reg() as cell] | [Reg() as cell, Near() as near]:
                alone = singleton(code, self.region, cell, node.operands[operands[1] is cell].type)
                same = algebra.seen_from_anchor(alone, near.step)
                if near.present:
                    is_none = code.spread(code.not_(code.nonzero(alone)), algebra.width)
                    same = code.or_(
                        code.and_(same, near.present), code.without(is_none, near.present)
                    )
                return algebra.truth(same)
            case "eq", [Patch() as a, b] | [b, Patch() as a]:
                differing = algebra.merge(code.xor, a, algebra.patch(b))
                some = algebra.truth(
                    algebra.union(differing.terms.values()), differing.base.const == 0
                )
                return algebra.gather(
                    ((code.not_(v), m) for v, m in some.masks.items()), some.exact
                )
            case name, [a, b] if name in SET_OPERATIONS and node.type == self.region:
                how = SET_OPERATIONS[name]
                return algebra.merge(
                    lambda x, y: how(code, x, y), algebra.patch(a), algebra.patch(b)
                )
            case "shift", [Patch() as region, directions] if grid:
                steps = None if isinstance(directions, Cases) else known_steps(code, directions)
                if steps is not None:
                    return algebra.shift(region, steps)
            case "neighbors", [Patch() as region] if grid:
                return algebra.shift(region, grid.grid.adjacent)
            case "col" | "row", [Near(step)] if grid:
                line = grid.grid.in_col if node.name == "col" else grid.grid.in_row
                lines = ((n, grid.region(line(n))) for n in range(1, grid.longest_line + 1))
                found = (
                    (code.const(n), algebra.seen_from_anchor(cells, step)) for n, cells in lines
                )
                return algebra.gather(found, True)
            case "line", [Patch(base, terms), Reg() as length] if grid and len(terms) == 1:
                ((step, added),) = terms.items()
                if added is algebra.all and step == HERE:
                    already = code.spread(grid.line(base, length), algebra.width)
                    return algebra.truth(code.or_(already, grid.completing(base, length)))
        return self._case_by_case(node, operands)

    def _case_by_case(self, node: Op, operands: Sequence[Any]) -> Cases:
        algebra = self.algebra
        varying = [at for at, operand in enumerate(operands) if isinstance(operand, Cases)]
        if any(isinstance(operand, Near | Patch) for operand in operands) or not is_scalar(
            node.type
        ):
            raise Abandon
        choices = list(product(*(operands[at].masks.items() for at in varying)))
        if len(choices) > _MOST_CASES:
            raise Abandon
        found = []
        for choice in choices:
            values, mask = list(operands), algebra.all
            for at, (value, holding) in zip(varying, choice, strict=True):
                values[at], mask = value, self.code.and_(mask, holding)
            found.append((self.emitter.apply(node, values), mask))
        return algebra.gather(found, all(operands[at].exact for at in varying))
