import numpy as np
import pytest
from simulated import backwards, dwells_of, stalled_network, summary_of

from dwellarrow.estimates import reversibility
from dwellarrow.estimates.reversibility import direction_test
from dwellarrow.validation.networks import random_network


def outcome(dwells, rng):
    return direction_test(summary_of(dwells), rng)


@pytest.mark.slow
def test_many_states_at_equilibrium_raise_few_alarms(monkeypatch):
    monkeypatch.setattr(reversibility, "_MOST_PAIRS", 500)
    rng = np.random.default_rng(0)
    network = random_network(rng, 100, 100, links_per_state=5)
    p_values = np.array([outcome(dwells_of(network, 10_000, rng), rng).p_value for _ in range(60)])
    assert np.mean(p_values <= 0.05) <= 0.05 + 3 * np.sqrt(0.05 * 0.95 / 60)
    assert 0.35 < p_values.mean() < 0.7


def test_waits_alone_are_detected_in_either_direction_with_all_the_flips():
    dwells, rng = dwells_of(stalled_network(), 100_000, 1), np.random.default_rng(1)
    assert outcome(dwells, rng) == outcome(backwards(dwells), rng) == (1e-4, 9999)


def test_a_large_p_value_is_left_at_the_first_flips():
    network = random_network(np.random.default_rng(2), 2, 2, links_per_state=0)
    assert outcome(dwells_of(network, 20, 0), np.random.default_rng(0)).flips == 999
