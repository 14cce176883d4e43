"""Reading files as people save them."""

from __future__ import annotations

import codecs
import os
import unicodedata

from gdl.lang import limits
from gdl.lang.diagnostics import Diagnostic, GameError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_PLAIN = {
    **dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000", " "),
    **dict.fromkeys("\r\x85\u2028\u2029", "\n"),
    **dict.fromkeys("\ufeff\u200b", ""),
    "\u2212": "-",
}


def _refusal(filename: str, code: str, message: str, mend: str) -> GameError:
    return GameError(Diagnostic("error", code, message, mend, file=filename))


def check_size(size: int, filename: str) -> None:
    if size > limits.FILE_BYTES:
        message = f"the file is larger than {limits.FILE_BYTES >> 20} MB"
        raise _refusal(filename, "limit", message, "Check that this is the right file.")


def normalize(text: str) -> str:
    """One kind of line ending, space and minus, and one spelling of each accented letter."""
    text = text.replace("\r\n", "\n").rstrip("\x1a")
    for odd, plain in _PLAIN.items():
        text = text.replace(odd, plain)
    return unicodedata.normalize("NFC", text)


def _encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if even or odd:
        return ("utf-16-le" if odd > even else "utf-16-be",)
    return "utf-8", "cp1252"


def decode(data: bytes, filename: str = "") -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252."""
    check_size(len(data), filename)
    for encoding in _encodings(data):
        try:
            return normalize(data.decode(encoding))
        except UnicodeDecodeError:
            continue
    raise _refusal(filename, "encoding", "this is not a text file", "Save it as UTF-8 text.")


def read_text(path: str | os.PathLike[str]) -> str:
    filename = os.fspath(path)
    try:
        with open(path, "rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        message = f"cannot read this file: {getattr(error, 'strerror', None) or error}"
        raise _refusal(filename, "unreadable", message, "Check the path.") from None
    return decode(data, filename)
