"""Regions as bitboards: the native form of the methods of `gdl.lang.board`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache, reduce
from itertools import accumulate

from gdl.interpreter.native.arithmetic import absolute, extreme
from gdl.interpreter.native.builder import width_for
from gdl.interpreter.native.flow import Flow, Held
from gdl.interpreter.native.module import Reg
from gdl.interpreter.native.values import Items, Table, entry_of, has_bit, length_of, pick
from gdl.lang.board import Board, Graph, Grid, Step
from gdl.lang.types import Number, Type

_LARGEST_TABLE = 1024  # cells; past this, a table of regions no longer fits the cache


def geometry_of(code: Flow, board: Board) -> Geometry:
    if isinstance(board, Grid):
        return GridGeometry(code, board)
    assert isinstance(board, Graph)
    return GraphGeometry(code, board)


def known_steps(code: Flow, directions: Items | Table) -> list[Step] | None:
    """The directions, if they are constant."""
    if isinstance(directions, Table):
        return list(directions.choices[0]) if directions.index.const is not None else None
    steps = [(dx.signed, dy.signed) for dx, dy in directions.entries[: directions.length.const]]
    known = directions.length.const is not None and all(None not in step for step in steps)
    return steps if known else None


@lru_cache(maxsize=256)
def _reach(grid: Grid, steps: tuple[Step, ...], through: int) -> tuple[int, ...]:
    """The rays from each cell, and last from `none`."""
    return *(grid.ray(1 << cell, steps, through) for cell in range(grid.cols * grid.rows)), 0


class Geometry:
    def __init__(self, code: Flow, board: Board) -> None:
        self.code = code
        self.cells = len(board.cell.values)
        self.width = width_for(self.cells)
        self.everywhere = self.region(board.everywhere)

    def region(self, cells: int) -> Reg:
        return self.code.const(cells, self.width)

    def tabled_cell(self, region: Reg) -> Reg | None:
        """The one cell of a region, if it is known to have no more and tables pay."""
        worthwhile = self.code.optimisations.cell_tables and self.cells <= _LARGEST_TABLE
        return region.cell if worthwhile else None

    def neighbors(self, region: Reg) -> Reg:
        raise NotImplementedError

    def shift(self, region: Reg, directions: Items | Table) -> Reg:
        raise NotImplementedError

    def flood(self, seed: Reg, within: Reg, directions: Items | Table | None = None) -> Reg:
        code = self.code
        reached = code.tally(code.and_(seed, within))
        with code.loop() as done:
            before = reached.value
            near = self.neighbors(before) if directions is None else self.shift(before, directions)
            reached.value = code.or_(before, code.and_(near, within))
            code.jump_if(code.equal(reached.value, before), done)
        filled: Reg = reached.take()
        return filled


class GridGeometry(Geometry):
    def __init__(self, code: Flow, grid: Grid) -> None:
        super().__init__(code, grid)
        self.grid = grid
        self.longest_line = max(grid.cols, grid.rows)

    def _coordinate(self, op: str, cell: Reg) -> Reg:
        # Cells are few, and narrow division by a constant is one multiplication.
        code = self.code
        return code.add(code.binary(op, code.and_(cell, 0xFFFF), self.grid.rows), 1)

    def col(self, cell: Reg) -> Reg:
        return self._coordinate("udiv", cell)

    def row(self, cell: Reg) -> Reg:
        return self._coordinate("urem", cell)

    def cell_at(self, col: Reg, row: Reg) -> Reg:
        code, grid = self.code, self.grid
        x, y = code.sub(col, 1), code.sub(row, 1)
        on_board = code.and_(code.compare("ult", x, grid.cols), code.compare("ult", y, grid.rows))
        return code.select(on_board, code.add(code.mul(x, grid.rows), y), -1)

    def in_col(self, col: Reg) -> Reg:
        columns = [self.grid.in_col(n) for n in range(self.grid.cols + 2)]
        return self.code.lookup(columns, col, self.width)

    def in_row(self, row: Reg) -> Reg:
        rows = [self.grid.in_row(n) for n in range(self.grid.rows + 2)]
        return self.code.lookup(rows, row, self.width)

    def steps(self, a: Reg, b: Reg) -> Reg:
        code = self.code
        dx, dy = code.sub(self.col(b), self.col(a)), code.sub(self.row(b), self.row(a))
        if not self.grid.hexagonal:
            return code.add(absolute(code, dx), absolute(code, dy))
        sides = (absolute(code, side) for side in (dx, dy, code.add(dx, dy)))
        farthest: Reg = reduce(lambda x, y: extreme(code, "max", x, y, Number(0, 0)), sides)
        return farthest

    def step(self, region: Reg, step: Step) -> Reg:
        code, grid = self.code, self.grid
        return code.slide(code.and_(region, grid.staying(step)), grid.offset(step))

    def _step_unknown(self, region: Reg, direction: tuple[Reg, Reg]) -> Reg:
        code, grid = self.code, self.grid
        dx, dy = direction
        across = [grid.staying((x, 0)) for x in range(-grid.cols, grid.cols + 1)]
        along = [grid.staying((0, y)) for y in range(-grid.rows, grid.rows + 1)]
        kept = code.and_(region, code.lookup(across, code.add(dx, grid.cols), self.width))
        kept = code.and_(kept, code.lookup(along, code.add(dy, grid.rows), self.width))
        offset = code.add(code.mul(dx, grid.rows), dy)
        backwards = code.compare("slt", offset, 0)
        return code.select(backwards, code.shr(kept, code.neg(offset)), code.shl(kept, offset))

    def _over_unknown(self, directions: Items | Table, reach: Callable[[Held], Reg]) -> Reg:
        code = self.code
        length = length_of(code, directions)
        if length.const == 1:
            return reach(entry_of(code, directions, code.const(0)))
        reached = code.tally(self.region(0))
        with code.counting(code.const(0), code.sub(length, 1)) as position:
            more = reach(entry_of(code, directions, position))
            reached.value = code.or_(reached.value, more)
        result: Reg = reached.take()
        return result

    def shift(self, region: Reg, directions: Items | Table) -> Reg:
        steps = known_steps(self.code, directions)
        if steps is None:
            return self._over_unknown(directions, lambda step: self._step_unknown(region, step))
        return self._shift_known(region, steps)

    def _shift_known(self, region: Reg, steps: Sequence[Step]) -> Reg:
        if len(steps) > 1 and (cell := self.tabled_cell(region)):
            return self.code.lookup(_reach(self.grid, tuple(steps), 0), cell, self.width)
        return self.code.union((self.step(region, step) for step in steps), self.width)

    def neighbors(self, region: Reg) -> Reg:
        return self._shift_known(region, self.grid.adjacent)

    def ray(self, region: Reg, directions: Items | Table, through: Reg) -> Reg:
        steps = known_steps(self.code, directions)
        if steps is None:
            return self._over_unknown(directions, lambda s: self._ray_unknown(region, s, through))
        return self.code.union((self._ray(region, step, through) for step in steps), self.width)

    def _ray(self, region: Reg, step: Step, through: Reg) -> Reg:
        code, grid = self.code, self.grid
        offset = grid.offset(step)
        if offset == 0:
            return self.step(region, step)
        if cell := self.tabled_cell(region):
            path = code.lookup(_reach(grid, (step,), grid.everywhere), cell, self.width)
            blockers = code.without(path, through)
            if offset > 0:
                return code.and_(path, code.xor(blockers, code.sub(blockers, 1)))
            return code.and_(path, code.shl(self.region(-1), code.highest(code.or_(blockers, 1))))
        # Kogge and Stone's fill: each round doubles the distance covered.
        open_ = code.and_(through, grid.staying((-step[0], -step[1])))
        distance = 1
        while grid.staying(((distance + 1) * step[0], (distance + 1) * step[1])):
            region = code.or_(region, code.and_(open_, code.slide(region, distance * offset)))
            open_ = code.and_(open_, code.slide(open_, distance * offset))
            distance *= 2
        return self.step(region, step)

    def _ray_unknown(self, region: Reg, direction: tuple[Reg, Reg], through: Reg) -> Reg:
        code = self.code
        reached = code.tally(self._step_unknown(region, direction))
        with code.loop() as done:
            before = reached.value
            onward = self._step_unknown(code.and_(before, through), direction)
            reached.value = code.or_(before, onward)
            code.jump_if(code.equal(reached.value, before), done)
        result: Reg = reached.take()
        return result

    def _along_axes(
        self, region: Reg, find: Callable[[Reg, Callable[[Reg, int], Reg]], Reg]
    ) -> Reg:
        """The union over all axes of what `find` makes of a region and a way to step along one."""
        code, grid = self.code, self.grid

        def stepper(axis: Step) -> Callable[[Reg, int], Reg]:
            return lambda cells, n: self.step(cells, (n * axis[0], n * axis[1]))

        if not (code.optimisations.vector_lines and self.width == 64 and region.const is None):
            return code.union((find(region, stepper(axis)) for axis in grid.axes), self.width)
        axes = (*grid.axes, grid.axes[0])[:4]

        def vector(entries: Sequence[int]) -> Reg:
            return code.literal("<4 x i64>", f"<{', '.join(f'i64 {e}' for e in entries)}>")

        def step_all(cells: Reg, n: int) -> Reg:
            steps = [(n * dx, n * dy) for dx, dy in axes]
            places = vector([min(63, abs(grid.offset(step))) for step in steps])
            moved = code.binary("shl" if n > 0 else "lshr", cells, places)
            return code.and_(moved, vector([grid.staying((-dx, -dy)) for dx, dy in steps]))

        one = code.pure("<4 x i64>", f"insertelement <4 x i64> undef, {region}, i32 0")
        each = code.pure(one.type, f"shufflevector {one}, {one}, <4 x i32> zeroinitializer")
        return code.intrinsic("vector.reduce.or.v4i64", "i64", find(each, step_all))

    def line(self, region: Reg, length: Reg) -> Reg:
        code, wanted = self.code, length.signed
        if wanted is None:
            found = code.nonzero(self._windows(region, length, gap=False))
            return code.or_(code.compare("sle", length, 0), found)
        if not 0 < wanted <= self.longest_line:
            return code.const(wanted <= 0, 1)

        def run_ends(ends: Reg, step: Callable[[Reg, int], Reg]) -> Reg:
            covered = 1
            while covered < wanted:
                more = min(covered, wanted - covered)
                ends, covered = code.and_(ends, step(ends, more)), covered + more
            return ends

        return code.nonzero(self._along_axes(region, run_ends))

    def completing(self, region: Reg, length: Reg) -> Reg:
        code, wanted = self.code, length.signed

        def gaps(cells: Reg, step: Callable[[Reg, int], Reg]) -> Reg:
            assert wanted is not None
            behind, ahead = (
                list(accumulate((step(cells, sign * n) for n in range(1, wanted)), code.and_))
                for sign in (1, -1)
            )
            between = map(code.and_, behind[:-1], reversed(ahead[:-1]))
            return reduce(code.or_, between, code.or_(behind[-1], ahead[-1]))

        if wanted is None:
            found = self._windows(region, length, gap=True)
            found = code.select(code.compare("sle", length, 1), self.everywhere, found)
        elif 1 < wanted <= self.longest_line:
            found = self._along_axes(region, gaps)
        else:
            found = self.everywhere if wanted <= 1 else self.region(0)
        return code.without(found, region)

    def _windows(self, region: Reg, length: Reg, gap: bool) -> Reg:
        """The cells that stand in a row of `length` with cells of the region, by plain loops.

        With `gap`, the cell itself need not be in the region.
        """
        code, zero = self.code, self.code.const(0)
        last = code.sub(code.least(length, self.longest_line + 1), 1)
        found = code.tally(self.region(0))
        for dx, dy in self.grid.axes:
            with code.counting(zero, last if gap else zero) as own:
                window = code.tally(self.everywhere)
                with code.counting(zero, last) as other:
                    apart = code.sub(own, other)
                    seen = self._step_unknown(region, (code.mul(apart, dx), code.mul(apart, dy)))
                    if gap:
                        seen = code.select(code.nonzero(apart), seen, self.everywhere)
                    window.value = code.and_(window.value, seen)
                found.value = code.or_(window.take(), found.value)
        result: Reg = found.take()
        return result


class GraphGeometry(Geometry):
    def __init__(self, code: Flow, graph: Graph) -> None:
        super().__init__(code, graph)
        self.graph = graph

    def _adjacent(self, cell: Reg) -> Reg:
        return self.code.lookup([*self.graph.adjacency, 0], cell, self.width)

    def neighbors(self, region: Reg) -> Reg:
        code = self.code
        if cell := self.tabled_cell(region):
            return self._adjacent(cell)
        reached = code.tally(self.region(0))
        with code.each_bit(region) as cell:
            reached.value = code.or_(reached.value, self._adjacent(cell))
        result: Reg = reached.take()
        return result

    def steps(self, a: Reg, b: Reg) -> Reg:
        code, nodes = self.code, range(self.cells)
        if code.optimisations.cell_tables and self.cells <= 128:
            table = [
                -1 if (n := self.graph.steps(x, y)) is None else n for x in nodes for y in nodes
            ]
            distance = code.lookup(table, code.add(code.mul(a, self.cells), b))
            if -1 in table:
                code.fault_if(code.equal(distance, -1))
            return distance
        search = code.tally((code.shl(self.region(1), a), code.const(0)))
        with code.loop() as done:
            reached, distance = search.value
            code.jump_if(has_bit(code, reached, b), done)
            wider = code.or_(reached, self.neighbors(reached))
            code.fault_if(code.equal(wider, reached))
            search.value = (wider, code.add(distance, 1))
        distance = search.take()[1]
        assert isinstance(distance, Reg)
        return distance

    def length(self, a: Reg, b: Reg, type_: Type) -> Held:
        """Edges are listed by node, so one is found by counting the neighbours before it."""
        code, graph = self.code, self.graph
        adjacent = self._adjacent(a)
        code.fault_if(code.not_(has_bit(code, adjacent, b)))
        starts = [0, *accumulate(region.bit_count() for region in graph.adjacency)]
        before = code.popcount(code.and_(adjacent, code.sub(code.shl(self.region(1), b), 1)))
        lengths = [graph.lengths[edge] for edge in sorted(graph.lengths)] or [0]
        return pick(code, type_, lengths, code.add(code.lookup(starts, a), before))
