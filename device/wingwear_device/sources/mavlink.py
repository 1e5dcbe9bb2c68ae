"""Readings in NAMED_VALUE_FLOAT and DEBUG_FLOAT_ARRAY, from any component of the aircraft."""

import struct

from wingwear_device import frames
from wingwear_spec.clock import JUMP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wingwear_device.sources import Wired


class MavlinkValues:
    def __init__(self, link: frames.Link, wired: "Wired") -> None:
        self._link = link
        self._wanted = []
        for table, sensor in wired:
            named = table["source"] == "named-value"
            message = frames.NAMED_VALUE_FLOAT if named else frames.DEBUG_FLOAT_ARRAY
            offset = 4 if named else 16 + 4 * table["column"]
            self._wanted.append((message, table["name"].encode(), offset, sensor))
            link.want(message)

    def take(self, message: int) -> None:
        link = self._link
        if link.sender >> 8 != link.identity >> 8:
            return
        if message == frames.NAMED_VALUE_FLOAT:
            time_ms, name = struct.unpack_from("<I", link.payload)[0], link.payload[8:18]
            time_us = time_ms * 1000 & JUMP
        else:
            time_us, name = struct.unpack_from("<I", link.payload)[0] & JUMP, link.payload[10:20]
        label = bytes(name).split(b"\0")[0]
        for wanted_message, wanted_name, offset, sensor in self._wanted:
            if message == wanted_message and label == wanted_name:
                sensor.read(struct.unpack_from("<f", link.payload, offset)[0], time_us)
