"""A store keeps each aircraft's file, so that no command needs `--aircraft` twice."""

import shutil
from datetime import date
from pathlib import Path

import pytest

import wingwear as ww
from tests.fleets import LIMITS
from tests.ground.pinning import (
    PART,
    ask,
    covers,
    describe,
    in_an_empty_folder,  # noqa: F401
    refusal,
    zigzag,
)
from tests.sorties import Sortie, on_day, write

KEY = "ab" * 32


def fly(name, day, high=2):
    write(name, Sortie(zigzag(0.5, high, 200 + day), rate_hz=20, boot=on_day(day)))


def alpha(path="a.toml", upper=3.8, **more):
    channel = {"lower_limit": -1.5, "upper_limit": upper, "lowpass_hz": 3}
    describe(path, **{"name": "alpha", "channels": {"nz": channel}, "parts": {"p": PART}} | more)


def figures(result):
    return {key: value for key, value in result.items() if key != "warnings"}


@pytest.fixture
def counted(wingwear):
    alpha()
    fly("0.bin", 0)
    ask(wingwear, "count 0.bin --aircraft a.toml --store s.db")


@pytest.mark.parametrize("line", ["life", "flights", "spectrum", "sequence -o s.csv"])
def test_a_command_gives_with_the_kept_file_what_it_gives_with_the_file(wingwear, counted, line):
    fly("1.bin", 1)
    assert ask(wingwear, "count 1.bin --store s.db")["flights"][0]["aircraft"] == "alpha"
    alpha(channels={"nz": {"lowpass_hz": 1}})
    ask(wingwear, "describe a.toml --store s.db")
    given = ask(wingwear, f"{line} s.db --aircraft a.toml")
    Path("a.toml").unlink()
    assert figures(ask(wingwear, f"{line} s.db")) == figures(given)


def test_a_file_that_is_given_overrules_the_kept_one_and_does_not_replace_it(wingwear, counted):
    alpha("b.toml", upper=1.5)
    assert ask(wingwear, "life s.db --aircraft b.toml")["verdict"] == "inspect"
    assert ask(wingwear, "life s.db")["verdict"] == "clear"


def test_a_file_that_has_changed_since_is_named(counted):
    alpha(upper=1.5)
    [changed] = [w for w in ww.assess("s.db").warnings if w.kind is ww.Kind.CHANGED_FILE]
    assert (changed.subject.endswith("a.toml"), changed.weight) == (True, ww.Weight.SERIOUS)


@covers("describe", "--store --name --version --output")
def test_earlier_versions_stay_through_a_renaming_and_hold_no_key(wingwear, counted):
    first = Path("a.toml").read_text()
    alpha(name="bravo", former_names=["alpha"], monitor={"signing_key": KEY})
    for _ in range(2):
        [kept] = ask(wingwear, "describe a.toml --store s.db")["aircraft"]
    assert (kept["name"], len(kept["versions"])) == ("bravo", 2)
    assert KEY.encode() not in Path("s.db").read_bytes()
    assert ask(wingwear, "life s.db")["aircraft"] == "bravo"
    ask(wingwear, "describe --store s.db --name bravo --version 1 -o old.toml")
    assert Path("old.toml").read_text() == first
    assert "exists already" in refusal(wingwear, "describe --store s.db -o old.toml")


def test_counting_with_an_unchanged_file_does_not_undo_an_edit_in_the_store(wingwear, counted):
    ww.fleet.describe("s.db", content=Path("a.toml").read_text().replace("3.8", "1.5"))
    ask(wingwear, "count 0.bin --aircraft a.toml --store s.db")
    assert ask(wingwear, "life s.db")["verdict"] == "inspect"


@covers("count", "--name")
def test_a_fleet_gets_the_worst_of_the_verdicts_by_each_aircrafts_own_file(wingwear, counted):
    fly("1.bin", 1, high=3)
    ask(wingwear, "count 1.bin --store s.db --name bravo")
    alpha("b.toml", upper=2.5, name="bravo")
    ask(wingwear, "describe b.toml --store s.db")
    found = ask(wingwear, "life s.db")
    rows = [(each["name"], each["verdict"]) for each in found["fleet"]]
    assert (found["verdict"], rows) == ("inspect", [("bravo", "inspect"), ("alpha", "clear")])
    assert [each["source"] for each in found["inspections"]] == ["1.bin"]
    assert len(ask(wingwear, "flights s.db")["flights"]) == 2
    for name, file in ("alpha", "a.toml"), ("bravo", "b.toml"):
        own = ask(wingwear, f"life s.db --name {name}")
        assert own["parts"] == ask(wingwear, f"life s.db --aircraft {file}")["parts"]
        assert figures(own) == figures(ww.assess_fleet("s.db").aircraft[name].to_dict())


