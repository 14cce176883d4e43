"""The value of each legal move, reported as it becomes known. Each is proven or estimated."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from time import perf_counter
from typing import Any

from gdl.faults import explaining_faults
from gdl.game import Game, State
from gdl.results import Result
from gdl.solving import Solver
from gdl.web.questions import SEARCH_MEMORY
from gdl.wording import Number, counted, values_text

_SIGHT, _GLANCE, _PROOFS, _DEPTH = 0.1, 0.15, 0.2, 0.55  # shares of the time
_LEAST_SECONDS = 0.02  # for one move

_Tell = Callable[[dict[str, Any] | None], None]


def analyse(state: State, seconds: float, tell: _Tell) -> None:
    if state.legal:
        puzzle = state.game.machine.traits.puzzle
        (_analyse_puzzle if puzzle else _analyse_game)(_Report(state, tell), seconds)


class _Report:
    """What is known so far. A proof gives way only to a `final` one, which has a length too."""

    def __init__(self, state: State, tell: _Tell) -> None:
        self.state, self._tell = state, tell
        self._values: dict[str, dict[str, Any]] = {}
        self._work, self._effort = 0, ""

    @property
    def open(self) -> list[str]:
        return [move for move in self.state.legal if not self._is_proven(move)]

    def _is_proven(self, move: str) -> bool:
        return move in self._values and self._values[move]["proven"]

    def note(self, move: str, proven: bool, final: bool = False, **shown: Any) -> None:
        if not self._is_proven(move) or (proven and final):
            self._values[move] = {"label": move, "proven": proven, **shown}

    def note_value(
        self, move: str, value: dict[str, Number], proven: bool, plies: int | None = None
    ) -> None:
        """Values are shown for the player whose turn it is."""
        game, seat = self.state.game, self.state.values[0]
        traits, own = game.machine.traits, value[game.players[seat]]
        text = (
            f"{float(own):+.0f}" if own % 1 == 0 or not -100 < own < 100 else f"{float(own):+.2f}"
        )
        least, most = traits.bounds[seat]
        text = text.removeprefix("+") if least >= 0 else text
        text = text.replace("-", "\N{MINUS SIGN}") if own else "0"
        if proven and traits.win_or_lose and not traits.has_chance:
            text = "win" if own > 0 else "loss" if own < 0 else "draw"
            text += f" in {plies}" if plies and own else ""
        tone = "" if not own or not least < 0 < most else "good" if own > 0 else "bad"
        haste = -(plies or 0) * (1 if own > 0 else -1 if own < 0 else 0)
        rank = [round(float(own), 9), haste]
        detail = values_text(value)
        self.note(move, proven, bool(plies), text=text, tone=tone, rank=rank, detail=detail)

    def take(self, result: Result) -> None:
        """Take in a search of all the moves, finished or not."""
        work = result.simulations or result.depth or 0
        if result.moves and (result.proven or work >= self._work):  # a new search starts shallow
            for move, value in result.moves.items():
                self.note_value(move, value, result.proven, result.move_plies.get(move))
            self._work = work
            effort = counted(work, "random game") if result.simulations else f"depth {work}"
            self._effort = effort if work else ""
        self.send()

    def send(self) -> None:
        self._tell({"values": list(self._values.values()), "effort": self._effort})

    def check(self, _: Result) -> None:
        self._tell(None)


def _solver(game: Game, seconds: float, **options: Any) -> Solver:
    return Solver(game, time=seconds, memory=SEARCH_MEMORY, threads=1, **options)


@lru_cache(maxsize=1)
def _lasting_solver(game: Game, seconds: float) -> Solver:
    """Kept, so that what one position has proven is at hand for the next."""
    return _solver(game, seconds, all_moves=True)


def _analyse_game(report: _Report, seconds: float) -> None:
    state, game = report.state, report.state.game
    traits, deadline = game.machine.traits, perf_counter() + seconds
    has_length = traits.win_or_lose and not traits.has_chance and len(traits.players) == 2

    def search(solver: Solver) -> None:
        report.take(solver.solve(state, report.take))

    _judge_at_sight(report, _SIGHT * seconds)
    search(_solver(game, _GLANCE * seconds, all_moves=True))
    if report.open:
        _prove_each(report, _PROOFS * seconds)
    if report.open:
        search(_lasting_solver(game, _DEPTH * seconds))
    if has_length and not report.open and (left := deadline - perf_counter()) > 0:
        search(_solver(game, left, all_moves=True, shortest=True))


def _judge_at_sight(report: _Report, seconds: float) -> None:
    """Values that need no search, and so no compiled code."""
    state, game, deadline = report.state, report.state.game, perf_counter() + seconds
    for move in state.legal:
        after = state.play([move])
        if after.utility is not None:
            report.note_value(move, dict(after.utility), True, 1)
        elif game.machine.traits.features and not after.chance and perf_counter() < deadline:
            with explaining_faults(after):
                guess = game.machine.estimate(after.values)
            report.note_value(move, dict(zip(game.players, guess, strict=True)), False)
    report.send()


def _prove_each(report: _Report, seconds: float) -> None:
    """A search of all the moves is proven only as a whole, though some are quick to settle."""
    state, moves, deadline = report.state, report.open, perf_counter() + seconds
    solver = _solver(state.game, max(seconds / len(moves), _LEAST_SECONDS))
    for move in moves:
        result = solver.solve(state.play([move]), report.check)
        if result.proven and result.value:
            report.note_value(move, result.value, True)
        report.send()
        if perf_counter() > deadline:
            break


def _analyse_puzzle(report: _Report, seconds: float) -> None:
    """A move's value is the cost of the whole way to a goal that starts with it."""
    state, machine = report.state, report.state.game.machine
    costs = {move.label: machine.cost(state.values, move) for move in machine.moves(state.values)}

    def note(move: str, cost: Number, proven: bool, detail: str) -> None:
        text = f"{float(cost):.6g}"
        report.note(move, proven, text=text, tone="", rank=[-float(cost), 0], detail=detail)

    for move, cost in costs.items() if machine.traits.heuristics else ():
        guess = cost + machine.heuristic(state.play([move]).values, 0)
        note(move, guess, False, f"by the heuristic {machine.traits.heuristics[0]}")
    report.send()
    solver = _solver(state.game, max(seconds / len(costs), _LEAST_SECONDS))
    deadline = perf_counter() + seconds
    for move, cost in costs.items():
        result = solver.solve(state.play([move]), report.check)
        if result.cost is not None:
            note(move, cost + result.cost, result.proven, result.note)
        elif result.proven:
            report.note(move, True, text="no way", tone="bad", rank=None, detail="")
        report.send()
        if perf_counter() > deadline:
            break
