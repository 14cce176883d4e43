"""The classic board games, against published counts, OpenSpiel and the reference engine."""

import re

import pytest
import yaml

import gdl
from tests.games.peers import (
    native,
    open_spiel,
    own_name,
    play_in_step,
    play_turns_in_step,
)
from tests.interpreter import lockstep

# Counted with OpenSpiel 2.0.2.
MOVE_COUNTS = [
    ("othello", {}, [4, 12, 56, 244, 1396, 8200, 55092, 390216]),
    ("checkers", {}, [7, 49, 302, 1469, 7361, 36768, 179255, 838248]),
    ("hex", {"size": 3}, [9, 72, 504, 3024, 15120, 54720, 146880, 207360, 120960]),
    ("nine_mens_morris", {}, [24, 552, 12144, 255024, 5100480]),
]
LINE_LIMITS = {"chess": 150, "backgammon": 120, "checkers": 70, "othello": 45, "go": 45, "hex": 45}


def text_of(name):
    return gdl.load(name).description.source.text


def winners(ends):
    return {next(iter(end.utility.values())) for end in ends if end.terminal}


@pytest.mark.parametrize(("name", "params", "counts"), MOVE_COUNTS)
def test_move_counts(name, params, counts):
    assert gdl.perft(gdl.load(name, **params), len(counts), engine="native") == counts


@pytest.mark.parametrize(("name", "limit"), LINE_LIMITS.items())
def test_the_rules_are_short(name, limit):
    text = text_of(name)
    left_out = set()
    for key, value in yaml.compose(text).value:
        if key.value in ("about", "examples", "evaluation", "weights", "display"):
            left_out.update(range(key.start_mark.line, value.end_mark.line))
    lines = [line for at, line in enumerate(text.splitlines()) if at not in left_out]
    assert sum(not re.match(r"\s*(#|order:|noisy:|$)", line) for line in lines) <= limit
    assert max(map(len, text.splitlines())) <= 100


@pytest.mark.parametrize(
    ("name", "params", "longest"),
    [
        ("chess", {}, 40),
        ("checkers", {}, 200),
        ("othello", {}, 200),
        ("hex", {"size": 5}, 200),
        ("go", {"size": 4}, 60),
        ("backgammon", {}, 60),
        ("nine_mens_morris", {}, 60),
        ("king_rook_king", {}, 40),
    ],
)
def test_both_engines_agree(name, params, longest):
    lockstep.play_in_step(*lockstep.machines(text_of(name), **params), games=1, longest=longest)


def test_othello_in_step():
    ends = play_in_step(native("othello").initial, open_spiel("othello"), games=20)
    assert winners(ends) >= {-1, 1}
    assert any("pass" in end.history for end in ends)


@pytest.mark.parametrize(("size", "games"), [(5, 30), (11, 3)])
def test_hex_in_step(size, games):
    play_in_step(native("hex", size=size).initial, open_spiel("hex", board_size=size), games=games)


def test_checkers_in_step():
    ends = play_in_step(native("checkers").initial, open_spiel("checkers"), games=40)
    assert winners(ends) == {-1, 0, 1}


def test_nine_mens_morris_in_step():
    rows = "a7 d7 g7 b6 d6 f6 c5 d5 e5 a4 b4 c4 e4 f4 g4 c3 d3 e3 b2 d2 f2 a1 d1 g1"
    points = rows.split()

    def label(theirs, action):
        if action >= 24:
            return "".join(points[at] for at in divmod(action - 24, 24))
        return "x" * ("Capture time" in str(theirs)) + points[action]

    ours, theirs = native("nine_mens_morris").initial, open_spiel("nine_mens_morris")
    assert winners(play_in_step(ours, theirs, label, games=12)) == {-1, 0, 1}


@pytest.mark.parametrize(("size", "komi", "games"), [(4, 0, 60), (9, 7, 6)])
def test_go_in_step(size, komi, games):
    def repeated(theirs):
        return theirs.is_terminal() and theirs.history()[-2:] != [size * size] * 2

    def label(theirs, action):
        return own_name(theirs, action)[2:].lower().replace("j", "i")  # they skip the i

    theirs = open_spiel("go", board_size=size, komi=float(komi), max_game_length=10_000)
    ours = native("go", size=size, komi=komi).initial
    ends = play_in_step(ours, theirs, label, games=games, leave=repeated)
    assert winners(ends) >= {-1, 1}


def test_backgammon_in_step():
    def our_key(state):
        men = [tuple(side.values()) for side in state["men"].values()]
        return state.mover, *men, frozenset(() if state.terminal else state["dice"])

    def their_key(state):
        text = str(state)
        bar, dice = (re.search(f"\n{line}: ?(.*)", text)[1] for line in ("Bar", "Dice"))
        men = []
        for player, points in enumerate((range(23, -1, -1), range(24))):
            inside = [*(state.board(player, at) for at in points), bar.count("xo"[player])]
            men.append((15 - sum(inside), *inside))
        if state.is_terminal():
            return None, *men, frozenset()
        mover = "chance" if state.is_chance_node() else ("white", "black")[state.current_player()]
        return mover, *men, frozenset(map(int, re.findall(r"\d", dice)))

    ours, theirs = native("backgammon").initial, open_spiel("backgammon")
    play_turns_in_step(ours, theirs, our_key, their_key, games=1)
