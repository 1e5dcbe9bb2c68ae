"""Spectra and life for a large store, as the commands that users run."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests import support
from tests.benchmarks.measure import report
from wingwear.flights.flight import Flight
from wingwear_spec import record


def fleet(path, count):
    """A hundred simulated flights, each flown again and again on other days."""
    originals = support.survey_flights(100)

    def flights():
        for at in range(count):
            original = originals[at % 100]
            header = original.header
            header.flags, header.origin, header.number = record.LANDED, "ab", at + 1
            header.utc_ms = support.UTC_MS + at * 3_600_000
            data = b"".join(record.encode(header, [original.channels["nz"].tally]))
            yield Flight("simulated", header, {}, data)

    return support.stored(path, *flights())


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
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "a.toml").write_text(support.PART)
        stores = [fleet(folder / f"{count}.db", count) for count in (25_000, 100_000)]
        for command in ["spectrum", "--kind", "wenv"], ["life", "--aircraft", folder / "a.toml"]:
            (quarter, _), (seconds, megabytes) = (
                seconds_and_megabytes(*command, s) for s in stores
            )
            what = f"`{command[0]}` of 100,000 flights"
            report(
                what,
                seconds,
                at_most=10,
                unit="s",
                detail=f"{seconds / quarter:.1f} times 25,000's",
            )
            report(f"{what}, memory", megabytes, at_most=1000, unit="MB")
