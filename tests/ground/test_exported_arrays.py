"""An array goes out with `spectrum` and comes back with `import-array`, meaning what it meant."""

import csv
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import wingwear as ww
from tests.ground.pinning import in_an_empty_folder, save, save_flight, zigzag  # noqa: F401

# On the scale -1 to 6 a level is 0.25 g, so 1 g is at level 23 and 3 g at level 15.
LOADS = 6.5 - np.arange(32) / 4
CELLS = np.zeros((32, 32), int)
CELLS[22, 14] = CELLS[14, 22] = 36
HEADINGS = [f"to {level}" for level in range(1, 33)]


@pytest.fixture
def flights():
    """Two flights of 0.01 h, with 18 cycles from 1 to 3 g in each."""
    save_flight("1.csv", zigzag(1, 3, 18))
    save_flight("2.csv", zigzag(3, 1, 18))
    return ww.read(["1.csv", "2.csv"], min=-1, max=6)


def imported(file, store="a.db", aircraft=None, **options):
    """The channel, its unit and scale, the hours, the flights and the cycles."""
    [flight] = ww.fleet.import_array(file, store, aircraft, **options)
    [(name, each)] = flight.channels.items()
    figures = each.scale.min, each.scale.max, round(flight.seconds / 3600, 6), flight.header.flights
    assert np.array_equal(each.cycles.hca > 0, CELLS > 0)
    return name, each.unit, *figures, each.cycles.hca.sum() / 2


def write_rows(path, rows, separator=","):
    with open(path, "w", newline="") as stream:
        csv.writer(stream, delimiter=separator).writerows(rows)


def as_released(unit="g", loads=LOADS):
    rows = ([at + 1, load, *CELLS[at].tolist()] for at, load in enumerate(loads.tolist()))
    return [["from LL", f"load {unit}", *HEADINGS], *rows]


@pytest.mark.parametrize(
    ("file", "kind", "options", "hours_flights_cycles"),
    [
        ("a.csv", "sum", {}, (0.02, 2, 36)),
        ("a.csv", "agg", {}, (0.02, 2, 36)),
        ("a.csv", "agg", {"hours": 1}, (1, 100, 1800)),
        ("a.csv", "mean-sd", {}, (0.01, 1, 18)),
        ("a.xlsx", "agg", {"sheet": "full cycles"}, (0.02, 2, 36)),
    ],
)
def test_an_exported_array_says_all(flights, file, kind, options, hours_flights_cycles):
    flights.spectrum(kind).save(file)
    assert imported(file, **options) == ("nz", "g", -1, 6, *hours_flights_cycles)


def test_it_keeps_its_rows_and_columns_and_survives_a_spreadsheet(flights):
    flights.spectrum("sum").save("a.csv")
    first, *rows = (line.split(",") for line in Path("a.csv").read_text().splitlines())
    assert first[0].startswith("from LL")
    assert [first[1:], *np.array(rows, float).tolist()] == [
        as_released()[0][1:],
        *as_released()[1:],
    ]
    shown = [[f"{float(cell):.1f}".replace(".", ",") for cell in row] for row in rows]
    write_rows("b.csv", [["Wing test", *[""] * 33], first, *shown, [""] * 34], ";")
    assert imported("b.csv") == ("nz", "g", -1, 6, 0.02, 2, 36)


def test_it_keeps_another_channel_than_nz():
    save("1.csv", {"time (s)": np.arange(73), "left; spar (MPa)": zigzag(10, 30, 36)})
    ww.read("1.csv", column="2", min=-10, max=60).spectrum("sum").save("a.csv")
    assert imported("a.csv") == ("left; spar", "MPa", -10, 60, 0.02, 1, 36)


@pytest.mark.parametrize(
    "rows",
    [
        as_released(),
        as_released(loads=LOADS.round(1)),
        as_released("m/s2", LOADS * 9.80665),
        [["", *LOADS], *(["", *row] for row in CELLS)],
        [[f"LL {at + 1} ({LOADS[at]} g)", *CELLS[at]] for at in range(32)],
        [[f"{load - 0.125} to {load + 0.125}", *CELLS[at]] for at, load in enumerate(LOADS)],
    ],
)
def test_the_loads_that_label_an_array_give_its_scale(rows):
    write_rows("a.csv", rows)
    assert imported("a.csv", hours=3) == ("nz", "g", -1, 6, 3, 1, 36)


