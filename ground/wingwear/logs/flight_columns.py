"""Decides which columns of a table tell flight from ground.

No row may be lost to a column that only looks like a speed or a height. So a column that never
changes is passed over, and one with a vague name is used only beside a load factor, and only if it
reaches flight. A speed with no unit is read in m/s, the largest unit that is usual: a wrong guess
then counts some taxiing, and loses no flying.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from wingwear.arrays import Flags, Floats
from wingwear.errors import InputError
from wingwear.logs import flight_names, meaning
from wingwear.logs.flight_names import HEIGHT_UNITS, SPEED_UNITS, Name, Unit
from wingwear.logs.selection import Selection
from wingwear.tables import names
from wingwear.tables.columns import Columns
from wingwear.warning import Kind, Note
from wingwear_spec import evidence as heard

_FLYING_SPEED = 5  # m/s
_FLYING_HEIGHT = 10  # m above the lowest
_LARGEST_READING = 1e9  # in any unit
_INDICATED_OVER_TRUE = 0.6, 1.1  # from 9 km up, to a cold day at sea level


class Role(Enum):
    AIRSPEED = "airspeed"
    GROUNDSPEED = "ground speed"
    HEIGHT = "height"
    STATE = "landed state"


OPTIONS = {
    Role.AIRSPEED: "speed_column",
    Role.GROUNDSPEED: "speed_column",
    Role.HEIGHT: "height_column",
    Role.STATE: "ground_column",
}
_SPEEDS = Role.AIRSPEED, Role.GROUNDSPEED
_NAMES = {
    Role.AIRSPEED: flight_names.AIRSPEEDS,
    Role.GROUNDSPEED: flight_names.GROUNDSPEEDS,
    Role.HEIGHT: flight_names.HEIGHTS,
}


@dataclass(frozen=True)
class FlightColumn:
    """A column, or the two components of a velocity, and how to read it."""

    role: Role
    indices: tuple[int, ...]
    key: str
    unit: Unit | None = None  # None if nothing states it
    is_vague: bool = False
    sign: int = 1  # -1 for a z that points down
    is_unit_borrowed: bool = False  # from the true airspeed beside it

    @property
    def is_true_airspeed(self) -> bool:
        return self.role is Role.AIRSPEED and bool(flight_names.TRUE_AIRSPEED.match(self.key))

    def label(self, labels: list[str]) -> str:
        return " and ".join(labels[at] for at in self.indices)

    def described(self, labels: list[str]) -> str:
        told = f"the {self.role.value} is taken from {self.label(labels)}"
        if self.role is Role.STATE:
            return told
        unit = self.unit or _units(self.role)[0]
        return f"{told} in {unit.name}{', positive down' if self.sign < 0 else ''}"

    def read(self, *columns: Floats) -> Floats:
        """Return speeds in m/s, heights in m, or the detector's landed states."""
        values = np.where(np.abs(columns) < _LARGEST_READING, columns, np.nan)
        if self.role is not Role.STATE:
            size = self.sign * (self.unit.size if self.unit else 1)
            return np.asarray(size * (np.hypot(*values) if len(values) > 1 else values[0]))
        if flight_names.LANDED_STATE.fullmatch(self.key):
            return np.asarray(values[0])
        is_flying = (values[0] != 0) == bool(flight_names.IN_AIR.fullmatch(self.key))
        states = np.where(is_flying, heard.IN_AIR, heard.ON_GROUND)
        return np.where(np.isnan(values[0]), np.nan, states)


Survey = Callable[[FlightColumn], Floats]  # reads a column from end to end


def candidates(source: str, table: Columns, told: Selection, is_garmin: bool) -> list[FlightColumn]:
    """List the columns that the user names, or else those that their own names suggest."""
    if named := list(_named(source, table, told)):
        return named
    found = [
        each for role in _NAMES for name in _NAMES[role] for each in _called(table, role, name)
    ]
    if is_garmin:  # whose row of units a spreadsheet may have lost
        found = [replace(each, unit=each.unit or _units(each.role)[1]) for each in found]
    flags = flight_names.ON_GROUND, flight_names.IN_AIR, flight_names.LANDED_STATE
    return found + [
        FlightColumn(Role.STATE, (at,), column.key)
        for at, column in enumerate(table.columns)
        if any(each.fullmatch(column.key) for each in flags)
    ]


def checked(source: str, named: list[FlightColumn], survey: Survey) -> list[FlightColumn]:
    """Return the columns that the user named, each of which must hold numbers."""
    for each in named:
        if not np.isfinite(survey(each)).any():
            raise InputError(
                f"{source}: its column {each.indices[0] + 1} holds no numbers, so it cannot give "
                f"the {each.role.value}. Name another."
            )
    return [_pointing_up(each, survey(each)) for each in named]


