"""The ground counter against pyLife, which is handed load levels ready-made."""

import numpy as np
from pylife.stress import rainflow
from scipy.signal import butter, lfilter

import wingwear
from tests.benchmarks.measure import race, report

SCALE = wingwear.Scale(-3, 5)


def pylife(levels):
    found = (
        rainflow.FourPointDetector(recorder=rainflow.LoopValueRecorder()).process(levels).recorder
    )
    cells = (found.values_from - 1) * 32 + found.values_to - 1
    return np.bincount(cells.astype(int), minlength=1024).reshape(32, 32)


def compare(name, signal):
    levels = np.clip(np.ceil((5 - signal) * 3.5 - 0.5) + 3, 1, 32)
    closed = pylife(levels)
    assert np.array_equal(closed + closed.T, wingwear.count(signal, SCALE).closed)
    ours, theirs = race(lambda: wingwear.count(signal, SCALE), lambda: pylife(levels), rounds=15)
    detail = f"{len(signal) / ours / 1e6:.0f} M samples/s"
    report(f"Counter against pyLife, 1e7 samples of {name}", theirs / ours, 6, detail=detail)


def run():
    white = np.random.default_rng(1).normal(size=10**7)
    smooth = lfilter(*butter(2, 0.1), white)
    compare("white noise", 1 + white)
    compare("low-passed noise", 1 + smooth / smooth.std())
