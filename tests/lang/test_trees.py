from fractions import Fraction

from gdl.interpreter.machine import CHANCE
from gdl.lang import parse_game
from tests.lang.helpers import machine_of


def play(machine, labels):
    state = machine.initial
    for label in labels.split():
        [move] = [move for move in machine.moves(state) if move.label == label]
        state = machine.result(state, move)
    return state


def test_turns_labels_chance_and_utilities():
    machine = machine_of("""
players: [a, b, c]
tree:
  player: b
  moves:
    left:
      chance: [{p: 1/4, then: [{utility: [1, 2, 0.5]}]}, {p: 0.75, then: {utility: [0, 0, 9]}}]
    right: {player: b, moves: {on: [{utility: [3, 2, 1]}]}}
""")
    turns = [
        machine.turn(play(machine, line)) for line in ("", "left", "left 1", "right", "right on")
    ]
    assert turns == [1, CHANCE, 2, 1, 2]
    assert [p * 4 for _, p in machine.outcomes(play(machine, "left"))] == [1, 3]
    assert machine.utilities(play(machine, "left 1 1")) == (1, 2, Fraction(1, 2))
    assert machine.traits.bounds == ((0, 3), (0, 2), (Fraction(1, 2), 9))


def test_a_leaf_is_the_first_players_utility():
    assert (two := machine_of("tree: [3, -1/2]")).utilities(play(two, "2")) == (-0.5, 0.5)
    assert (one := machine_of("players: 1\ntree: 7")).utilities(one.initial) == (7,)


def test_a_wide_tree_and_a_deep_one():
    wide = [list(range(100 * row, 100 * row + 100)) for row in range(1000)]
    assert parse_game(f"tree: {wide}").rules.utility.values[0].type.hi == 99_999
    deep = machine_of(f"tree: {'[' * 900}5{']' * 900}")
    assert deep.utilities(play(deep, "1 " * 900)) == (5, -5)
