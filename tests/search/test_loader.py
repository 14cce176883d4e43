"""Kernels are built once, and a bad cache or a short wait does no harm."""

import pytest

from gdl.search import Options, Solver, perft
from gdl.search.native import loader
from tests.conftest import wait_for_the_compiler
from tests.search.graphs import ladder, tree


@pytest.fixture
def cold(monkeypatch, tmp_path):
    """A process that has loaded nothing, with an empty cache."""
    monkeypatch.setenv("GDL_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(loader, "_loaded", {})
    monkeypatch.setattr(loader, "_building", {})
    return tmp_path / "code-1"


def count():
    return perft(tree([[1, 2], [3]]), (0,), 2, "native").counts


def test_a_damaged_entry_is_rebuilt_and_then_reused(cold, monkeypatch):
    cold.mkdir()
    (cold / loader.cache_name("perft")).write_bytes(b"not machine code" * 9)
    assert count() == [2, 3]
    loader._loaded.clear()
    monkeypatch.delattr(loader, "_await_build")
    assert count() == [2, 3]


def test_a_cache_that_cannot_be_written_is_done_without(cold):
    cold.write_text("a file, where the folder should be")
    assert count() == [2, 3]


def test_the_time_limit_holds_while_a_kernel_is_built_for_the_next_run(cold):
    solution = Solver(ladder(2000), Options(engine="native", time=0.01)).solve((0,))
    assert "time" in solution.note
    assert not loader._loaded
    wait_for_the_compiler()
    assert (cold / loader.cache_name("alphabeta")).exists()
