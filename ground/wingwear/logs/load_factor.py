"""Decides whether a signal is the load factor, and in which unit, sign and offset.

The rules are the same for a table's column and for a signal that is picked from an autopilot's
log. Whatever is assumed is noted. Whatever is in doubt is refused, with the option that settles it.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from wingwear.arrays import Floats
from wingwear.errors import InputError
from wingwear.logs.selection import Selection
from wingwear.logs.trace import LOAD_FACTOR, Trace
from wingwear.tables import names, units
from wingwear.warning import Kind

_MOST_G = 30  # no airframe's usual load comes near this
_LEVEL_UNITS = "g", "m/s2", "mg"
_SAMPLES_JUDGED = 10_000


class LevelFlight(NamedTuple):
    """The unit and the sign in which a signal lies at about 1 g."""

    unit: str
    sign: int


def as_selected(logged: Trace, selection: Selection) -> Trace:
    """Apply the user's unit and offset to a log's signal. A unit of acceleration makes it nz."""
    if selection.raw or units.signed(selection.unit)[0] not in units.G_PER_UNIT:
        return as_described(logged, selection)
    first, logged = logged.peek(_SAMPLES_JUDGED)
    values = np.concatenate([np.zeros(0), *(chunk.values for chunk in first)])
    return as_load_factor(logged, logged.name, values, selection) or logged


def as_described(logged: Trace, selection: Selection) -> Trace:
    """Apply the user's unit, sign and offset to a signal that is not the load factor."""
    unit, sign = units.signed(selection.unit)
    return replace(logged.scaled(sign or 1, selection.offset or 0), unit=unit or logged.unit)


def as_load_factor(logged: Trace, name: str, start: Floats, selection: Selection) -> Trace | None:
    """Return a signal as nz in g, or None if it is something else.

    `name` is its name without any unit, and `start` has enough of its values to judge it by.
    """
    told_unit, told_sign = units.signed(selection.unit)
    unit = told_unit or logged.unit
    if unit and unit not in units.G_PER_UNIT:
        return None
    signal = _Candidate(
        logged, _whole_key(name, unit), unit, bool(told_unit), start[np.isfinite(start)]
    )
    level = signal.level_flight()
    if not (signal.is_load_factor or signal.is_acceleration or (signal.may_be_either and level)):
        return None
    unit = unit or (level.unit if level else "g")
    median_g = signal.median_in(unit)
    signal.refuse_if_in_doubt(level, median_g)
    offset = signal.offset(selection.offset, median_g)
    sign = told_sign or signal.sign(level, median_g, offset)
    signal.note_choice(unit, sign, offset)
    return replace(logged.scaled(sign * units.G_PER_UNIT[unit], offset), name=LOAD_FACTOR, unit="g")


def level_flight(values: Floats, beyond_doubt: bool) -> LevelFlight | None:
    """Find the unit and the sign in which the values lie at about 1 g, if there is one."""
    values = values[np.isfinite(values)]
    if not len(values) or not (middle := float(np.median(values))):
        return None
    is_gathered = len(values) >= 10 and np.mean(np.abs(values / middle - 1) < 0.3) >= 0.4
    for unit in _LEVEL_UNITS:
        distance = abs(abs(middle) * units.G_PER_UNIT[unit] - 1)
        loosest = 0.25 if unit == "m/s2" else 0.4  # 7 may be a hard pull in g
        if distance < (0.15 if beyond_doubt else loosest) and (is_gathered or not beyond_doubt):
            return LevelFlight(unit, 1 if middle > 0 else -1)
    return None


def _whole_key(name: str, unit: str) -> str:
    """In a header such as "vertical_g", the g is part of the name as well as the unit."""
    whole = {"vert": "vertg", "vertical": "verticalg", "normal": "normalg", "delta": "deltan"}
    key = names.key(name)
    return whole.get(key, key) if unit == "g" else key


