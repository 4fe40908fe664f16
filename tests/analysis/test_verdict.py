"""From the tests to a conclusion, and its words. The validation measures how often it is right."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from rings import analysed, ring
from simulated import dwells_of, stalled_network

import dwellarrow
from dwellarrow import analyze
from dwellarrow.analysis import recording
from dwellarrow.display.intervals import spell_span
from dwellarrow.errors import Caution
from dwellarrow.estimates.uncertainty import Interval
from dwellarrow.validation.instruments import TUNING, as_table, timed_dwells
from dwellarrow.validation.systems import SYSTEMS


@cache
def table_of(name):
    return SYSTEMS[name].table(np.random.default_rng(0))


@cache
def system(name, **options):
    return analyze(table_of(name).table, **table_of(name).options, **options)


@cache
def filtered():
    """At equilibrium, but the filter takes longer through the middle level one way."""
    rng = np.random.default_rng(0)
    network = dwellarrow.model_from_rates(np.ones((3, 3)) - np.eye(3)).at()
    return as_table(TUNING["RC filter"](timed_dwells(network, 5000, rng), 0.1, rng))


def evidence_with(direction=0.5, shape=0.5, fit=1.0, warning="memory"):
    evidence = analysed("equilibrium").evidence
    findings = replace(evidence.findings, p_value=direction, cautions=(Caution(warning, ""),))
    shape = replace(evidence.shape, p_value=shape)
    return replace(evidence, findings=findings, shape=shape, resolved=None).with_fit(fit, 1.0)


@pytest.mark.parametrize(
    ("p_values", "conclusion"),
    [
        ({"direction": 0.04, "shape": 0.03}, "none"),
        ({"direction": 0.02}, "weak"),
        ({"shape": 0.004}, "weak"),
        ({"fit": 0.04}, "weak"),
        ({"direction": 0.002}, "driven"),
        ({"shape": 0.002}, "driven"),
        ({"fit": 0.002}, "driven"),
        ({"direction": 0.002, "warning": "causal_filter"}, "inconclusive"),
        ({"shape": 0.002, "warning": "causal_filter"}, "driven"),
        ({"shape": 0.002, "fit": 0.002, "warning": "poor_idealization"}, "inconclusive"),
        ({"direction": 0.002, "warning": "poor_idealization"}, "driven"),
        ({"shape": 0.002, "warning": "not_stationary"}, "not_steady"),
    ],
)
def test_what_each_test_is_enough_for(p_values, conclusion):
    assert evidence_with(**p_values).conclusion(None) == conclusion


@pytest.mark.parametrize("name", SYSTEMS)
def test_a_driven_system_is_found_at_its_true_resolution_and_not_overstated(name):
    result = system(name, resolution=table_of(name).resolution)
    assert (result.conclusion, result.instrument.source) == ("driven", "stated")
    assert 0 <= result.rates[result.quote].low < SYSTEMS[name].total


@pytest.mark.parametrize("name", ["cftr", "correlated", "promoter"])
def test_the_resolution_needed_is_met_by_the_true_one_and_is_the_coarsest(name):
    result = system(name)
    needed = result.resolution_needed
    assert (result.conclusion, result.instrument.source) == ("conditional", "assumed")
    assert table_of(name).resolution <= needed < result.instrument.time
    assert system(name, resolution=needed).conclusion == "driven"
    assert system(name, resolution=2 * needed).conclusion != "driven"


def test_a_conditional_verdict_does_not_read_as_a_detection():
    text = str(system("promoter"))
    assert text.startswith("Undecided: this depends on your instrument.")
    assert "frames)" in system("promoter").verdict and "rise time" in text
    assert not any(word in text for word in ("detected", "Quote", "k_B", "carries"))


def test_a_filter_fakes_a_direction_but_no_verdict():
    assumed, stated = analyze(filtered()), analyze(filtered(), resolution=0.1)
    assert assumed.p_value < 0.001 and stated.conclusion == "inconclusive"
    assert assumed.conclusion != "driven" and (assumed.resolution_needed or 0) < 0.1
    assert stated.warns("short_dwells") and "Quote" not in str(stated)
    assert analyze(filtered(), resolution=0).conclusion == "driven"  # a statement is obeyed


def test_an_unsampled_filter_fakes_no_verdict():
    """The exact times at which an RC filter's output crosses the half-way line."""
    true, lag = np.random.default_rng(0).exponential(1, 20_000), 0.2
    output, crossings = 0.0, []
    for index, (start, length) in enumerate(zip(np.cumsum(true) - true, true, strict=True)):
        gap = abs(index % 2 - output)
        if gap > 0.5 and lag * math.log(2 * gap) < length:
            crossings.append(start + lag * math.log(2 * gap))
        output += (index % 2 - output) * -math.expm1(-length / lag)
    waits = np.diff(crossings)
    result = analyze(pd.DataFrame({"state": np.arange(len(waits)) % 2, "duration": waits}))
    assert result.conclusion == "conditional" and result.resolution_needed < 2.2 * lag


def test_the_stalled_network_shows_its_direction_with_no_option():
    result = analyze(as_table(dwells_of(stalled_network(), 100_000, 0)))
    assert result.evidence.strong == ["direction", "shape"] and result.instrument.time < 0.003


