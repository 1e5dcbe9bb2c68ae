"""Crack lives against closed forms, and against quadrature of each law as its paper prints it."""

import numpy as np
import pytest
from scipy.integrate import quad

from tests import support
from tests.ground.crack_formulas import bowie, edge_crack, newman, paris_life, willenborg_life
from tests.ground.pinning import PARIS
from wingwear import InputError, schema
from wingwear.aircraft.crack import Crack
from wingwear.cracks.growth import grow

SI = "m, MPa sqrt(m)"


def crack(**more):
    return schema.check(Crack, {"law": PARIS, "initial_mm": 1, "final_mm": 20, **more}, "test")


@pytest.mark.parametrize(
    ("c", "n", "stress"), [(1e-10, 3, 100), (1e-11, 4, 150), (5e-12, 3, 2), (1e-9, 2.5, 60)]
)
@pytest.mark.parametrize("repeats", [1, 30_000])
def test_the_short_form_is_within_a_thousandth_of_the_closed_form(
    wingwear, tmp_path, c, n, stress, repeats
):
    (tmp_path / "a.csv").write_text("stress\n" + f"10\n{10 + stress}\n" * repeats)
    result = wingwear.json(
        "crack",
        tmp_path / "a.csv",
        "--column",
        "stress",
        "--paris",
        c,
        n,
        "--initial",
        1,
        "--final",
        20,
    )
    assert result["cycles"] == pytest.approx(paris_life(stress, 1, 20, c, n), rel=1e-3)
    assert result["inspection_cycles"] == pytest.approx(result["cycles"] / 2)


def closure(k, r):
    u = 0.55 + 0.35 * r + 0.1 * r**2
    return max(1e-10 * (u * k) ** 3, 1e-9 * (u * k) ** 3 / (u * (1 - r) * 30 - u * k))


LAWS = {
    "walker": ({"gamma": 0.6}, lambda k, r: 1e-10 * (k / (1 - r) ** (0.4 if r >= 0 else 1)) ** 3),
    "forman": ({"c": 1e-8}, lambda k, r: 1e-8 * k**3 / ((1 - r) * 30 - k)),
    "closure": ({"fast_c": 1e-9, "fast_n": 3}, closure),
    "nasgro": (
        {"p": 0.5, "q": 1, "alpha": 2, "threshold": 2},
        lambda k, r: (
            1e-10
            * ((1 - newman(r, 2, 0.3)) / (1 - r) * k) ** 3
            * (1 - 2 * (1 - max(r, 0)) / k) ** 0.5
            / (1 - k / (1 - r) / 30)
        ),
    ),
}


@pytest.mark.parametrize("ratio", [-0.5, 0.1, 0.5])
@pytest.mark.parametrize("model", LAWS)
def test_each_law_to_fracture(model, ratio):
    constants, rate = LAWS[model]
    growth = grow(
        crack(law=PARIS | {"model": model, "toughness": 30} | constants, final_mm=None),
        np.array([100, 100.0 * ratio]),
    )
    critical = (30 / 100) ** 2 / np.pi
    expected = quad(
        lambda a: 1 / rate(100 * (1 - ratio) * (np.pi * a) ** 0.5, ratio), 1e-3, critical, limit=200
    )[0]
    assert (growth.life, growth.end) == (pytest.approx(expected, rel=1e-3), "fracture")
    assert growth.lengths_mm[-1] == pytest.approx(1000 * critical, rel=1e-4)


# Other published forms: Isida's series, Gross and Brown's polynomial, and Grandt's fits to Bowie.
GEOMETRIES = [
    (
        {"model": "centre-crack", "width_mm": 80},
        lambda a: 1 + 0.5948 * (a / 40) ** 2 + 0.481 * (a / 40) ** 4 + 0.3963 * (a / 40) ** 6,
        0.005,
    ),
    (
        {"model": "edge-crack", "width_mm": 40},
        lambda a: edge_crack(a / 40),
        0.015,
    ),
    ({"model": "hole", "diameter_mm": 10}, bowie(1, 10), 0.04),
    (
        {"model": "hole", "diameter_mm": 10, "cracks": 2},
        bowie(2, 10),
        0.04,
    ),
    ({"model": "table", "lengths_mm": [0, 20], "factors": [1, 2]}, lambda a: 1 + a / 20, 1e-4),
]


