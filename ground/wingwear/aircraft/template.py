"""A first aircraft file, for the user to fill in."""

import re
from collections.abc import Iterator
from importlib import resources
from pathlib import Path
from typing import Any

from wingwear.errors import InputError
from wingwear.files import AnyPath, output
from wingwear.results import Block, Result, result


@result
class NewFile(Result):
    file: Path

    def _figures(self) -> dict[str, Any]:
        return {"file": self.file}

    def _summary(self) -> Iterator[Block]:
        yield f"Wrote {self.file}. Give it to commands with `aircraft=`."


def init(file: AnyPath = "aircraft.toml") -> NewFile:
    """Write a commented aircraft file to start from. This is `wingwear init`.

    The aircraft is named after the file. A file that exists already is refused.

    >>> ww.Aircraft.load(ww.aircraft.init("glider-2.toml").file).name
    'glider-2'
    """
    if (file := Path(file)).exists():
        raise InputError(f"{file}: it exists already, and is left as it is. Name another file.")
    template = resources.files("wingwear.aircraft").joinpath("aircraft.toml").read_text("utf-8")
    output.write_text(file, template.format(name=re.sub(r"[^\w .-]", "-", file.stem)[:20]))
    return NewFile(file)
