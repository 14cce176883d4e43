"""A real scheduler and workers, each in a process of its own, on loopback."""

import json
import signal
import socket
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import psutil
import pytest
from distributed import Client

import gdl
from gdl.search import Options
from gdl.search.splitting.foreman import Pace
from gdl.spreading import cluster as clusters
from gdl.spreading import solving, worker
from tests.spreading import hurried
from tests.spreading.runs import hurry, jobs, kill, resume, start, wait_for_pause

SHORT = Pace(least=0.02, first=0.03, share=0, most=0.03)
WORKER = ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
UNSHOWN = ["--dashboard-address", "127.0.0.1:0"]
RACE = "solve dice_race --set bumping=false --set sides=3 --engine reference --json"
LONG = {
    "duel": "solve connect_four --set cols=5 --set rows=5 --engine native --threads 1 --json",
    "chance": f"{RACE} --set length=5",
    "three": f"{RACE} --set length=3 --set seats=3",
}


def fraction_alone(name, cli):
    return cli(LONG[name]).json["fraction"]


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Farm:
    def __init__(self, folder):
        self.folder, self.processes, self.workers = folder, [], []
        self._dask("scheduler", "--host", "127.0.0.1", "--port", "0", "--no-dashboard")

    def _dask(self, *arguments):
        command = [sys.executable, "-m", "dask", *arguments, *UNSHOWN, "--scheduler-file", "where"]
        self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def hire(self):
        self.workers.append(self._dask("worker", *WORKER, "--preload", hurried.__file__))

    def connect(self):
        self.client = Client(scheduler_file=self.folder / "where", set_as_default=False)
        self.address = self.client.scheduler.address
        self.client.wait_for_workers(len(self.workers), timeout=60)
        return self.client

    def close(self):
        for process in self.processes:
            process.kill()
            process.wait()

    def tasks_done(self):
        return self.client.run(lambda dask_worker: dask_worker.state.executed_count)


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    with closing(Farm(tmp_path_factory.mktemp("farm"))) as farm:
        farm.hire()
        farm.hire()
        with farm.connect():
            yield farm


@pytest.fixture(autouse=True)
def short_jobs(monkeypatch):
    hurry(monkeypatch, SHORT)


QUESTIONS = {
    "two players": ("connect_four", {"cols": 6, "rows": 4}, {"shortest": True, "all_moves": True}),
    "extra turns": ("kalah", {"pits": 4, "seeds": 3}, {"engine": "native"}),
    "chance": ("dice_race", {"length": 5, "sides": 3, "bumping": False}, {"engine": "reference"}),
    "three players": ("coin_row", {}, {"engine": "reference", "all_moves": True}),
}


@pytest.mark.parametrize("kind", QUESTIONS)
def test_answers_equal_those_of_one_process(farm, kind, monkeypatch):
    name, params, options = QUESTIONS[kind]
    seconds = 0.002 if kind == "extra turns" else 0.02  # several jobs for each; see `hurried`
    monkeypatch.setattr(solving, "PACE", Pace(least=0.02, first=seconds, share=0, most=seconds))
    game, before = gdl.load(name, **params), farm.tasks_done()
    found, alone = gdl.solve(game, cluster=farm.client, **options), gdl.solve(game, **options)
    assert found.proven
    assert (found.value, found.moves, found.plies) == (alone.value, alone.moves, alone.plies)
    assert found.move_plies == alone.move_plies
    assert game.play(found.line).utility in (found.value, None)
    assert all(done > before[address] for address, done in farm.tasks_done().items())


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux shares tables")
def test_workers_share_one_table_for_one_search_and_free_it(farm, monkeypatch):
    def tables():
        """The files that each worker has mapped, by inode."""
        maps = (Path(f"/proc/{each.pid}/maps").read_text().splitlines() for each in farm.workers)
        return [{line.split()[4] for line in lines if "gdl-table" in line} for lines in maps]

    def tables_at_the_end(states):
        options = Options(engine="native")
        with solving.LongSolver(states[0], options, None, None, farm.client) as solver:
            solver.expect(states)
            assert {solver.solution(state).value for state in states} == {(0, 0)}
            return tables()

    start = gdl.load("connect_four", cols=6, rows=5).initial
    wait_until(lambda: not any(tables()))
    first, second = tables_at_the_end([start])
    assert first == second and len(first) == 1
    wait_until(lambda: not any(tables()))
    assert not any(tables_at_the_end([start, start]))


