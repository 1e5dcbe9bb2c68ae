"""The flags that read, count, choose and merge flights, each against a closed form."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest

from tests import plain
from tests.ground.pinning import (
    ON_SCALE,
    PART,
    SCALE,
    ask,
    basquin,
    cell,
    column,
    covers,
    describe,
    describe_parts,
    in_an_empty_folder,  # noqa: F401
    near,
    only_channel,
    only_flight,
    save,
    save_flight,
    zigzag,
)
from tests.sorties import G, Sortie, on_day, sine, write

LOADS = np.array([1, 2, 0.5, 1.5, 0, 1])
STEPS = np.arange(len(LOADS))


def array_of(loads):
    return plain.astm(plain.levels(loads, -2, 5))


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)


@covers("count", "--column --unit --offset --rate --time-column --time-unit --min --max")
@pytest.mark.parametrize(
    ("columns", "flags", "seconds"),
    [
        ({"time": STEPS, "nz": 3 - LOADS, "mine": LOADS}, "--column mine --unit g", 5),
        ({"time": STEPS, "nz": 3 - LOADS, "mine": LOADS}, "--column 3 --unit g", 5),
        ({"time": STEPS, "a": 1000 * LOADS}, "--unit mg", 5),
        ({"time": STEPS, "a": -G * LOADS}, "--unit m/s2", 5),
        ({"time": STEPS, "a": -LOADS}, "--unit -g", 5),
        ({"time": STEPS, "nz": LOADS - 1}, "--unit +g --offset 1", 5),
        ({"nz": LOADS}, "--rate 4", 1.25),
        ({"time": STEPS, "nz": LOADS}, "--rate 4", 1.25),
        ({"time": STEPS, "mine": STEPS / 2, "nz": LOADS}, "--time-column mine", 2.5),
        ({"time": 20 * STEPS, "nz": LOADS}, "--time-unit ms", 0.1),
        ({"time": 20_000 * STEPS, "nz": LOADS}, "--time-unit us", 0.1),
        ({"time": 2e7 * STEPS, "nz": LOADS}, "--time-unit ns", 0.1),
        ({"time": 2 * STEPS, "nz": LOADS}, "--time-unit s", 10),
        ({"time": STEPS / 100, "nz": LOADS}, "--time-unit min", 3),
        ({"time": STEPS / 1000, "nz": LOADS}, "--time-unit h", 18),
        ({"time": STEPS / 1e5, "nz": LOADS}, "--time-unit days", 4.32),
    ],
)
def test_a_table_is_read_as_the_flags_say(wingwear, columns, flags, seconds):
    save("a.csv", columns)
    found = ask(wingwear, f"count a.csv {flags} {ON_SCALE}")
    assert only_flight(found)["seconds"] == seconds
    assert np.array_equal(only_channel(found)["hca"], array_of(LOADS))


@covers("count", "--decimal")
@pytest.mark.parametrize(("mark", "peak"), [(",", 2.5), (".", 2500)])
def test_the_decimal_mark_settles_what_a_comma_means(wingwear, mark, peak):
    Path("a.csv").write_text("time;force\n0;1,250\n1;2,500\n2;1,125\n")
    assert only_channel(ask(wingwear, f"count a.csv --decimal {mark}"))["max"] == peak


@covers("count", "--sheet")
@pytest.mark.parametrize(("sheet", "peak"), [("calm", 1.5), ("rough", 3)])
def test_count_reads_the_sheet_that_is_named(wingwear, sheet, peak):
    calm, rough = ([["time", "nz"], [0, 1], [1, g], [2, 1]] for g in (1.5, 3))
    workbook("a.xlsx", calm=calm, rough=rough)
    assert only_channel(ask(wingwear, f"count a.xlsx --sheet {sheet}"))["max"] == peak


@covers("count", "--imu")
@pytest.mark.parametrize("log", ["a.bin", "a.tlog", "a.ulg"])
@pytest.mark.parametrize(("in_the_file", "imu", "peak"), [(1, 2, 2), (2, 1, 1.5)])
def test_imu_overrules_the_aircraft_file(wingwear, log, in_the_file, imu, peak):
    write(log, Sortie(zigzag(1, 1.5, 20), rate_hz=10, second_imu=2))
    describe(channels={"nz": {"imu": in_the_file}})
    assert only_channel(ask(wingwear, f"count {log} --aircraft a.toml --imu {imu}"))["max"] == peak


@covers("count", "--system-id")
@pytest.mark.parametrize(("system", "peak"), [(4, 2), (7, 3)])
def test_system_id_picks_one_aircraft_of_a_tlog(wingwear, system, peak):
    write("a.tlog", *(Sortie(zigzag(1, g, 20), 10, system_id=n) for n, g in [(4, 2), (7, 3)]))
    assert only_channel(ask(wingwear, f"count a.tlog --system-id {system}"))["max"] == peak


# These commands share the flags that say how to count, and each shows the array in its own place.
ARRAYS = {
    "count": lambda found: only_channel(found)["hca"],
    "inspect": lambda found: only_channel(found)["hca"],
    "flights": lambda found: only_channel(found)["hca"],
    "spectrum": lambda found: found["hca"],
    "sequence -o out.csv": lambda found: found["target"],
}


@covers("count", "--aircraft --whole --gate")
@covers("inspect", "--aircraft")
@covers("flights", "--aircraft")
@covers("spectrum", "--aircraft")
@pytest.mark.parametrize("command", ARRAYS)
@pytest.mark.parametrize(
    ("flags", "loads"),
    [
        ("", [1, 2, 1.5, 3, 0]),
        ("--whole", [1, 2, 1.5, 3, 0, 4, 1]),
        ("--gate 0.6", [1, 3, 0]),
        ("--min -9 --max 5", [3, 3.5, 3.25, 4, 2.5]),  # the same levels as these on SCALE
        ("--max 12", [-0.5, 0, -0.25, 0.5, -1]),
    ],
)
def test_a_log_is_counted_by_the_aircraft_file_and_the_flags(wingwear, command, flags, loads):
    write("a.bin", Sortie(np.repeat([1, 2, 1.5, 3, 0], 8), rate_hz=10, touchdown=4))
    describe(channels={"nz": SCALE})
    found = ask(wingwear, f"{command} a.bin --aircraft a.toml {flags}")
    assert np.array_equal(ARRAYS[command](found), array_of(loads))


@covers("count", "--lowpass")
@pytest.mark.parametrize(("cut_off", "levels"), [(2, 16), (6, 22)])
def test_lowpass_has_the_gain_that_is_documented(wingwear, cut_off, levels):
    """A sine of 2.8 g keeps 0.71 of itself at the cut-off, and 0.96 at a third of it."""
    save_flight("a.csv", sine(2.8, seconds=10, hertz=2, rate_hz=200), 200)
    found = only_channel(ask(wingwear, f"count a.csv --lowpass {cut_off} {ON_SCALE}"))
    assert np.trace(found["hca"], levels) + np.trace(found["hca"], -levels) >= 37


@pytest.fixture
def ids(wingwear):
    """Heron flies 10, 20 and 40 cycles on 14 to 16 March, and stork 80 on the 17th."""
    found = []
    for day, name in enumerate(["heron", "heron", "heron", "stork"]):
        write("a.csv", Sortie(zigzag(1, 3, 10 * 2**day), rate_hz=5, boot=on_day(day)))
        describe(name=name, channels={"nz": SCALE | {"upper_limit": 2.5}})
        found += [only_flight(ask(wingwear, "count a.csv --aircraft a.toml --store a.db"))["id"]]
    return found


def cycles_in_the_store(wingwear, flags=""):
    """Each command that chooses among flights must find as many."""
    listed = ask(wingwear, f"flights a.db {flags}")["flights"]
    arrays = [
        np.sum([flight["channels"]["nz"]["hca"] for flight in listed], axis=0),
        ask(wingwear, f"spectrum a.db {flags}")["hca"],
        ask(wingwear, f"sequence a.db {flags} -o out.csv")["target"],
    ]
    [cycles] = {np.array(array)[cell(1, 3)] for array in arrays}
    return cycles


@covers("count", "--store")
@covers("flights", "--name --since --until")
def test_flights_are_chosen_by_aircraft_and_by_date(wingwear, ids):
    expected = {
        "": 10 + 20 + 40 + 80,
        "--name heron": 10 + 20 + 40,
        "--aircraft a.toml": 80,
        "--since 2026-03-16": 40 + 80,
        "--until 2026-03-15": 10 + 20,
        "--since 2026-03-15 --until 2026-03-15": 20,
    }
    assert {flags: cycles_in_the_store(wingwear, flags) for flags in expected} == expected


@covers("flights", "--tag")
@covers("tag", "--store --tag --remove")
def test_flights_are_chosen_by_the_tags_that_they_still_have(wingwear, ids):
    ask(wingwear, f"tag {ids[0]} {ids[2]} --store a.db --tag hills")
    ask(wingwear, f"tag {ids[1]} --store a.db --tag coast")
    assert cycles_in_the_store(wingwear, "--tag hills") == 10 + 40
    ask(wingwear, f"tag {ids[0]} --store a.db --tag hills --remove")
    assert cycles_in_the_store(wingwear, "--tag hills") == 40


@covers("exclude", "--store --reason")
@covers("restore", "--store")
def test_a_flight_is_excluded_for_its_reason_until_it_is_restored(wingwear, ids):
    ask(wingwear, f"exclude {ids[1]} --store a.db --reason 'loose mount'")
    [excluded] = ask(wingwear, "flights a.db")["excluded"]
    assert (excluded["id"], excluded["reason"]) == (ids[1], "loose mount")
    assert cycles_in_the_store(wingwear) == 150 - 20
    ask(wingwear, f"restore {ids[1]} --store a.db")
    assert cycles_in_the_store(wingwear) == 150


@covers("inspected", "--store --note")
def test_an_inspection_is_closed_and_its_note_is_kept(wingwear, ids):
    ask(wingwear, f"inspected {ids[1]} --store a.db --note 'no crack was found'")
    assert {each["id"] for each in ask(wingwear, "life a.db")["inspections"]} == {*ids} - {ids[1]}
    assert b"no crack was found" in Path("a.db").read_bytes()


@covers("import-array", "--hours --per-hour --full-cycles --min --max --sheet --aircraft --store")
@pytest.mark.parametrize(
    ("flags", "up_and_down", "scale"),
    [
        ("", (6, 0), (-3, 5)),
        ("--per-hour", (15, 0), (-3, 5)),
        ("--full-cycles", (6, 6), (-3, 5)),
        ("--sheet second", (8, 0), (-3, 5)),
        ("--min -1 --max 6", (6, 0), (-1, 6)),
        ("--aircraft a.toml", (6, 0), (-2, 5)),
    ],
)
def test_an_array_is_imported_as_the_flags_say(wingwear, flags, up_and_down, scale):
    array = np.zeros((32, 32), int)
    array[10, 18] = 1
    workbook("a.xlsx", first=(6 * array).tolist(), second=(8 * array).tolist())
    describe(channels={"nz": SCALE})
    ask(wingwear, f"import-array a.xlsx --hours 2.5 --store a.db {flags}")
    found = only_channel(ask(wingwear, "flights a.db"))
    assert np.array_equal(found["hca"], up_and_down[0] * array + up_and_down[1] * array.T)
    assert (found["covered_seconds"], *found["scale"].values()) == (9000, *scale)


# Three flights of 200, 20 and 280 s, with 100, 50 and no cycles from 1 to 3 g.
THREE = {"a.csv": (zigzag(1, 3, 100), 1), "b.csv": (zigzag(1, 3, 50), 5)}
THREE["c.csv"] = zigzag(0, 1, 140), 1


@pytest.fixture
def three():
    for path, (loads, rate_hz) in THREE.items():
        save_flight(path, loads, rate_hz)
    return f"{' '.join(THREE)} {ON_SCALE}"


@covers("spectrum", "--kind --min-seconds --deviations --clones")
@covers("sequence", "--kind --min-seconds --deviations --clones")
@pytest.mark.parametrize(
    ("flags", "cycles", "seconds"),
    [
        ("--kind sum", 150, 500),
        ("--kind linked", 149, 500),  # one of them becomes part of a cycle from 0 to 3 g
        ("--kind agg", 150 / 500 * 3600, 3600),
        ("--kind env", 50 / 20 * 3600, 3600),
        ("--kind env --min-seconds 19", 50 / 20 * 3600, 3600),
        ("--kind env --min-seconds 21", 100 / 200 * 3600, 3600),
        ("--kind wenv", 50 / 20 * 3600 * 220 / 500, 3600),
        ("--kind mean-sd", 50 + 50, 500 / 3),
        ("--kind mean-sd --deviations 2.5", 50 + 2.5 * 50, 500 / 3),
        ("--kind extrapolated", 7 * 150, 7 * 500),
        ("--kind extrapolated --clones 2", 2 * 150, 2 * 500),
    ],
)
def test_each_kind_of_spectrum_has_its_cycles(wingwear, three, flags, cycles, seconds):
    """The array stands for so many seconds. A sequence has the same cycles an hour."""
    spectrum = ask(wingwear, f"spectrum {three} {flags}")
    assert np.array(spectrum["hca"])[cell(3, 1)] == near(cycles)
    sequence = ask(wingwear, f"sequence {three} {flags} -o out.csv")
    rate = np.array(sequence["target"])[cell(3, 1)] / sequence["hours"]
    assert rate == near(3600 * cycles / seconds)


@covers("spectrum", "--seed")
def test_the_seed_decides_only_what_extrapolation_adds(wingwear, three):
    first, again, other = (
        np.array(ask(wingwear, f"spectrum {three} --kind extrapolated --seed {seed}")["hca"])
        for seed in (4, 4, 5)
    )
    assert first.tolist() == again.tolist() != other.tolist()
    assert first[cell(1, 3)] == other[cell(1, 3)] == 7 * 150


@covers("spectrum", "--output")
def test_a_spectrum_is_written_as_a_table(wingwear):
    save_flight("a.csv", LOADS)
    ask(wingwear, f"spectrum a.csv {ON_SCALE} -o out.csv")
    assert np.array_equal(np.loadtxt("out.csv", delimiter=",", skiprows=1)[:, 2:], array_of(LOADS))
    assert column("out.csv", "load g")[[2, 30]].tolist() == [5, -2]


@covers("spectrum", "--channel")
@covers("sequence", "--channel")
@pytest.mark.parametrize(("channel", "cycles"), [("nz", 20), ("spar", 30)])
def test_channel_picks_one_of_those_in_a_store(wingwear, channel, cycles):
    save_flight("a.csv", zigzag(1, 3, 20))
    save("b.csv", {"time": np.arange(61), "spar": zigzag(100, 300, 30)})
    ask(wingwear, f"count a.csv {ON_SCALE} --store a.db")
    ask(wingwear, "count b.csv --column spar --min -200 --max 500 --store a.db")
    spectrum = ask(wingwear, f"spectrum a.db --channel {channel}")
    sequence = ask(wingwear, f"sequence a.db --channel {channel} -o out.csv")
    assert spectrum["hca"] == sequence["target"] == array_of(zigzag(1, 3, cycles)).tolist()


@covers("life", "--aircraft --slope --min-seconds")
@covers("report", "--aircraft --slope --min-seconds --output")
@pytest.mark.parametrize(
    ("command", "slope", "cycles_a_second"),
    [
        ("life", 5, 50 / 20),
        ("life --slope 3 --min-seconds 21", 3, 100 / 200),
        ("report --slope 8 --min-seconds 21 -o out.html", 8, 100 / 200),
    ],
)
def test_life_takes_its_slope_and_its_shortest_flight(
    wingwear, three, command, slope, cycles_a_second
):
    describe_parts(lug=PART)
    found = ask(wingwear, f"{command} {' '.join(THREE)} --aircraft a.toml")
    equivalent = ((150 * 2**slope + 140 * 1**slope) / 500) ** (1 / slope)
    envelope = 3600 * (cycles_a_second / basquin(50) + 140 / 280 / basquin(25))
    assert found["severity"]["equivalent_range"] == near(equivalent)
    assert found["parts"]["lug"]["life_hours"]["env"] == near(1 / envelope)
    pages = {path.name: "lug" in path.read_text("utf-8") for path in Path().glob("*.html")}
    assert pages == ({"out.html": True} if "report" in command else {})
