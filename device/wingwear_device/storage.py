"""The folder of records, kept so that a power cut at any instant loses nothing that was whole.

No step relies on a rename. A file counts only if its checksum holds, and nothing is overwritten
or removed until what replaces it has been closed. So checkpoints alternate between two files,
and a flight's checkpoints outlive the writing of its record.
"""

import os
from binascii import crc32, hexlify

from wingwear_device import files
from wingwear_spec import record
from wingwear_spec.record import Header

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator
    from typing import BinaryIO


class Storage:
    def __init__(self, folder: str, hardware_id: bytes) -> None:
        self.folder = folder
        self.interrupted = ""  # the checkpoint of a flight that a restart left unfinished
        self.untidy = True  # a record has been added since room was last made
        self.next_number = 1
        self._slot = 0
        self._checkpointed = False
        if not files.exists(folder):
            os.mkdir(folder)

        # Flights are numbered within an origin. It is drawn afresh if the records are wiped, and
        # if they are cloned to other hardware, so that no two flights can ever share a name.
        hardware = "%04x" % (crc32(hardware_id) & 0xFFFF)
        self.origin = hardware + hexlify(os.urandom(4)).decode()
        for name in self.names():
            origin, _, last = record.parse_name(name)
            if origin.startswith(hardware) and last >= self.next_number:
                self.origin, self.next_number = origin, last + 1
        self._find_interrupted(hardware)

    def names(self) -> "Iterator[str]":
        """The finished records."""
        for name in files.names(self.folder):
            if record.parse_name(name)[0]:
                yield name

    def open(self, name: str) -> "BinaryIO":
        return open(self.folder + "/" + name, "rb")

    def size(self, name: str) -> int:
        return files.size(self.folder + "/" + name)

    def remove(self, name: str) -> None:
        if files.exists(self.folder + "/" + name):
            os.remove(self.folder + "/" + name)

    def header(self, name: str) -> Header | None:
        """The header of a file, if the file is there and whole."""
        if not files.exists(self.folder + "/" + name):
            return None
        with self.open(name) as stream:
            if not record.is_whole(stream):
                return None
            stream.seek(0)
            try:
                return record.read_header(stream)
            except record.RecordError:
                return None

    def checkpoint(self, pieces: "Iterable[bytes]") -> None:
        files.write(self.folder, record.CHECKPOINTS[self._slot], pieces)
        self._slot ^= 1
        self._checkpointed = True

    def finish(self, header: Header, pieces: "Callable[[], Iterable[bytes]]") -> None:
        if not self._checkpointed:
            self.checkpoint(pieces())  # so that a torn record can always be written again
        files.write(self.folder, header.file_name(), pieces())
        if header.origin == self.origin:
            self.next_number = header.number + 1
        self.untidy = True
        self.drop_checkpoints()

    def keep_interrupted(self) -> None:
        """Make the interrupted flight's last checkpoint its record."""
        header = self.header(self.interrupted)
        if header:
            self.finish(header, self._interrupted_pieces)
        self.interrupted = ""

    def drop_checkpoints(self) -> None:
        for slot in self._slot, self._slot ^ 1:  # the older first
            self.remove(record.CHECKPOINTS[slot])
        self._checkpointed = False

    def _interrupted_pieces(self) -> "Iterator[bytes]":
        with self.open(self.interrupted) as stream:
            while piece := stream.read(256):
                yield piece

    def _find_interrupted(self, hardware: str) -> None:
        latest = None
        for slot, name in enumerate(record.CHECKPOINTS):
            header = self.header(name)
            if header and (
                not latest
                or (header.number, header.duration_ms) > (latest.number, latest.duration_ms)
            ):
                latest = header
                self.interrupted = name
                self._slot = slot ^ 1
        if not latest or self.header(latest.file_name()):
            self.interrupted = ""
            self.drop_checkpoints()
            return
        self._checkpointed = True
        self.remove(latest.file_name())  # torn, if it is there at all
        if latest.origin.startswith(hardware):
            self.origin = latest.origin
        if latest.origin != self.origin or not latest.flags & record.CUT_SHORT:
            self.keep_interrupted()