def test_no_resolution_finer_than_a_frame_is_offered():
    result = analyze(np.tile([0, 1, 2], 300))
    assert result.conclusion == "driven" and result.resolution_needed is None


def test_the_verdict_scales_with_the_unit_of_time():
    table = table_of("cftr").table
    slow = analyze(table.assign(duration=table["duration"] * 37))
    assert slow.resolution_needed == pytest.approx(37 * system("cftr").resolution_needed, rel=0.01)
    assert slow.instrument.time == pytest.approx(37 * system("cftr").instrument.time, rel=0.01)


def test_a_record_in_frames_takes_its_resolution_in_frames():
    frames = table_of("promoter").table
    result = analyze(frames, unit="frame", resolution=1)
    assert (result.conclusion, result.instrument.reach) == ("driven", 2)
    with pytest.raises(dwellarrow.InputError, match="give --dt"):
        analyze(frames, unit="frame", resolution=0.1)


def test_a_long_record_is_read_again_if_its_head_shows_too_little(monkeypatch):
    table = ring(dwells=6000, forward=0.55)
    whole = analyze(table, resolution=0.01)
    monkeypatch.setattr(recording, "HEAD_DWELLS", 200)
    result = analyze(table, resolution=0.01)
    assert result.conclusion == "driven" and result.resolved_bound == whole.resolved_bound


def test_dwells_that_are_stated_to_be_distorted_do_not_supply_the_rate():
    rng = np.random.default_rng(0)
    network = dwellarrow.model_from_rates([[0, 1.2, 1], [1, 0, 1.2], [1.2, 1, 0]]).at()
    table = as_table(TUNING["RC filter"](timed_dwells(network, 20_000, rng), 0.04, rng))
    result = analyze(table, resolution=0.04)
    assert (result.conclusion, result.quote) == ("driven", "resolved_bound")
    assert result.resolved_bound.low < dwellarrow.exact_values(network).total < result.kld.low


def test_an_idealised_table_keeps_its_measured_resolution():
    signal = np.repeat(np.arange(400) % 2, np.random.default_rng(0).geometric(0.05, 400))
    signal = signal + np.random.default_rng(1).normal(0, 0.1, len(signal))
    raw, table = analyze(signal, raw=True, dt=0.01), dwellarrow.idealize(signal, dt=0.01)
    assert raw.instrument.source == analyze(table).instrument.source == "measured"
    assert raw.instrument.time == analyze(table).instrument.time
    assert analyze(signal, raw=True, dt=0.01, resolution=0).instrument.time == 0


def test_shape_alone_is_told_apart_from_direction_and_says_what_it_assumes():
    waits = np.random.default_rng(0).gamma([4, 1] * 2000)
    result = analyze(pd.DataFrame({"state": ["on", "off"] * 2000, "duration": waits}))
    assert result.verdict.startswith("Dissipation detected") and "in on are" in result.verdict
    assert "Quote the shape bound" in str(result) and "memoryless" in str(result)
    assert "kld" not in str(result)  # it is zero by construction


def test_shape_is_not_offered_for_links():
    result = analysed("links")
    assert result.shape_bound is None and result.to_dict()["shape_p_value"] is None
    assert "shape bound" not in str(result) and "two tests" not in str(result)


def test_one_rate_is_quoted_for_a_finding_and_a_next_step_for_none():
    for name in "positions", "odd names":
        assert sum(line.startswith("Quote") for line in str(analysed(name)).splitlines()) == 1
    nothing = str(analysed("equilibrium"))
    assert "k_B" not in nothing and nothing.splitlines()[1].startswith("Next: ")


@pytest.mark.slow
def test_analyze_and_fit_give_one_answer():
    result, fit = system("cftr", fit=True), dwellarrow.fit(table_of("cftr").table)
    assert result.to_dict()["fit"] == fit.to_dict() and result.verdict == fit.verdict


@pytest.mark.slow
@pytest.mark.parametrize("name", ["cftr", "correlated"])
def test_a_fit_gives_the_rate_once_the_resolution_is_stated(name):
    fit = system(name, fit=True).fit
    assert fit.conclusion in ("conditional", "driven") and not fit.equilibrium_fits
    stated = system(name, fit=True, resolution=table_of(name).resolution)
    assert (stated.conclusion, stated.quote) == ("driven", "least_dissipation")
    assert stated.least_dissipation.low == stated.fit.least_dissipation < SYSTEMS[name].total


def test_a_record_that_cannot_be_fitted_is_still_analysed():
    table = ring(range(20), forward=0.9)
    result = analyze(table, fit=True)
    assert result.conclusion == "driven" and result.fit is None and result.warns("no_fit")
    with pytest.raises(dwellarrow.InputError, match="12"):
        dwellarrow.fit(table)


def test_an_open_interval_has_no_upper_number():
    assert spell_span(Interval(320, 301.4, math.inf)) == "301 or more"
    assert spell_span(Interval(0.0014278, 0.0014278, math.inf)) == "0.00142 or more"
    result = analyze(ring(forward=1))
    assert result.to_dict()["kld"]["high"] is None
    assert "at least" in str(result).splitlines()[1] and "inf" not in str(result)
