"""Decides whether a signal is the load factor, and in which unit, sign and offset.

The rules are the same for a table's column and for a signal that is picked from an autopilot's
log. Whatever is assumed is noted. Whatever is in doubt is refused, with the option that settles it.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wingwear.arrays import Floats
from wingwear.errors import InputError
from wingwear.logs import gravity
from wingwear.logs.gravity import LevelFlight
from wingwear.logs.selection import Selection
from wingwear.logs.trace import LOAD_FACTOR, Trace
from wingwear.tables import names, units
from wingwear.tables.columns import LARGEST_VALUE
from wingwear.warning import Kind

_MOST_G = 30  # no airframe's usual load comes near this
_SAMPLES_JUDGED = 10_000
_RAW_UNITS = "count", "counts", "lsb", "raw", "adc", "bits", "v", "mv", "volts", "mv/v"


def as_selected(logged: Trace, selection: Selection) -> Trace:
    """Apply the user's gain, unit and offset to a log's signal. An acceleration becomes nz."""
    if selection.raw or units.signed(selection.unit)[0] not in units.G_PER_UNIT:
        return as_described(logged, selection)
    first, logged = logged.peek(_SAMPLES_JUDGED)
    values = np.concatenate([np.zeros(0), *(chunk.values for chunk in first)])
    return as_load_factor(logged, logged.name, values, selection) or logged


def as_described(logged: Trace, selection: Selection) -> Trace:
    """Apply the user's gain, unit, sign and offset to a signal that is not the load factor."""
    logged = _with_gain(logged, selection.gain)
    unit, sign = units.signed(selection.unit)
    if unit and logged.unit and not (selection.gain or units.are_one(unit, logged.unit)):
        message = (
            f"{logged.name} is in {logged.unit} by its file, and its numbers are taken for {unit} "
            "as they are. To convert them, give `gain=` as well"
        )
        logged.notes.append((Kind.DOUBTFUL_UNIT, message))
    return replace(logged.scaled(sign or 1, selection.offset or 0), unit=unit or logged.unit)


def as_load_factor(logged: Trace, name: str, values: Floats, selection: Selection) -> Trace | None:
    """Return a signal as nz in g, or None if it is something else.

    `name` is its name without any unit, and `values` are enough of its own to judge it by.
    """
    logged = _with_gain(logged, selection.gain)
    told_unit, told_sign = units.signed(selection.unit)
    unit = told_unit or logged.unit
    if unit and unit not in units.G_PER_UNIT:
        return None
    values = values[np.abs(values) < LARGEST_VALUE] * (selection.gain or 1)
    signal = _Candidate(logged, _whole_key(name, unit), unit, bool(told_unit), values)
    level = signal.level_flight()
    if not (signal.is_load_factor or signal.is_acceleration or (signal.may_be_either and level)):
        return None
    unit = unit or (level.unit if level else "g")
    usual_g = signal.usual * units.G_PER_UNIT[unit] if len(values) else 1.0
    signal.refuse_if_in_doubt(level, usual_g)
    offset = signal.offset(selection.offset, usual_g)
    sign = told_sign or signal.sign(level, usual_g, offset)
    signal.note_choice(unit, sign, offset)
    signal.warn_unless_at_1_g(sign * units.G_PER_UNIT[unit], offset)
    return replace(logged.scaled(sign * units.G_PER_UNIT[unit], offset), name=LOAD_FACTOR, unit="g")


def _with_gain(logged: Trace, gain: float | None) -> Trace:
    """After a gain, a signal is no longer in counts or in volts."""
    if not gain:
        return logged
    unit = "" if logged.unit.lower() in _RAW_UNITS else logged.unit
    return replace(logged.scaled(gain), unit=unit)


def _whole_key(name: str, unit: str) -> str:
    """In a header such as "vertical_g", the g is part of the name as well as the unit."""
    whole = {"vert": "vertg", "vertical": "verticalg", "normal": "normalg", "delta": "deltan"}
    key = names.key(name)
    return whole.get(key, key) if unit == "g" else key


