"""MAVLink 1 and 2 framing (mavlink.io/en/guide/serialization.html), without allocation.

Only a frame whose checksum holds is stepped over. Anything else is searched byte by byte, so
that a stray start byte or a damaged length can never swallow the good frames behind it.
Signatures are passed over unchecked.
"""

from array import array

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

_CARRY = const(272)  # room before the new bytes for the longest unfinished frame
_CHUNK = const(1024)
_INBOX = const(1024)
_WANTED = const(256)  # the table is the CRC of each byte, then the layout of each wanted id

_READ = const(0)  # in the inbox
_WRITTEN = const(1)
_AT = const(2)  # in the bytes from the port
_END = const(3)
_VEHICLE = const(4)
_LAST_FRAME = const(5)  # the vehicle's: a mark, its checksum and its sequence number
_UNCHECKED = const(6)
_LOST = const(7)


@micropython.viper
def _find(data: ptr8, table: ptr16, inbox: ptr8, state: ptr32) -> int:
    """Fill the empty inbox with wanted messages, and give the bytes that they take."""
    written = 0
    at = state[_AT]
    last_start = state[_END] - 10
    while at <= last_start:
        start = data[at]
        at += 1
        if start < 0xFD:
            continue
        length = data[at]
        if start == 0xFD and data[at + 1] < 2 and not data[at + 8]:
            head = at + 3
            message = data[at + 6] | data[at + 7] << 8
            body = at + 9
        elif start == 0xFE:
            head = at + 1
            message = data[at + 4]
            body = at + 5
        else:
            continue
        sender = data[head + 1] << 8 | data[head + 2]
        layout = table[_WANTED + message] if message < NO_MESSAGE else 0
        if not layout:
            if sender == state[_VEHICLE]:
                state[_UNCHECKED] = (state[_UNCHECKED] + 1) & 0xFFFF
            continue
        full_length = layout >> 8
        if start == 0xFE and length > full_length:
            continue
        end = body + length
        if end + 2 > state[_END] or written + 5 + (length | full_length) > _INBOX:
            at -= 1
            break

        crc = 0xFFFF
        index = at
        while index < body:
            crc = table[(crc ^ data[index]) & 0xFF] ^ (crc >> 8)
            index += 1
        shift = written + 5 - body
        while index < end:
            byte = data[index]
            inbox[index + shift] = byte
            crc = table[(crc ^ byte) & 0xFF] ^ (crc >> 8)
            index += 1
        crc = table[(crc ^ layout) & 0xFF] ^ (crc >> 8)
        if crc != data[end] | data[end + 1] << 8:
            continue
        at = end + 2
        while length < full_length:  # MAVLink 2 drops trailing zeros
            inbox[written + 5 + length] = 0
            length += 1

        if sender == state[_VEHICLE]:
            previous = state[_LAST_FRAME]
            state[_LAST_FRAME] = 0x1000000 | crc << 8 | data[head]
            if previous == state[_LAST_FRAME]:
                continue  # the same frame again
            lost = ((data[head] - previous - 1) & 0xFF) - state[_UNCHECKED]
            if previous and lost > 0:
                state[_LOST] = (state[_LOST] + lost) & 0x3FFFFFFF
            state[_UNCHECKED] = 0
        inbox[written] = message & 0xFF
        inbox[written + 1] = message >> 8
        inbox[written + 2] = sender >> 8
        inbox[written + 3] = sender & 0xFF
        inbox[written + 4] = full_length
        written += 5 + full_length
    state[_AT] = at
    state[_READ] = 0
    state[_WRITTEN] = written
    return written


@micropython.viper
def _carry_over(data: ptr8, state: ptr32) -> int:
    """Move the unread bytes to just before the chunk. Gives 0, and does not, if they are many."""
    at = state[_AT]
    end = state[_END]
    to = _CARRY - (end - at)
    if to < 0:
        return 0
    state[_AT] = to
    state[_END] = _CARRY
    while at < end:
        data[to] = data[at]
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

    Wanted messages wait in `inbox`, each as its id (two bytes), its sender, its length, and its
    payload. `cursors` begins with where the next one starts, and where the last one ends.
    """

    def __init__(self, port: "Port", identity: int) -> None:
        self.identity = identity
        self.inbox = bytearray(_INBOX)
        self.cursors = words(_LOST + 1)
        self.sender = 0  # of the message that `peek` gave
        self.payload = memoryview(self.inbox)
        self._port = port
        self._data = bytearray(_CARRY + _CHUNK)
        self._chunk = memoryview(self._data)[_CARRY:]
        self.cursors[_AT] = self.cursors[_END] = _CARRY
        self._sequence = 0
        self._table = array("H", (0 for _ in range(_WANTED + NO_MESSAGE)))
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
        if _carry_over(self._data, cursors):
            arrived = self._port.readinto(self._chunk) or 0
            cursors[_END] += arrived
        return _find(self._data, self._table, self.inbox, cursors) or arrived

    def peek(self) -> int:
        """The id of the next message in the inbox. Sets `sender` and `payload` to its own."""
        inbox, at = self.inbox, self.cursors[_READ]
        self.sender = inbox[at + 2] << 8 | inbox[at + 3]
        self.payload = memoryview(inbox)[at + 5 :]
        return inbox[at] | inbox[at + 1] << 8

    def skip(self) -> None:
        self.cursors[_READ] += 5 + self.inbox[self.cursors[_READ] + 4]

    def send(self, message: int, payload: bytes) -> None:
        payload = payload.rstrip(b"\0") or b"\0"
        self._sequence = (self._sequence + 1) & 0xFF
        system, component = divmod(self.identity, 256)
        frame = bytearray((0xFD, len(payload), 0, 0, self._sequence, system, component))
        frame.extend(message.to_bytes(3, "little") + payload)
        crc = _checksum(frame, self._table, len(frame), _layout(message))
        frame.extend(crc.to_bytes(2, "little"))
        self._port.write(frame)
