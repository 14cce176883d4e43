"""Drawing one move at random without listing them all.

Each batch of moves replaces the one held so far with the chance that is its share of the moves
seen (reservoir sampling), so nothing is stored and no branch depends on the draw.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce

from gdl.interpreter.native import moves
from gdl.interpreter.native.builder import width_for
from gdl.interpreter.native.emitter import Emitter
from gdl.interpreter.native.flow import Flow, Tally, combine
from gdl.interpreter.native.loops import Batch, each_batch, each_binding
from gdl.interpreter.native.module import Reg
from gdl.interpreter.native.values import blank, fit
from gdl.lang.nodes import Const, Span
from gdl.lang.rules import Action
from gdl.lang.types import SetOf, size


def _product(code: Flow, a: Reg, b: Reg) -> list[Reg]:
    return code.words(code.mul(code.resize(a, 128), code.resize(b, 128)))


def random_word(code: Flow, seed: Tally) -> Reg:
    """Wang Yi's wyrand. Draws do not wait for each other."""
    seed.value = code.add(seed.value, 0xA0761D6478BD642F)
    return code.xor(*_product(code, seed.value, code.xor(seed.value, 0xE7037ED1A0B428DB)))


def nth_bit(code: Flow, mask: Reg, rank: Reg) -> Reg:
    """The position of the set bit that has `rank` others below it."""
    word, *higher = code.words(mask)
    start, passed, below = code.const(0), code.popcount(word), code.const(0)
    for at, candidate in enumerate(higher, 1):
        later = code.compare("ule", passed, rank)
        word, below = code.select(later, candidate, word), code.select(later, passed, below)
        start = code.select(later, code.const(64 * at), start)
        passed = code.add(passed, code.popcount(candidate))
    rank = code.sub(rank, below)
    if code.module.has_bit_deposit:
        word = code.intrinsic("x86.bmi.pdep.64", "i64", code.shl(code.const(1), rank), word)
    else:
        rest = code.tally(word)
        with code.counting(code.const(1), rank):
            rest.value = code.and_(rest.value, code.sub(rest.value, 1))
        word = rest.take()
    position = code.add(start, code.lowest(word))
    if code.module.has_bit_deposit and not higher:
        position.bit, word.cell, word.inside = word, position, mask
    return position


class Lottery:
    def __init__(self, emitter: Emitter, seed: Tally) -> None:
        self.emitter, self.code, self.seed = emitter, emitter.code, seed
        self.total = self.code.tally(self.code.const(0))
        # Which action holds the winning ticket, and which bit of its mask that is.
        self._winner = self.code.tally((self.code.undefined("i64"),) * 2)
        self._tickets: list[tuple[Action, Tally]] = []

    def _ticket(self, action: Action) -> Tally:
        """For each variable its value, or its offset and all ones; then the mask."""
        code = self.code
        types = [c.source.type for c in action.clauses if not isinstance(c.source, Span)]
        width = max((width_for(size(t.element)) for t in types if isinstance(t, SetOf)), default=64)
        values = [(blank(code, c.variable.type), code.undefined("i64")) for c in action.clauses]
        ticket = code.tally((*values, code.undefined(f"i{width}")))
        self._tickets.append((action, ticket))
        return ticket

    def _offer(self, action: Action, ticket: Tally, batch: Batch, wins: Reg, rank: Reg) -> None:
        code = self.code
        values = [
            (code.const(batch.offsets[variable]), code.const(-1))
            if variable in batch.offsets
            else (fit(code, code.scope[variable], variable.type), code.const(0))
            for variable in (clause.variable for clause in action.clauses)
        ]
        mask = code.resize(batch.mask, ticket.value[-1].bits)
        number = code.const(len(self._tickets) - 1)
        for held, offered in ((ticket, (*values, mask)), (self._winner, (number, rank))):
            held.value = combine(lambda a, b: code.select(wins, a, b), offered, held.value)

    def enter(self, action: Action, allowed: Reg) -> None:
        """Give each binding the same chance."""
        code, ticket = self.code, self._ticket(action)

        def offer(batch: Batch) -> None:
            count, first = code.popcount(batch.mask), self.total.value.const == 0
            self.total.value = total = code.add(self.total.value, count)
            rank = _product(code, random_word(code, self.seed), total)[1]
            wins = code.true if first else code.compare("ult", rank, count)
            self._offer(action, ticket, batch, wins, rank)

        code.when(allowed, lambda: each_batch(self.emitter, action.clauses, offer))

    def enter_event(self, event: Action) -> None:
        code = self.code
        if isinstance(event.amount, Const) and event.amount.value > 0:
            self.enter(event, code.true)
            return
        ticket, weights = self._ticket(event), code.tally(code.double(0))

        def offer() -> None:
            weight, possible = moves.amount_of(self.emitter, event)
            weights.value = code.binary("fadd", weights.value, weight)
            self.total.value = code.add(self.total.value, code.resize(possible, 64))
            draw = code.pure(
                "double", f"uitofp {code.shr(random_word(code, self.seed), 12)} to double"
            )
            scaled = reduce(
                lambda a, b: code.binary("fmul", a, b), (draw, code.double(2**-52), weights.value)
            )
            wins = code.pure("i1", f"fcmp olt {scaled}, {weight.text}")
            self._offer(event, ticket, Batch(code.const(1), {}), wins, code.const(0))

        each_binding(self.emitter, event.clauses, offer)
        weights.take()

    def draw(self, make: Callable[[Action], None]) -> None:
        """Bind the winner's variables and write `make` for it. There must be a winner."""
        code = self.code
        self.total.take()
        winner, rank = self._winner.take()
        tickets = [(action, ticket.take()) for action, ticket in self._tickets]

        def from_number(number: int) -> None:
            action, (*values, mask) = tickets[number]

            def this() -> None:
                position = nth_bit(code, mask, rank)
                for clause, (value, near) in zip(action.clauses, values, strict=True):
                    if isinstance(value, Reg) and value.type == "i64":
                        value = code.add(value, code.and_(position, near))
                    code.scope[clause.variable] = value
                make(action)

            if mask.text == "undef":  # this mover never has such a move
                return from_number(number + 1) if number + 1 < len(tickets) else None
            last = all(later[-1].text == "undef" for _, later in tickets[number + 1 :])
            chosen = code.true if last else code.equal(winner, number)
            return code.when(chosen, this, lambda: from_number(number + 1))

        if tickets:
            from_number(0)
