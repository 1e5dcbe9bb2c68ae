"""Serial and UDP ports for CPython, with the manners of `machine.UART`: neither call waits.

A port that fails is closed, and opened again on a later read, as a USB adapter needs.
"""

import contextlib
import os
import socket
import time

_REOPEN_SECONDS = 1.0
_PEERS = 4
_LONGEST_DATAGRAM = 65535


class SerialPort:
    """A serial device, or `fd:N` for a descriptor that is already open."""

    def __init__(self, path: str, baud: int) -> None:
        self._path = path
        self._baud = baud
        self._descriptor = -1
        self._next_try = 0.0

    def fileno(self) -> int:
        return self._descriptor

    def readinto(self, buffer: memoryview) -> int | None:
        if self._descriptor < 0:
            if time.monotonic() < self._next_try:
                return None
            self._next_try = time.monotonic() + _REOPEN_SECONDS
            self._open()
        try:
            arrived = os.readv(self._descriptor, [buffer])
            if not arrived:
                raise OSError(f"{self._path} has closed")
        except BlockingIOError:
            return None
        except OSError:
            self.close()
            raise
        return arrived

    def write(self, data: bytearray) -> None:
        with contextlib.suppress(OSError):  # like a wire with nobody at the other end
            os.write(self._descriptor, data)

    def close(self) -> None:
        if self._descriptor >= 0:
            os.close(self._descriptor)
        self._descriptor = -1

    def _open(self) -> None:
        import termios  # not on Windows, where only UdpPort is used
        import tty

        if self._path.startswith("fd:"):
            self._descriptor = os.dup(int(self._path[3:]))
            return
        speed = getattr(termios, f"B{self._baud}", None)
        if speed is None:
            raise OSError(f"this system has no {self._baud} baud")
        self._descriptor = os.open(self._path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
        try:
            tty.setraw(self._descriptor, termios.TCSANOW)
            modes = termios.tcgetattr(self._descriptor)
            modes[2] |= termios.CLOCAL | termios.CREAD
            modes[4] = modes[5] = speed
            termios.tcsetattr(self._descriptor, termios.TCSANOW, modes)
        except termios.error as error:
            self.close()
            raise OSError(f"{self._path} is not a serial port") from error


class UdpPort:
    """`udpin:HOST:PORT` listens and `udpout:HOST:PORT` calls. Replies go to the latest peers."""

    def __init__(self, address: str) -> None:
        scheme, host, port = address.split(":")
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        self._called = [(host, int(port))] if scheme == "udpout" else []
        self._peers: list[tuple[str, int]] = []
        self._unread = b""
        self._unbound = None if self._called else (host, int(port))
        self._next_try = 0.0

    def fileno(self) -> int:
        return self._socket.fileno()

    def readinto(self, buffer: memoryview) -> int | None:
        if self._unbound and time.monotonic() >= self._next_try:  # the network may come up late
            self._next_try = time.monotonic() + _REOPEN_SECONDS
            self._socket.bind(self._unbound)
            self._unbound = None
        if not self._unread:
            try:
                self._unread, peer = self._socket.recvfrom(_LONGEST_DATAGRAM)
            except OSError:  # nothing yet; on Windows also a peer that has gone
                return None
            self._peers = [peer, *(other for other in self._peers if other != peer)][:_PEERS]
        count = min(len(buffer), len(self._unread))
        buffer[:count] = self._unread[:count]
        self._unread = self._unread[count:]
        return count

    def write(self, data: bytearray) -> None:
        for peer in self._called or self._peers:
            with contextlib.suppress(OSError):
                self._socket.sendto(data, peer)

    def close(self) -> None:
        self._socket.close()


def open_port(name: str, baud: int) -> SerialPort | UdpPort:
    is_udp = name.startswith(("udp:", "udpin:", "udpout:"))
    return UdpPort(name) if is_udp else SerialPort(name, baud)
