"""Small games round one expression or block, and a check of what typed rules promise."""

import dataclasses
import textwrap
from importlib.resources import files

import pytest

from gdl.interpreter.reference import ReferenceMachine
from gdl.lang import GameError, kinds, parse_game
from gdl.lang import nodes as n
from gdl.lang.positions import state_as_data
from gdl.lang.types import LARGEST, MapOf, Number, SetOf, split_map

GAME = """\
params: {k: 3, fast: false}
players: [red, blue]
board: grid(3, 3)
types:
  piece: [pawn, rook, king]
  pit: 1..3
data:
  worth: {pawn: 1, rook: 5}
  ragged: [[1], [2, 3], []]
  jumps: [(1, 2), (2, 1)]
  way: {red: north, blue: (0, -1)}
  corners: [a1, a3, c1, c3]
  rows: [[a1, b1, c1], [a2, b2]]
  odds: [0.5, 1/3, k]
  moves: {pawn: north, rook: orthogonal}
  links: {a1: {b1: 2}, b1: {a1: 4, c1: 5}}
  field: |
    1 2 3
    4 5 6
    7 8 9
state:
  a: -9..9 = 2
  b: 0..999 = 7
  at: cell? = b2
  gone: cell?
  held: set of pit = {1, 3}
  zone: set of cell = in_row(1)
  kind: cell -> piece?
  house: player -> pit -> 0..9 = [[1, 2, 3], [4, 5, 6]]
  phase: [early, late]
start:
  kind: {a1: rook, c3: king}
define:
  twice(x): x + x
  total(row): sum(row[i] for i in pit)
  side(p): house[p]
  slant: [northwest, northeast]
  bump(row, by): {do: "row[1] += by"}
  swap(p, q):
    do: |
      let kept = kind[p]
      kind[p] = kind[q]
      kind[q] = kept
terminal: "false"
utility: {winner: none}
actions:
  go:
"""


def bundled(name):
    return (files("gdl.games") / f"{name}.yaml").read_text(encoding="utf-8")


def errors_of(text, **params):
    with pytest.raises(GameError) as caught:
        parse_game(text, "game.yaml", params)
    return caught.value.diagnostics


def machine_of(text, **params):
    rules = parse_game(text, "game.yaml", params).rules
    check_types(rules)
    return ReferenceMachine(rules)


def action(key, body):
    return f"{GAME}    {key}: |-\n{textwrap.indent(textwrap.dedent(body).strip(), ' ' * 6)}\n"


def spelled(expression):
    machine = machine_of(action("label", f"={{{expression}}}"))
    return machine.moves(machine.initial)[0].label[1:]


def after(block):
    machine = machine_of(action("do", block))
    state = machine.result(machine.initial, machine.moves(machine.initial)[0])
    return state_as_data(machine.rules, state)


def check_types(node, parent=None):
    """Assert the promises in `gdl.lang.nodes` that can be read off the nodes."""
    if isinstance(node, n.Read | n.Assign):
        keys, entry = split_map(node.variable.type)
        assert len(keys) == len(node.keys)
        assert all(kinds.fits(key.type, type_) for key, type_ in zip(node.keys, keys, strict=True))
        assert isinstance(node, n.Read) or kinds.fits(node.value.type, entry)
    if isinstance(node, n.If):
        assert not isinstance(node.type, MapOf) or isinstance(node.then, n.Const | n.Op | n.If)
        assert kinds.fits(node.then.type, node.type) and kinds.fits(node.otherwise.type, node.type)
    if isinstance(node, n.Op) and node.name in ("union", "intersection", "difference", "eq"):
        a, b = (operand.type for operand in node.operands)
        assert a == b or not isinstance(a, SetOf)
    if isinstance(node, n.Expr) and isinstance(node.type, Number):
        assert node.type.lo <= node.type.hi
        assert max(-node.type.lo, node.type.hi) <= LARGEST or parent.name == "convert"
    if isinstance(node, tuple):
        for part in node:
            check_types(part, parent)
    elif dataclasses.is_dataclass(node) and not isinstance(node, n.Const | n.Variable):
        for field in dataclasses.fields(node):
            if field.name not in ("type", "board", "start", "player"):
                check_types(getattr(node, field.name), node)