@dataclass(frozen=True)
class _Candidate:
    logged: Trace
    key: str
    unit: str  # the user's, or else the file's; empty if neither gives one
    is_unit_told: bool
    values: Floats

    @property
    def is_load_factor(self) -> bool:
        return bool(names.NZ.fullmatch(self.key) or names.LESS_ONE_G.fullmatch(self.key))

    @property
    def is_acceleration(self) -> bool:
        return self.is_unit_told or bool(names.Z_ACCELERATION.fullmatch(self.key))

    @property
    def may_be_either(self) -> bool:
        """A vague name needs values near 1 g. With a unit, "y" names another axis."""
        is_neutral = names.NEUTRAL.fullmatch(self.key) and not (self.key == "y" and self.unit)
        return bool(names.PERHAPS_Z.fullmatch(self.key) or is_neutral)

    def median_in(self, unit: str) -> float:
        """Return the median in g, taking the values to be in this unit."""
        return float(np.median(self.values)) * units.G_PER_UNIT[unit] if len(self.values) else 1.0

    def level_flight(self) -> LevelFlight | None:
        """Find how the values lie at 1 g, unless that contradicts their stated unit."""
        level = level_flight(self.values, beyond_doubt=not self.is_acceleration)
        if not level and self.may_be_either and (self.unit or self.key) == "g":
            loosely = level_flight(self.values, beyond_doubt=False)  # the header vouches for it
            level = loosely if loosely == ("g", 1) else None
        if not level or self.unit in ("", level.unit):
            return level
        label, seen = self.logged.name, f"lies near 1 g in {level.unit}"
        if self.is_acceleration and not self.is_unit_told:
            raise InputError(
                f"{self.logged.source}: {label} says it is in {self.unit}, but {seen}. "
                "Give `unit=`."
            )
        message = f"{label} is read in {self.unit} as told, though it {seen}"
        self.logged.notes.append((Kind.DOUBTFUL_UNIT, message))
        return None

    def refuse_if_in_doubt(self, level: LevelFlight | None, median_g: float) -> None:
        if self.is_unit_told:
            return
        subject = f"{self.logged.source}: {self.logged.name}"
        if not (level or self.is_load_factor or (self.unit and 0.5 < abs(median_g) < 2)):
            raise InputError(
                f"{subject} does not lie near 1 g, so its unit, sign or offset is in doubt. Give "
                '`unit=` g, mg or m/s2, with a minus if z points down (`unit="-m/s2"`), and '
                "`offset=1` if gravity has been taken out."
            )
        if abs(median_g) > _MOST_G:
            raise InputError(
                f"{subject} lies near {median_g:.4g}, which is no load factor in g. "
                "Give `unit=` mg or m/s2."
            )

    def offset(self, told: float | None, median_g: float) -> float:
        """A name such as NormAc says that gravity has been taken out."""
        if told is not None:
            return told
        if names.LESS_ONE_G.fullmatch(self.key) and abs(median_g) < 0.5:
            return 1.0
        if abs(median_g) < 0.3:
            message = (
                f"{self.logged.name} lies near 0 g. If gravity has been taken out, give `offset=1`"
            )
            self.logged.notes.append((Kind.DOUBTFUL_UNIT, message))
        return 0.0

    def sign(self, level: LevelFlight | None, median_g: float, offset: float) -> int:
        """Choose the sign that makes level flight +1 g."""
        if level:
            return level.sign
        return -1 if median_g < -0.5 and not self.is_load_factor and not offset else 1

    def note_choice(self, unit: str, sign: int, offset: float) -> None:
        if self.is_load_factor and (unit, sign, offset) == ("g", 1, 0):
            return
        how = f"in {unit}, positive {'down' if sign < 0 else 'up'}"
        how += f", plus {offset:g} g" if offset else ""
        message = f"nz is taken from {self.logged.name} {how} (`column=`, `unit=`)"
        self.logged.notes.append((Kind.LOAD_COLUMN, message))
