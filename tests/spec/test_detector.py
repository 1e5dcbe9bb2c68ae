import numpy as np
import pytest

from wingwear.logs import trace
from wingwear_spec import detector

PLANE, COPTER, PX4 = (1, 3), (2, 3), (2, 12)
STANDBY, ACTIVE, CRITICAL = 3, 4, 5
NAN = float("nan")


def airborne(vehicle, seconds, takeoff_speed=5, start_ms=0):
    """Each second is (armed, system status, landed state, airspeed, groundspeed)."""
    state = [0] * detector.STATE_WORDS
    detector.reset(state, takeoff_speed)
    state[detector._SPEED_AT] = start_ms
    result = ""
    for second, (armed, status, landed_state, *speeds) in enumerate(seconds):
        heard = [trace.heartbeats([0], *vehicle, 128 * armed, status)]
        heard += [trace.evidence(trace.EvidenceKind.LANDED_STATE, [0], landed_state)]
        heard += [trace.speeds([0], *speeds)] if speeds else []
        for _, *evidence in np.concatenate(heard).tolist():
            detector.hear(state, (start_ms + 1000 * second) % 2**30, *evidence)
        result += "^" if state[detector.AIRBORNE] else "_"
    return result


def plane(*speeds, status=ACTIVE):
    return [(1, status, 0, speed, speed) for speed in speeds]


CASES = {
    "a hover needs no speed": (COPTER, [(1, s, 0, 0, 0) for s in (3, 4, 4, 3)], "_^^_"),
    "a failsafe in the air": (COPTER, [(1, s, 0, 0, 0) for s in (4, 5, 5, 5, 3)], "^^^^_"),
    "a failsafe on the ground": (COPTER, [(1, s, 0, 0, 0) for s in (3, 5, 5)], "___"),
    "disarming ends a failsafe": (COPTER, [(1, 4, 0), (1, 5, 0), (0, 5, 0)], "^^_"),
    "active while disarmed": (COPTER, [(0, ACTIVE, 0)], "_"),
    "armed is not airborne": (PX4, [(1, ACTIVE, 0, 0, 0)] * 8, "________"),
    "PX4's land detector": (PX4, [(1, ACTIVE, s, 0, 0) for s in (1, 3, 2, 4, 1)], "_^^^_"),
    "speed when nothing else": (PX4, plane(0, 9, 0, 0, 0), "_^^^_"),
    "a plane that taxis": (PLANE, plane(0, 2, 4, 2), "____"),
    "a plane that flies": (PLANE, plane(0, 12, 20, 4, 1, 1, 1), "_^^^^^_"),
    "a plane in a headwind": (PLANE, [(1, ACTIVE, 0, 18, 0)] * 4, "^^^^"),
    "a plane in a car": (PLANE, plane(20, 20, status=STANDBY), "__"),
    "a plane's flicker": (PLANE, plane(20) + plane(20, status=STANDBY) + plane(20), "^^^"),
    "wind on the pitot": (PLANE, [*plane(20), (1, STANDBY, 0, 8, 0)], "^_"),
    "a plane with no speed": (PLANE, [(1, ACTIVE, 0)] * 8, "______^^"),
    "an airspeed of NaN": (PLANE, [(1, ACTIVE, 0, NAN, v) for v in (9, 0, 0, 0)], "^^^_"),
}


@pytest.mark.parametrize("start_ms", [0, 2**30 - 1500])
@pytest.mark.parametrize("case", CASES)
def test_detector(case, start_ms):
    vehicle, seconds, expected = CASES[case]
    assert airborne(vehicle, seconds, start_ms=start_ms) == expected


def test_a_takeoff_speed_of_zero_trusts_a_quadplane():
    assert airborne(PLANE, plane(0, 0, 0, 0), takeoff_speed=0) == "^^^^"
