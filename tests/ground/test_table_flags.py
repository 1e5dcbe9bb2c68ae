"""The columns and the flags that tell a table's flights from the ground."""

from pathlib import Path

import numpy as np
import pytest

import wingwear as ww
from tests import support
from tests.ground.pinning import (
    ask,
    covers,
    in_an_empty_folder,  # noqa: F401
    only_channel,
    only_flight,
    refusal,
    save,
)
from tests.sorties import Sortie, write
from wingwear.files import lines
from wingwear.logs import finding, table_rows, trace
from wingwear.logs.selection import Selection
from wingwear.logs.trace import EvidenceKind
from wingwear_spec import evidence as heard

KNOT, FOOT = 1852 / 3600, 0.3048
TIMES = np.arange(1000) / 10
ALOFT = (TIMES >= 20) & (TIMES < 80)
SPEED = np.interp(TIMES, [16, 20, 80, 84], [0.2, 40.2, 40.2, 0.2]).round(1) + 0.01
HEIGHT = np.interp(TIMES, [20, 35, 65, 80], [0, 60, 60, 0]).round(1)
LOADS = np.where(ALOFT, support.gusts(3, 1000, rms=0.2), support.gusts(4, 1000, rms=0.01))
LOADS[50] = 3  # someone knocks the parked aircraft


def sortie(**columns):
    save("a.csv", {"time (s)": TIMES, "nz": LOADS, **columns})
    return "a.csv"


def read(file, **selection):
    """The trace, and its evidence placed by the rows of the whole table."""
    with finding.opened(Path(file), Selection(**selection)) as opened:
        found = opened.trace()
        chunks = list(found.chunks)
    before = np.cumsum([0, *(len(chunk.values) for chunk in chunks)])
    for chunk, rows in zip(chunks, before, strict=False):
        chunk.evidence["after"] += rows
    return found, np.concatenate([chunk.evidence for chunk in chunks])


def assert_says(evidence, expected):
    assert evidence[evidence["kind"] == expected["kind"][0]].tolist() == expected.tolist()


def speeds(air=np.nan, ground=np.nan):
    return trace.speeds(np.arange(1000), air + 0 * TIMES, ground + 0 * TIMES)


def heights(metres=HEIGHT):
    return trace.readings(EvidenceKind.HEIGHT, np.arange(1000), metres)


def kinds(file, **options):
    return {each.kind for each in ww.read(file, **options).warnings}


def assert_is_the_sortie(flight):
    assert 54 < flight["seconds"] < 68
    assert flight["channels"]["nz"]["max"] == LOADS[ALOFT].max()


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"IAS (kt)": SPEED / KNOT}, speeds(air=SPEED)),
        ({"airspeed_mph": SPEED / 0.44704}, speeds(air=SPEED)),
        ({"indicated_airspeed_m_s": SPEED}, speeds(air=SPEED)),
        ({"ARSP[0].Airspeed": SPEED}, speeds(air=SPEED)),
        ({"Speed km/h": 3.6 * SPEED}, speeds(ground=SPEED)),
        ({"GPS_speed (m/s)": SPEED}, speeds(ground=SPEED)),
        ({"ground_speed_cm_s": 100 * SPEED}, speeds(ground=SPEED)),
        ({"GPS.Spd": SPEED, "IAS [kt]": 0 * SPEED}, speeds(ground=SPEED)),
        ({"velN (m/s)": 0.6 * SPEED, "velE (m/s)": -0.8 * SPEED}, speeds(ground=SPEED)),
        ({"XKF1.VN": 0.6 * SPEED, "XKF1.VE": 0.8 * SPEED}, speeds(ground=SPEED)),
        ({"Pressure Altitude (ft)": HEIGHT / FOOT}, heights()),
        ({"BaroAlt (cm)": 100 * HEIGHT}, heights()),
        ({"BARO.Alt": HEIGHT}, heights()),
        ({"GLOBAL_POSITION_INT.relative_alt": 1000 * HEIGHT}, heights()),
        ({"vehicle_local_position.z": -HEIGHT}, heights()),
        ({"position_z (m)": -HEIGHT}, heights()),
        ({"position_z (m)": HEIGHT}, heights()),
    ],
    ids=lambda each: " ".join(each) if isinstance(each, dict) else "",
)  # fmt: skip
def test_speeds_and_heights_are_read_in_their_units(columns, expected):
    found, evidence = read(sortie(**columns))
    assert found.has_flight_state
    assert_says(evidence, expected)
    assert [kind for kind, _ in found.notes] == [ww.Kind.FLIGHT_COLUMNS]


