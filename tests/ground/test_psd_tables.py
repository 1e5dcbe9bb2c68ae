"""How `spectral-life` reads its tables. Each is one flat PSD, whose rms is a closed form."""

import gzip
import math
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from scipy import io, signal

import wingwear as ww
from tests.ground.pinning import (
    KSI,
    PART,
    describe_parts,
    in_an_empty_folder,  # noqa: F401
    kinds,
    near,
    save,
)
from tests.sorties import G

RMS = math.sqrt(4 * 30)  # of 4 MPa2/Hz, from 10 to 40 Hz


@pytest.fixture(autouse=True)
def a_part(in_an_empty_folder):  # noqa: F811
    describe_parts(lug=PART | {"scatter_factor": 4, "static_strength": {"tensile": 1e4}})


def life(table, response=None, **options):
    Path("psd.csv").write_text(table, "utf-8")
    if response:
        Path("gain.csv").write_text(response, "utf-8")
    return ww.vibration.spectral_life(
        "psd.csv", "a.toml", response=response and "gain.csv", **options
    )


def flat(heading, value, across="Hz", ends=(10, 40)):
    return f"{across},{heading}\n{ends[0]!r},{value!r}\n{ends[1]!r},{value!r}\n"


def refusal(*tables, **options):
    with pytest.raises(ww.InputError) as error:
        life(*tables, **options)
    return str(error.value)


STRESS = {
    "MPa2/Hz": 4, "PSD (MPa^2/Hz)": 4, "S [MPa²/Hz]": 4, "psd_MPa2_per_Hz": 4, "psd_mpa2_hz": 4,
    "PSD / MPa**2/Hz": 4, "(N/mm²)²/Hz": 4, "N2/mm4/Hz": 4, "MPa² Hz⁻¹": 4, "MPa squared per Hz": 4,
    "PSD in MPa rms^2/Hz at node 12": 4, "Pa^2/Hz": 4e12, "(N/m^2)^2/Hz": 4e12, "kPa2/Hz": 4e6,
    "GPa2/Hz": 4e-6, "ksi^2/Hz": 4 / KSI**2, "psi^2/Hz": 4e6 / KSI**2, "MPa2/kHz": 4000,
    "MPa^2/(rad/s)": 2 / math.pi, "MPa²·s/rad": 2 / math.pi, "MPa/√Hz": 2, "MPa/sqrt(Hz)": 2,
    "MPa/rtHz": 2, "MPa/Hz^0.5": 2, "MPa Hz^-1/2": 2, "dB re 1 MPa^2/Hz": 10 * math.log10(4),
    "PSD (dB ref 1 Pa²/Hz)": 120 + 10 * math.log10(4), "dB(MPa2/Hz)": 10 * math.log10(4),
    "dB re 20 MPa/√Hz": -20,
}  # fmt: skip
ACCELERATION = {
    "PSD (g^2/Hz)": 4, "G²/Hz": 4, "gn2/Hz": 4, "Grms^2/Hz": 4, "g*g/Hz": 4, "mg2/Hz": 4e6,
    "(m/s^2)^2/Hz": 4 * G**2, "m²/s⁴/Hz": 4 * G**2, "m2/s3": 4 * G**2, "(mm/s2)2/Hz": 4e6 * G**2,
    "(in/s^2)^2/Hz": 4 * (G / 0.0254) ** 2, "µg/√Hz": 2e6, "m/s²/√Hz": 2 * G,
    "dB re 1 g2/Hz": 10 * math.log10(4),
}  # fmt: skip
GAINS = {
    "MPa/g": 3, "|H| (Pa/(m/s^2))": 3e6 / G, "ksi per g": 3 / KSI, "(MPa/g)^2": 9, "MPa²/g²": 9,
    "dB re 1 MPa/g": 20 * math.log10(3),
}  # fmt: skip
STRAIN = {"microstrain^2/Hz": 400, "µε²/Hz": 400, "(µm/m)²/Hz": 400, "strain^2/Hz": 4e-10}