def best_of(found: list[FlightColumn], survey: Survey, is_avionics: bool) -> list[FlightColumn]:
    """Choose at most one column for each role. Avionics are believed when they read no speed."""
    telling = [each for each in found if _tells(each, _known(survey(each)), is_avionics)]
    telling = [_with_unit_of_true_airspeed(each, telling, survey) for each in telling]
    best: dict[Role, FlightColumn] = {}
    for each in sorted(_without_needless_guesses(telling), key=lambda each: each.unit is None):
        best.setdefault(each.role, each)
    if best.keys() == {Role.HEIGHT} and np.ptp(_known(survey(best[Role.HEIGHT]))) < _FLYING_HEIGHT:
        return []
    return [_pointing_up(best[role], survey(best[role])) for role in Role if role in best]


def is_all_in_the_air(chosen: list[FlightColumn], survey: Survey) -> bool:
    """Tell a table that was cut from the middle of a flight, and so has no ground to find."""
    speeds = [_known(survey(each)) for each in chosen if each.role in _SPEEDS]
    has_flag = any(each.role is Role.STATE for each in chosen)
    return bool(speeds) and not has_flag and all(each.min() >= _FLYING_SPEED for each in speeds)


def choice_notes(chosen: list[FlightColumn], labels: list[str]) -> Iterator[Note]:
    how = "; ".join(each.described(labels) for each in chosen)
    options = "`speed_column=`, `height_column=`, `ground_column=`"
    yield Kind.FLIGHT_COLUMNS, f"to find flights, {how} ({options})"
    if any(each.role is Role.STATE for each in chosen):
        chosen = [each for each in chosen if each.role in _SPEEDS]  # the flag outweighs a height
    yield from reading_notes(chosen, labels)


def reading_notes(chosen: list[FlightColumn], labels: list[str]) -> Iterator[Note]:
    """Say what is assumed in reading these columns, whether or not they find the flights."""
    for each in (each for each in chosen if each.role is not Role.STATE):
        label = each.label(labels)
        if each.is_true_airspeed:
            yield Kind.TRUE_AIRSPEED, f"its airspeed is {label}, which is a true airspeed"
        if each.unit and not each.is_unit_borrowed:
            continue
        assumed = (each.unit or _units(each.role)[0]).name
        other = next(unit.name for unit in _units(each.role) if unit.name != assumed)
        remedy = f"`{OPTIONS[each.role]}='{label} ({other})'`"
        remedy = remedy if len(each.indices) == 1 else "the unit in the header"
        message = f"no unit is stated for {label}, so {assumed} is assumed. Otherwise give {remedy}"
        yield Kind.DOUBTFUL_UNIT, message


def varies_on_the_ground(chosen: list[FlightColumn], survey: Survey, loads: Floats) -> bool:
    """On the ground a wing is quiet. If the load is not, the columns may not tell of flight."""
    readings = [survey(each) for each in chosen]
    if any(each.role is Role.STATE for each in chosen) or {*map(len, readings)} != {len(loads)}:
        return False
    is_known = np.isfinite(loads)
    pairs = zip(chosen, readings, strict=True)
    is_flying = np.any([_looks_like_flight(each.role, _filled(r)) for each, r in pairs], axis=0)
    aloft, parked = loads[is_known & is_flying], loads[is_known & ~is_flying]
    return len(parked) > len(aloft) / 20 > 0 and _spread(parked) > _spread(aloft) / 4 > 0


def _units(role: Role) -> tuple[Unit, ...]:
    return HEIGHT_UNITS if role is Role.HEIGHT else SPEED_UNITS


def _called(table: Columns, role: Role, name: Name) -> Iterator[FlightColumn]:
    """Yield the columns that have this name, unless their unit is of something else."""

    def matching(pattern: str) -> Iterator[FlightColumn]:
        for at, column in enumerate(table.columns):
            stated = flight_names.unit_if_named(column, pattern, _units(role))
            unit = flight_names.unit_named(stated or name.unit, _units(role))
            if stated is not None and (unit or not stated):
                yield FlightColumn(role, (at,), names.key(column.header), unit, name.is_vague)

    if "{}" not in name.pattern:
        yield from matching(name.pattern)
        return
    for axes in flight_names.HORIZONTAL_AXES:
        first, second = (matching(name.pattern.format(axis)) for axis in axes)
        for one, other in zip(first, second, strict=False):
            if one.unit == other.unit:
                yield replace(one, indices=one.indices + other.indices)


