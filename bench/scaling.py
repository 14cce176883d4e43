"""How time and memory grow when a board, a state space or a batch is about ten times the size.

Each figure is a whole process on its second run, on one thread, beside the smaller case.
"""

from __future__ import annotations

import tempfile
from pathlib import Path

from _process import Cost, gdl
from solving import random_positions

from gdl import load


def second_run(arguments: str) -> Cost:
    gdl(arguments)
    return gdl(arguments)


def report(title: str, sizes: list[str], times: list[float], costs: list[Cost], unit: str) -> None:
    print(title)
    for size, time, cost in zip(sizes, times, costs, strict=True):
        print(
            f"  {size:>20}{time:9.2f} {unit}{time / times[0]:7.1f}x{cost.megabytes:7.0f} MB",
            flush=True,
        )


def main() -> None:
    for game in ("othello", "hex"):
        sides = (6, 20)
        costs = [
            second_run(
                f"playout {game} --set size={n} --engine native --count {400_000_000 // n**4}"
            )
            for n in sides
        ]
        runs = [cost.json for cost in costs]
        per_move = [1e9 * run["seconds"] / run["playouts"] / run["mean_length"] for run in runs]
        report(
            f"board: a random move of {game}",
            [f"{n * n} cells" for n in sides],
            per_move,
            costs,
            "ns",
        )

    costs = [
        second_run(f"check connect_four --set cols={c} --set rows={r}")
        for c, r in ((4, 4), (4, 5), (5, 4))
    ]
    sizes = [f"{cost.json['states']:,} states" for cost in costs]
    report("states: checking all of Connect Four", sizes, [c.seconds for c in costs], costs, "s")

    positions = random_positions(load("connect_four").machine, 1000, discs=18)
    with tempfile.TemporaryDirectory() as folder:
        batch, counts, costs = Path(folder, "batch"), (100, 1000), []
        for count in counts:
            batch.write_text("\n".join(positions[:count]))
            costs.append(second_run(f"solve connect_four --threads 1 --batch {batch}"))
    sizes = [f"{count} positions" for count in counts]
    report("batch: solving Connect Four", sizes, [c.seconds for c in costs], costs, "s")


if __name__ == "__main__":
    main()
