"""Built-in materials, the curves behind them, and stresses that are worked out."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wingwear as ww
from tests.ground.pinning import (
    KSI,
    PART,
    ask,
    basquin,
    covers,
    describe,
    in_an_empty_folder,  # noqa: F401
    near,
    refusal,
    save_flight,
    zigzag,
)
from tests.sorties import Sortie, on_day, write

LIMITS = {"nz": {"lower_limit": -1.5, "upper_limit": 4, "touchdown_limit": 6}}
# The maximum stress in MPa at 1e5 cycles and R = 0, by MIL-HDBK-5J's equations, for each Kt.
AT_1E5 = {
    "2024-T3": {1: 346, 1.5: 266, 2: 211, 4: 128, 5: 103},
    "7075-T6": {1: 346, 1.5: 263, 2: 200, 4: 128, 5: 96},
    "7075-T6-bar": {1: 417},
    "6061-T6": {1: 270},
    "4130": {1: 718, 1.5: 623, 2: 505, 4: 288, 5: 235},
}


def part_of(**keys):
    describe(version=2, parts={"p": {"stress_per_unit": 1, "ground_load": "none"} | keys})
    return ww.Aircraft.load("a.toml").parts["p"]


def cycles(part, low, high):
    return float(part.cycles_to_failure(np.array([float(low)]), np.array([float(high)]))[0])


def life(wingwear, low, high, tables=None, source="f.csv", **keys):
    """The part's figures after 500 cycles, which take 1,000 s."""
    save_flight("f.csv", zigzag(low, high, 500))
    parts = {"p": {"ground_load": "none"} | keys}
    describe(version=2, **{"channels": LIMITS} | (tables or {}), parts=parts)
    return ask(wingwear, f"life {source} --aircraft a.toml")["parts"]["p"]


def on_2024_kt_4(low, high):
    equivalent = high / KSI * (1 - low / high) ** 0.66
    return 10 ** (8.3 - 3.3 * math.log10(equivalent - 8.5))


@pytest.mark.parametrize("name", AT_1E5)
def test_each_metal_gives_its_published_stress_at_1e5_cycles(name):
    for kt, stress in AT_1E5[name].items():
        part = part_of(material=name, kt=kt)
        assert cycles(part, 0, stress + 0.51) < 1e5 < cycles(part, 0, stress - 0.51)
    [listed] = ww.materials.built_in(name).to_dict()["materials"]
    found = {each["kt"]: round(each["mpa_at_1e5_cycles"]) for each in listed["curves"]}
    assert AT_1E5[name].items() <= found.items()


@covers("parts", "material kt")
def test_a_metal_takes_the_next_higher_notch_and_a_scatter_factor_of_8(wingwear):
    for keys in {}, {"kt": 2.1}, {"kt": 4}:
        found = life(wingwear, 1, 3, material="2024 t3", stress_per_unit=70, **keys)
        assert found["damage"] == near(500 / on_2024_kt_4(70, 210), 1e-4)
        assert found["life_used"] == near(8 * found["damage"])
        assert "3.2.3.1.8(h)" in found["material"]["source"]
    told = life(wingwear, 1, 3, material="2024-T3", stress_per_unit=70, scatter_factor=5)
    assert told["life_used"] == near(5 * told["damage"])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"material": "6061-T6"}, "no curve of 6061-T6 for a kt of 4"),
        ({"material": "2024-T3", "kt": 5.1}, "highest is for kt = 5"),
        ({"material": "2024-T3", "kt": "high"}, "kt"),
        ({"material": "2024-T4"}, "2024-T3"),
        ({"material": "PLA", "kt": 2}, "built-in metal"),
        ({"material": "PLA", "sn": PART["sn"]}, "Remove either"),
        ({"material": "PLA", "mean_stress": {"model": "swt"}}, "remove mean_stress"),
        ({"material": "glass-epoxy", "static_strength": {"tensile": 400}}, "and compressive"),
        ({"material": "PLA", "crack": {"initial_mm": 1}}, "crack.law"),
    ],
)
def test_what_the_handbook_lacks_is_refused(keys, words):
    with pytest.raises(ww.InputError, match=r"a\.toml: parts\.p") as refused:
        part_of(**keys)
    assert words in str(refused.value)


