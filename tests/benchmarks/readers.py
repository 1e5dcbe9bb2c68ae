"""From file to array: speed against a pymavlink loop, growth with size, and memory at 1 GB."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from pymavlink import mavutil

import wingwear as ww
from tests import support
from tests.benchmarks.measure import race, report, timed

MEGABYTE = 1 << 20


def repeated(name, megabytes, folder):
    """A real log, with its samples written again and again until it has this size."""
    data = (support.LOGS / name).read_bytes()
    start, body = b"", data
    if name.endswith(".csv"):
        start, body = data[: data.index(b"\n") + 1], data[data.index(b"\n") + 1 :]
    elif name.endswith(".ulg"):
        at = last_subscription = 16
        while at + 3 < len(data):
            kind, at = data[at + 2], at + 3 + int.from_bytes(data[at : at + 2], "little")
            last_subscription = at if kind == ord("A") else last_subscription
        start, body = data[:last_subscription], data[last_subscription:]
    path = folder / f"{megabytes}{Path(name).suffix}"
    with path.open("wb") as stream:
        stream.write(start)
        for _ in range(round(megabytes * MEGABYTE / len(body))):
            stream.write(body)
    return path


def count(path, whole=False):
    reading = ww.read(path, whole=whole)
    assert not reading.errors, reading.errors
    return sum(flight.channels["nz"].tally.samples for flight in reading.flights)


def pymavlink_loop(path):
    is_tlog = path.suffix == ".tlog"
    log = mavutil.mavlink_connection(str(path))  # which indexes the file, to skip to the type
    found = iter(lambda: log.recv_match(type="RAW_IMU" if is_tlog else "IMU"), None)
    return [message.zacc if is_tlog else message.AccZ for message in found]


def peak_megabytes(path):
    """The most memory of its own that the command holds, which leaves out the mapped file."""
    command = [sys.executable, "-m", "wingwear", "count", path, "--whole", "--json"]
    peak = 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            status = Path(f"/proc/{process.pid}/status").read_text()
            peak = max(
                [peak, *(int(line.split()[1]) for line in status.splitlines() if "RssAnon" in line)]
            )
            time.sleep(0.005)
    assert process.returncode == 0
    return peak / 1024


def against_pymavlink(name, folder):
    path, samples = repeated(name, 200, folder), []
    theirs = timed(lambda: samples.extend(pymavlink_loop(path)))
    assert count(path, whole=True) == len(samples)
    [ours] = race(lambda: count(path), rounds=3)
    what = f"File to array against pymavlink, 200 MB {path.suffix}"
    report(what, theirs / ours, 15, detail=f"{200 / ours:.0f} MB/s")
    store = folder / "timed.db"
    [ours] = race(
        lambda: (store.unlink(missing_ok=True), ww.count_flights(path, store=store)), rounds=3
    )
    report(f"`count --store` against pymavlink, 200 MB {path.suffix}", theirs / ours, 25)
    path.unlink()


def at_a_gigabyte(name, folder):
    small, large = repeated(name, 128, folder), repeated(name, 1024, folder)
    [small_seconds], seconds = (
        race(lambda: count(small, True), rounds=2),
        timed(lambda: count(large, True)),
    )
    what = f"Time for 1 GB of {large.suffix} over that for 128 MB, per byte"
    report(what, seconds / small_seconds / 8, at_most=1.3, detail=f"{1024 / seconds:.0f} MB/s")
    if sys.platform == "linux":
        report(f"Memory for 1 GB of {large.suffix}", peak_megabytes(large), at_most=400, unit="MB")
    small.unlink()
    large.unlink()


def run():
    if not support.LOGS:
        print("Readers: skipped. Set WINGWEAR_LOGS to the folder of the real logs.")
        return
    with tempfile.TemporaryDirectory() as folder:
        for name in "copter33_log171.bin", "plane_2018_cuav.tlog":
            against_pymavlink(name, Path(folder))
            at_a_gigabyte(name, Path(folder))
        for name in "quad_v1161.ulg", "ulog2csv_sensor_combined_0.csv":
            at_a_gigabyte(name, Path(folder))
