"""Everyday slips in keeping a fleet, none of which may clear an aircraft or shorten its damage."""

from pathlib import Path

import numpy as np
import pytest
import rainflow

import wingwear as ww
from tests import support
from tests.fleets import Flown, put_on_card
from tests.sorties import MORNING, Sortie, dataflash, gusts, on_day, write

LIMITS = "[channels.nz]\nlower_limit = -1.5\nupper_limit = 3.8\n"
GAUGE = """
[channels.spar]
unit = "microstrain"
min = -2000
max = 3000
lower_limit = -1000
upper_limit = 1500
"""
SPAR = """
[parts.spar]
stress_per_unit = 70
ground_load = "none"
sn = { model = "basquin", amplitude = 100, cycles = 1e5, slope = 5 }
mean_stress = { model = "none" }
"""


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def described(name, tables=LIMITS, file=None):
    (path := Path(file or f"{name}.toml")).write_text(f'version = 2\nname = "{name}"\n{tables}')
    return path


def with_a_pull(seed, peak):
    loads = gusts(seed).copy()
    loads[700:750] = np.round(1 + (peak - 1) * np.hanning(51)[:50], 3)
    return loads


def damage_of(loads):
    cycles = rainflow.count_cycles(loads)
    return sum(count * (35 * size / 100) ** 5 / 1e5 for size, count in cycles)


def table(path, heading, values):
    rows = np.column_stack([MORNING.timestamp() + np.arange(len(values)) / 50, values])
    np.savetxt(path, rows, "%.6f", ",", header=f"time,{heading}", comments="")
    return path


def said(result, kind):
    return " ".join(each.text for each in result.warnings if each.kind is kind)


def count(name, sortie, store="fleet.db", tables=LIMITS):
    log = write(f"{name}/1.bin", sortie)
    return ww.count_flights(log, described(name, tables), store=store)


def test_a_log_in_another_unit_than_its_limits_is_refused_until_it_is_converted():
    log = table("a.csv", "spar (mm/m)", 0.4 * with_a_pull(1, 4.5))
    aircraft = described("alpha", GAUGE)
    with pytest.raises(ww.InputError, match=r"a\.csv: spar is in mm/m, but .* in microstrain"):
        ww.assess(log, aircraft, column="spar")
    relabelled = ww.assess(log, aircraft, column="spar", unit="microstrain")
    assert "`gain=`" in said(relabelled, ww.Kind.DOUBTFUL_UNIT)
    converted = ww.assess(log, aircraft, column="spar", unit="microstrain", gain=1000)
    assert (converted.verdict, said(converted, ww.Kind.DOUBTFUL_UNIT)) == ("inspect", "")
    assert "reached 1800 microstrain" in converted.reasons[0]


def test_a_stored_flight_in_another_unit_is_not_cleared():
    ww.count_flights(table("a.csv", "spar (mm/m)", 0.4 * gusts(1)), column="spar", store="a.db")
    found = ww.assess("a.db", described("alpha", GAUGE))
    assert found.verdict == "unknown"
    assert "counted in mm/m" in said(ww.read("a.db", "alpha.toml"), ww.Kind.OTHER_UNIT)


def test_an_aircraft_with_no_chosen_flight_is_not_given_anothers_verdict():
    [overload] = count("alpha", Sortie(with_a_pull(1, 4.5)))
    count("bravo", Sortie(gusts(2), boot=on_day(10), system_id=2))
    with pytest.raises(ww.InputError, match="alpha has flown, but none of its flights was chosen"):
        ww.assess("fleet.db", name="alpha", since="2026-03-20")
    assert ww.assess("fleet.db", since="2026-03-20").verdict == "unknown"
    ww.fleet.exclude("fleet.db", overload.id, "loose", flown=True)
    with pytest.raises(ww.InputError, match="alpha has flown, but its flights are excluded"):
        ww.assess("fleet.db", name="alpha")


def test_a_fleet_is_not_clear_while_an_aircrafts_only_log_is_unread():
    count("alpha", Sortie(gusts(1)))
    Path("b.bin").write_bytes(np.random.default_rng(1).bytes(5000))
    ww.count_flights("b.bin", described("bravo"), store="fleet.db")
    found = ww.assess("fleet.db")
    assert found.verdict == "unknown"
    assert found.reasons == ["bravo may have flown, but b.bin could not be read."]


