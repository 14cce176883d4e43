"""`gdl explain`."""

import sys
from enum import StrEnum
from operator import methodcaller
from pathlib import PurePath
from typing import Annotated

import typer

from gdl.cli import options
from gdl.cli.output import complain
from gdl.cli.question import Form, Update, answer, open_state
from gdl.explaining.comparing import Comparison, compare
from gdl.explaining.trace import Trace
from gdl.explaining.tracing import explain
from gdl.game import State
from gdl.saving import check_writable, write_whole
from gdl.search import Options
from gdl.search.registry import TRACEABLE
from gdl.wording import counted


class Picture(StrEnum):
    text = "text"
    svg = "svg"
    dot = "dot"
    html = "html"


_SUFFIXES = {".svg": "svg", ".dot": "dot", ".gv": "dot", ".html": "html", ".htm": "html"}
_SIGNATURES = {
    Picture.svg: (b'<svg xmlns="http://www.w3.org/2000/svg" viewBox=', "a picture from gdl"),
    Picture.dot: (b"digraph search {", "a search tree from gdl"),
    Picture.html: (b"<!DOCTYPE html>\n<!-- gdl explain -->", "a page from gdl explain"),
}
_TRACED = ["auto", *TRACEABLE]


def command(
    game: options.GameArgument,
    settings: options.SetOption = None,
    moves: options.MovesOption = "",
    position: options.PositionOption = None,
    batch: options.BatchOption = None,
    algorithm: Annotated[
        str,
        typer.Option(
            metavar="NAME", help=f"One of: {', '.join(_TRACED)}.", autocompletion=lambda: _TRACED
        ),
    ] = "auto",
    depth: options.DepthOption = None,
    picture: Annotated[
        Picture | None,
        typer.Option("--as", "--format", help="Default: by the output's suffix, or text."),
    ] = None,
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write a .svg, .dot or .html file."),
    ] = None,
    steps: Annotated[bool, typer.Option("--steps", help="In text, list each step too.")] = False,
    max_nodes: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Fold the tree to about this size.")
    ] = None,
    comparing: Annotated[
        bool, typer.Option("--compare", help="Tabulate the work of all algorithms that fit.")
    ] = False,
    textbook: Annotated[
        bool, typer.Option(help="Without it: a table, move ordering, quiescence and Star2.")
    ] = True,
    heuristic: options.HeuristicOption = None,
    weight: options.WeightOption = None,
    tree_search: options.TreeSearchOption = False,
    time: options.TimeOption = None,
    engine: options.EngineOption = options.Engine.auto,
    threads: options.ThreadsOption = None,
    memory: options.MemoryOption = None,
    seed: options.SeedOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Show a search step by step: the values, the cuts and the best line."""
    if engine == options.Engine.native:
        raise typer.BadParameter("only the reference engine can be traced", param_hint="--engine")
    if comparing and (output or steps or algorithm != "auto" or picture not in (None, "text")):
        message = "it is a table of all algorithms; leave out --algorithm, --as, --output, --steps"
        raise typer.BadParameter(message, param_hint="--compare")
    chosen = _picture_for(picture, output, batch)
    start = open_state(game, settings, position, moves)

    def tabulate(state: State, update: Update) -> Comparison:
        asked = Options(
            depth=depth,
            time=time,
            memory=memory,
            seed=seed,
            heuristic=heuristic,
            weight=weight,
            tree_search=tree_search,
        )
        return compare(state, asked, update)

    def trace(state: State, update: Update) -> Trace:
        return explain(
            state,
            algorithm=algorithm,
            depth=depth,
            textbook=textbook,
            max_nodes=max_nodes,
            time=time,
            memory=memory,
            heuristic=heuristic,
            weight=weight,
            tree_search=tree_search,
            progress=lambda nodes: update(counted(nodes, "node")),
        )

    def drawn(found: Trace) -> str:
        return found.text(steps) if chosen == Picture.text else str(getattr(found, chosen)())

    def save(found: Trace) -> None:
        if output is not None:
            write_whole(output, [drawn(found).encode(), b"\n"], *_SIGNATURES[chosen])
            complain(f"Wrote {output}")

    def data(found: Trace) -> dict[str, object]:
        save(found)
        asked = {} if output or chosen == Picture.text else {chosen.value: drawn(found)}
        return found.to_dict() | asked

    def text(found: Trace) -> str:
        save(found)
        if output is not None:
            return "\n".join(found.notes)
        if chosen == Picture.text or (sys.stdout.encoding or "").lower() in ("utf-8", "utf8"):
            return drawn(found)
        return drawn(found).encode("ascii", "xmlcharrefreplace").decode()  # all three read these

    form = Form(methodcaller("to_dict"), str) if comparing else Form(data, text)
    ask = tabulate if comparing else trace
    answer(ask, start, form, doing="tracing", batch=batch, as_json=as_json)


def _picture_for(picture: Picture | None, output: str | None, batch: str | None) -> Picture:
    if output is None:
        return picture or Picture.text
    picture = picture or Picture(_SUFFIXES.get(PurePath(output).suffix.lower(), "text"))
    if batch is not None:
        raise typer.BadParameter("one file cannot hold a batch", param_hint="--output")
    if picture == Picture.text:
        message = "name a .svg, .dot or .html file, or give --as; for text, use > FILE"
        raise typer.BadParameter(message, param_hint="--output")
    check_writable(output, *_SIGNATURES[picture])
    return picture
