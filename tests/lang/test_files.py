import json

import pytest
import yaml

import gdl
from gdl.lang import GameError, files, parse_game
from gdl.lang.keys import GAME as KEYS
from gdl.lang.schema import json_schema
from tests.lang.helpers import GAME, action, bundled, errors_of, machine_of

TEXT = bundled("kalah").replace("south", "s\u00fcd")


def as_json(text, **options):
    return json.dumps(yaml.load(text, yaml.BaseLoader), **options)


def walk(text):
    machine = machine_of(text)
    states = [machine.initial]
    for _ in range(5):
        states.append(machine.result(states[-1], machine.moves(states[-1])[-1]))
    return machine.traits, states


SAVED = {
    **{name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "padded": ("# a game\n---\n" + TEXT.replace("\n", "  \n\n") + "...\n").encode(),
    "typeset": TEXT.replace(" - ", "\u00a0\u2212\u00a0").encode(),
    "decomposed": TEXT.replace("\u00fc", "u\u0308", 1).encode(),
    "json": as_json(TEXT, indent="\t").encode(),
    "merged": TEXT.replace('label: "{i}"', '<<: [&x {label: "{i}"}, *x]').encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_means_the_same_however_it_is_saved(form):
    assert walk(files.decode(SAVED[form])) == walk(TEXT)


@pytest.mark.parametrize("name", ["\u767d", "\u0928\u0940\u0932\u093e", "no", "\U00020bb7"])
def test_names_in_any_script(name):
    text = bundled("kalah").replace("south", name)
    assert parse_game(text).rules.players == parse_game(as_json(text)).rules.players
    assert parse_game(text).rules.players == (name, "north")


def test_files_that_are_not_games(tmp_path):
    with pytest.raises(GameError, match="cannot read"):
        files.read_text(tmp_path)
    with pytest.raises(GameError, match="not a text file"):
        files.decode(b"\x89PNG\x81\x8d")
    assert [errors_of(text)[0].code for text in ("", "hello", "a: \x07")] == [
        "shape",
        "shape",
        "character",
    ]


def chain(first, link, count):
    return "".join([f"  d0: {first}\n", *(f"  d{i + 1}: {link(i)}\n" for i in range(count))])


END = "actions: {go: }\nstate: {n: 0..9}\n"
TOO_LARGE = {
    "aliases": "data:\n" + chain("&a0 [1, 1]", lambda i: f"&a{i + 1} [*a{i}, *a{i}]", 40),
    "values": f"tree: [{'1,' * 1_100_000}]",
    "yaml nesting": f"tree: {'[' * 100_000}1{']' * 100_000}",
    "doubling": f"{END}goal: d40 > 0\ndefine:\n" + chain("n", lambda i: f"d{i} + d{i}", 40),
    "long chain": f"{END}goal: d900 > 0\ndefine:\n" + chain("n", lambda i: f"d{i} + 1", 900),
    "doubling maps": f"{END}data: {{t: {{0: 1}}}}\ngoal: d40(t) > 0\ndefine:\n  d0(m): m[0]\n"
    + "".join(f"  d{i + 1}(m): d{i}(m if n > 0 else m)\n" for i in range(40)),
    "brackets": action("when", "(" * 5000 + "a" + ")" * 5000),
    "long sum": action("when", " + ".join("a" * 5000)),
    "loops": action("do", "for i in 1..999, j in 1..999, m in 1..999: a = 0"),
    "state": GAME.replace("  phase:", "  big: 1..1000 -> 1..1000 -> bool\n  phase:"),
    "set": GAME.replace("  phase:", "  big: set of 1..5000\n  phase:"),
    "table": GAME.replace("  odds:", "  big: {1: 1, 9999999999: 2}\n  odds:"),
    "number": action("when", f"a < {'9' * 5000}"),
    "constant": GAME.replace("  odds:", "  big: sum(i % 3 for i in 1..9000000)\n  odds:"),
}


@pytest.mark.parametrize("case", TOO_LARGE)
def test_past_a_limit_is_a_refusal(case):
    assert "limit" in [error.code for error in errors_of(TOO_LARGE[case])]


def test_the_schema_accepts_games_and_refuses_a_wrong_key():
    jsonschema = pytest.importorskip("jsonschema")
    validator = jsonschema.Draft7Validator(json_schema())
    assert json_schema()["properties"].keys() == KEYS.keys()
    for name in ("kalah", "pig", "romania", "chance_tree", "eight_puzzle", "tic_tac_toe"):
        validator.validate(yaml.safe_load(bundled(name)))
    assert not validator.is_valid(yaml.safe_load(bundled("pig").replace("when", "wen")))


@pytest.mark.parametrize("name", ["\u0645\u06cc\u200c\u0631\u0648\u062f", "བོད", "col·lega", "ᬩᬮᬶ"])
def test_a_name_may_hold_the_marks_of_its_script(name):
    text = f"""
types: {{side: [{name}_1, other]}}
state: {{{name}: side = other}}
actions:
  go:
    for: s in side if s != {name}
    do: |
      {name} = s  # “any” sign may stand here
goal: {name} == {name}_1
"""
    game = gdl.loads(text)
    state = game.play(f"go-{name}_1")
    assert state.terminal and game.position(state.position) == state
