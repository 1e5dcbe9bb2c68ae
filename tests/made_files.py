"""Makes IGC files and ROS bags, and reads a file's signal back."""

from types import SimpleNamespace

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from wingwear.logs import finding
from wingwear.logs.selection import Selection

G = 9.80665
BAG_START_NS = 1_767_225_600 * 10**9  # 2026-01-01


def read_back(path, **selection):
    with finding.opened(path, Selection(**selection)) as log:
        chunks, trace = log.trace().peek(np.inf)
        time, values = trace.series()
        evidence = np.concatenate([chunk.evidence for chunk in chunks])
        notes = " ".join(message for _, message in trace.notes)
        return SimpleNamespace(
            time=time,
            values=values,
            evidence=evidence,
            notes=notes,
            trace=trace,
            applied=log.applied,
        )


def igc_of(extensions, north_m=0, heights=500, start_s=36_000, date="HFDTE150717"):
    """`extensions` has the cells of each, for a fix a second."""
    record, first = f"I{len(extensions):02}", 36
    for code, cells in extensions.items():
        record, first = f"{record}{first}{first + len(cells[0]) - 1}{code}", first + len(cells[0])
    rows = list(zip(*extensions.values(), strict=True))
    lines = ["AXXXABC", date, "HFGTYGLIDERTYPE:LS 4", record]
    north_m, heights = (np.broadcast_to(each, len(rows)) for each in (north_m, heights))
    for at, cells in enumerate(rows):
        minutes, second = divmod((start_s + at) % 86_400, 60)
        position = f"51{round(north_m[at] / 1.853):05}N00700549E"
        altitudes = f"{round(heights[at]):05}{round(heights[at]) + 40:05}"
        lines.append(
            f"B{minutes // 60:02}{minutes % 60:02}{second:02}{position}A{altitudes}{''.join(cells)}"
        )
    return "\r\n".join([*lines, "LXXXa comment", "G0123456789ABCDEF", ""]).encode()


MAVROS = {
    "State": "bool connected\nbool armed\nbool guided\nbool manual_input\nstring mode\n"
    "uint8 system_status",
    "ExtendedState": "uint8 LANDED_STATE_IN_AIR=2\nuint8 vtol_state\nuint8 landed_state",
    "VfrHud": "float32 airspeed\nfloat32 groundspeed\nint16 heading\nfloat32 throttle\n"
    "float32 altitude\nfloat32 climb",
}


class BagWriter:
    """Collects messages, whose times are in seconds, and writes them with rosbags."""

    def __init__(self, kind):
        self.kind, self.messages = kind, []
        self.store = get_typestore(Stores.ROS1_NOETIC if kind == "bag" else Stores.ROS2_HUMBLE)
        for name, fields in MAVROS.items():
            definition = f"std_msgs/Header header\n{fields}"
            self.store.register(get_types_from_msg(definition, f"mavros_msgs/msg/{name}"))

    def make(self, type, *fields):
        return self.store.types[type.replace("/", "/msg/")](*fields)

    def add(self, topic, seconds, type, *fields, stamp_ns=None):
        time_ns = BAG_START_NS + round(1e9 * seconds)
        if type != "std_msgs/Float64":
            stamp = self.make(
                "builtin_interfaces/Time", *divmod(time_ns if stamp_ns is None else stamp_ns, 10**9)
            )
            fields = (
                self.make("std_msgs/Header", *[0] * (self.kind == "bag"), stamp, "base"),
                *fields,
            )
        self.messages.append((time_ns, topic, self.make(type, *fields)))

    def imu(self, loads, topic="/imu", axis=2, start=0, stamps_ns=None):
        """At 50 Hz. Each message is recorded up to 15 ms after its stamp."""
        still, nine = self.make("geometry_msgs/Vector3", 0, 0, 0), np.zeros(9)
        level = self.make("geometry_msgs/Quaternion", 0, 0, 0, 1)
        for at, load in enumerate(loads):
            force = self.make("geometry_msgs/Vector3", *G * load * np.eye(3)[axis])
            seconds = start + at / 50
            stamp_ns = BAG_START_NS + round(1e9 * seconds) if stamps_ns is None else stamps_ns[at]
            fields = level, nine, still, nine, force, nine
            self.add(topic, seconds + at % 4 / 200, "sensor_msgs/Imu", *fields, stamp_ns=stamp_ns)
        return self

    def write(self, path):
        """A ROS 2 bag is a folder. Returns the file that holds the messages."""
        if self.kind == "bag":
            writer, serialize = rosbag1.Writer(path), self.store.serialize_ros1
        else:
            plugin = rosbag2.StoragePlugin["MCAP" if self.kind == "mcap" else "SQLITE3"]
            writer = rosbag2.Writer(path, version=8, storage_plugin=plugin)
            serialize = self.store.serialize_cdr
        with writer:
            types = {topic: message.__msgtype__ for _, topic, message in self.messages}
            links = {t: writer.add_connection(t, types[t], typestore=self.store) for t in types}
            for time_ns, topic, message in sorted(self.messages, key=lambda each: each[0]):
                writer.write(links[topic], time_ns, serialize(message, types[topic]))
        return path if self.kind == "bag" else next(path.glob(f"*.{self.kind}"))
