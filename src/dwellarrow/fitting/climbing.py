"""From a first guess at the rates to the nearest best ones.

The method is Fisher scoring, with Levenberg–Marquardt damping in the role of a trust region.
Numbers in brackets are those of the formulas in docs/fitting.md.

Many networks make the same record, and many rates are best at zero, so the optimum lies along a
flat, bent valley. The factors here are made for that, and were found by trial. They set the speed,
and not the optimum; benchmarks/fitting.py races them against scipy's trust-region methods.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from dwellarrow.common.arrays import Floats
from dwellarrow.fitting import duals
from dwellarrow.fitting.likelihood import likelihood, seen_chain
from dwellarrow.fitting.scheme import Scheme
from dwellarrow.fitting.sequence import Sequence

# Rates outside this range cannot show in the record, and a quadratic penalty holds them back.
_SLOWEST = 1e-3  # per length of the record
_FASTEST = 8.0  # per shortest time that the sequence resolves

_MOST_STEPS = 150
_LONGEST_STEP = 2.0  # in the logarithm of any rate: beyond, no parabola describes the cost
# D in (9). The cost's curvature in a log rate has a term equal to its gradient, which Fisher's
# information lacks. Damping in proportion lets each unused rate fall at a pace of its own.
_DAMPING_BY_GRADIENT, _DAMPING_OF_ALL, _LEAST_DAMPING = 0.3, 0.02, 1e-4
# The gain ratio is the gain over the one that the gradient predicts: 1/2 for a perfect parabola,
# and 1 for a straight slope, on which the next step is lengthened.
_POOR_RATIO, _GOOD_RATIO, _STRAIGHT_RATIO = 0.15, 0.35, 0.8
_AFTER_FAILURE, _AFTER_POOR, _AFTER_GOOD = 5.0, 2.0, 0.6  # what the damping is multiplied by
_LENGTHENING = 1.5
_CORRECTOR_DAMPING = 4.0  # times that of the step which it corrects

# A climb has converged when so many steps gain so little log-likelihood, times the root of the
# number of cycles. That is about 4% of what chance adds to the test against equilibrium.
_WINDOW, _TOLERANCE = 4, 0.03
_NEGLIGIBLE = 1e-3  # a predicted gain for which no step is worth taking
_EXTRAPOLATION = 15  # the gain still to come is taken as at most so many times the last window's


@dataclass(frozen=True)
class Candidate:
    """A network, and how well it fits a sequence."""

    scheme: Scheme
    log_rates: Floats
    """Per frame, in the order of the scheme's transitions."""
    log_likelihood: float
    entropy: float
    """What it produces per seen event (7), in k_B."""

    def lagrangian(self, multiplier: float) -> float:
        """What a climb maximises (8)."""
        return self.log_likelihood - (multiplier * self.entropy if multiplier else 0)


@dataclass(frozen=True)
class Point:
    """The cost at some rates, with its derivatives along the objective's basis."""

    log_rates: Floats
    log_likelihood: float
    cost: float
    gradient: Floats
    curvature: Floats


@dataclass(frozen=True)
class Objective:
    """The cost to minimise: the Lagrangian (8) with its sign changed."""

    scheme: Scheme
    sequence: Sequence
    basis: Floats
    """Columns: the directions in which the log rates may move."""
    multiplier: float = 0.0

    def at(self, log_rates: Floats) -> Point | None:
        """None if the rates are too extreme to compute with."""
        scheme, sequence, basis = self.scheme, self.sequence, self.basis
        size = basis.shape[1]
        with np.errstate(all="ignore"):
            values = np.exp(log_rates)
            rates = duals.variables(values, values[:, None] * basis)
            try:
                chain = seen_chain(scheme, scheme.generator(rates), sequence)
                fit = likelihood(scheme, chain, sequence)
                cost, gradient, curvature = -fit.log, -fit.gradient, fit.information
                if self.multiplier:
                    entropy, slope, bend = _entropy(scheme, rates, chain.events)
                    cost += self.multiplier * entropy
                    gradient += self.multiplier * slope
                    curvature += self.multiplier * bend
            except (np.linalg.LinAlgError, ValueError, OverflowError):
                return None
            slowest = math.log(_SLOWEST / sequence.duration)
            fastest = math.log(_FASTEST / max(sequence.finest, sequence.dead + sequence.trim))
            excess = log_rates - log_rates.clip(slowest, fastest)
            outside = basis[excess != 0]
            cost += float(excess @ excess) / 2
            gradient = gradient[:size] + excess @ basis
            curvature = curvature[:size, :size] + outside.T @ outside
            if not math.isfinite(cost + gradient.sum() + curvature.sum()):
                return None
        return Point(log_rates, fit.log, cost, gradient, curvature)

    def step(self, point: Point, damping: Floats, length: float) -> tuple[Point | None, float]:
        """Where the step (9) leads, and the gain that the gradient predicts for it."""
        try:
            step = -length * np.linalg.solve(point.curvature + np.diag(damping), point.gradient)
        except np.linalg.LinAlgError:
            return None, math.inf
        step *= _LONGEST_STEP / max(abs(self.basis @ step).max(), _LONGEST_STEP)
        return self.at(point.log_rates + self.basis @ step), -float(point.gradient @ step)


