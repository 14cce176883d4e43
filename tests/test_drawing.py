from xml.etree import ElementTree

import pytest

import gdl

RULES = "actions:\n  wait: {do: next = mover}\nterminal: false\nutility: {winner: none}\n"
SVG = "{http://www.w3.org/2000/svg}"


def drawn(text):
    return str(gdl.loads(f"name: T\nplayers: [white, black]\n{text}{RULES}").initial).splitlines()


def test_a_grid_has_its_top_row_first():
    assert str(gdl.load("connect_four", cols=4, rows=2).play("221")).splitlines() == [
        "2  . y . .",
        "1  r r . .",
        "   a b c d",
        "r = red, y = yellow",
        "yellow to move",
    ]


def test_a_hex_grid_leans_towards_its_neighbours():
    assert drawn("board: hexgrid(3, 2)\nstate:\n  wall: set of cell = neighbors(b1)\n")[:3] == [
        " 2  W W .",
        "1  W . W",
        "  a b c",
    ]


def test_a_legend_gives_the_characters():
    lines = drawn("""\
board: grid(3, 1)
types: {piece: [king, rook]}
state:
  owner: cell -> player?
  kind: cell -> piece?
  clock: 0..9 = 4
legend:
  K: {owner: white, kind: king}
  r: {owner: black, kind: rook}
start:
  board: K . r
""")
    assert lines == ["1  K . r", "   a b c", "clock: 4", "white to move"]


def test_a_graph_lists_its_edges():
    lines = str(gdl.load("romania").play("Sibiu")).splitlines()
    assert lines[1] == "A Sibiu     -- Arad 140, Fagaras 99, Rimnicu 80, Oradea 151"
    assert "at: Sibiu" in lines


def test_a_game_without_a_board_shows_its_variables():
    assert str(gdl.load("kalah", pits=2, seeds=2).play("1")).splitlines() == [
        "house[south]: 0 3",
        "house[north]: 2 2",
        "store: south 1, north 0",
        "south to move",
    ]


@pytest.mark.parametrize("name", gdl.bundled_games())
def test_every_game_has_an_svg_with_every_cell(name):
    game = gdl.load(name)
    picture = ElementTree.fromstring(game.initial._repr_svg_())
    board = game.description.rules.board
    cells = [element.get("data-cell") for element in picture if element.get("data-cell")]
    assert cells == list(board.cell.values if board else ())
    assert "nan" not in picture.get("viewBox")


def test_names_stay_text_in_an_svg():
    game = gdl.loads('name: "</title><script>&"\nplayers: 1\ntree: [1]')
    picture = ElementTree.fromstring(game.initial._repr_svg_())
    assert picture.find(f"{SVG}title").text == "</title><script>&"