@pytest.mark.parametrize("remark", ["", "# the laptop's own\n"])
def test_merging_a_store_brings_no_old_file_back_in_silence(remark):
    lax = LIMITS.replace("3.8", "6") + "max = 8\n"
    count("alpha", Sortie(with_a_pull(1, 4.5)), tables=lax)
    ww.fleet.describe("fleet.db", described("alpha", file="mended.toml"))
    count("alpha", Sortie(gusts(2), boot=on_day(1)), "laptop.db", lax + remark)
    merged = ww.count_flights("laptop.db", store="fleet.db")
    assert bool(said(merged, ww.Kind.CHANGED_FILE)) == bool(remark)
    assert ww.assess("fleet.db").verdict == ("clear" if remark else "inspect")


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_counts_of_one_log_the_harsher_is_used(order):
    loads = gusts(1)
    for axis in "xz"[::order]:
        count("alpha", Sortie(loads), tables=f'{LIMITS}axis = "{axis}"\n{SPAR}')
    found = ww.assess("fleet.db")
    assert found.parts["spar"].damage == pytest.approx(damage_of(loads), rel=0.01)
    ww.fleet.exclude("fleet.db", said(found, ww.Kind.COUNTED_TWICE).split()[-1], "a trial")
    along_x = ww.assess("fleet.db")
    assert along_x.verdict == "unknown"
    assert "its axis, its unit or its offset is wrong" in said(along_x, ww.Kind.SENSOR_FAULT)


def test_describing_another_axis_says_that_stored_flights_keep_theirs():
    count("alpha", Sortie(gusts(1)))
    found = ww.fleet.describe("fleet.db", described("alpha", f'{LIMITS}axis = "x"\n'))
    assert "its new axis cannot apply" in said(found, ww.Kind.OTHER_SETTINGS)


