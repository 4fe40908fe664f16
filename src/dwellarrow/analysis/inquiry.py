"""Trying a record's tests at any resolution, to learn what its evidence needs of the instrument.

See docs/instrument.md. What a resolution gives depends on the record, the seed and its time alone.
So one that is suggested gives the same result when it is then stated.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dwellarrow.analysis.evidence import DISCOVERY, Evidence, Resolved
from dwellarrow.analysis.findings import SIGNIFICANCE, Findings, direction_signal
from dwellarrow.common.arrays import Floats
from dwellarrow.errors import InputError
from dwellarrow.estimates.level_dwells import Level
from dwellarrow.estimates.shape import dwell_shape, shape_levels
from dwellarrow.estimates.uncertainty import Interval
from dwellarrow.instrument.resolution import Resolution, bolder_assumption
from dwellarrow.records.dwells import Dwells, are_complete
from dwellarrow.summary.counting import summarise_dwells
from dwellarrow.summary.summary import Summary

HEAD_DWELLS = 1 << 18  # so many are held in memory; a longer record is read again if need be
# k_B a dwell, times the squared share of the dwells within reach. See docs/instrument.md.
_FAINT = 0.01
_MOST_SCANNED = 10
_RUNGS_PER_FIT = 3  # fits are slow, so they try resolutions a factor of two apart


@dataclass(frozen=True)
class Inquiry:
    findings: Findings
    summary: Summary
    head: Dwells
    """The record's first dwells."""
    seed: int
    read_again: Callable[[], Iterable[Dwells]] | None = None
    """The whole record, unless the head is all of it."""

    def evidence(self, instrument: Resolution) -> Evidence:
        """At the recording's resolution. Only a direction can earn it a bolder assumption.

        Any filter makes dwells regular, but only some give them a direction.
        """
        if self.findings.detected and (
            bolder := bolder_assumption(instrument, self._waits, self.head)
        ):
            evidence = self.at(bolder)
            if "direction" in evidence.significant:
                return evidence
        return self.at(instrument)

    def at(self, instrument: Resolution, whole: bool = True) -> Evidence:
        """Direction and shape. The `whole` record is read only if its head leaves a doubt."""
        evidence = self._shape_at(instrument)
        if not self.findings.detected or not self._is_blurred_by(instrument):
            return evidence
        evidence = replace(evidence, resolved=self.resolved(instrument, [self.head]))
        if whole and self.read_again and "direction" not in evidence.strong:
            return replace(evidence, resolved=self.resolved(instrument, self.read_again()))
        return evidence

    def resolution_needed(
        self, evidence: Evidence, fit_p_value: Callable[[Resolution], float] | None = None
    ) -> float | None:
        """The coarsest resolution of the ladder at which some test is enough for a claim.

        Each test need only try those above what the quicker tests have reached.
        """
        instrument, needed = evidence.instrument, None
        is_under_a_frame = instrument.time < 0.99 * instrument.frame_time
        if evidence.strong and not (is_under_a_frame and instrument.source == "assumed"):
            needed = instrument.time
            instrument = replace(instrument, finest=min(instrument.finest, needed or np.inf))
        stated, ladder = instrument.stated, self._ladder(instrument)

        def coarser() -> list[float]:
            return [time for time in ladder if needed is None or time > needed]

        def by_shape(time: float) -> bool:
            return "shape" in self._shape_at(stated(time)).strong

        needed = next(filter(by_shape, reversed(coarser())), needed)
        if self.findings.p_value <= DISCOVERY:
            needed = self._by_direction(stated, coarser(), whole=False) or needed
            if needed is None and self.read_again:
                needed = self._by_direction(stated, coarser(), whole=True)
        if fit_p_value:
            times = coarser()[::_RUNGS_PER_FIT]
            if "fit" not in evidence.significant:  # its evidence only fades as more is left out
                times = [time for time in times if time < evidence.instrument.time]
            for time in reversed(times):
                fitted = self._shape_at(stated(time)).with_fit(fit_p_value(stated(time)))
                if "fit" in fitted.strong:
                    return time
        return needed

    def scan(self, instrument: Resolution, needed: float | None) -> list[Evidence]:
        """The evidence of the head at these two resolutions and some of the ladder, to draw."""
        ladder = self._ladder(instrument)
        if len(ladder) > 1 and ladder[0] < ladder[1] / 10:  # it would only stretch the axis
            ladder = ladder[1:]
        scanned = []
        marked = {time for time in (instrument.time, needed) if time}
        spaced = ladder[:: -(-len(ladder) // _MOST_SCANNED)]
        apart = {time for time in spaced if all(abs(np.log(time / it)) > 0.3 for it in marked)}
        for time in sorted(marked | apart):
            stated = instrument.stated(time)
            evidence = self.at(stated, whole=False)
            if evidence.resolved is None:
                evidence = replace(evidence, resolved=self.resolved(stated, [self.head]))
            scanned.append(evidence)
        return scanned

    def _ladder(self, instrument: Resolution) -> list[float]:
        return [] if self.head.kind == "link" else instrument.ladder(self._waits)

    def _is_blurred_by(self, instrument: Resolution) -> bool:
        """Whether there are dwells to remove. A record of links has no levels to merge."""
        return self.head.kind != "link" and instrument.reach > 0

    def resolved(self, instrument: Resolution, dwells: Iterable[Dwells]) -> Resolved:
        return resolved_direction(dwells, instrument.reach, self._waits, self.seed)

    def _by_direction(
        self, stated: Callable[[float], Resolution], times: Sequence[float], whole: bool
    ) -> float | None:
        """By bisection, as a direction only fades when more dwells are removed."""

        def fails(time: float) -> bool:
            return "direction" not in self.at(stated(time), whole).strong

        if not times or fails(times[0]):
            return None
        return times[bisect_left(times, True, lo=1, key=fails) - 1]

    def _shape_at(self, instrument: Resolution) -> Evidence:
        shape = dwell_shape(self.summary, instrument, self._levels)
        return Evidence(self.findings, instrument, shape)

    @cached_property
    def _levels(self) -> list[Level]:
        return shape_levels(self.summary, self.head)

    @cached_property
    def _waits(self) -> Floats:
        return head_waits(self.head, self.summary)


def resolved_direction(
    dwells: Iterable[Dwells], reach: float, waits: Floats, seed: int
) -> Resolved:
    """The test of direction and the safe bound, without the dwells within reach."""
    try:
        left = summarise_dwells(dwells, dead_time=reach)
        p_value, bound = direction_signal(left, np.random.default_rng(seed))
    except InputError:  # too few dwells are left, or too many kinds of jump between them
        return Resolved(reach, 1.0, Interval(0.0, 0.0, np.inf))
    # A long enough record would find the faintest remains of an artefact.
    residue = _FAINT * np.mean(waits < reach * (1 - 1e-9)) ** 2
    per_dwell = bound.value * left.time / left.complete_dwells
    return Resolved(
        reach, p_value, bound, is_faint=bool(per_dwell < residue and p_value <= SIGNIFICANCE)
    )


def head_waits(head: Dwells, summary: Summary) -> Floats:
    """The complete dwells by which the instrument is judged."""
    waits = head.durations[are_complete(head)]
    return waits if len(waits) else summary.waits[0]
