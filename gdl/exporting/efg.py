"""Writing a game's tree in Gambit's extensive game format."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from time import perf_counter

from gdl.exporting.unfolding import Branching, Endless, TooLarge, unfold
from gdl.game import State
from gdl.interpreter.machine import CHANCE, NOBODY
from gdl.lang.diagnostics import GameError, printable
from gdl.moves import abridged
from gdl.search.errors import Fault
from gdl.wording import settings_of

MOST_NODES = 1_000_000
EFG_START = b"EFG "
_PYTHON_SECONDS = 1.0  # after which native code tells whether going on is any use


def whole_tree(start: State, most_nodes: int, progress: Callable[[str], None]) -> Branching:
    """Raises `GameError` for a game that has no tree, or too large a one."""
    if start.game.reference.traits.puzzle:
        raise GameError(
            "this is a puzzle, and an efg file holds a game with payoffs. "
            "Give it `terminal` and `utility` in place of `goal`."
        )
    ask_at = perf_counter() + _PYTHON_SECONDS

    def tick(states: int, moves: int) -> None:
        nonlocal ask_at
        if moves % 256 == 0:
            progress(f"{states:,} states")
        if perf_counter() > ask_at:
            ask_at = float("inf")
            if _has_more_states(start, most_nodes):
                raise TooLarge

    try:
        return unfold(start, most_nodes, tick)
    except TooLarge:
        raise GameError(
            f"this game's tree has more than {most_nodes:,} nodes. Start nearer the end with "
            "--moves or --position, make the game smaller with --set, or raise --max-nodes."
        ) from None
    except Endless as endless:
        lead = [*start.history, *endless.lead]
        when = f"after {abridged(lead)}" if lead else "from the start"
        raise GameError(
            f"this game can go on for ever, so it has no finite tree: {when}, playing "
            f"{abridged(endless.loop)} leads back to the same state. "
            "Count the moves in the state, and end the game at a limit."
        ) from None


def _has_more_states(start: State, most: int) -> bool:
    from gdl.search.native.graph import StateGraph

    graph = StateGraph(start.game.reference, most_states=most + 1)
    graph.add(start.values)
    with suppress(Fault):  # the reference back end is to meet it, and explain it
        graph.explore()
    return len(graph) > most


def efg_lines(start: State, root: Branching) -> Iterator[str]:
    """Every decision has an information set of its own. Leaves worth the same share an outcome."""
    game = start.game
    settings = ", ".join(settings_of(game.params))
    notes = [game.about, settings and f"With {settings}."]
    if start.history:
        notes.append(f"After {' '.join(start.history)}.")
    yield f"EFG 2 R {_quoted(game.name)} {_braced(map(_quoted, game.players))}\n"
    yield f"{_quoted(' '.join(notes))}\n\n"
    sets: Counter[int] = Counter()
    outcomes: dict[str, int] = {}
    lists: dict[Branching, str] = {}
    pending = [root]
    while pending:
        node = pending.pop()
        pending += reversed(node.children)
        listed = lists.get(node) or lists.setdefault(node, _listed(node))
        if node.turn == NOBODY:
            number = outcomes.setdefault(listed, len(outcomes) + 1)
            yield f't "" {number} "" {listed}\n'
        else:
            sets[node.turn] += 1
            kind = 'c ""' if node.turn == CHANCE else f'p "" {node.turn + 1}'
            yield f'{kind} {sets[node.turn]} "" {listed} 0\n'


def _listed(node: Branching) -> str:
    if node.turn == NOBODY:
        return _braced(map(str, node.numbers))
    if node.turn == CHANCE:
        pairs = zip(node.labels, node.numbers, strict=True)
        return _braced(f"{_quoted(label)} {probability}" for label, probability in pairs)
    return _braced(map(_quoted, node.labels))


def _braced(words: Iterable[str]) -> str:
    return f"{{ {' '.join(words)} }}"


def _quoted(text: str) -> str:
    """Gambit takes only single spaces, and no backslash at the end, even an escaped one."""
    plain = " ".join(printable(text).split()) + "_" * text.rstrip().endswith("\\")
    return '"' + plain.replace("\\", "\\\\").replace('"', '\\"') + '"'
