"""The least heap in which a Pico's real bundle flies, folds and serves its records."""

import shutil
import struct
from pathlib import Path

from pymavlink.dialects.v20 import ardupilotmega as mavlink

from tests import support
from tests.benchmarks import endurance
from tests.benchmarks.measure import report
from wingwear.flights.flight import Flight
from wingwear_firmware import bundle
from wingwear_spec import ftp

GAUGES = 3
TABLES = {**support.gauges(GAUGES), "monitor": {"keep_flights": 1}}
LAST_RECORD = b"000004.wwr"
REQUESTS = (
    (ftp.LIST, b"/"),
    (ftp.OPEN, LAST_RECORD),
    (ftp.READ, b""),
    (ftp.CHECKSUM, LAST_RECORD),
    (ftp.OPEN, ftp.STATUS_FILE.encode()),
    (ftp.READ, b""),
)
STOOD_IN = """\
  Stood in: machine, os, time, json, binascii and open(). Their Python is inside that heap, and so
  is ballast for a Pico's UART buffers (4.3 KB) and littlefs (2 KB, and 1 KB an open file).
  So is the kernels' machine code, which the unix port keeps outside its heap."""


def request(ground, opcode, data=b""):
    head = struct.pack(ftp.HEAD, 0, 0, opcode, len(data), 0, 0, 0, 0)
    payload = (head + data).ljust(ftp.HEAD_BYTES + ftp.DATA_BYTES, b"\0")
    return ground.frame(ground.mav.file_transfer_protocol_encode(0, 0, ftp.COMPONENT, payload))


def stream():
    """What `endurance.survives` sends."""
    ground = support.Pilot(255, 190)
    sent = [request(ground, ftp.NO_OPERATION) + each for each in endurance.short_flights(GAUGES)]
    return b"".join(sent + [request(ground, *each) for each in REQUESTS])


def tallies(records):
    flights = [Flight.decode(path.read_bytes(), path.name) for path in sorted(records.iterdir())]
    return [vars(channel.tally) for flight in flights for channel in flight.channels.values()]


def survives(target, heard, expected, kilobytes):
    """With no error, every request answered, and the tallies that CPython gets."""
    folder = target.folder / "pico"
    shutil.rmtree(folder, ignore_errors=True)
    bundle.write(bundle.build("pico", support.aircraft(**TABLES)), folder)
    (folder / "records").mkdir()
    (folder / "heard.mav").write_bytes(heard)
    target.compile("pico/job", Path(__file__).with_name("pico_stand_in.py").read_text("utf-8"))
    if not target.runs_silently(folder, kilobytes):
        return False
    said = mavlink.MAVLink(None).parse_buffer((folder / "said.mav").read_bytes())
    replies = [bytes(m.payload) for m in said if m.get_type() == "FILE_TRANSFER_PROTOCOL"]
    assert [reply[3] for reply in replies] == [ftp.ACK] * (4 + len(REQUESTS))
    assert tallies(folder / "records") == expected, "ARM and CPython count differently"
    return True


def measure(target):
    heard = stream()
    expected = tallies(support.OnBoard(target.folder, **TABLES).hear([heard]).folder)
    least = endurance.least_heap(lambda kilobytes: survives(target, heard, expected, kilobytes))
    report("Least heap for the Pico's bundle on Cortex-M0+, 4 channels", least, unit="KB")
    print(STOOD_IN)
