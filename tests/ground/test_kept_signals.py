"""A store keeps a log's signal, so that what is chosen later applies to old flights."""

import multiprocessing
import os
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path
from unittest.mock import ANY

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wingwear as ww
from tests import sorties, support
from tests.ground.pinning import (  # noqa: F401
    PART,
    ask,
    covers,
    describe,
    in_an_empty_folder,
    near,
    only_flight,
    refusal,
    save_flight,
)
from tests.sorties import Sortie, write
from wingwear.fleet import database, recounting
from wingwear.flights import history
from wingwear_spec.clock import JUMP

SORTIE = Sortie(sorties.gusts(1, rms=0.5), is_plane=True, touchdown=3.2)
LATER = {
    "a scale": {"channels": {"nz": {"min": -1, "max": 2}}},
    "a filter": {"channels": {"nz": {"lowpass_hz": 1.5}}},
    "a gate": {"channels": {"nz": {"gate": 0.4}}},
    "limits": {"channels": {"nz": {"lower_limit": 0, "upper_limit": 2}}},
    "a touchdown": {"flight": {"touchdown_seconds": 6}},
}


@given(st.lists(st.integers(0, JUMP)) | st.lists(st.integers(2**21 - 9, 2**21 + 9)))
def test_packing_loses_nothing(numbers):
    assert history.unpack(history.pack(np.array(numbers, np.int64))).tolist() == numbers


@pytest.mark.parametrize("ending", [".bin", ".tlog", ".ulg", ".csv"])
@pytest.mark.parametrize("later", LATER)
def test_a_later_setting_gives_what_the_log_would(wingwear, later, ending):
    write(f"a{ending}", SORTIE)
    first = only_flight(ask(wingwear, f"count a{ending} --store a.db"))
    describe(**LATER[later], parts={"spar": PART})
    stored, logged = (
        only_flight(ask(wingwear, f"flights {s} --aircraft a.toml")) for s in ("a.db", f"a{ending}")
    )
    assert stored == logged != first
    assert stored["id"] == first["id"]
    lives = [ask(wingwear, f"life {s} --aircraft a.toml")["parts"] for s in ("a.db", f"a{ending}")]
    assert lives[0] == lives[1]


def test_a_setting_that_is_not_given_stays_and_can_be_turned_off(wingwear):
    write("a.bin", SORTIE)
    filtered = only_flight(ask(wingwear, "count a.bin --lowpass 1 --store a.db"))
    assert only_flight(ask(wingwear, "flights a.db")) == filtered
    assert only_flight(ask(wingwear, "flights a.db --lowpass 0")) == only_flight(
        ask(wingwear, "flights a.bin")
    )


def test_a_much_wider_scale_applies_to_a_gauge_too(wingwear):
    write("a.csv", SORTIE)
    ask(wingwear, "count a.csv --column spar --store a.db")
    stored, logged = (
        ask(wingwear, f"spectrum {s} --min -7000 --max 7000")
        for s in ("a.db", "a.csv --column spar")
    )
    assert (stored["scale"], stored["hca"]) == (logged["scale"], logged["hca"])


@covers("parts", "lowpass_hz")
def test_a_part_may_have_a_filter_of_its_own(wingwear):
    write("a.bin", SORTIE)
    ask(wingwear, "count a.bin --store a.db")
    parts = {"wing": PART | {"lowpass_hz": 1}, "mount": PART | {"lowpass_hz": 0}, "tail": PART}
    describe(channels={"nz": {"lowpass_hz": 3}}, parts=parts)
    describe("plain.toml", parts={"part": PART})
    found = ask(wingwear, "life a.db --aircraft a.toml")["parts"]
    for name, hertz in ("wing", 1), ("mount", 0), ("tail", 3):
        alone = ask(wingwear, f"life a.bin --aircraft plain.toml --lowpass {hertz}")
        assert found[name]["damage"] == alone["parts"]["part"]["damage"]
    assert found["wing"]["damage"] < found["tail"]["damage"] < found["mount"]["damage"]


