"""Reading values that are written out, not computed."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import Any

from gdl.lang import limits
from gdl.lang.diagnostics import Problem
from gdl.lang.kinds import exact
from gdl.lang.outline import Items, Node, Text, text_of
from gdl.lang.types import LARGEST, Exact

TRUTHS = {"true": True, "false": False}
_DECIMAL = r"[-+]?(?:\d{1,40}(?:\.\d{1,40})?|\.\d{1,40})(?:[eE][-+]?\d\d?)?"
_NUMBER = re.compile(rf"({_DECIMAL})(?: */ *(\d{{1,40}}))?", re.ASCII)


def number_in(text: str) -> Exact | None:
    """The number that this text is, such as `-3`, `0.25` or `2/3`, if it is one within bounds."""
    if len(text) < 19 and text.isascii() and text.removeprefix("-").isdigit():
        return int(text)
    found = _NUMBER.fullmatch(text.strip())
    if not found or (found[2] and not int(found[2])):
        return None
    value = Fraction(found[1]) / int(found[2] or 1)
    return exact(value) if max(abs(value.numerator), value.denominator) <= LARGEST else None


def read_number(node: Node, what: str) -> Exact:
    value = number_in(text := text_of(node, what).text)
    if value is None:
        mend = "Write one such as `3`, `-0.5` or `2/3`, below 2^63."
        raise Problem(node, "value", f"{what} must be a number, not `{text}`", mend)
    return value


def read_whole(node: Node, what: str) -> int:
    value = read_number(node, what)
    if not isinstance(value, int):
        raise Problem(node, "value", f"{what} must be a whole number", "Leave out the fraction.")
    return value


def read_truth(node: Node, what: str) -> bool:
    value = TRUTHS.get(text_of(node, what).text.strip().lower())
    if value is None:
        raise Problem(node, "value", f"{what} must be true or false", "Write `true` or `false`.")
    return value


def read_param(node: Node, name: str) -> int | bool:
    text = text_of(node, f"the param `{name}`").text
    value = TRUTHS.get(text.lower(), number_in(text))
    if not isinstance(value, int):
        message = f"the param `{name}` must be a whole number, `true` or `false`"
        raise Problem(node, "value", message, "Put other constants under `data`.")
    return value


def read_words(node: Node, what: str) -> list[str]:
    """A list, or text with spaces or commas between its words."""
    texts = node.items if isinstance(node, Items) else [node]
    return [word for text in texts for word in text_of(text, what).text.replace(",", " ").split()]


def check_depth(node: Node, depth: int) -> None:
    if depth > limits.TABLE_DEPTH:
        message = f"this is nested more than {limits.TABLE_DEPTH} levels deep"
        raise Problem(node, "limit", message, "Use fewer levels.")


def plain(node: Node, depth: int = 0) -> Any:
    check_depth(node, depth)
    if isinstance(node, Text):
        return node.text
    if isinstance(node, Items):
        return [plain(item, depth + 1) for item in node.items]
    return {key: plain(value, depth + 1) for key, (_, value) in node.pairs.items()}
