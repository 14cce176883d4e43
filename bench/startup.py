"""How long a whole process takes on its second run, beside a Python that does nothing.

Times are on the clock; the median of 5. The first run of each command fills the cache.
"""

from __future__ import annotations

import statistics
from collections.abc import Callable
from functools import partial

from _process import Cost, gdl, python

from gdl import bundled_games


def second_run(run: Callable[[], Cost], times: int = 5) -> float:
    run()
    return statistics.median(run().seconds for _ in range(times))


def main() -> None:
    bare = second_run(partial(python, "-c", "pass"))

    def report(title: str, seconds: float, target: float) -> None:
        print(f"{title:48}{seconds:6.2f} s{seconds / bare:6.0f}x bare Python   target {target} s")

    report("solve tic_tac_toe", second_run(partial(gdl, "solve tic_tac_toe")), 0.4)
    first_node = {
        name: second_run(partial(gdl, f"perft {name} 2 --engine native"), times=1)
        for name in bundled_games()
    }
    slowest = max(first_node, key=first_node.__getitem__)
    report(f"first native node, slowest game ({slowest})", first_node[slowest], 1.5)


if __name__ == "__main__":
    main()
