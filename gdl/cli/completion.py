"""What the shell offers for an argument. Offering nothing leaves it to complete a file's name."""

import os
from contextlib import suppress

_FIRST_TAB = 'if [[ $funcstack[1] == _%(prog_name)s ]]; then %(complete_func)s "$@"; fi\n'


def typed_words() -> list[str]:
    """When the shell asks for completions, the whole words that it has after `gdl`."""
    if "_GDL_COMPLETE" not in os.environ:
        return []
    line = os.environ.get("COMP_WORDS") or os.environ.get("_TYPER_COMPLETE_ARGS", "")
    return f"{line}.".split()[1:-1]


def mend_zsh_script() -> None:
    """Typer's only defines its function when zsh first runs it, so the first Tab does nothing."""
    from typer._completion_shared import _completion_scripts as scripts

    if not scripts["zsh"].endswith(_FIRST_TAB):
        scripts["zsh"] += _FIRST_TAB


def games(incomplete: str) -> list[str]:
    """Bundled games, beside the game files and folders here. Paths are the shell's to complete."""
    from gdl.loading import SUFFIXES, bundled_games

    names = [name for name in bundled_games() if name.startswith(incomplete)]
    with suppress(OSError):
        for entry in os.scandir() if names else ():
            if not entry.name.startswith(".") and entry.name.isprintable():
                if entry.is_dir():
                    names.append(f"{entry.name}/")
                elif entry.name.lower().endswith(SUFFIXES):
                    names.append(entry.name)
    return sorted(names)


def algorithms() -> list[str]:
    from gdl.search import algorithm_names

    return algorithm_names()


def agents() -> list[str]:
    return ["random", *algorithms()]


def seats() -> list[str]:
    return ["human", *agents()]
