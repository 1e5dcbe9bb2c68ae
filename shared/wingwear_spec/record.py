"""The record of one flight, and its bytes. docs/formats.md is the full description.

A record is a preamble, a block for its header, a block for each channel's tally, and a checksum.
Blocks are written and read one at a time, so that the monitor never holds a whole record.
"""

from binascii import crc32

from wingwear_spec import varint
from wingwear_spec.viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Any, BinaryIO

MAGIC = b"WWFR"
VERSION = const(2)
CHECKSUM_OF_WHOLE = 0x2144DF1C  # the CRC-32 of any message followed by its own CRC-32
# Records of the flight in progress. A monitor uses the first pair that no newer one has left.
CHECKPOINTS = tuple("flying-%s.wwc" % letter for letter in "abcdef")

IN_A_SUBFOLDER = const(20)  # records; littlefs is slow to search a large folder, and to compact it

# Header.flags
FROM_LOG = const(1)
WHOLE = const(2)  # every sample was counted, airborne or not
LANDED = const(4)  # the flight ended in a detected landing
CUT_SHORT = const(8)  # by a loss of power
RESUMED = const(16)  # the monitor restarted in the air
REPLAYED = const(32)  # the autopilot was played by a computer
TOTAL = const(64)  # several flights, folded to save space
OVERRUN = const(128)  # samples came too fast to hold the whole touchdown back
CRASHED = const(256)  # the flight ended in a crash
TOUCH_AND_GO = const(512)  # the next flight began without a stop
BEGAN_IN_THE_AIR = const(1024)  # the samples start after the take-off, or a gap hides it
CONTACT_UNSEEN = const(2048)  # a gap hides the contact

# Tally.faults
STUCK = const(1)
SILENT = const(2)
SATURATED = const(4)
NOT_ZEROED = const(8)
REPLACED = const(16)  # the accelerometer failed, and another took over
DISPUTED = const(32)  # another accelerometer reads differently
UNHEALTHY = const(64)  # by the autopilot's own account, and there was no other
SLOW = const(128)  # a sensor gave fewer readings than it should
ASKEW = const(256)  # a log's load factor lies far below 1 g, so it is not the wing's


class RecordError(ValueError):
    """The bytes are not a record that this version can read. The message says why."""


class Channel:
    """How a signal is counted. Loads are in counts: `unit` divided by 10**`decimals`."""

    FIELDS = "name unit decimals minimum maximum lowpass_millihertz gate lower_limit upper_limit"
    FIELDS_OF_VERSION_2 = ""

    def __init__(self) -> None:
        self.name = self.unit = ""
        self.decimals = self.minimum = self.maximum = self.lowpass_millihertz = self.gate = 0
        self.lower_limit = self.upper_limit = 0

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Channel) and _block(1, self) == _block(1, other))

    def excess(self, count: int) -> int:
        """How far a load lies past the limits; zero or less if it lies within them."""
        return max(count - self.upper_limit, self.lower_limit - count)


class Tally:
    """What one channel counted."""

    FIELDS = (
        "faults samples missing gaps clipped covered_ms lowest highest "
        "exceedances residue closed_cycles half_cycles"
    )
    FIELDS_OF_VERSION_2 = (
        "stuck_ms lowest_ms highest_ms fine_residue largest_cycles mean_shift fine_cells groups "
        "lines missing_ms"
    )
    SUMS = "samples missing gaps clipped covered_ms stuck_ms missing_ms"  # in a total, sums

    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self.faults = self.samples = self.missing = self.gaps = self.clipped = 0
        self.covered_ms = self.lowest = self.highest = 0
        self.exceedances: list[int] = []  # time in ms, load, time in ms, load, ...
        self.residue = b""  # load levels
        self.closed_cycles = b""  # packed by levels.cycle_cell
        self.half_cycles = b""  # of a total's residues, packed by levels.half_cycle_cell
        self.stuck_ms = self.lowest_ms = self.highest_ms = 0
        # The cycles that need no scale, which `fine` describes.
        self.fine_residue = self.largest_cycles = self.fine_cells = self.groups = b""
        self.mean_shift = 0
        self.missing_ms = 0  # for which a gauge should have given readings, and did not
        self.lines = b""  # in a total, the extremes of each flight that its header has a line for


class Header:
    """Whose flight it was, and when."""

    FIELDS = (
        "flags origin number flights aircraft system_id utc_ms end_utc_ms clock_ms duration_ms "
        "lost_frames touchdown zeros channels"
    )
    FIELDS_OF_VERSION_2 = "imu hold_ms touchdown_lowest contacts overruled_ms vehicle lines"
    LINE = "number flags utc_ms clock_ms duration_ms touchdown"  # what a total keeps of a flight

    def __init__(self) -> None:
        self.origin = self.aircraft = ""
        self.flags = self.number = self.system_id = self.utc_ms = self.end_utc_ms = 0
        self.clock_ms = self.duration_ms = self.lost_frames = self.touchdown = self.channels = 0
        self.flights = 1
        self.zeros: list[int] = []
        self.imu = self.hold_ms = self.touchdown_lowest = self.contacts = self.overruled_ms = 0
        self.vehicle = ""  # the autopilot's own identity, such as its board's serial number
        self.lines = b""  # in a total, the numbers of LINE for each of its latest flights
        self.version = VERSION  # of the record, whose preamble holds it

    def date(self, boot_utc_ms: int) -> None:
        """Fill in the UTC start and end, if it is known when the vehicle's clock read zero."""
        if boot_utc_ms and not self.utc_ms:
            self.utc_ms = boot_utc_ms + self.clock_ms
        if self.utc_ms:
            self.end_utc_ms = self.utc_ms + self.duration_ms

    def add_touchdown(self, lowest: int, highest: int, contacts: int) -> None:
        """Note a touchdown's extremes, in milli-g. Both are 0 if they are not known."""
        if highest:
            self.touchdown_lowest = min(self.touchdown_lowest, lowest) if self.touchdown else lowest
            self.touchdown = max(self.touchdown, highest)
        self.contacts += contacts

    def least_touchdown_us(self) -> int:
        """Return how much of the flight's end is always touchdown, however late its contact.

        It is none for a touch-and-go or a crash, which may be brief, and go by their contact alone.
        """
        return 0 if self.flags & (CRASHED | TOUCH_AND_GO) else 1000 * self.hold_ms

    def file_name(self) -> str:
        """Return the record's file name. A total is named by its last flight."""
        return file_name(self.number + self.flights - 1, bool(self.flags & TOTAL))


