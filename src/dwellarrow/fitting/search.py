"""The searches for the best network, for its size, and for one at equilibrium.

Each climbs from several first guesses, which the second half of this file makes.
"""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, get_args

import numpy as np
from scipy.special import chdtri

from dwellarrow.common.arrays import Floats, sum_by
from dwellarrow.common.threads import Workers, side_by_side
from dwellarrow.fitting.climbing import Candidate, climb
from dwellarrow.fitting.goodness import REJECTED, forecast
from dwellarrow.fitting.likelihood import likelihood, seen_chain
from dwellarrow.fitting.scheme import MOST_STATES, Scheme
from dwellarrow.fitting.sequence import Sequence

_MOST_CHOSEN, _MOST_CHOSEN_OF_TWO = 4, 6  # states behind a level, unless more are asked for
_SAMPLE = 12_000  # dwells of a long record on which rough guesses are tried out
_NEEDED = 0.005  # the p-value at which the data call for a further state or step
_NEW_LINK = 0.01  # its share of a state's rate of leaving, as a first guess
Split = Literal["twin", "series", "parallel", "side"]


@dataclass(frozen=True)
class Goal:
    """How near a search must come to the best network, in log-likelihood."""

    best: Candidate
    far: float
    """A climb that will end further below is given up."""
    near: float
    """Once a climb is within this, no further guess is tried."""

    @property
    def least(self) -> float:
        return self.best.log_likelihood - self.far

    def is_met_by(self, network: Candidate) -> bool:
        return network.log_likelihood >= self.best.log_likelihood - self.near


def best_of(*candidates: Candidate) -> Candidate:
    return max(candidates, key=lambda each: each.log_likelihood)


