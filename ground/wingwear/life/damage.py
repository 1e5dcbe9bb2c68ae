"""Miner's sum on half-cycle arrays, and how far it can be trusted."""

import numpy as np

from wingwear.aircraft.part import Part
from wingwear.arrays import Floats
from wingwear.rainflow.scale import Scale
from wingwear.rainflow.views import RANGES, Array, active_zone
from wingwear.spectra.session import Session

FEWEST_TO_RESAMPLE = 5
_RESAMPLES = 2000
_MOST_BATCHES = 1000


def per_half_cycle(n_array: Floats) -> Floats:
    """A half cycle does half the damage of a cycle (Rodzewicz and Kubica 2025, eq. 6)."""
    return 0.5 / n_array


def miner(hca: Array, n_array: Floats) -> float:
    return float((hca * per_half_cycle(n_array)).sum())


def level_bounds(part: Part, session: Session, hca: Array) -> tuple[float, float]:
    """The least and the most damage that a signal with these load levels can do.

    Each extreme may lie half a level either way. And any sample that is no extreme of the levels
    may hide a half cycle within one level.
    """
    unseen = max(sum(record.tally.samples for record in session.records) - hca.sum(), 0)
    widest = part.n_array(session.scale, widening=1)
    within_a_level = per_half_cycle(np.diag(widest))[active_zone(hca) or slice(None)].max()
    lowest = miner(hca, part.n_array(session.scale, widening=-1))
    return lowest, miner(hca, widest) + float(unseen * within_a_level)


def rate_interval(
    damages: Floats, hours: Floats, confidence: float = 0.9
) -> tuple[float, float] | None:
    """A percentile bootstrap over flights of the damage per hour (Efron and Tibshirani 1993)."""
    if len(damages) < FEWEST_TO_RESAMPLE:
        return None
    random = np.random.default_rng(1)
    batches = random.permutation(len(damages)) % _MOST_BATCHES  # a fleet's flights go in batches
    damages, hours = (np.bincount(batches, each).astype(np.float64) for each in (damages, hours))
    draws = random.integers(len(damages), size=(_RESAMPLES, len(damages)))
    rates = damages[draws].sum(axis=1) / np.maximum(hours[draws].sum(axis=1), 1e-12)
    low, high = np.quantile(rates, [(1 - confidence) / 2, (1 + confidence) / 2])
    return float(low), float(high)


def range_weights(scale: Scale, slope: float) -> Floats:
    """Return each cell's damage, but for a constant factor, on a Basquin line of this slope."""
    return 0.5 * (RANGES * scale.step) ** slope


def equivalent_range(weighted_sum: float, hours: float, slope: float) -> float:
    """Return the range that does the same damage at one cycle a second (IEC 61400-13)."""
    return float((weighted_sum / (3600 * hours)) ** (1 / slope))
