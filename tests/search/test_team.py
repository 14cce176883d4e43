"""Threads, and sharing entries between states that differ in score, change no value."""

import random

import pytest

import gdl
from gdl.search.native import team
from tests.search.definition import definition

HEAPS = """
name: Heaps
players: [a, b]
data:
  prize: {prizes}
state:
  heap: 1..4 -> 0..4 = 4
  score: player -> -99..99 = 0
actions:
  take:
    for: h in 1..4, n in 1..min(heap[h], 2)
    do: |
      heap[h] -= n
      score[mover] += prize[h][heap[h] + 1]
      if heap[h] == 1: next = mover
      {extra}
terminal: {terminal}
utility:
  margin: {margin}
"""


def heaps(seed, extra="pass", terminal="stuck", margin="score[a] - 2 * score[b] + heap[1] / 2"):
    dice = random.Random(seed)
    prizes = [[dice.randint(-3, 5) for _ in range(4)] for _ in range(4)]
    return gdl.loads(HEAPS.format(prizes=prizes, extra=extra, terminal=terminal, margin=margin))


@pytest.mark.parametrize("seed", range(3))
def test_states_that_differ_in_score_keep_their_own_values(seed):
    game = heaps(seed, terminal="sum(heap) <= 5")
    machine = game.machine
    assert machine.compiled().facts.keeps_score

    truth = definition(machine)

    def value(state):
        return truth(state)[0][0]

    start = game.initial.play("take-1-2 take-2-2")
    result = gdl.solve(start, engine="native", all_moves=True)
    expected = {
        m.label: value(machine.result(start.values, m)) for m in machine.moves(start.values)
    }
    assert {label: values["a"] for label, values in result.moves.items()} == expected
    assert machine.utilities(start.play(result.line).values)[0] == value(start.values)


@pytest.mark.parametrize(
    "change",
    [
        {"terminal": "stuck or score[a] > 9"},
        {"extra": "if score[mover] > 3: next = mover"},
        {"extra": "if n == 2: score[opponent] = 0"},
        {"extra": "score[a] = score[b] + 1"},
        {"extra": "score[a] += score[a]"},
        {"margin": "abs(score[a]) - score[b]"},
        {"margin": "score[mover]"},
        {"margin": "score[a] * heap[1]"},
    ],
)
def test_a_variable_that_does_more_than_keep_score_stays_in_the_key(change):
    assert not heaps(0, **change).machine.compiled().facts.keeps_score


@pytest.mark.parametrize("threads", [2, 5])
@pytest.mark.parametrize("memory", [20_000, None])
@pytest.mark.parametrize(
    ("name", "params", "value", "plies"),
    [
        ("connect_four", {"cols": 6, "rows": 4}, -1, 24),  # Tromp
        ("connect_four", {"cols": 5, "rows": 4}, 0, 20),
        ("kalah", {"pits": 3, "seeds": 3}, 2, None),
    ],
)
def test_threads_find_the_known_value(monkeypatch, name, params, value, plies, memory, threads):
    rounds, together = [], team.Team._together
    monkeypatch.setattr(team, "ALONE_NODES", 0)
    monkeypatch.setattr(team.Team, "_together", lambda *a: rounds.append(1) or together(*a))
    game = gdl.load(name, **params)
    result = gdl.solve(game, engine="native", threads=threads, memory=memory, shortest=bool(plies))
    first = game.players[0]
    assert (result.value[first], result.plies, result.proven) == (value, plies, True)
    assert game.machine.utilities(game.initial.play(result.line).values)[0] == value
    assert rounds


def test_one_thread_does_the_same_work_however_it_is_sliced(monkeypatch):
    def work(slice_seconds):
        monkeypatch.setattr("gdl.search.native.driver.SLICE_SECONDS", slice_seconds)
        found = gdl.solve(gdl.load("connect_four", cols=6, rows=5), engine="native", threads=1)
        return found.nodes, found.line

    assert work(0.001) == work(100)
