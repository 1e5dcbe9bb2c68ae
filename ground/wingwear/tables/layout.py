"""Works out from its first lines how a text table is laid out: separator, header and decimals."""

import csv
import math
import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from wingwear.errors import InputError
from wingwear.logs import meaning
from wingwear.tables import cells, units
from wingwear.tables.columns import Column

_SEPARATORS = "\t", ";", "|", ",", None  # None is any run of spaces
_ONE_COLUMN = "\n"
_LINES_JUDGED = 300
_HEADER_ROWS = 3
RULE = re.compile(r"[-=_+|:\s]*[-=_]{3}[-=_+|:\s]*")

Row = list[str]


class NotATable(InputError):
    pass


@dataclass(frozen=True)
class Layout:
    separator: str | None
    decimal: str
    first_line: int  # of the data, from 0
    columns: list[Column]
    title: str  # whatever stands above the header
    own_decimals: dict[int, str]  # of the columns that prove another mark than the table's
    numbers_above: int  # rows like the data's that stand above the header


def split(lines: list[str], separator: str | None) -> list[Row]:
    if separator == _ONE_COLUMN:
        return [[line.strip().strip('"')] for line in lines]
    return [_split(line, separator) if '"' in line else line.split(separator) for line in lines]


def _split(line: str, separator: str | None) -> Row:
    """A line at a time, so that a quote that is never closed spoils only its own."""
    try:
        return next(
            csv.reader([line.strip(" ")], delimiter=separator or " ", skipinitialspace=True)
        )
    except (csv.Error, StopIteration):
        return []


def width(row: Row) -> int:
    """Without the empty cells at its end."""
    end = len(row)
    while end and not row[end - 1].strip():
        end -= 1
    return end


