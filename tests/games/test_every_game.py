"""What must hold of every bundled game."""

import ast
import random
import re

import pytest

import gdl
from gdl.interpreter.native import NativeMachine
from tests.conftest import ROOT
from tests.interpreter.lockstep import compare_state

GAMES = gdl.bundled_games()
COMPARED_STATES = 3
# The comparison looks two moves ahead in Python, which is slow on a big open board.
SMALLER = {"mnk": {"m": 9, "n": 8}}


def random_states(machine, longest, seed=0):
    dice, states = random.Random(seed), [machine.initial]
    while len(states) < longest and (moves := machine.moves(states[-1])):
        states.append(machine.result(states[-1], dice.choice(moves)))
    return states


@pytest.mark.parametrize("name", GAMES)
def test_both_engines_agree_from_the_opening_to_the_end(name):
    game = gdl.load(name, **SMALLER.get(name, {}))
    native = NativeMachine(game.description.rules)
    states = random_states(native, 400)
    for state in states[:: max(1, len(states) // COMPARED_STATES)] + states[-1:]:
        compare_state(game.reference, native, state)
    assert not any(map(native.broken_invariant, states))


@pytest.mark.parametrize("name", GAMES)
def test_a_game_explains_itself(name):
    description = gdl.load(name).description
    assert description.about and description.examples
    assert description.warnings == ()
    assert max(map(len, description.source.lines)) <= 100


def words_in_code(path):
    """Names and whole strings. Docstrings and help, which may give an example, are sentences."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value.lower().removesuffix(".yaml")
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield from re.findall(r"[a-z0-9]+", node.name.lower())
            yield node.name.lower()


def test_no_source_file_knows_a_game():
    names = {*GAMES, *(gdl.load(name).name.lower() for name in GAMES)}
    folders = ("gdl", "interpreter", "search", "games")
    sources = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    assert len(sources) > 50
    found = {(path.name, word) for path in sources for word in words_in_code(path) if word in names}
    assert found == set()


def test_the_list_says_what_loading_would(cli):
    for name, listed in zip(GAMES, cli("list --json").json, strict=True):
        game = gdl.load(name)
        assert listed == {
            "name": name,
            "title": game.name,
            "about": game.about,
            "players": list(game.players),
            "puzzle": game.machine.traits.puzzle,
            "chance": bool(game.description.rules.events),
            "params": game.params,
        }


def test_the_manual_has_a_row_for_every_game():
    page = (ROOT / "docs/games.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"^\| \[`(\w+)`\]", page, re.MULTILINE)) == GAMES


def test_the_recipes_quote_the_games_as_they_are():
    page = (ROOT / "docs/recipes.md").read_text(encoding="utf-8")
    excerpts = re.findall(r"```yaml from=(\w+)\n(.*?)```", page, re.DOTALL)
    assert len(excerpts) == page.count("```yaml") - page.count("```yaml file=") > 0
    for name, excerpt in excerpts:
        assert excerpt in gdl.load(name).description.source.text, name
