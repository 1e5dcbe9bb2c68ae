"""What an operator gets with no stress: the flying, equivalent hours and inspections."""

import datetime
import math
from pathlib import Path

import numpy as np
import pytest
import rainflow
from scipy import signal

import wingwear as ww
from tests.fleets import LIMITS
from tests.ground.pinning import (
    PART,
    ask,
    basquin,
    covers,
    describe,
    in_an_empty_folder,  # noqa: F401
    near,
    refusal,
    save,
    zigzag,
)
from tests.sorties import Sortie, on_day, write
from wingwear.fleet import sign_offs

TODAY = datetime.date(2026, 4, 30)


@pytest.fixture(autouse=True)
def _today(monkeypatch):
    noon = datetime.datetime.combine(TODAY, datetime.time(12), datetime.UTC)
    monkeypatch.setattr(sign_offs, "now", lambda: noon)


def flight(name, loads, day=None, rate=10, **more):
    """A table that is all flight. Day 0 is 2026-03-14."""
    start = 0 if day is None else on_day(day).timestamp()
    Path(name).parent.mkdir(exist_ok=True)
    save(name, {"time": start + np.arange(len(loads)) / rate, "nz": loads, **more})


def six_minutes(low=0.5, high=1.5):
    return zigzag(low, high, 1800)


def life(wingwear, source="logs", flags="", **tables):
    describe(**{"channels": LIMITS} | tables)
    return ask(wingwear, f"life {source} --aircraft a.toml {flags}")


def test_with_nothing_given_it_tells_the_hours_the_landings_and_the_furthest_loads(wingwear):
    for day, (low, high, touchdown) in enumerate([(0.2, 2, 3), (0.6, 2.9, 1.8), (0.7, 1.4, 4.5)]):
        loads = zigzag(0.9, 1.1, 200)
        loads[[100, 250]] = low, high
        sortie = Sortie(loads, rate_hz=10, boot=on_day(day), touchdown=touchdown)
        write(f"{day}.bin", sortie)
    flying = ask(wingwear, "life 0.bin 1.bin 2.bin")["flying"]
    flights = ww.read(["0.bin", "1.bin", "2.bin"])
    assert (flying["landings"], 3600 * flying["hours"]) == (3, pytest.approx(120, abs=1))
    for key, load, at, seconds in ("highest", 2.9, 1, 25), ("lowest", 0.2, 0, 10):
        found = flying[key]
        assert (found["load"], found["id"]) == (load, flights[at].id)
        assert found["seconds"] == pytest.approx(seconds, abs=0.2)
        after = datetime.datetime.fromisoformat(found["time"]) - flights[at].start
        assert after.total_seconds() == pytest.approx(seconds, abs=1)
    assert [each["load"] for each in flying["hardest_landings"]] == [4.5, 3, 1.8]
    printed = wingwear("life", "0.bin", "1.bin", "2.bin").stdout
    assert "3 landings" in printed
    assert "equivalent range" not in printed


def test_flights_and_aircraft_are_ranked_against_the_whole_fleet(wingwear):
    """At slope 5 their hours wear as 1, 1, 1, 32 and 243, whose average is 55.6."""
    for name, ranges in ("calm", (1, 1, 1)), ("wild", (2, 3)):
        for at, size in enumerate(ranges):
            flight(f"{name}/{at}.csv", six_minutes(0, size) + at / 10, at + 9 * (name == "wild"))
        describe(f"{name}.toml", name=name)
        ask(wingwear, f"count {name} --aircraft {name}.toml --store a.db")
    fleet, wild = (
        ask(wingwear, f"life a.db {each}")["flying"] for each in ("", "--aircraft wild.toml")
    )
    assert list(fleet["ranked_flights"].values()) == ["hard", "ordinary", *["gentle"] * 3]
    assert list(wild["ranked_flights"].items()) == list(fleet["ranked_flights"].items())[:2]
    for found in fleet["ranked_aircraft"], wild["ranked_aircraft"]:
        assert [(each["name"], each["word"]) for each in found] == [
            ("wild", "hard"),
            ("calm", "gentle"),
        ]
        assert [each["times_average"] for each in found] == near([137.5 / 55.6, 1 / 55.6])


