"""A simulated strain bus: gauges whose strain follows the load factor, sent over MAVLink."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from pymavlink.dialects.v20 import ardupilotmega as mavlink

_COMPONENT = 25  # MAV_COMP_ID_USER1
_ARRAY_LENGTH = 58

Gauges = Callable[[float], Sequence[float]]  # the readings at a load factor


class StrainBus:
    """Sends one DEBUG_FLOAT_ARRAY called `name`, or with `names` a NAMED_VALUE_FLOAT for each."""

    def __init__(
        self, gauges: Gauges, system_id: int = 1, name: str = "strain", names: Sequence[str] = ()
    ) -> None:
        self._gauges = gauges
        self._name = name
        self._names = names
        self._encoder = mavlink.MAVLink(None, system_id, _COMPONENT)

    def frames(self, time_us: int, load_factor: float) -> Iterator[bytes]:
        readings, encoder = list(self._gauges(load_factor)), self._encoder
        messages: list[Any] = [
            encoder.named_value_float_encode(time_us // 1000 % 2**32, name.encode(), reading)
            for name, reading in zip(self._names, readings, strict=False)
        ]
        if not messages:
            data = readings + [0.0] * (_ARRAY_LENGTH - len(readings))
            messages = [encoder.debug_float_array_encode(time_us, self._name.encode(), 0, data)]
        for message in messages:
            yield message.pack(encoder)
            encoder.seq = (encoder.seq + 1) % 256
