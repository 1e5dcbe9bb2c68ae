"""Reads a monitor's files over MAVLink FTP, one request at a time.

pymavlink's client does the same, but waits out an idle period after every operation. Records are
a few packets each, so this one sends a request, and sends it again until it is answered.
"""

import struct
import time
from typing import NamedTuple

from pymavlink.dialects.v20 import ardupilotmega as mavlink

from wingwear.errors import InputError
from wingwear.monitor.connection import Connection
from wingwear_spec import ftp

_PAYLOAD_BYTES = ftp.HEAD_BYTES + ftp.DATA_BYTES
_LARGEST_FILE = 1 << 20
_MOST_FILES = 200_000
_READS_OF_A_FILE = 3
_SHORTEST_WAIT, _LONGEST_WAIT = 0.03, 1.0  # seconds, before a request is sent again


class Refused(InputError):
    """The monitor answered that it cannot do what was asked."""


class _Reply(NamedTuple):
    refusal: int | None
    data: bytes


class FtpClient:
    def __init__(self, connection: Connection, patience_seconds: float, system_id: int = 0) -> None:
        """With no `system_id`, it keeps to the first monitor that answers."""
        self._connection = connection
        self._patience_seconds = patience_seconds
        self._system_id = system_id
        self._answered = False
        self._sequence = time.monotonic_ns() // 1000 & 0xFFFF  # unlike an earlier run's
        self._round_trip = 0.1
        self._next_heartbeat = 0.0

    def ping(self) -> None:
        """Return once the monitor has read all that was sent before."""
        self._request(ftp.NO_OPERATION)

    def list(self) -> dict[str, int]:
        """Return the size of each record, by its name."""
        sizes = {}
        listed = 0
        while listed < _MOST_FILES:
            reply = self._request(ftp.LIST, b"/", listed)
            if reply.refusal == ftp.END_OF_FILE:
                break
            entries = self._data(reply, "the list of records").rstrip(b"\0").split(b"\0")
            listed += len(entries)
            for entry in entries:
                name, _, size = entry[1:].partition(b"\t")
                if entry.startswith(b"F") and size.isdigit():
                    sizes[name.decode("ascii", "replace")] = int(size)
        return sizes

    def read(self, name: str, check: bool = True) -> bytes:
        path = name.encode()
        for _ in range(_READS_OF_A_FILE):
            size = int.from_bytes(self._data(self._request(ftp.OPEN, path), name), "little")
            data = b""
            while len(data) < min(size, _LARGEST_FILE):
                reply = self._request(ftp.READ, offset=len(data), size=ftp.DATA_BYTES)
                if reply.refusal is not None or not reply.data:
                    break  # the monitor restarted, or another client took the session
                data += reply.data
            if len(data) == size and (not check or self._checksum(name) == ftp.checksum(data)):
                return data
        raise Refused(
            f"{self._connection.name}: {name} arrived damaged {_READS_OF_A_FILE} times. "
            "Try again over a cable."
        )

    def _checksum(self, name: str) -> int:
        reply = self._request(ftp.CHECKSUM, name.encode())
        return int.from_bytes(self._data(reply, name), "little")

    def _data(self, reply: _Reply, subject: str) -> bytes:
        if reply.refusal is not None:
            raise Refused(
                f"{self._connection.name}: the monitor could not give {subject} (FTP error "
                f"{reply.refusal}). Try again; `wingwear status` shows its last error."
            )
        return reply.data

    def _request(self, opcode: int, data: bytes = b"", offset: int = 0, size: int = 0) -> _Reply:
        self._sequence = (self._sequence + 2) & 0xFFFF
        head = struct.pack(ftp.HEAD, self._sequence, 0, opcode, size or len(data), 0, 0, 0, offset)
        began = time.monotonic()
        wait = max(3 * self._round_trip, _SHORTEST_WAIT)
        padding = b"\0"
        while time.monotonic() - began < self._patience_seconds and not self._connection.is_dead():
            self._send((head + data).ljust(_PAYLOAD_BYTES, padding))
            sent = time.monotonic()
            if reply := self._await(opcode, sent + min(wait, _LONGEST_WAIT)):
                if padding == b"\0":  # else it is unknown which try was answered
                    self._round_trip += (time.monotonic() - sent - self._round_trip) / 4
                return reply
            wait *= 1.3
            # A full-length frame pushes through any false frame start that noise has left.
            padding = b"\1"
            if wait > _LONGEST_WAIT:
                self._connection.resynchronise()
        name, seconds = self._connection.name, self._patience_seconds
        if self._answered:
            raise InputError(
                f"{name}: the monitor stopped answering for {seconds:g} s. Check its power and "
                "the link, and try again."
            )
        raise InputError(
            f"{name}: no monitor answered in {seconds:g} s. Check its power, its wiring and "
            "`baud=`; through PX4, set MAV_n_FORWARD on both ports."
        )

    def _send(self, payload: bytes) -> None:
        encoder = self._connection.encoder
        if time.monotonic() >= self._next_heartbeat:  # autopilots route only to what they hear
            self._next_heartbeat = time.monotonic() + 1
            encoder.heartbeat_send(mavlink.MAV_TYPE_GCS, mavlink.MAV_AUTOPILOT_INVALID, 0, 0, 0)
        encoder.file_transfer_protocol_send(0, self._system_id, ftp.COMPONENT, payload)

    def _await(self, opcode: int, deadline: float) -> _Reply | None:
        while message := self._connection.receive(deadline):
            if (
                message.get_type() == "FILE_TRANSFER_PROTOCOL"
                and message.get_srcComponent() == ftp.COMPONENT
                and self._system_id in (0, message.get_srcSystem())
                and message.target_system == self._connection.encoder.srcSystem
            ):
                payload = bytes(message.payload)
                sequence, _, verdict, size, answers, *_ = struct.unpack_from(ftp.HEAD, payload)
                if sequence == (self._sequence + 1) & 0xFFFF and answers == opcode:
                    self._answered = True
                    self._system_id = message.get_srcSystem()
                    data = payload[ftp.HEAD_BYTES :][:size]
                    return _Reply(None if verdict == ftp.ACK else payload[ftp.HEAD_BYTES], data)
        return None
