"""A worker process. It reads a job a line, and writes `[number, answer]` a line.

A job's answers stand between "begun" and "done". Any new line makes the running job stale, and
the end of the input ends the process.
"""

from __future__ import annotations

import faulthandler
import json
import os
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from gdl.web.jobs import perform

_MOST_BYTES = 4 << 30  # far above what a search may use: a last defence against a huge game


class Stale(BaseException):
    """Nobody is waiting for this job. It passes through searches, which catch `Exception`."""


def main() -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # there may be a lower limit already
            resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))
    jobs: SimpleQueue[dict[str, Any] | None] = SimpleQueue()

    def listen() -> None:
        for line in sys.stdin:
            jobs.put(json.loads(line))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    with open(os.devnull, "w") as nowhere:
        while True:
            if job := jobs.get():
                # This ends the process even if it is stuck in machine code.
                faulthandler.dump_traceback_later(job["limit"], exit=True, file=nowhere)
                _answer(job, jobs)
                faulthandler.cancel_dump_traceback_later()


def _answer(job: dict[str, Any], waiting: SimpleQueue[Any]) -> None:
    def tell(answer: object = None) -> None:
        if not waiting.empty():
            raise Stale
        if answer is not None:
            print(json.dumps([job["number"], answer]), flush=True)

    with suppress(Stale):
        tell("begun")
        perform(job, tell)
        tell("done")


if __name__ == "__main__":
    main()
