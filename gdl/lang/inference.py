"""The types of `let` variables that change, found by reading a block again until they hold."""

from __future__ import annotations

from dataclasses import dataclass, field

from gdl.lang import kinds
from gdl.lang.syntax import Syntax
from gdl.lang.types import LARGEST, Exact, MapOf, Maybe, Number, Type

_PATIENCE = 4  # how often a range may grow before it is taken to grow without end


@dataclass
class _Sightings:
    """What one reading of a block saw stored in a variable."""

    stored: Type
    falls: Exact = 0  # the most that all its `+=` and `-=` together can take off, or add
    rises: Exact = 0
    grain: Number = field(default_factory=lambda: Number(0, 0))

    @property
    def type(self) -> Type:
        numbers = kinds.bare(self.stored)
        if not isinstance(numbers, Number):
            return self.stored
        moved = Number(self.falls, self.rises, self.grain.denominator)
        reach = kinds.clamped(kinds.arithmetic("add", numbers, moved))
        return kinds.join(self.stored, reach) or self.stored


def _widened(old: Type, new: Type) -> Type:
    if isinstance(old, MapOf) and isinstance(new, MapOf):
        return MapOf(new.key, _widened(old.value, new.value))
    before, after = kinds.bare(old), kinds.bare(new)
    if not isinstance(before, Number) or not isinstance(after, Number):
        return new
    lo = after.lo if after.lo == before.lo else -LARGEST if after.lo < 0 else 0
    hi = after.hi if after.hi == before.hi else LARGEST if after.hi > 0 else 0
    same_grain = after.denominator == before.denominator
    wide = Number(lo, hi, after.denominator if same_grain and after.whole else None)
    if isinstance(new, Maybe):  # leave a code for none
        return Maybe(Number(max(lo, min(after.lo, -(2**62))), min(hi, max(after.hi, 2**62))))
    return wide


class Inference:
    """Variables are known by the path of their `let`, which is the same in every reading."""

    def __init__(self) -> None:
        self._types: dict[tuple[Syntax, ...], Type] = {}
        self._growths: dict[tuple[Syntax, ...], int] = {}
        self._seen: dict[tuple[Syntax, ...], _Sightings] = {}

    def declare(self, path: tuple[Syntax, ...], initial: Type) -> Type:
        self._seen[path] = _Sightings(initial)
        known = self._types.get(path)
        if known is None or self._growths.get(path, 0) <= _PATIENCE:
            self._types[path] = (known and kinds.join(known, initial)) or initial
        return self._types[path]

    def store(self, path: tuple[Syntax, ...], type_: Type) -> None:
        seen = self._seen[path]
        seen.stored = kinds.join(seen.stored, type_) or seen.stored

    def add(self, path: tuple[Syntax, ...], amount: Number, times: int) -> None:
        seen = self._seen[path]
        seen.falls += min(0, amount.lo) * times
        seen.rises += max(0, amount.hi) * times
        seen.grain = kinds.arithmetic("add", seen.grain, amount)

    def settle(self) -> bool:
        """Take in the last reading; whether it changed nothing."""
        settled = True
        for path, seen in self._seen.items():
            old = self._types[path]
            new = kinds.join(old, seen.type) or old
            growths = self._growths.get(path, 0)
            if new != old and growths < 3 * _PATIENCE:
                self._growths[path] = growths + 1
                self._types[path] = _widened(old, new) if growths >= _PATIENCE else new
                settled &= self._types[path] == old
        self._seen = {}
        return settled
