"""Decides which column of a table holds its times, in which unit, and which holds the load.

Whatever is assumed is noted. Whatever is in doubt is refused, with the option that settles it.
"""

from collections.abc import Iterator

import numpy as np

from wingwear import text
from wingwear.arrays import Floats
from wingwear.errors import InputError
from wingwear.logs.load_factor import level_flight
from wingwear.logs.selection import Selection
from wingwear.tables import names, units
from wingwear.tables.columns import Column, Columns
from wingwear.warning import Kind, Note

_YEAR_2000_S = 946_684_800


def labels(table: Columns) -> list[str]:
    """Return what the user calls each column: its name, or its number if the name is not unique."""
    given = [column.name for column in table.columns]
    return [n if n and given.count(n) == 1 else f"column {at + 1}" for at, n in enumerate(given)]


def index_of(source: str, table: Columns, wanted: str) -> int:
    headers = [column.header.casefold() for column in table.columns]
    if headers.count(wanted.strip().casefold()) == 1:
        return headers.index(wanted.strip().casefold())
    if wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= len(headers):
        return int(wanted) - 1
    return labels(table).index(names.find(source, wanted, labels(table)))


def time_column(source: str, table: Columns, selection: Selection) -> int | None:
    if selection.time_column:
        return index_of(source, table, selection.time_column)
    columns = table.columns
    if named := [
        at for at, column in enumerate(columns) if column.is_clock or _is_time_name(column)
    ]:
        moving = [at for at in named if _advances(table.start(at), 0)]
        return max(moving, key=lambda at: len(np.unique(table.start(at))), default=None)
    if len(columns) > 1 and names.NEUTRAL.fullmatch(columns[0].key) and not columns[0].rate_hz:
        first = table.start(0)
        if _advances(first, 0.9) and not _is_counter(first):
            return 0
    return None


def signs_of_no_history(table: Columns, time: int | None, selection: Selection) -> Iterator[str]:
    """Yield any sign that the rows are not the history in time that they are counted as."""
    if time is not None:
        if np.isnan(times := table.start(time)).any() and not np.isnan(times[:-1]).any():
            yield "its last row has no time. If it is a total, delete it"
        return
    for label, column in zip(labels(table), table.columns, strict=True):
        if names.CYCLE_COUNT.fullmatch(column.key):
            yield (
                f"each row is counted as one sample, whatever {label} says. For cycles that are "
                "counted already, use import-array"
            )
        elif _is_time_name(column) and not (
            selection.rate or column.rate_hz or column.time is not None
        ):
            yield f"{label} stands still or runs backwards, so it is not used for times"


def seconds_per_unit(
    source: str, table: Columns, at: int, selection: Selection, notes: list[Note]
) -> float:
    column = table.columns[at]
    unit = (
        "s"
        if column.is_clock
        else selection.time_unit or column.unit or units.canonical(column.name)
    )
    if unit not in units.SECONDS_PER_UNIT:
        times = table.start(at)[np.isfinite(table.start(at))]
        steps = np.diff(times)
        step = float(np.median(steps[steps > 0])) if (steps > 0).any() else 1.0
        unit = _unit_by_origin(table, times, step) or _unit_by_step(source, times, step)
        rate_hz = 1 / (step * units.SECONDS_PER_UNIT[unit])
        message = f"time is taken from {labels(table)[at]} in {unit}, so {rate_hz:.3g} Hz"
        notes.append((Kind.TIME_UNIT, f"{message} (`time_unit=`)"))
    return units.SECONDS_PER_UNIT[unit]


def signal_columns(table: Columns, time: int | None) -> list[int]:
    """List the columns that hold no times."""
    return [
        at for at, each in enumerate(table.columns) if time != at != each.time and not each.is_clock
    ]


def load_column(source: str, table: Columns, time: int | None) -> int:
    others = signal_columns(table, time)
    found = _loads_by_name(table, others) or _loads_by_values(table, others)
    if len(found) > 1 and len(table.start(found[0])) == 1:
        raise InputError(f"{source}: it has only one row. Put each sample on a line of its own.")
    if len(found) != 1:
        choices = text.some_of([labels(table)[at] for at in found or others], 12)
        raise InputError(
            f"{source}: it is not clear which column to count. Name one with `column=`: {choices}."
        )
    return found[0]


def _unit_by_origin(table: Columns, times: Floats, step: float) -> str | None:
    """Recognise Unix times, PX4's exports, and the days that a spreadsheet counts."""
    size = float(np.median(times)) if len(times) else 0.0
    for unit in "s", "ms", "us", "ns":
        seconds = units.SECONDS_PER_UNIT[unit]
        if 1 < size * seconds / _YEAR_2000_S < 3 and step * seconds <= 60:
            return unit
    if any(column.key.startswith(("accelerometerms2", "xyz")) for column in table.columns):
        return "us"
    return "days" if 20_000 < size < 80_000 and step < 1e-4 else None


def _unit_by_step(source: str, times: Floats, step: float) -> str:
    """Choose the only unit that gives a rate of 0.5 to 500 Hz."""
    is_over_in_a_second = 2 <= step < 500 and np.ptp(times) < 1000  # if it were in ms
    if is_over_in_a_second or 500 <= step <= 2000:
        choices = "seconds or ms" if is_over_in_a_second else "ms or microseconds"
        raise InputError(
            f"{source}: its times step by {step:g}, which may be {choices}. "
            "Say which with `time_unit=`, or give `rate=`."
        )
    return "s" if step < 2 else "ms" if step < 500 else "us" if step <= 2e6 else "ns"


def _loads_by_name(table: Columns, candidates: list[int]) -> list[int]:
    columns = table.columns
    for pattern in names.NZ, names.LESS_ONE_G, names.Z_ACCELERATION:
        if found := [at for at in candidates if pattern.fullmatch(columns[at].key)]:
            return found
    vague = [at for at in candidates if names.PERHAPS_Z.fullmatch(columns[at].key)]
    return [at for at in vague if columns[at].unit in ("", *units.G_PER_UNIT)]


def _loads_by_values(table: Columns, candidates: list[int]) -> list[int]:
    """Take the one column that lies at 1 g, or else every column that is no row number."""

    def numbers_the_rows(at: int) -> bool:
        return bool(names.COUNTER.fullmatch(table.columns[at].key)) or _is_counter(table.start(at))

    found = [at for at in candidates[:64] if np.isfinite(table.start(at)).any()]
    if len(candidates) > 1:
        found = [at for at in found if not numbers_the_rows(at)]
    level = [
        at
        for at in found
        if names.NEUTRAL.fullmatch(table.columns[at].key)
        and level_flight(table.start(at), beyond_doubt=True)
    ]
    return level if len(level) == 1 else found


def _is_time_name(column: Column) -> bool:
    is_unit = units.canonical(column.name) in ("s", "ms", "us")
    return bool(names.TIME.fullmatch(column.key)) or is_unit


def _advances(values: Floats, strictly: float) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    return bool(len(steps) and np.mean(steps >= 0) > 0.9 and np.mean(steps > 0) > strictly)


def _is_counter(values: Floats) -> bool:
    return bool(len(values) > 2 and values[0] in (0, 1) and (np.diff(values) == 1).all())
