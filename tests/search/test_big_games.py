"""Bundled games that are too big to solve: to a depth, in a time, and by simulations."""

import threading

import pytest

import gdl
from gdl.search import registry

ENGINES = ["reference", "native"]


def chess(picture, mover="white"):
    rows = "".join(f"  {' '.join(row.ljust(8, '.'))}\n" for row in picture.split("/"))
    return gdl.load("chess").position(f"board: |\n{rows}mover: {mover}\ncastling: []\n")


MATES = {
    1: ("......k/.....ppp//////R.....K", "a1a8"),
    2: ("kbK/pp/.P/////R", "a1a6"),  # Morphy's problem
    3: ("r.b.kb.r/pppp.ppp/.....q/....n/...KP/..N..PN/PPP....P/R.BQ.B.R", "f8c5"),
}


@pytest.mark.parametrize("length", MATES)
@pytest.mark.parametrize("limit", [{"depth": 7}, {"time": 300}], ids=str)
def test_chess_finds_the_quickest_mate_and_stops(length, limit):
    picture, move = MATES[length]
    state = chess(picture, "black" if length == 3 else "white")
    found = gdl.solve(state, engine="native", **limit)
    assert (found.best_move, found.proven, found.value[state.mover]) == (move, True, 1)
    assert len(found.line) == 2 * length - 1
    # Given a time, the exact search may get there before the deepening one, and it has no depth.
    assert found.depth == len(found.line) or ("time" in limit and found.depth is None)
    assert state.play(found.line).terminal


@pytest.mark.parametrize("engine", ENGINES)
def test_quiescence_keeps_the_queen_from_a_defended_pawn(engine):
    state = chess("....k//....p/...p////...QK")
    assert gdl.solve(state, depth=1, engine=engine, quiescence=False).best_move == "d1d5"
    assert gdl.solve(state, depth=1, engine=engine).best_move != "d1d5"


@pytest.mark.parametrize(
    ("name", "moves", "depth"),
    [
        ("backgammon", "65", 2),
        ("backgammon", "31 8/5", 2),
        ("othello", "c4 c3", 3),
        ("kalah", "", 2),
        ("pacman", "", 4),
        ("dice_race", "", 3),
        ("pig", "", 5),
    ],
)
def test_both_engines_agree_with_and_without_quiescence(name, moves, depth):
    state = gdl.load(name).play(moves)
    plain = gdl.solve(state, depth=depth, textbook=True, algorithm="expectiminimax")
    for quiescence in (False, True):
        values = [
            gdl.solve(state, depth=depth, engine=engine, quiescence=quiescence).value
            for engine in ENGINES
        ]
        assert values[1] == pytest.approx(values[0])
        assert quiescence or values[0] == plain.value


def test_a_move_is_ready_while_the_compiler_is_still_at_work(monkeypatch):
    release, build = threading.Event(), registry.build

    def slow_build(form, run):
        if form.startswith("native."):
            release.wait()
            raise gdl.SearchError("too late")
        return build(form, run)

    monkeypatch.setattr(registry, "build", slow_build)
    monkeypatch.setattr("gdl.search.solver._COMPILING_SECONDS", 0)
    state = gdl.load("connect_four").play("12121")
    try:
        found = gdl.solve(state, time=0.3, engine="native")
    finally:
        release.set()
    assert (found.best_move, found.engine, found.proven) == ("1", "reference", False)
    assert "time ran out" in found.note
    assert "compiling" in found.note


def test_a_time_limit_keeps_a_proof_that_fits_in_it():
    state = gdl.load("connect_four").play("44444433333355")
    found = gdl.solve(state, time=300, algorithm="alphabeta")
    assert (found.proven, found.value) == (True, gdl.solve(state).value)


def test_without_an_evaluation_a_time_limit_brings_mcts():
    rules = """
name: Long race
players: 3
state: {left: 0..100000 = 100000, last: player}
actions: {take: {for: n in 1..2, do: "left = max(left - n, 0)\\nlast = mover"}}
terminal: left == 0
utility: {winner: last}
"""
    found = gdl.solve(gdl.loads(rules), time=0.5, engine="reference")
    assert (found.algorithm, found.proven) == ("mcts", False)
    assert found.best_move in ("take-1", "take-2")


@pytest.mark.parametrize("engine", ENGINES)
def test_mcts_blocks_a_threat_proves_a_fork_and_repeats_itself(engine):
    game = gdl.load("tic_tac_toe")
    assert gdl.solve(game, "a1 b2 a2", simulations=300, seed=1, engine=engine).best_move == "a3"
    won = gdl.solve(game, "b2 b3", simulations=5000, seed=1, engine=engine)
    assert (won.proven, won.value["x"]) == (True, 1)
    runs = [gdl.solve(game, simulations=200, seed=seed, engine=engine) for seed in (1, 1, 2)]
    assert runs[0].value == runs[1].value != runs[2].value
    assert runs[0].simulations == 200


KINGMAKER = """
name: Kingmaker
players: 3
state: {left: 0..2 = 2, crowned: player?}
actions:
  quick: {when: left == 2, do: "left = 0\\ncrowned = p2"}
  slow: {do: "left -= 1\\ncrowned = p3"}
terminal: left == 0
utility: {winner: crowned}
"""


@pytest.mark.parametrize("engine", ENGINES)
def test_mcts_breaks_a_tie_between_losses_as_maxn_does(engine):
    found = gdl.solve(gdl.loads(KINGMAKER), simulations=100, seed=1, engine=engine)
    assert (found.proven, found.best_move, found.value["p2"]) == (True, "quick", 1)


def test_mcts_goes_on_in_a_full_memory_and_values_every_move():
    state = gdl.load("connect_four").play("12121")
    options = {"simulations": 20_000, "memory": 40_000, "seed": 1, "engine": "native"}
    found = gdl.solve(state, all_moves=True, **options)
    assert (found.best_move, found.simulations, list(found.moves)) == ("1", 20_000, state.legal)


FAULTY = """
name: Faulty
players: 2
state: {n: 0..30}
actions: {add: {for: k in 1..2, do: n += k}}
terminal: "false"
utility: {winner: none}
evaluation: {near: 10 // (4 - n)}
"""


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    "options", [{"depth": 3}, {"depth": 3, "algorithm": "maxn"}, {"simulations": 9}], ids=str
)
def test_a_rule_error_comes_with_its_moves(options, engine):
    with pytest.raises(gdl.RuleError) as caught:
        gdl.solve(gdl.loads(FAULTY), engine=engine, **options)
    total = sum(int(label[-1]) for label in caught.value.moves)
    assert total == 4 if "depth" in options else total > 30
