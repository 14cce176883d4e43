"""Boards, and the geometry of regions on them. A region is an `int` with one bit for each cell."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from gdl.lang.types import Enum, Exact, bits_of

Step = tuple[int, int]

COMPASS: dict[str, Step] = {
    "north": (0, 1),
    "northeast": (1, 1),
    "east": (1, 0),
    "southeast": (1, -1),
    "south": (0, -1),
    "southwest": (-1, -1),
    "west": (-1, 0),
    "northwest": (-1, 1),
}
ORTHOGONAL = tuple(step for step in COMPASS.values() if 0 in step)
DIAGONAL = tuple(step for step in COMPASS.values() if 0 not in step)
HEXAGONAL = tuple(step for step in COMPASS.values() if step[0] != step[1])

SYMMETRIES: dict[str, tuple[Step, Step]] = {
    # Where each symmetry sends one step east and one step north.
    "mirror_cols": ((-1, 0), (0, 1)),
    "mirror_rows": ((1, 0), (0, -1)),
    "transpose": ((0, 1), (1, 0)),
    "half_turn": ((-1, 0), (0, -1)),
    "quarter_turn": ((0, 1), (-1, 0)),
}


def column_name(col: int) -> str:
    """`a` to `z`, then `aa`, `ab`, and so on; columns count from 1."""
    name = ""
    while col:
        col, letter = divmod(col - 1, 26)
        name = chr(ord("a") + letter) + name
    return name


class Board:
    """What grids and graphs share."""

    @property
    def cell(self) -> Enum:
        raise NotImplementedError

    def neighbors(self, region: int) -> int:
        raise NotImplementedError

    def steps(self, a: int, b: int) -> int | None:
        """The fewest `neighbors` steps from `a` to `b`; `None` if there is no way."""
        raise NotImplementedError

    @cached_property
    def everywhere(self) -> int:
        return (1 << len(self.cell.values)) - 1

    def shift(self, region: int, directions: Iterable[Step]) -> int:
        """Only a grid has directions."""
        raise NotImplementedError

    def flood(self, seed: int, within: int, directions: Iterable[Step] | None = None) -> int:
        reached = frontier = seed & within
        while frontier:
            near = (
                self.neighbors(frontier) if directions is None else self.shift(frontier, directions)
            )
            frontier = near & within & ~reached
            reached |= frontier
        return reached


@dataclass(frozen=True)
class Grid(Board):
    """A rectangle of squares or a rhombus of hexagons. Cells run up each column in turn."""

    cols: int
    rows: int
    hexagonal: bool = False
    _staying: dict[Step, int] = field(default_factory=dict, compare=False, repr=False)

    @cached_property
    def cell(self) -> Enum:
        columns = map(column_name, range(1, self.cols + 1))
        return Enum("cell", tuple(f"{c}{r}" for c in columns for r in range(1, self.rows + 1)))

    @property
    def around(self) -> tuple[Step, ...]:
        return HEXAGONAL if self.hexagonal else tuple(COMPASS.values())

    @property
    def adjacent(self) -> tuple[Step, ...]:
        """The directions that `neighbors` follows."""
        return HEXAGONAL if self.hexagonal else ORTHOGONAL

    @cached_property
    def axes(self) -> tuple[Step, ...]:
        """One direction along each kind of line."""
        return tuple(step for step in self.around if step > (0, 0))

    def col(self, cell: int) -> int:
        return cell // self.rows + 1

    def row(self, cell: int) -> int:
        return cell % self.rows + 1

    def cell_at(self, col: int, row: int) -> int | None:
        on_board = 1 <= col <= self.cols and 1 <= row <= self.rows
        return (col - 1) * self.rows + row - 1 if on_board else None

    def in_col(self, col: int) -> int:
        return ((1 << self.rows) - 1) << (col - 1) * self.rows if 1 <= col <= self.cols else 0

    def in_row(self, row: int) -> int:
        bottom = self.everywhere // ((1 << self.rows) - 1)
        return bottom << row - 1 if 1 <= row <= self.rows else 0

    def offset(self, step: Step) -> int:
        """How far a step moves a cell's bit."""
        return step[0] * self.rows + step[1]

    def staying(self, step: Step) -> int:
        """The cells from which a step stays on the board."""
        if step not in self._staying:
            cols = range(max(1, 1 - step[0]), min(self.cols, self.cols - step[0]) + 1)
            rows = range(max(1, 1 - step[1]), min(self.rows, self.rows - step[1]) + 1)
            self._staying[step] = sum(map(self.in_col, cols)) & sum(map(self.in_row, rows))
        return self._staying[step]

    def shift(self, region: int, directions: Iterable[Step]) -> int:
        moved = 0
        for step in directions:
            if kept := region & self.staying(step):
                offset = self.offset(step)
                moved |= kept << offset if offset >= 0 else kept >> -offset
        return moved

    def ray(self, region: int, directions: Iterable[Step], through: int) -> int:
        reached = 0
        for step in directions:
            along = 0
            front = self.shift(region, (step,))
            while front:
                along |= front
                front = self.shift(front & through, (step,)) & ~along
            reached |= along
        return reached

    def neighbors(self, region: int) -> int:
        return self.shift(region, self.adjacent)

    def line(self, region: int, length: int) -> bool:
        return length <= 0 or any(self._run_ends(region, axis, length) for axis in self.axes)

    def _run_ends(self, region: int, step: Step, length: int) -> int:
        ends, staying, offset = region, self.staying(step), self.offset(step)
        while ends and length > 1:
            ends, length = region & (ends & staying) << offset, length - 1
        return ends

    def completing(self, region: int, length: int) -> int:
        """The cells outside the region that would stand in a row of `length` with cells of it."""
        if length <= 1:
            return self.everywhere & ~region
        found = 0
        if length <= max(self.cols, self.rows):
            for dx, dy in self.axes:
                behind, ahead = [self.everywhere], [self.everywhere]
                for _ in range(length - 1):
                    behind.append(self.shift(behind[-1] & region, ((dx, dy),)))
                    ahead.append(self.shift(ahead[-1] & region, ((-dx, -dy),)))
                for one_side, other_side in zip(behind, reversed(ahead), strict=True):
                    found |= one_side & other_side
        return found & ~region

    def steps(self, a: int, b: int) -> int:
        dx, dy = self.col(b) - self.col(a), self.row(b) - self.row(a)
        return max(abs(dx), abs(dy), abs(dx + dy)) if self.hexagonal else abs(dx) + abs(dy)

    def turned(self, symmetry: str, step: Step) -> Step:
        """Where a symmetry sends a direction."""
        east, north = SYMMETRIES[symmetry]
        return (step[0] * east[0] + step[1] * north[0], step[0] * east[1] + step[1] * north[1])

    def permutation(self, symmetry: str) -> tuple[int, ...] | None:
        """Where a symmetry sends each cell; `None` if it does not map this board onto itself."""
        width, height = self.turned(symmetry, (self.cols, self.rows))
        if (abs(width), abs(height)) != (self.cols, self.rows):
            return None
        turned = [self.turned(symmetry, divmod(c, self.rows)) for c in bits_of(self.everywhere)]
        left, bottom = min(x for x, _ in turned), min(y for _, y in turned)
        return tuple((x - left) * self.rows + y - bottom for x, y in turned)


@dataclass(frozen=True)
class Graph(Board):
    """Named nodes. `lengths` has every edge in each direction it may be taken; the default is 1."""

    nodes: tuple[str, ...]
    lengths: Mapping[tuple[int, int], Exact] = field(hash=False)
    directed: bool = False
    _distances: dict[int, dict[int, int]] = field(default_factory=dict, compare=False, repr=False)

    @cached_property
    def cell(self) -> Enum:
        return Enum("cell", self.nodes)

    @cached_property
    def adjacency(self) -> tuple[int, ...]:
        regions = [0] * len(self.nodes)
        for a, b in self.lengths:
            regions[a] |= 1 << b
        return tuple(regions)

    def neighbors(self, region: int) -> int:
        reached = 0
        for node in bits_of(region):
            reached |= self.adjacency[node]
        return reached

    def steps(self, a: int, b: int) -> int | None:
        if a not in self._distances:
            distances: dict[int, int] = {}
            reached = frontier = 1 << a
            distance = 0
            while frontier:
                distances.update(dict.fromkeys(bits_of(frontier), distance))
                frontier = self.neighbors(frontier) & ~reached
                reached |= frontier
                distance += 1
            self._distances[a] = distances
        return self._distances[a].get(b)