def test_a_metal_breaks_at_its_strength_and_has_no_fatigue_limit():
    smooth = part_of(material="2024-T3", kt=1)
    assert cycles(smooth, 0, 495) > 1e4
    assert cycles(smooth, 0, 497) == 0.5
    at_1e7 = KSI * (15.8 + 10 ** (4.1 / 3.97))
    assert cycles(smooth, 0, at_1e7) == near(1e7, 1e-4)
    assert cycles(smooth, 0, at_1e7 / 2) == near(1e7 * 2 ** (2 * 3.97 - 1), 1e-4)


def test_smooth_steel_takes_the_handbooks_own_fit_for_reversed_cycles():
    reversed_fit = 10 ** (9.27 - 3.57 * math.log10(400 / KSI - 43.3))
    assert cycles(part_of(material="4130", kt=1), -400, 400) <= 1.001 * reversed_fit


@pytest.mark.parametrize("name", [each.name for each in ww.materials.built_in().materials])
def test_more_amplitude_never_lengthens_a_life(name):
    part = part_of(material=name, **{"kt": 1} if name[0].isdigit() else {})

    @settings(max_examples=20, deadline=None, derandomize=True)
    @given(st.floats(-1.2, 1.2))
    def check(mean):
        amplitudes = part.ultimate * np.linspace(0, 1.2, 200)
        lives = part.working_cycles(amplitudes, np.full(200, mean * part.ultimate))
        assert lives[0] == np.inf
        assert (lives[1:] <= lives[:-1]).all()

    check()


@covers("sn equivalent-stress", "model fits tensile tested_cycles")
def test_a_handbook_curve_of_ones_own(wingwear):
    sn = {"model": "equivalent-stress", "fits": [[9, 3, 0, 1], [8, 3, 0, 1]], "tensile": 500}
    found = life(wingwear, 1, 2, stress_per_unit=10 * KSI, sn=sn)
    assert (found["damage"], found["extrapolated_share"]) == (near(500 / 1e5, 1e-5), 0)
    spanned = life(wingwear, 1, 2, stress_per_unit=10 * KSI, sn=sn | {"tested_cycles": [1, 1e4]})
    assert spanned["extrapolated_share"] == 1


@covers(
    "sn shifted-goodman",
    "model tensile compressive slope mean_factor amplitude_factor tested_cycles",
)
@covers("parts", "miner_limit")
@pytest.mark.parametrize("per_g", [90, -90])
def test_a_laminate_follows_the_shifted_goodman_diagram(wingwear, per_g):
    sn = {"model": "shifted-goodman", "tensile": 900, "compressive": 600, "slope": 9}
    sn |= {"mean_factor": 1.5, "amplitude_factor": 1.7, "tested_cycles": [1, 10]}
    expected = ((1500 - abs(2 * 1.5 * 2 * per_g - 300)) / (2 * 1.7 * 90)) ** 9
    found = life(wingwear, 1, 3, stress_per_unit=per_g, sn=sn)
    assert (found["damage"], found["extrapolated_share"]) == (near(500 / expected), 1)
    assert (found["miner_limit"], found["life_used"]) == (0.05, near(20 * 500 / expected))
    assert "1.4 to 20 times" in str(ww.assess("f.csv", "a.toml"))
    own = life(wingwear, 1, 3, stress_per_unit=per_g, sn=sn, miner_limit=0.5, scatter_factor=3)
    assert own["life_used"] == near(6 * 500 / expected)
    assert own["hours_left"]["agg"] == near(max(expected / 6 / 500 - 1, 0) / 3.6, 1e-3)


def test_a_laminates_own_strengths_replace_the_built_in_ones():
    def expected(tensile, compressive):
        return ((tensile + compressive - abs(2 * 1.88 * 50 - tensile + compressive)) / 196) ** 10

    assert cycles(part_of(material="glass-epoxy"), 0, 100) == near(expected(1002, 637))
    woven = part_of(material="glass-epoxy", static_strength={"tensile": 400, "compressive": 300})
    assert cycles(woven, 0, 100) == near(expected(400, 300))


@covers("sn maximum-stress", "model tensile share cycles slope tested_cycles")
def test_a_print_goes_by_its_highest_stress_but_not_for_a_ripple():
    pla = part_of(material="PLA")
    assert [cycles(pla, low, 2.2) for low in (-2.2, 0, 0.66)] == near([2e6] * 3)
    assert cycles(pla, 0, 4.4) == near(2e6 / 2**5.5)
    assert cycles(pla, 4.4 - 0.7 * 2.2, 4.4) == near(2e6)
    sn = {"model": "maximum-stress", "tensile": 40, "share": 0.2, "cycles": 1e6, "slope": 6}
    own = part_of(sn=sn | {"tested_cycles": [1e3, 1e5]})
    assert (cycles(own, 0, 16), cycles(own, 0, 40)) == (near(1e6 / 64), 0.5)
    assert own.is_extrapolated(np.array([8.0, 4]), np.array([8.0, 4])).tolist() == [False, True]


