"""Building opening books and endgame tables."""

from __future__ import annotations

import math
import os
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np

from gdl import search
from gdl.faults import explaining_faults
from gdl.game import Game, State, starting_state
from gdl.interpreter.machine import NOBODY, Exact
from gdl.lang.encoding import Encoding
from gdl.lang.fingerprint import fingerprint
from gdl.moves import Moves, abridged
from gdl.search.errors import SearchError
from gdl.search.library import Entry
from gdl.search.looping import error_of
from gdl.search.run import Run, has_one_value
from gdl.search.solver import EXACT_UNITS
from gdl.spreading import AnyCluster
from gdl.tables import contents
from gdl.tables.contents import EXACT, PROVEN, Columns, Header, Translator
from gdl.tables.table import Table, value_count

if TYPE_CHECKING:
    from gdl.search.native.graph import Store

Progress = Callable[[int], None]
"""Called often, with the number of states so far."""

Solve = Callable[[State], search.Solution]

_STATE_BYTES = 1500  # in Python, besides what grows with the size of a state
_DECIMALS = 12  # of a value with chance; beyond them is mostly rounding
_ROUNDED = "rounding hides some values; the reference engine is exact"
_TOO_MANY = (
    "the memory ran out after {:,} states; start from a later position, build a book with "
    "a small depth (--depth), or give more memory (--memory)"
)


def build_table(
    game: Game | State,
    moves: Moves = (),
    *,
    depth: int | None = None,
    lookahead: int | None = None,
    time: float | None = None,
    shortest: bool = False,
    engine: str = "auto",
    threads: int | None = None,
    memory: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    cluster: AnyCluster = None,
    progress: Progress | None = None,
) -> Table:
    """Solve every state that can follow `moves`, or with `depth` those within so many moves.

    The first is an endgame table, and the second an opening book. A book's states are solved to the
    end, unless `lookahead` (moves) or `time` (seconds for each) settles for estimates. `checkpoint`
    and `cluster` are those of `solve`.
    """
    start = starting_state(game, moves)
    game, traits = start.game, start.game.machine.traits
    _check(start, depth, estimates=lookahead is not None or time is not None)
    if lookahead == 0:
        raise SearchError("a lookahead of 0 finds no move; give 1 or more")
    by_graph = depth is None and has_one_value(traits)
    options = search.Options(
        algorithm="retrograde" if by_graph else "auto",
        engine=engine,
        depth=lookahead,
        time=time,
        shortest=not traits.has_chance if depth is None else shortest,
        threads=threads,
        memory=memory,
    )
    fractions: dict[float, Exact] = {}
    progress = progress or (lambda count: None)
    if by_graph and engine != "reference":
        from gdl.spreading.arrays import endgame_store

        with endgame_store(start, checkpoint, cluster) as store, explaining_faults(start):
            columns = _solve_graph(start, options, store, fractions, progress)
    else:
        states = list(_reachable(start, depth, options))
        with _solver(start, states, options, checkpoint, cluster) as solve:
            entries = dict(_solve_each(states, solve, options, progress))
        size = Encoding(game.description.rules).size
        columns = contents.columns_of(entries, size, value_count(traits), fractions)
    header = Header(
        fingerprint=fingerprint(game.description),
        name=game.name,
        rules=game.description.source.text,
        params=dict(game.params),
        depth=depth,
        lookahead=lookahead,
        fractions=contents.fraction_texts(fractions),
    )
    return Table(header, columns.in_order())


def _check(start: State, depth: int | None, *, estimates: bool) -> None:
    if start.game.machine.traits.puzzle:
        raise SearchError("a table needs a game with utilities, and this is a puzzle")
    if start.terminal:
        raise SearchError("the game is over here, so there is nothing to store; start earlier")
    if depth is None and estimates:
        raise SearchError("an endgame table holds no estimates; give a depth (--depth) for a book")
    search.Options(depth=depth)  # refuses what is no depth