def _named(source: str, table: Columns, told: Selection) -> Iterator[FlightColumn]:
    if told.speed_column:
        speed = _with_unit(source, table, told.speed_column, Role.GROUNDSPEED)
        airspeeds = (each for n in _NAMES[Role.AIRSPEED] for each in _called(table, speed.role, n))
        is_airspeed = any(each.indices == speed.indices for each in airspeeds)
        yield replace(speed, role=Role.AIRSPEED) if is_airspeed else speed
    if told.height_column:
        yield _with_unit(source, table, told.height_column, Role.HEIGHT)
    if told.ground_column:
        at = meaning.index_of(source, table, told.ground_column)
        yield FlightColumn(Role.STATE, (at,), table.columns[at].key)


def _with_unit(source: str, table: Columns, wanted: str, role: Role) -> FlightColumn:
    """Find a column that the user names. A unit in brackets after the name overrules its own."""
    units, told = _units(role), ""
    is_header = any(each.header.casefold() == wanted.casefold() for each in table.columns)
    if not is_header and (match := re.fullmatch(r"(.*?) *[(\[](\D+)[)\]]", wanted)):
        wanted, told = match.groups()
    column = table.columns[at := meaning.index_of(source, table, wanted)]
    unit = flight_names.unit_named(told, units) if told else _own_unit(table, at, role)
    if not unit and (told or column.unit):
        choices = ", ".join(each.name for each in units)
        raise InputError(
            f"{source}: {told or column.unit} is no unit of {role.value.split()[-1]}. Name another "
            f'column, or follow its name with one of {choices}, as in "{wanted} ({units[1].name})".'
        )
    return FlightColumn(role, (at,), names.key(column.header), unit)


def _own_unit(table: Columns, at: int, role: Role) -> Unit | None:
    """Find the unit that a column's name implies, that ends its header, or that stands under it."""
    roles = _SPEEDS if role in _SPEEDS else [role]
    known = (each for r in roles for name in _NAMES[r] for each in _called(table, r, name))
    implied = [each.unit for each in known if at in each.indices]
    column = table.columns[at]
    words = re.findall(r"[^\W_]+", column.header)
    spellings = [*("".join(words[first:]) for first in range(1, len(words))), column.unit]
    stated = [flight_names.unit_named(each, _units(role)) for each in spellings]
    return next(filter(None, implied + stated), None)


def _with_unit_of_true_airspeed(
    column: FlightColumn, others: list[FlightColumn], survey: Survey
) -> FlightColumn:
    """An indicated airspeed with no unit takes that of a true one, if their sizes bear it out."""
    if column.role is not Role.AIRSPEED or column.unit or column.is_true_airspeed:
        return column
    for true in (each for each in others if each.is_true_airspeed and each.unit):
        alike = replace(column, unit=true.unit, is_unit_borrowed=True)
        indicated, fastest = (_known(survey(each)).max() for each in (alike, true))
        if _INDICATED_OVER_TRUE[0] * fastest < indicated < _INDICATED_OVER_TRUE[1] * fastest:
            return alike
    return column


def _without_needless_guesses(columns: list[FlightColumn]) -> list[FlightColumn]:
    """A speed with no unit is not needed beside a flag, or beside a speed that has one."""
    guesses = [each for each in columns if each.role in _SPEEDS and not each.unit]
    others = [each for each in columns if each not in guesses]
    return others if any(each.role is not Role.HEIGHT for each in others) else columns


def _tells(column: FlightColumn, values: Floats, is_avionics: bool) -> bool:
    if not len(values) or column.role is Role.STATE:
        return bool(len(values))
    reaches_flight = bool(_looks_like_flight(column.role, values).any())
    if not np.ptp(values):
        return is_avionics and not reaches_flight
    return reaches_flight or not column.is_vague


def _looks_like_flight(role: Role, values: Floats) -> Flags:
    if role is Role.HEIGHT:
        return np.asarray(values - values.min() >= _FLYING_HEIGHT)
    return np.asarray(values >= _FLYING_SPEED)


def _pointing_up(column: FlightColumn, values: Floats) -> FlightColumn:
    """A z may point down or up. Either way, an aircraft goes further above its start than below."""
    if column.role is not Role.HEIGHT or not flight_names.DOWN_OR_UP.fullmatch(column.key):
        return column
    climbs = _known(values) - _known(values)[0]
    return replace(column, sign=-1) if -climbs.min() > climbs.max() else column


def _known(values: Floats) -> Floats:
    return values[np.isfinite(values)]


def _filled(values: Floats) -> Floats:
    rows = np.flatnonzero(np.isfinite(values))
    return np.interp(np.arange(len(values)), rows, values[rows])


def _spread(loads: Floats) -> float:
    """Return the range between the 10th and 90th percentiles, which a few bumps do not change."""
    return float(np.subtract(*np.percentile(loads, [90, 10])))