def test_perft_playouts_batches_matches_and_books_spread(farm, cli):
    def both(question):
        before = sum(farm.tasks_done().values())
        answers = cli(question), cli(f"{question} --cluster {farm.address}")
        assert sum(farm.tasks_done().values()) > before + 1
        return answers

    alone, spread = (ran.json for ran in both("perft tic_tac_toe 9 --divide --json"))
    assert (spread["counts"], spread["divide"]) == (alone["counts"], alone["divide"])
    assert spread["counts"][-1] == 127872

    question = "playout tic_tac_toe --count 20001 --seed 1 --json"
    alone, spread = (ran.json for ran in both(question))
    assert spread["playouts"] == spread["draws"] + sum(spread["wins"].values()) == 20001
    assert spread["mean_length"] == pytest.approx(alone["mean_length"], abs=0.06)
    assert cli(f"{question} --cluster {farm.address}").json["wins"] == spread["wins"]

    Path("lines").write_text("b2\nb2 b2\na1 a2\nb2 b3\nb2\n")
    alone, spread = both("solve tic_tac_toe --batch lines")
    assert (spread.status, spread.err) == (alone.status, alone.err)
    for ours, theirs in zip(spread.json_lines, alone.json_lines, strict=True):
        assert all(ours.get(key) == theirs.get(key) for key in ("input", "value", "error"))

    agents = "alphabeta:depth=1 random --engine reference"
    alone, spread = (ran.out for ran in both(f"match tic_tac_toe {agents} --games 8 --seed 3"))
    assert spread.splitlines()[0] == alone.splitlines()[0]
    game, asked = gdl.load("tic_tac_toe"), {"seed": 3, "engine": "reference"}
    played = (gdl.match(game, ["random"], 70, cluster=c, **asked) for c in (None, farm.client))
    assert len({tuple((s, r.moves) for s, r in match._played) for match in played}) == 1

    alone, spread = both("table build tic_tac_toe --depth 2 --json")
    assert spread.json == alone.json


def test_what_cannot_be_spread_says_so_and_is_right(farm, cli):
    for question in ("solve pig --set target=10", "solve nim --algorithm retrograde"):
        ran = cli(f"{question} --json --cluster {farm.address}")
        assert ran.json["value"] == pytest.approx(cli(f"{question} --json").json["value"])
        assert ran.err.count("warning: ") == ran.err.count("cannot be spread") == 1


def test_a_rule_error_on_a_worker_is_explained(farm, cli):
    rules = (Path(__file__).parent / "takeaway.yaml").read_text()
    Path("bad.yaml").write_text(rules.replace("left -= n", "left -= 2 * n"))
    for command in ("solve bad.yaml", "perft bad.yaml 9", "playout bad.yaml"):
        ran = cli(f"{command} --cluster {farm.address}")
        assert ran.status == 1 and "bad.yaml:8" in ran.err and "after the moves" in ran.err


def test_a_worker_of_another_version_is_refused(farm, cli, monkeypatch):
    def pretend(version):
        from gdl.spreading import worker

        sys.modules["gdl"].__version__ = version
        # Dask may still hand it a job. If it so much as unpacks one, the command fails.
        worker.pickle = None if version == "0.0.1" else sys.modules["pickle"]

    pretend.__module__ = "__main__"  # so that it is sent, and not imported
    odd = sorted(farm.tasks_done())[0]
    farm.client.run(pretend, "0.0.1", workers=[odd])
    try:
        ran = cli(f"perft tic_tac_toe 4 --json --cluster {farm.address}")
        strayed = farm.client.submit(worker.call, gdl.__version__, b"", workers=[odd]).result()
    finally:
        farm.client.run(pretend, gdl.__version__)
    assert ran.json["counts"] == [9, 72, 504, 3024]
    assert f"{odd} is refused: it has gdl 0.0.1" in ran.err
    assert strayed is None
    assert worker.call("0.0.1", b"") is None
    monkeypatch.setattr(clusters, "__version__", "99")
    ran = cli(f"solve nim --cluster {farm.address}")
    assert (ran.status, ran.out) == (1, "") and "is refused" in ran.err


