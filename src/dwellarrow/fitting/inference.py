"""Fitting a record: the order of the searches, and what may be claimed. See docs/fitting.md."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, Literal

import numpy as np

from dwellarrow.common.threads import Workers, single_threaded
from dwellarrow.errors import InputError, suggest
from dwellarrow.fitting.climbing import Candidate
from dwellarrow.fitting.goodness import REJECTED, forecast
from dwellarrow.fitting.least import Least, find_larger_least, find_least
from dwellarrow.fitting.observing import MOTOR, Observation, observe
from dwellarrow.fitting.scheme import MOST_MOTOR_STATES, MOST_STATES, Scheme
from dwellarrow.fitting.search import Goal, Search, best_of
from dwellarrow.instrument.resolution import Resolution
from dwellarrow.records.dwells import Dwells, join
from dwellarrow.records.labels import canonical_label

MOST_DWELLS = 1_000_000
_LEAST_P_VALUE = 0.001  # below this, a better equilibrium would change no verdict
_MUCH_LOWER = 0.7  # with one more state, a limit under this share of the first is another answer
# Of the transitions. In simulated rings, limits came near the total only beyond this.
_MUCH_TRIMMED = 0.3

Sizes = Mapping[Any, int] | int | None
Outcome = Literal["driven", "equilibrium", "larger_equilibrium", "short_dwells", "no_fit"]


@dataclass(frozen=True)
class NetworkFit:
    """What hidden networks say of a record at one resolution."""

    seen: Observation
    given: Mapping[int, int]
    """The sizes that were not chosen from the data, by the levels' numbers."""
    outcome: Outcome
    best: Candidate
    fit_p_value: float
    """Of the test that the best network explains the dwells."""
    network: Candidate
    """The least driven one that fits; or if none does, the closest."""
    balanced: Candidate | None = None
    """The best network in detailed balance that was found."""
    equilibrium_p_value: float = 1.0
    """Of the best of those, of this size or with one more state. It is 1 unless under 0.05."""
    least: Least | None = None
    """If equilibrium was rejected at this size."""
    larger: Mapping[int, float] = field(default_factory=dict)
    """The least entropy per seen event with one more state, for each level that was tried."""

    @property
    def states(self) -> int:
        return self.network.scheme.states

    @property
    def size_matters(self) -> bool:
        """Whether one more state lowers the limit by much."""
        if self.outcome != "driven" or not self.least:
            return False
        return any(it < _MUCH_LOWER * self.least.entropy for it in self.larger.values())

    @property
    def is_much_trimmed(self) -> bool:
        return self.seen.trimmed_share > _MUCH_TRIMMED

    @property
    def least_dissipation(self) -> float | None:
        """The lower limit, in k_B per unit of time."""
        if self.outcome != "driven" or not self.least:
            return None if self.outcome == "no_fit" else 0.0
        entropy = self.least.entropy
        # A brief state may have gone with the short dwells. A network that lacks it must guess
        # what happened in them, and can claim more than the system's total.
        if self.size_matters and self.is_much_trimmed:
            entropy = min(self.larger.values())
        return float(entropy * self.seen.event_rate)


def fit_networks(
    dwells: Dwells,
    resolution: Resolution,
    hidden: Sizes,
    dead_time: float,
    rng: np.random.Generator,
    progress: Callable[[int], None] = lambda networks: None,
    *,
    try_larger: bool = True,
) -> NetworkFit:
    """Test equilibrium, and find the least dissipation. `dead_time` is one already applied.

    The resolution counts only through its reach and its frame, and not through its source.
    """
    seen = observe(dwells, resolution, dead_time, rng)
    given, search = _sizes(hidden, seen), Search(seen.sequence, rng, progress)
    with single_threaded():
        best, larger = search.best_network(seen.scheme, given, seen.other_steps)
        found = _at_this_size(search, seen, given, best)
        if found.outcome == "driven" and try_larger:
            with search.workers() as workers:
                return _with_one_more_state(search, found, larger, workers)
    return found


def _at_this_size(
    search: Search, seen: Observation, given: Mapping[int, int], best: Candidate
) -> NetworkFit:
    """Does the best network fit? Does one at equilibrium? If not, which is the least driven?"""
    scheme = best.scheme
    balanced = search.equilibrium(best, _goal(scheme, best, seen.margin))
    if balanced.log_likelihood > best.log_likelihood:
        best = best_of(balanced, search.near(scheme, balanced.log_rates))
    fit_p_value = forecast(best, seen.sequence).p_value
    if fit_p_value < REJECTED:
        return NetworkFit(seen, given, "no_fit", best, fit_p_value, best)

    if not _fits(balanced, best):
        least = find_least(search, best, balanced)
        # The least driven network is the best guess at an equilibrium that was missed so far.
        start, to_beat = least.network.log_rates, _goal(scheme, best, seen.margin).least
        balanced = best_of(balanced, search.near(scheme, start, balanced=True, to_beat=to_beat))
    if _fits(balanced, best):
        return NetworkFit(seen, given, "equilibrium", best, fit_p_value, balanced, balanced)
    found = NetworkFit(seen, given, "short_dwells", best, fit_p_value, least.network, balanced)
    if _fits(balanced, best, seen.margin):
        return found
    p_value = _p_value(balanced, best, seen.margin)
    return replace(found, outcome="driven", equilibrium_p_value=p_value, least=least)


