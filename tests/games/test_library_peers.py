"""The smaller games, in step with OpenSpiel."""

import random
import re

import pytest

import gdl
from tests.games.peers import Amended, native, open_spiel, own_name, play_in_step, story


def numbers(theirs, action):
    return [int(n) for n in re.findall(r"\d+", own_name(theirs, action))]


def cell(col, row):
    """Both count from 0."""
    return f"{chr(ord('a') + col)}{row + 1}"


def row_and_column(theirs, action):
    row, col = numbers(theirs, action)[-2:]
    return cell(col, row)


def test_tic_tac_toe():
    play_in_step(native("tic_tac_toe").initial, open_spiel("tic_tac_toe"), row_and_column, games=50)


@pytest.mark.parametrize("params", [{}, {"m": 5, "n": 4, "k": 3}, {"m": 3, "n": 6, "k": 4}])
def test_mnk(params):
    ours, theirs = native("mnk", **params).initial, open_spiel("mnk", **params)
    play_in_step(ours, theirs, row_and_column, games=20 if params else 1)


def test_connect_four():
    ours, theirs = native("connect_four").initial, open_spiel("connect_four")
    play_in_step(ours, theirs, lambda _, column: str(column + 1), games=30)


def test_breakthrough():
    def flipped(theirs, action):
        name = own_name(theirs, action).rstrip("*")
        return re.sub(r"\d", lambda row: str(9 - int(row[0])), name)

    play_in_step(native("breakthrough").initial, open_spiel("breakthrough"), flipped, games=5)


@pytest.mark.parametrize("misere", [True, False])
def test_nim(misere):
    def label(theirs, action):
        return "{}-{}".format(*numbers(theirs, action))

    ours, theirs = gdl.load("nim", misere=misere).initial, open_spiel("nim", is_misere=misere)
    play_in_step(ours, theirs, label, games=20)


@pytest.mark.parametrize("cols, rows", [(2, 2), (4, 3)])
def test_dots_and_boxes(cols, rows):
    def label(theirs, action):
        row, col = numbers(theirs, action)[-2:]
        across = "h" in own_name(theirs, action)
        return cell(2 * col + across, 2 * row + (not across))

    ours = native("dots_and_boxes", cols=cols, rows=rows).initial
    play_in_step(ours, open_spiel("dots_and_boxes", num_cols=cols, num_rows=rows), label, games=15)


def test_kalah():
    def same_winner(ours, theirs):
        margin = ours.utility["south"]
        assert (margin > 0) - (margin < 0) == theirs.returns()[0], story(ours, theirs)

    ours, theirs = native("kalah").initial, open_spiel("mancala")
    play_in_step(ours, theirs, lambda _, pit: str(pit % 7), games=30, result=same_winner)


@pytest.mark.parametrize("seats", [2, 3])
def test_pig(seats):
    def label(theirs, action):
        name = own_name(theirs, action)
        if name == "stop":
            return None if "Turn total: 0\n" in str(theirs) else "hold"
        return name.removeprefix("Roll ")

    ours = gdl.load("pig", target=25, seats=seats).initial
    play_in_step(ours, open_spiel("pig", winscore=25, players=seats), label)


class EveryPush(Amended):
    """OpenSpiel's 2048, in which a push is legal whenever making it changes the board.

    Its own list leaves out a push that only merges into a tile made by the push before.
    """

    def legal_actions(self):
        if self.is_chance_node():
            return self.state.legal_actions()
        return [push for push in range(4) if str(self.child(push)) != str(self)]


@pytest.mark.parametrize("max_tile", [32, 2048])
def test_2048(max_tile):
    def label(theirs, action):
        if not theirs.is_chance_node():
            return own_name(theirs, action).lower()
        value, row, col = numbers(theirs, action)
        return f"{cell(col - 1, 4 - row)}={value}"

    def same_tiles(ours, theirs):
        tiles = ours["tile"]
        drawn = [tiles[cell(col, row)] for row in (3, 2, 1, 0) for col in range(4)]
        assert drawn == list(map(int, str(theirs).split())), story(ours, theirs)

    ours, theirs = native("2048", max_tile=max_tile).initial, open_spiel("2048", max_tile=max_tile)
    play_in_step(ours, EveryPush(theirs), label, games=3, check=same_tiles)


def test_ultimate_tic_tac_toe():
    def moves(theirs):
        """Our label for each way to place a mark, and the state after it."""
        found = {}
        for action in theirs.legal_actions():
            if own_name(theirs, action).startswith("Choose"):
                found |= moves(theirs.child(action))
            else:
                board, row, col = numbers(theirs, action)
                found[cell(board % 3 * 3 + col, board // 3 * 3 + row)] = theirs.child(action)
        return found

    dice, game = random.Random(0), native("ultimate_tic_tac_toe")
    for _ in range(10):
        ours, theirs = game.initial, open_spiel("ultimate_tic_tac_toe")
        while not theirs.is_terminal():
            children = moves(theirs)
            assert ours.legal == sorted(children), story(ours, theirs)
            assert ours.mover == game.players[theirs.current_player()]
            move = dice.choice(ours.legal)
            ours, theirs = ours.play([move]), children[move]
        assert list(ours.utility.values()) == theirs.returns(), story(ours, theirs)
