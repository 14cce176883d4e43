import io
import os
import pty
import select
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import gdl


@pytest.fixture
def play(cli, monkeypatch):
    def call(arguments, typed=""):
        data = typed if isinstance(typed, bytes) else typed.encode()
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        return cli(f"play {arguments}")

    return call


def test_two_people_and_the_replay(play, cli):
    out = play("connect_four human human --set cols=4 --moves 1", "2 1\n2121\n").out
    assert "Result: red wins\n" in out
    assert "Moves: 1 2 1 2 1 2 1\n" in out
    replay = shlex.split(out.splitlines()[-1])[2:]
    assert cli([*replay, "--json"]).json["utility"] == {"red": 1, "yellow": -1}


def test_the_engine_answers_and_hints(play):
    ran = play("tic_tac_toe --moves 'a1 b2 a2' o=alphabeta:depth=2 --time 60 --json", "hint\n")
    assert ran.json["moves"] == ["a1", "b2", "a2", "a3"]
    assert ran.json["seats"] == {"x": "human", "o": "alphabeta:depth=2"}
    assert "Hint: c1" in ran.err


def test_a_person_has_the_seat_that_is_to_move(play):
    assert play("tic_tac_toe --moves b2 --json").json["seats"] == {"x": "auto", "o": "human"}
    assert play("coin_row p3=human --time 60 --json").json["moves"] == ["right", "right"]


def test_undo_takes_back_the_replies_too(play):
    assert play("tic_tac_toe human random --json", "undo b2 undo a1").json["moves"][::2] == ["a1"]
    assert play("tic_tac_toe human human --moves 'b2 a1' --json", "undo").json["moves"] == ["b2"]


def test_dice_are_seeded_and_undo_does_not_change_them(play):
    def moves(seed, typed):
        return play(f"pig human human --seed {seed} --json", typed).json["moves"]

    assert moves(1, "roll " * 6) == moves(1, "roll undo roll " * 6) != moves(2, "roll " * 6)
    assert play("pig --own-dice --json", "roll 6").json["moves"] == ["roll", "6"]


def test_agents_alone_at_any_table(play):
    found = play("coin_row maxn maxn maxn --time 60 --json").json
    assert found["utility"] == {"p1": 18, "p2": 15, "p3": 12}
    assert len(play("chess random random --max-moves 3 --json").json["moves"]) == 3


def test_puzzles(play):
    ran = play("romania --moves Sibiu", "hint\nfagaras\nBucharest\n")
    assert "Hint: Rimnicu" in ran.out
    assert "Result: solved after 3 moves, cost 450" in ran.out
    assert play("romania astar --json").json["cost"] == 418


def test_a_puzzle_without_a_solution(play):
    Path("p.yaml").write_text(
        "name: P\nstate: {n: 0..2}\nactions: {up: {when: n < 1, do: n += 1}}\ngoal: n == 2\n"
    )
    assert "no solution from here" in play("p.yaml auto").out
    assert "dead end" in play("p.yaml", "up\nhint").out


def test_a_wrong_move_is_refused_and_the_game_goes_on(play):
    ran = play("tic_tac_toe human human", "b2\nb2 c3\n\x1b[2J\na1\n")
    assert (ran.status, ran.err.count("is not legal"), "\x1b" in ran.err) == (1, 2, False)
    assert "Moves: b2 a1\n" in ran.out


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_piped_moves_as_any_editor_saves_them(play, encoding, end):
    typed = f"b2  # déjà vu{end}{end}a1, C3{end}a2".encode(encoding)
    assert play("tic_tac_toe human human --json", typed).json["moves"] == ["b2", "a1", "c3", "a2"]


def test_a_move_may_have_the_name_of_a_command(play):
    Path("g.yaml").write_text("name: G\nplayers: 1\ntree: {moves: {quit: {moves: {undo: 1}}}}\n")
    assert play("g.yaml --json", "quit /undo quit undo").json["moves"] == ["quit", "undo"]


@pytest.mark.parametrize("seats", ["human human human", "z=human", "x=human x=auto", "minmax"])
def test_wrong_seats(play, seats):
    assert play(f"tic_tac_toe {seats}").status == 2


def test_tab_completes_and_ctrl_c_prints_the_moves():
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", gdl.__name__, "play", "romania"]
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    with subprocess.Popen(command, env=os.environ | {"TERM": "xterm"}, **streams) as process:

        def wait_for(text):
            seen = b""
            while text not in seen:
                assert select.select([ours], [], [], 60)[0], seen
                seen += os.read(ours, 1)

        try:
            wait_for(b"move> ")
            os.write(ours, b"tim\t\n")
            wait_for(b"move> ")
            process.send_signal(signal.SIGINT)
            os.write(ours, b"\n")  # readline misses a signal that comes just after its prompt
            wait_for(b"Moves: Timisoara")
            assert process.wait(60) == 130
        finally:
            process.kill()
            os.close(ours)
            os.close(theirs)