def _reachable(start: State, depth: int | None, options: search.Options) -> Iterator[State]:
    """The states that are not terminal, nearest first. Chance is not counted in the depth."""
    most = options.memory_limit // (_STATE_BYTES + 16 * Encoding(start.game.description.rules).bits)
    queue, found = deque([(start, 0)]), set[object]()
    while queue:
        state, distance = queue.popleft()
        if state.values in found or state.terminal:
            continue
        if len(found) + len(queue) > most:
            raise SearchError(_TOO_MANY.format(len(found)))
        found.add(state.values)
        yield state
        if state.chance:
            queue.extendleft((state.play([label]), distance) for label in state.legal)
        elif distance < (math.inf if depth is None else depth):
            queue.extend((state.play([label]), distance + 1) for label in state.legal)


@contextmanager
def _solver(
    start: State,
    states: list[State],
    options: search.Options,
    checkpoint: str | os.PathLike[str] | None,
    cluster: AnyCluster,
) -> Iterator[Solve]:
    """One solver answers them all, so each search starts from what the earlier ones found."""
    if checkpoint is None and cluster is None:
        solver = search.Solver(start.game.machine, options)
        yield lambda state: solver.solve(state.values)
        return
    from gdl.spreading.solving import LongSolver

    with LongSolver(start, options, None, checkpoint, cluster) as long_solver:
        long_solver.expect(states, "book", together=options.algorithm == "retrograde")
        yield long_solver.solution


def _solve_each(
    states: list[State], solve: Solve, options: search.Options, progress: Progress
) -> Iterator[tuple[bytes, Entry]]:
    encoding = Encoding(states[0].game.description.rules)
    for count, state in enumerate(states):
        progress(count)
        with explaining_faults(state):
            found = solve(state)
        if found.interrupted:
            raise KeyboardInterrupt
        estimates = options.depth is not None or options.time is not None
        if found.value is None or not (found.proven or estimates):
            where = f"after {abridged(list(state.history))}" if state.history else "at the start"
            raise SearchError(
                f"no value was found {where}: {found.note}. "
                "For a book of estimates, give --depth with --lookahead or --time"
            )
        move = state.legal.index(found.best_move.label) if found.best_move else None
        plies = found.plies if found.proven else None
        yield encoding.encode(state.values), Entry(found.value, found.proven, move, plies)


def _solve_graph(
    start: State,
    options: search.Options,
    store: Store | None,
    fractions: dict[float, Exact],
    progress: Progress,
) -> Columns:
    """All that is reachable, solved at once on the native engine."""
    from gdl.search.native.retrograde import Listing

    machine, run = start.game.machine, Run(start.game.machine, options)
    listing = Listing(run, symmetric=False)  # a later release may prove other symmetries
    run.start(run.solution, lambda so_far: progress(listing.graph.task.expanded))
    listing.add(start.values)
    if store and not listing.resume(store):
        raise SearchError("the checkpoint holds more states than fit; give more memory (--memory)")
    if not listing.grow(math.inf):
        raise SearchError(_TOO_MANY.format(len(listing)))
    solved, graph = listing.solve(0), listing.graph
    size, code, has_chance = len(graph), machine.compiled(), machine.traits.has_chance
    hopes = np.asarray(solved.hopes).reshape(size, 2)
    if hopes.sum(axis=1).max() > error_of(machine.traits):
        raise SearchError(_ROUNDED)
    values = np.round((hopes[:, 0] - hopes[:, 1]) / 2, _DECIMALS) if has_chance else hopes[:, 0]
    stored = np.asarray(graph.turns[:size]) != NOBODY
    if not has_chance:
        ends = np.flatnonzero(~stored)
        for end in ends[np.unique(values[ends], return_index=True)[1]]:
            fractions[float(values[end])] = machine.utilities(graph.state(int(end)))[0]
        for end in ends[np.abs(values[ends]) * (machine.traits.denominator or 1) >= EXACT_UNITS]:
            if fractions[float(values[end])] != machine.utilities(graph.state(int(end)))[0]:
                raise SearchError(_ROUNDED)
    plies, choices = (np.asarray(column)[:size][stored] for column in solved.policy)
    translator = Translator(Encoding(start.game.description.rules), code)
    return Columns(
        translator.stored(np.asarray(graph.packed()).reshape(size, -1))[stored],
        values[stored, None] + 0.0,
        choices,
        np.full_like(plies, contents.MISSING) if has_chance else plies,
        np.full(len(plies), PROVEN if has_chance else PROVEN | EXACT, "u1"),
    )