def test_an_aircraft_with_no_flight_takes_none_of_anothers(wingwear, counted):
    alpha("b.toml", name="bravo")
    ask(wingwear, "describe b.toml --store s.db")
    fleet = ww.assess_fleet("s.db")
    assert (list(fleet.aircraft), fleet.unflown) == (["alpha"], ["bravo"])
    assert "no flight" in refusal(wingwear, "life s.db --name bravo")


def test_its_other_files_move_with_the_store_and_a_lost_one_hides_no_overload(wingwear):
    Path("here").mkdir()
    fly("here/0.bin", 0, high=4.5)
    alpha("here/a.toml", usage={"reference": "0.bin"})
    ask(wingwear, "count here/0.bin --aircraft here/a.toml --store here/s.db")
    shutil.move("here", "there")
    assert ask(wingwear, "life there/s.db")["usage"]["equivalent_hours_an_hour"] == pytest.approx(1)
    Path("there/0.bin").unlink()
    found = ww.assess_fleet("there/s.db").aircraft["alpha"]
    assert (found.verdict, "cannot be used in full" in " ".join(found.reasons)) == ("inspect", True)


def test_the_file_follows_its_flights_into_another_store(wingwear, counted):
    ask(wingwear, "count s.db --store merged.db")
    assert list(ask(wingwear, "life merged.db")["parts"]) == ["p"]


@covers("init", "--name")
def test_init_takes_any_name(wingwear):
    ask(wingwear, "init a.toml --name 'Łoś \"2\"'")
    assert ww.Aircraft.load("a.toml").name == 'Łoś "2"'


SPENT = PART | {"earlier_damage": 0.2, "scatter_factor": 8}
BOLTS = {"bolts": {"every_flights": 1}}


def count(name, day, high=2, store="s.db", **tables):
    """Count one flight for an aircraft, with a file that has these tables."""
    fly(f"{day}.bin", day, high)
    describe(f"{name}.toml", **({"name": name} if name else {}), **{"channels": LIMITS} | tables)
    return ww.count_flights(f"{day}.bin", f"{name}.toml", store=store)[0].id


def verdicts(store="s.db"):
    return {name: each.verdict for name, each in ww.assess_fleet(store).aircraft.items()}


def test_a_part_that_has_moved_is_the_concern_of_the_aircraft_that_has_it_now():
    fitted = [{"date": date(2026, 1, 1)}, {"date": date(2026, 3, 16), "aircraft": "bravo"}]
    count("alpha", 0, parts={"wing": SPENT | {"fitted": fitted}})
    count("bravo", 3, channels={"nz": LIMITS["nz"] | {"lowpass_hz": 1}})
    assert verdicts()["bravo"] == ww.assess("s.db", name="bravo").verdict == "replace"
    fly("4.bin", 4)
    ww.count_flights("4.bin", store="s.db", name="bravo")
    kept, given = ww.assess_fleet("s.db").aircraft["alpha"], ww.assess("s.db", "alpha.toml")
    assert kept.parts == given.parts == ww.assess("s.db", name="alpha").parts


def test_a_spent_part_is_replaced_before_it_has_flown():
    count("alpha", 0, parts={"wing": SPENT | {"fitted": [{"date": date(2026, 6, 1)}]}})
    assert verdicts() == {"alpha": "replace"}


def test_a_file_with_no_name_serves_every_aircraft_and_each_has_its_own_sign_offs():
    for name, flight in {
        "alpha": count("", 0, inspections=BOLTS),
        "bravo": count("", 1, inspections=BOLTS),
    }.items():
        ww.fleet.assign("s.db", flight, name)
    ww.fleet.inspected("s.db", "bolts", "tight", name="bravo")
    assert verdicts() == {"alpha": "inspect", "bravo": "clear"}
    assert {ww.assess("s.db", each, name="alpha").verdict for each in (None, ".toml")} == {
        "inspect"
    }


def test_flights_with_no_name_count_for_an_aircraft_that_has_no_others():
    fly("0.bin", 0)
    ww.count_flights("0.bin", store="s.db")
    alpha(parts={"p": SPENT})
    ww.fleet.describe("s.db", "a.toml")
    count("bravo", 1)
    assert (verdicts()["alpha"], ww.assess("s.db").verdict) == ("replace", "replace")
    assert ww.assess("s.db", name="alpha").parts == ww.assess("s.db", "a.toml").parts


def test_a_file_that_no_flight_is_of_clears_no_aircraft_that_has_none():
    describe("old.toml", name="prototype", channels=LIMITS)
    fly("0.bin", 0)
    with ww.Store("s.db", create=True) as store:
        store.add(list(ww.read("0.bin", "old.toml")))
    assert ww.assess("s.db").verdict == "clear"
    alpha()
    ww.fleet.describe("s.db", "a.toml")
    assert "put this name in its former_names" in ww.assess("s.db").reasons[0]


def test_an_old_copy_of_a_file_does_not_undo_a_later_one():
    count("alpha", 0)
    shutil.copy("alpha.toml", "old.toml")
    count("alpha", 1, parts={"p": SPENT})
    counted = ww.count_flights("0.bin", "old.toml", store="s.db")
    assert verdicts() == {"alpha": "replace"}
    assert ww.Kind.OTHER_FILE in {each.kind for each in counted.warnings}


