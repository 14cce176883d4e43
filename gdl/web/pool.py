"""A few worker processes. Rules and searches run only there, where they can always be stopped."""

from __future__ import annotations

import asyncio
import json
import os
import signal
import sys
from collections.abc import AsyncGenerator
from contextlib import suppress
from itertools import count
from typing import Any

Data = dict[str, Any]

_LONGEST_LINE = 64 << 20
_MOST_WAITING = 16
_SECONDS_TO_DROP = 3  # for a worker to leave a stale job, before a new worker takes its place
_CLOSING = "the server was stopped"
_STOPPED = "this took too long or needed too much memory, and was stopped"


class Unanswered(Exception):
    """The job could not be done within its limits."""


class Worker:
    """One process, started when first needed. It speaks lines of JSON; see `gdl.web.worker`."""

    def __init__(self) -> None:
        self._process: asyncio.subprocess.Process | None = None
        self._numbers = count(1)
        self._dismissed = False

    async def run(self, job: Data, limit: float) -> AsyncGenerator[Data, None]:
        number = next(self._numbers)
        job = job | {"number": number, "limit": limit}
        try:
            if not await self._begin(job):
                await self._restart()
                self._send(job)
            while (line := await self._read(number)) != "done":
                if line != "begun":
                    yield line
        except (EOFError, ValueError):
            await self.stop()
            raise Unanswered(_CLOSING if self._dismissed else _STOPPED) from None
        finally:
            self._send(None)  # any line makes the job before it stale

    def dismiss(self) -> None:
        """End the running job, if any, and refuse all others."""
        self._dismissed = True
        self._kill()

    async def stop(self) -> None:
        """Not while a job is reading the answers."""
        self._kill()
        process, self._process = self._process, None
        if process is not None:
            await process.communicate()

    def _kill(self) -> None:
        if self._process is not None and self._process.returncode is None:
            with suppress(OSError):  # `Process.kill` may reap it first, and asyncio then complains
                os.kill(self._process.pid, signal.SIGTERM)

    async def _begin(self, job: Data) -> bool:
        if self._process is None:
            return False
        self._send(job)
        try:
            async with asyncio.timeout(_SECONDS_TO_DROP):
                await self._read(job["number"])
        except (TimeoutError, EOFError, ValueError):
            return False
        return True

    async def _restart(self) -> None:
        await self.stop()
        if self._dismissed:
            return
        # With -P, no file in the user's folder is taken for a module.
        self._process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", "gdl.web.worker"),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for the server
            limit=_LONGEST_LINE,
        )

    def _send(self, job: Data | None) -> None:
        if self._process and self._process.stdin and not self._process.stdin.is_closing():
            self._process.stdin.write(json.dumps(job).encode() + b"\n")

    async def _read(self, number: int) -> Any:
        while self._process and self._process.stdout and not self._dismissed:
            about, line = json.loads(await self._process.stdout.readuntil())
            if about == number:
                return line
        raise EOFError


class Pool:
    def __init__(self, size: int) -> None:
        self._workers = [Worker() for _ in range(size)]
        self._idle = self._workers.copy()
        self._room = asyncio.Semaphore(size)
        self._jobs = 0

    async def run(self, job: Data, limit: float) -> AsyncGenerator[Data, None]:
        """A job's answers, as they come. Closing this drops the job."""
        if self._jobs >= len(self._workers) + _MOST_WAITING:
            raise Unanswered("the server has too much to do; close some of its pages")
        self._jobs += 1
        try:
            async with self._room:
                worker = self._idle.pop()  # the last one used has the game compiled
                answers = worker.run(job, limit)
                try:
                    async for answer in answers:
                        yield answer
                finally:
                    self._idle.append(worker)
                    await answers.aclose()
        finally:
            self._jobs -= 1

    async def stop(self) -> None:
        for worker in self._workers:
            worker.dismiss()
        for worker in self._idle.copy():  # a busy one is stopped by its job
            await worker.stop()
