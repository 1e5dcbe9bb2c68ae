"""Folding on board, and what the ground makes of the totals."""

import random

import numpy as np
import pytest

from tests import plain, support
from tests.support import OnBoard, Pilot
from wingwear.flights.flight import Flight

KEEP_TWO = {"monitor": {"keep_flights": 2}}


@pytest.mark.parametrize("seed", range(6))
def test_whenever_downloads_happen_every_cycle_counts_once(wingwear, tmp_path, seed):
    dice, pilot, store = random.Random(seed), Pilot(), tmp_path / "a.db"
    board = OnBoard(tmp_path, **KEEP_TWO)
    flown = reported = 0
    for number in range(1, 15):
        loads = support.gusts(100 * seed + number, 60, rms=1.5)
        board.hear(pilot.flight(loads))
        flown += plain.array_of_nz(loads)
        if dice.random() < 0.3 or number == 14:
            for flight in wingwear.json("download", tmp_path, "--store", store)["flights"]:
                reported += np.array(flight["channels"]["nz"]["hca"])
            spectrum = wingwear.json("spectrum", store)
            assert spectrum["hca"] == flown.tolist() == reported.tolist()
            assert spectrum["hours"] == pytest.approx(number * 1.18 / 3600)
            assert sum(f["flights"] for f in wingwear.json("flights", store)["flights"]) == number
    assert [flight.header.flights for flight in board.flights()] == [12, 1, 1]


def test_a_total_keeps_the_extremes_and_the_largest_exceedances(tmp_path):
    pilot, board = Pilot(), OnBoard(tmp_path, monitor={"keep_flights": 1})
    for peak in 5.1, 5.9, 5.2, 5.8, 5.3, 5.7, 5.4, 5.6, 5.5, 5.05, 1:
        board.hear(pilot.flight([1, peak, -0.5]))
    nz = board.flights()[0].channels["nz"]
    assert (nz.min, nz.max) == (-0.5, 5.9)
    assert [load for _, load in nz.exceedances] == [5.9, 5.2, 5.8, 5.3, 5.7, 5.4, 5.6, 5.5]


def test_new_settings_and_damaged_records_begin_new_totals(tmp_path):
    pilot, loads = Pilot(), support.gusts(1, 60)
    board = OnBoard(tmp_path, **KEEP_TWO).hear(pilot.flight(loads) + pilot.flight(loads))
    damaged = board.folder / board.flights()[1].source
    damaged.write_bytes(b"WWFR rot")
    for high in 5, 5, 6, 6, 6, 6:
        OnBoard(tmp_path, **KEEP_TWO, channels={"nz": {"max": high}}).hear(pilot.flight(loads))
    names = sorted(path.name.lstrip("0") for path in board.folder.iterdir())
    assert names == ["1.wwt", "2.wwr", "4.wwt", "6.wwt", "7.wwr", "8.wwr"]


def test_a_log_of_a_folded_flight_does_not_count_again(wingwear, tmp_path):
    pilot, board = Pilot(), OnBoard(tmp_path, monitor={"keep_flights": 1})
    for seed in range(3):
        frames = pilot.flight(support.gusts(seed))
        date = pilot.mav.system_time_encode(1_767_225_600_000_000, 0)
        frames.insert(10, pilot.frame(date))
        board.hear(frames)
        (tmp_path / f"{seed}.tlog").write_bytes(support.tlog_of(frames))
    alone = wingwear.json("spectrum", board.folder)
    both = wingwear.json("spectrum", board.folder, *sorted(tmp_path.glob("*.tlog")))
    assert both["hca"] == alone["hca"]


@pytest.mark.parametrize(
    ("flown", "samples", "blocks"),
    [(14, 200, 22), pytest.param(40, 1500, 24, marks=pytest.mark.long)],
)
def test_a_flash_that_fills_drops_no_cycle(micropython, flown, samples, blocks):
    loads = support.gusts(1, samples, rms=2)
    frames = [frame.hex() for frame in Pilot().flight(loads)]
    result = micropython(
        "fill_flash", {"frames": frames, "flights": flown, "blocks": blocks, "tables": {}}
    )
    flights = [Flight.decode(bytes.fromhex(data), name) for name, data in result["files"].items()]
    assert not result["error"]
    assert 2 < len(flights) < flown / 2 + 1
    assert np.array_equal(
        sum(f.channels["nz"].cycles.hca for f in flights), flown * plain.array_of_nz(loads)
    )
