"""What the networks claim, when they are handed the instrument's true resolution."""

from dataclasses import replace

import numpy as np
import pytest

from dwellarrow import model_from_rates
from dwellarrow.fitting.inference import fit_networks
from dwellarrow.instrument.resolution import Resolution, frame_of
from dwellarrow.records.dwells import join
from dwellarrow.simulation.coarse_graining import simulated_dwells
from dwellarrow.validation import instruments
from dwellarrow.validation.systems import SYSTEMS

PAIR = model_from_rates([[0, 1], [3, 0]]).at()
TRIANGLE = model_from_rates([[0, 1, 2], [1, 0, 1], [2, 1, 0]]).at()
RING = model_from_rates([[0, 4, 1], [1, 0, 4], [4, 1, 0]]).at()


def seen_by(instrument, network, time, jumps=6000):
    rng = np.random.default_rng(0)
    return instrument(join(simulated_dwells(network, jumps, rng)), time, rng)


def fitted(dwells, time, hidden=None, source="stated"):
    resolution = Resolution(time, source, frame_of(dwells.durations[1:-1]))
    return fit_networks(dwells, resolution, hidden, 0.0, np.random.default_rng(0))


@pytest.mark.parametrize("name", instruments.TUNING)
@pytest.mark.parametrize("network", [PAIR, TRIANGLE], ids=["pair", "triangle"])
def test_an_instrument_fakes_no_dissipation(network, name):
    found = fitted(seen_by(instruments.TUNING[name], network, 0.1), 0.1)
    assert (found.outcome, found.least_dissipation) == ("equilibrium", 0)


def test_it_would_if_it_were_trusted():
    dwells = seen_by(instruments.dead_time, PAIR, 0.03, 2500)
    assert fitted(dwells, 0, 2).outcome in ("driven", "no_fit")
    assert fitted(dwells, 0.03, 2).outcome == "equilibrium"


@pytest.mark.parametrize("name", instruments.CENSORING)
def test_lost_long_dwells_fake_none_either(name):
    assert not fitted(seen_by(instruments.CENSORING[name], PAIR, 0, 3000), 0).least_dissipation


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "hidden", "jumps", "share"),
    [("cftr", None, 12_000, 0.05), ("correlated", 2, 10_000, 0.4), ("kinesin", 2, 60_000, 0.1)],
)
def test_driving_is_found_through_an_instrument(name, hidden, jumps, share):
    system = SYSTEMS[name]
    instrument = instruments.dead_time if system.dead_time else instruments.frames
    dwells = seen_by(instrument, system.network, system.resolution, jumps)
    found = fitted(dwells, system.resolution, hidden)
    assert found.equilibrium_p_value < 0.001
    assert share < found.least_dissipation / system.total < 1


def test_the_resolution_is_obeyed_whatever_its_source():
    dwells = seen_by(instruments.frames, RING, 0.01, 600)
    stated, assumed = (fitted(dwells, 0.03, 1, source) for source in ("stated", "assumed"))
    assert stated.seen.threshold == pytest.approx(0.05)  # so dwells of six frames are kept
    assert stated.least_dissipation == assumed.least_dissipation > 0


def test_too_coarse_a_resolution_gives_a_model_but_no_claim():
    found = fitted(seen_by(instruments.frames, RING, 0.01, 600), 0.5, 1)
    assert found.seen.threshold < 0.5
    assert (found.least_dissipation, found.equilibrium_p_value) == (0, 1)


def test_a_long_record_finds_a_state_too_rare_for_its_sample(monkeypatch):
    monkeypatch.setattr("dwellarrow.fitting.search._SAMPLE", 200)
    dwells = join(simulated_dwells(PAIR, 6000, np.random.default_rng(0)))
    durations = dwells.durations.copy()
    durations[150::600] *= 30
    found = fitted(replace(dwells, durations=durations), 0)
    assert (found.states, found.outcome) == (3, "equilibrium")


def test_two_threads_find_the_networks_of_one(monkeypatch):
    def result(threads):
        monkeypatch.setenv("OMP_NUM_THREADS", threads)
        found = fitted(dwells, 0)
        return found.least_dissipation, found.larger, found.best.log_rates.tolist()

    monkeypatch.setattr("dwellarrow.fitting.search._SAMPLE", 200)
    dwells = join(simulated_dwells(RING, 600, np.random.default_rng(0)))
    assert (alone := result("1")) == result("2") and len(alone[1]) == 3


@pytest.mark.slow
def test_states_that_trimming_hides_do_not_lift_the_limit_over_the_total():
    system = SYSTEMS["hsp90"]
    found = fitted(seen_by(instruments.frames, system.network, 0.1, 12_000), 0.7)
    assert found.states < 5
    assert 0 < found.least_dissipation < system.total < found.least.entropy * found.seen.event_rate
