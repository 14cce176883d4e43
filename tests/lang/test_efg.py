import random
from fractions import Fraction

import pytest

import gdl
from gdl.lang import limits
from gdl.lang.efg_tokens import efg_fingerprint

HEAD = 'EFG 2 R "" { "a" "b" }\n'
SAMPLE = r"""EFG 2 R "A \"small\" game" { "Player 1" "Player 2" }
"Two lines
of comment"
c "root" 1 "" { "a b" 0.333333 "" 0.333333 "a b" 0.333333 } 1 "fee" { -1, 1 }
p "" 1 1 "" { "L" "say \"R\", \\" } 0
t "" 2 "" { 3.5 -3.5 }
t "" 1
p "" 2 1 "" { "L" "R" } 0
t "" 2
t "" 0
c "" 1 0
t "" 3 "x" { 1/7, -1/7 }
t "" 3 "x" { 2/14, -1/7 }
t "" 4 "" { -.2e1, +2 }
"""


def test_names_payoffs_and_references():
    game = gdl.loads(SAMPLE)
    assert (game.name, game.about) == ('A "small" game', "Two lines\nof comment")
    assert game.players == ("Player_1", "Player_2")
    thirds = dict.fromkeys(["a_b", "2", "a_b_3"], Fraction(1, 3))
    assert game.initial.probabilities == game.play("a_b_3").probabilities == thirds
    assert game.play("a_b").legal == ["L", 'say_"R"_\\']
    assert [game.play(line).mover for line in ("a_b", "2")] == ["Player_1", "Player_2"]
    lines = "a_b L", 'a_b say_"R"_\\', "2 R", "a_b_3 a_b_3"
    assert [game.play(line).utility["Player_1"] for line in lines] == [2.5, -2, -1, -3]
    assert game.reference.traits.zero_sum
    value = (Fraction(5, 2) - 1 + (Fraction(2, 7) - 2) / 3 - 1) / 3
    assert gdl.solve(game).value["Player_1"] == value
    assert gdl.solve(game, engine="native").value["Player_1"] == pytest.approx(value)
    assert gdl.check(game).findings == ()


def test_a_made_up_name_takes_no_other_ones_place():
    game = gdl.loads(
        'EFG 2 R "" { "" "p1" "chance" "p1" } p "" 3 1 "" { "" "1" "x" "x" "x_4" } 0'
        + ' t "" 0' * 5
    )
    assert game.players == ("p1_", "p1", "chance_3", "p1_4")
    assert game.initial.legal == ["1_", "1", "x", "x_4_", "x_4"]
    assert game.position(game.initial.position) == game.initial


@pytest.mark.parametrize(
    "saved",
    [
        SAMPLE.replace("\n", "\r\n").encode("utf-16"),
        SAMPLE.replace("\n", "\r").encode("utf-8-sig"),
        SAMPLE.replace("\n", " ").replace("{ ", "{").replace(" }", "}").encode(),
        ("# note\n\n" + SAMPLE.replace("\nt", '  # a "leaf\n\tt').replace("-", "\u2212")).encode(),
    ],
)
def test_a_file_as_people_save_it(saved, tmp_path):
    (tmp_path / "game.txt").write_bytes(saved)
    assert gdl.solve(gdl.load(tmp_path / "game.txt")).value == gdl.solve(gdl.loads(SAMPLE)).value


def test_a_very_deep_tree():
    depth = 6000
    nodes = (f'p "" {n % 2 + 1} {n + 1} "" {{ "take" "pass" }} 0\nt "" 0\n' for n in range(depth))
    game = gdl.loads(HEAD + "".join(nodes) + 't "" 1 "" { 1 -1 }')
    assert game.play("pass " * depth).utility == {"a": 1, "b": -1}
    assert gdl.solve(game).value == {"a": 0, "b": 0}


@pytest.mark.parametrize(
    ("probabilities", "accepted"),
    [
        (["0.33"] * 3, True),
        (["0.1667"] * 6, True),
        ([f"{1 / 360:.22f}"] * 360, True),
        (["0.5", "0.49"], False),
        (["0.3"] * 3, False),
        (["1/2", "499999/1000000"], False),
    ],
)
def test_only_rounding_excuses_a_wrong_sum(probabilities, accepted):
    listed = " ".join(f'"" {p}' for p in probabilities)
    text = f'{HEAD}c "" 1 "" {{ {listed} }} 0' + ' t "" 0' * len(probabilities)
    if accepted:
        assert gdl.loads(text).initial.probabilities["1"] == Fraction(1, len(probabilities))
    else:
        with pytest.raises(gdl.GameError, match="probabilities sum to"):
            gdl.loads(text)


