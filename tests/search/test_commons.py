"""Provers that share a table: who may join it, how long it lasts, and that answers stay right."""

import gc
import os
import random
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import pytest

import gdl
from gdl.search import Options
from gdl.search.native import alphabeta, commons
from gdl.search.native.common_table import CommonTable
from gdl.search.native.commons import common_block
from gdl.search.native.table import StateTable
from gdl.search.splitting.prover import Prover
from tests.search.test_table import GAME
from tests.search.test_table import run as exercise

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux shares tables")

SIZE = 1 << 20
HOLDER = f"""import sys
from gdl.search.native.commons import common_block
block = common_block(sys.argv[1], "meaning", {SIZE})
block.words[0] += 1
print(block.words[0], flush=True)
sys.stdin.read()"""


@pytest.fixture
def run():
    yield uuid4().hex
    leave()


def leave():
    gc.collect()
    for thread in threading.enumerate():
        if thread.name == "gdl table":
            thread.join(0.3)


def prover(game, run, rules="rules", **options):
    options = {"engine": "native", "threads": 1, "memory": 8 * SIZE} | options
    found = Prover(game.machine, Options(**options))
    if run:
        found.share_table(run, rules)
    return found


def table_of(solver):
    [searcher] = solver._searchers.values()
    return searcher._far


def test_the_memory_lasts_as_long_as_any_holder_and_no_longer(run):
    holders = []

    def join():
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        holders.append(subprocess.Popen([sys.executable, "-c", HOLDER, run], **pipes))
        return int(holders[-1].stdout.readline())

    def kill(count):
        for _ in range(count):
            with holders.pop(0) as holder:
                holder.kill()

    try:
        assert (join(), join()) == (1, 2)
        kill(1)  # the maker
        assert join() == 3
    finally:
        kill(len(holders))
    assert common_block(run, "meaning", SIZE).words[0] == 0


def test_those_that_start_together_get_one_block_and_leave_nothing_open(run):
    before = len(os.listdir("/proc/self/fd"))
    with ThreadPoolExecutor(8) as pool:
        blocks = list(pool.map(lambda _: common_block(run, "meaning", SIZE), range(8)))
    blocks[0].words[9] = 7
    assert [block.words[9] for block in blocks] == [7] * 8
    del blocks
    leave()
    assert len(os.listdir("/proc/self/fd")) <= before
    assert common_block(run, "meaning", SIZE).words[9] == 0


def test_another_meaning_size_run_or_user_is_kept_out(run, monkeypatch):
    block = common_block(run, "meaning", SIZE)
    block.words[0] = 7
    assert common_block(run, "another", SIZE) is None
    assert common_block(run, "meaning", SIZE + 64) is None
    assert common_block(uuid4().hex, "meaning", SIZE).words[0] == 0
    us = os.geteuid()
    for suspicious in (True, False):  # the one who asks, and then the one who is asked

        def user(suspicious=suspicious):
            return us + ((threading.current_thread() is threading.main_thread()) == suspicious)

        with monkeypatch.context() as patch:
            patch.setattr(os, "geteuid", user)
            assert common_block(run, "meaning", SIZE) is None
    assert common_block(run, "meaning", SIZE).words[0] == 7


@pytest.mark.parametrize("options", [{}, {"shortest": True}, {"threads": 2}])
def test_a_prover_finds_what_another_has_proven(run, options):
    game = gdl.load("connect_four", cols=6, rows=4)
    first, second, apart = (prover(game, name, **options) for name in (run, run, None))
    answers = [each.solve(game.initial.values) for each in (first, second, apart)]
    assert {(answer.value, answer.plies) for answer in answers} == {((-1, 1), answers[2].plies)}
    assert answers[1].nodes < answers[0].nodes / 10
    assert table_of(first).view.version_unit  # also while only one of its threads is searching


