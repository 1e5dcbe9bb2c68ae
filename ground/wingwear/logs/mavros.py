"""What the topics of MAVROS, the bridge between ROS and an autopilot, say of flight."""

import re
from collections.abc import Mapping

import numpy as np

from wingwear.arrays import Floats, Integers
from wingwear.logs import trace
from wingwear.logs.trace import Evidence, EvidenceKind
from wingwear.warning import Kind, Note
from wingwear_spec import evidence as heard

# The fields that are read from each topic, which lies in the vehicle's namespace.
FIELDS = {
    "/state": [".connected", ".armed", ".system_status"],
    "/extended_state": [".landed_state"],
    "/vfr_hud": [".airspeed", ".groundspeed", ".altitude"],
    "/global_position/rel_alt": [".data"],
    "/local_position/pose": [".pose.position.z"],
    "/local_position/velocity_local": [".twist.linear.x", ".twist.linear.y"],
    "/global_position/raw/gps_vel": [".twist.linear.x", ".twist.linear.y"],
}
_OWN_TYPES = "mavros_msgs/msg/State", "mavros_msgs/msg/ExtendedState"
QUANTITIES = {
    "height": {
        "/mavros/global_position/rel_alt.data": 1.0,
        "/mavros/local_position/pose.pose.position.z": 1.0,
        "/mavros/vfr_hud.altitude": 1.0,
    },
    "speed": {"/mavros/vfr_hud.airspeed": 1.0},
}

# By topic, without the namespace: when each message was recorded, and a row for each field.
Readings = Mapping[str, tuple[Integers, Floats]]


def namespaces(types: Mapping[str, str]) -> list[str]:
    """List the namespaces in which MAVROS ran, given each topic's type."""
    by_name = {match[0] for topic in types if (match := re.match(".*/mavros(?=/)", topic))}
    by_type = {topic.rpartition("/")[0] for topic, type in types.items() if type in _OWN_TYPES}
    return sorted(by_name | by_type)


def topics_beside(counted: str, types: Mapping[str, str], notes: list[Note]) -> dict[str, str]:
    """Find the topics of the vehicle that a topic is of. Returns them by their keys in FIELDS."""
    if not (vehicles := namespaces(types)):
        return {}

    def shared_levels(namespace: str) -> int:
        return sum(a == b for a, b in zip(namespace.split("/"), counted.split("/"), strict=False))

    ours = max(vehicles, key=shared_levels)
    if len(vehicles) > 1:
        message = f"it holds {len(vehicles)} vehicles, and the flights of {ours} were counted"
        notes.append((Kind.SEVERAL_VEHICLES, message))
    return {key: ours + key for key in FIELDS if ours + key in types}


def evidence(readings: Readings) -> list[Evidence]:
    found = [*_speeds(readings), *_heights(readings)]
    if "/state" in readings:
        at, fields = readings["/state"]
        is_connected, is_armed, status = np.nan_to_num(fields).clip(0, 255)
        heartbeats = trace.heartbeats(at, 0, 0, heard.ARMED * (is_armed > 0), status)
        found.append(heartbeats[is_connected > 0])
    if "/extended_state" in readings:
        at, [states] = readings["/extended_state"]
        known = (states > heard.UNKNOWN) & (states < 256)
        found.append(trace.evidence(EvidenceKind.LANDED_STATE, at[known], states[known]))
    return [rows for rows in found if len(rows)]


def _speeds(readings: Readings) -> list[Evidence]:
    if "/vfr_hud" in readings:
        at, (airspeed, groundspeed, _) = readings["/vfr_hud"]
        return [trace.speeds(at, airspeed, groundspeed)]
    for key in "/local_position/velocity_local", "/global_position/raw/gps_vel":
        if key in readings:
            at, (east, north) = readings[key]
            return [trace.speeds(at, np.full(len(at), np.nan), np.hypot(east, north))]
    return []


def _heights(readings: Readings) -> list[Evidence]:
    for key in "/global_position/rel_alt", "/local_position/pose", "/vfr_hud":
        if key in readings:
            at, fields = readings[key]
            return [trace.readings(EvidenceKind.HEIGHT, at, fields[-1])]
    return []
