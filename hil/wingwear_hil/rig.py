"""The rig: replays traces one after another, and holds the monitor's count against the ground's."""

import random
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np

from wingwear.aircraft.aircraft import Aircraft
from wingwear.errors import InputError, missing_extra
from wingwear.fleet.store import Store
from wingwear.flights.flight import Flight
from wingwear.flights.quality import DataWarning
from wingwear.flights.recorder import record_flights
from wingwear.flights.request import Request, warnings_of
from wingwear.logs import tlog
from wingwear.logs.log import Selection
from wingwear.logs.trace import LOAD_FACTOR, Trace
from wingwear.monitor.connection import Connection
from wingwear.monitor.download import download
from wingwear.monitor.ftp_client import FtpClient
from wingwear.monitor.status import read_status
from wingwear_hil import bench, faults, replay
from wingwear_hil.autopilot import Autopilot

_REDETECTION_SECONDS = 3  # that a restart may cost beside the checkpoint, at a slow sample rate


@dataclass(frozen=True)
class Setup:
    runtime: str | None = None
    port: str | None = None  # of a real board
    baud: int = 115_200
    heap: str | None = None
    fault: str | None = None
    seed: int = 1

    @property
    def restarts(self) -> bool:
        return self.fault in ("power-cut", "reboot")


