"""A made-up fleet flies through random events, and a ledger beside it keeps the truth.

After every step, each part's damage must be right within its bounds, and no overload hidden.
"""

import re
import shutil
import tempfile
from collections import defaultdict
from datetime import UTC, datetime
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

import wingwear as ww
from tests import support
from tests.fleets import DAY_MS, LIMITS, SPAR, Flown, put_on_card

PLANES = st.sampled_from(["alpha", "bravo"])
STORES = st.sampled_from(["office", "office", "field"])
ANY = st.integers(0, 99)
SECONDS, PART_COPY = 40, 20  # an overload comes after 30 s
FORMS = {
    "log": {},
    "telemetry": {"rate_hz": 5},
    "undated telemetry": {"rate_hz": 10, "dated": False},
    "part copy": {"end": PART_COPY},
    "second half": {"start": PART_COPY - 8},
}


class Ledger(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        self.flights, self.flown_by = [], []
        self.names = {"alpha": ["alpha"], "bravo": ["bravo"]}  # the last is today's
        self.monitor_on, self.on_card = "alpha", []
        self.joiner = [(0, "alpha")]  # from which day it was on which aircraft
        # For each store and each day: the spans in seconds that its good records cover.
        self.known = {"office": defaultdict(set), "field": defaultdict(set)}
        self.inspected = set()

    def teardown(self):
        shutil.rmtree(self.folder)

    def path(self, store):
        return self.folder / f"{store}.db"

    def name(self, day):
        return self.names[self.flown_by[day]][-1]

    @initialize(version=st.sampled_from([2, 2, 1]))
    def begin(self, version):
        self.version = version
        for store in self.known:
            support.stored(self.path(store))
        for plane in self.names:
            self.fly(plane, 4.2 * (plane == "alpha"), heard=False, times=1)
            self.count(len(self.flights) - 1, "log", "office")

    @rule(
        plane=PLANES,
        overload=st.sampled_from([0, 0, 4.2, 5.5]),
        heard=st.booleans(),
        times=st.integers(1, 3),
    )
    def fly(self, plane, overload, heard, times):
        for at in range(times):
            day = len(self.flights)
            self.flights.append(
                Flown(day, 0 if at else overload + day / 100 * bool(overload), SECONDS)
            )
            self.flown_by.append(plane)
            if plane == self.monitor_on and (heard or at):
                self.on_card.append(day)
                told = {
                    "number": len(self.on_card),
                    "aircraft": self.name(day),
                    "version": self.version,
                }
                put_on_card(self.folder / "card", self.flights[day].heard(**told), keep=1)

    @rule(day=ANY, form=st.sampled_from(list(FORMS)), store=STORES)
    def count(self, day, form, store):
        day %= len(self.flights)
        if form == "undated telemetry" and self.version == 1 and day in self.on_card:
            return  # nothing could tell that this is in a total of version 1
        how = FORMS[form]
        support.stored(self.path(store), self.flights[day].log(**how, aircraft=self.name(day)))
        self.known[store][day].add((how.get("start", 0), how.get("end", SECONDS)))

    @rule(day=ANY)
    def count_for_the_wrong_aircraft_and_assign(self, day):
        day %= len(self.flights)
        wrong = self.names["bravo" if self.flown_by[day] == "alpha" else "alpha"][-1]
        record = self.flights[day].log(50, aircraft=wrong)
        ww.fleet.assign(support.stored(self.path("office"), record), record.id, self.name(day))
        self.known["office"][day].add((0, SECONDS))

    @rule(day=ANY, store=STORES)
    def count_a_bad_record_and_exclude_it(self, day, store):
        day %= len(self.flights)
        bad = self.flights[day].log(100, gain=1.15, aircraft=self.name(day))
        support.stored(self.path(store), bad)
        [flight] = (
            f
            for f in ww.read(self.path(store)).logbook.every_flight()
            if bad.data in [r.data for r in f.records]
        )
        ww.fleet.exclude(self.path(store), flight.name_of(bad), "a loose sensor")

    @precondition(lambda self: self.on_card)
    @rule(store=STORES)
    def download(self, store):
        ww.monitor.download(self.folder / "card", self.path(store))
        for day in self.on_card:
            self.known[store][day].add((0, SECONDS))

    @rule()
    def merge(self):
        ww.count_flights(self.path("field"), store=self.path("office"))
        for day, spans in self.known["field"].items():
            self.known["office"][day] |= spans

    @rule(plane=PLANES)
    def rename(self, plane):
        self.names[plane].append(f"{plane}-{len(self.names[plane])}")

    @rule(plane=PLANES)
    def move_the_monitor(self, plane):
        self.monitor_on = plane

    @rule(plane=PLANES)
    def move_the_joiner(self, plane):
        if self.joiner[-1][0] < len(self.flights):
            self.joiner.append((len(self.flights), plane))

    @rule(plane=PLANES)
    def inspect(self, plane):
        calls = self.assess(plane).to_dict()["inspections"]
        ww.fleet.inspected(self.path("office"), [each["id"] for each in calls], "no damage")
        self.inspected |= {day for day in self.overloads() if self.flown_by[day] == plane}

    def overloads(self):
        known = self.known["office"]
        shown = (day for day in known if any(end == SECONDS for _, end in known[day]))
        return [day for day in shown if self.flights[day].overload]

    def assess(self, plane):
        """The joiner is in alpha's file, which knows nothing of bravo's former names."""
        *former, name = self.names[plane]
        parts = {"spar": SPAR}
        if plane == "alpha" and len(self.names["bravo"]) == 1:
            fitted = [
                {
                    "date": datetime.fromtimestamp((support.UTC_MS + day * DAY_MS) / 1000, UTC),
                    "aircraft": self.names[on][-1],
                }
                for day, on in self.joiner
            ]
            parts["joiner"] = SPAR | {"fitted": fitted}
        aircraft = support.aircraft(name=name, former_names=former, channels=LIMITS, parts=parts)
        return ww.assess(self.path("office"), aircraft)

    def truth(self, days):
        """Each flight's known spans overlap, so together they are one span."""
        spans = ((day, self.known["office"][day]) for day in days)
        return sum(self.flights[d].damage(min(s)[0], max(e for _, e in s)) for d, s in spans)

    @invariant()
    def damage_is_right_and_no_overload_is_hidden(self):
        for plane in self.names:
            found, known = self.assess(plane), self.known["office"]
            own = [day for day in known if self.flown_by[day] == plane]
            carried = [
                day
                for day in known
                if self.flown_by[day] == max(j for j in self.joiner if j[0] <= day)[1]
            ]
            for name, part in found.parts.items():
                least, most = part.damage_bounds
                truth = self.truth(own if name == "spar" else carried)
                assert 0.995 * least <= truth <= 1.005 * most
            if self.version == 2:
                assert found.to_dict()["parts"]["spar"]["flights"] == len(own)
                assert found.parts["spar"].damage == pytest.approx(self.truth(own), rel=0.05)
            for day in set(self.overloads()).intersection(own) - self.inspected:
                assert any(self.is_called_for(day, each) for each in found.inspections)

    def is_called_for(self, day, call):
        """A call after folded flights gives the highest load of them all."""
        flown, header = self.flights[day], call.flight.header
        is_then = not header.utc_ms or header.utc_ms - 60_000 <= flown.utc_ms <= header.end_utc_ms
        return (
            is_then
            and float(re.search(r"reached (\S+)", call.overload.reason)[1]) >= flown.overload - 1e-3
        )


def test_a_short_life_of_a_fleet():
    run_state_machine_as_test(Ledger, settings=settings(max_examples=3, stateful_step_count=14))


@pytest.mark.long
def test_many_long_lives_of_a_fleet():
    run_state_machine_as_test(Ledger, settings=settings(max_examples=150, stateful_step_count=35))
