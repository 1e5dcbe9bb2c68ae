"""The flight detector: is the aircraft in the air? One source for the monitor and the readers.

It hears three kinds of evidence, in MAVLink's terms. docs/counting.md gives the rules and their
reasons. It is a kernel because an autopilot sends evidence ten times a second.
"""

from wingwear_spec.viper import const, micropython, ptr32

# The kinds of evidence, with what their two numbers hold.
HEARTBEAT = const(0)  # 256 * MAV_TYPE + MAV_AUTOPILOT; 256 * base mode + MAV_STATE
LANDED_STATE = const(1)  # MAV_LANDED_STATE
SPEED = const(2)  # airspeed and groundspeed in whole half m/s, rounded down; 0 if unknown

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
_WRAP = const(0x3FFFFFFF)

# The words of the state. Others may read the first three.
AIRBORNE = const(0)
REPORT = const(1)  # the autopilot's own opinion, as a landed state
MODE = const(2)
_TAKEOFF_SPEED = const(3)
_CHECK_SPEED = const(4)
_HAS_LAND_DETECTOR = const(5)
_FAST = const(6)
_ROLLING = const(7)
_SPEED_AT = const(8)
_SLOW = const(9)
_SLOW_SINCE = const(10)
STATE_WORDS = const(11)


def is_autopilot(vehicle_type: int, autopilot: int) -> bool:
    """Tell an aircraft's heartbeat from a ground station's, an antenna tracker's or a gimbal's."""
    return autopilot != 8 and vehicle_type not in (5, 6, 18, 26, 27, 30)


def reset(state: ptr32, takeoff_speed: int) -> None:
    """Begin, at time zero. `takeoff_speed` is in m/s; 0 trusts ArduPlane's own detector too."""
    for word in range(STATE_WORDS):
        state[word] = 0
    state[_TAKEOFF_SPEED] = takeoff_speed


@micropython.viper
def hear(state: ptr32, now: int, kind: int, first: int, second: int) -> int:
    """Take evidence at `now`, the latest sample's time in wrapping ms.

    Gives a number that changes whenever AIRBORNE or REPORT does.
    """
    airborne = state[AIRBORNE]
    if kind == SPEED:
        limit = 2 * state[_TAKEOFF_SPEED] if state[_TAKEOFF_SPEED] else 10
        speed = first if first > second else second
        state[_FAST] = 1 if speed >= limit else 0
        state[_ROLLING] = 1 if second >= limit else 0
        if not state[_SLOW]:
            state[_SLOW_SINCE] = now
        state[_SLOW] = 1 if 2 * speed < limit else 0
        state[_SPEED_AT] = now
    elif kind == LANDED_STATE:
        if first != UNKNOWN:
            state[_HAS_LAND_DETECTOR] = 1
            state[REPORT] = first if first < IN_AIR else IN_AIR
    else:
        ardupilot = (first & 0xFF) == ARDUPILOT
        vehicle_type = first >> 8
        plane = ardupilot and (vehicle_type == 1 or (vehicle_type >= 19 and vehicle_type <= 25))
        armed = ((second >> 8) & ARMED) != 0
        status = second & 0xFF
        state[MODE] = second >> 8
        state[_CHECK_SPEED] = state[_TAKEOFF_SPEED] if plane else 0
        if status >= _STANDBY and not state[_HAS_LAND_DETECTOR]:
            if status == _ACTIVE and ardupilot and (armed or plane):
                state[REPORT] = IN_AIR
            elif status == _STANDBY or not armed:
                state[REPORT] = ON_GROUND
            else:  # armed is all that PX4 says here, and a failsafe hides what ArduPilot knows
                state[REPORT] = IN_AIR if airborne and ardupilot else UNKNOWN

    report = state[REPORT]
    stale = ((now - state[_SPEED_AT]) & _WRAP) > _STALE_MS
    if report != UNKNOWN and (stale or not state[_CHECK_SPEED]):
        airborne = 1 if report == IN_AIR else 0
    elif stale:
        pass
    elif not airborne:
        airborne = state[_FAST] if report != ON_GROUND else 0
    elif report == ON_GROUND and not state[_ROLLING]:
        airborne = 0
    elif state[_SLOW]:
        airborne = 1 if ((now - state[_SLOW_SINCE]) & _WRAP) < _SLOW_MS else 0
    state[AIRBORNE] = airborne
    return 2 * report + airborne
