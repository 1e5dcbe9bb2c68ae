"""What many tests need: records, an autopilot's frames, and a monitor in this process."""

import copy
import json
import os
import shutil
import struct
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from pymavlink.dialects.v20 import ardupilotmega as mavlink

from wingwear.aircraft.aircraft import Aircraft
from wingwear.fleet.store import Store
from wingwear.flights.flight import Flight
from wingwear.flights.recorder import record_flights
from wingwear.logs import trace
from wingwear_device import sources
from wingwear_device.monitor import Monitor
from wingwear_device.storage import Storage
from wingwear_hil import bench, survey
from wingwear_hil.strain_bus import StrainBus

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "tests" / "samples"
LOGS = Path(place).absolute() if (place := os.environ.get("WINGWEAR_LOGS")) else None
EXPECTED = json.loads((LOGS / "expected.json").read_text()) if LOGS else {}
AUTOPILOT_LOGS = [name for name in EXPECTED if name.endswith((".bin", "tlog", ".ulg", "_log.log"))]


def run_on_micropython(script, given=None, heap="32m", path=None, timeout=120):
    """A script reads JSON from its standard input, and prints JSON."""
    scripts = ROOT / "tests" / "on_micropython"
    done = subprocess.run(
        [*bench.micropython_command(), "-X", f"heapsize={heap}", str(scripts / f"{script}.py")],
        input=json.dumps(given),
        env={**os.environ, "MICROPYPATH": f"{path or bench.source_path()}:{scripts}"},
        capture_output=True,
        text=True,
        timeout=timeout,
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def aircraft(**tables):
    return Aircraft.from_tables(tables, "test")


def gusts(seed, samples=500, rms=0.6):
    """White noise about 1 g, in whole milli-g. `sorties.gusts` is smooth, as real gusts are."""
    return np.round(1 + rms * np.random.default_rng(seed).normal(size=samples), 3)


def as_version_1(flight):
    """The record that the first release would have made, if there was no filter."""
    header = copy.copy(flight.header)
    header.version = 1
    return Flight.encode(header, [each.tally for each in flight.channels.values()], flight.source)


def flight_of(loads, rate_hz=50, source="test", tables=None, **header):
    """The record of some load factors, counted whole, with any header fields."""
    time_us = (np.arange(len(loads)) * 1e6 / rate_hz).astype(np.int64)
    chunk = trace.chunk(time_us, time_us, np.array(loads, float), [])
    settings = aircraft(**(tables or {})).settings
    [flight] = record_flights(trace.Trace(source, [chunk]), settings.channels[0], settings, True)
    for name, value in header.items():
        setattr(flight.header, name, value)
    flight.header.date(0)
    return Flight.encode(flight.header, [flight.channels["nz"].tally], source)


class Pilot:
    """Writes what a copter's autopilot sends, with pymavlink."""

    def __init__(self, system=1, component=1, autopilot=3, imu="RAW_IMU", version=2, signed=False):
        self.mav = mavlink.MAVLink(None, system, component)
        self.time_us = 5_000_000
        self.autopilot, self.imu, self.version = autopilot, imu, version
        if signed:
            self.mav.signing.secret_key = bytes(range(32))
            self.mav.signing.sign_outgoing = True

    def frame(self, message):
        frame = message.pack(self.mav, force_mavlink1=self.version == 1)
        self.mav.seq = (self.mav.seq + 1) % 256
        return frame

    def heartbeat(self, vehicle_type=2, state=0):
        return self.frame(self.mav.heartbeat_encode(vehicle_type, self.autopilot, 128, 0, state))

    def state(self, landed_state):
        return self.frame(self.mav.extended_sys_state_encode(0, landed_state))

    def sample(self, load, step_us=20_000):
        self.time_us += step_us
        if self.imu == "HIGHRES_IMU":
            fields = self.time_us, 0, 0, -9.80665 * load, *[0] * 10, 7
        else:
            time = self.time_us if self.imu == "RAW_IMU" else self.time_us // 1000
            fields = time, 0, 0, round(-1000 * load), *[0] * 6
        return self.frame(getattr(self.mav, f"{self.imu.lower()}_encode")(*fields))

    def take_off(self):
        return [self.heartbeat(), self.state(1), self.sample(1), self.state(2)]

    def land(self, touchdown=2.5):
        """Three seconds that must be left out, then the landed signal."""
        return [*map(self.sample, [touchdown] + [1] * 149), self.state(1)]

    def flight(self, loads):
        return [*self.take_off(), *map(self.sample, loads), *self.land()]


class Wire:
    """A port whose far end is the test."""

    def __init__(self):
        self.incoming = bytearray()
        self.outgoing = bytearray()

    def readinto(self, buffer):
        count = min(len(buffer), len(self.incoming))
        buffer[:count] = self.incoming[:count]
        del self.incoming[:count]
        return count

    def write(self, data):
        self.outgoing += data


class OnBoard:
    """A monitor in this process."""

    def __init__(self, folder, **tables):
        self.folder = folder / "records"
        self.wire = Wire()
        self.storage = Storage(str(self.folder), b"test")
        self.text_wire = Wire()
        settings = aircraft(**tables).settings
        self.monitor = Monitor(settings, self.wire, self.storage)
        sources.connect(self.monitor, settings, lambda _: self.text_wire)

    def hear(self, frames):
        self.wire.incoming += b"".join(frames)
        while self.monitor.poll():
            pass
        return self

    def said(self, kind):
        messages = mavlink.MAVLink(None).parse_buffer(self.wire.outgoing) or []
        self.wire.outgoing.clear()
        return [message for message in messages if message.get_type() == kind]

    def flights(self):
        paths = sorted(self.folder.glob("*.ww[rt]"))
        return [Flight.decode(path.read_bytes(), path.name) for path in paths]

    def ask(self, opcode, data=b"", offset=0, size=None, session=0, target=(1, 191)):
        """An FTP request's replies, each as (opcode, data)."""
        ground = Pilot(255, 190)
        head = struct.pack("<HBBBBBBI", 7, session, opcode, size or len(data), 0, 0, 0, offset)
        request = ground.mav.file_transfer_protocol_encode(
            0, *target, (head + data).ljust(251, b"\0")
        )
        replies = self.hear([ground.frame(request)]).said("FILE_TRANSFER_PROTOCOL")
        return [(r.payload[3], bytes(r.payload[12 : 12 + r.payload[4]])) for r in replies]


def tlog_of(frames):
    return b"".join(
        struct.pack(">Q", 1_700_000_000_000_000 + 4 * at) + f for at, f in enumerate(frames)
    )


def gauges(count):
    """The tables of an aircraft with this many strain channels, on the simulated strain bus."""
    names = [f"gauge-{at + 1}" for at in range(count)]
    source = {"source": "debug-array", "name": "strain"}
    return {
        "name": "survey-1",
        "sensors": {name: {**source, "column": at + 1} for at, name in enumerate(names)},
        "channels": {name: {"min": -1500, "max": 2000} for name in names},
    }


def strain_bus(count):
    """Gauge k, counted from 1, reads 77 + 100 (k + 2) microstrain for each g above 1."""
    return StrainBus(lambda load: [77 + 100 * (k + 2) * (load - 1) for k in range(1, count + 1)])


def gauged_flight(pilot, loads, count, every=1):
    """Frames of a flight with `count` gauges, which are read at every `every`th sample."""
    bus = strain_bus(count)
    frames = [pilot.heartbeat(), pilot.state(1)]
    for phase in [1] * 150, loads:
        for at, load in enumerate(phase):
            frames.append(pilot.sample(load))
            frames += bus.frames(pilot.time_us, load) if at % every == 0 else []
        frames += pilot.land() if phase is loads else [pilot.state(2)]
    return frames


UTC_MS = 1_767_225_600_000  # 2026-01-01
PART = """
[parts.joiner]
stress_per_unit = 60
scatter_factor = 4
sn = { model = "basquin", amplitude = 100, cycles = 1e5, slope = 5 }
mean_stress = { model = "goodman", ultimate = 440 }
"""


def stored(path, *flights):
    with Store(path, create=True) as store:
        store.add(flights)
    return path


def survey_flights(count, minutes=20, **header):
    """Simulated flights, one a day, counted on the ground."""
    settings = aircraft(name="simulated-survey").settings
    flights = []
    for each in survey.session(count, 1, minutes):
        [flight] = record_flights(each, settings.channels[0], settings, False)
        vars(flight.header).update(header)
        flights.append(Flight.encode(flight.header, [flight.channels["nz"].tally], flight.source))
    return flights


def files_under(folder):
    paths = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in sorted(paths)}


def installed_apart(package):
    """The Python of an environment in build/ for a peer whose pins would clash with ours."""
    folder = ROOT / "build" / package
    if not (folder / "installed").exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        subprocess.run([folder / "bin" / "pip", "install", "--quiet", package], check=True)
        (folder / "installed").touch()
    return folder / "bin" / "python"


@contextmanager
def chromium(home):
    """A page that may make no request beyond `home`, and may log nothing."""
    from playwright.sync_api import sync_playwright

    if not (program := os.environ.get("WINGWEAR_CHROMIUM") or shutil.which("chromium")):
        pytest.skip("install chromium, or set WINGWEAR_CHROMIUM")
    problems = []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program).new_page()
        for event in "console", "pageerror", "dialog":
            page.on(event, lambda seen: problems.append((page.url, seen)))
        page.on("request", lambda r: r.url.startswith(("data:", home)) or problems.append(r))
        yield page
    assert not problems, problems
