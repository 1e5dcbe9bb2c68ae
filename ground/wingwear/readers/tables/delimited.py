"""Tables in text, with commas, semicolons, tabs or spaces between the cells."""

import re
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np

from wingwear import text
from wingwear.arrays import Floats
from wingwear.readers import cells, lines
from wingwear.readers.tables import layout

_SUMMARY = re.compile(
    r"(?:(?:grand |sub)?totals?|sum|summe|average|avg|mean|m(?:in|ax)(?:imum)?):?", re.I
)


class Delimited:
    def __init__(self, source: str, path: Path, decimal: str | None, format: str = "table") -> None:
        self.format = format
        self._source = source
        self._path = path
        with closing(lines.blocks(source, path)) as blocks:
            self._first_lines = next(blocks)
            if len(self._first_lines) < 10_000:
                self._first_lines += next(blocks, [])[:10_000]
        self._layout = layout.find_layout(source, self._first_lines, decimal)
        self.columns = self._layout.columns
        self.title = self._layout.title

    def start(self, index: int) -> Floats:
        return self._parse(self._first_lines[self._layout.first_line :], [index])[0][0]

    def first_cell(self, index: int) -> str:
        """As text, for a column that says the same in every row."""
        rows = layout.split(self._first_lines[self._layout.first_line :], self._layout.separator)
        return next((row[index] for row in rows if index < len(row) and row[index].strip()), "")

    def read(self, indices: list[int], notes: list[str]) -> Iterator[list[Floats]]:
        skip = self._layout.first_line
        misshapen = 0
        blocks = lines.blocks(self._source, self._path)
        block = next(blocks)
        for following in blocks:
            if skip < len(block):
                arrays, count = self._parse(block[skip:], indices)
                misshapen += count
                yield arrays
            skip, block = max(skip - len(block), 0), following
        if block[0].strip() and not skip:  # a last line with no line end
            if self._is_cut(block[0], indices):
                notes.append("its last row is cut, and is left out")
            else:
                yield self._parse(block, indices)[0]
        if misshapen:
            rows = text.plural(misshapen, "row")
            notes.append(f"{rows} with too many or too few cells could not be read")

    def _is_cut(self, line: str, indices: list[int]) -> bool:
        separator = self._layout.separator
        [row] = layout.split([line], separator)
        if len(row) != len(self.columns) or len(row) - 1 not in indices:
            # A cell that a separator follows is whole, and Garmin's logs all end within a row.
            return len(row) <= max(indices) + 1 < len(self.columns) + 1 and len(row) < len(
                self.columns
            )
        earlier = layout.split(self._first_lines[self._layout.first_line :][:200], separator)
        mark = self._layout.decimal
        decimals = {
            len(r[-1].strip().partition(mark)[2]) for r in earlier[:-1] if len(r) == len(row)
        }
        is_shorter = len(row[-1].strip().partition(mark)[2]) < min(decimals, default=0)
        return len(earlier) > 20 and len(decimals) == 1 and is_shorter

    def _parse(self, block: list[str], indices: list[int]) -> tuple[list[Floats], int]:
        """The columns, and how many rows were of the wrong width."""
        if (arrays := self._parse_clean(block, indices)) is not None:
            return arrays, 0
        separator, usual = self._layout.separator, len(self.columns)
        rows = [row for row in layout.split(block, separator) if not _is_remark(row)]
        # Short rows lack their last cells; but where spaces part them, any cell may be the gap.
        unsound = [
            at
            for at, row in enumerate(rows)
            if len(row) != usual and (layout.width(row) > usual or not separator)
        ]
        for at in unsound:
            rows[at] = []
        number = partial(cells.number, decimal=self._layout.decimal)
        arrays = []
        for index in indices:
            convert = cells.seconds if self.columns[index].is_clock else number
            column = (convert(row[index]) if index < len(row) else np.nan for row in rows)
            arrays.append(np.fromiter(column, np.float64, len(rows)))
        return arrays, len(unsound)

    def _parse_clean(self, block: list[str], indices: list[int]) -> list[Floats] | None:
        """numpy's parser, which is ten times as fast, for a block with nothing odd in it."""
        separator, usual = self._layout.separator, len(self.columns)
        whole = "\n".join(block)
        if not whole.strip() or '"' in whole or any(self.columns[i].is_clock for i in indices):
            return None
        if separator == "\n":
            separator = ";"
        found = whole.count(separator) + len(block) if separator else len(whole.split())
        if found != usual * len(block):
            return None
        if self._layout.decimal == ",":
            if "." in whole:
                return None
            block = whole.replace(",", ".").split("\n")
        try:
            table = np.loadtxt(block, delimiter=separator, usecols=indices, comments=None, ndmin=2)
        except ValueError:
            return None
        return list(table.T)


def _is_remark(row: list[str]) -> bool:
    """A blank row, a comment, or a spreadsheet's totals, whose sum would pass for a huge load."""
    first = next((cell.strip() for cell in row if cell.strip()), "")
    is_comment = first.startswith(("#", "```")) and not cells.is_nothing(first)
    return not first or is_comment or bool(_SUMMARY.fullmatch(first))
