"""Have native code look over many states, and point out those that deserve a closer look."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Callable, Iterator

from gdl.interpreter.abi import STATE
from gdl.interpreter.machine import Machine, State
from gdl.search.native import loader
from gdl.search.native.graph import StateGraph
from gdl.search.native.graph_layouts import BAD_INVARIANT, SUSPECT, InspectionTask
from gdl.search.native.layouts import WORD
from gdl.search.native.memory import Block
from gdl.search.slicing import slices

# How often to stop for one reason. Rule errors of many causes share a reason; the others do not.
PATIENCE = 64


class Inspector:
    """The counts say what the rules declare. `task` holds the tallies of what has been seen."""

    def __init__(
        self,
        machine: Machine,
        *,
        actions: int,
        binding_words: int,
        invariants: int,
        symmetries: int,
        waiting: Callable[[], None],
    ) -> None:
        self._game = game = machine.compiled()
        traits = machine.traits
        players = len(traits.players)
        self.task = task = InspectionTask(words=game.words, players=players, puzzle=traits.puzzle)
        self._blocks: dict[str, Block] = {}
        self._inspect = loader.load("inspection", "inspect", waiting)
        task.turn, task.audit, task.bindings = map(game.address, ("turn", "audit", "bindings"))
        task.expand = game.address("expand") if symmetries else 0
        task.invariants = game.address("invariants") if invariants else 0
        guesses = ["estimate"] if traits.features else []
        guesses += [f"heuristic:{number}" for number in range(len(traits.heuristics))]
        self._list("guesses", guesses)
        self._list("symmetries", [f"symmetry:{number}" for number in range(symmetries)])
        task.guess_count, task.symmetry_count = len(guesses), symmetries
        task.unseen, task.binding_words = actions, binding_words
        task.first_symmetry = BAD_INVARIANT + invariants
        for field in ("records", "mirrored"):
            self._reserve(field, max(STATE + game.words, binding_words) * game.most_moves)
        for field in ("image", "start", "state"):
            self._reserve(field, game.words)
        for field in ("doubles", "utilities"):
            self._reserve(field, players)
        self._reserve("labels", 8 << game.most_moves.bit_length())
        self.seen = self._reserve("seen", actions + 1).words
        self.best = self._reserve("best", players).doubles
        for player in range(players):
            self.best[player] = -math.inf
        self._patience = self._reserve("patience", task.first_symmetry + symmetries).words
        for reason in range(len(self._patience)):
            self._patience[reason] = PATIENCE

    def dismiss(self) -> None:
        """Stop no more for the invariant or the symmetry of the latest suspect, if it was one."""
        if self.task.reason >= BAD_INVARIANT:
            self._patience[self.task.reason] = 0

    def sweep(self, graph: StateGraph, count: int) -> Iterator[int | None]:
        """The number of each suspect among the first `count` states, and `None` now and then."""
        task = self.task
        task.states = graph.task.states
        for size in slices():
            if task.at == count:
                return
            task.until = min(count, task.at + size)
            while self._stops():
                yield task.at - 1
            yield None

    def wander(
        self, start: State, visits: int, most_length: int, seed: int
    ) -> Iterator[list[int] | None]:
        """Play at random. Gives the numbers of the moves to each suspect, and `None` now and then.

        Every outcome of a chance event is as likely as any other.
        """
        task, trail = self.task, self._reserve("trail", most_length).words
        self._blocks["start"].bytes[:] = self._game.pack(start)
        task.states, task.count, task.seed = 0, 0, seed
        task.most_length, task.shortest, task.longest = most_length, most_length + 1, -1
        end = task.visits + visits
        for size in slices():
            if task.visits == end:
                return
            task.until = min(end, task.visits + size)
            while self._stops():
                yield list(trail[: task.length])
            yield None

    def _stops(self) -> bool:
        if self._inspect(ctypes.addressof(self.task)) != SUSPECT:
            return False
        self._patience[self.task.reason] -= 1
        return True

    def _list(self, field: str, functions: list[str]) -> None:
        addresses = self._reserve(field, len(functions) + 1).words
        for number, function in enumerate(functions):
            addresses[number] = self._game.address(function)

    def _reserve(self, field: str, words: int) -> Block:
        block = self._blocks[field] = Block(WORD * words)
        setattr(self.task, field, block.address)
        return block
