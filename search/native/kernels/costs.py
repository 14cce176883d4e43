"""The least cost from every state of a graph to a goal, and a heuristic's value in each."""

from __future__ import annotations

import math

from gdl.interpreter.abi import FAULT
from gdl.interpreter.machine import NOBODY
from gdl.search.native.kernels.estimates import FAULTY, costs_at, estimate, graph_at, in_units
from gdl.search.native.kernels.graph import turn_edges
from gdl.search.native.kernels.heap import pop, push, waiting_at
from gdl.search.native.kernels.intrinsics import call, doubles_at, halves_at, viewer, words_at
from gdl.search.native.layouts import DONE, PAUSED, WORD
from gdl.search.native.puzzle_layouts import PuzzleTask

puzzle_at = viewer(PuzzleTask)


def begin(address: int) -> int:
    """Turn the edges round, with their costs, and queue the states whose costs are given."""
    task = costs_at(address)
    graph = graph_at(task.graph)
    turn_edges(graph, task.back_starts, task.sources, task.amounts)
    amounts, costs = doubles_at(task.amounts), doubles_at(task.costs)
    for edge in range(graph.edges):
        amounts[edge] = in_units(amounts[edge], task.scale)
    for number in range(graph.size):
        if number < graph.expanded:
            costs[number] = 0.0 if halves_at(graph.turns)[number] == NOBODY else math.inf
        else:
            turn = call(graph.turn, graph.states + WORD * graph.words * number, graph.utilities)
            costs[number] = 0.0 if turn == NOBODY else task.unknown
        if costs[number] < math.inf:
            push(task, costs[number], 0.0, number)
    return DONE


def settle(address: int) -> int:
    """Take up to `budget` states from the queue, cheapest first."""
    task = costs_at(address)
    back, costs = words_at(task.back_starts), doubles_at(task.costs)
    for _ in range(task.budget):
        if task.heap_size == 0:
            return DONE
        cost, number = waiting_at(task.heap).f, waiting_at(task.heap).order
        pop(task)
        if cost == costs[number]:
            for edge in range(back[number], back[number + 1]):
                source = halves_at(task.sources)[edge]
                through = cost + doubles_at(task.amounts)[edge]
                if through < costs[source]:
                    costs[source] = through
                    push(task, through, 0.0, source)
    return PAUSED


def tabulate(address: int) -> int:
    """Write the heuristic of each of `states` in `amounts`, from `expanded` up to `until`."""
    task = puzzle_at(address)
    while task.expanded < task.until:
        h = estimate(task, task.states + WORD * task.words * task.expanded)
        if h == FAULTY:
            return FAULT
        doubles_at(task.amounts)[task.expanded] = h
        task.expanded += 1
    return DONE


ENTRIES = (begin, settle, tabulate)
