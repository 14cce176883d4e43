"""From a question to an answer: picks the algorithm and the engine, and keeps what is known."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

from gdl.interpreter.machine import CHANCE, NOBODY, Machine, State
from gdl.search import registry
from gdl.search.errors import Cycle, Fault, NoValue, SearchError, Stopped, TooBig
from gdl.search.estimating import Estimate
from gdl.search.looping import Retrograde
from gdl.search.options import Options
from gdl.search.registry import Algorithm
from gdl.search.run import Outgrown, Question, Run, Searcher, blaming
from gdl.search.shuffling import Shuffling, Watch
from gdl.search.solution import Interval, Progress, Solution
from gdl.search.workshop import Workshop

if TYPE_CHECKING:
    from gdl.search.textbook.observer import Observer

_CYCLE = (
    "play can repeat a state, which {} cannot settle; "
    "use retrograde, or give a depth (--depth) to get an estimate"
)
_ENDLESS_CHANCE = "chance events can repeat a state for ever, which {} cannot settle"
_ESTIMATE = "the value rests on estimates at the depth limit"
_SAMPLED = "the value is an average over random games"
_SEARCH_ON = ", or choose alphabeta (--algorithm) to search on"
_COMPILING = "; much of the time went on compiling, so a second run should get further"
_OUTSIDE = "the value is outside the window"
_TOO_LARGE = "these utilities are too large to compare natively; use the reference engine"

EXACT_UNITS = 1 << 53  # doubles hold every whole number below this
_EXACT_RANKED_UNITS = 1 << 37  # where the lowest bits of a double say how soon the game ends

_FIRST_SHARE = 0.05  # of the time, for an estimate that may itself prove a quick win
_FIRST_SECONDS = 0.2  # at most, so that a generous limit does not put off an easy proof
_PROOF_SHARE = 0.55  # of the time that is left then
_FIRST_NODES = 500_000  # for a quick win, as soon as a search seems lost
_LAST_NODES = 3_000_000  # for a quick win, in a game whose states are too many to list
# For a depth-first search that seems lost, after each of those. Large states are slow, so a node
# counts once for each word of its state.
_TURN_WORK = (6_000_000, 30_000_000)
_COMPILING_SECONDS = 2.0  # less may be no more than reading the code from the cache
_PARTING_SECONDS = 0.25  # for a move to offer after Ctrl-C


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
        self._workshop = Workshop(self._run)
        self._searchers = self._workshop.searchers
        self._estimator = registry.choose_to_estimate(machine.traits, options, self._algorithm)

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
        if self.options.algorithm in ("paranoid", "expectimax"):
            self._run.hero = mover if mover >= 0 else state[0]
        try:
            self._solve_within_limits(question, solution)
        except KeyboardInterrupt:
            solution.interrupted = True
            self._offer_a_move(state, solution)
            self._give_up(solution, "interrupted")
        except MemoryError:
            self._searchers.clear()
            self._give_up(solution, "the memory ran out")
        except Stopped as stop:
            self._give_up(solution, str(stop))
        self._run.finish()
        if solution.proven and self._may_be_rounded(solution):
            solution.proven, solution.bounds, solution.note = False, None, _TOO_LARGE
        if not solution.proven and not solution.note:
            guess = _SAMPLED if solution.simulations else _ESTIMATE
            solution.note = guess if solution.value else _OUTSIDE
        if not solution.proven and self._was_spent_compiling():
            solution.note += _COMPILING
        return solution

    def _was_spent_compiling(self) -> bool:
        time = self.options.time or 0
        return min(self._workshop.compiling_seconds(), time) > max(_COMPILING_SECONDS, time / 4)

    def _may_be_rounded(self, solution: Solution) -> bool:
        """Whether a value that claims to be exact may have been mistaken for its neighbour."""
        if solution.engine != "native" or not solution.exact:
            return False
        ranked = solution.depth is not None or solution.algorithm == "paranoid"
        values = (solution.value or (), *(solution.moves or {}).values())
        largest = max(max(part, -part) for value in values for part in value)
        units = largest * (self.machine.traits.denominator or 1)
        return units >= (_EXACT_RANKED_UNITS if ranked else EXACT_UNITS)

    def _solve_within_limits(self, question: Question, solution: Solution) -> None:
        options = self.options
        if self._estimator is None or solution.mover == NOBODY:
            return self._solve_despite_cycles(question, solution)
        estimate = self._estimate(self._estimator, question.state)
        if options.time and not question.window:
            estimate.glance()
            estimate.show()
        try:
            if options.depth is not None or self._algorithm is registry.MCTS:
                estimate.improve()
            elif options.time and not question.window:
                self._solve_in_time(question, solution, estimate, options.time)
            else:
                self._solve_or_win_quickly(question, solution)
        except Cycle:
            raise Stopped(_ENDLESS_CHANCE.format(self._algorithm.name)) from None
        return None

    def _solve_in_time(
        self, question: Question, solution: Solution, estimate: Estimate, time: float
    ) -> None:
        """Share the time between a proof and an estimate. Neither waits for the compiler."""
        run, workshop = self._run, self._workshop
        if workshop.engine == "auto":  # a small question is answered as it is without a limit
            self._prove(question, estimate, lambda: workshop.engine != "auto", time)
            if solution.proven:
                return
            workshop.engine = "native"
        if workshop.engine == "native" and self._algorithm.native:
            workshop.is_ready(self._algorithm.native)
        with suppress(Cycle):
            with run.pausing(workshop.is_idle):
                estimate.improve()
            first_until = run.elapsed() + min(_FIRST_SHARE * time, _FIRST_SECONDS)
            with run.pausing(lambda: run.elapsed() > first_until):
                estimate.improve()
        if not solution.proven:
            until = run.elapsed() + _PROOF_SHARE * (time - run.elapsed())
            self._prove(question, estimate, lambda: False, until)
        if not solution.proven or estimate.best.proven:
            estimate.improve()

    def _prove(
        self, question: Question, estimate: Estimate, enough: Callable[[], bool], until: float
    ) -> None:
        """Try the exact search until `enough()` or that time. If it fails, the estimate stands."""
        run, solution = self._run, self._run.solution
        solution.depth = solution.simulations = None

        def is_over() -> bool:
            return not solution.proven and (enough() or run.elapsed() > until)

        try:
            with run.pausing(is_over):
                self._solve_or_win_quickly(question, solution)
        except (Stopped, NoValue, MemoryError):
            if solution.proven and solution.line:
                raise
            solution.proven = False
        finally:
            run.on_trial = False
            if not solution.proven:
                estimate.show()

    def _solve_or_win_quickly(self, question: Question, solution: Solution) -> None:
        if self.options.algorithm != "auto" or question.window:
            return self._solve_despite_cycles(question, solution)
        estimate, shuffles = self._estimate(self._algorithm, question.state), False
        try:
            if shuffles := self._solve_unless_shuffling(question, solution):
                self._solve_despite_shuffling(question, solution, estimate)
        except TooBig as stop:
            self._look_for_a_win(estimate, _FIRST_NODES if shuffles else _LAST_NODES)
            if not solution.proven:
                raise TooBig(f"{stop}{_SEARCH_ON if shuffles else ''}") from None
        return None

    def _solve_unless_shuffling(self, question: Question, solution: Solution) -> bool:
        """Whether the search was left unfinished, deep in a line that only a counter ends."""
        self._run.watch = Watch() if self._algorithm.name == "alphabeta" else None
        try:
            self._solve_despite_cycles(question, solution)
        except Shuffling:
            return True
        finally:
            self._run.watch = None
        return False

    def _solve_despite_shuffling(
        self, question: Question, solution: Solution, estimate: Estimate
    ) -> None:
        """Shuffling is only a sign of trouble, so the search takes turns with a look for a win."""
        for nodes, work in zip((_FIRST_NODES, _LAST_NODES), _TURN_WORK, strict=True):
            self._look_for_a_win(estimate, nodes)
            if not solution.proven:
                self._search_on(question, estimate, work // self.machine.compiled().words)
            if solution.proven:
                return
        self._drop_tables()
        solution.depth, solution.move_plies = None, {}
        self._solve_with(registry.RETROGRADE, question, solution)

    def _search_on(self, question: Question, estimate: Estimate, nodes: int) -> None:
        run, solution = self._run, self._run.solution
        solution.depth, solution.move_plies, most = None, {}, solution.nodes + nodes
        with suppress(Cycle), run.pausing(lambda: not solution.proven and solution.nodes > most):
            self._solve_with(self._algorithm, question, solution)
        if not solution.proven:
            estimate.show()

    def _look_for_a_win(self, estimate: Estimate, nodes: int) -> None:
        solution = self._run.solution
        most = solution.nodes + nodes
        with suppress(Cycle), self._run.pausing(lambda: solution.nodes > most):
            estimate.improve()

    def _drop_tables(self) -> None:
        """Free the memory of the depth-first search, for the graph."""
        for form in (self._algorithm.reference, self._algorithm.native):
            self._searchers.pop(form or "", None)

    def _offer_a_move(self, state: State, solution: Solution) -> None:
        """After Ctrl-C, look briefly for a move if there is none. Another Ctrl-C ends that too."""
        if solution.line or solution.mover < 0 or self.options.depth == 0:
            return
        with suppress(KeyboardInterrupt, Fault, SearchError):
            name = "auto" if self._estimator is None else self.options.algorithm
            options = Options(algorithm=name, engine="reference", time=_PARTING_SECONDS)
            solution.line = Solver(self.machine, options).solve(state).line[:1]

    def _estimate(self, algorithm: Algorithm, state: State) -> Estimate:
        return Estimate(self._run, self._workshop, self._answer, algorithm, state)

    def _solve_despite_cycles(self, question: Question, solution: Solution) -> None:
        graphs = (found for found in self._searchers.values() if isinstance(found, Retrograde))
        if any(graph.knows(question.state) for graph in graphs):
            return self._solve_with(registry.RETROGRADE, question, solution)
        try:
            return self._solve_with(self._algorithm, question, solution)
        except Cycle:
            successor = registry.choose_for_cycles(self.machine.traits, self.options)
            if successor is None:
                raise Stopped(_CYCLE.format(self._algorithm.name)) from None
        self._drop_tables()
        return self._solve_with(successor, question, solution)

    def _solve_with(self, algorithm: Algorithm, question: Question, solution: Solution) -> None:
        solution.algorithm = algorithm.name
        native = algorithm.native_form(self.options)
        if native is None or self._workshop.engine != "native":
            self._run.on_trial = native is not None and self._workshop.engine == "auto"
            solution.engine = "reference"
            with suppress(Outgrown):
                return self._answer(algorithm.reference, question, solution)
            self._workshop.engine = "native"
            del self._searchers[algorithm.reference]
        assert native is not None
        self._run.on_trial = False
        solution.engine = "native"
        return self._answer(native, question, solution)

    def _answer(self, form: str, question: Question, solution: Solution) -> None:
        solution.value, solution.proven, solution.line, solution.moves = None, False, (), None
        searcher = self._workshop.get(form)
        with blaming((), question.state):
            self._ask(searcher, question, solution)
            if solution.proven and solution.value:
                solution.bounds = (solution.value[0], solution.value[0])
            if self.options.all_moves and solution.moves is None:
                self._value_moves(searcher, question, solution)

    def _ask(self, searcher: Searcher, question: Question, answer: Solution) -> None:
        if answer.mover != NOBODY:
            searcher.search(question, answer)
            return
        answer.value, answer.proven = self.machine.utilities(question.state), True
        answer.plies = 0 if self.options.shortest else None
        self._run.solution.nodes += 1
        self._run.solution.leaves += 1

    def _value_moves(self, searcher: Searcher, question: Question, solution: Solution) -> None:
        state, depth = question.state, question.depth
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
        estimated = solution.depth is not None or solution.simulations is not None
        if solution.proven and self.options.all_moves and not estimated:
            solution.proven = False
        if solution.proven and estimated:
            reason += "; the value is proven, but there may be a quicker way"
        elif solution.proven:
            reason += "; the value is proven, but the line is cut short"
        elif estimated:
            reason += f"; {_SAMPLED if solution.simulations else _ESTIMATE}"
        elif solution.moves is not None:
            reason += "; some moves have no value yet"
        elif solution.bounds:
            least, most = solution.bounds
            known = f"between {least} and {most}" if least < most else str(least)
            reason += f"; the value for {self.machine.traits.players[0]} is {known}"
        solution.note = reason
