"""The units that the lines above a table's headings state, as in "All stresses in ksi"."""

import re
from collections.abc import Iterable

from wingwear.tables import units

_LONGEST_TITLE = 300  # characters of a line that are looked at
_OF_STRESSES = re.compile(r"unit|stress|sigma|amplitude|values|\ball\b|^\W*(?:in )?\S+\W*$", re.I)
_WORD = re.compile(r"(?P<number>(?<![\w.-])\d[\d.]* *)?(?P<word>[a-z][\w/^²]*)", re.I)
_OF_TIMES = re.compile(r"\btimes?(?:stamps?)?\W+(?:(?:is|are|in|units?)\W+)*([a-zµ]+)\b", re.I)


def stress_unit(lines: Iterable[str]) -> str:
    """Return the unit of stress that some titles state. Several are joined by "or".

    A unit that follows a number belongs to that number, as in "yield stress 50 ksi".
    """
    titles = (line[:_LONGEST_TITLE] for line in lines)
    words = (
        each for title in titles if _OF_STRESSES.search(title) for each in _WORD.finditer(title)
    )
    found = {units.canonical(each["word"]) for each in words if not each["number"]}
    return " or ".join(sorted(found & units.MPA_PER_UNIT.keys()))


def time_unit(lines: Iterable[str]) -> str:
    """Return the unit of time that some titles state, as "time in ms" does."""
    words = (word for line in lines for word in _OF_TIMES.findall(line[:_LONGEST_TITLE]))
    found = set(map(units.canonical, words)) & units.SECONDS_PER_UNIT.keys()
    return " or ".join(sorted(found))