def test_a_killed_client_goes_on_from_its_checkpoint(farm, cli):
    def start_all(*pause_at):
        where = f"--cluster {farm.address} --checkpoint"
        return {log: start(log, f"{LONG[log]} {where} {log}.db", pause_at) for log in LONG}

    for running in start_all(6).values():
        wait_for_pause(running)
        kill(running)
    for log, running in start_all().items():
        out, err = running.communicate(timeout=120)
        assert (json.loads(out)["fraction"], err) == (fraction_alone(log, cli), "")
        assert 6 < len(jobs(log)) == len(set(jobs(log)))


def test_the_answer_survives_the_loss_of_every_worker_and_a_late_one_joins_in(farm, cli):
    where = f"--cluster {farm.address}"
    runs = {log: start(log, f"{question} {where}", [3, 5]) for log, question in LONG.items()}
    for _ in range(2):
        for running in runs.values():
            wait_for_pause(running)
        farm.workers.pop().kill()
        for running in runs.values():
            resume(running)
    farm.hire()
    farm.hire()
    for log, running in runs.items():
        found = json.loads(running.communicate(timeout=120)[0])
        assert (found["fraction"], found["proven"]) == (fraction_alone(log, cli), True)


def test_the_loss_of_the_scheduler_is_one_plain_error(cli, tmp_path):
    with closing(Farm(tmp_path)) as farm:
        farm.hire()
        farm.connect().close()
        running = start("log", f"{LONG['duel']} --cluster {farm.address}", [2])
        wait_for_pause(running)
    resume(running)
    out, err = running.communicate(timeout=60)
    assert (running.returncode, out) == (1, "")
    assert err.startswith("error: the Dask scheduler has gone") and err.count("\n") == 1


def test_a_local_cluster_listens_on_loopback_and_ends_with_ctrl_c(cli):
    question = "solve connect_four --engine native --cluster local:2 --json"
    running = start("log", question, [3], start_new_session=True)
    wait_for_pause(running)
    resume(running)  # the empty board takes far longer than the rest of this test
    family = [psutil.Process(running.pid), *psutil.Process(running.pid).children(recursive=True)]
    sockets = [each for process in family for each in process.net_connections()]
    for process in family:  # as a terminal does
        process.send_signal(signal.SIGINT)
    out, err = running.communicate(timeout=60)
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
    assert (running.returncode, err, json.loads(out)["proven"]) == (130, "", False)
    wait_until(lambda: not any(map(is_alive, family[1:])))


def test_ctrl_c_in_a_destructor_is_not_lost(farm):
    class Unlucky:
        def __del__(self):
            raise KeyboardInterrupt

    with clusters.connected(farm.client) as cluster:
        Unlucky()
        with pytest.raises(KeyboardInterrupt):
            list(cluster.results())
        assert not list(cluster.results())


def test_an_unreachable_scheduler_is_reported_within_seconds(cli, monkeypatch):
    def impatient(address, timeout, **settings):
        patience.append(timeout)
        return Client(address, timeout=0.1, **settings)

    patience = []
    monkeypatch.setattr(clusters.distributed, "Client", impatient)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        ran = cli(f"solve nim --cluster {address}")
    assert ran.status == 1 and f"cannot reach a Dask scheduler at {address}" in ran.err
    assert patience[0] <= 5  # seconds, where Dask would wait for 30


@pytest.mark.parametrize("text", ["", "lokal", "local:0", "local:x", "local:-1", "tcp://"])
def test_what_names_no_cluster_is_wrong_usage(cli, text):
    ran = cli(["solve", "nim", "--cluster", text, "--checkpoint", "run.db"])
    assert ran.status == 2 and "local" in ran.err
    assert not Path("run.db").exists()
