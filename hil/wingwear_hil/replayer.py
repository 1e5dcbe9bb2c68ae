"""Replays traces one after another, and holds the monitor's count against the ground's."""

import logging
import random
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np

from wingwear import checks
from wingwear.aircraft.aircraft import Aircraft
from wingwear.errors import InputError, OptionError, missing_extra
from wingwear.files import AnyPath, scratch_folder
from wingwear.fleet.store import Store
from wingwear.flights.flight import ChannelRecord, Flight
from wingwear.flights.recorder import record_flights
from wingwear.flights.request import Request
from wingwear.logs import tlog
from wingwear.logs.log import LogFile
from wingwear.logs.selection import Selection
from wingwear.logs.trace import LOAD_FACTOR, Trace
from wingwear.monitor.bench_check import read_status
from wingwear.monitor.connection import Connection
from wingwear.monitor.fetching import fetch
from wingwear.monitor.ftp_client import FtpClient
from wingwear.warning import DataWarning, Kind
from wingwear_hil import bench, faults, playing
from wingwear_hil.autopilot import Autopilot
from wingwear_spec import fine

_REDETECTION_SECONDS = 3  # that a restart may cost beside the checkpoint, at a slow sample rate


_RESIDUE_ON_BOARD = 90  # points; near this, a monitor may have closed cycles early
RUNTIMES = "micropython", "cpython"
_log = logging.getLogger("wingwear")


@dataclass(frozen=True)
class Setup:
    runtime: str | None = None
    port: str | None = None  # of a real board
    baud: int | None = None
    heap: str | None = None
    fault: str | None = None
    seed: int = 1

    def __post_init__(self) -> None:
        checks.choice("runtime", self.runtime, RUNTIMES)
        checks.choice("fault", self.fault, faults.FAULTS)
        checks.whole("seed", self.seed, 0)
        if self.port and (self.runtime or self.heap or self.restarts):
            raise OptionError(
                "`port=` plays to a board, whose runtime, heap and power are its own."
            )
        if not self.port:
            checks.not_given("without `port=`", baud=self.baud)
        if self.runtime == "cpython":
            checks.not_given("on CPython", heap=self.heap)
        if self.heap is not None:
            if not (size := re.fullmatch(r"([1-9]\d{0,8}) ?([km]?)i?b?", self.heap.lower())):
                raise OptionError("`heap=` must be a size such as 64k or 1m.")
            object.__setattr__(self, "heap", size[1] + size[2])

    @property
    def restarts(self) -> bool:
        return self.fault in ("power-cut", "reboot")