@pytest.mark.parametrize(
    "columns",
    [{"WOW": ~ALOFT}, {"Weight on wheels": ~ALOFT}, {"in_air": ALOFT}, {"landed_state": 1 + ALOFT}],
)
def test_a_flag_is_read_in_its_own_sense(columns):
    states = np.where(ALOFT, heard.IN_AIR, heard.ON_GROUND)
    expected = trace.evidence(EvidenceKind.LANDED_STATE, np.arange(1000), states)
    assert_says(read(sortie(**columns))[1], expected)


def test_a_speed_with_no_unit_is_warned_of_and_loses_no_flying():
    file = sortie(IAS=SPEED / KNOT)
    assert ww.Kind.DOUBTFUL_UNIT in kinds(file)
    assert_is_the_sortie(only_flight(ww.read(file).to_dict()))
    assert ww.Kind.DOUBTFUL_UNIT not in kinds(file, speed_column="IAS (kt)")
    assert_says(read(file, speed_column="IAS (kt)")[1], speeds(air=SPEED))


@pytest.mark.parametrize(
    "columns",
    [
        {"nz": LOADS, "speed (rpm)": 50 * SPEED},
        {"nz": LOADS, "speed (mm/s)": SPEED},
        {"nz": LOADS, "height (m)": HEIGHT / 100},
        {"nz": LOADS, "IAS (kt)": 0 * SPEED},
        {"nz": LOADS, "IAS (kt)": 60 + SPEED},
        {"nz": LOADS, "Wind Speed (kt)": SPEED, "Altitude Bug (ft)": HEIGHT},
        {"nz": support.gusts(1, 1000, rms=0.1), "speed": SPEED},
        {"strain": LOADS, "speed": SPEED, "height": HEIGHT},
    ],
)
def test_columns_that_do_not_tell_flight_from_ground_lose_no_row(columns):
    save("a.csv", {"time": TIMES, **columns})
    [flight] = ww.read("a.csv", column=(name := next(iter(columns))))
    assert flight.channels[name].tally.samples == 1000


def test_a_flag_with_no_times_loses_no_row():
    save("a.csv", {"nz": LOADS, "WOW": ~ALOFT})
    assert ww.read("a.csv")[0].channels["nz"].tally.samples == 1000


def test_a_load_that_is_lively_on_the_ground_is_warned_of():
    file = sortie(**{"nz": support.gusts(1, 1000, rms=0.1), "speed (km/h)": 3.6 * SPEED})
    assert ww.Kind.DOUBTFUL_ROWS in kinds(file)
    assert not kinds(file, whole=True) & {ww.Kind.DOUBTFUL_ROWS, ww.Kind.FLIGHT_COLUMNS}


def test_a_speed_with_times_of_its_own():
    slow = np.where(np.arange(1000) < 200, np.arange(1000) / 2, np.nan)
    table = np.transpose([slow, np.interp(slow, TIMES, SPEED), TIMES, LOADS])
    np.savetxt("a.csv", table, "%g", ",", header="Time,IAS (m/s),Time,nz", comments="")
    assert_is_the_sortie(only_flight(ww.read("a.csv").to_dict()))


