"""Games that are not bundled, written from the manual, against their published answers."""

import pytest

import gdl

CHOMP = """
params: {cols: 4, rows: 3}
players: 2
board: grid(cols, rows)
state:
  left: set of cell = cells
actions:
  bite:
    for: c in left
    do: left -= {x for x in left if col(x) >= col(c) and row(x) >= row(c)}
    label: "{c}"
terminal: not left
utility:
  winner: mover
"""

WYTHOFF = """
params: {a: 3, b: 5}
players: 2
state:
  x: 0..a = a
  y: 0..b = b
actions:
  left: {for: n in 1..x, do: x -= n}
  right: {for: n in 1..y, do: y -= n}
  both:
    for: n in 1..min(x, y)
    do: |
      x -= n
      y -= n
terminal: stuck
utility:
  winner: opponent
"""

DOMINEERING = """
params: {cols: 3, rows: 3}
players: [vertical, horizontal]
board: grid(cols, rows)
state:
  free: set of cell = cells
actions:
  lay:
    for: a in free, b in shift(a, north if mover == vertical else east) & free
    do: free -= {a, b}
terminal: stuck
utility:
  winner: opponent
"""


def first_player_wins(text, moves="", **params):
    game = gdl.loads(text, **params)
    return gdl.solve(game, moves, engine="reference").value[game.players[0]] == 1


def test_square_chomp_is_won_by_the_bite_beside_the_poison_alone():
    bites = gdl.loads(CHOMP, cols=3).initial.legal
    assert [bite for bite in bites if first_player_wins(CHOMP, bite, cols=3)] == ["b2"]


def test_wythoffs_game_is_lost_on_the_golden_pairs():
    pairs = [(a, b) for b in range(1, 8) for a in range(1, b + 1)]
    lost = [(a, b) for a, b in pairs if not first_player_wins(WYTHOFF, a=a, b=b)]
    assert lost == [(1, 2), (3, 5), (4, 7)]


@pytest.mark.parametrize("cols, rows, wins", [(2, 2, True), (3, 3, True), (4, 2, False)])
def test_domineering(cols, rows, wins):
    assert first_player_wins(DOMINEERING, cols=cols, rows=rows) == wins
