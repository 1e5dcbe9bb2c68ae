"""Compression: the credit that a mean stress gets, and the static strength in both senses."""

import math

import numpy as np
import pytest
import rainflow

import wingwear as ww
from tests import support
from tests.ground.pinning import BASQUIN, GOODMAN, PART, basquin, covers, near, zigzag
from wingwear import InputError, Kind
from wingwear_device import part as on_board
from wingwear_firmware.life_table import build_table

LIMITS = {"nz": {"lower_limit": -9, "upper_limit": 9}}
TABLE = {
    "model": "table",
    "curves": [
        {"mean": mean, "amplitudes": [50, 100], "cycles": [32 * cycles, cycles]}
        for mean, cycles in ((-200, 16e5), (0, 1e5), (200, 1e4))
    ],
}


def assessed(loads=None, **keys):
    """Unless told otherwise, it has 10 cycles of 50 MPa about a mean of -100 MPa."""
    flight = support.flight_of(zigzag(1, 3, 10) if loads is None else loads)
    part = PART | {"stress_per_unit": -50} | keys
    return ww.assess(flight, support.aircraft(channels=LIMITS, parts={"a": part}))


@covers("parts", "compression_credit")
@pytest.mark.parametrize(
    ("keys", "plain", "credited"),
    [
        ({"mean_stress": GOODMAN}, 50, 50 / 1.25),
        ({"mean_stress": {"model": "soderberg", "yield_strength": 200}}, 50, 50 / 1.5),
        ({"mean_stress": {"model": "morrow", "fracture_strength": 1000}}, 50, 50 / 1.1),
        ({"mean_stress": {"model": "walker", "gamma": 0.7}}, 50, 0),
        ({"mean_stress": {"model": "swt"}}, 50, 0),
        ({"mean_stress": {"model": "oding"}}, 50 * math.sqrt(2), 0),
        ({"sn": TABLE}, 50, 50 / 4**0.2),
    ],
)
def test_a_compressive_mean_gets_credit_only_if_that_is_asked_for(keys, plain, credited):
    found = assessed(**keys).to_dict()["parts"]["a"]
    assert found["damage"] == near(10 / basquin(plain))
    costs = {each["key"]: each["damage_ratio"] for each in found["rests_on"]}
    assert costs["compression_credit"] == near((credited / plain) ** 5)
    damage = assessed(**keys, compression_credit=True).parts["a"].damage
    assert damage == near(10 * (credited / 100) ** 5 / 1e5)


def test_a_table_that_shows_compression_to_harm_is_believed():
    curves = [TABLE["curves"][2] | {"mean": -100}, TABLE["curves"][1]]
    assert assessed(sn=TABLE | {"curves": curves}).parts["a"].damage == near(100 / basquin(50))


@pytest.mark.parametrize("correction", [{"model": "none"}, {"model": "gerber", "ultimate": 400}])
def test_credit_is_refused_where_there_is_none_to_give(correction):
    with pytest.raises(InputError, match="remove compression_credit"):
        assessed(mean_stress=correction, compression_credit=True)


@covers("parts", "static_strength")
@covers("static_strength", "tensile compressive yield_strength")
@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"mean_stress": GOODMAN | {"ultimate": 149}}, "-150 MPa, past its ultimate"),
        ({"mean_stress": {"model": "gerber", "ultimate": 149}}, "-150 MPa, past its ultimate"),
        ({"mean_stress": {"model": "soderberg", "yield_strength": 149}}, "past its yield"),
        ({"mean_stress": {"model": "morrow", "fracture_strength": 149}}, "past its fracture"),
        ({"static_strength": {"tensile": 149}}, "-150 MPa, past its ultimate"),
        ({"static_strength": {"compressive": 149}, "mean_stress": GOODMAN}, "compressive"),
        ({"static_strength": {"yield_strength": 149}, "stress_per_unit": 50}, "past its yield"),
        ({"static_strength": {"tensile": 199}, "ground_load": -4}, " 200 MPa, past its ultimate"),
        (  # where no cycle does damage
            {"static_strength": {"tensile": 149}, "sn": BASQUIN | {"endurance_limit": 60}},
            "past its ultimate",
        ),
        ({"static_strength": {"tensile": 149, "compressive": 151}}, None),
        ({"static_strength": {"compressive": 100, "tensile": 151}, "stress_per_unit": 50}, None),
    ],
)
def test_a_stress_past_a_static_strength_calls_for_an_inspection(keys, words):
    found = assessed(**keys)
    warned = [each.text for each in found.warnings if each.kind is Kind.PAST_STRENGTH]
    assert (found.verdict == "inspect", len(warned)) == (bool(words), bool(words))
    assert not words or (words in warned[0] and words in found.to_dict()["reasons"][0])


