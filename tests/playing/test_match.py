import pickle
from collections import Counter

import pytest

import gdl
from gdl.playing.bouts import Bout, play_bout
from gdl.playing.intervals import student, wilson


def test_perfect_play_never_loses(cli):
    found = cli("match tic_tac_toe alphabeta:depth=9 random --games 40 --seed 1 --json").json
    perfect, careless = found["agents"]
    assert (perfect["losses"], careless["wins"], perfect["wins"] + perfect["draws"]) == (0, 0, 40)
    assert 0.5 < perfect["score_interval"][0] < perfect["score"] <= perfect["score_interval"][1]
    game = gdl.load("tic_tac_toe")
    assert all(game.play(r["moves"]).utility == r["utility"] for r in found["records"])


def test_random_play_has_the_known_odds():
    first = gdl.match(gdl.load("tic_tac_toe"), ["random"], 600, seed=2).seats[0]
    low, high = first["score_interval"]
    assert low < 737 / 1260 + 8 / 63 / 2 < high < low + 0.08


@pytest.mark.parametrize(("seats", "agents"), [(2, 2), (2, 3), (3, 2), (3, 3), (3, 4), (5, 5)])
def test_each_agent_has_each_seat_equally_often(seats, agents):
    found = gdl.match(gdl.load("coin_row", seats=seats), ["random"] * agents, seed=0)
    sittings = Counter(pair for record in found.records for pair in record["seats"].items())
    assert (len(sittings), len(set(sittings.values()))) == (seats * max(seats, agents), 1)
    assert sum(seat["score"] for seat in found.seats) == pytest.approx(1)


def test_a_bout_depends_on_its_argument_alone():
    def bout(seed):
        return Bout(
            start=gdl.load("pig").initial,
            agents=("mcts:simulations=50", "expectiminimax:depth=2"),
            options={"engine": "native", "threads": 1},
            seed=seed,
            opening=1,
            opening_seed=5,
            max_moves=200,
        )

    first, other = play_bout(bout(1)), play_bout(bout(2))
    again = pickle.loads(pickle.dumps(play_bout(pickle.loads(pickle.dumps(bout(1))))))
    assert first.moves == again.moves != other.moves


def test_games_that_repeat_are_pointed_out_and_openings_vary_them():
    game, agents = gdl.load("tic_tac_toe"), ["alphabeta:depth=2", "alphabeta:depth=1"]
    assert "Only 2 of the games differ" in str(gdl.match(game, agents, 8))
    varied = gdl.match(game, agents, 8, opening=3, seed=1)
    openings = [record["moves"][:3] for record in varied.records]
    assert (varied.distinct, openings[::2]) == (8, openings[1::2])


def test_endless_games_are_stopped():
    found = gdl.match(gdl.load("king_rook_king"), ["random"], 2, max_moves=1)
    assert (found.unfinished, found.agents[0]["draws"]) == (2, 2)


def test_ctrl_c_keeps_the_games_played():
    def interrupt(so_far):
        if so_far.games == 3:
            raise KeyboardInterrupt

    with pytest.raises(gdl.Interrupted) as stop:
        gdl.match(gdl.load("nim"), ["random"] * 4, progress=interrupt)
    assert "3 games" in str(stop.value.result)


def test_intervals_against_known_values():
    assert wilson([1] * 81 + [0] * 182) == pytest.approx((0.2553, 0.3662), abs=1e-4)
    assert wilson([0] * 20) == pytest.approx((0, 0.1611), abs=1e-4)
    for count, t in [(2, 12.706), (6, 2.571), (30, 2.045)]:
        high = student([-1, 1] * (count // 2), -99, 99)[1]
        assert high == pytest.approx(t / (count - 1) ** 0.5, rel=2e-3)
    assert student([5, 5], 0, 10)[0] < 5


@pytest.mark.parametrize(
    "arguments",
    ["romania random", "nim human random", "nim random --time 0 auto", "two_ply_tree --moves 11"],
)
def test_wrong_usage(cli, arguments):
    assert cli(f"match {arguments}").status == 2
