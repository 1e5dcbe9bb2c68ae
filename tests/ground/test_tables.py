"""Tables as people save them give the array of the numbers that were put in."""

import gzip
import io
import re
import sys
import tarfile
import zipfile
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest

from tests import plain, support
from wingwear.files import lines
from wingwear.logs import table_rows
from wingwear.tables import cells

LOADS = support.gusts(4, 300, rms=0.35)
TIMES = np.arange(len(LOADS)) / 50
HCA = plain.array_of_nz(LOADS).tolist()
BEFORE_MIDNIGHT = datetime(2026, 3, 14, 23, 59, 58)


def table(header="time,nz", row="{t:.2f},{g:.3f}", end="\n"):
    rows = (
        row.format(
            t=t,
            g=g,
            a=-9.80665 * g,
            mg=round(1000 * g),
            less=g - 1,
            i=i,
            ms=20 * i,
            us=20_000 * i,
            unix=1.7e9 + t,
            at=BEFORE_MIDNIGHT + timedelta(seconds=t),
            days=46_000 + t / 86_400,
        )
        for i, (t, g) in enumerate(zip(TIMES, LOADS, strict=True))
    )
    return end.join([header, *rows] if header else rows) + end


def european(text):
    return text.replace(",", ";").replace(".", ",")


CLEAN = table()
SAME = {
    "clean": CLEAN,
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": table("Zeit [µs],AccZ [m/s²]", "{us},{a:.5f}").encode("cp1252"),
    "another code page": ("Полёт\n" + CLEAN).encode("cp1251"),
    "windows": table(end="\r\n"),
    "old mac": table(end="\r"),
    "no last line end": CLEAN.rstrip(),
    "semicolons and decimal commas": european(CLEAN),
    "quoted decimal commas": table('"time","nz"', '"{t:.2f}","{g:.3f}"').replace(".", ","),
    "spaces and decimal commas": table("time nz", "{t:.2f} {g:.3f}").replace(".", ","),
    "aligned": table("  time [s]   load factor [g]", "{t:9.2f} {g:+9.3f}"),
    "bars": table("time | nz", "{t:.2f} | {g:.3f}"),
    "titles": "sep=,\nFlight 12, by Ann\nRate,50\n\n" + CLEAN,
    "comments": "# logger 1.2\n# " + CLEAN + "# end of file\n",
    "units row": table("Time,Acceleration Z\nms,m/s^2", "{ms},{a:.5f}"),
    "capitals": table("TIME,LOAD FACTOR"),
    "no header": table(""),
    "no header, m/s2": table("", "{t:.2f},{a:.5f}"),
    "no header, three axes": table("", "{t:.2f},0.1,-0.2,{a:.5f}"),
    "an index first": table(",time,nz", "{i},{t:.2f},{g:.3f}"),
    "blank rows": CLEAN.replace("\n1.00", "\n\n,\n  \n1.00") + ",\n\n",
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "other columns": table("time,mode,nz,note", "{t:.2f},AUTO,{g:.3f},"),
    "cut between cells": CLEAN + "6.00",
    "cut in a cell": CLEAN + "6.00,4.",
    "cut into zeros": CLEAN + "\0" * 700,
    "milli-g": table("time_ms,acceleration_z", "{ms},{mg}"),
    "thousands": table("time_us;AccZ", "{us:,};{mg:,}").replace(",", "."),
    "microseconds by their size": table("timestamp,AccZ", "{us},{a:.5f}"),
    "ms by their size": table("time,nz", "{ms},{g}"),
    "TimeUS": table("TimeUS,AccX,AccZ", "{us},0,{a:.5f}"),
    "unix time": table("time,nz", "{unix:.2f},{g}"),
    "spreadsheet days": table("time,nz", "{days:.12f},{g}"),
    "date-times": table("when,nz", "{at:%Y-%m-%d %H:%M:%S.%f},{g}"),
    "ISO with a zone": table("time,nz", "{at:%Y-%m-%dT%H:%M:%S.%f}+02:00,{g}"),
    "American": table("time,nz", "{at:%m/%d/%Y %I:%M:%S.%f %p},{g}"),
    "date apart, over midnight": table("date;time;nz", "{at:%d.%m.%Y};{at:%H:%M:%S,%f};{g}"),
    "month names": table("time;nz", "{at:%B %d, %Y %H:%M:%S.%f};{g}"),
    "day and month name": table("time;nz", "{at:%d %b %Y %H:%M:%S.%f};{g}"),
    "totals": CLEAN + "Total,310.7\nMax,1.98\n",
    "brackets": re.sub(r"-(.*)", r"(\1)", table("time,az", "{t:.2f},{a:.5f}")),
    "NormAc": table("time,NormAc", "{t:.2f},{less:.3f}"),
    "minus signs": table("time,az", "{t:.2f},{a:.5f}").replace("-", "\u2212"),
}