class Replayer:
    def __init__(self, request: Request, setup: Setup) -> None:
        self.flights: list[Flight] = []
        self.warnings: list[DataWarning] = []
        self.errors: list[str] = []
        self._request = request
        self._aircraft = request.aircraft
        self._setup = setup
        self._lost_seconds = 0.0
        self._runtime = setup.runtime or "micropython"
        if setup.port:
            self.description = f"The monitor is the one at {setup.port}."
            return
        if self._runtime == "micropython" and not (bench.micropython_command() and bench.has_pty()):
            if setup.heap:
                raise missing_extra("--heap, on Linux x86-64 or Apple silicon,", "micropython")
            self._runtime = "cpython"
            message = (
                "it is not installed, so the monitor ran on CPython. On Linux x86-64 and Apple "
                "silicon, `pip install '.[micropython]'` in wingwear's folder adds it"
            )
            self.warnings.append(DataWarning("runtime", "MicroPython", message))
        interpreter = "MicroPython" if self._runtime == "micropython" else "CPython"
        wire = "a pty" if bench.has_pty() else "UDP loopback, as there is no pty here"
        self.description = f"The monitor runs on {interpreter}, over {wire}."

    @property
    def verdict(self) -> str:
        if self.errors:
            return "The monitor FAILED its check."
        if not self.flights:
            return "Neither side found a flight; --whole plays every sample."
        if self._setup.restarts:
            return f"The {self._setup.fault} lost {self._lost_seconds:.1f} s, back to a checkpoint."
        of_what = " of the frames that arrived" if self._setup.fault == "dropout" else ""
        return f"The monitor's arrays equal the ground's own count{of_what}, cell for cell."

    def replay(self, open_trace: Callable[[], Trace]) -> None:
        trace, whole = open_trace(), self._request.whole
        if trace.name != LOAD_FACTOR or not trace.is_timed:
            raise InputError(
                f"{trace.source}: only a load factor with times can be played as an autopilot's. "
                "Give --unit g or --rate, or use `count`."
            )
        self._aircraft = self._request.aircraft_for(trace)
        expected = self._count(trace, whole)
        self.warnings += warnings_of(trace)
        trace, aircraft = replay.fitted_to(open_trace(), self._aircraft)
        autopilot = Autopilot(trace, whole)
        frames: Iterable[bytes] = autopilot.frames()
        if self._setup.fault == "noise":
            frames = faults.with_noise(frames, self._setup.seed)
        elif self._setup.fault == "dropout":
            autopilot.repeats_state = True
            frames = list(faults.with_dropouts(frames, self._setup.seed))
            expected = self._count_frames(frames)
        flights = self._fly(aircraft, autopilot, iter(frames), expected)
        self.flights += [replace(flight, source=trace.source) for flight in flights]
        if problem := self._disagreement(flights, expected):
            cause = "Give --aircraft the board's file" if self._setup.port else "Please report this"
            self.errors.append(f"{trace.source}: {problem}. {cause}.")

    def keep(self, path: Path | None) -> None:
        if path:
            with Store(path, create=True) as store:
                store.add(self.flights)

    def _count(self, trace: Trace, whole: bool) -> list[Flight]:
        settings = self._aircraft.settings
        return record_flights(trace, settings.channels[0], settings, whole)

    def _count_frames(self, frames: list[bytes]) -> list[Flight]:
        log = np.frombuffer(b"".join(bytes(8) + frame for frame in frames), np.uint8)
        return self._count(
            tlog.Tlog("the frames that arrived", log).trace(Selection()), whole=False
        )

    def _fly(
        self,
        aircraft: Aircraft,
        autopilot: Autopilot,
        frames: Iterator[bytes],
        expected: list[Flight],
    ) -> list[Flight]:
        setup = self._setup
        with ExitStack() as stack:
            port, window, monitor = setup.port, replay.WIRE_WINDOW, None
            if not port:
                folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="wingwear-")))
                monitor = bench.MonitorProcess(folder, aircraft, self._runtime, heap=setup.heap)
                port = stack.enter_context(monitor).port
                window = replay.PTY_WINDOW if bench.has_pty() else window
            connection = stack.enter_context(Connection(port, setup.baud))
            if monitor:
                connection.is_dead = monitor.has_ended
            earlier = FtpClient(connection, replay.PATIENCE_SECONDS).list()
            if monitor and setup.restarts and expected:
                replay.play(self._until_the_cut(autopilot, frames, expected), connection, window)
                monitor.kill()
                monitor.start()
                replay.wait_for(connection)
                frames = chain(autopilot.greeting(after_landing=setup.fault == "power-cut"), frames)
            replay.play(frames, connection, window)
            client = FtpClient(connection, replay.PATIENCE_SECONDS)
            got = download(client, port, None, ignore=earlier)
            if monitor and (error := read_status(client, port).last_error):
                if error.startswith("MemoryError"):
                    raise InputError(f"the monitor ran out of memory: {error}. Raise --heap.")
                self.warnings.append(DataWarning("monitor", "the monitor reports", error))
        self.errors += got.errors
        return got.flights

    def _until_the_cut(
        self, autopilot: Autopilot, frames: Iterator[bytes], expected: list[Flight]
    ) -> Iterator[bytes]:
        """The frames up to a seeded instant of the longest flight."""
        header = max(expected, key=lambda flight: flight.seconds).header
        share = random.Random(self._setup.seed).uniform(0.1, 0.9)
        instant_ms = header.clock_ms + share * header.duration_ms
        for frame in frames:
            yield frame
            if instant_ms <= autopilot.clock_ms <= header.clock_ms + header.duration_ms:
                return

    def _disagreement(self, flights: list[Flight], expected: list[Flight]) -> str:
        ours, theirs = ([flight.channels["nz"] for flight in side] for side in (flights, expected))
        if self._setup.restarts:
            lost = sum(nz.seconds for nz in theirs) - sum(nz.seconds for nz in ours)
            self._lost_seconds += lost
            allowed = self._aircraft.settings.checkpoint_ms / 1000 + _REDETECTION_SECONDS
            return (
                f"the monitor lost {lost:.1f} s, more than a checkpoint" if lost > allowed else ""
            )
        equal = len(ours) == len(theirs) and all(
            np.array_equal(one.cycles.hca, other.cycles.hca)
            for one, other in zip(ours, theirs, strict=True)
        )
        return "" if equal else "the monitor's arrays differ from count's"
