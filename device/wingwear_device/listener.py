"""The fast path: takes the autopilot's samples straight from the link's inbox.

It is one kernel because a call costs MicroPython as much as a whole frame does. It uses no floats,
and keeps the vehicle's clock by the times of the samples.
"""

import struct

from wingwear_device.accumulator import words
from wingwear_device.frames import NO_MESSAGE, Link
from wingwear_spec import clock
from wingwear_spec.viper import const, micropython, ptr8, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wingwear_device.backlog import Backlog

# Why `listen` returns.
EMPTY = const(0)
OTHER_MESSAGE = const(1)  # the next one in the inbox is for someone else
ATTENTION = const(2)  # the backlog is full, or the detector's tick is due

# Viper folds only its own module's constants, so these repeat those of other modules.
_ENTRY = const(6)
_RAW_IMU = const(27)
_HIGHRES_IMU = const(105)
_JUMP = const(0x3FFFFFFF)
_BIAS = const(0x200000)
_TICK_US = const(250_000)

# The words of the state. The autopilot sets the first two, and the recorder clears the third.
SENDER = const(0)
IMU_MESSAGE = const(1)
SINCE_TICK_US = const(2)
_AXIS = const(3)  # 0, 1 or 2
_IS_REVERSED = const(4)
_CLOCK_MESSAGE = const(5)  # the kind of message that the latest sample came in
_STAMP = const(6)  # and the low 32 bits of its time
_JUMPS = const(7)
_MARKED = const(8)  # the microseconds in a unit of the marked sample's time
_MARK_LOW = const(9)
_MARK_HIGH = const(10)
_MARK_JUMPS = const(11)
_MARK_STEP = const(12)
_STATE_WORDS = const(13)


@micropython.viper
def _listen(at: int, inbox: ptr8, state: ptr32, cursors: ptr32, backlog: ptr32) -> int:
    # The busiest two arguments come first, which viper keeps in registers.
    while at < cursors[1]:
        message = inbox[at] | inbox[at + 1] << 8
        if message != state[IMU_MESSAGE] or inbox[at + 2] << 8 | inbox[at + 3] != state[SENDER]:
            return OTHER_MESSAGE
        following = at + _ENTRY
        at = inbox[at + 4] | inbox[at + 5] << 8
        cursors[0] = following
        wide_stamp = message == _RAW_IMU or message == _HIGHRES_IMU
        if wide_stamp and inbox[at + (26 if message == _RAW_IMU else 62)]:
            at = following  # its id says that it is of another IMU
            continue
        if message == _HIGHRES_IMU:
            field = at + 8 + 4 * state[_AXIS]
            exponent = (inbox[field + 3] & 0x7F) << 1 | inbox[field + 2] >> 7
            value = 0 if exponent >= 138 else _BIAS  # NaN, or 2048 m/s2 and more, is missing
            if value and exponent >= 112:
                # 1000 / 9.80665 is 256 * 78125 / 196133. Divide the 24-bit mantissa in halves.
                high = ((inbox[field + 2] | 0x80) << 4 | inbox[field + 1] >> 4) * 78125
                low = ((inbox[field + 1] & 0xF) << 8 | inbox[field]) * 78125
                exact = high // 196133
                exact = (exact << 12) + (((high - exact * 196133) << 12) + low) // 196133
                milli_g = ((exact >> (141 - exponent)) + 1) >> 1
                value += milli_g if inbox[field + 3] >> 7 else 0 - milli_g
        else:
            field = at + (8 if wide_stamp else 4) + 2 * state[_AXIS]
            value = _BIAS + 0x8000 - (inbox[field] | (inbox[field + 1] ^ 0x80) << 8)
        if value and state[_IS_REVERSED]:
            value = 2 * _BIAS - value

        stamp = inbox[at] | inbox[at + 1] << 8 | inbox[at + 2] << 16 | inbox[at + 3] << 24
        step = stamp - state[_STAMP]
        state[_STAMP] = stamp
        jumped = (step >> 30) & 3  # bits 30 and 31 are the same whatever the width of an integer
        step &= _JUMP
        if not wide_stamp:
            step = step * 1000 if step <= 1_073_741 else _JUMP
        if jumped or step == _JUMP or message != state[_CLOCK_MESSAGE]:
            step = _JUMP
            state[_JUMPS] = (state[_JUMPS] + 1) & 0xFFFF
            state[_CLOCK_MESSAGE] = message
        if not state[_MARKED]:
            state[_MARKED] = 1 if wide_stamp else 1000
            state[_MARK_JUMPS] = state[_JUMPS]
            state[_MARK_STEP] = step
            state[_MARK_LOW] = stamp
            high = inbox[at + 4] | inbox[at + 5] << 8 | inbox[at + 6] << 16
            state[_MARK_HIGH] = high if wide_stamp else 0

        end = backlog[0]  # Backlog.append
        backlog[end] = value
        backlog[end + 1] = step
        backlog[0] = end + 2
        since_tick = state[SINCE_TICK_US] + step
        state[SINCE_TICK_US] = since_tick if since_tick < _JUMP else _JUMP
        if since_tick >= _TICK_US or end + 2 == backlog[1]:
            return ATTENTION
        at = following
    return EMPTY


class Listener:
    def __init__(self, link: Link, backlog: "Backlog") -> None:
        self.state = words(_STATE_WORDS)
        self._link = link
        self._backlog = backlog.words
        self._date = 0, 0  # the UTC in microseconds, and the vehicle's clock in ms at that time
        self._date_jumps = -1
        self._earlier_us = 0
        self.reset()
        self.take_axis("z")

    def reset(self) -> None:
        """Listen to nobody, and start the clock afresh."""
        state = self.state
        state[SENDER] = _JUMP
        state[IMU_MESSAGE] = NO_MESSAGE
        state[_CLOCK_MESSAGE] = state[SINCE_TICK_US] = 0

    def take_axis(self, name: str) -> None:
        self.state[_AXIS] = "xyz".index(name[-1])
        self.state[_IS_REVERSED] = name[0] == "-"

    def milli_g(self, message: int, payload: memoryview) -> int:
        """Return the load factor in a RAW_IMU or SCALED_IMU message that is not listened to."""
        offset = (8 if message == _RAW_IMU else 4) + 2 * self.state[_AXIS]
        down: int = struct.unpack_from("<h", payload, offset)[0]
        return down if self.state[_IS_REVERSED] else -down

    def listen(self) -> int:
        inbox, cursors = self._link.inbox, self._link.cursors
        return _listen(cursors[0], inbox, self.state, cursors, self._backlog)

    def hear_date(self, payload: memoryview) -> None:
        self._date, self._date_jumps = struct.unpack_from("<QI", payload), self.state[_JUMPS]

    def mark(self, back_us: int = -1) -> None:
        """Note a time for `marked`: that of the next sample, or `back_us` before the latest."""
        self.state[_MARKED] = 0
        self._earlier_us = back_us

    def marked(self) -> tuple[int, int]:
        """Return the marked time in ms, and the UTC in ms when that clock read zero.

        The first is -1, and the second 0, while it is unknown.
        """
        state = self.state
        if not state[_MARKED]:
            return -1, 0
        clock_us = (state[_MARK_HIGH] << 32 | state[_MARK_LOW]) * state[_MARKED]
        if self._earlier_us >= 0:
            clock_us = max(clock_us - self._earlier_us - state[_MARK_STEP] % _JUMP, 0)
        is_dated = self._date_jumps == state[_MARK_JUMPS]
        return clock_us // 1000, clock.boot_utc_ms(*self._date) if is_dated else 0
