"""Finds a table's columns by their names, and decides which holds the load.

Whatever is in doubt is refused, with the option that settles it.
"""

import numpy as np

from wingwear import text
from wingwear.arrays import Floats
from wingwear.errors import InputError
from wingwear.logs.gravity import level_beyond_doubt
from wingwear.tables import names, units
from wingwear.tables.columns import Columns

_COLUMNS_JUDGED = 64  # by their values, if no name says which holds the load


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


def signal_columns(table: Columns, time: int | None) -> list[int]:
    """List the columns that hold no times."""
    return [
        at for at, each in enumerate(table.columns) if time != at != each.time and not each.is_clock
    ]


def load_column(source: str, table: Columns, signals: list[int]) -> int:
    """Choose the load among the columns that hold no times."""
    found = loads_by_name(table, signals) or _loads_by_values(table, signals)
    if len(found) > 1 and len(table.start(found[0])) == 1:
        raise InputError(f"{source}: it has only one row. Put each sample on a line of its own.")
    if not signals:
        raise InputError(f"{source}: it has times and no loads. Export it again, with a load.")
    if len(found) != 1:
        choices = text.some_of([labels(table)[at] for at in found or signals], 12)
        raise InputError(
            f"{source}: it is not clear which column to count. Name one with `column=`: {choices}."
        )
    return found[0]


def loads_by_name(table: Columns, candidates: list[int]) -> list[int]:
    columns = table.columns
    for pattern in names.NZ, names.LESS_ONE_G, names.Z_ACCELERATION:
        if found := [at for at in candidates if pattern.fullmatch(columns[at].key)]:
            return found
    vague = [at for at in candidates if names.PERHAPS_Z.fullmatch(columns[at].key)]
    return [at for at in vague if columns[at].unit in ("", *units.G_PER_UNIT)]


def _loads_by_values(table: Columns, candidates: list[int]) -> list[int]:
    """Take the one column that lies at 1 g, or else every column that is no row number or time."""

    def numbers_the_rows(at: int) -> bool:
        column = table.columns[at]
        is_named = names.COUNTER.fullmatch(column.key) or names.is_a_time(column.name)
        return bool(is_named) or is_counter(table.start(at))

    found = [at for at in candidates[:_COLUMNS_JUDGED] if np.isfinite(table.start(at)).any()]
    if len(candidates) > 1:
        found = [at for at in found if not numbers_the_rows(at)]
    level = [
        at
        for at in found
        if names.NEUTRAL.fullmatch(table.columns[at].key) and level_beyond_doubt(table.start(at))
    ]
    return level if len(level) == 1 else found


def is_counter(values: Floats) -> bool:
    return bool(len(values) > 2 and values[0] in (0, 1) and (values[1:] == values[:-1] + 1).all())


def counts_cycles(name: str, values: Floats) -> bool:
    """Tell a column that says how often each row's load comes, from one that numbers the rows."""
    kinds = names.CYCLE_COUNT, names.PERHAPS_CYCLE_COUNT
    values = values[np.isfinite(values)]
    if not (len(values) and any(each.fullmatch(names.key(name)) for each in kinds)):
        return False
    steps = np.diff(values)
    if names.key(name).startswith("freq") and not steps.any():
        return False  # it is that of a rig, in Hz
    numbers_the_rows = np.isin(steps, (0, 0.5, 1)).all() and (values[0] <= 1 or steps.any())
    is_whole = names.CYCLE_COUNT.fullmatch(names.key(name)) or not (2 * values % 1).any()
    return bool(is_whole and values.min() >= 0 and not numbers_the_rows)
