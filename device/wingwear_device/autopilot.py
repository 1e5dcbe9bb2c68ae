"""The aircraft's autopilot: finds it on the link, and keeps it sending what the monitor needs."""

import struct

from wingwear_device import frames, listener
from wingwear_spec import evidence, ftp
from wingwear_spec.flight_state import State
from wingwear_spec.viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from wingwear_spec.settings import Settings

_SET_MESSAGE_INTERVAL = const(511)
_HIL_ENABLED = const(32)
_ASK_AGAIN_SECONDS = const(5)
_SILENT_SECONDS = const(3)
_SPEED_HZ = const(4)
_STATE_HZ = const(5)
_FROZEN_MS = const(1500)  # of one value in the air, after which another accelerometer is heard
_MOVED_MILLI_G = const(100)  # and taken, if it differs from that value by more than this
_IMU_MESSAGES = (
    (frames.RAW_IMU, frames.HIGHRES_IMU, frames.SCALED_IMU),
    (frames.SCALED_IMU2,),
    (frames.SCALED_IMU3,),
)


class Autopilot:
    def __init__(self, link: frames.Link, ear: listener.Listener, settings: "Settings") -> None:
        self.listener = ear
        self.system_id = 0  # until its first heartbeat
        self.rate_hz = 0
        self.silent_seconds = 0
        self._link = link
        self._only_system_id = settings.system_id
        self._wanted_hz = settings.rate_hz
        self._firmware = self._seconds = self._samples = 0
        self._speeds = self._states = self._dates = 0  # messages since it last asked for any
        self._takeoff_speed, self._axis = settings.takeoff_speed, settings.axis
        self.state = State(self._takeoff_speed)  # the flight detector's
        self.imu = self._chosen_imu = settings.imu
        self._is_frozen = False
        link.want(frames.HEARTBEAT, frames.SYSTEM_TIME, frames.VFR_HUD, frames.EXTENDED_SYS_STATE)
        link.want(*_IMU_MESSAGES[self.imu - 1])

    def says_on_ground(self) -> bool:
        return self.state.flag == evidence.ON_GROUND

    def is_armed(self) -> bool:
        return bool(self.state.mode & evidence.ARMED)

    def is_replayed(self) -> bool:
        return bool(self.state.mode & _HIL_ENABLED)

    def consider(self, message: int) -> bool:
        """See a message that the listener passed over. True if it will now take it after all."""
        link, state = self._link, self.listener.state
        if message == frames.HEARTBEAT and not self.system_id:
            if (
                link.payload[7] != evidence.POWER_OFF
                and self._only_system_id in (0, link.sender >> 8)
                and evidence.is_autopilot(link.payload[4], link.payload[5])
            ):
                self._adopt()
            return False
        if not self.is_sender():
            return False
        if self._is_frozen and message == self._spare_message():
            spare = self.listener.milli_g(message, link.payload)
            if abs(spare - self.state.last_load) <= _MOVED_MILLI_G:
                return False
            self.imu, self._is_frozen = 2 if self.imu == 1 else 1, False
        elif state[listener.IMU_MESSAGE] != frames.NO_MESSAGE:
            return False  # it keeps to the first kind that came, since two must not mix
        elif message not in _IMU_MESSAGES[self.imu - 1]:
            return False
        state[listener.IMU_MESSAGE] = message
        return True

    def is_sender(self) -> bool:
        return self._link.sender == self.listener.state[listener.SENDER]

    def evidence_in(self, message: int) -> "Iterator[tuple[int, int, int]]":
        """Yield what one of its messages tells the flight detector."""
        payload = self._link.payload
        if message == frames.HEARTBEAT:
            yield evidence.HEARTBEAT, payload[4] << 8 | payload[5], payload[6] << 8 | payload[7]
        elif message == frames.EXTENDED_SYS_STATE:
            self._states += 1
            yield evidence.LANDED_STATE, payload[1], 0
        elif message == frames.SYSTEM_TIME:
            self._dates += 1
            self.listener.hear_date(payload)
        elif message == frames.VFR_HUD:  # whose first fields are the four readings, in order
            self._speeds += 1
            for kind, value in enumerate(struct.unpack_from("<4f", payload)):
                if abs(value) < evidence.LARGEST_READING:
                    yield kind, round(10 * value), 0

    def forget(self) -> None:
        """The autopilot is gone. Whichever speaks next starts afresh."""
        self.system_id = 0
        self.listener.reset()
        self.state = State(self._takeoff_speed)
        self.imu, self._is_frozen = self._chosen_imu, False

    def each_tick(self) -> None:
        """Ask for another accelerometer if this one has frozen in the air."""
        was_frozen = self._is_frozen
        self._is_frozen = self.state.is_airborne and self.state.same_load_ms >= _FROZEN_MS
        if self._is_frozen and not was_frozen:
            self._link.want(self._spare_message())
            self._request_samples(self._spare_message())

    def _spare_message(self) -> int:
        return frames.SCALED_IMU2 if self.imu == 1 else frames.RAW_IMU

    def each_second(self, samples: int) -> None:
        """Measure the rates, and ask again for what falls short: a ground station may reset it."""
        state = self.listener.state
        self.silent_seconds = 0 if samples else self.silent_seconds + 1
        if self.silent_seconds >= _SILENT_SECONDS:
            state[listener.IMU_MESSAGE] = frames.NO_MESSAGE
        self._samples += samples
        self._seconds += 1
        if self._seconds < _ASK_AGAIN_SECONDS:
            return
        self.rate_hz = (self._samples + self._seconds // 2) // self._seconds
        if self.system_id:
            self._ask()
        self._seconds = self._samples = 0
        self._speeds = self._states = self._dates = 0

    def _adopt(self) -> None:
        link = self._link
        self.listener.state[listener.SENDER] = link.sender
        self.system_id = link.sender >> 8
        self._firmware = link.payload[5]
        self.listener.take_axis(self._axis or evidence.wing_axis(link.payload[4], self._firmware))
        link.follow(link.sender)
        link.identity = self.system_id << 8 | ftp.COMPONENT
        self._ask()

    def _ask(self) -> None:
        if 10 * self._samples < 9 * self._wanted_hz * _ASK_AGAIN_SECONDS:
            message = self.listener.state[listener.IMU_MESSAGE]
            if message == frames.NO_MESSAGE:
                message = _IMU_MESSAGES[self.imu - 1][0]
                if message == frames.RAW_IMU and self._firmware == evidence.PX4:
                    message = frames.HIGHRES_IMU
            self._request_samples(message, self.rate_hz)
        if 2 * self._speeds < _SPEED_HZ * _ASK_AGAIN_SECONDS:
            self._request(frames.VFR_HUD, _SPEED_HZ)
        if 2 * self._states < _STATE_HZ * _ASK_AGAIN_SECONDS:
            self._request(frames.EXTENDED_SYS_STATE, _STATE_HZ)
        if not self._dates:
            self._request(frames.SYSTEM_TIME, 1)

    def _request_samples(self, message: int, present_hz: int = 0) -> None:
        # ArduPilot 4.6 refuses a rate above 0.8 of its loop's, which is 40 Hz on a stock Plane.
        # Asking for that first leaves it standing if the faster request is refused.
        if self._firmware == evidence.ARDUPILOT and self._wanted_hz > 40 > present_hz:
            self._request(message, 40)
        self._request(message, self._wanted_hz)

    def _request(self, message: int, rate_hz: int) -> None:
        component = self.listener.state[listener.SENDER] & 0xFF
        command = struct.pack("<ff", message, 1_000_000 // rate_hz) + bytes(20)
        command += struct.pack("<HBB", _SET_MESSAGE_INTERVAL, self.system_id, component)
        self._link.send(frames.COMMAND_LONG, command)
