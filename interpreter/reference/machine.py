"""The state machine in plain Python."""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import islice
from typing import TYPE_CHECKING

from gdl.interpreter.errors import MOST_MOVES, RuleError
from gdl.interpreter.machine import CHANCE, NOBODY, Exact, Machine, Move, State
from gdl.interpreter.reference.actions import CompiledAction
from gdl.interpreter.reference.expressions import Expressions, Frame
from gdl.interpreter.reference.statements import compile_block
from gdl.interpreter.reference.symmetry import Symmetry
from gdl.interpreter.traits import estimate_is_mirrored, loss, scaled_estimate, simplest, traits_of
from gdl.lang import limits
from gdl.lang.board import Grid
from gdl.lang.nodes import Clause, Expr
from gdl.lang.rules import Named, Rules
from gdl.lang.types import MapOf, Type, Value, size

if TYPE_CHECKING:
    from gdl.interpreter.abi import Compiled

_COMPILING = threading.Lock()
_FRAMES = 25 * limits.NESTING  # closures call each other as deeply as the rules are nested


def _blank(type_: Type) -> Value:
    """A local variable not yet assigned. A map has its shape, to be filled entry by entry."""
    return (_blank(type_.value),) * size(type_.key) if isinstance(type_, MapOf) else None


class ReferenceMachine(Machine):
    """Plays typed rules by running closures made from their nodes."""

    def __init__(self, rules: Rules) -> None:
        sys.setrecursionlimit(max(sys.getrecursionlimit(), _FRAMES))
        self.rules = rules
        self.traits = traits_of(rules)
        self._expressions = expressions = Expressions(rules, self._can)
        getter = expressions.getter
        total = len(rules.actions) + len(rules.events)
        self._all = [CompiledAction(rules, index, expressions) for index in range(total)]
        self._actions = self._all[: len(rules.actions)]
        self._events = self._all[len(rules.actions) :]
        self._terminal = getter(rules.terminal)
        self._utility = [getter(value) for value in rules.utility.values] if rules.utility else []
        self._features = [
            [getter(feature.values[me]) for feature in rules.features]
            for me in range(len(rules.players))
        ]
        self._heuristics = [getter(named.value) for named in rules.heuristics]
        self._invariants = [(named, getter(named.value)) for named in rules.invariants]
        setup, next_slot = compile_block(rules.setup, expressions), expressions.slot(rules.next)
        self._width, self._slots = len(rules.variables), expressions.slots
        self._locals = tuple(_blank(local.type) for local in [*expressions.slots][self._width :])
        self._compiled: Compiled | None = None
        self._symmetries: dict[str, Symmetry] = {}
        # Search asks whose turn it is and then for the moves; `terminal` need not run twice.
        self._due = lru_cache(maxsize=64)(self._find_due)

        frame = self._frame(rules.start)
        frame[next_slot] = frame[0]
        setup(frame)
        self.initial = (frame[next_slot], *frame[1 : self._width])

    def __reduce__(self) -> tuple[type[ReferenceMachine], tuple[Rules]]:
        return type(self), (self.rules,)

    def effort(self) -> int:
        return self._expressions.steps

    def turn(self, state: State) -> int:
        return self._due(state)[0]

    def moves(self, state: State) -> Sequence[Move]:
        (turn, actions), frame = self._due(state), self._frame(state)
        found: dict[str, Move] = {}
        for action in actions:
            for _ in action.legal(frame):
                if turn == CHANCE:
                    if not self._amount(action, frame, "weight"):
                        continue
                elif self.traits.puzzle:
                    self._amount(action, frame, "cost")
                move = action.move(frame)
                if found.setdefault(move.label, move) is not move:
                    message = f"two moves have the label `{move.label}`"
                    raise RuleError("duplicate-label", message, action.place)
                if len(found) > MOST_MOVES:
                    message = f"a state has more than {MOST_MOVES:,} moves"
                    raise RuleError("too-many-moves", message, action.place)
        if not found and turn == CHANCE:
            message = f"the chance event `{actions[0].name}` is due but has no outcome"
            raise RuleError("no-outcome", message, actions[0].place)
        if not found and turn != NOBODY and not self.traits.puzzle:
            message = f"{self.rules.players[turn]} has no legal move, but the game is not over"
            raise RuleError("stuck", message, actions[0].place if actions else None)
        return list(found.values())

    def nth_move(self, state: State, number: int) -> Move:
        if not self._events:
            frame = self._frame(state)
            legal = (action for action in self._actions for _ in action.legal(frame))
            return next(islice(legal, number, None)).move(frame)
        return super().nth_move(state, number)

    def outcomes(self, state: State) -> Sequence[tuple[Move, Fraction]]:
        moves = self.moves(state)
        weights = [
            self._all[m.action].amount(self._bound(state, m.action, m.bindings)) for m in moves
        ]
        total = sum(weights)
        return [(move, Fraction(w, total)) for move, w in zip(moves, weights, strict=True)]

    def result(self, state: State, move: Move) -> State:
        frame = self._bound(state, move.action, move.bindings)
        frame[0] = self._all[move.action].run(frame)
        return tuple(frame[: self._width])

    def utilities(self, state: State) -> tuple[Exact, ...]:
        count, frame = len(self.rules.players), self._frame(state)
        values = [value(frame) for value in self._utility]
        if self.rules.utility is None:
            return (0,) * count
        if self.rules.utility.kind == "each":
            return tuple(map(simplest, values))
        if self.rules.utility.kind == "margin":
            return simplest(values[0]), -simplest(values[0])
        if values[0] is None:
            return (0,) * count
        return tuple(1 if player == values[0] else loss(count) for player in range(count))

    def estimate(self, state: State) -> tuple[Exact, ...]:
        frame = self._frame(state)

        def estimate_for(me: int) -> Exact:
            terms = zip(self.rules.features, self._features[me], strict=True)
            total = sum(feature.weight * value(frame) for feature, value in terms)
            return scaled_estimate(self.rules, total)

        if estimate_is_mirrored(self.rules):
            first = estimate_for(0)
            return first, -first
        return tuple(map(estimate_for, range(len(self.rules.players))))

    def features(self, state: State) -> tuple[tuple[Exact, ...], ...]:
        """For each player as `me`, the value of each feature, unweighted."""
        frame = self._frame(state)
        return tuple(tuple(value(frame) for value in values) for values in self._features)

    def cost(self, state: State, move: Move) -> Exact:
        frame = self._bound(state, move.action, move.bindings)
        return self._amount(self._all[move.action], frame, "cost")

    def heuristic(self, state: State, index: int) -> Exact:
        return simplest(self._heuristics[index](self._frame(state)))

    def order(self, state: State, move: Move) -> Exact:
        order = self._all[move.action].order
        return simplest(order(self._bound(state, move.action, move.bindings))) if order else 0

    def noisy(self, state: State, move: Move) -> bool:
        noisy = self._all[move.action].noisy
        return bool(noisy and noisy(self._bound(state, move.action, move.bindings)))

    def label(self, state: State, action: int, bindings: tuple[Value, ...]) -> str:
        """The name of the move that an action makes with these bindings."""
        return self._all[action].label(self._bound(state, action, bindings))

    def broken_invariant(self, state: State) -> Named | None:
        """The first invariant that does not hold."""
        frame = self._frame(state)
        return next((named for named, holds in self._invariants if not holds(frame)), None)

    def evaluate(
        self, state: State, values: Sequence[Expr], clauses: tuple[Clause, ...] = ()
    ) -> Iterator[list[Value]]:
        """Expressions from outside the rules, for each binding of the clauses."""
        expressions = Expressions(self.rules, lambda asked, _: self._can(asked, self._frame(state)))
        loop = expressions.loop(clauses)
        getters = [expressions.getter(value) for value in values]
        frame = [*state, *[None] * (len(expressions.slots) - len(state))]
        return ([get(frame) for get in getters] for _ in loop(frame))

    def image(self, state: State, symmetry_name: str) -> State:
        """The state that a symmetry of the board turns this one into."""
        if symmetry_name not in self._symmetries:
            assert isinstance(self.rules.board, Grid)
            self._symmetries[symmetry_name] = Symmetry(self.rules.board, symmetry_name)
        image = self._symmetries[symmetry_name].image
        return tuple(map(image, (variable.type for variable in self.rules.variables), state))

    def compiled(self) -> Compiled:
        with _COMPILING:
            if self._compiled is None:
                from gdl.interpreter.native import CompiledGame

                self._compiled = CompiledGame(self.rules)
            return self._compiled

    def _frame(self, state: State) -> Frame:
        return [*state, *self._locals]

    def _bound(self, state: State, action: int, bindings: tuple[Value, ...]) -> Frame:
        frame = self._frame(state)
        for slot, value in zip(self._all[action].slots, bindings, strict=True):
            frame[slot] = value
        return frame

    def _can(self, actions: tuple[int, ...], frame: Frame) -> bool:
        scratch = frame.copy()  # the caller's local variables and `next` stay as they are
        for action in actions:
            for _ in self._all[action].legal(scratch):
                return True
        return False

    def _find_due(self, state: State) -> tuple[int, list[CompiledAction]]:
        """Whose turn it is, and the actions or the one event that the moves come from."""
        frame = self._frame(state)
        if self._terminal(frame):
            return NOBODY, []
        for event in self._events:
            if event.when(frame):
                return CHANCE, [event]
        return state[0], self._actions

    @staticmethod
    def _amount(action: CompiledAction, frame: Frame, what: str) -> Exact:
        amount = simplest(action.amount(frame))
        if amount < 0:
            message = f"the {what} of `{action.label(frame)}` is {amount}"
            raise RuleError(f"negative-{what}", message, action.place)
        return amount
