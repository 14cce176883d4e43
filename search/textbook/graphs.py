"""A game as a graph of numbered states, and the two things that solvers ask of its shape."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from gdl.interpreter.machine import CHANCE, Exact


class Vertex(NamedTuple):
    """A state that is not an end."""

    turn: int
    children: Sequence[int]
    chances: Sequence[Fraction] = ()


Graph: TypeAlias = Mapping[int, Vertex]
"""A child that is not a key is an end, whose value is given."""

Values: TypeAlias = dict[int, Exact]
"""For the first player."""

Tick: TypeAlias = Callable[[], None]

SIGNS = (1, -1)
"""What the first player's value is multiplied by, to give each player's own."""


def parents_in(graph: Graph) -> dict[int, list[int]]:
    """The moves turned round."""
    parents = defaultdict(list)
    for state, vertex in graph.items():
        for child in vertex.children:
            parents[child].append(state)
    return parents


def keeping_value(graph: Graph, values: Values) -> Graph:
    """The graph without the players' moves that change the value."""
    return {
        state: vertex
        if vertex.turn == CHANCE
        else Vertex(vertex.turn, [c for c in vertex.children if values[c] == values[state]])
        for state, vertex in graph.items()
    }


def distances_in(graph: Graph, delays: Callable[[int], bool]) -> dict[int, int]:
    """Moves to an end: the most where the mover `delays`, and elsewhere the fewest.

    A state is left out if play from it need never end.
    """
    parents = parents_in(graph)
    waiting = {s: len(vertex.children) if delays(s) else 1 for s, vertex in graph.items()}
    distances = {state: 0 for state in parents if state not in graph}
    queue = deque(distances)
    while queue:
        child = queue.popleft()
        for state in parents[child]:
            waiting[state] -= 1
            if waiting[state] == 0:
                distances[state] = distances[child] + 1
                queue.append(state)
    return distances


def components_of(graph: Graph) -> Iterator[list[int]]:
    """The strongly connected components, each after all that it leads to (Kosaraju)."""
    parents = parents_in(graph)
    finished: list[int] = []
    seen: set[int] = set()
    stack = [(-1, iter(graph))]
    while stack:
        state = next((parent for parent in stack[-1][1] if parent not in seen), None)
        if state is None:
            finished.append(stack.pop()[0])
        else:
            seen.add(state)
            stack.append((state, iter(parents[state])))
    for root in reversed(finished):
        if root in seen:
            seen.remove(root)
            component = [root]
            for state in component:
                fresh = [child for child in dict.fromkeys(graph[state].children) if child in seen]
                seen.difference_update(fresh)
                component += fresh
            yield component[::-1]
