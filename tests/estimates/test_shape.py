"""The shape bound and its test from a record. The validation measures their error rates."""

from dataclasses import astuple, replace
from functools import cache

import numpy as np
import pytest
from pytest import approx
from random_models import network_of, ring
from simulated import backwards, dwells_of, holds, stalled_motor, stalled_network, summary_of, typed

from dwellarrow.estimates import shape as module
from dwellarrow.estimates.shape import dwell_shape, shape_levels
from dwellarrow.exact.shape import shape_bound
from dwellarrow.instrument.resolution import Resolution, decide_resolution
from dwellarrow.instrument.sampling import at_resolution
from dwellarrow.models.loading import load_model
from dwellarrow.records.dwells import Dwells, are_complete, join
from dwellarrow.validation.instruments import CENSORING, TUNING, jittered_frames

DISTORTIONS = TUNING | CENSORING | {"jittered frames": jittered_frames}


def shape_of(dwells, resolution=0.0):
    """At this stated resolution, or with None at the assumed one."""
    dwells = join(at_resolution([dwells]))
    summary = summary_of(dwells)
    instrument = decide_resolution(dwells.durations[are_complete(dwells)], stated=resolution)
    return dwell_shape(summary, instrument, shape_levels(summary, dwells))


@cache
def stalled():
    return dwells_of(stalled_network(), 100_000, 0)


def alternating(durations):
    rows = np.arange(len(durations))
    return Dwells("state", (rows % 2).astype(np.int32), durations, rows == 0, ("open", "shut"))


def telegraph(dwells, seed=0):
    return alternating(np.random.default_rng(seed).exponential(size=dwells))


def molecules(rng, order, count=40, dwells=30):
    """Each has its own pace, within a factor of about three."""
    pace = np.repeat(rng.lognormal(0, 1, count), dwells)
    record = alternating(rng.gamma(order, size=len(pace)) * pace)
    return replace(record, opens=np.arange(len(pace)) % dwells == 0)


def test_the_stalled_network_at_the_cautious_resolution():
    shape = shape_of(stalled(), None)
    assert shape.level == "H"
    assert shape.p_value < 0.0025
    assert 0 < shape.bound.low < shape.bound.value < shape.bound.high < 28


def test_the_stalled_network_with_no_dwell_missed():
    shape = shape_of(stalled())
    own = stalled().durations[1:-1][stalled().values[1:-1] == stalled().labels.index("H")]
    assert (shape.threshold, shape.dwells) == (0, len(own))
    assert shape.bound.low > 55
    assert holds(shape.bound, 63.41649)


@pytest.mark.parametrize(
    ("k", "resolution", "exact"),
    [
        (2, 0, 40.5067),
        (8, 0, 19.4391),
        (0, 0.0015, 49.567),
        (2, 0.0015, 30.787),
        (8, 0.0015, 14.409),
    ],
)
def test_each_bound_of_the_family_has_its_exact_value(monkeypatch, k, resolution, exact):
    monkeypatch.setattr(module, "_ORDERS", (k,))
    shape = shape_of(stalled(), resolution)
    assert (shape.k, shape.threshold) == (k, 2 * resolution)
    assert holds(shape.bound, exact) and shape.bound.value == approx(exact, rel=0.1)


def test_a_brief_step_before_a_long_wait_is_seen_by_a_higher_order():
    rng = np.random.default_rng(0)
    shape = shape_of(alternating(rng.exponential(1, 6000) + rng.exponential(0.04, 6000)))
    assert shape.k == 8 and shape.p_value < 0.0025


def test_a_motor():
    shape = shape_of(dwells_of(stalled_motor(), 200_000, 0))
    assert shape.level is None
    assert shape.bound.low > 0
    assert holds(shape.bound, 0.357725)


def test_two_levels_that_look_the_same_backwards():
    network = network_of(ring([(10, 1)] * 3), observe={"lump": {"shut": [1, 2]}})
    shape = shape_of(dwells_of(network, 10_000, 0), 0.01)
    assert shape.p_value < 0.001
    assert 0 < shape.bound.low < shape_bound(network)[0]


