"""The Typer application around the commands."""

from collections.abc import Callable, Mapping
from typing import Annotated

import typer

from gdl import __version__


def _print_version(asked: bool) -> None:
    if asked:
        print(f"gdl {__version__}")
        raise typer.Exit


def _program(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    """Write a game's rules in YAML; check, play and solve them at native speed."""


def application(commands: Mapping[str, Callable[..., None]]) -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_program)
    for name, command in commands.items():
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app
