"""A JSON Schema of game files, for editors."""

from __future__ import annotations

from typing import Any

from gdl.lang.keys import GAME, TREE_NODE, Each, Shape

_TEXT = ["string", "number", "boolean", "null"]
_WORDS: dict[str, dict[str, Any]] = {
    "text": {"type": _TEXT},
    "expression": {
        "anyOf": [
            {"type": [*_TEXT, "array"]},
            {"type": "object", "additionalProperties": {"type": "null"}},  # a set, `{a, b}`
        ]
    },
    "tree": {"$ref": "#/definitions/tree"},
    "anything": {},
}


def _schema(shape: Shape) -> dict[str, Any]:
    if isinstance(shape, str):
        return _WORDS[shape]
    if isinstance(shape, list):
        return {"enum": shape}
    if isinstance(shape, tuple):
        return {"anyOf": [_schema(choice) for choice in shape]}
    if isinstance(shape, Each):
        if shape.as_list:
            return {"type": "array", "items": _schema(shape.shape)}
        return {"type": ["object", "null"], "additionalProperties": _schema(shape.shape)}
    keys = {key: {"description": about, **_schema(inner)} for key, (inner, about) in shape.items()}
    return {"type": ["object", "null"], "properties": keys, "additionalProperties": False}


def json_schema() -> dict[str, Any]:
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "gdl game",
        **_schema(GAME),
        "type": "object",
        "anyOf": [{"required": keys} for keys in (["tree"], ["goal"], ["terminal", "utility"])],
        "definitions": {"tree": _schema(("text", Each("tree", as_list=True), TREE_NODE))},
    }
