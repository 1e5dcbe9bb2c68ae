"""Flies the same flight again and again on real littlefs, and reports the wear and the files."""

import json
import os
import sys

from flash import Flash, Port

from wingwear_device.monitor import Monitor
from wingwear_device.storage import Storage
from wingwear_spec.settings import parse

given = json.load(sys.stdin)
flash = Flash("littlefs", given["blocks"])
flash.mount(fresh=True)
flash.journal = None
monitor = Monitor(
    parse(given["tables"]), Port(given["frames"], flash), Storage("/flash/records", b"board")
)
for _ in range(given["flights"]):
    flash.progress = 0
    while monitor.poll():
        pass
    while monitor.storage.untidy:  # as the seconds on the ground would
        monitor._each_second()
files = {}
for name in os.listdir("/flash/records"):
    with open("/flash/records/" + name, "rb") as stream:
        files[name] = stream.read().hex()
wear = {"erases": flash.erases, "programmed": flash.programmed}
print(json.dumps({"files": files, "wear": wear, "error": monitor.annunciator.last_error}))
