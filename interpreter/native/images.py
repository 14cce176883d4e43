"""States under the symmetries of a board."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from gdl.interpreter.native.emitter import Emitter
from gdl.interpreter.native.flow import Flow, Held
from gdl.interpreter.native.module import Reg
from gdl.interpreter.native.storage import Planes, Storage
from gdl.interpreter.native.values import index_in, value_in
from gdl.lang.board import Grid
from gdl.lang.types import ListOf, MapOf, Maybe, SetOf, Type, size

Permutation = tuple[int, ...]


def compose(first: Permutation, second: Permutation) -> Permutation:
    return tuple(second[cell] for cell in first)


def group_of(grid: Grid, symmetries: Sequence[str]) -> list[Permutation]:
    """All that these symmetries make together, without the identity."""
    generators = [p for name in symmetries if (p := grid.permutation(name)) is not None]
    found = [tuple(range(grid.cols * grid.rows))]
    for known in found:
        found += [p for p in dict.fromkeys(compose(known, g) for g in generators) if p not in found]
    return found[1:]


def mentions(type_: Type, wanted: Type) -> bool:
    match type_:
        case Maybe(inner) | SetOf(inner) | ListOf(inner):
            return mentions(inner, wanted)
        case MapOf(key, value):
            return mentions(key, wanted) or mentions(value, wanted)
    return type_ == wanted


class Image:
    def __init__(self, code: Flow, grid: Grid, permutation: Permutation) -> None:
        self.code, self.cell, self.permutation = code, grid.cell, permutation
        # A mirror moves whole lines by the same amount, so it takes few shifts. Turns do not.
        mirrors = [grid.permutation(name) for name in ("mirror_cols", "mirror_rows", "transpose")]
        usable = [mirror for mirror in mirrors if mirror is not None]
        for chosen in (c for count in range(4) for c in combinations(usable, count)):
            made = tuple(range(len(permutation)))
            for mirror in chosen:
                made = compose(made, mirror)
            if made == permutation:
                self.mirrors = chosen
                break

    def region(self, region: Reg) -> Reg:
        code = self.code
        for mirror in self.mirrors:
            moving: dict[int, int] = {}
            for cell, image in enumerate(mirror):
                moving[image - cell] = moving.get(image - cell, 0) | 1 << cell
            parts = [code.slide(code.and_(region, cells), by) for by, cells in moving.items()]
            region = code.union(parts, region.bits)
        return region

    def number(self, type_: Type, number: Reg) -> Reg:
        """The image of a scalar's position in its type, or of a set."""
        code = self.code
        if not mentions(type_, self.cell):
            return number
        if type_ == SetOf(self.cell):
            return self.region(number)
        if isinstance(type_, SetOf):  # of `cell?`, whose first bit is `none`
            return code.or_(code.and_(number, 1), code.shl(self.region(code.shr(number, 1)), 1))
        if isinstance(type_, Maybe):
            return code.lookup([0, *(cell + 1 for cell in self.permutation)], number)
        return code.lookup(self.permutation, number)

    def variable(self, type_: Type, kept: Storage, held: Held) -> Held:
        code, leaf = self.code, kept.leaf
        if not mentions(type_, self.cell):
            return held
        if isinstance(type_, SetOf):
            return self.number(type_, held)
        if not kept.keys:
            return value_in(code, leaf, self.number(leaf, index_in(code, leaf, held)))
        only_last = not any(mentions(t, self.cell) for t in (*kept.keys[:-1], leaf))
        if (
            isinstance(kept, Planes)
            and only_last
            and kept.keys[-1] == self.cell
            and not kept.in_memory
        ):
            return tuple(map(self.region, held))
        image = code.tally(kept.empty(code))
        with code.counting(code.const(0), code.const(kept.rows * kept.columns - 1)) as flat:
            row, column = (code.binary(op, flat, kept.columns) for op in ("udiv", "urem"))
            moved_row, rest, scale = code.const(0), row, 1
            for key in reversed(kept.keys[:-1]):
                moved = self.number(key, code.binary("urem", rest, size(key)))
                moved_row = code.add(moved_row, code.mul(moved, scale))
                rest, scale = code.binary("udiv", rest, size(key)), scale * size(key)
            entry = self.number(leaf, kept.read(code, held, row, column))
            moved_column = self.number(kept.keys[-1], column)
            image.value = kept.write(code, image.value, moved_row, moved_column, entry)
        return image.take()


def store_image(emitter: Emitter, permutation: Permutation, target: Reg) -> None:
    code, grid = emitter.code, emitter.rules.board
    assert isinstance(grid, Grid)
    image = Image(code, grid, permutation)
    with code.borrowing():
        for variable, kept in emitter.layout.storage.items():
            moved = image.variable(variable.type, kept, code.scope[variable])
            code.scope[variable] = moved
        emitter.layout.store(code, target)


def store_least_image(emitter: Emitter, permutations: Sequence[Permutation], target: Reg) -> None:
    code, words = emitter.code, emitter.layout.words
    if not permutations:
        code.copy(target, code.first, words)
        return
    least, spare = [code.load(code.first, at) for at in range(words)], code.allocate(words)
    for permutation in permutations:
        store_image(emitter, permutation, spare)
        image, smaller = [code.load(spare, at) for at in range(words)], code.false
        for new, old in zip(image, least, strict=True):
            smaller = code.select(code.equal(new, old), smaller, code.compare("ult", new, old))
        least = [code.select(smaller, new, old) for new, old in zip(image, least, strict=True)]
    for at, word in enumerate(least):
        code.store(target, at, word)
