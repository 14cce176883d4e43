"""Keeps other sites out. Any page in the user's browser can send requests to a loopback port."""

from __future__ import annotations

import base64
import hashlib
import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_NOTHING = "default-src 'none'; base-uri 'none'; form-action 'none'"
_OWN = "; ".join(f"{kind}-src 'self'" for kind in ("script", "style", "img", "connect", "frame"))
_HEADERS = {
    "content-security-policy": f"{_NOTHING}; {_OWN}; frame-ancestors 'none'",
    "cross-origin-resource-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cache-control": "no-store",
}
# Any port, as a tunnel may change it. The name is what a DNS rebinding attack cannot forge.
_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost)(:\d{1,5})?", re.IGNORECASE)


def framed_policy(html: str) -> str:
    """The policy for a self-contained document: its own scripts, with no origin and no network."""
    scripts = re.findall(r"<script[^>]*>(.*?)</script>", html, re.DOTALL)
    digests = (base64.b64encode(hashlib.sha256(s.encode()).digest()).decode() for s in scripts)
    allowed = " ".join(f"'sha256-{digest}'" for digest in digests) or "'none'"
    return (
        f"{_NOTHING}; script-src {allowed}; style-src 'unsafe-inline'; img-src data:; "
        "frame-ancestors 'self'; sandbox allow-scripts"
    )


def _objection(scope: Scope) -> str | None:
    headers = Headers(scope=scope)
    host = headers.get("host", "")
    if not _LOOPBACK.fullmatch(host):
        return "This server answers only to 127.0.0.1 and localhost."
    foreign = headers.get("origin", f"http://{host}") != f"http://{host}"
    # Images and frames carry no Origin. A link from elsewhere may open the page, and no more.
    sent_from = headers.get("sec-fetch-site", "none")
    if foreign or (sent_from not in ("none", "same-origin") and scope["path"] != "/"):
        return "This server answers only to its own page."
    return None


class Guard:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        objection = _objection(scope)
        app = PlainTextResponse(objection, 403) if objection else self._app
        await app(scope, receive, send_with_headers)