@pytest.mark.parametrize(("heading", "value"), STRESS.items())
def test_a_unit_of_stress_is_read_in_a_heading_or_below_it(heading, value):
    for table in flat(heading, value), "frequency,density\n" + flat(heading, value):
        found = life(table)
        assert (found.rms, found.warnings) == (near(RMS), ())


@pytest.mark.parametrize(("heading", "value"), ACCELERATION.items())
def test_an_acceleration_needs_a_response(heading, value):
    assert life(flat(heading, value), flat("MPa/g", 3)).rms == near(3 * RMS)
    assert "`response=`" in refusal(flat(heading, value))


@pytest.mark.parametrize(("heading", "value"), GAINS.items())
def test_the_unit_of_a_gain_is_read(heading, value):
    assert life(flat("g2/Hz", 4), flat(heading, value)).rms == near(3 * RMS)


@pytest.mark.parametrize(("heading", "value"), STRAIN.items())
def test_a_strain_needs_a_modulus(heading, value):
    assert life(flat(heading, value), modulus=1e5).rms == near(RMS)
    assert "`modulus=`" in refusal(flat(heading, value))


@pytest.mark.parametrize(
    ("heading", "size"),
    [("f (kHz)", 1e3), ("omega [rad/s]", 0.5 / math.pi), ("freq_khz", 1e3), ("rpm", 1 / 60)],
)
def test_the_unit_of_frequency_is_read(heading, size):
    found = life(flat("MPa2/Hz", 4, heading, (10 / size, 40 / size)))
    assert found.life_hours == near(life(flat("MPa2/Hz", 4)).life_hours)
    assert found.rms == near(RMS)


@pytest.mark.parametrize(
    "heading",
    [
        "dB", "PSD (dB/Hz)", "dB re 20 Pa2/Hz", "V^2/Hz", "N2/Hz", "MPa", "MPa^2", "MPa/Hz", "g",
        "amplitude (g)", "log10(MPa2/Hz)", "1e-3 MPa2/Hz", "MPa2/Hz x 10^6", "sqrt(MPa2/Hz)",
        "(MPa2/Hz)^0.5", "two-sided PSD (MPa2/Hz)", "mV/MPa2/Hz", "micro g/√Hz", "acceleration PSD",
        "ASD", "strain PSD", "(mm/s)^2/Hz", "stress ksi", "PSD (5 MPa2/Hz)",
    ],
)  # fmt: skip
def test_a_unit_that_is_not_understood_in_full_is_refused(heading):
    assert "`unit=`" in refusal(flat(heading, 4))


@pytest.mark.parametrize("across", ["period (s)", "time", "f (MHz)", "omega", "order (1/rev)"])
def test_what_may_be_no_frequency_in_hertz_is_refused(across):
    assert "Hz" in refusal(flat("MPa2/Hz", 4, across))


def test_a_unit_that_is_assumed_is_warned_of():
    assert kinds(life("10,4\n40,4\n")) == [ww.Kind.DOUBTFUL_UNIT] * 2
    assert kinds(life(flat("PSD (z)", 4))) == [ww.Kind.DOUBTFUL_UNIT]
    assert "`unit=`" in refusal(flat("PSD", 4, "rad/s"))
    [warning] = life(flat("g2/Hz", 4), flat("gain", 3)).warnings
    assert "`response_unit=`" in warning.text


