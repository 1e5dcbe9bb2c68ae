"""Logs whose accelerometer has x forward, y to the left and z up, as in ROS and Betaflight."""

from abc import abstractmethod
from dataclasses import replace

from wingwear.logs.log import Log
from wingwear.logs.trace import LOAD_FACTOR, Trace
from wingwear.tables.units import STANDARD_GRAVITY

_TO_FORWARD_RIGHT_DOWN = {"x": 1, "y": -1, "z": -1}


class ZUpLog(Log):
    """Gives the axes as an autopilot has them: x forward, y to the right and z down."""

    @abstractmethod
    def logged_acceleration(self, axis: str) -> Trace:
        """Return the accelerometer's own x, y or z, in g."""

    def load_factor(self) -> Trace:
        down = self.selection.axis or "z"
        self.applied.add("axis")
        axis, sign = down.lstrip("+-"), 1 if down.startswith("-") else -1
        nz = self.logged_acceleration(axis).scaled(sign * _TO_FORWARD_RIGHT_DOWN[axis])
        return replace(nz, name=LOAD_FACTOR, unit="g")

    def accelerometer(self) -> dict[str, Trace]:
        return {
            axis: replace(
                self.logged_acceleration(axis).scaled(sign * STANDARD_GRAVITY),
                name=axis,
                unit="m/s2",
            )
            for axis, sign in _TO_FORWARD_RIGHT_DOWN.items()
        }
