"""`fit` and `analyze --fit` with sizes chosen, and our climb against scipy's trust regions."""

import math
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from scipy.optimize import OptimizeResult, minimize
from subjects import stalled_stream
from timing import in_floors, seconds, show

from dwellarrow import analyze, fit, simulate
from dwellarrow.common.arrays import Floats
from dwellarrow.common.threads import single_threaded
from dwellarrow.fitting.climbing import ConvergenceMonitor, Objective, climb
from dwellarrow.fitting.observing import observe
from dwellarrow.fitting.search import Search
from dwellarrow.instrument.resolution import Resolution
from dwellarrow.records.dwells import join
from dwellarrow.validation.networks import random_network
from dwellarrow.validation.systems import SYSTEMS

_SAME_OPTIMUM = 0.5  # in log-likelihood
_MOST_EVALUATIONS = 300  # as in our climb


def fitting() -> None:
    rng = np.random.default_rng(11)
    table = simulate(random_network(rng, 6, 3, drive=2), 300_000)[:100_000]
    fit(table[:500], 1)  # compiles
    ratio = in_floors(partial(fit, table), rounds=3)
    show("`fit`, 10⁵ dwells of six states", ratio, "floors", at_most=80)
    for system in SYSTEMS.values():
        measured = system.table(rng)
        ratio = in_floors(partial(analyze, measured.table, fit=True, **measured.options))
        show(f"`analyze --fit`, {system.title}", ratio, "floors", at_most=100)
    with single_threaded():
        _race_climbs()


def _race_climbs() -> None:
    """From the same first guesses, with the same cost, derivatives and rule for stopping."""
    problems = _problems()
    rivals: dict[str, Callable[[Objective, Floats], float]] = {"ours": _our_climb}
    rivals |= {name: partial(_scipy_climb, name) for name in ("trust-exact", "trust-ncg")}
    costs: dict[str, list[float]] = {name: [] for name in rivals}
    times = dict.fromkeys(rivals, 0.0)
    for problem in problems:
        for name, rival in rivals.items():
            times[name] += seconds(lambda: costs[name].append(rival(*problem)))  # noqa: B023
    lowest = np.min(list(costs.values()), axis=0)
    for name in rivals:
        who = "our method" if name == "ours" else f"scipy's `{name}`"
        reached = np.count_nonzero(np.array(costs[name]) < lowest + _SAME_OPTIMUM)
        show(f"Climbs by {who} that reach the best optimum", reached, f"of {len(problems)}")
        if name != "ours":
            show(f"Time of the climbs by {who}", times[name] / times["ours"], "× ours")


def _problems() -> list[tuple[Objective, Floats]]:
    """Climbs of the kinds that a fit of the stalled network makes."""
    rng = np.random.default_rng(0)
    seen = observe(join(stalled_stream(10_000)), Resolution(), 0.0, rng)
    search = Search(seen.sequence, rng, lambda networks: None)
    best, _ = search.best_network(seen.scheme, {}, ())
    starts = [(best.scheme, start) for start in search.perturbed(best, 4)]
    starts += [(best.scheme.with_state(2), start) for start in search.splits(best, 2)]
    return [
        (Objective(scheme, seen.sequence, np.eye(scheme.rates), multiplier), start)
        for scheme, start in starts
        for multiplier in (0.0, 30.0)
    ]


def _our_climb(objective: Objective, start: Floats) -> float:
    multiplier = objective.multiplier
    found = climb(objective.scheme, start, objective.sequence, multiplier=multiplier)
    return -found.lagrangian(multiplier)


def _scipy_climb(method: str, objective: Objective, start: Floats) -> float:
    at = lru_cache(2)(lambda rates: objective.at(np.array(rates)))
    monitor = ConvergenceMonitor(objective.scheme, costs=[at(tuple(start)).cost])

    def stop_as_we_do(intermediate_result: OptimizeResult) -> None:
        if intermediate_result.fun < monitor.costs[-1]:
            monitor.costs.append(intermediate_result.fun)
        if monitor.is_over(math.inf):
            raise StopIteration

    found = minimize(
        lambda x: point.cost if (point := at(tuple(x))) else math.inf,
        start,
        method=method,
        jac=lambda x: point.gradient if (point := at(tuple(x))) else np.zeros(len(x)),
        hess=lambda x: point.curvature if (point := at(tuple(x))) else np.eye(len(x)),
        callback=stop_as_we_do,
        options={"maxiter": _MOST_EVALUATIONS},
    )
    return float(found.fun)
