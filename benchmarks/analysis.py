"""`analyze` against the floor, and the kernel density estimate against its peer."""

from importlib.util import find_spec
from pathlib import Path

import numpy as np
from subjects import dwell_table, many_state_table
from timing import SIZE, alone, floor, in_floors, peak_megabytes, race, show

from dwellarrow import analyze
from dwellarrow.estimates.kde import smooth
from dwellarrow.summary.grid import bin_of


def in_memory() -> None:
    table = dwell_table(SIZE)
    base, whole, tenth = race(floor, lambda: analyze(table), lambda: analyze(table[: SIZE // 10]))
    show("`analyze`, 10⁷ dwells of three states", whole / base, "floors", at_most=8.4)
    show("That time, over the time for 10⁶", whole / tenth, "times", at_most=11)


def kde() -> None:
    if not find_spec("KDEpy"):
        return
    from KDEpy import FFTKDE

    waits = np.random.default_rng(0).gamma(2, size=10**6)

    def ours() -> int:
        """The estimator's own two steps, for one sample of waits. Returns the size of the grid."""
        counts = np.bincount(bin_of(waits))
        bins = np.flatnonzero(counts)
        return smooth(bins, np.zeros_like(bins), counts[bins], 0)[2].shape[1]

    grid = ours()
    own, other = race(ours, lambda: FFTKDE(bw="silverman").fit(np.log(waits)).evaluate(grid))
    show("KDEpy's `FFTKDE` of 10⁶ waits", other / own, "× our time", at_least=1)


def analyse_states(states: int, neighbours: int, rows: int) -> tuple[float, float]:
    """The time in floors, and the peak memory beyond that of the table and the loaded libraries."""
    table = many_state_table(states, neighbours, rows)
    analyze(dwell_table(600_000))
    Path("/proc/self/clear_refs").write_text("5")  # Linux then forgets the peak so far
    before = peak_megabytes("VmRSS")
    analyze(table)
    memory = peak_megabytes() - before
    return in_floors(lambda: analyze(table), rounds=3), memory


def many_states() -> None:
    floors, _ = alone(analyse_states, 100, 10, SIZE // 10)
    show("`analyze`, 10⁶ dwells of 100 states with ten neighbours each", floors, "floors", 40)
    for what, states, neighbours, target in (
        ("500 states with ten neighbours each", 500, 10, 150),
        ("100 states, all joined", 100, 99, 80),
    ):
        floors, memory = alone(analyse_states, states, neighbours, SIZE)
        show(f"`analyze`, 10⁷ dwells of {what}", floors, "floors", at_most=target)
        show("Its peak memory beyond the input", memory, "MB", at_most=1000)
