"""Whole random games in one function, so that the state never leaves the registers."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, reduce

from gdl.interpreter import abi
from gdl.interpreter.native import moves
from gdl.interpreter.native.emitter import Emitter
from gdl.interpreter.native.flow import Join
from gdl.interpreter.native.lottery import Lottery
from gdl.interpreter.native.module import Reg
from gdl.lang.nodes import Can
from gdl.lang.rules import Action

_PATIENCE = 32  # illegal draws in a row, before asking whether there is a legal move at all


class Playout:
    def __init__(self, emitter: Emitter) -> None:
        self.emitter, self.code, self.rules = emitter, emitter.code, emitter.rules
        code = self.code
        self.block = code.second
        self.seed = code.tally(code.load(self.block, abi.SEED))
        self.working = {
            variable: code.allocate(kept.words)
            for variable, kept in emitter.layout.storage.items()
            if kept.in_memory
        }
        self.length_so_far = code.allocate(1)
        self.games, self.limit = (code.load(self.block, at) for at in (abi.GAMES, abi.MOVE_LIMIT))

    def write(self) -> None:
        code = self.code
        with code.counting(code.const(1), self.games), code.borrowing():
            code.store(self.block, abi.SEED, self.seed.value)
            self._keep_in_memory()
            self._play_one()
        code.store(self.block, abi.SEED, self.seed.value)
        code.return_(0)
        code.enter(code.fault)
        code.store(self.block, abi.MOVES, code.load(self.length_so_far))
        code.return_(abi.FAULT)

    def _keep_in_memory(self) -> None:
        for variable, space in self.working.items():
            if self.code.scope[variable] is not space:
                words = self.emitter.layout.storage[variable].words
                self.code.copy(space, self.code.scope[variable], words)
                self.code.scope[variable] = space

    def _update(self, word: int, how: Callable[[Reg], Reg], type_: str = "i64") -> None:
        self.code.store(self.block, word, how(self.code.load(self.block, word, type_)))

    def _increase(self, word: int, by: Reg) -> None:
        self._update(word, lambda old: self.code.add(old, self.code.resize(by, 64)))

    def _play_one(self) -> None:
        code, emitter = self.code, self.emitter
        length, unfinished = code.tally(code.const(0)), code.join()
        last_state = code.at(self.block, abi.TOTALS + 2 * len(self.rules.players))

        def finish(over: Join) -> None:
            self._score(emitter.utilities())
            code.jump(over)

        def one_move(over: Join) -> None:
            code.when(emitter.value(self.rules.terminal), lambda: finish(over))
            if code.reachable:
                code.jump_if(code.compare("sle", self.limit, length.value), unfinished)
                moves.by_turn(emitter, self._chance, lambda: self._move(unfinished))

        with code.loop(v for v in self.rules.variables if v not in self.working) as over:
            code.store(self.length_so_far, 0, length.value)
            code.when(code.equal(self.games, 1), lambda: emitter.layout.store(code, last_state))
            emitter.for_each_mover(lambda: one_move(over))
            if code.reachable:
                length.value = code.add(length.value, 1)
        done = code.join()
        code.jump(done)
        if code.land(unfinished):
            self._increase(abi.UNFINISHED, code.const(1))
        code.land(done)
        played = length.take()
        self._increase(abi.MOVES, played)
        self._update(abi.SHORTEST, lambda old: code.least(old, played))
        self._update(
            abi.LONGEST, lambda old: code.select(code.compare("slt", old, played), played, old)
        )

    def _score(self, utilities: list[Reg]) -> None:
        code, winners = self.code, []
        for player, utility in enumerate(utilities):
            others = utilities[:player] + utilities[player + 1 :]
            beats = (code.pure("i1", f"fcmp ogt {utility}, {other.text}") for other in others)
            winners.append(reduce(code.and_, beats, code.true))
            at = abi.TOTALS + 2 * player
            self._update(at, partial(code.binary, "fadd", utility), "double")
            self._increase(at + 1, winners[-1])
        self._increase(abi.DRAWS, code.not_(code.union(winners, 1)))

    def _chance(self, index: int) -> None:
        lottery = Lottery(self.emitter, self.seed)
        lottery.enter_event(self.rules.events[index - len(self.rules.actions)])
        self.code.fault_if(self.code.equal(lottery.total.value, 0))
        lottery.draw(self._make)

    def _make(self, action: Action) -> None:
        moves.run_action(self.emitter, action, in_place=True)
        moves.pass_turn(self.emitter)

    def _move(self, dead_end: Join) -> None:
        """Draw among moves that `ensure` has not seen yet, and draw again if it refuses."""
        code, emitter, actions = self.code, self.emitter, self.rules.actions

        def stuck_if(condition: Reg) -> None:
            if self.rules.utility is None:
                code.jump_if(condition, dead_end)
            else:
                code.fault_if(condition)

        def draw(make: Callable[[Action], None]) -> None:
            lottery = Lottery(emitter, self.seed)
            for action in actions:
                lottery.enter(action, emitter.value(action.when))
            stuck_if(code.equal(lottery.total.value, 0))
            lottery.draw(make)

        if all(action.ensure is None for action in actions):
            draw(self._make)
            return

        def make_if_legal(action: Action) -> None:
            def accept() -> None:
                self._keep_in_memory()
                moves.pass_turn(emitter)
                code.jump(made)

            code.when(moves.run_action(emitter, action), accept)

        failures = code.tally(code.const(0))
        with code.loop() as made:
            with code.borrowing():
                draw(make_if_legal)
            if code.reachable:
                failures.value = code.add(failures.value, 1)
                any_move = Can(tuple(range(len(actions))))
                code.when(
                    code.equal(failures.value, _PATIENCE),
                    lambda: stuck_if(code.not_(emitter.value(any_move))),
                )
        code.scope.pop(failures, None)
