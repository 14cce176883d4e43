"""The built-in values and functions: each one's signature, and the nodes it stands for."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, TypeAlias

from gdl.lang import kinds
from gdl.lang.board import COMPASS, DIAGONAL, ORTHOGONAL, Board, Graph, Grid, Step
from gdl.lang.build import (
    DIRECTIONS,
    EMPTY,
    WRITTEN_NONE,
    element_of,
    everything,
    literal,
    mismatch,
    read,
)
from gdl.lang.diagnostics import AlreadyReported, Problem, listed, suggest
from gdl.lang.kinds import NONE, NOTHING, bare
from gdl.lang.loops import clauses_of, looping
from gdl.lang.names import NeverRuns, Scope, wrong_arguments
from gdl.lang.nodes import FALSE, TRUE, Can, Const, Expr, FoldKind, If, Span
from gdl.lang.syntax import Syntax
from gdl.lang.types import BOOL, DIRECTION, Enum, ListOf, MapOf, Maybe, Number, SetOf, Type, size

if TYPE_CHECKING:
    from gdl.lang.expressions import Expressions

Call: TypeAlias = Callable[["Expressions", Syntax, Sequence[Syntax], Scope], Expr]
Item: TypeAlias = Callable[[Expr, Syntax], Expr]


@dataclass(frozen=True)
class Function:
    signature: str
    elaborate: Call
    any_count: bool = False  # whether it takes more arguments than its signature shows
    longer: Function | None = None  # another form, with more arguments

    def apply(self, x: Expressions, at: Syntax, given: Sequence[Syntax], scope: Scope) -> Expr:
        wanted = self.signature.count(",") + 1
        if self.longer and len(given) > wanted:
            return self.longer.apply(x, at, given, scope)
        if not given or (len(given) != wanted and not self.any_count):
            raise wrong_arguments(at, at.parts[0].word, self.signature)
        try:
            return self.elaborate(x, at, given, scope)
        except Problem as problem:
            if problem.code == "type" and any(problem.place == part.place for part in given):
                problem.mend += f" The form is `{self.signature}`."
            raise


def board_of(x: Expressions, at: Syntax, kind: type[Board] = Board) -> Board:
    if isinstance(x.board, kind):
        return x.board
    if x.incomplete:
        raise AlreadyReported
    name = at.parts[0].quoted if at.parts else at.quoted
    if kind is Graph:
        mend = "Give the board `edges`; on a grid, use `steps`."
        raise Problem(at, "board", f"{name} needs a board that is a graph", mend)
    mend = "Add `board: grid(cols, rows)`." if not x.board else "On a graph, use `neighbors`."
    raise Problem(at, "board", f"{name} needs a {'grid' if kind is Grid else 'board'}", mend)


# Generators and collections


def _item(x: Expressions, kind: FoldKind) -> Item:
    """How a fold takes each of its values."""

    def take(value: Expr, at: Syntax) -> Expr:
        if kind in ("any", "all"):
            return x.condition(value, at)
        if kind == "union":
            return x.as_set(value, at)
        if kind == "first":
            if kinds.optional(value.type) is None:
                mend = "`first` gives a whole number, a name, a cell or a truth."
                raise mismatch(at, value.type, "a value that may be none", mend)
            return value
        if kind == "sum" and value.type == BOOL:
            raise mismatch(at, BOOL, "a number", "Write `count` to count the true ones.")
        ordered = kind != "sum" and isinstance(bare(value.type), Enum) and value.type != NONE
        return x.present(value, at) if ordered else x.number(value, at)[0]

    return take


def fold(
    x: Expressions, kind: FoldKind, at: Syntax, scope: Scope, item: Item | None = None
) -> Expr:
    """A fold over a generator, or over the values of a set, list, range or map."""
    take = item or _item(x, kind)
    try:
        if at.kind == "generator":
            clauses, inner = clauses_of(x, at.parts[1], scope)
            return x.fold(kind, clauses, take(x.value(at.parts[0], inner), at.parts[0]), at)
        return _fold_values(x, kind, x.collection(at, scope), take, at, scope)
    except NeverRuns:
        if kind in ("min", "max"):
            return x.over(kind, Span(literal(1), literal(0)), lambda value: value, at)
        blank = {"any": FALSE, "all": TRUE, "sum": literal(0), "union": EMPTY}
        return blank.get(kind, Const(None, NONE))


def _fold_values(
    x: Expressions, kind: FoldKind, source: Expr | Span, take: Item, at: Syntax, scope: Scope
) -> Expr:
    if not isinstance(source, Span) and isinstance(source.type, MapOf):

        def entries(table: Expr) -> Expr:
            looping(x, keys := x.keys(table, at), at, scope)
            return x.over(kind, keys, lambda key: take(x.entry(table, key, at), at), at)

        return x.sharing(source, entries)
    if not isinstance(source, Span) and not isinstance(source.type, ListOf):
        source = x.as_set(source, at)
    if element_of(source) == NOTHING:
        raise NeverRuns
    looping(x, source, at, scope)
    return x.over(kind, source, lambda value: take(value, at), at)


def _folding(kind: FoldKind) -> Call:
    return lambda x, at, given, scope: fold(x, kind, given[0], scope)


def _any(x: Expressions, at: Syntax, given: Sequence[Syntax], scope: Scope) -> Expr:
    def take(value: Expr, place: Syntax) -> Expr:
        member = given[0].kind != "generator" and isinstance(value.type, Enum)
        return TRUE if member else x.condition(value, place)

    return fold(x, "any", given[0], scope, take)


def _count(x: Expressions, at: Syntax, given: Sequence[Syntax], scope: Scope) -> Expr:
    if given[0].kind == "generator":

        def one(value: Expr, place: Syntax) -> Expr:
            named = place.kind == "name" and any(
                clause.parts[0].word == place.word for clause in given[0].parts[1].parts
            )
            if value.type != BOOL or named:
                return literal(1)
            return If(value, literal(1), literal(0), Number(0, 1))

        return fold(x, "sum", given[0], scope, one)
    source = x.collection(given[0], scope)
    if isinstance(source, Span):
        length = x.arithmetic("add", x.arithmetic("sub", source.hi, source.lo, at), literal(1), at)
        return x.arithmetic("max", length, literal(0), at)
    if isinstance(source.type, MapOf) and source.type.value == BOOL:
        source = x.where(source, TRUE, given[0], given[0])
    return x.count(source if isinstance(source.type, ListOf) else x.as_set(source, given[0]), at)


def _extreme(kind: FoldKind) -> Call:
    def elaborate(x: Expressions, at: Syntax, given: Sequence[Syntax], scope: Scope) -> Expr:
        if len(given) == 1:
            return fold(x, kind, given[0], scope)
        values = x.values_of(given, scope.deeper(at, len(given)))
        known = next((bare(v.type) for v in values if v.type != NONE), NOTHING)
        values = [x.present(v, place, known) for v, place in zip(values, given, strict=True)]
        best, *rest = map(_item(x, kind), values, given)
        for value, place in zip(rest, given[1:], strict=True):
            (best, value), type_ = x.unify([best, value], [given[0], place], at)
            if isinstance(best.type, Number) and isinstance(value.type, Number):
                type_ = kinds.arithmetic(kind, best.type, value.type)
            best = x.op(kind, [best, value], type_, at)
        return best

    return elaborate


def _abs(x: Expressions, at: Syntax, given: Sequence[Syntax], scope: Scope) -> Expr:
    value, type_ = x.number(x.value(given[0], scope), given[0])
    sizes = Number(max(0, type_.lo, -type_.hi), max(-type_.lo, type_.hi), type_.denominator)
    return x.op("abs", [value], sizes, at)


def _floor(x: Expressions, at: Syntax, given: Sequence[Syntax], scope: Scope) -> Expr:
    value = x.number(x.value(given[0], scope), given[0])[0]
    return x.arithmetic("floordiv", value, literal(1), at)


def _ceil(x: Expressions, at: Syntax, given: Sequence[Syntax], scope: Scope) -> Expr:
    value = x.number(x.value(given[0], scope), given[0])[0]
    return x.negative(x.arithmetic("floordiv", value, literal(-1), at), at)


# Turns


def _rotation(places: int) -> Call:
    def elaborate(x: Expressions, at: Syntax, given: Sequence[Syntax], scope: Scope) -> Expr:
        value = x.present(x.value(given[0], scope), given[0], x.player)
        if not isinstance(value.type, Enum):
            raise mismatch(given[0], value.type, "a player")
        return x.op("rotate", [value, literal(places)], value.type, at)

    return elaborate


def _opponent(x: Expressions, at: Syntax, scope: Scope) -> Expr:
    if size(x.player) != 2:
        if x.incomplete:
            raise AlreadyReported
        message = f"`opponent` needs two players, and this game has {size(x.player)}"
        raise Problem(at, "players", message, "Write `after(mover)` or `before(mover)`.")
    return x.op("rotate", [read(x.mover), literal(1)], x.player, at)


def _me(x: Expressions, at: Syntax, scope: Scope) -> Expr:
    if scope.me is None:
        message = "`me` has a meaning only under `each` and `evaluation`"
        raise Problem(at, "context", message, "The player to move is `mover`.")
    return scope.me


def _next(x: Expressions, at: Syntax, scope: Scope) -> Expr:
    if not scope.in_move:
        message = "`next` has a meaning only in `do`, `ensure` and `setup`"
        raise Problem(at, "context", message, "The next player round the table is `after(mover)`.")
    return read(x.next)


def _legal(x: Expressions, actions: Sequence[int], at: Syntax, scope: Scope) -> Expr:
    x.asked += [(action, scope.work, at) for action in actions]
    return Can(tuple(actions)) if actions else FALSE


def _can(x: Expressions, at: Syntax, given: Sequence[Syntax], scope: Scope) -> Expr:
    for name in given:
        if name.kind != "name" or name.word not in x.actions:
            mend = suggest(name.word, x.actions, f"The actions are {listed(x.actions)}.")
            raise Problem(name, "unknown-name", f"{name.quoted} is not an action", mend)
    return _legal(x, sorted({x.actions.index(name.word) for name in given}), at, scope)


def _stuck(x: Expressions, at: Syntax, scope: Scope) -> Expr:
    due = x.events_due(at, scope) if x.events_due else FALSE
    return x.negation(x.either(due, _legal(x, range(len(x.actions)), at, scope)), at)


# Boards


def _geometry(signature: str, result: Callable[[Board], Type], needs: type[Board]) -> Function:
    """An operation of the same name. The signature's words tell the types of its operands."""
    name, _, inside = signature[:-1].partition("(")

    def elaborate(x: Expressions, at: Syntax, given: Sequence[Syntax], scope: Scope) -> Expr:
        board = board_of(x, at, needs)
        operands = []
        for word, value, place in zip(
            inside.split(", "), x.values_of(given, scope), given, strict=True
        ):
            if name in ("col", "row") and value.type == DIRECTION:
                return x.component(value, int(name == "row"), at)
            if word in ("col", "row", "k"):
                operands.append(x.number(value, place, whole=True)[0])
            elif word == "directions":
                operands.append(x.coerce(value, DIRECTIONS, place))
            else:
                cell = word in ("cell", "a", "b")
                operands.append(x.coerce(value, board.cell if cell else _region(board), place))
        return x.op(name, operands, result(board), at)

    return Function(signature, elaborate)


