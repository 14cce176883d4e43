"""Holding the exact algorithms and both engines to one answer, where that is quick to find."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from typing import Unpack

from gdl.checking.agreement import alike
from gdl.checking.findings import Finding, finding, rule_error
from gdl.game import Game, State
from gdl.interpreter.errors import RuleError
from gdl.puzzles.results import PuzzleResult
from gdl.results import Result
from gdl.search import SearchError
from gdl.solving import SolveOptions, Solver
from gdl.wording import Number, number_text, values_text

_SMALL_TREE = 100  # nodes
_MOST_DELAY = 100  # moves
_TABLE_BYTES = 1 << 22
_GUIDE_BYTES = 1 << 25  # not a time limit, so that a seed repeats its run on any machine
_PUZZLE_SECONDS = 0.3
# Those that give the value of perfect play; the others model an opponent, or sample.
_EXACT = "auto", "minimax", "negamax", "alphabeta", "maxn", "expectiminimax", "retrograde"
_CHEAPEST = "ucs", "astar", "idastar", "bfs", "ids"  # each says when its line is proven cheapest


class Solvers:
    """Compares them on one game. `tick` is called while they work, and may raise."""

    def __init__(self, game: Game, tick: Callable[[], None]) -> None:
        self._game, self._tick = game, tick
        self._puzzle = game.reference.traits.puzzle
        self._solvers = cache(self._make)
        self._asked: dict[State, list[Finding]] = {}
        self._guide = cache(self._way_to_the_goal)
        self.compared = 0  # states in which two or more gave a proven answer

    def near_the_end(self, line: list[State]) -> list[Finding]:
        """For a line of play without mistakes. The findings' moves lead from its start."""
        if self._puzzle and not line[-1].terminal:
            line = self._guide(line[0])
        if not line[-1].terminal or len(line) < 2:
            return []
        if self._puzzle:
            state, depth = self._earliest(line, to_the_goal=True) or line[-2], None
        elif small := self._earliest(line) or self._earliest(self._delayed(line)):
            state, depth = small, None
        else:  # a win in one move is still to be proven
            state, depth = line[-2], 1
        if state not in self._asked:
            self._asked[state] = list(self._compare(state, depth))
        return [each.after(state.history) for each in self._asked[state]]

    def _earliest(self, line: list[State], to_the_goal: bool = False) -> State | None:
        """The first state with a small tree: all of it, or as deep as the line's end is."""
        chosen = None
        for depth, state in enumerate(reversed(line[:-1]), 1):
            if not self._has_small_tree(state, depth if to_the_goal else _SMALL_TREE):
                break
            chosen = state
        return chosen

    def _has_small_tree(self, state: State, depth: int) -> bool:
        machine, level, nodes = self._game.reference, [state.values], 1
        with suppress(RuleError):  # a solver is to meet it
            for _ in range(depth):
                moves = []
                for node in level:
                    moves += [(node, move) for move in machine.moves(node)]
                    if nodes + len(moves) > _SMALL_TREE:
                        return False
                level, nodes = [machine.result(*move) for move in moves], nodes + len(moves)
        return True

    def _delayed(self, line: list[State]) -> list[State]:
        """The line with its end put off. Random play wins early, while much is still open."""
        longer = line[:-1]
        with suppress(RuleError):
            while not (state := longer[-1]).terminal and len(longer) < len(line) + _MOST_DELAY:
                self._tick()
                legal, turn = state.legal, len(longer) % len(state.legal)
                children = (state.play([label]) for label in legal[turn:] + legal[:turn])
                going_on = next((child for child in children if not child.terminal), None)
                longer.append(going_on or state.play(legal[:1]))
        return longer

    def _way_to_the_goal(self, start: State) -> list[State]:
        """Random moves seldom solve a puzzle, so a search shows the way."""
        way = [start]
        with suppress(RuleError, SearchError):  # exploring is to find and explain a rule error
            algorithm = "greedy" if self._game.reference.traits.heuristics else "auto"
            solver = Solver(self._game, algorithm=algorithm, memory=_GUIDE_BYTES)
            for label in self._solve(solver, start).line:
                way.append(way[-1].play([label]))
        return way

    def _solve(self, solver: Solver, state: State) -> Result:
        self._tick()
        return solver.solve(state, lambda so_far: self._tick())

    def _compare(self, state: State, depth: int | None) -> Iterator[Finding]:
        answers: dict[str, tuple[Sequence[Number], str]] = {}
        for name, solver in self._solvers(depth).items():
            try:
                result = self._solve(solver, state)
            except RuleError as error:
                moves = (error.moves or ())[len(state.history) :]
                yield rule_error(self._game, error.located(self._game.description.source, moves))
                return
            if result.proven and isinstance(result, PuzzleResult):
                cost, least = result.cost, min((a[0] for a, _ in answers.values()), default=0)
                if result.assumes_admissible and (cost or 0) > least:
                    continue  # the file's heuristic may be to blame, and `gdl heuristics` tells
                answers[name] = ([-1], "no way") if cost is None else ([cost], number_text(cost))
            elif result.proven and result.value:
                answers[name] = list(result.value.values()), values_text(result.value)
        self.compared += len(answers) > 1
        for name, (numbers, text) in answers.items():
            first, (expected, said) = next(iter(answers.items()))
            if not alike(expected, numbers):
                message = f"{first} gives {said}, but {name} {text}"
                yield finding(self._game, "solvers-disagree", message)
                return

    def _make(self, depth: int | None) -> dict[str, Solver]:
        solvers = {}

        def add(name: str, **options: Unpack[SolveOptions]) -> None:
            with suppress(SearchError):  # it does not fit this game, or this engine
                solvers[name] = Solver(self._game, **options)

        shared: SolveOptions = {"memory": _TABLE_BYTES}
        if self._puzzle:
            shared["time"] = _PUZZLE_SECONDS
        elif depth:
            shared |= {"depth": depth, "quiescence": False}
        else:
            add("the textbook search", textbook=True)
        for algorithm in _CHEAPEST if self._puzzle else _EXACT:
            for engine in ("reference", "native"):
                chosen: SolveOptions = {**shared, "algorithm": algorithm, "engine": engine}
                add(f"{algorithm} on the {engine} engine", **chosen)
        return solvers