@dataclass(frozen=True)
class Search:
    sequence: Sequence
    rng: np.random.Generator
    progress: Callable[[int], None]
    """Told of each network that has been fitted."""

    def best_network(
        self, smallest: Scheme, sizes: Mapping[int, int], steps: Collection[int]
    ) -> tuple[Candidate, dict[int, Candidate]]:
        """With these `sizes` for some levels; the others, and these `steps`, as the data call for.

        Also gives the best fit with one more state, for each level that was tried.
        """
        guesses: dict[int, Candidate] = {}
        if self._sample:  # what a part of the record calls for, the whole does too
            rough, guesses = self._sample.best_network(smallest, sizes, steps)
            best = self.near(rough.scheme, rough.log_rates)
        else:
            best = self._grown(smallest, sizes)
        free = [level for level in range(len(smallest.sizes)) if level not in sizes]
        most = _MOST_CHOSEN_OF_TWO if len(smallest.sizes) == 2 else _MOST_CHOSEN
        while True:
            scheme = best.scheme
            room = [n for n in free if scheme.sizes[n] < most and scheme.states < MOST_STATES]
            larger = self._each_with_state(best, room, guesses)
            guesses = {}  # the sample's last round serves once
            options = list(larger.values()) + [
                self.with_links(best, replace(scheme, steps=(*scheme.steps, step)))
                for step in steps
                if step not in scheme.steps
            ]
            ratios = [_over_critical_value(best, option) for option in options]
            ratio = max(ratios, default=0)
            # Half the evidence will do while the network does not fit.
            if ratio < 0.5 or (ratio < 1 and forecast(best, self.sequence).p_value >= REJECTED):
                return best, larger
            best = self._refined(options[ratios.index(ratio)], 2)

    def equilibrium(self, best: Candidate, goal: Goal) -> Candidate:
        """The best network in detailed balance, or the first that is good enough."""
        scheme = best.scheme
        found = self.among(scheme, [best.log_rates], balanced=True)
        for _ in range(2 if scheme.states > len(scheme.sizes) else 0):
            if not goal.is_met_by(found):
                starts = self.perturbed(best, 2) + self.perturbed(found, 1)
                found = best_of(found, self.among(scheme, starts, balanced=True, goal=goal))
        return found

    def larger_equilibrium(self, balanced: Candidate, level: int, goal: Goal) -> Candidate:
        scheme = balanced.scheme.with_state(level)
        return self.among(scheme, self.splits(balanced, level), balanced=True, goal=goal)

    def with_state(self, known: Candidate, level: int) -> Candidate:
        return self.among(known.scheme.with_state(level), self.splits(known, level))

    def with_links(self, known: Candidate, scheme: Scheme) -> Candidate:
        return self.near(scheme, _with_more_links(known, scheme))

    def near(
        self,
        scheme: Scheme,
        start: Floats,
        *,
        balanced: bool = False,
        multiplier: float = 0.0,
        to_beat: float = -math.inf,
    ) -> Candidate:
        """One climb."""
        found = climb(
            scheme, start, self.sequence, balanced=balanced, multiplier=multiplier, to_beat=to_beat
        )
        self.progress(1)
        return found

    def among(
        self,
        scheme: Scheme,
        starts: Iterable[Floats],
        *,
        balanced: bool = False,
        multiplier: float = 0.0,
        goal: Goal | None = None,
    ) -> Candidate:
        """The best of the climbs from these guesses."""
        if self._sample:
            # The multiplier grows as the root of the length, for the likelihood to fall as far.
            lower = multiplier * math.sqrt(_SAMPLE / len(self.sequence))
            # Only the whole record can meet a goal, but a sample shows which climbs are in vain.
            rough_goal = goal and Goal(self._sample.scored(goal.best), goal.far, -math.inf)
            rough = self._sample.among(
                scheme, starts, balanced=balanced, multiplier=lower, goal=rough_goal
            )
            starts = [rough.log_rates]
        found, to_beat = [], goal.least if goal else -math.inf
        for start in starts:
            found.append(
                self.near(scheme, start, balanced=balanced, multiplier=multiplier, to_beat=to_beat)
            )
            to_beat = max(to_beat, found[-1].lagrangian(multiplier))
            if goal and goal.is_met_by(found[-1]):
                break
        return max(found, key=lambda each: each.lagrangian(multiplier))

    def scored(self, network: Candidate) -> Candidate:
        """The same network, with its likelihood for this sequence."""
        rates = np.exp(network.log_rates)[:, None]
        chain = seen_chain(network.scheme, network.scheme.generator(rates), self.sequence)
        return replace(network, log_likelihood=likelihood(network.scheme, chain, self.sequence).log)

    def splits(self, known: Candidate, level: int) -> Iterator[Floats]:
        for how in get_args(Split):
            yield _with_state_split(known, level, how, self.sequence, self.rng)

    def perturbed(self, known: Candidate, count: int) -> list[Floats]:
        return [_perturbed(known, self.rng) for _ in range(count)]

    def workers(self) -> AbstractContextManager[Workers]:
        """For climbs side by side. Draw their guesses first, or the seed would not fix them."""
        return side_by_side(len(self.sequence) >= _SAMPLE)

    def _each_with_state(
        self, known: Candidate, levels: list[int], guesses: Mapping[int, Candidate]
    ) -> dict[int, Candidate]:
        with self.workers() as workers:
            started = {
                level: workers.start(self.near, guess.scheme, guess.log_rates)
                if (guess := guesses.get(level))
                else workers.start(
                    self.among, known.scheme.with_state(level), [*self.splits(known, level)]
                )
                for level in levels
            }
        return {level: found() for level, found in started.items()}

    @cached_property
    def _sample(self) -> "Search | None":
        if len(self.sequence) <= 2 * _SAMPLE:
            return None
        return replace(self, sequence=self.sequence.sample(_SAMPLE))

    def _grown(self, scheme: Scheme, sizes: Mapping[int, int]) -> Candidate:
        """From one state to a level, up to the sizes that are given for some levels."""
        best = self.near(scheme, _from_record(scheme, self.sequence))
        for size in range(2, max(sizes.values(), default=1) + 1):
            for level in sizes:
                if sizes[level] >= size:
                    best = self.with_state(best, level)
        return best if best.scheme == scheme else self._refined(best, 3)

    def _refined(self, known: Candidate, tries: int) -> Candidate:
        return best_of(known, self.among(known.scheme, self.perturbed(known, tries)))


