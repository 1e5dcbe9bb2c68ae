"""What a table's columns mean: which is time, which the load, and in what units.

Whatever is assumed is noted, and whatever is in doubt is refused with the flag that settles it.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wingwear import text
from wingwear.arrays import Floats
from wingwear.errors import InputError
from wingwear.logs.log import Selection, find
from wingwear.tables import units
from wingwear.tables.columns import Column, Columns

_ACCELERATION = (
    "(?:a|g|acc|accel|accl|acceleration|accelerometer|accelerations|gforce|imu|imuacc|imuaccel)"
)
_UPRIGHT = "(?:z|vert|vertical|norm|normal)"
_LOAD_FACTOR = re.compile(
    f"nz|nzg|(?:{_UPRIGHT})?loadfactor(?:n?z)?|gload|gforce|{_UPRIGHT}g|lastvielfaches"
)
_LESS_ONE_G = re.compile("normac|(?:delta|d|incremental)(?:nz|n|loadfactor)")
_Z_ACCELERATION = re.compile(
    f"{_ACCELERATION}{_UPRIGHT}1?|{_UPRIGHT}(?:axis)?{_ACCELERATION}|accelerometerms22|xyz2|"
    "imuaccz|rawimuzacc|accz0"
)
_PERHAPS_Z = re.compile(f"z|n|{_ACCELERATION}")
_NEUTRAL = re.compile(r"|[\d]*|load|value|values|signal|data|y|(?:col|column|ch|channel)\d*")
_TIME = re.compile(
    "t|time|times|timestamp|datetime|zeit|temps|tiempo|czas|elapsed|elapsedtime|timeelapsed|"
    "(?:utc|gps|unix|boot|flight|lcl|local|sample|relative)time|time(?:boot|utc|stamputc)|utc|epoch"
)
_COUNTER = re.compile("i|index|idx|no|nr|row|sample|samples|sampleno|id|count|unnamed0")
_TALLY = re.compile("(?:half|full|no|numberof)?(?:cycles|occurr?ences|exceedances)")
_LOAD = re.compile("load|stress|strain|force|moment")
_MOST_G = 30  # no airframe's usual load comes near this
_LEVEL_UNITS = "g", "m/s2", "mg"
_YEAR_2000_S = 946_684_800


@dataclass(frozen=True)
class Conversion:
    """From a column's numbers to the load factor in g."""

    factor: float
    offset: float


def key(column: Column) -> str:
    return re.sub(r"[\W_]", "", column.name.casefold())


def names_a_load(header: str) -> bool:
    name = key(Column(header, *units.from_name(header)))
    return any(p.fullmatch(name) for p in (_LOAD_FACTOR, _LESS_ONE_G, _Z_ACCELERATION, _LOAD))


def warnings(table: Columns, time: int | None, selection: Selection) -> Iterator[str]:
    """Signs that the rows are not the history in time that they are counted as."""
    if time is not None:
        if np.isnan(times := table.start(time)).any() and not np.isnan(times[:-1]).any():
            yield "its last row has no time. If it is a total, delete it"
        return
    for label, column in zip(labels(table), table.columns, strict=True):
        if _TALLY.fullmatch(key(column)):
            yield (
                f"each row is counted as one sample, whatever {label} says. For cycles that are "
                "counted already, use import-array"
            )
        elif _is_time_name(column) and not (
            selection.rate or column.rate_hz or column.time is not None
        ):
            yield f"{label} stands still or runs backwards, so it is not used for times"


def labels(table: Columns) -> list[str]:
    """What each column is called on the command line: its name, or failing that its number."""
    names = [column.name for column in table.columns]
    return [n if n and names.count(n) == 1 else f"column {at + 1}" for at, n in enumerate(names)]


def index_of(source: str, table: Columns, wanted: str) -> int:
    headers = [column.header.casefold() for column in table.columns]
    if headers.count(wanted.strip().casefold()) == 1:
        return headers.index(wanted.strip().casefold())
    if wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= len(headers):
        return int(wanted) - 1
    return labels(table).index(find(source, wanted, labels(table)))


