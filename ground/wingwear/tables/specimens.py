"""Reads a table of fatigue tests: what its headings mean, and its numbers."""

import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from wingwear import text
from wingwear.arrays import Flags, Floats
from wingwear.errors import InputError
from wingwear.tables import cells, names, titles, units, workbook
from wingwear.tables.separator import Row, is_comment, width
from wingwear.tables.small import read_lines, read_rows

_HEADINGS = {
    "amplitude": r"(nominal)?(stress|alternating)?amp(litude)?|alternatingstress|(s|sigma|\u03c3)a",
    "stress": r"stress|s|strength",
    "range": r"(stress)?range",
    "maximum": r"max(imum)?(stress)?|(s|sigma|\u03c3|stress)max(imum)?",
    "minimum": r"min(imum)?(stress)?|(s|sigma|\u03c3|stress)min(imum)?",
    "cycles": r"cycles(tofailure)?|n|nf|life",
    "mean": r"(nominal)?mean(stress)?|sm",
    "ratio": r"r|rvalue|(stress|load|r)?ratior?",
    "runout": r"(is)?(runout|censored|suspended|survived)",
    "failed": r"failed|failure|fractured?|broken",
    "status": r"status|result|outcome",
}
_STRESSES = {"amplitude", "stress", "range", "maximum", "minimum"}
_DASHES = "", "-", "--", "\u2013", "\u2014"
_NO_UNIT = *_DASHES, "1", "cycles", "cycle", "cyc", "n", "#"
_LABELS = r"(specimen|test|sample)?(id|no|nr|number|name)?"
_SUMMARIES = r"(totals?|sum|mean|average|median|std|stdev|min|max)\W*$"
_YES, _NO = r"1(\.0)?|y(es)?|true|x", r"0(\.0)?|no?|false|-|"
_RAN_OUT, _FAILED = r"run.?out|ro|survived|suspended|censored", r"fail(ed|ure)?|f|fractured?|broken"


