"""From a replay to the expected load at which each sector slot would run a given risk.

    limit = capacity − lift · √limit − z · √(dispersion · limit + σ²_capacity)

The *dispersion* is the load's variance for each expected aircraft: the mean of 1 − p over the flights, plus what shared
delay adds. The *lift* is how far a slot's peak lies above its expected load. Both are taken from the replay, and so is
a correction to z = Φ⁻¹(1 − risk) for a load that is not quite normal. A slot that already runs the risk keeps its load.
"""

import numpy as np
from scipy.special import ndtri

from atfm_core.model.problem import Problem
from atfm_core.risk.slot_risks import SlotRisks

_BUSY_SHARE = 0.6  # of its capacity. A quieter slot says little about a full one, unless it is at risk
_RISK_IN_SIGHT = 1 / 8  # of the aim
_LEAST_LOAD = 0.02
_LEAST_VARIANCE = 0.01
_HALVINGS = 20


def limits_for(problem: Problem, measured: SlotRisks, aim: float) -> np.ndarray:
    """[sector, slot], to a hundredth of an aircraft."""
    capacity, capacity_variance = _capacities(problem)
    load = np.maximum(measured.expected, _LEAST_LOAD)
    is_at_risk = (measured.risk >= _RISK_IN_SIGHT * aim) & (measured.expected > _LEAST_LOAD)
    is_telling = is_at_risk | (measured.expected >= _BUSY_SHARE * capacity)
    dispersion = _own_or_pooled(measured.peak_variance / load, is_telling, measured.expected)
    lift = _own_or_pooled((measured.peak_mean - measured.expected) / np.sqrt(load), is_telling, measured.expected)

    def deviation(variance: np.ndarray) -> np.ndarray:
        return np.sqrt(np.maximum(variance + capacity_variance, _LEAST_VARIANCE))

    is_measured = is_at_risk & (measured.risk < (1 + aim) / 2)
    if_normal = (capacity - measured.peak_mean) / deviation(measured.peak_variance)
    correction = np.where(is_measured, if_normal + ndtri(np.where(is_measured, measured.risk, 0.5)), 0)
    z = -ndtri(aim) + _own_or_pooled(correction, is_measured, is_measured * 1.0)

    low, high = np.zeros(capacity.shape), np.maximum(capacity, 0)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_safe = middle + lift * np.sqrt(middle) + z * deviation(dispersion * middle) <= capacity
        low, high = np.where(is_safe, middle, low), np.where(is_safe, high, middle)
    known_safe = np.where(measured.risk <= aim, np.minimum(np.ceil(100 * measured.expected) / 100, capacity), 0)
    return np.floor(100 * np.maximum(low, known_safe) + 0.1) / 100


def with_room_for_one(problem: Problem, limits: np.ndarray, aim: float) -> np.ndarray:
    """At least 1 where a lone flight is safe. The normal curve overstates its variance, and could shut it out."""
    capacity, variance = _capacities(problem)
    return np.where(capacity + ndtri(min(aim, 0.5)) * np.sqrt(variance) >= 1, np.maximum(limits, 1), limits)


def _capacities(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """Their means and variances. One that is certain is passed half way between two whole loads."""
    stated, error = (
        problem.resources.capacity[problem.resources.rows["sector"]],
        problem.resources.sector_capacity_error,
    )
    mean, sigma = np.where(stated == 0, 0, stated + error.mean), np.where(stated == 0, 0, error.sigma)
    return np.where(sigma == 0, np.floor(mean) + 0.5, mean), sigma**2


def _own_or_pooled(values: np.ndarray, has_own: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """A slot's own value; or else the weighted mean of its sector, in which that of all sectors counts as one more."""
    overall = (values * weights).sum() / max(weights.sum(), 1e-9)
    by_sector = ((values * weights).sum(axis=1) + overall) / (weights.sum(axis=1) + 1)
    return np.where(has_own, values, by_sector[:, None])