def _region(board: Board) -> Type:
    return SetOf(board.cell)


def _coordinates(axis: str, board: Board) -> Type:
    return Number(1, getattr(board, axis))


def _distances(board: Board) -> Type:
    farthest = board.cols + board.rows - 2 if isinstance(board, Grid) else size(board.cell) - 1
    return Number(0, farthest)


def _lengths(board: Board) -> Type:
    assert isinstance(board, Graph)
    return kinds.type_of_numbers(board.lengths.values())


def _directions(steps: tuple[Step, ...]) -> Const:
    return Const(steps, ListOf(DIRECTION, len(steps)))


def _around(x: Expressions, at: Syntax, scope: Scope) -> Expr:
    board = board_of(x, at, Grid)
    assert isinstance(board, Grid)
    return _directions(board.around)


def _fixed(value: Expr) -> Callable[[Expressions, Syntax, Scope], Expr]:
    return lambda x, at, scope: value


VALUES: dict[str, Callable[[Expressions, Syntax, Scope], Expr]] = {
    "true": _fixed(TRUE),
    "false": _fixed(FALSE),
    "none": _fixed(WRITTEN_NONE),
    "mover": lambda x, at, scope: read(x.mover),
    "opponent": _opponent,
    "me": _me,
    "next": _next,
    "stuck": _stuck,
    "players": lambda x, at, scope: everything(x.player),
    "cells": lambda x, at, scope: everything(board_of(x, at).cell),
    **{name: _fixed(Const(step, DIRECTION)) for name, step in COMPASS.items()},
    "orthogonal": _fixed(_directions(ORTHOGONAL)),
    "diagonal": _fixed(_directions(DIAGONAL)),
    "around": _around,
}

