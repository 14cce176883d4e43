"""Search on games written in the language: published answers, and random rules."""

import random
from fractions import Fraction
from itertools import chain, repeat

import pytest

import gdl
from gdl.search import Fault, Options, Solver, perft, playouts
from tests.search.definition import check, definition, fitting

ENGINES = ["reference", "native"]


def solve(name, params, **options):
    machine = gdl.load(name, **params).machine
    return Solver(machine, Options(**options)).solve(machine.initial)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("name", "params", "value", "move"),
    [
        ("tic_tac_toe", {}, (0, 0), None),
        ("kalah", {"pits": 2, "seeds": 2}, (-2, 2), None),
        ("kalah", {"pits": 3, "seeds": 2}, (4, -4), None),
        ("kalah", {"pits": 3, "seeds": 3}, (2, -2), None),
        ("kalah", {"pits": 4, "seeds": 1}, (2, -2), None),
        ("coin_row", {}, (18, 15, 12), "right"),
        ("coin_row", {"seats": 2}, (24, 21), None),
        ("two_ply_tree", {}, (3, -3), "1"),
        ("chance_tree", {}, pytest.approx((2.1, -2.1), abs=1e-9), "safe"),
    ],
)
def test_known_values(name, params, value, move, engine):
    solution = solve(name, params, engine=engine)
    assert (solution.value, solution.proven) == (value, True)
    assert move in (None, solution.best_move.label)


@pytest.mark.parametrize(
    ("cols", "rows", "value", "plies"),
    [(4, 4, 0, 16), (5, 4, 0, 20), (5, 5, 0, 25), (6, 4, -1, 24), (7, 4, 0, 28), (6, 5, 0, 30)],
)
def test_connect_four_on_small_boards(cols, rows, value, plies):
    solution = solve("connect_four", {"cols": cols, "rows": rows}, engine="native", shortest=True)
    assert (solution.value[0], solution.plies, len(solution.line)) == (value, plies, plies)


def test_the_table_spares_the_reference_engine_most_nodes():
    assert solve("tic_tac_toe", {}, engine="reference").nodes < 5478


def test_a_search_that_is_stopped_has_true_bounds():
    solution = solve("connect_four", {}, engine="native", time=0.3)
    assert not solution.proven
    assert solution.bounds in (None, (-1, 1), (0, 1))  # none, if the time went on compiling


def test_a_pause_does_not_change_the_engine_or_the_answer(monkeypatch):
    readings = chain([0.0], repeat(2.0))  # as after a long garbage collection
    monkeypatch.setattr("gdl.search.run.thread_time", lambda: next(readings))
    solution = solve("pig", {"target": 6})
    assert (solution.engine, solution.value[0]) == ("reference", Fraction(17, 31))


def test_costly_rules_leave_python_after_fewer_nodes(monkeypatch):
    monkeypatch.setattr("gdl.search.run.thread_time", lambda: 0.0)
    cheap, costly = solve("tic_tac_toe", {}), solve("go", {}, depth=2)
    assert (cheap.engine, costly.engine) == ("reference", "native")
    assert costly.nodes < cheap.nodes


@pytest.mark.parametrize("engine", ENGINES)
def test_pig_is_seen_to_loop(engine):
    solution = solve("pig", {"target": 10}, algorithm="expectiminimax", engine=engine)
    assert not solution.proven
    assert "repeat" in solution.note


@pytest.mark.parametrize("engine", ENGINES)
def test_perft_and_playouts_of_tic_tac_toe(engine):
    machine = gdl.load("tic_tac_toe").machine
    found = perft(machine, machine.initial, 4, engine)
    assert (found.counts, set(found.divide.values())) == ([9, 72, 504, 3024], {336})
    games, again = (playouts(machine, machine.initial, 1000, engine, seed=7) for _ in range(2))
    assert (games.shortest, games.longest, games.unfinished) == (5, 9, 0)
    assert (*games.wins, games.draws) == pytest.approx((585, 288, 127), abs=60)
    assert games.mean_utility[0] == pytest.approx((games.wins[0] - games.wins[1]) / 1000)
    assert (games.wins, games.moves) == (again.wins, again.moves)


