"""A store adds each flight once, and keeps what is noted of it."""

import sqlite3

import numpy as np
import pytest

import wingwear as ww
from tests import plain, support
from tests.support import UTC_MS, flight_of, gusts, stored
from wingwear.fleet.store import Store
from wingwear_spec.record import FROM_LOG, LANDED, REPLAYED, WHOLE


def test_sum_and_linked_in_order_of_time(wingwear, tmp_path):
    signals = [np.round(1000 * gusts(seed)) for seed in range(3)]
    flights = [flight_of(s / 1000, utc_ms=UTC_MS + day * 10**8) for day, s in enumerate(signals)]
    store = stored(tmp_path / "a.db", flights[2], flights[0], flights[1])
    levels = [plain.levels(signal, -3000, 5000) for signal in signals]
    summed = wingwear.json("spectrum", store, "--kind", "sum")
    assert summed["hca"] == sum(map(plain.astm, levels)).tolist()
    assert summed["hours"] == pytest.approx(3 * 9.98 / 3600)
    assert sum(summed["ils"]) == np.sum(summed["hca"])
    linked = wingwear.json("spectrum", store, "--kind", "linked")
    assert linked["hca"] == plain.astm(np.concatenate(levels).tolist()).tolist()


def test_adding_twice_changes_nothing(wingwear, tmp_path):
    (tmp_path / "a.wwr").write_bytes(flight_of(gusts(1)).data)
    wingwear("count", tmp_path / "a.wwr", "--store", tmp_path / "a.db")
    before = (tmp_path / "a.db").read_bytes()
    assert "0 new" in wingwear("count", tmp_path / "a.wwr", "--store", tmp_path / "a.db").stdout
    assert (tmp_path / "a.db").read_bytes() == before


def test_an_add_that_is_interrupted_adds_nothing(tmp_path):
    def interrupted():
        yield flight_of(gusts(1))
        raise KeyboardInterrupt

    with Store(tmp_path / "a.db", create=True) as store:
        with pytest.raises(KeyboardInterrupt):
            store.add(interrupted())
        assert store.read().records == []


@pytest.mark.parametrize("kind", ["text", "another database", "newer"])
def test_a_file_that_is_not_our_store_is_left_untouched(wingwear, tmp_path, kind):
    path = tmp_path / "a.db"
    if kind == "text":
        path.write_text("my notes, " * 100)
    else:
        database = sqlite3.connect(stored(path) if kind == "newer" else path)
        database.executescript("CREATE TABLE mine (x); PRAGMA user_version = 3")
        database.close()
    (tmp_path / "a.wwr").write_bytes(flight_of(gusts(1)).data)
    before = path.read_bytes()
    message = wingwear.error("count", tmp_path / "a.wwr", "--store", path)
    assert ("store format 3" if kind == "newer" else "not a wingwear store") in message
    assert path.read_bytes() == before


def flown(source, origin, flags=0, clock_ms=100_000, boot=UTC_MS, samples=3000, **more):
    header = {"origin": origin, "flags": flags | LANDED, "clock_ms": clock_ms, **more}
    header["utc_ms"] = boot and boot + clock_ms
    rate_hz = header.pop("rate_hz", 50)
    return support.as_version_1(flight_of(gusts(1, samples), rate_hz, source, **header))


DUPLICATES = {
    "log and monitor": ({"flags": FROM_LOG}, {"boot": UTC_MS + 700}, ["second"]),
    "a monitor that saw little": ({"flags": FROM_LOG}, {"samples": 900}, ["first"]),
    "slow tlog and bin": (
        {"flags": FROM_LOG, "rate_hz": 2, "samples": 125},
        {"flags": FROM_LOG},
        ["second"],
    ),
    "log and its replay": (
        {"flags": REPLAYED, "boot": 0},
        {"flags": FROM_LOG, "boot": 0},
        ["second"],
    ),
    "two replays": ({"flags": REPLAYED, "boot": 0}, {"flags": REPLAYED, "boot": 0}, ["first"]),
    "undated log and monitor": ({"flags": FROM_LOG, "boot": 0}, {}, ["second"]),
    "whole and airborne": (
        {"flags": FROM_LOG | WHOLE, "origin": "aa", "clock_ms": 0, "samples": 9000, "boot": 0},
        {"flags": FROM_LOG, "origin": "aa", "boot": 0},
        ["second"],
    ),
    "a checkpoint and its flight": ({"origin": "aa", "samples": 500}, {"origin": "aa"}, ["second"]),
    "the next flight": ({"flags": FROM_LOG}, {"clock_ms": 170_000}, ["first", "second"]),
    "another day": ({"flags": FROM_LOG}, {"boot": UTC_MS + 86_400_000}, ["first", "second"]),
    "two aircraft by name": ({"aircraft": "a"}, {"aircraft": "b"}, ["first", "second"]),
    "two aircraft by id": ({"system_id": 1}, {"system_id": 2}, ["first", "second"]),
    "two aircraft by boot": ({}, {"boot": UTC_MS + 9000}, ["first", "second"]),
    "two undated logs": (*[{"flags": FROM_LOG, "boot": 0}] * 2, ["first", "second"]),
    "after a reboot": (
        {"flags": FROM_LOG, "origin": "aa", "boot": 0},
        {"flags": FROM_LOG, "origin": "aa", "boot": 0, "number": 2, "clock_ms": 110_000},
        ["first", "second"],
    ),
}


