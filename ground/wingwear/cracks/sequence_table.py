"""Reads the columns of a sequence's file, and chooses the one that gives the stresses."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from wingwear.aircraft.part import Part
from wingwear.arrays import Floats
from wingwear.cracks.column_unit import unit_of
from wingwear.errors import InputError, OptionError
from wingwear.flights.request import Request
from wingwear.logs import finding, load_factor, meaning
from wingwear.logs.log import Log
from wingwear.logs.selection import Selection
from wingwear.logs.time_columns import UnknownTimeUnit
from wingwear.logs.trace import LOAD_FACTOR, Trace
from wingwear.tables import names, sequences, units
from wingwear.tables.legend import SequenceLegend
from wingwear.warning import Kind

_LOAD_COLUMNS = "load", "stress", "force"  # that `sequence` writes, each in line with the others
_KNOWN_COLUMNS = "flight", "level", *_LOAD_COLUMNS
_BLOCK_COLUMNS = {"cycles", "load_high", "load_low"}  # that it writes with `blocks=`
_IN_LINE = 1e-4  # of a column's range, by which rounding may move it off a straight line
# A sequence takes only its order from its times.
_OF_TIMES = Kind.NO_TIMES, Kind.TIME_UNIT, Kind.LOW_RATE, Kind.UNDATED

_Others = dict[str, tuple[Trace, Floats]]  # columns by name, each with its values


@dataclass(frozen=True)
class SequenceTable:
    chosen: Trace
    columns: dict[str, Floats]  # the chosen one and the known ones, in the file's order
    legend: SequenceLegend
    other_stresses: dict[str, Floats]  # in MPa, of the columns of stress that were not chosen
    applied: set[str]  # the options that had an effect


def read_table(file: Path, request: Request, part: Part | None) -> SequenceTable:
    """Read the rows in the order of their times, unless they are numbered by flight."""
    for name in sorted(request.must_apply & {"start", "end"}):
        raise OptionError(
            f"`{name}=` has no effect on a sequence, which has no times. Leave it out."
        )
    selection = replace(request.selection, raw=True)
    try:
        return _read(file, selection, part)
    except UnknownTimeUnit:  # any unit gives the order, and a flight's reader asks for the real one
        return _read(file, replace(selection, time_unit="ms"), part)


def _read(file: Path, selection: Selection, part: Part | None) -> SequenceTable:
    with finding.opened(file, selection, keep=True) as log:
        legend = sequences.read_legend(log.source, log.file.path)
        found = {signal.name.casefold(): signal.name for signal in log.signals()}
        if found.keys() >= _BLOCK_COLUMNS:
            raise InputError(
                f"{file}: it holds blocks, whose rows are many cycles each. Build the sequence "
                "again without `blocks=`."
            )
        if _has_times_by_flight(log, found):
            return _read(file, replace(selection, rate=1.0), part)
        stresses = [name for name in found.values() if _is_a_stress(name)]
        chosen = _chosen_column(log, _usual_column(found, stresses, legend, part), legend)
        values = chosen.series()[1]
        _drop_notes_on_times(chosen, selection)
        if not (selection.column or selection.gain or chosen.has_flight_state):
            _refuse_counted_cycles(log, list(found.values()), chosen)
        others = _other_columns(log, [name for name in found.values() if name != chosen.name])
        if chosen.name.casefold() in _LOAD_COLUMNS:
            others = _in_line_with(chosen, values, log, others)
    columns = _to_keep([*found.values(), chosen.name], chosen.name, values, others)
    in_mpa = _stresses_among(others)
    applied = log.applied | ({"system_id"} if chosen.system_id == selection.system_id else set())
    return SequenceTable(chosen, columns, _checked(legend, chosen, len(values)), in_mpa, applied)


def _has_times_by_flight(log: Log, found: dict[str, str]) -> bool:
    """Such times may begin again with each flight."""
    if log.selection.rate or "flight" not in found or found.keys().isdisjoint(_LOAD_COLUMNS):
        return False
    return any(map(names.is_a_time, found))


def _drop_notes_on_times(chosen: Trace, selection: Selection) -> None:
    """A rate only replaces times that a sequence has no use for."""
    unwanted = (*_OF_TIMES, Kind.OTHER_SETTINGS) if selection.rate else _OF_TIMES
    chosen.notes[:] = [each for each in chosen.notes if each[0] not in unwanted]


def _other_columns(log: Log, columns: list[str]) -> _Others:
    wanted = (name for name in columns if name.casefold() in _KNOWN_COLUMNS or _is_a_stress(name))
    return {each.name: (each, each.series()[1]) for each in map(log.column, wanted)}


def _to_keep(order: list[str], chosen: str, values: Floats, others: _Others) -> dict[str, Floats]:
    """Return the chosen column and the known ones that share its rows, by their headings."""
    columns = {}
    for name in order:
        if name == chosen:
            columns[name] = values
        elif name in others and name.casefold() in _KNOWN_COLUMNS:
            other, its_values = others[name]
            heading = name if other.unit in ("", "g", "MPa") else f"{name} ({other.unit})"
            columns |= {heading: its_values} if len(its_values) == len(values) else {}
    return columns


def _stresses_among(others: _Others) -> dict[str, Floats]:
    return {
        name: values * units.MPA_PER_UNIT[unit_of(column)]
        for name, (column, values) in others.items()
        if _is_a_stress(name) and unit_of(column) in units.MPA_PER_UNIT
    }


def _is_a_stress(name: str) -> bool:
    key = names.key(units.stress_ending(name)[0])
    return len(key) > 1 and bool(names.STRESS.fullmatch(key))


def _is_a_load_factor(name: str) -> bool:
    """A plain n or z beside a stress is more likely to be a count or a place."""
    return name not in ("n", "z", "a") and names.is_an_acceleration(name)


def _usual_column(
    found: dict[str, str], stresses: list[str], legend: SequenceLegend, part: Part | None
) -> str | None:
    """A part's load comes before a stress, as in its life. None leaves the choice to the reader."""
    first = [legend.column, part and "load", part and stresses and part.channel]
    if usual := next((found[n.casefold()] for n in first if n and n.casefold() in found), None):
        return usual
    if part and part.channel == LOAD_FACTOR and any(map(_is_a_load_factor, found)):
        return None
    only_stress = stresses[0] if len(stresses) == 1 else None
    return found.get("stress") or only_stress or found.get("load")


