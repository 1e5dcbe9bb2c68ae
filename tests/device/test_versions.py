"""A monitor on a card that the first release filled, and on one that a later release has used."""

import shutil
import zlib

import numpy as np
import pytest

import wingwear as ww
from tests import plain, support
from tests.support import OnBoard, Pilot
from wingwear_spec import ftp


def flown(number):
    return support.gusts(number, 1100 if number == 5 else 200)


@pytest.fixture
def card(tmp_path):
    """The first release folded flights 1 and 2, kept 3 and 4, and lost power 20 s into flight 5."""
    return shutil.copytree(support.SAMPLES / "v1" / "records", tmp_path / "records")


def test_old_records_are_served_as_they_are(card):
    before = (card / "000003.wwr").read_bytes()
    board = OnBoard(card.parent)
    board.ask(ftp.OPEN, b"000003.wwr")
    assert board.ask(ftp.READ, size=239) == [(ftp.ACK, before[:239])]


def test_an_old_checkpoint_is_resumed_and_old_records_are_folded_apart(card):
    [checkpoint] = (each for each in ww.read(card) if each.header.number == 5)
    so_far = flown(5)[: checkpoint.channels["nz"].tally.samples]
    pilot, board = Pilot(), OnBoard(card.parent, monitor={"keep_flights": 1})
    board.hear([pilot.heartbeat(), pilot.state(2), *map(pilot.sample, flown(6)), *pilot.land()])
    for number in 7, 8, 9, 10, 11:
        board.hear(pilot.flight(flown(number)))
    assert [(f.header.version, f.header.flights) for f in board.flights()] == [
        (1, 5),
        (2, 4),
        (2, 1),
    ]
    signals = [*map(flown, [1, 2, 3, 4, 7, 8, 9, 10, 11]), np.r_[so_far, flown(6)]]
    assert ww.spectra.merge(card).hca.tolist() == sum(map(plain.array_of_nz, signals)).tolist()


@pytest.mark.parametrize(
    "names",
    [
        ["flying-a.wwc"],
        ["flying-a.wwc", "flying-b.wwc"],
        ["000004.wwt"],
        ["000005.wwr"],
        ["000003.wwr"],
    ],
)
def test_a_file_of_a_newer_version_is_never_removed_or_overwritten(card, names):
    body = b"WWFR\x03 whatever a later release writes"
    newer = body + zlib.crc32(body).to_bytes(4, "little")
    for name in names:
        (card / name).write_bytes(newer)
    pilot = Pilot()
    for restart in range(3):
        board = OnBoard(card.parent, monitor={"keep_flights": 1})
        board.hear(pilot.flight(support.gusts(restart, 700)) + pilot.flight(flown(20 + restart)))
        assert not board.monitor.annunciator.last_error
    assert [(card / name).read_bytes() for name in names] == [newer] * len(names)
    assert sum(each.header.flights for each in ww.read(card) if each.header.version == 2) == 6
