"""A table as Python users and searches see it."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from gdl.game import Game, State
from gdl.interpreter import machine as machines
from gdl.interpreter.abi import Compiled
from gdl.interpreter.machine import CHANCE, Exact, Move
from gdl.interpreter.traits import simplest
from gdl.lang.encoding import Encoding
from gdl.lang.fingerprint import fingerprint
from gdl.saving import write_whole
from gdl.search.library import Entry
from gdl.search.run import has_one_value
from gdl.tables import file
from gdl.tables.contents import EXACT, PROVEN, Array, Columns, Header, Translator, read_fractions
from gdl.wording import counted, json_values, settings_of


class Table:
    """An opening book or an endgame table. Made by `gdl.build_table` and `gdl.load_table`."""

    def __init__(self, header: Header, columns: Columns, filename: str = "<table>") -> None:
        self._header, self._columns, self._filename = header, columns, filename

    @cached_property
    def game(self) -> Game:
        """The game that it was built for, as the table remembers it."""
        return Game(self._header.rules, self._filename, self._header.params)

    def __len__(self) -> int:
        return len(self._columns.flags)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it to a file, which appears whole or not at all. Only a table is overwritten."""
        file.write(path, self._header, self._columns)

    def policy(self) -> Iterator[dict[str, Any]]:
        """Each state in which a player moves, with its best move, as data for JSON."""
        game = self.game
        library = library_for(self, game)
        for values, entry in library.entries():
            if move := library.move(values, entry):
                yield {
                    "state": State(game, values).variables,
                    "best_move": move.label,
                    "value": json_values(dict(zip(game.players, entry.value, strict=True))),
                    "proven": entry.proven,
                    "plies": entry.plies,
                }

    def export(self, path: str | os.PathLike[str]) -> None:
        """Write `policy` as JSON Lines."""
        lines = (f"{json.dumps(row)}\n".encode() for row in self.policy())
        write_whole(path, lines, b'{"state": ', "an exported table")

    def to_dict(self) -> dict[str, Any]:
        """What `gdl table build --json` prints."""
        header = self._header
        return {
            "kind": "endgame" if header.depth is None else "book",
            "game": header.name,
            "params": dict(header.params),
            "fingerprint": header.fingerprint,
            "states": len(self),
            "proven_states": int(np.count_nonzero(self._columns.flags & PROVEN)),
        }

    def __repr__(self) -> str:
        depth, proven = self._header.depth, self.to_dict()["proven_states"]
        kind = "Endgame table" if depth is None else f"Opening book to depth {depth}"
        share = "all" if proven == len(self) else f"{proven:,}"
        return f"{kind} of {self._header.name}: {counted(len(self), 'state')}, {share} proven"


def load_table(path: str | os.PathLike[str]) -> Table:
    """Read a table. One that is damaged, or from a newer release, is refused with a `GameError`."""
    return Table(*file.read(path), os.fspath(path))


def library_for(table: Table | str | os.PathLike[str], game: Game) -> TableLibrary:
    """A table as search uses it. One for other rules or parameters is refused."""
    if not isinstance(table, Table | str | os.PathLike):
        raise TypeError(f"expected a table or its path, not {table!r}")
    table = table if isinstance(table, Table) else load_table(table)
    header, filename = table._header, table._filename
    if header.fingerprint != fingerprint(game.description):
        message = f"this table is for other rules: those of {header.name} when it was built"
        mend = "Build one for these rules with `gdl table build`."
        differing = [
            name for name, value in game.params.items() if header.params.get(name) != value
        ]
        if differing and header.params.keys() == game.params.keys():
            wanted = settings_of({name: header.params[name] for name in differing})
            message = f"this table is for other parameters: {header.name} with {', '.join(wanted)}"
            mend = f"Give `--set {' --set '.join(wanted)}`, or build one for these parameters."
        raise file.refusal(filename, "table-rules", message, mend)
    return TableLibrary(header, table._columns, game, filename)


def value_count(traits: machines.Traits) -> int:
    """How many numbers are stored for a value."""
    return 1 if has_one_value(traits) else len(traits.players)


class TableLibrary:
    """Implements `gdl.search.library.Library`."""

    def __init__(self, header: Header, columns: Columns, game: Game, filename: str) -> None:
        self.closed, self.lookahead = header.depth is None, header.lookahead
        self._columns, self._keys, self._filename = columns, columns.keys, filename
        self._machine, self._encoding = game.machine, Encoding(game.description.rules)
        self._fractions, width = read_fractions(header.fractions), value_count(game.machine.traits)
        self._mirrored = width < len(game.players)
        if (columns.states.shape[1], columns.values.shape[1]) != (self._encoding.size, width):
            raise file.damaged(filename, "its entries do not fit its game")

    def entry(self, state: machines.State) -> Entry | None:
        code = self._encoding.encode(state)
        row = int(self._keys.searchsorted(code))
        found = row < len(self._keys) and self._columns.states[row].tobytes() == code
        return self._entry(row) if found else None

    def entries(self) -> Iterator[tuple[machines.State, Entry]]:
        for row, code in enumerate(self._columns.states):
            yield self._encoding.decode(code.tobytes()), self._entry(row)

    def move(self, state: machines.State, entry: Entry) -> Move | None:
        if entry.move is None:
            return None
        moves = self._machine.moves(state)
        if entry.move >= len(moves) or self._machine.turn(state) == CHANCE:
            raise file.damaged(self._filename, "one of its moves is not legal")
        return moves[entry.move]

    def packed(self, game: Compiled) -> tuple[Array, Array]:
        proven = self._columns.flags & PROVEN != 0
        values = self._columns.values[proven].astype(float)
        states = Translator(self._encoding, game).packed(self._columns.states[proven])
        return states, np.hstack([values, 0 - values]) if self._mirrored else values

    def _entry(self, row: int) -> Entry:
        columns = self._columns
        flags, move, plies = (
            int(columns.flags[row]),
            int(columns.moves[row]),
            int(columns.plies[row]),
        )
        value = columns.values[row].tolist()
        value = [self._exact(part) for part in value] if flags & EXACT else value
        return Entry(
            (value[0], 0 - value[0]) if self._mirrored else tuple(value),
            bool(flags & PROVEN),
            None if move < 0 else move,
            None if plies < 0 else plies,
        )

    def _exact(self, double: float) -> Exact:
        return simplest(self._fractions.get(double) or Fraction(double))
