"""The fast path: takes the autopilot's samples and evidence straight from the link's inbox.

It is one kernel because a call costs MicroPython as much as a whole frame does. It uses no floats,
and keeps the vehicle's clock by the times of the samples.
"""

import struct

from wingwear_device.accumulator import words
from wingwear_device.frames import NO_MESSAGE, Link
from wingwear_spec import clock, detector
from wingwear_spec.detector import hear
from wingwear_spec.viper import const, micropython, ptr8, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wingwear_device.backlog import Backlog

# Why `listen` returns.
EMPTY = const(0)
OTHER_MESSAGE = const(1)  # the next one in the inbox is for someone else
ATTENTION = const(
    2
)  # the backlog is full, the alarm is due, or the detector's detected has changed

# Viper folds only its own module's constants, so these repeat those of other modules.
_ENTRY = const(6)
_HEARTBEAT = const(0)
_SYSTEM_TIME = const(2)
_RAW_IMU = const(27)
_VFR_HUD = const(74)
_HIGHRES_IMU = const(105)
_EXTENDED_SYS_STATE = const(245)
_LANDED_STATE = const(1)
_SPEED = const(2)
_POWER_OFF = const(7)
_JUMP = const(0x3FFFFFFF)
_BIAS = const(0x200000)

# The words of the state. The autopilot sets the first three, and reads and clears the next three.
SENDER = const(0)
IMU_MESSAGE = const(1)
ALARM_US = const(2)
SPEEDS = const(3)
STATES = const(4)
DATES = const(5)
_CLOCK_MESSAGE = const(6)  # the kind of message that the latest sample came in
_STAMP = const(7)  # and the low 32 bits of its time
_NOW_MS = const(8)
_NOW_US = const(9)
_JUMPS = const(10)
_MARKED = const(11)
_MARK_LOW = const(12)
_MARK_HIGH = const(13)
_MARK_JUMPS = const(14)
_DATE_JUMPS = const(15)
_DETECTED = const(16)
_DATE = const(17)  # the three words of the latest SYSTEM_TIME


