"""Folders as they come: what lies among the logs, links, and folders that cannot be opened."""

import os
import shutil
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import wingwear as ww
from tests.ground.pinning import (
    BASQUIN,
    ask,
    describe,
    in_an_empty_folder,  # noqa: F401
    save,
    zigzag,
)
from tests.sorties import Sortie, gusts, on_day, write
from tests.workspace import FILES
from wingwear.logs import other_files

COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(1016)
CORNERS = "52.160210 21.011830\n52.163470 21.019020\n52.158840 21.024410\n52.160210 21.011830\n"
OTHERS = {
    "LASTLOG.TXT": "17\r\n",
    "notes.txt": "Flight 1: 12 minutes, wind 5 m/s\nThe highest load was 3.1 g\n2 packs used\n",
    "checklist": "Before each flight\n1. Check the wing bolts\n2. Arm\n",
    "desktop.ini": "[.ShellClassInfo]\r\nIconIndex=4\r\n".encode("utf-16"),
    "Thumbs.db": COMPOUND_FILE,
    "fence.txt": CORNERS,
    "field.poly": f"#saved by a ground station\n{CORNERS}",
    "rally.txt": "RALLY\t52.16\t21.01\t80\t60\t0\t0\nRALLY\t52.17\t21.02\t80\t60\t0\t0\n",
    "way.txt": "QGC WPL 110\n" + "0\t1\t0\t16\t0\t0\t0\t0\t52.1\t21.0\t90\t1\n" * 40,
    "tuned.csv": "ARSPD_USE,1\nINS_LOG_BAT_CNT,1024\nRLL_RATE_P,0.08\n",
    "px4.txt": "# Onboard parameters\n1\t1\tBAT1_N_CELLS\t4\t6\n1\t1\tFW_RR_P\t0.05\t9\n",
    "TERRAIN/N52E021.DAT": bytes(range(256)) * 8,
    "System Volume Information/WPSettings.dat": bytes(12),
    "$RECYCLE.BIN/S-1/$R0.bin": bytes(12),
    "plot.svg": '<?xml version="1.0"?>\n<svg>\n<path d="M 1 2\nL 3 4\nL 5 6\nL 7 9"/></svg>\n',
    "flights.csv": "flight id,aircraft,seconds\n3fa85f6457,alpha,61.5\n07c1d2e3f4,alpha,80\n",
    "entries.csv": "flight id,kind,text\n",
}
LOADS = {
    "bare.txt": "1\n2.5\n0.3\n",
    "titled.txt": "Test of the left wing\nby the workshop\n\nnz\n1\n2.5\n",
    "labelled.txt": "phase of flight;nz\nleft turn;1,5\nright turn;2,5\nlevel again;1,0\n",
    "gauge.txt": "".join(f"wing gauge {n % 7}.5\n" for n in range(40)),
    "tank.csv": "time,level,load\n0,3,1.0\n1,4,2.5\n2,5,0.5\n",
    "numbered.csv": "flight id,time,gauge\n1,0,40\n1,1,90\n1,2,10\n",
    "with ids.csv": "flight id,time,nz\n3fa85f6457,0,1\n3fa85f6457,1,2\n",
    "typed.csv": "flight,type,load\n1,survey,1.0\n1,survey,1.2\n1,survey,1.5\n",
    "printed.txt": "".join(f"t={n} z:{n % 3}.5g\n" for n in range(40)),
    "timed.txt": "0.00000 1.00000\n0.02000 1.05000\n0.04000 1.02000\n",
    "points.txt": "".join(f"{'AB'[n % 2]}_{n},{n % 3}\n" for n in range(40)),
}


def lay_out(files):
    for name, content in files.items():
        (path := Path("logs", name)).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)


def log(path, day=0):
    return write(path, Sortie(gusts(day, 12, rate_hz=10), rate_hz=10, boot=on_day(day)))


def names_in(flights):
    return [Path(flight.source.split(",")[0]).as_posix() for flight in flights]


@pytest.mark.parametrize("source", ["logs", "logs.zip"])
def test_only_the_log_on_a_card_is_a_flight_and_nothing_else_is_an_error(source):
    lay_out(OTHERS)
    log("logs/1.bin")
    shutil.make_archive("logs", "zip", "logs")
    flights = ww.read(source)
    assert (names_in(flights), list(flights.errors)) == ([f"{source}/1.bin"], [])
    assert [each for each in flights.warnings if each.kind is ww.Kind.NO_FLIGHT] == []


@pytest.mark.parametrize("name", LOADS)
def test_a_table_of_loads_is_read_however_like_another_file_it_is(name):
    lay_out({name: LOADS[name]})
    assert other_files.identify(name, Path("logs", name)) is None


