"""What the typed rules say of a game without playing it."""

from __future__ import annotations

import math
from fractions import Fraction

from gdl.interpreter.machine import Exact, Traits
from gdl.lang.nodes import FALSE, Expr
from gdl.lang.rules import Rules
from gdl.lang.types import Number

Bounds = tuple[tuple[Exact, Exact], ...]


def traits_of(rules: Rules) -> Traits:
    kind = rules.utility.kind if rules.utility else None
    bounds, denominator = _utility_range(rules)
    costs = [_number(action.amount) for action in rules.actions]
    return Traits(
        players=rules.players,
        puzzle=kind is None,
        has_chance=any(event.when != FALSE for event in rules.events),  # a param may rule one out
        zero_sum=kind == "margin" or (kind == "winner" and len(rules.players) > 1),
        bounds=bounds,
        denominator=denominator,
        estimate_bounds=_estimate_bounds(rules),
        win_or_lose=kind == "winner",
        features=tuple(feature.name for feature in rules.features),
        heuristics=tuple(heuristic.name for heuristic in rules.heuristics),
        has_order=any(action.order is not None for action in rules.actions),
        has_noisy=any(action.noisy is not None for action in rules.actions),
        least_cost=max(0, min((cost.lo for cost in costs), default=0)),
        even_costs=len({end for cost in costs for end in (cost.lo, cost.hi)}) == 1,
        cost_denominator=math.lcm(*(cost.denominator or 0 for cost in costs)) or None,
    )


def simplest(number: Exact) -> Exact:
    """A whole fraction as an `int`, which is much quicker to compute with."""
    return number.numerator if number.denominator == 1 else number


def loss(players: int) -> Exact:
    """What a `winner` game is worth to each player who does not win it."""
    return simplest(Fraction(-1, players - 1)) if players > 1 else 0


def estimate_is_mirrored(rules: Rules) -> bool:
    """Whether the second player's estimate is the negative of the first's."""
    return len(rules.players) == 2 and rules.utility is not None and rules.utility.kind != "each"


def scaled_estimate(rules: Rules, total: Exact) -> Exact:
    """The estimate for a weighted sum of features: in a `winner` game, within (-1, 1)."""
    if rules.utility and rules.utility.kind == "winner":
        return simplest(total / (1 + abs(Fraction(total))))
    return simplest(total)


def _negated(bounds: tuple[Exact, Exact]) -> tuple[Exact, Exact]:
    return -bounds[1], -bounds[0]


def _number(node: Expr) -> Number:
    assert isinstance(node.type, Number)
    return node.type


def _utility_range(rules: Rules) -> tuple[Bounds, int | None]:
    count = len(rules.players)
    if rules.utility is None:
        return ((0, 0),) * count, 1
    if rules.utility.kind == "winner":
        return ((loss(count), 1),) * count, max(1, count - 1)
    numbers = [_number(value) for value in rules.utility.values]
    bounds = tuple((number.lo, number.hi) for number in numbers)
    if rules.utility.kind == "margin":
        bounds += (_negated(bounds[0]),)
    # An unknown denominator counts as 0, which makes the least common multiple 0 too.
    return bounds, math.lcm(*(number.denominator or 0 for number in numbers)) or None


def _estimate_bounds(rules: Rules) -> Bounds:
    bounds = []
    for me in range(len(rules.players)):
        lo: Exact = 0
        hi: Exact = 0
        for feature in rules.features:
            number = _number(feature.values[me])
            ends = feature.weight * number.lo, feature.weight * number.hi
            lo, hi = lo + min(ends), hi + max(ends)
        bounds.append((scaled_estimate(rules, lo), scaled_estimate(rules, hi)))
    if estimate_is_mirrored(rules):
        bounds[1] = _negated(bounds[0])
    return tuple(bounds)