@micropython.viper
def _listen(
    at: int, inbox: ptr8, state: ptr32, cursors: ptr32, backlog: ptr32, evidence: object
) -> int:
    # The busiest two arguments come first, which viper keeps in registers.
    while at < cursors[1]:
        message = inbox[at] | inbox[at + 1] << 8
        if inbox[at + 2] << 8 | inbox[at + 3] != state[SENDER]:
            return OTHER_MESSAGE
        following = at + _ENTRY
        at = inbox[at + 4] | inbox[at + 5] << 8
        if message != state[IMU_MESSAGE]:
            first = second = 0
            if message == _VFR_HUD:
                state[SPEEDS] += 1
                kind = _SPEED
                for high in range(at + 3, at + 8, 4):  # each float, to whole half m/s
                    first = second
                    exponent = inbox[high] << 1 | inbox[high - 1] >> 7
                    second = 0
                    if exponent > 125 and exponent < 255:  # so not below 0.5, or NaN
                        second = inbox[high - 1] | 0x80
                        second = second >> (133 - exponent) if exponent < 134 else 255
            elif message == _EXTENDED_SYS_STATE:
                state[STATES] += 1
                kind = _LANDED_STATE
                first = inbox[at + 1]
            elif message == _HEARTBEAT and inbox[at + 7] != _POWER_OFF:
                kind = _HEARTBEAT
                first = inbox[at + 4] << 8 | inbox[at + 5]
                second = inbox[at + 6] << 8 | inbox[at + 7]
            elif message == _SYSTEM_TIME:
                state[DATES] += 1
                state[_DATE_JUMPS] = state[_JUMPS]
                for word in range(_DATE, _DATE + 3):
                    low = inbox[at] | inbox[at + 1] << 8
                    state[word] = low | inbox[at + 2] << 16 | inbox[at + 3] << 24
                    at += 4
                cursors[0] = at = following
                continue
            else:
                return OTHER_MESSAGE
            cursors[0] = at = following
            now = (state[_NOW_MS] + state[_NOW_US] // 1000) & _JUMP
            detected = int(hear(evidence, now, kind, first, second))  # type: ignore[arg-type]
            if detected != state[_DETECTED]:
                state[_DETECTED] = detected
                return ATTENTION
            continue

        cursors[0] = following
        wide_stamp = message == _RAW_IMU or message == _HIGHRES_IMU
        if wide_stamp and inbox[at + (26 if message == _RAW_IMU else 62)]:
            at = following  # its id says that it is of another IMU
            continue
        if message == _HIGHRES_IMU:
            exponent = (inbox[at + 19] & 0x7F) << 1 | inbox[at + 18] >> 7
            value = 0 if exponent >= 138 else _BIAS  # NaN, or 2048 m/s2 and more, is missing
            if value and exponent >= 112:
                # 1000 / 9.80665 is 256 * 78125 / 196133. Divide the 24-bit mantissa in halves.
                high = ((inbox[at + 18] | 0x80) << 4 | inbox[at + 17] >> 4) * 78125
                low = ((inbox[at + 17] & 0xF) << 8 | inbox[at + 16]) * 78125
                exact = high // 196133
                exact = (exact << 12) + (((high - exact * 196133) << 12) + low) // 196133
                milli_g = ((exact >> (141 - exponent)) + 1) >> 1
                value += milli_g if inbox[at + 19] >> 7 else 0 - milli_g
        else:
            low = at + (12 if wide_stamp else 8)
            value = _BIAS + 0x8000 - (inbox[low] | (inbox[low + 1] ^ 0x80) << 8)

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
        else:
            now = state[_NOW_US] + step
            if now >> 22:
                state[_NOW_MS] = (state[_NOW_MS] + now // 1000) & _JUMP
                now %= 1000
            state[_NOW_US] = now
        if not state[_MARKED]:
            state[_MARKED] = 1 if wide_stamp else 1000
            state[_MARK_JUMPS] = state[_JUMPS]
            state[_MARK_LOW] = stamp
            high = inbox[at + 4] | inbox[at + 5] << 8 | inbox[at + 6] << 16
            state[_MARK_HIGH] = high if wide_stamp else 0

        end = backlog[0]  # Backlog.append
        backlog[end] = value
        backlog[end + 1] = step
        backlog[0] = end + 2
        alarm = state[ALARM_US] - step
        state[ALARM_US] = alarm if alarm > 0 else 0
        if alarm <= 0 or end + 2 == backlog[1]:
            return ATTENTION
        at = following
    return EMPTY


class Listener:
    def __init__(self, link: Link, backlog: "Backlog", takeoff_speed: int) -> None:
        self.state = words(_DATE + 3)
        self.detector = words(detector.STATE_WORDS)
        self._link = link
        self._backlog = backlog.words
        self._takeoff_speed = takeoff_speed
        self.reset()

    def reset(self) -> None:
        """Listen to nobody, and start the clock and the detector afresh."""
        state = self.state
        state[SENDER] = _JUMP
        state[IMU_MESSAGE] = NO_MESSAGE
        state[_CLOCK_MESSAGE] = state[_NOW_MS] = state[_NOW_US] = state[_DETECTED] = 0
        detector.reset(self.detector, self._takeoff_speed)

    def listen(self) -> int:
        inbox, cursors = self._link.inbox, self._link.cursors
        return _listen(cursors[0], inbox, self.state, cursors, self._backlog, self.detector)

    def mark(self) -> None:
        """Note the time of the next sample, for `marked`."""
        self.state[_MARKED] = 0

    def marked(self) -> tuple[int, int]:
        """The marked sample's time in ms, and the UTC in ms when that clock read zero.

        The first is -1, and the second 0, while it is unknown.
        """
        state = self.state
        if not state[_MARKED]:
            return -1, 0
        clock_ms = (state[_MARK_HIGH] << 32 | state[_MARK_LOW]) * state[_MARKED] // 1000
        if state[_DATE_JUMPS] != state[_MARK_JUMPS]:
            return clock_ms, 0
        return clock_ms, clock.boot_utc_ms(*struct.unpack_from("<QI", state, 4 * _DATE))