@pytest.mark.parametrize("content", ["no flight", "a stored flight", "a new flight"])
def test_only_a_new_flight_can_stand_for_an_unread_log(content):
    stored, new = write("card/1.bin", Sortie(gusts(1))), dataflash(Sortie(gusts(2), boot=on_day(1)))
    Path("card/2.bin").write_bytes(np.random.default_rng(1).bytes(5000))
    ww.count_flights("card", described("alpha"), store="fleet.db")
    others = {"no flight": new[: len(new) // 15], "a stored flight": Path(stored).read_bytes()}
    Path("card/2.bin").write_bytes(others.get(content, new))
    counted = ww.count_flights("card", store="fleet.db")
    assert ww.assess("fleet.db").verdict == ("unknown" if content in others else "clear")
    assert bool(said(counted, ww.Kind.MENDED)) == (content not in others)


def test_a_limit_on_a_channel_that_was_not_counted_is_not_passed_over():
    aircraft = described("alpha", LIMITS + GAUGE)
    logs = [write(f"{day}.csv", Sortie(gusts(day), boot=on_day(day))) for day in range(2)]
    ww.count_flights(logs, aircraft, store="fleet.db")
    assert ww.assess("fleet.db").reasons == ["spar has a limit, but was counted on no flight."]
    ww.count_flights(logs[0], column="spar", store="fleet.db")
    assert "not checked on 1 flight" in said(ww.assess("fleet.db"), ww.Kind.UNCHECKED_LIMIT)


@pytest.mark.parametrize("how", [{"name": "bravo"}, {"aircraft": "bravo.toml"}])
def test_a_moved_flight_takes_neither_filter_nor_clearance_from_its_first_aircraft(how):
    loads = with_a_pull(2, 4.5)
    [flight] = count("alpha", Sortie(loads), tables=LIMITS.replace("3.8", "4.9") + "lowpass_hz = 1")
    ww.fleet.describe("fleet.db", described("bravo", SPAR))
    ww.fleet.assign("fleet.db", flight.id, "bravo")
    found = ww.assess("fleet.db", **how)
    assert found.verdict == "unknown"
    assert found.parts["spar"].damage == pytest.approx(damage_of(loads), rel=0.01)
    assert (
        ww.assess("fleet.db", described("bravo", LIMITS.replace("3.8", "4.9"))).verdict == "clear"
    )


def test_flights_that_are_taken_from_a_store_bring_its_aircraft_file():
    count("alpha", Sortie(gusts(1)), tables=f"{LIMITS}{SPAR}earlier_damage = 1.5\n")
    flights = ww.read("fleet.db")
    assert {ww.assess(each).verdict for each in (flights, list(flights), flights[0])} == {"replace"}
    count("bravo", Sortie(gusts(2), boot=on_day(3)))
    assert ww.assess(ww.read("fleet.db"), name="alpha").verdict == "replace"


@pytest.mark.parametrize("clock", [20, 50])
def test_an_export_whose_own_times_overlap_the_logs_clock_is_the_same_flight(clock):
    loads = gusts(1, 60)
    log = write("a.bin", Sortie(loads, clock=clock, boot=None))
    export = write("a.csv", Sortie(loads, clock=0, boot=None))
    found = ww.assess([export, log], described("alpha", LIMITS + SPAR))
    assert [flight.seconds for flight in found.flights] == pytest.approx([60], abs=0.1)
    assert found.parts["spar"].damage == pytest.approx(damage_of(loads), rel=0.01)


def test_a_mass_in_tonnes_does_not_erase_a_flights_damage():
    [flight] = count("alpha", Sortie(gusts(1)), tables=f"mass_kg = 10\n{LIMITS}{SPAR}")
    ww.fleet.assign("fleet.db", flight.id, mass=0.012)
    found = ww.assess("fleet.db")
    assert found.parts["spar"].damage == pytest.approx(damage_of(gusts(1)), rel=0.01)
    assert "cannot fly at 0.012 kg" in said(found, ww.Kind.UNUSED_MASS)


@pytest.mark.parametrize("weighed", ["the log", "the total"])
def test_a_mass_holds_whether_a_total_or_its_logs_count(weighed):
    flown = [Flown(day, 3.2 * (day == 1)) for day in range(5)]
    card = put_on_card(Path("card"), *(each.heard() for each in flown), keep=2)
    sources = [[flown[1].log()], ww.read(card)]
    if weighed == "the total":
        sources = [ww.read(card), [each.log() for each in flown]]
    ww.fleet.describe("fleet.db", described("alpha", f"mass_kg = 10\n{LIMITS}"))
    ww.fleet.assign("fleet.db", ww.read(support.stored("fleet.db", *sources[0]))[0].id, mass=14)
    found = ww.assess(support.stored("fleet.db", *sources[1]))
    assert found.verdict == "inspect"
    assert "is as 4.48 g" in found.reasons[0]


def test_a_table_with_gravity_taken_out_is_not_cleared_by_a_hard_pull():
    found = ww.assess(table("a.csv", "nz", with_a_pull(1, 4.4) - 1), described("alpha"))
    assert found.verdict == "unknown"


def test_counting_an_earlier_card_again_does_not_settle_a_later_ones_log():
    first = Path(write("card/1.bin", Sortie(gusts(1)))).read_bytes()
    for content in first, np.random.default_rng(1).bytes(5000), first:
        Path("card/1.bin").write_bytes(content)
        ww.count_flights("card", described("alpha"), store="fleet.db")
    assert ww.assess("fleet.db").verdict == "unknown"


def test_a_moved_flight_that_cannot_be_counted_again_is_warned_of():
    log = write("a.bin", Sortie(gusts(1), second_imu=0.85))
    first = described("alpha", f"{LIMITS}lowpass_hz = 1\nimu = 2\n")
    [flight] = ww.count_flights(log, first, store="fleet.db", no_signals=True)
    ww.fleet.assign("fleet.db", flight.id, "bravo")
    found = ww.assess("fleet.db", described("bravo", LIMITS + SPAR))
    assert "likely to be too low" in said(found, ww.Kind.OVER_FILTERED)
    assert "from accelerometer 2" in said(found, ww.Kind.OTHER_SETTINGS)


def test_a_renamed_copy_that_is_counted_with_the_right_gain_is_used():
    for name, gain in ("1.csv", 0.8), ("day-1.csv", None):
        log = write(name, Sortie(gusts(1)))
        ww.count_flights(log, described("alpha", LIMITS + SPAR), store="fleet.db", gain=gain)
    damage = ww.assess("fleet.db").parts["spar"].damage
    assert damage == pytest.approx(damage_of(gusts(1)), rel=0.01)


def test_inspecting_an_excluded_flight_signs_nothing_off_once_it_is_restored():
    due = described("alpha", f"{LIMITS}[inspections.bolts]\nevery_flights = 1\n")
    [flight] = ww.count_flights(write("a.bin", Sortie(gusts(1))), due, store="fleet.db")
    ww.fleet.exclude("fleet.db", flight.id, "a loose sensor", flown=True)
    ww.fleet.inspected("fleet.db", flight.id, "the spar is sound")
    ww.fleet.restore("fleet.db", flight.id)
    assert ww.assess("fleet.db").verdict == "inspect"


def test_inspecting_an_overstress_signs_no_scheduled_inspection_off():
    tables = f"{LIMITS}{SPAR}static_strength = {{ tensile = 200 }}\n"
    tables += "[inspections.bolts]\nevery_flights = 1\n"
    [flight] = count("alpha", Sortie(with_a_pull(1, 3.2)), tables=tables)
    ww.fleet.inspected("fleet.db", flight.id, "the spar is sound")
    assert ww.assess("fleet.db").to_dict()["next_inspections"][0]["due"]
