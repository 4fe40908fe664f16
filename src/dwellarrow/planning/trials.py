"""Simulated experiments, put through the very tests and estimators of `analyze`."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from dwellarrow.analysis.checks import FEWEST_DWELLS
from dwellarrow.analysis.findings import SIGNIFICANCE, examine
from dwellarrow.analysis.inquiry import head_waits, resolved_direction
from dwellarrow.common.arrays import Floats
from dwellarrow.estimates.reversibility import direction_test
from dwellarrow.estimates.shape import Shape, dwell_shape
from dwellarrow.estimates.uncertainty import Interval
from dwellarrow.instrument.resolution import Resolution, bolder_assumption, decide_resolution
from dwellarrow.instrument.sampling import at_resolution
from dwellarrow.models.network import Network
from dwellarrow.planning.result import Length
from dwellarrow.records.dwells import Dwells, join
from dwellarrow.simulation.coarse_graining import simulated_dwells
from dwellarrow.summary.counting import summarise_dwells
from dwellarrow.summary.summary import Summary

_FLIPS = 999  # enough to tell whether p ≤ 0.05


@dataclass
class Trials:
    """Each method simulates afresh. The tally is of how many dwells the jumps gave."""

    network: Network
    frame_time: float
    dead_time: float
    resolution: float | None
    """As it will be stated."""
    rng: np.random.Generator
    progress: Callable[[int], None]
    jumps: int = 0
    dwells: int = 0

    def summary(self, jumps: int) -> Summary:
        summary = summarise_dwells(self._seen(jumps))
        self.jumps += jumps
        self.dwells += summary.dwells
        return summary

    def detects(self, jumps: int) -> bool:
        return self._shows_direction(self.summary(jumps))

    def _shows_direction(self, summary: Summary) -> bool:
        if summary.complete_dwells < FEWEST_DWELLS:
            return False
        return direction_test(summary, self.rng, _FLIPS).p_value <= SIGNIFICANCE

    def confirms(self, jumps: int) -> bool:
        """Whether there is a detection, which stands without the dwells that are not trusted."""
        dwells = join(self._seen(jumps))
        if not self._shows_direction(summary := summarise_dwells([dwells])):
            return False
        waits, seed = head_waits(dwells, summary), int(self.rng.integers(2**32))
        instrument = self._instrument(waits)
        instrument = bolder_assumption(instrument, waits, dwells) or instrument
        left = resolved_direction([dwells], instrument.reach, waits, seed)
        return left.p_value <= SIGNIFICANCE and not left.is_faint

    def shape(self, jumps: int) -> Shape:
        summary = self.summary(jumps)
        if summary.complete_dwells < FEWEST_DWELLS:
            return Shape()
        return dwell_shape(summary, self._instrument(*summary.waits))

    def detects_shape(self, jumps: int) -> bool:
        return (self.shape(jumps).p_value or 1) <= SIGNIFICANCE

    def estimates(self, quantity: str, jumps: int, records: int) -> Iterator[Interval]:
        for _ in range(records):
            summary = self.summary(jumps)
            if summary.complete_dwells >= FEWEST_DWELLS:
                yield getattr(examine(summary, self.rng), quantity)

    def length(self, jumps: float | None) -> Length | None:
        if jumps is None:
            return None
        time = jumps / float(self.network.flux.sum())
        return Length(math.ceil(jumps * self.dwells / self.jumps), time, math.ceil(jumps))

    def _seen(self, jumps: int) -> Iterator[Dwells]:
        self.progress(1)
        dwells = simulated_dwells(self.network, jumps, self.rng)
        return at_resolution(dwells, self.frame_time, self.dead_time)

    def _instrument(self, waits: Floats, counts: Floats | None = None) -> Resolution:
        known = {"frame_time": self.frame_time, "dead_time": self.dead_time}
        return decide_resolution(waits, counts, stated=self.resolution, **known)
