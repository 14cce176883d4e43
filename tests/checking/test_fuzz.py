import itertools
import json
import os
from pathlib import Path

import pytest
from hypothesis import find, settings

import gdl
from gdl.checking.fuzzer import Fuzzer, fuzz
from gdl.interpreter.native import NativeMachine
from gdl.interpreter.reference import ReferenceMachine
from gdl.loading import locate
from gdl.testing import move_lists, states
from tests.checking.planted import BUGS, DICE, NOUGHTS

QUIET = settings(database=None, derandomize=True)


@pytest.mark.parametrize(
    "name", ["label", "invariant", "lopsided utility", "overflow", "no outcome", "negative cost"]
)
def test_a_planted_bug_is_shrunk_to_a_shortest_line(name):
    bug = BUGS[name]
    report = fuzz(gdl.loads(bug.text), examples=10, seed=1)
    assert (bug.code, bug.shortest) in [(found.code, len(found.moves)) for found in report.findings]


def test_hypothesis_finds_and_shrinks_without_the_native_search():
    fuzzer = Fuzzer(gdl.loads(BUGS["overflow"].text).initial, {}, {}, lambda text: None)
    fuzzer.play(30, 60, seed=1)
    assert [len(found.moves) for found in fuzzer.findings] == [6]


def test_varying_finds_the_size_at_which_the_rules_break(cli):
    text = NOUGHTS.replace("    do:", "    order: col(c) // (cols - 2)\n    do:")
    Path("sized.yaml").write_text(text)
    ran = cli("fuzz sized.yaml --vary cols=1..3 --set rows=1 --examples 20 --seed 1 --json")
    (found,) = json.loads(ran.out)["findings"]
    assert (ran.status, found["set"], found["moves"]) == (1, {"rows": 1, "cols": 2}, [])
    assert os.listdir() == ["sized.yaml"]


def test_a_setting_that_does_not_load_is_a_finding():
    (found,) = fuzz(gdl.loads(NOUGHTS), vary={"cols": range(1)}, seed=1).findings
    assert (found.line, found.params) == (4, {"cols": 0})


@pytest.mark.parametrize(
    ("vary", "status", "said"),
    [("cols", 2, "NAME=LO..HI"), ("col=1..2", 1, "`cols`"), ("cols=3..1", 2, "no values")],
)
def test_a_bad_range_is_refused(cli, vary, status, said):
    ran = cli(f"fuzz connect_four --vary {vary}")
    assert ran.status == status and said in ran.err


def test_a_seed_repeats_a_run():
    def run(seed):
        report = fuzz(gdl.loads(NOUGHTS), examples=6, seed=seed)
        return report.examples, report.states, report.solved

    assert run(1) == run(1) != run(2)


def test_time_stops_a_run_in_the_middle_of_a_game():
    report = fuzz(gdl.loads(NOUGHTS, cols=9, rows=9), time=0.3, seed=1)
    assert report.ok and report.examples


@pytest.mark.parametrize(
    ("owner", "name", "broken", "code"),
    [
        (gdl.State, "position", property(lambda state: "pot: 0"), "round-trip"),
        (NativeMachine, "result", lambda machine, state, move: state, "back-ends-disagree"),
        (ReferenceMachine, "compiled", None, "solvers-disagree"),
    ],
)
def test_a_fault_in_gdl_itself_is_noticed(monkeypatch, owner, name, broken, code):
    other = gdl.loads(DICE.replace("at == b1", "at != b1")).reference.compiled()
    monkeypatch.setattr(owner, name, broken or (lambda machine: other))
    assert code in [found.code for found in fuzz(gdl.loads(DICE), examples=5, seed=1).findings]


def test_the_strategies_shrink():
    game = gdl.loads(NOUGHTS)
    assert len(find(states(game), lambda state: state.terminal, settings=QUIET).history) <= 7
    later = move_lists(game.play("a1"), max_moves=3)
    assert find(later, lambda moves: len(moves) == 3, settings=QUIET) == ["a2", "a3", "b1"]


@pytest.mark.parametrize("name", ["connect_four", "pig", "romania", "eight_puzzle"])
def test_the_solvers_are_compared_in_ordinary_games_and_puzzles(name):
    fuzzer = Fuzzer(gdl.load(name).initial, {}, {}, lambda text: None)
    fuzzer.play(3, 600, seed=1)
    (variant,) = fuzzer.variants.values()
    assert variant.solvers.compared and not list(fuzzer.findings)


WALK = """
state: {at: 0..4}
actions:
  step: {when: at < 3, do: at += 1}
  jump: {when: at == 0, do: at = 4, cost: 5}
  last: {when: at == 3, do: at = 4}
goal: at == 4
heuristics: {wild: 9 if at == 1 else 0}
"""


def test_puzzle_solvers_that_disagree_are_noticed_and_a_poor_heuristic_is_not_blamed(monkeypatch):
    report = fuzz(gdl.loads(WALK), examples=5, seed=1)
    assert report.solved and not report.findings
    other = gdl.loads(WALK.replace("cost: 5", "cost: 1")).reference.compiled()
    monkeypatch.setattr(ReferenceMachine, "compiled", lambda machine: other)
    found = fuzz(gdl.loads(WALK), examples=5, seed=1).findings
    assert "solvers-disagree" in [each.code for each in found]


def test_time_bounds_the_examples_too():
    large = "set: {cols: 9, rows: 9}"
    examples = f"examples:\n  - {{{large}, value: 0}}\n  - {{{large}, perft: [81, 6480, 511920]}}"
    report = fuzz(gdl.loads(NOUGHTS + examples), time=1e-6, seed=1)
    assert [found.code for found in report.findings] == ["example-unchecked"] * 2


def test_a_value_example_is_checked_in_a_game_with_cycles():
    text = (
        "players: 2\nstate: {n: 0..3}\nterminal: n == 3\nutility: {winner: opponent}\n"
        "actions: {up: {do: n += 1}, down: {when: n > 0, do: n -= 1}}\nexamples:\n"
        "  - {value: 1, position: {n: 2}}\n  - {value: 0}\n  - {value: 1}"
    )
    (found,) = (each for each in gdl.check(gdl.loads(text)).findings if "example" in each.code)
    assert (found.line, found.message) == (9, "the value for p1 is 0, but the example says 1")


def test_play_ends_by_the_work_done_whatever_the_clock_says(monkeypatch):
    def games(clock):
        monkeypatch.setattr("gdl.checking.fuzzer.perf_counter", clock)
        fuzzer = Fuzzer(gdl.loads(NOUGHTS).initial, {}, {}, lambda text: None)
        fuzzer.play(100, 0.08, seed=1)
        return fuzzer.games

    assert 1 < games(lambda: 0) == games(itertools.count(step=100).__next__) < 100


def test_a_mistake_on_the_way_that_a_search_shows_is_reported():
    text = Path(locate("romania")).read_text().replace("length(at, town)", "length(at, town) - 72")
    (found,) = fuzz(gdl.loads(text), examples=15, seed=3).findings
    assert (found.code, found.moves) == ("negative-cost", ("Zerind",))