@pytest.mark.parametrize(
    ("strengths", "is_noted"),
    [
        ({}, True),
        ({"tensile": 200}, True),
        ({"tensile": 400}, False),
        ({"compressive": 200}, False),
    ],
)
def test_a_stress_that_had_no_strength_to_be_held_against_is_noted(strengths, is_noted):
    kinds = [each.kind for each in assessed(static_strength=strengths).warnings]
    assert (Kind.NO_STATIC_STRENGTH in kinds) == is_noted


def test_a_spectral_life_gets_no_credit_for_compression(tmp_path):
    (psd := tmp_path / "psd.csv").write_text("Hz,MPa2/Hz\n10,1\n40,20\n200,0.5\n")
    aircraft = support.aircraft(parts={"a": PART | {"mean_stress": {"model": "swt"}}})
    pressed, plain = (ww.vibration.spectral_life(psd, aircraft, mean=mean) for mean in (-90, 0))
    assert pressed.life_hours == near(plain.life_hours)


@pytest.mark.parametrize(
    ("mean", "keys", "words"),
    [
        (-200, {"static_strength": {"tensile": 900, "compressive": 300}}, "compressive strength"),
        (200, {"static_strength": {"tensile": 900, "compressive": 300}}, None),
        (-200, {"static_strength": {"tensile": 300, "compressive": 900}}, None),
        (200, {"mean_stress": {"model": "soderberg", "yield_strength": 300}}, "yield strength"),
        (  # where no cycle does damage
            200,
            {
                "static_strength": {"tensile": 300},
                "sn": BASQUIN | {"amplitude": 290, "endurance_limit": 290},
            },
            "ultimate strength",
        ),
    ],
)
def test_a_spectral_lifes_peaks_are_checked_in_both_senses(mean, keys, words, tmp_path):
    """It is 25 MPa rms, so a life's peaks are 110 to 160 MPa from the mean."""
    (psd := tmp_path / "psd.csv").write_text("Hz,MPa2/Hz\n10,25\n35,25\n")
    found = ww.vibration.spectral_life(psd, support.aircraft(parts={"a": PART | keys}), mean=mean)
    told = " ".join(each.text for each in found.warnings if each.kind is Kind.PAST_STRENGTH)
    assert words in told if words else not told


def damage_on_board(keys, loads, folder):
    """Look each cycle up in the life table, as the monitor does."""
    table, _ = build_table(support.aircraft(parts={"a": keys}))
    (path := folder / "life.bin").write_bytes(table)
    with path.open("rb") as stream:
        part, cycles = on_board.Part(stream, 0), rainflow.extract_cycles(1000 * loads)
        return sum(2 * n * part._share(size, mean, stream) for size, mean, n, *_ in cycles)


@pytest.mark.parametrize("keys", [{"mean_stress": GOODMAN}, {"mean_stress": {"model": "swt"}}])
def test_the_monitors_table_gives_no_credit_for_compression(keys, tmp_path):
    keys = PART | keys | {"stress_per_unit": -50, "stress_at_zero": 7}
    found = damage_on_board(keys, zigzag(-0.35, 0.65, 10), tmp_path)  # about a mean of -0.5 MPa
    assert found == near(10 / basquin(25), 0.01)


def test_a_log_is_within_a_percent_where_its_means_pass_zero():
    loads = support.gusts(4, 5000) - 1
    size, mean, counts = np.transpose([row[:3] for row in rainflow.extract_cycles(50 * loads)])
    true = counts @ (1 / basquin(np.sqrt(size / 2 * (size / 2 + np.maximum(-mean, 0)))))
    assert assessed(loads, mean_stress={"model": "swt"}).parts["a"].damage == near(true, 0.01)
