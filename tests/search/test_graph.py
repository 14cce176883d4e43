import pytest

import gdl
from gdl.interpreter.abi import FAULT
from gdl.interpreter.machine import CHANCE
from gdl.search import Fault
from gdl.search.native.graph import StateGraph
from gdl.search.native.graph_layouts import NEVER

OVERFLOW = """
players: 1
state: {n: 0..3}
actions:
  one: {do: n += 1}
  two: {do: n += 2}
terminal: n == 3
utility: {each: 0}
"""


def graph_of(game, **options):
    graph = StateGraph(game.machine, **options)
    graph.add(game.machine.initial)
    graph.explore()
    return graph


def breadth_first(machine):
    numbers, states, edges = {machine.initial: 0}, [machine.initial], []
    for state in states:
        children = [machine.result(state, move) for move in machine.moves(state)]
        for child in children:
            if numbers.setdefault(child, len(states)) == len(states):
                states.append(child)
        edges.append([numbers[child] for child in children])
    return states, edges


@pytest.mark.parametrize(
    ("name", "params"), [("pig", {"target": 5}), ("kalah", {"pits": 2}), ("romania", {})]
)
def test_the_graph_is_that_of_a_plain_search(name, params):
    game = gdl.load(name, **params)
    machine, graph = game.machine, graph_of(game, amounts=True)
    states, edges = breadth_first(machine)
    assert graph.complete
    assert [graph.state(number) for number in range(len(graph))] == states
    for number, state in enumerate(states):
        assert graph.number(state) == number
        assert graph.successors(number) == edges[number]
        assert graph.turns[number] == machine.turn(state)
        if machine.turn(state) == CHANCE:
            assert graph.amounts(number) == [float(p) for _, p in machine.outcomes(state)]
    moves, state = graph.line_to(len(graph) - 1)
    assert game.play([move.label for move in moves]).values == state == states[-1]


def test_published_counts():
    assert len(graph_of(gdl.load("eight_puzzle"))) == 181_440
    assert len(graph_of(gdl.load("connect_four", cols=4, rows=4))) == 161_029


def test_images_share_a_number():
    game = gdl.load("connect_four", cols=3, rows=3, k=3)
    states, _ = breadth_first(game.machine)
    orbits = {frozenset([state, game.reference.image(state, "mirror_cols")]) for state in states}
    graph = graph_of(game, symmetric=True)
    assert len(graph) == len(orbits) < len(states)
    assert graph.number(game.play("1").values) == graph.number(game.play("3").values)
    assert graph.number(graph.line_to(len(graph) - 1)[1]) == len(graph) - 1


def test_limits_are_exact_and_leave_a_sound_graph():
    game = gdl.load("tic_tac_toe")
    assert graph_of(game, most_states=5478, edges=True).complete
    short = graph_of(game, most_states=5477, edges=True)
    assert (len(short), short.complete) == (5477, False)
    small = graph_of(game, memory=100_000, edges=True)
    assert 500 < len(small) < 1100 and not small.complete
    assert small.nearest_ends().missing == 0


def test_exploring_goes_on_after_an_interruption():
    def interrupt():
        raise KeyboardInterrupt

    graph = StateGraph(gdl.load("tic_tac_toe").machine)
    graph.add(graph.machine.initial)
    with pytest.raises(KeyboardInterrupt):
        graph.explore(interrupt)
    assert 1 < len(graph) < 5478
    assert graph.explore() and len(graph) == 5478


def test_distances():
    graph = graph_of(gdl.load("tic_tac_toe"), edges=True)
    assert (graph.nearest_ends().of[0], graph.longest_lines().of[0]) == (5, 9)
    roads = graph_of(gdl.load("romania"), edges=True)
    assert (roads.nearest_ends().of[0], roads.longest_lines().of[0]) == (3, NEVER)


def test_a_rule_error_is_raised_or_marked():
    with pytest.raises(Fault) as raised:
        graph_of(gdl.loads(OVERFLOW))
    assert [move.label for move in raised.value.path] == ["two"]
    graph = graph_of(gdl.loads(OVERFLOW), tolerant=True)
    assert graph.turns[2] == FAULT and list(graph.faulty()) == [2]
