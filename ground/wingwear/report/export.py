"""Writes a spectrum as a table, a workbook or a picture."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from wingwear.aircraft.part import Part
from wingwear.arrays import Floats
from wingwear.errors import InputError
from wingwear.spectra import spectrum
from wingwear.spectra.spectrum import Array, Spectrum
from wingwear_spec.levels import LEVELS

Row = Sequence[object]
_ROWS_AT_A_TIME = 1 << 18


def write_spectrum(of: Spectrum, path: Path, about: dict[str, object]) -> None:
    """The file's ending gives its kind. `about` is what a workbook says of itself."""
    ending = path.suffix.lower()
    if ending == ".csv":
        write_csv(path, _array_rows(of.hca, of))
    elif ending == ".xlsx":
        ranges = zip(
            range(LEVELS),
            spectrum.incremental(of.hca).tolist(),
            spectrum.cumulative(of.hca).tolist(),
            strict=True,
        )
        reached = zip(
            range(1, LEVELS + 1),
            of.scale.loads.tolist(),
            spectrum.level_exceedances(of.hca).tolist(),
            strict=True,
        )
        sheets: dict[str, list[Row]] = {
            "half cycles": _array_rows(of.hca, of),
            "full cycles": _array_rows(spectrum.full_cycles(of.hca), of),
            "ranges": [("range, LL", f"range, {of.unit}", "half cycles", "this or larger")],
            "exceedances": [("LL", f"load, {of.unit}", "times reached"), *reached],
            "about": list(about.items()),
        }
        sheets["ranges"] += [
            (levels, levels * of.scale.step, *counts) for levels, *counts in ranges if levels
        ]
        _write_workbook(path, sheets)
    elif ending in (".png", ".svg"):
        from wingwear.report import plots, style

        style.save_as(plots.range_spectra([of]), path)
    else:
        raise InputError(f"{path}: its ending must be .csv, .xlsx, .png or .svg.")


def write_csv(path: Path, rows: Iterable[Row]) -> None:
    with path.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream, lineterminator="\n").writerows([map(_inert, row) for row in rows])


def _inert(cell: object) -> object:
    """A spreadsheet would run text that begins like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell


def _array_rows(cells: Array, of: Spectrum) -> list[Row]:
    labelled = zip(
        range(1, LEVELS + 1), of.scale.loads.round(9).tolist(), cells.tolist(), strict=True
    )
    headings = [
        "from LL",
        f"load {of.unit}".strip(),
        *(f"to {level}" for level in range(1, LEVELS + 1)),
    ]
    return [headings, *([level, load, *row] for level, load, row in labelled)]


def _write_workbook(path: Path, sheets: dict[str, list[Row]]) -> None:
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(
                [ILLEGAL_CHARACTERS_RE.sub("?", c) if isinstance(c, str) else c for c in row]
            )
        for cell in (
            cell for row in sheet.iter_rows() for cell in row if isinstance(cell.value, str)
        ):
            cell.data_type = "s"  # text, though it may begin like a formula
    book.save(path)


def rig_columns(
    loads: Floats, part: Part | None, force_per_unit: float | None
) -> dict[str, Floats]:
    columns = {"stress": part.stress(loads)} if part else {}
    return columns | ({"force": loads * force_per_unit} if force_per_unit else {})


def write_columns(path: Path, columns: Mapping[str, np.ndarray]) -> None:
    """A CSV of any length. Each distinct value is formatted once, and sequences have few."""
    rows = len(next(iter(columns.values())))
    write_csv(path, [list(columns)])
    with path.open("a", encoding="utf-8", newline="") as stream:
        for first in range(0, rows, _ROWS_AT_A_TIME):
            texts = [
                _formatted(values[first : first + _ROWS_AT_A_TIME]) for values in columns.values()
            ]
            stream.write("\n".join(map(",".join, zip(*texts, strict=True))) + "\n")


def _formatted(values: np.ndarray) -> list[str]:
    distinct, places = np.unique(values, return_inverse=True)
    if values.dtype.kind == "U":
        texts = ['"' + str(_inert(value)).replace('"', '""') + '"' for value in distinct.tolist()]
    else:
        texts = [f"{value + 0:.12g}" for value in distinct.tolist()]
    return list(np.array(texts, object)[places])
