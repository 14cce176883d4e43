import math
import random
from fractions import Fraction

import pytest

import gdl


def tree_game(tree, players="[max, min]"):
    return gdl.loads(f"name: Tree\nplayers: {players}\ntree: {tree}\n")


def random_tree(rng, depth):
    if depth == 0 or (depth < 3 and rng.random() < 0.15):
        return rng.randint(-5, 5)
    return [random_tree(rng, depth - 1) for _ in range(rng.randint(1, 3))]


def by_path(trace):
    paths, nodes = {None: None}, {}
    for node in trace.to_dict()["tree"]:
        above = paths[node["parent"]]
        paths[node["id"]] = path = () if above is None else (*above, node["move"])
        nodes[path] = node
    return nodes


def plain_alphabeta(tree, alpha, beta, path, windows):
    windows[path] = alpha, beta
    if isinstance(tree, int):
        return tree
    pick, values = (min if len(path) % 2 else max), []
    for number, child in enumerate(tree, 1):
        values.append(plain_alphabeta(child, alpha, beta, (*path, str(number)), windows))
        if pick is max:
            alpha = max(alpha, *values)
        else:
            beta = min(beta, *values)
        if alpha >= beta:
            break
    return pick(values)


def true_value(tree, path):
    for label in path:
        tree = tree[int(label) - 1]
    return plain_alphabeta(tree, -math.inf, math.inf, path, {})


@pytest.mark.parametrize("seed", range(25))
def test_windows_cuts_and_bounds_are_those_of_plain_alphabeta(seed):
    tree, windows = random_tree(random.Random(seed), 4), {}
    plain_alphabeta(tree, -math.inf, math.inf, (), windows)
    nodes = by_path(gdl.explain(tree_game(tree), max_nodes=500))
    searched = {path: node for path, node in nodes.items() if not node["cut"]}
    assert searched.keys() == windows.keys()
    for path, node in searched.items():
        assert [node["alpha"], node["beta"]] == [
            None if math.isinf(x) else x for x in windows[path]
        ]
        truth, shown = true_value(tree, path), node["value"]
        holds = {"upper": truth <= shown, "lower": truth >= shown, None: truth == shown}
        assert holds[node.get("bound")]
    best = [path for path, node in nodes.items() if node["best"]]
    assert {true_value(tree, path) for path in best} == {true_value(tree, ())}
    assert nodes[best[-1]]["kind"] == "leaf"


@pytest.mark.parametrize("seed", range(5))
def test_negamax_shows_values_for_the_mover(seed):
    tree = random_tree(random.Random(seed), 3)
    for path, node in by_path(gdl.explain(tree_game(tree), algorithm="negamax")).items():
        assert node["value"] == true_value(tree, path) * (-1) ** len(path)


def test_chance_nodes_average():
    nodes = by_path(gdl.explain(gdl.load("chance_tree")))
    assert [nodes[path]["kind"] for path in [(), ("safe",), ("safe", "1")]] == [
        "max",
        "chance",
        "min",
    ]
    assert (nodes["safe",]["value"], nodes["bold",]["value"]) == (2.1, 2)
    assert nodes["bold", "1"]["probability"] == pytest.approx(2 / 3)
    assert (nodes["safe", "2"]["best"], nodes["bold", "2"]["best"]) == (True, False)


def test_vectors_for_three_players():
    trace = gdl.explain(gdl.load("coin_row"))
    assert by_path(trace)[()]["value"] == [18, 15, 12]
    assert "(18, 15, 12)" in trace.svg()


@pytest.mark.parametrize("max_nodes", [1, 5, 30, 200])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("tic_tac_toe", {"depth": 4}),
        ("tic_tac_toe", {"depth": 3, "algorithm": "minimax"}),
        ("connect_four", {"depth": 3, "textbook": False}),
        ("pig", {"depth": 3, "textbook": False}),
        ("coin_row", {"algorithm": "paranoid"}),
    ],
)
def test_folding_accounts_for_every_node(name, options, max_nodes):
    trace = gdl.explain(gdl.load(name), max_nodes=max_nodes, **options)
    tree = trace.to_dict()["tree"]
    shown = sum(not node["cut"] and node["kind"] != "more" for node in tree)
    folded = sum(node["folded"] for node in tree)
    assert len(tree) <= max(max_nodes, 4)
    assert shown + folded == trace.result.nodes
    assert (f"Folded: {folded:,} node" in trace.text()) == bool(folded)
    assert trace.result.best_move in [node["move"] for node in tree if node["best"]]
    looks = {node: look for step in trace._steps for node, look in step.changes}
    assert looks == {node: node.look for node, _, _ in trace._root.walk()}


