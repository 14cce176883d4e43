"""What a worker does with each kind of question."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from gdl.game import Game, State
from gdl.lang.diagnostics import GameError
from gdl.loading import load_with
from gdl.search.errors import SearchError
from gdl.web.questions import SEARCH_MEMORY, Question
from gdl.web.views import problems_of, view_of

if TYPE_CHECKING:
    from gdl.playing.agents import Agent

_LEAST_SECONDS_TO_TRACE = 5

Tell = Callable[[dict[str, Any] | None], None]
"""Sends an answer, if given one. Either way it raises once the job is stale."""


def perform(job: dict[str, Any], tell: Tell) -> None:
    question = Question(**job["question"])
    try:
        game = _load(job["path"], job["stamp"], tuple(question.params.items()))
        if job["kind"] == "view":
            tell(view_of(game, question.moves))
        else:
            _SEARCHES[job["kind"]](game.play(question.moves), question, tell)
    except GameError as error:
        tell(problems_of(error))
    except SearchError as error:
        tell({"error": str(error)})
    except MemoryError:
        tell({"error": "this needs too much memory"})
    except Exception as error:
        tell({"error": f"a fault in gdl itself ({type(error).__name__}: {error})"})


@lru_cache(maxsize=4)
def _load(path: str, stamp: str, params: tuple[tuple[str, int | bool], ...]) -> Game:
    """A parameter that an edit has taken out of the file is dropped."""
    try:
        return load_with(path, dict(params))
    except GameError as error:
        if not params:
            raise
        try:
            known = load_with(path, {}).params
        except GameError:
            raise error from None
        return load_with(path, {name: value for name, value in params if name in known})


def _analyse(state: State, question: Question, tell: Tell) -> None:
    from gdl.web.analysis import analyse

    analyse(state, question.seconds, tell)


def _choose(state: State, question: Question, tell: Tell) -> None:
    move = _agent(state.game, question.seconds).choose(state, lambda _: tell(None)).move
    tell({"move": move} if move else {"notice": "The engine has found no way to a goal."})


@lru_cache(maxsize=1)
def _agent(game: Game, seconds: float) -> Agent:
    """Kept, as it remembers how to carry a proven win through."""
    from gdl.playing.agents import Agent

    return Agent(game, "auto", time=seconds, memory=SEARCH_MEMORY, threads=1)


def _trace(state: State, question: Question, tell: Tell) -> None:
    from gdl import explain

    trace = explain(
        state,
        depth=question.depth,
        algorithm=question.algorithm,
        time=max(question.seconds, _LEAST_SECONDS_TO_TRACE),
        memory=SEARCH_MEMORY,
    )
    tell({"html": trace.html()})


_SEARCHES = {"analysis": _analyse, "choice": _choose, "tree": _trace}
