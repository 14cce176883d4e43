"""What most commands share: a game, the states to ask about, and printing the answers."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeAlias

import typer

from gdl.cli import AT_FAULT
from gdl.cli.errors import error_data
from gdl.cli.options import parse_settings
from gdl.cli.output import complain, progress_line, say, say_json
from gdl.game import Game, State
from gdl.lang.diagnostics import GameError
from gdl.lang.files import decode, read_text
from gdl.lang.limits import FILE_BYTES
from gdl.loading import load_with
from gdl.results import Interrupted
from gdl.search.errors import NoValue
from gdl.spreading import CheckpointError
from gdl.wording import counted

Update: TypeAlias = Callable[[str], None]
"""Sets the text of the progress line."""

Expect: TypeAlias = Callable[[Sequence[State]], None]
"""Is told at the start of a batch which states will be asked about."""


@dataclass(frozen=True)
class Form:
    """How one kind of answer is written: as JSON, and for people."""

    data: Callable[[Any], dict[str, Any]]
    text: Callable[[Any], str]


def open_state(
    name: str, settings: list[str] | None, position: str | None, moves: str, native: bool = False
) -> State:
    """The state after `--moves`, from `--position` or from the start."""
    return state_in(load_with(name, parse_settings(settings), native), position, moves)


def state_in(game: Game, position: str | None, moves: str) -> State:
    start = game.initial if position is None else game.position(read_input(position), position)
    return start.play(moves)


def read_input(path: str) -> str:
    """The text of a file, or of standard input for `-`."""
    text = _read_stdin() if path == "-" else read_text(path)
    if not text.strip():
        complain(f"{path}: warning: this file is empty")
    return text


def _read_stdin() -> str:
    if sys.stdin is None or sys.stdin.closed:
        raise typer.BadParameter("stdin is closed, or another option has read it", param_hint="-")
    with sys.stdin:
        return decode(sys.stdin.buffer.read(FILE_BYTES + 1), "<stdin>")


def answer(
    ask: Callable[[State, Update], Any],
    start: State,
    form: Form,
    *,
    doing: str,
    batch: str | None,
    as_json: bool,
    expect: Expect | None = None,
) -> None:
    """Print the answer for `start`, or for each line of a batch; after Ctrl-C, what is known."""
    if batch is not None:
        _answer_batch(ask, start, form, doing, batch, expect)
        return

    def show(found: Any) -> None:
        if as_json:
            say_json(form.data(found))
        else:
            say(form.text(found))

    try:
        with progress_line(doing) as update:
            found = ask(start, update)
    except Interrupted as interrupted:
        show(interrupted.result)
        raise
    show(found)


def _answer_batch(
    ask: Callable[[State, Update], Any],
    start: State,
    form: Form,
    doing: str,
    path: str,
    expect: Expect | None,
) -> None:
    lines, states = list(batch_lines(read_input(path))), dict[int, State]()
    if expect:
        for number, moves in lines:
            with suppress(GameError):  # it is reported in its turn
                states[number] = start.play(moves)
        expect(list(states.values()))
    bad = []
    for done, (number, moves) in enumerate(lines):
        try:
            with progress_line(f"{doing} {done + 1:,} of {len(lines):,}") as update:
                state = states[number] if number in states else start.play(moves)
                data = form.data(ask(state, update))
        except CheckpointError:
            raise
        except (GameError, NoValue) as error:
            bad.append(number)
            data = error_data(error)
        except Interrupted as interrupted:
            say_json({"input": moves} | form.data(interrupted.result))
            raise
        say_json({"input": moves} | data)
    if bad:
        complain(f"{path}:{bad[0]}: error: {counted(len(bad), 'bad line')}; this is the first")
        raise typer.Exit(AT_FAULT)


def batch_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each move list with its line number. Comments start with `#`; blank lines are skipped."""
    for number, line in enumerate(text.split("\n"), start=1):
        if moves := re.split(r"(?:^|\s)#", line, maxsplit=1)[0].strip():
            yield number, moves