def test_a_small_game_goes_to_its_end_and_a_big_one_to_a_depth():
    small, big = gdl.explain(gdl.load("tic_tac_toe")), gdl.explain(gdl.load("connect_four"))
    assert (small.depth, small.result.nodes, small.result.proven) == (None, 18297, True)
    assert big.depth >= 3
    assert "--depth looks further" in big.text()


def test_a_search_that_is_stopped_shows_what_it_had():
    trace = gdl.explain(gdl.load("connect_four"), depth=20, time=0.01)
    assert trace.notes[0] == "No value yet."
    assert "the time ran out" in trace.text()
    assert trace.html()


def test_a_finished_game_and_depth_zero():
    assert "Value 12 for max" in gdl.explain(gdl.load("two_ply_tree"), "1 2").text()
    assert by_path(gdl.explain(gdl.load("nim"), depth=0))[()]["kind"] == "estimate"
    solved = gdl.explain(gdl.load("romania"), "Sibiu Fagaras Bucharest")
    assert "Cost 0" in solved.text()
    assert solved.html()


def test_astar_expands_as_in_the_textbook():
    data = gdl.explain(gdl.load("romania")).to_dict()
    found = [(data["tree"][e["node"]]["move"], e["g"], e["h"], e["f"]) for e in data["expansions"]]
    assert found == [
        (None, 0, 366, 366),
        ("Sibiu", 140, 253, 393),
        ("Rimnicu", 220, 193, 413),
        ("Fagaras", 239, 176, 415),
        ("Pitesti", 317, 100, 417),
    ]
    assert [node["move"] for node in data["tree"] if node["best"]][1:] == data["line"]


@pytest.mark.parametrize("algorithm", ["astar", "greedy", "ucs", "bfs", "dfs", "ids", "idastar"])
@pytest.mark.parametrize("max_nodes", [5, 100])
def test_every_puzzle_algorithm(algorithm, max_nodes):
    game = gdl.load("romania")
    trace = gdl.explain(game, algorithm=algorithm, max_nodes=max_nodes)
    solved, data = gdl.solve(game, algorithm=algorithm), trace.to_dict()
    left_out = solved.expanded - len(data["expansions"])
    assert (f"the last {left_out} expansion" in trace.text()) == (max_nodes == 5)
    assert [node["g"] for node in data["tree"] if node["best"]][-1] == solved.cost
    assert all((trace.svg(), trace.dot(), trace.html()))


def test_compare_on_a_tree(cli):
    rows = cli("explain two_ply_tree --compare --json").json["algorithms"]
    plain = {row["algorithm"]: row for row in rows if row["textbook"]}
    assert (plain["minimax"]["nodes"], plain["minimax"]["leaves"]) == (13, 9)
    assert (plain["alphabeta"]["nodes"], plain["alphabeta"]["leaves"]) == (11, 7)
    assert Fraction(plain["expectimax"]["fraction"]["max"]) == Fraction(3 + 12 + 8, 3)
    assert "astar" not in plain


@pytest.mark.parametrize("question", ["tic_tac_toe --moves 'b2 a1 c3'", "chance_tree --depth 2"])
def test_counting_the_whole_tree_agrees_with_walking_it(cli, monkeypatch, question):
    def rows():
        found = cli(f"explain {question} --compare --time 100 --json").json["algorithms"]
        return [(row["algorithm"], row["nodes"], row["leaves"], row["value"]) for row in found]

    walked = rows()
    monkeypatch.setattr("gdl.explaining.comparing._MOST_WALKED", 0)
    assert rows() == walked


def test_compare_leaves_out_what_does_not_fit(cli):
    names = {
        row["algorithm"] for row in cli("explain coin_row --compare --json").json["algorithms"]
    }
    assert names == {"maxn", "paranoid", "expectiminimax", "expectimax", "mcts"}
    rows = cli("explain romania --compare --json").json["algorithms"]
    costs = {row["algorithm"]: row["cost"] for row in rows}
    assert (len(costs), costs["astar"], costs["ucs"], costs["greedy"]) == (7, 418, 418, 450)


@pytest.mark.parametrize(
    "arguments",
    [
        "tic_tac_toe --algorithm mcts",
        "tic_tac_toe --algorithm retrograde",
        "coin_row --algorithm alphabeta",
        "romania --depth 2",
        "nim --engine native",
        "nim --compare --as svg",
        "nim -o tree.txt",
    ],
)
def test_wrong_usage(cli, arguments):
    assert cli(f"explain {arguments}").status == 2
