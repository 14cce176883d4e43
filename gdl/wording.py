"""Numbers, outcomes, tables and commands, as people and JSON read them."""

from __future__ import annotations

import shlex
from collections.abc import Container, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

Number: TypeAlias = int | Fraction | float
Values: TypeAlias = Mapping[str, Number]
"""A number for each player."""

_LONGEST_DENOMINATOR = 10**6


def json_number(number: Number) -> int | float:
    return int(number) if number % 1 == 0 else float(number)


def json_values(values: Values | None) -> dict[str, int | float] | None:
    return None if values is None else {name: json_number(v) for name, v in values.items()}


def fraction_text(number: Number) -> str:
    """`21/10`. `Decimal` writes any number of digits, where `str` stops at 4,300."""
    numerator, denominator = map(Decimal, number.as_integer_ratio())
    return f"{numerator}/{denominator}" if denominator > 1 else str(numerator)


def number_text(number: Number) -> str:
    if number % 1 == 0:
        return str(int(number))
    decimal = f"{float(number):.10g}"
    if isinstance(number, Fraction) and number.denominator <= _LONGEST_DENOMINATOR:
        return f"{number} ({decimal})"
    return decimal


def values_text(values: Values) -> str:
    return ", ".join(f"{player} {number_text(value)}" for player, value in values.items())


def outcome_text(values: Values, win_or_lose: bool) -> str:
    """`red wins` or `draw` where the values mean that; otherwise the values themselves."""
    if win_or_lose:
        if winners := [player for player, value in values.items() if value == 1]:
            return f"{winners[0]} wins"
        if not any(values.values()):
            return "draw"
    return values_text(values)


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or f'{one}s'}"


def settings_of(params: Mapping[str, int | bool]) -> list[str]:
    """Each parameter as `--set` takes it."""
    return [f"{name}={str(value).lower()}" for name, value in params.items()]


def shell_text(*words: str) -> str:
    """Words to paste into a shell. Double quotes, where they are enough, work on Windows too."""

    def quoted(word: str) -> str:
        if shlex.quote(word) == word or any(mark in word for mark in '"$`\\!'):
            return shlex.quote(word)
        return f'"{word}"'

    return " ".join(map(quoted, words))


def table_lines(rows: Sequence[Sequence[str]], right: Container[int] = ()) -> list[str]:
    """Rows in aligned columns. Those numbered in `right` are set flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            text.rjust(width) if column in right else text.ljust(width)
            for column, (text, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]
