"""The routes. The server keeps no game in progress: each question names its state."""

from __future__ import annotations

import asyncio
import json
from collections.abc import AsyncGenerator, AsyncIterator, Mapping
from contextlib import aclosing
from dataclasses import asdict
from html import escape
from importlib.resources import files
from pathlib import PurePath
from typing import Any

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response, StreamingResponse
from starlette.routing import Route

from gdl.loading import bundled_games, summary
from gdl.web.guard import Guard, framed_policy
from gdl.web.pool import Data, Pool, Unanswered
from gdl.web.questions import MOST_BYTES, BadQuestion, Question, read_question
from gdl.web.shelf import GIVEN, Shelf

_MEDIA = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_SPARE_SECONDS = 20  # beyond a search's own time, for loading the game and compiling it


class Site:
    """`start` holds the parameters and moves that the first game opens with."""

    def __init__(self, shelf: Shelf, start: Mapping[str, Any]) -> None:
        self._shelf, self._start = shelf, {"game": shelf.first, **start}
        searchers = Pool(2)  # the engine has a process to itself, as it remembers its plans
        self._pools = {"view": Pool(1), "choice": Pool(1), "analysis": searchers, "tree": searchers}
        self._page = {file.name: file for file in files("gdl.web.page").iterdir()}
        self._games = [summary(name) for name in bundled_games()]
        routes = [
            Route("/api/games", self._list),
            Route("/api/stamp", self._stamp),
            Route("/api/tree", self._tree),
            Route("/api/{kind}", self._ask, methods=["POST"]),
            Route("/", self._file),
            Route("/{name}", self._file),
        ]
        self.app = Starlette(routes=routes, middleware=[Middleware(Guard)])

    async def stop_workers(self) -> None:
        for pool in self._pools.values():
            await pool.stop()

    async def _file(self, request: Request) -> Response:
        name = request.path_params.get("name", "index.html")
        if name not in self._page or not (media := _MEDIA.get(PurePath(name).suffix)):
            raise HTTPException(404)
        return Response(self._page[name].read_bytes(), media_type=media)

    async def _list(self, _: Request) -> Response:
        given = self._shelf.paths.get(GIVEN)
        own = given and {"name": GIVEN, "title": PurePath(given).name}
        listing = {"games": self._games, "own": own, "start": self._start}
        return Response(json.dumps(listing), media_type="application/json")

    async def _stamp(self, request: Request) -> Response:
        return JSONResponse(self._shelf.stamp(self._known(request.query_params.get("game", ""))))

    async def _ask(self, request: Request) -> Response:
        """Answers come as lines of JSON. A page that stops listening ends the search."""
        kind = request.path_params["kind"]
        if kind not in ("view", "analysis", "choice"):
            raise HTTPException(404)
        question = self._question(await _body(request))

        async def lines() -> AsyncIterator[str]:
            async with aclosing(self._answers(kind, question)) as answers:
                async for answer in answers:
                    yield json.dumps(answer) + "\n"

        return StreamingResponse(lines(), media_type="application/x-ndjson")

    async def _tree(self, request: Request) -> Response:
        question = self._question(request.query_params.get("question", ""))

        async def traced() -> Data:
            return [answer async for answer in self._answers("tree", question)][-1]

        tracing = asyncio.create_task(traced())
        while not (await asyncio.wait([tracing], timeout=0.2))[0]:
            if await request.is_disconnected():
                tracing.cancel()
                return Response(status_code=204)
        answer = tracing.result()
        html = answer.get("html") or _apology(answer)
        return HTMLResponse(html, headers={"content-security-policy": framed_policy(html)})

    async def _answers(self, kind: str, question: Question) -> AsyncGenerator[Data, None]:
        path, stamp = self._shelf.paths[question.game], self._shelf.stamp(question.game)
        job = {"kind": kind, "path": path, "stamp": stamp, "question": asdict(question)}
        pool = self._pools[kind]
        try:
            async with aclosing(pool.run(job, question.seconds + _SPARE_SECONDS)) as answers:
                async for answer in answers:
                    yield answer | {"stamp": stamp}
        except Unanswered as reason:
            yield {"error": str(reason), "stamp": stamp}

    def _question(self, text: str | bytes) -> Question:
        try:
            question = read_question(text)
        except BadQuestion as error:
            raise HTTPException(400, str(error)) from None
        self._known(question.game)
        return question

    def _known(self, key: str) -> str:
        if key not in self._shelf.paths:
            raise HTTPException(404, "there is no such game on this server")
        return key


async def _body(request: Request) -> bytes:
    body = b""
    try:
        async for chunk in request.stream():
            if len(body := body + chunk) > MOST_BYTES:
                raise HTTPException(413, "the question is too long")
    except ClientDisconnect:
        raise HTTPException(400) from None
    return body


def _apology(answer: Data) -> str:
    reason = answer.get("error") or answer["diagnostics"][0]["message"]
    style = "html{color-scheme:light dark;font:1rem system-ui,sans-serif;padding:1rem}"
    return f"<!doctype html><style>{style}</style><p>No tree: {escape(reason)}</p>"
