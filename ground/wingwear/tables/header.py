"""Finds where the data of a text table begins, and the header above it."""

import re
from dataclasses import dataclass
from itertools import pairwise

from wingwear.errors import InputError
from wingwear.tables import cells, names, units
from wingwear.tables.separator import Row, is_comment, split_quoted, width

_HEADER_ROWS = 3


@dataclass(frozen=True)
class Header:
    names: Row  # one for each column, and empty where the table gives none
    units: Row
    line: int  # at which it begins, from 0


@dataclass(frozen=True)
class Top:
    """The first lines of a table, with what the rows further down have shown of its shape."""

    lines: list[str]
    rows: list[Row]  # those lines, split
    separator: str | None
    columns: int
    numeric: list[int]  # the columns that hold numbers

    def first_data_line(self) -> int:
        if self.rows[:1] == [["", *map(str, range(max(self.columns - 1, 1)))]]:
            return 1  # pandas heads columns that have no names with their numbers
        start = self._start_of_sure_data()
        return self._below_an_earlier_header(start) or self._below_the_last_words(start)

    def header(self, source: str, first_line: int) -> Header:
        """Read the rows of names and of units that stand just above the data."""
        if both := self._short_names_under_long_ones(first_line):
            return both
        headings: Row = []
        unit_cells: Row = []
        top = first_line
        for at in [at for at in reversed(range(first_line)) if width(self.rows[at])][:_HEADER_ROWS]:
            row = self._header_cells(at)
            if len(row) <= self.numeric[-1] or width(row) > self.columns:
                if at == first_line - 1:
                    self._refuse_a_narrow_header(source, row, at)
                break
            if not unit_cells and self._is_row_of_units(row, at, bool(headings)):
                unit_cells, top = row, at
            elif not headings:
                headings, top = row, at
            else:
                break
        if not headings:  # such as "t, g" under a title
            headings, unit_cells = unit_cells, []
        padding = [""] * self.columns
        return Header(
            (headings + padding)[: self.columns], (unit_cells + padding)[: self.columns], top
        )

    def _short_names_under_long_ones(self, first_line: int) -> Header | None:
        """A Garmin G3X has long names with units, and under them short names for some columns."""
        filled = [at for at in range(first_line) if width(self.rows[at])][-2:]
        if len(filled) < 2:
            return None
        long, short = map(self._header_cells, filled)
        if names.key("".join(short[:2])) != "lcldatelcltime" or "(" not in "".join(long[:1]):
            return None
        padding = [""] * self.columns
        pairs = list(zip(long + padding, short + padding, strict=False))[: self.columns]
        return Header(
            [lower or upper for upper, lower in pairs],
            [units.from_name(upper)[1] for upper, _ in pairs],
            filled[0],
        )

    def _values_and_words(self, row: Row) -> tuple[int, int]:
        """Count both in the columns that hold numbers."""
        present = [
            row[at] for at in self.numeric if at < len(row) and not cells.is_nothing(row[at])
        ]
        values = sum(map(cells.is_value, present))
        return values, len(present) - values

    def _start_of_sure_data(self) -> int:
        """Find the first run of up to three rows that hold values and no words."""
        run: list[int] = []
        for at, row in enumerate(self.rows):
            values, words = self._values_and_words(row)
            is_short = values and len(row) < self.columns and at + 2 < len(self.rows)
            if words or (is_short and not run):
                if len(run) > 1 and values:
                    break
                run = []
            elif values:
                run.append(at)
                if len(run) == 3:
                    break
        return run[0] if run else len(self.rows)

    def _below_an_earlier_header(self, start: int) -> int | None:
        """After a header and a value, words are a spoilt row, a remark or the header again."""
        rows, count = self.rows, len(self.numeric)
        filled = [at for at in range(start) if width(rows[at])]
        for at, below in pairwise(filled):
            if (
                len(rows[at]) == self.columns
                and self._values_and_words(rows[at]) == (0, count)
                and (
                    self._values_and_words(rows[below]) == (count, 0) or is_comment(rows[below][0])
                )
                and len(rows[below]) <= self.columns
                and self._has_no_rival(rows[at], [rows[later] for later in filled if later > at])
            ):
                return at + 1
        return None

    def _has_no_rival(self, header: Row, rows: list[Row]) -> bool:
        """Tell whether the rows between a header and the sure data hold no better header."""
        wordy = [row for row in rows if row != header and not self._values_and_words(row)[0]]
        if len(header) > 1:
            return all(width(row) <= self.numeric[-1] for row in wordy)
        # With one column, any word could be a header. One that names a load or a unit is believed.
        return names.is_a_load(header[0]) and not any(
            names.is_a_load(row[0]) or units.is_unit(row[0]) for row in wordy
        )

    def _below_the_last_words(self, start: int) -> int:
        """Rows with a spoilt cell may stand between the header and the sure data."""
        for at in reversed(range(start)):
            values, words = self._values_and_words(self.rows[at])
            if words > values:
                is_wide = 2 * width(self.rows[at]) > self.columns
                is_header = is_wide or not any(map(width, self.rows[at + 1 : start]))
                return at + 1 if is_header else start
        return start

    def _header_cells(self, at: int) -> Row:
        row = self.rows[at] if self.separator else _split_header(self.lines[at], self.columns)
        return [cell.strip() for cell in [row[0].lstrip("#%/ \ufeff"), *row[1:]]] if row else []

    def _is_row_of_units(self, row: Row, at: int, has_names_below: bool) -> bool:
        filled = [cell for cell in row if cell]
        is_mostly_units = 3 * sum(map(units.is_unit, filled)) > len(filled)
        return is_mostly_units and (has_names_below or any(map(width, self.rows[:at])))

    def _refuse_a_narrow_header(self, source: str, row: Row, at: int) -> None:
        if self.separator and 1 < width(row) <= self.numeric[-1]:
            raise InputError(
                f"{source}: line {at + 1} names {width(row)} columns, and the rows below have "
                f"{self.columns}. If commas are decimal marks, "
                "save it with semicolons between cells."
            )


def _split_header(line: str, usual: int) -> Row:
    """Where spaces part the columns, they may also stand within a header."""
    line = line.strip().lstrip("#%/ ")
    for row in (
        split_quoted(line, None),
        re.split(r"\s+(?![\s(\[])", line),
        re.split(r"\s{2,}", line),
    ):
        if len(row) == usual:
            return row
    return []
