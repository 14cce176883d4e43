"""`gdl.check`: a game's static findings, its examples, and an exploration of its states."""

from __future__ import annotations

import os
from collections.abc import Callable
from time import perf_counter
from typing import TypeAlias

from gdl.checking.examples import run_examples, with_params
from gdl.checking.exploration import Exploration, Limits
from gdl.checking.findings import Finding, Findings, refusal
from gdl.checking.reports import CheckReport
from gdl.game import Game
from gdl.lang.description import Params
from gdl.lang.diagnostics import GameError
from gdl.loading import load_with
from gdl.results import Interrupted
from gdl.search.errors import SearchError
from gdl.search.options import Options

Subject: TypeAlias = Game | str | os.PathLike[str]
"""A game, its file, or the name of a bundled one."""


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

    A file that does not load gives a report too. `progress` is told what is going on.
    """
    Options(time=time, memory=memory)  # refuses what makes no sense
    if max_states is not None and (not isinstance(max_states, int) or max_states < 1):
        raise SearchError(f"max_states must be a whole number, 1 or more, not {max_states!r}")
    started, name = perf_counter(), name_of(game)
    try:
        game, params = opened(game, params or {})
    except GameError as error:
        return CheckReport(game=name, findings=refusal(error), seconds=perf_counter() - started)
    findings = Findings()
    limits = Limits(states=max_states, seconds=time, memory=memory, seed=seed % 2**62)
    exploration, interrupted = Exploration(game, limits, progress), False
    try:
        exploration.run()
        findings.add(run_examples(game, progress), {})
    except KeyboardInterrupt:
        interrupted = True
    findings.add(exploration.findings, params)
    report = CheckReport(
        game=name,
        findings=(*findings, *static_warnings(game)),
        profile=exploration.profile(),
        examples=0 if interrupted else len(game.description.examples),
        seconds=perf_counter() - started,
    )
    if interrupted:
        raise Interrupted(report)
    return report


def name_of(game: Subject) -> str:
    """What to call a game on the command line."""
    return game.description.source.filename if isinstance(game, Game) else os.fspath(game)


def opened(game: Subject, params: Params) -> tuple[Game, Params]:
    """The game with `params` set, and all that `--set` needs to make it from its file."""
    if not isinstance(game, Game):
        return load_with(game, params), params
    try:
        defaults = with_params(game, {}).params if game.params else {}
    except GameError:
        defaults = {}
    changed = {name: value for name, value in game.params.items() if defaults.get(name) != value}
    return with_params(game, {**changed, **params}) if params else game, {**changed, **params}


def static_warnings(game: Game) -> list[Finding]:
    """What loading the game warned of."""
    return [Finding(**vars(warning)) for warning in game.description.warnings]