@pytest.mark.parametrize(
    ("old", "new", "line", "said"),
    [
        ('p "" 2 1 "" { "L" "R" }', 'p "" 1 1', 8, "hidden information: Player 1 .* line 5"),
        ("EFG 2", "NFG 1", 1, "strategic form"),
        ("EFG 2", "EFG 3", 1, "version"),
        ('{ "Player 1" "Player 2" }', "{ }", 1, "no players"),
        ('"root"', "\u201croot\u201d", 4, "left double quotation mark"),
        ('"root"', "root", 4, "straight quotes"),
        ('"fee"', '"fee', 4, "closing quote"),
        ('4 ""', '4 "', 14, "never closed"),
        ('"" 0.333333', '"" -0.3', 4, "negative"),
        ('"" 0.333333', '""', 4, "expected a probability"),
        ('p "" 2', 'p "" 3', 8, "no player 3"),
        ('p "" 2', 'q "" 2', 8, "expected a node"),
        ('"L" "R"', "", 8, "no moves"),
        ('1 "" { "L" "R" }', "1", 8, "moves are not listed"),
        ('c "" 1 0', 'c "" 1 "" { "x" 1 } 0', 11, "differs on line 4"),
        ('t "" 1\n', 't "" 9\n', 7, "outcome 9 is new"),
        ('t "" 0', 't "" 0 "" { 1 1 }', 10, "outcome 0"),
        ("2/14", "2/15", 13, "other payoffs on line 12"),
        ("3.5 -3.5", "3,5 -3,5", 6, "too many payoffs"),
        ("3.5 -3.5", "3.5", 6, "too few payoffs"),
        ("3.5 -3.5", "1/0 0", 6, "expected a payoff"),
        ("3.5 -3.5", "1e30 0", 6, "64 bits"),
        ("3.5 -3.5", f"{1 - 2**63} 0", 6, "add up"),
        ('t "" 4 "" { -.2e1, +2 }', "", 11, "ends before .* `a_b_3`"),
        ("+2 }", '+2 }\nt "" 0', 15, "the end of the file"),
    ],
)
def test_a_mistake_gets_its_line_and_a_mend(old, new, line, said, tmp_path):
    (tmp_path / "bad.efg").write_text(SAMPLE.replace(old, new), encoding="utf-8")
    with pytest.raises(gdl.GameError, match=said) as caught:
        gdl.load(tmp_path / "bad.efg")
    (found,) = caught.value.diagnostics
    assert (found.file, found.line, bool(found.mend)) == (str(tmp_path / "bad.efg"), line, True)


def test_params_and_too_many_nodes_are_refused(monkeypatch):
    with pytest.raises(gdl.GameError, match="no param `size`"):
        gdl.loads(SAMPLE, size=1)
    monkeypatch.setattr(limits, "TABLE_ENTRIES", 5)
    for text in (SAMPLE, SAMPLE.replace("\n", " ")):
        with pytest.raises(gdl.GameError, match="more than 5 nodes"):
            gdl.loads(text)


def test_a_damaged_file_gives_a_game_or_a_placed_error():
    dice, loaded = random.Random(1), 0
    for _ in range(600):
        at = dice.randrange(10, len(SAMPLE))
        put = dice.choice(["", *'"{}\\#0-/.e \n\x1b', "9" * 5000, "1e-999"])
        try:
            loaded += gdl.solve(
                gdl.loads(SAMPLE[:at] + put + SAMPLE[at + dice.randrange(4) :])
            ).proven
        except gdl.GameError as error:
            assert error.diagnostics[0].line and "\x1b" not in str(error)
    assert 50 < loaded < 550


def test_the_fingerprint_follows_play_alone():
    same = SAMPLE.replace("small", "large").replace('"Two lines\nof comment"', "# note\n")
    assert efg_fingerprint(SAMPLE) == efg_fingerprint(same.replace("-1, 1", "-1\n1"))
    assert efg_fingerprint(SAMPLE) != efg_fingerprint(SAMPLE.replace("3.5", "4.5"))
    assert efg_fingerprint("tree: [1, 2]") is None
