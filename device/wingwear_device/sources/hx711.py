"""Avia's HX711 converter: channel A at a gain of 128, at the 10 or 80 Hz that its pin sets."""

import machine

from wingwear_device import ticks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wingwear_device.strain import Sensor
    from wingwear_spec.settings import Section


class Hx711:
    def __init__(self, table: "Section", sensor: "Sensor") -> None:
        self._sensor = sensor
        # The pull-up makes a chip that is unplugged read as never ready.
        self._data = machine.Pin(table["data_pin"], machine.Pin.IN, machine.Pin.PULL_UP)
        self._clock = machine.Pin(table["clock_pin"], machine.Pin.OUT, value=0)

    def poll(self) -> None:
        data, clock = self._data, self._clock
        if data():
            return
        bits = 0
        for _ in range(25):  # the last pulse selects the next conversion's channel and gain
            # A clock that stays high for 60 us powers the chip down.
            interrupts = machine.disable_irq()
            clock(1)
            clock(0)
            machine.enable_irq(interrupts)
            bits = bits << 1 | data()
        if bits & 1:  # a chip raises its line after the last pulse, and a short circuit does not
            self._sensor.read(((bits >> 1) ^ 0x800000) - 0x800000, ticks.us())
