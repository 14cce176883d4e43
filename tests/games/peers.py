"""Plays seeded random games in step with another implementation of the same rules.

`play_in_step` is for a peer whose moves are ours under other names, and `play_turns_in_step` for
one that cuts a turn into moves differently. A peer is anything shaped like an OpenSpiel state.
"""

import random

import pytest

import gdl
from gdl.game import Game

CHANCE = -1  # OpenSpiel's `current_player` when a chance event is due


def native(name, **params):
    """A bundled game whose states step through the compiled code, which is quicker on big games."""
    source = gdl.load(name, **params).description.source
    return Game(source.text, source.filename, params, native=True)


def open_spiel(name, **params):
    """The initial state of one of OpenSpiel's games."""
    import pyspiel

    return pyspiel.load_game(name, params).new_initial_state()


class Amended:
    """A peer's state, as it is but for the methods that a subclass gives."""

    def __init__(self, state):
        self.state = state

    def __getattr__(self, name):
        return getattr(self.state, name)

    def __str__(self):
        return str(self.state)

    def clone(self):
        return type(self)(self.state.clone())


def own_name(theirs, action):
    return theirs.action_to_string(theirs.current_player(), action)


def same_utility(ours, theirs):
    assert list(ours.utility.values()) == pytest.approx(theirs.returns()), story(ours, theirs)


def story(ours, theirs):
    return f"after {' '.join(ours.history)}\n{ours!r}\n{theirs}"


def their_mover(ours, theirs):
    if theirs.is_terminal():
        return None
    player = theirs.current_player()
    return "chance" if player == CHANCE else ours.game.players[player]


def play_in_step(
    ours,
    theirs,
    label=own_name,
    *,
    games=10,
    seed=0,
    longest=None,
    leave=None,
    check=None,
    result=same_utility,
):
    """Compares the mover, the moves, their probabilities, the ending and the result.

    `ours` and `theirs` are the states to start from. `label(theirs, action)` is our name for one
    of their actions, or None for one that our rules leave out on purpose. `check(ours, theirs)`
    runs in every state and `result(ours, theirs)` at the end. A game is left after `longest`
    moves, or when `leave(theirs)` says that the rules part. Returns our last state of each game.
    """
    dice = random.Random(seed)

    def play(ours, theirs):
        while longest is None or len(ours.history) < longest:
            if leave and leave(theirs):
                break
            assert ours.mover == their_mover(ours, theirs), story(ours, theirs)
            if check:
                check(ours, theirs)
            if ours.terminal:
                result(ours, theirs)
                break
            named = [(label(theirs, action), action) for action in theirs.legal_actions()]
            named = sorted(pair for pair in named if pair[0] is not None)
            assert sorted(ours.legal) == [name for name, _ in named], story(ours, theirs)
            if ours.chance:
                odds = {label(theirs, action): p for action, p in theirs.chance_outcomes()}
                assert ours.probabilities == pytest.approx(odds), story(ours, theirs)
            name, action = dice.choice(named)
            ours = ours.play([name])
            theirs.apply_action(action)
        return ours

    return [play(ours, theirs.clone()) for _ in range(games)]


def _turn_ends(start, mover, children, key):
    """The states in which somebody else is next to act, by their keys."""
    ends, waiting, player = {}, [start], mover(start)
    while waiting:
        for child in children(waiting.pop()):
            if mover(child) == player:
                waiting.append(child)
            else:
                ends.setdefault(key(child), child)
    return ends


def play_turns_in_step(ours, theirs, our_key, their_key, *, games=3, seed=0, result=same_utility):
    """Compares the positions that each whole turn and each chance event can lead to.

    `our_key(state)` and `their_key(state)` describe a position in the same hashable terms.
    Returns our last state of each game.
    """
    dice = random.Random(seed)

    def odds(outcomes, key):
        total = {}
        for child, probability in outcomes:
            state, so_far = total.get(key(child), (child, 0))
            total[key(child)] = state, so_far + probability
        return {k: state for k, (state, _) in total.items()}, {k: p for k, (_, p) in total.items()}

    def our_children(state):
        for name in state.legal:
            child = state.play([name])
            if child not in seen:
                seen.add(child)
                yield child

    def their_children(state):
        return map(state.child, state.legal_actions())

    def step(ours, theirs):
        if ours.chance:
            outcomes = ours.probabilities.items()
            our_ends, our_odds = odds(((ours.play([m]), p) for m, p in outcomes), our_key)
            outcomes = theirs.chance_outcomes()
            their_ends, their_odds = odds(((theirs.child(a), p) for a, p in outcomes), their_key)
            assert our_odds == pytest.approx(their_odds), story(ours, theirs)
        else:
            our_ends = _turn_ends(ours, lambda s: s.mover, our_children, our_key)
            their_ends = _turn_ends(theirs, lambda s: s.current_player(), their_children, their_key)
            assert our_ends.keys() == their_ends.keys(), story(ours, theirs)
        key = dice.choice(list(our_ends))
        return our_ends[key], their_ends[key]

    ends = []
    for _ in range(games):
        pair = ours, theirs
        while True:
            assert pair[0].mover == their_mover(*pair), story(*pair)
            if pair[0].terminal:
                break
            seen = set()
            pair = step(*pair)
        result(*pair)
        ends.append(pair[0])
    return ends
