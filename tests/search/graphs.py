"""Games as graphs, with a native form made of callbacks, to test search without a compiler."""

import ctypes
import math
import random
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache

from gdl.interpreter import abi
from gdl.interpreter.machine import CHANCE, NOBODY, Machine, Move, Traits

FUNCTION = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_int64)


class Broken(Exception):
    """Stands for a rule error."""


@dataclass
class Vertex:
    turn: int
    children: list = field(default_factory=list)
    values: tuple = ()  # the utilities, or the estimate
    chances: list = field(default_factory=list)
    hints: list = field(default_factory=list)
    broken: bool = False
    noisy: tuple = ()  # the numbers of the noisy moves


class Graph(Machine):
    """A state is `(number of a vertex,)`, and the moves are labelled from 1."""

    def __init__(self, vertices, *, bits=24, facts=None, denominator=True, twin=None):
        self.vertices, self.initial = vertices, (0,)
        ends = [vertex.values for vertex in vertices if vertex.turn == NOBODY]
        seats = range(len(ends[0]))
        bounds = tuple((min(end[i] for end in ends), max(end[i] for end in ends)) for i in seats)
        multiple = math.lcm(*(Fraction(value).denominator for end in ends for value in end))
        guesses = [vertex.values for vertex in vertices if vertex.turn >= 0 and vertex.values]
        columns = zip(*guesses or [(0,) * len(seats)], strict=True)
        self.traits = Traits(
            players=tuple(f"p{seat + 1}" for seat in seats),
            puzzle=False,
            has_chance=any(vertex.turn == CHANCE for vertex in vertices),
            zero_sum=all(sum(end) == 0 for end in ends),
            bounds=bounds,
            denominator=multiple if denominator else None,
            estimate_bounds=tuple((min(column), max(column)) for column in columns),
            win_or_lose=all(end in ((1, -1), (0, 0), (-1, 1)) for end in ends),
            features=(),
            heuristics=(),
            has_order=any(vertex.hints for vertex in vertices),
            has_noisy=any(vertex.noisy for vertex in vertices),
        )
        self._compiled = Callbacks(self, bits, facts or abi.Facts(), twin)

    def turn(self, state):
        return self.vertices[state[0]].turn

    def moves(self, state):
        vertex = self.vertices[state[0]]
        if vertex.broken:
            raise Broken
        return [Move(str(index + 1), 0, (index,)) for index in range(len(vertex.children))]

    def outcomes(self, state):
        return list(zip(self.moves(state), self.vertices[state[0]].chances, strict=True))

    def result(self, state, move):
        return (self.vertices[state[0]].children[move.bindings[0]],)

    def utilities(self, state):
        return self.vertices[state[0]].values

    def estimate(self, state):
        return self.utilities(state) or (0,) * len(self.traits.players)

    def order(self, state, move):
        hints = self.vertices[state[0]].hints
        return hints[move.bindings[0]] if hints else 0

    def cost(self, state, move):
        return 1

    def heuristic(self, state, index):
        return 0

    def noisy(self, state, move):
        return move.bindings[0] in self.vertices[state[0]].noisy

    def compiled(self):
        return self._compiled


