"""Times the whole monitor on a stream of frames in a file: parsing, counting and storing."""

import json
import sys
import time

from wingwear_device.monitor import Monitor
from wingwear_device.storage import Storage
from wingwear_spec.settings import parse


class Port:
    def __init__(self, path):
        self.readinto = open(path, "rb").readinto  # noqa: SIM115

    def write(self, data):
        pass


given = json.load(sys.stdin)
storage = Storage(given["folder"], b"bench")
monitor = Monitor(parse({}), Port(given["stream"]), storage)
flights = storage.next_number
began = time.ticks_us()
while monitor.poll():
    pass
seconds = time.ticks_diff(time.ticks_us(), began) / 1e6
print(json.dumps({"seconds": seconds, "flights": storage.next_number - flights}))