def _over_critical_value(smaller: Candidate, larger: Candidate) -> float:
    """The likelihood-ratio statistic, over the value at which it is significant."""
    freedom = larger.scheme.rates - smaller.scheme.rates
    return 2 * (larger.log_likelihood - smaller.log_likelihood) / chdtri(freedom, _NEEDED)


def _from_record(scheme: Scheme, sequence: Sequence) -> Floats:
    """Every state is left at its level's mean rate, and by each link alike."""
    level = sequence.level % len(scheme.sizes)
    levels, source = len(scheme.sizes), scheme.transitions[0]
    time = sum_by(level, sequence.frames, levels) + sequence.frames.mean()
    leaving = (np.bincount(level, minlength=levels) + 1) / time
    return np.log(leaving[scheme.level] / np.bincount(source))[source]


def _perturbed(known: Candidate, rng: np.random.Generator) -> Floats:
    """Near a known network, whose barely used links get another chance."""
    source, rates = known.scheme.transitions[0], np.exp(known.log_rates)
    revived = rates + 3 * _NEW_LINK * sum_by(source, rates)[source]
    return np.log(revived) + rng.normal(0, 1, len(rates))


def _with_more_links(known: Candidate, scheme: Scheme) -> Floats:
    """For a scheme with the same states."""
    rates = _table(known)
    return _listed(np.where(rates > 0, rates, _NEW_LINK * rates.sum(axis=(0, 2))[:, None]), scheme)


def _with_state_split(
    known: Candidate, level: int, how: Split, sequence: Sequence, rng: np.random.Generator
) -> Floats:
    """For `known.scheme.with_state(level)`: one of the level's states becomes two.

    They are near twins; or passed in series; or the new one has a lifetime of its own, and is
    either a parallel way through the level or a side branch of the old one.
    """
    scheme = known.scheme
    members = np.flatnonzero(scheme.level == level)
    traffic = np.sqrt(sum_by(scheme.transitions[0], scheme.fluxes(known.log_rates))[members])
    old, new = rng.choice(members, p=traffic / traffic.sum()), members[-1] + 1
    order = np.insert(np.arange(scheme.states), new, old)
    rates = _table(known)[:, order][:, :, order]
    leaving = np.exp(known.log_rates[scheme.transitions[0] == old]).sum()
    own = _lifetime_rate(sequence, level if scheme.places == 1 else None, rng)
    # The new state's share of the entries, both states' rates of leaving, and the two inner rates.
    share, old_pace, new_pace, there, back = {
        "twin": (0.5, 1, 1, 0.1 * leaving, 0.1 * leaving),
        "series": (0.1, 0.2, 2, 2 * leaving, 0.2 * leaving),
        "parallel": (0.1, 1, own / leaving, 0.01 * min(own, leaving), 0.1 * own),
        "side": (0.005, 1, 0.05 * own / leaving, 0.1 * min(own, leaving), own),
    }[how]
    rates[:, :, [old, new]] *= 1 - share, share
    rates[:, [old, new]] *= [[old_pace], [new_pace]]
    rates[:, [old, new]] *= rng.lognormal(0, 0.5, rates[:, :2].shape)
    rates[:, :, [old, new]] *= rng.lognormal(0, 0.5, rates[:, :, :2].shape)
    rates[0, old, new], rates[0, new, old] = there, back
    return _listed(rates, scheme.with_state(level))


def _lifetime_rate(sequence: Sequence, level: int | None, rng: np.random.Generator) -> float:
    """As short as the level's shortest dwells, or as long as its longest."""
    lengths = sequence.frames if level is None else sequence.frames[sequence.level == level]
    if not len(lengths):
        lengths = sequence.frames
    ends = np.quantile(lengths, [[0.02, 0.2], [0.9, 1]][rng.integers(2)])
    return float(np.exp(-rng.uniform(*np.log(ends))))


def _table(known: Candidate) -> Floats:
    """Rates by step, source and target. Steps down count from the end."""
    scheme = known.scheme
    source, target, step = scheme.transitions
    rates = np.zeros((scheme.places, scheme.states, scheme.states))
    rates[step, source, target] = np.exp(known.log_rates)
    return rates


def _listed(rates: Floats, scheme: Scheme) -> Floats:
    source, target, step = scheme.transitions
    return np.log(rates[step, source, target])
