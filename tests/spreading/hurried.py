"""`python hurried.py LOG ARGUMENTS...` is `gdl`, with short jobs that are noted once recorded.

It suspends itself at each count of jobs in `PAUSE_AT`, so that a test never races with its end.
"""

import os
import signal
import sys

from gdl.cli import run
from gdl.search.splitting.foreman import Foreman, Pace
from gdl.search.splitting.jobs import Part
from gdl.spreading import solving

PACE = Pace(least=0.01, first=0.01, share=0, most=0.01)


def main(log, arguments):
    take, noted = Foreman._take, []
    pauses = [int(count) for count in os.environ.get("PAUSE_AT", "").split()]

    def noting(foreman, order, worker, report):
        take(foreman, order, worker, report)
        if report is None:
            return
        job = order.job
        done = [(job.state, job.goal)] if isinstance(job, Part) else job.states
        with open(log, "a") as file:
            for each in done[: 1 if isinstance(job, Part) else len(report.answers)]:
                file.write(f"{each}\n")
                noted.append(each)
        if pauses and len(noted) >= pauses[0]:
            del pauses[0]
            os.kill(os.getpid(), signal.SIGSTOP)

    Foreman._take, solving.PACE = noting, PACE
    return run(arguments)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2:]))
