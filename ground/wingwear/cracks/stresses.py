"""Reads a sequence from a file as stresses, with whatever the file says of itself."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from wingwear import text
from wingwear.aircraft.aircraft import Aircraft
from wingwear.aircraft.part import Part
from wingwear.arrays import Floats
from wingwear.cracks.column_unit import ground_in_unit_of, in_mpa, is_the_gauge_of, unit_of
from wingwear.cracks.sequence_table import SequenceTable, read_table
from wingwear.errors import InputError
from wingwear.fleet.reading import read
from wingwear.fleet.recounting import as_felt_by
from wingwear.flights import options as reading
from wingwear.flights.flight import Flight
from wingwear.flights.options import Options
from wingwear.flights.quality import measured_hours
from wingwear.flights.request import Request
from wingwear.logs import finding
from wingwear.logs.selection import Selection
from wingwear.logs.trace import LOAD_FACTOR, Trace
from wingwear.tables import names, units
from wingwear.tables.legend import SequenceLegend
from wingwear.warning import DataWarning, Kind, Note, warnings_about

_SAME_STRESS = 0.01  # of a sequence's range: stresses that differ by less agree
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
        if self.part is None or ground_load is None:
            return
        if not _is_built_by_wingwear(legend):
            yield from self._on_reaching(float(self.part.stress(np.array(ground_load))))
        elif legend.ground_load is None:
            message = "it was built with no ground-air-ground cycles. Build it again for this part"
            yield Kind.NO_GROUND_LOAD, message
        elif not np.isclose(legend.ground_load, ground_load):
            message = (
                f"it was built with a ground load of {legend.ground_load:g}, and the part's is "
                f"{ground_load:g}. Build it again for this part"
            )
            yield Kind.OTHER_SETTINGS, message

    def _on_reaching(self, ground_stress: float) -> Iterator[Note]:
        """A sequence from elsewhere does not say where its flights end, so none can be added."""
        lowest, highest = np.nanmin(self.stresses), np.nanmax(self.stresses)
        slack = _SAME_STRESS * (highest - lowest)
        if not lowest - slack <= ground_stress <= highest + slack:
            message = (
                f"it never reaches the part's ground stress of {ground_stress:.3g} MPa, so it has "
                "no ground-air-ground cycles. Add that load between its flights, or give a log, "
                "or a table of the part's channel with its times"
            )
            yield Kind.NO_GROUND_LOAD, message


def read_stresses(
    file: Path, aircraft: Aircraft, part: Part | None, options: Options, must_be_mpa: bool
) -> StressSequence:
    """Read the column that the options name. By default that is a part's load, or the stress."""
    reading.refuse(options, _UNUSED_OPTIONS, "on a sequence, which is only a list of loads")
    request = Request.of(aircraft, options)
    found, selection = read_table(file, request, part), request.selection
    is_flown, warnings = _holds_flights(found, aircraft, part), list[DataWarning]()
    if part:
        _require_its_loads(file, found, part, is_flown)
    if is_flown:  # so it has the flights that any command finds
        found, warnings = _read_flights(file, found, aircraft, part, options)
        selection = Selection(unit=f"+{found.chosen.unit}")
    else:  # a sequence's rate does not matter, but the column of its times does
        applied = found.applied - {"rate"} | {"time_column"}
        reading.require_applied(str(file), request.must_apply - applied)
    chosen, values = found.chosen, _values_of(file, found)
    if part and _is_the_load_of(part, found, aircraft) and not selection.unit:
        values = part.stress(values)
    elif must_be_mpa or part or unit_of(chosen) in units.MPA_PER_UNIT:
        values = in_mpa(chosen, values, aircraft, part, selection)
    if part and not request.selection.column:
        chosen.notes.extend(_on_other_stresses(found, values))
    warnings += warnings_about(str(file), chosen.notes)
    inputs = [finding.as_input(file).absolute(), *aircraft.files]
    return StressSequence(values, found.columns, _legend_of(found), part, warnings, inputs)


def _values_of(file: Path, found: SequenceTable) -> Floats:
    """Return the chosen column, which must hold a cycle."""
    chosen, values = found.chosen, found.columns[found.chosen.name]
    if len(np.unique(values[np.isfinite(values)])) < 2:
        raise InputError(f"{file}: {chosen.name} holds no cycle. Check `column=`.")
    if missing := int(np.sum(~np.isfinite(values))):
        message = f"{text.plural(missing, 'row')} with no number are left out"
        chosen.notes.append((Kind.MISSING_SAMPLES, message))
    return values


def _legend_of(found: SequenceTable) -> SequenceLegend:
    """Return the legend for a shortened copy, which must say what the chosen column holds."""
    chosen = found.chosen
    if not chosen.unit or (chosen.name, chosen.unit) == ("stress", "MPa"):
        return found.legend
    column = None if chosen.name == "load" else chosen.name
    return replace(found.legend, column=column, unit=chosen.unit)


