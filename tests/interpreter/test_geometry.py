"""Each built-in, on both back ends, against its definition on sets of coordinates."""

import random

import pytest

from tests.interpreter.lockstep import machines

ORTHOGONAL = [(0, 1), (1, 0), (0, -1), (-1, 0)]
SIZES = [(1, 1), (1, 7), (6, 1), (2, 2), (7, 6), (8, 8), (5, 13), (11, 11), (8, 16), (19, 19)]

# The results are stored by one move. `d` and `k` come from the state, so they are not constant.
RESULTS = {
    "stepped": "shift(a, [north, (-2, 1)])",
    "stepped_d": "shift(a, (dx, dy))",
    "stepped_one": "shift(c, around)",
    "rays": "ray(a, [south, northeast, (2, -1)], b)",
    "rays_d": "ray(a, (dx, dy), b)",
    "rays_one": "ray(c, around, b)",
    "beside": "neighbors(a)",
    "filled": "flood(a, b)",
    "filled_d": "flood(a, b, [northeast, (dx, dy)])",
    "gaps": "completing(b, 4)",
    "gaps_k": "completing(b, k)",
    "lines": "in_col(k) | in_row(dx + 2)",
    "filtered": "{x for x in b if shift(x, (1, 1)) & a and row(x) != k}",
    "beyond": "{x for x in b if x + (-1, 2) in a or x + north == none or x + east == c}",
    "crowded": "{x for x in b if count(neighbors(x) & b) == k}",
}
GAME = """
name: Geometry
players: 1
board: {board}
state:
  a: set of cell
  b: set of cell
  c: cell
  e: cell
  dx: -20..20
  dy: -20..20
  k: -1..21
  numbers: 1..6 -> -1..999
  found: cell?
{declarations}
actions:
  go:
    do: |
      numbers[1] = 1 if line(b, 3) else 0
      numbers[2] = 1 if line(b, k) else 0
      numbers[3] = steps(c, e)
      numbers[4] = col(c)
      numbers[5] = row(c)
      numbers[6] = count(a)
      found = cell_at(k, dy)
{assignments}
terminal: false
utility: {{each: 0}}
"""


class Plain:
    def __init__(self, cols, rows, hexagonal):
        self.order = [(x, y) for x in range(1, cols + 1) for y in range(1, rows + 1)]
        self.cells = set(self.order)
        self.around = [*ORTHOGONAL, (1, -1), (-1, 1)] + [(1, 1), (-1, -1)] * (not hexagonal)
        self.adjacent = self.around if hexagonal else ORTHOGONAL

    def mask(self, region):
        return sum(1 << at for at, cell in enumerate(self.order) if cell in region)

    def shift(self, region, steps):
        return {(x + dx, y + dy) for x, y in region for dx, dy in steps} & self.cells

    def ray(self, region, steps, through):
        reached = set()
        for (x, y), (dx, dy) in ((cell, step) for cell in region for step in steps):
            for n in range(1, 20):
                reached.add((x + n * dx, y + n * dy))
                if (x + n * dx, y + n * dy) not in through:
                    break
        return reached & self.cells

    def flood(self, seed, within, steps):
        reached = seed & within
        while more := self.shift(reached, steps) & within - reached:
            reached |= more
        return reached

    def in_line(self, cell, region, k):
        def run(dx, dy):
            return next(
                n
                for n in range(20)
                if (cell[0] + dx * (n + 1), cell[1] + dy * (n + 1)) not in region
            )

        return any(run(dx, dy) + run(-dx, -dy) + 1 >= k for dx, dy in self.around)

    def line(self, region, k):
        return int(k <= 0 or any(self.in_line(cell, region, k) for cell in region))

    def completing(self, region, k):
        return {cell for cell in self.cells - region if self.in_line(cell, region, k)}

    def steps(self, start, end):
        reached, count = {start}, 0
        while end not in reached:
            reached, count = reached | self.shift(reached, self.adjacent), count + 1
        return count

    def results(self, a, b, c, e, dx, dy, k):
        numbers = (self.line(b, 3), self.line(b, k), self.steps(c, e), *c, len(a))
        regions = [
            self.shift(a, [(0, 1), (-2, 1)]),
            self.shift(a, [(dx, dy)]),
            self.shift({c}, self.around),
            self.ray(a, [(0, -1), (1, 1), (2, -1)], b),
            self.ray(a, [(dx, dy)], b),
            self.ray({c}, self.around, b),
            self.shift(a, self.adjacent),
            self.flood(a, b, self.adjacent),
            self.flood(a, b, [(1, 1), (dx, dy)]),
            self.completing(b, 4),
            self.completing(b, k),
            {(x, y) for x, y in self.cells if x == k or y == dx + 2},
            {(x, y) for x, y in b if (x + 1, y + 1) in a and y != k},
            {
                (x, y)
                for x, y in b
                if (x - 1, y + 2) in a or (x, y + 1) not in self.cells or (x + 1, y) == c
            },
            {cell for cell in b if len(self.shift({cell}, self.adjacent) & b) == k},
        ]
        found = self.order.index((k, dy)) if (k, dy) in self.cells else None
        return (numbers, found, *map(self.mask, regions))


@pytest.mark.parametrize(
    ("kind", "cols", "rows"),
    [("grid", *size) for size in SIZES] + [("hexgrid", *size) for size in SIZES[::3]],
)
def test_built_ins_on_a_grid(kind, cols, rows):
    reference, native = machines(
        GAME.format(
            board=f"{kind}({cols}, {rows})",
            declarations="\n".join(f"  {name}: set of cell" for name in RESULTS),
            assignments="\n".join(f"      {name} = {value}" for name, value in RESULTS.items()),
        )
    )
    plain, chooser = Plain(cols, rows, kind == "hexgrid"), random.Random(cols * 100 + rows)
    for _ in range(25):
        a, b = (
            {cell for cell in plain.order if chooser.random() < density}
            for density in (chooser.choice([0.02, 0.2]), chooser.choice([0.2, 0.6, 0.95]))
        )
        c, e = chooser.choice(plain.order), chooser.choice(plain.order)
        dx, dy = (chooser.choice([-20, -rows, -2, -1, 0, 0, 1, 1, 3, cols - 1]) for _ in "xy")
        k = chooser.choice([-1, 0, 1, 2, 3, 5, cols, rows, 21])
        given = (0, plain.mask(a), plain.mask(b), *map(plain.order.index, (c, e)), dx, dy, k)
        state = given + reference.initial[len(given) :]
        for machine in (reference, native):
            after = machine.result(state, machine.moves(state)[0])
            assert after[len(given) :] == plain.results(a, b, c, e, dx, dy, k)
