"""A flight from take-off to its record: opens it, checkpoints it, resumes it and closes it."""

from wingwear_device.accumulator import Accumulator
from wingwear_device.listener import ALARM_US
from wingwear_device.meter import Meter
from wingwear_spec import record
from wingwear_spec.clock import JUMP
from wingwear_spec.record import Header, Tally
from wingwear_spec.viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from wingwear_device.autopilot import Autopilot
    from wingwear_device.frames import Link
    from wingwear_device.storage import Storage
    from wingwear_spec.settings import Settings

_RESUME_SECONDS = const(20)  # after a restart, how long the aircraft has to say that it flies
_GIVE_UP_SECONDS = const(300)  # of silence in the air, before the flight is closed


class Recorder:
    def __init__(
        self,
        settings: "Settings",
        meters: list[Meter],
        autopilot: "Autopilot",
        link: "Link",
        storage: "Storage",
    ) -> None:
        self.flying = False
        self.header: Header | None = None  # of the flight that is not yet safely stored
        self.zeros: list[int] = []  # of the strain sensors, which keep it up to date
        self._aircraft = settings.aircraft
        self._checkpoint_ms = settings.checkpoint_ms
        self._meters = meters
        self._autopilot = autopilot
        self._link = link
        self._storage = storage
        self._spare = Accumulator()
        self._lost_frames = self._seconds = self._unsaved_seconds = 0

    def attend(self) -> None:
        """Catch up with the detector, the load factor's backlog and the checkpoint alarm."""
        autopilot = self._autopilot
        self._meters[0].make_room()
        if autopilot.is_airborne() != self.flying:
            if self.flying:
                self._land(bool(autopilot.system_id))
            else:
                self._take_off()
        elif self._storage.interrupted and autopilot.says_on_ground():
            self._storage.keep_interrupted()
        elif not autopilot.listener.state[ALARM_US]:
            self.checkpoint()

    def each_second(self) -> None:
        self._seconds += 1
        autopilot = self._autopilot
        if autopilot.silent_seconds == _GIVE_UP_SECONDS:
            autopilot.forget()
            self.attend()
        elif self.flying:
            self._unsaved_seconds += 1  # the vehicle's clock stops when its samples do
            if 1000 * self._unsaved_seconds > self._checkpoint_ms:
                self.checkpoint()
        elif self._seconds >= _RESUME_SECONDS:
            self._seconds = 0
            if self._storage.interrupted:
                self._storage.keep_interrupted()
            if self.header:
                self._store(self.header)

    def checkpoint(self) -> None:
        self._set_alarm()
        header = self.header
        if header and self.flying and self._update(header):
            header.flags |= record.CUT_SHORT
            self._storage.checkpoint(record.encode(header, self._tallies()))

    def _take_off(self) -> None:
        # A flight that could not be stored stays open, and this one is counted on to it.
        header = self.header or self._resume() or self._begin()
        header.flags &= ~record.LANDED
        self.header = header
        for meter in self._meters:
            meter.make_room()
            meter.counting = True
        self.flying = True
        self._lost_frames = self._link.lost_frames()
        self._autopilot.listener.mark()
        self._set_alarm()

    def _set_alarm(self) -> None:
        self._autopilot.listener.state[ALARM_US] = 1000 * self._checkpoint_ms
        self._unsaved_seconds = 0

    def _begin(self) -> Header:
        header = Header()
        header.origin = self._storage.origin
        header.number = self._storage.next_number
        header.aircraft = self._aircraft
        header.system_id = self._autopilot.system_id
        header.flags = record.REPLAYED if self._autopilot.is_replayed() else 0
        header.channels = len(self._meters)
        header.clock_ms = -1
        header.zeros = self.zeros[:]
        for meter in self._meters:
            meter.begin(Tally(meter.channel), 0)
        return header

    def _resume(self) -> Header | None:
        """Go on with the flight that a restart interrupted, unless the settings have changed."""
        storage = self._storage
        if not storage.interrupted:
            return None
        with storage.open(storage.interrupted) as stream:
            header = record.read_header(stream)
            same = (
                header.aircraft == self._aircraft
                and header.channels == len(self._meters)
                and len(header.zeros) == len(self.zeros)
                and bool(header.flags & record.REPLAYED) == self._autopilot.is_replayed()
            )
            for meter in self._meters:
                if same:
                    tally = record.read_tally(stream)
                    same = tally.channel == meter.channel
                    tally.gaps += 1
                    meter.begin(tally, header.duration_ms)
        if not same:
            storage.keep_interrupted()
            return None
        storage.interrupted = ""
        header.flags |= record.RESUMED
        self.zeros[:] = header.zeros
        return header

    def _land(self, landed: bool) -> None:
        self.flying = False
        header = self.header
        assert header
        peak = self._meters[0].end(landed)
        for meter in self._meters[1:]:
            meter.end(False)
        if landed:
            header.flags |= record.LANDED
            header.touchdown = max(header.touchdown, peak)
        self._store(header)

    def _store(self, header: Header) -> None:
        if self._update(header):
            header.flags &= ~record.CUT_SHORT
            self._storage.finish(header, lambda: record.encode(header, self._tallies()))
        else:
            self._storage.drop_checkpoints()  # a hop, all of it touchdown
        self.header = None

    def _update(self, header: Header) -> bool:
        """Bring the header up to date, and say whether the flight has any samples."""
        nz = self._meters[0]
        samples, header.duration_ms = nz.progress()
        if nz.overrun:
            header.flags |= record.OVERRUN
        lost_frames = self._link.lost_frames()
        header.lost_frames += (lost_frames - self._lost_frames) & JUMP
        self._lost_frames = lost_frames
        clock_ms, boot_utc_ms = self._autopilot.listener.marked()
        if header.clock_ms < 0:
            header.clock_ms = clock_ms
        header.date(boot_utc_ms if header.clock_ms == clock_ms else 0)
        return samples > 0

    def _tallies(self) -> "Iterator[Tally]":
        for meter in self._meters:
            yield meter.read(self._spare)
