"""How every output is written: whole or not at all, and never over an input."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from wingwear.errors import InputError
from wingwear.files import AnyPath, is_same_file

TABLES = ".csv", ".txt"
PICTURES = ".png", ".svg"
PAGES = ".html", ".htm"


def checked(path: AnyPath, endings: tuple[str, ...], inputs: Iterable[Path] = ()) -> Path:
    """Refuse an output that has the wrong ending, has no folder, or is one of the inputs.

    The ending is required so that a slip of the keys cannot write over a log or a store.
    """
    path = Path(path)
    if path.suffix.lower() not in endings:
        wanted = " or ".join(filter(None, [", ".join(endings[:-1]), endings[-1]]))
        raise InputError(f"{path}: its ending must be {wanted}.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}. Make it, or name another.")
    if path.exists() and any(is_same_file(path, each) for each in inputs):
        raise InputError(f"{path}: it is an input too, so it is left as it is. Name another file.")
    return path


def check_early(path: AnyPath | None, endings: tuple[str, ...]) -> None:
    """Check an optional output before any long work is done for it."""
    if path is not None:
        checked(path, endings)


@contextmanager
def whole_file(path: Path) -> Iterator[IO[bytes]]:
    """Write beside the path, and move the file into place only when all of it is on the disk."""
    target = Path(os.path.realpath(path))  # so that a link stays a link
    partial = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.part")
    try:
        if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
            with target.open("wb") as stream:
                yield stream
            return
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        with partial.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            with suppress(OSError):  # a memory card's file system has no permissions to copy
                shutil.copymode(target, partial)
        partial.replace(target)
    except OSError as error:
        raise InputError(
            f"{path}: it could not be written, and is as it was: {error.strerror or error}. "
            "Check that its folder can be written and has room."
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def write_text(path: Path, content: str) -> None:
    with whole_file(path) as stream:
        stream.write(content.encode("utf-8", "replace"))