def _holds_flights(found: SequenceTable, aircraft: Aircraft, part: Part | None) -> bool:
    """Tell a log, or a table of a part's channel against time, from a sequence for a rig."""
    chosen = found.chosen
    if chosen.has_flight_state:
        return True
    if not (part and chosen.is_timed) or found.legend.points:
        return False
    if part.channel != LOAD_FACTOR:
        return is_the_gauge_of(part, chosen, aircraft)
    is_in_g = chosen.unit in units.G_PER_UNIT and chosen.name.casefold() != "load"
    return is_in_g or (names.is_an_acceleration(chosen.name) and not chosen.unit)


def _is_the_load_of(part: Part, found: SequenceTable, aircraft: Aircraft) -> bool:
    """Tell whether the legend vouches for the column as the part's load, in its sign and unit."""
    is_named = found.chosen.name == "load" and found.legend.channel == part.channel
    unit = units.canonical(aircraft.unit_of(part.channel))
    return is_named and (not unit or found.chosen.unit in ("", unit))


def _on_other_stresses(found: SequenceTable, used: Floats) -> Iterator[Note]:
    """Say that a column of stress is passed over, and warn if it tells another story."""
    for name, other in found.other_stresses.items():
        if not np.isfinite(other).any():
            continue
        ours, theirs = (np.array([np.nanmin(each), np.nanmax(each)]) for each in (used, other))
        taken = f"the stresses are worked out from {found.chosen.name}"
        differences = used - other if len(used) == len(other) else ours - theirs
        if (np.abs(differences) > _SAME_STRESS * np.ptp(ours)).any():
            message = (
                f"{taken}, and span {ours[0]:.4g} to {ours[1]:.4g} MPa. Its column {name} differs, "
                f"and spans {theirs[0]:.4g} to {theirs[1]:.4g} MPa. If that is the part's stress, "
                f'give `column="{name}"`'
            )
            yield Kind.OTHER_SETTINGS, message
        elif not found.legend.points:
            yield Kind.LOAD_COLUMN, f"{taken}, and {name} agrees with them (`column=`)"


def _require_its_loads(file: Path, found: SequenceTable, part: Part, is_flown: bool) -> None:
    """Refuse a file whose loads are not those that the part feels."""
    is_of_flight = is_flown or _is_built_by_wingwear(found.legend)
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


def _read_flights(
    file: Path, table: SequenceTable, aircraft: Aircraft, part: Part | None, options: Options
) -> tuple[SequenceTable, list[DataWarning]]:
    """Take a log's flights end to end, each from the part's ground load and back to it."""
    logged = table.chosen
    options, name = _how_to_read(logged, aircraft, part, options)
    found = read(file, aircraft, **options).required()
    flights = as_felt_by(part, list(found), aircraft, {}) if part else list(found)
    signals = [flight.signal(name) for flight in flights]
    chosen = replace(logged, name=signals[0].name, unit=signals[0].unit, notes=[])
    ground = ground_in_unit_of(chosen, aircraft, part) if part else None
    ends = np.array([] if ground is None else [ground])
    loads = np.concatenate([piece for each in signals for piece in (ends, each.values, ends)])
    legend = SequenceLegend(
        hours=float(sum(measured_hours([each], each.main_name)[0] for each in flights)) or None,
        ground_load=part.ground_load if part else None,
    )
    others = {other: _in_flight(flights, other, part) for other in table.other_stresses if part}
    return SequenceTable(chosen, {chosen.name: loads}, legend, others, set()), list(found.warnings)


def _how_to_read(
    logged: Trace, aircraft: Aircraft, part: Part | None, options: Options
) -> tuple[Options, str | None]:
    """Return the options to read the flights with, and the signal if it is not the counted one."""
    if options.get("column"):
        return options, None
    is_a_gauge = part and is_the_gauge_of(part, logged, aircraft)
    if is_a_gauge or unit_of(logged) in units.MPA_PER_UNIT:
        return options | {"column": logged.name}, None
    return options, part.channel if part and logged.has_flight_state else None


def _in_flight(flights: list[Flight], stress: str, part: Part) -> Floats:
    """Return a column of stress in MPa, with the same ground stress as the flights' loads."""
    ends = part.stress(np.array([] if part.ground_load is None else [part.ground_load]))
    pieces = []
    for signal in (flight.signal(stress) for flight in flights):
        unit = unit_of(Trace("", [], name=signal.name, unit=signal.unit))
        pieces += [ends, signal.values * units.MPA_PER_UNIT[unit], ends]
    return np.concatenate(pieces)
