"""Testing that sums over blocks are as likely to have one sign as the other."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpstrf

from dwellarrow.common.arrays import Floats

# With the record itself these make round numbers. The first give p to about 0.01 near 0.15, so
# above that no more flips could bring it down to 0.05.
_FIRST_FLIPS, FLIPS = 999, 9_999
_WORTH_REFINING = 0.15
_AT_A_TIME = 250  # flips, whose sums then stay in the processor's cache


class FlipTest(NamedTuple):
    p_value: float
    flips: int
    """The number of random sign flips behind the p-value."""


def sign_flip_test(
    grams: Sequence[Floats], singles: Floats, rng: np.random.Generator, flips: int = FLIPS
) -> FlipTest:
    """One p-value for several statistics, all compared with the same random flips of the blocks.

    Each Gram matrix (blocks by blocks) gives the squared length of one family's summed features,
    which finds a signal spread thinly. The largest sum among `singles` (blocks by features) finds
    one that is concentrated. The test statistic is the best rank that any of these reaches.
    """
    roots = [_root(gram) for gram in grams if gram.any()]
    first = min(flips, _FIRST_FLIPS)
    p_value = _p_value(_statistics(roots, singles, rng, first))
    if flips > first and p_value < _WORTH_REFINING:
        return FlipTest(_p_value(_statistics(roots, singles, rng, flips)), flips)
    return FlipTest(p_value, first)


def _root(gram: Floats) -> Floats:
    """R with RᵀR = `gram`, by Cholesky's method. It has no more rows than there were features."""
    upper, order, rank, _ = dpstrf(gram)
    return np.triu(upper[:rank])[:, np.argsort(order)]


def _statistics(
    roots: Sequence[Floats], singles: Floats, rng: np.random.Generator, flips: int
) -> Floats:
    """Statistics by flips: Eq. (M11) of docs/method.md."""
    is_kept = rng.integers(0, 2, (flips + 1, len(singles)), dtype=np.int8)
    is_kept[0] = 1  # the record as it is

    def of(signs: Floats) -> list[Floats]:
        lengths = [np.square(root @ signs).sum(axis=0) for root in roots]
        return [*lengths, np.abs(singles.T @ signs).max(axis=0, initial=0)]

    parts = np.split(2 * is_kept - 1, range(_AT_A_TIME, flips, _AT_A_TIME))
    return np.hstack([of(part.T.astype(float)) for part in parts])


def _p_value(statistics: Floats) -> float:
    """The share of flips whose best rank is as good as that of the first, the record itself."""
    ordered, flips = np.sort(statistics), statistics.shape[1]

    def ranks(chosen: Floats) -> Floats:
        """How many flips are at least as large, counting differences by rounding as ties."""
        least = chosen - 1e-9 * ordered[:, -1:]
        return flips - np.array([*map(np.searchsorted, ordered, least)])

    best = ranks(statistics[:, :1]).min()
    rivals = ranks(statistics[:, (statistics >= ordered[:, [-best]]).any(axis=0)])
    # The other ranks break ties, so the p-value can get as small as the flips allow.
    combined = rivals.min(axis=0) + np.log(rivals).mean(axis=0) / np.log(flips + 1)
    return float(np.count_nonzero(combined <= combined[0]) / flips)
