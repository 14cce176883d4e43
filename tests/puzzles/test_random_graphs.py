"""Every algorithm, on both engines, against plain Dijkstra."""

import math
from functools import cache

import pytest

from gdl.puzzles.heuristics import assess
from gdl.search import Options
from gdl.solving import Solver
from tests.puzzles.mazes import COSTS, dijkstra, maze

ENGINES = ("reference", "native")
OPTIMAL = ("astar", "ucs", "idastar")


@cache
def starts(kind):
    return {node: maze(kind).at(node) for node in maze(kind).edges}


def results(kind, only_solvable=False, **options):
    """Each start's result, once its line has been replayed and its cost added up."""
    graph = maze(kind)
    solver = Solver(graph.game, **options)
    for node, state in starts(kind).items():
        least = graph.least[node]
        if least == math.inf and only_solvable:
            continue
        result = solver.solve(state)
        if least == math.inf:
            assert (result.cost, result.line, result.proven) == (None, [], True)
        else:
            end, cost = graph.walk(node, result.line)
            assert end in graph.goals
            assert result.cost == cost
            assert not isinstance(result.cost, float)
        yield node, least, result


@pytest.mark.parametrize("kind", COSTS)
@pytest.mark.parametrize("algorithm", [*OPTIMAL, "greedy", "bfs", "dfs", "ids"])
def test_the_engines_agree_and_claim_no_more_than_is_true(kind, algorithm):
    graph = maze(kind)
    hops = {node: [(target, 1) for target, _ in out] for node, out in graph.edges.items()}
    both = (results(kind, algorithm=algorithm, engine=engine) for engine in ENGINES)
    for (node, least, plain), (_, _, native) in zip(*both, strict=True):
        assert (plain.line, plain.proven) == (native.line, native.proven)
        assert (plain.expanded, plain.reopened) == (native.expanded, native.reopened)
        if least < math.inf:
            assert plain.cost == least or not plain.proven
            if algorithm in ("bfs", "ids"):
                assert len(plain.line) == dijkstra(hops, graph.goals, node)
            if algorithm in OPTIMAL or (kind == "even" and algorithm in ("bfs", "ids")):
                assert plain.proven


@pytest.mark.parametrize("engine", ENGINES)
def test_only_an_inconsistent_heuristic_reopens(engine):
    def reopened(heuristic):
        return sum(r.reopened for *_, r in results("whole", heuristic=heuristic, engine=engine))

    assert reopened("patchy") > 0 == reopened("half")


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("algorithm", ["astar", "idastar", "ucs", "bfs", "ids"])
def test_tree_search_finds_the_same_costs(engine, algorithm):
    options = {"algorithm": algorithm, "engine": engine, "tree_search": True}
    for _, least, result in results("even", only_solvable=True, **options):
        assert (result.cost, result.proven) == (least, True)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("weight", "dynamic", "stretch"), [(0, None, 1), (0.3, None, 1), (0.75, None, 3), (0.8, 3, 4)]
)
def test_a_weight_keeps_its_promise(engine, weight, dynamic, stretch):
    found = list(results("whole", True, engine=engine, weight=weight, dynamic=dynamic))
    for _, least, result in found:
        assert result.cost <= stretch * least
        assert result.proven == (stretch == 1 or result.cost == 0)
    assert any(result.cost > least for _, least, result in found) == (stretch > 1)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("algorithm", ["astar", "idastar"])
def test_an_overestimate_on_the_line_withdraws_the_proof(engine, algorithm):
    graph, caught = maze("whole"), 0
    for node, _, result in results(
        "whole", True, algorithm=algorithm, engine=engine, heuristic="wild"
    ):
        along = (graph.walk(node, result.line[:n]) for n in range(len(result.line) + 1))
        if result.cost and any(g + graph.guesses["wild"][n] > result.cost for n, g in along):
            caught += 1
            assert not result.proven
            assert "not admissible" in result.note
        elif result.cost:
            assert result.assumes_admissible == result.proven
    assert caught > 20


@pytest.mark.parametrize("algorithm", ["ids", "idastar"])
def test_deepening_still_ends_when_it_can_remember_few_states(algorithm):
    for _, least, result in results("whole", algorithm=algorithm, engine="native", memory=400):
        assert algorithm == "ids" or least == math.inf or result.cost == least


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("algorithm", ["astar", "idastar"])
def test_a_derived_heuristic_keeps_the_search_optimal(engine, algorithm):
    options = {"algorithm": algorithm, "engine": engine, "heuristic": "relaxed"}
    for _, least, result in results("tenths", True, **options):
        assert (result.cost, result.proven, result.assumes_admissible) == (least, True, False)


@pytest.mark.parametrize("kind", ["whole", "tenths"])
def test_the_audit_matches_the_definitions(kind):
    graph, refuted = maze(kind), 0
    for node in list(graph.edges)[::10]:
        reach = [node]
        for n in reach:
            out = () if n in graph.goals else graph.edges[n]
            reach += {target for target, _ in out} - set(reach)
        report = assess(graph.at(node), Options(), most_states=99, relax=False, say=len).to_dict()
        assert (report["states"], report["exhaustive"]) == (len(reach), True)
        for found in report["heuristics"]:
            h, examples = graph.guesses[found["name"]], found["counterexamples"]
            assert found["admissible"] == all(h[n] <= graph.least[n] for n in reach)
            assert found["consistent"] == all(
                h[n] <= 0 if n in graph.goals else all(h[n] <= c + h[t] for t, c in graph.edges[n])
                for n in reach
            )
            for name, other in graph.guesses.items():
                at_least = all(h[n] >= other[n] for n in reach)
                assert other is h or (name in found["dominates"]) == at_least
            if example := examples["admissible"]:
                refuted += 1
                at = graph.walk(node, example["moves"])[0]
                assert example["estimate"] == float(h[at]) > float(graph.least[at])
                assert example["limit"] == float(graph.least[at])
            if (example := examples["consistent"]) and "step" in example:
                at = graph.walk(node, example["moves"])[0]
                after, cost = graph.walk(at, [example["step"]])
                assert h[at] > cost + h[after]
    assert refuted > 5
