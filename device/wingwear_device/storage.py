"""The folder of records, kept so that a power cut at any instant loses nothing that was whole.

No step relies on a rename. A file counts only if its checksum holds, and nothing is overwritten
or removed until what replaces it has been closed. So checkpoints alternate between two files,
and a flight's checkpoints outlive the writing of its record. A record of a newer version than
this one is served like any other, and is never removed or overwritten.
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
        """Touches no file: `recovery.recover` does, and may fail."""
        self.folder = folder
        self.recovered = False
        self.interrupted = ""  # the checkpoint of a flight that a restart left unfinished
        self.untidy = True  # a record has been added since room was last made
        self.folds = 0  # since the start
        self.next_number = 0  # until the folder has been listed
        self.checkpoints = record.CHECKPOINTS[:2]
        self.slot = 0  # of the next checkpoint
        self.checkpointed = False
        # Flights are numbered within an origin. It is drawn afresh if the records are wiped, and
        # if they are cloned to other hardware, so that no two flights can ever be confused.
        self.origin = "%04x" % (crc32(hardware_id) & 0xFFFF) + hexlify(os.urandom(4)).decode()

    def settle_fold(self, number: int) -> None:
        """Remove what a new total replaces, or the total itself if it is torn.

        Its last flight's own record goes last, so while that is there the fold is unsettled.
        """
        folded, total = record.file_name(number), record.file_name(number, True)
        if files.exists(self.folder + "/" + folded):
            header = self.header(total)
            if header and header.flights > 1:
                self.remove(record.file_name(number - 1, True))
            self.remove(folded if header else total)

    def names(self) -> "Iterator[str]":
        """The finished records."""
        for name in files.names(self.folder):
            if record.number_in(name):
                yield name

    def open(self, name: str) -> "BinaryIO":
        return open(self.folder + "/" + name, "rb")

    def size(self, name: str) -> int:
        return files.size(self.folder + "/" + name)

    def remove(self, name: str) -> None:
        if files.exists(self.folder + "/" + name) and not self.is_newer(name):
            os.remove(self.folder + "/" + name)

    def is_newer(self, name: str) -> bool:
        """Tell whether a file is there that only a later release can read."""
        if not files.exists(self.folder + "/" + name):
            return False
        with self.open(name) as stream:
            return record.is_newer(stream.read(5))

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
        files.write(self.folder, self.checkpoints[self.slot], pieces)
        self.slot ^= 1
        self.checkpointed = True

    def finish(self, header: Header, pieces: "Callable[[], Iterable[bytes]]") -> None:
        if not self.checkpointed:
            self.checkpoint(pieces())  # so that a torn record can always be written again
        files.write(self.folder, header.file_name(), pieces())
        self.next_number = max(self.next_number, header.number + 1)
        self.untidy = True
        self.drop_checkpoints()

    def drop_checkpoints(self) -> None:
        for slot in self.slot, self.slot ^ 1:  # the older first
            self.remove(self.checkpoints[slot])
        self.checkpointed = False
