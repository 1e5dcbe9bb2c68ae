"""The units that the lines above a table's headings state, as in "All stresses in ksi".

Titles also hold settings, such as "Sample time (ms): 20" or "yield stress 50 ksi". So a unit counts
only where it ends a clause about the columns, and no number follows.
"""

import re
from collections.abc import Collection, Iterable

from wingwear.tables import units

_LONGEST_TITLE = 300  # characters of a line that are looked at
_UNIT = r"[a-zµ][\w/^²]*"
_UNIT_AT_THE_END = rf"({_UNIT}(?: or {_UNIT})*)[)\]]? *(?=$|[.,;\t](?![\s\"]*[-+]?\d))"
_OF_STRESSES = re.compile(
    rf"(?:^\W*(?:in )?(?={_UNIT}\W*$)|\b(?:stress(?:es)?|sigma|amplitudes?|values|units?)"
    r"(?:\W+(?:history|spectrum|sequence|are|is|given|units?|in))*\W+)" + _UNIT_AT_THE_END,
    re.IGNORECASE,
)
_OF_TIMES = re.compile(
    r"(?:^|[,;])\W*(?:all )?time(?:stamp)?s?(?:\W+(?:are|is|given|units?|in))*\W+"
    + _UNIT_AT_THE_END,
    re.IGNORECASE,
)


def stress_unit(lines: Iterable[str]) -> str:
    """Return the unit of stress that some titles state. Several are joined by "or"."""
    return _stated(lines, _OF_STRESSES, units.MPA_PER_UNIT)


def time_unit(lines: Iterable[str]) -> str:
    """Return the unit of time that some titles state, as "time in ms" does."""
    return _stated(lines, _OF_TIMES, units.SECONDS_PER_UNIT)


def _stated(lines: Iterable[str], clause: re.Pattern[str], known: Collection[str]) -> str:
    found = (each for line in lines for each in clause.findall(line[:_LONGEST_TITLE]))
    words = (word for each in found for word in each.split(" or "))
    return " or ".join(sorted(set(map(units.canonical, words)).intersection(known)))
