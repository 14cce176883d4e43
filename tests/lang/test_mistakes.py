"""Each mistake is one edit away from a bundled game."""

import pickle
import random
import re

import pytest

from gdl.lang import GameError, parse_game
from tests.lang.helpers import GAME, action, bundled, check_types, errors_of

T, C, K, P, B = "tic_tac_toe", "connect_four", "kalah", "pig", "breakthrough"
E, R, X = "eight_puzzle", "romania", "chance_tree"

# The game, the edit, the code, and words of the message or the mend. The line is the edit's.
MISTAKES = [
    (T, '"{c}"', "\u201c{c}\u201d", "character", "left double quotation mark"),
    (T, "[x, o]", "[\u2018x\u2019, o]", "character", "left single quotation mark"),
    (T, '"{c}"', 'f"{c}"', "habit", '`"{c}"`'),
    (T, "cell -> player?", "cell \u2192 player?", "character", "`->`"),
    (T, "cell -> player?", "cell => player?", "habit", "`->`"),
    (T, "grid(3, 3)", "[3, 3]", "board", "grid(cols, rows)"),
    (T, "grid(3, 3)", "3x3", "board", "grid(cols, rows)"),
    (T, "  place:\n", "", "shape", "the action's name"),
    (T, "for: c in", "for: for c in", "syntax", "second `for`"),
    (T, "won or stuck", "if won or stuck", "syntax", "needs no `if`"),
    (T, "moves: b2 b3", "moves: b2, b3", "unknown-key", "a comma ends a value"),
    (C, "disc.where(none)", "{c for c in cells if not disc[c]}", "yaml-trap", '"{c for c in'),
    (P, "sides: 6", "sides:6", "name", "`sides: 6`"),
    (C, "shift(free, north)", "shift(free, up)", "habit", "`north`"),
    (P, "in 1..sides", "in 1 to sides", "habit", "two dots"),
    (P, "pot += face", "pot += face  // keep it", "syntax", "`#`"),
    (P, "rolling: bool", "rolling: false", "unknown-name", "`bool = false`"),
    (P, "pot: 0..target + sides", "pot: 0-100", "type", "two dots"),
    (T, "terminal:", "termnal:", "unknown-key", "`terminal`"),
    (T, "    for: c", "    fro: c", "unknown-key", "`for`"),
    (T, "  winner:", "  winer:", "unknown-key", "`winner`"),
    (T, "do: mark[c]", "do: marks[c]", "unknown-name", "`mark`"),
    (T, "won: line(", "won: linee(", "unknown-name", "`line`"),
    (T, "mark.where(none)", "mark.were(none)", "unknown-name", "`where`"),
    (T, "-> player?", "-> playr?", "unknown-name", "`player`"),
    (T, "where(opponent), 3)", "where(opponent))", "arguments", "line(region, k)"),
    (T, "line(mark.where(opponent), 3)", "line(mark, 3)", "type", ".where("),
    (T, 'label: "{c}"', "label: {c}", "yaml-trap", '"{c}"'),
    (T, 'label: "{c}"', 'label: "{c"', "label", "brace"),
    (T, 'label: "{c}"', 'label: "at {c}"', "name", "space"),
    (T, 'label: "{c}"', 'label: "\\e[31m{c}"', "name", "control character"),
    (T, "won or stuck", "b2 in mark", "type", "every key"),
    (T, "won or stuck", "won || stuck", "habit", "`or`"),
    (T, "won or stuck", "won && stuck", "habit", "`and`"),
    (T, "won or stuck", "won or !stuck", "habit", "`not`"),
    (T, "won or stuck", "!won", "yaml-trap", "`not`"),
    (T, "won or stuck", "won | stuck", "type", "`or`"),
    (T, "else none", "else None", "habit", "`none`"),
    (T, " if won else none", " if won", "syntax", "`else`"),
    (T, "opponent if won else none", "won ? opponent : none", "yaml-trap", "`a if c else b`"),
    (T, "opponent if won else none", "1 if won else 0", "type", "a player"),
    (T, "mark[c] = mover", "mark[c] == mover", "habit", "`=`"),
    (T, "mark[c] = mover", "mark[c] = 1", "type", "a player"),
    (T, "mark[c] = mover", "mover = opponent", "assignment", "`next"),
    (T, "mark[c] = mover", "mark[c = mover", "habit", "=="),
    (T, "mark[c] = mover", "mark[d4] = mover", "unknown-name", "a1 to c3"),
    (T, "mark[c] = mover", "mark[c] = me", "context", "`mover`"),
    (T, "mark[c] = mover", "mark[c] = \u201cx\u201d", "character", "left double quotation"),
    (T, "  mark: cell", "\tmark: cell", "yaml-trap", "tab"),
    (T, "    do: mark", "   do: mark", "yaml-trap", "line up"),
    (T, "    do: mark", "     do: mark", "yaml-trap", "indented"),
    (T, "terminal: won", "terminal:won", "yaml-trap", "space after the colon"),
    (T, "players: [x, o]", "players: [x, o", "yaml-trap", "never closed"),
    (T, "players: [x, o]", "players: x, o", "shape", "[x, o]"),
    (T, "players: [x, o]", "players: [x, x]", "repeated-name", "twice"),
    (T, "grid(3, 3)", "grid(3)", "board", "grid(cols, rows)"),
    (T, "grid(3, 3)", "grid(300, 300)", "limit", "4096"),
    (T, "won: line(mark.where(opponent), 3)", "won: won", "recursion", "itself"),
    (T, "c in mark.where(none)", "c in mark.where(none) if not stuck", "recursion", "`place`"),
    (T, "name: Tic-tac-toe", "format: 2", "format", "newer release"),
    (C, "abs(2 * col(c) - cols - 1)", "abs(2 * col(c) - cols - 1", "syntax", "never closed"),
    (C, "* threats(c)", "* threats", "arguments", "threats(c)"),
    (C, "count(completing", "len(completing", "habit", "count"),
    (C, "shift(free, north)", "shift(free, 1)", "type", "shift(region, directions)"),
    (C, "[mirror_cols]", "[mirror_col]", "unknown-name", "`mirror_cols`"),
    (C, "k: 4}", "k: four}", "value", "whole number"),
    (C, "k: 4}", "k: 4, rows: 5}", "repeated-key", "twice"),
    (K, "if at <= pits:", "if at <= pits", "syntax", "colon"),
    (K, "elif at == pits + 1:", "elif at = pits + 1:", "habit", "`==`"),
    (K, "elif at == pits + 1:", "else if at == pits + 1:", "habit", "`elif`"),
    (K, "for _ in 1..hand:", "for _ in range(hand):", "habit", "a..b"),
    (K, "for _ in 1..hand:", "while hand > 0:", "habit", "no `while`"),
    (K, "for _ in 1..hand:", "for _ in hand:", "type", "1..hand"),
    (K, "for _ in 1..hand:", "for _ in 1..1000000000000:", "limit", "rounds"),
    (K, "          store[mover] += 1\n", "          store[mover]++\n", "habit", "+= 1"),
    (K, "        next = mover", "        nxt = mover", "unknown-name", "`next`"),
    (K, "        house[mover][at] = 0", "         house[mover][at] = 0", "indentation", "line up"),
    (K, "total(south) - total(north)", "total(south) \u2013 1", "character", "en dash"),
    (P, "when: pot > 0", "when: pot", "type", "pot > 0"),
    (P, "rolling = true", "rolling = True", "habit", "`true`"),
    (P, "rolling: bool", "rolling: int", "unknown-name", "0..100"),
    (P, "pot: 0..target + sides", "pot: 0..9 = 10", "constant", "0..9"),
    (P, "pot: 0..target + sides", "pot: 9..0", "value", "smaller"),
    (P, "when: pot > 0", "when: pot > #pot", "yaml-trap", "comment"),
    (P, "when: pot > 0", "when: can(rol)", "unknown-name", "`roll`"),
    (P, "when: rolling", "when: stuck", "recursion", "chance event"),
    (B, 'slant: "[northwest, northeast] if mover == white else [southwest, southeast]"',
     "slant: [northwest] if mover == white else [southwest]", "yaml-trap", "quotes"),
    (E, "5 0 6", "5 0", "picture", "3 columns"),
    (E, "5 0 6", "5 9 6", "value", "0 to 8"),
    (R, "cell = Arad", "cell = Arrad", "unknown-name", "`Arad`"),
    (R, "neighbors(at)", "shift(at, north)", "board", "grid"),
    (X, "{p: 0.9,", "{p: 0.8,", "tree", "9/10"),
    (X, "then: [1, 4]", "then: []", "tree", "no moves"),
]  # fmt: skip


