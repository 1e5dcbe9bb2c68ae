"""A method applies each key that bears on its figures, or refuses it, or warns that it did not."""

import math

import numpy as np
import pytest

import wingwear as ww
from tests.ground.pinning import (
    PARIS,
    PART,
    SCALE,
    describe,
    describe_parts,
    in_an_empty_folder,  # noqa: F401
    kinds,
    near,
    save,
    save_flight,
    zigzag,
)
from tests.sorties import Sortie, gusts, write

LAW = PARIS | {"toughness": 40}
CRACKED = PART | {"crack": {"law": LAW, "initial_mm": 1}}
BAND = {"upper": [[1.1, 600], [2, 1]], "lower": [[0.9, 600], [0, 1]]}


def write_sequence(**options):
    save_flight("a.csv", zigzag(1, 3, 50))
    ww.sequences.from_flights("a.csv", "a.toml", output="rig.csv", **options)


def programme(band, **keys):
    flights = {"one": {"count": 2, "phases": [{"spectrum": "gusts", "minutes": 5}]}}
    describe("p.toml", spectra={"gusts": [band]}, flights=flights, **keys)
    return ww.sequences.programme("p.toml", "a.toml")


@pytest.mark.parametrize(
    ("loaded_by", "limits", "load"),
    [
        ("flight", {"upper_limit": 4, "touchdown_limit": 6}, 4),
        ("both", {"upper_limit": 4, "touchdown_limit": 6}, 6),
        ("both", {"upper_limit": 4, "touchdown_limit": 3}, 4),
        ("touchdowns", {"upper_limit": 4, "touchdown_limit": 3}, 3),
        ("touchdowns", {"upper_limit": 4}, 4),
    ],
)
def test_a_crack_is_critical_at_the_highest_limit_that_its_part_feels(loaded_by, limits, load):
    """In a wide plate the critical length is (toughness / stress)**2 / pi."""
    describe(channels={"nz": limits}, parts={"lug": CRACKED | {"loaded_by": loaded_by}})
    save("a.csv", {"stress": zigzag(0, 100, 2)})
    critical_mm = ww.cracks.grow("a.csv", "a.toml").to_dict()["critical_mm"]
    assert critical_mm == near(1000 * (40 / (50 * load)) ** 2 / math.pi, 1e-4)


@pytest.mark.parametrize("method", [ww.cracks.grow, ww.sequences.omit])
def test_the_rows_of_blocks_are_not_taken_for_a_sequence(method):
    describe_parts(lug=CRACKED)
    write_sequence(blocks=2)
    with pytest.raises(ww.InputError, match="holds blocks"):
        method("rig.csv", "a.toml", column="stress_high")


@pytest.mark.parametrize("method", [ww.cracks.grow, ww.sequences.omit])
@pytest.mark.parametrize("file", ["rig.csv", "a.bin"])
def test_the_loads_of_flight_are_refused_for_an_undercarriage(method, file):
    describe_parts(lug=CRACKED)
    write_sequence()
    write("a.bin", Sortie(gusts(1)))
    describe_parts(leg=CRACKED | {"loaded_by": "touchdowns"})
    with pytest.raises(ww.InputError, match="no touchdowns"):
        method(file, "a.toml")


def test_a_sequence_from_another_ground_load_is_named():
    describe_parts(lug=CRACKED | {"ground_load": 0})
    write_sequence()
    assert ww.Kind.OTHER_SETTINGS not in kinds(ww.cracks.grow("rig.csv", "a.toml"))
    describe_parts(lug=CRACKED | {"ground_load": -1})
    assert ww.Kind.OTHER_SETTINGS in kinds(ww.cracks.grow("rig.csv", "a.toml"))


@pytest.mark.parametrize(
    ("kt", "crack", "assumptions"),
    [
        (4, {}, 2),
        (1, {}, 1),
        (4, {"law": LAW}, 1),
        (4, {"law": LAW, "geometry": {"model": "hole", "diameter_mm": 6}}, 0),
    ],
)
def test_a_crack_says_that_it_lacks_the_notch_or_is_in_thin_sheet(kt, crack, assumptions):
    metal = {"material": "2024-T3", "kt": kt, "stress_per_unit": 50}
    describe_parts(lug=metal | {"crack": crack | {"initial_mm": 1}})
    save("a.csv", {"stress": zigzag(0, 200, 2)})
    assert kinds(ww.cracks.grow("a.csv", "a.toml")).count(ww.Kind.ASSUMED) == assumptions


@pytest.mark.parametrize(
    ("band", "keys", "part", "words"),
    [
        ({"source": "a.csv", "lower": BAND["lower"]}, {}, {}, "either upper and lower"),
        (BAND | {"tag": "hills"}, {}, {}, "a tag picks"),
        (BAND, {"ground_deviation": 0.1}, {}, "needs a ground_load"),
        ({"source": "a.csv"}, {}, {"loaded_by": "touchdowns"}, "loaded by touchdowns"),
    ],
)
def test_a_programme_refuses_a_key_that_it_cannot_apply(band, keys, part, words):
    describe_parts(lug=PART | part)
    with pytest.raises(ww.InputError, match=words):
        programme(band, **keys)


def test_a_programme_says_when_load_levels_misstate_its_source():
    """A range of 0.3 g falls on levels 0.5 g apart, and (0.5 / 0.3)**5 is 13."""
    describe_parts(lug=PART)
    save_flight("a.csv", zigzag(0.85, 1.15, 50))
    assert any("13 times the damage" in w.text for w in programme({"source": "a.csv"}).warnings)


@pytest.mark.parametrize("scales_with_mass", [True, False])
def test_a_mass_that_is_not_applied_is_named_if_the_part_bears_it(scales_with_mass):
    lug = PART | {"scales_with_mass": scales_with_mass}
    describe(mass_kg=10, channels={"nz": SCALE}, parts={"lug": lug})
    save_flight("a.csv", zigzag(1, 3, 50))
    with ww.Store("a.db", create=True) as store:
        store.add(flights := ww.read("a.csv", "a.toml"))
    ww.fleet.assign("a.db", flights[0].id, mass=12)
    for result in ww.sequences.from_flights("a.db", "a.toml"), programme({"source": "a.db"}):
        assert (ww.Kind.UNUSED_MASS in kinds(result)) == scales_with_mass


def test_an_envelope_that_no_flight_would_set_is_refused():
    save_flight("a.csv", zigzag(1, 3, 50))
    with pytest.raises(ww.InputError, match="no flight is as long"):
        ww.spectra.merge("a.csv", kind="env", min_seconds=200)


def test_gusts_are_counted_over_the_time_that_has_an_airspeed():
    """There is one gust in the 300 s before the airspeed is lost, which is 12 an hour."""
    loads, airspeed = 1 + np.arange(601) % 2 / 100, 45.0 + np.arange(601) % 2
    loads[[100, 500]], airspeed[297:] = 3, np.nan
    save_flight("a.csv", loads, **{"airspeed (m/s)": airspeed})
    describe(mass_kg=145, wing={"span_m": 6, "area_m2": 3})
    diagram = ww.vn.analyse("a.csv", "a.toml")
    assert diagram.to_dict()["gusts_an_hour"][0]["up"] == near(12, 0.02)
    assert ww.Kind.NO_AIRSPEED in kinds(diagram)