def test_a_crack_takes_its_materials_law():
    law = part_of(material="7075-T6", crack={"initial_mm": 1}).crack.law
    assert (law.model, law.c, law.n, law.toughness) == ("forman", 1.37e-8, 3.02, 63.9)


@covers("parts", "wanted_hours")
def test_a_life_is_a_range_over_the_notch_and_the_stress(wingwear):
    def safe_hours(per_g):
        return on_2024_kt_4(per_g, 3 * per_g) / 8 / 1800

    found = life(wingwear, 1, 3, material="2024-T3", stress_per_unit=50, wanted_hours=30)
    spread = found["life_range"]
    by_kt = {each["kt"]: each["safe_life_hours"] for each in spread["curves"]}
    assert list(by_kt) == [1, 1.5, 2, 4, 5]
    assert by_kt[4] == near([safe_hours(each) for each in (40, 50, 60)], 1e-3)
    assert 30 <= safe_hours(spread["stress_per_unit_for_wanted_hours"]) < 31
    assert "kt 4, as assumed" in str(ww.assess("f.csv", "a.toml"))


WING = {"mass_kg": 12, "wing": {"span_m": 3, "mass_kg": 2}}
MOMENT = 10 * 9.80665 * 3000 / 8  # N mm per g


@covers("stress_per_unit limit-load", "model load_factor safety_factor")
@covers("stress_per_unit static-test", "model load_factor mass_kg load_kg stress")
@covers("stress_per_unit spar", "model diameter_mm width_mm height_mm wall_mm cap_mm lift")
@covers("stress_per_unit spar", "section_modulus_mm3")
@pytest.mark.parametrize(
    ("way", "per_g"),
    [
        ({"model": "limit-load"}, 72 * KSI / 6),
        ({"model": "limit-load", "load_factor": 5, "safety_factor": 2}, 72 * KSI / 10),
        ({"model": "static-test", "load_factor": 9}, 72 * KSI / 9),
        ({"model": "static-test", "load_factor": 9, "mass_kg": 7}, 72 * KSI / 4.5),
        ({"model": "static-test", "load_kg": 80, "stress": 200}, 25),
        ({"model": "spar", "section_modulus_mm3": 1000}, MOMENT / 1000),
        ({"model": "spar", "section_modulus_mm3": 800, "lift": "elliptic"}, MOMENT / 300 / math.pi),
        ({"model": "spar", "diameter_mm": 20}, MOMENT / 785.398),
        ({"model": "spar", "diameter_mm": 30, "wall_mm": 1}, MOMENT / 639.2619),
        ({"model": "spar", "width_mm": 10, "height_mm": 30}, MOMENT / 1500),
        ({"model": "spar", "width_mm": 10, "height_mm": 30, "cap_mm": 3}, MOMENT / 732),
        ({"model": "spar", "width_mm": 10, "height_mm": 30, "wall_mm": 2}, MOMENT / 914.1333),
    ],
)
def test_the_stress_is_worked_out_from_what_is_known(wingwear, way, per_g):
    found = life(wingwear, 1, 2, WING, material="2024-T3", stress_per_unit=way)
    assert found["stress_per_unit"] == near(per_g, 1e-5)
    assert float(found["stress_working"][-1].split()[-4]) == near(per_g, 5e-3)


def test_a_laminate_that_is_just_strong_enough_has_its_partial_factor(wingwear):
    found = life(wingwear, 1, 2, material="glass-epoxy", stress_per_unit={"model": "limit-load"})
    assert found["stress_per_unit"] == near(1002 / 1.88 / 6)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"stress_per_unit": {"model": "spar", "diameter_mm": 20}}, "span_m"),
        ({"stress_per_unit": {"model": "spar", "diameter_mm": 20, "cap_mm": 1}}, "it needs diam"),
        ({"stress_per_unit": {"model": "spar", "diameter_mm": 20, "wall_mm": 11}}, "thicker"),
        ({"stress_per_unit": {"model": "static-test", "load_kg": 20}}, "mass_kg"),
        ({"stress_per_unit": {"model": "static-test"}}, "either"),
        ({"stress_per_unit": {"model": "limit-load"}}, "limit in [channels.nz]"),
        ({"stress_per_unit": {"model": "limit-load"}, "stress_at_zero": 5}, "stress_at_zero"),
        ({"stress_per_unit": {"model": "limit"}}, "limit-load"),
    ],
)
def test_a_stress_that_cannot_be_worked_out_names_what_is_missing(keys, words):
    with pytest.raises(ww.InputError, match=r"parts\.p\.stress_per_unit") as refused:
        part_of(material="2024-T3", **keys)
    assert words in str(refused.value)