@dataclass(frozen=True)
class _Candidate:
    """A signal that may be the load factor. Each method is one rule."""

    logged: Trace
    key: str
    unit: str  # the user's, or else the file's; empty if neither gives one
    is_unit_told: bool
    values: Floats

    @property
    def is_load_factor(self) -> bool:
        return bool(names.NZ.fullmatch(self.key)) or self.may_lack_gravity

    @property
    def may_lack_gravity(self) -> bool:
        return bool(names.LESS_ONE_G.fullmatch(self.key))

    @property
    def is_acceleration(self) -> bool:
        return self.is_unit_told or bool(names.Z_ACCELERATION.fullmatch(self.key))

    @property
    def may_be_either(self) -> bool:
        """A vague name needs values near 1 g. With a unit, "y" names another axis."""
        is_neutral = names.NEUTRAL.fullmatch(self.key) and not (self.key == "y" and self.unit)
        return bool(names.PERHAPS_Z.fullmatch(self.key) or is_neutral)

    @cached_property
    def median(self) -> float:
        return float(np.median(self.values)) if len(self.values) else np.nan

    @cached_property
    def rests(self) -> list[float]:
        return [float(each) for each in gravity.rests(self.values)]

    @cached_property
    def usual(self) -> float:
        """The value at 1 g: that at rest, since aerobatics move the median; or else the median.

        A rest at one end alone may be a logger in someone's hand, so it overrules no median.
        """
        levels = [gravity.level_at(each, closely=True) for each in self.rests]
        if self.may_lack_gravity and len(levels) == 2 and max(map(abs, self.rests)) < 0.15:
            return self.rests[0]
        is_named = self.is_load_factor or self.is_acceleration
        if not is_named or len(set(levels)) != 1 or not levels[0]:
            return self.median
        is_overruled = len(levels) == 1 and gravity.level_at(self.median)
        return self.median if is_overruled else self.rests[0]

    def level_flight(self) -> LevelFlight | None:
        """Find how the values lie at 1 g, unless that contradicts their stated unit."""
        level = self._level_by_values()
        if not level or self.unit in ("", level.unit):
            return level
        label, seen = self.logged.name, f"lies near 1 g in {level.unit}"
        if self.is_acceleration and not self.is_unit_told:
            raise InputError(
                f"{self.logged.source}: {label} says it is in {self.unit}, but {seen}. "
                "Give `unit=`."
            )
        self._doubt(f"is read in {self.unit} as told, though it {seen}")
        return None

    def _level_by_values(self) -> LevelFlight | None:
        """The less a name says, the closer to 1 g its values must lie."""
        if self.is_acceleration or self.usual != self.median:
            return gravity.level_at(self.usual)
        if level := gravity.level_beyond_doubt(self.values):
            return level
        is_vouched_for = self.may_be_either and (self.unit or self.key) == "g"
        level = gravity.level_at(self.median)
        return level if is_vouched_for and level == ("g", 1) else None

    def refuse_if_in_doubt(self, level: LevelFlight | None, usual_g: float) -> None:
        if self.is_unit_told:
            return
        subject = f"{self.logged.source}: {self.logged.name}"
        if not (level or self.is_load_factor or (self.unit and 0.5 < abs(usual_g) < 2)):
            raise InputError(
                f"{subject} does not lie near 1 g, so its unit, sign or offset is in doubt. Give "
                '`unit=` g, mg or m/s2, with a minus if z points down (`unit="-m/s2"`); '
                "`offset=1` if gravity has been taken out; and `gain=` for raw counts."
            )
        if abs(usual_g) > _MOST_G:
            raise InputError(
                f"{subject} lies near {usual_g:.4g}, which is no load factor in g. "
                "Give `unit=` mg or m/s2, or `gain=` for raw counts."
            )

    def offset(self, told: float | None, usual_g: float) -> float:
        """A name such as NormAc says that gravity has been taken out, if the values agree."""
        if told is not None:
            return told
        if self.may_lack_gravity and abs(usual_g) < 0.5:
            return 1.0
        if abs(usual_g) < 0.3:
            self._doubt("lies near 0 g. If gravity has been taken out, give `offset=1`")
        return 0.0

    def sign(self, level: LevelFlight | None, usual_g: float, offset: float) -> int:
        """Choose the sign that makes level flight +1 g."""
        if level:
            return level.sign
        return -1 if usual_g < -0.5 and not self.is_load_factor and not offset else 1

    def note_choice(self, unit: str, sign: int, offset: float) -> None:
        if self.is_load_factor and (unit, sign, offset) == ("g", 1, 0):
            return
        how = f"in {unit}, positive {'down' if sign < 0 else 'up'}"
        how += f", plus {offset:g} g" if offset else ""
        message = f"nz is taken from {self.logged.name} {how} (`column=`, `unit=`)"
        self.logged.notes.append((Kind.LOAD_COLUMN, message))

    def warn_unless_at_1_g(self, factor: float, offset: float) -> None:
        """Check the outcome, which a wrong option or an upturned logger would spoil."""
        median_g = factor * self.median + offset
        rests_g = [factor * each + offset for each in self.rests]
        if abs(median_g + 1) < 0.4 or abs(median_g) > _MOST_G:
            self._doubt(
                f"is mostly near {median_g:.3g} g as it is read. Unless it flew so, check `unit=`, "
                "its sign and `gain=`"
            )
        elif len(rests_g) == 2 and all(abs(each - 1) > 0.25 for each in [*rests_g, median_g]):
            self._doubt(f"gives {rests_g[0]:.3g} g at rest. Check `unit=`, `gain=` and `offset=`")

    def _doubt(self, predicate: str) -> None:
        self.logged.notes.append((Kind.DOUBTFUL_UNIT, f"{self.logged.name} {predicate}"))
