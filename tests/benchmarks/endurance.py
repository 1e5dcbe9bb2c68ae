"""The built bundle over a long life: its heap in 100 hours, the least heap, and flash wear."""

import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from tests import support
from tests.benchmarks.measure import report
from wingwear import InputError
from wingwear.counting.flight import Flight
from wingwear.fleet.download import download
from wingwear.link.connection import Connection
from wingwear.link.ftp_client import FtpClient
from wingwear.link.status import read_status
from wingwear_firmware import bundle
from wingwear_hil import bench, survey

FLIGHT_HOURS = 1.25  # the vehicle's microseconds pass 2**32 in each
FLIGHTS = 80


def loads(hours):
    return survey.load_factor(np.random.default_rng(1), round(hours * 3600 * 50)).round(3)


def survives(gauges, kilobytes):
    """Four flights, with checkpoints and folding, then a download and a bench check."""
    aircraft = support.aircraft(**support.gauges(gauges), monitor={"keep_flights": 1})
    pilot = support.Pilot()
    with tempfile.TemporaryDirectory() as folder:
        monitor = bench.MonitorProcess(Path(folder), aircraft, "micropython", heap=f"{kilobytes}k")
        try:
            with monitor, Connection(monitor.port) as connection:
                connection.is_dead = monitor.has_ended
                client = FtpClient(connection, 2)
                client.ping()
                for seed in range(4):
                    frames = support.gauged_flight(pilot, support.gusts(seed, 1500), gauges)
                    connection.write(b"".join(frames))
                    client.ping()
                flights = download(client, "", None).flights
                error = read_status(client, "").last_error
        except InputError:
            return False
    return not error and sum(flight.header.flights for flight in flights) == 4


def least_heap(gauges):
    return next(kb for kb in range(48 + 4 * gauges, 200, 2) if survives(gauges, kb))


def heap_growth(kilobytes):
    frames = support.gauged_flight(support.Pilot(), loads(FLIGHT_HOURS), 3, every=10)
    stream = b"".join(frames)
    aircraft = support.aircraft(**support.gauges(3), monitor={"keep_flights": 20})
    script = support.ROOT / "tests" / "on_micropython" / "endurance.py"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        bundle.write(bench.firmware(aircraft, "micropython"), folder)
        (folder / "flight.mav").write_bytes(stream)
        pace = round(FLIGHT_HOURS * 3.6e6 * 1024 / len(stream))
        environment = {"MICROPYPATH": ".:lib", "FLIGHTS": str(FLIGHTS), "MS_A_KB": str(pace)}
        printed = subprocess.check_output(
            [*bench.micropython_command(), "-X", f"heapsize={kilobytes}k", script],
            cwd=folder,
            env=os.environ | environment,
        )
        flights = [Flight.decode(p.read_bytes(), "") for p in (folder / "records").iterdir()]
    used = [int(line) for line in printed.splitlines()]  # an error message would not parse
    hours = sum(flight.channels["nz"].seconds for flight in flights) / 3600
    assert round(hours) == FLIGHTS * FLIGHT_HOURS
    detail = f"{min(used):,} to {max(used):,} bytes in use after a flight"
    growth = np.median(used[-20:]) - np.median(used[21:41])  # both while folding
    report(
        f"Heap growth over {hours:.0f} simulated hours, 4 channels",
        growth,
        None,
        256,
        "bytes",
        detail,
    )


def flash_wear(gauges):
    frames = support.gauged_flight(support.Pilot(), loads(1), gauges, every=10)
    given = {"frames": [frame.hex() for frame in frames], "flights": 1, "blocks": 352}
    result = support.run_on_micropython(
        "fill_flash", given | {"tables": support.gauges(gauges)}, "256m"
    )
    size = len(next(iter(result["files"].values()))) // 2
    detail = f"{result['wear']['programmed'] // 1000} kB written; a record of {size} bytes"
    what = f"Flash wear in a flight hour on littlefs, {gauges + 1} channel(s)"
    report(what, result["wear"]["erases"], unit="erases", detail=detail)


def run():
    least = {gauges: least_heap(gauges) for gauges in (0, 3, 8)}
    for gauges, kilobytes in least.items():
        what = f"Least heap for the bundle on 64-bit MicroPython, {gauges + 1} channel(s)"
        report(what, kilobytes, at_most=64 if gauges <= 3 else None, unit="KB")
    heap_growth(max(least[3], 64))
    for gauges in least:
        flash_wear(gauges)
