"""On random graphs, every search to a depth gives the value of the plain, unpruned definition."""

import random
from dataclasses import replace
from fractions import Fraction
from functools import cache

import pytest

from gdl.interpreter.machine import CHANCE, NOBODY
from gdl.search import Options, SearchError, Solver
from gdl.search.stakes import NOISY_PLIES
from gdl.search.textbook.observer import Observer
from tests.search.definition import definition, fitting
from tests.search.graphs import Graph, Vertex, random_graph
from tests.search.test_agreement import KINDS, MEMORIES

ENGINES = ["reference", "native"]
ALL_KINDS = KINDS | {"winner with chance": {"kind": "winner", "chance": True}}


def plain(graph, algorithm="maxn", hero=0, floor=0):
    """A function from a vertex and a depth to the values, and whether the game really ends so."""
    traits = graph.traits
    averaged = traits.has_chance or algorithm == "expectimax"
    opposed = algorithm == "paranoid" or (traits.zero_sum and len(traits.players) == 2)

    def rank(found, seat):
        (values, real), (low, high) = found, traits.bounds[seat]
        win, loss = values[seat] == high > 0, opposed and values[seat] == low < 0
        return (real and not averaged) * (win - loss), values[seat]

    @cache
    def solve(number, depth):
        vertex = graph.vertices[number]
        turn, moves = vertex.turn, dict(enumerate(vertex.children))
        if turn == NOBODY:
            return vertex.values, True
        found = []
        if turn != CHANCE and depth <= 0:
            found = [(vertex.values, False)]
            moves = {i: child for i, child in moves.items() if i in vertex.noisy and depth > floor}
        found += [solve(child, depth - (turn != CHANCE)) for child in moves.values()]
        if turn == CHANCE or (algorithm == "expectimax" and turn != hero and depth > 0):
            shares = vertex.chances or [Fraction(1, len(found))] * len(found)
            rows = [[p * v for v in values] for p, (values, _) in zip(shares, found, strict=True)]
            return tuple(map(sum, zip(*rows, strict=True))), False
        if algorithm == "paranoid" and turn != hero:
            return min(found, key=lambda one: rank(one, hero))
        return max(found, key=lambda one: rank(one, turn))

    return solve


def with_noise(graph, dice):
    for vertex in graph.vertices:
        vertex.noisy = tuple(i for i in range(len(vertex.children)) if dice.random() < 0.4)
    graph.traits = replace(graph.traits, has_noisy=True)
    return graph


def near(values):
    return pytest.approx(values, rel=1e-9, abs=1e-7)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("kind", ALL_KINDS)
def test_pruned_equals_unpruned_and_only_true_values_are_proven(kind, engine):
    proofs = set()
    for seed in range(40):
        dice, depth, loops = random.Random(seed), seed % 6, seed % 4 == 0 and "chance" not in kind
        graph = with_noise(random_graph(seed, loops=loops, **ALL_KINDS[kind]), dice)
        for algorithm in fitting(graph.traits):
            options = Options(
                algorithm=algorithm,
                engine=engine,
                depth=depth,
                quiescence=dice.random() < 0.5,
                textbook=engine == "reference" and dice.random() < 0.2,
                all_moves=dice.random() < 0.3,
                memory=dice.choice(MEMORIES),
            )
            truth = plain(graph, floor=-NOISY_PLIES * (options.quiescence and not options.textbook))
            solver = Solver(graph, options)
            for number in (0, dice.randrange(len(graph.vertices))):
                solution, vertex = solver.solve((number,)), graph.vertices[number]
                assert solution.value == near(truth(number, depth)[0])
                assert solution.exact or (engine == "native" and graph.traits.has_chance)
                assert solution.proven != bool(solution.note)
                if solution.proven and not loops:
                    assert solution.value == near(definition(graph)((number,))[0])
                if solution.line and depth:
                    child = vertex.children[solution.best_move.bindings[0]]
                    assert solution.value == near(truth(child, depth - 1)[0])
                for label, value in (solution.moves or {}).items() if depth else ():
                    below = depth - (vertex.turn != CHANCE)
                    assert value == near(truth(vertex.children[int(label) - 1], below)[0])
                proofs.add(solution.proven)
    assert proofs == {True, False}


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("algorithm", ["paranoid", "expectimax"])
@pytest.mark.parametrize("kind", ALL_KINDS)
def test_the_mover_gets_what_a_model_of_the_others_allows(kind, algorithm, engine):
    for seed in range(25):
        graph, depth = random_graph(seed, **ALL_KINDS[kind]), [None, 1, 2, 3, 5][seed % 5]
        solver = Solver(graph, Options(algorithm=algorithm, engine=engine, depth=depth))
        for number, vertex in enumerate(graph.vertices[:6]):
            if (hero := vertex.turn) >= 0:
                solution, truth = solver.solve((number,)), plain(graph, algorithm, hero)
                assert solution.value[hero] == near(truth(number, depth or 99)[0][hero])
                assert solution.proven or depth
                if solution.proven:
                    assert solution.value[hero] == near(truth(number, 99)[0][hero])


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("algorithm", ["alphabeta", "minimax"])
def test_the_quickest_win_and_the_longest_resistance(algorithm, engine):
    decided = 0
    for seed in range(40):
        graph = random_graph(seed, kind="winner")
        solver = Solver(graph, Options(algorithm=algorithm, engine=engine, depth=12))
        truth = definition(graph)
        for state in [(n,) for n, vertex in enumerate(graph.vertices[:12]) if vertex.children]:
            (values, plies), solution = truth(state), solver.solve(state)
            assert (solution.value, solution.proven) == (values, True)
            if values[0]:
                decided += 1
                assert truth(graph.result(state, solution.best_move)) == (values, plies - 1)
    assert decided > 100


