"""What the workers answer: views, the clicks of moves, and their values."""

import random
from dataclasses import asdict

import pytest

import gdl
from gdl.web.analysis import analyse
from gdl.web.jobs import perform
from gdl.web.questions import Question
from gdl.web.views import view_of

COUNTER = """
params: {step: 2}
players: 2
state: {n: 0..3}
actions: {add: {do: n += step}}
terminal: n == 3
utility: {winner: opponent}
"""


def clicks(game, moves=""):
    return {m["label"]: m["clicks"] for m in view_of(gdl.load(game), moves.split())["moves"]}


def values(state):
    told = []
    analyse(state, 30, told.append)
    last = [answer for answer in told if answer][-1]
    return {value["label"]: (value["text"], value["proven"]) for value in last["values"]}


def test_clicks_come_from_labels_bindings_and_marks():
    assert clicks("connect_four", "4")["4"] == ["d2"]
    assert clicks("chess", "e2e4 e7e5 g1f3 g8f6 f1c4 f8c5")["e1g1"] == ["e1", "g1"]
    assert clicks("chess", "e2e4 a7a6 e4e5 d7d5")["e5d6"] == ["e5", "d6"]
    assert clicks("backgammon", "65")["24/18"] == ["24", "18"]
    assert clicks("nim")["3-2"] == ["3-2"]
    assert clicks("go")["pass"] == []
    assert not any(clicks("dice_race").values())  # a roll of 3 is not square 3


@pytest.mark.parametrize("name", gdl.bundled_games())
def test_every_click_has_a_spot_and_no_two_moves_look_alike(name):
    state, dice = gdl.load(name).initial, random.Random(0)
    while state.legal and len(state.history) < 10:
        view = view_of(state.game, state.history)
        paths = [tuple(move["clicks"]) for move in view["moves"] if move["clicks"]]
        assert {name for path in paths for name in path} <= {s["name"] for s in view["spots"]}
        assert state.chance or len(set(paths)) == len(paths)
        assert state.chance or name in ("pig", "2048") or paths or state.legal == ["out"]
        state = state.play([dice.choice(state.legal)])


def test_values_are_those_of_the_textbook():
    assert values(gdl.load("two_ply_tree").initial) == {
        "1": ("3", True),
        "2": ("2", True),
        "3": ("2", True),
    }
    assert values(gdl.load("chance_tree").initial) == {"safe": ("2.10", True), "bold": ("2", True)}
    assert values(gdl.load("romania").initial)["Sibiu"] == ("418", True)
    for_o = values(gdl.load("tic_tac_toe").play("a1 b1 a2 b2 c3"))
    assert (for_o["b3"], for_o["c1"]) == (("win in 1", True), ("loss in 2", True))


def test_a_rule_error_keeps_the_last_good_position():
    view = view_of(gdl.loads(COUNTER), ["add", "add"])
    assert (view["facts"], view["picture"]) == ([("n", "2")], None)
    assert [(d["code"], d["line"]) for d in view["diagnostics"]] == [("rule-error", 5)]
    assert view["notice"].endswith("add add")


def test_an_edit_may_take_away_a_parameter_or_a_move(tmp_path):
    (tmp_path / "g.yaml").write_text(COUNTER)
    question, told = Question("", {"gone": 1, "step": 1}, ["add", "jump", "add"]), []
    job = {"kind": "view", "path": str(tmp_path / "g.yaml"), "stamp": ""}
    perform(job | {"question": asdict(question)}, told.append)
    assert (told[0]["params"], told[0]["facts"]) == ({"step": 1}, [("n", "1")])
    assert "`jump` is not legal" in told[0]["notice"]
