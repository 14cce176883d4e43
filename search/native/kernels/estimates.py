"""Costs and heuristics, in the units of a puzzle's kernels."""

from __future__ import annotations

import math

import numpy as np

from gdl.interpreter.abi import FAULT
from gdl.search.native.graph_layouts import GraphTask
from gdl.search.native.kernels.graph import number_in, slot_for, tag_of
from gdl.search.native.kernels.intrinsics import call, doubles_at, inline, viewer, words_at
from gdl.search.native.puzzle_layouts import CostTask, PuzzleTask

graph_at, costs_at = viewer(GraphTask), viewer(CostTask)
FAULTY = -math.inf  # the estimate where the rules go wrong
_ROUNDING = 1e-14
_DOUBT = 1e-9


@inline
def in_units(amount: float, scale: float) -> float:
    """An amount times the scale. One that is whole but for rounding comes out whole."""
    if scale == 1:
        return amount
    units = amount * scale
    whole: float = np.rint(units)
    return whole if abs(units - whole) <= _ROUNDING * abs(units) else units


@inline
def estimate(task: PuzzleTask, state: int) -> float:
    """The heuristic in a state, or 0 if there is none."""
    if task.heuristic:
        if call(task.heuristic, state, task.utilities) == FAULT:
            return FAULTY
        return in_units(doubles_at(task.utilities)[0], task.scale)
    most = 0.0
    for index in range(task.table_count):
        table = costs_at(words_at(task.tables)[index])
        graph = graph_at(table.graph)
        number = number_in(graph, slot_for(graph, state, tag_of(state, task.words)))
        most = max(most, doubles_at(table.costs)[number] if number >= 0 else table.unknown)
    return most


@inline
def sight_goal(task: PuzzleTask, parent_f: float, g: float, h: float) -> None:
    """Note if a goal shows that the heuristic is too high, there or in the state before."""
    if task.heuristic and (h > _DOUBT or parent_f > g + _DOUBT * (g + 1)):
        task.overestimates = 1
