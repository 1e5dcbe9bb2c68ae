"""A short table as its cells, for those that hold no signal."""

from pathlib import Path

from wingwear.errors import InputError
from wingwear.files import lines
from wingwear.logs import files, formats
from wingwear.tables import layout, workbook

MOST_LINES = 100_000


def read_rows(path: Path, sheet: str | None = None, fewest_columns: int = 1) -> list[list[str]]:
    """Its rows that are not blank, from text or from a workbook."""
    content: list[str] = []
    with files.scratch_folder() as scratch:
        table = path
        if formats.start_of(path).startswith(b"PK"):
            files.unpacked(files.File(str(path), path), scratch, [])  # for its limit of size
            table = scratch / "sheet"
            workbook.write_sheet(str(path), path, sheet or workbook.FIRST_SHEET, table)
        for block in lines.blocks(str(path), table):
            content += [line for line in block if line.strip(" \x1a") and line.lstrip()[0:1] != "#"]
            if len(content) > MOST_LINES:
                raise InputError(f"{path}: it has over {MOST_LINES:,} lines. Check the path.")

    def parts(separator: str) -> bool:
        parted = sum(line.count(separator) >= max(fewest_columns - 1, 1) for line in content)
        return parted >= min(max(fewest_columns, 0.6 * len(content)), len(content))

    return layout.split(content, next(filter(parts, "\t;,"), None))