def test_a_recount_is_cached_and_a_damaged_cache_is_made_again(monkeypatch):
    ww.count_flights(write("a.bin", SORTIE), store="a.db")
    first = ww.read("a.db", lowpass=2).to_dict()
    with monkeypatch.context() as patched:
        patched.delattr(recounting, "count_history")
        assert ww.read("a.db", lowpass=2).to_dict() == first
    for hertz in range(3, 9):
        ww.read("a.db", lowpass=hertz)
    with closing(sqlite3.connect("a.db")) as connection, connection:
        assert connection.execute("UPDATE recounts SET bytes = x'00'").rowcount == 4
    assert ww.read("a.db", lowpass=8).to_dict() == ww.read("a.bin", lowpass=8).to_dict()


def test_a_store_that_is_busy_or_in_an_archive_is_still_recounted():
    ww.count_flights(write("a.bin", SORTIE), store="a.db")
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.write("a.db")
    expected = ww.read("a.bin", lowpass=2)[0].signal().values.tolist()
    assert ww.read("a.zip", lowpass=2)[0].signal().values.tolist() == expected
    with closing(sqlite3.connect("a.db")) as connection:
        connection.execute("BEGIN IMMEDIATE")
        assert ww.read("a.db", lowpass=2)[0].signal().values.tolist() == expected


def test_damaged_signals_are_named_and_give_no_number(wingwear):
    ww.count_flights(write("a.bin", SORTIE), store="a.db")
    with closing(sqlite3.connect("a.db")) as connection, connection:
        [(data,)] = connection.execute("SELECT bytes FROM histories")
        connection.execute("UPDATE histories SET bytes = ?", (data[:300] + b"?" + data[301:],))
    assert "the signals of record 1 are damaged" in refusal(wingwear, "spectrum a.db --lowpass 2")


@pytest.mark.parametrize("ending", [".bin", ".tlog", ".ulg"])
def test_a_store_has_the_load_the_airspeed_the_height_and_a_margin(ending):
    ww.count_flights(write(f"a{ending}", SORTIE), store="a.db")
    Path(f"a{ending}").unlink()
    [flight] = ww.read("a.db")
    assert flight.signal("nz").values == pytest.approx(SORTIE.loads)
    assert set(flight.signal("airspeed").values) == {20}
    height = flight.signal("height")
    assert np.ptp(height.values) == pytest.approx(60, abs=2)
    assert len(height.values) == pytest.approx(60, abs=2)
    kept = flight.history.load()
    assert len(kept.before.pairs()) == 250
    assert len(kept.after.pairs()) >= 200


@covers("count", "--no-signals")
def test_without_signals_the_cycles_are_kept_and_a_later_filter_is_named(wingwear):
    write("a.bin", SORTIE)
    ask(wingwear, "count a.bin --store a.db --no-signals")
    describe(parts={"spar": PART})
    stored, logged = (ask(wingwear, f"life {s} --aircraft a.toml") for s in ("a.db", "a.bin"))
    assert stored["parts"]["spar"]["damage"] == logged["parts"]["spar"]["damage"]
    with pytest.raises(ww.InputError, match="no signals"):
        ww.read("a.db")[0].signal()
    warnings = ask(wingwear, "life a.db --aircraft a.toml --lowpass 2")["warnings"]
    assert any(
        "no filter, and not a filter at 2 Hz" in each and "too high" in each for each in warnings
    )
    assert (
        "counted 1 file already"
        in wingwear("count", "a.bin", "--store", "a.db", "--no-signals").stdout
    )
    ask(wingwear, "count a.bin --store a.db")
    assert len(ww.read("a.db")[0].signal().values) == 1500


def test_a_record_that_was_filtered_more_is_named_with_the_likely_effect():
    ww.count_flights(write("a.bin", SORTIE), store="a.db")
    later = Sortie(SORTIE.loads[::-1], boot=sorties.on_day(1))
    ww.count_flights(write("b.bin", later), store="a.db", lowpass=1, no_signals=True)
    describe(channels={"nz": {"lowpass_hz": 0}}, parts={"spar": PART})
    [warning] = (w for w in ww.assess("a.db", "a.toml").warnings if w.kind is ww.Kind.OVER_FILTERED)
    damages = [ww.assess("b.bin", "a.toml", lowpass=hertz).parts["spar"].damage for hertz in (1, 0)]
    assert warning.subject == "b.bin, flight 1"
    assert float(warning.text.split("flights, ")[1].split()[0]) == near(
        damages[0] / damages[1], 0.3
    )


