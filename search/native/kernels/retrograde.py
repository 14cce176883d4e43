"""Values, distances and best moves for a graph of states, with chance or without.

With chance, each player's hope comes down from above, so the value always lies between the two and
the gap is a true bound on the error. Sweeps alone can stick, since hopes around a cycle hold each
other up. `_narrow` takes away what no end supports, and the two together have one fixed point.
"""

from __future__ import annotations

from gdl.interpreter.machine import CHANCE, NOBODY
from gdl.search.native.graph_layouts import HALF, NEVER, GraphTask
from gdl.search.native.kernels.intrinsics import (
    call,
    doubles_at,
    halves_at,
    inline,
    viewer,
    words_at,
)
from gdl.search.native.layouts import DONE, PAUSED, WORD
from gdl.search.native.retrograde_layouts import END, SLOW, STALLED, RetrogradeTask

task_at, graph_at = viewer(RetrogradeTask), viewer(GraphTask)
_HUGE = 1e308
_ROUNDING = 2.0**-53
_CLOSE = 2e-14  # what a component should add to the gap, as a share of its scale
_CLOSE_ENOUGH = 1e-12  # and what it may add, if rounding allows no better
_PATIENCE = 1024
_OPEN = -2  # the part of a state until its component is known
_SETTLED = -1  # in `waiting`


def begin(address: int) -> int:
    """Value the ends, and put all other states in one component."""
    task = task_at(address)
    graph, hopes = graph_at(task.graph), doubles_at(task.hopes)
    for state in range(graph.size):
        part, first, second = END, task.frontier, -task.frontier
        if state < graph.expanded and halves_at(graph.turns)[state] == NOBODY:
            call(graph.turn, graph.states + WORD * graph.words * state, graph.utilities)
            first = doubles_at(graph.utilities)[0]
            second = -first
            task.ends += 1
        elif state < graph.expanded:
            part, first, second = 0, _HUGE, _HUGE
            halves_at(task.order)[task.count] = state
            task.count += 1
        halves_at(task.parts)[state], hopes[2 * state], hopes[2 * state + 1] = part, first, second
    return DONE


def work_back(address: int) -> int:
    """The values of a game without chance: what one player can force, or else 0."""
    task = task_at(address)
    hopes = doubles_at(task.hopes)
    task.end = task.count
    for player in range(2):
        _narrow(task, player)
    for place in range(task.count):
        state = halves_at(task.order)[place]
        value = max(hopes[2 * state], 0.0) - max(hopes[2 * state + 1], 0.0)
        hopes[2 * state], hopes[2 * state + 1] = value, -value
    return DONE


@inline
def _narrow(task: RetrogradeTask, player: int) -> bool:
    """Lower each hope above 0 to what the player could force, if chance were a friend.

    That is the best way out of the component, through states whose hopes are no lower. This is
    retrograde analysis, with the best ways out taken first. Tells whether anything changed.
    """
    graph, hopes = graph_at(task.graph), doubles_at(task.hopes + WORD * player)
    starts, back = words_at(graph.starts), words_at(graph.back_starts)
    parts, waiting = halves_at(task.parts), halves_at(task.waiting)
    changed = False
    for place in range(task.at, task.end):
        state = halves_at(task.order)[place]
        inside, best, worst = 0, 0.0, hopes[2 * state]
        for edge in range(starts[state], starts[state + 1]):
            child = halves_at(graph.targets)[edge]
            if parts[child] == task.at:
                inside += 1
            else:
                best, worst = max(best, hopes[2 * child]), min(worst, hopes[2 * child])
        if halves_at(graph.turns)[state] == 1 - player:
            changed |= worst < hopes[2 * state]
            waiting[state], hopes[2 * state], best = inside, worst, 0.0 if inside else worst
        else:
            waiting[state] = 1
        _push(task, state, min(best, hopes[2 * state]))
    while task.heap_size:
        level, child = doubles_at(task.keys)[0], halves_at(task.heap)[0]
        _pop(task)
        if waiting[child] == _SETTLED:
            continue
        changed |= level < hopes[2 * child]
        waiting[child], hopes[2 * child] = _SETTLED, level
        for edge in range(back[child], back[child + 1]):
            state = halves_at(graph.sources)[edge]
            if parts[state] == task.at and waiting[state] > 0:
                waiting[state] -= 1
                if waiting[state] == 0:
                    _push(task, state, min(level, hopes[2 * state]))
    for place in range(task.at, task.end):
        state = halves_at(task.order)[place]
        if waiting[state] != _SETTLED and hopes[2 * state] > 0:
            hopes[2 * state], changed = 0.0, True
    return changed


