"""Units of time, speed, stress and acceleration, as tables state them or leave them out."""

import numpy as np
import pandas as pd
import pytest

import wingwear as ww
from wingwear.tables import titles

ROWS = np.arange(2001)
NZ = 1 + 0.25 * np.sin(ROWS / 7)
KNOT = 1852 / 3600
SPECIMENS = "\n150,15100\n150,11200\n120,47000\n120,35500\n100,118000\n100,83000\n"


@pytest.fixture
def saved(tmp_path):
    def save(content, top=""):
        text = content if isinstance(content, str) else pd.DataFrame(content).to_csv(index=False)
        (tmp_path / "a.csv").write_text(top + text)
        return tmp_path / "a.csv"

    return save


def texts(result, kind):
    return " ".join(each.text for each in result.warnings if each.kind is kind)


@pytest.mark.parametrize(
    ("top", "heading", "step", "seconds"),
    [
        ("", "time (ms since boot)", 1, 2),
        ("", "time_ms_since_boot", 1, 2),
        ("", "Time (ms.)", 1, 2),
        ("Time in ms\n", "time", 1, 2),
        ("", "Time (mins)", 0.001, 120),
        ("", "time (hrs)", 1e-5, 72),
        ("", "Time (UTC)", 0.02, 40),
    ],
)
def test_a_stated_unit_of_time_is_applied(saved, top, heading, step, seconds):
    [flight] = ww.read(saved({heading: step * ROWS, "nz": NZ}, top))
    assert flight.seconds == pytest.approx(seconds)


@pytest.mark.parametrize("heading", ["time (ticks)", "time (10 ms)", "time [1/100 s]"])
def test_an_unknown_unit_of_time_is_refused(saved, heading):
    with pytest.raises(ww.InputError, match=r"no known unit of time.*time_unit="):
        ww.read(saved({heading: ROWS, "nz": NZ})).required()


def test_times_that_step_by_1_name_the_option(saved):
    assert "time_unit=" in texts(ww.read(saved({"time": ROWS, "nz": NZ})), ww.Kind.LOW_RATE)


@pytest.mark.parametrize("order", [1, -1])
def test_minutes_and_seconds_run_on_past_the_hour(saved, order):
    times = pd.Timestamp("2026-03-14 10:59") + pd.to_timedelta(100 * ROWS, "ms")
    table = {"time": times.strftime("%M:%S.%f").str[:-5][::order], "nz": NZ}
    assert ww.read(saved(table))[0].seconds == pytest.approx(200)


def test_joined_exports_must_agree_in_their_units(saved):
    rows = pd.DataFrame({"time": ROWS / 50, "spar": NZ}).to_csv(index=False, header=False)
    first = f"time,spar\ns,MPa\n{rows}"
    assert ww.read(saved(f"{first}time,spar\nsec,N/mm2\n{rows}"))[0].signal().unit == "MPa"
    with pytest.raises(ww.InputError, match="spar changes from MPa to ksi"):
        ww.read(saved(f"{first}time,spar\ns,ksi\n{rows}")).required()


@pytest.mark.parametrize("title", ["All stresses in ksi\n", "# Units: KSI\n"])
def test_specimens_take_the_unit_of_their_title(saved, title):
    found, plain = (
        ww.reliability.strength(saved(f"{top}amplitude,cycles{SPECIMENS}")).to_dict()["sn"]
        for top in (title, "")
    )
    assert found["amplitude"] / plain["amplitude"] == pytest.approx(4448.2216 / 25.4**2)


def test_specimens_in_percent_are_refused(saved):
    with pytest.raises(ww.InputError, match="unknown unit, %"):
        ww.reliability.strength(saved(f"amplitude %,cycles{SPECIMENS}"))


def diagram(saved, speeds):
    return ww.vn.analyse(saved({"time": ROWS / 50, "nz": NZ, **speeds}))


def test_an_airspeed_that_is_true_or_has_no_unit_is_warned_of(saved):
    speed = 24 + NZ
    assert "true airspeed" in texts(diagram(saved, {"TAS (m/s)": speed}), ww.Kind.ASSUMED)
    assert "m/s is assumed" in texts(diagram(saved, {"IAS": speed}), ww.Kind.DOUBTFUL_UNIT)
    both = diagram(saved, {"TAS (kt)": 1.3 * speed / KNOT, "IAS": speed / KNOT})
    assert both.flights[0].speeds[-1] == pytest.approx(25.25, abs=0.1)
    assert "kt is assumed" in texts(both, ww.Kind.DOUBTFUL_UNIT)
    assert not texts(both, ww.Kind.ASSUMED)


