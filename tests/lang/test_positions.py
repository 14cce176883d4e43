import json
import random

import pytest

from gdl.lang import GameError, kinds, parse_game
from gdl.lang.positions import read_position, state_as_data, write_position
from gdl.lang.types import MapOf, SetOf, size, value_at
from tests.lang.helpers import GAME

MAZE = """
players: [white, black]
params: {lives: 2}
board: grid(3, 2)
types: {piece: [king, "no", null]}
state:
  owner: cell -> player?
  kind: cell -> piece?
  walls: set of cell
  hero: cell
  left: 0..9
legend:
  K: {owner: white, kind: king}
  k: {owner: black, kind: king}
  "#": {walls: true}
  "@": {hero: true}
start:
  left: lives + 1
  mover: black
  board: |
    #.k
    K @ #
actions: {wait: }
terminal: "false"
utility: {winner: none}
"""
ODD = """
board: grid(2, 1)
types: {word: [none, "null", "-x", "a:b", "1"]}
state:
  board: cell -> word?
  flags: cell -> bool?
  sets: word -> set of -1..1
  maybes: set of word?
  by_truth: bool -> cell? -> -3..3
actions: {wait: }
goal: "false"
"""


def random_value(type_, rng):
    if isinstance(type_, MapOf):
        return tuple(random_value(type_.value, rng) for _ in kinds.values_of(type_.key))
    if isinstance(type_, SetOf):
        return rng.getrandbits(size(type_.element))
    return value_at(type_, rng.randrange(size(type_)))


@pytest.mark.parametrize("text", [GAME, MAZE, ODD], ids=["plain", "legend", "odd names"])
def test_states_round_trip_as_text_and_as_json(text):
    description, rng = parse_game(text), random.Random(1)
    rules = description.rules
    states = [tuple(random_value(v.type, rng) for v in rules.variables) for _ in range(20)]
    for state in [rules.start, *states]:
        for written in write_position(description, state), json.dumps(state_as_data(rules, state)):
            position = read_position(description, written)
            assert tuple(position[v.name] for v in rules.variables) == state, written


def test_a_legend_reads_and_draws_the_board():
    description = parse_game(MAZE)
    data = state_as_data(description.rules, description.rules.start)
    assert (data["walls"], data["hero"], data["owner"]["c2"]) == (["a2", "c1"], "b1", "black")
    assert write_position(description, description.rules.start) == (
        "board: |\n  # . k\n  K @ #\nmover: black\nleft: 3\n"
    )


def test_a_map_given_in_part_keeps_its_other_entries():
    position = read_position(parse_game(GAME), "house: {blue: {2: 0}}\nzone: A1 b2")
    assert position == {"house": ((1, 2, 3), (4, 0, 6)), "zone": 0b10001}


@pytest.mark.parametrize("rows", ['[". . white", "black . ."]', "[[., ., white], [black, ., .]]"])
def test_a_picture_may_be_a_list_of_rows(rows):
    position = read_position(parse_game(MAZE), f"owner: {rows}")
    assert position == {"owner": (1, None, None, None, None, 0)}


def test_mistakes_name_the_position_file():
    with pytest.raises(GameError) as caught:
        read_position(parse_game(MAZE), "lft: 1\nboard: |\n  ...\n  .Q@\nleft: 10", "p.yaml")
    found = [(e.file, e.line, e.column, e.code) for e in caught.value.diagnostics]
    assert found == [
        ("p.yaml", 1, 1, "unknown-name"),
        ("p.yaml", 4, 4, "picture"),
        ("p.yaml", 5, 7, "value"),
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("heap: {p1: {2: 5}}", ((1, 5, 1), (1, 1, 1))),
        ("heap: {p1: {else: 0, 2: 5}}", ((0, 5, 0), (1, 1, 1))),
        ("heap: {p1: {2: 5}, else: {3: 4}}", ((1, 5, 1), (1, 1, 4))),
        ("heap: {else: 2}", ((2, 2, 2), (2, 2, 2))),
    ],
)
def test_else_sets_the_keys_that_a_map_leaves_out(text, expected):
    rules = "players: 2\nstate: {heap: player -> 1..3 -> 0..9 = 1}\nactions: {wait: }\n"
    game = parse_game(rules + "terminal: 'false'\nutility: {winner: none}", "game.yaml", {})
    assert read_position(game, text, "position.yaml")["heap"] == expected
    with pytest.raises(GameError, match="`10` is not a value"):
        read_position(game, "heap: {else: 10}", "position.yaml")