@pytest.mark.parametrize("seed", range(6))
def test_evidence_comes_ten_times_a_second_wherever_the_chunks_end(monkeypatch, seed):
    random, times = np.random.default_rng(seed), np.arange(4000) / 200
    speed = np.where(random.random(4000) < 0.05, times, np.nan)
    flag = np.cumsum(random.random(4000) < 0.003) % 2
    save("a.csv", {"time (s)": times, "nz": 1 + 0 * times, "IAS (m/s)": speed, "WOW": flag})
    _, at_once = read("a.csv")
    monkeypatch.setattr(table_rows, "_SMALL_BYTES", 0)
    monkeypatch.setattr(lines, "BLOCK_CHARACTERS", int(random.integers(30_000, 40_000)))
    assert read("a.csv")[1].tolist() == at_once.tolist()
    assert 195 < np.count_nonzero(at_once["kind"] == EvidenceKind.AIRSPEED) <= 200
    flagged = at_once["after"][at_once["kind"] == EvidenceKind.LANDED_STATE]
    assert set(flagged) == {*range(0, 4000, 20), *(np.flatnonzero(np.diff(flag)) + 1)}


def test_a_dynon_log_of_two_sessions():
    table = [
        "Session Time,GPS Fix Quality,GPS Date & Time,Ground Speed (knots),System Time,"
        "Indicated Airspeed (knots),Pressure Altitude (ft),Lateral Accel (g),Vertical Accel(g),"
        "Wind Speed (knots),Hobbs Time,"
    ]
    for day in 4, 9:
        for t, v, h, g in zip(TIMES, SPEED / KNOT, HEIGHT / FOOT, LOADS, strict=True):
            clock = f"09:{30 + t // 60:.0f}:{int(t % 60):02}"
            date = f"2026-03-0{day} {clock}" if t > 9 else "UNKNOWN_DATE_TIME"
            table += [f"{t + 3:.2f},1,{date},{v:.1f},{clock},{v:.1f},{h:.0f},0,{g},12,{day}.5,"]
    Path("a.csv").write_text("\n".join([*table, ""]))
    found = ww.inspect("a.csv")
    assert (found.format, read("a.csv")[0].takeoff_speed) == ("Dynon SkyView log", 25)
    assert [f"{each.start:%d %H:%M}" for each in found.flights] == ["04 09:30", "09 09:30"]
    for flight in found.to_dict()["flights"]:
        assert_is_the_sortie(flight)


@pytest.mark.parametrize("gravity", [0, 1])
@pytest.mark.parametrize("short_names", ["", "\nSHORT", "\nSHORT,"])
def test_a_g3x_log(gravity, short_names):
    table = [
        '#airframe_info,log_version="1.00",product="made up"',
        "Date (yyyy-mm-dd),Time (hh:mm:ss),UTC Time (hh:mm:ss),UTC Offset (hh:mm),GPS Sats,"
        "GPS Ground Speed (kt),Pressure Altitude (ft),Indicated Airspeed (kt),"
        "Normal Acceleration (G),Engine 1 Cycle Count"
        + short_names.replace(
            "SHORT", "Lcl Date,Lcl Time,UTC Time,UTCOfst,,GndSpd,AltP,IAS,NormAc"
        ),
    ]
    for t in range(100):
        v, h, g = SPEED[10 * t] / KNOT, HEIGHT[10 * t] / FOOT, LOADS[10 * t] - 1 + gravity
        clocks = ",".join(f"{hour}:{30 + t // 60}:{t % 60:02}" for hour in (18, "01"))
        table += [f"2026-03-04,{clocks},-07:00,9,{v:.1f},{h:.0f},{v:.1f},{g:.3f},7"]
    Path("a.csv").write_text("\n".join([*table, ""]))
    found = ww.inspect("a.csv")
    [flight] = found.flights
    assert (found.format, f"{flight.start:%d %H:%M}") == ("Garmin flight data log", "05 01:30")
    assert flight.channels["nz"].max == LOADS[200:800:10].max()


@covers("count", "--speed-column --ground-column")
@pytest.mark.parametrize(
    "flags", ["--speed-column 'pitot (kt)'", "--speed-column v_kmh", "--ground-column gear"]
)
def test_a_named_column_finds_the_flight_alone(wingwear, flags):
    sortie(pitot=SPEED / KNOT, v_kmh=3.6 * SPEED, gear=~ALOFT, airborne=~ALOFT)
    assert_is_the_sortie(only_flight(ask(wingwear, f"count a.csv {flags}")))


@covers("count", "--height-column")
def test_a_named_height(wingwear):
    file = sortie(lidar=HEIGHT / FOOT)
    assert_says(read(file, height_column="lidar (ft)")[1], heights())
    assert "from lidar in ft" in str(ask(wingwear, "count a.csv --height-column 'lidar (ft)'"))


