"""The one time resolution of a recording, which every test is handed. See docs/instrument.md."""

import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import Literal

import numpy as np

from dwellarrow.common.arrays import Floats, numbered
from dwellarrow.errors import InputError
from dwellarrow.records.dwells import Dwells

Source = Literal["stated", "measured", "assumed"]

# docs/instrument.md has the table of these constants, with the origin of each.
_REACH = 2  # resolutions: a missed dwell also lengthens its neighbours
_SHORTEST_SHARE = 0.001  # the quantile that stands for the shortest dwells, as one may be a slip
_CAUTIOUS, _BOLDEST = 1 / 2, 1 / 16  # what is assumed, in the record's time scales
_TIMES_SHORTEST = 50
RESIDUE = 0.01  # what a distortion leaves past its reach, in standard deviations of one dwell
_IN_PHASE = 0.6  # the mean cosine of dwells that are whole frames, with jitter of up to a sixth
_ROUNDING = 0.01  # relative: times are printed and typed to about three digits
_RUNGS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)  # the preferred numbers R″10 of ISO 3


@dataclass(frozen=True)
class Resolution:
    """How finely an instrument sees. Times are in the record's unit."""

    time: float = 0.0
    """No longer dwell is missed or made up: a frame, a dead time, or a filter's rise time."""
    source: Source = "stated"
    frame_time: float = 0.0
    """Dwells are whole multiples of this, but for jitter. Zero if there is no such time."""
    finest: float = 0.0
    """The record's own frame or dead time. No finer resolution is ever suggested."""

    @property
    def reach(self) -> float:
        """Shorter dwells are not trusted. With frames, it is a whole number of them."""
        reach = _REACH * self.time
        if not self.frame_time:
            return reach
        return math.ceil(reach / self.frame_time * (1 - _ROUNDING)) * self.frame_time

    def stated(self, time: float) -> "Resolution":
        """What the user would get by stating this one."""
        return replace(self, time=time, source="stated")

    def ladder(self, waits: Floats) -> list[float]:
        """The resolutions that might be suggested, from fine to coarse, about a quarter apart."""
        # Those that reach under a hundredth of the dwells are all as good as the finest.
        least, most = np.quantile(waits, [0.01, 1]) / _REACH
        unit = self.frame_time or self.finest
        decades = 10.0 ** np.arange(math.ceil(math.log10(max(most / unit, 1))))
        multiples = np.outer(decades, _RUNGS).ravel()
        times = unit * (multiples.round() if self.frame_time else multiples)
        times = times[(times >= max(least, self.finest)) & (times < most)]
        return sorted({_typed(time) for time in (self.finest, *times)})

    def to_dict(self) -> dict[str, float | str | None]:
        frame_time = self.frame_time or None
        return {"resolution": self.time, "frame_time": frame_time, "source": self.source}


def check_resolution(stated: float | None) -> None:
    if stated is not None and not (isinstance(stated, Real) and 0 <= stated < math.inf):
        raise InputError(f"the resolution must be a finite number, zero or more, not {stated!r}")


def decide_resolution(
    waits: Floats,
    counts: Floats | None = None,
    *,
    stated: float | None = None,
    measured: float | None = None,
    frame_time: float = 0.0,
    dead_time: float = 0.0,
) -> Resolution:
    """The stated one, or else the measured one, or else the assumed one.

    `waits` are complete dwells; with `counts` they are a histogram, which cannot show its frames.
    `frame_time` and `dead_time` are those known to have been applied.
    """
    grid = frame_time
    if counts is None:
        counts = np.ones(len(waits))
        # A dead time splits frames in two, which must not hide a known one.
        grid = frame_time if frame_time and dead_time else frame_of(waits, frame_time)
    order = np.argsort(waits)
    below = np.cumsum(counts[order]).searchsorted(_SHORTEST_SHARE * counts.sum())
    shortest = float(waits[order[below]])
    finest = max(shortest, grid, frame_time, dead_time, measured or 0.0)
    source: Source
    if stated is not None:
        time, source = float(stated), "stated"
    elif measured is not None:
        time, source = float(measured), "measured"
    else:
        # No filter makes dwells that are all one frame long, and removing them would leave none.
        frame = grid if waits.max() > 1.5 * grid else 0.0
        time, source = _typed(max(_CAUTIOUS * _time_scale(waits, counts), frame)), "assumed"
    return Resolution(max(time, float(dead_time)), source, grid, finest)


def bolder_assumption(assumed: Resolution, waits: Floats, dwells: Dwells) -> Resolution | None:
    """The finer one that a record with exact times may take, if its direction shows there.

    Dwells of a single frame are no sign of a quick instrument, as noise makes them behind any.
    """
    if assumed.source != "assumed" or assumed.finest < 1.5 * assumed.frame_time:
        return None
    if dwells.kind == "state" and not _levels_form_a_cycle(dwells):
        return None
    least = _BOLDEST * _time_scale(waits, np.ones(len(waits)))
    time = _typed(max(_TIMES_SHORTEST * assumed.finest, least))
    return replace(assumed, time=time) if time < assumed.time else None


def _levels_form_a_cycle(dwells: Dwells) -> bool:
    """Those of a filtered signal cannot: timed exactly, it passes through each level in turn."""
    before, after, levels = dwells.values[:-1], dwells.values[1:], len(dwells.labels)
    jumps = np.minimum(before, after).astype(np.int64) * levels + np.maximum(before, after)
    links, _ = numbered(jumps[~dwells.opens[1:]])
    return len(links) >= len(np.unique(np.divmod(links, levels)))


def _time_scale(waits: Floats, counts: Floats) -> float:
    """The mean time from a random moment to the next jump. Flickers of noise hardly change it."""
    return float((counts * waits / (counts @ waits)) @ waits / 2)


def frame_of(waits: Floats, known: float = 0.0) -> float:
    """The time of which the dwells are whole multiples, or zero.

    That is the first that they bear out of: the `known` frame, the shortest dwells, and the least
    difference between dwells, as after a dead time.
    """
    waits = np.sort(waits)
    lengths = np.unique(waits)[:100]
    differences = np.diff(lengths, prepend=0)
    least = differences[differences > 1e-6 * lengths].min()
    shortest = np.median(waits[waits <= 1.5 * lengths[0]])
    for frame in filter(None, (known, shortest, least)):
        # Only short dwells can tell, as an error in the frame adds up over a long one. But a few
        # of them could fit by chance.
        frames = waits[: max(waits.searchsorted(waits[0] + 16 * frame), 50)] / frame
        whole = frames.round()
        is_exact = np.allclose(frames, whole, rtol=0, atol=1e-6)
        # With jitter, one or two clusters could as well be a molecule's own clock.
        can_tell = frame == known or is_exact or len(np.unique(whole)) > 2
        if can_tell and whole.all() and np.cos(2 * np.pi * frames).mean() > _IN_PHASE:
            return float(known if frame == known else f"{frame * frames.sum() / whole.sum():.9g}")
    return 0.0


def _typed(time: float) -> float:
    """To the three digits of a message, so that typing it in gives the same result."""
    return float(f"{time:.3g}")
