"""The aircraft's autopilot: finds it on the link, and keeps it sending what the monitor needs."""

import struct

from wingwear_device import frames, listener
from wingwear_spec import detector, ftp
from wingwear_spec.viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wingwear_spec.settings import Settings

_SET_MESSAGE_INTERVAL = const(511)
_HIL_ENABLED = const(32)
_ASK_AGAIN_SECONDS = const(5)
_SILENT_SECONDS = const(3)
_SPEED_HZ = const(4)
_STATE_HZ = const(5)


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
        self._imu_messages: tuple[int, ...] = frames.RAW_IMU, frames.HIGHRES_IMU, frames.SCALED_IMU
        if settings.imu > 1:
            self._imu_messages = (frames.SCALED_IMU2 if settings.imu == 2 else frames.SCALED_IMU3,)
        link.want(frames.HEARTBEAT, frames.SYSTEM_TIME, frames.VFR_HUD, frames.EXTENDED_SYS_STATE)
        link.want(*self._imu_messages)

    def is_airborne(self) -> bool:
        return bool(self.listener.detector[detector.AIRBORNE])

    def says_on_ground(self) -> bool:
        return self.listener.detector[detector.REPORT] == detector.ON_GROUND

    def is_armed(self) -> bool:
        return bool(self.listener.detector[detector.MODE] & detector.ARMED)

    def is_replayed(self) -> bool:
        return bool(self.listener.detector[detector.MODE] & _HIL_ENABLED)

    def consider(self, message: int) -> bool:
        """See a message that the listener passed over. True if it will now take it after all."""
        link, state = self._link, self.listener.state
        ours = link.sender == state[listener.SENDER]
        if message == frames.HEARTBEAT:
            if ours:
                self.forget()  # the listener passes over only the one that says "power off"
            elif (
                not self.system_id
                and link.payload[7] != detector.POWER_OFF
                and self._only_system_id in (0, link.sender >> 8)
                and detector.is_autopilot(link.payload[4], link.payload[5])
            ):
                self._adopt()
                return True
        elif (
            ours
            and state[listener.IMU_MESSAGE] == frames.NO_MESSAGE
            and message in self._imu_messages
        ):
            state[listener.IMU_MESSAGE] = message  # the first kind that comes: two must not mix
            return True
        return False

    def forget(self) -> None:
        """The autopilot is gone. Whichever speaks next starts afresh."""
        self.system_id = 0
        self.listener.reset()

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
        state[listener.SPEEDS] = state[listener.STATES] = state[listener.DATES] = 0

    def _adopt(self) -> None:
        link = self._link
        self.listener.state[listener.SENDER] = link.sender
        self.system_id = link.sender >> 8
        self._firmware = link.payload[5]
        link.follow(link.sender)
        link.identity = self.system_id << 8 | ftp.COMPONENT
        self._ask()

    def _ask(self) -> None:
        state = self.listener.state
        if 10 * self._samples < 9 * self._wanted_hz * _ASK_AGAIN_SECONDS:
            message = state[listener.IMU_MESSAGE]
            if message not in self._imu_messages:
                message = self._imu_messages[0]
                if message == frames.RAW_IMU and self._firmware == detector.PX4:
                    message = frames.HIGHRES_IMU
            # ArduPilot 4.6 refuses a rate above 0.8 of its loop's, which is 40 Hz on a stock
            # Plane. Asking for that first leaves it standing if the faster request is refused.
            if self._firmware == detector.ARDUPILOT and self._wanted_hz > 40 > self.rate_hz:
                self._request(message, 40)
            self._request(message, self._wanted_hz)
        if 2 * state[listener.SPEEDS] < _SPEED_HZ * _ASK_AGAIN_SECONDS:
            self._request(frames.VFR_HUD, _SPEED_HZ)
        if 2 * state[listener.STATES] < _STATE_HZ * _ASK_AGAIN_SECONDS:
            self._request(frames.EXTENDED_SYS_STATE, _STATE_HZ)
        if not state[listener.DATES]:
            self._request(frames.SYSTEM_TIME, 1)

    def _request(self, message: int, rate_hz: int) -> None:
        component = self.listener.state[listener.SENDER] & 0xFF
        command = struct.pack("<ff", message, 1_000_000 // rate_hz) + bytes(20)
        command += struct.pack("<HBB", _SET_MESSAGE_INTERVAL, self.system_id, component)
        self._link.send(frames.COMMAND_LONG, command)