TYPES: dict[str, Callable[[Expressions, Syntax], Type]] = {
    "bool": lambda x, at: BOOL,
    **dict.fromkeys(("player", "players"), lambda x, at: x.player),
    **dict.fromkeys(("cell", "cells"), lambda x, at: board_of(x, at).cell),
}

FUNCTIONS: dict[str, Function] = {
    function.signature.partition("(")[0]: function
    for function in (
        Function("any(condition for x in values)", _any),
        Function("all(condition for x in values)", _folding("all")),
        Function("count(set or generator)", _count),
        Function("sum(number for x in values)", _folding("sum")),
        Function("first(set or generator)", _folding("first")),
        Function("union(set for x in values)", _folding("union")),
        Function("min(a, b)", _extreme("min"), any_count=True),
        Function("max(a, b)", _extreme("max"), any_count=True),
        Function("abs(number)", _abs),
        Function("floor(number)", _floor),
        Function("ceil(number)", _ceil),
        Function("after(player)", _rotation(1)),
        Function("before(player)", _rotation(-1)),
        Function("can(action)", _can, any_count=True),
        _geometry("col(cell)", partial(_coordinates, "cols"), Grid),
        _geometry("row(cell)", partial(_coordinates, "rows"), Grid),
        _geometry("cell_at(col, row)", lambda board: Maybe(board.cell), Grid),
        _geometry("in_col(col)", _region, Grid),
        _geometry("in_row(row)", _region, Grid),
        _geometry("shift(region, directions)", _region, Grid),
        _geometry("ray(region, directions, through)", _region, Grid),
        _geometry("neighbors(region)", _region, Board),
        replace(
            _geometry("flood(seed, within)", _region, Board),
            longer=_geometry("flood(seed, within, directions)", _region, Grid),
        ),
        _geometry("line(region, k)", lambda board: BOOL, Grid),
        _geometry("completing(region, k)", _region, Grid),
        _geometry("steps(a, b)", _distances, Board),
        _geometry("length(a, b)", _lengths, Graph),
    )
}
