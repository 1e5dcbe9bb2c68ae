"""The verdict and its grounds: limits, unmeasured flying, and what a life is said to rest on."""

from pathlib import Path

import numpy as np
import pytest

import wingwear as ww
from tests import sorties, support
from tests.ground.pinning import (
    GOODMAN,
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
from wingwear_spec import record

LIMITS = {"lower_limit": -1.5, "upper_limit": 3.8}
CYCLE = 1 / basquin(25)  # from 0.5 to 1.5 g


def sortie(day=0, peak=1.5, **more):
    loads = zigzag(0.5, 1.5, 500)
    loads[501] = peak
    return Sortie(loads, boot=on_day(day), **more)


def life(wingwear, sources="a.bin", status=0, nz=LIMITS, **keys):
    describe(channels={"nz": nz}, parts={"spar": PART | keys})
    return wingwear.json("life", *sources.split(), "--aircraft", "a.toml", status=status)


@pytest.mark.parametrize(
    ("flown", "nz", "keys", "verdict", "reason"),
    [
        ({}, LIMITS, {}, "clear", "No load passed a limit"),
        ({}, {}, {}, "unknown", "Nobody has set"),
        ({}, {"upper_limit": 3.8}, {}, "unknown", "Nobody has set"),
        ({}, {"min": -1, "max": 3}, {}, "unknown", "Nobody has set"),
        ({"peak": 3.9}, LIMITS, {}, "inspect", "3.9 g, past its limit of 3.8"),
        ({"peak": 8.7}, {}, {}, "inspect", "past 5, the end of its scale, which stands in"),
        ({"peak": 3.9}, LIMITS, {"earlier_damage": 1}, "replace", "Replace spar"),
        ({"peak": 3}, LIMITS, {"mean_stress": GOODMAN | {"ultimate": 140}}, "inspect", "ultimate"),
        ({"dropout": (5, 9)}, LIMITS, {}, "unknown", "gaps that could hide a load"),
        ({"dropout": (5, 5.5)}, LIMITS, {}, "clear", "No load passed"),
        ({"rate_hz": 2}, LIMITS, {}, "unknown", "too slowly"),
    ],
)
def test_the_first_verdict_that_applies_leads(wingwear, flown, nz, keys, verdict, reason):
    write("a.bin", sortie(**flown))
    found = life(wingwear, nz=nz, **keys)
    assert found["verdict"] == verdict
    assert reason in found["reasons"][0]
    assert found["loads"]["nz"]["highest"] == flown.get("peak", 1.5)
    assert found["loads"]["nz"]["upper_limit"] == nz.get("upper_limit")
    assert wingwear("life", "a.bin", "--aircraft", "a.toml").stdout.startswith(verdict.upper())


def test_the_report_leads_with_the_verdict_the_limits_and_the_highest_load(wingwear):
    write("a.bin", sortie(peak=8.7))
    describe(channels={"nz": LIMITS})
    ask(wingwear, "report a.bin --aircraft a.toml")
    top = Path("report.html").read_text().split("<h2>")[0]
    assert ">Inspect</b>" in top
    assert "nz went from 0.5 to 8.7 g, against limits of -1.5 and 3.8." in top


@covers("channels.nz", "touchdown_limit")
@pytest.mark.parametrize(
    ("touchdown", "limit", "reason"),
    [(4.5, 6, None), (6.5, 6, "past its limit of 6"), (3, 2.5, "of 2.5"), (4.5, None, "stands in")],
)
def test_a_landing_has_a_limit_of_its_own(wingwear, touchdown, limit, reason):
    write("a.bin", sortie(touchdown=touchdown))
    found = life(wingwear, nz=LIMITS | ({"touchdown_limit": limit} if limit else {}))
    assert [reason in each["reason"] for each in found["inspections"]] == [True] * bool(reason)
    assert (found["loads"]["nz"]["touchdown"], found["loads"]["nz"]["touchdown_limit"]) == (
        touchdown,
        limit,
    )


def test_an_inspection_settles_a_doubtful_flight(wingwear):
    [flight] = ww.count_flights(write("a.bin", sortie(dropout=(5, 9))), store="a.db")
    assert flight.id in life(wingwear, "a.db")["reasons"][0]
    ww.fleet.inspected("a.db", flight.id, "no damage")
    assert life(wingwear, "a.db")["verdict"] == "clear"


def test_old_records_that_allow_the_end_of_a_life_cannot_clear(wingwear):
    support.stored("a.db", support.as_version_1(support.flight_of(sorties.gusts(1, rms=0.03))))
    found = life(wingwear, "a.db", earlier_hours=3e6, scatter_factor=4)
    assert found["parts"]["spar"]["life_used"] < 1
    assert (found["verdict"], "may have used" in found["reasons"][0]) == ("unknown", True)


def assert_unmeasured(found, cause, seconds, measured_seconds, measured_cycles):
    """It uses life at one and a half times the measured rate."""
    spar = found["parts"]["spar"]
    assert spar["unmeasured"]["hours_by_cause"][cause] == spar["unmeasured"]["hours"]
    assert 3600 * spar["unmeasured"]["hours"] == pytest.approx(seconds, abs=0.05)
    extra = 1.5 * measured_cycles * CYCLE * seconds / measured_seconds
    assert spar["unmeasured"]["damage"] == near(extra, 0.02)
    assert spar["damage"] == near(measured_cycles * CYCLE + extra, 0.02)
    assert 3600 * spar["hours"] == pytest.approx(seconds + measured_seconds, abs=0.1)
    assert spar["damage_bounds"][0] == near(measured_cycles * CYCLE, 0.02)
    assert found["verdict"] == "unknown"


def test_a_gap_uses_life(wingwear):
    write("a.bin", sortie(dropout=(5, 15)))
    assert_unmeasured(life(wingwear), "gaps", 10, 10, 250)


def test_a_stuck_sensor_uses_life(wingwear):
    write("a.bin", Sortie(np.r_[zigzag(0.5, 1.5, 250), np.full(751, 0.87)]))
    assert_unmeasured(life(wingwear), "stuck", 15, 10, 250)


def test_a_gauge_that_an_old_record_calls_stuck_is_unmeasured_throughout():
    good, stuck = (support.flight_of(zigzag(0.5, 1.5, n), origin=f"{n}") for n in (500, 50))
    stuck.channels["nz"].tally.faults = record.STUCK
    found = ww.assess([good, support.as_version_1(stuck)], support.aircraft(parts={"a": PART}))
    assert found.lives["a"].unmeasured_hours["stuck"] == 2 / 3600


def test_a_log_that_cannot_be_read_uses_life_as_the_longest_flight(wingwear):
    write("a.bin", sortie())
    Path("b.bin").write_bytes(bytes(range(256)))
    assert_unmeasured(life(wingwear, "a.bin b.bin", status=1), "unread", 20, 20, 500)


@covers("exclude", "--flown")
def test_an_excluded_flight_uses_life_only_if_it_was_flown(wingwear):
    logs = write("a.bin", sortie()), write("b.bin", sortie(day=1, peak=9))
    bad = ww.count_flights(logs, store="a.db")[1].id
    ask(wingwear, f"exclude {bad} --store a.db --reason loose")
    assert life(wingwear, "a.db")["parts"]["spar"]["damage"] == near(500 * CYCLE)
    ask(wingwear, f"exclude {bad} --store a.db --reason loose --flown")
    assert_unmeasured(life(wingwear, "a.db"), "excluded", 20, 20, 500)
    ask(wingwear, f"restore {bad} --store a.db")
    assert life(wingwear, "a.db")["parts"]["spar"]["unmeasured"]["hours"] == 0


def test_one_flight_counted_for_two_channels_is_not_unmeasured(wingwear):
    for name, seed, boot in ("a.csv", 5, None), ("b.csv", 6, on_day(1)):
        write(name, Sortie(sorties.gusts(seed), boot=boot))
        for column in "nz", "spar":
            ask(wingwear, f"count {name} --column {column} --store a.db")
    for keys in {}, {"channel": "spar", "stress_per_unit": 0.07}:
        spar = life(wingwear, "a.db", **keys)["parts"]["spar"]
        assert (spar["flights"], spar["unmeasured"]["hours"]) == (2, 0)


def test_harsh_flights_raise_the_cautious_rate(wingwear):
    loads = [zigzag(0.5, 1.5 + (day >= 8), 500) for day in range(10)]
    support.stored(
        "a.db", *(support.flight_of(each, origin=f"{n}") for n, each in enumerate(loads))
    )
    rate = life(wingwear, "a.db")["parts"]["spar"]["unmeasured"]["damage_an_hour"]
    assert rate == near(180 * 500 / basquin(50))


@covers("import-array", "--flights")
def test_an_imported_array_has_a_ground_cycle_for_each_of_its_flights(wingwear):
    array = np.zeros((32, 32))
    array[16, 20] = array[20, 16] = 1  # from 1.5 to 0.5 g, on a scale of -2 to 5
    np.savetxt("array.csv", array, "%g", ",")
    ask(wingwear, "import-array array.csv --min -2 --max 5 --hours 30 --store a.db")
    assert any("--flights" in each for each in life(wingwear, "a.db", ground_load=-0.5)["warnings"])
    ask(wingwear, "import-array array.csv --min -2 --max 5 --hours 30 --flights 40 --store a.db")
    spar = life(wingwear, "a.db", ground_load=-0.5)["parts"]["spar"]
    assert (spar["flights"], spar["damage"]) == (40, near(CYCLE + 40 / basquin(50)))


def rests_on(found):
    return {each["what"]: each["damage_ratio"] for each in found["parts"]["spar"]["rests_on"]}


@pytest.mark.parametrize("name", ["a.bin", "a.tlog"])
def test_what_a_life_rests_on(wingwear, name):
    """Thirty cycles of 0.5 to 1.5 g. The other accelerometer reads twice as much."""
    flown = Sortie(sorties.sine(0.5, rate_hz=100), rate_hz=100, second_imu=2)
    ww.count_flights(write(name, flown), store="a.db")
    found = life(wingwear, "a.db")
    assert rests_on(found) == {
        "10 % more stress": near(1.1**5),
        "a ground_load of 0 g": near((28.5 + 1.5**5) / 29.5, 0.04),
        "a ground_load of -0.5 g": near((28.5 + 2**5) / 29.5, 0.04),
        "Goodman's mean_stress, for 440 MPa": near((440 / 390) ** 5, 0.01),
        "a filter at 5 Hz": near((1 + 0.414 / 25) ** -5, 0.01),
        "the other accelerometer": near(32, 0.01),
    }
    assert found["parts"]["spar"]["share_above_5_hz"] < 0.01
    assert any(
        "no ground_load" in each and "1.2 or 2.1 times" in each for each in found["warnings"]
    )
    assert any("no mean_stress" in each and "1.8 times" in each for each in found["warnings"])
    with_one = life(wingwear, "a.db", ground_load=-0.5, mean_stress={"model": "none"})
    assert rests_on(with_one)["no ground-air-ground cycle"] == near(
        1 / rests_on(found)["a ground_load of -0.5 g"]
    )
    assert not any(
        "it has no ground_load" in e or "no mean_stress" in e for e in with_one["warnings"]
    )


def test_the_share_of_damage_from_vibration(wingwear):
    time = np.arange(12_000) / 200
    slow = 1 + 0.5 * np.sin(2 * np.pi * 0.5 * time)
    save_flight("a.csv", slow + 0.2 * np.sin(2 * np.pi * 43 * time), 200)
    save_flight("slow.csv", slow, 200)
    both, alone = (life(wingwear, name) for name in ("a.csv", "slow.csv"))
    share = 1 - alone["parts"]["spar"]["damage"] / both["parts"]["spar"]["damage"]
    assert both["parts"]["spar"]["share_above_5_hz"] == pytest.approx(share, abs=0.01)
    assert any("comes from vibration above 5 Hz" in each for each in both["warnings"])


@pytest.mark.parametrize("key", ["ground_load", "mean_stress"])
def test_version_2_makes_a_part_on_nz_state_its_ground_load_and_mean_stress(wingwear, key):
    write("a.bin", sortie())
    stated = PART | {"ground_load": "none", "mean_stress": {"model": "none"}}
    describe(
        version=2, parts={"spar": {name: each for name, each in stated.items() if name != key}}
    )
    assert f"parts.spar: {key} must be given" in refusal(wingwear, "life a.bin --aircraft a.toml")
    describe(version=2, parts={"spar": stated})
    assert ask(wingwear, "life a.bin --aircraft a.toml")["parts"]["spar"]["damage"] == near(
        500 * CYCLE
    )
    assert ww.Aircraft.load("a.toml").parts["spar"].digest(True) == support.aircraft(
        parts={"a": PART}
    ).parts["a"].digest(True)