class Replayer:
    def __init__(self, request: Request, setup: Setup) -> None:
        self.flights: list[Flight] = []
        self.warnings: list[DataWarning] = []
        self.errors: list[str] = []
        self.played = 0  # traces
        self._request = request
        self._aircraft = request.aircraft
        self._setup = setup
        self._lost_seconds = 0.0
        self._runtime = setup.runtime or "micropython"
        if setup.port:
            _log.info("The monitor is the one at %s.", setup.port)
            return
        if self._runtime == "micropython" and not (bench.micropython_command() and bench.has_pty()):
            if setup.heap:
                raise missing_extra("`heap=`, on Linux x86-64 or Apple silicon,", "micropython")
            self._runtime = "cpython"
            message = (
                "it is not installed, so the monitor ran on CPython. On Linux x86-64 and Apple "
                "silicon, `pip install '.[micropython]'` in wingwear's folder adds it"
            )
            self.warnings.append(DataWarning(Kind.MONITOR, "MicroPython", message))
        interpreter = "MicroPython" if self._runtime == "micropython" else "CPython"
        wire = "a pty" if bench.has_pty() else "UDP loopback, as there is no pty here"
        _log.info("The monitor runs on %s, over %s.", interpreter, wire)

    @property
    def outcome(self) -> str:
        if self.errors:
            return "The monitor FAILED its check."
        if not self.flights:
            return "Neither side found a flight; `whole=True` plays every sample."
        if self._setup.restarts:
            return f"The {self._setup.fault} lost {self._lost_seconds:.1f} s, back to a checkpoint."
        of_what = " of the frames that arrived" if self._setup.fault == "dropout" else ""
        return f"The monitor's arrays equal the ground's own count{of_what}, cell for cell."

    def replay(self, trace: Trace) -> None:
        """The trace's chunks must be a list, since both sides read them."""
        whole = self._request.whole
        if trace.name != LOAD_FACTOR or not trace.is_timed:
            raise InputError(
                f"{trace.source}: only a load factor with times can be played as an autopilot's. "
                'Give `unit="g"` or `rate=`, or use `count`.'
            )
        self._aircraft = self._request.aircraft_for(trace)
        expected = self._count(trace, whole)
        trace, aircraft = playing.fitted_to(trace, self._aircraft)
        autopilot = Autopilot(trace, whole)
        frames: Iterable[bytes] = autopilot.frames()
        if self._setup.fault == "noise":
            frames = faults.with_noise(frames, self._setup.seed)
        elif self._setup.fault == "dropout":
            autopilot.repeats_state = True
            frames = list(faults.with_dropouts(frames, self._setup.seed))
            expected = self._count_frames(frames)
        flights = self._fly(aircraft, autopilot, iter(frames), expected)
        self.played += 1
        self.flights += [replace(flight, source=trace.source) for flight in flights]
        if problem := self._disagreement(flights, expected):
            cause = (
                "Give `aircraft=` the board's file" if self._setup.port else "Please report this"
            )
            self.errors.append(f"{trace.source}: {problem}. {cause}.")

    def keep(self, path: AnyPath | None) -> None:
        if path is not None:
            with Store(path, create=True) as store:
                store.add(self.flights)

    def _count(self, trace: Trace, whole: bool) -> list[Flight]:
        settings = self._aircraft.settings
        return record_flights(trace, settings.channels[0], settings, whole)

    def _count_frames(self, frames: list[bytes]) -> list[Flight]:
        with scratch_folder() as scratch:
            (path := scratch / "frames.tlog").write_bytes(
                b"".join(bytes(8) + each for each in frames)
            )
            log = tlog.Tlog(LogFile("the frames that arrived", path, Selection(axis="z"), scratch))
            return self._count(log.trace(), whole=False)

    def _fly(
        self,
        aircraft: Aircraft,
        autopilot: Autopilot,
        frames: Iterator[bytes],
        expected: list[Flight],
    ) -> list[Flight]:
        setup = self._setup
        with ExitStack() as stack:
            port, window, monitor = setup.port, playing.WIRE_WINDOW, None
            if not port:
                folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="wingwear-")))
                monitor = bench.MonitorProcess(folder, aircraft, self._runtime, heap=setup.heap)
                port = stack.enter_context(monitor).port
                window = playing.PTY_WINDOW if bench.has_pty() else window
            connection = stack.enter_context(Connection(port, setup.baud))
            if monitor:
                connection.is_dead = monitor.has_ended
            earlier = FtpClient(connection, playing.PATIENCE_SECONDS).list()
            if monitor and setup.restarts and expected:
                playing.play(self._until_the_cut(autopilot, frames, expected), connection, window)
                monitor.kill()
                monitor.start()
                playing.wait_for(connection)
                frames = chain(autopilot.greeting(after_landing=setup.fault == "power-cut"), frames)
            playing.play(frames, connection, window)
            client = FtpClient(connection, playing.PATIENCE_SECONDS)
            got = fetch(client, port, None, ignore=earlier)
            if monitor and (error := read_status(client, port).last_error):
                if error.startswith("MemoryError"):
                    raise InputError(f"the monitor ran out of memory: {error}. Raise `heap=`.")
                self.warnings.append(DataWarning(Kind.MONITOR, "the monitor reports", error))
        self.errors += got.errors
        return got.flights

    def _until_the_cut(
        self, autopilot: Autopilot, frames: Iterator[bytes], expected: list[Flight]
    ) -> Iterator[bytes]:
        """Yield the frames up to a seeded instant of the longest flight."""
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
            np.array_equal(one.cycles.hca, other.cycles.hca) and _fine_cycles_agree(one, other)
            for one, other in zip(ours, theirs, strict=True)
        )
        return "" if equal else "the monitor's arrays differ from count's"


def _fine_cycles_agree(one: ChannelRecord, other: ChannelRecord) -> bool:
    """Each side groups its smaller cycles in its own way, but both keep the largest exactly."""
    largest = [
        sorted(abs(a - b) for a, b in fine.exact_cycles(each.tally)) for each in (one, other)
    ]
    is_exact = max(len(fine.open_loads(each.tally)) for each in (one, other)) < _RESIDUE_ON_BOARD
    return not (one.is_fine and is_exact) or largest[0] == largest[1]
