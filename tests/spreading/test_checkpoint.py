import json
import multiprocessing
import os
import random
import resource
import shlex
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

import gdl
from gdl.search.splitting.foreman import Foreman
from gdl.spreading.checkpoint import Checkpoint
from tests.spreading import hurried
from tests.spreading.runs import DRAWN, hurry, jobs, kill, resume, start, wait_for_pause

HERE = Path(__file__).parent
SOLVE = f"solve {DRAWN} --checkpoint run.db --json"


def test_a_solve_killed_at_20_random_moments_repeats_no_recorded_job(cli, monkeypatch):
    cli(f"solve {DRAWN} --moves 3333344444")  # so that each forked run starts at once
    monkeypatch.setenv("PAUSE_AT", "3")  # or a run might end before it is killed
    dice, fork = random.Random(0), multiprocessing.get_context("fork")
    for _ in range(20):
        run = fork.Process(target=hurried.main, args=("log", shlex.split(SOLVE)))
        wanted = len(jobs("log")) + dice.choice([0, 1, 1, 2])
        run.start()
        while len(jobs("log")) < wanted and run.is_alive():
            time.sleep(0.001)
        time.sleep(dice.uniform(0, 0.015))
        run.kill()
        run.join()
        assert run.exitcode == -signal.SIGKILL
    before = len(jobs("log"))
    out, err = start("log", SOLVE).communicate()
    assert not err
    found = json.loads(out)
    assert (found["value"], found["proven"]) == ({"red": 0, "yellow": 0}, True)
    assert gdl.load("connect_four", cols=6, rows=5).play(found["line"]).utility == found["value"]
    assert 15 <= before < len(jobs("log")) == len(set(jobs("log")))
    assert cli(SOLVE).json == found | {"nodes": 0, "leaves": 0, "seconds": 0}


def test_a_file_in_use_is_refused_and_ctrl_c_loses_nothing(cli):
    running = start("log", SOLVE, [3])
    wait_for_pause(running)
    before, refused = Path("run.db").read_bytes(), cli(SOLVE)
    after = Path("run.db").read_bytes()
    running.send_signal(signal.SIGINT)
    resume(running)
    out, err = running.communicate()
    assert (refused.status, "in use" in refused.err, after) == (1, True, before)
    assert (running.returncode, err) == (130, "")
    assert "goes on from here" in json.loads(out)["note"]
    assert cli(SOLVE).json["value"]["red"] == 0


def test_a_file_in_use_by_this_process_is_refused(tmp_path):
    game = gdl.load("tic_tac_toe")
    held = Checkpoint(tmp_path / "run.db", game.initial, {})
    with closing(held), pytest.raises(gdl.GameError, match="in use"):
        gdl.solve(game, checkpoint=tmp_path / "run.db")
    assert gdl.solve(game, checkpoint=tmp_path / "run.db").proven


def test_a_full_disk_stops_the_run_and_it_goes_on_afterwards(cli):
    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (40 << 10, 40 << 10))

    cli(f"solve {DRAWN} --moves 3333344444")
    running = start(os.devnull, SOLVE, preexec_fn=little_room)
    out, err = running.communicate()
    assert (running.returncode, out) == (1, "")
    assert "run.db: error" in err and "Make room" in err
    with closing(sqlite3.connect("run.db")) as db:
        assert db.execute("SELECT count(*) FROM positions").fetchone()[0] > 5
    assert cli(SOLVE).json["value"]["red"] == 0


def test_a_time_limit_solves_by_instalments(cli):
    assert not cli(f"{SOLVE} --time 1e-9").json["proven"]
    assert cli(SOLVE).json["proven"]


def test_an_instalment_ends_with_the_bounds_so_far(cli, monkeypatch):
    hurry(monkeypatch)
    monkeypatch.setattr(Foreman, "_elapsed", lambda foreman: 10 * foreman.tally.done)
    found = cli(f"{SOLVE} --time 25").json
    assert (found["proven"], found["bounds"]) == (False, [-1, 1])
    assert "the time ran out" in found["note"]


def sql(*statements):
    def change(path):
        with closing(sqlite3.connect(path)) as db, db:
            for statement in statements:
                db.execute(statement)

    return change


def foreign(path):
    path.unlink()
    sql("CREATE TABLE mine (a)")(path)


def killed_while_writing(path):
    script = f"""import os, sqlite3
db = sqlite3.connect({str(path)!r}); db.execute("PRAGMA cache_size = 1")
db.executemany("INSERT INTO positions VALUES (?, ?, 0)", [(n, "x" * 900) for n in range(99)])
os._exit(db.commit() or 0)"""
    subprocess.run([sys.executable, "-c", script], check=True)
    assert Path(f"{path}-wal").exists()