@pytest.mark.parametrize(("game", "old", "new", "code", "words"), MISTAKES)
def test_mistake(game, old, new, code, words):
    text = bundled(game)
    line = text[: text.index(old)].count("\n") + 1
    [error] = errors_of(text.replace(old, new, 1))
    assert (error.code, error.line) == (code, line), str(error)
    assert words in f"{error.message} {error.mend}"
    assert error.mend and "\x1b" not in str(error)


@pytest.mark.parametrize(
    "value",
    [
        "a > 0 and oops",
        '"a > 0\\n and \\x61 > 1 and oops"',
        "'a > 0\n      and oops'",
        "a > 0\n      and b > 0\n\n        and oops",
        ">-  # why\n      a > 0 and\n      oops",
        "&anchor |\n      a > 0 and  # \u00e9t\u00e9\n         oops",
    ],
)
def test_the_caret_is_exact_in_every_style_of_scalar(value):
    [error] = errors_of(f"{GAME}    when: {value}\n")
    assert error.source_line[error.column - 1 :][: error.place.length] == "oops"
    shown, carets = str(error).split("\n")[1:3]
    assert carets == " " * shown.index("oops") + "^^^^"


def test_all_errors_come_in_one_run_and_survive_pickling():
    with pytest.raises(GameError) as caught:
        parse_game(action("do", "a = one + two\nlet c = three\nb = c\nif b: a = {}"))
    errors = pickle.loads(pickle.dumps(caught.value)).diagnostics
    assert [error.code for error in errors] == [*["unknown-name"] * 3, "type", "type"]


