"""Turns a sequence's column into MPa. Its unit must be known, from its heading or from the user."""

import re
from dataclasses import replace

import numpy as np

from wingwear.aircraft.aircraft import Aircraft
from wingwear.aircraft.part import Part
from wingwear.arrays import Floats
from wingwear.errors import InputError
from wingwear.logs import load_factor, trace
from wingwear.logs.selection import Selection
from wingwear.logs.trace import LOAD_FACTOR, Chunk, Trace
from wingwear.tables import names, units
from wingwear.warning import Kind

_NO_STRESS = re.compile("force|strain|moment|torque|level|displacement")
_LEAST_STRESS = 30  # MPa: a column that stays below this could as well hold load factors
_UPSIDE_DOWN_G = -0.5  # load factors that are mostly below this may be of a z that points down
_MOST_USUAL_G = 5  # and those that are mostly above this may be in another unit


def in_mpa(
    column: Trace, values: Floats, aircraft: Aircraft, part: Part | None, given: Selection
) -> Floats:
    """Return a column's values as stresses. If their unit is assumed, add that to its notes."""
    unit = unit_of(column)
    if part and is_the_gauge_of(part, column, aircraft):
        return part.stress(values)
    if unit in units.MPA_PER_UNIT:
        return values * units.MPA_PER_UNIT[unit]
    if part and part.channel != LOAD_FACTOR:
        if _is_of_the_channel(column.name, unit, aircraft, part):
            return part.stress(values)
    elif part and (nz := _as_load_factor(replace(column, unit=unit), values, given)) is not None:
        return part.stress(nz)
    if unit or not _may_be_stress(column, values, given):
        raise InputError(f"{column.source}: {_why_not(column, unit, part)}")
    message = f'{column.name} has no unit, and is taken to be in MPa. Give `unit="MPa"` if it is'
    column.notes.append((Kind.DOUBTFUL_UNIT, message))
    return values


def unit_of(column: Trace) -> str:
    """Return the unit that a column states, or that its name implies."""
    named = units.canonical(column.name)
    if column.unit or named in units.MPA_PER_UNIT or named in units.G_PER_UNIT:
        return column.unit or named
    if ending := units.stress_ending(column.name)[1]:
        return ending
    return "MPa" if names.STRESS.fullmatch(names.key(column.name)) else ""


def is_the_gauge_of(part: Part, column: Trace, aircraft: Aircraft) -> bool:
    """Tell whether a column is a part's own channel, other than nz. It may be in MPa itself."""
    is_named = part.channel != LOAD_FACTOR and column.name.casefold() == part.channel.casefold()
    return is_named and _is_of_the_channel(column.name, column.unit, aircraft, part)


def ground_in_unit_of(column: Trace, aircraft: Aircraft, part: Part) -> float | None:
    """Return what a column of loads or of stresses reads at the part's ground load."""
    ground, unit = part.ground_load, unit_of(column)
    if ground is None or is_the_gauge_of(part, column, aircraft):
        return ground
    if unit not in units.MPA_PER_UNIT:
        if part.channel != LOAD_FACTOR and _is_of_the_channel(column.name, unit, aircraft, part):
            return ground
        if unit or names.key(column.name) == "load" or names.is_an_acceleration(column.name):
            return ground / units.G_PER_UNIT.get(unit, 1)
    return float(part.stress(np.array(ground))) / units.MPA_PER_UNIT.get(unit, 1)


def _is_of_the_channel(name: str, unit: str, aircraft: Aircraft, part: Part) -> bool:
    its_unit = units.canonical(aircraft.unit_of(part.channel))
    if unit and its_unit:
        return unit == its_unit
    is_named = names.key(name) == names.key(part.channel)
    return is_named or (names.key(name) == "load" and unit not in units.G_PER_UNIT)


def _as_load_factor(column: Trace, values: Floats, given: Selection) -> Floats | None:
    """Read an acceleration as any command would. The user's sign and offset are applied already."""
    is_in_g = names.key(column.name) in ("load", "g") and column.unit in ("", "g")
    is_signed = bool(units.signed(given.unit)[1])
    if is_in_g and (is_signed or _UPSIDE_DOWN_G <= np.nanmedian(values) <= _MOST_USUAL_G):
        return values
    size = 1 if is_in_g else units.G_PER_UNIT.get(column.unit)
    if not (size or names.is_an_acceleration(column.name)):
        return None
    rows = np.arange(len(values))
    whole = replace(column, chunks=[Chunk(rows, rows, values, np.zeros(0, trace.EVIDENCE))])
    unit = f"+{column.unit}" if is_signed else given.unit
    selection = Selection(unit=unit, offset=None if given.offset is None else 0)
    if nz := load_factor.as_load_factor(whole, column.name, values, selection):
        return nz.series()[1]
    if size and not is_signed:
        _warn_if_upside_down(column, size * values)
    return size * values if size else None


def _warn_if_upside_down(column: Trace, nz: Floats) -> None:
    if (median := np.nanmedian(nz)) < _UPSIDE_DOWN_G:
        message = (
            f"{column.name} is mostly near {median:.3g} g as it is read. If it points down, give "
            f'`unit="-{column.unit or "g"}"`'
        )
        column.notes.append((Kind.DOUBTFUL_UNIT, message))


def _may_be_stress(column: Trace, values: Floats, given: Selection) -> bool:
    key = names.key(column.name)
    is_other = _NO_STRESS.search(key) or names.is_an_acceleration(column.name)
    is_a_load = key == "load" and not given.column
    is_a_counter = len(values) > 3 and (np.diff(values) > 0).all()
    is_large = np.nanmax(np.abs(values)) >= _LEAST_STRESS
    return bool(is_large and not (is_other or is_a_load or is_a_counter))


def _why_not(column: Trace, unit: str, part: Part | None) -> str:
    if unit and part:
        return (
            f"{column.name} is in {unit}, which is neither a stress nor a load of the part's "
            f"channel, {part.channel}. Check `column=` and `part=`, or give `gain=` and `unit=`."
        )
    if unit and unit not in units.G_PER_UNIT:
        return (
            f"{column.name} is in {unit}, so it holds loads, not stresses in a known unit. Give a "
            'part with `aircraft=`, or the MPa in one of its units as `gain=`, with `unit="MPa"`.'
        )
    is_a_load = names.key(column.name) == "load" or names.is_an_acceleration(column.name)
    if not part and (unit or is_a_load):
        return (
            f"{column.name} holds loads, not stresses. Give a part with `aircraft=`, or "
            '`unit="MPa"` if they are stresses after all.'
        )
    loads = ', or `unit="g"` if they are load factors' if part else ""
    return f'the unit of {column.name} is not known. Give `unit="MPa"` if it holds stresses{loads}.'
