"""Gambit, and OpenSpiel's reader of its format, as independent checks."""

import io
import os
import random
import re
from fractions import Fraction
from pathlib import Path

import pygambit
import pyspiel
import pytest
from open_spiel.python.algorithms.minimax import alpha_beta_search

import gdl
from gdl.exporting import efg

CATALOGUE = sorted(Path(pygambit.__file__).parent.rglob("*.efg"))


def at_random(state):
    """Each player's exact mean utility when all moves are equally likely."""
    if state.terminal:
        return list(state.utility.values())
    odds = state.probabilities or dict.fromkeys(state.legal, Fraction(1, len(state.legal)))
    terms = [[p * value for value in at_random(state.play([move]))] for move, p in odds.items()]
    return [sum(column) for column in zip(*terms, strict=True)]


def payoffs(profile):
    return [Fraction(profile.payoffs[player]) for player in profile.game.players]


def gambit_value(game):
    """Not by `lp_solve`, which on hexapawn gives a profile that Gambit itself finds regret in."""
    equilibrium = pygambit.nash.lcp_solve(game, rational=True).equilibrium
    assert equilibrium.max_regret() == 0
    return payoffs(equilibrium)


def gambit_at_random(game):
    return payoffs(game.mixed_behavior_profile(rational=True))


@pytest.mark.parametrize(
    "question",
    [
        "two_ply_tree",
        "chance_tree",
        "hexapawn --moves b1b2,a3b2,a1b2",
        "tic_tac_toe --moves b2,b3,a1,c3,a3",
        "coin_row --moves left,left,right,left",
    ],
)
def test_gambit_reads_an_export_and_agrees(cli, question):
    ran, ours = cli(f"export {question} --format efg"), cli(f"solve {question} --json").json
    theirs, again = pygambit.read_efg(io.StringIO(ran.out)), gdl.loads(ran.out)
    name, _, moves = question.partition(" --moves ")
    start = gdl.load(name).play(moves)
    assert gambit_at_random(theirs) == at_random(start) == at_random(again.initial)
    assert again.initial.legal == start.legal
    assert list(gdl.solve(again).value.values()) == pytest.approx(list(ours["value"].values()))
    if len(start.game.players) == 2 and theirs.is_const_sum:
        solved = gambit_value(theirs)
        assert solved == pytest.approx(list(ours["value"].values()))


def test_openspiel_reads_an_export_and_agrees(cli):
    text = cli("export tic_tac_toe --moves b2,b3,a1").out
    game = pyspiel.load_efg_game(text)
    assert game.get_type().information == pyspiel.GameType.Information.PERFECT_INFORMATION
    assert alpha_beta_search(game, maximizing_player_id=0)[0] == 1


def test_every_file_of_gambits_catalogue_is_read_or_has_hidden_information():
    read = 0
    for path in CATALOGUE:
        theirs = pygambit.read_efg(path)
        sets = re.findall(r'^p "[^"]*" (\d+ \d+)', theirs.to_efg(), re.MULTILINE)
        if len(set(sets)) < len(sets):
            with pytest.raises(gdl.GameError, match="hidden information"):
                gdl.load(path)
        else:
            assert at_random(gdl.load(path).initial) == gambit_at_random(theirs), path
            read += 1
    assert 0 < read < len(CATALOGUE)


