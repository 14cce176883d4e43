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

SHUT_THE_BOX = """
players: 1
state:
  up: set of 1..9 = 1..9
  roll: 0..12
chance:
  dice:
    when: roll == 0
    for: total in 2..12
    weight: 6 - abs(total - 7)
    do: roll = total
actions:
  shut:
    for: s in subsets(up) if sum(s) == roll
    do: up, roll = up - s, 0
    label: "{s}"
terminal: up == {} or stuck
utility:
  each: 1 if not up else 0
"""

MU_TORERE = """
players: [black, white]
board:
  edges:
    putahi: [k1, k2, k3, k4, k5, k6, k7, k8]
    k1: [k8, k2]
    k3: [k2, k4]
    k5: [k4, k6]
    k7: [k6, k8]
state:
  stone: cell -> player? = [none] + [black] * 4 + [white] * 4
actions:
  move:
    for: |
      a in stone.where(mover),
      b in neighbors(a) & stone.where(none) if b != putahi or neighbors(a) & stone.where(opponent)
    do: stone[a], stone[b] = none, mover
terminal: stuck
utility:
  winner: opponent
"""

# The first level of David Skinner's Microban.
SOKOBAN = """
board: grid(6, 7)
state:
  walls: set of cell
  goals: set of cell
  boxes: set of cell
  man: cell
legend:
  "#": {walls: true}
  "$": {boxes: true}
  ".": {goals: true}
  "*": {boxes: true, goals: true}
  "@": {man: true}
  "-": {}
start:
  board: |
    ####--
    #-.#--
    #--###
    #*@--#
    #--$-#
    #--###
    ####--
actions:
  walk:
    for: d in orthogonal if man + d not in walls | boxes
    do: man += d
    label: "{d}"
  push:
    for: d in orthogonal if man + d in boxes and man + 2*d not in walls | boxes
    do: |
      man += d
      boxes = boxes - {man} | {man + d}
    label: "push_{d}"
goal: boxes == goals
heuristics:
  near: sum(min(steps(b, g) for g in goals) for b in boxes)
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


def test_the_box_is_shut_one_time_in_fourteen():
    value = gdl.solve(gdl.loads(SHUT_THE_BOX), engine="native").value["p1"]
    assert value == pytest.approx(466473281 / 6530347008, abs=1e-9)


@pytest.mark.parametrize("engine", ["reference", "native"])
def test_mu_torere_is_a_draw(engine):
    result = gdl.solve(gdl.loads(MU_TORERE), engine=engine)
    assert result.proven and result.value == {"black": 0, "white": 0}


def test_mu_torere_has_as_many_states_as_a_plain_search_finds():
    assert gdl.check(gdl.loads(MU_TORERE)).states == 1180


@pytest.mark.parametrize("engine", ["reference", "native"])
def test_sokoban_takes_33_moves(engine):
    result = gdl.solve(gdl.loads(SOKOBAN), engine=engine)
    assert result.proven and result.cost == 33
