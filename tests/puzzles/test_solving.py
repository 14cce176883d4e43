"""Known answers, edge cases, limits and refusals."""

from fractions import Fraction
from pathlib import Path

import pytest

import gdl
from gdl.search import Options
from gdl.search.puzzles.solver import PuzzleSolver
from gdl.search.textbook.problem import PuzzleObserver

ALGORITHMS = ["astar", "greedy", "ucs", "bfs", "dfs", "ids", "idastar"]
both_engines = pytest.mark.parametrize("engine", ["reference", "native"])
SWAPPED = 'tile: "0 2 1\\n3 4 5\\n6 7 8"'
FIFTEEN = 'tile: "14 1 9 6\\n4 8 12 5\\n7 2 3 0\\n10 11 13 15"'  # 45 moves


def corridor(length, cost="1", guess="0", step="n + 1"):
    return gdl.loads(f"""
    state: {{n: 0..{length}}}
    actions:
      back: {{when: n > 0, do: n -= 1, cost: 1}}
      ahead: {{do: n = {step}, cost: "{cost}"}}
    goal: n == {length}
    heuristics: {{guess: "{guess}"}}
    """)


@both_engines
def test_romania(cli, engine):
    found = cli(f"solve romania --engine {engine} --json").json
    assert (found["algorithm"], found["cost"], found["expanded"]) == ("astar", 418, 5)
    assert found["line"] == ["Sibiu", "Rimnicu", "Pitesti", "Bucharest"]
    assert found["proven"] and found["assumes_admissible"]
    found = cli(f"solve romania --engine {engine} --algorithm greedy --json").json
    assert (found["cost"], found["line"][:2], found["proven"]) == (450, ["Sibiu", "Fagaras"], False)


def test_an_observer_hears_the_textbooks_order_of_expansion():
    game, heard = gdl.load("romania"), []

    class Listener(PuzzleObserver):
        def expand(self, node, f):
            heard.append((node.move.label if node.move else "Arad", node.g, node.h, f))

    PuzzleSolver(game.machine, Options(), Listener()).solve(game.machine.initial)
    assert heard == [
        ("Arad", 0, 366, 366),
        ("Sibiu", 140, 253, 393),
        ("Rimnicu", 220, 193, 413),
        ("Fagaras", 239, 176, 415),
        ("Pitesti", 317, 100, 417),
    ]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_eight_puzzle_and_its_unsolvable_twin(algorithm):
    game = gdl.load("eight_puzzle")
    result = gdl.solve(game, algorithm=algorithm, engine="native")
    assert result.proven == (algorithm not in ("greedy", "dfs"))
    assert result.cost == 26 if result.proven else result.cost > 26
    result = gdl.solve(game.position(SWAPPED), algorithm=algorithm, engine="native")
    assert (result.cost, result.proven, result.assumes_admissible) == (None, True, False)
    assert result.expanded >= 181_440


def test_auto_turns_to_idastar_when_memory_ends():
    start = gdl.load("sliding_puzzle").position(FIFTEEN)
    result = gdl.solve(start, memory=1 << 20)
    assert (result.algorithm, result.cost, result.proven) == ("idastar", 45, True)
    assert start.play(result.line).terminal


@both_engines
def test_an_algorithm_that_was_asked_for_stops_with_what_it_knows(engine):
    start = gdl.load("sliding_puzzle").position(FIFTEEN)
    result = gdl.solve(start, algorithm="astar", engine=engine, memory=1 << 18)
    assert (result.cost, result.proven) == (None, False)
    assert 35 <= result.at_least <= 45
    assert result.note.startswith("the memory ran out; no solution costs less than")
    result = gdl.solve(start, algorithm="ids", engine=engine, time=0.05)
    assert (result.cost, result.proven, result.note) == (None, False, "the time ran out")