@dataclass
class ConvergenceMonitor:
    """When to stop climbing."""

    scheme: Scheme
    cost_to_beat: float = math.inf
    costs: list[float] = field(default_factory=list)
    """At the start, and after each step that was accepted."""

    def is_over(self, predicted_gain: float) -> bool:
        recent_gain = math.inf
        if len(self.costs) > _WINDOW:
            recent_gain = self.costs[-1 - _WINDOW] - self.costs[-1]
        tolerance = _TOLERANCE * math.sqrt(max(self.scheme.cycles, 1))
        has_converged = recent_gain < tolerance or predicted_gain < _NEGLIGIBLE
        is_too_slow = self.costs[-1] - _EXTRAPOLATION * recent_gain > self.cost_to_beat
        return has_converged or is_too_slow


def climb(
    scheme: Scheme,
    log_rates: Floats,
    sequence: Sequence,
    *,
    balanced: bool = False,
    multiplier: float = 0.0,
    to_beat: float = -math.inf,
) -> Candidate:
    """Maximise the log-likelihood, less the Lagrange `multiplier` times the entropy per event.

    With `balanced`, detailed balance is kept. A climb that is too slow ever to reach the value
    `to_beat` is given up.
    """
    basis = scheme.balanced if balanced else np.eye(scheme.rates)
    objective = Objective(scheme, sequence, basis, multiplier)
    point = objective.at(_without_currents(scheme, log_rates) if balanced else log_rates)
    if point is None:
        return Candidate(scheme, log_rates, -math.inf, math.inf)

    monitor, scale, length = ConvergenceMonitor(scheme, -to_beat, [point.cost]), 1.0, 1.0
    for _ in range(_MOST_STEPS):
        damping = _DAMPING_OF_ALL + _DAMPING_BY_GRADIENT * abs(point.gradient)
        damping = scale * damping + _LEAST_DAMPING
        trial, predicted_gain = objective.step(point, damping, length)
        if trial is not None and trial.cost >= point.cost:
            # A straight step climbs the side of a bent valley; a second often leads back down.
            trial, _ = objective.step(trial, _CORRECTOR_DAMPING * damping, 1.0)
        if trial is None or trial.cost >= point.cost:
            scale, length = _AFTER_FAILURE * scale, 1.0
        else:
            ratio = (point.cost - trial.cost) / predicted_gain
            scale *= (
                _AFTER_GOOD if ratio > _GOOD_RATIO else 1 if ratio > _POOR_RATIO else _AFTER_POOR
            )
            point, length = trial, _LENGTHENING * length if ratio > _STRAIGHT_RATIO else 1.0
            monitor.costs.append(point.cost)
        if monitor.is_over(predicted_gain):
            break

    rates = np.exp(point.log_rates)[:, None]
    with np.errstate(all="ignore"):
        events = seen_chain(scheme, scheme.generator(rates), sequence).events
        entropy = _entropy(scheme, rates, events)[0]
    entropy = entropy if math.isfinite(entropy) else math.inf
    return Candidate(scheme, point.log_rates, point.log_likelihood, entropy)


def _without_currents(scheme: Scheme, log_rates: Floats) -> Floats:
    """The same occupancy and the same traffic on each link, in detailed balance."""
    traffic = np.tile(scheme.fluxes(log_rates).reshape(2, -1).mean(axis=0), 2)
    return np.log(traffic / scheme.occupancy(log_rates)[scheme.transitions[0]])


def _entropy(scheme: Scheme, rates: Floats, events: Floats) -> tuple[float, Floats, Floats]:
    """Schnakenberg's sum per seen event (7), its gradient, and its Gauss–Newton curvature."""
    occupancy = duals.steady_state(scheme.generator(rates))[0]
    fluxes = duals.over(duals.times(occupancy[scheme.transitions[0]], rates), events)
    forward, back = fluxes.reshape(2, scheme.rates // 2, -1)
    current, force = forward - back, np.log(forward[:, 0] / back[:, 0])
    force_slope = forward[:, 1:] / forward[:, :1] - back[:, 1:] / back[:, :1]
    gradient = force @ current[:, 1:] + current[:, 0] @ force_slope
    curvature = force_slope.T * (forward[:, 0] + back[:, 0]) @ force_slope
    return float(current[:, 0] @ force), gradient, curvature
