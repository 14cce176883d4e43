"""Strategy iteration: the exact values of a game with chance and cycles.

Value iteration only ever comes near the values. Here the players' choices are fixed, the equations
that are left are solved in fractions, and the choices are improved until none can be.
"""

from __future__ import annotations

from fractions import Fraction

from gdl.interpreter.machine import CHANCE, Exact
from gdl.search.textbook.graphs import (
    SIGNS,
    Graph,
    Tick,
    Values,
    Vertex,
    distances_in,
    keeping_value,
    parents_in,
)

_CONSTANT = -1  # stands among the unknowns of an equation


def strategy_iteration(graph: Graph, values: Values, tick: Tick) -> None:
    """Add the value of each state to `values`, which holds those of the ends."""
    choices = {s: vertex.children[0] for s, vertex in graph.items() if vertex.turn != CHANCE}
    while True:
        _evaluate(_bound_to(graph, choices), values, tick)
        firsts = {state: child for state, child in choices.items() if graph[state].turn == 0}
        # The first player changes strategy only once the second has the best reply to the old one.
        better = _improvements(1, _bound_to(graph, firsts), values)
        if not (better := better or _improvements(0, graph, values)):
            return
        choices |= better


def _bound_to(graph: Graph, choices: dict[int, int]) -> Graph:
    """The graph in which some choices are made, as if by a chance that is certain."""
    return {**graph, **{s: Vertex(CHANCE, [child], [Fraction(1)]) for s, child in choices.items()}}


def _improvements(player: int, graph: Graph, values: Values) -> dict[int, int]:
    """Choices that gain: a move to a better state, or else stalling for ever rather than losing."""
    sign = SIGNS[player]
    own = {state: vertex.children for state, vertex in graph.items() if vertex.turn == player}
    best = {state: max(own[state], key=lambda child: sign * values[child]) for state in own}
    if better := {state: child for state, child in best.items() if values[child] != values[state]}:
        return better
    losing = keeping_value({s: graph[s] for s in graph if sign * values[s] < 0}, values)
    forced_out = distances_in(losing, delays=own.__contains__)
    return {
        state: next(child for child in losing[state].children if child not in forced_out)
        for state in own
        if state in losing and state not in forced_out
    }


def _evaluate(chain: Graph, values: Values, tick: Tick) -> None:
    """Solve the equations of a Markov chain by Gaussian elimination."""
    rows: dict[int, dict[int, Exact]] = {state: {} for state in chain}
    for state, row in rows.items():
        for child, chance in zip(chain[state].children, chain[state].chances, strict=True):
            term, weight = (child, 1) if child in chain else (_CONSTANT, values[child])
            row[term] = row.get(term, 0) + chance * weight
    users = {state: set(parents) for state, parents in parents_in(chain).items()}
    left = set(rows)
    for state, row in rows.items():
        left.remove(state)
        if leaving := 1 - row.pop(state, 0):
            row.update({term: Fraction(weight) / leaving for term, weight in row.items()})
        for user in left & users.pop(state, set()):
            tick()
            share = rows[user].pop(state)
            for term, weight in row.items():
                rows[user][term] = rows[user].get(term, 0) + share * weight
                users.setdefault(term, set()).add(user)
    for state, row in reversed(rows.items()):  # an empty row is play that never ends
        tick()
        values[state] = sum(w if term == _CONSTANT else w * values[term] for term, w in row.items())