def test_the_fastest_speed_is_kept_between_half_seconds(saved):
    speed = 25 + 18 * np.exp(-(((ROWS / 50 - 20.2) / 0.3) ** 2))
    assert diagram(saved, {"IAS (m/s)": speed}).flights[0].speeds[-1] == pytest.approx(43, abs=0.1)


def vibration(saved, headings, size, gravity):
    time = np.arange(2000) / 200
    shaking = np.outer([1, 3, 0.05], np.sin(2 * np.pi * 23 * time))
    columns = dict(zip(headings, size * (shaking + np.array([[0], [0], [gravity]])), strict=True))
    return ww.vibration.analyse(saved({"time": time, **columns}), lowest=15, breakpoints=2)


@pytest.mark.parametrize(
    ("headings", "size"),
    [(["AccX", "AccY", "AccZ"], -9.80665), ("xyz", 1), (["nx", "ny", "nz"], 1)],
)
def test_three_axes_with_no_unit_are_all_analysed(saved, headings, size):
    axes = vibration(saved, headings, size, gravity=1).axes
    found = [axes[name].measured[0].statistics.rms for name in "xyz"]
    assert found == pytest.approx(np.array([1, 3, 0.05]) / np.sqrt(2), rel=0.05)


def test_axes_that_are_left_out_are_named(saved):
    found = vibration(saved, ["ax", "ay", "nz"], 1, gravity=1)
    assert "no test for ax" in texts(found, ww.Kind.LEFT_OUT)


@pytest.mark.parametrize(
    "title",
    [
        "# Sample time (ms): 20",
        "# Flight time (min): 12",
        "time [h],102.5",
        "# Start time (h:m:s): 10:00:00",
        "# Airframe time, hours: 412",
        "# Local time (US/Pacific)",
        "# Test unit 4, hydraulic pressure (psi): 3000",
        "# stress spectrum, yield (ksi): 50",
        "yield stress (ksi),50",
        "# Stress history, Piper PA-28 wing spar",
        "# stress in MPa, E in GPa",
    ],
)
def test_a_setting_above_a_table_gives_its_columns_no_other_unit(title, tmp_path):
    rows = "".join(f"{at / 50},{at % 2 * 100}\n" for at in range(101))
    (file := tmp_path / "a.csv").write_text(f"{title}\ntime,stress\n{rows}")
    [flight] = ww.read(file, column="stress")
    assert (flight.seconds, flight.channels["stress"].unit or "MPa") == (2, "MPa")


@pytest.mark.parametrize(
    "remark",
    ["in seconds", "unit: s", "decimal seconds", "GMT+1", "CET", "ss.sss", "uint32", "50 Hz"],
)
def test_a_remark_in_a_heading_of_times_or_among_the_rows_is_no_unknown_unit(remark, tmp_path):
    rows = [f"{at / 50},{1 + at % 2}\n" for at in range(101)]
    rows.insert(50, "(restart)\n")
    (file := tmp_path / "a.csv").write_text(f"time ({remark}),nz (g)\n{''.join(rows)}")
    assert ww.read(file)[0].seconds == 2


@pytest.mark.parametrize("more", ["flight,time (s)", "cycle,frequency"])
def test_a_rigs_other_columns_leave_its_sequence_as_it_is(more, tmp_path):
    stresses = np.random.default_rng(1).uniform(0, 100, 64).round()
    others = [(at // 8, at % 8) if "time" in more else (1 + at % 8 // 2, 5) for at in range(64)]
    lives = []
    for heading, table in ("stress", stresses), (f"{more},stress", np.c_[others, stresses]):
        np.savetxt(file := tmp_path / "a.csv", table, "%g", ",", header=heading, comments="")
        lives.append(ww.cracks.grow(file, paris=(1e-11, 3), initial=1, final=10).cycles)
    assert lives[0] == lives[1]


@pytest.mark.parametrize("title", ["# Units,ksi,,", "(ksi)", "Spar stress history [KSI]"])
def test_a_title_about_the_stresses_gives_their_unit(title):
    assert titles.stress_unit([title]) == "ksi"
