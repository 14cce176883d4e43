"""Control flow. Variables live in registers; where paths meet, they become phi nodes."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from gdl.interpreter.abi import FAULT
from gdl.interpreter.native.builder import Abandon, Builder, Limits
from gdl.interpreter.native.module import Block, Module, Reg

Held: TypeAlias = Any
"""A value as the compiler holds it: a register, or a tuple of held values."""
Scope: TypeAlias = dict[Hashable, Held]
Code: TypeAlias = Callable[[], object]

SPECULATION = 48
"""Up to this many instructions cost less than the mispredicted branches that would skip them."""


def combine(merge: Callable[..., Reg], *values: Held) -> Held:
    """Merge values of one shape, register by register."""
    first = values[0]
    if isinstance(first, Reg):
        return merge(*values)
    parts = [combine(merge, *column) for column in zip(*values, strict=True)]
    return type(first)(*parts) if hasattr(first, "_fields") else tuple(parts)


def registers(value: Held) -> list[Reg]:
    return [value] if isinstance(value, Reg) else [r for part in value for r in registers(part)]


@dataclass(eq=False)
class Join:
    """A point that code jumps forward to."""

    block: Block
    edges: list[tuple[Block, Scope]] = field(default_factory=list)


class Tally:
    """A variable of the compiler's own, such as a running sum. Every loop carries it."""

    def __init__(self, code: Flow, value: Held) -> None:
        self._code = code
        self.value = value

    @property
    def value(self) -> Held:
        return self._code.scope[self]

    @value.setter
    def value(self, value: Held) -> None:
        self._code.scope[self] = value

    def take(self) -> Held:
        """The final value; the tally is gone afterwards."""
        return self._code.scope.pop(self)


