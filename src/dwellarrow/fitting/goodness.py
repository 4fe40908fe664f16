"""Does a network fit at all? Its forecasts of when and where each dwell ends, against the facts.

Each forecast uses only the record's past, so the misses are uncorrelated however slow the hidden
states are. Censored dwells count for as long as they lasted.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, xlogy

from dwellarrow.common.arrays import Floats, Ints, sum_by
from dwellarrow.fitting.climbing import Candidate
from dwellarrow.fitting.likelihood import bin_factors, likelihood, seen_chain
from dwellarrow.fitting.observing import Observation
from dwellarrow.fitting.sequence import Sequence

REJECTED = 0.001  # a fit whose p-value is lower gives no bound
_FEWEST_EXPECTED = 10  # in a cell of the test
_FINE, _COARSE = 16, 3  # the most cells along a wait: for all dwells, and given the one before


@dataclass(frozen=True)
class Forecast:
    """By level, bin and way out: the next level, or a motor's step round its ring."""

    measured: Floats
    """The share of the level's dwells that end there, by a life table."""
    fitted: Floats
    counts: Floats
    p_value: float


def forecast(candidate: Candidate, sequence: Sequence) -> Forecast:
    scheme = candidate.scheme
    chain = seen_chain(scheme, scheme.generator(np.exp(candidate.log_rates)[:, None]), sequence)
    filtered = likelihood(scheme, chain, sequence).filtered
    ways = scheme.unrolled_level[:, None] == np.arange(sequence.levels)
    factors = bin_factors(chain, sequence)[..., 0]
    ends, stays = factors[..., :-1] @ ways, factors[..., -1]

    level, _, way = sequence.symbols.T.astype(np.int64)
    context, contexts = _context(sequence, level, way), 3 * sequence.levels
    # Counts, their forecasts, and the variances of those.
    cells = np.zeros((3, len(scheme.sizes), contexts, len(ends), sequence.levels))
    np.add.at(
        cells[0], tuple(it[sequence.complete] for it in (level, context, sequence.bin, way)), 1
    )
    measured, fitted = np.zeros((2, len(scheme.sizes), len(ends), sequence.levels))
    for each, size in enumerate(scheme.sizes):
        states = np.flatnonzero(scheme.level == each)
        rows = np.flatnonzero((level == each) & ~sequence.opens)
        fitted[each] = filtered[rows, :size].sum(axis=0) @ ends[:, states] / max(len(rows), 1)
        rows = rows[np.argsort(sequence.bin[rows], kind="stable")]
        alpha, bins, frames = filtered[rows, :size], sequence.bin[rows], sequence.frames[rows]
        before, closes, surviving = context[rows], sequence.closes[rows], 1.0
        for bin_ in range(bins.max(initial=-1) + 1):
            first, last = bins.searchsorted([bin_, bin_ + 1])  # the dwells that end in this bin
            staying = np.maximum(alpha[first:] @ stays[bin_, states], np.finfo(float).tiny)
            spent = np.minimum(frames[first:] - sequence.edges[bin_], sequence.widths[bin_])
            for out in np.flatnonzero(ends[bin_, states].any(axis=0)):
                hazard = alpha[first:] @ ends[bin_, states, out] / staying
                for kind, terms in (1, spent * hazard), (2, spent * hazard * (1 - hazard)):
                    cells[kind, each, :, bin_, out] = sum_by(before[first:], terms, contexts)
            at_risk = len(rows) - first - closes[first:last].sum() / 2
            measured[each, bin_] = surviving * cells[0, each, :, bin_].sum(axis=0) / at_risk
            surviving -= measured[each, bin_].sum()
    p_values = _p_value(cells.sum(axis=2), _FINE), _p_value(cells, _COARSE)
    return Forecast(measured, fitted, cells[0].sum(axis=1), min(2 * min(p_values), 1.0))


def _context(sequence: Sequence, level: Ints, way: Ints) -> Ints:
    """What the dwell before was, and whether it was short, middling or long."""
    third = np.zeros(len(level), np.int64)
    for each in np.unique(level):
        lengths = sequence.frames[level == each]
        third[level == each] = np.quantile(lengths, [1 / 3, 2 / 3]).searchsorted(lengths)
    return np.roll(3 * (level if level.any() else way) + third, 1)


def _p_value(cells: Floats, most: int) -> float:
    """From the Poisson deviance. No freedom is taken off for the fit, which errs towards it."""
    rows = np.moveaxis(cells, (0, -2), (-1, -2)).reshape(-1, cells.shape[-2], 3)
    pooled = [cell for row in rows if row.any() for cell in _pooled(row, most)]
    counts, expected, variance = np.maximum(np.transpose(pooled), 1e-12)
    deviance = 2 * (xlogy(counts, counts / expected) - counts + expected)
    # Where a dwell is all but sure to end, the Poisson law would overstate the scatter.
    deviance /= np.clip(variance / expected, 0.5, 1)
    return float(chdtrc(np.minimum(expected, 1).sum() + 1, deviance.sum()))


def _pooled(row: Floats, most: int) -> Iterator[Floats]:
    """Neighbouring bins, joined until enough dwells are expected. The two ends stay fine."""
    total = row[:, 1].sum()
    cell, passed = np.zeros(3), 0.0
    for entry in row:
        cell, passed = cell + entry, passed + entry[1]
        enough = total / most if most == _COARSE else min(total / most, passed / 2, total - passed)
        if min(cell[1], total - passed) >= _FEWEST_EXPECTED and cell[1] >= enough:
            yield cell
            cell = np.zeros(3)
    yield cell


@dataclass(frozen=True)
class Density:
    times: Floats
    """The middle of each bin, past the fit's threshold."""
    values: Floats
    """Per unit of the logarithm of time."""


@dataclass(frozen=True)
class Waits:
    """The dwells of one level that end in one way."""

    level: str
    way: str
    """The next level, or the step."""
    count: int
    measured: Density
    fitted: Density


def waits_of(network: Candidate, seen: Observation) -> tuple[Waits, ...]:
    """The measured and the fitted densities, to draw."""
    sequence, places = seen.sequence, seen.scheme.places
    shares = forecast(network, sequence)
    # On a log axis the first bin has no start, unless it is one frame: that stands for 1 ± 1/2.
    first = 0 if sequence.finest == 1 else 1

    def density(share: Floats, joined: int) -> Density:
        starts = np.arange(first, len(share), joined)
        edges = (np.append(sequence.edges[starts], sequence.edges[-1]) + 0.5) * seen.frame
        values = np.add.reduceat(share, starts) / np.diff(np.log(edges))
        return Density(np.sqrt(edges[1:] * edges[:-1]), values)

    waits = []
    for level, way in np.argwhere(shares.counts.sum(axis=1)):
        step = ((way + places // 2) % places - places // 2) * seen.step_length
        count = int(shares.counts[level, :, way].sum())
        joined = 1 if count > 2000 else 2 if count > 300 else 4  # few dwells need wider bins
        name = f"{step:+.6g}" if seen.scheme.steps else seen.labels[way]
        measured = density(shares.measured[level, :, way], joined)
        fitted = density(shares.fitted[level, :, way], 1)
        waits.append(Waits(seen.labels[level], name, count, measured, fitted))
    return tuple(waits)