@pytest.mark.parametrize("case", DUPLICATES)
def test_a_flight_counts_once_and_two_count_twice(case):
    """Records of version 1 keep no peaks, so their clocks and their names must decide."""
    first, second, expected = DUPLICATES[case]
    flights = [
        flown("first", **{"origin": "01", **first}),
        flown("second", **{"origin": "02", **second}),
    ]
    found = ww.read(flights)
    assert [flight.source for flight in found.flights] == expected
    assert sum(each.kind is ww.Kind.DUPLICATE for each in found.warnings) == 2 - len(expected)


@pytest.mark.parametrize("name", ["copter32_dronekit.bin", "plane_2018_cuav.tlog"])
def test_a_real_flight_from_both_monitor_and_log(wingwear, logs, tmp_path, name):
    store = tmp_path / "a.db"
    wingwear("replay", logs / name, "--store", store)
    before = wingwear.json("spectrum", store)
    wingwear("count", logs / name, "--store", store)
    after = wingwear.json("spectrum", store)
    assert (after["hours"], after["hca"]) == (before["hours"], before["hca"])
    assert len(wingwear.json("flights", store)["flights"]) == len(
        wingwear.json("count", logs / name)["flights"]
    )


@pytest.fixture
def table(tmp_path):
    (tmp_path / "a.csv").write_text("az\n1\n1.2\n0.7\n1\n")
    return tmp_path / "a.csv"


def test_an_exclusion_goes_with_its_flight_into_another_store(wingwear, tmp_path):
    bad = flight_of(gusts(1))
    field, fleet = stored(tmp_path / "field.db", bad), tmp_path / "fleet.db"
    wingwear("exclude", bad.id, "--store", field, "--reason", "loose")
    wingwear("count", field, "--store", fleet)
    assert wingwear.json("flights", fleet)["flights"] == []
    wingwear("restore", bad.id, "--store", fleet)
    wingwear("tag", bad.id, "--store", field, "--tag", "hills")
    wingwear("count", field, "--store", fleet)
    assert len(wingwear.json("flights", fleet, "--tag", "hills")["flights"]) == 1


def test_an_empty_id_names_no_flight(wingwear, tmp_path):
    store = stored(tmp_path / "a.db", flight_of(gusts(1)))
    assert "0 flights" in wingwear.error("exclude", "", "--store", store, "--reason", "loose")


@pytest.mark.parametrize(
    ("option", "warning"),
    [("--rate=10 --unit=-g", "read in two ways"), ("--rate=30", "lasts 0.3 s, and this one 0.1 s")],
)
def test_a_table_that_is_counted_again_another_way(wingwear, tmp_path, table, option, warning):
    wingwear("count", table, "--rate=10", "--store", tmp_path / "a.db")
    wingwear("count", table, *option.split(), "--store", tmp_path / "a.db")
    assert warning in wingwear("flights", tmp_path / "a.db", "--verbose").stderr


def test_a_recount_of_an_undated_flight_does_not_displace_it(wingwear, tmp_path):
    dated = [support.flight_of([1, 2], origin=f"{n}", utc_ms=UTC_MS - n * 10**8) for n in (1, 2)]
    first, again = (support.flight_of(loads, origin="log") for loads in ([1, 3, 1], [1, 2, 1]))
    store = stored(tmp_path / "a.db", dated[0], first, dated[1], again)
    found = wingwear.json("flights", store, "--lowpass", 5)
    assert {flight["id"] for flight in found["flights"]} == {f.id for f in (*dated, first)}
    assert any("keep their own filter" in warning for warning in found["warnings"])
