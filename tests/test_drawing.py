import random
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
    assert lines[1] == "@ Sibiu     -- Arad 140, Fagaras 99, Rimnicu 80, Oradea 151"
    assert "at: Sibiu" in lines


def test_a_game_without_a_board_shows_its_variables():
    assert drawn("state:\n  pit: player -> 1..2 -> 0..9 = 3\n  store: player -> 0..9\n") == [
        "pit[white]: 3 3",
        "pit[black]: 3 3",
        "store: white 0, black 0",
        "white to move",
    ]


def test_marks_without_a_board_keep_their_places():
    assert str(gdl.load("kalah", pits=2, seeds=2).play("1")).splitlines() == [
        "north (2)  (1)",
        "       2    2",
        "  0              1",
        "       0    3",
        "      (1)  (2) south",
        "south to move",
    ]


def test_a_tree_is_drawn_from_where_play_has_reached():
    words = [line.split() for line in str(gdl.load("chance_tree").play("bold")).splitlines()]
    assert words[:4] == [["chance"], ["2/3", "1/3"], ["min", "min"], ["1", "4", "6", "4"]]


def test_a_big_tree_is_cut_short():
    picture = str(gdl.loads(f"players: 2\ntree: {[[1] * 20] * 3}").initial)
    assert picture.split() == ["p1", "…", "…", "…", "p1", "to", "move"]


MARKED = """\
board: grid(3, 1)
types: {piece: [king, rook]}
state:
  kind: cell -> piece? = [king, rook, none]
  lost: cell?
  clock: 0..9 = 4
display:
  marks:
    - {for: c in cells, at: c, shape: square, colour: "{kind[c]}"}
    - {for: "c in cells if kind[c]", at: c, text: "<{kind[c]}"}
    - {at: b1, shape: disc, colour: black}
    - {at: lost, letter: L}
    - {when: clock > 4, at: c1, letter: T}
    - {when: can(wait), at: [1.5, 1], to: c1, shape: line, colour: "#0A0B0C"}
  glyphs: {king: K}
  colours: {king: red, black: "#123456"}
  facts: {left: 9 - clock}
"""


def test_the_top_mark_shows_in_a_terminal():
    assert drawn(MARKED) == [
        "1  <K  b  .",
        "    a  b  c",
        "b = black",
        "left: 5",
        "white to move",
    ]


def test_marks_have_their_shapes_colours_and_places_in_an_svg():
    game = gdl.loads(f"players: [white, black]\n{MARKED}{RULES}")
    picture = ElementTree.fromstring(game.initial._repr_svg_())
    squares = picture.findall(f"{SVG}rect")[1:]
    assert [square.get("fill") for square in squares] == ["#d03434", "#8b909a", "#8b909a"]
    [disc], [line] = picture.findall(f"{SVG}ellipse"), picture.findall(f"{SVG}line")
    assert (disc.get("cx"), disc.get("fill")) == ("96", "#123456")
    assert (line.get("x1"), line.get("x2"), line.get("stroke")) == ("72", "144", "#0a0b0c")
    assert [text.text for text in picture.findall(f"{SVG}text")][:2] == ["<K", "<rook"]


def test_a_fact_may_be_a_table_with_keys_left_out():
    assert drawn("data: {foe: {black: white}}\ndisplay: {facts: [foe]}\n")[0] == "foe: black white"


def test_a_hint_that_fails_in_play_names_its_line():
    with pytest.raises(gdl.RuleError, match="<text>:6:"):
        drawn("state: {n: 0..1}\ndisplay:\n  marks:\n    - {at: [1 / n, 0], text: x}\n")


def test_places_put_the_nodes_of_a_graph():
    picture = ElementTree.fromstring(gdl.load("romania").initial._repr_svg_())
    nodes = {node.get("data-cell"): node for node in picture.findall(f"{SVG}circle")}
    assert min(nodes, key=lambda town: float(nodes[town].get("cy"))) == "Oradea"
    assert max(nodes, key=lambda town: float(nodes[town].get("cx"))) == "Eforie"


@pytest.mark.parametrize("name", gdl.bundled_games())
def test_every_game_is_drawn_all_through_a_game(name):
    dice, state, texts = random.Random(0), gdl.load(name).initial, set()
    for ply in range(60):
        if ply % 15 == 1 or not state.legal or not texts:
            texts.add(str(state))
            assert ElementTree.fromstring(state._repr_svg_()).findall(f"{SVG}text")
        if not state.legal:
            break
        state = state.play([dice.choice(state.legal)])
    assert len(texts) > 1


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
