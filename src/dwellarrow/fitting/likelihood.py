"""The likelihood of a record under a hidden Markov network, with its exact gradient.

Numbers in brackets are those of the formulas in docs/fitting.md. Time runs in frames, and
matrices are [from, to]. From the rates there are three steps:

1. `seen_chain` gives the chances from one frame to the next, as the record shows them.
2. `bin_factors` gives the matrix that a dwell of each length contributes.
3. `likelihood` multiplies these in the record's order, by the forward algorithm.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dwellarrow.common.arrays import Bools, Floats, Ints
from dwellarrow.common.compiling import compiled
from dwellarrow.fitting import duals
from dwellarrow.fitting.duals import add_product, power_and_sum, product
from dwellarrow.fitting.scheme import Scheme
from dwellarrow.fitting.sequence import Sequence

_BATCHES = 1500  # the dwells' scores are summed in about so many, to estimate the information
_UNLIKELIEST = 1e-200  # of one dwell, so that a poor network still has a likelihood
_UNDERFLOW = 1e-100  # a product this small is moved into the logarithm before the next dwell


@dataclass(frozen=True)
class Chain:
    """A network as it appears in a sequence, from one frame to the next. All are dual matrices."""

    stay: Floats
    """K in (1): the chances that keep the level."""
    leave: Floats
    """M in (1): those that change it."""
    start: Floats
    """A row: the chance, at any moment, of being in each state and in a frame that is kept."""

    @property
    def events(self) -> Floats:
        """Seen events per frame of real time."""
        return product(self.start, self.leave).sum(axis=(0, 1))


@dataclass(frozen=True)
class Likelihood:
    log: float
    gradient: Floats
    information: Floats
    """Fisher's, estimated from the scatter of the dwells' scores."""
    filtered: Floats
    """α in (3): for each dwell, the chance of each state of its level at its start."""


def seen_chain(scheme: Scheme, generator: Floats, sequence: Sequence) -> Chain:
    within = (scheme.level[:, None] == scheme.unrolled_level)[..., None]
    step = duals.exponential(generator)  # (1)
    chain = Chain(step * within, step * ~within, duals.steady_state(generator))
    if sequence.dead:
        chain = _after_dead_time(chain, scheme, within, sequence.dead)
    if sequence.trim:
        chain = _trimmed(chain, within, sequence.trim)
    return chain


def _trimmed(chain: Chain, within: Bools, frames: int) -> Chain:
    """The clock stops for the first so many frames of every dwell (5). This is exact."""
    survives, short = power_and_sum(chain.stay, frames)  # Kᵐ and W
    detours = duals.inverse(duals.identity(short) - product(short, chain.leave))
    lands = product(product(chain.leave, detours), survives)
    return Chain(chain.stay + lands * within, lands * ~within, product(chain.start, survives))


def _after_dead_time(chain: Chain, scheme: Scheme, within: Bools, frames: int) -> Chain:
    """Dwells of up to so many frames were missed, and the others are counted from there on (6).

    Where a run of missed dwells leads is exact, as in Qin, Auerbach and Sachs (1996). Its length
    is allowed for only on average, by slowing the state that it began in, so the first frames that
    are left must be trimmed too.
    """
    survives, short = power_and_sum(chain.stay, frames)
    passes = duals.square(product(short, chain.leave))
    survives, short = duals.square(survives), duals.square(short)
    missed = (short - frames * survives).sum(axis=1, keepdims=True)  # u: frames, on entering
    unit = duals.identity(passes)
    generator = chain.stay - unit[: scheme.states]
    for level in range(len(scheme.sizes)):
        own, away = scheme.level == level, (scheme.unrolled_level != level)[:, None, None]
        enters = product(chain.leave[own], duals.inverse(unit - passes * away))  # E
        slowing = unit[:1, :1] + product(enters, missed * away)
        lands = product(enters, np.where(away, survives, unit))
        generator[own] = duals.over(generator[own] + lands, slowing)
    step, start = unit[: scheme.states] + generator, duals.steady_state(generator)
    leave = step * ~within
    # Each seen dwell also took the dead time, for which the clock stood still.
    real_time = unit[0, 0] + frames * product(start, leave).sum(axis=(0, 1))
    return Chain(step * within, leave, duals.over(start, real_time))


def bin_factors(chain: Chain, sequence: Sequence) -> Floats:
    """F in (2), for each bin of dwells. A last column serves the dwells that are censored."""
    states = len(chain.stay)
    ends = np.concatenate([chain.leave, duals.constant(np.ones((states, 1)), chain.stay)], axis=1)
    return _bin_factors(chain.stay[:, :states].copy(), ends, sequence.widths)


@compiled(nogil=True)
def _bin_factors(stay: Floats, ends: Floats, widths: Ints) -> Floats:
    """Each factor follows from the one before, as a bin is as wide as that or twice as wide."""
    factors = np.zeros((len(widths), ends.shape[0], ends.shape[1], ends.shape[2]))
    across, total = power_and_sum(stay, widths[0])  # K to the power of the width
    add_product(factors[0], total, ends)
    for each in range(1, len(widths)):
        add_product(factors[each], across, factors[each - 1])
        if widths[each] > widths[each - 1]:
            across = product(across, across)
            add_product(factors[each], across, factors[each - 1])
    return factors


def likelihood(scheme: Scheme, chain: Chain, sequence: Sequence) -> Likelihood:
    """Given each segment's first dwell, which only tells where the network then was."""
    # Where each level's states begin. The censored dwells' column counts as one more level.
    firsts = np.cumsum([0, *scheme.sizes * scheme.places, 1], dtype=np.uint32)
    batch = max(len(sequence) // _BATCHES, 1)
    scores = np.zeros((len(sequence) // batch + 1, chain.start.shape[-1]))
    filtered = np.zeros((len(sequence), max(scheme.sizes)))
    log = _forward(
        bin_factors(chain, sequence),
        chain.start[0],
        firsts,
        sequence.symbols,
        sequence.opens,
        batch,
        scores,
        filtered,
    )
    gradient = np.ones(len(scores)) @ scores
    information = scores.T @ scores - np.outer(gradient, gradient) / len(scores)
    return Likelihood(log, gradient[1:], information[1:, 1:], filtered)


@compiled(nogil=True, fastmath={"contract", "reassoc", "arcp"}, error_model="numpy")
def _forward(
    factors: Floats,
    start: Floats,
    firsts: NDArray[np.uint32],
    symbols: NDArray[np.uint32],
    opens: Bools,
    batch: int,
    scores: Floats,
    filtered: Floats,
) -> float:
    """The recursions (3) and (4). It fills `scores`, a row for each batch, and `filtered`.

    Indices are unsigned, which spares the compiled code its checks for negative ones.
    """
    parts = start.shape[1]
    # α, now and next. Its values add up to 1, and its derivatives to the score not yet booked.
    now, then = np.zeros((filtered.shape[1], parts)), np.zeros((filtered.shape[1], parts))
    score = np.zeros(parts)
    log, chance, row, left = 0.0, 1.0, 0, batch
    for dwell in range(len(symbols)):
        now, then = then, now
        level, bin_, way = symbols[dwell, 0], symbols[dwell, 1], symbols[dwell, 2]
        source, target = firsts[level], firsts[way]
        sources, targets = np.int64(firsts[level + 1]) - source, np.int64(firsts[way + 1]) - target
        if opens[dwell]:
            for i in range(sources):
                for part in range(parts):
                    now[i, part] = start[source + i, part]

        total = 0.0  # c in (3)
        for i in range(sources):
            filtered[dwell, i] = now[i, 0]
            for j in range(targets):
                total += now[i, 0] * factors[bin_, source + i, target + j, 0]
        is_impossible = not total > _UNLIKELIEST
        total = _UNLIKELIEST if is_impossible else total
        for j in range(targets):
            for i in range(sources):
                weight = now[i, 0] / total
                factor = factors[bin_, source + i, target + j, 0] / total
                for part in range(parts):  # (4)
                    term = weight * factors[bin_, source + i, target + j, part]
                    term += factor * now[i, part]
                    then[j, part] = then[j, part] + term if i else term
            # In part 0, which is the value, the product rule has counted α F twice.
            then[j, 0] = 1 / targets if is_impossible else then[j, 0] / 2
        if not opens[dwell]:
            chance *= total

        left -= 1
        is_last = dwell + 1 == len(symbols) or opens[dwell + 1]
        if opens[dwell] or is_last or not left or chance < _UNDERFLOW:
            # Book what has built up, and take it out of α. A first dwell's share is dropped.
            log, chance = log + math.log(chance), 1.0
            for part in range(parts):
                score[part] = 0.0
            for j in range(targets):
                for part in range(parts):
                    score[part] += then[j, part]
            score[0] = 0.0
            for j in range(targets):
                weight = then[j, 0]
                for part in range(parts):
                    then[j, part] -= weight * score[part]
            if not opens[dwell]:
                for part in range(parts):
                    scores[row, part] += score[part]
            if not left:
                row, left = row + 1, batch
    return log
