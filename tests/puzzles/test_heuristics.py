"""`gdl heuristics`, and the heuristics that relaxing derives."""

from pathlib import Path

import pytest

import gdl
from gdl.lang.relaxation import relaxations
from gdl.puzzles.relaxing import derive
from gdl.search import Options

MAZE = """
board: grid(4, 4)
state: {at: cell = a1}
define: {walls: "{b1, b2, b3}"}
actions:
  walk: {for: c in neighbors(at) - walls, do: at = c, label: "{c}"}
goal: at == c1
heuristics:
  double: 3 * steps(at, c1)
"""
# Without `n + x <= 9`, some moves overflow `n`. Without `key`, `can(leap)` would bar `step`.
LADDER = """
state: {n: 0..9, key: bool}
actions:
  leap: {when: key and n > 0, for: x in 3..4 if n + x <= 9, do: n += x, cost: 9, ensure: n != 5}
  step: {when: n < 9 and not can(leap), do: n += 1}
goal: n == 9
"""


def by_name(report):
    return {each["name"]: each for each in report["heuristics"]}


def test_the_eight_puzzle(cli):
    report = cli("heuristics eight_puzzle --relax --json").json
    assert (report["states"], report["exhaustive"], report["cost"]) == (181_440, True, 26)
    manhattan, misplaced, swaps = report["heuristics"]
    assert (manhattan["at_start"], misplaced["at_start"]) == (18, 8)
    assert all(
        h["admissible"] and h["consistent"] and h["cost"] == 26 for h in report["heuristics"]
    )
    # Letting any tile jump to the gap gives Gaschnig's heuristic, which dominates `misplaced`.
    assert manhattan["dominates"] == swaps["dominates"] == ["misplaced"]
    assert manhattan["expanded"] < misplaced["expanded"] < report["ucs"]["expanded"]


def test_a_counterexample_replays(cli):
    Path("maze.yaml").write_text(MAZE)
    example = by_name(cli("heuristics maze.yaml --moves a2 --json").json)["double"]
    example = example["counterexamples"]["admissible"]
    moves = ",".join(example["moves"])
    truth = cli(f"solve maze.yaml --moves {moves} --algorithm ucs --json").json["cost"]
    assert example["estimate"] > example["limit"] == truth
    text = cli("heuristics maze.yaml --moves a2").out
    assert "double is not admissible: after --moves a2 it is 9, but the least cost is 7." in text
    assert "double is not consistent" in text


def test_an_inflated_heuristic_still_guides_where_pathmax_levels_f():
    for engine in ("reference", "native"):
        result = gdl.solve(gdl.loads(MAZE), engine=engine)
        assert (result.cost, result.expanded, result.proven) == (8, 8, False)


def test_dropping_the_walls_gives_the_manhattan_distance(cli):
    Path("maze.yaml").write_text(MAZE.replace("3 * ", ""))
    found = by_name(cli("heuristics maze.yaml --relax --json").json)
    assert {name: each["at_start"] for name, each in found.items()} == {
        "double": 2,
        "walk.for1": 1,
        "walk.for2": 2,
        "relaxed": 2,
    }
    assert "double" in found["walk.for2"]["dominates"]
    assert "walk.for2" in found["double"]["dominates"]
    solved = cli("solve maze.yaml --heuristic walk.for2 --json").json
    assert (solved["cost"], solved["proven"], solved["assumes_admissible"]) == (8, True, False)


def test_each_condition_is_dropped_in_turn_and_no_cost_rises():
    game = gdl.loads(LADDER.replace("cost: 9", "cost: 2"))
    every = list(relaxations(game.description.rules))
    costs = {}
    for heuristic in derive(every, Options()):
        heuristic.tables[0].cover([game.machine.initial], lambda: None)
        costs[heuristic.name] = heuristic.of(game.machine, game.machine.initial)
    unchanged = ["leap.when2", "leap.if1", "leap.ensure1", "step.when1", "step.when2"]
    assert costs == {"leap.when1": 6} | dict.fromkeys(unchanged, 9)  # two steps, then 4 and 3
    assert gdl.solve(gdl.loads(LADDER), heuristic="leap.when1").cost == 9


def test_a_large_puzzle_is_tested_in_part(cli):
    arguments = "heuristics sliding_puzzle --max-states 5000 --memory 8M --time 0.2 --relax"
    report = cli(f"{arguments} --json").json
    manhattan, _, derived = report["heuristics"]
    assert (report["exhaustive"], report["states"]) == (False, 5000)
    assert (manhattan["admissible"], manhattan["consistent"]) == (None, None)
    assert not any(derived["counterexamples"][kind] for kind in ("admissible", "consistent"))
    assert "too large" in derived["derived"]
    assert "too large to cover" in cli(arguments).out


def test_a_rule_error_in_a_heuristic_names_the_moves(cli):
    Path("maze.yaml").write_text(MAZE.replace("3 * steps(at, c1)", "0 // steps(at, d4)"))
    ran = cli("heuristics maze.yaml")
    assert ran.status == 1
    assert "a2 a3 a4 b4 c4 d4" in ran.err


@pytest.mark.parametrize(("game", "mend"), [("nim", "only a puzzle"), ("ladder.yaml", "--relax")])
def test_refusals(cli, game, mend):
    Path("ladder.yaml").write_text(LADDER)
    ran = cli(f"heuristics {game}")
    assert ran.status == 2
    assert mend in ran.err
