"""The messages of a ROS bag, as rosbags reads them. `ros` says what they mean."""

import dataclasses
import re
import shutil
import tempfile
import weakref
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from wingwear import text
from wingwear.errors import InputError, missing_extra
from wingwear.files import start_of
from wingwear.logs.log import LogFile
from wingwear.warning import Kind, Note

INDEX = "metadata.yaml"  # it lists the files of a ROS 2 bag's folder
_STORAGE = re.compile(r".*\.(db3|mcap)(\.zstd)?")
_LATEST_NS = 1 << 62
_LONGEST_ARRAY = 32  # a longer one is an image or a scan, and no set of signals

# For each ending: the first bytes of such a file, and what mends one that was not closed.
_KINDS = {
    ".bag": (b"#ROSBAG V", "rosbag reindex"),
    ".mcap": (b"\x89MCAP", "mcap recover"),
    ".db3": (b"SQLite format 3\0", "sqlite3's .recover"),
    ".yaml": (b"rosbag2_bagfile_information:", "ros2 bag reindex"),
}
# Before ROS 2 Iron, a .db3 file held no definitions of its messages. These are MAVROS's.
_MAVROS_FIELDS = {
    "State": "bool connected, bool armed, bool guided, bool manual_input, string mode, "
    "uint8 system_status",
    "ExtendedState": "uint8 vtol_state, uint8 landed_state",
    "VfrHud": "float32 airspeed, float32 groundspeed, int16 heading, float32 throttle, "
    "float32 altitude, float32 climb",
}


def recognises(start: bytes) -> bool:
    ending = _ending_for(start)
    return bool(ending) and (ending != ".db3" or b"serialization_format" in start)


def _ending_for(start: bytes) -> str:
    return next((ending for ending, (magic, _) in _KINDS.items() if start.startswith(magic)), "")


def parts_among(paths: list[Path]) -> dict[Path, str]:
    """Find the files of one folder that are read through its index, with their names in it.

    A file that was unpacked from an archive has a prefix to its name.
    """
    indexes = [path for path in paths if path.name.lstrip("_") == INDEX and path.is_file()]
    if not indexes or not recognises(start_of(indexes[0])):
        return {}
    prefix = indexes[0].name.removesuffix(INDEX)
    listed = set(re.findall(r"[^\s/\\'\"]+", indexes[0].read_text("utf-8", "replace")))
    names = {path: path.name.removeprefix(prefix) for path in paths}
    return {
        path: name for path, name in names.items() if name in listed and _STORAGE.fullmatch(name)
    }


