"""What only a real process shows: signals, pipes and terminals."""

import json
import os
import signal
import subprocess
import sys

import pytest

pty = pytest.importorskip("pty")

GDL = [sys.executable, "-m", "gdl"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


def test_a_terminal_sees_progress_and_ctrl_c_prints_what_is_known():
    ours, theirs = pty.openpty()
    command = [*GDL, "solve", "connect_four", "--engine", "reference", "--time", "60", "--json"]
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=theirs, env=environment) as gdl:
        os.close(theirs)
        shown = b""
        while b"nodes" not in shown:
            shown += os.read(ours, 4096)
        gdl.send_signal(signal.SIGINT)
        found = json.loads(gdl.communicate(timeout=30)[0])
    os.close(ours)
    assert (gdl.returncode, found["proven"]) == (130, False)
    assert found["nodes"] > 0


def test_a_closed_pipe_ends_it_quietly(tmp_path):
    batch = tmp_path / "batch.txt"
    batch.write_text("b2\n" * 10_000)
    with subprocess.Popen([*GDL, "show", "tic_tac_toe", "--batch", batch], **PIPES) as gdl:
        assert json.loads(gdl.stdout.readline())["mover"] == "o"
        gdl.stdout.close()
        assert gdl.stderr.read() == b""


def test_a_terminal_without_a_script_still_gets_an_answer(tmp_path):
    game = tmp_path / "game.yaml"
    game.write_text("name: T\nplayers: [白, 黒]\ntree: [1]", encoding="utf-8")
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    ran = subprocess.run([*GDL, "solve", game], env=environment, **PIPES)
    assert (ran.returncode, ran.stderr) == (0, b"")
    assert b"Best move: 1" in ran.stdout
