"""Which records are one flight, and what that flight is counted from."""

import copy
from dataclasses import replace
from itertools import permutations

import pytest

import wingwear as ww
from tests import sorties, support
from tests.fleets import LIMITS, SPAR, Flown, changed, put_on_card
from tests.ground.pinning import (
    in_an_empty_folder,  # noqa: F401
    kinds,
    near,
)
from wingwear.fleet.candidates import candidates
from wingwear.monitor.fetching import Folder, fetch
from wingwear_spec.record import CRASHED, FROM_LOG, LANDED

A, B = Flown(0), Flown(0, seed=1)  # two aircraft that were started together
SHAKEN, OTHER_SHAKEN = replace(A, noise=0.3), replace(B, noise=0.3)
AIRCRAFT = support.aircraft(channels=LIMITS, parts={"spar": SPAR})
HOUR_MS = 3_600_000


def assess(*sources):
    return ww.assess(list(sources), AIRCRAFT)


ONE_FLIGHT = {
    "telemetry": lambda: (A.log(), A.log(5)),
    "a clock 5 s off": lambda: (A.log(), A.log(5, end=50, utc_ms=A.utc_ms + 5000)),
    "undated telemetry": lambda: (A.log(), A.log(5, dated=False)),
    "undated telemetry that ends early": lambda: (
        A.log(dated=False),
        A.log(10, end=40, dated=False),
    ),
    "an undated part copy": lambda: (A.log(dated=False), A.log(end=20, dated=False)),
    "a table that has grown": lambda: (A.table(), A.table(end=30)),
    "an export": lambda: (A.log(), A.table()),
    "an export of its middle": lambda: (A.log(), A.table(start=10, end=50)),
    "a slower export": lambda: (A.log(), A.table(5)),
    "an export in local time": lambda: (A.log(), A.table(utc_ms=A.utc_ms + 2 * HOUR_MS)),
    "a monitor": lambda: (A.log(), A.heard()),
    "a monitor with another name": lambda: (A.log(aircraft="a"), A.heard(aircraft="b")),
    "an undated monitor that was cut short": lambda: (A.log(), A.heard(end=40, dated=False)),
    "an undated monitor of version 1": lambda: (A.log(), A.heard(dated=False, version=1)),
}


@pytest.mark.parametrize("case", ONE_FLIGHT)
def test_records_of_one_flight_count_once_in_either_order(case):
    for records in permutations(ONE_FLIGHT[case]()):
        found = assess(*records)
        spar = found.to_dict()["parts"]["spar"]
        assert (spar["flights"], spar["damage"]) == (1, near(A.damage(), 0.01))
        assert ww.Kind.POSSIBLE_DUPLICATE not in kinds(found)


TWO_FLIGHTS = {
    "started together": lambda: (A.log(), B.log()),
    "started together, with vibration": lambda: (SHAKEN.log(200), OTHER_SHAKEN.log(200)),
    "a log and another aircraft's telemetry": lambda: (A.log(50), B.log(25)),
    "a log and another aircraft's monitor": lambda: (A.log(), B.heard()),
    "undated, at one time after the boot": lambda: (A.log(dated=False), B.log(dated=False)),
    "two tables": lambda: (A.table(), B.table()),
    "other system ids": lambda: (A.log(), A.log(5, system_id=2)),
    "the same loads on another day": lambda: (A.log(), A.log(5, utc_ms=A.utc_ms + 24 * HOUR_MS)),
    "a number that is used again": lambda: (A.heard(dated=False), B.heard(dated=False)),
}


@pytest.mark.parametrize("case", TWO_FLIGHTS)
def test_two_flights_that_look_alike_both_count(case):
    found = ww.read(list(TWO_FLIGHTS[case]()))
    assert (len(found), ww.Kind.POSSIBLE_DUPLICATE in kinds(found)) == (2, False)


def test_under_vibration_the_slow_loads_tell_that_undated_records_are_one_flight():
    assert len(ww.read([SHAKEN.log(200, dated=False), SHAKEN.log(10, dated=False)])) == 1
    assert len(ww.read([replace(A, noise=0.1).log(200), replace(A, noise=0.1).table(20)])) == 1


def test_where_it_cannot_tell_both_count_and_the_bounds_allow_for_one():
    records = [support.as_version_1(each) for each in (A.log(dated=False), A.log(5, dated=False))]
    found = assess(*records)
    [doubt] = (each for each in found.warnings if each.kind is ww.Kind.POSSIBLE_DUPLICATE)
    assert all(each.id in doubt.text for each in records)
    least, most = found.parts["spar"].damage_bounds
    assert least < A.damage() < 2 * A.damage() < most


def test_a_rig_programme_that_is_run_again_a_little_harder_is_not_taken_for_a_copy():
    again = changed(A.log(gain=1.02), flags=3, clock_ms=0, utc_ms=0, system_id=0)
    assert len(ww.read([A.table(), again])) == 2


