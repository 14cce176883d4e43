"""What holds of every bundled game."""

import json
from importlib.resources import files
from pathlib import Path

import jsonschema
import pytest
import yaml
from hypothesis import HealthCheck, given, settings

import gdl
from gdl.checking.fuzzer import Fuzzer
from gdl.cli.new import Kind
from gdl.lang.schema import json_schema
from gdl.loading import locate
from gdl.testing import move_lists

SCHEMA = json.loads(files("gdl").joinpath("game.schema.json").read_text())
every_game = pytest.mark.parametrize("name", gdl.bundled_games())


def schema_errors(text):
    data = yaml.load(text, yaml.BaseLoader)
    return [error.message for error in jsonschema.Draft7Validator(SCHEMA).iter_errors(data)]


@every_game
def test_it_passes_check_and_fuzz(name):
    game = gdl.load(name)
    report = gdl.check(game, max_states=2000)
    one_sided = {"never-wins"}  # as an endgame is
    assert {found.code for found in report.findings} <= one_sided, report
    fuzzer = Fuzzer(game.initial, {}, {}, lambda text: None)
    fuzzer.play(examples=3, seconds=0.25, seed=1)
    assert not list(fuzzer.findings)


@every_game
def test_drawn_moves_replay(name):
    game = gdl.load(name)

    @settings(
        max_examples=4, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
    )
    @given(move_lists(game, max_moves=30))
    def replays(moves):
        state = game.play(" ".join(moves))
        assert list(state.history) == moves
        assert game.position(state.position) == state
        assert state.terminal == (state.utility is not None) == (state.mover is None)

    replays()


@every_game
def test_the_schema_accepts_it(name):
    assert schema_errors(Path(locate(name)).read_text(encoding="utf-8")) == []


def test_the_schema_refuses_a_misspelt_key():
    assert schema_errors("tree: [1, 2]\nplayer: 2")


def test_the_shipped_schema_is_the_generated_one(cli):
    assert json_schema() == SCHEMA == cli("schema").json, "run: gdl schema > gdl/game.schema.json"


@pytest.mark.parametrize("kind", Kind)
def test_a_starter_passes_check(cli, kind):
    assert cli(f"new my_game --kind {kind}").status == 0
    assert cli("check my_game.yaml --json").json["findings"] == []
    assert gdl.load("my_game").name == "My game"
    assert schema_errors(Path("my_game.yaml").read_text()) == []


def test_new_never_overwrites(cli):
    Path("mine.yaml").write_text("precious")
    for name in ("mine", "mine.yaml"):
        ran = cli(f"new {name}")
        assert ran.status == 1 and "exists already" in ran.err
    assert Path("mine.yaml").read_text() == "precious"


def test_new_takes_any_name_and_explains_a_bad_one(cli):
    assert cli(["new", "五目 #1 [x]"]).status == 0
    assert gdl.load("五目 #1 [x]").name == "五目 #1 [x]"
    assert "cannot write" in cli("new no/such/folder").err
    assert cli(["new", ""]).status == 2
