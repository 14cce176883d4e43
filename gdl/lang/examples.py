"""The author's own tests."""

from __future__ import annotations

from typing import Any

from gdl.lang.description import Example, Params
from gdl.lang.diagnostics import Problem, Report, listed, suggest
from gdl.lang.keys import EXAMPLE, Fields
from gdl.lang.literals import read_number, read_param, read_truth, read_whole, read_words
from gdl.lang.outline import Items, Node, items_of, pairs_of


def _counts(node: Node, what: str) -> tuple[int, ...]:
    return tuple(read_whole(n, what) for n in (node.items if isinstance(node, Items) else [node]))


_READERS = {
    "moves": lambda node, what: " ".join(read_words(node, what)),
    "position": lambda node, what: node,
    "legal": lambda node, what: tuple(read_words(node, what)),
    "perft": _counts,
    "terminal": read_truth,
    "value": read_number,
    "cost": read_number,
}


def _settings(node: Node | None, params: Params) -> Params:
    settings = {}
    for key, value in pairs_of(node, "`set`"):
        if key.text not in params:
            mend = suggest(key.text, params, f"The params are {listed(params) or 'none'}.")
            raise Problem(key, "param", f"this game has no param `{key.text}`", mend)
        settings[key.text] = read_param(value, key.text)
    return settings


def read_examples(node: Node | None, params: Params, report: Report) -> tuple[Example, ...]:
    examples = []
    with report.recovering():
        for item in items_of(node, "`examples`"):
            with report.recovering():
                fields = Fields(item, EXAMPLE, "an example", report)
                settings = _settings(fields.pop("set", None), params)
                given: dict[str, Any] = {
                    key: _READERS[key](value, f"`{key}`") for key, value in fields.items()
                }
                examples.append(Example(item.place, params=settings, **given))
    return tuple(examples)
