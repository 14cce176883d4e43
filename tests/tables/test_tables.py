"""Books and endgame tables: what they hold, how search uses them, and what is refused."""

import hashlib
import json
import os
import shutil
import struct
import zlib
from fractions import Fraction
from pathlib import Path

import pytest

import gdl
from gdl.solving import Solver

HERE = Path(__file__).parent
STORED = HERE / "format_1.table"  # never build it again: it stands for the files that users have
ENGINES = ["reference", "native"]


@pytest.fixture(scope="module")
def errand():
    return gdl.load(HERE / "errand.yaml")


def states_of(table):
    return [(table.game.position(json.dumps(row["state"])), row) for row in table.policy()]


def test_a_table_of_format_1_opens_and_answers(errand):
    table = gdl.load_table(STORED)
    assert table.game.name == "Errand"
    for state, row in states_of(table):
        state = errand.position(state.position)
        stored = gdl.solve(state, table=table)
        found = gdl.solve(state, algorithm="retrograde", engine="reference")
        assert (stored.algorithm, stored.proven, stored.nodes) == ("table", True, 0)
        assert (stored.value, stored.plies) == (found.value, found.plies)
        assert stored.best_move == found.best_move == row["best_move"]
    assert gdl.solve(errand, "walk", table=STORED).value["runner"].denominator == 3


def test_the_file_is_as_the_manual_says(errand, tmp_path):
    gdl.build_table(errand).save(tmp_path / "new.table")
    data = (tmp_path / "new.table").read_bytes()
    assert hashlib.sha256(data[:-32]).digest() == data[-32:]
    first, second, packed = data[:-32].split(b"\n", 2)
    header, body = json.loads(second), zlib.decompress(packed)
    assert (first, header["state_bytes"], header["values"]) == (b"gdl table 1", 2, 1)
    count = header["entries"]
    states = [body[2 * row : 2 * row + 2] for row in range(count)]
    assert states == sorted(states)
    # After `walk`, from the lowest bit: mover 1, late 0, place 1 and 0, seen {1}, way 1.
    row = states.index((1 | 0 << 1 | 1 << 2 | 0 << 4 | 1 << 6 | 1 << 9).to_bytes(2, "little"))
    value, move, plies, flags = (
        struct.unpack_from(f"<{count}{kind}", body, offset * count)[row]
        for kind, offset in (("d", 2), ("i", 10), ("i", 14), ("B", 18))
    )
    found = gdl.solve(errand, "walk", algorithm="retrograde")
    assert (value, plies, flags) == (float(found.value["runner"]), found.plies, 3)
    assert errand.play("walk").legal[move] == found.best_move


@pytest.mark.parametrize(
    ("name", "params", "moves"),
    [
        ("tic_tac_toe", {}, "b2 a2"),
        ("hexapawn", {}, ""),
        ("kalah", {"pits": 2, "seeds": 2}, ""),
        ("pig", {"target": 4, "sides": 3}, ""),
        ("coin_row", {}, "left"),
        ("chance_tree", {}, ""),
    ],
)
def test_an_endgame_table_agrees_with_search(name, params, moves, tmp_path):
    game = gdl.load(name, **params)
    solver, sizes = Solver(game, engine="reference", all_moves=True), set()
    for engine in ENGINES:
        gdl.build_table(game, moves, engine=engine).save(tmp_path / "t")
        table = gdl.load_table(tmp_path / "t")
        sizes.add(len(table))
        for state, row in states_of(table)[:: 1 + len(table) // 60]:
            found = solver.solve(game.position(state.position))
            assert row["value"] == pytest.approx(found.value, abs=1e-9)
            assert found.moves[row["best_move"]] == found.value
    assert len(sizes) == 1


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("name", "params", "moves", "algorithm"),
    [
        ("tic_tac_toe", {}, "a1", "alphabeta"),
        ("tic_tac_toe", {}, "a1", "retrograde"),
        ("coin_row", {}, "right", "maxn"),
        ("pig", {"target": 4, "sides": 3}, "roll 3 hold", "retrograde"),
    ],
)
def test_search_stops_where_it_meets_the_table(name, params, moves, algorithm, engine):
    game = gdl.load(name, **params)
    if name == "tic_tac_toe":  # without its symmetries, which a table switches off
        game = gdl.loads(game.description.source.text.replace("symmetry:", "# "))
    options = {"algorithm": algorithm, "engine": engine, "all_moves": True, "threads": 1}
    plain = gdl.solve(game, **options)
    helped = gdl.solve(game, table=gdl.build_table(game, moves), **options)
    assert (helped.algorithm, helped.proven) == (algorithm, True)
    assert helped.value == pytest.approx(plain.value, abs=1e-9)
    for label, value in plain.moves.items():
        assert helped.moves[label] == pytest.approx(value, abs=1e-9)
    assert helped.nodes < plain.nodes
    assert game.play(helped.line).mover in (None, "chance")


