"""One game between people and agents, as a conversation in lines of text."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from functools import cache
from typing import Any, Protocol

from gdl.game import State
from gdl.moves import MoveError, abridged, label_for, words_of
from gdl.playing.agents import Agent, Choice, roll
from gdl.wording import Number, counted, json_number, json_values, number_text, outcome_text

COMMANDS = {
    "hint": "what the engine would play",
    "undo": "take back your last move, and the replies to it",
    "moves": "the legal moves",
    "history": "the moves so far",
    "board": "draw the position again",
    "help": "this list",
    "quit": "stop, and print the moves so far",
}


class Console(Protocol):
    def tell(self, text: str) -> None: ...

    def refuse(self, text: str) -> None:
        """Say that what was typed is wrong."""

    def ask(self, prompt: str, choices: list[str]) -> str:
        """A line of input. Raises `EOFError` when there is no more."""

    def waiting(self, doing: str) -> AbstractContextManager[Callable[[str], None]]: ...


class Sitting:
    """Seats without an agent are people's. `dice` seeds chance; with `None` people type it too."""

    def __init__(
        self,
        origin: State,
        start: State,
        agents: Mapping[str, Agent],
        make_agent: Callable[[str], Agent],
        dice: int | None,
        console: Console,
    ) -> None:
        self._agents, self._dice, self._console = agents, dice, console
        self._adviser = cache(lambda: make_agent("auto"))
        self._states = [origin]  # so that undo can go back into the moves that were given
        for label in start.history:
            self._states.append(self.state.play([label]))
        self._typed: list[str] = []  # words of the last line that are still to be used
        self._drawn: State | None = None

    @property
    def state(self) -> State:
        return self._states[-1]

    def play(self, max_moves: int) -> None:
        """Go on until the game ends, a person quits, or `max_moves` are made with nobody asked."""
        unasked = 0
        while not self.state.terminal:
            if self._is_persons(self.state):
                unasked = 0
                if not self._listen():
                    return
            elif unasked == max_moves:
                self._console.tell(f"Stopped after {counted(max_moves, 'move')} (--max-moves).")
                break
            elif self._move_unasked():
                unasked += 1
            else:
                break
        self._draw()

    def verdict(self) -> str:
        state, traits = self.state, self.state.game.machine.traits
        if traits.puzzle:
            spent = f"{counted(len(state.history), 'move')}, cost {number_text(self._cost())}"
            return f"{'solved' if state.terminal else 'not solved'} after {spent}"
        return outcome_text(state.utility, traits.win_or_lose) if state.utility else "unfinished"

    def to_dict(self) -> dict[str, Any]:
        state = self.state
        seats = {
            player: self._agents[player].spec if player in self._agents else "human"
            for player in state.game.players
        }
        data = {"seats": seats, "moves": list(state.history), "terminal": state.terminal}
        if state.game.machine.traits.puzzle:
            return data | {"cost": json_number(self._cost())}
        return data | {"utility": json_values(state.utility)}

    def _is_persons(self, state: State) -> bool:
        return self._dice is None if state.chance else state.mover not in self._agents

    def _move_unasked(self) -> bool:
        state = self.state
        if self._dice is not None and state.chance:
            self._make(roll(state, self._dice))
            return True
        if len(self._agents) == len(state.game.players):  # else people see it at their own turn
            self._draw()
        choice = self._consult(self._agents[str(state.mover)])
        if choice.move is None:
            self._console.tell(_no_way(choice))
            return False
        self._make(choice.move, _grounds(choice))
        return True

    def _consult(self, agent: Agent) -> Choice:
        with self._console.waiting("thinking") as update:
            return agent.choose(self.state, lambda so_far: update(counted(so_far.nodes, "node")))

    def _make(self, move: str, grounds: str = "") -> None:
        state = self.state
        who = "Chance gives" if state.chance else f"{state.mover} plays"
        who = "Move" if state.game.machine.traits.puzzle and not state.chance else who
        self._console.tell(f"{who} {move}{grounds}")
        self._states.append(state.play([move]))

    def _draw(self) -> None:
        if self._drawn is not self.state:
            self._drawn = self.state
            self._console.tell(f"\n{self.state}")

    def _listen(self) -> bool:
        """Act on one word from a person. False if that is the end."""
        state = self.state
        if not self._typed:
            if self._drawn is not state:
                self._draw()
                self._list_moves(abridged(state.legal))
            commands = [name if name not in state.legal else f"/{name}" for name in COMMANDS]
            prompt = "move> " if state.game.machine.traits.puzzle else f"{state.mover}> "
            self._typed = words_of(self._console.ask(prompt, [*state.legal, *commands]))
            return True
        word = self._typed.pop(0)
        command = {"?": "help", "exit": "quit"}.get(word.lower(), word.lower().removeprefix("/"))
        if label := label_for(word, state.legal):  # a move wins over a command of the same name
            self._make(label)
        elif command == "quit":
            return False
        elif command in COMMANDS:
            self._obey(command)
        elif len(word) > 1 and all(len(x) == 1 for x in state.legal) and word[0] in state.legal:
            self._typed[:0] = word
        else:
            self._typed = []
            self._console.refuse(str(MoveError(word, state.history, state.legal)))
        return True

    def _obey(self, command: str) -> None:
        state, tell = self.state, self._console.tell
        if command == "hint" and state.chance:
            tell("Chance takes no advice.")
        elif command == "hint":
            choice = self._consult(self._adviser())
            tell(f"Hint: {choice.move}{_grounds(choice)}" if choice.move else _no_way(choice))
        elif command == "undo":
            self._undo()
        elif command == "moves":
            self._list_moves(" ".join(state.legal))
        elif command == "history":
            tell(f"So far: {' '.join(state.history) or 'no moves'}")
        elif command == "board":
            tell(f"\n{state}")
        else:
            tell(
                "Type a move (Tab completes it) or one of these, after a / if a move has its name:"
            )
            tell("\n".join(f"  {name:<8} {meaning}" for name, meaning in COMMANDS.items()))

    def _undo(self) -> None:
        turns = [n for n, state in enumerate(self._states[:-1]) if self._is_persons(state)]
        if not turns:
            self._console.tell("There is nothing to take back.")
            return
        history = self.state.history
        del self._states[turns[-1] + 1 :]
        self._drawn = None
        self._console.tell(f"Took back {abridged(history[len(self.state.history) :])}")

    def _list_moves(self, labels: str) -> None:
        self._console.tell(f"Legal: {labels}" if labels else "This is a dead end: undo, or quit.")

    def _cost(self) -> Number:
        machine, values = self.state.game.machine, self._states[0].values
        cost: Number = 0
        for label in self.state.history:
            move = next(move for move in machine.moves(values) if move.label == label)
            cost, values = cost + machine.cost(values, move), machine.result(values, move)
        return cost


def _no_way(choice: Choice) -> str:
    if choice.result and not choice.result.proven:
        return f"No solution was found: {choice.result.note}."
    return "There is no solution from here."


def _grounds(choice: Choice) -> str:
    """What the search knew of its move."""
    result = choice.result
    if result is not None and result.cost is not None:
        return f" (the goal is {counted(len(result.line), 'move')} away)"
    if result is None or result.value is None:
        return ""
    if result.proven and result.algorithm != "expectimax":
        return f" (proven: {result._outcome(result.value, result.plies and result.plies - 1)})"
    return f" (estimate {float(result.value[str(result.mover)]):+.2f} for {result.mover})"
