"""A native playout draws each move with the right probability, though it never lists them."""

from collections import Counter

import pytest

import gdl
from gdl.interpreter.machine import CHANCE
from gdl.interpreter.native import CompiledGame, Optimisations
from tests.interpreter.lockstep import one_random_move

DRAWS = 2500


@pytest.mark.parametrize(
    ("name", "moves", "optimisations"),
    [
        ("breakthrough", "a2a3 b7b6", None),  # a batch for each direction
        ("breakthrough", "a2a3 b7b6", Optimisations.none()),
        ("hex", "f6", None),  # a mask of two words
        ("kalah", "3", None),  # a filtered span
        ("go", "a2 e5 b1", None),  # `ensure` refuses a1
        ("backgammon", "31 8/5 6/5", None),  # unequal weights
    ],
)
def test_moves_are_drawn_fairly(name, moves, optimisations):
    machine = gdl.load(name).machine
    state = machine.initial
    for label in moves.split():
        state = machine.result(state, next(m for m in machine.moves(state) if m.label == label))
    legal = machine.moves(state)
    chances = (
        machine.outcomes(state)
        if machine.turn(state) == CHANCE
        else [(m, 1 / len(legal)) for m in legal]
    )
    expected = {machine.result(state, move): float(p) * DRAWS for move, p in chances}
    code = CompiledGame(machine.rules, optimisations)
    drawn = Counter(one_random_move(code, state, seed) for seed in range(DRAWS))
    assert set(drawn) == set(expected)
    chi_squared = sum((drawn[child] - mean) ** 2 / mean for child, mean in expected.items())
    freedom = len(expected) - 1
    assert chi_squared < freedom + 4 * (2 * freedom) ** 0.5