@pytest.fixture
def saved(tmp_path):
    def save(content, name="flight.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


def assert_is_the_flight(result, missing=0):
    [flight] = result["flights"]
    nz = flight["channels"]["nz"]
    assert (nz["samples"], nz["missing"], nz["min"], nz["max"]) == (
        300,
        missing,
        min(LOADS),
        max(LOADS),
    )
    assert nz["hca"] == HCA
    assert flight["seconds"] == pytest.approx(5.98, abs=0.002)


@pytest.mark.parametrize("case", SAME)
def test_saved_another_way(wingwear, saved, case):
    assert_is_the_flight(wingwear.json("count", saved(SAME[case])))


@pytest.mark.parametrize("case", ["clean", "titles", "date apart, over midnight", "cut in a cell"])
def test_the_size_of_a_block_changes_nothing(wingwear, saved, monkeypatch, case):
    monkeypatch.setattr(lines, "BLOCK_CHARACTERS", 700)
    monkeypatch.setattr(table_rows, "_SMALL_BYTES", 0)
    assert_is_the_flight(wingwear.json("count", saved(SAME[case])))


@pytest.mark.parametrize("cell", ["", "NaN", "n/a", "#DIV/0!", "inf", "about 3", "1,2,3"])
@pytest.mark.parametrize("before", ["0.00,", "1.00,"])
def test_a_cell_with_no_number_is_left_out_and_reported(wingwear, saved, cell, before):
    result = wingwear.json(
        "count", saved(CLEAN.replace(f"\n{before}", f"\n{before}{cell}\n{before}"))
    )
    assert_is_the_flight(result, missing=1)
    assert any("1 sample with no number" in warning for warning in result["warnings"])


@pytest.mark.parametrize(
    "content",
    [
        table("nz", "{g}"),
        table("", "{g:+.3f}"),
        european(table("nz", "{g}")),
        european(table("", "{g:.3f}")),
    ],
)
def test_one_column(wingwear, saved, content):
    assert_is_the_flight(wingwear.json("count", saved(content), "--rate", 50))
    assert "Give --rate" in wingwear("count", saved(content)).stderr
    assert "cannot be filtered" in wingwear.error("count", saved(content), "--lowpass", 5)


@pytest.mark.parametrize(
    ("content", "flag", "settled_by"),
    [
        (
            table("time,a,b", "{t},{g},{g}").replace(",a,b", ",left,right"),
            "--column",
            ["--column", "LEFT", "--unit", "g"],
        ),
        (table("time,AccZ", "{t},{less:.3f}"), "--offset", ["--unit", "g", "--offset", 1]),
        (table("time,AccZ (g)", "{t},{a:.5f}"), "--unit", ["--unit=-m/s2"]),
        (table("time,nz", "{i}000,{g}"), "--time-unit", ["--rate", 50]),
        (table("t_ms;AccZ", "{i};{mg:,}"), "--decimal", ["--decimal", ".", "--rate", 50]),
    ],
)
def test_what_is_in_doubt_is_refused_with_the_flag_that_settles_it(
    wingwear, saved, content, flag, settled_by
):
    assert flag in wingwear.error("count", saved(content))
    assert_is_the_flight(wingwear.json("count", saved(content), *settled_by))


def test_decimal_commas_between_commas_are_refused(wingwear, saved):
    assert "names 2 columns" in wingwear.error("count", saved(CLEAN.replace(".", ",")))


def test_what_was_assumed_is_said(wingwear, saved):
    said = wingwear("count", saved(SAME["microseconds by their size"]), "--verbose").stderr
    assert "AccZ in m/s2, positive down" in said
    assert "timestamp in us, so 50 Hz" in said
    assert "all of it is one flight" in said


def test_a_date_is_kept(wingwear, saved):
    [flight] = wingwear.json("count", saved(SAME["ISO with a zone"]))["flights"]
    assert flight["start"] == "2026-03-14T21:59:58Z"


def test_a_landed_column_gives_the_flights(wingwear, saved):
    rows = [f"{at / 10},{1 + at % 2},{int(at % 200 < 50)}" for at in range(401)]
    flights = wingwear.json("count", saved("\n".join(["time,nz,landed", *rows])))["flights"]
    assert [flight["seconds"] for flight in flights] == [11.9, 11.9]


@pytest.mark.parametrize("factor", [1e-6, 1, 1000, 3e8])
def test_another_signal_gets_a_scale_that_fits(wingwear, saved, factor):
    values = factor * (3 * LOADS - 2)
    content = "time,stress (Pa)\n" + "\n".join(
        f"{t},{x}" for t, x in zip(TIMES, values, strict=True)
    )
    result = wingwear.json("count", saved(content))
    stress = result["flights"][0]["channels"]["stress"]
    low, high = stress["scale"]["min"], stress["scale"]["max"]
    assert low <= values.min() < values.max() <= high < low + 2 * np.ptp(values)
    assert stress["hca"] == plain.astm(plain.levels(values.round(12), low, high)).tolist()
    assert any(f"{low:g} to {high:g} Pa" in warning for warning in result["warnings"])


def test_the_aircraft_file_gives_a_logged_signal_its_scale(wingwear, saved):
    aircraft = saved("[channels.Strain]\nmin = -0.5\nmax = 2.5", "a.toml")
    result = wingwear.json("count", saved(table("time,strain")), "--aircraft", aircraft)
    assert result["flights"][0]["channels"]["Strain"]["scale"] == {"min": -0.5, "max": 2.5}


def test_standard_input(wingwear):
    assert_is_the_flight(wingwear.json("count", "-", stdin=gzip.compress(CLEAN.encode())))


def workbook(*sheets):
    book, output = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes only"])
    for name in sheets:
        sheet = book.create_sheet(name)
        for row in ["Flight 12"], [], [None, "Time", "Load factor"]:
            sheet.append(row)
        for t, g in zip(TIMES, LOADS, strict=True):
            sheet.append([None, BEFORE_MIDNIGHT + timedelta(seconds=t), g])
    book.save(output)
    return output.getvalue()


def test_a_workbook(wingwear, saved):
    assert_is_the_flight(wingwear.json("count", saved(workbook("data"))))
    assert "--sheet" in wingwear.error("count", saved(workbook("one", "two")))
    assert_is_the_flight(wingwear.json("count", saved(workbook("one", "two")), "--sheet", "TWO"))


@pytest.mark.parametrize(
    "array",
    [
        np.c_[TIMES, LOADS],
        np.array([TIMES, LOADS]),
        np.rec.fromarrays([TIMES, LOADS], names="t,nz"),
    ],
)
def test_npy(wingwear, tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    assert_is_the_flight(wingwear.json("count", tmp_path / "a.npy"))


def test_a_pickle_is_never_loaded(wingwear, tmp_path):
    np.save(tmp_path / "a.npy", np.array([{}, 1], object))
    assert "cannot be read" in wingwear.error("count", tmp_path / "a.npy")


def test_mdf(wingwear, tmp_path):
    import asammdf

    with asammdf.MDF(version="4.10") as file:
        file.append([asammdf.Signal(np.ones(9), np.arange(9.0), name="slow", unit="V")])
        file.append([asammdf.Signal(-9.80665 * LOADS, TIMES, name="AccZ", unit="m/s^2")])
        file.save(tmp_path / "a.mf4")
    assert_is_the_flight(wingwear.json("count", tmp_path / "a.mf4"))
    signals = wingwear.json("inspect", tmp_path / "a.mf4")["signals"]
    assert [(s["name"], s["unit"], s["rate_hz"]) for s in signals] == [
        ("slow", "V", 1),
        ("AccZ", "m/s2", 50),
    ]


def test_a_missing_extra_gives_the_command(wingwear, saved, monkeypatch):
    monkeypatch.setitem(sys.modules, "nptdms", None)
    assert "pip install '.[formats]'" in wingwear.error("count", saved(b"TDSm" + bytes(50)))


def zipped(**members):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return output.getvalue()


def tarred(name, data):
    output, entry = io.BytesIO(), tarfile.TarInfo(name)
    entry.size = len(data)
    with tarfile.open(fileobj=output, mode="w:xz") as archive:
        archive.addfile(entry, io.BytesIO(data))
    return output.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(CLEAN.encode(), mtime=0),
        zipped(**{"../../a.csv": CLEAN, "__MACOSX/._a.csv": b"\0\5", "read me.md": "1,2"}),
        zipped(inner=zipped(book=workbook("data"))),
        tarred("/a.csv", CLEAN.encode()),
    ],
    ids=["gzip", "zip", "nested", "tar.xz"],
)
def test_archives(wingwear, saved, content):
    assert_is_the_flight(wingwear.json("count", saved(content)))