class Bag:
    """An open bag: one file, or the files that an index lists."""

    def __init__(self, file: LogFile) -> None:
        self._source = file.source
        self._ending = _ending_for(start := start_of(file.path))
        self.format = {".bag": "ROS 1 bag", ".mcap": "MCAP file"}.get(self._ending, "ROS 2 bag")
        self.notes: list[Note] = []
        if self._ending == ".mcap" and start[21:25] != b"ros2" and len(start) > 25:
            raise InputError(
                f"{file.source}: this MCAP file was not recorded by ROS 2, and only those are "
                "read. Give the original bag, or export the IMU's topic as CSV."
            )
        try:
            from rosbags.highlevel import AnyReader
        except ImportError:
            raise missing_extra(f"{file.source}: reading ROS bags", "ros") from None
        path = self._under_usual_names(file)
        with self._explained():
            types = None if self._ending == ".bag" else _usual_types()
            self._reader = AnyReader([path], default_typestore=types)
            self._reader.open()
            self.start_ns = min(max(int(self._reader.start_time), 0), _LATEST_NS)
        weakref.finalize(self, self._reader.close)
        connections = [each for each in self._reader.connections if each.msgcount]
        self.types = {each.topic: each.msgtype for each in connections}
        self.counts: Counter[str] = Counter()
        for each in connections:
            self.counts[each.topic] += each.msgcount

    def is_defined(self, topic: str) -> bool:
        return self.types[topic] in self._reader.typestore.fielddefs

    def raw_messages(self, topics: Collection[str]) -> Iterator[tuple[str, int, bytes]]:
        """Yield each message's topic, the time in ns at which it was recorded, and its bytes."""
        connections = [each for each in self._reader.connections if each.topic in topics]
        with self._explained():
            for each, time_ns, data in self._reader.messages(connections) if connections else ():
                yield each.topic, time_ns, data

    def messages(self, topic: str, notes: list[Note]) -> Iterator[tuple[int, Any]]:
        """Yield one topic's times and its messages, decoded. Damaged ones are left out."""
        damaged = 0
        for _, time_ns, data in self.raw_messages([topic]):
            if (message := self.decoded(topic, data)) is not None and 0 <= time_ns < _LATEST_NS:
                yield time_ns, message
            else:
                damaged += 1
        if damaged:
            skipped = text.plural(damaged, "damaged message")
            notes.append((Kind.DAMAGED_FILE, f"it has {skipped}, and the rest were read"))

    def decoded(self, topic: str, data: bytes) -> Any:
        try:
            return self._reader.deserialize(data, self.types[topic])
        except Exception:  # rosbags lets many kinds escape from a damaged message
            return None

    def _under_usual_names(self, file: LogFile) -> Path:
        """rosbags tells a format by its name, which an unpacked or a piped file has lost."""
        folder = Path(tempfile.mkdtemp(dir=file.scratch))
        if self._ending == ".yaml":
            names = parts_among(list(file.path.parent.iterdir())) | {file.path: INDEX}
        else:
            names = {file.path: f"bag{self._ending}"}
        for path, name in names.items():
            try:
                (folder / name).symlink_to(path.absolute())
            except OSError:  # Windows may not allow links
                shutil.copyfile(path, folder / name)
            if (journal := Path(f"{path}-wal")).is_file() and journal.stat().st_size:
                message = f"its last messages are still in {journal.name}, and were not read"
                self.notes.append((Kind.DAMAGED_FILE, message))
        return folder if self._ending == ".yaml" else folder / names[file.path]

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # rosbags lets many kinds escape from a damaged file
            cause = re.sub(r"[^\s'\"]*wingwear-\S*/", "", str(error)).partition("\n")[0].rstrip(".")
            raise InputError(
                f"{self._source}: this {self.format} cannot be read: "
                f"{cause or type(error).__name__}. If its recording was cut off, mend it with "
                f"{_KINDS[self._ending][1]}."
            ) from None


def _usual_types() -> Any:
    from rosbags.typesys import Stores, get_types_from_msg, get_typestore

    types = get_typestore(Stores.ROS2_HUMBLE)
    for name, fields in _MAVROS_FIELDS.items():
        definition = "\n".join(["std_msgs/Header header", *fields.split(", ")])
        types.register(get_types_from_msg(definition, f"mavros_msgs/msg/{name}"))
    return types


def numeric_fields(value: Any, path: str = "") -> Iterator[str]:
    """Name the numbers in a message as in ".pose.position.z" or ".data[2]"."""
    if isinstance(value, int | float | np.number | np.bool_):
        yield path
    elif isinstance(value, list | np.ndarray) and len(value) <= _LONGEST_ARRAY:
        for at, item in enumerate(value):
            yield from numeric_fields(item, f"{path}[{at}]")
    elif dataclasses.is_dataclass(value):
        for name in (field.name for field in dataclasses.fields(value)):
            if not (name == "header" or name.endswith("covariance") or name.isupper()):
                yield from numeric_fields(getattr(value, name), f"{path}.{name}")


class Field:
    """Takes one of those numbers from messages. It is NaN where a message has none."""

    def __init__(self, path: str) -> None:
        self._steps = [int(step) if step.isdecimal() else step for step in re.findall(r"\w+", path)]

    def __call__(self, value: Any) -> float:
        try:
            for step in self._steps:
                value = value[step] if isinstance(step, int) else getattr(value, step)
            return float(value)
        except (AttributeError, IndexError, TypeError, ValueError):
            return np.nan
