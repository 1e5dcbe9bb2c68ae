"""The forms in which a rig takes a sequence: its columns, blocks, or a sampled waveform."""

import numpy as np

from wingwear.aircraft.part import Part
from wingwear.arrays import Floats, Integers
from wingwear.errors import InputError
from wingwear.rainflow.views import RANGES
from wingwear.sequences.exact import MOST_POINTS


def block_programme(hca: Integers, repeats: int) -> Integers:
    """Return rows of (block, high level, low level, cycles).

    Within each block the ranges rise and then fall.
    """
    cycles = np.ceil(np.triu(hca + hca.T, 1) / 2).astype(np.int64)
    cells = np.argwhere(cycles)
    cells = cells[np.argsort(RANGES[tuple(cells.T)], kind="stable")]
    halves = np.arange(2 * repeats + 1)[:, None]
    dealt = np.diff((cycles[tuple(cells.T)] * halves + repeats) // (2 * repeats), axis=0)
    rows = []
    for half, counts in enumerate(dealt):
        steps = np.column_stack([np.full(len(cells), half // 2 + 1), cells + 1, counts])
        rows.append(steps[counts > 0][:: -1 if half % 2 else 1])
    return np.concatenate(rows)


def waveform(extremes: Floats, sample_rate: float, fastest: float) -> Floats:
    """Join the extremes by half cosines, whose slope never passes `fastest` a second.

    Each extreme is a sample.
    """
    swings = np.diff(extremes)
    needed = np.ceil(np.pi / 2 * np.abs(swings) / fastest * sample_rate)
    if not needed.sum() <= MOST_POINTS:
        raise InputError(
            f"the waveform would have {needed.sum():.3g} samples, and the limit is "
            f"{MOST_POINTS:,}. "
            "Lower `sample_rate=` or `hours=`, or raise `max_rate=`."
        )
    samples = np.maximum(needed, 1).astype(np.int64)
    swing = np.repeat(np.arange(len(swings)), samples)
    phase = (np.arange(len(swing)) - (np.cumsum(samples) - samples)[swing]) / samples[swing]
    return np.append(
        extremes[swing] + swings[swing] * (1 - np.cos(np.pi * phase)) / 2, extremes[-1]
    )


def load_columns(
    loads: Floats, part: Part | None, force_per_unit: float | None
) -> dict[str, Floats]:
    """Return the loads, with the part's stress and the rig's force where those are known."""
    columns = {"load": loads} | ({"stress": part.stress(loads)} if part else {})
    return columns | ({} if force_per_unit is None else {"force": loads * force_per_unit})
