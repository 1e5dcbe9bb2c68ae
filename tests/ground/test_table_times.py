"""A table's times, dates, order of rows, sensors and headers."""

import time
import tracemalloc
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

import wingwear as ww
from tests import support
from tests.ground.pinning import PART, describe, in_an_empty_folder, near, save  # noqa: F401
from wingwear.files import lines
from wingwear.logs import formats, log, table_rows
from wingwear.logs.selection import Selection

LOADS = support.gusts(7, 500, rms=0.3)
TIMES = np.arange(500) / 25
MORNING = datetime(2026, 3, 4, 9, 30, tzinfo=UTC)
SERIAL = (MORNING - datetime(1899, 12, 30, tzinfo=UTC)) / timedelta(days=1)


def rows(form, loads=LOADS):
    return [
        form.format(t=t, g=g, i=i, ms=40 * i, at=MORNING + timedelta(seconds=t),
                    serial=SERIAL + t / 86_400, unix=MORNING.timestamp() + t, slow=5 * t,
                    of_day=SERIAL % 1 + t / 86_400, other=g + 0.5)
        for i, (t, g) in enumerate(zip(TIMES, loads, strict=True))
    ]  # fmt: skip


def write(*parts, name="a.csv"):
    flat = [line for part in parts for line in ([part] if isinstance(part, str) else part)]
    Path(name).write_text("\n".join(flat) + "\n")
    return name


def the_flight(file, **options):
    """The one flight, which must have every load in order and at its time."""
    flights = ww.read(file, **options)
    assert not flights.errors
    [flight] = flights
    signal = flight.signal("nz")
    assert np.array_equal(signal.values, LOADS)
    assert signal.time - signal.time[0] == pytest.approx(TIMES, abs=1e-3)
    return flight, flights.warnings


def said(warnings, kind):
    return " ".join(each.text for each in warnings if each.kind is kind)


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Date,Time,nz", "{at:%Y-%m-%d},{at:%H:%M:%S.%f},{g}"),
        ("Time,Date,nz", "{at:%H:%M:%S.%f},{at:%d.%m.%Y},{g}"),
        ("Date,Time,nz", "{at:%Y-%m-%d} 00:00:00,{at:%H:%M:%S.%f},{g}"),
        ("Date,Time,millis,nz", "{at:%d %b %Y},{at:%H:%M:%S},{ms},{g}"),
        ("Date,Time,nz", "46085,{of_day:.12f},{g}"),
        ("Date (dd/mm/yyyy),Time,nz", "{at:%d/%m/%Y},{at:%H:%M:%S.%f},{g}"),
        ("Lcl Date,Lcl Time,nz", "46085,{at:%H:%M:%S.%f},{g}"),
        ("Session Time,GPS Date & Time,nz", "{t},{serial:.10f},{g}"),
        ("date,nz", "{serial:.12f},{g}"),
        ("time (days),nz", "{serial:.12f},{g}"),
        ("GPS Date & Time,nz,Session Time", "{at:%Y-%m-%d %H:%M:%S},{g},{t}"),
        ("unix time,TimeUS,nz", "{unix:.2f},{ms}000,{g}"),
        ("time_index,time_actual,nz", "{i},{unix:.2f},{g}"),
        ("time,nz", "{at:%Y-%m-%d %H:%M:%S},{g}"),
    ],
)
def test_the_times_and_the_date(header, form):
    flight, _ = the_flight(write(header, rows(form)))
    assert abs(flight.start - MORNING) < timedelta(seconds=0.01)


def test_the_choice_among_clocks_is_stated():
    file = write("utc,uptime,nz", rows("{at:%Y-%m-%d %H:%M:%S},{ms},{g}"))
    assert "from uptime, and the date from utc" in said(the_flight(file)[1], ww.Kind.TIME_COLUMN)


def test_a_second_clock_settles_the_unit_of_the_first():
    clocks = [f"{1000 * i},{MORNING + timedelta(seconds=i / 1000):%T},1" for i in range(12_000)]
    assert ww.read(write("time,utc,nz", clocks))[0].seconds == pytest.approx(12, abs=0.01)


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Time,volts,Time,nz", "{slow},3,{t},{g}"),
        ("Time,nz,Time,volts", "{t},{g},{slow},3"),
        ("Time,volts,Time.1,nz", "{slow},3,{t},{g}"),
        ("volts,Time,nz,Time", "3,{slow},{g},{t}"),
        ("battery time,volts,imu time,nz", "{slow},3,{t},{g}"),
    ],
)
def test_a_signal_takes_the_times_beside_it(header, form):
    the_flight(write(header, rows(form)))