@covers("file", "usage")
@covers("usage", "reference slopes life_hours earlier_hours")
@pytest.mark.parametrize(
    ("size", "keys", "times"),
    [(1.2, {}, 1.2**10), (0.8, {}, 0.8**5), (1.2, {"slopes": [3, 4]}, 1.2**4), (1, {}, 1)],
)
def test_the_harsher_slope_gives_the_equivalent_hours(wingwear, size, keys, times):
    flight("design.csv", zigzag(0.5, 1.5, 300))
    flight("logs/a.csv", six_minutes(0.5, 0.5 + size))
    usage = {"reference": "design.csv", "life_hours": 50, "earlier_hours": 7} | keys
    found = life(wingwear, usage=usage)["usage"]
    assert found["equivalent_hours"] == near(7 + 0.1 * times)
    assert found["life_used"] == near((7 + 0.1 * times) / 50)
    assert found["hours_left"] == near((43 - 0.1 * times) / times)


def test_an_airframe_at_the_end_of_its_declared_life_is_to_be_retired(wingwear):
    flight("logs/a.csv", six_minutes())
    verdicts = [life(wingwear, usage={"life_hours": hours}) for hours in (0.09, 0.11, 1)]
    assert [each["verdict"] for each in verdicts] == ["replace", "clear", "clear"]
    assert [len(each["attention"]) for each in verdicts] == [1, 1, 0]


@covers("usage", "tag until ground_load")
def test_the_reference_may_be_some_of_a_stores_own_flights(wingwear):
    for day, size in enumerate([1, 2, 3]):
        flight(f"logs/{day}.csv", six_minutes(1, 1 + size / 2), day)
    ids = [each["id"] for each in ask(wingwear, "count logs --store a.db")["flights"]]
    ask(wingwear, f"tag {ids[2]} --store a.db --tag design")

    def hours(**keys):
        usage = {"reference": "a.db", "slopes": [3]} | keys
        return life(wingwear, "a.db", usage=usage)["usage"]["equivalent_hours"]

    assert hours(until=datetime.date(2026, 3, 15)) == near(3.6 / 4.5)
    assert hours(tag="design") == near(3.6 / 27)
    wear = [1799 * (size / 2) ** 3 + (20 + size / 2) ** 3 for size in (1, 2, 3)]
    assert hours(tag="design", ground_load=-19) == near(0.1 * sum(wear) / wear[2])


def test_the_reference_may_be_an_array(wingwear):
    flight("design.csv", zigzag(0.5, 1.5, 300))
    flight("logs/a.csv", six_minutes(0, 2))
    ask(wingwear, "spectrum design.csv --min -2 --max 5 -o array.csv")
    ask(wingwear, "import-array array.csv --store array.db")
    for reference in "array.csv", "array.db":
        found = life(wingwear, usage={"reference": reference, "slopes": [4]})["usage"]
        assert found["equivalent_hours"] == near(1.6, 1e-4)


def test_flying_that_was_not_measured_never_counts_as_gentler_than_the_reference(wingwear):
    flight("design.csv", zigzag(0, 2, 300))
    for day in 0, 1:
        flight(f"logs/{day}.csv", six_minutes(0.5, 1.5 - day / 10), day)
    lost = ask(wingwear, "count logs --store a.db")["flights"][1]["id"]
    ask(wingwear, f"exclude {lost} --store a.db --flown --reason loose")
    found = life(wingwear, "a.db", usage={"reference": "design.csv"})["usage"]
    assert found["equivalent_hours"] == near(0.1 / 32 + 0.1)


@pytest.mark.parametrize(
    ("usage", "words"),
    [
        ({"reference": "lost"}, "usage.reference: there is no lost"),
        ({"reference": "empty.bin"}, "usage.reference: empty.bin"),
        ({"slopes": [5]}, "no effect without a reference"),
        ({"reference": "kossira-reinke", "tag": "a"}, "no effect"),
    ],
)
def test_a_reference_that_cannot_serve_is_refused(wingwear, usage, words):
    flight("logs/a.csv", six_minutes())
    Path("empty.bin").write_bytes(bytes(99))
    describe(usage=usage)
    assert words in refusal(wingwear, "life logs --aircraft a.toml")


