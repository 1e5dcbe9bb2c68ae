"""Tables in text, with commas, semicolons, tabs or spaces between the cells."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import closing
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from wingwear import text
from wingwear.arrays import Floats
from wingwear.files import lines
from wingwear.tables import cells, dates, layout, plain_numbers
from wingwear.tables.sections import Sections
from wingwear.tables.separator import ONE_COLUMN, split, width
from wingwear.warning import Kind, Note

_SUMMARY = re.compile(
    r"(?:(?:grand |sub)?totals?|sum|summe|average|avg|mean|m(?:in|ax)(?:imum)?|"
    r"median|std|stdev|std\.? ?dev|rms|count):?",
    re.I,
)
_LAST_ROWS = 20  # among which a table's totals stand
_FIRST_LINES = 10_000  # if the first block has fewer, its layout is judged by the next one too
_ROWS_JUDGED = 200  # for the words that label rows, and for the usual number of decimals
_FEWEST_FOR_DECIMALS = 20  # rows; more than this must agree on their decimals to show a cut


class Delimited:
    def __init__(
        self,
        source: str,
        path: Path,
        decimal: str | None,
        format: str = "table",
        keep: bool = False,
        date_order: str | None = None,
    ) -> None:
        """With `keep`, every column of numbers is parsed at the first reading, and kept."""
        self.format = format
        self._source = source
        self._path = path
        self._keep = keep
        with closing(lines.blocks(source, path)) as blocks:
            first_lines = next(blocks).split("\n")
            if len(first_lines) < _FIRST_LINES and (more := next(blocks, None)) is not None:
                first_lines += more.split("\n")[:_FIRST_LINES]
        self._layout = layout.find_layout(source, first_lines, decimal, date_order)
        self.columns = self._layout.columns
        self.first_line = first_lines[0]  # which may be a title
        self.has_date_order = bool(self._layout.date_orders)
        self._top = split(first_lines[: self._layout.first_line], self._layout.separator)
        self._sections = self._new_sections()  # of the latest pass through the file
        self._first_rows = first_lines[self._layout.first_line :]
        self._labels = _labels(split(self._first_rows[:_ROWS_JUDGED], self._layout.separator))
        self._summaries: set[str] = set()  # the first words of the rows that were left out
        self._commented_out: set[str] = set()  # likewise
        self._starts: dict[int, Floats] = {}
        self._kept: dict[int, list[Floats]] = {}
        self._last_line = ""  # if it has no line end
        self._misshapen = 0  # rows

    def start(self, index: int) -> Floats:
        if index not in self._starts:
            indices = self._to_parse([index], self._starts)
            arrays, _ = self._parse("\n".join(self._first_rows), indices, self._new_sections())
            self._starts.update(zip(indices, arrays, strict=True))
        return self._starts[index]

    def first_cell(self, index: int) -> str:
        """Return a column's first cell as text, for a column that is the same in every row."""
        rows = split(self._first_rows, self._layout.separator)
        return next((row[index] for row in rows if index < len(row) and row[index].strip()), "")

    def read(self, indices: list[int], notes: list[Note]) -> Iterator[list[Floats]]:
        notes += [(Kind.DOUBTFUL_ROWS, each) for each in self._assumptions(indices)]
        yield from self._from_memory(indices) if self._keep else self._from_file(indices)
        if self._last_line and self._is_cut(self._last_line, indices):
            notes.append((Kind.DAMAGED_FILE, "its last row is cut, and is left out"))
        elif self._last_line:
            yield self._parse(self._last_line, indices, self._sections)[0]
        notes += [(Kind.DOUBTFUL_ROWS, each) for each in self._sections.remarks()]
        if self._summaries:
            names = text.some_of(sorted(self._summaries), 5)
            message = f"rows headed {names} are taken for summaries, and are left out"
            notes.append((Kind.DOUBTFUL_ROWS, message))
        if self._commented_out:
            message = f"rows that begin with #, such as {min(self._commented_out)}, are left out"
            notes.append((Kind.DOUBTFUL_ROWS, message))
        if self._misshapen:
            rows = text.plural(self._misshapen, "row")
            message = f"{rows} with too many or too few cells could not be read"
            notes.append((Kind.DOUBTFUL_ROWS, message))

    def _new_sections(self) -> Sections:
        return Sections(self._source, self.columns, self._top)

    def _from_file(self, indices: list[int]) -> Iterator[list[Floats]]:
        """Parse every line that has a line end."""
        skip, self._misshapen = self._layout.first_line, 0
        self._summaries.clear()
        self._commented_out.clear()
        sections = self._sections = self._new_sections()
        blocks = lines.blocks(self._source, self._path)
        block = next(blocks)
        for following in blocks:
            *skipped, rest = block.split("\n", skip)
            if len(skipped) == skip:
                arrays, misshapen = self._parse(rest, indices, sections)
                self._misshapen += misshapen
                yield arrays
            skip, block = max(skip - len(skipped) - 1, 0), following
        self._last_line = block if block.strip() and not skip else ""

    def _from_memory(self, indices: list[int]) -> Iterator[list[Floats]]:
        if not self._kept.keys() >= set(indices):
            new = self._to_parse(indices, self._kept)
            blocks = list(self._from_file(new))
            self._kept |= {index: [block[at] for block in blocks] for at, index in enumerate(new)}
        return map(list, zip(*(self._kept[index] for index in indices), strict=True))

    def _to_parse(self, indices: list[int], parsed: Collection[int]) -> list[int]:
        wanted = {*indices, *(self._layout.numeric if self._keep else [])}
        return sorted(wanted.difference(parsed))

    def _assumptions(self, indices: list[int]) -> Iterator[str]:
        if above := self._layout.numbers_above:
            line, rows = self._layout.first_line + 1, text.plural(above, "row")
            yield f"it is read from line {line}, without {rows} of numbers above"
        for at in (at for at in indices if self.columns[at].is_clock):
            if re.fullmatch(r"\d\d?:\d\d", cell := self.first_cell(at).strip()):
                yield f"times such as {cell} are read as minutes and seconds; `rate=` overrules it"

    def _is_remark(self, row: list[str]) -> bool:
        """Tell a blank row, a comment, or a spreadsheet's totals, which would pass for a load."""
        first = _first_word(row)
        is_comment = first.startswith(("#", "```")) and not cells.is_nothing(first)
        if is_comment and self._has_the_numbers_of_a_row(row):
            is_comment = 0 in self._layout.numeric  # or else it is a label, such as #1
            if is_comment:
                self._commented_out.add(first)
        is_summary = first not in self._labels and bool(_SUMMARY.fullmatch(first))
        if is_summary:
            self._summaries.add(first)
        return not first or is_comment or is_summary or bool(layout.RULE.fullmatch("".join(row)))

    def _has_the_numbers_of_a_row(self, row: list[str]) -> bool:
        return len(row) == len(self.columns) and all(
            cells.is_value(row[at].lstrip("# ")) for at in self._layout.numeric
        )

    def _is_cut(self, line: str, indices: list[int]) -> bool:
        """Tell whether a last line with no line end may have lost part of a wanted cell."""
        separator = self._layout.separator
        [row] = split([line], separator)
        if len(row) != len(self.columns) or len(row) - 1 not in indices:
            # A cell that a separator follows is whole, and Garmin's logs all end within a row.
            return len(row) < len(self.columns) and len(row) - 1 <= max(indices)
        earlier = split(self._first_rows[:_ROWS_JUDGED], separator)
        mark = self._layout.decimal
        decimals = {
            len(r[-1].strip().partition(mark)[2]) for r in earlier[:-1] if len(r) == len(row)
        }
        is_shorter = len(row[-1].strip().partition(mark)[2]) < min(decimals, default=0)
        return len(earlier) > _FEWEST_FOR_DECIMALS and len(decimals) == 1 and is_shorter

    def _parse(
        self, block: str, indices: list[int], sections: Sections
    ) -> tuple[list[Floats], int]:
        """Return the columns, and how many rows had the wrong width."""
        if sections.is_under_own_header and (arrays := self._parse_clean(block, indices)):
            return arrays, 0
        separator, usual = self._layout.separator, len(self.columns)
        rows = [row for row in split(block.split("\n"), separator) if not self._is_remark(row)]
        rows = list(sections.own_rows(rows))
        # Short rows lack their last cells; but where spaces part them, any cell may be the gap.
        unsound = [
            at
            for at, row in enumerate(rows)
            if len(row) != usual and (width(row) > usual or not separator)
        ]
        for at in unsound:
            rows[at] = []
        arrays = []
        for index in indices:
            convert = self._converter(index)
            column = (convert(row[index]) if index < len(row) else np.nan for row in rows)
            arrays.append(np.fromiter(column, np.float64, len(rows)))
        return arrays, len(unsound)

    def _converter(self, index: int) -> Callable[[str], float]:
        if self.columns[index].is_clock:
            order = self._layout.date_orders.get(index, dates.IN_DOUBT)
            return lru_cache(1)(partial(cells.seconds, date_order=order))  # slow clocks repeat
        mark = self._layout.own_decimals.get(index, self._layout.decimal)
        return partial(cells.number, decimal=mark)

    def _parse_clean(self, block: str, indices: list[int]) -> list[Floats] | None:
        """Use a compiled parser, ours or else numpy's, if the block has nothing odd in it."""
        separator, mark, usual = self._layout.separator, self._layout.decimal, len(self.columns)
        if not block.strip() or '"' in block or "#" in block or (mark == "," and "." in block):
            return None
        last_rows = split(block.rsplit("\n", _LAST_ROWS)[-_LAST_ROWS:], separator)
        if any(self.columns[at].is_clock for at in indices) or any(map(self._is_remark, last_rows)):
            return None
        if separator == ONE_COLUMN:
            separator = ";"
        if separator and (arrays := plain_numbers.parse(block, separator, mark, usual, indices)):
            return arrays
        return _by_numpy(block, separator, mark, usual, indices)


def _by_numpy(
    block: str, separator: str | None, decimal: str, usual: int, indices: list[int]
) -> list[Floats] | None:
    """Return some columns, if the rows have the `usual` number of cells and theirs are numbers."""
    rows = block.replace(decimal, ".").split("\n")
    found = block.count(separator) + len(rows) if separator else len(block.split())
    if found != usual * len(rows):
        return None
    try:
        table = np.loadtxt(rows, delimiter=separator, usecols=indices, comments=None, ndmin=2)
    except ValueError:
        return None
    return list(table.T)


def _labels(rows: list[list[str]]) -> set[str]:
    """Find the words that head many rows, as "max" and "min" may. Those label data, not totals."""
    firsts = Counter(map(_first_word, rows))
    if 2 * sum(count for word, count in firsts.items() if cells.is_value(word)) > len(rows):
        return set()
    labels = {word for word, count in firsts.items() if count > 1}
    return labels | {"min", "max"} if labels & {"min", "max"} else labels


def _first_word(row: list[str]) -> str:
    return next((cell.strip().lower() for cell in row if cell.strip()), "")
