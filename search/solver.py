"""From a question to an answer: picks the algorithm and the engine, and keeps what is known."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

from gdl.interpreter.machine import CHANCE, NOBODY, Machine, State
from gdl.search import registry
from gdl.search.errors import Cycle, SearchError, Stopped
from gdl.search.looping import Retrograde
from gdl.search.options import Options
from gdl.search.registry import Algorithm
from gdl.search.run import Outgrown, Question, Run, Searcher, blaming
from gdl.search.solution import Interval, Progress, Solution

if TYPE_CHECKING:
    from gdl.search.textbook.observer import Observer

_CYCLE = (
    "play can repeat a state, which {} cannot settle; "
    "use retrograde, or give a depth (--depth) to get an estimate"
)
_ENDLESS_CHANCE = "chance events can repeat a state for ever, which {} cannot settle"
_ESTIMATE = "the value rests on estimates at the depth limit"
_OUTSIDE = "the value is outside the window"


class Solver:
    """Solves states of one game. Keep it for a batch: later states reuse its table.

    An `observer` is told each step, and keeps the search on the reference engine.
    """

    def __init__(
        self, machine: Machine, options: Options | None = None, observer: Observer | None = None
    ) -> None:
        if machine.traits.puzzle:
            raise SearchError("this is a puzzle, and has no utilities; solve it for its cost")
        self.machine = machine
        self.options = options = options or Options()
        self._algorithm = registry.choose(machine.traits, options)
        if options.shortest and machine.traits.has_chance:
            raise SearchError("a game with chance has no fixed length; leave out shortest")
        if options.engine == "native" and not self._algorithm.native_form(options):
            raise SearchError(
                f"{self._algorithm.name} has no native form for these options; "
                "use the reference engine"
            )
        self._run = Run(machine, options, observer)
        self._engine = "reference" if options.textbook or observer else options.engine
        self._searchers: dict[str, Searcher] = {}

    def solve(
        self, state: State, progress: Progress | None = None, *, window: Interval | None = None
    ) -> Solution:
        """The value of `state`, or what is known of it when time or memory ends or on Ctrl-C.

        Given a `window` (alpha, beta), the search may stop as soon as `bounds` show that the first
        player's value is at most alpha or at least beta.
        """
        if window and not window[0] < window[1]:
            raise SearchError("a window's first number must be less than its second")
        question = Question(state, self.options.depth, window=window)
        with blaming((), state):
            mover = self.machine.turn(state)
        solution = Solution(algorithm=self._algorithm.name, engine="reference", mover=mover)
        self._run.start(solution, progress)
        try:
            self._solve_despite_cycles(question, solution)
        except KeyboardInterrupt:
            solution.interrupted = True
            self._give_up(solution, "interrupted")
        except MemoryError:
            self._searchers.clear()
            self._give_up(solution, "the memory ran out")
        except Stopped as stop:
            self._give_up(solution, str(stop))
        self._run.finish()
        if not solution.proven and not solution.note:
            solution.note = _ESTIMATE if solution.value else _OUTSIDE
        return solution

    def _solve_despite_cycles(self, question: Question, solution: Solution) -> None:
        graphs = (found for found in self._searchers.values() if isinstance(found, Retrograde))
        if any(graph.knows(question.state) for graph in graphs):
            return self._solve_with(registry.RETROGRADE, question, solution)
        try:
            return self._solve_with(self._algorithm, question, solution)
        except Cycle:
            successor = registry.choose_for_cycles(self.machine.traits, self.options)
            if successor is None:
                reason = _CYCLE if self.options.depth is None else _ENDLESS_CHANCE
                raise Stopped(reason.format(self._algorithm.name)) from None
        for form in (self._algorithm.reference, self._algorithm.native):
            self._searchers.pop(form or "", None)  # the graph needs the memory of its table
        return self._solve_with(successor, question, solution)

    def _solve_with(self, algorithm: Algorithm, question: Question, solution: Solution) -> None:
        solution.algorithm = algorithm.name
        native = algorithm.native_form(self.options)
        if native is None or self._engine != "native":
            self._run.on_trial = native is not None and self._engine == "auto"
            solution.engine = "reference"
            with suppress(Outgrown):
                return self._answer(algorithm.reference, question, solution)
            self._engine = "native"
            del self._searchers[algorithm.reference]
        assert native is not None
        self._run.on_trial = False
        solution.engine = "native"
        return self._answer(native, question, solution)

    def _answer(self, form: str, question: Question, solution: Solution) -> None:
        solution.value, solution.proven, solution.line, solution.moves = None, False, (), None
        if form not in self._searchers:
            self._searchers[form] = registry.build(form, self._run)
        searcher = self._searchers[form]
        with blaming((), question.state):
            self._ask(searcher, question, solution)
            if solution.proven and solution.value:
                solution.bounds = (solution.value[0], solution.value[0])
            if self.options.all_moves:
                self._value_moves(searcher, question.state, solution)

    def _ask(self, searcher: Searcher, question: Question, answer: Solution) -> None:
        if answer.mover != NOBODY:
            searcher.search(question, answer)
            return
        answer.value, answer.proven = self.machine.utilities(question.state), True
        answer.plies = 0 if self.options.shortest else None
        self._run.solution.nodes += 1
        self._run.solution.leaves += 1

    def _value_moves(self, searcher: Searcher, state: State, solution: Solution) -> None:
        depth = self.options.depth
        if depth and solution.mover != CHANCE:
            depth -= 1
        proven, solution.proven = solution.proven, False  # until every move has its value
        solution.moves = {}
        for move in self.machine.moves(state) if solution.mover != NOBODY else ():
            child = self.machine.result(state, move)
            with blaming((move,), child):
                mover = self.machine.turn(child)
                answer = Solution(algorithm=solution.algorithm, engine=solution.engine, mover=mover)
                self._ask(searcher, Question(child, depth, self.options.shortest), answer)
            assert answer.value is not None
            solution.moves[move.label] = answer.value
            if answer.plies is not None:
                solution.move_plies[move.label] = answer.plies + 1
            proven &= answer.proven
        solution.proven = proven

    def _give_up(self, solution: Solution, reason: str) -> None:
        if solution.proven and self.options.all_moves:
            solution.proven = False
        if solution.proven:
            reason += "; the value is proven, but the line is cut short"
        elif solution.moves is not None:
            reason += "; some moves have no value yet"
        elif solution.bounds:
            least, most = solution.bounds
            known = f"between {least} and {most}" if least < most else str(least)
            reason += f"; the value for {self.machine.traits.players[0]} is {known}"
        solution.note = reason