@pytest.mark.parametrize(("hours_later", "runs"), [(2, 1), (48, 2)])
def test_the_very_same_table_counts_again_if_no_time_zone_explains_its_date(hours_later, runs):
    first = A.table(utc_ms=A.utc_ms)
    again = changed(replace(first, source="again.csv"), utc_ms=A.utc_ms + hours_later * HOUR_MS)
    found = assess(first, again)
    assert found.parts["spar"].damage == near(runs * A.damage(), 0.01)
    assert (ww.Kind.POSSIBLE_DUPLICATE in kinds(found)) == (runs == 2)


def test_the_flights_of_one_log_are_not_all_compared_with_each_other():
    flights = [
        changed(A.log(), number=n + 1, clock_ms=n * HOUR_MS, utc_ms=A.utc_ms + n * HOUR_MS, imu=1)
        for n in range(50)
    ]
    assert candidates(flights) == []
    recount = changed(flights[7], number=99, clock_ms=7 * HOUR_MS + 5000, utc_ms=A.utc_ms - HOUR_MS)
    assert candidates([*flights, recount]) == [(7, 50)]


def test_the_better_sampled_record_counts_though_the_other_is_longer():
    longer = Flown(0, seconds=62).log(5)
    [flight] = ww.read([longer, A.log(50)])
    assert flight.channels["nz"].rate_hz == near(50)


PIECES = {
    "two halves that overlap": lambda: (A.log(end=40), A.log(start=20)),
    "a log that is cut, and its telemetry": lambda: (A.log(end=25), A.log(5)),
    "a log that starts late": lambda: (A.log(start=25), A.log(5)),
    "a log with a gap": lambda: (A.log(dropout=(20, 40)), A.log(10)),
    "a monitor that is cut, and its telemetry": lambda: (A.heard(end=35), A.log(5)),
    "three pieces": lambda: (A.log(end=25), A.log(start=35), A.log(10, start=20, end=40)),
}


@pytest.mark.parametrize("case", PIECES)
def test_what_one_record_misses_is_filled_from_another(case):
    found = assess(*PIECES[case]())
    spar = found.to_dict()["parts"]["spar"]
    assert (spar["flights"], 3600 * spar["hours"]) == (1, near(60, 0.005))
    assert spar["damage"] == near(A.damage(), 0.03)
    assert found.verdict == "clear"


def test_a_filled_flight_has_its_whole_signal_and_takes_a_later_filter():
    [flight] = ww.read([A.log(end=40), A.log(start=20)])
    assert flight.signal().values.tolist() == A.loads().tolist()
    filtered = (ww.read(each, lowpass=1)[0] for each in ([flight], [A.log()]))
    assert len({str(each.channels["nz"].cycles.hca) for each in filtered}) == 1


@pytest.mark.parametrize("other", [lambda: A.log(2), lambda: A.log(start=50)])
def test_time_that_cannot_be_filled_still_uses_life(other):
    found = assess(A.log(end=35), other())
    spar = found.to_dict()["parts"]["spar"]
    assert (spar["flights"], 3600 * spar["hours"], found.verdict) == (1, near(60, 0.01), "unknown")
    assert 3600 * spar["unmeasured"]["hours"] > 14


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (lambda: Flown(0, 6.5).log(5), "6.5 g"),
        (lambda: Flown(0, 6.5).heard(version=1), "6.5 g"),
        (lambda: Flown(0, 6.5).table(5), "6.50"),
        (lambda: A.log(5, flags=LANDED | CRASHED), "crash"),
    ],
)
def test_a_load_past_a_limit_is_taken_from_any_record(other, words):
    found = assess(A.log(50), other := other())
    [call] = found.to_dict()["inspections"]
    assert (found.verdict, words in call["reason"], other.source in call["reason"]) == (
        "inspect",
        True,
        True,
    )


def test_a_flight_whose_channels_come_from_two_counts_is_one_flight():
    path = sorties.write("a.csv", sorties.Sortie(sorties.gusts(1, 10), boot=None))
    for column in None, "spar":
        ww.count_flights(path, store="a.db", column=column)
    [flight] = ww.read("a.db")
    assert list(flight.channels) == ["nz", "spar"]


def test_a_record_that_spans_a_touch_and_go_leaves_the_two_flights_apart():
    halves = A.log(end=28, flags=LANDED), A.log(start=30, flags=LANDED)
    assert [each.seconds for each in ww.read([A.log(5), *halves])] == [28, 30]


def test_an_export_that_holds_more_flying_than_the_logs_still_counts():
    long = Flown(0, seconds=200)
    found = ww.read([long.log(end=60, flags=LANDED | FROM_LOG), long.table()])
    assert (len(found), ww.Kind.POSSIBLE_DUPLICATE in kinds(found)) == (2, True)


WEEK = [Flown(day, 4.5 if day == 2 else 0) for day in range(6)]


def card(folder, days, version=2, keep=1):
    records = [WEEK[day].heard(number=n, version=version) for n, day in enumerate(days, 1)]
    return put_on_card(folder, *records, keep=keep)


