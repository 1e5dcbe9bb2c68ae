"""Counts each case on the device's meter. Runs on MicroPython and on CPython."""

import json
import sys

from wingwear_device.load_meter import LoadMeter
from wingwear_spec import record, settings
from wingwear_spec.conditioning import BIAS


def count(case):
    """Gives the record, as a list of bytes. A count of None is a missing sample."""
    channel = settings.parse({"channels": {"nz": case["nz"]}}).channels[0]
    meter = LoadMeter(channel, 1000, 50)
    meter.begin(record.Tally(channel), 0)
    meter.counting = True
    for at, (value, step_us) in enumerate(zip(case["counts"], case["steps"])):
        if meter.backlog.append(0 if value is None else value + BIAS, step_us):
            meter.make_room()
        if at in case["reads"]:
            meter.read()
    meter.end()
    header = record.Header()
    header.channels, header.duration_ms = 1, meter.progress()[1]
    return list(b"".join(record.encode(header, [meter.read()])))


if __name__ == "__main__":
    print(json.dumps([count(case) for case in json.load(sys.stdin)]))
