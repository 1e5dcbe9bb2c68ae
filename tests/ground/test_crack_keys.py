"""The keys of a crack, and the flags of `crack` and `omit`, against the integral of each law."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

from tests.ground.pinning import (
    GOODMAN,
    PART,
    ask,
    basquin,
    column,
    covers,
    describe_parts,
    in_an_empty_folder,  # noqa: F401
    is_png,
    near,
    save,
    zigzag,
)

PARIS = {"model": "paris", "units": "m, MPa sqrt(m)", "c": 1e-10, "n": 3}
CRACK = {"law": PARIS, "initial_mm": 1, "final_mm": 9}
CLOSE = 2e-3  # growth is added up in strides, which is this near to the integral
KSI_ROOT_INCH = 1.098843  # in MPa sqrt(m)


def paris_life(stress_range, start_mm=1, end_mm=9, c=1e-10, n=3):
    power = 1 - n / 2
    span = (end_mm / 1000) ** power - (start_mm / 1000) ** power
    return span / power / (c * (stress_range * math.sqrt(math.pi)) ** n)


def integral(growth, start_mm=1, end_mm=9, factor=lambda mm: 1):
    """The passes of a crack that grows by `growth(K for each MPa)` metres in each."""

    def passes_a_mm(mm):
        return 1e-3 / growth(factor(mm) * math.sqrt(math.pi * mm / 1000))

    return quad(passes_a_mm, start_mm, end_mm)[0]


def grown(wingwear, stresses=(100, 0), **keys):
    save("a.csv", {"stress": np.tile(stresses, 2)})
    describe_parts(lug=PART | {"crack": CRACK | keys})
    return ask(wingwear, "crack a.csv --aircraft a.toml")


def newman(ratio, alpha, stress_over_flow):
    """The share of the highest K at which a crack opens (Newman 1984), for a positive ratio."""
    a0 = 0.825 - 0.34 * alpha + 0.05 * alpha**2
    a0 *= math.cos(math.pi / 2 * stress_over_flow) ** (1 / alpha)
    a1 = (0.415 - 0.071 * alpha) * stress_over_flow
    a3 = 2 * a0 + a1 - 1
    return max(ratio, a0 + a1 * ratio + (1 - a0 - a1 - a3) * ratio**2 + a3 * ratio**3)


# Each law's own keys, and its growth in a cycle with a ratio of 0.2 that reaches k. All have
# c = 2e-10, n = 3.2, a threshold of 3 and a toughness of 30.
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
            * (1 - 3 / (0.8 * k)) ** 0.5
            / (1 - k / 30) ** 0.75
        ),
    ),
}
COMMON_KEYS = "model units c n threshold toughness"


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
    law |= {"threshold": 3 / k_unit, "toughness": 30 / k_unit}
    law["c"] = 2e-10 / metres * k_unit ** (2.2 if model == "forman" else 3.2)
    if model == "closure":
        law["fast_c"] *= k_unit**3 / metres
    found = grown(wingwear, [150, 30, *[100, 86] * 9], law=law, final_mm=100)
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


def edge_crack(share):
    """Gross and Brown's polynomial, which is good to 0.5 %."""
    return np.polyval([30.382, -21.710, 10.550, -0.231, 1.122], share)


def bowie(cracks):
    """Grandt's fits to Bowie's solution for a hole of 8 mm, which are good to a few percent."""
    a, b, c = {1: (0.6762, 0.8734, 0.3246), 2: (0.9439, 0.6865, 0.2772)}[cracks]
    return lambda mm: a + b / (c + mm / 4)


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


def willenborg_life(peaks, yield_strength, shut_off):
    """Cycle by cycle from 5 to 9 mm, with every valley at 0 (Willenborg 1971, Gallagher 1974)."""
    length, zone_ends, cycles = 0.005, 0, 0
    while length < 0.009:
        k = peaks[cycles % len(peaks)] * math.sqrt(math.pi * length)
        zone_ends = max(zone_ends, length + (k / yield_strength) ** 2 / (2 * math.pi))
        needed = yield_strength * math.sqrt(2 * math.pi * (zone_ends - length))
        length += 1e-10 * (k - (needed - k) / (shut_off - 1)) ** 3
        cycles += 1
    return cycles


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
    law = PARIS | {"threshold": 50 * math.sqrt(math.pi * 0.004)}
    lug = PART | {"crack": {"law": law, "initial_mm": 0.5, "final_mm": 12}}
    found = omitted(wingwear, f"--threshold 66 --initial {start} --final {end}", lug=lug)
    before = paris_life(200, start, 4) + paris_life(200, 4, end) / (1 + 0.25**3 / 2)
    assert found["losses"]["crack"] == near(1 - before / paris_life(200, start, end), 0.05)
