"""Running the author's own tests. Each is played in the file's game with its own `set`."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from time import perf_counter

from gdl.checking.findings import Finding, finding, refusal, rule_error
from gdl.counting import perft
from gdl.game import Game, State
from gdl.interpreter.errors import RuleError
from gdl.lang.description import Example, Params
from gdl.lang.diagnostics import GameError, listed
from gdl.lang.positions import position_from
from gdl.moves import MoveError, label_for
from gdl.search.errors import SearchError
from gdl.solving import solve
from gdl.wording import Number, number_text

SECONDS = 20.0  # for the `value` or the `cost` of one example
_QUICK_COUNT = 100_000  # up to here, the time that perft takes is mostly that of starting


class _Unsettled(Exception):
    """An example could be neither confirmed nor refuted. The message says why."""


def with_params(game: Game, params: Params) -> Game:
    """The game of the same file, with these parameters and no others set."""
    source = game.description.source
    return Game(source.text, source.filename, params)


def run_examples(
    game: Game, progress: Callable[[str], None], deadline: float = math.inf
) -> Iterator[Finding]:
    """A finding for each thing that an example says and that is not so.

    Those that are not settled by the `deadline`, on `perf_counter`'s clock, get a warning.
    """
    load = cache(lambda settings: with_params(game, dict(settings)))
    examples = game.description.examples
    for number, example in enumerate(examples, 1):
        progress(f"example {number} of {len(examples)}")
        found = []
        try:
            _seconds_left(deadline)
            for each in _run(load(tuple(example.params.items())), example, deadline):
                found.append(each)
        except (_Unsettled, SearchError) as reason:
            message = f"this example was not checked: {reason}"
            found += [finding(game, "example-unchecked", message, example.place, None, "warning")]
        except GameError as error:
            found = list(refusal(error))
        if example.position is None:
            yield from (replace(each, params=example.params) for each in found)
        else:  # the moves do not lead there from the start
            yield from (replace(each, moves=None) for each in found)


def _run(game: Game, example: Example, deadline: float) -> Iterator[Finding]:
    try:
        state = _start(game, example).play(example.moves)
        for mismatch in _mismatches(state, example, deadline):
            yield finding(game, "example", mismatch, example.place, state.history)
    except RuleError as error:
        yield rule_error(game, error)
    except MoveError as error:
        yield finding(game, "example", f"in this example, {error}", example.place, None)


def _start(game: Game, example: Example) -> State:
    if example.position is None:
        return game.initial
    initial = game.reference.initial
    given = position_from(game.description, example.position, initial)
    names = [variable.name for variable in game.description.rules.variables]
    return State(game, tuple(map(given.get, names, initial)))


def _mismatches(state: State, example: Example, deadline: float) -> Iterator[str]:
    if example.terminal is not None and example.terminal != state.terminal:
        said, found = ("", " not") if example.terminal else (" not", "")
        yield f"the example says that the game is{said} over, but it is{found}"
    if example.legal is not None:
        said_legal = [label_for(word, state.legal) or word for word in example.legal]
        if missing := [label for label in said_legal if label not in state.legal]:
            yield f"the example lists moves that are not legal: {listed(missing)}"
        if extra := [label for label in state.legal if label not in said_legal]:
            yield f"the example leaves out moves that are legal: {listed(extra)}"
    if example.perft:
        for depth, (wanted, count) in enumerate(
            zip(example.perft, _counts(state, len(example.perft), deadline), strict=True), 1
        ):
            if count != wanted:
                yield f"perft at depth {depth} is {count}, but the example says {wanted}"
                break
    if (example.value if state.game.reference.traits.puzzle else example.cost) is not None:
        yield "a game has a `value` and a puzzle has a `cost`, but this example gives the other"
        return
    if example.value is not None and not _same(value := _value(state, deadline), example.value):
        about = f"the value for {state.game.players[0]} is {number_text(value)}"
        yield f"{about}, but the example says {number_text(example.value)}"
    if example.cost is not None and not _same(cost := _least_cost(state, deadline), example.cost):
        about = (
            f"the least cost is {number_text(cost)}" if cost < math.inf else "there is no solution"
        )
        yield f"{about}, but the example says {number_text(example.cost)}"


def _seconds_left(deadline: float) -> float:
    if (left := deadline - perf_counter()) <= 0:
        raise _Unsettled("the time ran out")
    return min(left, SECONDS)


def _counts(state: State, depth: int, deadline: float) -> Iterator[int]:
    """Counting cannot be cut short, so it goes only as deep as there is time for."""
    if deadline == math.inf:
        yield from perft(state, depth)
        return
    counts, took = [1, 1], 0.0
    for level in range(1, depth + 1):
        growth = counts[-1] / max(1, counts[-2]) if counts[-1] > _QUICK_COUNT else 0
        _seconds_left(deadline - took * growth)
        started = perf_counter()
        counts = [1, *perft(state, level)]
        took = perf_counter() - started
        yield counts[-1]


def _same(found: Number, said: Number) -> bool:
    """A fraction such as 1/3 cannot be written out, so nine decimals count as all of them."""
    return found == said or (found % 1 != 0 and math.isclose(found, said, rel_tol=0, abs_tol=1e-9))


def _value(state: State, deadline: float) -> Number:
    result = solve(state, time=_seconds_left(deadline))
    if result.value is None or not result.proven:
        raise _Unsettled(result.note)
    return result.value[state.game.players[0]]


def _least_cost(state: State, deadline: float) -> Number:
    """By Dijkstra's algorithm, so that the answer does not rest on the file's heuristics."""
    result = solve(state, algorithm="ucs", time=_seconds_left(deadline))
    if not result.proven:
        raise _Unsettled(result.note)
    return math.inf if result.cost is None else result.cost
