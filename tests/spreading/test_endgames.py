"""An endgame table goes on from its checkpoint."""

import itertools
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import pytest

import gdl
from gdl.spreading.arrays import StoredArrays

BUILD = "table build pig --set target=8 --checkpoint run.db"


@pytest.fixture
def writes(monkeypatch):
    """Work is done in small, equal slices. Each is stored, and every fifth write is the last."""
    write, seen = StoredArrays.write, []

    def write_and_stop(store, arrays, *, grown):
        write(store, arrays, grown=grown)
        seen.append(dict(store.lengths))
        if len(seen) % 5 == 0:
            raise KeyboardInterrupt

    monkeypatch.setattr(StoredArrays, "write", write_and_stop)
    monkeypatch.setattr(StoredArrays, "is_due", lambda store: True)
    monkeypatch.setattr("gdl.spreading.arrays._PIECE", 1000)
    for module in ("graph", "retrograde"):
        monkeypatch.setattr(f"gdl.search.native.{module}.slices", lambda: itertools.repeat(50))
    return seen


@pytest.mark.parametrize(("name", "params"), [("pig", {"target": 8}), ("nim", {})])
def test_short_runs_add_up_to_the_same_table(writes, tmp_path, name, params):
    game, table = gdl.load(name, **params), None
    for _ in range(100):
        with suppress(KeyboardInterrupt):
            table = gdl.build_table(game, checkpoint=tmp_path / "run.db")
            break
    assert list(table.policy()) == list(gdl.build_table(game).policy())
    listing = [lengths["turns"] for lengths in writes if "hopes" not in lengths]
    assert len(listing) > 10 and listing == sorted(listing)
    assert (sum("hopes" in lengths for lengths in writes) > 10) == (name == "pig")


def test_too_little_memory_loses_nothing(writes, cli):
    assert cli(BUILD).status == 130
    before, refused = Path("run.db").read_bytes(), cli(f"{BUILD} --memory 1K")
    assert "more states than fit" in refused.err
    assert Path("run.db").read_bytes() == before


@pytest.mark.parametrize(
    "change", ["DELETE FROM pieces", "UPDATE pieces SET data = zeroblob(1000)"]
)
def test_damage_is_noticed(writes, cli, change):
    cli(BUILD)
    with closing(sqlite3.connect("run.db")) as db, db:
        db.execute(f"{change} WHERE state = ?", [b"states 0"])
    refused = cli(BUILD)
    assert refused.status == 1 and "damaged" in refused.err


def test_arrays_from_another_compiler_are_not_used(writes, cli, monkeypatch):
    cli(BUILD)
    monkeypatch.setattr("gdl.spreading.arrays.compiler_digest", lambda: "another")
    assert "begun again" in cli(BUILD).err
    assert writes[5:] == writes[:5]


def test_the_reference_engine_says_that_it_cannot_resume(cli):
    ran = cli("table build hexapawn --engine reference --checkpoint run.db")
    assert ran.status == 0 and "cannot be resumed part-way" in ran.err
