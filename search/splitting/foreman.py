"""Hands out jobs until every question is answered.

A question is first given to one worker whole. It is split only if it runs long, or if another
worker has nothing to do, so a worker that is left alone searches just as the ordinary solver does.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from time import perf_counter

from gdl.interpreter.machine import Machine, State
from gdl.search import registry
from gdl.search.errors import Cycle, Fault, Stopped
from gdl.search.options import Options
from gdl.search.run import REPORT_SECONDS
from gdl.search.solution import Solution
from gdl.search.solver import EXACT_UNITS
from gdl.search.splitting.jobs import Answer, Job, Journal, Pool, Report, Whole, Worker
from gdl.search.splitting.proof import Offer, Proof
from gdl.search.splitting.tree import Tree

_SPLITTABLE = ("alphabeta", "minimax", "negamax", "maxn", "expectiminimax")
_LIKELY = 0.6  # a job that is needed less surely waits while another can be split
_DOUBTFUL = 0.35  # and one that falls below this makes way for it
_HOPELESS = 0.005  # not even for a worker with nothing else to do
_NEIGHBOUR = 0.9  # what a job is worth to a worker that has searched only near it
_STRANGER = 0.7  # and to one that has not
_PER_PLY = 0.9  # and how that falls with depth: high jobs are long, and share little
_MOST_STATES = 512  # in one job
_REPORT_AFTER = 0.5  # seconds of a job with many states
_GRACE = 0.25  # seconds past the time limit, for the last reports


@dataclass(frozen=True)
class Pace:
    """How long a job runs before it is split, in seconds."""

    least: float = 0.1  # even if a worker is idle
    first: float = 0.25  # with a journal, or if the job is a gamble
    share: float = 0.05  # of the time so far, once that is more
    most: float = 60.0

    def after(self, elapsed: float) -> float:
        """How much work to risk, so long into a run."""
        return min(max(self.first, self.share * elapsed), self.most)


@dataclass
class Tally:
    """The work of this run."""

    done: int = 0  # jobs
    open: int = 0
    unsplit: int = 0  # questions that were found to need the ordinary solver


@dataclass(eq=False)
class _Question:
    state: State
    may_split: bool
    proof: Proof | None = None
    offers: list[Offer] = field(default_factory=list)
    answer: Answer | None = None
    spent: Report = field(default_factory=Report)  # on searches that did not answer it


@dataclass
class _Order:
    job: Job
    questions: list[_Question]
    offer: Offer | None
    started: float = field(default_factory=perf_counter)
    recalled: bool = False


def obstacle(machine: Machine, options: Options) -> str | None:
    """What keeps one search from being split, if anything does."""
    name = registry.choose(machine.traits, options).name
    if options.depth is not None or options.textbook:
        return "a textbook search" if options.textbook else "a search to a depth"
    largest = max(max(-least, most) for least, most in machine.traits.bounds)
    if options.engine != "reference" and largest * (machine.traits.denominator or 1) >= EXACT_UNITS:
        return "a search with utilities too large for doubles"
    return None if name in _SPLITTABLE else f"{name} search"


class Foreman:
    """Answers some states of one game. With `may_split`, the pool's workers must be `Prover`s."""

    def __init__(
        self,
        machine: Machine,
        options: Options,
        pool: Pool,
        journal: Journal | None = None,
        *,
        may_split: bool,
        progress: Callable[[], None] = lambda: None,
        pace: Pace | None = None,
    ) -> None:
        self._machine, self._options, self._pool, self._journal = machine, options, pool, journal
        self._may_split, self._progress, self._pace = may_split, progress, pace or Pace()
        self.tally = Tally()
        self._questions: list[_Question] = []
        self._waiting: deque[_Question] = deque()
        self._split: list[_Question] = []
        self._orders: dict[Worker, _Order] = {}
        self._unrecorded: dict[State, Solution] = {}
        self._started, self._limit, self._report_at = perf_counter(), math.inf, REPORT_SECONDS

    def answers(self, states: Sequence[State], time: float | None = None) -> Iterator[Answer]:
        """The answer to each state in turn. Raises `Stopped` when `time` is up for them all."""
        self._started, self._limit = perf_counter(), time or math.inf
        self._questions = [_Question(state, self._may_split) for state in states]
        for question in self._questions:
            self._admit(question)
        for question in self._questions:
            while question.answer is None:
                self._hand_out()
                for worker, report in self._pool.reports(self._tick):
                    self._take(self._orders.pop(worker), worker, report)
                self._tick()
            yield question.answer

    def so_far(self) -> Solution:
        """What is known of the first question that has no answer."""
        question = next((q for q in self._questions if q.answer is None), self._questions[-1])
        if question.proof:
            return self._with_work(question, question.proof.solution())
        name = registry.choose(self._machine.traits, self._options).name
        blank = Solution(algorithm=name, engine="reference", mover=question.state[0])
        return self._with_work(question, blank)

    def _elapsed(self) -> float:
        return perf_counter() - self._started

    def _tick(self) -> None:
        if self._elapsed() > self._limit + _GRACE * bool(self._orders):
            raise Stopped("the time ran out")
        if self._elapsed() > self._report_at:
            self._report_at = self._elapsed() + REPORT_SECONDS
            wholes = (len(order.questions) for order in self._orders.values() if not order.offer)
            offers = (len(question.offers) for question in self._split)
            self.tally.open = len(self._waiting) + sum(wholes) + sum(offers)
            self._progress()

    def _admit(self, question: _Question) -> None:
        """Take up a question where the journal left it."""
        if answer := self._journal and self._journal.answer(question.state):
            question.answer = answer
            return
        if self._journal and question.may_split and self._journal.facts(question.state):
            with self._proving(question):
                pass
        else:
            self._waiting.append(question)

    @contextmanager
    def _proving(self, question: _Question) -> Iterator[Proof]:
        """Split a question if it is still whole, and afterwards see where it stands."""
        if question.proof is None:
            tree = Tree(self._machine, self._options, self._journal)
            question.proof = Proof(tree, question.state, all_moves=self._options.all_moves)
            self._split.append(question)
        proof, question.offers = question.proof, []
        try:
            yield proof
            question.offers = proof.offers()
            if not question.offers:
                self._finish(question, proof.solution())
        except Fault as fault:
            self._finish(question, fault)
        except Cycle:
            question.may_split = False
            self.tally.unsplit += 1
            self._waiting.appendleft(question)
        if not question.offers:
            question.proof = None
            self._split.remove(question)
        self._record(proof)

    def _record(self, proof: Proof | None = None) -> None:
        facts = proof.tree.changes() if proof else {}
        answers, self._unrecorded = self._unrecorded, {}
        if self._journal and (facts or answers):
            self._journal.record(facts, answers)

    def _finish(self, question: _Question, answer: Answer) -> None:
        if isinstance(answer, Solution):
            answer = self._with_work(question, answer)
            estimated = not self._may_split and (answer.line or answer.value)
            if (answer.proven or estimated) and self._elapsed() < self._limit:
                self._unrecorded[question.state] = answer
        question.answer = answer

    def _with_work(self, question: _Question, answer: Solution) -> Solution:
        spent, alone = question.spent, len(self._questions) == 1
        return replace(
            answer,
            engine="native" if spent.engine == "native" else answer.engine,
            nodes=answer.nodes + spent.nodes,
            leaves=answer.leaves + spent.leaves,
            seconds=self._elapsed() if alone else answer.seconds + spent.seconds,
        )

    def _take(self, order: _Order, worker: Worker, report: Report | None) -> None:
        if report is None:
            self._waiting.extendleft(() if order.offer else reversed(order.questions))
            return
        self.tally.done += 1
        questions = deque(order.questions)
        for answer in () if order.offer else report.answers:
            self._finish(questions.popleft(), answer)
        if order.offer or report.cut:
            question = questions.popleft()
            spent = question.spent
            spent.nodes, spent.leaves = spent.nodes + report.nodes, spent.leaves + report.leaves
            spent.seconds += report.seconds
            spent.engine = "native" if report.engine == "native" else spent.engine
            if order.offer is None:
                with self._proving(question) as proof:
                    proof.begin(worker)
            elif question.proof:
                with self._proving(question) as proof:
                    proof.take(order.offer, worker, report)
        self._waiting.extendleft(reversed(questions))
        self._record()

    def _hand_out(self) -> None:
        workers = self._pool.workers()
        offers = {offer.key: (q, offer) for q in self._split for offer in q.offers}
        needs = {
            worker: offers.pop(order.offer.key)[1].need if order.offer.key in offers else -1
            for worker, order in self._orders.items()
            if order.offer
        }
        idle = [worker for worker in workers if worker not in self._orders]
        if self._elapsed() >= self._limit:
            return
        likely = [pair for pair in offers.values() if pair[1].need >= _LIKELY]
        self._give_offers(idle, likely, gamble=False)
        for worker, need in needs.items():
            if need < 0 or (need < _DOUBTFUL and likely):  # it is cut off, or looks like being so
                self._recall(worker)
        while idle and self._waiting:
            shares = len(idle) + bool(self._orders)  # one is kept for those that are busy
            self._give_questions(idle.pop(0), shares)
        busy = [
            (worker, order)
            for worker, order in self._orders.items()
            if order.job.seconds < math.inf and perf_counter() - order.started > self._pace.least
        ]
        busy.sort(key=lambda pair: (not pair[1].recalled, pair[1].started))
        for worker, _ in busy[: len(idle)]:
            self._recall(worker)  # its report will show what can be shared
        if not busy:
            unlikely = [pair for pair in offers.values() if _HOPELESS < pair[1].need < _LIKELY]
            self._give_offers(idle, unlikely, gamble=True)

    def _recall(self, worker: Worker) -> None:
        if not self._orders[worker].recalled:
            self._orders[worker].recalled = True
            self._pool.recall(worker)

    def _give_offers(
        self, idle: list[Worker], offers: list[tuple[_Question, Offer]], *, gamble: bool
    ) -> None:
        """Let each worker go on where it has searched, and send the others high up the tree."""
        while idle and offers:
            free = set(idle)

            def worth(pair: tuple[_Question, Offer], free: set[Worker] = free) -> float:
                offer = pair[1]
                far = _STRANGER * _PER_PLY ** len(offer.above)
                near = 1 if offer.node.worker in free else _NEIGHBOUR
                return offer.need * (near if offer.neighbour in free else far)

            question, offer = best = max(offers, key=worth)
            offers.remove(best)
            worker = offer.neighbour if offer.neighbour in free else idle[0]
            idle.remove(worker)
            assert question.proof
            job = question.proof.job(offer, self._seconds(short=gamble))
            self._start(worker, _Order(job, [question], offer))

    def _give_questions(self, worker: Worker, shares: int) -> None:
        """Many at a time, since most may take less than a message does. The rest come back."""
        most = min(_MOST_STATES, -(-len(self._waiting) // shares))
        questions = [self._waiting.popleft()]
        may_split = questions[0].may_split
        while len(questions) < most and self._waiting[0].may_split == may_split:
            questions.append(self._waiting.popleft())
        seconds = self._seconds(short=False) if may_split else math.inf
        job = Whole([q.state for q in questions], seconds, min(seconds, _REPORT_AFTER))
        self._start(worker, _Order(job, questions, None))

    def _seconds(self, *, short: bool) -> float:
        pace, elapsed = self._pace, self._elapsed()
        seconds = pace.after(elapsed) if short or self._journal else pace.most
        return min(seconds, self._limit - elapsed)

    def _start(self, worker: Worker, order: _Order) -> None:
        self._orders[worker] = order
        self._pool.start(worker, order.job)
