"""The boards that a bundle can be built for."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Board:
    architecture: str  # as mpy-cross names it
    uart: int  # the autopilot's, unless the aircraft file says otherwise
    tx_pin: int = -1  # -1 where the UART's pins are fixed
    rx_pin: int = -1
    timer: int = -1  # -1 is a virtual one


LINUX = "linux"
UNIX_PORT = "unix"  # MicroPython on x86-64, which replays use
BOARDS = {
    "pico": Board("armv6m", uart=0, tx_pin=0, rx_pin=1),
    "esp32": Board("xtensawin", uart=2, tx_pin=17, rx_pin=16, timer=0),
    "pyboard": Board("armv7emsp", uart=1),
    UNIX_PORT: Board("x64", uart=0),
}