class Flow(Builder):
    """One function `i64 f(ptr first, ptr second)`."""

    def __init__(self, module: Module) -> None:
        super().__init__(module)
        self.first, self.second = Reg("ptr", "%first"), Reg("ptr", "%second")
        self.scope: Scope = {}
        self.reachable = True
        self.fault = Block("fault", self.entry, 1, ending=f"ret i64 {FAULT}")
        self.blocks.append(self.fault)
        self._jumps: list[Join] = []
        # The entry block keeps nothing but stack space.
        start = self.join()
        self.jump(start)
        self.land(start)

    def tally(self, value: Held) -> Tally:
        return Tally(self, value)

    def join(self) -> Join:
        return Join(Block(self.name("b")))

    def enter(self, block: Block) -> None:
        self.block, self.reachable = block, True
        missing = []
        while self.dominators[block.depth : block.depth + 1] != [block]:
            missing.append(block)
            assert block.dominator is not None
            block = block.dominator
        self.dominators[block.depth + 1 :] = reversed(missing)

    def _end(self, ending: str, *targets: Join) -> None:
        if self.limits.straight:
            raise Abandon
        self.block.ending, self.reachable = ending, False
        self.size += 1
        for target in targets:
            target.edges.append((self.block, dict(self.scope)))
            self._jumps.append(target)

    def jump(self, target: Join) -> None:
        if self.reachable:
            self._end(f"br label %{target.block.label}", target)

    def return_(self, value: Reg | int) -> None:
        if self.reachable:
            self._end(f"ret {self.const(value) if isinstance(value, int) else value}")

    def branch(self, condition: Reg, yes: Join, no: Join) -> None:
        self._end(f"br {condition}, label %{yes.block.label}, label %{no.block.label}", yes, no)

    def jump_if(self, condition: Reg, target: Join) -> None:
        """Code after this is still written when the condition is known to hold."""
        if condition.const != 0:
            onward = self.join()
            self.branch(condition, target, onward)
            self.land(onward)

    def fault_if(self, condition: Reg) -> None:
        if condition.const == 0:
            return
        if self.limits.safe:
            raise Abandon
        onward = self.join()
        self._end(f"br {condition}, label %fault, label %{onward.block.label}", onward)
        self.land(onward)

    def land(self, join: Join) -> bool:
        """Go on at a join, falling into it from here. False if nothing leads there."""
        self.jump(join)
        if not join.edges:
            return False
        sources = [source for source, _ in join.edges]
        dominator = sources[0]
        for other in sources[1:]:
            while other is not dominator:
                if other.depth < dominator.depth:
                    other, dominator = dominator, other
                assert other.dominator is not None
                other = other.dominator
        join.block.dominator, join.block.depth = dominator, dominator.depth + 1
        self.blocks.append(join.block)
        self.enter(join.block)

        def phi(*incoming: Reg) -> Reg:
            if all(value is incoming[0] for value in incoming):
                return incoming[0]
            return self.emit(incoming[0].type, _phi(incoming, sources))

        self.scope = _merged(phi, [scope for _, scope in join.edges])
        return True

    def attempt(self, write: Code, size: int, straight: bool = False, safe: bool = False) -> bool:
        """Write code if it keeps within these limits. Otherwise leave no trace of it."""
        outer, block, scope, size_before = self.limits, self.block, dict(self.scope), self.size
        lines, blocks, jumps = len(block.lines), len(self.blocks), len(self._jumps)
        self.limits = Limits(
            min(outer.size, self.size + size),
            min(outer.work, self.work + 12 * size),
            outer.straight or straight,
            outer.safe or safe or straight,
        )
        try:
            write()
        except Abandon:
            for join in self._jumps[jumps:]:
                join.edges.pop()
            del block.lines[lines:], self.blocks[blocks:], self._jumps[jumps:]
            self.scope, self.size = scope, size_before
            self.enter(block)
            return False
        finally:
            self.limits = outer
        return True

    def require_room(self, size: int) -> None:
        """Give up the attempt under way if it may be why a smaller one has just failed."""
        limits = self.limits
        if limits.safe or self.size + size > limits.size or self.work > limits.work:
            raise Abandon

    def when(self, condition: Reg, then: Code, otherwise: Code = lambda: None) -> None:
        if condition.const is not None:
            (then if condition.const else otherwise)()
            return

        def both() -> None:
            before = dict(self.scope)
            then()
            after, self.scope = self.scope, before
            otherwise()
            self.scope = _merged(lambda a, b: self.select(condition, a, b), [after, self.scope])

        if self.limits.straight:
            both()
        elif not (self.optimisations.speculate and self.attempt(both, SPECULATION, straight=True)):
            yes, no, done = self.join(), self.join(), self.join()
            self.branch(condition, yes, no)
            for side, write in ((yes, then), (no, otherwise)):
                self.land(side)
                write()
                self.jump(done)
            self.land(done)

    def choose(self, condition: Reg, then: Code, otherwise: Code) -> Held:
        """The value of one side or the other; both must give the same shape."""
        if condition.const is not None:
            return (then if condition.const else otherwise)()
        key = object()

        def keep(side: Code) -> Code:
            def write() -> None:
                value = side()
                self.scope[key] = value

            return write

        self.when(condition, keep(then), keep(otherwise))
        return self.scope.pop(key)

    @contextmanager
    def loop(self, changed: Iterable[Hashable] = ()) -> Iterator[Join]:
        """Repeat the body until it jumps to the join it is given."""
        head, done, before = self.join(), self.join(), self.block
        self.land(head)
        tallies = [key for key in self.scope if isinstance(key, Tally)]
        initial = {key: self.scope[key] for key in (*changed, *tallies) if key in self.scope}
        for key, value in initial.items():
            self.scope[key] = combine(lambda r: Reg(r.type, self.name("%loop")), value)
        carried = {key: self.scope[key] for key in initial}
        yield done
        sources, scopes = [before], [initial]
        if self.reachable:
            sources.append(self.block)
            scopes.append(self.scope)
            self._end(f"br label %{head.block.label}")
        head.block.phis = [
            f"{result.text} = {_phi(incoming, sources)}"
            for key, value in carried.items()
            for result, *incoming in zip(
                registers(value), *(registers(scope[key]) for scope in scopes), strict=True
            )
        ]
        self.land(done)

    @contextmanager
    def counting(self, start: Reg, stop: Reg, changed: Iterable[Hashable] = ()) -> Iterator[Reg]:
        """Loop from `start` to `stop`, both included."""
        skip = self.join()
        self.jump_if(self.compare("slt", stop, start), skip)
        counter = self.tally(start)
        with self.loop(changed) as done:
            current = counter.value
            yield current
            if self.reachable:
                self.jump_if(self.equal(current, stop), done)
                counter.value = self.add(current, 1)
        self.scope.pop(counter, None)
        self.land(skip)

    @contextmanager
    def each_bit(self, mask: Reg, changed: Iterable[Hashable] = ()) -> Iterator[Reg]:
        """Loop over the positions of the set bits, ascending."""
        rest = self.tally(mask)
        with self.loop(changed) as done:
            left = rest.value
            self.jump_if(self.equal(left, 0), done)
            position = self.lowest(left)
            position.bit = bit = self.and_(left, self.neg(left))
            bit.cell, bit.inside = position, mask
            rest.value = self.and_(left, self.sub(left, 1))
            yield position
        rest.take()

    @contextmanager
    def borrowing(self, scope: Scope | None = None) -> Iterator[None]:
        """Work in another scope, or a copy of this one. Only changes to tallies are kept."""
        original = self.scope
        self.scope = _with_tallies(original if scope is None else scope, original)
        yield
        self.scope = _with_tallies(original, self.scope)

    def call(self, name: str, first: Reg, second: Reg) -> Reg:
        if self.limits.straight:
            raise Abandon
        result = self.emit("i64", f"call i64 {name}({first}, {second})")
        self.fault_if(self.equal(result, FAULT))
        return result


def _with_tallies(variables: Scope, tallies: Scope) -> Scope:
    scope = {key: value for key, value in variables.items() if not isinstance(key, Tally)}
    return scope | {key: value for key, value in tallies.items() if isinstance(key, Tally)}


def _phi(incoming: Sequence[Reg], sources: Sequence[Block]) -> str:
    pairs = (
        f"[{value.text}, %{block.label}]" for value, block in zip(incoming, sources, strict=True)
    )
    return f"phi {incoming[0].type} {', '.join(pairs)}"


def _merged(merge: Callable[..., Reg], scopes: Sequence[Scope]) -> Scope:
    """The variables that all the scopes have."""
    merged = {}
    for key, value in scopes[0].items():
        values = [scope.get(key) for scope in scopes]
        if all(other is value for other in values):
            merged[key] = value
        elif all(other is not None for other in values):
            merged[key] = combine(merge, *values)
    return merged