@pytest.mark.parametrize(
    "table",
    [
        "Pa2/Hz,Hz\n4e12,10\n4e12,40\n",
        "Hz,Pa2/Hz\n40,4e12\n10,4e12\n",
        ",Hz,Pa2/Hz\n0,10,4e12\n1,40,4e12\n",
        "axis,Hz,Pa2/Hz,phase (deg),remark\nz,10,4e12,0,ramp\nz,40,4e12,0,\n",
        "# Hz Pa2/Hz\n10 4e12\n40 4e12\n",
        "% Frequency (Hz) Stress PSD (Pa^2/Hz)\n10 4e12\n40 4e12\n",
        "Frequency (kHz)   Stress PSD (Pa^2/Hz)\n---   ---\n0.01 4e12\n0.04 4e12\n",
        "Stress PSD in Pa²/Hz\nAverages,50\nHz,PSD\n10,4e12\n\n40,4e12\n",
        "Frequenz;Dichte\n[Hz];[Pa²/Hz]\n10,0;4,0e12\n;\n40,0;4,0e12\n",
        "f/Hz,S/(Pa2/Hz),slope (dB/oct)\n10,4e12,0\n40,4e12,\n",
        "Hz,PSD\n,Pa2/Hz\n10,4e12\n40,4e12\n",
    ],
)
def test_a_table_may_be_laid_out_in_many_ways(table):
    assert life(table).rms == near(RMS)


def test_a_table_may_be_a_workbook_an_archive_or_a_matlab_file():
    book = openpyxl.Workbook()
    for row in ["Hz", "Pa2/Hz"], [10, 4e12], [40, 4e12]:
        book.active.append(row)
    book.save("a.xlsx")
    Path("a.gz").write_bytes(gzip.compress(flat("Pa2/Hz", 4e12).encode()))
    io.savemat("a.mat", {"psd": np.c_[np.linspace(10, 40, 31), np.full(31, 4)]})
    for name in "a.xlsx", "a.gz", "a.mat":
        assert ww.vibration.spectral_life(name, "a.toml").rms == near(RMS)


def test_a_gain_may_have_a_phase_or_be_complex():
    polar = "Hz,phase,MPa/g\n10,-20,5\n40,90,5\n"
    parts = "Hz,real (MPa/g),imag (MPa/g)\n10,-3,4\n40,4,-3\n"
    assert [life(flat("g2/Hz", 4), each).rms for each in (polar, parts)] == near([5 * RMS] * 2)


BAD_CELLS = (
    "",
    "nan",
    "inf",
    "-inf",
    "#DIV/0!",
    "#N/A",
    "#####",
    "n/a",
    "high",
    "-3",
    "1e999",
    "TRUE",
)


@pytest.mark.parametrize("cell", BAD_CELLS)
@pytest.mark.parametrize("separator", ",;\t")
def test_a_bad_cell_is_named_wherever_it_is(cell, separator):
    for row, column in np.ndindex(4, 2):
        rows = [["Hz", "MPa2/Hz"], ["10", "1"], ["20", "9"], ["30", "5"], ["40", "2"]]
        rows[row + 1][column] = cell
        table = "".join(separator.join(each) + "\n" for each in rows)
        assert f"psd.csv, line {row + 2}: {cell!r}" in refusal(table)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("10,1\n40,2\n20,3", "line 4: '20' in 'Hz' is below"),
        ("10,1\n20,2\n20,3", "line 4: '20' in 'Hz' repeats"),
        ("10,1\n20,2,5\n30,3", "line 3: '20,2,5' has more cells"),
        ("10,1\n20,2\nrms,3.9", "line 4: 'rms'"),
        ("10,1\nHz,g2/Hz\n20,2", "line 3: 'Hz'"),
        ("#REF!,#REF!\n10,1\n20,2", "line 2: '#REF!'"),
        ("10,1\n20,2\nnan,nan", "line 4: 'nan'"),
        ("10 Hz,1.5 MPa2/Hz\n20,2\n30,2", "'10 Hz'"),
        ("10,1\n20,1e200", "too large"),
        ("10,0\n20,0", "0 throughout"),
        ("10,1", "only one row"),
        ("", "no rows"),
    ],
)
def test_a_table_that_is_no_curve_is_refused(rows, cause):
    assert cause in refusal(f"Hz,MPa2/Hz\n{rows}\n")


