"""Loading grows in step with the file. Work is counted in calls, since times are noisy."""

import cProfile
import pstats

import pytest

import gdl
from gdl.lang import outline

GAME = "players: 2\nstate: {n: 0..9}\nterminal: n > 5\nutility: {margin: n}\n"
PLAYABLE = GAME + "actions: {go: {do: n += 1}}\n"


def calls_to_load(text):
    profile = cProfile.Profile()
    profile.runcall(gdl.loads, text)
    return pstats.Stats(profile).total_calls


@pytest.mark.parametrize(
    ("start", "line"),
    [
        (GAME + "actions:\n", "  a#: {when: n < #, do: n += 1}\n"),
        (PLAYABLE + "define:\n", "  d#: n + #\n"),
        (PLAYABLE + "params:\n", "  d#: #\n"),
        (PLAYABLE + "data:\n  table:\n", "    #: [#, 2]\n"),
        (PLAYABLE + "setup: |\n", "  let x# = #\n"),
        ("tree:\n  moves:\n", "    m#: [#, 1/3]\n"),
        ('EFG 2 R "" { "a" }\n', 'p "" 1 1# "" { "on" } 1# "" { 1 }\n'),
    ],
)
def test_four_times_the_file_is_four_times_the_work(start, line):
    def text(count):
        lines = "".join(line.replace("#", str(number)) for number in range(count))
        return start + lines + 't "" 0' * start.startswith("EFG")

    gdl.loads(text(1))
    assert calls_to_load(text(400)) < 4.3 * calls_to_load(text(100))


@pytest.mark.parametrize("line", ["- - - - - 1\n", "- [[[[1]]]]\n", "- a: {b: 1}\n", "- {{a}}\n"])
def test_too_many_values_are_refused_unparsed(line, monkeypatch):
    monkeypatch.setattr(outline, "_LOADER", None)
    with pytest.raises(gdl.GameError, match="more than 2,000,000 values"):
        gdl.loads("tree:\n" + line * 450_000)


@pytest.mark.parametrize(
    "tree",
    ["[" * 1001 + "1" + "]" * 1001, "\n" + "- " * 100_000 + "1", "{moves: {a: " * 20_000],
    ids=["brackets", "dashes", "braces"],
)
def test_a_tree_nested_too_deeply_is_refused(tree):
    with pytest.raises(gdl.GameError, match="more than 1,000 levels deep"):
        gdl.loads(f"tree: {tree}")
