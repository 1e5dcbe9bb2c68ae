"""DataFlash logs as text (.log): a message a line, with FMT lines that name the fields."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wingwear.arrays import Integers
from wingwear.files import lines
from wingwear.logs.ardupilot import Batch
from wingwear.tables import cells

_TEXT_FORMS = "nNZMa"  # a flight mode is written as its name
_FMT_LINE = re.compile(r"^FMT, *\d+, *\d+, *\w+, *\w+, *\w", re.MULTILINE)

Layout = dict[str, str]  # each field's format character


def recognises(start: str) -> bool:
    return bool(_FMT_LINE.search(start.replace("\r", "\n")))


@dataclass(frozen=True)
class _Rows:
    positions: Integers
    rows: list[list[str]]
    layout: Layout

    @cached_property
    def fields(self) -> dict[str, bool]:
        return {field: form not in _TEXT_FORMS for field, form in self.layout.items()}

    def __getitem__(self, field: str) -> NDArray[Any]:
        column = 1 + list(self.layout).index(field)
        if self.fields[field]:
            return np.array([cells.number(row[column]) for row in self.rows], np.float64)
        return np.array([row[column].strip().encode() for row in self.rows], bytes)


@dataclass(frozen=True)
class _Batch:
    by_message: dict[str, list[tuple[int, str]]]
    layouts: dict[str, Layout]
    names: dict[float, str]
    notes: list[str]

    @property
    def messages(self) -> list[str]:
        return [message for message in self.by_message if message in self.layouts]

    def layout(self, kind: int) -> tuple[str, Layout]:
        name = self.names.get(kind, "")
        return name, self.layouts.get(name, {})

    def rows(self, message: str) -> _Rows | None:
        if message not in self.by_message or message not in self.layouts:
            return None
        layout = self.layouts[message]
        # A text may hold commas, and then comes last.
        splits = len(layout) if list(layout.values())[-1] in _TEXT_FORMS else -1
        split = [(at, line.split(",", splits)) for at, line in self.by_message[message]]
        whole = [(at, row) for at, row in split if len(row) == len(layout) + 1]
        if len(whole) < len(split):
            self.notes.append("lines that are cut or damaged were skipped")
        return _Rows(np.array([at for at, _ in whole], np.int64), [row for _, row in whole], layout)


def batches(source: str, path: Path, notes: list[str]) -> Iterator[Batch]:
    layouts: dict[str, Layout] = {}
    names: dict[float, str] = {}
    for block in lines.blocks(source, path):
        by_message = defaultdict(list)
        for at, line in enumerate(block):
            by_message[line.partition(",")[0].strip()].append((at, line))
        for _, line in by_message.pop("FMT", []):
            parts = [part.strip() for part in line.split(",")]
            if len(parts) > 5 and parts[4]:
                names[cells.number(parts[1])] = parts[3]
                layouts[parts[3]] = dict(zip(parts[5:], parts[4], strict=False))
        yield _Batch(by_message, layouts, names, notes)
