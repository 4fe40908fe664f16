"""Timing rivals side by side, measuring memory, and printing the results."""

import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from dwellarrow.common.spelling import spell_number

SIZE = 10**7
Work = Callable[[], object]


def floor() -> None:
    """The yardstick: the random numbers alone that 10⁷ jumps need."""
    rng = np.random.default_rng(0)
    rng.standard_exponential(SIZE)
    rng.random(SIZE)


def race(*rivals: Work, rounds: int = 5) -> list[float]:
    """Each one's median time. They take turns, after a first round that compiles and warms."""
    times = [[seconds(work) for work in rivals] for _ in range(rounds + 1)]
    return np.median(times[1:], axis=0).tolist()


def in_floors(work: Work, rounds: int = 1) -> float:
    """The median, for long work. The first floor after that is left out, as it can take double."""
    ratios = []
    for _ in range(rounds):
        before, time, after = race(floor, rounds=3), seconds(work), race(floor, rounds=3)
        ratios.append(time / np.mean([before, after]))
    return float(np.median(ratios))


def seconds(work: Work) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def show(
    what: str, value: float, unit: str, at_most: float | None = None, at_least: float | None = None
) -> None:
    """Print a row of the table in docs/performance.md."""
    target, is_met = "", True
    if at_most is not None:
        target, is_met = f"at most {at_most:,g}", value <= at_most
    if at_least is not None:
        target, is_met = f"at least {at_least:,g}", value >= at_least
    measured = f"{spell_number(value, 3)} {unit}"
    print(f"| {what} | {measured} | {target}{'' if is_met else ': **missed**'} |", flush=True)


def peak_megabytes(field: str = "VmHWM") -> float:
    """Of this process alone, on Linux: getrusage would count its parent's peak too."""
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    return int(status[field].split()[0]) * 1.024e-3


def alone(task: Callable[..., Any], *arguments: object) -> Any:
    """The task's result, from a new process, whose peak memory is then the task's own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(task, *arguments).result()
