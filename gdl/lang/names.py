"""The names that a file declares, and the scope in which an expression is read."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from gdl.lang import limits
from gdl.lang.diagnostics import AlreadyReported, Problem, is_shown
from gdl.lang.habits import character_named
from gdl.lang.nodes import Expr, Variable
from gdl.lang.outline import Node, Text
from gdl.lang.syntax import Syntax, is_name, too_deep
from gdl.lang.types import Type

_CURLY_QUOTES = tuple("\u2018\u201c\u201d\u201e")


@dataclass(eq=False)
class Declared:
    """A name from the file. Its meaning is worked out when first needed, so order is free."""

    key: Text
    what: str
    make: Callable[[], Expr | Type] | None = None
    meaning: Expr | Type | None = None
    used: bool = False
    busy: bool = False

    def resolve(self) -> Expr | Type:
        if self.busy:
            raise recursion(self.key, self.key.text)
        if self.make:
            make, self.make, self.busy = self.make, None, True
            try:
                self.meaning = make()
            finally:
                self.busy = False
        if self.meaning is None:
            raise AlreadyReported
        return self.meaning


@dataclass(eq=False)
class Definition:
    """A named expression or procedure. `body` is `None` if it could not be parsed."""

    key: Text
    name: str
    parameters: tuple[str, ...]
    procedure: bool
    body: Syntax | list[Syntax] | None = None
    used: bool = False
    busy: bool = False
    what = "definition"

    @property
    def signature(self) -> str:
        return f"{self.name}({', '.join(self.parameters)})"

    @contextmanager
    def expanding(self, at: Syntax, arguments: int) -> Iterator[None]:
        self.used = True
        if arguments != len(self.parameters):
            raise wrong_arguments(at, self.name, self.signature)
        if self.body is None:
            raise AlreadyReported
        if self.busy:
            raise recursion(at, self.name)
        self.busy = True
        try:
            yield
        finally:
            self.busy = False


class NeverRuns(Exception):
    """A loop is over `{}` or `[]`, so its variable has no type and its body no meaning."""


def recursion(at: Syntax | Text, name: str) -> Problem:
    mend = "There is no recursion: use a loop, or `flood` for connected cells."
    return Problem(at, "recursion", f"`{name}` is defined in terms of itself", mend)


def wrong_arguments(at: Syntax, name: str, signature: str) -> Problem:
    message = f"`{name}` is given the wrong number of arguments"
    return Problem(at, "arguments", message, f"Write `{signature}`.")


def check_name(key: Text, what: str) -> str:
    if not is_name(key):
        mend = "Use letters, digits and `_`, starting with a letter, and no keyword such as `in`."
        if pair := re.fullmatch(r"(\w+) *[:=] *(\S.*)", key.text):
            mend = f"Write `{pair[1]}: {pair[2]}`, with a colon and a space."
        raise Problem(key, "name", f"`{key.text}` cannot be the name of {what}", mend)
    return key.text


def check_word(node: Node, text: str, what: str) -> str:
    """Check text that may stand in a label."""
    if text.startswith(_CURLY_QUOTES):
        message = f"{character_named(text[0])} is no quote to YAML"
        raise Problem(node, "character", message, 'Type straight quotes, `"`, or none.')
    if any(c.isspace() or c == "," or not is_shown(c) for c in text):
        message = f"{what} cannot hold a space, a comma or a control character"
        raise Problem(node, "name", message, "Use `-` or `_` in its place.")
    return text


@dataclass(eq=False)
class Local:
    """A variable that statements may assign."""

    variable: Variable
    path: tuple[Syntax, ...]  # the calls that lead to its `let`, and the `let` itself
    rounds: int  # of the loops round it


@dataclass(frozen=True)
class Scope:
    bound: Mapping[str, Expr | Local | None] = field(default_factory=dict)  # None: a failed `let`
    me: Expr | None = None
    in_move: bool = False  # whether `next` has a meaning
    in_loop: bool = False
    rounds: int = 1  # the most times that this is run, by the loops round it
    work: int = 1  # the same, with sets taken to be sparse
    depth: int = 0
    path: tuple[Syntax, ...] = ()

    def binding(self, name: str, value: Expr | Local | None) -> Scope:
        return replace(self, bound={**self.bound, name: value})

    def deeper(self, at: Syntax, levels: int = 1) -> Scope:
        if self.depth + levels > limits.NESTING:
            raise too_deep(at)
        return Scope(
            self.bound,
            self.me,
            self.in_move,
            self.in_loop,
            self.rounds,
            self.work,
            self.depth + levels,
            self.path,
        )