@covers("count", "--start --end")
@pytest.mark.parametrize(
    ("zero", "flags", "first", "last"),
    [
        (0, "--start 4 --end 30", 40, 300),
        (500, "--start 590", 900, 999),
        (1.7e9, "--end 30", 0, 300),
        (1.7e9, "--start 1700000010 --end 1700000030", 100, 300),
    ],
)
def test_a_span_is_one_flight_of_just_its_rows(wingwear, zero, flags, first, last):
    sortie(**{"time (s)": zero + TIMES, "WOW": ~ALOFT})
    found = ask(wingwear, f"count a.csv {flags}")
    nz, loads = only_channel(found), LOADS[first : last + 1]
    assert (nz["samples"], nz["min"], nz["max"]) == (len(loads), loads.min(), loads.max())
    assert only_flight(found)["seconds"] == pytest.approx((last - first) / 10)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("a.csv --start 200", "from 0 to 99.9 s"),
        ("twice.csv --start 10 --end 20", "more than one part"),
        ("untimed.csv --start 1", "a table with times"),
        ("untimed.csv --speed-column V", "a table with times"),
        ("a.csv --speed-column motor", "rpm is no unit of speed"),
        ("a.csv --ground-column blank", "holds no numbers"),
        ("a.csv --column blank --speed-column 'motor (m/s)'", "no sample of blank is a number"),
        ("a.csv --date-order dmy", "dates such as"),
        ("a.bin --end 5", "a table with times"),
        ("a.bin --gain 2", "--column"),
    ],
)
def test_an_option_that_cannot_apply_is_refused(wingwear, line, cause):
    sortie(**{"motor (rpm)": SPEED, "blank": np.nan * SPEED})
    save("twice.csv", {"time": np.tile(TIMES, 2), "nz": np.tile(LOADS, 2)})
    save("untimed.csv", {"nz": LOADS, "V": SPEED})
    write("a.bin", Sortie(LOADS[:50], 10))
    assert cause in refusal(wingwear, f"count {line}")


@pytest.mark.parametrize(
    "options",
    [
        {"start": 5, "end": 5},
        {"whole": True, "speed_column": "V"},
        {"end": 3, "ground_column": "W"},
        {"gain": 0},
    ],
)
def test_options_that_contradict_each_other_are_refused(options):
    with pytest.raises(ww.OptionError):
        ww.read(sortie(), **options)


@covers("count", "--date-order")
@pytest.mark.parametrize(("order", "day"), [("dmy", "2026-03-04"), ("mdy", "2026-04-03")])
@pytest.mark.parametrize(("header", "mark"), [("time", " "), ("date,time", ",")])
def test_the_order_of_a_date(wingwear, order, day, header, mark):
    rows = "".join(f"04/03/2026{mark}09:30:0{t},{1 + t % 2}\n" for t in range(5))
    Path("a.csv").write_text(f"{header},nz\n{rows}")
    found = ask(wingwear, f"count a.csv --date-order {order}")
    assert only_flight(found)["start"] == f"{day}T09:30:00Z"


@covers("count", "--gain")
@pytest.mark.parametrize(
    ("line", "peak"),
    [
        ("a.csv --gain 0.00048828125", 3),
        ("a.csv --column Az --unit g --gain 0.00048828125", 3),
        ("a.csv --column bridge --gain 0.5 --offset 10", 3 * 1024 + 10),
        ("a.bin --column STRN.Spar --gain 0.07", 400 * 0.07),
        ("a.bin --column STRN.Spar --gain 0.0025 --unit +g --offset 1", 2),
    ],
)
def test_a_gain_turns_counts_into_the_unit(wingwear, line, peak):
    save("a.csv", {"time": TIMES, "Az (LSB)": -2048 * LOADS, "bridge": 2048 * LOADS})
    write("a.bin", Sortie(np.tile([1, 2, 1, 0.5], 100), 10, touchdown=1))
    assert only_channel(ask(wingwear, f"count {line}"))["max"] == pytest.approx(peak)
