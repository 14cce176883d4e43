"""The entry points that `gdl.interpreter.abi` lists, by name."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from gdl.interpreter.native import images, moves, proofs
from gdl.interpreter.native.emitter import Emitter
from gdl.interpreter.native.folds import approximate
from gdl.interpreter.native.module import Reg
from gdl.interpreter.native.playout import Playout
from gdl.interpreter.native.records import Audit, Bindings, Expand, Survey
from gdl.interpreter.native.scores import scores_of
from gdl.interpreter.native.values import index_in, zero
from gdl.interpreter.traits import estimate_is_mirrored
from gdl.lang.board import Grid
from gdl.lang.rules import Rules

_LARGEST_CANONICAL = 16  # words; past this, images cost more than they save


def proven_symmetries(rules: Rules, words: int) -> list[images.Permutation]:
    if not isinstance(rules.board, Grid) or words > _LARGEST_CANONICAL:
        return []
    proven = [name for name in rules.symmetries if proofs.is_symmetric(rules, name)]
    return images.group_of(rules.board, proven)


def write_function(emitter: Emitter, function: str) -> None:
    name, _, number = function.partition(":")
    if number:
        _NUMBERED[name](emitter, int(number))
    else:
        _PLAIN[name](emitter)
    emitter.code.return_(0)


def _store_all(emitter: Emitter, doubles: Sequence[Reg]) -> None:
    for at, value in enumerate(doubles):
        emitter.code.store(emitter.code.second, at, value)


def _estimate(emitter: Emitter) -> None:
    code, rules = emitter.code, emitter.rules

    def estimate_for(me: int) -> Reg:
        total = code.double(0)
        for feature in rules.features:
            value = approximate(emitter, feature.values[me])
            term = code.binary("fmul", value, code.double(float(feature.weight)))
            total = code.binary("fadd", total, term)
        if rules.utility is None or rules.utility.kind != "winner":
            return total
        magnitude = code.intrinsic("fabs.f64", "double", total)
        return code.binary("fdiv", total, code.binary("fadd", magnitude, code.double(1)))

    if estimate_is_mirrored(rules):
        first = estimate_for(0)
        _store_all(emitter, [first, code.binary("fsub", code.double(0), first)])
    else:
        _store_all(emitter, [estimate_for(me) for me in range(len(rules.players))])


def _features(emitter: Emitter) -> None:
    rules = emitter.rules
    nodes = (f.values[me] for me in range(len(rules.players)) for f in rules.features)
    _store_all(emitter, [approximate(emitter, node) for node in nodes])


def _heuristic(emitter: Emitter, number: int) -> None:
    _store_all(emitter, [approximate(emitter, emitter.rules.heuristics[number].value)])


def _invariants(emitter: Emitter) -> None:
    code = emitter.code
    for number, invariant in enumerate(emitter.rules.invariants, 1):
        if code.reachable:
            code.when(code.not_(emitter.value(invariant.value)), partial(code.return_, number))


def _symmetry(emitter: Emitter, number: int) -> None:
    grid = emitter.rules.board
    assert isinstance(grid, Grid)
    permutation = grid.permutation(emitter.rules.symmetries[number])
    assert permutation is not None
    images.store_image(emitter, permutation, emitter.code.second)


def _canonical(emitter: Emitter) -> None:
    permutations = proven_symmetries(emitter.rules, emitter.layout.words)
    images.store_least_image(emitter, permutations, emitter.code.second)


def _scoreless(emitter: Emitter) -> None:
    code, scores = emitter.code, scores_of(emitter.rules)
    points = code.const(0)
    for factor, entry in scores.terms:
        points = code.add(
            points, code.mul(index_in(code, entry.type, emitter.value(entry)), factor)
        )
    for variable in scores.variables:
        kept = emitter.layout.storage[variable]
        code.scope[variable] = kept.empty(code) if kept.keys else zero(code, variable.type)
    emitter.layout.store(code, code.second)
    code.return_(points)


def _horizon(emitter: Emitter) -> None:
    measure = proofs.horizon(emitter.rules)
    if measure is None:
        emitter.code.fault_if(emitter.code.true)
    else:
        emitter.code.return_(emitter.value(measure))


_PLAIN: dict[str, Callable[[Emitter], None]] = {
    "turn": lambda emitter: emitter.return_for_each_mover(Emitter.turn),
    "count": lambda emitter: emitter.return_for_each_mover(moves.count),
    "expand": lambda emitter: Expand(emitter).write(),
    "survey": lambda emitter: Survey(emitter).write(),
    "audit": lambda emitter: Audit(emitter).write(),
    "bindings": lambda emitter: Bindings(emitter).write(),
    "playout": lambda emitter: Playout(emitter).write(),
    "estimate": _estimate,
    "features": _features,
    "invariants": _invariants,
    "canonical": _canonical,
    "scoreless": _scoreless,
    "horizon": _horizon,
}
_NUMBERED: dict[str, Callable[[Emitter, int], None]] = {
    "heuristic": _heuristic,
    "symmetry": _symmetry,
}
