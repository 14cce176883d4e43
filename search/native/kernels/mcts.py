"""Monte Carlo tree search that proves what it can, as in `textbook.mcts`."""

from __future__ import annotations

import ctypes
import math

from gdl.interpreter.abi import AMOUNT, FAULT, MOVES, SEED, STATE, TOTALS
from gdl.interpreter.machine import CHANCE, NOBODY
from gdl.search.native.depth_layouts import MctsNode, MctsTask
from gdl.search.native.kernels.intrinsics import (
    address_of,
    bit_length,
    call,
    doubles_at,
    inline,
    mix,
    scale_down,
    viewer,
    words_at,
)
from gdl.search.native.kernels.table import copy_words
from gdl.search.native.layouts import DONE, WORD

task_at, node_at = viewer(MctsTask), viewer(MctsNode)
NODE_BYTES = ctypes.sizeof(MctsNode)
_RIPE = 3  # visits before a node gets children: most leaves never repay their memory
_FINE = 1 << 52


def search(address: int) -> int:
    """Simulate until enough have been run, the budget is spent, or the root is proven."""
    task = task_at(address)
    root = node_at(task.root)
    while task.wanted > 0 and task.budget > 0 and root.plies < 0:
        node = root
        while node.count and node.plies < 0:
            node = node_at(_draw(task, node) if node.turn == CHANCE else _select(task, node))
            task.budget -= 1
        task.at, task.in_playout = address_of(node), 0
        ripe = node.parent == 0 or (node.visits >= _RIPE and task.free < task.limit)
        newly_proven = False
        if node.plies < 0 and ripe:
            if not _expand(task, node):
                return FAULT
            newly_proven = _prove(task, node)
        if node.plies >= 0:
            copy_words(task.values, address_of(node) + NODE_BYTES, task.players)
        elif not _play_out(task, node):
            return FAULT
        _back_up(task, node, newly_proven)
        task.wanted -= 1
        task.budget -= 1
    return DONE


@inline
def _values(node: MctsNode) -> list[float]:
    return doubles_at(address_of(node) + NODE_BYTES)


@inline
def _state(task: MctsTask, node: MctsNode) -> int:
    return address_of(node) + NODE_BYTES + WORD * task.players


@inline
def _random(task: MctsTask, size: int) -> int:
    task.seed += 1
    number: int = scale_down(mix(mix(task.seed)), size)
    return number


@inline
def _draw(task: MctsTask, node: MctsNode) -> int:
    left, child = _random(task, _FINE) / _FINE, node.children
    for _ in range(node.count - 1):
        left -= node_at(child).probability
        if left < 0:
            break
        child += task.node_bytes
    return child


@inline
def _select(task: MctsTask, node: MctsNode) -> int:
    """UCB1 among the moves that are not proven, from a random start so that ties are fair."""
    bits = bit_length(node.visits)
    logarithm = math.log(2) * (bits - 2 + node.visits / (1 << (bits - 1)))  # within 0.06
    spread = task.most - task.least if task.most > task.least else 1.0
    reach = task.exploration * spread * math.sqrt(logarithm)
    best, most, index = 0, -math.inf, _random(task, node.count)
    for _ in range(node.count):
        index = index + 1 if index + 1 < node.count else 0
        child = node_at(node.children + index * task.node_bytes)
        if child.plies < 0:
            if child.visits == 0:
                return address_of(child)
            bound = (_values(child)[node.turn] + reach * math.sqrt(child.visits)) / child.visits
            if bound > most:
                best, most = address_of(child), bound
    return best


@inline
def _expand(task: MctsTask, node: MctsNode) -> bool:
    count = call(task.expand, _state(task, node), task.records)
    if count <= 0:
        return False
    node.children, node.count, node.unproven = task.free, count, count
    task.free += count * task.node_bytes
    task.budget -= count
    for index in range(count):
        record = task.records + index * task.record_bytes
        child = node_at(node.children + index * task.node_bytes)
        child.parent, child.probability = address_of(node), doubles_at(record)[AMOUNT]
        child.count = child.visits = child.sure = 0
        copy_words(_state(task, child), record + WORD * STATE, task.words)
        child.turn = call(task.turn, _state(task, child), task.values)
        if child.turn == FAULT:
            return False
        over = child.turn == NOBODY
        child.plies = 0 if over else -1
        for player in range(task.players):
            _values(child)[player] = doubles_at(task.values)[player] if over else 0.0
        if over:
            _note_proof(task, node, child)
    return True


@inline
def _note_proof(task: MctsTask, node: MctsNode, child: MctsNode) -> None:
    """Keep the best proven child, as `Simulator.preference` ranks them, and the first of equals."""
    node.unproven -= 1
    if node.turn == CHANCE:
        return
    better = node.sure == 0
    if not better:
        sure = node_at(node.sure)
        new, old = _values(child)[node.turn], _values(sure)[node.turn]
        margin = 1e-12 * (1.0 + abs(old))
        alike = task.wins_are_alike * (old > 0 or task.players <= 2)
        sooner = old * (sure.plies - child.plies) * alike
        first = sooner > 0 or (sooner == 0 and address_of(child) < node.sure)
        better = new > old + margin or (new >= old - margin and first)
    if better:
        node.sure = address_of(child)


@inline
def _prove(task: MctsTask, node: MctsNode) -> bool:
    """Prove the node if all its children are proven, or if its player has a proven win."""
    if node.turn != CHANCE:
        if node.sure == 0:
            return False
        sure = node_at(node.sure)
        if node.unproven and _values(sure)[node.turn] < doubles_at(task.wins)[node.turn]:
            return False
        copy_words(address_of(node) + NODE_BYTES, node.sure + NODE_BYTES, task.players)
        node.plies = sure.plies + 1
        return True
    if node.unproven:
        return False
    for player in range(task.players):
        total = 0.0
        for index in range(node.count):
            child = node_at(node.children + index * task.node_bytes)
            total += child.probability * _values(child)[player]
            node.plies = max(node.plies, child.plies + 1)
        _values(node)[player] = total
    return True


@inline
def _play_out(task: MctsTask, node: MctsNode) -> bool:
    block = words_at(task.block)
    task.in_playout, task.playout_seed = 1, block[SEED]
    block[MOVES] = 0
    for player in range(task.players):
        block[TOTALS + 2 * player] = 0
    if call(task.playout, _state(task, node), task.block) == FAULT:
        return False
    task.budget -= block[MOVES]
    for player in range(task.players):
        words_at(task.values)[player] = block[TOTALS + 2 * player]
    return True


@inline
def _back_up(task: MctsTask, node: MctsNode, newly_proven: bool) -> None:
    values = doubles_at(task.values)
    for player in range(task.players):
        task.least, task.most = min(task.least, values[player]), max(task.most, values[player])
    while True:
        node.visits += 1
        for player in range(task.players if node.plies < 0 else 0):
            _values(node)[player] += values[player]
        if node.parent == 0:
            return
        tried, node = node, node_at(node.parent)
        if newly_proven:
            _note_proof(task, node, tried)
            newly_proven = _prove(task, node)
        if node.sure:  # nobody would choose a move that is likely to do worse than this one
            mean = _values(tried)[node.turn] / (tried.visits if tried.plies < 0 else 1)
            if _values(node_at(node.sure))[node.turn] > mean:
                copy_words(task.values, node.sure + NODE_BYTES, task.players)


ENTRIES = (search,)
