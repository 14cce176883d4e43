"""Split searches on random graphs, with workers that report late, stop early and lose jobs."""

import random
from dataclasses import replace

import pytest

from gdl.search import Fault, Options, Solver
from gdl.search.native import driver
from gdl.search.splitting.foreman import Foreman, Pace
from gdl.search.splitting.jobs import Part
from gdl.search.splitting.prover import Prover, do
from tests.search.definition import check, definition
from tests.search.graphs import random_graph, tree
from tests.search.test_agreement import KINDS


class Crash(Exception):
    pass


class Unruly:
    """A pool that does its jobs in any order. It crashes after `life` of them."""

    def __init__(self, graph, options, dice, workers, life=None, haste=0.5):
        self.provers = [Prover(graph, options) for _ in range(workers)]
        self.dice, self.life, self.haste = dice, life, haste
        self.jobs, self.log, self.recalled = {}, [], []

    def workers(self):
        return range(len(self.provers))

    def start(self, worker, job):
        assert worker not in self.jobs
        self.jobs[worker] = job

    def recall(self, worker):
        self.recalled.append(self.jobs[worker])

    def reports(self, waiting):
        if len(self.log) == self.life:
            raise Crash
        worker = self.dice.choice(list(self.jobs))
        job = self.jobs.pop(worker)
        if self.dice.random() < 0.05:
            return [(worker, None)]
        report = do(job, self.provers[worker], lambda: self.dice.random() < self.haste)
        self.log.append((job, report))
        return [(worker, report)]


class Notebook:
    def __init__(self):
        self.known, self.answers = {}, {}
        self.facts, self.answer = self.known.get, self.answers.get

    def record(self, facts, answers):
        self.known.update(facts)
        self.answers.update(answers)


@pytest.fixture(autouse=True)
def a_node_at_a_time(monkeypatch):
    """So that even these small searches can be cut short anywhere."""
    create = driver.Driver.__init__

    def create_slow(self, *arguments):
        create(self, *arguments)
        self._slice = 1

    monkeypatch.setattr(driver.Driver, "__init__", create_slow)
    monkeypatch.setattr(driver, "SLICE_SECONDS", 0)


def solve(graph, options, states, pool, journal=None, least=0):
    pace = Pace(least=least, first=1000, most=1000)
    return list(Foreman(graph, options, pool, journal, may_split=True, pace=pace).answers(states))


def some_options(graph, dice, engine):
    return Options(
        engine=engine,
        shortest=not graph.traits.has_chance and dice.random() < 0.5,
        all_moves=dice.random() < 0.3,
        memory=dice.choice([1, 5000, 1 << 20]),
        threads=1,
    )


@pytest.mark.parametrize("engine", ["reference", "native"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_split_search_gives_the_defined_answer_through_any_crashes(kind, engine):
    parts = 0
    for seed in range(60 if kind in ("winner", "margin") else 20):
        graph, dice, journal = random_graph(seed, **KINDS[kind]), random.Random(seed), Notebook()
        options, truth = some_options(graph, dice, engine), definition(graph)
        states = [graph.initial, (dice.randrange(len(graph.vertices)),)]
        for life in (3, 4, 5, None):
            pool = Unruly(graph, options, dice, dice.randint(1, 3), life, dice.choice([0.2, 0.7]))
            try:
                answers = solve(graph, options, states, pool, journal)
            except Crash:
                continue
            finally:
                parts += sum(isinstance(job, Part) for job, _ in pool.log)
            break
        for state, answer in zip(states, answers, strict=True):
            check(graph, state, options, answer, truth)
        for state, facts in journal.known.items():
            if facts.bounds and graph.traits.denominator:
                assert facts.bounds[0][0] <= truth(state)[0][0] <= facts.bounds[1][0]
    assert parts > 20


@pytest.mark.parametrize("engine", ["reference", "native"])
@pytest.mark.parametrize("chance", [False, True])
def test_a_game_that_loops_gets_the_ordinary_solvers_value(engine, chance):
    algorithms = set()
    for seed in range(25):
        graph, dice = random_graph(seed, loops=True, chance=chance), random.Random(seed)
        options = replace(some_options(graph, dice, engine), memory=1 << 24)
        expected = Solver(graph, options).solve(graph.initial)
        pool = Unruly(graph, options, dice, 2, haste=0.9)
        [found] = solve(graph, options, [graph.initial], pool)
        assert found.proven
        assert found.value == pytest.approx(expected.value, abs=1e-8)
        assert found.plies == expected.plies or not (options.shortest and found.value[0])
        algorithms.add(found.algorithm)
    assert "retrograde" in algorithms


def ordered(depth, branches=3):
    """A tree in which all leaves are 0 but for the very last, so the first move is always best."""
    return [ordered(depth - 1) for _ in range(branches)] if depth else 0


def test_cut_offs_spare_most_of_a_well_ordered_tree_and_cancel_its_jobs():
    graph = tree([ordered(5), ordered(5), [ordered(4), [[[[1, -1]]]]]])
    options = Options(engine="native", threads=1)
    alone = Solver(graph, options).solve(graph.initial)
    pool = Unruly(graph, options, random.Random(1), 1, haste=0.3)
    [found] = solve(graph, options, [graph.initial], pool)
    assert found.value == (0, 0)
    assert len(pool.log) > 10
    assert found.nodes < 2.5 * alone.nodes < len(graph.vertices) / 2
    crowd = Unruly(graph, options, random.Random(1), 12, haste=0.3)
    assert solve(graph, options, [graph.initial], crowd, least=1000)[0].value == (0, 0)
    assert crowd.recalled


@pytest.mark.parametrize("engine", ["reference", "native"])
def test_a_rule_error_in_a_part_is_traced_from_the_root(engine):
    graph = tree([[[[[[[0, 1]]]]]], -1])
    graph.vertices[6].broken = True
    options = Options(engine=engine, threads=1)
    pool = Unruly(graph, options, random.Random(0), 1, haste=1)
    [fault] = solve(graph, options, [graph.initial], pool)
    assert isinstance(fault, Fault)
    assert (fault.state, len(fault.path)) == ((6,), 6)
    assert len(pool.log) > 1
