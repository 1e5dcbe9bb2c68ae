"""Omission drops the small cycles of a sequence, and no others."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
import rainflow
from hypothesis import given
from hypothesis import strategies as st

from wingwear.sequences.omission import Omission, measures


@given(
    st.lists(st.integers(-9, 9), min_size=4, max_size=100),
    st.integers(1, 9),
    st.sampled_from(["range", "oding"]),
)
def test_omission_drops_just_the_small_cycles_and_keeps_the_order(signal, threshold, by):
    signal = np.array([-20, 20, *signal, -20], float)

    def cycles(points):
        return Counter(
            (size, mean)
            for size, mean, count, *_ in rainflow.extract_cycles(points)
            for _ in range(int(2 * count))
        )

    kept = Omission(signal, by, measures(None, None, "rainflow")).trial(threshold).kept
    size_of = {"range": lambda r, m: r, "oding": lambda r, m: max(r * (r / 2 + m), 0) ** 0.5}[by]
    assert cycles(signal[kept]) == {
        cycle: n for cycle, n in cycles(signal).items() if size_of(*cycle) >= threshold
    }
    assert (np.diff(kept) > 0).all()


def test_omit_picks_the_largest_omission_within_the_loss(wingwear, tmp_path):
    """At slope 5, 100 cycles of 10 and 20 of 20 do 1 % of the damage of 1 of 100, less a little."""
    stresses = [0, 100, 0, *[10, 0] * 100, *[20, 0] * 20, *[30, 0] * 2, 100]
    (tmp_path / "a.csv").write_text("stress\n" + "\n".join(map(str, stresses)))
    result = wingwear.json(
        "omit",
        tmp_path / "a.csv",
        "--by",
        "range",
        "--loss",
        0.6,
        "-o",
        tmp_path / "b.csv",
        "--plot",
        tmp_path / "a.png",
    )
    whole = 1.5 * 100**5 + 100 * 10**5 + 20 * 20**5 + 2 * 30**5
    assert (result["threshold"], result["losses"]) == (30, {"miner": pytest.approx(7.4e7 / whole)})
    assert result["rig_hours_saved"] == pytest.approx(120 / 3600)
    assert pd.read_csv(tmp_path / "b.csv").stress.tolist() == [0, 100, 0, 30, 0, 30, 0, 100]
