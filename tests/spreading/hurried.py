"""`python hurried.py LOG ARGUMENTS...` is `gdl`, with short jobs that are noted once recorded.

It suspends itself at each count of jobs in `PAUSE_AT`, so that a test never races with its end.
"""

import math
import os
import signal
import sys

from gdl.cli import run
from gdl.search.native.driver import Driver
from gdl.search.splitting import foreman
from gdl.search.splitting.foreman import Foreman, Pace
from gdl.search.splitting.jobs import Part
from gdl.search.splitting.prover import Prover
from gdl.spreading import solving

PACE = Pace(least=0.01, first=0.01, share=0, most=0.01)
NODES_A_SECOND = {"native": 3_000_000, "reference": 20_000}
CUTTING = Prover.cutting


def hurry(patch=setattr, pace=PACE):
    """Make jobs short, and time them by their nodes, so that any machine needs as many."""

    def cutting(prover, seconds, report, recalled):
        def is_over():
            work = prover._run.solution
            rate = NODES_A_SECOND["native" if work.engine == "native" else "reference"]
            return recalled() or work.nodes > seconds * rate

        return CUTTING(prover, math.inf, report, is_over)

    patch(Prover, "cutting", cutting)
    patch(Driver, "_slice", property(lambda driver: 2048, lambda driver, size: None))
    patch(foreman, "_REPORT_AFTER", 0)
    patch(solving, "PACE", pace)


def dask_setup(worker):
    hurry()


def main(log, arguments):
    take, noted = Foreman._take, []
    pauses = [int(count) for count in os.environ.get("PAUSE_AT", "").split()]

    def noting(self, order, worker, report):
        take(self, order, worker, report)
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

    Foreman._take = noting
    hurry()
    return run(arguments)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2:]))
