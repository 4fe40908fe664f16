import math
from dataclasses import replace

import numpy as np
import pytest
from random_models import network_of, ring, two_levels
from scipy.special import ndtr
from simulated import dwells_of, stalled_motor, summary_of

from dwellarrow import InputError, exact_values, load_model, model_from_rates
from dwellarrow.analysis.findings import examine
from dwellarrow.analysis.inquiry import Inquiry
from dwellarrow.estimates.reversibility import direction_test
from dwellarrow.estimates.shape import dwell_shape
from dwellarrow.estimates.uncertainty import Interval
from dwellarrow.instrument.resolution import Resolution, decide_resolution
from dwellarrow.planning import experiment
from dwellarrow.planning.experiment import plan
from dwellarrow.planning.search import length_for_power, length_for_precision
from dwellarrow.validation.motors import kinesin


@pytest.fixture(autouse=True)
def shorter_trials(monkeypatch):
    monkeypatch.setattr(experiment, "LONGEST_TRIAL", 300_000)


@pytest.fixture
def direction_only(monkeypatch):
    monkeypatch.setattr(experiment, "_plan_shape", lambda result, *_: result)


@pytest.mark.parametrize("power", [0.5, 0.8, 0.95])
@pytest.mark.parametrize("guess", [50, 500_000])
def test_the_search_finds_the_length_from_a_poor_guess(power, guess):
    rng = np.random.default_rng(0)

    def true_power(length):
        return ndtr(np.sqrt(length / 700) - 1.96)

    found = length_for_power(lambda n: rng.random() < true_power(n), power, guess, 10**7, 400, 1e12)
    assert true_power(found) == pytest.approx(power, abs=0.07)


def test_the_search_gives_up_past_its_longest_trial():
    assert length_for_power(lambda length: False, 0.8, 1000, 10_000, 400, 1e12) is None


def test_the_direction_test_alone_gives_the_p_value_of_an_analysis():
    summary = summary_of(dwells_of(stalled_motor(), 2000, 0))
    rngs = np.random.default_rng(1), np.random.default_rng(1)
    alone = direction_test(summary, rngs[0]).p_value
    assert alone == examine(summary, rngs[1]).p_value > 1e-4  # the least


@pytest.mark.slow
@pytest.mark.parametrize(
    ("network", "resolution"), [(stalled_motor(), {"frame_time": 0.001}), (two_levels(), {})]
)
def test_the_promises_are_kept(network, resolution, direction_only):
    result = plan(network, precision=0.25, resolution=0, **resolution)
    rng = np.random.default_rng(1)

    def experiments(length, count):
        records = [dwells_of(network, length.jumps, rng) for _ in range(count)]
        summaries = [summary_of(record, **resolution) for record in records]
        assert np.mean([each.dwells for each in summaries]) == pytest.approx(length.dwells, rel=0.1)
        assert np.mean([each.duration for each in summaries]) == pytest.approx(length.time, rel=0.1)
        return summaries

    tests = [direction_test(each, rng) for each in experiments(result.detect, 200)]
    power = np.mean([each.p_value <= 0.05 for each in tests])
    assert power == pytest.approx(0.8, abs=0.1)
    summaries = experiments(result.measure, 20)
    found = [getattr(examine(each, rng), result.quantity) for each in summaries]
    half_width = np.mean([each.high - each.low for each in found]) / 2
    assert half_width / np.mean([each.value for each in found]) == pytest.approx(0.25, rel=0.25)


@pytest.mark.slow
def test_the_length_to_confirm_stands_without_the_short_dwells(monkeypatch, direction_only):
    monkeypatch.setattr(experiment, "_plan_measurement", lambda result, *_: result)
    monkeypatch.setattr(experiment, "_MAIN_SEARCH", (40, 10**7))
    network, rng = network_of(ring([(2, 1)] * 3)), np.random.default_rng(2)
    result, survived = plan(network), []
    for _ in range(60):
        dwells = dwells_of(network, result.confirm.jumps, rng)
        summary = summary_of(dwells)
        inquiry = Inquiry(examine(summary, rng), summary, dwells, seed=0)
        evidence = inquiry.evidence(decide_resolution(dwells.durations[1:-1]))
        survived.append(evidence.p_values["direction"] <= 0.05)
    assert np.mean(survived) == pytest.approx(0.8, abs=0.17)


def test_shape_is_planned_for_where_direction_shows_nothing():
    rates = [[0, 9, 1], [1, 0, 9], [9, 1, 0]]
    model = model_from_rates(rates, ["a", "b", "c"], lump={"H": ["b", "c"]}, time_unit="h")
    result, rng = plan(model, resolution=0), np.random.default_rng(3)
    assert not result.detectable and [each.code for each in result.warnings] == ["no_direction"]
    assert result.shape_visible == pytest.approx(exact_values(model).shape_bound, rel=0.05)
    records = (dwells_of(model.at(), result.shape_detect.jumps, rng) for _ in range(200))
    p_values = [dwell_shape(summary_of(each), Resolution()).p_value for each in records]
    assert np.mean(np.array(p_values) <= 0.05) == pytest.approx(0.8, abs=0.12)
    assert plan(model).shape_detect.dwells > result.shape_detect.dwells

    assert " h (" in str(result) and "k_B/h" in str(result)
    assert result.to_frame().loc["shape_detect", "time_unit"] == "h"
    assert "/h" in result.plot().axes[0].get_xlabel()
    assert "Time (&lt;b&gt;)" in replace(result, time_unit="<b>")._repr_html_()


def test_no_precision_is_promised_for_a_motor_that_never_steps_back_twice(monkeypatch):
    monkeypatch.setattr(experiment, "_MAIN_SEARCH", (40, 10**7))
    monkeypatch.setattr(experiment, "_SHAPE_SEARCH", (10, 10**7))
    result = plan(kinesin().at(F=0), resolution=0)
    assert result.detect and result.measure is None and result.visible < result.exact
    assert "at_least" in {each.code for each in result.warnings}


def test_a_precision_is_promised_only_where_intervals_have_an_upper_end():
    def estimates(length, count):
        reach = 1 / math.sqrt(length)
        return [Interval(1, 1 - reach, 1 + reach if length > 20_000 else math.inf)] * count

    assert 20_000 < length_for_precision(estimates, 0.1, 50, 10**6)[0] < 80_000
    assert length_for_precision(estimates, 1e-4, 50, 10**6)[0] == pytest.approx(1e8)
    assert length_for_precision(estimates, 0.1, 50, 10_000) == (None, 1)


@pytest.mark.parametrize(
    ("network", "words"),
    [
        (load_model("motor").at(dmu=0, F=0), "at equilibrium"),
        (network_of(ring([(2, 1)] * 3), observe={"lump": {"H": [1, 2]}}), "can never detect"),
        (network_of(ring([(2, 1)] * 3), observe={"lump": {"H": [0, 1, 2]}}), "can never detect"),
    ],
)
def test_what_cannot_be_detected_is_said_so(network, words):
    result = plan(network)
    assert not result.detectable and result.to_dict()["detect"] is None
    assert words in str(result)


def test_a_signal_too_weak_to_simulate_is_marked_as_rough():
    result = plan(network_of(ring([(1.0001, 1)] * 3)))
    assert result.detect.jumps > 1e9 and "order of magnitude" in str(result)


def test_an_impossible_power_is_refused():
    with pytest.raises(InputError, match="power must be"):
        plan(stalled_motor(), power=80)
