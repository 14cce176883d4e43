"""Games and their states, as Python users see them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cached_property, lru_cache
from types import MappingProxyType
from typing import Any, TypeAlias

from gdl.interpreter import machine as machines
from gdl.interpreter.errors import RuleError
from gdl.interpreter.machine import CHANCE, NOBODY, Exact, Move
from gdl.interpreter.reference import ReferenceMachine
from gdl.lang import parse_game, positions
from gdl.lang.description import Params
from gdl.lang.files import normalize
from gdl.moves import MoveError, Moves, label_for, words_of

# The last move and the trail before it. States share it, so a move costs the same at any depth.
_Trail: TypeAlias = "tuple[str, _Trail] | None"


class Game:
    """A game's rules, with its parameters filled in. Made by `gdl.load` and `gdl.loads`.

    States step through `machine`, which is `reference` unless `native` is asked for. Searches
    choose their own engine either way.
    """

    def __init__(self, text: str, filename: str, params: Params, native: bool = False) -> None:
        self.description = parse_game(normalize(text), filename, params)
        try:
            self.reference = ReferenceMachine(self.description.rules)
        except RuleError as error:
            raise error.located(self.description.source, ()) from None
        self.machine: machines.Machine = self.reference
        if native:
            from gdl.interpreter.native import NativeMachine

            self.machine = NativeMachine(self.description.rules)
        self._identity = self.description.source.text, tuple(self.params.items())

    @property
    def name(self) -> str:
        return self.description.name

    @property
    def about(self) -> str:
        return self.description.about

    @property
    def players(self) -> tuple[str, ...]:
        return self.machine.traits.players

    @property
    def params(self) -> Params:
        return MappingProxyType(self.description.params)

    @property
    def initial(self) -> State:
        return State(self, self.machine.initial)

    def play(self, moves: Moves) -> State:
        """The state after these moves from the start."""
        return self.initial.play(moves)

    def position(self, text: str, filename: str = "<position>") -> State:
        """The state that a position describes. What it leaves out keeps its initial value."""
        initial = self.machine.initial
        given = positions.read_position(self.description, normalize(text), filename, initial)
        names = [variable.name for variable in self.description.rules.variables]
        return State(self, tuple(map(given.get, names, initial)))

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Game) and self._identity == other._identity)

    def __hash__(self) -> int:
        return hash(self._identity)

    def __reduce__(self) -> tuple[object, ...]:
        text, params = self._identity
        return _restored_game, (text, self.description.source.filename, params)

    def __repr__(self) -> str:
        params = "".join(f", {name}={value}" for name, value in self.params.items())
        return f"<Game {self.name!r}{params}>"


class State:
    """One state of a game. It never changes; two are equal however they were reached."""

    game: Game
    values: machines.State
    _trail: _Trail

    def __init__(self, game: Game, values: machines.State, trail: _Trail = None) -> None:
        self.__dict__.update(game=game, values=values, _trail=trail)

    @property
    def history(self) -> tuple[str, ...]:
        """The moves that led here, from the start or from the position given."""
        labels, trail = [], self._trail
        while trail is not None:
            label, trail = trail
            labels.append(label)
        return tuple(reversed(labels))

    @property
    def mover(self) -> str | None:
        """The player to move, `"chance"` when a chance event is due, or `None` at the end."""
        if self._turn == NOBODY:
            return None
        return "chance" if self.chance else self.game.players[self._turn]

    @property
    def terminal(self) -> bool:
        return self._turn == NOBODY

    @property
    def chance(self) -> bool:
        return self._turn == CHANCE

    @property
    def legal(self) -> list[str]:
        """The labels of the moves or chance outcomes, in the order written."""
        return list(self._moves)

    @property
    def probabilities(self) -> dict[str, Fraction] | None:
        """The probability of each outcome, if a chance event is due."""
        if not self.chance:
            return None
        with self._explaining():
            return {move.label: p for move, p in self.game.machine.outcomes(self.values)}

    @property
    def utility(self) -> dict[str, Exact] | None:
        """What the game is worth to each player, if it is over."""
        if not self.terminal:
            return None
        with self._explaining():
            utilities = self.game.machine.utilities(self.values)
        return dict(zip(self.game.players, utilities, strict=True))

    @property
    def variables(self) -> dict[str, Any]:
        """The state's variables by name, as plain lists, dictionaries, names and numbers."""
        return positions.state_as_data(self.game.description.rules, self.values)

    @property
    def position(self) -> str:
        """The state as text that `Game.position` and `--position` read."""
        return positions.write_position(self.game.description, self.values)

    def play(self, moves: Moves) -> State:
        """The state after one move or several: `"b2"`, `"b2 a1"`, `["b2", "a1"]` or `"4453"`."""
        state = self
        for word in words_of(moves):
            state = state._after_word(word)
        return state

    def _after_word(self, word: str) -> State:
        if label := label_for(word, self._moves):
            return self._after(label)
        state = self
        for character in word:
            if label := label_for(character, state._moves):
                state = state._after(label)
            elif state is not self and all(len(label) == 1 for label in self._moves):
                raise MoveError(character, state.history, state.legal)
            else:
                raise MoveError(word, self.history, self.legal)
        return state

    def _after(self, label: str) -> State:
        with self._explaining(label):
            values = self.game.machine.result(self.values, self._moves[label])
        return State(self.game, values, (label, self._trail))

    @cached_property
    def _turn(self) -> int:
        with self._explaining():
            return self.game.machine.turn(self.values)

    @cached_property
    def _moves(self) -> dict[str, Move]:
        with self._explaining():
            return {move.label: move for move in self.game.machine.moves(self.values)}

    @contextmanager
    def _explaining(self, *further: str) -> Iterator[None]:
        try:
            yield
        except RuleError as error:
            raise error.located(self.game.description.source, self.history + further) from None

    def __getitem__(self, variable: str) -> Any:
        return self.variables[variable]

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a state never changes; `play` gives a new one")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, State) and (self.values, self.game) == (other.values, other.game)

    def __hash__(self) -> int:
        return hash(self.values)

    def __reduce__(self) -> tuple[object, ...]:
        return _restored_state, (self.game, self.values, self.history)

    def __repr__(self) -> str:
        from gdl.drawing.text import draw_text

        return draw_text(self)

    def _repr_svg_(self) -> str:
        from gdl.drawing.svg import draw_svg

        return draw_svg(self)


def starting_state(start: Game | State, moves: Moves = ()) -> State:
    """Where a question is asked: after `moves` from a state, or from a game's start."""
    if not isinstance(start, Game | State):
        raise TypeError(f"expected a game or a state, not {start!r}; `gdl.load` reads a game")
    return start.play(moves)


@lru_cache(maxsize=16)
def _restored_game(text: str, filename: str, params: tuple[tuple[str, int | bool], ...]) -> Game:
    """Cached, so that a worker that is sent many states reads and compiles their game once."""
    return Game(text, filename, dict(params))


def _restored_state(game: Game, values: machines.State, history: Iterable[str]) -> State:
    trail: _Trail = None
    for label in history:
        trail = label, trail
    return State(game, values, trail)
