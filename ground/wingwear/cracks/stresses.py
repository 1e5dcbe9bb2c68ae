"""Reads a sequence from a file as stresses, with whatever the file says of itself."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from wingwear import text
from wingwear.aircraft.aircraft import Aircraft
from wingwear.aircraft.part import Part
from wingwear.arrays import Floats
from wingwear.cracks.column_unit import in_mpa, unit_of
from wingwear.errors import InputError, OptionError
from wingwear.fleet.reading import read
from wingwear.fleet.recounting import as_felt_by
from wingwear.flights import options as reading
from wingwear.flights.options import Options
from wingwear.flights.quality import measured_hours
from wingwear.flights.request import Request
from wingwear.logs import finding, load_factor
from wingwear.logs.log import Log
from wingwear.logs.selection import Selection
from wingwear.logs.trace import Trace
from wingwear.tables import sequences, units
from wingwear.tables.legend import SequenceLegend
from wingwear.warning import DataWarning, Kind, Note, warnings_about

_KNOWN_COLUMNS = "flight", "level", "load", "stress", "force"  # that `sequence` writes
_BLOCK_COLUMNS = {"cycles", "load_high", "load_low"}  # that it writes with `blocks=`
_UNUSED_OPTIONS = {"whole", *reading.FOR_COUNTING, *reading.FOR_CHOOSING}


@dataclass(frozen=True)
class StressSequence:
    stresses: Floats  # in MPa if there is a part or a crack, and otherwise perhaps loads
    columns: dict[str, Floats]  # as the file has them
    legend: SequenceLegend
    part: Part | None
    warnings: list[DataWarning]
    inputs: list[Path]

    def notes_for_a_life(self, hours: float | None) -> Iterator[Note]:
        """Yield what may make a life under this sequence differ from the life in flight."""
        legend, ground_load = self.legend, self.part.ground_load if self.part else None
        if hours and legend.hours and not np.isclose(hours, legend.hours, rtol=0.01):
            message = f"it stands for {text.figure(legend.hours)} h, but `hours=` gives {hours:g}"
            yield Kind.OTHER_SETTINGS, message
        if legend.shortened:
            yield Kind.UNLIKE_THE_FLIGHTS, "it has been shortened, so a crack grows more slowly"
        if ground_load is None or not _is_built_by_wingwear(legend):
            return
        if legend.ground_load is None:
            message = "it was built with no ground-air-ground cycles. Build it again for this part"
            yield Kind.NO_GROUND_LOAD, message
        elif not np.isclose(legend.ground_load, ground_load):
            message = (
                f"it was built with a ground load of {legend.ground_load:g}, and the part's is "
                f"{ground_load:g}. Build it again for this part"
            )
            yield Kind.OTHER_SETTINGS, message


@dataclass(frozen=True)
class _Table:
    chosen: Trace
    columns: dict[str, Floats]  # the chosen one and the known ones, in the file's order
    legend: SequenceLegend
    warnings: list[DataWarning]


def read_stresses(
    file: Path, aircraft: Aircraft, part: Part | None, options: Options, must_be_mpa: bool
) -> StressSequence:
    """Read the column that the options name. By default that is the stress, or a part's load."""
    reading.refuse(options, _UNUSED_OPTIONS, "on a sequence, which is only a list of loads")
    request = Request.of(aircraft, options)
    found, selection = _read_table(file, request, part), request.selection
    if part:
        _require_its_loads(file, found, part)
    if found.chosen.has_flight_state:  # it is a log, so it has the flights that any command finds
        found = _read_flights(file, found.chosen, aircraft, part, options)
        selection = Selection(unit=f"+{found.chosen.unit}")
    chosen, values = found.chosen, found.columns[found.chosen.name]
    if len(np.unique(values[np.isfinite(values)])) < 2:
        raise InputError(f"{file}: {chosen.name} holds no cycle. Check `column=`.")
    if missing := int(np.sum(~np.isfinite(values))):
        message = f"{text.plural(missing, 'row')} with no number are left out"
        chosen.notes.append((Kind.MISSING_SAMPLES, message))
    if must_be_mpa or part or unit_of(chosen) in units.MPA_PER_UNIT:
        values = in_mpa(chosen, values, aircraft, part, selection)
    legend = found.legend
    if chosen.unit and (chosen.name, chosen.unit) != ("stress", "MPa"):
        column = None if chosen.name == "load" else chosen.name
        legend = replace(legend, column=column, unit=chosen.unit)
    warnings = found.warnings + warnings_about(str(file), chosen.notes)
    inputs = [finding.as_input(file).absolute(), *aircraft.files]
    return StressSequence(values, found.columns, legend, part, warnings, inputs)


