"""Values that depend on one cell, the *anchor*, held for every possible anchor at once.

Bit `a` of each mask here speaks of the case that the anchor is cell `a`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from gdl.interpreter.native.builder import Abandon
from gdl.interpreter.native.flow import Flow
from gdl.interpreter.native.geometry import Geometry, GridGeometry
from gdl.interpreter.native.module import Reg
from gdl.lang.board import Step

HERE: Step = (0, 0)
_MOST_STEPS = 32


@dataclass(frozen=True)
class Near:
    """The cell one step from the anchor. For the anchors outside `present`, if given, `none`."""

    step: Step
    present: Reg | None = None


@dataclass(frozen=True)
class Cases:
    """A scalar: for each value, the anchors for which it is sure to be that.

    Unless `exact`, some anchors may be left out.
    """

    masks: dict[Reg, Reg]
    exact: bool


UNKNOWN = Cases({}, False)


@dataclass(frozen=True)
class Patch:
    """A region that is `base`, except at a few steps from the anchor.

    For each step, `terms` has the anchors for which that cell is on the board and in the region.
    """

    base: Reg
    terms: dict[Step, Reg]


class Algebra:
    def __init__(self, code: Flow, geometry: Geometry | None, width: int) -> None:
        self.code, self.width = code, width
        self.grid = geometry if isinstance(geometry, GridGeometry) else None
        self.all, self.none = code.const(-1, width), code.const(0, width)

    def union(self, masks: Iterable[Reg]) -> Reg:
        return self.code.union(masks, self.width)

    def move(self, region: Reg, step: Step) -> Reg:
        return self.grid.step(region, step) if self.grid and step != HERE else region

    def seen_from_anchor(self, region: Reg, step: Step) -> Reg:
        return self.move(region, (-step[0], -step[1]))

    def on_board(self, step: Step) -> Reg:
        if step == HERE or self.grid is None:
            return self.all
        return self.grid.region(self.grid.grid.staying(step))

    def alone(self, cell: Near) -> Patch:
        return Patch(self.none, {cell.step: cell.present or self.on_board(cell.step)})

    def patch(self, value: object) -> Patch:
        if isinstance(value, Reg) and value.bits == self.width:
            return Patch(value, {})
        if not isinstance(value, Patch):
            raise Abandon
        return value

    def term(self, patch: Patch, step: Step) -> Reg:
        return patch.terms.get(step) or self.seen_from_anchor(patch.base, step)

    def combine(self, how: Callable[[Reg, Reg], Reg], a: Patch, b: Patch, base: Reg) -> Patch:
        terms = {step: how(self.term(a, step), self.term(b, step)) for step in a.terms | b.terms}
        if len(terms) > _MOST_STEPS:
            raise Abandon
        return Patch(base, terms)

    def merge(self, how: Callable[[Reg, Reg], Reg], a: Patch, b: Patch) -> Patch:
        return self.combine(how, a, b, how(a.base, b.base))

    def shift(self, patch: Patch, steps: Iterable[Step]) -> Patch:
        result = Patch(self.none, {})
        for dx, dy in steps:
            terms = {
                (x + dx, y + dy): self.code.and_(mask, self.on_board((x + dx, y + dy)))
                for (x, y), mask in patch.terms.items()
            }
            result = self.merge(
                self.code.or_, result, Patch(self.move(patch.base, (dx, dy)), terms)
            )
        return result

    def members(self, patch: Patch) -> dict[Step, Reg]:
        """The terms of a region that has nothing else in it."""
        if patch.base.const != 0:
            raise Abandon
        return patch.terms

    def tally(self, masks: Iterable[Reg]) -> Cases:
        """For each anchor, how many of the masks have it."""
        code, exactly = self.code, [self.all]
        for mask in masks:
            missed = [*(code.without(before, mask) for before in exactly), self.none]
            hit = [self.none, *(code.and_(before, mask) for before in exactly)]
            exactly = list(map(code.or_, missed, hit))
        return self.gather(((code.const(n), mask) for n, mask in enumerate(exactly)), True)

    def cases(self, value: object) -> Cases:
        if isinstance(value, Cases):
            return value
        if not isinstance(value, Reg):
            raise Abandon
        if value.bits == 1:
            return self.truth(self.code.spread(value, self.width))
        return Cases({value: self.all}, True)

    def truth(self, mask: Reg, exact: bool = True) -> Cases:
        """A condition that holds for these anchors, and if `exact` for no others."""
        code = self.code
        return Cases({code.true: mask, code.false: code.not_(mask) if exact else self.none}, exact)

    def surely(self, value: object, answer: bool = True) -> Reg:
        return self.cases(value).masks.get(self.code.const(answer, 1), self.none)

    def gather(self, parts: Iterable[tuple[Reg, Reg]], exact: bool) -> Cases:
        """Cases from pairs of a value and the anchors that have it."""
        code = self.code
        masks: dict[Reg, Reg] = {}
        for value, mask in parts:
            for key, holding in self.cases(value).masks.items():
                masks[key] = code.or_(masks.get(key, self.none), code.and_(mask, holding))
        if code.true in masks or code.false in masks:
            yes, no = masks.get(code.true, self.none), masks.get(code.false, self.none)
            if exact or no is code.not_(yes):
                return self.truth(yes)
        return Cases({key: mask for key, mask in masks.items() if mask.const != 0}, exact)

    def choose(self, condition: Cases, a: Cases, b: Cases) -> Cases:
        code = self.code
        yes, no = self.surely(condition), self.surely(condition, False)
        parts = [(value, code.and_(yes, mask)) for value, mask in a.masks.items()]
        parts += [(value, code.and_(no, mask)) for value, mask in b.masks.items()]
        if not condition.exact:  # where both sides agree, the condition does not matter
            parts += [
                (v, code.and_(mask, b.masks[v])) for v, mask in a.masks.items() if v in b.masks
            ]
        return self.gather(parts, condition.exact and a.exact and b.exact)
