"""Reads a sequence from a file as stresses, and describes the crack that is to grow under it."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from wingwear import checks, schema, text
from wingwear.aircraft.aircraft import Aircraft
from wingwear.aircraft.crack import Crack
from wingwear.aircraft.part import Part
from wingwear.arrays import Floats
from wingwear.errors import InputError, OptionError
from wingwear.fleet.reading import read
from wingwear.flights import options as reading
from wingwear.flights.options import Options
from wingwear.flights.request import Request
from wingwear.logs import finding, load_factor
from wingwear.logs.trace import Trace
from wingwear.tables import units
from wingwear.warning import DataWarning, Kind, warnings_about

_KNOWN_COLUMNS = "flight", "level", "load", "stress", "force"  # that `sequence` writes
_LOADS = "load", "nz", "level"
_NO_USE = {"whole", *reading.FOR_COUNTING, *reading.FOR_CHOOSING}


@dataclass(frozen=True)
class StressSequence:
    stresses: Floats  # MPa
    columns: dict[str, Floats]  # as the file has them
    warnings: list[DataWarning]
    inputs: list[Path]


def read_stresses(
    file: Path, aircraft: Aircraft, part: Part | None, options: Options, must_be_mpa: bool
) -> StressSequence:
    """Take the column that is named; else the part's stress from the load; else the stress."""
    reading.refuse(options, _NO_USE, "on a sequence, which is only a list of loads")
    request = Request.of(aircraft, options)
    chosen, columns = _read_columns(file, request, "load" if part else "stress")
    warnings = warnings_about(str(file), chosen.notes)
    if chosen.has_flight_state:  # it is a log, so it has the flights that any command would find
        flights = read(file, aircraft, **options).required()
        signals = [flight.signal() for flight in flights]
        loads = [part.from_the_ground(each.values) if part else each.values for each in signals]
        chosen = replace(chosen, name=signals[0].name, unit=signals[0].unit)
        columns, warnings = {chosen.name: np.concatenate(loads)}, list(flights.warnings)
    values = _in_mpa(chosen, columns[chosen.name], part, must_be_mpa and not options.get("column"))
    if len(np.unique(values[np.isfinite(values)])) < 2:
        raise InputError(f"{file}: {chosen.name} holds no cycle. Check `column=`.")
    if missing := int(np.sum(~np.isfinite(values))):
        message = f"{text.plural(missing, 'row')} with no number are left out"
        warnings.append(DataWarning(Kind.MISSING_SAMPLES, str(file), message))
    inputs = [finding.as_input(file).absolute(), *aircraft.files]
    return StressSequence(values, columns, warnings, inputs)


def _in_mpa(column: Trace, values: Floats, part: Part | None, must_be_mpa: bool) -> Floats:
    name, unit = column.name.casefold(), column.unit
    if unit in units.MPA_PER_UNIT:
        return values * units.MPA_PER_UNIT[unit]
    if unit and name not in _LOADS:
        raise InputError(f"{column.source}: {column.name} is in {unit}, which is no stress.")
    if name not in _LOADS:
        return values
    if part and name != "level":
        return part.stress(values * units.G_PER_UNIT.get(unit, 1))
    if must_be_mpa:
        raise InputError(
            f"{column.source}: it holds loads, not stresses. Give a part with `aircraft=`, or "
            "`column=` if they are MPa."
        )
    return values


def described_crack(
    part: Part | None, paris: tuple[float, float] | None, initial: float | None, final: float | None
) -> Crack | None:
    """Return the part's crack, with whatever the options overrule."""
    checks.positive(initial=initial, final=final)
    keys = part.crack.model_dump() if part and part.crack else {}
    if paris:
        if not (keys or (initial and final)):
            raise OptionError("`paris=` needs `initial=` and `final=`.")
        keys["law"] = {"model": "paris", "units": "m, MPa sqrt(m)", "c": paris[0], "n": paris[1]}
    if not keys:
        checks.not_given("unless a crack is described", initial=initial, final=final)
        return None
    keys |= {key: mm for key, mm in {"initial_mm": initial, "final_mm": final}.items() if mm}
    return schema.check(Crack, keys, "the crack", units_are_known=bool(paris))


def _read_columns(file: Path, request: Request, preferred: str) -> tuple[Trace, dict[str, Floats]]:
    """Return the chosen column, and the values of it and of the known ones, in the file's order."""
    for name in sorted(request.must_apply & {"start", "end"}):
        raise OptionError(
            f"`{name}=` has no effect on a sequence, which has no times. Leave it out."
        )
    selection = replace(request.selection, raw=True, rate=1.0)  # the times do not matter
    with finding.opened(file, selection, keep=True) as log:
        names = {signal.name.casefold(): signal.name for signal in log.signals()}
        usual = names.get(preferred) or names.get("stress") or names.get("load")
        if usual and not selection.column:
            chosen = load_factor.as_described(log.column(usual), selection)
            log.applied |= {"unit", "gain", "offset"}
        else:
            chosen = log.trace()
        columns = {chosen.name: chosen.series()[1]}
        for name in {names[key] for key in _KNOWN_COLUMNS if key in names} - {chosen.name}:
            columns[name] = log.column(name).series()[1]
    log.applied |= {"system_id"} if chosen.system_id == selection.system_id else set()
    if not chosen.has_flight_state:  # a sequence's times do not matter, but their column does
        applied = log.applied - {"rate"} | {"time_column"}
        reading.require_applied(str(file), request.must_apply - applied)
    return chosen, {
        name: columns[name] for name in [*names.values(), chosen.name] if name in columns
    }
