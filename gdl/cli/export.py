"""`gdl export`."""

import sys
from enum import StrEnum
from typing import Annotated

import typer

from gdl.cli import options
from gdl.cli.output import complain, progress_line
from gdl.cli.question import open_state
from gdl.exporting.efg import EFG_START, MOST_NODES, efg_lines, whole_tree
from gdl.saving import check_writable, write_whole
from gdl.wording import counted

_KIND = "an efg file"


class Format(StrEnum):
    efg = "efg"


def command(
    game: options.GameArgument,
    file_format: Annotated[
        Format, typer.Option("--format", help="Gambit's extensive game format.")
    ] = Format.efg,
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="FILE", help="Write here, not to stdout.")
    ] = "-",
    settings: options.SetOption = None,
    moves: options.MovesOption = "",
    position: options.PositionOption = None,
    max_nodes: Annotated[
        int, typer.Option("--max-nodes", metavar="N", min=1, help="Refuse a larger tree.")
    ] = MOST_NODES,
) -> None:
    """Write a small game's whole tree, for Gambit and other tools."""
    start = open_state(game, settings, position, moves)
    if output != "-":
        check_writable(output, EFG_START, _KIND)
    with progress_line("exporting") as update:
        root = whole_tree(start, max_nodes, update)
    lines = map(str.encode, efg_lines(start, root))  # UTF-8, whatever the terminal uses
    if output == "-":
        sys.stdout.buffer.writelines(lines)
        sys.stdout.buffer.flush()
    else:
        write_whole(output, lines, EFG_START, _KIND)
        complain(f"Wrote {counted(root.nodes, 'node')} to {output}.")