def test_dates_that_leave_one_aircraft_keep_its_file():
    count("bravo", 0)
    count("alpha", 5, parts={"p": SPENT})
    assert ww.assess("s.db", since="2026-03-17").verdict == "replace"


def test_an_aircraft_whose_flights_are_all_excluded_is_not_cleared():
    count("alpha", 0)
    ww.fleet.exclude("s.db", count("bravo", 1), "loose", flown=True)
    assert "nothing is known" in ww.assess("s.db").reasons[0]


def test_a_sign_off_with_no_name_stays_with_its_own_flights():
    count("", 0, store="one.db", inspections=BOLTS)
    count("bravo", 1, inspections=BOLTS)
    ww.fleet.inspected("one.db", "bolts", "tight")
    ww.fleet.assign("one.db", ww.read("one.db")[0].id, "alpha")
    assert verdicts(["one.db", "s.db"]) == {"bravo": "inspect", "alpha": "clear"}


def test_a_limit_that_is_raised_turns_no_inspection_into_a_scheduled_one():
    ww.fleet.inspected("s.db", count("alpha", 0, high=4, inspections=BOLTS), "no damage")
    count("alpha", 0, high=4, inspections=BOLTS, channels={"nz": LIMITS["nz"] | {"upper_limit": 5}})
    assert "bolts is due" in ww.assess("s.db").reasons[0]


def test_earlier_hours_stay_until_an_inspection_comes_after_them():
    count("alpha", 0, inspections={"bolts": {"every_hours": 25, "earlier_hours": 30}})
    ww.fleet.inspected("s.db", "bolts", "tight", date="2026-01-01")
    assert verdicts() == {"alpha": "inspect"}
    ww.fleet.inspected("s.db", "bolts", "tight")
    assert verdicts() == {"alpha": "clear"}


def test_an_inspection_cannot_have_been_done_on_a_day_to_come():
    count("alpha", 0, inspections={"bolts": {"every_flights": 1, "last_done": date(2999, 1, 1)}})
    with pytest.raises(ww.InputError, match="has not come yet"):
        ww.assess("s.db")


def test_a_mass_that_is_given_later_holds_against_the_touchdown_and_past_an_inspection():
    limits = {"nz": LIMITS["nz"] | {"touchdown_limit": 4}}
    describe("a.toml", name="alpha", mass_kg=10, channels=limits)
    write("0.bin", Sortie(zigzag(0.5, 2, 200), rate_hz=20, touchdown=3.5))
    flight = ww.count_flights("0.bin", "a.toml", store="s.db")[0].id
    ww.fleet.inspected("s.db", flight, "no damage")
    ww.fleet.assign("s.db", flight, mass=15)
    assert "is as 5.25 g, past its limit of 4" in ww.assess("s.db").reasons[0]
    ww.fleet.inspected("s.db", flight, "no damage")
    assert "followed by an inspection" in ww.assess("s.db").reasons[0]


def test_a_reference_is_filtered_as_the_stores_flights_were():
    fly("0.bin", 0)
    ww.count_flights("0.bin", store="s.db", lowpass=3)
    ww.count_flights("0.bin", store="bare.db", no_signals=True)
    describe(channels=LIMITS, usage={"reference": "0.bin"})
    assert ww.assess("s.db", "a.toml").to_dict()["usage"][
        "equivalent_hours_an_hour"
    ] == pytest.approx(1)
    describe(channels=LIMITS, usage={"reference": "bare.db"})
    assert "which the reference lacks" in ww.assess("s.db", "a.toml").reasons[0]


def test_an_inspection_of_one_aircraft_does_not_follow_a_flight_to_another():
    flight = count("alpha", 0, high=4.5)
    count("bravo", 1)
    ww.fleet.inspected("s.db", flight, "alpha has no damage")
    ww.fleet.assign("s.db", flight, "alpha")
    assert verdicts()["alpha"] == "clear"
    ww.fleet.assign("s.db", flight, "bravo")
    assert verdicts()["bravo"] == "inspect"


def test_flights_that_may_have_gone_to_the_wrong_aircraft_are_named():
    def doubts(day, **more):
        fly(f"{day}.bin", day)
        counted = ww.count_flights(f"{day}.bin", store="s.db", **more)
        return " ".join(
            each.text for each in counted.warnings if each.kind is ww.Kind.WHOSE_FLIGHTS
        )

    count("alpha", 0)
    assert not doubts(1, name="alpha")
    assert "new to this store. Did you mean alpha" in doubts(2, name="Alpha")
    assert "count against every aircraft" in doubts(3)


def test_no_renaming_makes_one_aircraft_of_two():
    count("alpha", 0)
    count("bravo", 1)
    alpha(name="bravo", former_names=["alpha"])
    with pytest.raises(ww.InputError, match="two aircraft"):
        ww.fleet.describe("s.db", "a.toml")
