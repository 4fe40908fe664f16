"""The estimated half of a row."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from dwellarrow.analysis.checks import check_enough
from dwellarrow.analysis.evidence import Evidence
from dwellarrow.analysis.findings import examine
from dwellarrow.errors import TooLittleData
from dwellarrow.estimates.kde import Densities, fit_densities, kde_rates
from dwellarrow.estimates.reversibility import direction_test
from dwellarrow.estimates.shape import Shape, dwell_shape
from dwellarrow.exact.shape import why_no_shape
from dwellarrow.instrument.resolution import decide_resolution
from dwellarrow.pipeline.studies.study import Case, EstimateSettings
from dwellarrow.pipeline.studies.tables import interval_columns
from dwellarrow.summary.summary import Summary


def estimated_row(
    case: Case, settings: EstimateSettings, summary: Summary, densities: Densities | None
) -> dict[str, Any]:
    rng = np.random.default_rng(int(case.key, 16))
    no_shape = why_no_shape(case.point.network()) if settings.shape else "it was left out"
    try:
        if settings.only:
            return _brief_row(settings, summary, densities, rng)
        findings = examine(summary, rng, settings.estimator, densities, settings.rivals)
    except TooLittleData as error:
        return {"note": str(error), "rate_to_quote": None}
    # A simulated record misses no dwell, but for its frames and its dead time.
    instrument = decide_resolution(
        *summary.waits, stated=0, frame_time=case.frame_time, dead_time=case.dead_time
    )
    shape = Shape(reason=no_shape) if no_shape else dwell_shape(summary, instrument)
    evidence = Evidence(findings, instrument, shape)
    row: dict[str, Any] = {
        "p_value": findings.p_value,
        "memory_p_value": findings.memory_p_value,
        "shape_p_value": shape.p_value,
        "rate_to_quote": evidence.quote,
        "warnings": [caution.code for caution in findings.cautions],
    }
    for rate, interval in evidence.rates.items():
        numbers = interval.value, interval.low, interval.high
        row.update(zip(interval_columns(rate), numbers, strict=True))
    if densities is not None:
        row["waits"] = dict(_waits(settings, densities))
    return row


def _brief_row(
    settings: EstimateSettings,
    summary: Summary,
    densities: Densities | None,
    rng: np.random.Generator,
) -> dict[str, Any]:
    """For repeated trials, of whose time the intervals and warnings would take nearly all."""
    check_enough(summary)
    row = {"estimate": kde_rates(summary, densities or fit_densities(summary)).kld}
    if "p_value" in settings.only:
        row["p_value"] = direction_test(summary, rng).p_value
    return row


def _waits(settings: EstimateSettings, densities: Densities) -> Iterator[tuple[str, list[float]]]:
    """Each density at the study's times, unless the record never shows that pair of events."""
    for name, events in settings.waits.items():
        try:
            times, density = densities.of(*events)
        except TooLittleData:
            continue
        yield (
            name,
            np.interp(np.log(settings.times), np.log(times), density, np.nan, np.nan).tolist(),
        )
