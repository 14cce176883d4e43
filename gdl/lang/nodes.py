"""The expressions and statements of typed rules: a few kinds of node, with all sugar removed.

What every back end may rely on:

- A node's value always lies within its `type`. Native code skips checks on the strength of it.
- An operand may have a narrower type than the one wanted (a smaller range, a whole number for a
  fraction, `T` for `T?`, a shorter list). Sets alone must match exactly; `convert` mends the rest.
- A whole number whose range passes `LARGEST` stands only directly under a `convert`.
- Definitions and procedures are expanded in place, and no variable is bound inside its own scope.
- Operands are evaluated left to right. `If`, `Fold` and `Can` evaluate no more than they need;
  `and` and `or` are written as `If`.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from gdl.lang.types import BOOL, Type, Value


@dataclass(frozen=True)
class Place:
    """A stretch of a game file. Lines and columns count from 1."""

    line: int
    column: int
    length: int = 1


@dataclass(frozen=True, eq=False)
class Variable:
    """A state variable or a local one. Two variables are the same only if they are one object."""

    name: str
    type: Type


class _Missing:
    def __repr__(self) -> str:
        return "MISSING"

    def __reduce__(self) -> str:
        return "MISSING"


MISSING = _Missing()
"""The entry of a constant map for a key that it does not have."""


@dataclass(frozen=True)
class Const:
    value: Value
    type: Type


@dataclass(frozen=True)
class Read:
    """A variable, or with one key for each level of a map, an entry of it."""

    variable: Variable
    keys: tuple[Expr, ...]
    type: Type


@dataclass(frozen=True)
class Where:
    """The set of last keys at which a map holds `value`; `keys` picks among the outer levels.

    `value` is of the entries' kind, but may lie outside their range, and then the set is empty.
    """

    variable: Variable
    keys: tuple[Expr, ...]
    value: Expr
    type: Type


@dataclass(frozen=True)
class Op:
    """One of `gdl.lang.operations.OPERATIONS`, applied to all its operands.

    `subject` is what a rule error calls the value that did not fit, such as "`pot`".
    """

    name: str
    operands: tuple[Expr, ...]
    type: Type
    place: Place | None = field(default=None, compare=False)
    subject: str = field(default="", compare=False)


@dataclass(frozen=True)
class If:
    condition: Expr
    then: Expr
    otherwise: Expr
    type: Type


@dataclass(frozen=True)
class Let:
    variable: Variable
    value: Expr
    body: Expr
    type: Type


@dataclass(frozen=True)
class Span:
    """The whole numbers from `lo` to `hi`, as something to loop over."""

    lo: Expr
    hi: Expr


@dataclass(frozen=True)
class Clause:
    """`variable in source if condition`. The source, a span, set or list, is evaluated once."""

    variable: Variable
    source: Expr | Span
    condition: Expr | None = None


FoldKind: TypeAlias = Literal["any", "all", "sum", "min", "max", "first", "union"]


@dataclass(frozen=True)
class Fold:
    """`body` for each binding of the nested clauses, combined.

    `any`, `all` and `first` stop as soon as they know. Over nothing, `first` is `none`, and `min`
    and `max` are a rule error. The body of `first` is a scalar; `union`'s has the fold's type.
    """

    kind: FoldKind
    clauses: tuple[Clause, ...]
    body: Expr
    type: Type
    place: Place | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Can:
    """Whether any of these actions has a legal move for the mover, in the state as it stands."""

    actions: tuple[int, ...]
    type: Type = BOOL


Expr: TypeAlias = Const | Read | Where | Op | If | Let | Fold | Can


@dataclass(frozen=True)
class Assign:
    """Store in a variable or in an entry of a map. The keys are evaluated before the value.

    A local variable needs no declaration: it is always assigned before it is read.
    """

    variable: Variable
    keys: tuple[Expr, ...]
    value: Expr


@dataclass(frozen=True)
class Fill:
    """Store one value under each last key in the set `region`; evaluated in the order given."""

    variable: Variable
    keys: tuple[Expr, ...]
    region: Expr
    value: Expr


@dataclass(frozen=True)
class Branch:
    condition: Expr
    then: Block
    otherwise: Block


@dataclass(frozen=True)
class For:
    """One loop, however many clauses it has: `Break` leaves them all."""

    clauses: tuple[Clause, ...]
    body: Block


@dataclass(frozen=True)
class Break:
    pass


Statement: TypeAlias = Assign | Fill | Branch | For | Break
Block: TypeAlias = tuple[Statement, ...]

TRUE = Const(True, BOOL)
FALSE = Const(False, BOOL)
