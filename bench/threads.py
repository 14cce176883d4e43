"""Hard positions on one thread and on two, in the same run. It needs two idle processors.

    python bench/threads.py [--long]

Times are on the clock, without start-up or compiling; medians of 5, run in turns. `--long`
adds the solves that take minutes, once each, with the default number of threads.
"""

from __future__ import annotations

import argparse
import statistics

from _process import gdl

HARD = [
    "connect_four --moves 4444",
    "connect_four --set cols=6 --set rows=6",
    "kalah --set seeds=3",
]
LONG = [
    "connect_four --memory 1900M",
    "kalah --set seeds=4 --memory 8G",
]


def seconds(question: str) -> tuple[float, float]:
    """On one thread and on two. They take turns, since the machine's speed drifts."""
    asked = f"solve {question} --engine native --threads"
    runs = [gdl(f"{asked} {threads}").json for threads in (1, 2) * 5]
    if len({str(run["value"]) for run in runs}) != 1 or not all(run["proven"] for run in runs):
        raise SystemExit(f"{question} has no one proven value")
    one, two = (statistics.median(run["seconds"] for run in runs[first::2]) for first in (0, 1))
    return one, two


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--long", action="store_true", help="also the solves that take minutes")
    long = parser.parse_args().long
    for question in HARD:
        one, two = seconds(question)
        print(f"{question:42}{one:7.2f} s{two:7.2f} s{one / two:6.2f}x   target 1.6x", flush=True)
    for question in LONG if long else ():
        cost = gdl(f"solve {question}")
        found = cost.json
        print(f"{question}: {found['value']}, proven {found['proven']}, {found['nodes']:,} nodes")
        print(f"  {cost.seconds:.0f} s, {cost.megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    main()
