"""Works out what parts the cells of a text table, and splits its lines. Every table comes here."""

import csv
import math
import re
from collections import Counter
from itertools import pairwise

from wingwear.errors import InputError
from wingwear.tables import cells, units
from wingwear.tables.columns import MOST_COLUMNS

ONE_COLUMN = "\n"
_SEPARATORS = "\t", ";", "|", ",", None  # None is any run of spaces
_LINES_JUDGED = 300
_LINES_SPLIT = 60  # of those, by each separator that is tried
_HEADER_LINES = 50  # among which a header is looked for
_DIGIT = re.compile(r"\d")

Row = list[str]


def typical_lines(lines: list[str]) -> list[str]:
    """Pick lines with digits from the second half, which lies below any title or header."""
    filled = list(filter(_DIGIT.search, lines))
    return filled[len(filled) // 2 :][:: max(len(filled) // 2 // _LINES_JUDGED, 1)]


def find_separator(
    source: str, lines: list[str], decimal: str | None = None, fewest_columns: int = 1
) -> str | None:
    """Choose the separator that makes most lines equally wide, and most of their cells values."""
    _refuse_a_row_of_samples(source, lines)
    typical = typical_lines(lines)
    tried = typical[:_LINES_SPLIT]
    merits = {each: _merit(tried, each, max(fewest_columns, 2)) for each in _SEPARATORS}
    merits[ONE_COLUMN] = _merit(tried, ONE_COLUMN, fewest_columns)
    for sure in "\t", ";":  # neither is ever part of a number
        if merits[sure] > 0.1 and merits[sure] >= merits[ONE_COLUMN]:
            return sure
    if merits[ONE_COLUMN] > 0.9:
        if merits[","] > 0.9:
            return _comma_in_pairs(source, lines, typical, decimal)
        if not any(re.search(r"\d \d", line) for line in typical if ":" not in line):
            return ONE_COLUMN
    if _header_is_spaced(lines, typical, merits):
        return None
    return max(merits, key=merits.__getitem__)


def split(lines: list[str], separator: str | None) -> list[Row]:
    if separator == ONE_COLUMN:
        return [[line.strip().strip('"')] for line in lines]
    return [
        split_quoted(line, separator) if '"' in line else line.split(separator) for line in lines
    ]


def split_quoted(line: str, separator: str | None) -> Row:
    """Split one line by itself, so that a quote that is never closed spoils no other."""
    try:
        return next(
            csv.reader([line.strip(" ")], delimiter=separator or " ", skipinitialspace=True)
        )
    except (csv.Error, StopIteration):
        return []


def width(row: Row) -> int:
    """Count a row's cells, without the empty ones at its end."""
    end = len(row)
    while end and not row[end - 1].strip():
        end -= 1
    return end


def is_comment(line: str) -> bool:
    """A spreadsheet's error, such as #DIV/0!, begins like a comment but is a cell."""
    return line.lstrip().startswith("#") and not cells.ERROR.match(line.lstrip())


def _refuse_a_row_of_samples(source: str, lines: list[str]) -> None:
    """This is done before any cell is looked at, since a million of them would take a minute."""
    longest = max(lines, key=len, default="")
    if any(len(longest.split(mark, MOST_COLUMNS)) > MOST_COLUMNS for mark in _SEPARATORS):
        raise InputError(
            f"{source}: it has a line of over {MOST_COLUMNS:,} cells. Put each sample on a row."
        )


def _merit(lines: list[str], separator: str | None, fewest_columns: int) -> float:
    """Multiply the share of rows that have the usual width by the share of values in them."""
    rows = split(lines, separator)
    usual, count = Counter(map(len, rows)).most_common(1)[0] if rows else (0, 0)
    if usual < fewest_columns:
        return 0
    present = [c for row in rows if len(row) == usual for c in row if not cells.is_nothing(c)]
    return count / len(rows) * sum(map(cells.is_value, present)) / max(len(present), 1)


def _header_is_spaced(
    lines: list[str], typical: list[str], merits: dict[str | None, float]
) -> bool:
    """A row such as "turn 1,5" parts as well at its comma as at its space. The header decides."""

    def fits_a_header(separator: str | None) -> bool:
        widest = max(map(len, split(typical[:_LINES_SPLIT], separator)), default=0)
        headers = [line for line in lines[:_HEADER_LINES] if not re.search(r"\d", line)]
        return any(len(row) == widest for row in split(headers, separator))

    are_both_good = min(merits[","], merits[None]) >= 0.8 * max(merits.values())
    return are_both_good and fits_a_header(None) and not fits_a_header(",")


def _comma_in_pairs(source: str, lines: list[str], typical: list[str], decimal: str | None) -> str:
    """Decide whether a line such as "1,25" is one number or two."""
    if decimal:
        return ONE_COLUMN if decimal == "," else ","
    firsts = [cells.number(line.split(",")[0]) for line in (typical if len(lines) > 50 else lines)]
    if separator := _by_header_or_times(lines, list(filter(math.isfinite, firsts))):
        return separator
    if any(re.search(r",0\d", line) or line.startswith("-0,") for line in lines):
        return ONE_COLUMN  # nobody writes a whole number as 05 or as -0
    raise InputError(
        f"{source}: {typical[0].strip()!r} may be one number or two. Say which with "
        '`decimal=","` or `decimal="."`'
    )


def _by_header_or_times(lines: list[str], firsts: list[float]) -> str | None:
    """A header shows how many columns there are. Without one, rising first numbers are times."""
    headers = [
        line
        for line in lines[:_HEADER_LINES]
        if line.strip() and not cells.is_value(line.split(",")[0])
    ]
    is_rising = all(a < b for a, b in pairwise(firsts))
    if not headers:
        return "," if len(firsts) > 3 and is_rising else None
    header = next((line for line in reversed(headers) if not is_comment(line)), headers[-1])
    name, comma, rest = header.partition(",")
    if units.is_unit(rest) and len(name) > 1 and not is_rising:
        return None  # "nz, g" may be one header with its unit
    return "," if comma else ONE_COLUMN
