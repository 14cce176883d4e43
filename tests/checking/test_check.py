import json
import shlex
from pathlib import Path

import pytest

import gdl
from tests.checking.planted import BUGS, DICE, LOCK, MIRROR, NOUGHTS, WALK, codes

COUNTER = """\
players: [a, b]
state: {n: 0..60, noise: 0..1000000000}
actions:
  go:
    for: d in 0..9
    do: |
      noise = (noise * 10 + d) % 1000000000
      if d == 0:
        n += 5
    label: "{d}"
terminal: n == 59
utility: {winner: a}
"""


@pytest.mark.parametrize("name", BUGS)
def test_a_planted_bug_is_found_by_a_shortest_line(name):
    bug = BUGS[name]
    report = gdl.check(gdl.loads(bug.text))
    found = next(finding for finding in report.findings if finding.code == bug.code)
    assert not report.ok and found.severity == "error" and found.mend
    assert len(found.moves) == bug.shortest
    assert bug.line_of(found).startswith(bug.on)


@pytest.mark.parametrize("text", [NOUGHTS + MIRROR, DICE + MIRROR, WALK + MIRROR])
def test_the_games_are_sound_without_their_bugs(text):
    assert codes(text) == []


def test_a_symmetry_holds_however_often_a_successor_is_listed():
    again = "actions:\n  again:\n    when: not mark[a1]\n    do: mark[a1] = mover\n"
    assert codes(NOUGHTS.replace("actions:\n", again) + MIRROR) == []


def test_a_bug_at_the_end_of_a_single_line_of_twelve_moves_is_replayed(cli):
    Path("lock.yaml").write_text(LOCK)
    ran = cli("check lock.yaml --json")
    (found,) = json.loads(ran.out)["findings"]
    assert (ran.status, "".join(found["moves"]), found["line"]) == (1, "213312231132", 17)
    replayed = cli(shlex.split(found["replay"])[1:])
    assert replayed.status == 1 and found["message"] in replayed.err


def test_the_replay_has_the_settings(cli):
    Path("my game.yaml").write_text(BUGS["stuck"].text)
    ran = cli(["check", "my game.yaml", "--set", "cols=1", "--set", "rows=2"])
    assert 'gdl show "my game.yaml" --set cols=1 --set rows=2 --moves "a1 a2"' in ran.out
    assert gdl.check(gdl.load("my game.yaml", rows=1)).findings[0].params == {"rows": 1}


def test_several_mistakes_are_reported_at_once():
    text = BUGS["stuck"].text + BUGS["invariant"].new + "\n" + BUGS["estimate"].new
    assert codes(text) == ["stuck", "invariant", "rule-error"]


def test_random_play_goes_deeper_and_its_line_is_shortened():
    report = gdl.check(gdl.loads(COUNTER), max_states=1000)
    assert (report.states, report.exhaustive, report.profile.stopped_by) == (1000, False, "states")
    assert [finding.moves for finding in report.findings] == [("0",) * 13]


IDLE = "actions:\n  idle:\n    when: count(mark.where(o)) > count(mark.where(x))\n"
TRAP = """\
players: [a, b]
state: {n: 0..3}
actions:
  up: {when: n < 2, do: n += 1}
  fall: {when: n > 0, do: n = 3}
terminal: n == 2
utility: {each: 1}
"""
WHOLE_GAME = {
    "never-legal": NOUGHTS.replace("actions:\n", IDLE),
    "never-wins": NOUGHTS.replace("opponent if won", "x if won"),
    "unreachable-goal": WALK.replace("neighbors(at)", "neighbors(at) - {b3}"),
    "cannot-end": TRAP,
    "no-end": TRAP.replace("n < 2", "n < 1"),
}


@pytest.mark.parametrize("code", WHOLE_GAME)
def test_what_concerns_the_whole_game_is_not_claimed_from_a_part(code):
    report = gdl.check(gdl.loads(WHOLE_GAME[code]))
    assert [finding.code for finding in report.findings] == [code]
    assert report.exhaustive and report.ok == (code != "no-end")
    assert codes(WHOLE_GAME[code], max_states=2) == []


def test_the_way_into_a_trap_is_given():
    assert gdl.check(gdl.loads(TRAP)).findings[0].moves == ("up", "fall")


@pytest.mark.parametrize(
    ("game", "example", "said"),
    [
        (NOUGHTS, "{moves: b2 b2}", "is not legal"),
        (NOUGHTS, "{moves: b2, terminal: true}", "is over, but it is not"),
        (NOUGHTS, "{set: {rows: 1}, legal: [a1, b1]}", "leaves out moves that are legal: `c1`"),
        (NOUGHTS, "{set: {rows: 1}, moves: a1, legal: [a1, B1, c1]}", "not legal: `a1`"),
        (NOUGHTS, "{perft: [9, 71]}", "depth 2 is 72"),
        (NOUGHTS, "{moves: b2 b3, value: 0}", "value for x is 1"),
        (WALK, "{position: {at: a1}, cost: 2}", "least cost is 3"),
        (WALK, "{value: 3}", "a puzzle has a `cost`"),
        (NOUGHTS, "{cost: 0}", "a game has a `value`"),
    ],
)
def test_a_wrong_example_is_an_error(game, example, said):
    (found,) = gdl.check(gdl.loads(f"{game}examples:\n  - {example}\n")).findings
    assert (found.code, found.line) == ("example", game.count("\n") + 2)
    assert said in found.message


