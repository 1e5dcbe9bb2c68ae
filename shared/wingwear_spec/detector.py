"""The flight detector: is the aircraft in the air? One source for the monitor and the readers.

It hears three kinds of evidence, in MAVLink's terms, each at `now`: the vehicle's clock at the
latest sample, in milliseconds. docs/counting.md gives the rules and their reasons.
"""

from wingwear_spec.clock import JUMP
from wingwear_spec.viper import const

# MAV_LANDED_STATE; taking off and landing, 3 and 4, are in the air too.
UNKNOWN = const(0)
ON_GROUND = const(1)
IN_AIR = const(2)

# MAV_AUTOPILOT, MAV_MODE_FLAG and MAV_STATE.
ARDUPILOT = const(3)
PX4 = const(12)
ARMED = const(128)
_STANDBY = const(3)
_ACTIVE = const(4)
POWER_OFF = const(7)

_SLOW_MS = const(2000)  # this long below half the take-off speed is a landing
_STALE_MS = const(5000)  # a speed older than this says nothing


def is_autopilot(vehicle_type: int, autopilot: int) -> bool:
    """Tell an aircraft's heartbeat from a ground station's, an antenna tracker's or a gimbal's."""
    return autopilot != 8 and vehicle_type not in (5, 6, 18, 26, 27, 30)


class Detector:
    def __init__(self, takeoff_speed: int) -> None:
        """`takeoff_speed` is in m/s; 0 trusts ArduPlane's own detector too."""
        self._takeoff_speed = takeoff_speed
        self.reset()

    def reset(self) -> None:
        self.airborne = False
        self.armed = False
        self.report = UNKNOWN  # the autopilot's own opinion
        self._check_speed = False
        self._has_land_detector = False
        self._fast = self._rolling = False
        self._speed_at = self._slow_since = -1

    def heartbeat(self, now: int, vehicle_type: int, autopilot: int, mode: int, state: int) -> None:
        self.armed = bool(mode & ARMED)
        plane = autopilot == ARDUPILOT and (vehicle_type == 1 or 19 <= vehicle_type <= 25)
        self._check_speed = plane and self._takeoff_speed > 0
        if state >= _STANDBY and not self._has_land_detector:
            if state == _ACTIVE and autopilot == ARDUPILOT and (self.armed or plane):
                self.report = IN_AIR
            elif state == _STANDBY or not self.armed:
                self.report = ON_GROUND
            else:
                # Armed is all that PX4 says here, and a failsafe hides what ArduPilot knows.
                self.report = IN_AIR if self.airborne and autopilot == ARDUPILOT else UNKNOWN
        self._decide(now)

    def landed_state(self, now: int, state: int) -> None:
        if state != UNKNOWN:
            self._has_land_detector = True
            self.report = min(state, IN_AIR)
            self._decide(now)

    def speed(self, now: int, airspeed: float, groundspeed: float) -> None:
        """Speeds are in m/s. Either may be NaN."""
        limit = self._takeoff_speed or 5
        self._rolling = groundspeed >= limit
        self._fast = self._rolling or airspeed >= limit
        if groundspeed * 2 >= limit or airspeed * 2 >= limit:
            self._slow_since = -1
        elif self._slow_since < 0:
            self._slow_since = now
        self._speed_at = now
        self._decide(now)

    def _decide(self, now: int) -> None:
        if self._speed_at < 0:
            self._speed_at = now  # give the first speed its time to arrive
        report = self.report
        if report != UNKNOWN and not self._check_speed:
            self.airborne = report == IN_AIR
        elif (now - self._speed_at) & JUMP > _STALE_MS:
            if report != UNKNOWN:
                self.airborne = report == IN_AIR
        elif not self.airborne:
            self.airborne = self._fast and report != ON_GROUND
        elif report == ON_GROUND and not self._rolling:
            self.airborne = False
        elif self._slow_since >= 0:
            self.airborne = (now - self._slow_since) & JUMP < _SLOW_MS
