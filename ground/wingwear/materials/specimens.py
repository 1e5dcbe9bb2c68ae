"""A table of constant-amplitude fatigue tests."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from wingwear.arrays import Flags, Floats
from wingwear.errors import InputError
from wingwear.tables import cells
from wingwear.tables.small import read_rows

_HEADINGS = {
    "amplitude": r"(nominal)?(stress|alternating)?amp(litude)?|alternatingstress|(s|sigma|\u03c3)a",
    "stress": r"stress|s|strength",
    "range": r"(stress)?range",
    "maximum": r"max(imum)?(stress)?|smax",
    "cycles": r"cycles(tofailure)?|n|nf|life",
    "mean": r"(nominal)?mean(stress)?|sm",
    "ratio": r"r|(stress|load|r)?ratio",
    "runout": r"(is)?(runout|censored|suspended|survived)",
    "failed": r"failed|failure|fractured?|broken",
    "status": r"status|result|outcome",
}
_LABELS = r"(specimen|test|sample)?(id|no|nr|number|name)?"
_SUMMARIES = r"(totals?|sum|mean|average|median|std|stdev|min|max)\W*$"
_YES, _NO = r"1(\.0)?|y(es)?|true|x", r"0(\.0)?|no?|false|-|"
_RAN_OUT, _FAILED = r"run.?out|ro|survived|suspended|censored", r"fail(ed|ure)?|f|fractured?|broken"
_MPA = {"": 1, "mpa": 1, "n/mm2": 1, "n/mm\u00b2": 1, "gpa": 1e3, "pa": 1e-6, "ksi": 6.894757}


@dataclass(frozen=True)
class Specimens:
    amplitudes: Floats  # MPa
    means: Floats
    cycles: Floats
    ran_out: Flags
    notes: list[str] = field(default_factory=list)

    @classmethod
    def none(cls) -> "Specimens":
        return cls(np.zeros(0), np.zeros(0), np.zeros(0), np.zeros(0, bool))

    @classmethod
    def read(cls, path: Path, sheet: str | None = None) -> "Specimens":
        table = _SpecimenTable(path, read_rows(path, sheet))
        ratio = table.numbers("ratio") if "ratio" in table else None
        notes = [f"its column {heading!r} is not read" for heading in table.unread]
        if ratio is not None and (ratio == 1).any():
            raise InputError(f"{path}: a stress ratio of 1 has no amplitude. Check the column.")
        if "amplitude" in table:
            amplitudes = table.numbers("amplitude")
        elif "range" in table:
            amplitudes = table.numbers("range") / 2
        elif "maximum" in table and ratio is not None:
            amplitudes = table.numbers("maximum") * (1 - ratio) / 2
        elif "stress" in table:
            if ratio is not None or "mean" in table:
                raise InputError(f"{path}: head its stress amplitude, range or maximum.")
            amplitudes = table.numbers("stress")
            notes.append(
                "its stresses are taken as amplitudes; head them amplitude, range or maximum"
            )
        else:
            raise InputError(f"{path}: a maximum stress needs its ratio. Add a column R.")
        means = 0 * amplitudes
        if "mean" in table:
            means = table.numbers("mean")
        elif ratio is not None:
            means = amplitudes * (1 + ratio) / (1 - ratio)
        elif "maximum" in table:
            means = table.numbers("maximum") - amplitudes
        cycles = table.numbers("cycles")
        if not ((amplitudes > 0) & (cycles >= 1)).all():
            raise InputError(f"{path}: amplitudes must be above 0, and cycles 1 or more.")
        return cls(amplitudes, means, cycles, table.ran_out(), notes)


class _SpecimenTable:
    """The rows below the first that heads a stress and cycles. No cell is passed over."""

    def __init__(self, path: Path, rows: list[list[str]]) -> None:
        self._path = path
        for at, row in enumerate(rows):
            meanings = [_meaning(cell) for cell in row]
            if "cycles" in meanings and {"amplitude", "stress", "range", "maximum"} & set(meanings):
                self._headings = row
                self._rows = [below for below in rows[at + 1 :] if "".join(below).strip()]
                break
        else:
            raise InputError(
                f"{path}: it needs columns headed amplitude (in MPa) and cycles, and may have "
                "mean and runout."
            )
        self._columns = {meaning: at for at, meaning in enumerate(meanings) if meaning}
        self.unread = [
            cell
            for cell, meaning in zip(row, meanings, strict=True)
            if cell.strip() and not (meaning or re.fullmatch(_LABELS, _parted(cell)[0]))
        ]
        if len(self._columns) < sum(map(bool, meanings)):
            raise InputError(f"{path}: two of its columns mean the same. Remove or rename one.")
        if any(re.match(_SUMMARIES, cell.strip().lower()) for r in self._rows for cell in r):
            raise InputError(f"{path}: a row of totals or averages is no specimen. Remove it.")
        if any("".join(below[len(row) :]).strip() for below in self._rows):
            raise InputError(f"{path}: a row has more cells than headings. Check for stray commas.")

    def __contains__(self, meaning: str) -> bool:
        return meaning in self._columns

    def numbers(self, meaning: str) -> Floats:
        texts = [
            cell.strip(">+ ") if meaning == "cycles" else cell for cell in self._cells(meaning)
        ]
        heading, mark = self._headings[self._columns[meaning]], cells.decimal_mark(texts)
        if meaning == "cycles" and not mark:  # cycles are whole, so the mark parts thousands
            mark = "." if "," in "".join(texts) else ","
        unit = _parted(heading)[1]
        scale = _MPA.get(unit) if meaning not in ("cycles", "ratio") else None
        if scale is None and unit not in ("", "-", "1", "cycles", "n"):
            raise InputError(f"{self._path}: {heading!r} has an unknown unit. Use MPa and cycles.")
        values = np.array([cells.number(cell, mark) if mark else np.nan for cell in texts])
        for row, cell, value in zip(self._rows, texts, values, strict=True):
            if not abs(value) < 1e15:
                raise InputError(
                    f"{self._path}: in the row {' '.join(row)[:60]!r}, {heading} is {cell!r}. Give "
                    "a plain number, or remove the row."
                )
        return np.asarray(values * (scale or 1))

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
        at = self._columns[meaning]
        return [row[at].strip() if at < len(row) else "" for row in self._rows]


def _parted(heading: str) -> tuple[str, str]:
    """Its name, in lower case and letters only, and its unit."""
    found = re.fullmatch(
        r"(.*?)(?:[(\[](.*)[)\]]|[ _/,]+(mpa|ksi))?", heading.strip().lower(), re.S
    )
    name, *units = found.groups("") if found else ("",)
    return re.sub(r"[\W_]", "", name), "".join(units).strip()


def _meaning(heading: str) -> str:
    name = _parted(heading)[0]
    return next((key for key, names in _HEADINGS.items() if re.fullmatch(names, name)), "")
