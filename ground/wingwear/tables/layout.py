"""Works out from its first lines how a text table is laid out: separator, header and decimals."""

import math
import re
from collections import Counter
from dataclasses import dataclass, replace

from wingwear.errors import InputError
from wingwear.tables import cells, dates, names, titles, units
from wingwear.tables.columns import Column
from wingwear.tables.header import Top
from wingwear.tables.sections import first_section
from wingwear.tables.separator import Row, find_separator, split, typical_lines

RULE = re.compile(r"[-=_+|:\s]*[-=_]{3}[-=_+|:\s]*")  # a line drawn across a table
_TOP_LINES = 2000  # among which the data must begin
_TITLE_LINES = 50  # above the header, that may state a unit
_ROWS_SAMPLED = 3000  # at most, for the decimal mark and the order of dates


class NotATable(InputError):
    pass


@dataclass(frozen=True)
class Layout:
    separator: str | None
    decimal: str
    first_line: int  # of the data, from 0
    columns: list[Column]
    numeric: list[int]  # the columns that hold numbers or times
    own_decimals: dict[int, str]  # of the columns that prove another mark than the table's
    numbers_above: int  # rows like the data's that stand above the header
    date_orders: dict[int, str]  # of the columns whose dates end with the year


def find_layout(
    source: str, lines: list[str], decimal: str | None, date_order: str | None = None
) -> Layout:
    separator = find_separator(source, lines, decimal)
    lines = first_section(lines, separator)
    by_column = _columns_of(split(typical_lines(lines), separator))
    numeric = [at for at, column in enumerate(by_column) if _is_numeric(column)]
    if not numeric:
        raise NotATable(
            f"{source}: it holds no rows of numbers. Check the path, or export it again."
        )
    rows = split(["" if RULE.fullmatch(line) else line for line in lines[:_TOP_LINES]], separator)
    top = Top(lines, rows, separator, len(by_column), numeric)
    first_line = top.first_data_line()
    header = top.header(source, first_line)
    data = lines[first_line:]
    sampled = split(data[:: len(data) // _ROWS_SAMPLED + 1], separator)
    mark = decimal or _decimal_mark(source, sampled, separator)
    above = [row for row in rows[: header.line] if len(row) == len(by_column)]
    columns = list(map(_column, header.names, header.units, by_column))
    columns = _with_units_of_titles(columns, numeric, lines[: header.line])
    dated = _dates_by_column(columns, sampled)
    orders = {at: dates.order_of(source, columns[at].header, dated[at], date_order) for at in dated}
    for at in (at for at in orders if orders[at] == dates.IN_DOUBT):
        columns[at] = replace(columns[at], doubtful_date=next(iter(dated[at])))
    return Layout(
        separator=separator,
        decimal=mark,
        first_line=first_line,
        columns=columns,
        numeric=numeric,
        own_decimals={} if decimal else _own_decimals(sampled, numeric, mark),
        numbers_above=sum(all(map(cells.is_value, row)) for row in above),
        date_orders=orders,
    )


def _columns_of(rows: list[Row]) -> list[list[str]]:
    """Turn the rows that have the usual width into columns."""
    usual = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
    return [[row[at] for row in rows if len(row) == usual] for at in range(usual)]


def _column(header: str, unit_cell: str, typical_cells: list[str]) -> Column:
    name, unit = units.from_name(header)
    clocks = sum(math.isfinite(cells.seconds(cell)) for cell in typical_cells)
    is_clock = clocks > sum(math.isfinite(cells.number(cell)) for cell in typical_cells)
    return Column(header, name, units.canonical(unit_cell) or unit, is_clock)


def _with_units_of_titles(
    columns: list[Column], numeric: list[int], top: list[str]
) -> list[Column]:
    """A title's unit is for the times, the stresses, or an only signal, if they state none."""
    top = top[-_TITLE_LINES:]
    stress, time = titles.stress_unit(top), titles.time_unit(top)
    signals = [columns[at] for at in numeric if not names.is_a_time(columns[at].name)]

    def unit_of(column: Column) -> str:
        if column.unit or column.is_clock or units.stress_ending(column.name)[1]:
            return column.unit
        if names.TIME.fullmatch(column.key):
            return time
        is_alone = signals == [column] and not names.is_an_acceleration(column.name)
        is_named = names.STRESS.fullmatch(column.key) or "stress" in column.key
        return stress if is_alone or is_named else ""

    return [replace(each, unit=unit_of(each)) for each in columns] if stress or time else columns


def _dates_by_column(columns: list[Column], rows: list[Row]) -> dict[int, dates.Found]:
    clocks = (at for at, column in enumerate(columns) if column.is_clock)
    found = {at: dates.with_year_last(row[at] for row in rows if at < len(row)) for at in clocks}
    return {at: each for at, each in found.items() if each}


def _decimal_mark(source: str, rows: list[Row], separator: str | None) -> str:
    everything = [cell for row in rows for cell in row]
    if mark := cells.decimal_mark(everything):
        return mark
    # Every mark is followed by three digits, so each could part thousands.
    marked = next(cell.strip() for cell in everything if re.search(r"\d[.,]\d", cell))
    mark = "." if "." in marked else ","
    if mark == separator or _has_whole_numbers_beside(mark, rows):
        raise InputError(
            f"{source}: the mark in {marked!r} may be a decimal mark or part thousands. Name the "
            'decimal mark with `decimal=","` or `decimal="."`'
        )
    return mark


def _has_whole_numbers_beside(mark: str, rows: list[Row]) -> bool:
    """A mark that parts thousands would leave smaller, whole numbers in its column."""
    # A decimal comma is the rarer reading, so any whole number casts doubt on it.
    whole = r"[-+]?\d{3}" if mark == "." else r"[-+]?\d{1,3}"
    usual = len(rows[len(rows) // 2])
    return any(
        any(re.fullmatch(whole, cell.strip()) for cell in column)
        and any(re.search(r"\d[.,]\d", cell) for cell in column)
        for column in zip(*(row for row in rows if len(row) == usual), strict=True)
    )


def _own_decimals(rows: list[Row], numeric: list[int], mark: str) -> dict[int, str]:
    """A logger may write its times with a point and its readings with a comma."""
    other = "," if mark == "." else "."
    columns = {at: [row[at] for row in rows if at < len(row)] for at in numeric}
    return {
        at: other
        for at, column in columns.items()
        if other in "".join(column) and cells.decimal_mark(column) == other
    }


def _is_numeric(column: list[str]) -> bool:
    present = [cell for cell in column if not cells.is_nothing(cell)]
    return 2 * sum(map(cells.is_value, present)) > len(present)