LONG = """
name: Long subtraction
players: 2
state: {heap: 0..20000 = 20000}
actions:
  take: {for: n in 1..2 if n <= heap, do: heap -= n}
terminal: heap == 0
utility: {winner: opponent}
"""


def test_the_shortest_win_in_a_long_game_is_not_searched_ply_by_ply():
    machine = gdl.loads(LONG).machine
    solution = Solver(machine, Options(engine="native", shortest=True)).solve(machine.initial)
    assert (solution.value, solution.plies) == ((1, -1), 1 + 2 * (20000 // 3))
    assert solution.nodes < 20_000_000


OVERFLOWING = """
name: Overflow
players: 2
state: {total: 0..9}
actions:
  add: {for: n in 1..2, do: total += n, label: "{n}"}
terminal: false
utility: {margin: total}
"""


@pytest.mark.parametrize("engine", ENGINES)
def test_a_faulty_playout_gives_its_moves(engine):
    machine = gdl.loads(OVERFLOWING).machine
    with pytest.raises(Fault) as caught:
        playouts(machine, machine.initial, 5, engine, seed=1)
    state = machine.initial
    for move in caught.value.path:
        state = machine.result(state, move)
    assert state == caught.value.state
    assert sum(int(move.label) for move in caught.value.path) >= 8


def random_rules(seed):
    """A race to empty a heap, with extra turns, hints, perhaps a die, and any kind of utility."""
    dice = random.Random(seed)
    players, pick = [2, 2, 1, 2, 3, 2, 4][seed % 7], dice.randint
    utilities = [
        f"each: (points[me] * {pick(1, 5)} + mark) % 7 / {pick(1, 4)} - {pick(0, 2)}",
        "winner: before(mover) if mark % 3 > 0 else none",
        "winner: mover if mark % 2 == 0 else after(mover)",
        f"margin: (points[p1] - points[p2]) / {pick(1, 3)} + {pick(-4, 4)}",
        "margin: (points[p1] - points[p2]) / (mark + 1)",
    ]
    die = f"""
chance:
  die:
    when: mark == {pick(1, 4)}
    for: face in 1..3
    weight: face
    do: |
      heap -= 1
      mark = (mark + face) % 5
"""
    return f"""
name: Random {seed}
players: {players}
state:
  heap: 0..9 = {pick(5, 9)}
  mark: 0..4
  points: player -> 0..3
actions:
  take:
    for: n in 1..3 if n <= heap
    do: |
      heap -= n
      mark = (mark * {pick(1, 4)} + n) % 5
      points[mover] = (points[mover] + mark) % 4
      {dice.choice(["heap -= 0", f"next = mover if mark == {pick(0, 4)} else after(mover)"])}
    {dice.choice(["", f"order: (n * {pick(1, 4)} + mark) % 3"])}
{die if dice.random() < 0.3 else ""}
terminal: heap == 0
utility:
  {dice.choice(utilities if players == 2 else utilities[: 1 if players == 1 else 3])}
"""


@pytest.mark.parametrize("seed", range(28))
def test_random_rules_have_the_defined_value(seed):
    machine, dice = gdl.loads(random_rules(seed)).machine, random.Random(seed)
    truth = definition(machine)
    for algorithm in fitting(machine.traits):
        for engine in ENGINES:
            options = Options(
                algorithm=algorithm,
                engine=engine,
                shortest=not machine.traits.has_chance and dice.random() < 0.5,
                all_moves=dice.random() < 0.5,
                memory=dice.choice([1, 2000, None]),
            )
            solution = Solver(machine, options).solve(machine.initial)
            check(machine, machine.initial, options, solution, truth)


def test_a_few_long_playouts_go_to_native_code(monkeypatch):
    game = gdl.load("tic_tac_toe")
    assert gdl.playout(game, 5, seed=1).engine == "reference"
    monkeypatch.setattr("gdl.search.sampling._FEW_MOVES", 20)
    auto, native = (gdl.playout(game, 5, seed=1, engine=engine) for engine in ("auto", "native"))
    assert (auto.engine, auto.playouts, auto.mean_length) == ("native", 5, native.mean_length)
