"""What one cell of a table says: a number, a time, or nothing."""

import math
import re
from collections.abc import Iterable
from datetime import date
from functools import lru_cache

_NOTHING = {"", "nan", "na", "n/a", "null", "none", "-", "--", "inf", "-inf", "+inf", "infinity"}
_GROUPING = re.compile("[ \u00a0\u202f'\u2019]" r"(?=\d{3}(?!\d))")
_CLOCK = re.compile(
    r"(?:(?P<date>\d{1,4}[-/.](?:\d\d?|[a-z]{3})[-/.]\d{1,4}),?[T _]*)?"
    r"(?:(?:(?P<hours>\d{1,3}):)?(?P<minutes>\d\d?):(?P<seconds>\d\d(?:[.,]\d+)?))?"
    r" *(?P<half>[ap]m)? *(?:Z|UTC|(?P<zone>[+-]\d\d):?(?P<zone_minutes>\d\d)?)?",
    re.IGNORECASE,
)
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_UNIX_EPOCH = date(1970, 1, 1).toordinal()
_TRUTHS = {"true": 1.0, "false": 0.0}


def number(cell: str, decimal: str = ".") -> float:
    """NaN unless the whole cell is a number. `decimal` is its mark; the other may group digits."""
    if decimal == "." or ("." not in cell and "," not in cell):
        try:
            return float(cell)
        except ValueError:
            pass
    cell = _GROUPING.sub("", cell.strip().lstrip("'").replace("\u2212", "-"))
    grouping = "," if decimal == "." else "."
    if grouping in cell and not _is_grouped(cell, grouping):
        return math.nan
    try:
        return float(cell.replace(grouping, "").replace(",", "."))
    except ValueError:
        return _TRUTHS.get(cell.lower(), math.nan)


def seconds(cell: str) -> float:
    """Seconds since 1970 for a date and time; since midnight for a time alone. Else NaN.

    A date whose day and month cannot be told apart is passed over.
    """
    match = _CLOCK.fullmatch(cell.strip())
    if not match or not (match["date"] or match["seconds"]):
        return math.nan
    hours, minutes = int(match["hours"] or 0), int(match["minutes"] or 0)
    second = float((match["seconds"] or "0").replace(",", "."))
    if match["date"] and not match["hours"] and second == int(second):
        hours, minutes, second = minutes, int(second), 0  # after a date, 12:30 is half past noon
    if match["half"]:
        hours = hours % 12 + 12 * (match["half"].lower() == "pm")
    zone = match["zone"] or "+0"
    ahead = 3600 * int(zone) + 60 * int(zone[0] + (match["zone_minutes"] or "0"))
    return 86_400 * _days(match["date"] or "") + 3600 * hours + 60 * minutes + second - ahead


def is_nothing(cell: str) -> bool:
    """Blank, or one of the ways of saying that there is no number."""
    cell = cell.strip().lower()
    return cell in _NOTHING or (cell.startswith("#") and cell.endswith(("!", "?", "n/a")))


def is_value(cell: str) -> bool:
    return any(math.isfinite(x) for x in (number(cell), number(cell, ","), seconds(cell)))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that some cells prove; the usual point if they have neither; None if in doubt."""
    proofs = {".": 0, ",": 0}
    doubtful = False
    for cell in cells:
        cell = _GROUPING.sub("", cell.strip().replace("\u2212", "-"))
        marks = [character for character in cell if character in proofs]
        if not marks or not (math.isfinite(number(cell)) or math.isfinite(number(cell, ","))):
            continue
        if marks.count(marks[-1]) > 1:  # 1,234,567
            proofs["," if marks[-1] == "." else "."] += 1
        elif len(marks) > 1 or not _is_grouped(cell, marks[-1]):  # 1.234,5 or 0,998 or 1,5
            proofs[marks[-1]] += 1
        else:
            doubtful = True
    if proofs["."] == proofs[","]:
        return None if doubtful or proofs["."] else "."
    return max(proofs, key=proofs.__getitem__)


def _is_grouped(cell: str, mark: str) -> bool:
    groups = re.escape(mark) + r"\d{3}"
    return bool(re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(?:{groups})+(?:[^\d{mark}]\d*)?", cell))


@lru_cache(maxsize=64)
def _days(text: str) -> int:
    parts = re.split("[-/.]", text.lower())
    if len(parts) != 3:
        return 0
    named = parts[1] in _MONTHS
    try:
        first, month, last = (
            int(parts[0]),
            _MONTHS.index(parts[1]) + 1 if named else int(parts[1]),
            int(parts[2]),
        )
        if first > 31:
            return date(first, month, last).toordinal() - _UNIX_EPOCH
        if named or "." in text or first > 12:
            return (
                date(last % 2000 + 2000 if last < 100 else last, month, first).toordinal()
                - _UNIX_EPOCH
            )
        if month > 12:
            return (
                date(last % 2000 + 2000 if last < 100 else last, first, month).toordinal()
                - _UNIX_EPOCH
            )
    except ValueError:
        pass
    return 0
