"""The forms in which a rig takes a sequence: blocks of constant amplitude, or a sampled
waveform.
"""

import numpy as np

from wingwear.arrays import Floats, Integers
from wingwear.errors import InputError
from wingwear.sequences.exact import MOST_POINTS
from wingwear.spectra.spectrum import RANGES


def block_programme(hca: Integers, repeats: int) -> Integers:
    """Rows of (block, high level, low level, cycles), each block going low-high-low in range.

    Each cell's cycles are dealt over the blocks as evenly as whole numbers allow (Gassner 1939).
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
    """Half cosines between the extremes, each a sample, whose slope never passes `fastest` a
    second.
    """
    swings = np.diff(extremes)
    needed = np.ceil(np.pi / 2 * np.abs(swings) / fastest * sample_rate)
    if not needed.sum() <= MOST_POINTS:
        raise InputError(
            f"the waveform would have {needed.sum():.3g} samples, and the limit is "
            f"{MOST_POINTS:,}. "
            "Lower --sample-rate or --hours, or raise --max-rate."
        )
    samples = np.maximum(needed, 1).astype(np.int64)
    swing = np.repeat(np.arange(len(swings)), samples)
    phase = (np.arange(len(swing)) - (np.cumsum(samples) - samples)[swing]) / samples[swing]
    return np.append(
        extremes[swing] + swings[swing] * (1 - np.cos(np.pi * phase)) / 2, extremes[-1]
    )