def test_a_value_that_was_rounded_is_not_given_as_a_fraction():
    game = gdl.load("pig", target=4, sides=3)
    table = gdl.build_table(game, "roll 3 hold")
    assert gdl.solve(game, table=table, engine="reference").fraction is None


def test_the_shortest_win_is_found_outside_the_table_and_inside():
    game = gdl.load("tic_tac_toe")
    table = gdl.build_table(game, "b2 a2 a1")
    for moves in ("b2 a2", "b2 a2 a1"):
        plain, helped = (
            gdl.solve(game, moves, shortest=True, all_moves=True, table=t) for t in (None, table)
        )
        assert (helped.plies, helped.moves) == (plain.plies, plain.moves)
        assert len(helped.line) == helped.plies


def test_a_book_holds_the_states_within_its_depth():
    game = gdl.load("tic_tac_toe")
    book = gdl.build_table(game, "b2", depth=2)
    assert len(book) == 1 + 8 + 8 * 7
    inside = gdl.solve(game, "b2 a2 a1", table=book, all_moves=True)
    assert (inside.algorithm, inside.proven) == ("table", True)
    assert inside.moves == gdl.solve(game, "b2 a2 a1", all_moves=True).moves
    assert gdl.solve(game, "b2 a2 a1 c3", table=book).algorithm == "alphabeta"


def test_a_book_of_estimates_proves_nothing():
    game = gdl.load("connect_four")
    book = gdl.build_table(game, "4", depth=1, lookahead=2, engine="reference")
    for options in ({}, {"depth": 2}, {"all_moves": True}):
        found = gdl.solve(game, "4", table=book, **options)
        assert (found.algorithm, found.proven) == ("table", False)
        assert found.value == gdl.solve(game, "4", depth=2, engine="reference").value
    assert gdl.solve(game, "4", table=book, depth=3).algorithm != "table"
    for engine in ENGINES:
        above, plain = (gdl.solve(game, table=t, depth=2, engine=engine) for t in (book, None))
        assert (above.proven, above.value) == (False, plain.value)


def test_the_longest_mate_with_king_and_rook_takes_16_moves():
    table = gdl.build_table(gdl.load("king_rook_king"))
    assert table._columns.plies[table._columns.values[:, 0] > 0].max() == 32  # black moves first


def test_large_and_fine_utilities_stay_exact(tmp_path):
    game = gdl.loads("{name: t, tree: [[1/3, 2], [0.1, 9007199254740993]]}")
    for engine in ENGINES:
        gdl.build_table(game, engine=engine).save(tmp_path / "t")
        assert gdl.solve(game, table=tmp_path / "t").value == gdl.solve(game).value
        assert Fraction(1, 10) in gdl.solve(game, "2", table=tmp_path / "t").value.values()


def test_the_commands(cli):
    built = cli("table build hexapawn --json").json
    assert (built["file"], built["kind"]) == ("hexapawn.table", "endgame")
    assert cli("solve hexapawn --table hexapawn.table --json").json["algorithm"] == "table"
    rows = cli("table export hexapawn.table").json_lines
    assert len(rows) == built["states"]
    for _ in range(2):
        assert cli("table export hexapawn.table -o policy.jsonl").status == 0
    assert list(map(json.loads, Path("policy.jsonl").read_text().splitlines())) == rows


