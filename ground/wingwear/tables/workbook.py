"""Excel workbooks (.xlsx). A sheet is written out as text, and then read as any table is."""

import warnings
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

from wingwear import text
from wingwear.errors import InputError
from wingwear.tables import cells
from wingwear.tables.names import find

FIRST_SHEET = "?"  # no sheet can have this name
_ROWS_JUDGED = 200


def recognises(start: bytes) -> bool:
    """A workbook is a zip file. Other zip files have been unpacked before they get here."""
    return start.startswith(b"PK")


def write_sheet(source: str, path: Path, sheet: str | None, output: Path) -> None:
    import openpyxl

    try:
        with path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            with closing(book), output.open("w", encoding="utf-8") as table:
                sheets = {each.title: each for each in book.worksheets}
                for each in sheets.values():
                    each.reset_dimensions()  # many writers state them wrongly
                filled = {
                    name: _rows_of_numbers(each.iter_rows(max_row=_ROWS_JUDGED, values_only=True))
                    for name, each in sheets.items()
                }
                tables = [name for name in sheets if filled[name] >= 3]
                if not sheet and len(tables) > 1:
                    raise InputError(
                        f"{source}: several sheets hold numbers: {text.some_of(tables, 10)}. "
                        "Choose one with `sheet=`."
                    )
                sheet = next(iter(sheets)) if sheet == FIRST_SHEET else sheet
                chosen = sheets[
                    find(source, sheet or max(sheets, key=filled.__getitem__), sheets, "sheet")
                ]
                widest = max(
                    map(len, chosen.iter_rows(max_row=_ROWS_JUDGED, values_only=True)), default=0
                )
                for row in chosen.iter_rows(values_only=True):
                    line = [*map(_as_text, row), *[""] * (widest - len(row))]
                    table.write("\t".join(line) + "\t\n")
    except InputError:
        raise
    except Exception as error:  # openpyxl lets many kinds escape from a damaged file
        raise InputError(
            f"{source}: this workbook cannot be read: {error}. Save it again."
        ) from None


def _rows_of_numbers(rows: Iterable[tuple[object, ...]]) -> int:
    return sum(any(cells.is_value(_as_text(cell)) for cell in row) for row in rows)


def _as_text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.17e}"  # which leaves no doubt about the decimal mark
    return "" if cell is None else " ".join(str(cell).replace('"', "").split())
