"""Completion, installed as a user would, with Tab pressed in each real shell."""

import os
import re
import select
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pty = pytest.importorskip("pty")

SHELLS = {
    "bash": ["bash", "--noprofile", "-i"],
    "zsh": ["zsh", "--no-globalrcs", "-i"],
    "fish": ["fish", "-i"],
}
TYPED = {
    "sol\ttic_tac_t": "solve tic_tac_toe",
    "check pig connect_f": "check pig connect_four",
    "solve nim --algorithm expectimi": "solve nim --algorithm expectiminimax",
    "show nim --eng\tnat": "show nim --engine native",
    "show zebra/my": "show zebra/my game.efg",
    "show nim --position zebra/st": "show nim --position zebra/start.txt",
}


def read_until(terminal, pattern):
    seen = ""
    while not (found := re.search(pattern, seen)):
        assert select.select([terminal], [], [], 60)[0], seen
        seen += (more := os.read(terminal, 4096).decode(errors="replace"))
        if "\x1b[0c" in more:  # newer fish waits to hear what terminal this is
            os.write(terminal, b"\x1b[?6c")
    return found


@pytest.mark.parametrize("shell", SHELLS)
def test_tab_completes(shell, tmp_path):
    if not shutil.which(shell):
        pytest.skip(f"{shell} is not installed")
    (tmp_path / "zebra").mkdir()
    (tmp_path / "zebra/my game.efg").touch()
    (tmp_path / "zebra/start.txt").touch()
    (tmp_path / ".local/share/fish/generated_completions").mkdir(parents=True)
    # Stands in for gdl once a line is entered, to show what the line has become.
    program = tmp_path / "bin/gdl"
    program.parent.mkdir()
    program.write_text(
        f'#!/bin/sh\n[ $# = 0 ] && exec "{Path(sys.executable).with_name("gdl")}"\necho "<<$*>>"\n'
    )
    program.chmod(0o755)
    settings = {"HOME": str(tmp_path), "PATH": f"{program.parent}:{os.defpath}", "TERM": "xterm"}
    install = f'"{sys.executable}" -m gdl --install-completion; true'
    shell_path = shutil.which(shell)
    subprocess.run([shell_path, "-c", install], env=settings, cwd=tmp_path, check=True)

    terminal, far_end = pty.openpty()
    streams = {"stdin": far_end, "stdout": far_end, "stderr": far_end}
    process = subprocess.Popen(
        SHELLS[shell],
        executable=shell_path,
        env=settings,
        cwd=tmp_path,
        preexec_fn=lambda: os.login_tty(os.dup(0)),
        **streams,
    )
    try:
        completed = {}
        for typed in TYPED:
            os.write(terminal, f"gdl {typed}\t\n".encode())
            completed[typed] = read_until(terminal, r"<<(.*)>>")[1]
    finally:
        process.kill()
        process.wait()
        os.close(terminal)
        os.close(far_end)
    assert completed == TYPED


def test_files_are_offered_beside_bundled_games(cli, monkeypatch):
    for name in ("pie.yaml", "pirates.efg", "pink.txt"):
        Path(name).touch()
    Path("pieces").mkdir()
    for name, value in {"_GDL_COMPLETE": "complete_bash", "COMP_WORDS": "gdl show pi"}.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("COMP_CWORD", "2")
    assert cli("").out.split() == ["pie.yaml", "pieces/", "pig", "pirates.efg"]
