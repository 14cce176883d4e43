"""Algorithms over a state machine. They know no syntax and no game."""

from gdl.search.counting import Perft, perft
from gdl.search.errors import Fault, SearchError
from gdl.search.options import Options
from gdl.search.registry import algorithm_names
from gdl.search.sampling import Playouts, playouts
from gdl.search.solution import Progress, Solution, Value
from gdl.search.solver import Solver

__all__ = [
    "Fault",
    "Options",
    "Perft",
    "Playouts",
    "Progress",
    "SearchError",
    "Solution",
    "Solver",
    "Value",
    "algorithm_names",
    "perft",
    "playouts",
]
