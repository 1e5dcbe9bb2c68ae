"""Units of time, speed, stress and acceleration, as tables state them or leave them out."""

import numpy as np
import pandas as pd
import pytest

import wingwear as ww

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
