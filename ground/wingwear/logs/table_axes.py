"""The three axes of an accelerometer in a table, and how far it is from upright.

The reading at rest shows which way is up, but a taildragger rests nose up and a tailsitter on its
tail. So the direction in which the load acts in flight must agree before a sensor is turned.
"""

import re
from typing import NamedTuple

import numpy as np

from wingwear.arrays import Floats
from wingwear.logs import gravity
from wingwear.tables import names

# The names that tables give the three axes, best first, with their unit if the header has none.
# The first few are those of exports of logs.
_AXES = {
    r"(sensor_combined\.)?accelerometer_m_s2\[[012]\]": "m/s2",
    r"IMU\.Acc[XYZ]": "m/s2",
    r"HIGHRES_IMU\.[xyz]acc": "m/s2",
    r"(RAW|SCALED)_IMU\.[xyz]acc": "mg",
    r"(?i)(a|acc|accel|acceleration)[ _]?[xyz]": "",
    r"(?i)(accl|accelerometer|gforce|imu[ _.]?acc(el)?)[ _.-]?[xyz]": "",
    r"(?i)[xyz][ _-]?(axis[ _]?)?(acc|accel|acceleration)": "",
    r"(?i)[ _]?[xyz]": "",
}
_UPRIGHT_DEGREES = 10  # up to this, z reads within 1.5 % of the load
_PARKED_DEGREES = 20  # an aircraft on its wheels may lean this far
_Z = np.array([0.0, 0.0, 1.0])


class Axes(NamedTuple):
    columns: list[int]  # of x, y and z
    unit: str  # where their names imply one


class Tilt(NamedTuple):
    up: Floats  # a unit vector in the sensor's axes, on the side of positive z
    is_sure: bool  # enough to turn the sensor by

    @property
    def degrees(self) -> float:
        return float(_degrees_between(self.up, _Z))


def find_axes(labels: list[str]) -> Axes | None:
    return _find(labels, _AXES)


def find_load_factors(labels: list[str]) -> Axes | None:
    """Find nx, ny and nz. They are in the aircraft's own axes, so they are never turned."""
    return _find(labels, {r"(?i)(n|g|load[ _]?factor)[ _]?[xyz]": ""})


def _find(labels: list[str], patterns: dict[str, str]) -> Axes | None:
    for pattern, unit in patterns.items():
        found = [at for at, label in enumerate(labels) if re.fullmatch(pattern, label)][:3]
        if len(found) == 3:
            return Axes(sorted(found, key=lambda at: names.key(labels[at])), unit)
    return None


def tilt_of(vectors: Floats) -> Tilt | None:
    """Return the tilt of a sensor that is not upright. `vectors` has a row for each sample."""
    rests = [each for each in gravity.rests(vectors) if _is_1_g(each)]
    in_flight = _direction_of_load(vectors, rests)
    if in_flight is not None:
        agreeing = [each for each in rests if _degrees_between(each, in_flight) < _UPRIGHT_DEGREES]
        if _degrees_between(in_flight, _Z) < _UPRIGHT_DEGREES:
            return None
        tilt = Tilt(_unit([*agreeing, in_flight][0]), is_sure=bool(agreeing) or not rests)
    elif rests:
        rest = min(rests, key=lambda each: float(_degrees_between(each, _Z)))
        is_steady = len(rests) == 2 and _degrees_between(*rests) < _UPRIGHT_DEGREES
        tilt = Tilt(_unit(rest), bool(is_steady and _degrees_between(rest, _Z) > _PARKED_DEGREES))
    else:
        return None
    return tilt if tilt.degrees >= _UPRIGHT_DEGREES else None


def unit_of(vectors: Floats) -> str:
    """Return the unit in which the sensor feels 1 g, whichever way it points; or nothing."""
    usual = np.array(gravity.rests(vectors) or vectors)
    level = len(usual) and gravity.level_at(float(np.median(np.linalg.norm(usual, axis=1))))
    return level.unit if level else ""


def unit_under_vibration(vectors: Floats) -> str:
    """Return that unit from the median reading, since vibration lengthens every single one."""
    return unit_of(np.median(vectors, axis=0, keepdims=True)) if len(vectors) else ""


def _direction_of_load(vectors: Floats, rests: list[Floats]) -> Floats | None:
    """Return the usual reading away from rest, if most readings point nearly that way."""
    for rest in rests:
        vectors = vectors[np.linalg.norm(vectors - rest, axis=1) > 0.05 * np.linalg.norm(rest)]
    if len(vectors) < 10:
        return None
    usual = np.median(vectors, axis=0)
    if not (rests or _is_1_g(usual)):
        return None
    return usual if np.mean(_degrees_between(vectors, usual) < _PARKED_DEGREES) > 0.7 else None


def _is_1_g(vector: Floats) -> bool:
    return bool(gravity.level_at(float(np.linalg.norm(vector)), closely=True))


def _unit(vector: Floats) -> Floats:
    return np.asarray(vector / np.copysign(np.linalg.norm(vector), vector[2]))


def _degrees_between(vectors: Floats, other: Floats) -> Floats:
    """Return the angle between two lines, which is at most 90 degrees."""
    across = np.linalg.norm(np.cross(vectors, other), axis=-1)
    return np.asarray(np.degrees(np.arctan2(across, np.abs(vectors @ other))))
