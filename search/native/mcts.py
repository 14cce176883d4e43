"""Monte Carlo tree search on the native engine."""

from __future__ import annotations

import ctypes
import math

from gdl.interpreter import abi
from gdl.interpreter.machine import State
from gdl.search.errors import Fault
from gdl.search.native import loader
from gdl.search.native.depth_layouts import MctsNode, MctsTask
from gdl.search.native.driver import Line
from gdl.search.native.layouts import WORD
from gdl.search.native.memory import Block, budget
from gdl.search.native.playout import NativePlayer
from gdl.search.run import Run
from gdl.search.simulating import EXPLORATION, PLAYOUT_MOVES, Simulator, Summary
from gdl.search.slicing import slices

_HEAD = ctypes.sizeof(MctsNode)


class MonteCarlo(Simulator):
    """A `Searcher` for any game. Once its memory is full, the tree learns without growing."""

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        loader.order("mcts")
        self._game = game = run.machine.compiled()
        players = len(self.wins)
        self._task = task = MctsTask(
            turn=game.address("turn"),
            expand=game.address("expand"),
            playout=game.address("playout"),
            players=players,
            words=game.words,
            record_bytes=WORD * (abi.STATE + game.words),
            node_bytes=_HEAD + WORD * (players + game.words),
            wins_are_alike=self.wins_are_alike,
            exploration=EXPLORATION,
        )
        self._kernel = loader.load("mcts", "search", run.tick)
        room = min(self.memory, budget(run.options)[1])
        self._nodes = Block(room + (game.most_moves + 1) * task.node_bytes, huge_pages=True)
        task.root, task.limit = self._nodes.address, self._nodes.address + room
        self._records = Block(game.most_moves * task.record_bytes)
        self._block = Block(WORD * (abi.TOTALS + 2 * players + game.words))
        self._block.words[abi.GAMES], self._block.words[abi.MOVE_LIMIT] = 1, PLAYOUT_MOVES
        self._values, self._wins = Block(WORD * players), Block(WORD * players)
        for player, win in enumerate(self.wins):
            self._wins.doubles[player] = float(win) if self.wins_are_alike else math.inf
        task.records, task.block = self._records.address, self._block.address
        task.values, task.wins = self._values.address, self._wins.address

    def plant(self, state: State, seed: int) -> None:
        """See `Simulator`."""
        task, self._state, self._slices = self._task, state, slices(256)
        root = MctsNode(turn=self.run.machine.turn(state), plies=-1)
        words = bytes(root) + bytes(WORD * task.players) + self._game.pack(state)
        self._nodes.bytes[: task.node_bytes] = words
        task.free, task.least, task.most = task.root + task.node_bytes, math.inf, -math.inf
        task.seed, self._block.words[abi.SEED] = seed >> 1, seed

    def grow(self, simulations: int) -> int:
        """See `Simulator`."""
        task, moves = self._task, next(self._slices)
        task.wanted = wanted = min(simulations, moves)
        task.budget = moves
        if self._kernel(ctypes.addressof(task)) == abi.FAULT:
            raise self._fault()
        self.run.solution.nodes += moves - task.budget
        self.run.solution.leaves += wanted - task.wanted
        return wanted - task.wanted

    def summary(self, path: list[int]) -> tuple[Summary, list[Summary]]:
        """See `Simulator`."""
        address, size = self._task.root, self._task.node_bytes
        for number in path:
            address = MctsNode.from_address(address).children + number * size
        node = MctsNode.from_address(address)
        children = [self._summarise(node.children + n * size) for n in range(node.count)]
        return self._summarise(address), children

    def _summarise(self, address: int) -> Summary:
        node = MctsNode.from_address(address)
        totals = (ctypes.c_double * self._task.players).from_address(address + _HEAD)
        share = 1 if node.plies >= 0 else max(node.visits, 1)
        value = tuple(total / share + 0.0 for total in totals)
        return Summary(node.turn, node.visits, value, node.plies >= 0, node.plies)

    def _fault(self) -> Fault:
        task, numbers, address = self._task, [], self._task.at
        while parent := MctsNode.from_address(address).parent:
            numbers.append((address - MctsNode.from_address(parent).children) // task.node_bytes)
            address = parent
        line = Line(self.run, self._state)
        for number in reversed(numbers):
            line.play(number)
        if not task.in_playout:
            return Fault(line.moves, line.state)
        return NativePlayer(self.run.machine, line.state, task.playout_seed, PLAYOUT_MOVES).replay(
            line.moves
        )
