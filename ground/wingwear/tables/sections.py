"""Headers that stand among a table's rows, as when a logger restarts or files are joined.

The rows under such a header are read by its names, if it has the table's loads. Otherwise they are
another table, and are left out.
"""

import re
from collections.abc import Iterable, Iterator

from wingwear import text
from wingwear.errors import InputError
from wingwear.tables import cells, names, titles, units
from wingwear.tables.columns import Column
from wingwear.tables.separator import Row, split, width

_NUMBER_CELL = re.compile(r"""(?:^|[,;\t|])[ "']*[-+(]?\.?\d""")
_FEWEST_ROWS = 10  # that a table has; fewer are settings above its header


def first_section(lines: list[str], separator: str | None) -> list[str]:
    """Cut off the lines from the header that follows the first table of loads."""
    top: int | None = None
    for at, line in enumerate(lines):
        if _NUMBER_CELL.search(line) or not _is_wordy(row := split([line], separator)[0]):
            continue
        if top is not None and at - top > _FEWEST_ROWS and _names_a_time_or_a_load(row):
            below = lines[top + 1 : at]
            if 2 * sum(bool(_NUMBER_CELL.search(each)) for each in below) > len(below):
                return lines[:at]
        if any(map(names.is_a_load, row)):
            top = at
    return lines


class Sections:
    """Follows the headers during one pass through a table."""

    def __init__(self, source: str, columns: list[Column], top: list[Row]) -> None:
        """`top` has every row above the first row of data."""
        self._source = source
        self._own = _plain([column.header for column in columns])
        self._columns = dict(zip(self._own, columns, strict=False))
        self._top = list(map(_plain, top))
        loads = [name for name in self._own if names.is_a_load(name)]
        self._needed = set(loads or filter(None, self._own))
        self._header = self._own  # the one in force
        self._shown = ""  # that header, for people
        self._left_out: dict[str, int] = {}  # how many rows under each other header
        self._unexplained = ""  # the first row of words that may be a header

    @property
    def is_under_own_header(self) -> bool:
        return self._header == self._own

    def own_rows(self, rows: Iterable[Row]) -> Iterator[Row]:
        """Yield the rows of this table, with their cells in the order of its first header."""
        for row in rows:
            if row and not row[0][:1].isdigit() and not any(map(cells.is_value, row)):
                self._refuse_other_units(row)
            if _is_wordy(row) and self._takes_as_header(row):
                continue
            if self.is_under_own_header:
                yield row
            elif self._needed and self._needed.issubset(self._header):
                by_name = dict(zip(self._header, row, strict=False))
                yield [by_name.get(name, "") for name in self._own]
            else:
                self._leave_out_a_row()

    def remarks(self) -> Iterator[str]:
        for header, rows in self._left_out.items():
            yield f"another table in it, of {text.plural(rows, 'row')} under {header}, is left out"
        if self._unexplained:
            yield (
                f"the words {self._unexplained} stand among its rows. If they head another table, "
                "save each table by itself"
            )

    def _refuse_other_units(self, row: Row) -> None:
        """Refuse a row of words that gives the rows below it other units than the first had."""
        if not self._needed.issubset(self._header):
            return
        for at, heading in enumerate(self._header):
            if not (column := self._columns.get(heading)) or not column.unit or column.is_clock:
                continue
            unit = _unit_for(column, row, at)
            if unit and unit.casefold() != column.unit.casefold():
                raise InputError(
                    f"{self._source}: the unit of {column.name} changes from {column.unit} to "
                    f"{unit} among its rows. Save each table by itself."
                )

    def _takes_as_header(self, row: Row) -> bool:
        plain, shown = _plain(row), repr(text.some_of([cell.strip() for cell in row], 6))
        if plain == self._own:
            self._header = self._own
        elif plain in self._top or all(map(units.is_unit, filter(None, plain))):
            pass  # a title, or a row of units, that comes with a header
        elif _names_a_time_or_a_load(row) or set(filter(None, plain)) & set(self._own):
            self._header, self._shown = plain, shown
        else:
            if width(row) >= len(self._own):
                self._unexplained = self._unexplained or shown
            return False
        return True

    def _leave_out_a_row(self) -> None:
        if self._shown not in self._left_out and any(map(names.is_a_load, self._header)):
            raise InputError(
                f"{self._source}: its header changes to {self._shown}, which names another load. "
                "Save each table by itself."
            )
        self._left_out[self._shown] = self._left_out.get(self._shown, 0) + 1


def _unit_for(column: Column, row: Row, at: int) -> str:
    """Return the unit that a row of units, a lone heading or a title gives a column."""
    cell = "".join(row[at : at + 1]).strip("# ")
    if all(units.is_unit(each) for each in row if each.strip()):
        is_a_marker = width(row) == 1 and not units.is_unit(cell.strip("[]()"))  # such as (restart)
        return "" if is_a_marker else units.canonical(cell)
    if _is_wordy(row):  # it may be a header, and is then read by its names
        return ""
    name, unit = units.from_name(cell)
    if name == column.name:
        return unit
    return titles.stress_unit(row) if column.unit in units.MPA_PER_UNIT else ""


def _plain(row: Row) -> Row:
    return [cell.strip().lstrip("#%\ufeff ").casefold() for cell in row[: width(row)]]


def _is_wordy(row: Row) -> bool:
    """Tell a row that has two different words or more, and no value."""
    if not row or row[0].lstrip()[:1].isdigit():
        return False
    words = {cell for cell in row if not cells.is_nothing(cell)}
    return len(words) > 1 and not any(map(cells.is_value, words))


def _names_a_time_or_a_load(row: Row) -> bool:
    """A remark in a table whose cells are parted by spaces has more words than such names."""
    known = sum(names.is_a_time(cell) or names.is_a_load(cell) for cell in row)
    return known > 1 or (known == 1 and names.is_a_time(row[0]))
