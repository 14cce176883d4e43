"""`gdl tune` learns weights, and says truly how good they are."""

import json

import pytest
import yaml

import gdl
from gdl.cli import run

HEAPS = """
name: Heaps
players: 2
state: {gold: -9..9 = 0, sand: -9..9 = 0, turns: 0..6}
actions:
  dig:
    for: g in 0..1, s in 0..1
    do: |
      gold += g if mover == p1 else -g
      sand += s if mover == p1 else -s
      turns += 1
terminal: turns == 6
utility: {margin: 3 * gold - sand}
evaluation: {gold: gold, sand: sand, same: 7}
"""


def test_tuned_weights_beat_all_ones_in_othello():
    found = gdl.tune(gdl.load("othello"), games=200, test_games=100, seed=1)
    assert set(found.old_weights.values()) == {1}
    assert found.better
    assert 0 < found.interval[0] < found.gain <= 1
    assert max(found.weights, key=found.weights.get) == "corners"


def test_solved_positions_give_the_true_weights():
    game = gdl.loads(HEAPS)
    states = [game.play([a, b]) for a in game.initial.legal for b in game.initial.legal]
    found = gdl.tune(game, positions=states, test_games=100, seed=1)
    assert found.weights == pytest.approx({"gold": 3, "sand": -1, "same": 0}, abs=0.02)
    assert found.better


def test_weights_that_were_right_gain_nothing():
    game = gdl.loads(HEAPS + "weights: {gold: 3, sand: -1}")
    found = gdl.tune(game, games=300, test_games=100, seed=1)
    assert (found.gain, found.better) == (0, False)


def test_a_forecast_that_plays_badly_gives_way_to_weights_found_by_trial(monkeypatch):
    monkeypatch.setattr("gdl.search.learning.Lessons.fit", lambda self: [-1.0, 0.0, 0.0])
    costly = HEAPS.replace("sand += s if mover == p1 else -s", "sand += g if mover == p1 else -g")
    found = gdl.tune(gdl.loads(costly + "weights: {sand: -1}"), games=120, test_games=100, seed=1)
    assert found.weights == {"gold": 3, "sand": -1, "same": 1}
    assert found.better
    kept = gdl.tune(gdl.loads(costly + "weights: {gold: 3, sand: -1}"), games=120, seed=1)
    assert kept.weights == kept.old_weights
    assert "none did better" in str(kept)


def test_a_long_game_is_not_taken_for_an_endless_one():
    rules = """
name: Long walk
players: 1
state: {gold: 0..700, steps: 0..700}
actions:
  walk: {for: found in 0..1, do: "gold += found\\nsteps += 1"}
terminal: steps == 700
utility: {each: gold}
evaluation: {gold: gold}
weights: {gold: -1}
"""
    game = gdl.loads(rules)
    late = [game.play(["walk-1"] * gold + ["walk-0"] * (699 - gold)) for gold in (0, 699)]
    assert gdl.tune(game, positions=late, test_games=2, seed=1).gain > 600


def test_the_output_goes_into_the_file_and_follows_the_seed(tmp_path, capsys):
    path = tmp_path / "heaps.yaml"
    path.write_text(HEAPS)
    arguments = ["tune", str(path), "--games", "50", "--test-games", "20", "--seed", "3"]
    assert run(arguments) == 0
    text = capsys.readouterr().out
    assert run([*arguments, "--json"]) == 0
    weights = json.loads(capsys.readouterr().out)["weights"]
    assert yaml.safe_load(text) == {"weights": weights}
    assert gdl.tune(gdl.loads(HEAPS + text), games=1, test_games=1).old_weights == weights


def test_a_bad_line_among_the_positions_is_named(tmp_path, capsys):
    path = tmp_path / "lines.txt"
    path.write_text("b2\nb2 b2\n")
    assert run(["tune", "tic_tac_toe", "--solved", str(path)]) == 1
    assert f"{path}:2: error: move 2" in capsys.readouterr().err


@pytest.mark.parametrize(("name", "mend"), [("nim", "evaluation"), ("romania", "heuristics")])
def test_a_game_with_nothing_to_tune_is_refused(name, mend):
    with pytest.raises(gdl.SearchError, match=mend):
        gdl.tune(gdl.load(name))


def test_a_rule_error_in_a_feature_comes_with_its_moves():
    game = gdl.loads(HEAPS.replace("same: 7", "same: 7 // (5 - turns)"))
    with pytest.raises(gdl.RuleError) as caught:
        gdl.tune(game, seed=1)
    assert len(caught.value.moves) == 5


def test_a_handful_of_test_games_shows_nothing():
    found = gdl.tune(gdl.loads(HEAPS), games=300, test_games=4, seed=1)
    assert found.gain > 0
    assert not found.better
