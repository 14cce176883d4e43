"""The two back ends agree, on errors too, whichever optimisations are on."""

import random
from dataclasses import fields, replace

import pytest

import gdl
from gdl.interpreter.errors import RuleError
from gdl.interpreter.native import NativeMachine, Optimisations
from tests.interpreter.lockstep import machines, play_despite_errors, play_in_step
from tests.interpreter.random_games import random_game, region_game

SWITCHES = [field.name for field in fields(Optimisations)]
# Games on which these optimisations act.
SECOND = {"unroll": "checkers", "cell_tables": "king_rook_king", "term_tables": "eight_puzzle"}


@pytest.mark.parametrize("seed", [1, 2, 6, 12, 13])
def test_random_games(seed):
    optimisations = Optimisations.none() if seed % 3 == 0 else None
    assert play_despite_errors(*machines(random_game(seed), optimisations), seed) > 0


def test_random_games_of_whole_regions():
    compared = [play_despite_errors(*machines(region_game(seed)), seed) for seed in range(12)]
    assert sum(compared) > 100


@pytest.mark.parametrize("switch", SWITCHES)
def test_an_optimisation_changes_the_code_and_no_result(switch):
    changed = False
    for name, params in (
        ("connect_four", {"cols": 5, "rows": 4}),
        (SECOND.get(switch, "hexapawn"), {}),
    ):
        reference = gdl.load(name, **params).machine
        without = NativeMachine(reference.rules, replace(Optimisations(), **{switch: False}))
        assert play_in_step(reference, without, seed=len(switch), games=2, longest=15) > 2
        changed |= any(
            str(without.compiled().unit(function).module)
            != str(reference.compiled().unit(function).module)
            for function in ("survey", "playout", *["heuristic:0"] * reference.traits.puzzle)
        )
    assert changed or switch == "host_instructions"  # the host may have nothing to add


def puzzle(state, do, for_="x in 1..3", label="{x}", extra=""):
    body = "".join(f"      {line}\n" for line in do.split(";"))
    return (
        f"name: T\nstate: {{{state}}}\n{extra}\ngoal: false\n"
        f'actions:\n  go:\n    for: "{for_}"\n    label: "{label}"\n    do: |\n{body}'
    )


@pytest.mark.parametrize(
    "text",
    [
        puzzle(
            'm: "cell -> 0..255"',
            "m[x] = (m[x] + 200) % 256;m[in_row(3)] = m[x]",
            "x in in_col(32)",
            extra="board: grid(32, 32)",
        ),
        puzzle(
            'm: "1..40 -> 1..30 -> bool"', "let old = m;m[x][x] = not old[x][x];m[x + 1] = old[x]"
        ),
        puzzle('m: "1..3 -> set of 1..150"', "m[x] |= {x * 50};m[4 - x] = m[x] ^ m[1]"),
        puzzle('s: "set of (1..3)?"', "s ^= {x, none}", label="{x}{s}"),
        puzzle(
            "n: -9000000000..9000000000 = 5",
            "n = (n * -1000003 + x) % 8999999999 - x",
            label="{n * x}",
        ),
        puzzle("n: 0..9", "n = (n + 1) % 10", label="{x / 6}_{n - x / 2}"),
        puzzle("n: 0..9", "n = x[1]", "x in [[1, 2], [3], [n, n, n]]"),
    ],
)
def test_wide_and_unusual_values(text):
    assert play_in_step(*machines(text), games=1, longest=8) == 8


@pytest.mark.parametrize("nodes", [5, 70, 140])
def test_graphs(nodes):
    chooser = random.Random(nodes)
    edges = "".join(
        f"    n{a}: {{n{(a + 1) % nodes}: {a + 1}/3, n{(a + chooser.randint(2, 3)) % nodes}: 2}}\n"
        for a in range(nodes)
    )
    text = f"""
name: Graph
board:
  directed: true
  edges:
{edges}
state: {{at: cell, seen: set of cell}}
actions:
  go:
    for: c in neighbors(at)
    cost: length(at, c)
    do: |
      at = c
      seen |= {{c}}
goal: false
heuristics:
  far: steps(at, n2) + count(flood(neighbors(seen), cells - seen))
"""
    assert play_in_step(*machines(text), games=1, longest=20) == 20


@pytest.mark.parametrize(
    "do",
    [
        "n += 8",
        "n = 6 // (x - 2) + 6 - 6 * x",
        "n = maybe",
        "n = x / 2",
        "n = [1, 2][x]",
        "n = min(y for y in 2..x)",
        "m[x] = true",
        "s |= {x}",
        "let big = x;for _ in 1..70: big = big * 2;n = big % 2",
    ],
)
def test_a_rule_error_is_met_by_both(do):
    state = 'n: 0..8 = 1, maybe: "(1..2)?", m: "1..2 -> bool", s: "set of 1..2"'
    for machine in machines(puzzle(state, do)):
        with pytest.raises(RuleError) as raised:
            [machine.result(machine.initial, move) for move in machine.moves(machine.initial)]
        assert raised.value.code == "rule-error"


def test_a_fraction_that_outgrows_native_code_is_said_to():
    do = "let f = 1 / (n + 2);for p in 3..60: f += 1 / (p + n);n = 1 if f > 3 else 0"
    reference, native = machines(puzzle("n: 0..1", do))
    move = reference.moves(reference.initial)[0]
    assert reference.result(reference.initial, move) == (0, 1)
    with pytest.raises(RuleError) as raised:
        native.result(native.initial, move)
    assert raised.value.code == "native-limit"


def test_a_map_with_more_flags_than_a_set_can_hold():
    text = puzzle("seen: 1..20000 -> bool", "seen[x * 6000] = not seen[x + 1]")
    reference, native = machines(text)
    after = native.result(native.initial, reference.moves(reference.initial)[2])
    assert [key for key, seen in enumerate(after[1], 1) if seen] == [18000]


def test_too_many_moves_overrun_no_buffer():
    text = puzzle("n: 0..1", "n = 1", "x in 1..400, y in 1..400", "{x}_{y}")
    reference, native = machines(text)
    with pytest.raises(RuleError) as raised:
        native.moves(reference.initial)
    assert raised.value.code == "too-many-moves"
