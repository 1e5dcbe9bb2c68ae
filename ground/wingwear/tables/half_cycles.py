"""Reads a half-cycle array from a table."""

import re
from pathlib import Path

import numpy as np

from wingwear.arrays import Floats
from wingwear.errors import InputError
from wingwear.tables import cells
from wingwear.tables.separator import Row, width
from wingwear.tables.small import read_rows
from wingwear_spec.levels import LEVELS

_LARGEST_CELL = 1e12


def read_array(path: Path, sheet: str | None) -> Floats:
    """Read the 32 x 32 block at the bottom right of a table. A blank cell is zero."""
    block = _without_labels(path, read_rows(path, sheet, LEVELS))
    mark = cells.decimal_mark(cell for row in block for cell in row)
    if not mark:
        raise InputError(
            f"{path}: its marks may be decimal or part thousands. Save it without thousands marks."
        )
    array = np.array([[cells.number(c, mark) if c.strip() else 0.0 for c in row] for row in block])
    bad = np.argwhere(
        ~((array >= 0) & (array < _LARGEST_CELL)) | ((array != 0) & np.eye(LEVELS, dtype=bool))
    )
    if len(bad):
        row, column = bad[0]
        raise InputError(
            f"{path}: the cell from LL {row + 1} to LL {column + 1} is {block[row][column]!r}. "
            "Cells must be counts of 0 or more, and 0 on the diagonal."
        )
    if not array.any():
        raise InputError(
            f"{path}: every cell is blank or 0. If they are formulas, save the values."
        )
    return array


def _without_labels(path: Path, rows: list[Row]) -> list[Row]:
    rows = [row for row in rows if len(row) >= LEVELS]
    end = max([LEVELS, *map(width, rows)])
    if end > LEVELS:  # every row has a label, so a blank one is no part of the array
        rows = list(filter(width, rows))
    if len(rows) not in (LEVELS, LEVELS + 1) or end > LEVELS + 2:
        raise InputError(
            f"{path}: it holds no 32 x 32 array. Give 32 rows (from LL 1 to 32) of 32 cells, with "
            "at most one row of headings and two columns of labels."
        )
    rows = [(row + [""] * end)[:end] for row in rows]
    if len(rows) > LEVELS:
        _check_labels(path, "row", rows[0][-LEVELS:])
    for at in range(end - LEVELS):
        _check_labels(path, "column", [row[at] for row in rows[-LEVELS:]])
    return [row[-LEVELS:] for row in rows[-LEVELS:]]


def _check_labels(path: Path, kind: str, labels: list[str]) -> None:
    """Refuse totals after the array, or levels in reverse order: both would move every cycle."""
    found = [re.search(r"-?\d+(?:[.,]\d+)?(?:e[-+]\d+)?", c.replace("\u2212", "-")) for c in labels]
    if not any(found) and all(label.strip() for label in labels):
        return
    if kind == "column" and not any(label.strip() for label in labels[1:]):
        return  # a margin, or the name of the axis
    numbers = np.array([float(m[0].replace(",", ".")) if m else np.nan for m in found])
    steps = np.diff(numbers)
    are_levels = bool((np.abs(steps) == 1).all() and numbers.min() in (0, 1))
    if not ((steps > 0) if are_levels else (steps < 0)).all():
        raise InputError(
            f"{path}: it has more than 32 {kind}s, and the first does not label them from LL 1, "
            "the highest load, to LL 32. Put them in that order, and delete any totals and "
            f"blank {kind}s."
        )