def test_a_workbook_of_the_first_release_says_the_rest_on_its_last_sheet():
    book = openpyxl.Workbook()
    book.active.title, about = "half cycles", book.create_sheet("about")
    for row in as_released():
        book.active.append(row)
    said = {"channel": "nz", "kind": "agg", "hours": 2.5, "per hour": True, "flights": 4}
    for row in said.items():
        about.append(row)
    book.save("a.xlsx")
    assert imported("a.xlsx") == ("nz", "g", -1, 6, 2.5, 4, 90)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"min": -3, "max": 5}, "on the scale -1 to 6"),
        ({"max": 5.9}, "on the scale -1 to 6"),
        ({"per_hour": True}, "not for one hour"),
        ({"full_cycles": True}, "are half cycles"),
    ],
)
def test_an_option_that_would_change_what_the_cells_mean_is_refused(flights, options, cause):
    flights.spectrum("sum").save("a.csv")
    with pytest.raises(ww.InputError, match=cause):
        imported("a.csv", **options)
    assert not Path("a.db").exists()


@pytest.mark.parametrize(
    ("options", "warnings"),
    [({"hours": 0.02, "flights": 2, "min": -1}, 0), ({"hours": 0.03}, 1), ({"flights": 5}, 1)],
)
def test_other_hours_or_flights_are_taken_with_a_warning(flights, options, warnings):
    flights.spectrum("sum").save("a.csv")
    found = ww.fleet.import_array("a.csv", "a.db", **options)
    assert sum(each.kind is ww.Kind.OTHER_SETTINGS for each in found.warnings) == warnings
    assert found[0].seconds == pytest.approx(3600 * options.get("hours", 0.02))


@pytest.mark.parametrize(
    ("rows", "hours", "cause"),
    [
        (as_released(), None, "Give `hours=`"),
        (as_released("microstrain", 400 * LOADS), 1, "names no channel"),
        (as_released(loads=np.geomspace(6, 0.1, 32)), 1, "equal steps"),
        ([["from LL (min=-3 max=5)", "load g", *HEADINGS], *as_released()[1:]], 1, "other loads"),
        ([["from LL (hours=some)", "load g", *HEADINGS], *as_released()[1:]], 1, "above 0"),
    ],
)
def test_an_array_whose_meaning_is_in_doubt_is_refused(rows, hours, cause):
    write_rows("a.csv", rows)
    with pytest.raises(ww.InputError, match=cause):
        imported("a.csv", hours=hours)


HCA = np.zeros((32, 32), int)
HCA[9, 19] = HCA[19, 9] = 5
LEVELS = np.arange(1, 33)


def labelled(labels, array):
    return np.block([[np.zeros((1, 1)), labels[None]], [labels[:, None], array]])


@pytest.mark.parametrize("labels", [LEVELS, 5 - (LEVELS - 3) * 8 / 28])
def test_an_array_is_labelled_by_levels_or_by_loads(wingwear, tmp_path, labels):
    np.savetxt(tmp_path / "a.csv", labelled(labels, HCA), "%g", ",")
    result = wingwear.json(
        "import-array", tmp_path / "a.csv", "--hours=1", "--store", tmp_path / "a.db"
    )
    assert result["flights"][0]["channels"]["nz"]["hca"] == HCA.tolist()


@pytest.mark.parametrize(
    ("array", "remedy"),
    [
        (np.c_[HCA, HCA.sum(1)], "totals"),
        (np.vstack([HCA, HCA.sum(0)]), "totals"),
        (labelled(LEVELS[::-1], HCA[::-1, ::-1]), "that order"),
        (labelled(LEVELS / 4 - 3, HCA[::-1, ::-1]), "that order"),
        (0 * HCA, "blank or 0"),
    ],
)
def test_an_array_that_would_be_misread_is_refused(wingwear, tmp_path, array, remedy):
    np.savetxt(tmp_path / "a.csv", array, "%g", ",")
    assert remedy in wingwear.error(
        "import-array", tmp_path / "a.csv", "--hours=1", "--store", tmp_path / "a.db"
    )


def test_half_cycles_on_one_side_of_the_diagonal_are_warned_of(tmp_path):
    np.savetxt(file := tmp_path / "a.csv", 100 * np.eye(32, k=5), "%d", ",")
    for are_full in True, False:
        found = ww.fleet.import_array(file, tmp_path / "a.db", hours=1, full_cycles=are_full)
        assert any("one side" in each.text for each in found.warnings) != are_full