def holds(found, days):
    spar, truth = found.to_dict()["parts"]["spar"], sum(WEEK[day].damage() for day in days)
    least, most = spar["damage_bounds"]
    return spar["flights"] == len(days) and 0.999 * least <= truth <= 1.001 * most


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("logged", [[1, 2], [0, 1, 2, 3, 4, 5], [3], [1, 3]])
def test_logs_of_flights_that_the_monitor_missed_count_beside_its_total(tmp_path, version, logged):
    heard = [0, 3, 4, 5]
    records = [*ww.read(card(tmp_path / "card", heard, version)), *(WEEK[d].log() for d in logged)]
    found = assess(*records)
    assert holds(found, {*heard, *logged})
    assert ("4.5 g" in str(found.attention())) == (2 in logged)


@pytest.mark.parametrize("version", [1, 2])
def test_a_card_from_an_image_hides_no_record_and_loses_none(tmp_path, version):
    for at, days in enumerate([[0, 1, 2], [0, 3, 4, 5]]):
        ww.monitor.download(card(tmp_path / str(at), days, version, keep=[9, 1][at]), "a.db")
    assert holds(ww.assess("a.db", AIRCRAFT), range(6))


def test_a_monitor_that_uses_a_name_and_a_size_again_is_read_again(tmp_path):
    with ww.Store("a.db", create=True) as store:
        for at, utc_ms in enumerate([A.utc_ms, A.utc_ms + HOUR_MS]):
            folder = put_on_card(
                tmp_path / str(at), WEEK[1].heard(number=1), A.heard(number=2, utc_ms=utc_ms)
            )
            fetch(Folder(folder), "card", store, origin="ab")
        assert len(store.flights()) == 3


@pytest.mark.parametrize("version", [1, 2])
def test_a_part_that_is_fitted_in_the_midst_of_a_total_takes_it_all(tmp_path, version):
    fitted = [{"date": "2026-01-03"}]
    aircraft = support.aircraft(parts={"spar": SPAR | {"fitted": fitted}})
    found = ww.assess(card(tmp_path / "card", [0, 1, 3, 4, 5], version), aircraft)
    least, _ = found.parts["spar"].damage_bounds
    assert least <= sum(each.damage() for each in WEEK[3:]) < found.parts["spar"].damage
    assert any("takes them all" in each.text for each in found.warnings)


def test_a_total_lists_its_latest_64_flights_and_the_rest_still_count(tmp_path):
    short = Flown(0, seconds=2)
    records = [short.heard(number=n, utc_ms=A.utc_ms + n * HOUR_MS) for n in range(1, 68)]
    total, _ = ww.read(put_on_card(tmp_path / "card", *records, keep=1))
    assert total.header.flights == 66
    assert len(total.header.lines) == near(64 * 15, 0.15)
    ww.monitor.download(tmp_path / "card", "a.db")
    support.stored("a.db", records[0], records[40])
    assert sum(each.header.flights for each in ww.read("a.db")) == 67


def test_a_whole_table_is_cut_to_the_flight_that_its_telemetry_found():
    [flight] = ww.read([Flown(0, 4.8, seconds=62).table(50), A.log(5)])
    assert (flight.seconds, flight.channels["nz"].rate_hz, flight.channels["nz"].max) == (
        60,
        near(50),
        4.8,
    )


def test_a_whole_table_fills_a_log_that_is_cut_and_shows_what_came_after():
    found = assess(Flown(0, 5.5).table(), A.log(end=40))
    assert (found.verdict, found.parts["spar"].damage) == (
        "inspect",
        near(Flown(0, 5.5).damage(), 0.01),
    )


def test_a_strain_table_does_not_tie_two_aircraft_together():
    strain = A.table(utc_ms=A.utc_ms)
    tally = copy.copy(strain.channels["nz"].tally)
    tally.channel = copy.copy(tally.channel)
    tally.channel.name = "spar"
    strain = ww.Flight.encode(strain.header, [tally], "strain.csv")
    assert len(ww.read([A.log(), B.log(system_id=2), strain])) == 2


def test_logs_that_miss_some_of_their_flights_do_not_replace_a_total(tmp_path):
    logs = [WEEK[day].log(start=5) for day in range(3)]
    found = assess(*ww.read(card(tmp_path / "card", range(4))), *logs)
    assert holds(found, range(4))


@pytest.mark.parametrize("how", [{"end": 30}, {"rate_hz": 2}])
def test_an_undated_log_that_may_be_in_a_total_is_named(tmp_path, how):
    found = assess(*ww.read(card(tmp_path / "card", range(4))), WEEK[1].log(dated=False, **how))
    truth = sum(each.damage() for each in WEEK[:4])
    assert found.parts["spar"].damage_bounds[0] <= truth
    assert ww.Kind.POSSIBLE_DUPLICATE in kinds(found) or holds(found, range(4))


def test_an_undated_record_that_agrees_at_one_end_and_has_no_peaks_to_compare_is_named():
    records = [support.as_version_1(A.log(dated=False)), A.heard(end=30, dated=False, version=1)]
    assert ww.Kind.POSSIBLE_DUPLICATE in kinds(ww.read(records))
