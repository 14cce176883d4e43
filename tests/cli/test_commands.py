import io
import json
from pathlib import Path

import pytest

import gdl
from gdl.cli.options import parse_settings, parse_size


def test_solve_as_json(cli):
    found = cli("solve chance_tree --all-moves --json").json
    assert found["algorithm"] == "expectiminimax"
    assert (found["engine"], found["mover"], found["proven"]) == ("reference", "max", True)
    assert found["value"] == {"max": 2.1, "min": -2.1}
    assert found["fraction"] == {"max": "21/10", "min": "-21/10"}
    assert (found["best_move"], found["line"]) == ("safe", ["safe"])
    assert found["moves"] == {"safe": {"max": 2.1, "min": -2.1}, "bold": {"max": 2, "min": -2}}
    assert {"nodes", "leaves", "seconds"} <= set(found)


def test_solve_for_people(cli):
    out = cli("solve tic_tac_toe --moves 'a1 b1 a2 b2' --shortest").out
    assert "2  x o ." in out
    assert "Result: x wins in 1 ply (proven)\nBest move: a3\n" in out


def test_solving_a_finished_game(cli):
    found = cli("solve connect_four --moves 1212121 --shortest --json").json
    assert (found["mover"], found["best_move"], found["plies"]) == (None, None, 0)
    assert found["value"] == {"red": 1, "yellow": -1}


def test_an_estimate_is_not_called_a_draw(cli):
    out = cli("solve connect_four --depth 2").out
    assert "not proven" in out and "draw" not in out


def test_an_estimate_is_rounded_for_people(cli):
    Path("g.yaml").write_text(
        "name: G\nplayers: 1\nstate: {n: 0..3}\nactions: {add: {do: n += 1}}\n"
        "terminal: n == 3\nutility: {each: n}\nevaluation: {near: n / 7}"
    )
    assert cli("solve g.yaml --depth 1 --json").json["value"]["p1"] == pytest.approx(1 / 7)
    assert "Result: p1 0.1429 (not proven)" in cli("solve g.yaml --depth 1").out


def test_playouts_of_a_puzzle_speak_of_its_goal(cli):
    actions = "{win: {when: n == 0, do: n = 1}, stray: {when: n == 0, do: n = 2}}"
    Path("p.yaml").write_text(f"name: P\nstate: {{n: 0..2}}\nactions: {actions}\ngoal: n == 1")
    question = "playout p.yaml --count 100 --seed 1"
    solved = cli(f"{question} --json").json["wins"]["p1"]
    assert 0 < solved < 100
    assert cli(question).out.endswith(f"to 1\nReached a goal: {solved}.0%\n")


def test_options_pasted_from_a_word_processor(cli):
    assert len(cli(["show", "tic_tac_toe", "--moves", "“b2,a1”", "--json"]).json["legal"]) == 7
    assert parse_settings(["komi=\N{MINUS SIGN}5"]) == {"komi": -5}


def test_time_running_out_is_no_failure(cli):
    found = cli("solve connect_four --time 0.05 --engine reference --json").json
    assert not found["proven"] and "time" in found["note"]


def test_perft(cli):
    found = cli("perft connect_four 2 --set cols=3 --set rows=1 --divide --json").json
    assert (found["counts"], found["divide"]) == ([3, 6], {"1": 2, "2": 2, "3": 2})


def test_playout(cli):
    found = cli("playout coin_row --count 10 --seed 3 --json").json
    assert (found["playouts"], found["mean_length"]) == (10, 9)
    assert sum(found["mean_utility"].values()) == pytest.approx(45)


@pytest.mark.parametrize("engine", ["auto", "native"])
def test_show(cli, engine):
    found = cli(f"show pig --moves 'roll 5' --engine {engine} --json").json
    assert (found["mover"], found["terminal"], found["legal"]) == ("p1", False, ["roll", "hold"])
    assert found["state"]["pot"] == 5


def test_list(cli):
    assert [game["name"] for game in cli("list --json").json] == gdl.bundled_games()
    assert "cols=7 rows=6 k=4" in cli("list").out


