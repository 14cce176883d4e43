"""`gdl serve`."""

import threading
import webbrowser
from importlib.util import find_spec
from typing import Annotated

import typer

from gdl.cli import AT_FAULT, completion, options
from gdl.cli.output import complain, say


def command(
    game: Annotated[
        str | None,
        typer.Argument(
            metavar="[GAME]",
            help="A YAML file to watch, or a bundled game.",
            autocompletion=completion.games,
        ),
    ] = None,
    settings: options.SetOption = None,
    moves: options.MovesOption = "",
    port: Annotated[
        int | None,
        typer.Option("--port", metavar="N", min=0, max=65535, help="0 takes any free port."),
    ] = None,
    no_open: Annotated[bool, typer.Option("--no-open", help="Do not open a browser.")] = False,
) -> None:
    """Play and analyse games in your browser. The page follows your edits to the file."""
    if missing := [name for name in ("starlette", "uvicorn") if find_spec(name) is None]:
        complain(f"error: gdl serve needs {' and '.join(missing)}, from the extra `serve`.")
        complain("  In gdl's folder, run: pip install '.[serve]'")
        raise typer.Exit(AT_FAULT)

    from gdl.loading import load_with
    from gdl.web import server
    from gdl.web.app import Site
    from gdl.web.shelf import Shelf

    shelf, params = Shelf(game), options.parse_settings(settings)
    # A broken file is for the page to show, but a mistake in an option is best reported here.
    path = shelf.paths[shelf.first]
    played = load_with(path, params).play(moves).history if params or moves else ()
    site = Site(shelf, {"params": params, "moves": played})
    with server.listen(port) as listener:
        url = f"http://{server.HOST}:{listener.getsockname()[1]}/"
        say(url)
        complain("Serving on this computer only. Ctrl-C stops.")
        if not no_open:
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
        server.run(site, listener)