def test_unknown_and_ill_typed_params():
    assert "`cols`" in errors_of(bundled(C), col=4)[0].mend
    assert "whole number" in errors_of(bundled(C), cols=True)[0].mend


def test_what_is_never_used_gets_a_warning_and_is_still_checked():
    text = bundled(T).replace("define:", "params: {size: 3}\ndefine:\n  spare(c): mark[c]")
    assert [w.message for w in parse_game(text).warnings] == [
        "the param `size` is never used",
        "the definition `spare` is never used",
    ]
    assert errors_of(text.replace("(c): mark[c]", "(c): murk[c]"))[0].code == "unknown-name"


def mutated(text, rng):
    pieces = re.findall(r"\w+|\s+|.", text)
    words = [i for i, piece in enumerate(pieces) if piece[0].isalnum()]
    signs = [*"[]{}(),:#|&*!-?.\"'\n\t=0", "..", "none", "{}", "[]", "stuck", "1/2", "9" * 19]
    for _ in range(rng.choice([1, 1, 2])):
        if rng.random() < 0.7:
            pieces[rng.choice(words)] = rng.choice([pieces[rng.choice(words)]] * 40 + signs)
        else:
            pieces[rng.randrange(len(pieces))] = rng.choice(["", " ", *signs])
    return "".join(pieces)


@pytest.mark.parametrize("game", [T, C, K, P, B, E, R, X])
def test_mutated_text_is_a_game_or_a_diagnostic(game):
    rng, text = random.Random(game), bundled(game)
    for _ in range(60):
        try:
            check_types(parse_game(mutated(text, rng)).rules)
        except GameError as error:
            assert all(found.line and found.mend for found in error.diagnostics)
