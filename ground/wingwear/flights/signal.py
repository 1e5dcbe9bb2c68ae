"""One signal during one flight."""

from dataclasses import dataclass

import numpy as np

from wingwear.arrays import Floats


@dataclass(frozen=True, eq=False)
class Signal:
    """A signal while the aircraft was in the air: its `name`, its `unit`, and two arrays.

    `time` is in seconds on the vehicle's clock, and never goes back: after a reboot in the air it
    goes on, with a gap. It is NaN for a table with no times. `values` holds only numbers.

    >>> signal = ww.read("logs/0.bin")[0].signal("nz")
    >>> signal.unit, len(signal.values), float(signal.time[0]), float(signal.time[-1])
    ('g', 1500, 25.0, 54.98)
    """

    name: str
    unit: str
    time: Floats
    values: Floats

    def at(self, time: Floats) -> Floats:
        """Interpolate along straight lines. Beyond either end, the nearest value stands."""
        return np.interp(time, self.time, self.values)
