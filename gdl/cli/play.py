"""`gdl play`."""

import random
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from typing import Annotated

import typer

from gdl.cli import AT_FAULT, completion, options
from gdl.cli.output import complain, progress_line, say, say_json
from gdl.cli.question import batch_lines, open_state
from gdl.lang.diagnostics import printable
from gdl.lang.files import decode
from gdl.lang.limits import FILE_BYTES
from gdl.moves import label_for
from gdl.playing.agents import Agent
from gdl.playing.matches import MAX_MOVES
from gdl.playing.sitting import Sitting
from gdl.wording import shell_text

_PEOPLE = ("human", "person", "me")


def command(
    game: options.GameArgument,
    seats: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="SEAT...",
            autocompletion=completion.seats,
            help="human, or an agent such as auto, random or alphabeta:depth=4: in the players' "
            "order, or as PLAYER=SEAT. Default: you first, and auto for the others.",
        ),
    ] = None,
    time: options.MoveTimeOption = None,
    own_dice: Annotated[
        bool, typer.Option("--own-dice", help="Type each outcome of chance yourself.")
    ] = False,
    max_moves: Annotated[
        int, typer.Option(metavar="N", min=1, help="Stop after N moves in a row by no person.")
    ] = MAX_MOVES,
    table: options.TableOption = None,
    settings: options.SetOption = None,
    moves: options.MovesOption = "",
    position: options.PositionOption = None,
    engine: options.EngineOption = options.Engine.auto,
    threads: options.ThreadsOption = None,
    memory: options.MemoryOption = None,
    seed: options.SeedOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Play in the terminal, against the engine or other people."""
    origin = open_state(game, settings, position, "")
    start = origin.play(moves)
    rules, seed = start.game, random.getrandbits(31) if seed is None else seed
    seeds = random.Random(seed)

    def agent(spec: str) -> Agent:
        shared = {"time": time, "engine": engine.value, "threads": threads, "memory": memory}
        book = table if spec.partition(":")[0] == "auto" else None
        return Agent(rules, spec, seeds.getrandbits(63), table=book, **shared)

    first = start.mover if start.mover in rules.players else rules.players[start.values[0]]
    seated = _seated(rules.players, seats or [], str(first))
    agents = {player: agent(spec) for player, spec in seated.items() if spec not in _PEOPLE}
    terminal = _Terminal(as_json)
    sitting = Sitting(origin, start, agents, agent, None if own_dice else seed, terminal)
    terminal.tell(f"{rules.name}. {rules.about}".strip())
    if len(rules.players) > 1:
        terminal.tell(", ".join(f"{player}: {spec}" for player, spec in seated.items()))
    if len(agents) < len(seated):
        terminal.tell("Type a move, or hint, undo, help or quit.")
    try:
        sitting.play(max_moves)
    except EOFError:
        pass
    finally:  # also after Ctrl-C or an error in the rules: no game is lost
        if as_json:
            say_json(sitting.to_dict() | {"seed": seed})
        else:
            history = " ".join(sitting.state.history)
            again = [game, *(word for each in settings or () for word in ("--set", each))]
            again += ["--position", position] if position else []
            say(f"\nResult: {sitting.verdict()}\nSeed: {seed}\nMoves: {history}".rstrip())
            say(f"Replay: {shell_text('gdl', 'show', *again, '--moves', history)}")
    if terminal.has_refused and not terminal.is_interactive:
        raise typer.Exit(AT_FAULT)


def _seated(players: tuple[str, ...], seats: list[str], first: str) -> dict[str, str]:
    """Who has each seat. Without any given, a person has the one that is to move."""
    named: dict[str, str] = {}
    in_order = []
    for seat in seats:
        name, equals, spec = seat.partition("=")
        player = label_for(name, players) if equals else None
        if player in named:
            raise typer.BadParameter(f"{player} is seated twice", param_hint="SEAT")
        if player:
            named[player] = spec
        elif equals and ":" not in name:
            message = f"there is no player {name!r}; choose from {', '.join(players)}"
            raise typer.BadParameter(message, param_hint="SEAT")
        else:
            in_order.append(seat)
    free = [player for player in players if player not in named]
    if len(in_order) > len(free):
        message = f"too many; the players are {', '.join(players)}"
        raise typer.BadParameter(message, param_hint="SEAT")
    named |= zip(free, in_order, strict=False)
    if (free := free[len(in_order) :]) and not any(spec in _PEOPLE for spec in named.values()):
        named[first if first in free else free[0]] = "human"
    return {player: named.get(player, "auto") for player in players}


class _Terminal:
    """The `Console` of a sitting. With `--json`, the conversation goes to standard error."""

    def __init__(self, as_json: bool) -> None:
        self._as_json = as_json
        self.is_interactive = sys.stdin is not None and not sys.stdin.closed and sys.stdin.isatty()
        self.has_refused = False
        self._choices: list[str] = []
        if self.is_interactive:
            with suppress(ImportError):
                self._complete_on_tab()

    def tell(self, text: str) -> None:
        (complain if self._as_json else say)(text)

    def waiting(self, doing: str) -> AbstractContextManager[Callable[[str], None]]:
        return progress_line(doing)

    def refuse(self, text: str) -> None:
        self.has_refused = True
        complain(f"error: {text}")

    def ask(self, prompt: str, choices: list[str]) -> str:
        self._choices, prompt = choices, printable(prompt)
        if not self.is_interactive:
            if sys.stdin is None or sys.stdin.closed:
                raise EOFError
            if not (line := sys.stdin.buffer.readline(FILE_BYTES)):
                raise EOFError
            if b"\0" in line:  # UTF-16, whose lines do not end at that byte
                line += sys.stdin.buffer.read(FILE_BYTES)
            return " ".join(moves for _, moves in batch_lines(decode(line, "<stdin>")))
        if self._as_json:
            print(prompt, end="", file=sys.stderr, flush=True)
        try:
            return input("" if self._as_json else prompt)
        except UnicodeError:
            return "\ufffd"

    def _complete_on_tab(self) -> None:
        import readline

        def complete(text: str, number: int) -> str | None:
            fitting = [c for c in self._choices if c.casefold().startswith(text.casefold())]
            return printable(fitting[number]) if number < len(fitting) else None

        readline.set_completer(complete)
        readline.set_completer_delims(" ,")
        is_libedit = "libedit" in (readline.__doc__ or "")
        readline.parse_and_bind("bind ^I rl_complete" if is_libedit else "tab: complete")