def fields(part: "Header | Channel | Tally", version: int) -> "Iterator[tuple[str, Any]]":
    """Yield each field's name and value, in the record's order. A value's type is its encoding."""
    names = part.FIELDS + " " + (part.FIELDS_OF_VERSION_2 if version > 1 else "")
    for name in names.split():
        yield name, getattr(part, name)


def is_newer(start: bytes) -> bool:
    """Tell from its first five bytes whether a file is a record of a version not known here."""
    return len(start) > 4 and start[:4] == MAGIC and start[4] > VERSION


def file_name(number: int, is_total: bool = False) -> str:
    """Return an 8.3 name. FAT spreads a longer one over entries that a power cut can part."""
    return "%06d.ww%s" % (number, "t" if is_total else "r")


def number_in(name: str) -> int:
    """The number in the file name of a record or a total; 0 if it is no such name."""
    stem = name[:-4]
    is_ours = name[-4:] in (".wwr", ".wwt") and 6 <= len(stem) <= 8 and not stem.strip("0123456789")
    return int(stem) if is_ours else 0


def subfolder_of(number: int) -> str:
    """Name the subfolder to which a monitor moves a record, once it has many later ones."""
    return "%06d" % (number - number % IN_A_SUBFOLDER)


def is_subfolder(name: str) -> bool:
    return 6 <= len(name) <= 8 and not name.strip("0123456789")


def encode(header: Header, tallies: "Iterable[Tally | None]") -> "Iterator[bytes]":
    """Yield the bytes of a record with `header.channels` tallies, piece by piece.

    A None among the tallies gives an empty piece, at which a slow writer may pause.
    """
    piece = MAGIC + bytes([header.version]) + _block(header.version, header)
    checksum = crc32(piece)
    yield piece
    for tally in tallies:
        piece = _block(header.version, tally.channel, tally) if tally else b""
        checksum = crc32(piece, checksum)
        yield piece
        del tally, piece  # or two of each would be in the heap while the next is made
    yield checksum.to_bytes(4, "little")


def is_whole(stream: "BinaryIO") -> bool:
    """Whether the stream ends with the checksum of all that comes before."""
    checksum = 0
    while piece := stream.read(256):
        checksum = crc32(piece, checksum)
    return checksum == CHECKSUM_OF_WHOLE


def read_header(stream: "BinaryIO") -> Header:
    """Read the start of a record whose checksum holds. Its tallies follow."""
    preamble = stream.read(5)
    if len(preamble) < 5 or preamble[:4] != MAGIC:
        raise RecordError("it is not a wingwear record")
    if not 1 <= preamble[4] <= VERSION:
        raise RecordError("it has record format %d" % preamble[4])
    header = Header()
    header.version = preamble[4]
    _read_block(stream, header.version, header)
    return header


def read_tally(stream: "BinaryIO", version: int) -> Tally:
    tally = Tally(Channel())
    _read_block(stream, version, tally.channel, tally)
    return tally


def _block(version: int, *parts: "Header | Channel | Tally") -> bytes:
    output = bytearray()
    for part in parts:
        for _, value in fields(part, version):
            if isinstance(value, int):
                varint.put_signed(output, value)
            elif isinstance(value, list):
                varint.put(output, len(value))
                for number in value:
                    varint.put_signed(output, number)
            else:
                data = value.encode() if isinstance(value, str) else value
                varint.put(output, len(data))
                output.extend(data)
    return len(output).to_bytes(2, "little") + output


def _read_block(stream: "BinaryIO", version: int, *parts: "Header | Channel | Tally") -> None:
    """Fill in each field of fresh `parts`, whose starting value gives its type."""
    data = stream.read(int.from_bytes(stream.read(2), "little"))
    at = 0
    try:
        for part in parts:
            for name, value in fields(part, version):
                number, at = varint.take(data, at)
                if isinstance(value, int):
                    value = varint.signed(number)
                elif isinstance(value, list):
                    for _ in range(number):
                        item, at = varint.take(data, at)
                        value.append(varint.signed(item))
                else:
                    raw = data[at : at + number]
                    value = raw.decode() if isinstance(value, str) else raw
                    at += number
                setattr(part, name, value)
    except (IndexError, UnicodeError):
        at = -1
    if at != len(data):
        raise RecordError("a block is malformed")
