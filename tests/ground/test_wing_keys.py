"""The keys of a wing and the flags of `vn`, against Pratt's gust formula."""

import math

import numpy as np

from tests.ground.pinning import (
    ask,
    covers,
    describe,
    in_an_empty_folder,  # noqa: F401
    is_png,
    near,
    refusal,
    save_flight,
    zigzag,
)

WING = {"span_m": 6, "area_m2": 3, "lift_slope": 5.1}


def in_gusts():
    loads, airspeed = np.ones(601), np.full(601, 45.0)
    airspeed[400:] = 30
    loads[1::2] += 0.001  # or the sensor would seem stuck
    loads[[100, 300]] = 4.4, -0.7
    save_flight("a.csv", loads, 10, **{"airspeed (m/s)": airspeed})


@covers("file", "wing")
@covers("wing", "span_m area_m2 mass_kg lift_slope stall_speed cruise_speed dive_speed")
@covers("vn", "--aircraft --output")
def test_a_peak_gives_its_gust_by_pratts_formula(wingwear):
    """145 kg on this wing have a mass ratio of 31, and 15.24 m/s at 45 m/s give them 4.40 g."""
    in_gusts()
    describe(mass_kg=145, wing=WING | {"stall_speed": 20, "cruise_speed": 40, "dive_speed": 44})
    found = ask(wingwear, "vn a.csv --aircraft a.toml -o a.png")
    assert found["flights"][0]["strongest_gusts"] == near([-7.62, 15.24], 3e-3)
    assert found["flights"][0]["outline"]["highest"][-1] == 4.4
    assert found["gusts_an_hour"][-1] == {"velocity": 15, "up": near(60, 0.01), "down": 0}
    assert any("dive_speed" in each for each in found["warnings"])
    assert is_png("a.png")
    describe(mass_kg=145, wing=WING | {"stall_speed": 50})
    assert ask(wingwear, "vn a.csv --aircraft a.toml")["flights"][0]["strongest_gusts"] is None


def test_the_lift_slope_comes_from_the_aspect_ratio_unless_it_is_given(wingwear):
    in_gusts()
    found = []
    for more in {}, {"lift_slope": 2 * math.pi * 12 / 14}:
        describe(mass_kg=145, wing={"span_m": 6, "area_m2": 3} | more)
        found.append(ask(wingwear, "vn a.csv --aircraft a.toml")["flights"][0]["strongest_gusts"])
    assert found[0] == near(found[1])


def test_a_diagram_needs_an_airspeed(wingwear):
    save_flight("a.csv", zigzag(0.5, 1.5, 1800), 10)
    assert "no flight has an airspeed" in refusal(wingwear, "vn a.csv")
