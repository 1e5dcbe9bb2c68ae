"""What `crack` and `omit` make of logs and tables. Lives are held against Paris' closed form."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import wingwear as ww
from tests import sorties

AIRCRAFT = """
[parts.spar]
stress_per_unit = 50
ground_load = {ground}
sn = {{ model = "basquin", amplitude = 100, cycles = 1e5, slope = 5 }}
{more}
"""
CRACK = {"paris": (1e-10, 3), "initial": 1, "final": 20}
KSI = 4448.2216152605 / 25.4**2  # MPa
TIME = np.arange(1001) / 20
NZ = 1 + 0.25 * np.sin(np.pi * TIME)  # 25 cycles in 50 s
PEAKS = "0\n40\n0\n40\n0\n"


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(content, name="a.csv"):
    text = content if isinstance(content, str) else pd.DataFrame(content).to_csv(index=False)
    Path(name).write_text(text)
    return name


def aircraft(ground='"none"', more=""):
    return saved(AIRCRAFT.format(ground=ground, more=more), "a.toml")


def passes(*cycles):
    """Integrate the law in a wide plate, for counts of cycles with their ranges in MPa."""
    growth = 1e-10 * np.pi**1.5 * sum(count * size**3 for count, size in cycles)
    return 2 * (0.001**-0.5 - 0.02**-0.5) / growth


def grown(content, described=None, **options):
    return ww.cracks.grow(saved(content), described, **CRACK, **options)


def texts(result, kind):
    return " ".join(each.text for each in result.warnings if each.kind is kind)


@pytest.mark.parametrize("fault", ["gap", "stuck"])
def test_every_rate_is_per_hour_of_measured_flying(fault):
    nz = sorties.gusts(1, 100, 0.3)
    if fault == "stuck":
        nz[1000:4000] = 1
    dropout = {"dropout": (20, 80)} if fault == "gap" else {}
    sorties.write("a.bin", sorties.Sortie(nz, is_plane=True, **dropout))
    hours = [
        ww.cracks.grow("a.bin", aircraft(), **CRACK).hours_a_pass,
        ww.sequences.omit("a.bin", aircraft()).legend.hours,
        ww.sequences.from_flights("a.bin", aircraft(), unbinned=True).hours,
        ww.spectra.merge("a.bin", kind="agg").hours,
        ww.vn.analyse("a.bin").flights[0].hours,
    ]
    assert 3600 * np.array(hours) == pytest.approx(40, abs=2)


@pytest.mark.parametrize(
    "columns",
    [
        {"nz": NZ},
        {"g": -NZ},
        {"G (g)": -NZ},
        {"nz": NZ, "stress": 50 * NZ},
        {"nz": NZ, "stress": 50 * NZ, "airborne": 1},
    ],
    ids=" ".join,
)
def test_a_table_of_flying_has_its_ground_cycle_and_its_hours(columns):
    life = grown({"time": TIME, **columns}, aircraft(ground=0))
    assert life.growth.passes == pytest.approx(passes((24, 25), (1, 62.5), (1, 12.5)), rel=0.02)
    assert 3600 * life.hours_a_pass == pytest.approx(50, abs=0.5)
    assert not texts(life, ww.Kind.OTHER_SETTINGS)


def test_a_logged_stress_starts_from_the_ground_stress():
    table = {"time": TIME, "stress": 50 * NZ, "airborne": 1}
    life = grown(table, aircraft(ground=0.5))
    assert life.growth.passes == pytest.approx(passes((24, 25), (1, 37.5), (1, 12.5)), rel=0.02)


def test_a_gauge_in_mpa_has_its_parts_factor():
    life = grown({"time": TIME, "cap (MPa)": NZ}, aircraft(more='channel = "cap"'))
    assert life.peak_stress == pytest.approx(62.5, rel=1e-3)


def test_a_table_of_flying_is_filtered_and_holds_no_touchdowns():
    shaken = {"time": TIME, "nz": NZ + 0.5 * (-1) ** np.arange(len(NZ)) * np.hanning(len(NZ))}
    life = grown(shaken, aircraft(more="[channels.nz]\nlowpass_hz = 2"))
    assert life.peak_stress == pytest.approx(62.5, rel=0.1)  # and 87.5 with no filter
    with pytest.raises(ww.InputError, match="no touchdowns"):
        grown(shaken, aircraft(ground=1, more='loaded_by = "touchdowns"'))


def test_a_sequence_is_put_in_the_order_of_its_times():
    table = pd.DataFrame({"time": TIME, "stress": 50 * NZ}).sample(frac=1, random_state=1)
    life = grown(table)
    assert life.growth.passes == pytest.approx(passes((25, 25)), rel=0.01)
    assert "rate=" not in str(life.warnings)


def test_times_of_no_known_unit_do_not_stop_a_sequence():
    life = grown({"time (ticks)": range(5), "stress": [0, 40, 0, 40, 0]})
    assert life.growth.passes == pytest.approx(passes((2, 40)), rel=0.01)


def test_a_load_that_points_down_is_turned_and_a_missing_ground_load_is_named():
    life = grown({"load (g)": -NZ}, aircraft(ground=0))
    assert life.growth.passes == pytest.approx(passes((25, 25)), rel=0.01)
    assert "ground stress of 0 MPa" in texts(life, ww.Kind.NO_GROUND_LOAD)


@pytest.mark.parametrize(
    ("top", "mpa"),
    [
        *((top, KSI) for top in ("Units: ksi\nstress", "# stress in ksi\nstress", "stress_ksi")),
        *((top, KSI) for top in ("Stress/ksi", "Stress (KSI)", "Units: ksi\nspar")),
        ("Yield stress 50 ksi\nstress", 1),
        ("Units: ksi\nstress (MPa)", 1),
        ("stress_GPa", 1000),
        ("stress\npsi", KSI / 1000),
        ("stress\nkPa", 0.001),
    ],
)
def test_a_stated_unit_of_stress_is_applied(top, mpa):
    life = ww.sequences.omit(saved(f"{top}\n{PEAKS}0\n10\n5\n40\n0\n"), by="range")
    assert life.sweep[-1].threshold == pytest.approx(40 * mpa, rel=1e-6)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (f"stress (kgf/mm2)\n{PEAKS}", "`gain=`"),
        (f"stress %\n{PEAKS}", "is in %"),
        (f"Stresses in ksi or MPa\nstress\n{PEAKS}", "MPa or ksi"),
        (f"stress\nMPa\n{PEAKS * 5}stress\nksi\n{PEAKS}", "from MPa to ksi"),
        (f"stress (MPa)\n{PEAKS * 5}stress (ksi)\n{PEAKS}", "from MPa to ksi"),
        ("stress,count\n200,10\n150,1000\n100,100000\n80,500000\n", "how many cycles"),
        ("load,n\n80,5000\n100,300\n150,20\n200,1\n", "how many cycles"),
    ],
)
def test_what_cannot_be_read_as_stresses_is_refused(content, words):
    with pytest.raises(ww.InputError, match=words):
        grown(content)


def test_a_count_that_numbers_the_rows_is_no_count_of_cycles():
    life = grown({"count": range(5), "stress": [0, 40, 0, 40, 0]})
    assert life.growth.passes == pytest.approx(passes((2, 40)), rel=0.01)


@pytest.mark.parametrize("more", [{}, {"time": TIME}, {"time": TIME, "airborne": 1}], ids=len)
def test_a_stress_that_contradicts_the_parts_is_named(more):
    table = {**more, "nz": NZ, "stress": 70 * NZ}
    life = grown(table, aircraft())
    assert life.peak_stress == pytest.approx(50 * 1.25)
    assert "to 87.5 MPa" in texts(life, ww.Kind.OTHER_SETTINGS)
    assert grown(table, aircraft(), column="stress").peak_stress == pytest.approx(70 * 1.25)


def test_a_gain_scales_every_column_of_a_rigs_file():
    ww.sequences.from_flights(
        saved({"time": TIME, "nz": NZ}), aircraft(), output="rig.csv", force_per_unit=100
    )
    short = ww.sequences.omit("rig.csv", aircraft(), gain=1.5)
    loads = short.columns["load"]
    assert loads.max() == pytest.approx(1.5 * pd.read_csv("rig.csv")["load"].max())
    assert short.columns["stress"] == pytest.approx(50 * loads, rel=1e-4)
    assert short.columns["force"] == pytest.approx(100 * loads, rel=1e-4)
    assert "level" not in short.columns
