"""The monitor's driver of a board's UART, on a UART that is made up."""

import importlib
import sys
from types import SimpleNamespace

import pytest


@pytest.fixture
def driver(monkeypatch):
    monkeypatch.setitem(sys.modules, "machine", SimpleNamespace())
    yield importlib.import_module("wingwear_device.uart")
    del sys.modules["wingwear_device.uart"]


def test_a_frame_longer_than_the_uarts_buffer_goes_out_whole(driver):
    rooms, sent = iter([256, 0, 0, 4, 0, 16]), bytearray()

    def write(data):
        taken = data[: next(rooms)]
        sent.extend(taken)
        return len(taken) or None

    frame = bytearray(range(133)) * 2
    driver.Uart(SimpleNamespace(write=write), 115_200).write(frame)
    assert sent == frame


def test_a_uart_that_takes_nothing_is_given_up_after_50_ms(driver, clock):
    began = clock.us

    def write(_data):
        clock.us += 10_000
        assert clock.us - began < 1_000_000, "the monitor would wait for ever"

    driver.Uart(SimpleNamespace(write=write), 115_200).write(bytearray(9))
    assert clock.us - began == 50_000


def test_a_uart_is_never_asked_for_more_than_has_come(driver):
    """MicroPython would wait for the rest, for as long as bytes keep coming."""
    asked = []
    uart = SimpleNamespace(
        any=iter([0, 7, 99]).__next__, readinto=lambda _, n: asked.append(n) or n
    )
    port = driver.Uart(uart, 115_200)
    assert [port.readinto(memoryview(bytearray(20))) for _ in range(3)] == [0, 7, 20]
    assert asked == [7, 20]
