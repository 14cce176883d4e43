"""`gdl list`."""

from typing import Any

from gdl.cli import options
from gdl.cli.output import say_json
from gdl.loading import bundled_games, summary
from gdl.wording import counted, settings_of


def command(as_json: options.JsonOption = False) -> None:
    """List the bundled games."""
    games = [summary(name) for name in bundled_games()]
    if as_json:
        say_json(games)
        return

    from rich.console import Console
    from rich.table import Column, Table

    table = Table(Column("game", no_wrap=True), "title", "kind", "params", box=None, pad_edge=False)
    for game in games:
        params = " ".join(settings_of(game["params"]))
        table.add_row(game["name"], game["title"], _kind(game), params)
    console = Console(markup=False, emoji=False, highlight=False)
    console.print(table, width=None if console.is_terminal else 200, crop=False)


def _kind(game: dict[str, Any]) -> str:
    kind = "puzzle" if game["puzzle"] else counted(len(game["players"]), "player")
    return kind + (", chance" if game["chance"] else "")