def test_roots_at_any_depth_agree_on_the_scale(run):
    game, dice = gdl.load("othello"), random.Random(1)
    state = game.initial
    for _ in range(54):
        state = state.play(dice.choice(state.legal))
    late = prover(game, run, shortest=True)
    late.solve(state.values)
    early = prover(game, run, shortest=True)
    with early._run.pausing(lambda: early._run.solution.nodes > 0):
        early.solve(game.initial.values)
    assert table_of(late).is_common and table_of(early).is_common


@pytest.mark.parametrize("other", [{"rules": "other"}, {"shortest": True}, {"memory": 4 * SIZE}])
def test_a_prover_with_a_different_table_keeps_its_own(run, other):
    game = gdl.load("connect_four", cols=5, rows=4)
    first, second = prover(game, run), prover(game, run, **other)
    assert [each.solve(game.initial.values).value for each in (first, second)] == [(0, 0)] * 2
    assert (table_of(first).is_common, table_of(second).is_common) == (True, False)


@pytest.mark.parametrize("lack", ["memfd_create", "posix_fallocate"])
def test_without_room_a_prover_keeps_its_own(run, lack, monkeypatch):
    def refuse(*_):
        raise OSError

    monkeypatch.setattr(commons.os, lack, refuse)
    game = gdl.load("connect_four", cols=5, rows=4)
    solver = prover(game, run)
    assert solver.solve(game.initial.values).value == (0, 0)
    assert not table_of(solver).is_common


def test_a_prover_that_needs_its_memory_for_another_search_leaves(run, monkeypatch):
    monkeypatch.setattr(alphabeta, "_PATIENCE", 0)
    monkeypatch.setattr(alphabeta, "_MOST_VISITS", 0)
    game = gdl.load("connect_four", cols=4, rows=4)
    solver = prover(game, run, shortest=True)
    assert solver.solve(game.initial.values).value == (0, 0)
    assert not table_of(solver).is_common


def test_entries_that_a_killed_writer_left_half_done_are_never_believed(run):
    game, dice = gdl.load("connect_four", cols=6, rows=4), random.Random(0)
    first = prover(game, run, memory=SIZE)
    first.solve(game.initial.values)
    view, words = table_of(first).view, table_of(first)._block.words
    for bucket in range(0, view.buckets, 3):
        head = (bucket * view.bucket_bytes + dice.randrange(view.slots) * view.entry_bytes) // 8
        words[head] = -view.version_unit
    for move in game.initial.legal:
        state = game.initial.play(move).values
        found = prover(game, run, memory=SIZE).solve(state)
        assert found.value == prover(game, None).solve(state).value


def common_tables(run, size):
    return [
        CommonTable.like(StateTable(GAME, size, 0, 2, shared=True), run, "", lambda: None)
        for _ in range(2)
    ]


def test_growing_keeps_every_entry_for_all(run, monkeypatch):
    first, second = common_tables(run, 5 * SIZE)
    buckets = first.view.buckets
    first.grow(None, lambda: None)
    exercise(first.address, 0, 40_000, 40_000, True)
    held = exercise(second.address, 0, 40_000, 40_000, False)
    with monkeypatch.context() as patch:
        patch.setattr(second._block, "take", lambda size: False)
        second.grow(None, lambda: None)
    assert first.view.buckets == second.view.buckets == buckets
    second.grow(None, lambda: None)
    monkeypatch.setattr(first, "_is_crowded", lambda: False)
    first.grow(None, lambda: None)
    assert first.view.buckets == second.view.buckets == 2 * buckets
    assert exercise(first.address, 0, 40_000, 40_000, False) == held
    assert held[0] > 20_000 and held[1] == 0


def test_moving_entries_under_a_writer_that_has_not_heard_never_tears_one(run):
    mover, writer = common_tables(run, 1600)
    writer.view.buckets //= 2
    moves = 0
    with ThreadPoolExecutor(1) as pool:
        writing = pool.submit(exercise, writer.address, 0, 11, 500_000, True)
        while not writing.done() or not moves:
            mover.view.unsplit, moves = writer.view.buckets, moves + 1
            mover.grow(None, lambda: None)
            assert exercise(mover.address, 0, 11, 11, False)[1] == 0
    assert writing.result()[0] > 0 == writing.result()[1]