@pytest.mark.parametrize(("geometry", "factor", "tolerance"), GEOMETRIES)
def test_each_geometry(geometry, factor, tolerance):
    described, lengths = crack(geometry=geometry), np.linspace(1, 20, 9)
    assert described.geometry.factor(lengths) == pytest.approx(factor(lengths), rel=tolerance)
    expected = quad(
        lambda a: 1 / (1e-10 * (100 * factor(1000 * a) * (np.pi * a) ** 0.5) ** 3), 1e-3, 20e-3
    )[0]
    assert grow(described, np.array([0, 100.0])).life == pytest.approx(expected, rel=3 * tolerance)


@pytest.mark.parametrize(
    ("units", "c"),
    [("mm, MPa sqrt(m)", 1e-7), ("mm, MPa sqrt(mm)", 3.16228e-12), ("in, ksi sqrt(in)", 5.2237e-9)],
)
def test_units(units, c):
    life = grow(crack(law=PARIS | {"units": units, "c": c}), np.array([0, 100.0])).life
    assert life == pytest.approx(paris_life(100, 1, 20), rel=1e-3)
    with pytest.raises(InputError, match="Check its units"):
        crack(law=PARIS | {"units": units, "c": c * 1e5})


def test_mixed_modes():
    life = grow(crack(mode_ii=1, mode_iii=0.5, poisson=0.3), np.array([0, 50.0])).life
    assert life == pytest.approx(paris_life(50 * (9 + 0.5 / 0.7) ** 0.25, 1, 20), rel=1e-3)


def test_an_overload_retards_as_willenborg_has_it():
    peaks = [180.0] + [120.0] * 40
    stresses = np.array([[peak, 0] for peak in peaks]).ravel()
    retarded = grow(crack(final_mm=3, willenborg={"yield_strength": 350}), stresses).life
    assert retarded == pytest.approx(willenborg_life(peaks, 350, 2, 1, 3), rel=3e-3)
    assert retarded > 3 * grow(crack(final_mm=3), stresses).life


@pytest.mark.parametrize(
    ("law", "stresses", "words"),
    [
        ({"threshold": 5}, [0, 10], "does not grow"),
        ({}, [0, 1e-4], "does not grow"),
        ({}, [-9, -1], "reaches tension"),
        ({"toughness": 5}, [0, 900], "breaks in the first pass"),
    ],
)
def test_a_crack_that_cannot_grow_ends_at_once(law, stresses, words):
    with pytest.raises(InputError, match=words):
        grow(crack(law=PARIS | law), np.array(stresses, float))


def test_cycles_that_miner_lets_go_still_grow_a_crack(wingwear, tmp_path):
    law = f'{{ model = "paris", units = "{SI}", c = 1e-10, n = 3, toughness = 35 }}'
    tables = f"{support.PART}crack = {{ initial_mm = 1, law = {law} }}"
    (tmp_path / "a.toml").write_text(tables)
    store, options = (
        support.stored(tmp_path / "a.db", *support.survey_flights(4)),
        ["--aircraft", tmp_path / "a.toml"],
    )
    wingwear("sequence", store, "-o", tmp_path / "a.csv")
    result = wingwear.json("omit", tmp_path / "a.csv", *options, "-o", tmp_path / "b.csv")
    assert max(result["losses"].values()) <= 0.01
    assert any(t["losses"]["crack"] > 4 * t["losses"]["miner"] > 0 for t in result["sweep"])
    whole, short = (
        wingwear.json(
            "crack", tmp_path / name, *options, "--hours", 1, "--plot", tmp_path / "a.svg"
        )
        for name in ("a.csv", "b.csv")
    )
    assert whole["hours"] / short["hours"] == pytest.approx(1 - result["losses"]["crack"])
    assert "loads, not stresses" in wingwear.error(
        "crack", tmp_path / "a.csv", "--paris", 1e-10, 3, "--initial", 1, "--final", 9
    )
