"""Move lists as people type them."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from typing import TypeAlias

from gdl.lang.diagnostics import GameError, printable
from gdl.lang.files import normalize

Moves: TypeAlias = str | int | Iterable[str | int]
"""Labels apart by spaces or commas, or a sequence of labels."""

_MOST_SHOWN = 60
_CURLY_QUOTES = "\u2018\u2019\u201c\u201d"  # a shell passes them on


class MoveError(GameError):
    """A move is not legal. `legal` holds the labels that are."""

    def __init__(self, word: str, played: Sequence[str], legal: Sequence[str]) -> None:
        self.legal = tuple(legal)
        when = f"after {abridged(played)}" if played else "at the start"
        options = f"Legal: {abridged(legal)}" if legal else "The game is over."
        word = word if len(word) <= _MOST_SHOWN else f"{word[:_MOST_SHOWN]}..."
        message = f"move {len(played) + 1}, `{word}`, is not legal {when}. {options}"
        super().__init__(printable(message))


def words_of(moves: Moves) -> list[str]:
    text = str(moves) if isinstance(moves, str | int) else " ".join(map(str, moves))
    return re.findall(r"[^\s,]+", normalize(text).strip().strip(_CURLY_QUOTES))


def label_for(word: str, legal: Collection[str]) -> str | None:
    """The legal label that a word means: itself, or the only one that differs in case alone."""
    if word in legal:
        return word
    alike = [label for label in legal if label.casefold() == word.casefold()]
    return alike[0] if len(alike) == 1 else None


def abridged(labels: Sequence[str]) -> str:
    """The labels on one line, without the middle of a very long list."""
    if len(labels) <= _MOST_SHOWN:
        return " ".join(labels)
    first, last = labels[: _MOST_SHOWN - 10], labels[-10:]
    return " ".join([*first, f"...({len(labels) - _MOST_SHOWN:,} more)...", *last])
