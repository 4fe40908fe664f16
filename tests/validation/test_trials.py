"""The clean records in miniature. Cases are pooled, so that a check can be close to its target."""

import math

import numpy as np
import pytest
from scipy import stats

from dwellarrow import exact_values
from dwellarrow.estimates.reversibility import direction_test
from dwellarrow.validation.cases import CASES, EQUILIBRIUM
from dwellarrow.validation.schedule import schedule
from dwellarrow.validation.trials import measure


@pytest.mark.slow
def test_the_error_is_near_the_limit_and_the_intervals_cover():
    runs = [("network-stall", 100_000), ("network-3", 10_000), ("motor-10", 100_000)]
    rows = [measure(name, jumps, records=24, seed=0) for name, jumps in runs]
    # Were each error at its limit, this sum would be χ² with 72 degrees of freedom.
    assert sum(24 * (row["error"] / row["limit"]) ** 2 for row in rows) < stats.chi2.isf(0.001, 72)
    for rate in "kld", "safe_bound":
        misses = sum(round(24 * (1 - row[f"{rate}_coverage"])) for row in rows)
        assert misses <= stats.binom.isf(0.01, 72, 0.05)


@pytest.mark.slow
def test_the_stalled_network_is_detected():
    assert measure("network-stall", 20_000, records=21, seed=0)["detected"] >= 0.85


@pytest.mark.slow
def test_at_equilibrium_the_p_values_of_direction_are_no_smaller_than_uniform_ones():
    """Of 490 records, 7.4% may raise an alarm. Their mean shows a smaller fault than that."""
    rng, p_values = np.random.default_rng(0), []
    for case in EQUILIBRIUM.values():
        networks = [case.draw(rng) for _ in range(7)]
        assert exact_values(networks[0]).total < 1e-20
        for network in networks * 10:
            summary = case.summary(network, 3000, rng)
            p_values.append(direction_test(summary, rng).p_value)
    assert np.sum(np.array(p_values) <= 0.05) <= stats.binom.isf(0.01, len(p_values), 0.05)
    assert np.mean(p_values) > 0.5 - 3 / math.sqrt(12 * len(p_values))


@pytest.mark.slow
def test_at_equilibrium_the_papers_test_fires_while_the_intervals_hold_zero():
    row = measure("many-states", 5000, records=6, seed=0)
    assert row["t_test_detected"] == 1 and row["kld_coverage"] > 0.8


def test_every_case_is_scheduled():
    assert {case for case, _ in schedule(10, [10_000])} == set(CASES)