class Callbacks:
    """Half of a vertex's number is in the lowest bits of its state, and half in the highest."""

    def __init__(self, graph, bits, facts, twin):
        self.graph, self.vertices, self.twin = graph, graph.vertices, twin
        self.bits, self.words, self.facts = bits, -(-bits // 64), facts
        self.most_moves = max(len(vertex.children) for vertex in self.vertices)
        self._high = bits - (len(self.vertices) // 4).bit_length()
        self._functions = {}
        self._height = cache(self._height)

    def address(self, function):
        callback = self._functions.setdefault(function, FUNCTION(getattr(self, function)))
        return ctypes.cast(callback, ctypes.c_void_p).value

    def pack(self, state):
        return (state[0] % 4 | state[0] // 4 << self._high).to_bytes(8 * self.words, "little")

    def unpack(self, words):
        number = int.from_bytes(words, "little")
        return (number % 4 + 4 * (number >> self._high),)

    def _read(self, address):
        return self.unpack(ctypes.string_at(address, 8 * self.words))[0]

    def _write(self, address, number):
        ctypes.memmove(address, self.pack((number,)), 8 * self.words)

    def _height(self, number):
        return max((1 + self._height(child) for child in self.vertices[number].children), default=0)

    def _wins_next(self, vertex):
        ends = [self.vertices[child] for child in vertex.children]
        return any(end.turn == NOBODY and end.values[vertex.turn] == 1 for end in ends)

    def turn(self, state, doubles):
        vertex = self.vertices[self._read(state)]
        if vertex.turn == NOBODY:
            (ctypes.c_double * len(vertex.values)).from_address(doubles)[:] = vertex.values
        return vertex.turn

    def estimate(self, state, doubles):
        values = self.graph.estimate((self._read(state),))
        (ctypes.c_double * len(values)).from_address(doubles)[:] = values
        return 0

    def playout(self, state, block):
        """One game."""
        words, vertex = (ctypes.c_int64 * abi.TOTALS).from_address(block), self._read(state)
        dice, vertex = random.Random(words[abi.SEED]), self.vertices[vertex]
        while vertex.turn != NOBODY and words[abi.MOVES] < words[abi.MOVE_LIMIT]:
            vertex = self.vertices[dice.choices(vertex.children, vertex.chances or None)[0]]
            words[abi.MOVES] += 1
        words[abi.SEED] = dice.getrandbits(63)
        for seat, value in enumerate(vertex.values if vertex.turn == NOBODY else ()):
            ctypes.c_double.from_address(block + 8 * (abi.TOTALS + 2 * seat)).value += value
        return 0

    def count(self, state, _):
        vertex = self.vertices[self._read(state)]
        return abi.FAULT if vertex.broken else len(vertex.children)

    def survey(self, state, records):
        vertex = self.vertices[self._read(state)]
        for index, number in enumerate(vertex.children):
            record, child = records + 8 * index * (abi.STATE + self.words), self.vertices[number]
            words = (ctypes.c_int64 * abi.STATE).from_address(record)
            doubles = (ctypes.c_double * abi.STATE).from_address(record)
            words[abi.CODE], words[abi.TURN] = index, child.turn
            words[abi.FLAGS] = abi.WINS_NEXT * (self.facts.looks_ahead and self._wins_next(child))
            words[abi.FLAGS] |= abi.NOISY * (index in vertex.noisy)
            doubles[abi.AMOUNT] = vertex.chances[index] if vertex.chances else math.nan
            doubles[abi.VALUE] = child.values[0] if child.turn == NOBODY else math.nan
            doubles[abi.ORDER] = vertex.hints[index] if vertex.hints else 0
            self._write(record + 8 * abi.STATE, number)
        return self.count(state, 0)

    expand = survey

    def horizon(self, state, _):
        return self._height(self._read(state))

    def canonical(self, state, image):
        self._write(image, min(self._read(state), self.twin(self._read(state))))
        return 0


def tree(nested):
    """Nested lists of the first player's utilities. Two players take turns."""
    vertices = []

    def add(node, turn):
        number, branches = len(vertices), isinstance(node, list)
        vertices.append(Vertex(turn, [], (0, 0)) if branches else Vertex(NOBODY, [], (node, -node)))
        vertices[number].children = [add(child, 1 - turn) for child in node] if branches else []
        return number

    add(nested, 0)
    return Graph(vertices)


def random_graph(seed, *, players=2, kind="margin", chance=False, loops=False):
    """A layered game with transpositions, and as many true facts and quirks as chance allows."""
    dice = random.Random(seed)
    layers, width = dice.randint(1, 9), dice.randint(1, 7)
    alternates = players == 2 and not chance and not loops and dice.random() < 0.5
    polite = alternates and kind == "winner" and dice.random() < 0.7
    hinted, size = dice.random() < 0.5, dice.choice([2, 9, 1000, 10**7])
    shift = dice.choice([0, 0, size, -size])

    def values(layer):
        if kind == "winner":
            first = dice.choice([0, 1 if layer % 2 else -1] if polite else [-1, 0, 1])
            return first, -first
        drawn = [
            Fraction(dice.randint(-size, size) + shift, dice.choice([1, 1, 2, 3]))
            for _ in range(players)
        ]
        return (drawn[0], -drawn[0]) if kind == "margin" else tuple(drawn)

    vertices = []
    for number in range((layers + 1) * width):
        layer = number // width
        if layer == layers or (layer and dice.random() < 0.15):
            vertices.append(Vertex(NOBODY, [], values(layer)))
            continue
        first = 0 if loops and dice.random() < 0.15 else (layer + 1) * width
        last = (layer + 2 if alternates else min(layer + 3, layers + 1)) * width
        children = [dice.randrange(first, last) for _ in range(dice.randint(1, 4))]
        vertex = Vertex(layer % 2 if alternates else dice.randrange(players), children)
        vertex.values = tuple(Fraction(value, 2) for value in values(layer))
        if chance and dice.random() < 0.4:
            weights = [dice.randint(1, 4) for _ in children]
            vertex.turn, vertex.chances = CHANCE, [Fraction(w, sum(weights)) for w in weights]
        elif hinted:
            vertex.hints = [dice.randint(-2, 2) for _ in children]
        vertices.append(vertex)

    # Each vertex gets a mirror image, whose moves come in the opposite order.
    count = len(vertices)
    for vertex in vertices:
        vertex.children = [child + count * dice.randrange(2) for child in vertex.children]

    def twin(number):
        return (number + count) % (2 * count)

    vertices += [
        Vertex(v.turn, [twin(c) for c in v.children[::-1]], v.values, v.chances[::-1], v.hints)
        for v in vertices
    ]
    facts = abi.Facts(
        alternates=alternates,
        bounded=not loops and dice.random() < 0.7,
        looks_ahead=kind == "winner" and not chance and dice.random() < 0.7,
        ender_never_loses=polite,
        symmetric=dice.random() < 0.5,
    )
    bits = dice.choice([9, 40, 55, 64, 70, 85, 128, 150, 300])
    return Graph(vertices, bits=bits, facts=facts, denominator=dice.random() < 0.8, twin=twin)


def ladder(rungs):
    """Few states, and far too many lines for a search without a table."""
    vertices = [
        Vertex(n // 8 % 2, [n // 8 * 8 + 8 + i for i in range(8)]) for n in range(8 * rungs)
    ]
    return Graph([*vertices, *(Vertex(NOBODY, [], (i, -i)) for i in range(8))])
