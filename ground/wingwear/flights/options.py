"""The options for reading sources. Every function that reads takes them, under the flags' names."""

import datetime
from collections.abc import Iterable, Sequence
from typing import Any, TypedDict

from wingwear import checks, text
from wingwear.errors import InputError
from wingwear.progress import Progress
from wingwear.tables import units
from wingwear.warning import DataWarning, Kind

# What each option that suits only some files is for.
_PURPOSES = {
    "column": "a log or a table",
    "unit": "a table, or a signal of a log that `column=` picks",
    "offset": "a table, or a signal of a log that `column=` picks",
    "rate": "a table",
    "time_column": "a table that is not given `rate=`",
    "time_unit": "a table whose times are plain numbers",
    "decimal": "a table in text or in a workbook",
    "sheet": "a workbook",
    "imu": "the accelerometers of an autopilot's log",
    "system_id": "a log that holds its MAVLink system id",
    "whole": "a log or a table",
}
FOR_A_FILE = frozenset(_PURPOSES)


class Options(TypedDict, total=False):
    """`wingwear.read` describes each. None is the same as leaving one out."""

    column: str | None
    unit: str | None
    offset: float | None
    rate: float | None
    time_column: str | None
    time_unit: str | None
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
    for name in options.keys() - Options.__annotations__.keys():
        raise TypeError(
            f"there is no option {name!r}. {text.suggest(name, Options.__annotations__)}"
        )
    found: dict[str, Any] = {n: v for n, v in options.items() if v is not None and v is not False}
    for name in "offset", *sorted(FOR_COUNTING):
        checks.number(name, found.get(name))
    checks.positive(rate=found.get("rate"))
    checks.whole("imu", found.get("imu"), 1, 3)
    checks.whole("system_id", found.get("system_id"), 0, 255)
    checks.whole("processes", found.get("processes"), 1)
    checks.choice("time_unit", found.get("time_unit"), units.SECONDS_PER_UNIT)
    checks.choice("decimal", found.get("decimal"), (".", ","))
    return found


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
    for name in sorted(unused):
        raise InputError(
            f"{source}: `{name}=` cannot be applied, since it is for {_PURPOSES[name]}. "
            "Leave it out."
        )
