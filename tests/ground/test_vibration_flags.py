"""The flags of `vibration` and `spectral-life`, on sines and on a flat PSD."""

import math
from pathlib import Path

import numpy as np
import pytest

from tests.ground.pinning import (
    GOODMAN,
    PART,
    ask,
    column,
    covers,
    describe,
    describe_parts,
    in_an_empty_folder,  # noqa: F401
    near,
    save,
)
from tests.sorties import G, Sortie, sine, write


def shaken(wingwear, flags, breakpoints=2):
    """A sine of 0.5 g at 20 Hz, which swells and fades so that its ends shock nothing."""
    time = np.arange(4000) / 200
    wave = np.sin(2 * np.pi * 20 * time) * np.minimum(1, np.minimum(time, 20 - time) / 0.25)
    save("a.csv", {"time (s)": time, "other (g)": 2 * wave, "mount (g)": 0.5 * wave})
    line = f"vibration a.csv --axis mount --breakpoints {breakpoints} {flags}"
    [axis] = ask(wingwear, line)["axes"].values()
    return axis


def resonant_damage(hours=1000, q=10, exponent=4):
    """The cycles at resonance, times a power of their amplitude in metres."""
    return 20 * 3600 * hours * (q * 0.5 * G / (2 * math.pi * 20) ** 2) ** exponent


@covers("vibration", "--axis --lowest --highest --q --exponent --life-hours")
@pytest.mark.parametrize(
    ("flags", "told"),
    [("", {}), ("--q 5 --exponent 6 --life-hours 40", {"q": 5, "exponent": 6, "hours": 40})],
)
def test_a_resonance_gains_q_and_does_the_damage_of_its_life(wingwear, flags, told):
    found = shaken(wingwear, f"--lowest 8 --highest 20 {flags}")
    assert [found["hertz"][0], found["hertz"][-1]] == near([8, 20])
    assert found["shock"][-1] == near(0.5 * told.get("q", 10), 0.03)
    assert found["damage"][-1] == near(resonant_damage(**told), 0.06)


@covers("vibration", "--highpass")
def test_the_highpass_halves_a_sine_at_its_cut_off(wingwear):
    """It runs forwards and backwards, and loses 3 dB each way."""
    [found] = shaken(wingwear, "--lowest 20 --highest 40 --highpass 20")["conditions"]
    assert found["rms"] == near(0.5 * 0.5 / math.sqrt(2), 0.02)


@covers("vibration", "--mission")
def test_a_mission_weights_the_damage_by_its_minutes(wingwear):
    conditions = {"logged": {"minutes": 15, "logs": "a.csv"}, "idle": {"minutes": 45, "logs": "b*"}}
    describe("m.toml", conditions=conditions)
    found = shaken(wingwear, "--highest 20 --mission m.toml")
    assert found["damage"][-1] == near(resonant_damage(250), 0.06)


@covers("vibration", "--test-hours --breakpoints --profile --output")
def test_a_test_16_times_shorter_has_4_times_the_density(wingwear):
    long = shaken(wingwear, "--highest 30 --test-hours 32", breakpoints=3)["profile"]
    shaken(wingwear, "--highest 30 --test-hours 2 --profile p.csv -o a.html", breakpoints=3)
    assert column("p.csv", "duration (h)").tolist() == [2] * 3
    assert column("p.csv", "frequency (Hz)") == near(long["hertz"], 1e-4)
    assert column("p.csv", "psd (g2/Hz)") == near(4 * np.array(long["density"]), 1e-4)
    assert "mount" in Path("a.html").read_text("utf-8")


def of_a_log(wingwear, flags):
    """It flies for 10 s with a sine of 0.5 g, rolls for 3 s, and is parked for 10 s."""
    write("a.bin", Sortie(sine(0.5, seconds=10, hertz=12.5), touchdown=1, second_imu=2))
    found = ask(wingwear, f"vibration a.bin --breakpoints 2 {flags}")
    return found["axes"]["z" if "--axis" not in flags else "IMU.AccZ"]["conditions"][0]


@covers("vibration", "--aircraft --whole")
@pytest.mark.parametrize(
    ("flags", "seconds"), [("", 10), ("--aircraft a.toml", 6), ("--whole", 23)]
)
def test_vibration_takes_the_seconds_that_count_as_flight(wingwear, flags, seconds):
    describe(flight={"touchdown_seconds": 7})
    found = of_a_log(wingwear, f"--axis IMU.AccZ {flags}")
    assert found["seconds"] == pytest.approx(seconds, abs=0.05)


@pytest.mark.parametrize("flags", ["--imu 2", "--aircraft a.toml"])
def test_vibration_reads_the_accelerometer_that_is_named(wingwear, flags):
    describe(channels={"nz": {"imu": 2}})
    assert of_a_log(wingwear, flags)["rms"] == near(2 * 0.5 / math.sqrt(2), 0.02)


@pytest.mark.parametrize("flags", ["--system-id 7", "--aircraft a.toml"])
def test_vibration_follows_the_autopilot_that_is_named(wingwear, flags):
    write("a.tlog", *(Sortie(sine(g, 4, 12.5), system_id=n) for n, g in [(4, 0.5), (7, 1)]))
    describe(monitor={"system_id": 7})
    found = ask(wingwear, f"vibration a.tlog --axis RAW_IMU.zacc --unit mg --breakpoints 2 {flags}")
    assert found["axes"]["RAW_IMU.zacc"]["conditions"][0]["rms"] == near(1 / math.sqrt(2), 0.02)


def narrow_band_hours(density):
    """Rayleigh's peaks on the Basquin curve, for a PSD that is flat from 10 to 40 Hz."""
    rms, crossings = math.sqrt(30 * density), math.sqrt((40**3 - 10**3) / 3 / 30)
    return 1e5 * 100**5 / (3600 * crossings * (math.sqrt(2) * rms) ** 5 * math.gamma(1 + 5 / 2))


@covers("spectral-life", "--aircraft --part --mean --response")
@pytest.mark.parametrize(
    ("flags", "density"),
    [
        ("--part lug", 4),
        ("--part lug --mean 100", 4),
        ("--part pin --mean 100", 4 / (1 - 100 / 400) ** 2),
        ("--part lug --response gain.csv", 4 * 1.5**2),
    ],
)
def test_a_flat_psd_gives_the_narrow_band_life(wingwear, flags, density):
    save("psd.csv", {"Hz": [10, 40], "density": [4, 4]})
    save("gain.csv", {"Hz": [5, 50], "gain": [1.5, 1.5]})
    describe_parts(lug=PART, pin=PART | {"mean_stress": GOODMAN})
    found = ask(wingwear, f"spectral-life psd.csv --aircraft a.toml {flags}")
    assert found["life_hours"]["narrow-band"] == near(narrow_band_hours(density), 2e-3)
