"""S-N curves, their fits and the mean-stress corrections, against fatpack and pylife."""

import fatpack
import numpy as np
import pandas as pd
import pytest
from pylife.materiallaws import WoehlerCurve

from tests.ground.pinning import BASQUIN
from wingwear import InputError
from wingwear.aircraft.part import Part
from wingwear.materials import fit, sn

AMPLITUDES, MEANS = np.array([20.0, 80, 150, 60]), np.array([100.0, 0, 200, 30])


def part(**more):
    return Part.model_validate({"stress_per_unit": 60, "sn": BASQUIN, **more})


@pytest.mark.parametrize(
    ("correction", "expected"),
    [
        ({"model": "goodman", "ultimate": 400}, 60 / 0.75),
        ({"model": "gerber", "ultimate": 400}, 60 / 0.9375),
        ({"model": "soderberg", "yield_strength": 250}, 100),
        ({"model": "morrow", "fracture_strength": 1000}, 60 / 0.9),
        ({"model": "walker", "gamma": 0.75}, 76.673),
        ({"model": "swt"}, 9600**0.5),
        ({"model": "oding"}, 19_200**0.5),
        ({"model": "none"}, 60),
    ],
)
def test_an_amplitude_of_60_about_a_mean_of_100(correction, expected):
    equivalent = part(mean_stress=correction).mean_stress.equivalent(
        np.array([60.0]), np.array([100.0])
    )
    assert equivalent == pytest.approx([expected], abs=1e-3)


def test_corrections_agree_with_fatpack():
    ranges = 2 * AMPLITUDES
    for correction, expected in [
        (
            {"model": "goodman", "ultimate": 440},
            fatpack.find_goodman_equivalent_stress(ranges, MEANS, 440),
        ),
        (
            {"model": "morrow", "fracture_strength": 900},
            fatpack.find_morrow_equivalent_stress(ranges, MEANS, 900),
        ),
        (
            {"model": "walker", "gamma": 0.6},
            fatpack.find_walker_equivalent_stress(ranges, MEANS, 0.6),
        ),
        ({"model": "swt"}, fatpack.find_swt_equivalent_stress(ranges, MEANS)),
    ]:
        assert 2 * part(mean_stress=correction).mean_stress.equivalent(
            AMPLITUDES, MEANS
        ) == pytest.approx(expected)


@pytest.mark.parametrize("after", [9, None])
def test_a_knee_agrees_with_pylife(after):
    curve = sn.Basquin(
        amplitude=100, cycles=1e5, slope=5, knee_cycles=3.2e6, slope_after_knee=after
    )
    theirs = WoehlerCurve(pd.Series({"SD": 50.0, "ND": 3.2e6, "k_1": 5.0, "k_2": after or np.inf}))
    assert curve.cycles_to_failure(AMPLITUDES, MEANS) == pytest.approx(
        theirs.basquin_cycles(AMPLITUDES)
    )


def test_weibull():
    curve = sn.Weibull(endurance_limit=100, ultimate_amplitude=300, alpha=4, beta=2)
    amplitudes = np.array([100 + 200 / np.e, 100 + 200 / np.e**4, 100, 300, 999])
    assert curve.cycles_to_failure(amplitudes, 0 * amplitudes) == pytest.approx(
        [1e4, 1e8, np.inf, 1, 1]
    )


def test_a_table_is_interpolated_in_logs_and_flags_what_lies_beyond():
    points = [
        {"mean": m, "amplitudes": [100, 10], "cycles": [n, 1e4 * n]}
        for m, n in ((0, 1e4), (100, 1e2))
    ]
    curve = sn.Tabulated(curves=points)
    amplitudes, means = np.array([1000**0.5, 100, 1, 100, 100]), np.array([0.0, 50, 0, 150, -50])
    assert curve.cycles_to_failure(amplitudes, means) == pytest.approx([1e6, 1e3, 1e12, 10, 1e4])
    assert curve.is_extrapolated(amplitudes, means).tolist() == [False, False, True, True, True]


def test_fits_recover_their_curves():
    cycles = np.logspace(2, 7, 12)
    line = fit.basquin(400 * cycles ** (-1 / 8), cycles)
    assert (line.slope, line.amplitude * line.cycles ** (1 / 8)) == pytest.approx((8, 400))
    curve = fit.weibull(100 + 200 * np.exp(-((np.log10(cycles) / 4) ** 2.5)), cycles)
    assert (
        curve.endurance_limit,
        curve.ultimate_amplitude,
        curve.alpha,
        curve.beta,
    ) == pytest.approx((100, 300, 4, 2.5), rel=1e-3)
    with pytest.raises(InputError, match="needs 3 failures"):
        fit.basquin(np.array([1.0, 2]), np.array([9.0, 1]))
