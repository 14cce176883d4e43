"""Explaining syntax errors and unknown names, most of which are habits from other languages."""

from __future__ import annotations

import re
import unicodedata

from gdl.lang.diagnostics import Problem
from gdl.lang.outline import Text

VALUES = {
    "True": "Write `true`.",
    "False": "Write `false`.",
    **dict.fromkeys(("None", "null", "nil", "NULL"), "Write `none`."),
    **dict.fromkeys(("yes", "no", "on", "off"), "Write `true` or `false`."),
    "pass": "To do nothing, leave the statement out.",
    "continue": "Put the rest of the loop under an `if`.",
    "return": "Put the rest of the block under an `if`.",
    **dict.fromkeys(("current_player", "turn"), "The player to move is `mover`."),
    **dict.fromkeys(
        ("up", "down", "left", "right"), "The directions are `north`, `south`, `west` and `east`."
    ),
}
FUNCTIONS = {
    "range": "Write a range as `a..b`; both ends are included.",
    **dict.fromkeys(("len", "size"), "Write `count(...)`."),
    "neighbours": "Write `neighbors(...)`.",
    "int": "Round down with `floor(x)`; `1 if c else 0` counts a truth.",
    "round": "Write `floor(x + 1/2)`.",
    "reversed": "To count down, loop over `i in 1..n` and use `n + 1 - i`.",
    "pow": "Write `a ** b`.",
    "subsets": "It stands only after `in`, and not in a list: `for s in subsets(held)`.",
    **dict.fromkeys(("combinations", "powerset"), "Write `s in subsets(set) if count(s) == k`."),
    "set": "Write a set in braces: `{a, b}`, `{}` or `{x for x in ...}`.",
    **dict.fromkeys(("random", "randint"), "Draw lots in an event under `chance`."),
}
_SIGNS = (
    (r"&&", "Write `and`."),
    (r"\|\|", "Write `or`."),
    (r"[=!]==", "Write `==` or `!=`."),
    (r"<>|~=", "Write `!=`."),
    (r"=<", "Write `<=`."),
    (r"=>", "Write `>=` to compare, or `->` for a map."),
    (r"!(?!=)", "Write `not`."),
    (r"~", "Write `cells - region` for the cells outside a region, and `not` for a condition."),
    (r"\+\+|--", "Write `+= 1` or `-= 1`."),
    (r"<<|>>", "Multiply or divide by `2 ** n`; bit `n` of `x` is `x // 2 ** n % 2`."),
    (r"\bdefault *=", "There are no defaults: write `max(...) if any(...) else 0`."),
    (r":=", "Write `=`, or `let x = ...` for a new name."),
    (r";", "Write one statement a line, in a block that starts with `|`."),
    (r"\.\.\.", "Write a range with two dots: `1..6`."),
    (r"\bto\b(?= +\w)", "Write a range with two dots: `1..6`."),
    (r"\bis\b", "Write `==` or `!=`."),
    (r"\b(AND|OR|NOT)\b", "Write it in lower case."),
    (r"\bthen\b", "Write `a if condition else b`, or `if condition:` in a block."),
    (r"\belse +if\b", "Write `elif`."),
    (r"^while\b *\S", "There is no `while`: write `for _ in 1..n:`, and `break` to leave it."),
    (r"^(var|const|int) +\S", "Write `let x = ...`."),
    (r"^return\b *\S", "A definition is just its expression; a block cannot return."),
    (r"['\"]", "There are no strings: write a name without quotes."),
)
_PLAIN_SIGNS = {
    **{"≤": "<=", "≥": ">=", "≠": "!=", "→": "->", "÷": "/", "∈": "in", "∩": "&", "¬": "not"},
    **{"…": "..", "\u00d7": "*", "\u2013": "-", "\u2014": "-", "\u222a": "|"},
}
_PAIRS = {"(": ")", "[": "]", "{": "}"}
_EXAMPLES = {
    "expression": "Check for a missing operator, comma or bracket.",
    "line": "A statement is `x = ...`, `let x = ...`, `if ...:`, `for ...:`, `break` or a call.",
    "clauses": "Write `x in A`, or `x in A, y in B if condition`.",
    "declaration": "Write a type: `bool`, `0..9`, `player?`, `set of cell`, `cell -> bool`.",
}


def character_named(character: str) -> str:
    name = unicodedata.name(character, "unnamed").lower()
    return f"the character `{character}` (U+{ord(character):04X}, {name})"


def odd_character(origin: Text, at: int) -> Problem:
    character = origin.text[at]
    plain = _PLAIN_SIGNS.get(character, unicodedata.normalize("NFKC", character))
    mend = f"Type `{plain}`." if plain.isascii() else "Type a plain keyboard sign in its place."
    message = f"{character_named(character)} has no meaning"
    return Problem(origin.place_of(at, at + 1), "character", message, mend)


