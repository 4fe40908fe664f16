"""The least entropy production among the networks that the data do not reject: Ehrich (2021).

The constraint on the likelihood gets a Lagrange multiplier, which is adjusted until the optimum
lies at the edge of the allowance. By weak duality every multiplier gives a lower limit, formula
(8) of docs/fitting.md, so one that is slightly off errs on the safe side.
"""

import math
from dataclasses import dataclass

import numpy as np

from dwellarrow.common.arrays import Floats
from dwellarrow.fitting.climbing import Candidate
from dwellarrow.fitting.search import Search, best_of

_MOST_MULTIPLIERS = 8
_CLOSE, _ROUGH = (0.9, 1.0), (0.6, 1.4)  # shares of the allowance that are near enough to all


@dataclass(frozen=True)
class Least:
    entropy: float
    """The lower limit, per seen event."""
    network: Candidate
    """The least driven one that was found at the edge of the allowance or within it."""
    multiplier: float


def find_least(search: Search, best: Candidate, balanced: Candidate) -> Least:
    """Find the multiplier roughly, look for other optima at it, and then find it closely."""
    # For a parabola, this is the multiplier at which the entropy falls by half.
    multiplier = 4 * best.scheme.allowance / max(best.entropy, 1e-9)
    first = search.near(best.scheme, best.log_rates, multiplier=multiplier)
    rough = _dual_ascent(search, [best, balanced], first, multiplier, _ROUGH)
    multiplier, starts = rough.multiplier, [balanced.log_rates, *search.perturbed(rough.network, 3)]
    other = search.among(best.scheme, starts, multiplier=multiplier)
    known = [best, balanced, rough.network, other]
    start = max(known, key=lambda each: each.lagrangian(multiplier))
    first = search.near(best.scheme, start.log_rates, multiplier=multiplier)
    return _dual_ascent(search, known, first, multiplier, _CLOSE)


def find_larger_least(
    search: Search, least: Least, splits: list[Floats], known: list[Candidate]
) -> float:
    """With one more state, from `splits` of the least driven network.

    The last of `known` is the best fit of that size.
    """
    scheme = known[-1].scheme
    multiplier = least.multiplier * math.sqrt(scheme.allowance / least.network.scheme.allowance)
    first = search.among(scheme, [known[-1].log_rates, *splits], multiplier=multiplier)
    larger = _dual_ascent(search, [*known, least.network], first, multiplier, _ROUGH)
    return min(larger.entropy, least.entropy)


def _dual_ascent(
    search: Search,
    known: list[Candidate],
    first: Candidate,
    multiplier: float,
    aim: tuple[float, float],
) -> Least:
    """`first` is the optimum at this multiplier, and `aim` the share of the allowance to use."""
    scheme, known, tried = first.scheme, [*known, first], [multiplier]
    too_low, too_high = 0.0, math.inf

    def used(network: Candidate) -> float:
        return (best_of(*known).log_likelihood - network.log_likelihood) / scheme.allowance

    def limit(multiplier: float) -> float:
        """(8), with the networks found so far standing for all."""
        return min(it.entropy + (used(it) - 1) * scheme.allowance / multiplier for it in known)

    while not aim[0] <= (share := used(known[-1])) <= aim[1] and len(tried) < _MOST_MULTIPLIERS:
        too_low, too_high = (multiplier, too_high) if share < aim[0] else (too_low, multiplier)
        # The share goes as the multiplier's square, or as the multiplier itself if some step is
        # never seen undone. The exponent lies between the two, and bisection backs it up.
        multiplier *= float(np.clip((np.mean(aim) / max(share, 1e-9)) ** 0.6, 0.1, 8))
        if not too_low < multiplier < too_high:
            multiplier = math.sqrt(too_low * too_high)
        alike = (it for it in known if it.scheme == scheme)
        start = max(alike, key=lambda it: it.lagrangian(multiplier))
        known.append(search.near(scheme, start.log_rates, multiplier=multiplier))
        tried.append(multiplier)
    multiplier = max(tried, key=limit)
    network = min((it for it in known if used(it) <= aim[1]), key=lambda it: it.entropy)
    return Least(max(limit(multiplier), 0.0), network, multiplier)
