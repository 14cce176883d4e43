"""Random graphs as puzzles, and plain Dijkstra to hold the searches to."""

import heapq
import math
import random
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import gdl

WAYS = 3  # out of each node, at most
ISLAND = 12  # nodes; one game holds many separate graphs, so that it is compiled once
COSTS = {
    "whole": [0, 0, 1, 2, 3, 5, 9, 20],
    "tenths": [Fraction(n, 10) for n in (0, 1, 2, 3, 7, 11)],
    "even": [2],
}


def dijkstra(edges, goals, start):
    queue, done = [(0, start)], set()
    while queue:
        cost, node = heapq.heappop(queue)
        if node in goals:
            return cost
        if node not in done:
            done.add(node)
            for target, step in edges[node]:
                heapq.heappush(queue, (cost + step, target))
    return math.inf


@dataclass
class Maze:
    game: gdl.Game
    edges: dict
    goals: set
    least: dict
    guesses: dict

    def at(self, node):
        return self.game.position(f"at: {node}")

    def walk(self, node, line):
        """Where a line ends, and what it costs."""
        total = 0
        for label in line:
            node, cost = self.edges[node][int(label) - 1]
            total += cost
        return node, total


@cache
def maze(kind, islands=25):
    """With loops, parallel edges and dead ends. `patchy` is admissible but far from consistent."""
    dice, nodes = random.Random(kind), range(1, islands * ISLAND + 1)
    edges = {}
    for node in nodes:
        first = (node - 1) // ISLAND * ISLAND + 1
        edges[node] = [
            (first + dice.randrange(ISLAND), dice.choice(COSTS[kind]))
            for _ in range(dice.choice([0, 2, 2, WAYS, WAYS, WAYS, WAYS]))
        ]
    goals = {node for node in nodes if dice.random() < 0.1}
    least = {node: dijkstra(edges, goals, node) for node in nodes}
    finite = {node: 30 if cost == math.inf else cost for node, cost in least.items()}
    guesses = {
        "patchy": {n: dice.choice([finite[n], finite[n], 0, -3]) for n in nodes},
        "half": {n: 99 if least[n] == math.inf else Fraction(least[n], 2) for n in nodes},
        "wild": {n: finite[n] + dice.choice([0, 0, 0, 4]) for n in nodes},
    }

    def row(values):
        return f"[{', '.join(f'{float(v):g}' for v in values)}]"

    def table(part):
        padded = ((edges[n] + [(1, COSTS[kind][-1])] * WAYS)[:WAYS] for n in nodes)
        return f"[{', '.join(row(edge[part] for edge in out) for out in padded)}]"

    text = f"""
    data:
      ways: {row(len(edges[n]) for n in nodes)}
      target: {table(0)}
      price: {table(1)}
      ends: {row(n in goals for n in nodes)}
      guess: [{", ".join(row(values.values()) for values in guesses.values())}]
    state: {{at: 1..{len(nodes)}}}
    actions:
      go:
        for: way in 1..{WAYS} if way <= ways[at]
        cost: price[at][way]
        do: at = target[at][way]
        label: "{{way}}"
    goal: ends[at] == 1
    heuristics:
      patchy: guess[1][at]
      half: guess[2][at]
      wild: guess[3][at]
    """
    return Maze(gdl.loads(text), edges, goals, least, guesses)