@inline
def _push(task: RetrogradeTask, state: int, key: float) -> None:
    if key > 0:
        heap, keys, at = halves_at(task.heap), doubles_at(task.keys), task.heap_size
        task.heap_size += 1
        while at and keys[(at - 1) >> 1] < key:
            heap[at], keys[at] = heap[(at - 1) >> 1], keys[(at - 1) >> 1]
            at = (at - 1) >> 1
        heap[at], keys[at] = state, key


@inline
def _pop(task: RetrogradeTask) -> None:
    task.heap_size -= 1
    heap, keys, last, at = halves_at(task.heap), doubles_at(task.keys), task.heap_size, 0
    while 2 * at + 1 < last:
        below = 2 * at + 1
        below += below + 1 < last and keys[below + 1] > keys[below]
        if keys[below] <= keys[last]:
            break
        heap[at], keys[at] = heap[below], keys[below]
        at = below
    heap[at], keys[at] = heap[last], keys[last]


def split(address: int) -> int:
    """Find the strongly connected components (Tarjan). Within each, children tend to come first."""
    task = task_at(address)
    graph, parts, order = graph_at(task.graph), halves_at(task.parts), halves_at(task.order)
    starts, room = words_at(graph.starts), HALF * graph.size
    visits, lows, tried = halves_at(task.waiting), halves_at(task.keys), halves_at(task.keys + room)
    path, finished = halves_at(task.heap), halves_at(task.heap + room)
    for place in range(task.count):
        parts[order[place]], visits[order[place]] = _OPEN, 0
    clock = placed = held = 0
    for root in range(graph.expanded):
        depth, path[0] = 1 if parts[root] == _OPEN else 0, root
        while depth:
            state = path[depth - 1]
            if visits[state] == 0:
                clock += 1
                visits[state], lows[state], tried[state] = clock, clock, 0
            if starts[state] + tried[state] < starts[state + 1]:
                child = halves_at(graph.targets)[starts[state] + tried[state]]
                if parts[child] == _OPEN and visits[child] == 0:
                    path[depth] = child
                    depth += 1
                    continue
                if parts[child] == _OPEN:
                    lows[state] = min(lows[state], lows[child])
                tried[state] += 1
                continue
            finished[held] = state
            depth, held = depth - 1, held + 1
            if lows[state] == visits[state]:
                first = held
                while first and visits[finished[first - 1]] >= visits[state]:
                    first -= 1
                for index in range(first, held):
                    order[placed + index - first], parts[finished[index]] = finished[index], placed
                placed, held = placed + held - first, first
    return DONE


def iterate(address: int) -> int:
    """Value iteration, a component at a time."""
    task = task_at(address)
    while task.at < task.count:
        if task.budget <= 0:
            return PAUSED
        if task.end == task.at:
            _enter(task)
        if task.sweeps >= task.patience:
            return SLOW
        before = task.gap
        changed = _sweep(task)
        task.sweeps, task.budget = task.sweeps + 1, task.budget - task.edges
        if task.gap <= task.inherited + _CLOSE * task.scale:
            task.at = task.end
        elif not changed or (task.gap > 0.9 * before and task.sweeps >= task.narrow_at):
            narrowed = False
            for player in range(2):
                narrowed |= _narrow(task, player)
            task.narrow_wait = 1 if narrowed else 2 * task.narrow_wait
            task.narrow_at = task.sweeps + task.narrow_wait
            if not changed and not narrowed:
                if task.gap > task.inherited + _CLOSE_ENOUGH * task.scale:
                    return STALLED
                task.at = task.end
    return DONE


