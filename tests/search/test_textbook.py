"""The textbook algorithms read the leaves that the textbooks say."""

import pytest

from gdl.search import Options, Solver
from gdl.search.textbook.observer import Observer
from tests.search.graphs import tree

TWO_PLY = [[3, 12, 8], [2, 4, 6], [14, 5, 2]]


class Notes(Observer):
    def __init__(self):
        self.read, self.cuts, self.windows, self.left = [], [], [], []

    def enter(self, node, alpha, beta):
        self.windows.append(alpha and (alpha.utility, beta.utility))

    def leaf(self, node, result):
        self.read.append(result.values[0])

    def cut(self, node, skipped, alpha, beta):
        labels = [move.label for move in skipped]
        self.cuts.append((node.move.label, labels, alpha.utility, beta.utility))

    def leave(self, node, result):
        self.left.append(result.score.utility)


def trace(nested, algorithm="alphabeta"):
    graph, notes = tree(nested), Notes()
    options = Options(algorithm=algorithm, textbook=True)
    return Solver(graph, options, notes).solve(graph.initial), notes


@pytest.mark.parametrize(
    ("nested", "value", "move", "read"),
    [
        (TWO_PLY, 3, "1", [3, 12, 8, 2, 14, 5, 2]),
        ([[[3, 4], [1, 2]], [[7, 8], [5, 6]]], 6, "2", [3, 4, 1, 2, 7, 8, 5, 6]),
        ([[[6, 5], [8, 7]], [[2, 1], [4, 3]]], 6, "1", [6, 5, 8, 2, 1]),
        ([3, [4, [[1, 2], 5]]], 4, "2", [3, 4, 1, 5]),
        ([[-8, -5], [-10, 8]], -8, "1", [-8, -5, -10]),
    ],
)
def test_alphabeta_reads_the_known_leaves(nested, value, move, read):
    solution, notes = trace(nested)
    assert (solution.value, solution.best_move.label) == ((value, -value), move)
    assert notes.read == read
    assert solution.leaves == len(read)


def test_the_observer_sees_windows_and_cuts():
    solution, notes = trace(TWO_PLY)
    inf = float("inf")
    assert notes.cuts == [("2", ["2", "3"], 3, 2)]
    assert notes.windows[:6] == [(-inf, inf)] * 3 + [(-inf, 3)] * 2 + [(3, inf)]
    assert len(notes.windows) == len(notes.left) == solution.nodes == 11


def test_negamax_scores_each_node_for_its_mover():
    assert trace([[3, 12], [2, 4]], "negamax")[1].left == [3, 12, -3, 2, 4, -2, 3]


@pytest.mark.parametrize("algorithm", ["minimax", "negamax", "maxn", "expectiminimax"])
def test_the_others_read_every_leaf(algorithm):
    assert trace(TWO_PLY, algorithm)[0].leaves == 9


@pytest.mark.parametrize(("branching", "depth"), [(2, 1), (2, 7), (3, 4), (3, 5), (5, 3)])
def test_a_perfectly_ordered_tree_costs_the_knuth_moore_count(branching, depth):
    def ordered(ply, value):
        if ply == depth:
            return value
        return [ordered(ply + 1, value - (-1) ** ply * index) for index in range(branching)]

    leaves = branching ** ((depth + 1) // 2) + branching ** (depth // 2) - 1
    assert trace(ordered(0, 0))[0].leaves == leaves