def test_a_shorter_signal_misses_no_samples():
    longer = [f"{100 + i},3,," for i in range(50)]
    flight, _ = the_flight(write("Time,volts,Time,nz", rows("{slow},3,{t},{g}"), longer))
    assert flight.channels["nz"].tally.missing == 0


def test_a_date_in_doubt_is_named_and_not_used():
    flight, warnings = the_flight(write("time,nz", rows("{at:%d/%m/%Y %T.%f},{g}")))
    assert flight.start is None
    assert "04/03/2026 may have the day or the month first" in said(warnings, ww.Kind.UNDATED)


def test_one_plain_date_settles_the_others():
    file = write(
        "time,nz", "12/03/2026 23:59:59,1", "13/03/2026 00:00:00,2", "13/03/2026 00:00:01,1"
    )
    [flight] = ww.read(file)
    assert (flight.start, flight.seconds) == (datetime(2026, 3, 12, 23, 59, 59, tzinfo=UTC), 2)
    assert "no date in the order mdy" in ww.read(file, date_order="mdy").errors[0]


@pytest.mark.parametrize("seed", range(24))
def test_rows_in_any_order_are_sorted(seed):
    random, table = np.random.default_rng(seed), rows("{t:.2f},{g}")
    blocks = np.split(np.arange(500), np.sort(random.choice(np.arange(2, 498, 2), 5, False)))
    swapped = np.arange(500)
    for at in random.choice(np.arange(0, 498, 3), 8, False):
        swapped[[at, at + 1]] = at + 1, at
    order = [
        random.permutation(500),
        np.concatenate([blocks[at] for at in np.roll(random.permutation(5) + 1, 1)] + blocks[:1]),
        swapped,
        np.arange(500)[::-1] if seed % 8 == 3 else np.argsort(table),
    ][seed % 4]
    _, warnings = the_flight(write("time,nz", [table[at] for at in order]))
    assert "were sorted" in said(warnings, ww.Kind.DOUBTFUL_ROWS)


@pytest.mark.parametrize("second_start", [0, 0.013, 7.5, -7.5, -300])
def test_two_runs_of_a_clock_are_never_mixed(second_start):
    times = np.concatenate([400 + TIMES, 400 + second_start + TIMES])
    save("a.csv", {"time": times, "nz": (loads := np.concatenate([LOADS, 2 - LOADS]))})
    assert ww.read("a.csv")[0].signal("nz").values == pytest.approx(loads)


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize("layout", ["in turns", "in blocks"])
@pytest.mark.parametrize(("name", "first", "second"), [("I", 0, 1), ("sensor_id", 17, 42)])
def test_one_instance_is_read(monkeypatch, is_large, layout, name, first, second):
    monkeypatch.setattr(table_rows, "_SMALL_BYTES", 0 if is_large else 1 << 20)
    both = np.array([rows(f"{{t}},{first},{{g}}"), rows(f"{{t}},{second},{{other}}")])
    file = write(f"time,{name},nz", (both.T if layout == "in turns" else both).ravel())
    the_flight(file)
    assert ww.read(file, imu=2)[0].channels["nz"].max == pytest.approx(LOADS.max() + 0.5)
    assert "no number 3" in ww.read(file, imu=3).errors[0]
    assert ww.inspect(file).signals[-1].rate_hz == 25


def test_sensors_that_take_turns_at_different_times():
    both = np.array([rows("{t},0,{g}"), rows("{t:.2f}5,1,{other}")])
    the_flight(write("time,imu,nz", both.T.ravel()))


def test_a_noisy_current_called_i_is_no_instance():
    save("a.csv", {"time": TIMES, "I": np.random.default_rng(1).integers(0, 8, 500), "nz": LOADS})
    the_flight("a.csv")


def test_days_between_two_sessions_do_not_change_the_unit_of_time():
    later = MORNING + timedelta(seconds=59 * 20)  # so the dates span 60 times what the times do
    second = [f"{t},{later + timedelta(seconds=t):%F %T},1" for t in TIMES]
    file = write("time,utc,nz", rows("{t},{at:%F %T},{g}"), second)
    assert ww.read(file)[0].seconds == pytest.approx(40, abs=0.1)