@inline
def _enter(task: RetrogradeTask) -> None:
    """Measure the component. Each player hopes for the best way out of it, or for 0."""
    graph, hopes = graph_at(task.graph), doubles_at(task.hopes)
    starts, parts, order = words_at(graph.starts), halves_at(task.parts), halves_at(task.order)
    first = second = task.inherited = 0.0
    task.edges = task.sweeps = task.narrow_at = 0
    task.gap, task.patience, task.narrow_wait = _HUGE, _PATIENCE, 1
    while task.end < task.count and parts[order[task.end]] == task.at:
        state = order[task.end]
        task.end, task.edges = task.end + 1, task.edges + starts[state + 1] - starts[state]
        for edge in range(starts[state], starts[state + 1]):
            child = halves_at(graph.targets)[edge]
            if parts[child] != task.at:
                first, second = max(first, hopes[2 * child]), max(second, hopes[2 * child + 1])
                task.inherited = max(task.inherited, hopes[2 * child] + hopes[2 * child + 1])
    task.scale = max(first, second)
    for place in range(task.at, task.end):
        hopes[2 * order[place]], hopes[2 * order[place] + 1] = first, second


@inline
def _sweep(task: RetrogradeTask) -> bool:
    """Back up both hopes of each state, rounding upwards. Tells whether anything changed."""
    graph, hopes = graph_at(task.graph), doubles_at(task.hopes)
    starts, targets = words_at(graph.starts), halves_at(graph.targets)
    chances, turns = doubles_at(graph.amounts), halves_at(graph.turns)
    order, changed, gap = halves_at(task.order), False, 0.0
    for place in range(task.at, task.end):
        state = order[place]
        start, end, turn = starts[state], starts[state + 1], turns[state]
        if turn == CHANCE:
            first = second = size = 0.0
            for edge in range(start, end):
                one, other = hopes[2 * targets[edge]], hopes[2 * targets[edge] + 1]
                first, second = first + chances[edge] * one, second + chances[edge] * other
                size += chances[edge] * max(one, other)
            slack = (end - start + 4) * _ROUNDING * size
            first, second = first + slack, second + slack
        else:
            own, others = -_HUGE, _HUGE
            for edge in range(start, end):
                own = max(own, hopes[2 * targets[edge] + turn])
                others = min(others, hopes[2 * targets[edge] + 1 - turn])
            first, second = (others, own) if turn else (own, others)
        changed |= (first < hopes[2 * state]) | (second < hopes[2 * state + 1])
        first, second = min(first, hopes[2 * state]), min(second, hopes[2 * state + 1])
        hopes[2 * state], hopes[2 * state + 1] = first, second
        gap = max(gap, first + second)
    task.gap = gap
    return changed


def choose(address: int) -> int:
    """Measure distances along the moves that keep the value, and pick the first that shortens it.

    A player who is losing takes the longest way. Everybody else, and chance, takes the shortest.
    """
    task = task_at(address)
    graph, hopes = graph_at(task.graph), doubles_at(task.hopes)
    starts, back = words_at(graph.starts), words_at(graph.back_starts)
    targets, turns = halves_at(graph.targets), halves_at(graph.turns)
    distances, waiting = halves_at(task.distances), halves_at(task.waiting)
    queue, head, tail = halves_at(task.heap), 0, 0
    for state in range(graph.size):
        distances[state], halves_at(task.choices)[state], waiting[state] = NEVER, NEVER, 1
        if state >= graph.expanded or turns[state] == NOBODY:
            distances[state], queue[tail] = 0, state
            tail += 1
        elif turns[state] != CHANCE and not task.alone and hopes[2 * state + turns[state]] < 0:
            waiting[state] = 0
            for edge in range(starts[state], starts[state + 1]):
                waiting[state] += _keeps_value(task, turns[state], state, targets[edge])
    while head < tail:
        child = queue[head]
        head += 1
        for edge in range(back[child], back[child + 1]):
            state = halves_at(graph.sources)[edge]
            if waiting[state] > 0 and _keeps_value(task, turns[state], state, child):
                waiting[state] -= 1
                if waiting[state] == 0:
                    distances[state], queue[tail] = distances[child] + 1, state
                    tail += 1
    for state in range(graph.expanded):
        wanted = max(distances[state] - 1, NEVER)
        for edge in range(starts[state], starts[state + 1] if turns[state] >= 0 else 0):
            child = targets[edge]
            if distances[child] == wanted and _keeps_value(task, turns[state], state, child):
                halves_at(task.choices)[state] = edge - starts[state]
                break
    return DONE


@inline
def _keeps_value(task: RetrogradeTask, turn: int, state: int, child: int) -> bool:
    """Whether a move is a best one, as far as the bounds can tell."""
    hopes = doubles_at(task.hopes)
    return turn == CHANCE or hopes[2 * child + turn] >= -hopes[2 * state + 1 - turn]


ENTRIES = (begin, work_back, split, iterate, choose)