def _chosen_column(log: Log, usual: str | None, legend: SequenceLegend) -> Trace:
    if usual and not log.selection.column:
        chosen = load_factor.as_described(log.column(usual), log.selection)
        log.applied |= {"unit", "gain", "offset"}
    else:
        chosen = log.trace()
    is_in_legend = chosen.name == (legend.column or "load") and not log.selection.gain
    return replace(chosen, unit=chosen.unit or legend.unit or "") if is_in_legend else chosen


def _refuse_counted_cycles(log: Log, columns: list[str], chosen: Trace) -> None:
    """Rising loads before their counts pass for times, and the counts then for the signal."""
    for name in columns:
        may_count = name == chosen.name if chosen.is_timed else name != chosen.name
        if may_count and meaning.counts_cycles(name, log.column(name).series()[1]):
            raise InputError(
                f"{log.source}: {name} seems to say how many cycles each row is, and a sequence "
                "needs a row for each peak and each valley. Write the cycles out, or name the "
                "loads with `column=` if each row is one sample."
            )


def _in_line_with(chosen: Trace, values: Floats, log: Log, others: _Others) -> _Others:
    """Carry a gain, a sign or an offset over to the columns that follow from the chosen one."""
    written = log.column(chosen.name)
    before = written.series()[1]
    if np.array_equal(before, values, equal_nan=True):
        return others
    keeps_its_unit = units.signed(log.selection.unit)[0] in ("", written.unit or chosen.unit)
    kept = {}
    for name, (other, its_values) in others.items():
        if name.casefold() == "flight":
            kept[name] = other, its_values
        elif name.casefold() == "level":
            continue  # the loads are no longer on their levels
        elif keeps_its_unit and (line := _line(before, its_values)) is not None:
            kept[name] = other, line[0] * values + line[1]
        else:
            message = f"{name} cannot be scaled as {chosen.name} is, so it is left out"
            chosen.notes.append((Kind.OTHER_SETTINGS, message))
    return kept


def _line(x: Floats, y: Floats) -> Floats | None:
    """Return the slope and the intercept of the straight line that y lies on, if it does."""
    if len(x) != len(y) or len(np.unique(x[known := np.isfinite(x + y)])) < 2:
        return None
    x, y = x[known], y[known]
    low, high = x.argmin(), x.argmax()
    slope = (y[high] - y[low]) / (x[high] - x[low])
    line = np.array([slope, y[low] - slope * x[low]])
    return line if np.abs(np.polyval(line, x) - y).max() <= _IN_LINE * np.ptp(y) else None


def _checked(legend: SequenceLegend, chosen: Trace, points: int) -> SequenceLegend:
    if legend.points in (None, points):
        return legend
    message = (
        f"it was written with {legend.points:,} points and now has {points:,}, so its hours "
        "are not known. Give `hours=`, or build it again"
    )
    chosen.notes.append((Kind.DOUBTFUL_ROWS, message))
    return replace(legend, hours=None)
