"""Files as such: archives, lines of text, TOML, and outputs that are written whole."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

AnyPath = str | os.PathLike[str]
START_BYTES = 1 << 16  # a file's format is told from this much of it


def start_of(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(START_BYTES)


def is_same_file(path: Path, other: Path) -> bool:
    """Tell whether two paths lead to one file, by whatever links or spelling."""
    try:
        return path.samefile(other)
    except OSError:
        return False


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="wingwear-", ignore_cleanup_errors=True) as folder:
        yield Path(folder)
