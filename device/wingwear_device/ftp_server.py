"""Serves the records over MAVLink FTP, read-only.

Every request can be repeated safely, so a lost reply needs no memory of the one before.
"""

import io
import struct

from wingwear_device import files, frames
from wingwear_spec import ftp, record
from wingwear_spec.viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

    from wingwear_device.monitor import Monitor

_DATA_AT = const(15)  # after the target's network, system and component, and the head
_BURST_PACKETS = const(4)  # few enough that samples never wait long behind them


class _Refusal(Exception):
    """args: the code for the NAK."""


class FtpServer:
    def __init__(self, monitor: "Monitor") -> None:
        self._monitor = monitor
        self._link = monitor.link
        self._storage = monitor.storage
        self._snapshot = b""
        self._open_name = ""
        self._open_for = -1  # the client and its session

    def serve(self) -> None:
        """Answer the request in the link's payload."""
        link = self._link
        payload = link.payload
        sequence, session, opcode, size, _, _, _, offset = struct.unpack_from(ftp.HEAD, payload, 3)
        if opcode >= ftp.ACK:
            return
        size = min(size, ftp.DATA_BYTES)
        packets = _BURST_PACKETS if opcode == ftp.BURST else 1
        while packets:
            packets -= 1
            verdict = ftp.NAK
            try:
                data = self._answer(opcode, link.sender << 8 | session, size, offset)
                verdict = ftp.ACK
            except _Refusal as refusal:
                data = bytes(refusal.args)
            except OSError:
                data = bytes([ftp.FAILED])
            if verdict == ftp.NAK or len(data) < size:
                packets = 0
            sequence = (sequence + 1) & 0xFFFF
            complete = opcode == ftp.BURST and not packets
            head = (sequence, session, verdict, len(data), opcode, complete, 0, offset)
            address = struct.pack(">BH", 0, link.sender)
            link.send(frames.FILE_TRANSFER_PROTOCOL, address + struct.pack(ftp.HEAD, *head) + data)
            offset += len(data)

    def _answer(self, opcode: int, client: int, size: int, offset: int) -> bytes:
        if opcode in (ftp.READ, ftp.BURST):
            return self._read(client, size, offset)
        if opcode == ftp.NO_OPERATION:
            return b""
        if opcode in (ftp.TERMINATE, ftp.RESET):
            if client >> 8 == self._open_for >> 8:
                self._open_for = -1
            return b""
        path = bytes(self._link.payload[_DATA_AT : _DATA_AT + size]).rstrip(b"\0").lstrip(b"/")
        if opcode == ftp.LIST:
            if path not in (b"", b"."):
                raise _Refusal(ftp.NOT_FOUND)
            return self._list(offset)
        if opcode == ftp.OPEN:
            self._open_name, self._open_for = self._name(path), client
            self._snapshot = b""
            if self._open_name == ftp.STATUS_FILE:
                from wingwear_device.status import status_json

                self._snapshot = status_json(self._monitor)
            return struct.pack("<I", self._size(self._open_name))
        if opcode == ftp.CHECKSUM:
            return self._checksum(self._name(path))
        # Opcodes 6 to 13 create, write, truncate, rename or remove.
        raise _Refusal(ftp.PROTECTED if opcode < ftp.CHECKSUM else ftp.UNKNOWN_OPCODE)

    def _read(self, client: int, size: int, offset: int) -> bytes:
        if client != self._open_for:
            raise _Refusal(ftp.BAD_SESSION)
        if offset >= self._size(self._open_name):
            raise _Refusal(ftp.END_OF_FILE)
        with self._open(self._open_name) as stream:
            stream.seek(offset)
            return stream.read(size or ftp.DATA_BYTES)

    def _checksum(self, name: str) -> bytes:
        checksum = 0
        with self._open(name) as stream:
            for piece in files.pieces(stream):
                checksum = ftp.checksum(piece, checksum)
        return struct.pack("<I", checksum)

    def _name(self, path: bytes) -> str:
        """The only way from a path on the link to a file: it must be spelt as a record's name."""
        try:
            name = path.decode()
            if name == ftp.STATUS_FILE or (record.number_in(name) and self._size(name) >= 0):
                return name
        except (OSError, UnicodeError):
            pass
        raise _Refusal(ftp.NOT_FOUND)

    def _size(self, name: str) -> int:
        return len(self._snapshot) if name == ftp.STATUS_FILE else self._storage.size(name)

    def _open(self, name: str) -> "BinaryIO":
        return io.BytesIO(self._snapshot) if name == ftp.STATUS_FILE else self._storage.open(name)

    def _list(self, first: int) -> bytes:
        entries = b""
        for index, name in enumerate(self._storage.names()):
            if index >= first:
                entry = ("F%s\t%d\0" % (name, self._size(name))).encode()
                if len(entries) + len(entry) > ftp.DATA_BYTES:
                    break
                entries += entry
        if not entries:
            raise _Refusal(ftp.END_OF_FILE)
        return entries
