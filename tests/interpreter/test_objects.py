"""The cache of machine code saves work, and nothing that happens to it changes an answer."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import gdl
from gdl.interpreter import objects
from gdl.interpreter.native import CompiledGame


@pytest.fixture
def compiles(monkeypatch, tmp_path):
    """The modules that LLVM is given, with an empty cache."""
    texts, assemble = [], objects.assemble
    monkeypatch.setenv("GDL_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(
        objects, "assemble", lambda text, *rest: texts.append(text) or assemble(text, *rest)
    )
    return texts


def count_moves(cols=7):
    machine = gdl.load("connect_four", cols=cols).machine
    return CompiledGame(machine.rules).call("count", machine.initial)


def test_the_same_rules_are_compiled_once_and_other_rules_again(compiles):
    assert [count_moves(), count_moves(), len(compiles)] == [7, 7, 1]
    assert [count_moves(cols=6), len(compiles)] == [6, 2]


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-9], lambda b: b[:99] + b"?" + b[100:]]
)
def test_a_damaged_entry_is_compiled_again(compiles, tmp_path, damage):
    count_moves()
    (entry,) = tmp_path.glob("*/game-*")
    entry.write_bytes(damage(entry.read_bytes()))
    assert [count_moves(), count_moves(), len(compiles)] == [7, 7, 2]


def test_an_entry_under_another_name_is_not_run(compiles, tmp_path):
    count_moves(), count_moves(cols=6)
    first, second = tmp_path.glob("*/game-*")
    second.write_bytes(first.read_bytes())
    assert [count_moves(), count_moves(cols=6)] == [7, 6]


def test_a_folder_that_cannot_be_written_to(compiles, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("GDL_CACHE_DIR", str(tmp_path / "file"))
    assert [count_moves(), count_moves(), len(compiles)] == [7, 7, 2]


def test_runs_at_the_same_time(compiles, tmp_path):
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(count_moves, [7] * 8)) == [7] * 8
    assert len(list(tmp_path.glob("*/*"))) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="it arranges Linux's address space")
def test_code_is_loaded_beside_its_tables_however_the_memory_is_split_up():
    script = Path(__file__).with_name("far_apart.py")
    assert subprocess.check_output([sys.executable, script], text=True) == "7\n"
