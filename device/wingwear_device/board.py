"""Runs the monitor on a MicroPython board."""

import json

import machine

from wingwear_device.monitor import Monitor
from wingwear_device.storage import Storage
from wingwear_spec.settings import parse


def run(folder: str = ".") -> None:
    with open(folder + "/settings.json") as stream:
        settings = parse(json.load(stream))
    uart = machine.UART(max(settings.link["uart"], 0), settings.link["baud"], rxbuf=4096, timeout=0)
    monitor = Monitor(settings, uart, Storage(folder + "/records", machine.unique_id()))
    while True:
        if not monitor.poll():
            machine.idle()