def test_regular_molecules_are_found_though_their_pool_is_irregular():
    record = molecules(np.random.default_rng(0), 3)
    assert dwell_shape(summary_of(record), Resolution()).p_value > 0.05
    shape = shape_of(record)
    assert shape.within_molecules and shape.p_value < 1e-6
    # A gamma law of order 3 has the regularity 1/2.
    assert 0 < shape.bound.low < 16 * 0.5 * len(record) / 2 / record.durations.sum()


def test_unlike_molecules_at_equilibrium_seldom_raise_an_alarm():
    rng = np.random.default_rng(0)
    p_values = np.array([shape_of(molecules(rng, 1, dwells=8)).p_value for _ in range(100)])
    assert (p_values <= 0.05).sum() <= 5


def test_the_unit_of_time_the_codes_and_the_direction_do_not_matter():
    record = stalled()
    plain = shape_of(record).bound
    slow = replace(record, durations=record.durations * 1024)
    assert shape_of(slow).bound.low == approx(plain.low / 1024)
    recoded = replace(record, values=2 - record.values, labels=record.labels[::-1])
    assert astuple(shape_of(recoded).bound) == approx(astuple(plain))
    assert shape_of(backwards(record)).bound.value == approx(plain.value)


@pytest.mark.parametrize("name", DISTORTIONS)
def test_a_distortion_raises_no_alarm(name):
    seen = DISTORTIONS[name](telegraph(40_000), 0.2, np.random.default_rng(1))
    for resolution in None, 0.0 if name in CENSORING else 0.2:
        shape = shape_of(seen, resolution)
        assert shape.p_value > 0.05 and shape.bound.low == 0


def test_it_is_the_resolution_that_prevents_the_alarm():
    seen = TUNING["Gaussian filter"](telegraph(40_000), 0.2, np.random.default_rng(1))
    assert shape_of(seen, 0).p_value < 1e-4


@pytest.mark.parametrize("frame", [0.05, 0.4, 1.5])
def test_frames_neither_fake_regularity_nor_hide_it(frame):
    def bound(dwells):
        return shape_of(join(at_resolution([dwells], frame_time=frame))).bound

    plain = bound(telegraph(50_000))
    assert plain.low == 0 < plain.high
    assert bound(alternating(np.random.default_rng(0).gamma(4, size=20_000))).low > 0


@pytest.mark.parametrize("frame", [0, 0.3, 1])
def test_the_wide_bins_of_a_huge_summary_raise_no_alarm(frame):
    summary = summary_of(telegraph(200_000), frame_time=frame)
    for coarseness in 1, 3, 5:
        events, dwells, pairs = summary.windows
        coarse = replace(summary, windows=(events, dwells.coarsened(coarseness), pairs))
        for time in 0, 0.3:
            assert dwell_shape(coarse, Resolution(time, frame_time=frame)).p_value > 0.05


def test_dwells_that_are_all_alike_are_not_trusted_by_default():
    assert shape_of(alternating(np.ones(1_000)), None).threshold is None


def test_too_few_dwells_give_no_test():
    shape = shape_of(telegraph(40))
    assert (shape.p_value, shape.bound.low, shape.threshold) == (1, 0, None)
    assert "too few dwells" in shape.reason


@pytest.mark.parametrize(
    ("record", "reason"),
    [
        (lambda: dwells_of(load_model("hidden-network-link").at(), 5_000, 0), "links"),
        (lambda: replace(stalled()[:500], reverse={"1": "2", "2": "1"}), "odd"),
        (lambda: typed("A:1 B:2 | A:3"), "no dwell is complete"),
    ],
)
def test_none_with_the_reason_where_it_does_not_apply(record, reason):
    shape = dwell_shape(summary_of(record()), Resolution())
    assert shape.bound is shape.p_value is None
    assert reason in shape.reason