def time_column(source: str, table: Columns, selection: Selection) -> int | None:
    if selection.time_column:
        return index_of(source, table, selection.time_column)
    columns = table.columns
    named = [at for at, c in enumerate(columns) if c.is_clock or _is_time_name(c)]
    moving = [at for at in named if _advances(table.start(at), 0)]
    if moving or named:
        return max(moving, key=lambda at: len(np.unique(table.start(at))), default=None)
    if len(columns) > 1 and _NEUTRAL.fullmatch(key(columns[0])) and not columns[0].rate_hz:
        first = table.start(0)
        if _advances(first, 0.9) and not _is_counter(first):
            return 0
    return None


def seconds_per_unit(
    source: str, table: Columns, at: int, selection: Selection, notes: list[str]
) -> float:
    column, times = table.columns[at], table.start(at)
    unit = selection.time_unit or column.unit or units.canonical(column.name)
    if column.is_clock or unit in units.SECONDS_PER_UNIT:
        return 1.0 if column.is_clock else units.SECONDS_PER_UNIT[unit]
    times = times[np.isfinite(times)]
    steps = np.diff(times)
    step = float(np.median(steps[steps > 0])) if (steps > 0).any() else 1.0
    size = float(np.median(times)) if len(times) else 0.0
    dated = [
        u
        for u in ("s", "ms", "us", "ns")
        if 1 < size * units.SECONDS_PER_UNIT[u] / _YEAR_2000_S < 3
    ]
    if dated and step * units.SECONDS_PER_UNIT[dated[0]] <= 60:
        unit = dated[0]
    elif any(key(other).startswith(("accelerometerms2", "xyz")) for other in table.columns):
        unit = "us"  # as PX4's exports are
    elif 20_000 < size < 80_000 and step < 1e-4:
        unit = "days"  # as a spreadsheet counts them
    elif 2 <= step < 500 and np.ptp(times) < 1000:  # in ms, it would all be over in a second
        raise InputError(
            f"{source}: its times step by {step:g}, which may be seconds or ms. "
            "Say which with --time-unit, or give --rate."
        )
    elif 500 <= step <= 2000:
        raise InputError(
            f"{source}: its times step by {step:g}, which may be ms or microseconds. "
            "Say which with --time-unit, or give --rate."
        )
    else:  # the only unit that gives a rate of 0.5 to 500 Hz
        unit = "s" if step < 2 else "ms" if step < 500 else "us" if step <= 2e6 else "ns"
    rate_hz = 1 / (step * units.SECONDS_PER_UNIT[unit])
    notes.append(
        f"time is taken from {labels(table)[at]} in {unit}, so {rate_hz:.3g} Hz (--time-unit)"
    )
    return units.SECONDS_PER_UNIT[unit]


def load_column(source: str, table: Columns, selection: Selection, time: int | None) -> int:
    if selection.column:
        return index_of(source, table, selection.column)
    columns = table.columns
    others = [at for at, c in enumerate(columns) if time != at != c.time and not c.is_clock]
    for pattern in _LOAD_FACTOR, _LESS_ONE_G, _Z_ACCELERATION, _PERHAPS_Z:
        found = [at for at in others if pattern.fullmatch(key(columns[at]))]
        if pattern is _PERHAPS_Z:
            found = [at for at in found if columns[at].unit in ("", *units.G_PER_UNIT)]
        if found:
            break
    else:
        found = [
            at
            for at in others[:64]
            if np.isfinite(values := table.start(at)).any()
            and not (
                len(others) > 1 and (_COUNTER.fullmatch(key(columns[at])) or _is_counter(values))
            )
        ]
        level = [
            at
            for at in found
            if _NEUTRAL.fullmatch(key(columns[at])) and _level(table.start(at), True)
        ]
        found = level if len(level) == 1 else found
    if len(found) > 1 and len(table.start(found[0])) == 1:
        raise InputError(f"{source}: it has only one row. Put each sample on a line of its own.")
    if len(found) != 1:
        names = text.some_of([labels(table)[at] for at in found or others], 12)
        raise InputError(
            f"{source}: it is not clear which column to count. Name one with --column: {names}."
        )
    return found[0]


