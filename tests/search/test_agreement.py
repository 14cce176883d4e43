"""On random graphs, every algorithm and both engines agree with the plain definition."""

import random
from fractions import Fraction

import pytest

from gdl.search import Options, Solver, perft
from tests.search.definition import check, definition, endless_value, fitting
from tests.search.graphs import random_graph

KINDS = {
    "winner": {"kind": "winner"},
    "margin": {},
    "margin with chance": {"chance": True},
    "alone": {"kind": "each", "players": 1},
    "alone with chance": {"kind": "each", "players": 1, "chance": True},
    "two": {"kind": "each"},
    "three": {"kind": "each", "players": 3},
    "four with chance": {"kind": "each", "players": 4, "chance": True},
}
MEMORIES = [1, 300, 5000, None]


def some_states(graph, dice):
    return [graph.initial, *((dice.randrange(len(graph.vertices)),) for _ in range(3))]


@pytest.mark.parametrize("engine", ["reference", "native"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_algorithm_gives_the_defined_value(kind, engine):
    for seed in range(25):
        graph, dice = random_graph(seed, **KINDS[kind]), random.Random(seed)
        truth = definition(graph)
        for algorithm in fitting(graph.traits):
            options = Options(
                algorithm=algorithm,
                engine=engine,
                textbook=engine == "reference" and dice.random() < 0.3,
                shortest=not graph.traits.has_chance and dice.random() < 0.5,
                all_moves=dice.random() < 0.3,
                memory=dice.choice(MEMORIES),
            )
            solver = Solver(graph, options)
            for state in some_states(graph, dice):
                check(graph, state, options, solver.solve(state), truth)


@pytest.mark.parametrize("shortest", [False, True])
@pytest.mark.parametrize("kind", ["winner", "margin"])
def test_native_alphabeta_is_right_at_every_state(kind, shortest):
    for seed in range(100, 220):
        graph = random_graph(seed, kind=kind)
        options = Options(engine="native", shortest=shortest, memory=MEMORIES[seed % 4])
        solver, truth = Solver(graph, options), definition(graph)
        for number in range(len(graph.vertices) // 2):
            check(graph, (number,), options, solver.solve((number,)), truth)


@pytest.mark.parametrize("kind", ["winner", "margin"])
def test_a_window_gives_true_bounds_that_answer_it(kind):
    spared = 0
    for seed in range(80):
        graph, dice = random_graph(seed, kind=kind), random.Random(seed)
        value = definition(graph)(graph.initial)[0][0]
        alpha = value + Fraction(dice.randint(-6, 6), 4)
        beta = dice.choice([alpha + Fraction(dice.randint(1, 6), 4), float("inf")])
        solver = Solver(graph, Options(engine="native", shortest=seed % 2 == 0))
        solution = solver.solve(graph.initial, window=(alpha, beta))
        least, most = solution.bounds
        assert least <= value <= most
        assert most <= alpha or least >= beta or solution.value[0] == value
        spared += not solution.proven
    assert spared


@pytest.mark.parametrize("engine", ["reference", "native"])
@pytest.mark.parametrize("algorithm", ["alphabeta", "minimax"])
def test_cycles_never_give_a_wrong_proof(algorithm, engine):
    outcomes = set()
    for seed in range(120):
        graph = random_graph(seed, kind=["winner", "margin"][seed % 2], loops=True)
        options = Options(algorithm=algorithm, engine=engine, shortest=seed % 3 == 0)
        solution = Solver(graph, options).solve(graph.initial)
        outcomes.add(solution.proven)
        if solution.proven:
            assert solution.value[0] == endless_value(graph)
        else:
            assert "repeat" in solution.note
    assert outcomes == {True, False}


@pytest.mark.parametrize("engine", ["reference", "native"])
def test_perft_counts_the_lines(engine):
    for seed in range(20):
        graph = random_graph(seed, chance=True, loops=True)
        level, counts = [0], []
        for _ in range(seed % 6):
            level = [child for number in level for child in graph.vertices[number].children]
            counts.append(len(level))
        found = perft(graph, graph.initial, len(counts), engine)
        assert found.counts == counts
        assert sum(found.divide.values()) == sum(counts[-1:])