def test_an_archive_that_expands_too_far_is_refused(wingwear, saved):
    member = gzip.compress(bytes(1 << 24), 1)
    assert "expands past the limit" in wingwear.error("count", saved(member * 20))
    nested = CLEAN.encode()
    for _ in range(6):
        nested = gzip.compress(nested)
    assert "nested over" in wingwear.error("count", saved(nested))


@pytest.mark.parametrize(
    ("cell", "decimal", "value"),
    [
        ("1,234.5", ".", 1234.5),
        ("1.234,5", ",", 1234.5),
        ("1\u202f234,5", ",", 1234.5),
        ("1'234.5", ".", 1234.5),
        ("1,5e-2", ",", 0.015),
        ("1,5", ".", None),
        ("1.5", ",", None),
        ("1 2", ".", None),
    ],
)
def test_numbers(cell, decimal, value):
    assert cells.number(cell, decimal) == pytest.approx(
        np.nan if value is None else value, nan_ok=True
    )


SHORT = {  # each holds the loads 1, 4, 0, 2, 1
    "a spoilt row near the top": "nz\n1\n4\nerr\n0\n2\n1\n",
    "the header again": "t,nz\n0,1\n.1,4\nt,nz\n.2,0\n.3,2\n.4,1\n",
    "a comment under the header": "t,nz\n# takeoff\n0,1\n1,4\n2,0\n3,2\n4,1\n",
    "a rule under the header": "t   nz\n--- ---\n0   1\n.1  4\n.2  0\n.3  2\n.4  1\n",
    "markdown": "| t | nz |\n|---|---|\n|0|1|\n|1|4|\n|2|0|\n|3|2|\n|4|1|\n",
    "settings above": "rate,mass\n50,12\nt,nz\n0,1\n1,4\n2,0\n3,2\n4,1\n",
    "a mark for each column": "t;nz\n0.1;1\n0.2;4,0\n0.3;0\n0.4;2,0\n0.5;1\n",
    "totals and no times": "no,nz\n1,1\n2,4\n3,0\n4,2\n5,1\nTotal,8\n",
    "statistics": "t,nz\n0,1\n1,4\n2,0\n3,2\n4,1\nstd,1.5\ncount,5\n",
    "peaks and valleys": 'type,nz\n"min",1\n"max",4\n"min",0\n"max",2\n"min",1\n',
    "a state in words": "t,nz,landed\n0,1,yes\n1,4,no\n2,0,no\n3,2,no\n4,1,yes\n",
    "labels and spaces": "case nz\nok 1.00\nturn 4.00\npush 0.00\nturn 2.00\nok 1.00\n",
    "labels, spaces and commas": "case nz\nok 1,0\nturn 4,0\npush 0,0\nturn 2,0\nok 1,0\n",
    **{
        name: f"{name}\n1\n4\n0\n2\n1\n"
        for name in ("g", "Load (g)", "nz [1]", "Load factor (nz)", "Acc (z)", "vertical_g")
    },
    "delta_g": "delta_g\n0\n3\n-1\n1\n0\n",
}


