"""The server's guards and limits, tried on a server of our own."""

import asyncio
import http.client
import json
import socket
from contextlib import aclosing
from dataclasses import asdict
from urllib.parse import urlencode, urlsplit

import pytest

from gdl.cli import serve
from gdl.web import server
from gdl.web.pool import Pool, Unanswered
from gdl.web.questions import Question
from gdl.web.shelf import Shelf
from tests.web.harness import serving

ENDLESS = """
players: 2
state: {n: 0..9}
actions:
  think:
    do: |
      for a in 1..9000:
        for b in 1..9000:
          n = (n + a * b) % 10
terminal: n == 9
utility: {winner: mover}
"""


@pytest.fixture(scope="module")
def fetch(tmp_path_factory):
    folder = tmp_path_factory.mktemp("home")
    for name in ("private.yaml", "nim"):
        (folder / name).write_text("PRIVATE: [")
    with serving("kalah", "--set", "pits=3", "--moves", "12", folder=folder) as url:

        def call(path, question=None, **headers):
            connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=60)
            body = json.dumps(question) if isinstance(question, dict | list) else question
            headers = {name.replace("_", "-"): value for name, value in headers.items()}
            connection.request("GET" if body is None else "POST", path, body, headers)
            response = connection.getresponse()
            response.text = response.read().decode()
            connection.close()
            return response

        call.origin = url.rstrip("/")
        yield call


def test_the_options_set_the_first_position(fetch):
    start = json.loads(fetch("/api/games").text)["start"]
    assert start == {"game": "kalah", "params": {"pits": 3}, "moves": ["1", "2"]}


def test_only_its_own_page_is_answered(fetch):
    question = {"game": "nim"}
    assert fetch("/api/view", question, Origin=fetch.origin).status == 200
    assert fetch("/", Sec_Fetch_Site="cross-site").status == 200  # a link to the page
    for headers in (
        {"Host": "other.invalid"},
        {"Host": "localhost.invalid"},
        {"Origin": "http://other.invalid"},
        {"Origin": f"{fetch.origin}0"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "same-site"},
    ):
        assert fetch("/api/view", question, **headers).status == 403, headers
        assert fetch("/api/games", **headers).status == 403, headers


def test_documents_carry_a_policy(fetch):
    page = fetch("/").getheader("content-security-policy")
    assert "default-src 'none'" in page and "unsafe" not in page
    tree = fetch("/api/tree?" + urlencode({"question": '{"game": "two_ply_tree"}'}))
    assert "sandbox allow-scripts" in tree.getheader("content-security-policy")


def test_no_other_file_is_read(fetch):
    for path in ("/private.yaml", "/__init__.py", "/../app.py", "/%2e%2e%2fapp.py", "/__pycache__"):
        assert fetch(path).status == 404
    assert fetch("/api/view", {"game": "private.yaml"}).status == 404
    assert fetch("/api/stamp?game=private.yaml").status == 404
    assert json.loads(fetch("/api/view", {"game": "nim"}).text)["name"] == "Nim"


def test_bad_questions_are_refused(fetch):
    wrong = [{"seconds": 31}, {"seconds": float("nan")}, {"depth": 99}, {"moves": [1]}, {"path": 1}]
    wrong += [{"params": {"piles": 10**30}}, {"params": {"piles": "4"}}, {"game": []}]
    for question in ("", "[" * 100_000, [], *({"game": "nim"} | keys for keys in wrong)):
        assert fetch("/api/analysis", question).status == 400, question
    assert fetch("/api/view", " " * (2**20 + 1)).status == 413


def test_a_page_that_stops_listening_frees_the_engine(fetch):
    """Searches queue for one process, so three that ran on would outlast the timeout."""
    question = json.dumps({"game": "chess", "seconds": 30})
    for _ in range(3):
        connection = http.client.HTTPConnection(urlsplit(fetch.origin).netloc)
        connection.request("POST", "/api/choice", question)
        connection.getresponse().close()
        connection.close()
    assert json.loads(fetch("/api/choice", {"game": "two_ply_tree"}).text)["move"] == "1"


def test_ctrl_c_in_the_middle_of_a_search_stops_quietly():
    with serving() as url:
        connections = [http.client.HTTPConnection(urlsplit(url).netloc, timeout=60) for _ in "abc"]
        for connection, kind in zip(connections, ("choice", "choice", "analysis"), strict=True):
            connection.request("POST", f"/api/{kind}", '{"game": "chess", "seconds": 30}')
        responses = [connection.getresponse() for connection in connections]
        assert "values" in json.loads(responses[-1].readline())
    for response in responses:
        assert json.loads(response.readlines()[-1])["error"] == "the server was stopped"


def test_it_listens_on_loopback_and_explains_a_port_in_use(cli):
    with server.listen(0) as listener:
        host, port = listener.getsockname()
        assert (host, listener.family) == ("127.0.0.1", socket.AF_INET)
        ran = cli(f"serve --no-open --port {port}")
    assert (ran.status, "in use" in ran.err, "--port" in ran.err) == (1, True, True)


def test_the_missing_extra_and_a_missing_game_are_explained(cli, monkeypatch):
    assert "Did you mean `chess`?" in cli("serve ches --no-open").err
    monkeypatch.setattr(serve, "find_spec", lambda name: None)
    ran = cli("serve")
    assert (ran.status, "pip install '.[serve]'" in ran.err) == (1, True)


def job(kind, path, **question):
    question = asdict(Question("", **question))
    return {"kind": kind, "path": str(path), "stamp": "", "question": question}


def with_a_pool(scenario):
    async def run():
        pool = Pool(1)
        try:
            await scenario(pool)
            # Whatever happened, the next question is answered.
            answers = pool.run(job("view", Shelf().paths["nim"]), 60)
            assert [answer["name"] async for answer in answers] == ["Nim"]
        finally:
            await pool.stop()

    asyncio.run(run())


def test_rules_that_take_too_long_are_stopped(tmp_path):
    (tmp_path / "slow.yaml").write_text(ENDLESS)

    async def scenario(pool):
        with pytest.raises(Unanswered, match="too long"):
            await anext(pool.run(job("view", tmp_path / "slow.yaml", moves=["think"]), 0.5))

    with_a_pool(scenario)


def test_a_stale_analysis_is_dropped_and_waiting_is_bounded():
    async def scenario(pool):
        search = job("analysis", Shelf().paths["chess"], seconds=100_000)
        async with aclosing(pool.run(search, 100_000)) as answers:
            assert "values" in await anext(answers)
            waiting = [asyncio.ensure_future(anext(pool.run(search, 1))) for _ in range(17)]
            with pytest.raises(Unanswered, match="too much to do"):
                await waiting.pop()
            for task in waiting:
                task.cancel()

    with_a_pool(scenario)
