"""Tables in text, with commas, semicolons, tabs or spaces between the cells."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np

from wingwear import text
from wingwear.arrays import Floats
from wingwear.files import lines
from wingwear.tables import cells, layout

_SUMMARY = re.compile(
    r"(?:(?:grand |sub)?totals?|sum|summe|average|avg|mean|m(?:in|ax)(?:imum)?|"
    r"median|std|stdev|std\.? ?dev|rms|count):?",
    re.I,
)
_LAST_ROWS = 20  # among which a table's totals stand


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
        self._summaries: set[str] = set()  # the first words of those that were left out
        # A word that heads many rows, as in a list of "max" and "min", labels data.
        top = self._first_lines[self._layout.first_line :][:200]
        firsts = Counter(map(_first_word, layout.split(top, self._layout.separator)))
        self._labels = {word for word, count in firsts.items() if count > 1}
        self._labels |= {"min", "max"} if self._labels & {"min", "max"} else set()
        if 2 * sum(firsts[word] for word in firsts if cells.is_value(word)) > len(top):
            self._labels = set()

    def start(self, index: int) -> Floats:
        return self._parse(self._first_lines[self._layout.first_line :], [index])[0][0]

    def first_cell(self, index: int) -> str:
        """As text, for a column that says the same in every row."""
        rows = layout.split(self._first_lines[self._layout.first_line :], self._layout.separator)
        return next((row[index] for row in rows if index < len(row) and row[index].strip()), "")

    def read(self, indices: list[int], notes: list[str]) -> Iterator[list[Floats]]:
        skip = self._layout.first_line
        misshapen = 0
        self._summaries.clear()
        notes += self._assumptions(indices)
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
        if self._summaries:
            names = text.some_of(sorted(self._summaries), 5)
            notes.append(f"rows headed {names} are taken for summaries, and are left out")
        if misshapen:
            rows = text.plural(misshapen, "row")
            notes.append(f"{rows} with too many or too few cells could not be read")

    def _assumptions(self, indices: list[int]) -> Iterator[str]:
        if above := self._layout.numbers_above:
            line, rows = self._layout.first_line + 1, text.plural(above, "row")
            yield f"it is read from line {line}, without {rows} of numbers above"
        for at in (at for at in indices if self.columns[at].is_clock):
            if re.fullmatch(r"\d\d?:\d\d", cell := self.first_cell(at).strip()):
                yield f"times such as {cell} are read as minutes and seconds (--rate)"

    def _is_remark(self, row: list[str]) -> bool:
        """A blank row, a comment, or a spreadsheet's totals, whose sum would pass for a load."""
        first = _first_word(row)
        is_comment = first.startswith(("#", "```")) and not cells.is_nothing(first)
        is_summary = first not in self._labels and bool(_SUMMARY.fullmatch(first))
        if is_summary:
            self._summaries.add(first)
        return not first or is_comment or is_summary or bool(layout.RULE.fullmatch("".join(row)))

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
        rows = [row for row in layout.split(block, separator) if not self._is_remark(row)]
        # Short rows lack their last cells; but where spaces part them, any cell may be the gap.
        unsound = [
            at
            for at, row in enumerate(rows)
            if len(row) != usual and (layout.width(row) > usual or not separator)
        ]
        for at in unsound:
            rows[at] = []
        arrays = []
        for index in indices:
            mark = self._layout.own_decimals.get(index, self._layout.decimal)
            number = partial(cells.number, decimal=mark)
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
        if "#" in whole or any(map(self._is_remark, layout.split(block[-_LAST_ROWS:], separator))):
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


def _first_word(row: list[str]) -> str:
    return next((cell.strip().lower() for cell in row if cell.strip()), "")
