"""Makes a logged signal evenly sampled, as filters and spectra need it."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from wingwear.arrays import Floats, Integers
from wingwear.errors import InputError
from wingwear.flights.signal import Signal

# A spline across a longer hole would overshoot. Most such holes are too short to be gaps in a
# flight's cycles, which `wingwear_spec.conditioning` defines.
_MOST_STEPS_BRIDGED = 4
_FEWEST_SAMPLES = 32


@dataclass(frozen=True)
class EvenSignal:
    rate: float  # Hz
    runs: list[Floats]  # each has no hole in it
    origins: Integers  # for each sample of the runs, the logged sample at or before it
    holes: int


def evenly(source: str, signal: Signal) -> EvenSignal:
    steps = np.diff(signal.time)
    if not (steps > 0).any():
        raise InputError(f"{source}: it has no samples in flight. `whole=True` takes them all.")
    is_hole = (steps < 0) | (steps > _MOST_STEPS_BRIDGED * np.median(steps[steps > 0]))
    grid = _Grid.of(steps[~is_hole])
    runs, origins = [], []
    for samples in np.split(np.arange(len(signal.time)), np.flatnonzero(is_hole) + 1):
        places, first = np.unique(grid.places(signal.time[samples]), return_index=True)
        if len(places) >= _FEWEST_SAMPLES:
            even, values = np.arange(int(places[-1] + 1e-6) + 1), signal.values[samples]
            is_even = grid.keeps_time and len(even) == len(samples)
            runs.append(values if is_even else CubicSpline(places, values[first])(even))
            origins.append(samples[first][np.searchsorted(places, even + 1e-6) - 1])
    if not runs:
        raise InputError(
            f"{source}: {signal.name} has no {_FEWEST_SAMPLES} samples in a row. Give a longer log."
        )
    return EvenSignal(1 / grid.step, runs, np.concatenate(origins), int(is_hole.sum()))


@dataclass(frozen=True)
class _Grid:
    """A sensor that keeps time is often logged late, or not at all.

    Its samples are then kept as they are, since interpolating would dull the highest frequencies.
    """

    usual_step: float
    step: float
    keeps_time: bool

    @classmethod
    def of(cls, steps: Floats) -> "_Grid":
        usual = float(np.median(steps) or steps.mean())
        slots = np.round(steps / usual)
        keeps_time = bool(slots.all() and np.mean(np.abs(steps / usual - slots) < 0.25) > 0.95)
        return cls(
            usual, float(steps.sum() / slots.sum() if keeps_time else steps.mean()), keeps_time
        )

    def places(self, time: Floats) -> Floats:
        """Return each sample's place on the grid, in steps from the first."""
        steps = np.diff(time, prepend=time[0])
        if self.keeps_time:
            return np.cumsum(np.round(steps / self.usual_step))
        is_clock_coarse = len(time) > 1 and (steps[1:] == 0).mean() > 0.1
        return (
            np.arange(len(time), dtype=float) if is_clock_coarse else (time - time[0]) / self.step
        )
