"""What each public data set is known to show, from its files to the verdict."""

from functools import cache

import pytest
from readers.helpers import Read
from readers.public_data import DATA_SETS, needs_public_data

import dwellarrow

pytestmark = [needs_public_data, pytest.mark.slow]


@cache
def analysis(name):
    return dwellarrow.analyze(DATA_SETS[name].paths(), **DATA_SETS[name].options)


def analysed(name):
    return analysis(name).to_dict()


def warnings(name):
    return {warning["code"]: warning["message"] for warning in analysed(name)["warnings"]}


@pytest.mark.parametrize("name", [name for name in DATA_SETS if name != "mash"])
def test_counts(name):
    result, expected = analysed(name), DATA_SETS[name]
    assert (result["segments"], result["dwells"]) == (expected.segments, expected.dwells)
    assert result["duration"] == pytest.approx(expected.duration, rel=2e-7)
    assert result["time_unit"] == expected.time_unit
    assert ("dwell_count" in warnings(name)) == (name == "qub-short")
    assert len(analysis(name).reading.describe()) <= 2


def test_counts_of_a_set_that_is_too_short_to_analyse():
    expected = DATA_SETS["mash"]
    result = Read(*expected.paths())
    assert (result.dwells.opens.sum(), len(result.dwells)) == (expected.segments, expected.dwells)
    assert result.dwells.durations.sum() == pytest.approx(expected.duration, rel=2e-7)
    assert result.reading.time_unit == expected.time_unit


def test_the_driven_ring_has_its_true_rate_inside_the_interval():
    result = analysed("kinsoft-driven")
    assert result["p_value"] < 0.001
    assert 0 < result["kld"]["low"] < 0.06761 < result["kld"]["high"]


@pytest.mark.parametrize("name", ["kinsoft-chain", "double-well", "scan-ch82", "scan-ach"])
def test_reversible_sets_raise_no_alarm(name):
    result = analysed(name)
    assert result["p_value"] > 0.05
    assert result["kld"]["low"] == result["safe_bound"]["low"] == 0
    assert not result["at_least"]


@pytest.mark.parametrize(
    "name", ["qub", "scan-glycine", "scan-ch82", "scan-ach", "kinsoft-chain", "double-well"]
)
def test_no_shape_is_found_at_equilibrium(name):
    assert analysis(name).shape_p_value > 0.05


def test_the_double_well_is_free_of_the_bias_of_plain_counting():
    assert len(analysed("double-well")["states"]) == 66
    assert analysed("double-well")["kld"]["high"] < 0.06 / 2
    assert "by chance" in warnings("double-well")["one_way"]


def test_a_one_way_transition_is_named_and_gives_a_lower_bound():
    result = analysed("kinsoft-one-way")
    assert "3→1 (261 times)" in warnings("kinsoft-one-way")["one_way"]
    assert result["at_least"]
    assert result["kld"]["low"] > 0


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("qub", "two_levels"),
        ("ebfret", "short_segments"),
        ("sleep-nights", "not_stationary"),
    ],
)
def test_warnings(name, code):
    assert code in warnings(name)


def test_too_few_dwells_are_said_to_be_so():
    with pytest.raises(dwellarrow.TooLittleData, match=r"too few dwells.*17 dwells in 12 segments"):
        analysed("mash")


@pytest.mark.parametrize("name", ["scan-glycine", "qub-segments"])
def test_measured_channels_are_not_called_irreversible(name):
    assert "short_dwells" in warnings(name)
    assert analysed(name)["conclusion"] in ("inconclusive", "conditional")


@pytest.mark.parametrize("name", ["kinsoft-driven", "kinsoft-one-way"])
def test_driven_sets_need_no_stated_resolution(name):
    assert analysed(name)["verdict"].startswith("Irreversibility detected")