def test_a_steady_current_called_i_is_no_instance():
    the_flight(
        write("time,I,nz", [f"{t},{t // 3 % 2},{g}" for t, g in zip(TIMES, LOADS, strict=True)])
    )


@pytest.mark.parametrize("block", [700, 1 << 21])
@pytest.mark.parametrize("at", [100, 400])
@pytest.mark.parametrize(
    ("between", "form"),
    [
        (["time,ax,nz"], "{t},0,{g}"),
        (["time,nz,ax"], "{t},{g},0"),
        (["time,ax,ay,nz"], "{t},0,0,{g}"),
        (["time,nz"], "{t},{g}"),
        (["time,lat,lon", *["3.0,51.4,-2.7"] * 60, "time,ax,nz"], "{t},0,{g}"),
    ],
)
def test_a_header_that_changes(monkeypatch, block, at, between, form):
    monkeypatch.setattr(lines, "BLOCK_CHARACTERS", block)
    file = write("time,ax,nz", rows("{t},0,{g}")[:at], between, rows(form)[at:])
    flight, warnings = the_flight(file)
    assert flight.channels["nz"].tally.missing == 0
    assert ("60 rows" in said(warnings, ww.Kind.DOUBTFUL_ROWS)) == (len(between) > 1)


def test_a_header_that_changes_the_unit_is_refused():
    file = write("t,AccZ (g)", rows("{t},{g}"), "t,AccZ (m/s2)", rows("{t},9.8"))
    assert "header changes" in ww.read(file).errors[0]


def test_words_that_may_be_a_header_are_named():
    table = rows("{t},{g}")
    warnings = ww.read(write("t,nz", table[:99], "sensor,timeout", table[99:])).warnings
    assert "'sensor, timeout'" in said(warnings, ww.Kind.DOUBTFUL_ROWS)


def test_a_rate_that_replaces_times_is_warned_of():
    file = write("time,nz", rows("{t},{g}"))
    assert "at 25 Hz, are replaced" in said(ww.read(file, rate=10).warnings, ww.Kind.OTHER_SETTINGS)
    assert not said(ww.read(file, rate=25).warnings, ww.Kind.OTHER_SETTINGS)


@pytest.mark.parametrize(
    ("header", "form", "step"), [("time,nz", "{t},{g}", 0.04), ("nz", "{g}", 0.1)]
)
def test_a_rate_for_a_folder_is_for_the_files_with_no_times(header, form, step):
    path = Path(write(header, rows(form)))
    file = log.LogFile("a", path, Selection(rate=10), path.parent, was_named=False)
    assert np.diff(formats.open_log(file).trace().series()[0]) == pytest.approx(step)


def test_a_file_with_no_times_adds_its_damage_and_its_loads_and_no_hours():
    Path("logs").mkdir()
    save("logs/a.csv", {"time": np.arange(21) / 10, "nz": [1, 2] * 10 + [1]})
    save("logs/b.csv", {"nz": [1, 3] * 5 + [1]})
    limits = {"lower_limit": -1, "upper_limit": 2.5}
    describe(parts={"spar": PART}, channels={"nz": limits})
    report = ww.report.write("logs", "a.toml", output="r.html")
    damage = (10 * (25 / 100) ** 5 + 5 * (50 / 100) ** 5) / 1e5
    assert report.parts["spar"].damage == near(damage)
    assert report.parts["spar"].hours == pytest.approx(2 / 3600, rel=0.06)
    assert report.verdict == "inspect"
    assert "b.csv" in Path("r.html").read_text("utf-8")


@pytest.mark.parametrize(("cells", "cause"), [(460_000, "over 2 MB"), (260_000, "10,000 cells")])
@pytest.mark.parametrize("above", ["", "time,nz\n0,1\n"])
def test_a_long_line_is_refused_at_once(cells, cause, above):
    ww.read(write("time,nz", "0,1", "1,2"))  # which imports the readers
    file = write(above + ",".join(["1.0234"] * cells))
    tracemalloc.start()
    began = time.process_time()
    [error] = ww.read(file).errors
    seconds, (_, peak) = time.process_time() - began, tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert (cause in error, seconds < 1, peak < 40e6) == (True, True, True)


def test_a_table_of_times_alone_says_that_it_has_no_loads(tmp_path):
    (file := tmp_path / "a.csv").write_text("time (s)\n0\n0.1\n0.2\n0.3\n")
    assert "it has times and no loads" in ww.read(file).errors[0]