def end(value):
    return Vertex(NOBODY, [], (value, -value))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("algorithm", ["alphabeta", "maxn"])
def test_a_real_win_outranks_an_estimate_that_is_larger(algorithm, engine):
    graph = Graph([Vertex(0, [1, 2], (0, 0)), Vertex(1, [3], (50, -50)), end(3), end(-3)])
    solution = Solver(graph, Options(algorithm=algorithm, engine=engine, depth=1)).solve((0,))
    assert (solution.value, solution.best_move.label, solution.proven) == ((3, -3), "2", True)


@pytest.mark.parametrize("engine", ENGINES)
def test_quiescence_ends_although_noisy_moves_repeat(engine):
    ring = [Vertex(0, [1, 2], (0, 0), noisy=(0,)), Vertex(0, [0, 2], (1, -1), noisy=(0,)), end(-5)]
    solution = Solver(Graph(ring), Options(engine=engine, depth=2)).solve((0,))
    assert (solution.value, solution.proven, solution.depth) == ((1, -1), False, 2)


class Cuts(Observer):
    def __init__(self):
        self.read, self.skipped = [], []

    def leaf(self, node, result):
        self.read.append(result.values[0])

    def cut(self, node, skipped, alpha, beta):
        self.skipped.append((node.turn, [move.label for move in skipped]))


HALVES = [Fraction(1, 2)] * 2


def test_star1_leaves_out_an_outcome_that_cannot_lift_the_average():
    vertices = [Vertex(0, [1, 2]), end(6), Vertex(CHANCE, [3, 4], chances=HALVES), end(0), end(10)]
    cuts = Cuts()
    assert Solver(Graph(vertices), Options(depth=2), cuts).solve((0,)).value == (6, -6)
    assert cuts.skipped[-1] == (CHANCE, ["2"])
    assert 10 not in cuts.read


@pytest.mark.parametrize("engine", ENGINES)
def test_star2_settles_a_chance_node_with_one_reply_to_each_outcome(engine):
    replies = [Vertex(1, [5, 6, 7]), Vertex(1, [8, 6, 7])]
    vertices = [Vertex(0, [1, 2]), end(6), Vertex(CHANCE, [3, 4], chances=HALVES), *replies]
    graph = Graph([*vertices, end(5), end(10), end(0), end(4)])
    pruned, plain_search = (
        Solver(graph, Options(depth=2, engine=engine)).solve((0,)),
        Solver(graph, Options(depth=2, textbook=True)).solve((0,)),
    )
    assert pruned.value == plain_search.value == (6, -6)
    assert plain_search.leaves == 7
    assert pruned.leaves <= 3 + 3  # deepening reads up to three at depth 1


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("kind", ALL_KINDS)
def test_mcts_proves_only_what_is_true(kind, engine):
    proofs = 0
    for seed in range(15):
        graph = random_graph(seed, **ALL_KINDS[kind])
        options = Options(engine=engine, simulations=400, seed=seed, memory=[None, 3000][seed % 2])
        solution, truth = Solver(graph, options).solve((0,)), definition(graph)
        assert solution.algorithm == "mcts"
        assert solution.proven or solution.simulations == 400
        if solution.proven:
            proofs += 1
            assert solution.value == near(truth((0,))[0])
            for move in solution.line[:1]:
                assert truth(graph.result((0,), move))[0] == near(truth((0,))[0])
    assert proofs >= 3


@pytest.mark.parametrize(
    "options",
    [
        {"algorithm": "mcts", "depth": 2},
        {"algorithm": "mcts", "shortest": True},
        {"algorithm": "expectimax", "shortest": True},
        {"algorithm": "alphabeta", "simulations": 5},
        {"simulations": 0},
    ],
    ids=str,
)
def test_options_that_do_not_go_together_are_refused(options):
    with pytest.raises(SearchError):
        Solver(random_graph(0), Options(**options))
