"""Runs the monitor on CPython: on a Raspberry Pi, or on any computer for a replay."""

import argparse
import json
import select
import time
import uuid
from pathlib import Path

from wingwear_device.monitor import Monitor
from wingwear_device.ports import open_port
from wingwear_device.storage import Storage
from wingwear_spec.settings import parse


def main() -> None:
    parser = argparse.ArgumentParser(description="The wingwear fatigue monitor.")
    parser.add_argument("folder", type=Path, help="holds settings.json, and gets records/")
    folder = parser.parse_args().folder
    settings = parse(json.loads((folder / "settings.json").read_text()))
    port = open_port(settings.link["port"], settings.link["baud"])
    monitor = Monitor(
        settings, port, Storage(str(folder / "records"), str(uuid.getnode()).encode())
    )
    while True:
        if not monitor.poll():
            if port.fileno() < 0:
                time.sleep(0.05)
            else:
                select.select([port], [], [], 0.05)


if __name__ == "__main__":
    main()
