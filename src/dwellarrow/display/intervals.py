"""An estimate with its interval, and the length of a record, in digits."""

import math

from dwellarrow.common.spelling import spell_number
from dwellarrow.common.units import FRAME
from dwellarrow.estimates.uncertainty import Interval
from dwellarrow.summary.summary import Summary

RATE_NAMES = {
    "kld": "kld",
    "affinity": "kld's part from currents (affinity)",
    "waiting_time": "kld's part from waiting times",
    "safe_bound": "safe bound",
    "resolved_bound": "safe bound of resolved dwells",
    "shape_bound": "shape bound",
    "least_dissipation": "least dissipation",
    "tur": "uncertainty relation",
    "sequence": "sequence without times",
}


def spell_quote(quote: str, bounds: Interval, time_unit: str) -> str:
    name = _the(RATE_NAMES[quote])
    value, low, _ = spell_interval(bounds)
    unit, span = f"k_B/{time_unit} per molecule", f"95% interval {spell_span(bounds)}"
    at_least = f"{name}: entropy production is at least {low} {unit} with 95% confidence"
    if not bounds.low:
        return f"{name}, whose size is not settled: {value} {unit} ({span})."
    if quote == "least_dissipation":
        return f"{at_least}, for a network of the fitted size."
    if math.isinf(bounds.high):
        return (
            f"{at_least} (estimate {value}). This is a lower bound only, as some transitions or "
            "waits were never seen backwards."
        )
    return f"{name}: entropy production has a lower bound of {value} {unit} ({span})."


def _the(name: str) -> str:
    return name if name == "kld" else f"the {name}"


def spell_duration(summary: Summary, time_unit: str) -> str:
    number = f"{summary.duration:,.0f}" if summary.duration >= 1e5 else f"{summary.duration:,.6g}"
    return f"{number} {'frames' if time_unit == FRAME else time_unit}"


def spell_limit(limit: float) -> str:
    """To three digits, rounded down, as it is a lower limit."""
    digit = 10.0 ** (math.floor(math.log10(limit)) - 2)
    return spell_number(math.floor(limit / digit) * digit, 3)


def spell_span(bounds: Interval) -> str:
    _, low, high = spell_interval(bounds)
    return f"{low} to {high}" if math.isfinite(bounds.high) else f"{low} or more"


def spell_interval(bounds: Interval) -> tuple[str, str, str]:
    """The value and both ends, to as many digits as the interval's width supports."""
    if bounds.value == bounds.low > 0 and math.isinf(bounds.high):
        return spell_limit(bounds.low), spell_limit(bounds.low), "infinity"
    top = bounds.high if math.isfinite(bounds.high) else 2 * bounds.value - bounds.low
    last_digit = math.floor(math.log10(top - bounds.low)) - 1 if top > bounds.low else -2

    def spell(number: float) -> str:
        if math.isinf(number):
            return "infinity"
        rounded = round(number, -last_digit)
        if rounded and not 1e-4 <= top < 1e7:
            return f"{rounded:.{max(math.floor(math.log10(rounded)) - last_digit, 0)}e}"
        return f"{rounded:.{max(-last_digit, 0)}f}" if rounded else "0"

    return spell(bounds.value), spell(bounds.low), spell(bounds.high)
