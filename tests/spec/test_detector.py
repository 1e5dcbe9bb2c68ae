"""The flight detector, on sorties whose take-offs and contacts are known."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from tests import flying, support
from wingwear.flights import detection
from wingwear.flights.recorder import record_flights
from wingwear.logs import trace
from wingwear.logs.trace import EvidenceKind, Trace
from wingwear.warning import Kind
from wingwear_hil.autopilot import Autopilot
from wingwear_spec import fine, record

KINDS = [*flying.FLYING, *flying.NOT_FLYING]
FAILURES = [("", ""), *(each for each in flying.FAILURES if each != ("load", "missing"))]
by_kind = pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)


def counted(flown, **tables):
    settings = support.aircraft(**tables).settings
    return record_flights(flown, settings.channels[0], settings, False)


def spans(flights):
    return [
        (each.header.clock_ms / 1000, each.header.clock_ms / 1000 + each.seconds)
        for each in flights
    ]


def is_within_two_seconds(plan, flights):
    found = spans(flights)
    return len(found) == len(plan.flights) and np.allclose(found, plan.flights, rtol=0, atol=2)


@by_kind
def test_each_take_off_and_contact_is_found_with_any_one_source_failed(kind):
    for seed, failure in enumerate(FAILURES):
        plan, flown = flying.sortie(kind, seed, failure)
        assert is_within_two_seconds(plan, counted(flown)), (failure, plan.flights)


@pytest.mark.long
def test_how_often_a_take_off_or_a_contact_is_missed():
    sorties = wrong_number = late_or_early = 0
    for kind in KINDS:
        for seed in range(1000, 1000 + 20 * len(FAILURES)):
            plan, flown = flying.sortie(kind, seed, FAILURES[seed % len(FAILURES)])
            flights, sorties = counted(flown), sorties + 1
            wrong_number += len(flights) != len(plan.flights)
            late_or_early += not is_within_two_seconds(plan, flights)
    print(
        f"Of {sorties}: {late_or_early} over 2 s out, {wrong_number} with a flight too many or few"
    )
    assert late_or_early < sorties / 100


@pytest.mark.parametrize("kind", flying.FLYING, ids=lambda kind: kind.__name__)
def test_every_strike_is_a_ground_load_and_every_gust_a_wing_load(kind):
    plan, flown = flying.sortie(kind, 50)
    loads = flown.chunks[0].values
    for (take_off, contact), flight in zip(plan.flights, counted(flown), strict=True):
        first, last = round(take_off * flying.RATE_HZ), round(contact * flying.RATE_HZ)
        ground = loads[last + 1 : last + 4 * flying.RATE_HZ]
        assert flight.touchdown_g == ground.max()
        assert flight.header.touchdown_lowest <= 1000 * ground.min()
        assert loads[first + 100 : last - 100].max() <= flight.channels["nz"].max < 2.1
        assert flight.has(record.CRASHED) == (kind is flying.crash)


def as_both_sides_keep_it(flight):
    header, nz = flight.header, flight.channels["nz"]
    flags = header.flags & (record.LANDED | record.CRASHED | record.TOUCH_AND_GO)
    largest = sorted(abs(a - b) for a, b in fine.exact_cycles(nz.tally))
    names = "clock_ms", "duration_ms", "touchdown", "touchdown_lowest", "overruled_ms"
    return [flags, nz.cycles.hca.tolist(), largest, *(getattr(header, name) for name in names)]


@by_kind
def test_the_monitor_counts_what_the_ground_does(kind, tmp_path):
    failure = FAILURES[3 * KINDS.index(kind) % len(FAILURES)]
    _, flown = flying.sortie(kind, 60, failure)
    on_board = support.OnBoard(tmp_path).hear(Autopilot(flown).frames())
    assert on_board.monitor.annunciator.last_error == ""
    expected = list(map(as_both_sides_keep_it, counted(flown)))
    assert list(map(as_both_sides_keep_it, on_board.flights())) == expected


def in_pieces(flown):
    [whole], pieces = flown.chunks, []
    for start in range(0, len(whole.values), 37):
        heard = whole.evidence[whole.evidence["after"] // 37 == start // 37].copy()
        heard["after"] -= start
        samples = (
            each[start : start + 37] for each in (whole.positions, whole.time_us, whole.values)
        )
        pieces.append(trace.Chunk(*samples, heard))
    return replace(flown, chunks=pieces)


@pytest.mark.parametrize("kind", [flying.touch_and_go, flying.long_roll, flying.copter])
def test_the_size_of_a_chunk_changes_nothing(kind):
    _, flown = flying.sortie(kind, 70)
    assert counted(in_pieces(flown)) == counted(flown)


@by_kind
def test_the_detector_finds_the_same_in_python_compiled_and_when_it_changes_over(kind, monkeypatch):
    _, flown = flying.sortie(kind, 71, FAILURES[KINDS.index(kind) % len(FAILURES)])
    found = []
    for least_work in 0, len(flown.chunks[0].values) // 2, np.inf:
        monkeypatch.setattr(detection.Detection, "_work", 0)
        monkeypatch.setattr(detection, "_is_worth_compiling", lambda w, least=least_work: w > least)
        found.append(counted(in_pieces(flown)))
    assert found[0] == found[1] == found[2]


def test_a_flag_that_is_overruled_in_the_air_is_timed():
    sorties = (flying.sortie(flying.headwind, seed) for seed in range(20))
    plan, flown = next(each for each in sorties if not each[0].has_pitot)
    [(start, stop)] = plan.flag_drops
    [flight] = counted(flown)
    assert flight.header.overruled_ms / 1000 == pytest.approx(stop - start, abs=0.5)


def test_a_flag_that_is_overruled_on_the_ground_is_timed():
    _, flown = flying.sortie(flying.taxi_in_wind, 1)
    flags = flown.chunks[0].evidence[flown.chunks[0].evidence["kind"] == EvidenceKind.LANDED_STATE]
    seconds = np.count_nonzero(flags["first"] == 2) / flying.READING_HZ
    assert counted(flown) == []
    [(kind, message)] = flown.notes
    assert kind is Kind.NO_FLIGHT
    assert int(message.split("flew for 0:00:")[1][:2]) == pytest.approx(seconds, abs=1)


def test_a_log_that_ends_with_the_impact_ends_in_a_crash():
    plan, flown = flying.sortie(flying.crash, 3)
    [whole], stop = flown.chunks, round((plan.flights[0][1] + 0.25) * flying.RATE_HZ)
    heard = whole.evidence[whole.evidence["after"] < stop]
    cut = trace.Chunk(whole.positions[:stop], whole.time_us[:stop], whole.values[:stop], heard)
    [flight] = counted(replace(flown, chunks=[cut]))
    assert flight.has(record.CRASHED)
    assert flight.channels["nz"].max < 2.1 < 8 < flight.touchdown_g


def test_coming_to_rest_upside_down_is_a_crash():
    plan, flown = flying.sortie(flying.copter, 3, ("flag", "missing"))
    flown.chunks[0].values[round((plan.flights[0][1] + 1) * flying.RATE_HZ) :] *= -1
    [flight] = counted(flown)
    assert flight.has(record.CRASHED)
    assert flight.header.touchdown_lowest < -900 < 0 < flight.channels["nz"].min


def test_a_change_of_datum_is_no_climb():
    _, flown = flying.sortie(flying.taxi_in_wind, 1)
    heard = flown.chunks[0].evidence
    heard["first"][(heard["kind"] == EvidenceKind.HEIGHT) & (heard["after"] > 1000)] += 500
    assert counted(flown) == []


@pytest.mark.parametrize(
    ("kind", "only"),
    [
        *product([flying.runway, flying.other_site, flying.copter], ["HEIGHT", "LANDED_STATE"]),
        *product([flying.runway, flying.other_site], ["GROUNDSPEED", "AIRSPEED"]),
    ],
)
def test_one_source_alone_finds_the_flight(kind, only):
    """The take-off run cannot then be told from flight."""
    plan, flown = flying.sortie(kind, 4)
    [whole] = flown.chunks
    heard = whole.evidence[whole.evidence["kind"] == EvidenceKind[only]]
    if only == "LANDED_STATE":  # as a switch on the undercarriage has it
        heard["first"] = 1 + (np.searchsorted(plan.flights[0], heard["after"] / 50) == 1)
    [(take_off, contact)] = spans(counted(Trace("", [replace(whole, evidence=heard)])))
    assert plan.flights[0][0] - 12 < take_off < plan.flights[0][0] + 2
    assert contact == pytest.approx(plan.flights[0][1], abs=2)


PLANE, COPTER, PX4 = (1, 3), (2, 3), (2, 12)
STANDBY, ACTIVE = 3, 4  # and 5 is a failsafe
# Each step lasts 10 s, and is a heartbeat's (armed, system status), with any speed.
HEARTBEATS = {
    "a hover needs no speed": (COPTER, [(1, 3), (1, 4), (1, 4), (1, 3)], "_^^_"),
    "a failsafe in the air": (COPTER, [(1, 4), (1, 5), (1, 5), (1, 3)], "^^^_"),
    "a failsafe on the ground": (COPTER, [(1, 3), (1, 5), (1, 5)], "___"),
    "disarming ends a failsafe": (COPTER, [(1, 4), (1, 5), (0, 5)], "^^_"),
    "active while disarmed": (COPTER, [(0, ACTIVE)], "_"),
    "armed is not airborne": (PX4, [(1, ACTIVE, 0)] * 2, "__"),
    "a plane that taxis": (PLANE, [(1, ACTIVE, v) for v in (0, 2, 4, 2)], "____"),
    "a plane that flies": (PLANE, [(1, 3, 0), (1, 4, 12), (1, 4, 20), (1, 3, 0)], "_^^_"),
    "a plane in a car": (PLANE, [(1, STANDBY, 20)] * 2, "__"),
    "a plane's flicker": (PLANE, [(1, 4, 20), (1, 3, 20), (1, 4, 20)], "^^^"),
    "a plane with no speed": (PLANE, [(1, STANDBY), (1, ACTIVE), (1, STANDBY)], "_^_"),
}


def airborne(vehicle, steps, **tables):
    """Say for the middle of each step whether it is in a flight. There is no height."""
    index, heard = np.arange(100 * len(steps)), []
    for at, (armed, status, *speed) in enumerate(steps):
        rows = index[100 * at :][:100:5]
        heard.append(trace.heartbeats(rows, *vehicle, 128 * armed, status))
        heard += [trace.speeds(rows, each, each) for each in speed]
    is_active = np.repeat([status != STANDBY for _, status, *_ in steps], 100)
    loads = 1 + 0.1 * np.sin(index / 2) * is_active
    found = spans(counted(Trace("", [trace.chunk(index, 100_000 * index, loads, heard)]), **tables))
    middles = range(5, 10 * len(steps), 10)
    return "".join("^" if any(a < at < b for a, b in found) else "_" for at in middles)


@pytest.mark.parametrize("case", HEARTBEATS)
def test_heartbeats_and_speeds_with_no_height(case):
    vehicle, steps, expected = HEARTBEATS[case]
    assert airborne(vehicle, steps) == expected


def test_a_takeoff_speed_of_zero_trusts_a_planes_flag():
    steps = [(1, STANDBY, 0), (1, ACTIVE, 0), (1, STANDBY, 0)]
    assert airborne(PLANE, steps) == "___"
    assert airborne(PLANE, steps, flight={"takeoff_speed": 0}) == "_^_"


def changed(flown, loads=None, kept=None, without=()):
    """Give a trace other loads, keep only some of its samples, or take evidence away."""
    [whole] = flown.chunks
    kept = np.ones(len(whole.values), bool) if kept is None else kept
    heard = whole.evidence[~np.isin(whole.evidence["kind"], without)]
    heard = heard[kept[heard["after"]]]
    loads = whole.values if loads is None else loads
    chunk = trace.chunk(whole.positions[kept], whole.time_us[kept], loads[kept], [heard])
    return replace(flown, chunks=[chunk])


def with_pulse(flown, start, seconds, peak):
    loads, samples = flown.chunks[0].values.copy(), round(seconds * flying.RATE_HZ) | 1
    loads[round(start * flying.RATE_HZ) :][:samples] = 1 + (peak - 1) * np.hanning(samples)
    return loads


NO_HEIGHT = EvidenceKind.HEIGHT, EvidenceKind.CLIMB


@pytest.mark.parametrize("without", [(), NO_HEIGHT])
@pytest.mark.parametrize("seconds", [0.7, 1, 2])
@pytest.mark.parametrize("before_contact", [6, 10, 25])
def test_a_pull_on_the_approach_is_a_wing_load(before_contact, seconds, without):
    for seed in range(3):
        plan, flown = flying.sortie(flying.runway, seed)
        loads = with_pulse(flown, plan.flights[0][1] - before_contact, seconds, 4.5)
        [flight] = counted(changed(flown, loads, without=without))
        assert flight.channels["nz"].max == 4.5
        assert not flight.has(record.CRASHED)


def test_a_pull_is_flight_whatever_the_flag_says():
    _, flown = flying.sortie(flying.taxi_in_wind, 1)
    [flight] = counted(changed(flown, with_pulse(flown, 20, 1.5, 4.5), without=NO_HEIGHT))
    assert flight.channels["nz"].max == 4.5


def test_a_crash_before_any_climb_is_a_flight():
    def failed_launch(plan):
        plan.go(15).lift_off().go(0.4, 0.5, 11).go(1.5, 0).strike(11).go(0.3, speed=0).go(30)

    [flight] = counted(flying.sortie(failed_launch, 1)[1])
    assert (flight.has(record.CRASHED), flight.touchdown_g) == (True, pytest.approx(11, rel=0.15))


def test_a_crash_is_known_by_its_dive_if_the_samples_miss_the_impact():
    def dive(plan):
        plan.run_up().climb(0, 15).strike(1).go(0.3, speed=0).go(45)

    [flight] = counted(flying.sortie(dive, 1)[1])
    assert flight.has(record.CRASHED)


@pytest.mark.parametrize(
    ("event", "lost", "flag"),
    [
        (0, (-100, 15), record.BEGAN_IN_THE_AIR),
        (0, (-15, 15), record.BEGAN_IN_THE_AIR),
        (1, (-5, 10), record.CONTACT_UNSEEN),
        (1, (-5, 45), record.CONTACT_UNSEEN),
        (0, (-35, -20), 0),
    ],
)
def test_a_take_off_or_a_contact_that_was_not_recorded_is_marked(event, lost, flag):
    plan, flown = flying.sortie(flying.runway, 1)
    after = flown.chunks[0].time_us / 1e6 - plan.flights[0][event]
    [flight] = counted(changed(flown, kept=(after < lost[0]) | (after > lost[1])))
    marks = flight.header.flags & (record.BEGAN_IN_THE_AIR | record.CONTACT_UNSEEN)
    assert marks == flag or (flag and flight.channels["nz"].tally.gaps)


@pytest.mark.parametrize(("start", "seconds"), [(-30, 3), (-4, 60)])
def test_a_brief_freeze_of_a_lone_accelerometer_is_timed(start, seconds):
    plan, flown = flying.sortie(flying.runway, 1)
    loads = flown.chunks[0].values.copy()
    loads[round((plan.flights[0][1] + start) * 50) :][: 50 * seconds] = 0.93
    [flight] = counted(changed(flown, loads))
    assert flight.channels["nz"].tally.stuck_ms > 2900


def test_a_touchdown_that_is_cut_off_is_called_saturated():
    plan, flown = flying.sortie(flying.runway, 1)
    loads = with_pulse(flown, plan.flights[0][1], 0.25, 12).clip(max=4)
    [flight] = counted(changed(flown, loads))
    assert (flight.touchdown_g, flight.channels["nz"].tally.faults) == (4, record.SATURATED)
