import contextlib
import gc
import os
import pickle
import random
import subprocess
import sys

import numpy as np
import pyspiel
import pytest
from open_spiel.python.algorithms import mcts, minimax
from open_spiel.python.observation import make_observation

import gdl
from gdl.openspiel import wrap
from gdl.openspiel.labels import possible_labels
from tests.interpreter.random_games import random_game, region_game


def after(game, labels):
    state = game.new_initial_state()
    for label in labels.split():
        state.apply_action(state.string_to_action(label))
    return state


def assert_no_label_is_missed(game, moves):
    rules, dice, state = game.description.rules, random.Random(1), game.initial
    possible = [set(possible_labels(rules, each)) for each in (rules.actions, rules.events)]
    for _ in range(moves):
        assert set(state.legal) <= possible[state.chance], state.history
        state = state.play([dice.choice(state.legal)]) if state.legal else game.initial


@pytest.mark.parametrize("name", gdl.bundled_games())
def test_openspiel_tests_and_searches_every_bundled_game(name):
    game = wrap(name, max_length=12)
    pyspiel.random_sim_test(game, num_sims=1, serialize=True, verbose=False)
    state = game.new_initial_state()
    while state.is_chance_node():
        state.apply_action(state.legal_actions()[-1])
    dice = np.random.RandomState(1)
    bot = mcts.MCTSBot(game, 2, 4, mcts.RandomRolloutEvaluator(1, dice), random_state=dice)
    assert bot.step(state) in state.legal_actions()
    assert_no_label_is_missed(game.gdl_game, 120)


@pytest.mark.parametrize("name", ["tic_tac_toe", "chance_tree", "open_whist", "romania", "trails"])
def test_whole_games_pass(name):
    pyspiel.random_sim_test(wrap(name), num_sims=2, serialize=True, verbose=False)


@pytest.mark.parametrize("write", [random_game, region_game])
def test_no_label_is_missed_in_random_games(write):
    loaded = 0
    for seed in range(40):
        with contextlib.suppress(gdl.GameError):
            game = gdl.loads(write(seed))
            loaded += 1
            assert_no_label_is_missed(game, 25)
    assert loaded > 20


def test_openspiels_searches_find_our_values():
    game = wrap("tic_tac_toe")
    assert minimax.alpha_beta_search(game, after(game, "b2 b3"))[0] == 1
    bot = pyspiel.MCTSBot(game, pyspiel.RandomRolloutEvaluator(1, 1), 2, 300, 10, True, 1, False)
    assert game.moves.labels[bot.mcts_search(after(game, "a1 b2 a2")).best_child().action] == "a3"
    value, _ = minimax.expectiminimax(wrap("chance_tree").new_initial_state(), 9, None, 0)
    assert value == pytest.approx(2.1)


@pytest.mark.parametrize("name", ["tic_tac_toe", "connect_four", "othello"])
def test_actions_are_as_few_as_in_openspiels_own_game(name):
    assert wrap(name).num_distinct_actions() == pyspiel.load_game(name).num_distinct_actions()


def test_another_process_has_the_same_numbers_and_reads_a_state():
    game = wrap(gdl.load("breakthrough"), max_length=50)
    state = game.new_initial_state()
    state.apply_action(state.legal_actions()[3])
    script = (
        "import sys, pyspiel, gdl.openspiel\n"
        "game, state = pyspiel.deserialize_game_and_state(sys.stdin.read())\n"
        "print(game.moves.labels, state.legal_actions(), game.max_game_length())"
    )
    printed = subprocess.check_output(
        [sys.executable, "-P", "-c", script],
        input=pyspiel.serialize_game_and_state(game, state),
        text=True,
        env={**os.environ, "PYTHONHASHSEED": "7"},
    )
    assert printed == f"{game.moves.labels} {state.legal_actions()} 50\n"


def test_a_state_outlives_its_game_and_its_clone_is_its_own():
    state = after(pickle.loads(pickle.dumps(wrap("tic_tac_toe"))), "b2")
    gc.collect()
    clone = state.clone()
    clone.apply_action(0)
    assert (state.gdl_state.history, clone.gdl_state.history) == (("b2",), ("b2", "a1"))
    assert pickle.loads(pickle.dumps(clone)).legal_actions() == [1, 2, 3, 5, 6, 7, 8]
    for action in (0, 99):
        with pytest.raises(gdl.MoveError):
            clone.apply_action(action)


def test_the_tensor_holds_the_state():
    game = wrap("tic_tac_toe")
    observer, state = make_observation(game), after(game, "b2 a1 c1")
    observer.set_from(state, 0)
    assert observer.dict["mover"].tolist() == [0, 1]
    assert observer.dict["mark"].argmax(axis=1).tolist() == [2, 0, 0, 0, 1, 0, 1, 0, 0]
    assert state.observation_tensor(1) == observer.tensor.tolist()
    assert game.gdl_game.position(state.observation_string(0)) == state.gdl_state


def test_chance_and_a_game_cut_off():
    game = pyspiel.load_game("gdl(game=pig,set=sides:4,max_length=3)")
    assert after(game, "roll").chance_outcomes() == [(face, 0.25) for face in range(4)]
    state = after(game, "roll 2 roll")
    assert (state.is_terminal(), state.legal_actions(), state.returns()) == (True, [], [0, 0])
    with pytest.raises(gdl.GameError, match="set=cols:5"):
        pyspiel.load_game("gdl(game=pig,set=sides)")


def test_a_puzzle_returns_the_negative_of_its_cost():
    game, line = wrap("romania", max_length=4), gdl.solve(gdl.load("romania")).line
    assert after(game, " ".join(line)).returns() == [-418]
    lost = after(game, f"{line[0]} {line[1]} {line[0]} {line[1]}")
    assert lost.returns() == [game.min_utility()] < [-418]


def test_labels_too_many_to_list_are_found_by_play_or_refused():
    text = (
        "players: 2\nstate: {n: 0..10000000}\nterminal: n > LAST\nutility: {margin: 1}\n"
        "actions: {go: {do: n += 1, label: '{n}'}}"
    )
    game = wrap(gdl.loads(text.replace("LAST", "2")))
    assert (game.moves.labels, game.max_game_length()) == (["0", "1", "2"], 3)
    with pytest.raises(gdl.GameError, match="too many to number"):
        wrap(gdl.loads(text.replace("LAST", "9").replace("n += 1", "n = 1 - n")))