def _with_one_more_state(
    search: Search, found: NetworkFit, known: Mapping[int, Candidate], workers: Workers
) -> NetworkFit:
    """Equilibrium must be rejected then too. `known` has the best such fits, for some levels."""
    seen, margin, p_value = found.seen, found.seen.margin, found.equilibrium_p_value
    assert found.balanced is not None
    assert found.least is not None
    started = {}
    for level in range(len(seen.labels)):
        larger = known.get(level) or search.with_state(found.best, level)
        best = best_of(found.best, larger)
        goal = _goal(larger.scheme, best, margin)
        balanced = best_of(
            search.near(larger.scheme, larger.log_rates, balanced=True, to_beat=goal.least),
            search.larger_equilibrium(found.balanced, level, goal),
        )
        if _fits(balanced, best) and level not in found.given:
            best = best_of(larger, balanced)
            fit_p_value = forecast(best, seen.sequence).p_value
            return NetworkFit(
                seen, found.given, "equilibrium", best, fit_p_value, balanced, balanced
            )
        if _fits(balanced, best):
            return replace(
                found, outcome="larger_equilibrium", equilibrium_p_value=1.0, larger={level: 0.0}
            )
        if _fits(balanced, best, margin):
            return replace(found, outcome="short_dwells", equilibrium_p_value=1.0)
        p_value = max(p_value, _p_value(balanced, best, margin))
        splits = [*islice(search.splits(found.least.network, level), 2)]
        started[level] = workers.start(
            find_larger_least, search, found.least, splits, [found.best, balanced, larger]
        )
    limits = {level: limit() for level, limit in started.items()}
    return replace(found, equilibrium_p_value=p_value, larger=limits)


def _fits(candidate: Candidate, best: Candidate, margin: float = 0.0) -> bool:
    return candidate.log_likelihood >= best.log_likelihood - candidate.scheme.allowance - margin


def _p_value(balanced: Candidate, best: Candidate, margin: float) -> float:
    return balanced.scheme.p_value_of(best.log_likelihood - balanced.log_likelihood - margin)


def _goal(scheme: Scheme, best: Candidate, margin: float) -> Goal:
    """For a search among this scheme's networks in detailed balance."""
    return Goal(best, far=scheme.shortfall_at(_LEAST_P_VALUE) + margin, near=scheme.allowance)


def gather(stream: Iterable[Dwells]) -> Dwells:
    """The whole record, which a fit must hold in memory."""
    chunks, count = [], 0
    for chunk in stream:
        if (count := count + len(chunk)) > MOST_DWELLS:
            raise InputError(
                f"a fit takes at most {MOST_DWELLS:,} dwells, and the recording has more; "
                "fit a part of it, or use analyze without --fit, which has no limit"
            )
        chunks.append(chunk)
    return join(chunks)


def check_hidden(hidden: Sizes) -> None:
    """As far as can be done before the record is read."""
    if hidden is None:
        return
    for size in hidden.values() if isinstance(hidden, Mapping) else [hidden]:
        if isinstance(size, bool) or not isinstance(size, int | np.integer) or size < 1:
            raise InputError(
                f"--hidden: a number of states must be a whole number, 1 or more, not {size!r}"
            )


def _sizes(hidden: Sizes, seen: Observation) -> dict[int, int]:
    """By the levels' numbers."""
    is_motor, sizes = bool(seen.scheme.steps), {}
    if hidden is not None and not isinstance(hidden, Mapping):
        hidden = dict.fromkeys(seen.labels, hidden)
    for name, size in (hidden or {}).items():
        label = canonical_label(name)
        if label not in seen.labels:
            cause = f"a motor's steps have the one level {MOTOR!r}, as in --hidden {MOTOR}={size}"
            raise InputError(
                f"--hidden: the record has no level {label!r}; "
                f"{cause if is_motor else suggest(label, seen.labels)}"
            )
        sizes[seen.labels.index(label)] = int(size)
    states = sum(sizes.values()) + len(seen.labels) - len(sizes)
    if states > (most := MOST_MOTOR_STATES if is_motor else MOST_STATES):
        raise InputError(
            f"--hidden: that makes {states:,} states, and a fit can have at most {most}"
            + " for a motor" * is_motor
        )
    return dict(sorted(sizes.items()))
