"""Constant-amplitude fatigue tests, as amplitudes, means and lives."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from wingwear.arrays import Flags, Floats
from wingwear.errors import InputError
from wingwear.tables.specimens import SpecimenTable


@dataclass(frozen=True)
class Specimens:
    amplitudes: Floats  # MPa
    means: Floats
    cycles: Floats
    ran_out: Flags
    notes: list[str] = field(default_factory=list)

    @classmethod
    def none(cls) -> "Specimens":
        return cls(np.zeros(0), np.zeros(0), np.zeros(0), np.zeros(0, bool))

    @classmethod
    def read(cls, path: Path, sheet: str | None = None) -> "Specimens":
        table = SpecimenTable(path, sheet)
        ratio = table.numbers("ratio") if "ratio" in table else None
        notes = [f"its column {heading!r} is not read" for heading in table.unread]
        if ratio is not None and (ratio == 1).any():
            raise InputError(f"{path}: a stress ratio of 1 has no amplitude. Check the column.")
        amplitudes = _amplitudes(path, table, ratio, notes)
        means = _means(table, amplitudes, ratio)
        cycles = table.numbers("cycles")
        if not ((amplitudes > 0) & (cycles >= 1)).all():
            raise InputError(f"{path}: amplitudes must be above 0, and cycles 1 or more.")
        return cls(amplitudes, means, cycles, table.ran_out(), notes)


def _amplitudes(path: Path, table: SpecimenTable, ratio: Floats | None, notes: list[str]) -> Floats:
    if "amplitude" in table:
        return table.numbers("amplitude")
    if "range" in table:
        return table.numbers("range") / 2
    if "maximum" in table and ratio is not None:
        return table.numbers("maximum") * (1 - ratio) / 2
    if "stress" not in table:
        raise InputError(f"{path}: a maximum stress needs its ratio. Add a column R.")
    if ratio is not None or "mean" in table:
        raise InputError(
            f"{path}: it is not clear what its stress is. Head it amplitude, range or maximum."
        )
    notes.append("its stresses are taken as amplitudes; head them amplitude, range or maximum")
    return table.numbers("stress")


def _means(table: SpecimenTable, amplitudes: Floats, ratio: Floats | None) -> Floats:
    if "mean" in table:
        return table.numbers("mean")
    if ratio is not None:
        return amplitudes * (1 + ratio) / (1 - ratio)
    return table.numbers("maximum") - amplitudes if "maximum" in table else 0 * amplitudes
