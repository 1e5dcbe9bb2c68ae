"""The day that a date names, and whether a column writes the day or the month first."""

import re
from collections.abc import Iterable
from datetime import date
from functools import lru_cache

from wingwear.errors import InputError

ORDERS = "dmy", "mdy"
IN_DOUBT = "in doubt"  # the order of a column whose dates can all be read in both ways
MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905

_YEAR_LAST = re.compile(r"\s*(([0-2]?\d|3[01])[-/.](\d\d?)[-/.]\d{2,4})")
_UNIX_EPOCH = date(1970, 1, 1).toordinal()

Found = dict[str, tuple[int, int]]  # dates as they are written, with their first two numbers


def with_year_last(cells: Iterable[str]) -> Found:
    """Find the dates such as 04/03/2026, in which the day or the month may come first."""
    matches = filter(None, map(_YEAR_LAST.match, cells))
    return {match[1]: (int(match[2]), int(match[3])) for match in matches}


def order_of(source: str, header: str, found: Found, told: str | None) -> str:
    """Decide the order of a column's dates."""
    against = {
        "dmy": [text for text, (_, second) in found.items() if second > 12],
        "mdy": [text for text, (first, _) in found.items() if first > 12],
    }
    if told and against[told]:
        raise InputError(
            f"{source}: {against[told][0]} is no date in the order {told}. Leave out `date_order=`."
        )
    if told:
        return told
    if against["dmy"] or against["mdy"]:
        return min(ORDERS, key=lambda order: len(against[order]))
    if stated := re.search("(dd|mm)[-/.](?:dd|mm)[-/.]yy", header.lower()):
        return "dmy" if stated[1] == "dd" else "mdy"
    # Those who write a date with points put the day first.
    is_plain = all("." in text or first == second for text, (first, second) in found.items())
    return "dmy" if is_plain else IN_DOUBT


@lru_cache(maxsize=64)
def days(text: str, order: str) -> int:
    """Return the days since 1970, or 0 for a date that is impossible or in doubt."""
    parts = re.findall(r"\d+|(?<![a-z])[a-z]{3}", text.lower())
    try:
        first, second, third = (MONTHS.index(p) + 1 if p.isalpha() else int(p) for p in parts)
        year = third + 2000 if third < 100 else third
        if first > 31:
            day = date(first, second, third)
        elif parts[0].isalpha() or (order == "mdy" and parts[1].isdecimal()):
            day = date(year, first, second)
        elif parts[1].isalpha() or order == "dmy":
            day = date(year, second, first)
        else:
            return 0
    except ValueError:
        return 0
    return day.toordinal() - _UNIX_EPOCH
