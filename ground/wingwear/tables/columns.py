"""A table as numbered columns of numbers, whatever its format."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from wingwear.arrays import Floats

ROWS_AT_A_TIME = 1 << 18


@dataclass(frozen=True)
class Column:
    header: str  # as the file has it; empty if it has none
    name: str  # without any unit
    unit: str
    is_clock: bool = False  # it held dates or times of day, and gives seconds
    rate_hz: float | None = None  # where the format states it
    time: int | None = None  # the column of its times, where the format states that


class Columns(Protocol):
    @property
    def format(self) -> str: ...

    @property
    def columns(self) -> list[Column]: ...

    def start(self, index: int) -> Floats:
        """Enough of a column to judge it by."""

    def read(self, indices: list[int], notes: list[str]) -> Iterator[list[Floats]]:
        """Some columns, a stretch at a time. What is no number is NaN."""