def load_factor(
    source: str, table: Columns, at: int, selection: Selection, notes: list[str]
) -> Conversion | None:
    """None if the column is some other signal."""
    column, label, values = table.columns[at], labels(table)[at], table.start(at)
    told = (selection.unit or "").strip()
    sign = {"-": -1, "+": 1}.get(told[:1])
    told = units.canonical(told.lstrip("+-"))
    unit, name = told or column.unit, key(column)
    if unit and unit not in units.G_PER_UNIT:
        return None
    if unit == "g" and name in ("vert", "vertical", "normal", "delta"):  # "vertical_g" is one name
        name = "deltan" if name == "delta" else name + "g"
    is_load_factor = bool(_LOAD_FACTOR.fullmatch(name) or _LESS_ONE_G.fullmatch(name))
    is_acceleration = bool(told or _Z_ACCELERATION.fullmatch(name))
    perhaps = bool(
        _PERHAPS_Z.fullmatch(name) or (_NEUTRAL.fullmatch(name) and (name != "y" or not unit))
    )
    level = _level(values, beyond_doubt=not is_acceleration)
    if not level and perhaps and (unit or name) == "g":  # the header vouches for a short table
        level = _level(values, beyond_doubt=False)
        level = level if level == ("g", 1) else None
    if level and unit and level[0] != unit:
        if not told and is_acceleration:
            raise InputError(
                f"{source}: {label} says it is in {unit}, but lies near 1 g in {level[0]}. "
                "Give --unit."
            )
        notes.append(f"{label} is read in {unit} as told, though it lies near 1 g in {level[0]}")
        level = None
    if not (is_load_factor or is_acceleration or (perhaps and level)):
        return None

    offset = selection.offset
    finite = values[np.isfinite(values)]
    middle = (
        float(np.median(finite)) * units.G_PER_UNIT[unit or (level[0] if level else "g")]
        if len(finite)
        else 1.0
    )
    if offset is None and _LESS_ONE_G.fullmatch(name) and abs(middle) < 0.5:
        offset = 1.0
    if not (level or is_load_factor or told or (unit and abs(middle) > 0.5 and abs(middle) < 2)):
        raise InputError(
            f"{source}: {label} does not lie near 1 g, so its unit, sign or offset is in doubt. "
            "Give --unit g, mg or m/s2, with a minus if z points down (--unit=-m/s2), and "
            "--offset 1 if gravity has been taken out."
        )
    if abs(middle) > _MOST_G and not told:
        raise InputError(
            f"{source}: {label} lies near {middle:.4g}, which is no load factor in g. "
            "Give --unit mg or m/s2."
        )
    if sign is None:
        sign = (
            level[1] if level else -1 if middle < -0.5 and not is_load_factor and not offset else 1
        )
    if offset is None and abs(middle) < 0.3:
        notes.append(f"{label} lies near 0 g. If gravity has been taken out, give --offset 1")
    conversion = Conversion(
        sign * units.G_PER_UNIT[unit or (level[0] if level else "g")], offset or 0.0
    )
    if not is_load_factor or conversion != Conversion(1, 0):
        plus = f", plus {offset:g} g" if offset else ""
        direction = "down" if sign < 0 else "up"
        unit = unit or (level[0] if level else "g")
        notes.append(
            f"nz is taken from {label} in {unit}, positive {direction}{plus} (--column, --unit)"
        )
    return conversion


def _level(values: Floats, beyond_doubt: bool) -> tuple[str, int] | None:
    """The unit and the sign in which the values lie about 1 g."""
    values = values[np.isfinite(values)]
    if not len(values) or not (middle := float(np.median(values))):
        return None
    is_gathered = len(values) >= 10 and np.mean(np.abs(values / middle - 1) < 0.3) >= 0.4
    for unit in _LEVEL_UNITS:
        distance = abs(abs(middle) * units.G_PER_UNIT[unit] - 1)
        loosest = 0.25 if unit == "m/s2" else 0.4  # 7 may be a hard pull in g
        if distance < (0.15 if beyond_doubt else loosest) and (is_gathered or not beyond_doubt):
            return unit, 1 if middle > 0 else -1
    return None


def _is_time_name(column: Column) -> bool:
    is_unit = units.canonical(column.name) in ("s", "ms", "us")
    return bool(_TIME.fullmatch(key(column))) or is_unit


def _advances(values: Floats, strictly: float) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    return bool(len(steps) and np.mean(steps >= 0) > 0.9 and np.mean(steps > 0) > strictly)


def _is_counter(values: Floats) -> bool:
    return bool(len(values) > 2 and values[0] in (0, 1) and (np.diff(values) == 1).all())