@both_engines
def test_ctrl_c_keeps_the_best_solution_seen(engine):
    game = gdl.loads("""
    state: {n: 0..4000000000, done: bool}
    actions:
      dither: {do: n += 1, cost: 0}
      pay: {when: n == 0, do: done = true, cost: 7}
    goal: done
    """)

    def interrupt(so_far):
        if so_far.expanded:
            raise KeyboardInterrupt

    with pytest.raises(gdl.Interrupted) as stop:
        gdl.solve(game, engine=engine, progress=interrupt, memory=1 << 32)
    result = stop.value.result
    assert (result.cost, result.line, result.proven) == (7, ["pay"], False)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@both_engines
def test_a_long_solution_overflows_no_stack(algorithm, engine):
    length = 100 if (algorithm, engine) == ("ids", "reference") else 3000
    game = corridor(length, cost="0.1", guess=f"({length} - n) / 10")
    assert gdl.solve(game, algorithm=algorithm, engine=engine).cost == Fraction(length, 10)


@pytest.mark.parametrize("algorithm", ["astar", "idastar"])
def test_costs_with_no_common_denominator_are_added_exactly(algorithm):
    result = gdl.solve(corridor(60, cost="1 / (n + 1)"), algorithm=algorithm, engine="native")
    assert result.cost == sum(Fraction(1, n + 1) for n in range(60))
    assert "one part in a billion" in result.note


def test_costs_that_doubles_confuse_are_never_proven_wrong():
    game = gdl.loads(f"""
    state: {{done: bool}}
    actions:
      dear: {{do: done = true, cost: {10**18 + 1}}}
      cheap: {{do: done = true, cost: {10**18}}}
    goal: done
    """)
    assert gdl.solve(game).line == ["cheap"]
    assert not gdl.solve(game, engine="native").proven


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@both_engines
@pytest.mark.parametrize(
    "fault", [{"step": "n + 1 + 0 * (1 // (3 - n))"}, {"guess": "abs(1 // (3 - n))"}]
)
def test_a_rule_error_names_the_moves(algorithm, engine, fault):
    if "guess" in fault and algorithm in ("ucs", "bfs", "dfs", "ids"):
        assert gdl.solve(corridor(9, **fault), algorithm=algorithm, engine=engine).cost == 9
        return
    with pytest.raises(gdl.RuleError, match="divided by zero") as error:
        gdl.solve(corridor(9, **fault), algorithm=algorithm, engine=engine)
    assert error.value.moves == ("ahead",) * (3 if "guess" in fault else 4)


def test_a_batch(cli):
    Path("lines").write_text("Sibiu\nParis\nSibiu Fagaras Bucharest\n")
    first, bad, done = cli("solve romania --batch lines").json_lines
    assert (first["cost"], "error" in bad) == (278, True)
    assert (done["cost"], done["line"], done["proven"], done["expanded"]) == (0, [], True, 0)


@pytest.mark.parametrize(
    ("arguments", "mend"),
    [
        ("romania --algorithm alphabeta", "use astar"),
        ("tic_tac_toe --algorithm astar", "use alphabeta"),
        ("tic_tac_toe --weight 0.5", "is for puzzles"),
        ("romania --heuristic crow", "straight_line, drive.for1, relaxed"),
        ("romania --algorithm ucs --heuristic straight_line", "uses no heuristic"),
        ("romania --algorithm idastar --weight 0.6", "use astar"),
        ("romania --weight 2", "k / (k + 1)"),
        ("romania --weight nan", "from 0 to 1"),
        ("romania --dynamic 5", "needs a weight"),
        ("romania --depth 0", "is for games"),
        ("romania --shortest", "bfs the fewest"),
    ],
)
def test_refusals(cli, arguments, mend):
    ran = cli(f"solve {arguments}")
    assert ran.status == 2
    assert mend in ran.err


def test_a_puzzle_with_chance_is_refused():
    game = gdl.loads("""
    state: {n: 0..2}
    chance: {toss: {when: n == 0, for: x in 1..2, do: n = x}}
    actions: {again: {do: n = 0}}
    goal: n == 2
    """)
    with pytest.raises(gdl.SearchError, match="game of one player"):
        gdl.solve(game)