def land(*touchdowns):
    for day, touchdown in enumerate(touchdowns):
        write(
            f"{day}.bin",
            Sortie(zigzag(1, 2, 100), rate_hz=10, boot=on_day(day), touchdown=touchdown),
        )
    return " ".join(f"{day}.bin" for day in range(len(touchdowns)))


NO_MEAN = PART | {"mean_stress": {"model": "none"}}


@covers("parts", "loaded_by")
def test_an_undercarriage_takes_one_cycle_from_each_touchdown(wingwear):
    logs = land(3, 5)
    gear = life(wingwear, 1, 1, source=logs, **NO_MEAN, loaded_by="touchdowns", ground_load=0)
    assert gear["damage"] == near(1 / basquin(75) + 1 / basquin(125), 1e-3)
    assert gear["damage_bounds"] == near([gear["damage"]] * 2)
    assert "only `life`" in refusal(wingwear, f"sequence {logs} --aircraft a.toml -o s.csv")
    assert ask(wingwear, "life f.csv --aircraft a.toml")["verdict"] == "unknown"


def test_a_mount_takes_the_flight_and_the_touchdown_as_one_history(wingwear):
    log = land(5)
    flight, both = (
        life(wingwear, 1, 1, source=log, **NO_MEAN, loaded_by=each, ground_load=0)["damage"]
        for each in ("flight", "both")
    )
    # The ground cycle now reaches 5 g in the place of 2, which leaves one more cycle from 1 to 2.
    added = 1 / basquin(125) - 1 / basquin(50) + 1 / basquin(25)
    assert both - flight == near(added, 1e-2)


def test_a_touchdown_past_a_parts_strength_calls_for_an_inspection(wingwear):
    keys = NO_MEAN | {"loaded_by": "both", "static_strength": {"tensile": 240}}
    life(wingwear, 1, 1, source=land(5), **keys)
    assert "reached 250 MPa" in ww.assess("0.bin", "a.toml").reasons[0]


@covers("parts", "scales_with_mass")
def test_added_mass_is_in_the_fuselage_and_loads_no_camera_mount(wingwear):
    save_flight("f.csv", zigzag(1, 2, 500))
    [flown] = ask(wingwear, "count f.csv --store a.db")["flights"]
    for kg, ratio in (17, 1.5), (6, 0.5):
        ask(wingwear, f"assign {flown['id']} --store a.db --mass {kg}")
        wing = life(wingwear, 1, 2, WING, "a.db", **NO_MEAN)
        assert wing["damage"] == near(500 / basquin(25 * ratio))
        mount = life(wingwear, 1, 2, WING, "a.db", **NO_MEAN, scales_with_mass=False)
        assert mount["damage"] == near(500 / basquin(25))
    assert "not scaled" in " ".join(ask(wingwear, "sequence a.db -o s.csv")["warnings"])


def test_a_bent_laminate_is_taken_on_its_compressed_side(wingwear):
    way = {"model": "spar", "section_modulus_mm3": 500}
    found = life(wingwear, 1, 3, WING, material="glass-epoxy", stress_per_unit=way)
    per_g = MOMENT / 500
    assert found["damage"] == near(500 / ((637 - 1.88 * 2 * per_g) / (1.96 * per_g)) ** 10)
    life(wingwear, 1, 3, material="glass-epoxy", stress_per_unit=50)
    assert "compressed side" in " ".join(ww.assess("f.csv", "a.toml").warning_lines())


def test_a_lower_static_strength_lengthens_no_life(wingwear):
    keys = {"material": "7075-T6", "stress_per_unit": {"model": "limit-load"}}
    weaker = life(wingwear, 1, 2, **keys, static_strength={"tensile": 300})
    assert weaker["damage"] == life(wingwear, 1, 2, **keys)["damage"]


def test_no_wings_mass_gives_an_undercarriage_its_stress():
    way = {"model": "static-test", "load_kg": 50}
    with pytest.raises(ww.InputError, match="no wing"):
        part_of(material="4130", loaded_by="touchdowns", stress_per_unit=way)