def test_another_column_does_not_stand_in_for_one_that_is_spoilt():
    assert "`column=`" in refusal("Hz,PSD,limit\n10,#REF!,4\n40,#REF!,4\n")
    assert "'10 Hz'" in refusal("Hz,x,y\n10 Hz,1,4\n40 Hz,2,4\n", column="y")
    assert "two-sided" in refusal("Two-sided spectrum\n" + flat("MPa2/Hz", 4))


@pytest.mark.parametrize("line", ["# 50,900", "End of data"])
def test_a_line_that_is_left_out_is_named(line):
    found = life(flat("MPa2/Hz", 4) + line)
    assert (found.rms, kinds(found)) == (near(RMS), [ww.Kind.DOUBTFUL_ROWS])
    assert "line 4" in found.warnings[0].text


def test_what_does_not_go_together_is_refused():
    assert "Leave out `response=`" in refusal(flat("MPa2/Hz", 4), flat("MPa/g", 3))
    assert "`response_unit=`" in refusal(flat("g2/Hz", 4), flat("g/g", 3))
    assert "must cover" in refusal(flat("g2/Hz", 4), flat("MPa/g", 3, ends=(10, 30)))
    assert "another unit" in refusal(flat("Pa2/Hz", 4), unit="MPa2/Hz")
    assert "`column=`" in refusal("Hz,x (MPa2/Hz),y (MPa2/Hz)\n10,1,4\n40,1,4\n")
    assert "no effect" in refusal(flat("MPa2/Hz", 4), modulus=7e4)
    assert "no effect" in refusal(flat("MPa2/Hz", 4), response_unit="MPa/g")
    assert "cannot reach" in refusal("Hz,MPa2/Hz\n10,0\n40,4\n", interpolation="log-log")


@pytest.mark.parametrize("seed", range(5))
def test_a_measured_psd_keeps_the_variance_of_its_signal(seed):
    """Tones fall on a line or between two, and stand 50 dB above the noise."""
    random, time = np.random.default_rng(seed), np.arange(20_000) / 500
    hertz = np.r_[random.integers(10, 100), random.uniform(110, 240)]
    stress = random.uniform(5, 20, 2) @ np.sin(2 * np.pi * np.outer(hertz, time))
    stress += random.normal(0, 0.3, len(time))
    save("a.csv", dict(zip(["Hz", "MPa2/Hz"], signal.welch(stress, 500, nperseg=500), strict=True)))
    found = ww.vibration.spectral_life("a.csv", "a.toml")
    assert (found.rms, found.warnings) == (near(stress.std(), 2e-3), ())


def test_breakpoints_are_joined_in_log_log():
    """A line of +3 dB an octave, a plateau, and a line of -3 dB an octave."""
    found = life("Hz,MPa2/Hz\n20,1\n80,4\n350,4\n1400,1\n")
    variance = (80**2 - 20**2) / 40 + 4 * 270 + 1400 * math.log(4)
    assert (found.rms, found.warnings) == (near(math.sqrt(variance), 1e-5), ())


def test_a_few_rows_with_a_sharp_peak_keep_its_area_and_are_warned_of():
    found = life("Hz,MPa2/Hz\n10,0.001\n59,0.001\n60,200\n61,0.001\n200,0.001\n")
    assert (found.rms, kinds(found)) == (near(math.sqrt(200.189)), [ww.Kind.DOUBTFUL_SPECTRUM])


def test_a_steady_stress_and_a_coarse_resonance_are_warned_of():
    assert "0 Hz" in life("Hz,MPa2/Hz\n0,900\n1,4\n40,4\n").warnings[0].text
    coarse = "Hz,MPa/g\n10,1\n20,2\n25,9\n30,2\n40,1\n"
    assert "peak at 25 Hz" in life(flat("g2/Hz", 4), coarse).warnings[0].text