def assert_is_the_short_flight(result):
    [flight] = result["flights"]
    nz = flight["channels"]["nz"]
    assert (nz["samples"], nz["min"], nz["max"]) == (5, 0, 4)
    assert nz["hca"] == plain.array_of_nz([1, 4, 0, 2, 1]).tolist()


@pytest.mark.parametrize("case", SHORT)
def test_a_short_table(wingwear, saved, case):
    assert_is_the_short_flight(wingwear.json("count", saved(SHORT[case])))


def test_the_numbers_that_pandas_writes_as_a_header_are_no_sample(wingwear, saved):
    file = saved(",0\n0,1.0\n1,4.0\n2,0.0\n3,2.0\n4,1.0\n")
    assert_is_the_short_flight(wingwear.json("count", file, "--unit", "g"))


@pytest.mark.parametrize(
    ("content", "remedy"),
    [
        ("0,5\n1,5\n2,5\n", "--decimal"),
        ("nz, g\n1,5\n0,5\n2,5\n", "--decimal"),
        ("t\tstrain\n0\t1,250\n1\t2,500\n2\t-50\n", "--decimal"),
        ("time,nz\n0,1\n5,2\n10,0\n", "--time-unit"),
        ("t,nz\n0,1000\n1,3000\n2,500\n3,2500\n", "--unit"),
        ("t,az\n0,1\n1,7\n2,6.5\n3,7\n4,8\n", "--unit"),
        ("-2,1,-3,5\n", "only one row"),
    ],
)
def test_a_short_table_that_is_in_doubt_is_refused(wingwear, saved, content, remedy):
    assert remedy in wingwear.error("count", saved(content))


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("nz,cycles\n2,1000\n3,100\n4,10\n", "whatever cycles says"),
        ("time,nz\n0.2,1\n0.1,2\n0,1\n", "were sorted"),
        ("time,nz\n12:00,1\n12:01,2\n12:02,1\n", "minutes and seconds"),
        ("t,nz\n0,1\n1,2\n2,1\n,4\n", "last row has no time"),
        ("3\nerr\n2\n1\n0\n", "without 1 row of numbers"),
        ("case,nz\ntaxi,1\nturn,2\nmax,3.8\n", "rows headed max"),
    ],
)
def test_a_table_that_may_mean_something_else_is_warned_of(wingwear, saved, content, warning):
    assert warning in wingwear("count", saved(content)).stderr


def test_npz(wingwear, tmp_path):
    np.savez(tmp_path / "a.npz", t=TIMES, nz=LOADS, mass=12)
    assert_is_the_flight(wingwear.json("count", tmp_path / "a.npz"))
    np.savez(tmp_path / "a.npz", t=TIMES[:9], nz=LOADS)
    assert "one length" in wingwear.error("count", tmp_path / "a.npz")


def test_two_rows_on_a_second_sheet(wingwear, tmp_path):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("data")
    for row in ["nz"], [1], [2]:
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    assert wingwear.json("count", tmp_path / "a.xlsx")["flights"][0]["channels"]["nz"]["max"] == 2
