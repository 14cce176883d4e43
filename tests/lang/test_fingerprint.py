"""What stored files rely on: the fingerprint of a game, and the encoding of its states."""

import json
import random
import re

import numpy as np
import pytest
import yaml

import gdl
from gdl.lang.encoding import Encoding
from gdl.lang.fingerprint import fingerprint
from gdl.tables.contents import Translator

GAME = """
name: Sample
params: {size: 3, fast: true}
players: [a, b]
board: grid(size, 1)
types: {tool: [pen, cup]}
data: {steps: [1, 2], prize: {a: 0.5, b: -1}, shown: [3]}
state:
  total: 0..9
  owner: cell -> player?
legend: {"#": {owner: a}}
start: {board: "# . ."}
define:
  over: total >= 5 + size
  lead: total + shown[1]
  add(n): {do: total += n}
actions:
  step:
    for: n in steps, t in tool
    do: |
      if fast and t == pen:
        add(n)
        next = mover
      total = min(total + 1, 8)
    label: "n#{n}{t}"
  wait: {when: "total in [1, 2]"}
terminal: over
utility: {margin: "prize[mover]"}
evaluation: {ahead: lead}
"""
TREE = "{name: t, players: 2, tree: {moves: {p: [1, 2], a: {chance: [{p: 1, then: 3}]}}}}"


def of(text, **params):
    return fingerprint(gdl.loads(text, **params).description)


def changed(old, new, text=GAME):
    assert old in text
    return of(text.replace(old, new, 1))


def test_fingerprints_and_encodings_never_change():
    """Tables on users' disks hold these. If this fails, mend the code and not the test."""
    assert of(GAME) == "41bce6ebff177ae61c34757ad1aa2f150240149e302db8c35acd01b77ac13903"
    assert of(TREE) == "c4735a5cfeaf3896d614f3cb5065d975497a80dbbefd129fe970bf8d13420f37"
    for text, moves, code in ((GAME, "n#2cup", "8300"), (TREE, "a", "05")):
        game = gdl.loads(text)
        assert Encoding(game.description.rules).encode(game.play([moves]).values).hex() == code


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("name: Sample", "# Hello\nname: Other\nabout: Prose.\nformat: 1"),
        (
            "name: Sample",
            "name: S\nexamples: [{moves: '', terminal: false}]\ndisplay: {facts: [total]}",
        ),
        ("name: Sample", "name: S\ninvariants: {low: total < 9}\nweights: {ahead: 3}"),
        ("total + shown[1]", "2 * total + shown[1]"),
        ("shown: [3]", "shown: [4]"),
        ("    label:", "    order: n\n    noisy: n > 1\n    label:"),
        ("{size: 3, fast: true}", "\n  fast: true\n  size: 3"),
        ("[a, b]", "\n  - a\n  - 'b'"),
        ("total >= 5 + size", ">\n    total>=5\n    +size"),
        ("add(n)\n", "add( n )  # more\n\n"),
        ("        add(n)\n        next", "           add(n)\n           next"),
        ("0.5", "0.50"),
        ('[1, 2]"', '[1, 2,]"'),
        ("{n}{t}", "{ n }{t}"),
        ("  total: 0..9\n  owner: cell -> player?", "  owner: cell->player?\n  total: 0 .. 9"),
        ('{board: "# . ."}', "{owner: {a1: a}}"),
        ("\n", "\r\n"),
    ],
)
def test_what_does_not_decide_play_is_ignored(old, new):
    assert changed(old, new) == of(GAME)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("fast: true", "fast: false"),
        ("[a, b]", "[b, a]"),
        ("[pen, cup]", "[cup, pen]"),
        ("steps: [1, 2]", "steps: [2, 1]"),
        ("0.5", "0.05"),
        ("0..9", "0..10"),
        ('"# . ."', '". # ."'),
        ("5 + size", "5 - size"),
        ("total += n", "total = n"),
        ("        next", "      next"),
        ("n#{n}", "n#x{n}"),
        ("  wait:", "  rest:"),
        ("in [1, 2]", "in [1, 3]"),
        ("margin", "each"),
    ],
)
def test_what_decides_play_is_not(old, new):
    assert changed(old, new) != of(GAME)


def test_what_only_a_label_uses_counts():
    labelled = GAME.replace("{n}{t}", "{count({n}) + lead + n}{t}")
    assert changed("shown: [3]", "shown: [4]", labelled) != of(labelled)


def test_a_parameter_counts_by_its_value():
    assert of(GAME, fast=False) == changed("fast: true", "fast: false")


def test_the_order_of_a_trees_moves_counts_and_that_of_its_keys_does_not():
    assert changed("p: 1, then: 3", "then: 3, p: 1", TREE) == of(TREE)
    first, second = ("{name: t, tree: {moves: {" + m + "}}}" for m in ("a: 1, b: 2", "b: 2, a: 1"))
    assert of(first) != of(second)


@pytest.mark.parametrize("name", gdl.bundled_games())
def test_every_bundled_game(name):
    game, dice = gdl.load(name), random.Random(0)
    as_json = json.dumps(yaml.load(game.description.source.text, yaml.CBaseLoader))
    as_json = re.sub(r'("\(-?\d)", "', r"\1, ", as_json)  # YAML cuts `(1, 2)` at its comma
    assert of(as_json) == fingerprint(game.description)

    states = [game.initial]
    while len(states) < 12 and states[-1].legal:
        states.append(states[-1].play([dice.choice(states[-1].legal)]))
    encoding, code = Encoding(game.description.rules), game.machine.compiled()
    stored = [encoding.encode(state.values) for state in states]
    assert list(map(encoding.decode, stored)) == [state.values for state in states]
    translator, rows = Translator(encoding, code), np.array([list(row) for row in stored], "u1")
    packed = translator.packed(rows)
    assert [row.tobytes() for row in packed] == [code.pack(state.values) for state in states]
    assert np.array_equal(translator.stored(packed), rows)
