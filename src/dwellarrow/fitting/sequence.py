"""A record as the likelihood reads it: levels, and lengths in whole frames, sorted into bins."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dwellarrow.common.arrays import Bools, Ints

_BINS_AN_OCTAVE = 4  # the bins then hold 99% of the information on an exponential's rate


@dataclass(frozen=True)
class Sequence:
    """One row a dwell. Neighbours within a segment differ in level."""

    level: Ints
    frames: Ints
    """The length of each dwell, less `dead` and `trim`: 1 or more."""
    opens: Bools
    levels: int
    duration: float
    """Of the record, in frames, before anything was taken off."""
    finest: int = 1
    """The width of the first bins, in frames."""
    dead: int = 0
    """Dwells of up to so many frames were missed, and their time given to their neighbours."""
    trim: int = 0
    """After that, so many frames were cut from every dwell, and the shorter dwells left out."""
    is_motor: bool = False
    """If so, the levels are places round a ring."""

    def __len__(self) -> int:
        return len(self.level)

    @cached_property
    def closes(self) -> Bools:
        return np.roll(self.opens, -1)

    @cached_property
    def complete(self) -> Bools:
        return ~self.opens & ~self.closes

    @cached_property
    def symbols(self) -> NDArray[np.uint32]:
        """For each dwell its level, its bin, and its way out: `levels` if it is censored.

        The way out is the next level. A motor is always in level 0, and leaves it by a step.
        """
        level, way = self.level, np.roll(self.level, -1)
        if self.is_motor:
            level, way = np.zeros_like(level), (way - level) % self.levels
        way = np.where(self.closes, self.levels, way)
        return np.column_stack([level, self.bin, way]).astype(np.uint32)

    @property
    def events(self) -> int:
        return int(np.count_nonzero(~self.opens))

    @cached_property
    def edges(self) -> Ints:
        """A bin holds the dwells longer than one edge, up to the next. Widths only ever double."""
        edges, width, longest = [0], self.finest, self.frames.max()
        while edges[-1] < longest:
            width *= 2 if edges[-1] >= 2 * _BINS_AN_OCTAVE * width else 1
            edges.append(edges[-1] + width)
        return np.array(edges)

    @cached_property
    def widths(self) -> Ints:
        return np.diff(self.edges)

    @cached_property
    def bin(self) -> Ints:
        return self.edges.searchsorted(self.frames) - 1

    def shortened(self, frames: int) -> "Sequence":
        """Without so many frames of every dwell.

        What is left of a Markov network's record is again one, with the same states, and it is
        at equilibrium if the network is. The caller notes the frames as `dead` or `trim`.
        """
        left = self.frames - frames
        kept = left > 0
        level, segment = self.level[kept], np.cumsum(self.opens)[kept]
        opens = np.diff(segment, prepend=0) > 0
        firsts = np.flatnonzero(opens | (np.diff(level, prepend=-1) != 0))
        lengths = np.add.reduceat(left[kept], firsts)
        return replace(self, level=level[firsts], frames=lengths, opens=opens[firsts])

    def sample(self, dwells: int) -> "Sequence":
        """So many dwells, in stretches from all over the record."""
        if len(self) <= dwells:
            return self
        stretch = dwells // 20
        place = np.arange(len(self)) % (len(self) // 20)
        kept = place < stretch
        return replace(
            self,
            level=self.level[kept],
            frames=self.frames[kept],
            opens=(self.opens | (place == 0))[kept],
            duration=self.duration * kept.mean(),
        )