@pytest.mark.parametrize(
    ("change", "arguments", "said"),
    [
        (sql(), "nim", "other rules"),
        (sql(), "connect_four --set cols=3 --set rows=4", "other rules or parameters"),
        (sql(), "{} --moves 1", "another position"),
        (sql(), "{} --shortest", "another question"),
        (sql(), "{} --batch lines", "another question"),
        (killed_while_writing, "{} --all-moves", "another question"),
        (sql("PRAGMA user_version = 2"), "{}", "newer release"),
        (sql("UPDATE answers SET data = replace(data, '0/1', '1/1')"), "{}", "damaged"),
        (lambda path: os.truncate(path, 5000), "{}", "damaged"),
        (foreign, "{}", "not a checkpoint"),
        (lambda path: path.write_text("S"), "{}", "not a checkpoint"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_and_untouched(cli, change, arguments, said):
    game = "connect_four --set cols=4 --set rows=1"
    Path("lines").write_text("1\n")
    assert cli(f"solve {game} --checkpoint run.db").status == 0
    change(Path("run.db"))
    before = {path: path.read_bytes() for path in Path().iterdir()}
    refused = cli(f"solve {arguments.format(game)} --checkpoint run.db")
    assert (refused.status, refused.out) == (1, "")
    assert "run.db: error" in refused.err and said in refused.err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize("path", [".", "nowhere/run.db", os.devnull])
def test_a_path_that_cannot_hold_one_is_refused(cli, path):
    refused = cli(f"solve nim --checkpoint {path}")
    assert refused.status == 1 and "cannot write" in refused.err


def test_what_a_killed_run_left_beside_a_deleted_file_is_ignored(cli):
    cli("solve tic_tac_toe --moves 'b2 b3' --checkpoint run.db")
    killed_while_writing(Path("run.db"))
    Path("run.db").unlink()
    assert cli("solve two_ply_tree --checkpoint run.db --json").json["best_move"] == "1"
    assert not Path("run.db-wal").exists()


def without_work(data):
    return {k: v for k, v in data.items() if k not in ("nodes", "leaves", "seconds", "expanded")}


@pytest.mark.parametrize(
    "question",
    [
        "tic_tac_toe --moves 'b2 b3' --shortest --all-moves",
        "tic_tac_toe --moves 'a1 b1 a2 b2 a3' --all-moves",
        "tic_tac_toe --depth 2",
        "chance_tree",
        "coin_row --all-moves",
        "pig --set target=6",
        "romania",
    ],
)
def test_every_kind_of_answer_comes_back_as_it_was(cli, question):
    plain = cli(f"solve {question} --json").json
    first, again = (cli(f"solve {question} --json --checkpoint run.db").json for _ in range(2))
    assert without_work(plain) == without_work(first) == without_work(again)
    assert again["nodes"] == 0 < first["nodes"]


def test_a_batch_goes_on_where_it_was_killed(cli):
    lines = [f"{a}{b}33" for a in range(1, 6) for b in range(1, 6)]
    Path("lines").write_text("\n".join([*lines[:3], "9", *lines[3:], lines[0]]))
    question = "solve connect_four --set cols=5 --set rows=5 --engine native --batch lines"
    plain = cli(question)
    running = start("log", f"{question} --checkpoint run.db", [2])
    wait_for_pause(running)
    kill(running)
    resumed = cli(f"{question} --checkpoint run.db")
    assert (resumed.status, resumed.err) == (1, plain.err)
    for ours, theirs in zip(resumed.json_lines, plain.json_lines, strict=True):
        assert all(ours.get(key) == theirs.get(key) for key in ("input", "value", "error"))
    nodes = [line["nodes"] for line in resumed.json_lines if "nodes" in line]
    assert nodes[0] == 0 < sum(nodes)


@pytest.mark.parametrize("how", ["", "--checkpoint run.db"])
def test_a_line_without_a_value_does_not_end_a_batch(cli, how):
    Path("lines").write_text("roll 2\nroll 6\n")
    ran = cli(f"solve pig --set seats=3 --set target=5 --batch lines {how}")
    looping, won = ran.json_lines
    assert ran.status == 1 and "play can repeat a state" in looping["error"]
    assert (won["best_move"], won["value"]["p1"]) == ("hold", 1)


def test_a_book_goes_on_where_it_was_stopped(tmp_path, monkeypatch):
    def stop(count):
        if count == 20:
            raise KeyboardInterrupt

    hurry(monkeypatch)
    game, asked = gdl.load("tic_tac_toe"), {"depth": 3, "checkpoint": tmp_path / "run.db"}
    with pytest.raises(KeyboardInterrupt):
        gdl.build_table(game, progress=stop, **asked)
    with closing(sqlite3.connect(tmp_path / "run.db")) as db:
        assert 20 <= db.execute("SELECT count(*) FROM answers").fetchone()[0] < 334
    book, plain = gdl.build_table(game, **asked), gdl.build_table(game, depth=3)
    assert [row["value"] for row in book.policy()] == [row["value"] for row in plain.policy()]


def test_progress_counts_jobs(tmp_path, monkeypatch):
    hurry(monkeypatch)
    monkeypatch.setattr("gdl.search.splitting.foreman.REPORT_SECONDS", 0)
    seen, game = [], gdl.load("connect_four", cols=6, rows=5)
    gdl.solve(game, engine="native", threads=1, checkpoint=tmp_path / "a", progress=seen.append)
    assert any(done > 0 and still_open > 0 for done, still_open in (each.jobs for each in seen))


def test_a_checkpoint_of_format_1_goes_on_in_this_release(cli):
    """It was stopped half-way, and must never be made again."""
    shutil.copy(HERE / "format_1.checkpoint", "run.db")
    question = f"solve {HERE / 'takeaway.yaml'} --shortest --all-moves --engine reference --json"
    resumed, fresh = cli(f"{question} --checkpoint run.db").json, cli(question).json
    assert all(resumed[key] == fresh[key] for key in ("value", "plies", "moves", "move_plies"))
    assert (resumed["value"]["p1"], resumed["plies"]) == (1, 11)
    assert 0 < resumed["nodes"] < fresh["nodes"]


def test_dask_is_not_imported_without_a_cluster(tmp_path):
    script = """import sys; from gdl.cli import run
for words in ("solve nim --checkpoint a.db", "perft nim 2", "playout nim --count 1", "--help"):
    assert run(words.split()) == 0
assert not {"dask", "distributed"} & set(sys.modules)"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, capture_output=True)
