"""Our games and states behind OpenSpiel's interfaces."""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import pyspiel
from open_spiel.python.observation import IIGObserverForPublicInfoGame

from gdl.game import Game, State
from gdl.interpreter.machine import Exact
from gdl.lang import limits
from gdl.lang.description import Params
from gdl.lang.diagnostics import GameError
from gdl.lang.types import Number
from gdl.loading import load_with, simplest_game
from gdl.moves import MoveError
from gdl.openspiel.numbering import Numbering, survey
from gdl.openspiel.observations import Observer

DEFAULT_LENGTH = 1000
_PACKED = "v1:"
_Type = pyspiel.GameType
_TERMINAL, _CHANCE = int(pyspiel.PlayerId.TERMINAL), int(pyspiel.PlayerId.CHANCE)
_PARAMETERS = {"game": "", "set": "", "rules": "", "max_length": 0}


def packed(game: Game) -> str:
    """A game's text and params in letters that may stand in the name of an OpenSpiel game."""
    source = game.description.source
    data = json.dumps([source.text, source.filename, dict(game.params)]).encode()
    return _PACKED + base64.urlsafe_b64encode(zlib.compress(data)).decode().rstrip("=")


@lru_cache(maxsize=16)
def _unpacked(text: str) -> Game:
    try:
        data = base64.urlsafe_b64decode(text.removeprefix(_PACKED) + "==")
        return Game(*json.loads(zlib.decompressobj().decompress(data, 6 * limits.FILE_BYTES)))
    except (ValueError, TypeError, zlib.error):
        raise GameError("`rules` is damaged. To name a file, use `game`.") from None


def _params(settings: str) -> Params:
    """From `cols:5 rows:4`; OpenSpiel keeps `=` and commas for itself."""
    try:
        pairs = [setting.split(":") for setting in settings.split()]
        return {name: json.loads(value.lower()) for name, value in pairs}
    except ValueError:
        raise GameError(f"cannot read `set={settings}`. Write `set=cols:5 rows:4`.") from None


def game_type(title: str, players: range, has_chance: bool, zero_sum: bool) -> Any:
    modes = _Type.ChanceMode
    return _Type(
        short_name="gdl",
        long_name=title,
        dynamics=_Type.Dynamics.SEQUENTIAL,
        chance_mode=modes.EXPLICIT_STOCHASTIC if has_chance else modes.DETERMINISTIC,
        information=_Type.Information.PERFECT_INFORMATION,
        utility=_Type.Utility.ZERO_SUM if zero_sum else _Type.Utility.GENERAL_SUM,
        reward_model=_Type.RewardModel.TERMINAL,
        min_num_players=players[0],
        max_num_players=players[-1],
        provides_information_state_string=True,
        provides_information_state_tensor=False,
        provides_observation_string=True,
        provides_observation_tensor=True,
        parameter_specification=_PARAMETERS,
    )


class SpielGame(pyspiel.Game):  # type: ignore[misc]
    """`gdl_game` is the game inside. `moves` and `outcomes` have the labels by number."""

    def __init__(self, params: Mapping[str, Any] | None = None) -> None:
        given: dict[str, Any] = {**_PARAMETERS, **(params or {})}
        if given["max_length"] < 0:
            raise ValueError("max_length cannot be negative")
        if given["rules"]:
            game = _unpacked(given["rules"])
        else:
            game = load_with(given["game"] or simplest_game(), _params(given["set"]))
        found, traits = survey(game), game.reference.traits
        self.gdl_game, self.moves, self.outcomes = game, found.moves, found.outcomes
        self.start = game.initial
        self.length: int = given["max_length"] or found.longest or DEFAULT_LENGTH
        self.unfinished: Exact = 0  # what a game is worth when it is cut off, or at a dead end
        worth = [end for bounds in traits.bounds for end in bounds]
        if traits.puzzle:
            costs = [action.amount.type for action in game.description.rules.actions]
            dearest = max((cost.hi for cost in costs if isinstance(cost, Number)), default=1)
            self.unfinished = -(self.length + 1) * max(dearest, 1)
        if traits.puzzle or found.longest is None or found.longest > self.length:
            worth.append(self.unfinished)
        count = len(game.players)
        info = pyspiel.GameInfo(
            num_distinct_actions=max(1, len(self.moves.labels)),
            max_chance_outcomes=len(self.outcomes.labels),
            num_players=count,
            min_utility=float(min(worth)),
            max_utility=float(max(worth)),
            utility_sum=0.0 if traits.zero_sum else None,
            max_game_length=self.length,
        )
        kind = game_type(game.name, range(count, count + 1), traits.has_chance, traits.zero_sum)
        self._given = {key: value for key, value in given.items() if value != _PARAMETERS[key]}
        super().__init__(kind, info, self._given)

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self._given,)

    def new_initial_state(self) -> SpielState:
        return SpielState(self)

    def make_py_observer(self, iig_obs_type: Any = None, params: Any = None) -> Any:
        if iig_obs_type is None or (iig_obs_type.public_info and not iig_obs_type.perfect_recall):
            description = self.gdl_game.description
            return Observer(description.rules, "tree" in description.places)
        return IIGObserverForPublicInfoGame(iig_obs_type, params)


@dataclass(slots=True)
class _Point:
    """Where play stands. OpenSpiel copies a state's attributes deeply, but clones share this."""

    state: State
    length: int = 0
    cost: Exact = 0

    def __deepcopy__(self, memo: object) -> _Point:
        return self


class SpielState(pyspiel.State):  # type: ignore[misc]
    """`gdl_state` is the same state as gdl has it, to draw or to solve."""

    def __init__(self, game: SpielGame) -> None:
        super().__init__(game)
        self._point = _Point(game.start)

    @property
    def gdl_state(self) -> State:
        return self._point.state

    def current_player(self) -> int:
        state = self._point.state
        if self.is_terminal():
            return _TERMINAL
        return _CHANCE if state.chance else int(state.values[0])

    def is_terminal(self) -> bool:
        point = self._point
        return not point.state.legal or point.length >= self.get_game().length

    def _legal_actions(self, player: int) -> list[int]:
        numbers = self._numbering(player).numbers
        return sorted(numbers[label] for label in self._point.state.legal)

    def chance_outcomes(self) -> list[tuple[int, float]]:
        numbers, chances = self._numbering(_CHANCE).numbers, self._point.state.probabilities or {}
        return sorted((numbers[label], float(chance)) for label, chance in chances.items())

    def _apply_action(self, action: int) -> None:
        point, player = self._point, self.current_player()
        state, label = point.state, self._action_to_string(player, action)
        legal = [] if player == _TERMINAL else state.legal
        if label not in legal:
            raise MoveError(label, state.history, legal)
        after, cost, machine = state.play([label]), point.cost, state.game.reference
        if machine.traits.puzzle and player != _CHANCE:
            cost += machine.cost(state.values, machine.nth_move(state.values, legal.index(label)))
        self._point = _Point(after, point.length + 1, cost)

    def _action_to_string(self, player: int, action: int) -> str:
        labels = self._numbering(player).labels
        return labels[action] if 0 <= action < len(labels) else f"action {action}"

    def returns(self) -> list[float]:
        game, point = self.get_game(), self._point
        if (utility := point.state.utility) is not None:
            return [float(value - point.cost) for value in utility.values()]
        return [float(game.unfinished if self.is_terminal() else 0)] * len(game.gdl_game.players)

    def __str__(self) -> str:
        return self._point.state.position

    def _numbering(self, player: int) -> Numbering:
        game: SpielGame = self.get_game()
        return game.outcomes if player == _CHANCE else game.moves
