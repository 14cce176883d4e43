"""What is wrong with a file, where, and what to do about it."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Protocol, TypeAlias

from gdl.lang import limits
from gdl.lang.nodes import Place

Severity: TypeAlias = Literal["error", "warning"]
_SHOWN_WIDTH = 120
JOINERS = "\u200c\u200d"  # invisible, but part of words in Persian and in Indian scripts


def is_shown(character: str) -> bool:
    return character.isprintable() or character in JOINERS


def printable(text: str) -> str:
    """The text with nothing in it that a terminal would act on."""
    return "".join(c if is_shown(c) else " " if c.isspace() else "\ufffd" for c in text)


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(bool(unicodedata.combining(c)) for c in text)


@dataclass(frozen=True)
class Diagnostic:
    """One finding. `code` is stable; `mend` says what to do."""

    severity: Severity
    code: str
    message: str
    mend: str = ""
    place: Place | None = None
    file: str = ""
    source_line: str = ""

    @property
    def line(self) -> int | None:
        return self.place.line if self.place else None

    @property
    def column(self) -> int | None:
        return self.place.column if self.place else None

    def __str__(self) -> str:
        where = ":".join(str(part) for part in (self.file, self.line, self.column) if part)
        lines = [f"{where}{': ' if where else ''}{self.severity}: {self.message} [{self.code}]"]
        if self.place and self.source_line:
            skipped = max(0, self.place.column - _SHOWN_WIDTH + 20)
            shown = printable(self.source_line[skipped : skipped + _SHOWN_WIDTH])
            start = self.place.column - 1 - skipped
            carets = "^" * max(1, _width(shown[start : start + self.place.length]))
            lines += [f"    {shown}", f"    {' ' * _width(shown[:start])}{carets}"]
        if self.mend:
            lines.append(f"  {self.mend}")
        return "\n".join(map(printable, lines))


class GameError(Exception):
    """A game, a move or a position is at fault. Give it diagnostics, or a plain message."""

    def __init__(self, problem: str | Diagnostic | Iterable[Diagnostic] = ()) -> None:
        if isinstance(problem, Diagnostic):
            problem = (problem,)
        self.diagnostics: tuple[Diagnostic, ...]
        if isinstance(problem, str):
            self.diagnostics = (Diagnostic("error", "error", problem),)
            super().__init__(problem)
        else:
            self.diagnostics = tuple(problem)
            super().__init__("\n".join(map(str, self.diagnostics)))

    def __reduce__(self) -> tuple[object, ...]:
        # Subclasses take other arguments, so a copy is made without calling `__init__`.
        return _restore, (type(self), self.args), self.__dict__


def _restore(kind: type[GameError], args: tuple[object, ...]) -> GameError:
    error = kind.__new__(kind)
    error.args = args
    return error


@dataclass(frozen=True)
class Source:
    """The text of a file, with every line ending in a line feed."""

    text: str
    filename: str

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    def diagnostic(
        self,
        place: Place | None,
        code: str,
        message: str,
        mend: str = "",
        severity: Severity = "error",
    ) -> Diagnostic:
        line = self.lines[place.line - 1] if place and place.line <= len(self.lines) else ""
        return Diagnostic(severity, code, message, mend, place, self.filename, line)


class Placed(Protocol):
    @property
    def place(self) -> Place: ...


class Problem(Exception):
    """A mistake met while loading. A `Report` notes it, and loading goes on."""

    def __init__(self, at: Placed | Place | None, code: str, message: str, mend: str) -> None:
        self.place = at if at is None or isinstance(at, Place) else at.place
        self.code, self.message, self.mend = code, message, mend


class Fatal(Problem):
    """A mistake after which loading cannot go on."""


class AlreadyReported(Exception):
    """Something that is needed here has a mistake of its own."""


class Report:
    """The findings of one run over one file."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.errors: list[Diagnostic] = []
        self.warnings: list[Diagnostic] = []

    def add(self, problem: Problem) -> None:
        if not any((e.place, e.code) == (problem.place, problem.code) for e in self.errors):
            found = problem.place, problem.code, problem.message, problem.mend
            self.errors.append(self.source.diagnostic(*found))
        if isinstance(problem, Fatal) or len(self.errors) >= limits.ERRORS:
            self.finish()

    def warn(self, at: Placed, code: str, message: str, mend: str) -> None:
        warning = self.source.diagnostic(at.place, code, message, mend, "warning")
        if warning not in self.warnings[-limits.ERRORS :]:  # a block may be read several times
            self.warnings.append(warning)

    @contextmanager
    def recovering(self) -> Iterator[None]:
        """Note a mistake in the block, and carry on after it."""
        try:
            yield
        except Problem as problem:
            self.add(problem)
        except AlreadyReported:
            pass

    def finish(self) -> None:
        """Raise the errors, if there are any, in the order of the file."""
        if self.errors:
            ordered = sorted(self.errors, key=lambda e: (e.line or 0, e.column or 0))
            raise GameError(ordered) from None


def listed(names: Iterable[str], most: int = 12) -> str:
    shown = [f"`{name}`" for name in names]
    return ", ".join(shown[:most]) + (", ..." if len(shown) > most else "")


def suggest(name: str, known: Iterable[str], otherwise: str = "") -> str:
    """Ask whether a near name was meant; failing one, give the other advice."""
    from difflib import get_close_matches

    by_case = {candidate.casefold(): candidate for candidate in known}
    near = get_close_matches(name.casefold()[:100], by_case, n=1, cutoff=0.65)
    return f"Did you mean `{by_case[near[0]]}`?" if near else otherwise
