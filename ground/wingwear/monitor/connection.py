"""A MAVLink connection over a serial port or UDP. pymavlink encodes and decodes the frames."""

import contextlib
import os
import select
import socket
import time
from collections import deque
from collections.abc import Callable
from typing import Any, Protocol, Self

import serial
from pymavlink.dialects.v20 import ardupilotmega as mavlink

from wingwear import checks
from wingwear.errors import InputError

_BAUD = 115_200
_GROUND_SYSTEM = 254  # beside the 255 of a ground station that shares the link
_GROUND_COMPONENT = 190
_SERIAL_WAIT_SECONDS = 0.01
_WRITE_SECONDS = 20


class _Port(Protocol):
    def read(self) -> bytes:
        """Return what has arrived, after a short wait if nothing has."""

    def write(self, data: bytes) -> None: ...
    def close(self) -> None: ...


class _Serial:
    def __init__(self, name: str, baud: int) -> None:
        self._serial = serial.serial_for_url(
            name, baud, timeout=_SERIAL_WAIT_SECONDS, write_timeout=_WRITE_SECONDS
        )

    def read(self) -> bytes:
        return self._serial.read(1) + self._serial.read(self._serial.in_waiting)

    def write(self, data: bytes) -> None:
        self._serial.write(data)

    def close(self) -> None:
        self._serial.close()


class _Udp:
    """As in pymavlink, `udpout:` calls an address, and `udpin:` or `udp:` listens at one."""

    def __init__(self, name: str) -> None:
        parts = name.split(":")
        if len(parts) != 3 or not parts[2].isdigit() or int(parts[2]) > 65535:
            raise ValueError("it is not of the form udpin:HOST:PORT or udpout:HOST:PORT")
        address = socket.gethostbyname(parts[1]), int(parts[2])
        self._listening = parts[0] != "udpout"
        self._peer = None if self._listening else address
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        if self._listening:
            try:
                self._socket.bind(address)
            except OSError:
                self._socket.close()
                raise
        else:
            self._socket.connect(address)

    def read(self) -> bytes:
        if select.select([self._socket], [], [], _SERIAL_WAIT_SECONDS)[0]:
            with contextlib.suppress(ConnectionError):  # nobody is at the address yet
                data, self._peer = self._socket.recvfrom(65535)
                return data
        return b""

    def write(self, data: bytes) -> None:
        with contextlib.suppress(ConnectionError):
            if not self._listening:
                self._socket.send(data)
            elif self._peer:
                self._socket.sendto(data, self._peer)

    def close(self) -> None:
        self._socket.close()


class Connection:
    def __init__(self, name: str, baud: int | None = None) -> None:
        self.name = name
        checks.whole("baud", baud, 1)
        if is_udp := name.startswith(("udp:", "udpin:", "udpout:")):
            checks.not_given("over UDP", baud=baud)
        try:
            self._port: _Port = _Udp(name) if is_udp else _Serial(name, baud or _BAUD)
        except (OSError, ValueError) as error:
            cause = os.strerror(code) if (code := getattr(error, "errno", 0) or 0) > 0 else error
            raise InputError(
                f"{name}: the port cannot be opened: {cause}. Check its name and its cable, and "
                "close any other program that has it open."
            ) from None
        self.is_dead: Callable[[], bool] = lambda: False  # for a caller who can tell at once
        self.encoder = mavlink.MAVLink(self, _GROUND_SYSTEM, _GROUND_COMPONENT)
        self._messages: deque[Any] = deque()
        self.resynchronise()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._port.close()

    def resynchronise(self) -> None:
        """Drop any half-read frame: a damaged length would hold up the good ones behind it."""
        self._parser = mavlink.MAVLink(None)
        self._parser.robust_parsing = True

    def write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except OSError as error:
            raise self._cut(error) from None

    def receive(self, deadline: float) -> Any:
        """Return the next message, or None once `time.monotonic()` has passed the deadline."""
        while not self._messages and time.monotonic() < deadline:
            try:
                data = self._port.read()
            except OSError as error:
                raise self._cut(error) from None
            self._messages.extend(self._parser.parse_buffer(data) or [])
        return self._messages.popleft() if self._messages else None

    def _cut(self, error: OSError) -> InputError:
        return InputError(f"{self.name}: the link was cut: {error}. Check the cable and try again.")
