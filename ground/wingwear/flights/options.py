"""The options for reading sources. Every function that reads takes them, under the flags' names."""

import datetime
import math
from collections.abc import Iterable, Sequence
from typing import Any, TypedDict

from wingwear import checks, text
from wingwear.errors import InputError, OptionError
from wingwear.progress import Progress
from wingwear.tables import dates, units
from wingwear.warning import DataWarning, Kind

# What each option that suits only some files is for.
_PURPOSES = {
    "column": "a log or a table",
    "unit": "a table, or a signal of a log that `column=` picks",
    "offset": "a table, or a signal of a log that `column=` picks",
    "gain": "a table, or a signal of a log that `column=` picks",
    "rate": "a table",
    "time_column": "a table that is not given `rate=`",
    "time_unit": "a table whose times are plain numbers",
    "date_order": "a table with dates such as 04/03/2026",
    "speed_column": "a table with times",
    "height_column": "a table with times",
    "ground_column": "a table with times",
    "start": "a table with times",
    "end": "a table with times",
    "decimal": "a table in text or in a workbook",
    "sheet": "a workbook",
    "imu": "the accelerometers of an autopilot's log, or a table with a column of instances",
    "system_id": "a log that holds its MAVLink system id",
    "whole": "a log or a table",
}
_COLUMNS = {"column", "time_column", "speed_column", "height_column", "ground_column"}
FOR_A_FILE = frozenset(_PURPOSES)


class Options(TypedDict, total=False):
    """`wingwear.read` describes each. None is the same as leaving one out."""

    column: str | int | None
    unit: str | None
    gain: float | None
    offset: float | None
    rate: float | None
    time_column: str | int | None
    time_unit: str | None
    date_order: str | None
    speed_column: str | int | None
    height_column: str | int | None
    ground_column: str | int | None
    start: float | None
    end: float | None
    decimal: str | None
    sheet: str | None
    imu: int | None
    system_id: int | None
    whole: bool | None
    min: float | None
    max: float | None
    lowpass: float | None
    gate: float | None
    name: str | None
    since: datetime.date | str | None
    until: datetime.date | str | None
    tags: Sequence[str] | None
    processes: int | None
    progress: Progress | None


FOR_COUNTING = frozenset({"min", "max", "lowpass", "gate"})
FOR_CHOOSING = frozenset({"name", "since", "until", "tags"})


def given(options: Options) -> dict[str, Any]:
    """Check the options, and return those that were given."""
    if unknown := options.keys() - Options.__annotations__.keys():
        name = min(unknown)
        raise TypeError(
            f"there is no option {name!r}. {text.suggest(name, Options.__annotations__)}"
        )
    found: dict[str, Any] = {n: v for n, v in options.items() if v is not None and v is not False}
    for name in found.keys() & _COLUMNS:
        found[name] = checks.column(name, found[name])
    for name in "offset", "start", "end", *sorted(FOR_COUNTING):
        checks.number(name, found.get(name))
    checks.positive(rate=found.get("rate"), gain=found.get("gain"))
    checks.whole("imu", found.get("imu"), 1, 3)
    checks.whole("system_id", found.get("system_id"), 0, 255)
    checks.whole("processes", found.get("processes"), 1)
    checks.choice("time_unit", found.get("time_unit"), units.SECONDS_PER_UNIT)
    checks.choice("decimal", found.get("decimal"), (".", ","))
    checks.choice("date_order", found.get("date_order"), dates.ORDERS)
    _check_what_tells_flight(found)
    return found


def _check_what_tells_flight(found: dict[str, Any]) -> None:
    if found.get("start", -math.inf) >= found.get("end", math.inf):
        raise OptionError("`start=` must be less than `end=`.")
    columns = {name: found.get(name) for name in ("speed_column", "height_column", "ground_column")}
    for name in sorted(found.keys() & {"whole", "start", "end"}):
        checks.not_given(f"with `{name}=`, which says what the flight is", **columns)


def refuse(options: Options, names: Iterable[str], reason: str) -> None:
    """Refuse any of these options that was given. `reason` goes on from "has no effect"."""
    found = given(options)
    checks.not_given(reason, **{name: found.get(name) for name in sorted(names)})


def not_applied(source: str, names: Iterable[str]) -> list[DataWarning]:
    return [
        DataWarning(
            Kind.UNUSED_OPTION,
            source,
            f"`{name}=` is not applied to it, being for {_PURPOSES[name]}",
        )
        for name in sorted(names)
    ]


def require_applied(source: str, unused: Iterable[str]) -> None:
    if name := min(unused, default=""):
        raise InputError(
            f"{source}: `{name}=` cannot be applied, since it is for {_PURPOSES[name]}. "
            "Leave it out."
        )
