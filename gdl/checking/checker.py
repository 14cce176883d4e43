"""`gdl.check`: a game's static findings, its examples, and an exploration of its states."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable
from time import perf_counter
from typing import TypeAlias

from gdl.checking.examples import run_examples, with_params
from gdl.checking.exploration import Exploration, Limits
from gdl.checking.findings import Finding, Findings, refusal
from gdl.checking.reports import CheckReport
from gdl.game import Game, State, starting_state
from gdl.lang.description import Params
from gdl.lang.diagnostics import GameError
from gdl.loading import load_with
from gdl.results import Interrupted
from gdl.search.errors import SearchError
from gdl.search.options import Options

Subject: TypeAlias = Game | State | str | os.PathLike[str]
"""A game, a state to start from, a game's file, or the name of a bundled one."""


def silent(text: str) -> None:
    """Progress that goes nowhere."""


def check(
    game: Subject,
    *,
    params: Params | None = None,
    max_states: int | None = None,
    time: float | None = None,
    memory: int | None = None,
    seed: int = 0,
    progress: Callable[[str], None] = silent,
) -> CheckReport:
    """Find what is wrong with a game, a file or a bundled game, as `gdl check` does.

    A file that does not load gives a report too. Given a state, it looks only at what follows
    that. `progress` is told what is going on.
    """
    Options(time=time, memory=memory)  # refuses what makes no sense
    if max_states is not None and (not isinstance(max_states, int) or max_states < 1):
        raise SearchError(f"max_states must be a whole number, 1 or more, not {max_states!r}")
    started, name = perf_counter(), name_of(game)
    try:
        start, params = opened(game, params or {})
    except GameError as error:
        return CheckReport(game=name, findings=refusal(error), seconds=perf_counter() - started)
    findings, interrupted, examples = Findings(), False, 0
    # With a time limit, the states leave a part of it to the examples.
    seconds = time and (0.7 * time if has_examples(start) else time)
    limits = Limits(
        states=max_states,
        allowance=math.inf if time else Limits.allowance,
        seconds=seconds,
        memory=memory,
        seed=seed % 2**62,
    )
    exploration = Exploration(start, limits, progress)
    deadline = perf_counter() + (time or math.inf)
    try:
        exploration.run()
        if has_examples(start):
            findings.add(run_examples(start.game, progress, deadline), {})
            examples = len(start.game.description.examples)
    except KeyboardInterrupt:
        interrupted = True
    findings.add(exploration.findings, params)
    report = CheckReport(
        game=name,
        findings=to_report(findings, start),
        profile=exploration.profile(),
        examples=examples,
        seconds=perf_counter() - started,
    )
    if interrupted:
        raise Interrupted(report)
    return report


def name_of(game: Subject) -> str:
    """What to call a game on the command line."""
    game = game.game if isinstance(game, State) else game
    return game.description.source.filename if isinstance(game, Game) else os.fspath(game)


def opened(subject: Subject, params: Params) -> tuple[State, Params]:
    """Where to start, with `params` set, and all that `--set` needs to make that game."""
    if not isinstance(subject, Game | State):
        return load_with(subject, params).initial, params
    if params and isinstance(subject, State):
        raise SearchError("a state has its params already; give them to `gdl.load`")
    start = starting_state(subject)
    game = start.game
    try:
        defaults = with_params(game, {}).params if game.params else {}
    except GameError:
        defaults = {}
    changed = {name: value for name, value in game.params.items() if defaults.get(name) != value}
    settings = {**changed, **params}
    return with_params(game, settings).initial if params else start, settings


def has_examples(start: State) -> bool:
    """The file's examples are run only when the whole game is asked about."""
    game = start.game
    return bool(game.description.examples) and start == game.initial and not start.history


def to_report(findings: Iterable[Finding], start: State) -> tuple[Finding, ...]:
    """The findings with the moves to `start` put first, then what loading the game warned of."""
    played = (each if each.moves is None else each.after(start.history) for each in findings)
    return *played, *(Finding(**vars(warning)) for warning in start.game.description.warnings)
