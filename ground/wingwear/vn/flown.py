"""One flight's load against its airspeed, reduced to its outline and its peaks."""

from dataclasses import dataclass

import numpy as np

from wingwear.arrays import Floats
from wingwear.flights.flight import Flight
from wingwear.flights.kept_signals import kept_reading
from wingwear.flights.quality import measured_hours
from wingwear.logs.trace import LOAD_FACTOR
from wingwear.vn.pratt import GustResponse

_LEAST_AIRSPEED = 3  # m/s: a log that never passes this has no airspeed
_STALEST_SECONDS = 3  # an airspeed says nothing of a load that is further from it
_SPEEDS = 60  # steps of an outline


@dataclass(frozen=True)
class FlownLoads:
    flight: Flight
    speeds: Floats  # m/s, with the lowest and the highest load at each
    lowest: Floats
    highest: Floats
    peak_speeds: Floats  # one peak for each excursion from 1 g
    peak_loads: Floats
    gusts: Floats | None  # the derived gust velocity of each peak, upwards positive
    covered: float  # the share of the flight's loads that have an airspeed

    @classmethod
    def of(
        cls, flight: Flight, response: GustResponse | None, stall_speed: float | None
    ) -> "FlownLoads | None":
        """Pratt's formula holds only for a flying wing, so slow peaks are given no gust."""
        history = flight.history.load() if flight.history else None
        if not (history and history.channel == LOAD_FACTOR and "airspeed" in history.readings):
            return None
        airspeed, nz = kept_reading(flight, history, "airspeed"), flight.signal()
        if airspeed.values.max(initial=0) < _LEAST_AIRSPEED:
            return None
        latest = np.maximum(np.searchsorted(airspeed.time, nz.time) - 1, 0)
        is_known = np.abs(nz.time - airspeed.time[latest]) <= _STALEST_SECONDS
        if not is_known.any():
            return None
        loads = nz.values[is_known]
        speeds = np.interp(nz.time[is_known], airspeed.time, airspeed.values)
        peaks = _peaks(loads)
        peaks = peaks[speeds[peaks] >= (stall_speed or max(np.median(speeds) / 2, _LEAST_AIRSPEED))]
        gusts = (loads[peaks] - 1) / speeds[peaks] / response.load_factor if response else None
        return cls(
            flight,
            *_outline(speeds, loads),
            peak_speeds=speeds[peaks],
            peak_loads=loads[peaks],
            gusts=gusts,
            covered=float(is_known.mean()),
        )

    @property
    def hours(self) -> float:
        """The time for which it has both a load and an airspeed."""
        return self.covered * float(measured_hours([self.flight], LOAD_FACTOR)[0])

    @property
    def strongest_gusts(self) -> tuple[float, float] | None:
        """The strongest downwards, and the strongest upwards."""
        if self.gusts is None or not len(self.gusts):
            return None
        return float(self.gusts.min(initial=0)), float(self.gusts.max(initial=0))


def _peaks(loads: Floats) -> np.ndarray:
    """Find the furthest load between each crossing of 1 g and the next."""
    excursion = np.cumsum(np.diff(loads > 1, prepend=loads[0] > 1))
    order = np.lexsort((np.abs(loads - 1), excursion))
    return np.asarray(order[np.diff(excursion[order], append=-1) != 0])


def _outline(speeds: Floats, loads: Floats) -> tuple[Floats, Floats, Floats]:
    """Each step of speed stands at its highest speed, so the outline's end is the true one."""
    steps = np.floor(speeds / speeds.max() * _SPEEDS)
    order = np.argsort(steps, kind="stable")
    starts = np.flatnonzero(np.diff(steps[order], prepend=-np.inf))
    return (
        np.maximum.reduceat(speeds[order], starts),
        np.minimum.reduceat(loads[order], starts),
        np.maximum.reduceat(loads[order], starts),
    )
