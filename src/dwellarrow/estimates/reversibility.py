"""A test of reversibility that assumes nothing about what is hidden.

At equilibrium a stretch of record is as likely as its mirror image, so any feature that changes
sign under mirroring is as likely to be positive as negative. Slow hidden modes do no harm: in a
reversible process they can only anticorrelate such features in different blocks, which makes
flipping the blocks independently err on the safe side. See docs/method.md, "Tests".
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.polynomial.legendre import legvander

from dwellarrow.common.arrays import Bools, Floats, Ints, run_bounds
from dwellarrow.estimates.mirrors import Batch, Mirrored, mid_ranks, mirrored
from dwellarrow.estimates.sign_flips import FLIPS, FlipTest, sign_flip_test
from dwellarrow.summary.summary import Summary

# A feature is a pattern's direction times Legendre polynomials of these degrees in its waits'
# ranks. Each family is one statistic: a signal mostly lies in few of them, and so stands out.
_FAMILIES: tuple[tuple[tuple[int, ...], ...], ...] = (
    ((),),
    ((0,),),
    ((1,),),
    ((1,), (2,), (3,)),
    ((0, 0), (1, 0), (0, 1)),
    ((1, 1),),
    ((1, 1), (1, 2), (2, 1), (2, 2)),
)
_MOST_SINGLES = 32  # of each kind of feature, the commonest patterns also stand alone
_MOST_PAIRS = 20_000  # patterns of order 2; rarer ones than these add more noise than signal
# Windows overlap at a block's ends. Blocks of so many dwells make that negligible, so shorter ones
# are joined, as long as enough are left for small p-values. Both were set on `validation/cases.py`.
_LONG_BLOCK, _ENOUGH_BLOCKS = 32, 16
_LEAST_VARIANCE = 1e-6  # below this a feature is rounding error

Degrees = tuple[int, ...]


def reversibility_test(
    orders: Sequence[Mirrored], rng: np.random.Generator, flips: int = FLIPS
) -> FlipTest:
    """For the hypothesis that the record is reversible, from windows of order 0, 1 and 2."""
    starts = _joined_blocks(orders[1].block_windows)
    grams = {degrees: np.zeros((len(starts),) * 2) for family in _FAMILIES for degrees in family}
    singles = [np.empty((0, len(starts)))]
    for windows in orders:
        wanted, sizes = [it for it in grams if len(it) == windows.order], windows.totals.sum(axis=0)
        is_single = _commonest(sizes, _MOST_SINGLES)
        # A pattern that is seen once adds the same to every flip's statistic.
        tested = (sizes > 1) & _commonest(sizes, _MOST_PAIRS if windows.order == 2 else len(sizes))
        for patterns, batch in windows.batches(tested | is_single):
            for degrees, sums in _features(batch, wanted, starts):
                grams[degrees] += sums.T @ sums
                singles.append(sums[is_single[patterns]])
    families = [np.sum([grams[degrees] for degrees in family], axis=0) for family in _FAMILIES]
    alone = np.vstack(singles)
    return sign_flip_test(families, alone[alone.any(axis=1)].T, rng, flips)


def direction_test(summary: Summary, rng: np.random.Generator, flips: int = FLIPS) -> FlipTest:
    """That test, for a caller who needs the windows for nothing else."""
    return reversibility_test([mirrored(summary, order) for order in range(3)], rng, flips)


def _commonest(sizes: Floats, most: int) -> Bools:
    """Among equals, the first are taken."""
    if most >= len(sizes):
        return np.ones(len(sizes), bool)
    least = np.partition(sizes, -most)[-most]
    chosen = sizes > least
    chosen[np.flatnonzero(sizes == least)[: most - np.count_nonzero(chosen)]] = True
    return chosen


def _features(
    windows: Batch, wanted: list[Degrees], starts: Ints
) -> Iterator[tuple[Degrees, Floats]]:
    """Each kind of feature's sums, patterns by blocks, scaled by a spread that flips do not change.

    A feature that varies less than independent windows would is one that telescopes, such as the
    net flow into a dead end. It stays small, so that it cannot drown the others.
    """
    polynomials = [
        legvander(2 * mid_ranks(windows.pattern, bins, windows.cell_counts) - 1, 3).T
        for bins in windows.bins
    ]
    firsts = run_bounds(windows.pattern)[:-1]
    for degrees in wanted:
        values = np.ones(len(windows.pattern))
        for polynomial, degree in zip(polynomials, degrees, strict=True):
            values *= polynomial[degree]
        if not values.any():
            continue
        sums = windows.by_block(windows.signed_counts * values.take(windows.cell))
        if len(starts) < windows.blocks:
            sums = np.add.reduceat(sums, starts, axis=1)
        independent = np.add.reduceat(windows.cell_counts * values**2, firsts)
        variance = np.maximum(np.einsum("pb,pb->p", sums, sums), independent)
        sums *= (1 / np.sqrt(np.maximum(variance, _LEAST_VARIANCE)))[:, None]
        yield degrees, sums


def _joined_blocks(block_dwells: Floats) -> Ints:
    """The first of each set of neighbouring blocks that are flipped together."""
    blocks, joined = len(block_dwells), 1
    while block_dwells.max() * joined < _LONG_BLOCK and blocks >= 2 * joined * _ENOUGH_BLOCKS:
        joined *= 2
    return np.arange(0, blocks, joined)