def test_examples_keep_their_own_settings():
    assert gdl.check(gdl.loads(NOUGHTS + "examples: [{perft: [9]}]", rows=4), max_states=9).ok


def test_the_profile():
    noughts = gdl.check(gdl.loads(NOUGHTS), max_states=5478).profile
    assert (noughts.states, noughts.terminal_states, noughts.exhaustive) == (5478, 958, True)
    assert (noughts.shortest, noughts.longest, noughts.most_branching) == (5, 9, 9)
    assert (noughts.zero_sum, noughts.cycles, noughts.chance) == (True, False, False)
    trap = gdl.check(gdl.loads(TRAP)).profile
    assert (trap.zero_sum, trap.cycles, trap.shortest, trap.longest) == (False, True, 2, None)


def test_each_limit_is_named():
    assert gdl.check("connect_four", memory=10**6).profile.stopped_by == "memory"
    assert gdl.check("connect_four", time=0.01).profile.stopped_by == "time"


def test_a_rule_error_that_was_reached_is_reported_from_beyond_the_sample(monkeypatch):
    monkeypatch.setattr("gdl.checking.exploration._SAMPLE", 0.01)
    monkeypatch.setattr("gdl.checking.exploration.DEFAULT_WORDS", 8000)
    report = gdl.check(gdl.loads(LOCK))
    assert (report.profile.stopped_by, report.states) == ("states", 80)
    assert ["".join(found.moves) for found in report.findings] == ["213312231132"]


def test_ctrl_c_keeps_what_is_known():
    def interrupt(text):
        if " of " in text:
            raise KeyboardInterrupt

    with pytest.raises(gdl.Interrupted) as raised:
        gdl.check("connect_four", progress=interrupt)
    assert raised.value.result.states > 0 and not raised.value.result.exhaustive


def test_json_has_a_line_for_each_game_even_if_it_does_not_load(cli):
    Path("bad.yaml").write_text(NOUGHTS.replace("= mover", "= mvoer"))
    Path("idle.yaml").write_text(NOUGHTS.replace("define:\n", "define:\n  spare: 1\n"))
    ran = cli("check bad.yaml missing idle.yaml --json")
    bad, missing, idle = ran.json_lines
    assert (ran.status, bad["ok"], bad["states"], bad["exhaustive"]) == (1, False, 0, False)
    assert (bad["findings"][0]["line"], bad["findings"][0]["column"]) == (12, 19)
    assert not missing["ok"]
    assert idle["ok"] and [found["severity"] for found in idle["findings"]] == ["warning"]


def test_the_speed_of_the_machine_changes_no_report(monkeypatch):
    def report():
        return {**gdl.check(gdl.loads(COUNTER)).to_dict(), "seconds": None}

    monkeypatch.setattr("gdl.checking.exploration.DEFAULT_WORDS", 30_000)
    for module in ("allowances", "exploration", "shrinking"):
        monkeypatch.setattr(f"gdl.checking.{module}.perf_counter", lambda: 0)
    whole = report()
    monkeypatch.setattr("gdl.search.slicing.SLICE_SECONDS", 1e-4)
    assert report() == whole and whole["states"] == 10_000


@pytest.mark.parametrize("command", ["check", "fuzz --examples 3 --seed 1"])
def test_play_may_start_from_a_position_and_moves(cli, command):
    Path("count.yaml").write_text(
        COUNTER.replace("0..1000000000", "0..9").replace("000000000", "0")
    )
    Path("late.yaml").write_text("n: 50")
    (found,) = json.loads(cli(f"{command} count.yaml --position late.yaml --moves 7 --json").out)[
        "findings"
    ]
    assert found["replay"] == 'gdl show count.yaml --position late.yaml --moves "7 0 0 0"'
    assert found["message"] in cli(shlex.split(found["replay"])[1:]).err


def test_from_a_later_state_nothing_is_claimed_of_the_whole_game(cli):
    report = gdl.check(gdl.load("tic_tac_toe").play("a1 b1 a2 b2 c3 c2 c1"))
    assert (report.findings, report.states, report.examples) == ((), 4, 0)
    (found,) = gdl.check(gdl.loads(TRAP).play("up fall")).findings
    assert (found.code, found.moves) == ("cannot-end", ("up", "fall"))
    assert cli("check tic_tac_toe --moves z9").status == 1
    assert cli("check tic_tac_toe --engine reference").status == 2
    assert cli("fuzz connect_four --moves 4 --vary cols=4..5").status == 2


def test_the_profile_tells_how_random_games_stopped():
    def profile(text):
        return gdl.check(gdl.loads(text), max_states=1).profile

    endless = profile(TRAP.replace("n < 2", "n < 1"))
    assert (endless.random_games, endless.random_unfinished, endless.cycles) == (20, 19, None)
    blocked = profile("state: {n: 0..9}\nactions: {up: {when: n < 4, do: n += 1}}\ngoal: n == 9")
    assert (blocked.random_dead_ends, blocked.random_unfinished) == (20_000, 0)
    assert "Length: no solution was seen" in blocked.lines()


def test_the_profile_tells_which_symmetries_search_can_use():
    one_sided = NOUGHTS.replace("    do:", "    when: not mark[a2] or mark[a2]\n    do:")
    declared = "symmetry: [mirror_cols, mirror_rows]"
    report = gdl.check(gdl.loads(one_sided + declared))
    assert report.ok and report.profile.symmetries == {"mirror_cols": False, "mirror_rows": True}