def find_layout(source: str, lines: list[str], decimal: str | None) -> Layout:
    filled = [line for line in lines if any(character.isdigit() for character in line[:200])]
    judged = filled[len(filled) // 2 :][:: max(len(filled) // 2 // _LINES_JUDGED, 1)]
    separator = _separator(source, lines, judged, decimal)
    judged_rows = split(judged, separator)
    usual = Counter(len(row) for row in judged_rows).most_common(1)[0][0] if judged else 0
    by_column = [[row[at] for row in judged_rows if len(row) == usual] for at in range(usual)]
    numeric = [at for at, column in enumerate(by_column) if _is_numeric(column)]
    if not numeric:
        raise NotATable(
            f"{source}: it holds no rows of numbers. Check the path, or export it again."
        )

    rows = split(["" if RULE.fullmatch(line) else line for line in lines[:2000]], separator)
    first_line = _first_data_line(rows, numeric, usual)
    names, unit_cells, title_end = _header(
        source, lines, rows, first_line, separator, usual, numeric
    )
    columns = []
    for at, column in enumerate(by_column):
        name, unit = units.from_name(names[at])
        clocks = sum(math.isfinite(cells.seconds(cell)) for cell in column)
        is_clock = clocks > sum(math.isfinite(cells.number(cell)) for cell in column)
        columns.append(Column(names[at], name, units.canonical(unit_cells[at]) or unit, is_clock))
    data = lines[first_line:]
    sampled = split(data[:: len(data) // 3000 + 1], separator)
    mark = decimal or _decimal(source, sampled, separator)
    own = {} if decimal else _own_decimals(sampled, numeric, mark)
    above = sum(len(row) == usual and all(map(cells.is_value, row)) for row in rows[:title_end])
    return Layout(separator, mark, first_line, columns, "\n".join(lines[:title_end]), own, above)


def _own_decimals(rows: list[Row], numeric: list[int], mark: str) -> dict[int, str]:
    """A logger may write its times with a point and its readings with a comma."""
    other = "," if mark == "." else "."
    columns = {at: [row[at] for row in rows if at < len(row)] for at in numeric}
    return {
        at: other
        for at, column in columns.items()
        if any(other in cell for cell in column) and cells.decimal_mark(column) == other
    }


def _is_numeric(column: list[str]) -> bool:
    present = [cell for cell in column if not cells.is_nothing(cell)]
    return 2 * sum(map(cells.is_value, present)) > len(present)


def _separator(source: str, lines: list[str], judged: list[str], decimal: str | None) -> str | None:
    """The one that makes most lines equally wide, and most of their cells values."""

    def merit(separator: str | None) -> float:
        rows = split(judged[:60], separator)
        usual, count = Counter(map(len, rows)).most_common(1)[0] if rows else (0, 0)
        if usual < 2 and separator != _ONE_COLUMN:
            return 0
        present = [c for row in rows if len(row) == usual for c in row if not cells.is_nothing(c)]
        return count / max(len(rows), 1) * sum(map(cells.is_value, present)) / max(len(present), 1)

    merits = {separator: merit(separator) for separator in (*_SEPARATORS, _ONE_COLUMN)}
    for sure in "\t", ";":  # neither is ever part of a number
        if merits[sure] > 0.1 and merits[sure] >= merits[_ONE_COLUMN]:
            return sure
    if merits[_ONE_COLUMN] > 0.9 and merits[","] > 0.9:
        return _comma_in_pairs(source, lines, judged, decimal)
    if merits[_ONE_COLUMN] > 0.9 and not any(
        re.search(r"\d \d", line) for line in judged if ":" not in line
    ):
        return _ONE_COLUMN

    def fits_a_header(separator: str | None) -> bool:
        widest = max(map(len, split(judged[:60], separator)), default=0)
        headers = [line for line in lines[:50] if not re.search(r"\d", line)]
        return any(len(row) == widest for row in split(headers, separator))

    # "turn 1,5" parts as well at its comma as at its space, and then only the header can tell.
    best = [each for each in merits if merits[each] >= 0.8 * max(merits.values())]
    if "," in best and None in best and fits_a_header(None) and not fits_a_header(","):
        return None
    return max(merits, key=merits.__getitem__)


def _comma_in_pairs(source: str, lines: list[str], judged: list[str], decimal: str | None) -> str:
    """Is "1,25" one number or two?"""
    if decimal:
        return _ONE_COLUMN if decimal == "," else ","
    headers = [
        line for line in lines[:50] if line.strip() and not cells.is_value(line.split(",")[0])
    ]
    headers = [line for line in headers if not _is_comment(line)] or headers
    firsts = [cells.number(line.split(",")[0]) for line in (judged if len(lines) > 50 else lines)]
    firsts = [first for first in firsts if math.isfinite(first)]
    is_rising = all(a < b for a, b in pairwise(firsts))
    if headers:
        name, comma, rest = headers[-1].partition(",")
        # "nz, g" may be one header with its unit.
        if not (units.is_unit(rest) and len(name) > 1 and not is_rising):
            return "," if comma else _ONE_COLUMN
    elif len(firsts) > 3 and is_rising:
        return ","
    if any(re.search(r",0\d", line) or line.startswith("-0,") for line in lines):
        return _ONE_COLUMN
    raise InputError(
        f"{source}: {judged[0].strip()!r} may be one number or two. Say which with "
        "--decimal , or --decimal ."
    )


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("#")


def _first_data_line(rows: list[Row], numeric: list[int], usual: int) -> int:
    def tally(row: Row) -> tuple[int, int]:
        """Its values and its words, in the columns that hold numbers."""
        present = [row[at] for at in numeric if at < len(row) and not cells.is_nothing(row[at])]
        values = sum(map(cells.is_value, present))
        return values, len(present) - values

    run: list[int] = []  # the first few rows in a row that are surely data
    for at, row in enumerate(rows):
        values, words = tally(row)
        if words or (values and len(row) < usual and at + 2 < len(rows) and not run):
            if len(run) > 1 and values:
                break
            run = []
        elif values:
            run.append(at)
            if len(run) == 3:
                break
    start = run[0] if run else len(rows)
    if rows and rows[0] == ["", *map(str, range(max(usual - 1, 1)))]:
        return 1  # pandas heads columns that have no names with their numbers
    # A header, a number and then words: the words are a spoilt row, a remark or the header again.
    filled = [at for at in range(start) if width(rows[at])]
    for at, below in pairwise(filled):
        if (
            len(rows[at]) == usual
            and tally(rows[at]) == (0, len(numeric))
            and (tally(rows[below]) == (len(numeric), 0) or _is_comment(rows[below][0]))
            and len(rows[below]) <= usual
            and _goes_on(rows[at], [rows[later] for later in filled if later > at], numeric)
        ):
            return at + 1
    # Rows with a spoilt cell may stand between those and the header, which is mostly words.
    for at in range(start - 1, -1, -1):
        values, words = tally(rows[at])
        if words > values:
            is_header = 2 * width(rows[at]) > usual or not any(map(width, rows[at + 1 : start]))
            return at + 1 if is_header else start
    return start


def _goes_on(header: Row, rows: list[Row], numeric: list[int]) -> bool:
    """Whether the rows between a header and the sure data hold no better header."""
    wordy = [
        row
        for row in rows
        if row != header and not any(cells.is_value(row[at]) for at in numeric if at < len(row))
    ]
    if len(header) > 1:
        return all(width(row) <= numeric[-1] for row in wordy)
    # With one column, any word could be a header. One that names a load or a unit is believed.
    return meaning.names_a_load(header[0]) and not any(
        meaning.names_a_load(row[0]) or units.is_unit(row[0]) for row in wordy
    )


def _header(
    source: str,
    lines: list[str],
    rows: list[Row],
    first_line: int,
    separator: str | None,
    usual: int,
    numeric: list[int],
) -> tuple[Row, Row, int]:
    """Each column's header and unit, and the line at which the header begins."""
    names: Row = []
    unit_cells: Row = []
    top = first_line
    for at in [at for at in range(first_line - 1, -1, -1) if width(rows[at])][:_HEADER_ROWS]:
        row = rows[at] if separator else _split_header(lines[at], usual)
        row = [cell.strip() for cell in [row[0].lstrip("#%/ \ufeff"), *row[1:]]] if row else []
        filled = [cell for cell in row if cell]
        mostly_units = 3 * sum(map(units.is_unit, filled)) > len(filled)
        if not numeric[-1] < len(row) or width(row) > usual:
            if (
                not names
                and separator
                and width(row) > 1
                and at == first_line - 1
                and width(row) <= numeric[-1]
            ):
                raise InputError(
                    f"{source}: line {at + 1} names {width(row)} columns, and the rows below have "
                    f"{usual}. If commas are decimal marks, save it with semicolons between cells."
                )
            break
        if mostly_units and not unit_cells and (names or any(map(width, rows[:at]))):
            unit_cells, top = row, at
        elif not names:
            names, top = row, at
        else:
            break
    if unit_cells and not names:  # such as "t, g" under a title
        names, unit_cells = unit_cells, []
    return (names + [""] * usual)[:usual], (unit_cells + [""] * usual)[:usual], top


def _split_header(line: str, usual: int) -> Row:
    """Where spaces part the columns, they may also stand within a header."""
    line = line.strip().lstrip("#%/ ")
    for row in _split(line, None), re.split(r"\s+(?![\s(\[])", line), re.split(r"\s{2,}", line):
        if len(row) == usual:
            return row
    return []


def _decimal(source: str, rows: list[Row], separator: str | None) -> str:
    everything = [cell for row in rows for cell in row]
    if mark := cells.decimal_mark(everything):
        return mark
    # Every mark is followed by three digits. Thousands would leave whole numbers in the column.
    marked = next(cell.strip() for cell in everything if re.search(r"\d[.,]\d", cell))
    for column in zip(*(row for row in rows if len(row) == len(rows[len(rows) // 2])), strict=True):
        # A decimal comma is the rarer reading, so any whole number casts doubt on it.
        whole = r"[-+]?\d{3}" if "." in marked else r"[-+]?\d{1,3}"
        has_whole = any(re.fullmatch(whole, cell.strip()) for cell in column)
        if has_whole and any(re.search(r"\d[.,]\d", cell) for cell in column):
            break
    else:
        if "." in marked or separator != ",":
            return "." if "." in marked else ","
    raise InputError(
        f"{source}: the mark in {marked!r} may be a decimal mark or part thousands. Name the "
        "decimal mark with --decimal , or --decimal ."
    )
