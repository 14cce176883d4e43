"""Holds every function of the compiled code to the reference back end."""

import ctypes
import random
import struct
from functools import lru_cache, partial

import pytest

from gdl.interpreter import abi
from gdl.interpreter.errors import RuleError
from gdl.interpreter.machine import CHANCE, NOBODY
from gdl.interpreter.native import NativeMachine
from gdl.interpreter.native.labels import text_hash
from gdl.interpreter.reference import ReferenceMachine
from gdl.lang import parse_game


def machines(text, optimisations=None, **params):
    rules = parse_game(text, "test.yaml", params).rules
    return ReferenceMachine(rules), NativeMachine(rules, optimisations)


def near(expected):
    return pytest.approx(expected, rel=1e-7, abs=1e-7)


@lru_cache(maxsize=1)
def room(words):
    return (ctypes.c_int64 * words)()


def records(code, function, state):
    stride = abi.STATE + code.words
    buffer = room(stride * code.most_moves)
    count = code.call(function, state, buffer)
    assert count >= 0
    return [buffer[n * stride : (n + 1) * stride] for n in range(count)]


def double(word):
    return struct.unpack("d", struct.pack("q", word))[0]


def can_win_at_once(reference, state):
    player = reference.turn(state)
    after = (reference.result(state, move) for move in reference.moves(state))
    return player >= 0 and any(
        reference.is_terminal(s) and reference.utilities(s)[player] == 1 for s in after
    )


def compare_survey(reference, code, state, moves, children):
    endings = [reference.is_terminal(child) and reference.utilities(child) for child in children]
    surveyed = records(code, "survey", state)
    for move, child, ending, record in zip(moves, children, endings, surveyed, strict=True):
        assert struct.pack(f"{code.words}q", *record[abi.STATE :]) == code.pack(child)
        assert record[abi.TURN] == reference.turn(child)
        assert bool(record[abi.FLAGS] & abi.NOISY) == reference.noisy(state, move)
        flagged = bool(record[abi.FLAGS] & abi.WINS_NEXT)
        if flagged or code.facts.looks_ahead:
            assert flagged == can_win_at_once(reference, child)
        if record[abi.TURN] == NOBODY:
            assert double(record[abi.VALUE]) == near(ending[0])
        elif not flagged:
            assert double(record[abi.ORDER]) == near(reference.order(state, move))
        if code.facts.bounded:
            assert 0 <= code.call("horizon", child) < code.call("horizon", state)


def compare_state(reference, native, state):
    """Returns the states one move on."""
    code = native.compiled()
    assert code.unpack(code.pack(state)) == state
    assert native.turn(state) == reference.turn(state)
    assert native.broken_invariant(state) == reference.broken_invariant(state)
    for name in reference.rules.symmetries:
        assert native.image(state, name) == reference.image(state, name)
    moves = reference.moves(state)
    assert native.moves(state) == moves
    assert code.call("count", state) == len(moves)
    if reference.is_terminal(state):
        assert native.utilities(state) == near(reference.utilities(state))
        return []
    assert native.estimate(state) == near(reference.estimate(state))
    for index in range(len(reference.traits.heuristics)):
        assert native.heuristic(state, index) == near(reference.heuristic(state, index))
    children = [reference.result(state, move) for move in moves]
    assert [native.result(state, move) for move in moves] == children
    if reference.turn(state) == CHANCE:
        assert dict(native.outcomes(state)) == near(dict(reference.outcomes(state)))
    elif reference.traits.puzzle:
        assert [native.cost(state, m) for m in moves] == near(
            [reference.cost(state, m) for m in moves]
        )
    hashes = [record[abi.LABEL] % 2**64 for record in records(code, "audit", state)]
    assert hashes == [text_hash(move.label) for move in moves]
    compare_survey(reference, code, state, moves, children)
    if children:
        assert {one_random_move(code, state, seed) for seed in range(4)} <= set(children)
    return children


def one_random_move(code, state, seed):
    tail = abi.TOTALS + 2 * len(code.rules.players)
    block = (ctypes.c_int64 * (tail + code.words))()
    block[abi.SEED], block[abi.GAMES], block[abi.MOVE_LIMIT] = seed * 7919, 1, 1
    assert code.call("playout", state, block) == 0
    return code.unpack(bytes(memoryview(block)[tail:]))


def play_in_step(reference, native, seed=0, games=3, longest=200):
    """Returns how many states were compared. No rule may go wrong."""
    chooser, compared = random.Random(seed), 0
    for _ in range(games):
        state = reference.initial
        for _ in range(longest):
            children = compare_state(reference, native, state)
            compared += 1
            if not children:
                break
            state = chooser.choice(children)
    return compared


def answer(question):
    try:
        return question()
    except RuleError as error:
        assert error.code != "native-limit"
        return "error"


def survey_of(machine, state):
    """All that a machine says of a state; each part that goes wrong is just "error"."""

    def turn():
        return machine.turn(state), machine.is_terminal(state) and machine.utilities(state)

    found = {"turn": answer(turn)}
    if found["turn"] != "error" and found["turn"][0] != NOBODY:
        found["moves"] = moves = answer(lambda: machine.moves(state))
        if moves != "error":
            found["results"] = answer(lambda: [machine.result(state, move) for move in moves])
            if found["results"] != "error":
                found["hints"] = answer(
                    lambda: len([(machine.order(state, m), machine.noisy(state, m)) for m in moves])
                )
        found["estimate"] = answer(lambda: len(machine.estimate(state)))
    found["invariant"] = answer(lambda: machine.broken_invariant(state))
    return found


def play_despite_errors(reference, native, seed=0, games=3):
    """As `play_in_step`, where rules may go wrong: then both back ends must say so."""
    chooser, compared = random.Random(seed), 0
    for _ in range(games):
        state = reference.initial
        for _ in range(12):
            expected = survey_of(reference, state)
            assert survey_of(native, state) == expected
            if "error" not in expected.values():
                # The reference may still object to a state further on.
                compared += answer(partial(compare_state, reference, native, state)) != "error"
            if expected.get("results", "error") in ("error", []):
                break
            state = chooser.choice(expected["results"])
    return compared