def test_an_hour_at_200_hz_with_vibration_and_jitter_takes_under_one_and_a_half_megabytes():
    random = np.random.default_rng(1)
    time = np.arange(720_000) / 200 + random.normal(0, 1e-4, 720_000) + 1
    np.savez("a.npz", **{"time (s)": time, "nz": random.normal(1, 0.5, len(time))})
    logged = ww.count_flights("a.npz", store="a.db")[0]
    assert Path("a.db").stat().st_size < 1_500_000
    [stored] = ww.read("a.db")
    assert stored.signal().values.tolist() == logged.signal().values.tolist()
    assert stored.signal().time == pytest.approx(logged.signal().time, abs=0.005 / 8)


@pytest.fixture
def first_release():
    """The first release's store of SORTIE, with the name alpha, a tag and an inspection."""
    write("a.bin", SORTIE)
    return Path(shutil.copyfile(support.SAMPLES / "v1" / "of-a-log.db", "a.db"))


def version_of(path):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute("PRAGMA user_version").fetchone()[0]


def test_reading_leaves_a_version_1_store_as_it_is(wingwear, first_release):
    before = first_release.read_bytes()
    describe(channels={"nz": {"lowpass_hz": 2}}, parts={"spar": PART})
    for command in "flights", "life", "spectrum", "report":
        ask(wingwear, f"{command} a.db --aircraft a.toml")
    assert (first_release.read_bytes(), version_of("a.db")) == (before, 1)


@pytest.mark.parametrize("settings", ["", "--aircraft alpha.toml"])
def test_counting_its_log_again_upgrades_a_flight_with_its_id_and_notes(
    wingwear, first_release, settings
):
    describe("alpha.toml", name="alpha")
    describe(
        name="alpha", channels={"nz": {"lower_limit": 0, "upper_limit": 2}}, parts={"spar": PART}
    )
    old = only_flight(ask(wingwear, "flights a.db"))
    assert only_flight(ask(wingwear, f"count a.bin --store a.db {settings}"))["id"] == old["id"]
    found = ask(wingwear, "flights a.db")
    assert only_flight(found) == old | {"touchdown_lowest": 1, "records": ANY}
    warnings = [each for each in found["warnings"] if "the store keeps" not in each]
    assert found["excluded"] == warnings == found["errors"] == []
    assert (old["aircraft"], old["tags"], version_of("a.db")) == ("alpha", ["hills"], 2)
    stored, logged = (
        ask(wingwear, f"life {s} --aircraft a.toml --lowpass 2") for s in ("a.db", "a.bin")
    )
    assert stored["parts"] == logged["parts"]
    assert (stored["verdict"], logged["verdict"]) == ("clear", "inspect")
    ask(wingwear, f"exclude {old['id']} --store a.db --reason bench")
    assert ask(wingwear, "flights a.db")["flights"] == []


def upgrade_until_killed(statements):
    """Die as abruptly as a kill does, when SQLite is about to run one more statement."""
    left = [statements]

    def step(_statement):
        left[0] -= 1
        if left[0] < 0:
            os._exit(9)

    with ww.Store("a.db") as store:
        store._database._connection.execute("PRAGMA cache_size = 1")  # so that pages are written
        store._database._connection.set_trace_callback(step)
        store.add_records(FLIGHTS)
    os._exit(0)


FLIGHTS = []


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it kills forked processes")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_kill_at_any_point_of_the_upgrade_leaves_the_store_whole(first_release):
    FLIGHTS[:] = ww.read(write("b.bin", Sortie(sorties.gusts(2), boot=sorties.on_day(1))))
    before, outcomes = ww.read("a.db").to_dict(), []
    while not outcomes or outcomes[-1]:
        child = multiprocessing.get_context("fork").Process(
            target=upgrade_until_killed, args=(len(outcomes),)
        )
        child.start()
        child.join()
        outcomes.append(child.exitcode)
        assert child.exitcode == 0 or (ww.read("a.db").to_dict(), version_of("a.db")) == (before, 1)
    assert len(outcomes) > 10
    assert (len(ww.read("a.db")), version_of("a.db")) == (2, database.VERSION)
