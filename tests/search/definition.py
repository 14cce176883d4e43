"""The plain definition of a game's value, and the checks that hold an answer to it."""

from functools import cache

import pytest

from gdl.interpreter.machine import CHANCE, NOBODY


def definition(machine):
    """A function from a state to the values and the plies of the shortest win."""

    @cache
    def solve(state):
        turn = machine.turn(state)
        if turn == NOBODY:
            return machine.utilities(state), 0
        if turn == CHANCE:
            total = [0] * len(machine.traits.players)
            for move, chance in machine.outcomes(state):
                values = solve(machine.result(state, move))[0]
                total = [
                    before + chance * value for before, value in zip(total, values, strict=True)
                ]
            return tuple(total), 0
        children = [solve(machine.result(state, move)) for move in machine.moves(state)]
        best = max((values for values, _ in children), key=lambda values: values[turn])
        lengths = [plies + 1 for values, plies in children if values == best]
        if best[turn] < max(best):
            return best, max(lengths)
        return best, lengths[0] if is_draw(best) else min(lengths)

    return solve


def endless_value(graph):
    """Iterate from 'all play is endless, so worth 0' to the fixed point."""
    values = [vertex.values[0] if vertex.turn == NOBODY else 0 for vertex in graph.vertices]
    for _ in graph.vertices:
        values = [
            (min if vertex.turn else max)(values[child] for child in vertex.children)
            if vertex.children
            else value
            for vertex, value in zip(graph.vertices, values, strict=True)
        ]
    return values[0]


def is_draw(values):
    return len(values) > 1 and len(set(values)) == 1


def check(machine, state, options, solution, truth):
    """The value, every move's value, and every step of the line are what the definition says."""
    values, plies = truth(state)
    exact = solution.engine == "reference" or not machine.traits.has_chance

    def expected(values):
        return values if exact else pytest.approx(values, rel=1e-9, abs=1e-9)

    assert solution.proven, solution.note
    assert solution.value == expected(values)
    assert solution.exact or not exact
    if options.shortest:
        assert solution.plies == len(solution.line)
        assert solution.plies == plies or is_draw(values)
    if options.all_moves:
        after = {move.label: truth(machine.result(state, move)) for move in machine.moves(state)}
        assert solution.moves == {label: expected(found[0]) for label, found in after.items()}
        for label, (worth, length) in after.items() if options.shortest else ():
            assert solution.move_plies[label] == length + 1 or is_draw(worth)
    for move in solution.line:
        assert move in machine.moves(state)
        state = machine.result(state, move)
        assert truth(state)[0] == values
    assert machine.turn(state) in (NOBODY, CHANCE)


def fitting(traits):
    """The names of the exact algorithms that fit a game."""
    names = ["auto", "expectiminimax"]
    if not traits.has_chance:
        names.append("maxn")
        if traits.zero_sum and len(traits.players) == 2:
            names += ["minimax", "negamax", "alphabeta"]
    return names
