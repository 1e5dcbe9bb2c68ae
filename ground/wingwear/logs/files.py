"""Finds the files in what a user names: folders, archives and standard input."""

import os
import shutil
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePath

from wingwear.errors import InputError
from wingwear.files import archives
from wingwear.logs import formats
from wingwear.logs.log import Log, Selection

STANDARD_INPUT = Path("-")
# In a folder, a file with one of these endings must be readable. Any other may be something else.
_ENDINGS = ".bin .ulg .tlog .log .csv .tsv .dat .xlsx .npy .tdms .mf4 .mdf .rsp .zip .gz .wwr .wwt"
# And these are passed over unread, though some would pass for tables.
_NEVER_LOGS = (
    ".param .parm .params .waypoints .plan .toml .json .md .html .py .mpy .pyz .kmz .kml .gpx "
    ".docx .pptx .rlog"
)


@dataclass(frozen=True)
class File:
    source: str  # its name, for people
    path: Path
    was_named: bool = True  # and not merely found in a folder or an archive

    @property
    def must_be_readable(self) -> bool:
        return self.was_named or PurePath(self.source).suffix.lower() in _ENDINGS.split()


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="wingwear-", ignore_cleanup_errors=True) as folder:
        yield Path(folder)


def find_files(path: Path, scratch: Path) -> list[File]:
    if path.is_dir():
        found = []
        for parent, folders, names in os.walk(path, onerror=_raise):
            folders[:] = sorted(folder for folder in folders if not folder.startswith("."))
            paths = [Path(parent, name) for name in sorted(names)]
            found += _worth_reading(
                [File(str(p), p, False) for p in paths if p.is_file() or not p.exists()]
            )
        if not found:
            raise InputError(f"{path}: the folder holds no logs. Check the path.")
        return found
    if path != STANDARD_INPUT and (path.is_file() or not path.exists()):
        return [File(str(path), path)]
    spool = Path(tempfile.mkdtemp(dir=scratch), "input")  # a pipe can be read only once
    with spool.open("wb") as output:
        if path == STANDARD_INPUT:
            shutil.copyfileobj(sys.stdin.buffer, output)
        else:
            with path.open("rb") as pipe:
                shutil.copyfileobj(pipe, output)
    return [File("standard input" if path == STANDARD_INPUT else str(path), spool)]


def unpacked(file: File, scratch: Path, notes: list[str]) -> list[File]:
    """The file itself; or if it is an archive, the files in it."""
    return _unpacked(
        file, scratch, archives.Allowance(file.source, file.path.stat().st_size), 0, notes
    )


@contextmanager
def opened(path: Path, selection: Selection) -> Iterator[Log]:
    """The one log that a path names."""
    with scratch_folder() as scratch:
        files = [
            inner for file in find_files(path, scratch) for inner in unpacked(file, scratch, [])
        ]
        if len(files) != 1:
            raise InputError(f"{path}: it holds {len(files)} files. Name one log.")
        yield formats.open_log(files[0].source, files[0].path, selection, scratch)


def _unpacked(
    file: File, scratch: Path, allowance: archives.Allowance, depth: int, notes: list[str]
) -> list[File]:
    source, path = file.source, file.path
    if not archives.recognises(formats.start_of(path)) or archives.is_workbook(
        source, path, allowance
    ):
        return [file]
    if depth == archives.DEEPEST:
        raise InputError(f"{source}: archives are nested over {depth} deep. Unpack it yourself.")
    members = archives.unpack(source, path, Path(tempfile.mkdtemp(dir=scratch)), allowance, notes)
    files = [File(f"{source}/{name}" if name else source, inner, False) for name, inner in members]
    files = _worth_reading(files) if len(files) > 1 else files
    if len(files) == 1:
        files = [File(files[0].source, files[0].path, file.was_named)]
    if not files:
        raise InputError(f"{source}: the archive holds no logs. Check the path.")
    return [
        each for inner in files for each in _unpacked(inner, scratch, allowance, depth + 1, notes)
    ]


def _worth_reading(files: list[File]) -> list[File]:
    by_folder = defaultdict(list)
    for file in files:
        by_folder[file.path.parent].append(file.path)
    exports = {folder: formats.exports_among(paths) for folder, paths in by_folder.items()}
    return [
        file
        for file in files
        if not (name := PurePath(file.source)).name.startswith((".", "~$"))
        and name.suffix.lower() not in _NEVER_LOGS.split()
        and not name.name.endswith(("-journal", "-wal", "-shm"))
        and not formats.is_other_export(file.path, exports[file.path.parent])
    ]


def _raise(error: OSError) -> None:
    raise error