def _unclosed(text: str) -> list[int]:
    opened = []
    for found in re.finditer(r"#.*|[][(){}]", text):
        if found[0] in _PAIRS:
            opened.append(found.start())
        elif opened and found[0] == _PAIRS[text[opened[-1]]]:
            opened.pop()
    return opened


def explain_syntax(origin: Text, rule: str, start: int, text: str, at: int) -> Problem:
    """Why `text`, which begins at `start` in its value, cannot be parsed past `at`."""

    def problem(code: str, message: str, mend: str, where: int = at, length: int = 1) -> Problem:
        place = origin.place_of(start + where, start + where + length)
        return Problem(place, code, message, mend)

    for pattern, mend in _SIGNS:
        for found in re.finditer(pattern, text):
            if found.start() <= at <= found.end():
                sign = found[0].split()[0] if pattern[0] == "^" else found[0]
                message = f"`{sign}` is not part of this language"
                return problem("habit", message, mend, found.start(), len(sign))
    word = re.match(r"\w+|[-+|&<>=!]=|\S", text[at:])
    unclosed = _unclosed(text[:at])
    line = origin.source.lines[origin.place_of(start + at, start + at).line - 1]
    if word is None and not origin.style and re.search(r"\s#\S", line):
        mend = "Remove the `#`; to count a set, write `count(...)`."
        return problem("yaml-trap", "YAML reads ` #` as a comment, which cuts this short", mend)
    if word and not word[0].isascii() and not word[0].isalnum():
        return odd_character(origin, start + at)
    if word and word[0] == ":" and unclosed and re.match(r"\{\s*\w+\s*:.*}", text[unclosed[-1] :]):
        mend = "List the values in the order of the keys, `[a, b]`, or keep a table in `data`."
        return problem("habit", "a mapping cannot stand in an expression", mend)
    if unclosed and (word is None or word[0] in ")]}:" or "\n" in text[unclosed[-1] : at]):
        bracket = text[unclosed[-1]]
        message = f"this `{bracket}` is never closed"
        if word is None or word[0] != _PAIRS[bracket]:
            return problem("syntax", message, f"Add the `{_PAIRS[bracket]}`.", unclosed[-1])
    if word is None:
        if not text.strip():
            return problem("syntax", "a value is missing here", "Write one, or remove the key.")
        if rule == "line" and re.match(r"(if|elif|else|for)\b", text) and ":" not in text:
            return problem("syntax", "a colon is missing here", "End the line with `:`.")
        if rule != "clauses" and re.search(r"\sif\b", text) and not re.search(r"\belse\b", text):
            return problem("syntax", "this `if` has no `else`", "Write `a if condition else b`.")
        mend = "Finish it. To go on to the next line of a block, put brackets round it."
        mend = _EXAMPLES[rule] if rule in ("clauses", "declaration") else mend
        return problem("syntax", "this ends too soon", mend)
    message, mend, code = f"`{word[0]}` is not expected here", _EXAMPLES[rule], "syntax"
    if rule == "line" and origin.style != "|" and word[0][0].isalpha() and "=" in text[:at]:
        code, mend = (
            "yaml-trap",
            "YAML joined these lines. Put `|` after the key to keep them apart.",
        )
    elif word[0] == "=" and rule == "clauses" and re.search(r"(^|,)\s*\w+\s*$", text[:at]):
        code, mend = "habit", "Write `x in A`. To name one value, list it: `x in [value]`."
    elif word[0] == "=":
        code, mend = "habit", "To compare, write `==`; to assign several, write `a, b = x, y`."
    elif rule == "clauses" and re.match(r"for\s", text):
        mend = "Leave out the second `for`: write `for: x in A`."
    elif rule == "expression" and re.match(r"if\s", text):
        mend = "A choice of values is `a if condition else b`; a condition needs no `if`."
    elif rule == "line" and re.search(r"\s//\s*\w+\s+$", text[:at]):
        mend = "`//` divides. Start a comment with `#`."
    elif rule == "clauses" and re.match(r"\(?\w+\s*,\s*\w+\)?\s+in\b", text):
        mend = "Give each name its own clause: `x in A, y in B`."
    elif rule == "clauses" and re.match(r"\w+\s+in\b", text[at:]):
        mend = "Put a comma between clauses, also at the end of a line."
    elif word[0] == "," and unclosed and re.search(r"(^|\W)\($", text[: unclosed[-1] + 1]):
        mend = "Round brackets hold a direction, `(1, 2)`. Write a list as `[a, b, c]`."
    elif word[0] == "==" and rule == "line":
        code, mend = "habit", "To assign, write `=`; `==` only compares."
    elif word[0] == "?" and rule != "declaration":
        code, mend = "habit", "Write `a if condition else b`."
    elif word[0] in ")]}" and not unclosed:
        mend = "Remove it, or add the bracket that it closes."
    elif word[0] == "for":
        mend = "A generator stands alone in a call or braces: `any(... for x in ...)`."
    return problem(code, message, mend, at, len(word[0]))