def test_what_may_hold_loads_is_passed_over_aloud_and_read_when_it_is_named():
    lay_out({"a.txt": "turn 1.5\npull 2.5\npush 0.25\n"})
    [warning] = ww.read("logs").warnings
    assert (warning.subject, warning.weight) == (str(Path("logs/a.txt")), ww.Weight.CAUTION)
    assert len(ww.read("logs/a.txt")) == 1


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("fleet.db", b"SQLite format 3\0" + bytes(range(256))),
        ("old.xls", COMPOUND_FILE),
        ("renamed", COMPOUND_FILE + "Workbook\0".encode("utf-16-le")),
        ("2.bin", "This file was not found.\nTry again later.\n"),
        ("2.csv", "<html>\n<p>This file was not found.</p>\n</html>\n"),
        ("cut.csv", "time,nz\n"),
    ],
)
def test_what_should_have_held_flights_stays_an_error(name, content):
    lay_out({name: content})
    assert [name in error for error in ww.read("logs").errors] == [True]


def test_an_archive_of_other_files_holds_no_flight_but_one_of_a_named_table_does():
    with zipfile.ZipFile("card.zip", "w") as card, zipfile.ZipFile("rig.zip", "w") as rig:
        card.writestr("LASTLOG.TXT", "17\r\n")
        card.writestr("mav.parm", "A_B 1\n")
        rig.writestr("rig.csv", "level,load\n3,5\n31,-3\n3,5\n")
    assert (len(ww.read("card.zip")), len(ww.read("rig.zip", column="load"))) == (0, 1)


def test_every_table_that_a_command_writes_is_known(wingwear):
    log("logs/1.bin")
    describe(parts={"spar": {"stress_per_unit": 70, "sn": BASQUIN}})
    save("plain.csv", {"gauge": zigzag(10, 90, 5)})
    Path("plan.toml").write_text(FILES["programme.toml"].replace("logs", "logs/1.bin"))
    paris = "--paris 1e-9 3 --initial 1 --final 1.01"
    commands = [
        "sequence logs/1.bin",
        "sequence logs/1.bin --aircraft a.toml --force-per-unit -3 --sample-rate 9 --max-rate 9",
        "sequence logs/1.bin --blocks 2",
        "programme plan.toml --aircraft a.toml",
        "spectrum logs/1.bin",
        "omit logs/0.csv",
        "omit logs/3.csv",
        "omit plain.csv",
        f"crack plain.csv --column gauge {paris}",
    ]
    for at, command in enumerate(commands):
        ask(wingwear, f"{command} -o logs/{at}.csv")
    ask(wingwear, "spectrum logs/1.bin -o logs/spectrum.xlsx")
    book = openpyxl.Workbook()
    book.active.append(["flight id", "seconds"])
    book.active.append(["3fa85f6457", 61.5])
    book.save("logs/logbook.xlsx")
    resaved = Path("logs/1.csv").read_text().replace(",", ";").replace(".", ",")
    Path("logs/resaved.csv").write_text(resaved, "utf-8-sig")
    flights = ww.read("logs")
    assert (names_in(flights), list(flights.errors)) == (["logs/1.bin"], [])
    assert sum("wingwear wrote" in each.text for each in flights.warnings) == len(commands) + 3
    assert (
        np.loadtxt("logs/7.csv", delimiter=",", skiprows=1)[:, 0].tolist()
        == zigzag(10, 90, 5).tolist()
    )
    assert len(ww.read("logs/0.csv")) == 1


@pytest.mark.long
def test_a_shakers_profile_and_the_pictures_are_known(workspace, wingwear):
    ask(wingwear, "vibration fast.ulg --breakpoints 3 --profile logs/shaker.csv -o logs/v.htm")
    ask(wingwear, "spectrum logs -o logs/spectrum.svg")
    flights = ww.read("logs")
    assert (len(flights), list(flights.errors)) == (5, [])


def test_linked_folders_are_followed_once_and_never_back():
    log("logs/day/1.bin")
    log("disk/2.bin", 1)
    log("another aircraft/3.bin", 2)
    links = {"logs/a": "day", "logs/b": "../disk", "logs/c": "../disk", "logs/up": ".."}
    for link, target in (links | {"disk/back": "../logs", "logs/day/here": "."}).items():
        os.symlink(target, link)
    flights = ww.read("logs")
    assert names_in(flights) == ["logs/day/1.bin", "logs/b/2.bin"]
    assert sum(path.suffix == ".bin" for path in flights.inputs) == 2


def test_a_folder_that_cannot_be_opened_is_named_and_stops_nothing_else(wingwear, monkeypatch):
    def listdir(folder, listed=os.listdir):
        if Path(folder).name == "locked":
            raise PermissionError(13, "Permission denied")
        return listed(folder)

    log("logs/locked/1.bin")
    log("logs/open/2.bin", 1)
    monkeypatch.setattr(os, "listdir", listdir)
    found = wingwear.json("count", "logs", "--store", "a.db", status=1)
    [error] = found["errors"]
    assert len(found["flights"]) == 1
    assert error.startswith(f"{Path('logs/locked')}: this folder cannot be opened")
