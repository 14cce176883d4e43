"""The words of a file in Gambit's extensive game format."""

from __future__ import annotations

import hashlib
import re
import unicodedata
from fractions import Fraction

from gdl.lang.diagnostics import Fatal
from gdl.lang.kinds import exact
from gdl.lang.nodes import Place
from gdl.lang.types import LARGEST, Exact

# Commas count as spaces. The last token is the empty one at the end of the file.
_TOKEN = re.compile(r'(?s)(?:[\s,]++|#[^\n]*+)*+("(?:[^"\\]++|\\.)*+"|[^\s,"{}]++|.|\Z)')
_ESCAPE = re.compile(r'\\(["\\])')
_NUMBER = re.compile(
    r"(?a)[-+]?(?:\d{1,99}/0*[1-9]\d{0,99}|(?:\d{1,99}\.?\d{0,99}|\.\d{1,99})(?:[eE][-+]?\d{1,3})?)"
)
_LONG_DECIMAL_DENOMINATOR = 10**12


def fits(number: Exact) -> bool:
    return max(abs(number.numerator), number.denominator) <= LARGEST


class Tokens:
    """`word` is the next token, and `at` is where it starts in the text."""

    def __init__(self, text: str) -> None:
        self.text, self._matches = text, _TOKEN.finditer(text)
        self._numbers: dict[str, Exact] = {}
        self.word, self.at, self._before = "", 0, 0
        self.take()

    def take(self) -> str:
        taken, self._before = self.word, self.at
        if match := next(self._matches, None):
            self.word, self.at = match[1], match.start(1)
        return taken

    def place(self, at: int) -> Place:
        token = _TOKEN.match(self.text, at)
        length = len(token[1].partition("\n")[0]) if token else 1
        return Place(self.text.count("\n", 0, at) + 1, at - self.text.rfind("\n", 0, at), length)

    def mistake(self, at: int, message: str, mend: str, code: str = "efg") -> Fatal:
        return Fatal(self.place(at), code, message, mend)

    def unexpected(self, wanted: str, mend: str) -> Fatal:
        before = _TOKEN.match(self.text, self._before)
        if before and "\n" in before[1] and self.text[before.end() : before.end() + 1].strip():
            message = "this text runs on past its line, up to the next quote"
            return self.mistake(self._before, message, "Add the closing quote.")
        if not self.word:
            return self.mistake(self._before, f"the file ends here, before {wanted}", mend)
        if self.word == '"':
            return self.mistake(self.at, "this quote is never closed", "Add the closing quote.")
        found = f"`{self.word[:30]}`"
        if not self.word[0].isascii() or not self.word[0].isprintable():
            name = unicodedata.name(self.word[0], f"U+{ord(self.word[0]):04X}")
            found += f", which starts with {name.lower()}"
        return self.mistake(self.at, f"expected {wanted}, but here is {found}", mend)

    def skip(self, word: str, wanted: str, mend: str) -> None:
        if self.word != word:
            raise self.unexpected(wanted, mend)
        self.take()

    @property
    def quoted(self) -> bool:
        return self.word.startswith('"') and len(self.word) > 1

    def string(self, wanted: str) -> str:
        if not self.quoted:
            raise self.unexpected(wanted, 'Write it in straight quotes; "" will do.')
        text = self.take()[1:-1]
        return _ESCAPE.sub(r"\1", text) if "\\" in text else text

    def whole(self, wanted: str, mend: str) -> int:
        if not (self.word.isascii() and self.word.isdigit() and len(self.word) < 20):
            raise self.unexpected(wanted, mend)
        return int(self.take())

    def number(self, wanted: str) -> Exact:
        word = self.word
        if word not in self._numbers:
            if not _NUMBER.fullmatch(word):
                raise self.unexpected(wanted, "Write a number such as `-3`, `0.25` or `2/3`.")
            value = Fraction(word)
            if not fits(value) and "/" not in word:  # a double, printed to its last digit
                value = value.limit_denominator(_LONG_DECIMAL_DENOMINATOR) or value
            if not fits(value):
                message = "this number needs more than 64 bits"
                raise self.mistake(self.at, message, "Round it, or scale it.", "limit")
            self._numbers[word] = exact(value)
        return self._numbers[self.take()]


def efg_fingerprint(text: str) -> str | None:
    """A hash of a sound efg file, without its layout, title and comment; `None` for other text.

    Stored files hold it, so it may never change.
    """
    tokens = Tokens(text)
    if [tokens.take(), tokens.take()] != ["EFG", "2"]:
        return None
    _kind, _title, *words = iter(tokens.take, "")
    end_of_players = words.index("}")
    if words[end_of_players + 1].startswith('"'):
        del words[end_of_players + 1]
    return hashlib.sha256(" ".join(words).encode(errors="replace")).hexdigest()
