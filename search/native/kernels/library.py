"""A game's `turn` and `survey`, changed so that each stored state is an end."""

from __future__ import annotations

from gdl.interpreter.abi import FLAGS, ORDER, STATE, TURN, VALUE, WINS_NEXT
from gdl.interpreter.machine import NOBODY
from gdl.search.native.graph_layouts import NO_STATE, GraphTask
from gdl.search.native.kernels.graph import index_all, number_in, slot_for, tag_of
from gdl.search.native.kernels.intrinsics import call, doubles_at, inline, viewer, words_at
from gdl.search.native.layouts import WORD
from gdl.search.native.library_layouts import Lookup

lookup_at, graph_at = viewer(Lookup), viewer(GraphTask)


@inline
def _find(graph: GraphTask, state: int) -> int:
    return number_in(graph, slot_for(graph, state, tag_of(state, graph.words)))


def turn(address: int) -> int:
    """As the game's `turn`."""
    lookup = lookup_at(address)
    number = _find(graph_at(lookup.graph), lookup.state)
    if number == NO_STATE:
        whose: int = call(lookup.function, lookup.state, lookup.output)
        return whose
    for seat in range(lookup.players):
        doubles_at(lookup.output)[seat] = doubles_at(lookup.values)[lookup.players * number + seat]
    return NOBODY


def survey(address: int) -> int:
    """As the game's `survey`."""
    lookup = lookup_at(address)
    graph = graph_at(lookup.graph)
    count: int = call(lookup.function, lookup.state, lookup.output)
    for move in range(count):
        record = lookup.output + WORD * (STATE + graph.words) * move
        number = _find(graph, record + WORD * STATE)
        if number != NO_STATE:
            words_at(record)[TURN], doubles_at(record)[ORDER] = NOBODY, 0.0
            words_at(record)[FLAGS] &= ~WINS_NEXT
            doubles_at(record)[VALUE] = doubles_at(lookup.values)[lookup.players * number]
    return count


ENTRIES = (index_all, turn, survey)