def _require_its_loads(file: Path, found: _Table, part: Part) -> None:
    """Refuse a file whose loads are not those that the part feels."""
    is_of_flight = found.chosen.has_flight_state or _is_built_by_wingwear(found.legend)
    if is_of_flight and part.loaded_by != "flight":
        raise InputError(
            f"{file}: it holds no touchdowns, and the part is loaded by them. `wingwear life` "
            "counts them, and gives the interval for the part's crack."
        )
    if found.chosen.name == "load" and found.legend.channel not in (None, part.channel):
        raise InputError(
            f"{file}: it is a sequence of {found.legend.channel}, and the part is on "
            f"{part.channel}. Check `part=`, or build a sequence for this part."
        )


def _is_built_by_wingwear(legend: SequenceLegend) -> bool:
    return legend.seed is not None


def _read_table(file: Path, request: Request, part: Part | None) -> _Table:
    for name in sorted(request.must_apply & {"start", "end"}):
        raise OptionError(
            f"`{name}=` has no effect on a sequence, which has no times. Leave it out."
        )
    selection = replace(request.selection, raw=True, rate=1.0)  # the times do not matter
    with finding.opened(file, selection, keep=True) as log:
        legend = sequences.read_legend(log.source, log.file.path)
        names = {signal.name.casefold(): signal.name for signal in log.signals()}
        if names.keys() >= _BLOCK_COLUMNS:
            raise InputError(
                f"{file}: it holds blocks, whose rows are many cycles each. Build the sequence "
                "again without `blocks=`."
            )
        wanted = [legend.column, part and "load", "stress", "load"]
        usual = next((names[n.casefold()] for n in wanted if n and n.casefold() in names), None)
        chosen = _chosen_column(log, usual, legend)
        columns = {}
        for name in dict.fromkeys([*names.values(), chosen.name]):
            if name == chosen.name:
                columns[name] = chosen.series()[1]
            elif name.casefold() in _KNOWN_COLUMNS:
                other = log.column(name)
                heading = name if other.unit in ("", "g", "MPa") else f"{name} ({other.unit})"
                columns[heading] = other.series()[1]
    log.applied |= {"system_id"} if chosen.system_id == selection.system_id else set()
    if not chosen.has_flight_state:  # a sequence's times do not matter, but their column does
        applied = log.applied - {"rate"} | {"time_column"}
        reading.require_applied(str(file), request.must_apply - applied)
    if legend.points not in (None, points := len(columns[chosen.name])):
        message = (
            f"it was written with {legend.points:,} points and now has {points:,}, so its hours "
            "are not known. Give `hours=`, or build it again"
        )
        chosen.notes.append((Kind.DOUBTFUL_ROWS, message))
        legend = replace(legend, hours=None)
    return _Table(chosen, columns, legend, [])


def _chosen_column(log: Log, usual: str | None, legend: SequenceLegend) -> Trace:
    if usual and not log.selection.column:
        chosen = load_factor.as_described(log.column(usual), log.selection)
        log.applied |= {"unit", "gain", "offset"}
    else:
        chosen = log.trace()
    is_in_legend = chosen.name == (legend.column or "load") and not log.selection.gain
    return replace(chosen, unit=chosen.unit or legend.unit or "") if is_in_legend else chosen


def _read_flights(
    file: Path, logged: Trace, aircraft: Aircraft, part: Part | None, options: Options
) -> _Table:
    """Take a log's flights end to end, each from the part's ground load and back to it."""
    found = read(file, aircraft, **options).required()
    flights = as_felt_by(part, list(found), aircraft, {}) if part else list(found)
    name = part.channel if part and not options.get("column") else None
    signals = [flight.signal(name) for flight in flights]
    loads = [part.from_the_ground(each.values) if part else each.values for each in signals]
    chosen = replace(logged, name=signals[0].name, unit=signals[0].unit, notes=[])
    legend = SequenceLegend(
        hours=float(sum(measured_hours([f], f.main_name)[0] for f in flights)) or None,
        ground_load=part.ground_load if part else None,
    )
    return _Table(chosen, {chosen.name: np.concatenate(loads)}, legend, list(found.warnings))
