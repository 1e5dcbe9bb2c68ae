"""MAVLink 1 and 2 framing (mavlink.io/en/guide/serialization.html), without allocation.

Only a frame whose checksum holds is stepped over. Anything else is searched byte by byte, so
that a stray start byte or a damaged length can never swallow the good frames behind it.
Signatures are passed over unchecked.
"""

from wingwear_device.accumulator import words
from wingwear_spec.viper import const, micropython, ptr8, ptr16, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    class Port(Protocol):
        """What `machine.UART` offers. Neither call may wait for long."""

        def readinto(self, buffer: memoryview) -> int | None: ...
        def write(self, data: bytearray) -> object: ...


HEARTBEAT = const(0)
SYSTEM_TIME = const(2)
SCALED_IMU = const(26)
RAW_IMU = const(27)
VFR_HUD = const(74)
COMMAND_LONG = const(76)
COMMAND_ACK = const(77)
HIGHRES_IMU = const(105)
FILE_TRANSFER_PROTOCOL = const(110)
SCALED_IMU2 = const(116)
SCALED_IMU3 = const(129)
EXTENDED_SYS_STATE = const(245)
NAMED_VALUE_FLOAT = const(251)
STATUSTEXT = const(253)
DEBUG_FLOAT_ARRAY = const(350)
NO_MESSAGE = const(351)

# Three bytes a message: the low byte of its id, its CRC_EXTRA and its full length.
_LAYOUTS = (
    b"\x00\x32\x09\x02\x89\x0c\x1a\xaa\x18\x1b\x90\x1d\x4a\x14\x14\x4c\x98\x21\x4d\x8f\x0a"
    b"\x69\x5d\x3f\x6e\x54\xfe\x74\x4c\x18\x81\x2e\x18\xf5\x82\x02\xfb\xaa\x12\xfd\x53\x36"
    b"\x5e\xe8\xfc"
)

# The three parts of the inbox.
_LIST = const(384)  # entries upwards from the start, and padded copies downwards from the end
_CARRY = const(272)  # room before the new bytes for the longest unfinished frame
_CHUNK = const(1024)
_CHUNK_AT = const(_LIST + _CARRY)
_ENTRY = const(6)
_WANTED = const(256)  # the table is the CRC of each byte, then the layout of each wanted id

_READ = const(0)  # in the list
_WRITTEN = const(1)
_AT = const(2)  # in the bytes from the port
_END = const(3)
_VEHICLE = const(4)
_LAST_FRAME = const(5)  # the vehicle's: a mark, its checksum and its sequence number
_UNCHECKED = const(6)
_LOST = const(7)


@micropython.viper
def _find(at: int, crc: int, inbox: ptr8, table: ptr16, state: ptr32) -> int:
    """List the wanted messages from `at` on, and give the bytes that their entries take.

    `crc` is an argument only because viper keeps the first two in registers.
    """
    written = 0
    copies = _LIST
    vehicle = state[_VEHICLE]
    stop = state[_END]
    last_start = stop - 10
    while at <= last_start:
        start = inbox[at]
        at += 1
        if start == 0xFD:
            if inbox[at + 1] > 1 or inbox[at + 8]:
                continue
            head = at + 3
            message = inbox[at + 7] << 8 | inbox[at + 6]
            body = at + 9
        elif start == 0xFE:
            head = at + 1
            message = inbox[at + 4]
            body = at + 5
        else:
            continue
        length = inbox[at]
        system = inbox[head + 1]
        component = inbox[head + 2]
        sender = system << 8 | component
        layout = table[message + _WANTED] if message < NO_MESSAGE else 0
        if not layout:
            if sender == vehicle:
                state[_UNCHECKED] = (state[_UNCHECKED] + 1) & 0xFFFF
            continue
        full_length = layout >> 8
        if start == 0xFE and length > full_length:
            continue
        end = body + length
        if end + 2 > stop or written + _ENTRY + full_length > copies:
            at -= 1
            break

        after_start = at
        crc = 0xFFFF
        if (end - at) & 1:
            crc = table[(crc ^ inbox[at]) & 0xFF] ^ (crc >> 8)
            at += 1
        while end - at:  # most of a frame's cost, so two bytes a turn and no comparison
            crc ^= inbox[at + 1] << 8
            crc ^= inbox[at]
            crc = table[crc & 0xFF] ^ (crc >> 8)
            crc = table[crc & 0xFF] ^ (crc >> 8)
            at += 2
        crc = table[(layout ^ crc) & 0xFF] ^ (crc >> 8)
        if crc != inbox[at] | inbox[at + 1] << 8:
            at = after_start
            continue
        at += 2

        if sender == vehicle:
            previous = state[_LAST_FRAME]
            latest = inbox[head] | crc << 8 | 0x1000000
            if latest == previous:
                continue  # the same frame again
            state[_LAST_FRAME] = latest
            lost = ((latest - previous - 1) & 0xFF) - state[_UNCHECKED]
            if lost > 0 and previous:
                state[_LOST] = (state[_LOST] + lost) & 0x3FFFFFFF
            state[_UNCHECKED] = 0

        # MAVLink 2 drops trailing zeros. Two fit where the checksum was; more need a copy.
        if length + 2 < full_length:
            copies -= full_length
            for index in range(length):
                inbox[copies + index] = inbox[body + index]
            body = copies
        while length < full_length:
            inbox[body + length] = 0
            length += 1
        inbox[written] = message & 0xFF
        inbox[written + 1] = message >> 8
        inbox[written + 2] = system
        inbox[written + 3] = component
        inbox[written + 4] = body & 0xFF
        inbox[written + 5] = body >> 8
        written += _ENTRY
    state[_AT] = at
    state[_READ] = 0
    state[_WRITTEN] = written
    return written


