"""A monitor that has flights to fold while a client is at its records."""

import shutil

import numpy as np
import pytest

import wingwear as ww
from tests import support
from tests.support import OnBoard, Pilot
from wingwear.fleet.store import Store
from wingwear.monitor.fetching import fetch
from wingwear.monitor.ftp_client import NotFound
from wingwear_spec import ftp

KEEP_TWO = {"monitor": {"keep_flights": 2}}


def names(board):
    return sorted(path.name.lstrip("0") for path in board.folder.iterdir())


@pytest.fixture(scope="module")
def about_to_fold(tmp_path_factory):
    """Starts a monitor in a folder that has a total of two flights, and three records."""
    pilot, card = Pilot(), tmp_path_factory.mktemp("card")
    for seed in range(5):
        OnBoard(card, monitor={"keep_flights": 3}).hear(pilot.flight(support.gusts(seed, 60)))
    return lambda folder: OnBoard(shutil.copytree(card, folder, dirs_exist_ok=True), **KEEP_TWO)


class Client:
    """Reads a monitor's files. `meanwhile` is called before each."""

    def __init__(self, board, meanwhile=list):
        self.board, self.meanwhile = board, meanwhile

    def list(self):
        return dict(self.board.storage.listed())

    def read(self, name):
        self.meanwhile()
        if self.board.ask(ftp.OPEN, name.encode()) == [(ftp.NAK, bytes([ftp.NOT_FOUND]))]:
            raise NotFound(f"{name} is not there.")
        return (self.board.folder / name).read_bytes()


def assert_all_are_counted_once(client, path, flights):
    with Store(path, create=True) as store:
        fetched = fetch(client, "monitor", store, origin="board")
    assert fetched.errors == []
    assert sum(each.header.flights for each in fetched.flights) == flights
    assert np.array_equal(ww.spectra.merge(path).hca, ww.spectra.merge(client.board.folder).hca)


def test_a_fold_stands_still_at_any_step_until_the_client_has_gone(about_to_fold, tmp_path, clock):
    seen = set()
    for steps in range(0, 100, 2):
        board = about_to_fold(tmp_path / str(steps))
        for _ in range(steps):
            board.monitor.poll()
        if not (board.storage.untidy or board.monitor.tidying.is_busy()):
            break
        board.ask(ftp.LIST, b"/")
        before = names(board)
        clock.run(board, 10)
        assert names(board) == before
        if (listed := tuple(Client(board).list())) not in seen:
            seen.add(listed)
            assert_all_are_counted_once(Client(board), tmp_path / f"{steps}.db", 5)
        clock.run(board, 16)
        assert names(board) == ["3.wwt", "4.wwr", "5.wwr"]
    assert len(seen) == 4  # before, with both totals, with the new one and its flight, and after


@pytest.mark.parametrize("name", [ftp.STATUS_FILE.encode(), b"000001.wwr"])
def test_a_client_that_never_goes_does_not_let_the_flash_fill(tmp_path, monkeypatch, clock, name):
    """This flash has 16 blocks, of which each file takes one."""
    pilot, free = Pilot(), []
    (records := tmp_path / "records").mkdir()

    def space(_):
        return 8192, 16 - len(list(records.iterdir()))

    monkeypatch.setattr("wingwear_device.files.space", space)
    board = OnBoard(tmp_path)
    for seed in range(20):
        board.ask(ftp.OPEN, name, session=seed)
        if name.endswith(b"wwr"):
            board.ask(ftp.LIST, b"/")
        board.hear(pilot.flight(support.gusts(seed, 60)))
        clock.run(board, 1)
        free.append(space(records)[1])
    assert min(free) == (7 if name.endswith(b"wwr") else 8)
    assert sum(flight.header.flights for flight in board.flights()) == 20


@pytest.mark.parametrize("files_before", [0, 1, 2])
def test_a_download_lists_again_when_a_record_has_been_folded(
    about_to_fold, tmp_path, files_before
):
    about_to_fold(tmp_path)
    asked = []

    def fold():
        asked.append(None)
        if len(asked) == files_before + 1:
            OnBoard(tmp_path, monitor={"keep_flights": 1}).hear([])

    board = OnBoard(tmp_path)
    assert_all_are_counted_once(Client(board, fold), tmp_path / "a.db", 5)
    assert names(board) == ["4.wwt", "5.wwr"]


def test_a_record_that_is_still_listed_and_cannot_be_had_is_an_error(about_to_fold, tmp_path):
    about_to_fold(tmp_path)
    client = Client(OnBoard(tmp_path))
    listed = client.list() | {"000006.wwr": 100}
    client.list = lambda: listed
    fetched = fetch(client, "monitor", None)
    assert (len(fetched.flights), fetched.errors) == (4, ["000006.wwr is not there."])