@pytest.mark.parametrize(
    ("command", "status", "words"),
    [
        ("solve errand.yaml --table t --set last=4", 1, "--set last=3"),
        ("solve nim --table t", 1, "other rules"),
        ("solve romania --table t", 1, "other rules"),
        ("solve errand.yaml --table missing", 1, "cannot read"),
        ("solve errand.yaml --table .", 1, "cannot read"),
        ("solve errand.yaml --table errand.yaml", 1, "not a table"),
        ("solve errand.yaml --table t --algorithm expectimax", 2, "leave out"),
        ("table build errand.yaml -o errand.yaml", 1, "left as it is"),
        ("table build errand.yaml -o no/t", 1, "folder does not exist"),
        ("table build errand.yaml -o .", 1, "not an ordinary file"),
        ("table export t -o t", 1, "left as it is"),
        ("table build errand.yaml --lookahead 2 -o t", 2, "--depth"),
        ("table build errand.yaml --moves 'walk ride walk' -o t", 2, "over"),
        ("table build romania -o t", 2, "puzzle"),
        ("table build tic_tac_toe --memory 100K -o t", 2, "memory ran out"),
        ("table build tic_tac_toe --depth 5 --memory 100K -o t", 2, "memory ran out"),
        ("table build pig --set seats=3 --set target=2 -o t", 2, "can repeat"),
    ],
)
def test_what_is_refused_leaves_every_file_as_it_was(cli, command, status, words):
    shutil.copy(STORED, "t")
    shutil.copy(HERE / "errand.yaml", ".")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    ran = cli(command)
    assert (ran.status, words in ran.err) == (status, True), ran.err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_any_damage_is_noticed(tmp_path):
    data, path = STORED.read_bytes(), tmp_path / "t"
    for at in [*range(16), *range(16, len(data), 7)]:
        for changed in (data[:at], data[:at] + bytes([data[at] ^ 4]) + data[at + 1 :]):
            path.write_bytes(changed)
            with pytest.raises(gdl.GameError, match=r"table-(damaged|format)"):
                gdl.load_table(path)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b"table 1", b"table 2", "newer release"),
        (b'"entries": ', b'"entries": 1', "damaged"),
        (b'"entries": ', b'"entries": 1' + b"0" * 30, "damaged"),
        (b'"fractions": [', b'"fractions": ["1/0", ', "damaged"),
        (b'"depth": null', b'"depth": "x"', "damaged"),
        (b'"name"', b'"title"', "damaged"),
    ],
)
def test_a_true_checksum_does_not_excuse_the_contents(tmp_path, old, new, words):
    data = STORED.read_bytes()[:-32].replace(old, new, 1)
    (tmp_path / "t").write_bytes(data + hashlib.sha256(data).digest())
    with pytest.raises(gdl.GameError, match=words):
        gdl.load_table(tmp_path / "t")


def test_a_full_disk_keeps_the_old_table(errand, tmp_path, monkeypatch):
    def fail(descriptor):
        raise OSError(28, "No space left on device")

    shutil.copy(STORED, tmp_path / "t")
    table = gdl.build_table(errand, "walk")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(gdl.GameError, match="No space left"):
        table.save(tmp_path / "t")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [STORED.read_bytes()]


def test_the_advice_for_other_parameters_spells_them_as_the_file_does():
    text = "params: {Prize: 1}\nstate: {n: 0..1}\nactions: {go: {do: n = 1}}\nterminal: n == 1\n"
    text += "players: 2\nutility: {margin: Prize}"
    table = gdl.build_table(gdl.loads(text), engine="reference")
    with pytest.raises(gdl.GameError, match="--set Prize=1"):
        gdl.solve(gdl.loads(text, Prize=2), table=table)


@pytest.mark.parametrize("algorithm", ["mcts", "retrograde"])
def test_a_search_with_no_depth_values_the_moves_that_a_book_of_estimates_lacks(algorithm):
    game = gdl.load("tic_tac_toe")
    book = gdl.build_table(game, "b2 a1 c1 a3", depth=0, lookahead=1)
    found = gdl.solve(game, "b2 a1 c1 a3", table=book, algorithm=algorithm, all_moves=True, seed=1)
    worth = {label: value["x"] for label, value in found.moves.items()}
    assert worth == {"a2": 0, "b1": -1, "b3": -1, "c2": -1, "c3": -1}
