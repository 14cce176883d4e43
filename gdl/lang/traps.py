"""YAML's errors, explained in terms of a game file."""

from __future__ import annotations

import re

import yaml

from gdl.lang import limits
from gdl.lang.diagnostics import Fatal, Source
from gdl.lang.nodes import Place

_VALUE = re.compile(r"\s*(?:- +)?[^\s:#\[{\"'][^:#]*: +(\S.*)")
_COMPREHENSION = re.compile(r"[\[{][^:,]*\bfor +\w+ +in\b")
_BLOCK = "Put `|` after the key and the statements on indented lines below it."


def nested_too_deeply(place: Place) -> Fatal:
    message = f"the file is nested more than {limits.YAML_DEPTH:,} levels deep"
    return Fatal(place, "limit", message, "Give so long a game as rules.")


def explain_yaml(error: yaml.MarkedYAMLError, source: Source) -> Fatal:
    problem, context = error.problem or "", error.context or ""
    mark = error.problem_mark or error.context_mark
    assert mark is not None
    start = error.context_mark or mark
    number = min(mark.line, len(source.lines) - 1)
    line = source.lines[number]
    place = Place(number + 1, mark.column + 1)
    opened = Place(start.line + 1, start.column + 1)
    value = _VALUE.fullmatch(line)

    def trap(message: str, mend: str, at: Place = place) -> Fatal:
        return Fatal(at, "yaml-trap", message, mend)

    if line.startswith("```"):
        return trap("this is a Markdown fence, not YAML", "Delete the lines of backticks.")
    if "nesting" in problem:
        return nested_too_deeply(place)
    if "\t" in line[: mark.column + 1]:
        at = Place(number + 1, line.index("\t") + 1)
        return trap("YAML does not allow a tab here", "Indent with spaces.", at)
    if "quoted scalar" in context and "escape" not in problem:
        return trap("this quote is never closed", "Add the closing quote.", opened)
    if "simple key" in context:
        mend = (
            "Write `key: value`, with a space after the colon; or indent it to go on with a value."
        )
        return trap("this line has no `key:`", mend, opened)
    # Quotes round a part mend YAML's own brackets, but not those of a comprehension.
    if "flow" in context and not (value and _COMPREHENSION.match(value[1])):
        if mark.line > start.line and "node" not in context:
            message = "this bracket is never closed, or a comma is missing inside it"
            return trap(message, "Close it, with a comma between the items.", opened)
        mend = "Inside YAML's brackets, put quotes round a value that holds any of `[]{},:?`."
        return trap("YAML cannot read this inside brackets", mend)
    if value and value[1][0] in "[{\"'" and mark.column > value.start(1):
        message = f"YAML takes the `{value[1][0]}` that starts this value as its own"
        whole = value[1].strip()
        mend = "Put the whole value in quotes" + ("." if '"' in whole else f': "{whole}"')
        return trap(message, mend, Place(number + 1, value.start(1) + 1))
    if "mapping values are not allowed" in problem:
        if value and mark.column >= value.start(1):
            message = "YAML reads `: ` inside a value as the start of another key"
            if " ? " in value[1]:
                return trap(message, "In place of `c ? a : b`, write `a if c else b`.")
            return trap(message, f"Put the value in quotes. For a block: {_BLOCK.lower()}")
        above = next((n for n in range(number - 1, -1, -1) if source.lines[n].strip()), number)
        if not re.search(r":(\s|$)", source.lines[above]):
            at = Place(above + 1, len(source.lines[above].rstrip()) + 1)
            return trap("this line has no `key:`", "Put a colon and a space after the key.", at)
        mend = f"Line it up with the keys beside it. If it is a statement: {_BLOCK.lower()}"
        return trap("this line is indented as if it went on with the value above", mend)
    if "cannot start any token" in problem or "alias" in context or "anchor" in context:
        return trap("YAML does not let a value start with this sign", "Put the value in quotes.")
    if "block" in context and not line[: mark.column].strip():
        mend = "Indent it exactly as far as the lines it belongs with."
        return trap("this line does not line up with those above it", mend)
    mend = "Check the indentation, and put quotes round a value that starts with a sign."
    return Fatal(place, "yaml", f"this is not valid YAML: {problem}", mend)