def random_file(dice, players):
    lines = ['EFG 2 R "" { ' + " ".join(f'"Player {n}"' for n in range(players)) + " }"]

    def node(depth):
        number, count = len(lines), dice.randint(2, 3)
        pays = [Fraction(dice.randint(-9, 9), dice.randint(1, 4)) for _ in range(players)]
        pays[1:2] = [-pays[0]] if players == 2 else pays[1:2]
        outcome = f'{number} "o{number}" {{ {", ".join(map(str, pays))} }}'
        if depth == 0 or (depth < 3 and dice.random() < 0.2):
            lines.append(f't "" {outcome}')
            return
        names, outcome = [f'"go \\"{n}\\""' for n in range(count)], dice.choice([outcome, "0"])
        if depth < 4 and dice.random() < 0.3:
            weights = [dice.randint(1, 5) for _ in names]
            moves = [
                f"{n} {Fraction(w, sum(weights))}" for n, w in zip(names, weights, strict=True)
            ]
            lines.append(f'c "" {number} "" {{ {" ".join(moves)} }} {outcome}')
        else:
            player = dice.randint(1, players)
            lines.append(f'p "" {player} {number} "" {{ {" ".join(names)} }} {outcome}')
        for _ in names:
            node(depth - 1)

    node(4)
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("seed", range(12))
def test_what_gambit_writes_is_read(seed):
    players = (2, 2, 1, 3)[seed % 4]
    theirs = pygambit.read_efg(io.StringIO(random_file(random.Random(seed), players)))
    ours = gdl.loads(theirs.to_efg())
    assert at_random(ours.initial) == gambit_at_random(theirs)
    assert ours.reference.traits.zero_sum == (players == 2)
    if players == 2:
        solved = gambit_value(theirs)
        assert list(gdl.solve(ours, engine="reference").value.values()) == solved


def test_odd_names_survive_an_export(cli):
    Path("odd.yaml").write_text(
        'name: Say "é"\nabout: "two\\n  lines\\\\"\ntree: {moves: {\'a"b\': 1/3, \'c\\d\': 2}}',
        encoding="utf-8",
    )
    assert cli("export odd.yaml -o odd.efg").status == 0
    assert pygambit.read_efg("odd.efg").title == gdl.load("odd").name == 'Say "é"'
    assert gdl.load("odd.efg").initial.legal == ['a"b', "c\\d"]


def test_an_export_starts_from_a_position(cli):
    Path("late").write_text(gdl.load("tic_tac_toe").play("b2 a1 c3 a3 a2 c2 b1").position)
    assert gdl.loads(cli("export tic_tac_toe --position late").out).initial.legal == ["b3", "c1"]


@pytest.mark.parametrize(
    ("question", "said"),
    [
        ("romania", "is a puzzle"),
        ("pig --moves roll", "after roll, playing 1 roll 1 roll leads back"),
        ("two_ply_tree --max-nodes 12", "more than 12 nodes"),
        ("connect_four --max-nodes 50000", "more than 50,000 nodes"),
        ("broken.yaml", "after the moves: go go"),
    ],
)
def test_a_refused_export_writes_nothing(cli, question, said):
    Path("broken.yaml").write_text(
        "players: 2\nstate: {n: 0..1}\nactions: {go: {do: n += 1}}\n"
        "terminal: false\nutility: {margin: n}"
    )
    Path("old.efg").write_text("EFG old")
    for output in ("", "-o old.efg"):
        ran = cli(f"export {question} {output}")
        assert (ran.status, ran.out) == (1, "") and said.lower() in ran.err.lower()
    assert (Path("old.efg").read_text(), len(os.listdir())) == ("EFG old", 2)


def test_native_code_refuses_only_what_is_too_large(cli, monkeypatch):
    monkeypatch.setattr(efg, "_PYTHON_SECONDS", 0)
    assert "13 nodes" in cli("export two_ply_tree --max-nodes 13 -o tree.efg").err
    assert "more than 100,000 nodes" in cli("export hex --max-nodes 100000").err


def test_an_export_replaces_no_other_kind_of_file(cli):
    Path("game.yaml").write_text("tree: [1, 2]")
    assert cli("export game.yaml -o game.yaml").status == 1
    assert Path("game.yaml").read_text() == "tree: [1, 2]"


@pytest.mark.parametrize(
    "command",
    [
        "solve GAME --all-moves",
        "check GAME",
        "fuzz GAME --examples 3",
        "show GAME --as svg",
        "perft GAME 2",
        "playout GAME --count 5",
        "explain GAME",
        "match GAME random auto --games 2",
        "table build GAME",
    ],
)
def test_every_command_takes_an_efg_file(cli, command):
    cli("export two_ply_tree -o tree.efg")
    ran = cli(command.replace("GAME", "tree.efg"))
    assert ran.status == 0 and ran.out, ran.err
