"""What a reader offers for a file that it has opened, and what the user may tell it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from wingwear import text
from wingwear.arrays import Integers
from wingwear.errors import InputError
from wingwear.logs.trace import Trace


@dataclass(frozen=True)
class Selection:
    """What the user said of a file. Whatever is left open, the reader works out or refuses."""

    column: str | None = None  # the load factor if none
    unit: str | None = None
    offset: float | None = None
    rate: float | None = None
    time_column: str | None = None
    time_unit: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    imu: int = 1
    system_id: int = 0
    raw: bool = False  # give a column as it stands, even if it is the load factor


@dataclass(frozen=True)
class SignalInfo:
    name: str
    unit: str
    samples: int
    rate_hz: float  # NaN if unknown


class Log(Protocol):
    """A file that a reader has opened."""

    @property
    def format(self) -> str: ...

    def trace(self, selection: Selection) -> Trace: ...
    def signals(self, selection: Selection) -> list[SignalInfo]: ...


class RateMeter:
    """Counts the samples of a signal, and finds their usual rate, from its times in chunks."""

    def __init__(self) -> None:
        self.samples = 0
        self._steps_us: list[float] = []

    def add(self, time_us: Integers) -> None:
        self.samples += len(time_us)
        steps = np.diff(time_us)
        if (steps > 0).any():
            self._steps_us.append(float(np.median(steps[steps > 0])))

    def signal(self, name: str, unit: str) -> SignalInfo:
        rate_hz = 1e6 / float(np.median(self._steps_us)) if self._steps_us else np.nan
        return SignalInfo(name, unit, self.samples, rate_hz)


def find(source: str, wanted: str, names: Iterable[str]) -> str:
    """The signal of this name, in any letter case."""
    names = list(names)
    alike = [name for name in names if name.casefold() == wanted.strip().casefold()]
    if wanted in names or len(alike) == 1:
        return wanted if wanted in names else alike[0]
    raise InputError(
        f"{source}: it has no signal {wanted!r}. {text.suggest(wanted, names)} "
        "`wingwear inspect` lists them all."
    )