def index_by_the_report(loads, slope):
    """Keep a sample if it is over 10 of 1,024 classes from the last kept, and count entries."""
    index, fine = 0, np.floor((loads + 4) * 1024 / 11).astype(int).tolist()
    last = fine[0]
    for now in (each for each in fine if abs(each - last) > 10):
        entered = range(max(last // 32 + 1, 14), now // 32 + 1) or range(
            now // 32, min(last // 32, 14)
        )
        index += sum(abs(-4 + (each + 0.5) * 11 / 32 - 1) ** slope for each in entered)
        last = now
    return index


def test_the_glider_spectrum_is_met_by_its_own_rule(wingwear):
    """The report gives an index of 13,153 an hour at a slope of 6.25, and 4,735 at 5."""
    noise = signal.lfilter(*signal.butter(2, 0.1), np.random.default_rng(1).normal(0, 3, 36_001))
    flight("logs/a.csv", loads := np.round(1 + noise, 3))
    found = life(wingwear, usage={"reference": "kossira-reinke"})
    for each, rate in zip(found["usage"]["by_slope"], (4_735, 13_153), strict=True):
        expected = index_by_the_report(loads, each["slope"]) / rate
        assert expected <= each["equivalent_hours"] < 1.2 * expected
    assert any("only source" in each for each in found["warnings"])


def test_the_report_draws_the_reference(wingwear):
    flight("logs/a.csv", six_minutes())
    describe(usage={"reference": "kossira-reinke", "life_hours": 12000})
    ask(wingwear, "report logs --aircraft a.toml")
    assert "the reference</text>" in Path("report.html").read_text("utf-8")


def every_second_day(wingwear, flights, first=0):
    """Each flight of six minutes is worth 0.2 equivalent hours of design.csv, at a slope of 1."""
    flight("design.csv", zigzag(1, 1.5, 300))
    for at in range(first, first + flights):
        flight(f"logs/{at}.csv", six_minutes() + at / 100, 2 * at)
    return [each["id"] for each in ask(wingwear, "count logs --store a.db")["flights"]]


def bolts(wingwear, **keys):
    usage = {"reference": "design.csv", "slopes": [1]}
    return life(wingwear, "a.db", usage=usage, inspections={"bolts": keys})


@covers("file", "inspections")
@covers("inspections", "every_hours every_equivalent_hours every_flights every_days")
@pytest.mark.parametrize(
    ("key", "used", "more", "days"),
    [
        ("every_hours", 0.5, 1, 18),
        ("every_equivalent_hours", 1, 1, 9),
        ("every_flights", 5, 20, 36),
        ("every_days", 47, 10, 10),
    ],
)
def test_an_inspection_falls_due_by_each_count(wingwear, key, used, more, days):
    """Five flights were flown in nine days, and the first of them 47 days ago."""
    every_second_day(wingwear, 5)
    due = bolts(wingwear, **{key: used if used > 1 else 0.999 * used})
    assert (due["verdict"], "bolts" in due["attention"][0]) == ("inspect", True)
    coming = bolts(wingwear, **{key: used + more + (1e-6 if used <= 1 else 0)})
    [found] = coming["next_inspections"]
    assert (coming["verdict"], found["intervals"][0]["used"]) == ("clear", near(used))
    assert found["expected"] == str(TODAY + datetime.timedelta(days))


@covers("inspected", "--aircraft --date")
def test_a_sign_off_closes_an_inspection_and_starts_the_next(wingwear):
    def used(**keys):
        [found] = bolts(wingwear, every_flights=3, every_days=99, **keys)["next_inspections"]
        return [each["used"] for each in found["intervals"]], found["due"]

    every_second_day(wingwear, 4)
    assert used() == ([4, 47], True)
    ask(wingwear, "inspected bolts --store a.db --aircraft a.toml --note tight --date 2026-03-18")
    assert used() == ([2, 43], False)  # the flight of that very day may have come after it
    ask(wingwear, "inspected bolts --store a.db --note tight")
    assert used() == ([0, 0], False)
    every_second_day(wingwear, 3, first=4)  # their logs come later, so it did not cover them
    assert used() == ([3, 0], True)
    line = "inspected bolt --store a.db --note tight"
    assert "Did you mean bolts" in refusal(wingwear, f"{line} --aircraft a.toml")
    ask(wingwear, line)
    assert any("bolt was signed off" in each for each in bolts(wingwear, every_days=9)["warnings"])


@covers("inspected", "--name")
def test_a_sign_off_holds_only_for_its_own_aircraft(wingwear):
    for day, name in enumerate(["one", "two"]):
        flight(f"{name}.csv", six_minutes(0.5, 1.5 + day), day)
        describe(f"{name}.toml", name=name, inspections={"bolts": {"every_flights": 1}})
        ask(wingwear, f"count {name}.csv --aircraft {name}.toml --store a.db")
    assert "--name" in refusal(wingwear, "inspected bolts --store a.db --note tight")
    ask(wingwear, "inspected bolts --store a.db --name two --note tight")
    found = (ask(wingwear, f"life a.db --aircraft {name}.toml") for name in ("one", "two"))
    assert [each["next_inspections"][0]["due"] for each in found] == [True, False]


def test_an_inspection_after_an_overload_closes_no_scheduled_one(wingwear):
    ids = every_second_day(wingwear, 3)
    flight("logs/hard.csv", six_minutes(1, 4), 9)
    hard = ask(wingwear, "count logs/hard.csv --store a.db")["flights"][0]["id"]
    ask(wingwear, f"inspected {hard} {ids[0]} --store a.db --note 'no damage'")
    assert bolts(wingwear, every_flights=3)["verdict"] == "inspect"
    ask(wingwear, f"inspected {ids[2]} --store a.db --note 'bolts are tight'")
    found = bolts(wingwear, every_flights=3)
    assert (found["verdict"], found["next_inspections"][0]["intervals"][0]["used"]) == ("clear", 1)


@covers("inspections", "last_done earlier_hours")
def test_what_was_flown_and_done_before_the_store_counts(wingwear):
    every_second_day(wingwear, 4)
    found = bolts(wingwear, every_hours=50, last_done=datetime.date(2026, 3, 17), earlier_hours=30)
    assert found["next_inspections"][0]["intervals"][0]["left"] == near(19.8)


def test_days_that_cannot_be_counted_leave_the_verdict_unknown(wingwear):
    flight("logs/a.csv", six_minutes())
    assert life(wingwear, inspections={"annual": {"every_days": 365}})["verdict"] == "unknown"


@covers("inspections", "crack")
@pytest.mark.parametrize("detectable_mm", [2, 20])
def test_a_crack_sets_an_interval_by_the_cycles_that_were_flown(wingwear, detectable_mm):
    loads = np.round(np.random.default_rng(1).normal(1.5, 0.4, 3601), 3)
    flight("logs/a.csv", loads)
    law = {"model": "paris", "units": "m, MPa sqrt(m)", "c": 1e-10, "n": 3, "toughness": 35}
    lug = PART | {"crack": {"law": law, "initial_mm": 1, "detectable_mm": detectable_mm}}
    found = life(wingwear, parts={"lug": lug}, inspections={"dye": {"crack": "lug"}})
    critical = (35 / 190) ** 2 / math.pi
    an_hour = 10 * sum(cycles * (50 * size) ** 3 for size, cycles in rainflow.count_cycles(loads))
    hours = 2 * ((detectable_mm / 1000) ** -0.5 - critical**-0.5) / (1e-10 * math.pi**1.5 * an_hour)
    assert found["next_inspections"][0]["intervals"][0]["every"] == near(max(hours / 2, 0), 0.01)
    assert found["verdict"] == ("clear" if hours > 0 else "inspect")


@covers("file", "mass_kg")
@covers("assign", "--mass")
@pytest.mark.parametrize("own_filter", [{}, {"lowpass_hz": 0}])
def test_a_flights_own_mass_scales_its_stresses_and_its_limit_load(wingwear, own_filter):
    flight("design.csv", zigzag(1, 3.5, 300))
    flight("logs/a.csv", six_minutes(1, 3.5))
    flown = ask(wingwear, "count logs --store a.db --lowpass 400")["flights"][0]["id"]
    tables = {"parts": {"lug": PART | own_filter}, "usage": {"reference": "design.csv"}}
    for kg, verdict in (8, "clear"), (10.5, "clear"), (12, "inspect"):
        ask(wingwear, f"assign {flown} --store a.db --mass {kg}")
        found = life(wingwear, "a.db", mass_kg=10, **tables)
        assert found["parts"]["lug"]["damage"] == near(1800 / basquin(62.5 * kg / 10), 0.01)
        assert found["usage"]["by_slope"][0]["equivalent_hours"] == near(0.1 * (kg / 10) ** 5, 0.01)
        assert found["verdict"] == verdict
    assert "as 4.2 g" in found["reasons"][0]
    assert any("mass_kg" in each for each in life(wingwear, "a.db", **tables)["warnings"])
