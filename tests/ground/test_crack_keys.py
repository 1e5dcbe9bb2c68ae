"""The keys of a crack, and the flags of `crack` and `omit`, against the integral of each law."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog

from tests.ground.crack_formulas import (
    bowie,
    edge_crack,
    integral,
    newman,
    paris_life,
    willenborg_life,
)
from tests.ground.pinning import (
    CRACK,
    GOODMAN,
    KSI,
    PARIS,
    PART,
    ask,
    basquin,
    column,
    covers,
    describe,
    describe_parts,
    in_an_empty_folder,  # noqa: F401
    is_png,
    near,
    refusal,
    save,
    zigzag,
)

CLOSE = 2e-3  # growth is added up in strides, which is this near to the integral
KSI_ROOT_INCH = 1.098843  # in MPa sqrt(m)


def grown(wingwear, stresses=(100, 0), **keys):
    save("a.csv", {"stress": np.tile(stresses, 2)})
    describe_parts(lug=PART | {"crack": CRACK | keys})
    return ask(wingwear, "crack a.csv --aircraft a.toml")


# Each law's own keys, and its growth in a cycle with a ratio of 0.2 that reaches k. All have
# c = 2e-10, n = 3.2, a threshold of 3 that hardly falls with R, and a toughness of 30.
SCHIJVE = 0.55 + 0.35 * 0.2 + 0.1 * 0.2**2
LAWS = {
    "paris": ({}, lambda k: 2e-10 * (0.8 * k) ** 3.2),
    "walker": ({"gamma": 0.3}, lambda k: 2e-10 * (0.8 * k / 0.8**0.7) ** 3.2),
    "forman": ({}, lambda k: 2e-10 * (0.8 * k) ** 3.2 / (0.8 * 30 - 0.8 * k)),
    "closure": (
        {"fast_c": 2e-10, "fast_n": 4},
        lambda k: max(
            2e-10 * (SCHIJVE * 0.8 * k) ** 3.2,
            2e-10 * (SCHIJVE * 0.8 * k) ** 4 / (SCHIJVE * 0.8 * (30 - k)),
        ),
    ),
    "nasgro": (
        {"p": 0.5, "q": 0.75, "alpha": 2.2, "stress_over_flow": 0.6},
        lambda k: (
            2e-10
            * ((1 - newman(0.2, 2.2, 0.6)) * k) ** 3.2
            * (1 - 3 * 0.8**0.1 / (0.8 * k)) ** 0.5
            / (1 - k / 30) ** 0.75
        ),
    ),
}
COMMON_KEYS = "model units c n threshold threshold_gamma toughness"


@covers("parts", "crack")
@covers("crack", "law")
@covers("law paris", COMMON_KEYS)
@covers("law walker", f"{COMMON_KEYS} gamma")
@covers("law forman", COMMON_KEYS)
@covers("law closure", f"{COMMON_KEYS} fast_c fast_n")
@covers("law nasgro", f"{COMMON_KEYS} p q alpha stress_over_flow")
@pytest.mark.parametrize("model", LAWS)
@pytest.mark.parametrize(
    ("units", "metres", "k_unit"),
    [
        ("m, MPa sqrt(m)", 1, 1),
        ("mm, MPa sqrt(m)", 1e-3, 1),
        ("mm, MPa sqrt(mm)", 1e-3, math.sqrt(1e-3)),
        ("in, ksi sqrt(in)", 0.0254, KSI_ROOT_INCH),
    ],
)
def test_a_law_gives_its_integral_in_any_units(wingwear, model, units, metres, k_unit):
    """One cycle grows the crack until it breaks. The nine small ones stay below the threshold."""
    keys, growth = LAWS[model]
    law = {"model": model, "units": units, "n": 3.2, **keys}
    law |= {"threshold": 3 / k_unit, "toughness": 30 / k_unit, "threshold_gamma": 0.1}
    law["c"] = 2e-10 / metres * k_unit ** (2.2 if model == "forman" else 3.2)
    if model == "closure":
        law["fast_c"] *= k_unit**3 / metres
    found = grown(wingwear, [150, 30, *[100, 90] * 9], law=law, final_mm=100)
    critical_mm = 1000 * (30 / 150) ** 2 / math.pi
    assert (found["end"], found["critical_mm"]) == ("fracture", near(critical_mm, 1e-5))
    assert found["cycles"] == near(10 * integral(lambda k: growth(150 * k), 1, critical_mm), CLOSE)


@covers("crack", "initial_mm final_mm")
@pytest.mark.parametrize(("start", "end"), [(1, 9), (0.25, 9), (1, 4)])
def test_a_crack_grows_from_its_initial_to_its_final_length(wingwear, start, end):
    found = grown(wingwear, initial_mm=start, final_mm=end)
    assert [found["cycles"], found["final_mm"]] == near([paris_life(100, start, end), end], CLOSE)


@covers("crack", "detectable_mm inspection_factor")
@pytest.mark.parametrize(
    ("keys", "interval"),
    [
        ({}, paris_life(100) / 2),
        ({"detectable_mm": 4}, paris_life(100, 4) / 2),
        ({"detectable_mm": 2.5, "inspection_factor": 3}, paris_life(100, 2.5) / 3),
    ],
)
def test_the_inspection_interval_is_a_share_of_the_life_once_detectable(wingwear, keys, interval):
    found = grown(wingwear, **keys)
    assert [found["inspection_cycles"], found["cycles"]] == near([interval, paris_life(100)], CLOSE)


@covers("crack", "geometry")
@covers("geometry wide-plate", "model")
@covers("geometry centre-crack", "model width_mm")
@covers("geometry edge-crack", "model width_mm")
@covers("geometry hole", "model diameter_mm cracks")
@covers("geometry table", "model lengths_mm factors")
@pytest.mark.parametrize(
    ("geometry", "factor", "share"),
    [
        ({"model": "wide-plate"}, lambda mm: 1, CLOSE),
        (
            {"model": "centre-crack", "width_mm": 24},
            lambda mm: math.cos(math.pi * mm / 24) ** -0.5,
            CLOSE,
        ),
        ({"model": "edge-crack", "width_mm": 20}, lambda mm: edge_crack(mm / 20), 0.03),
        ({"model": "hole", "diameter_mm": 8}, bowie(1), 0.05),
        ({"model": "hole", "diameter_mm": 8, "cracks": 2}, bowie(2), 0.05),
        (
            {"model": "table", "lengths_mm": [0, 10], "factors": [1, 2]},
            lambda mm: 1 + mm / 10,
            CLOSE,
        ),
    ],
)
def test_a_geometry_scales_the_stress_intensity(wingwear, geometry, factor, share):
    expected = integral(lambda k: 1e-10 * (100 * k) ** 3, factor=factor)
    assert grown(wingwear, geometry=geometry)["cycles"] == near(expected, share)


@covers("crack", "mode_ii mode_iii poisson")
@pytest.mark.parametrize(
    ("keys", "fourth_power"),
    [
        ({"mode_ii": 0.5}, 1 + 8 / 16),
        ({"mode_iii": 0.5}, 1 + 8 / 16 / (1 - 0.33)),
        ({"mode_iii": 0.5, "poisson": 0.2}, 1 + 8 / 16 / (1 - 0.2)),
    ],
)
def test_other_modes_add_to_the_range_as_tanaka_has_it(wingwear, keys, fourth_power):
    assert grown(wingwear, **keys)["cycles"] == near(paris_life(100 * fourth_power**0.25), CLOSE)


@covers("crack", "willenborg")
@covers("willenborg", "yield_strength shut_off")
@pytest.mark.parametrize(("strength", "shut_off"), [(400, 3), (1200, 3), (400, 4)])
def test_an_overload_retards_growth_within_its_plastic_zone(wingwear, strength, shut_off):
    peaks, keys = [150] + [100] * 199, {"yield_strength": strength, "shut_off": shut_off}
    stresses = [stress for peak in peaks for stress in (peak, 0)]
    found = grown(wingwear, stresses, willenborg=keys, initial_mm=5)
    # The first overload is counted as two halves, which moves the end of its zone a little.
    assert found["cycles"] == near(willenborg_life(peaks, strength, shut_off), 0.015)


@covers("crack", "--paris --initial --final --hours --output --plot")
def test_crack_grows_a_wide_plate_from_its_flags_alone(wingwear):
    save("a.csv", {"stress": zigzag(0, 80, 10)})
    flags = "--paris 3e-11 3.5 --initial 2 --final 12 --hours 4 -o curve.csv --plot curve.png"
    found, life = ask(wingwear, f"crack a.csv {flags}"), paris_life(80, 2, 12, 3e-11, 3.5)
    assert [found["cycles"], found["hours"]] == near([life, 4 * life / 10], CLOSE)
    assert found["inspection_hours"] == near(4 * life / 10 / 2, CLOSE)
    expected = paris_life(80, 2, column("curve.csv", "length_mm")[1:], 3e-11, 3.5)
    assert column("curve.csv", "cycles")[1:] == near(expected, CLOSE)
    assert is_png("curve.png")


@covers("crack", "--aircraft --part")
@pytest.mark.parametrize(
    ("flags", "life"),
    [
        ("--part lug", paris_life(100)),
        ("--part pin", paris_life(60)),
        ("--part lug --initial 2 --final 5", paris_life(100, 2, 5)),
        ("--part lug --paris 2e-11 4", paris_life(100, c=2e-11, n=4)),
        ("--part lug --column other", paris_life(70)),
    ],
)
def test_crack_takes_from_a_part_what_no_flag_gives(wingwear, flags, life):
    save("a.csv", {"load": zigzag(0, 2, 5), "other": zigzag(0, 70, 5)})
    part = PART | {"crack": CRACK}
    describe_parts(lug=part, pin=part | {"stress_per_unit": 30})
    assert ask(wingwear, f"crack a.csv --aircraft a.toml {flags}")["cycles"] == near(life, CLOSE)


@covers("crack", "--counting")
@pytest.mark.parametrize(
    ("counting", "ranges"),
    [("rainflow", [100, 20]), ("range-pair", [100, 20]), ("range", [100, 70, 20, 50])],
)
def test_crack_counts_the_sequence_as_it_is_told(wingwear, counting, ranges):
    save("a.csv", {"stress": [100, 0, 70, 50, 100]})
    flags = f"--paris 1e-10 3 --initial 1 --final 9 --counting {counting}"
    life = paris_life(np.mean(np.power(ranges, 3)) ** (1 / 3))
    assert ask(wingwear, f"crack a.csv {flags}")["cycles"] == near(life, CLOSE)


# In MPa on PART: two cycles of 0 to 200, one of 150 to 175, and one of 0 to 50. Their Oding
# stresses are 200, 66.1 and 50.
SEQUENCE = [4, 0, 1, 0, 4, 3, 3.5, 0, 4]
WITHOUT_THE_LOW, WITHOUT_THE_HIGH = [4, 0, 4, 3, 3.5, 0, 4], [4, 0, 1, 0, 4, 0, 4]
WITHOUT_BOTH = [4, 0, 4, 0, 4]


def omitted(wingwear, flags, **parts):
    save("a.csv", {"load": SEQUENCE})
    describe_parts(**(parts or {"lug": PART}))
    return ask(wingwear, f"omit a.csv --aircraft a.toml {flags}")


def share_of_the_low_cycle(power):
    return 50**power / (2 * 200**power + 50**power + 25**power)


@covers("omit", "--by --threshold --loss --output")
@pytest.mark.parametrize(
    ("flags", "kept"),
    [
        ("--threshold 49", SEQUENCE),
        ("--threshold 66", WITHOUT_THE_LOW),
        ("--threshold 67", WITHOUT_BOTH),
        ("--by range --threshold 49", WITHOUT_THE_HIGH),
        (f"--loss {99 * share_of_the_low_cycle(5)}", SEQUENCE),
        (f"--loss {101 * share_of_the_low_cycle(5)}", WITHOUT_THE_LOW),
    ],
)
def test_omit_drops_the_cycles_below_its_threshold(wingwear, flags, kept):
    omitted(wingwear, f"{flags} -o short.csv")
    assert column("short.csv", "load").tolist() == kept


@covers("omit", "--frequency --plot")
def test_omit_saves_a_period_of_the_rig_for_each_cycle(wingwear):
    found = omitted(wingwear, "--threshold 67 --frequency 5 --plot a.png")
    assert found["rig_hours_saved"] == near(2 / 5 / 3600)
    assert is_png("a.png")


@covers("omit", "--aircraft --part")
def test_omit_weighs_the_loss_by_the_part(wingwear):
    pin = PART | {"mean_stress": GOODMAN}
    cycles = (100, 100), (100, 100), (12.5, 162.5), (25, 25)
    damages = [1 / basquin(amplitude / (1 - mean / 400)) for amplitude, mean in cycles]
    found = omitted(wingwear, "--part pin --threshold 66", lug=PART, pin=pin)
    assert found["losses"]["miner"] == near(damages[-1] / sum(damages))


@covers("omit", "--counting")
def test_omit_counts_the_sequence_as_it_is_told(wingwear):
    before, after = (np.sum(np.abs(np.diff(each)) ** 5) for each in (SEQUENCE, WITHOUT_THE_LOW))
    found = omitted(wingwear, "--threshold 66 --counting range")
    assert found["losses"]["miner"] == near(1 - after / before)


@covers("omit", "--paris")
def test_omit_weighs_the_loss_of_growth_by_the_law(wingwear):
    found = omitted(wingwear, "--threshold 66 --paris 1e-10 2.5 --initial 1 --final 9")
    assert found["losses"]["crack"] == near(share_of_the_low_cycle(2.5), 0.01)


@covers("omit", "--initial --final")
@pytest.mark.parametrize(("start", "end"), [(1, 9), (3, 9), (1, 5)])
def test_omit_weighs_the_loss_of_growth_over_the_cracks_lengths(wingwear, start, end):
    """The low cycle passes the threshold only once the crack is 4 mm long."""
    law = PARIS | {"threshold": 50 * math.sqrt(math.pi * 0.004), "threshold_gamma": 0}
    lug = PART | {"crack": {"law": law, "initial_mm": 0.5, "final_mm": 12}}
    found = omitted(wingwear, f"--threshold 66 --initial {start} --final {end}", lug=lug)
    before = paris_life(200, start, 4) + paris_life(200, 4, end) / (1 + 0.25**3 / 2)
    assert found["losses"]["crack"] == near(1 - before / paris_life(200, start, end), 0.05)


WALKER = PARIS | {"model": "walker", "gamma": 0.6, "toughness": 35}
TO_FRACTURE = {"law": WALKER, "initial_mm": 0.5}


def critical_mm(stress):
    return 1000 * (35 / stress) ** 2 / math.pi


def under_gentle_flying(wingwear, flags="", limits=None, part=None, **keys):
    save("a.csv", {"load": zigzag(0.7, 1.3, 20)})
    lug = PART | {"crack": TO_FRACTURE | keys} | (part or {})
    describe(parts={"lug": lug}, channels={"nz": limits or {}})
    return ask(wingwear, f"crack a.csv --aircraft a.toml {flags}")


@covers("crack", "limit_stress --limit-stress")
@pytest.mark.parametrize(
    ("given", "stress"),
    [
        ({"limits": {"upper_limit": 3.8, "lower_limit": -4}}, 190),
        ({"limits": {"upper_limit": 3.8}, "part": {"stress_at_zero": 30}}, 220),
        ({"limits": {"upper_limit": 3.8}, "limit_stress": 240}, 240),
        ({"flags": "--limit-stress 260", "limit_stress": 240}, 260),
        ({"limit_stress": 60}, 65),
        (
            {
                "limits": {"upper_limit": 6, "lower_limit": -1.5},
                "part": {"stress_per_unit": -50, "stress_at_zero": 100},
            },
            175,
        ),
    ],
)
def test_a_crack_is_critical_where_it_cannot_carry_limit_load(wingwear, given, stress):
    found = under_gentle_flying(wingwear, **given)
    assert (found["end"], found["critical_mm"]) == ("fracture", near(critical_mm(stress), 1e-5))
    assert f"{stress} MPa" in found["conditions"][0]
    assert not any("no limit" in each for each in found["warnings"])


def test_paris_constants_keep_the_parts_toughness(wingwear):
    found = under_gentle_flying(wingwear, "--paris 1e-10 3 --final 50", limit_stress=200)
    assert found["cycles"] == near(paris_life(30, 0.5, critical_mm(200)), CLOSE)


def test_what_an_interval_rests_on_stands_beside_it(wingwear):
    found = under_gentle_flying(wingwear, limits={"lower_limit": -2})
    assert found["limit_stress"] is None
    assert "no limit load" in found["warnings"][0]
    printed = wingwear("crack", "a.csv", "--aircraft", "a.toml").stdout.splitlines()
    assert printed[2].startswith("Inspect every")
    assert "only if no load ever passes the sequence's highest, of 65 MPa" in printed[3]
    assert "initial flaw stands for it" in printed[4]


def test_a_crack_that_is_critical_before_it_can_be_found_has_no_interval(wingwear):
    found = under_gentle_flying(wingwear, "--plot a.png", limit_stress=300, detectable_mm=5)
    assert found["inspection_cycles"] == 0
    assert "no interval is safe" in found["warnings"][0]


def test_an_initial_crack_that_cannot_carry_limit_load_is_refused(wingwear):
    under_gentle_flying(wingwear)
    line = "crack a.csv --aircraft a.toml --limit-stress 300 --initial 5"
    assert "cannot carry limit load: the part then fails at 279 MPa" in refusal(wingwear, line)


def collapse_by_strips(cut):
    """The most load on the centre line of a strip 40 mm wide, by linear programming."""
    across = np.arange(-19.99, 20, 0.02)
    whole = across[~cut(across)]
    return -linprog(-np.ones(len(whole)), A_eq=[whole], b_eq=[0], bounds=(-1, 1)).fun / len(across)


@covers("crack", "yield_strength")
@covers("geometry hole", "width_mm")
@pytest.mark.parametrize(
    ("geometry", "cut"),
    [
        ({"model": "centre-crack"}, lambda x, a: abs(x) < a),
        ({"model": "edge-crack"}, lambda x, a: x > 20 - a),
        ({"model": "corner-crack", "thickness_mm": 2}, lambda x, a: x > 20 - a),
        ({"model": "hole", "diameter_mm": 6}, lambda x, a: (x > -3) & (x < 3 + a)),
        ({"model": "hole", "diameter_mm": 6, "cracks": 2}, lambda x, a: abs(x) < 3 + a),
    ],
)
def test_a_ligament_that_yields_at_limit_load_has_failed(wingwear, geometry, cut):
    keys = {"law": WALKER | {"toughness": 300}, "limit_stress": 150, "yield_strength": 300}
    found = under_gentle_flying(wingwear, geometry=geometry | {"width_mm": 40}, **keys)
    assert found["end"] == "ligament yield"
    assert collapse_by_strips(lambda x: cut(x, found["critical_mm"])) == near(0.5, 3e-3)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "has no width"),
        ({"geometry": {"model": "centre-crack", "width_mm": 90}}, "no yield_strength"),
        ({"law": PARIS, "final_mm": 9}, "no toughness"),
        ({"law": PARIS, "final_mm": 9}, "stress ratios above 0.3"),
    ],
)
def test_what_could_not_be_checked_is_named(wingwear, keys, words):
    assert any(words in each for each in under_gentle_flying(wingwear, **keys)["warnings"])


@pytest.mark.parametrize(("gamma", "starts_mm"), [(1, 0.64), (0.5, 2.55), (0, 10.2)])
def test_the_threshold_falls_as_the_stress_ratio_rises(wingwear, gamma, starts_mm):
    """At R = 0.75 a range of 25 MPa reaches 4.47 (1 - R)**gamma MPa sqrt(m) at `starts_mm`."""
    law = PARIS | {"threshold": 4.47, "threshold_gamma": gamma}
    found = grown(wingwear, (100, 75), law=law, initial_mm=1.01 * starts_mm, final_mm=20)
    assert found["cycles"] == near(paris_life(25, 1.01 * starts_mm, 20), CLOSE)
    line = f"crack a.csv --aircraft a.toml --initial {0.98 * starts_mm}"
    assert "does not grow" in refusal(wingwear, line)


@pytest.mark.parametrize(("before", "after"), [(-40, 0), (0, -40), (0, 0)])
def test_an_underload_after_an_overload_cancels_its_retardation(wingwear, before, after):
    stresses = [before, 150, after, 100, *[0, 100] * 198]
    walker = {"law": PARIS | {"model": "walker", "gamma": 0.5}, "initial_mm": 5}
    found = grown(wingwear, stresses, willenborg={"yield_strength": 400, "shut_off": 3}, **walker)
    unretarded = paris_life(np.mean(np.power([150] + [100] * 199, 3)) ** (1 / 3), 5)
    expected = unretarded if after else willenborg_life([150] + [100] * 199, 400, 3)
    assert found["cycles"] == near(expected, 0.015)


def curve(ratio, c):
    """A line of slope 3 that turns to slope 5 at 10 MPa sqrt(m), in mm a cycle."""
    return {"ratio": ratio, "ranges": [4, 10, 14], "rates": [c * 64, c * 1000, c * 1.4**5 * 1000]}


@covers("law table", "model units curves gamma threshold threshold_gamma toughness")
@covers("curves", "ratio ranges rates")
@pytest.mark.parametrize(
    ("ratio", "c", "shift"),
    [(-0.5, 1e-10, 1), (0, 1e-10, 1), (0.25, 2e-10, 1), (0.5, 4e-10, 1), (0.75, 4e-10, 2**0.3)],
)
def test_a_tabulated_curve_is_followed_between_its_points_and_ratios(wingwear, ratio, c, shift):
    law = {"model": "table", "units": "mm, MPa sqrt(m)", "gamma": 0.7, "threshold": 1}
    law |= {"curves": [curve(0, 1e-7), curve(0.5, 4e-7)], "toughness": 200}
    found = grown(wingwear, np.array([1, ratio]) * 100 / (1 - ratio), law=law, initial_mm=0.3)

    def growth(k):
        return c * (100 * k * shift) ** 3 * max(10 * k * shift, 1) ** 2

    assert found["cycles"] == near(integral(growth, 0.3), CLOSE)
    assert any("past the end of its table" in each for each in found["warnings"])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"curves": [curve(0.5, 1e-7), curve(0, 1e-7)]}, "rising order"),
        ({"curves": [{"ranges": [9, 4], "rates": [1e-5, 1e-4]}]}, "must rise"),
        ({"units": "m, MPa sqrt(m)"}, "Check its units"),
    ],
)
def test_a_table_that_cannot_be_right_is_refused(wingwear, change, words):
    grown(wingwear)
    law = {"model": "table", "units": "mm, MPa sqrt(m)", "curves": [curve(0, 1e-7)]} | change
    describe_parts(lug=PART | {"crack": CRACK | {"law": law}})
    assert words in refusal(wingwear, "crack a.csv --aircraft a.toml")


@covers("geometry corner-crack", "model width_mm thickness_mm")
def test_a_corner_crack_becomes_an_edge_crack_once_it_is_through(wingwear):
    """A small one has 0.722 at the faces, between 2 / pi and 1.12 squared times that."""
    corner = {"model": "corner-crack", "width_mm": 400, "thickness_mm": 90}
    assert grown(wingwear, geometry=corner, final_mm=3)["cycles"] == near(
        paris_life(72.2, 1, 3), 0.01
    )
    corner |= {"width_mm": 20, "thickness_mm": 1}
    expected = integral(lambda k: 1e-10 * (100 * k) ** 3, factor=lambda mm: edge_crack(mm / 20))
    assert grown(wingwear, geometry=corner)["cycles"] == near(expected, 0.03)


@covers("geometry corner-crack-at-hole", "model diameter_mm thickness_mm cracks width_mm")
def test_a_corner_crack_at_a_hole_becomes_a_through_crack(wingwear):
    """A small one is a corner crack in three times the stress."""
    corner = {"model": "corner-crack-at-hole", "diameter_mm": 200, "thickness_mm": 1}
    found = grown(wingwear, geometry=corner, initial_mm=0.2, final_mm=0.3)
    assert (found["cycles"] / paris_life(3 * 72.2, 0.2, 0.3)) ** (-1 / 3) == near(1, 0.08)
    corner |= {"diameter_mm": 8, "cracks": 2, "width_mm": 40}

    def factor(mm):
        """The strip's two corrections, for the hole and for all that is cut (Newman 1976)."""
        return (
            bowie(2)(mm) / (math.cos(math.pi * 4 / 40) * math.cos(math.pi * (4 + mm) / 40)) ** 0.5
        )

    expected = integral(lambda k: 1e-10 * (100 * k) ** 3, factor=factor)
    assert grown(wingwear, geometry=corner)["cycles"] == near(expected, 0.05)


