"""Representative spectra of a session (Rodzewicz and Kubica 2025, eqs.

2 to 5), and views of one.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from wingwear.arrays import Floats, Integers
from wingwear.errors import InputError
from wingwear.rainflow.scale import Scale
from wingwear.spectra.session import SHAPE, Session
from wingwear_spec.levels import LEVELS

Array = Integers | Floats

RANGES = np.abs(np.subtract.outer(np.arange(LEVELS), np.arange(LEVELS)))  # of each cell, in levels


@dataclass(frozen=True)
class Spectrum:
    kind: str
    scale: Scale
    unit: str
    hca: Array
    hours: float  # of the flying that it stands for
    per_hour: bool = False  # the array is for one hour, and not for all of them

    @property
    def array_hours(self) -> float:
        return 1.0 if self.per_hour else self.hours


def summed(session: Session, linked: bool = False) -> Spectrum:
    kind, hca = ("linked", session.linked) if linked else ("sum", session.summed)
    return Spectrum(kind, session.scale, session.unit, hca, float(session.hours.sum()))


def aggregate(session: Session) -> Spectrum:
    """Eq. 2: the session's average hour."""
    return _per_hour("agg", session, session.summed / session.total_hours())


def envelope(session: Session, shortest_hours: float = 0) -> Spectrum:
    """Eq. 3: each cell's highest rate in any flight.

    Flights under `shortest_hours` set no cell, but none falls below the aggregate's.
    """
    rates = _rates(session, shortest_hours).max(axis=0).toarray().reshape(SHAPE)
    return _per_hour("env", session, np.maximum(rates, aggregate(session).hca))


def weighted_envelope(session: Session, shortest_hours: float = 0) -> Spectrum:
    """Eqs. 4 and 5: the envelope, each range weighted by the hours of flights that had it."""
    has_range = (session.arrays @ np.eye(LEVELS)[RANGES.ravel()]) > 0
    weights = np.minimum(session.hours @ has_range / session.total_hours(), 1)
    hca = envelope(session, shortest_hours).hca * weights[RANGES]
    return _per_hour("wenv", session, np.maximum(hca, aggregate(session).hca))


def envelope_setter(
    session: Session, weights: Floats, shortest_hours: float = 0
) -> tuple[int, float]:
    """The flight that sets most of the envelope, with cells weighted so, and its share."""
    rates = _rates(session, shortest_hours).tocsc()
    stakes = rates.max(axis=0).toarray().ravel() * weights.ravel()
    shares = np.bincount(np.asarray(rates.argmax(axis=0)).ravel(), stakes)
    return int(shares.argmax()), float(shares.max() / stakes.sum()) if stakes.any() else 0.0


def mean_plus_deviations(session: Session, deviations: float) -> Spectrum:
    """Rodzewicz 2023, eqs. 3 and 4: for one flight, each cell's mean plus sample deviations."""
    mean, deviation = moments(session.arrays)
    hca = (mean + deviations * deviation).reshape(SHAPE)
    return Spectrum("mean-sd", session.scale, session.unit, hca, float(session.hours.mean()))


def moments(arrays: sparse.csr_array) -> tuple[Floats, Floats]:
    """Each column's mean and sample standard deviation."""
    flights = arrays.shape[0]
    if flights < 2:
        raise InputError(
            "a deviation between flights needs two flights or more. Give more sources."
        )
    mean = np.asarray(arrays.sum(axis=0)) / flights
    squares = np.asarray(arrays.astype(np.float64).power(2).sum(axis=0))
    return mean, np.sqrt(np.maximum(squares - flights * mean**2, 0) / (flights - 1))


def full_cycles(hca: Array) -> Floats:
    """The full-cycle array: both directions together above the diagonal, halved."""
    return np.asarray(np.triu(hca + hca.T, 1) / 2)


def active_zone(hca: Array) -> range:
    """The indices of the smallest square that holds every cycle."""
    active = np.flatnonzero(hca.any(axis=0) | hca.any(axis=1))
    return range(active[0], active[-1] + 1) if len(active) else range(0)


def incremental(hca: Array) -> Array:
    """The half cycles of each range, the index being the range in levels (0 to 31)."""
    return np.array([hca.trace(step) + hca.trace(-step) if step else 0 for step in range(LEVELS)])


def cumulative(hca: Array) -> Array:
    """The half cycles of each range or larger."""
    return np.array(np.cumsum(incremental(hca)[::-1])[::-1].tolist())


def level_exceedances(hca: Array) -> Floats:
    """How often the load reaches each level from the side of the busiest, index 0 being LL 1.

    A crossing of the boundary between two levels is half of the half cycles that span it.
    """
    cycles = full_cycles(hca)
    crossings = np.array([cycles[:below, below:].sum() for below in range(1, LEVELS)])
    busiest = int(crossings.argmax())
    return np.concatenate([crossings[: busiest + 1], crossings[busiest:]])


def _per_hour(kind: str, session: Session, hca: Floats) -> Spectrum:
    return Spectrum(kind, session.scale, session.unit, hca, session.total_hours(), per_hour=True)


def _rates(session: Session, shortest_hours: float) -> sparse.csr_array:
    counted = (session.hours > 0) & (session.hours >= shortest_hours)
    per_hour = np.divide(1, session.hours, out=np.zeros(len(counted)), where=counted)
    return sparse.diags_array(per_hour) @ session.arrays