@micropython.viper
def _carry_over(inbox: ptr8, state: ptr32) -> int:
    """Move the unread bytes to just before the chunk. Gives 0, and does not, if they are many."""
    at = state[_AT]
    end = state[_END]
    to = _CHUNK_AT - (end - at)
    if to < _LIST:
        return 0
    state[_AT] = to
    state[_END] = _CHUNK_AT
    while at < end:
        inbox[to] = inbox[at]
        to += 1
        at += 1
    return 1


@micropython.viper
def _checksum(data: ptr8, table: ptr16, end: int, extra: int) -> int:
    crc = 0xFFFF
    at = 1
    while at < end:
        crc = table[(crc ^ data[at]) & 0xFF] ^ (crc >> 8)
        at += 1
    return table[(crc ^ extra) & 0xFF] ^ (crc >> 8)


def _layout(message: int) -> int:
    for at in range(0, len(_LAYOUTS), 3):
        if _LAYOUTS[at] == message & 0xFF:
            return _LAYOUTS[at + 1] | _LAYOUTS[at + 2] << 8
    raise ValueError(message)


class Link:
    """Frames in and out of one port. A sender is its system id times 256 plus its component.

    Wanted messages are listed at the start of `inbox`, each as its id, its sender and where in
    `inbox` its payload lies, in two bytes apiece. Most payloads stay where they arrived. `cursors`
    begins with where the next entry starts, and where the last one ends.
    """

    def __init__(self, port: "Port", identity: int) -> None:
        self.identity = identity
        self.inbox = bytearray(_CHUNK_AT + _CHUNK)
        self.cursors = words(_LOST + 1)
        self.sender = 0  # of the message that `peek` gave
        self.payload = memoryview(self.inbox)
        self._port = port
        self._chunk = self.payload[_CHUNK_AT:]
        self.cursors[_AT] = self.cursors[_END] = _CHUNK_AT
        self._sequence = 0
        self._table = words(_WANTED + NO_MESSAGE, "H")
        for byte in range(256):
            crc = byte
            for _ in range(8):
                crc = crc >> 1 ^ (0x8408 if crc & 1 else 0)  # CRC-16/MCRF4XX
            self._table[byte] = crc

    def want(self, *messages: int) -> None:
        for message in messages:
            self._table[_WANTED + message] = _layout(message)

    def follow(self, vehicle: int) -> None:
        """Count the frames of this sender that are lost, by their sequence numbers."""
        self.cursors[_VEHICLE] = vehicle

    def lost_frames(self) -> int:
        return self.cursors[_LOST]

    def receive(self) -> int:
        """Fill the inbox, which must be empty. Gives 0 if there was nothing at all to read."""
        cursors = self.cursors
        arrived = 0
        if _carry_over(self.inbox, cursors):
            arrived = self._port.readinto(self._chunk) or 0
            cursors[_END] += arrived
        return _find(cursors[_AT], 0, self.inbox, self._table, cursors) or arrived

    def peek(self) -> int:
        """The id of the next message in the inbox. Sets `sender` and `payload` to its own."""
        inbox, at = self.inbox, self.cursors[_READ]
        self.sender = inbox[at + 2] << 8 | inbox[at + 3]
        self.payload = memoryview(inbox)[inbox[at + 4] | inbox[at + 5] << 8 :]
        return inbox[at] | inbox[at + 1] << 8

    def skip(self) -> None:
        self.cursors[_READ] += _ENTRY

    def send(self, message: int, payload: bytes) -> None:
        payload = payload.rstrip(b"\0") or b"\0"
        self._sequence = (self._sequence + 1) & 0xFF
        system, component = divmod(self.identity, 256)
        frame = bytearray((0xFD, len(payload), 0, 0, self._sequence, system, component))
        frame.extend(message.to_bytes(3, "little") + payload)
        crc = _checksum(frame, self._table, len(frame), _layout(message))
        frame.extend(crc.to_bytes(2, "little"))
        self._port.write(frame)
