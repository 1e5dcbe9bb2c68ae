"""Unpacks zip, tar, gzip, bzip2 and xz files into a scratch folder, within stated limits."""

import bz2
import gzip
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path, PurePosixPath
from typing import IO, Any

from wingwear.errors import InputError
from wingwear.warning import Kind, Note

LARGEST_BYTES = 32 << 30
ALWAYS_ALLOWED_BYTES = 256 << 20
LARGEST_RATIO = 100  # logs and tables shrink 2 to 20 times
MOST_MEMBERS = 20_000
DEEPEST = 4  # archives within archives

_STREAMS: dict[bytes, Callable[[Path], Any]] = {
    b"\x1f\x8b\x08": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
_DAMAGE = (
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)


class Allowance:
    """What one file may expand to, with all the archives inside it."""

    def __init__(self, source: str, packed_bytes: int) -> None:
        self._source = source
        self._bytes = min(max(LARGEST_RATIO * packed_bytes, ALWAYS_ALLOWED_BYTES), LARGEST_BYTES)
        self._members = MOST_MEMBERS

    def check(self, size: int, members: int = 0) -> None:
        if size > self._bytes or members > self._members:
            raise InputError(
                f"{self._source}: it expands past the limit of {LARGEST_RATIO} times its size "
                f"(at least {ALWAYS_ALLOWED_BYTES >> 20} MB, at most {LARGEST_BYTES >> 30} GB) or "
                f"of {MOST_MEMBERS:,} files. If you trust it, unpack it yourself."
            )

    def spend(self, size: int, members: int = 0) -> None:
        self.check(size, members)
        self._bytes -= size
        self._members -= members


def recognises(start: bytes) -> bool:
    return start.startswith((b"PK\3\4", b"PK\5\6", *_STREAMS)) or start[257:262] == b"ustar"


def is_npz(source: str) -> bool:
    """Only its name tells NumPy's archive from a zip file of flights that are each an .npy file."""
    return source.lower().endswith(".npz")


def is_workbook(source: str, path: Path, allowance: Allowance) -> bool:
    """Tell whether a zip file is one table, Excel's or NumPy's, and check its size."""
    try:
        with zipfile.ZipFile(path) as archive:
            allowance.check(sum(member.file_size for member in archive.infolist()))
            return is_npz(source) or "xl/workbook.xml" in archive.namelist()
    except InputError:
        raise
    except _DAMAGE:
        return False


def check_size(source: str, path: Path) -> None:
    """Refuse a workbook that would expand past the limit."""
    is_workbook(source, path, Allowance(source, path.stat().st_size))


def unpack(
    source: str, path: Path, folder: Path, allowance: Allowance, notes: list[Note]
) -> list[tuple[str, Path]]:
    """Unpack into `folder`, and return each member's name and file.

    The members of one folder stay together. Their files get safe names, whatever the archive says.
    """
    unpacked: list[tuple[str, Path]] = []
    folders: dict[PurePosixPath, Path] = {}
    try:
        for name, stream in _members(path, allowance):
            member = PurePosixPath(name.replace("\\", "/"))
            allowance.spend(0, 1)
            parent = folders.setdefault(member.parent, folder / str(len(folders)))
            parent.mkdir(exist_ok=True)
            file = parent / ("_" + re.sub(r"[^\w.-]", "_", member.name, flags=re.ASCII)[-200:])
            while file.exists():
                file = parent / f"{len(unpacked)}{file.name[-200:]}"
            unpacked.append((name, file))
            with stream, file.open("wb") as output:
                while piece := stream.read1(1 << 20):  # type: ignore[attr-defined]
                    allowance.spend(len(piece))
                    output.write(piece)
    except InputError:
        raise
    except _DAMAGE as error:
        if not (isinstance(error, EOFError) and unpacked and unpacked[-1][1].stat().st_size):
            raise InputError(
                f"{source}: it cannot be unpacked: {error}. Copy or pack it again."
            ) from None
        notes.append((Kind.DAMAGED_FILE, "the archive is cut; what comes before the cut is read"))
    return unpacked


def _members(path: Path, allowance: Allowance) -> Iterator[tuple[str, IO[bytes]]]:
    with path.open("rb") as raw:
        start = raw.read(8)
    if start.startswith(b"PK"):
        with zipfile.ZipFile(path) as archive:
            members = sorted(
                (m for m in archive.infolist() if m.filename[-1:] != "/"), key=lambda m: m.filename
            )
            allowance.check(sum(member.file_size for member in members), len(members))
            for member in members:
                yield member.filename, archive.open(member)
    elif opener := next(
        (opener for magic, opener in _STREAMS.items() if start.startswith(magic)), None
    ):
        yield "", opener(path)
    else:
        with tarfile.open(path, "r:") as tar:
            for entry in tar:
                if entry.isreg() and (stream := tar.extractfile(entry)):
                    yield entry.name, stream
