"""95% confidence intervals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import NormalDist, fmean, stdev

_Z = NormalDist().inv_cdf(0.975)
_FEW = {1: 12.7062, 2: 4.3027, 3: 3.1824, 4: 2.7764}  # Student's t, where the series is poor


def wilson(shares: Sequence[float]) -> tuple[float, float]:
    """For the mean of numbers from 0 to 1. Draws make it wider than it need be, never narrower."""
    p, pull = fmean(shares), _Z**2 / len(shares)
    half = math.sqrt(pull * p * (1 - p) + pull**2 / 4)
    low, high = ((p + pull / 2 + side * half) / (1 + pull) for side in (-1, 1))
    return low if p else 0.0, high if p < 1 else 1.0


def student(samples: Sequence[float], least: float, most: float) -> tuple[float, float]:
    """For the mean of numbers that are known to lie from `least` to `most`."""
    freedom, mean = len(samples) - 1, fmean(samples)
    if not freedom or not (spread := stdev(samples)):
        unseen = 1 - 0.025 ** (1 / len(samples))  # the share of other results that may be missed
        return mean - unseen * (mean - least), mean + unseen * (most - mean)
    half = (_FEW.get(freedom) or _t_quantile(freedom)) * spread / math.sqrt(len(samples))
    return max(least, mean - half), min(most, mean + half)


def _t_quantile(freedom: int) -> float:
    """By the Cornish-Fisher series, to spare the import of SciPy."""
    terms = (
        (_Z**3 + _Z) / 4,
        (5 * _Z**5 + 16 * _Z**3 + 3 * _Z) / 96,
        (3 * _Z**7 + 19 * _Z**5 + 17 * _Z**3 - 15 * _Z) / 384,
    )
    return _Z + sum(term / freedom**power for power, term in enumerate(terms, 1))
