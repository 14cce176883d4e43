"""A trace as one HTML file that steps through the search, and loads nothing."""

from __future__ import annotations

import json
from base64 import b64encode
from hashlib import sha256
from html import escape
from importlib.resources import files
from string import Template

from gdl.explaining.svg import key_of, trace_svg
from gdl.explaining.trace import Trace
from gdl.explaining.wording import clipped
from gdl.lang.diagnostics import printable


def trace_page(trace: Trace) -> str:
    ids = trace._ids()
    steps = [
        {
            "node": ids[step.node],
            "text": printable(step.text),
            "changes": [
                [ids[node], look.status, look.value, printable(clipped(look.note)), look.badge]
                for node, look in step.changes
            ],
        }
        for step in trace._steps
    ]
    script = _resource("page.js")
    return Template(_resource("page.html")).substitute(
        title=_text(trace.title),
        picture=trace_svg(trace, captions=False),
        notes="".join(f"<p>{_text(note)}</p>" for note in trace.notes),
        key=_text(key_of(trace)),
        steps=json.dumps(steps).replace("<", "\\u003c"),  # so that no name can end the element
        script=script,
        digest=b64encode(sha256(script.encode()).digest()).decode(),
    )


def _resource(name: str) -> str:
    return files("gdl.explaining").joinpath(name).read_text(encoding="utf-8")


def _text(text: str) -> str:
    return escape(printable(text))
