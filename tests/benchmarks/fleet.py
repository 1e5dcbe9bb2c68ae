"""Spectra and life for a large store, as the commands that users run."""

import copy
import os
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np

import wingwear as ww
from tests import support
from tests.benchmarks.measure import report
from tests.on_micropython.count import count
from wingwear.flights.flight import Flight
from wingwear.flights.recorder import record_flights
from wingwear_hil import survey
from wingwear_spec import record


def from_the_monitor(flights):
    """Count the same loads again as the monitor would, which fills the fine cells."""
    found = []
    for flight in flights:
        counts = np.round(1000 * flight.signal().values).astype(int).tolist()
        case = {"counts": counts, "steps": [40_000] * len(counts), "nz": {}, "reads": []}
        found.append(Flight.decode(bytes(count(case)), "simulated"))
    return found


def fleet(path, originals, size):
    """Simulated flights of 20 minutes, each flown again and again on other days.

    A log's flights all point to one history, which `life` reads for only ten of them.
    """

    def flights():
        for at in range(size):
            original = originals[at % len(originals)]
            header = copy.copy(original.header)
            header.origin, header.number = f"{at:x}" if original.history else "ab", at + 1
            header.flags |= record.LANDED
            header.utc_ms = support.UTC_MS + at * 3_600_000
            data = b"".join(record.encode(header, [original.channels["nz"].tally]))
            yield Flight("simulated", header, {}, data, history=None if at else original.history)

    with ww.Store(path, create=True) as store:
        store.add(flights())
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute("UPDATE records SET history = (SELECT min(id) FROM histories)")
    return path


def megabytes_an_hour(folder):
    """The signal is noise of 0.5 g rms, and its clock jitters by 0.1 ms."""
    random = np.random.default_rng(1)
    time = np.arange(720_000) / 200 + random.normal(0, 1e-4, 720_000) + 1
    np.savez(folder / "hour.npz", **{"time (s)": time, "nz": random.normal(1, 0.5, len(time))})
    ww.count_flights(folder / "hour.npz", store=folder / "hour.db")
    return (folder / "hour.db").stat().st_size / 1e6


def seconds_and_megabytes(*arguments):
    began = time.perf_counter()
    command = [sys.executable, "-m", "wingwear", *arguments]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return time.perf_counter() - began, usage.ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )


def run():
    settings = support.aircraft().settings
    logged = [
        flight
        for trace in survey.session(50, 1)
        for flight in record_flights(trace, settings.channels[0], settings, False)
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        report("Store for an hour at 200 Hz", megabytes_an_hour(folder), at_most=1.5, unit="MB")
        (folder / "a.toml").write_text(support.PART + "ground_load = 0\n")
        for kind, originals in ("logs'", logged), ("monitors'", from_the_monitor(logged)):
            stores = [fleet(folder / f"{kind}{n}.db", originals, n) for n in (25_000, 100_000)]
            for command in (
                ["spectrum", "--kind", "wenv"],
                ["life", "--aircraft", folder / "a.toml"],
            ):
                (quarter, _), (seconds, megabytes) = (
                    seconds_and_megabytes(*command, s) for s in stores
                )
                what = f"`{command[0]}` of 100,000 {kind} flights"
                growth = f"{seconds / quarter:.1f} times 25,000's"
                report(what, seconds, at_most=10, unit="s", detail=growth)
                report(f"{what}, memory", megabytes, at_most=1000, unit="MB")
