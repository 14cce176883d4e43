import pytest

import gdl

GRID, GRAPH = "grid(2, 2)", "{edges: {home: [shop]}}"


def load(display, board=GRID):
    return gdl.loads(f"""\
board: {board}
state: {{at: cell}}
actions:
  walk: {{for: c in neighbors(at), do: at = c}}
goal: false
display: {display}
""")


@pytest.mark.parametrize(
    "display, board, code, words",
    [
        ("fancy", GRID, "shape", "must be a mapping"),
        ("{mark: []}", GRID, "unknown-key", "Did you mean `marks`?"),
        ("{board: checkered}", GRID, "value", "Did you mean `chequered`?"),
        ("{board: lines}", GRAPH, "board", "only a grid"),
        ("{places: {a1: [0, 0]}}", GRID, "board", "only a graph"),
        ("{places: {home: [0, 0]}}", GRAPH, "missing-key", "leaves out `shop`"),
        ("{places: {hone: [0, 0]}}", GRAPH, "value", "Did you mean `home`?"),
        ("{places: {home: [0]}}", GRAPH, "shape", "two numbers"),
        ("{places: {home: [0, up]}}", GRAPH, "value", "must be a number"),
        ("{colours: {a1: gray}}", GRID, "value", "Did you mean `grey`?"),
        ("\n  colours:\n    a1: #ffffff", GRID, "value", "in quotes"),
        ("{glyphs: [a]}", GRID, "shape", "must be a mapping"),
        ("{facts: [att]}", GRID, "unknown-name", "Did you mean `at`?"),
        ("{marks: {at: a1}}", GRID, "shape", "must be a list"),
        ("{marks: [{shape: disc}]}", GRID, "missing-key", "no `at`"),
        ("{marks: [{at: a1}]}", GRID, "missing-key", "draws nothing"),
        ("{marks: [{at: a1, shape: line}]}", GRID, "missing-key", "no `to`"),
        ("{marks: [{at: a1, to: a2, shape: disc}]}", GRID, "conflict", "only a line"),
        ("{marks: [{at: a1, shape: disk}]}", GRID, "value", "Did you mean `disc`?"),
        ("{marks: [{at: a1, text: x, color: red}]}", GRID, "unknown-key", "`colour`"),
        ("{marks: [{at: a1, text: x, colour: teal}]}", GRID, "value", "not a colour"),
        ("{marks: [{at: 3, text: x}]}", GRID, "type", "a cell"),
        ("{marks: [{at: [1, at], text: x}]}", GRID, "type", "number"),
        ("{marks: [{at: a1, text: '{at'}]}", GRID, "label", "no partner"),
    ],
)
def test_a_mistake_in_the_hints_is_explained(display, board, code, words):
    with pytest.raises(gdl.GameError) as raised:
        load(display, board)
    assert [diagnostic.code for diagnostic in raised.value.diagnostics] == [code]
    assert words in str(raised.value)
    assert raised.value.diagnostics[0].line >= 6


def test_hints_may_be_empty_and_leave_play_alone():
    plain, hinted = load("").initial, load("{marks: [], facts: []}").initial
    assert (plain.legal, plain.variables) == (hinted.legal, hinted.variables)
    assert str(plain) != str(hinted)