class SpecimenTable:
    """The rows below the first one that names a stress and cycles. A row of units may be first."""

    def __init__(self, path: Path, sheet: str | None) -> None:
        self._path = path
        rows = read_rows(path, sheet)
        top = next((at for at, row in enumerate(rows) if _is_header(row)), None)
        if top is None:
            raise InputError(
                f"{path}: it needs columns headed amplitude (in MPa) and cycles, and may have "
                "mean and runout."
            )
        self._headings = rows[top]
        self._rows = [row for row in rows[top + 1 :] if width(row)]
        meanings = list(map(_meaning, self._headings))
        self._columns = {meaning: at for at, meaning in enumerate(meanings) if meaning}
        if len(self._columns) < sum(map(bool, meanings)):
            raise InputError(f"{path}: two of its columns mean the same. Remove or rename one.")
        self._units = self._take_units()
        self._title_unit = titles.stress_unit(_titles(path, sheet))
        self.notes = [*self._unread_columns(), *self._take_comments()]
        self._check_rows(above=rows[:top])

    @property
    def labels(self) -> list[str]:
        """What a message calls each row."""
        return list(map(_label, self._rows))

    def _unread_columns(self) -> list[str]:
        """Name the headings that are not known, other than a specimen's label."""
        return [
            f"its column {cell!r} is not read"
            for cell in self._headings
            if cell.strip() and not (_meaning(cell) or re.fullmatch(_LABELS, _parted(cell)[0]))
        ]

    def _take_units(self) -> dict[str, str]:
        """Remove and return a first row that has a stress's unit and no number, or only dashes."""
        first = {meaning: self._cell(row, meaning) for row in self._rows[:1] for meaning in self}
        has_numbers = any(cells.is_value(cell) and cell != "1" for cell in first.values())
        stresses = [first[each] for each in _STRESSES & set(first) if first[each] not in _NO_UNIT]
        is_dashes = bool(self._rows) and all(cell.strip() in _DASHES for cell in self._rows[0])
        if not is_dashes and (has_numbers or not any(map(units.is_unit, stresses))):
            return {}
        del self._rows[0]
        return {meaning: cell.lower().strip("#()[]{} ") for meaning, cell in first.items()}

    def _take_comments(self) -> list[str]:
        """Remove the rows that are commented out, and say so.

        In a column of labels, a # is part of a specimen's name. If only some have one, it may
        have been meant otherwise.
        """
        marked = [row for row in self._rows if is_comment(",".join(row))]
        if not marked:
            return []
        named = text.some_of(list(map(_label, marked)), 5)
        if 0 in self._columns.values():
            self._rows = [row for row in self._rows if row not in marked]
            return [f"its rows that begin with # are left out: {named}"]
        if len(marked) < len(self._rows):
            return [f"its rows {named} count as specimens. If # was to leave them out, remove them"]
        return []

    def _check_rows(self, above: list[Row]) -> None:
        needed = [meaning for meaning in self if meaning in {*_STRESSES, "cycles"}]
        for row in above:
            if all(cells.is_value(self._cell(row, each).strip(">+ ")) for each in needed):
                raise InputError(
                    f"{self._path}: the row {_label(row)} is above the headings, and looks like a "
                    "specimen. Move it below them, or remove it."
                )
        if any(re.match(_SUMMARIES, cell.strip().lower()) for row in self._rows for cell in row):
            raise InputError(
                f"{self._path}: a row of totals or averages is no specimen. Remove it."
            )
        if any(width(row) > len(self._headings) for row in self._rows):
            raise InputError(
                f"{self._path}: a row has more cells than headings. Check for stray commas."
            )

    def __iter__(self) -> Iterator[str]:
        """Yield the meaning of each column that is known."""
        return iter(self._columns)

    def numbers(self, meaning: str, blanks: bool = False) -> Floats:
        """Read a column, with stresses in MPa. With `blanks`, an empty cell is NaN."""
        texts = [
            cell.strip(">+ ") if meaning == "cycles" else cell for cell in self._cells(meaning)
        ]
        heading, mark = self._headings[self._columns[meaning]], cells.decimal_mark(texts)
        if meaning == "cycles" and not mark:  # cycles are whole, so the mark parts thousands
            mark = "." if "," in "".join(texts) else ","
        scale = self._scale(meaning)
        values = np.array([cells.number(cell, mark) if mark else np.nan for cell in texts])
        for row, cell, value in zip(self._rows, texts, values, strict=True):
            if not (abs(value) < 1e15 or (blanks and cell in ("", "-"))):
                raise InputError(
                    f"{self._path}: in the row {_label(row)}, {heading} is {cell!r}. Give a plain "
                    "number, or remove the row."
                )
        return np.asarray(values * scale)

    def _scale(self, meaning: str) -> float:
        """Return the MPa in a column's unit. A stress with none has the title's, or is in MPa."""
        heading = self._headings[self._columns[meaning]]
        named = {_parted(heading)[1], self._units.get(meaning, "")}
        if meaning in ("cycles", "ratio"):
            scales: set[float | None] = {None} if named.difference(_NO_UNIT) else set()
        else:
            named = named if named.difference(_DASHES) else {self._title_unit}
            scales = {_mpa_per(unit) for unit in named.difference(_DASHES)}
        if None in scales:
            unit = " or ".join(sorted(named - {""}))
            raise InputError(
                f"{self._path}: {heading!r} has an unknown unit, {unit}. Use MPa and cycles."
            )
        if len(scales) > 1:
            raise InputError(
                f"{self._path}: {heading!r} has another unit in the row below it. Remove one."
            )
        return next(filter(None, scales), 1)

    def ran_out(self) -> Flags:
        found = np.array([bool(re.search(r">|\+$", c)) for c in self._cells("cycles")], bool)
        for at, row in enumerate(self._rows):  # as a remark, in any column
            found[at] |= any(re.match("(?i)run.?out", cell.strip()) for cell in row)
        words = {
            "runout": (f"{_YES}|{_RAN_OUT}", f"{_NO}|{_FAILED}"),
            "failed": (f"{_NO}|{_RAN_OUT}", f"{_YES}|{_FAILED}"),
            "status": (_RAN_OUT, _FAILED),
        }
        for meaning, (survived, failed) in words.items():
            for at, cell in enumerate(self._cells(meaning) if meaning in self else []):
                if not re.fullmatch(f"{survived}|{failed}", cell.lower()):
                    raise InputError(
                        f"{self._path}: {cell!r} is not known. Write runout or failed."
                    )
                found[at] |= bool(re.fullmatch(survived, cell.lower()))
        return found

    def _cells(self, meaning: str) -> list[str]:
        return [self._cell(row, meaning) for row in self._rows]

    def _cell(self, row: Row, meaning: str) -> str:
        at = self._columns[meaning]
        return row[at].strip() if at < len(row) else ""


def _titles(path: Path, sheet: str | None) -> Iterator[str]:
    """Yield the lines above the headings, with the comments among them."""
    for line in read_lines(str(path), path, sheet or workbook.FIRST_SHEET):
        if not _is_header(re.split(r"[,;\t|]", line)) and not _is_header(line.split()):
            yield line
        elif not is_comment(line):
            return


def _label(row: Row) -> str:
    return repr(" ".join(row)[:60])


def _parted(heading: str) -> tuple[str, str]:
    """Part a heading into its name's key and its unit."""
    plain = unicodedata.normalize("NFKC", heading).strip().lower()
    found = re.fullmatch(r"(.*?)[(\[](.*)[)\]]", plain, re.S)
    name, unit = found.groups() if found else units.stress_ending(plain)
    return names.key(name), unit.strip().lower()


def _meaning(heading: str) -> str:
    name = _parted(heading)[0]
    return next((key for key, names in _HEADINGS.items() if re.fullmatch(names, name)), "")


def _is_header(row: Row) -> bool:
    meanings = set(map(_meaning, row))
    return "cycles" in meanings and bool(_STRESSES & meanings)


def _mpa_per(unit: str) -> float | None:
    return units.MPA_PER_UNIT.get(units.canonical(unit))