def with_the_column(heading, values, **part):
    Path("a.csv").write_text("".join(f"{each}\n" for each in [heading, *values] if each != ""))
    describe(parts={"lug": PART | {"crack": CRACK} | part}, channels={"spar": GAUGE})
    return "crack a.csv --aircraft a.toml"


GAUGE = {"unit": "microstrain", "min": -900, "max": 900}
ABOUT_1_G = np.tile([1, 1.6, 1, 0.4], 20)


@pytest.mark.parametrize(
    ("heading", "factor", "flags"),
    [
        *((name, 1, "") for name in ("g", "G", "load_factor", "Nz", "n", "load (g)", "acc_z")),
        ("AccZ (m/s2)", -9.80665, ""),
        ("load (mg)", 1000, ""),
        ("stress", 50, ""),
        ("sigma", 50, ""),
        ("MPa", 50, ""),
        ("ksi", 50 / KSI, ""),
        ("stress (ksi)", 50 / KSI, ""),
        ("stress [N/mm2]", 50, ""),
        ("gauge", 1, "--unit g"),
        ("gauge", 50, "--unit MPa"),
        ("load", 50, "--unit MPa"),
        ("", 1, "--unit g"),
        ("volts", 0.1, "--gain 500 --unit MPa"),
    ],
)
def test_a_columns_unit_is_read(wingwear, heading, factor, flags):
    found = ask(wingwear, f"{with_the_column(heading, factor * ABOUT_1_G)} {flags}")
    assert found["peak_stress"] == near(80)
    assert not any("taken to be in MPa" in each for each in found["warnings"])


@pytest.mark.parametrize(
    ("heading", "factor"),
    [
        ("", 1),
        ("gauge", 1),
        ("gauge", 9.81),
        ("force", 900),
        ("load (N)", 900),
        ("strain", 400),
        ("gauge (microstrain)", 400),
        ("level", 30),
    ],
)
def test_a_unit_that_is_in_doubt_is_asked_for(wingwear, heading, factor):
    assert "--unit" in refusal(wingwear, with_the_column(heading, factor * ABOUT_1_G))


def test_large_numbers_with_no_unit_are_taken_for_mpa_with_a_warning(wingwear):
    found = ask(wingwear, with_the_column("", 50 * ABOUT_1_G))
    assert any("taken to be in MPa" in each for each in found["warnings"])


@pytest.mark.parametrize("heading", ["spar", "load", "gauge 2 (ue)", "nz", "load (g)"])
def test_a_part_on_a_gauge_takes_only_loads_of_that_gauge(wingwear, heading):
    line = with_the_column(heading, 500 * ABOUT_1_G, channel="spar", stress_per_unit=0.1)
    if heading in ("nz", "load (g)"):
        assert "--unit" in refusal(wingwear, line)
    else:
        assert ask(wingwear, line)["peak_stress"] == near(80)
