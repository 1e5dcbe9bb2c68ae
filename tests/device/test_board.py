import importlib
import sys
from types import SimpleNamespace

import pytest


@pytest.fixture
def board(monkeypatch):
    monkeypatch.setitem(sys.modules, "machine", SimpleNamespace())
    yield importlib.import_module("wingwear_device.board")
    del sys.modules["wingwear_device.board"]


def test_a_frame_longer_than_the_uarts_buffer_goes_out_whole(board):
    rooms, sent = iter([256, 0, 0, 4, 0, 16]), bytearray()

    def write(data):
        taken = data[: next(rooms)]
        sent.extend(taken)
        return len(taken) or None

    frame = bytearray(range(133)) * 2
    board.Uart(SimpleNamespace(readinto=None, write=write)).write(frame)
    assert sent == frame


def test_a_uart_that_takes_nothing_does_not_hold_the_monitor_up(board):
    board.Uart(SimpleNamespace(readinto=None, write=lambda _: None)).write(bytearray(9))