def test_version_and_help(cli):
    assert cli("--version").out == f"gdl {gdl.__version__}\n"
    assert "perft" in cli("--help").out
    assert "--shortest" in cli("solve -h").out


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "  \n\n"])
def test_files_as_people_save_them(cli, encoding, ending):
    def save(name, text):
        Path(name).write_bytes(f"# café\n{text}".replace("\n", ending).encode(encoding))

    save("position.yaml", cli("show tic_tac_toe --moves b2 --as position").out)
    save("batch.txt", "a1  # a corner\nB3\n")
    ran = cli("solve tic_tac_toe --position position.yaml --batch batch.txt --json")
    assert [(line["input"], line["value"]["x"]) for line in ran.json_lines] == [
        ("a1", 0),
        ("B3", 1),
    ]


@pytest.mark.parametrize("command", ["solve", "show", "playout --count 2", "perft"])
def test_a_bad_line_does_not_stop_a_batch(cli, monkeypatch, command):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"1\n7\n2 1\n")))
    ran = cli(f"{command} two_ply_tree {'1' * (command == 'perft')} --batch -")
    assert ["error" in line for line in ran.json_lines] == [False, True, False]
    assert ran.status == 1 and ":2: error" in ran.err


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("solve tictactoe", 1, "Did you mean `tic_tac_toe`"),
        ("solve .", 1, "is a folder"),
        ("solve ''", 1, "gdl list"),
        ("solve no/such.yaml", 1, "no file"),
        ("solve tic_tac_toe --moves z9", 1, "Legal: a1"),
        ("solve tic_tac_toe --position nowhere", 1, "nowhere"),
        ("solve tic_tac_toe --batch .", 1, "cannot read"),
        ("solve connect_four --set colz=4", 1, "cols"),
        ("solve connect_four --set cols=0", 1, "connect_four.yaml:"),
        ("solve connect_four --set cols", 2, "NAME=VALUE"),
        ("solve connect_four --set cols=4.5", 2, "NAME=VALUE"),
        ("solve coin_row --algorithm alphabeta", 2, "maxn"),
        ("solve tic_tac_toe --algorithm best", 2, "alphabeta"),
        ("solve tic_tac_toe --memory lots", 2, "512M"),
        ("solve tic_tac_toe --time nan", 2, "seconds"),
        ("solve tic_tac_toe --threads 0", 2, "--threads"),
        ("solve tic_tac_toe --engine fast", 2, "native"),
        ("perft tic_tac_toe 99999999999", 2, "depth"),
        ("playout tic_tac_toe --count 0", 2, "--count"),
        ("solve", 2, "GAME"),
        ("slove tic_tac_toe", 2, "solve"),
    ],
)
def test_mistakes(cli, arguments, status, words):
    ran = cli(arguments)
    assert (ran.status, ran.out) == (status, "")
    assert words in ran.err


@pytest.mark.parametrize("option", ["--position", "--batch"])
def test_an_empty_file_gets_a_warning(cli, option):
    Path("nothing").write_text("\n")
    ran = cli(f"show tic_tac_toe {option} nothing")
    assert (ran.status, ran.err) == (0, "nothing: warning: this file is empty\n")


def test_stdin_serves_one_option_only(cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"mover: o")))
    ran = cli("show tic_tac_toe --position - --batch -")
    assert ran.status == 2 and "stdin" in ran.err


def test_names_stay_plain_text(cli):
    Path("odd.yaml").write_text(
        json.dumps({"name": "x", "players": 1, "tree": {"moves": {"[bold]:smile:": 1}}})
    )
    assert "Best move: [bold]:smile:" in cli("solve odd.yaml").out
    assert "\x1b" not in cli(["show", "odd.yaml", "--moves", "\x1b[31m"]).err
    assert "\x1b" not in cli(["show", "\x1b[31m"]).err


@pytest.mark.parametrize(
    ("text", "size"),
    [("4096", 4096), ("64k", 2**16), ("512MB", 2**29), ("1.5 GiB", 3 * 2**29)],
)
def test_sizes(text, size):
    assert parse_size(text) == size


@pytest.mark.parametrize(
    "command", ["show nim", "perft nim 1", "playout nim --count 2", "explain nim --depth 1"]
)
def test_a_script_may_give_every_command_the_same_limits(cli, command):
    assert cli(f"{command} --threads 1 --memory 64M --seed 1 --json").json
