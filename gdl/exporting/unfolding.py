"""The whole of a small game, exactly: its states, and how large and deep its tree is."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from gdl.game import State
from gdl.interpreter import machine as machines
from gdl.interpreter.errors import RuleError
from gdl.interpreter.machine import CHANCE, NOBODY, Exact, Move


@dataclass(slots=True, eq=False)
class Branching:
    """A state, shared by all the nodes of the tree that it stands at."""

    turn: int
    labels: Sequence[str]
    numbers: Sequence[Exact]  # the utilities of a leaf, or the probabilities of chance
    children: list[Branching] = field(default_factory=list)
    nodes: int = 0  # of the tree below, itself included; 0 until all of that is known
    height: int = 0


class TooLarge(Exception):
    """The tree has more nodes than were allowed."""


class Endless(Exception):
    """After the moves of `lead`, those of `loop` come back to the same state."""

    def __init__(self, lead: Sequence[str], loop: Sequence[str]) -> None:
        self.lead, self.loop = lead, loop


def unfold(start: State, most_nodes: float, tick: Callable[[int, int], None]) -> Branching:
    """Depth first, each state once. `tick` gets the counts of states and moves, and may raise."""
    machine = start.game.reference
    known: dict[machines.State, Branching] = {}
    path: list[tuple[Branching, machines.State, Iterator[Move]]] = []
    line: list[str] = []
    nodes, moves_made = 1, 0

    def enter(state: machines.State) -> Branching:
        turn, moves = machine.turn(state), machine.moves(state)
        numbers: Sequence[Exact] = ()
        if turn == NOBODY:
            numbers = machine.utilities(state)
        elif turn == CHANCE:
            numbers = [probability for _, probability in machine.outcomes(state)]
        known[state] = found = Branching(turn, [move.label for move in moves], numbers)
        path.append((found, state, iter(moves)))
        return found

    try:
        root = enter(start.values)
        while path:
            here, state, moves = path[-1]
            if (move := next(moves, None)) is None:
                here.nodes = 1 + sum(child.nodes for child in here.children)
                here.height = max((1 + child.height for child in here.children), default=0)
                del path[-1], line[-1:]
                continue
            line.append(move.label)
            after = machine.result(state, move)
            if (child := known.get(after)) is None:
                child = enter(after)
            elif child.nodes:
                line.pop()
            else:
                first = [each for each, _, _ in path].index(child)
                raise Endless(line[:first], line[first:])
            here.children.append(child)
            nodes, moves_made = nodes + (child.nodes or 1), moves_made + 1
            if nodes > most_nodes:
                raise TooLarge
            tick(len(known), moves_made)
    except RuleError as error:
        raise error.located(start.game.description.source, (*start.history, *line)) from None
    return root
